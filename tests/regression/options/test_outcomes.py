"""Yes/no, counts, outliers and periods, against naive versions and known truths."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize
from scipy.special import expit

import smoothers as sm
from smoothers.regression.diagnostics import binned_proportions
from tests import naive

X = np.random.default_rng(0).random(400)
NOISE = np.random.default_rng(1).normal(size=400)
YES = np.random.default_rng(2).random(400) < expit(4 * X - 2)
POINTS = np.linspace(0.1, 0.9, 5)
FAMILIES = {"binary": (expit, lambda eta: np.logaddexp(0, eta)), "count": (np.exp, np.exp)}


def local_likelihood(y, point, h, outcome):
    mean, cumulant = FAMILIES[outcome]
    kernel, design = naive.KERNELS["gaussian"]((X - point) / h), np.column_stack([np.ones(len(X)), X - point])
    return mean(minimize(lambda b: kernel @ (cumulant(design @ b) - y * (design @ b)), [0, 0], tol=1e-9).x[0])


@pytest.mark.parametrize("outcome", FAMILIES)
@pytest.mark.parametrize(("h", "tolerance"), [(1e3, 0.01), (0.1, 0.03)])
def test_the_fit_is_near_local_likelihood_and_at_a_wide_h_the_linear_model(outcome, h, tolerance):
    y = YES if outcome == "binary" else np.random.default_rng(3).poisson(np.exp(1 + np.sin(3 * X)))
    expected = [local_likelihood(y, point, h, outcome) for point in POINTS]
    assert_allclose(sm.fit_regression(X, y, h, outcome=outcome).predict(POINTS), expected, rtol=tolerance)


def test_a_wide_binary_fit_has_logistic_regressions_slope_and_standard_error():
    fit = sm.fit_regression(X, YES, 1e3, outcome="binary")
    design, at, share = np.vander(X, 2), np.vander(POINTS, 2), fit.predict(POINTS)
    covariance = np.linalg.inv(design.T * (fit.predict(X) * (1 - fit.predict(X))) @ design)
    assert_allclose(fit.stderr(POINTS), share * (1 - share) * np.sqrt(np.diag(at @ covariance @ at.T)), rtol=0.01)
    assert_allclose(fit.predict(POINTS, 1), (fit.predict(POINTS + 1e-5) - share) / 1e-5, rtol=1e-3)


@pytest.mark.parametrize(
    ("y", "counted"),
    [
        (YES, "True"),
        (YES.astype(int), "1"),
        (1 + YES, "2"),
        (pd.array(YES, "boolean"), "True"),
        (np.where(YES, "yes", "no"), "yes"),
        (np.where(YES, "survived", "died").tolist(), "survived"),
        (pd.Series(np.where(YES, "employed", "unemployed")), "employed"),
        (pd.Categorical(np.where(YES, "high", "low"), ["low", "high"], ordered=True), "high"),
    ],
)
def test_a_binary_y_in_any_form_says_what_it_counts(y, counted):
    fit = sm.fit_regression(X, y, 0.2, outcome="binary")
    assert fit.counted == counted and any(note.endswith(f"is {counted}.") for note in fit.notes)
    assert_allclose(fit.predict(POINTS), sm.fit_regression(X, 1.0 * YES, 0.2, outcome="binary").predict(POINTS))


def test_the_titanic_needs_no_option_and_shows_that_children_were_saved():
    data = sm.load_example("titanic")
    fit = sm.fit_regression(data.age_years, data.survived)
    # R's gam(y ~ s(age), binomial, method = "REML"), whose standard errors here are 0.02 to 0.06.
    assert_allclose(fit.predict([1, 10, 20, 40, 60]), [0.627, 0.486, 0.389, 0.402, 0.386], atol=0.03)
    bins = binned_proportions(fit)
    assert bins.rows.sum() == pytest.approx(fit.n) and bins.share @ bins.rows == pytest.approx(fit.observed.sum())


@pytest.mark.filterwarnings("ignore::smoothers.ExtrapolationWarning")
@pytest.mark.parametrize("bandwidth", ["auto", 0.002, 50])
@pytest.mark.parametrize("y", [X > 0.5, np.arange(400) == 7, YES], ids=["separated", "one event", "usual"])
def test_shares_and_counts_keep_to_their_limits(y, bandwidth):
    for outcome, most in (("binary", 1), ("count", np.inf)):
        frame = sm.fit_regression(X, 1 * y, bandwidth, outcome=outcome).to_frame(np.linspace(-0.5, 1.5, 81))
        assert (
            (frame.lower >= 0) & (frame.lower <= frame.fit) & (frame.fit <= frame.upper) & (frame.upper <= most)
        ).all()


@pytest.mark.parametrize(
    ("y", "options", "words"),
    [
        (np.arange(400) % 3, {"outcome": "binary"}, "has more, such as 0, 1 and 2"),
        (np.ones(400), {"outcome": "binary"}, "both of its values"),
        (np.arange(400) - 1, {"outcome": "count"}, "holds -1"),
        (np.arange(400) / 2, {"outcome": "count"}, "holds 0.5"),
        (np.where(YES, "a", "b"), {"outcome": "count"}, "two words"),
        (X, {"outcome": "poisson"}, "must be one of"),
        (X, {"robust": "yes"}, "True or False"),
        *((X, {"period": bad}, "positive number") for bad in (0, -1, np.inf, "day", True)),
        (X, {"period": (1, 2)}, "one period for each"),
        (X, {"period": pd.Timedelta(days=1)}, "duration|number"),
    ],
)
def test_what_is_not_of_its_kind_is_refused(y, options, words):
    with pytest.raises(sm.DataError, match=words):
        sm.fit_regression(X, y, **options)


@pytest.mark.parametrize("n", [300, 6000])
@pytest.mark.parametrize("wild", [8, 1e12])
def test_a_robust_fit_sets_the_wild_rows_aside_and_is_then_like_the_clean_one(n, wild):
    generator = np.random.default_rng(0)
    x = generator.random(n)
    clean, bad = np.sin(6 * x) + (0.05 + x / 2) * generator.normal(size=n), np.arange(n) % 25 == 3
    fit = sm.fit_regression(x, clean + wild * bad, 0.05, robust=True)
    assert fit.set_aside[bad].all() and fit.set_aside[~bad].mean() < 0.01
    assert any(f"set aside {fit.set_aside.sum()} rows" in note and "not the mean" in note for note in fit.notes)
    expected = sm.fit_regression(x[~bad], clean[~bad], 0.05)
    assert (np.abs(fit.predict(POINTS) - expected.predict(POINTS)) < expected.stderr(POINTS)).all()
    assert_allclose(fit.stderr(POINTS), expected.stderr(POINTS), rtol=0.25)


def test_a_robust_fit_keeps_a_jump_and_marks_rows_by_their_place_among_the_complete_ones():
    y = 10 * (X > 0.5) + NOISE / 10
    y[[0, 5]] = np.nan, 100
    fit = sm.fit_regression(X, y, robust=True)
    assert 5 in fit.rows.positions[fit.set_aside] and fit.set_aside.sum() <= 4


@pytest.mark.parametrize("kernel", naive.KERNELS)
@pytest.mark.parametrize("order", [0, 1])
def test_a_periodic_fit_is_that_to_the_rows_repeated_on_both_sides(kernel, order):
    hours, points = 24 * X, np.array([0, 0.5, 12, 23.5, 24])
    y = np.cos(hours / 24 * 2 * np.pi) + NOISE
    fit = sm.fit_regression(hours + 24 * (np.arange(400) % 5 - 2), y, 2, period=24, kernel=kernel)
    repeated = np.r_[hours - 24, hours, hours + 24]
    expected = naive.local_polynomial(repeated, np.tile(y, 3), points, 2, kernel=kernel, derivative=(order,))
    assert_allclose(fit.predict(points, order), expected, atol=1e-6)
    assert_allclose(fit.predict(points + 240, order), expected, atol=1e-6)


@pytest.mark.parametrize("selector", ["auto", "adaptive", "partition"])
def test_the_two_ends_meet(selector):
    fit = sm.fit_regression(360 * X - 180, np.exp(np.sin(2 * np.pi * X)) + NOISE / 3, selector, period=360)
    assert fit.grid()[[0, -1]].tolist() == [-180, 180]
    ends = [-180 + 1e-6, 180 - 1e-6]
    for values in (fit.predict(ends), fit.predict(ends, 1), fit.band(ends).upper, fit.prediction_band(ends).lower):
        assert values[0] == pytest.approx(values[1], abs=1e-3)


@pytest.mark.parametrize("selector", ["rot", "multi-rot", "partition", "local-mse", "vs"])
def test_a_rule_for_lines_is_not_misled_by_the_seam(selector):
    y = np.exp(np.cos(2 * np.pi * X)) + NOISE / 3
    at_noon, at_midnight = (sm.fit_regression(24 * X + start, y, selector, period=24) for start in (0, 12))
    ours, theirs = at_noon.bandwidth.at(24 * POINTS), at_midnight.bandwidth.at(24 * POINTS + 12)
    assert_allclose(ours, theirs, rtol=0.01)  # `vs` searches only to within 3 %.
    night = sm.fit_regression((20 + 8 * X) % 24, y, selector, period=24)
    assert night.bandwidth.h == pytest.approx(sm.fit_regression(8 * X, y, selector).bandwidth.h, rel=0.02)


def test_a_period_of_dates_is_a_duration_and_a_time_of_day_has_its_own():
    times = pd.Series(pd.Timestamp("2024-03-01") + pd.to_timedelta(np.round(X * 14400), "min"))
    hours = times.dt.hour + times.dt.minute / 60
    y = np.cos(hours / 24 * 2 * np.pi) + NOISE / 2
    expected = sm.fit_regression(hours, y, 2, period=24).predict(hours[:9])
    for period in (pd.Timedelta(days=1), pd.Timedelta(days=1).to_pytimedelta(), np.timedelta64(24, "h"), "24h", 1):
        assert_allclose(sm.fit_regression(times, y, 2 / 24, period=period).predict(times[:9]), expected, atol=1e-5)
    assert sm.fit_density(times, period="7 days").period == sm.fit_regression(times, y, period="7 days").period == 7
    by_clock = sm.fit_regression(times.dt.time, y, 2)
    assert by_clock.period == 24 and by_clock.refit(2, period=False).period is None
    assert_allclose(by_clock.predict(times.dt.time[:9]), expected, atol=1e-5)
