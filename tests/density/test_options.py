"""Weights, periods, quantiles, draws, the kernel probe, and the kinds of column that come in."""

import datetime
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

import smoothers as sm
from smoothers.density import ESTIMATORS, equivalent_kernels, histogram

NAMES = list(sm.registered("density"))
X = np.random.default_rng(0).gamma(2, size=400)
TIMES = np.random.default_rng(1).integers(1, 5, 400)
POINTS = np.array([0.1, 0.5, 1, 2, 4])


@pytest.mark.parametrize("bandwidth", [*NAMES, 0.3])
def test_frequencies_equal_repeated_rows(bandwidth):
    found, repeated = sm.fit_density(X, bandwidth, frequencies=TIMES), sm.fit_density(X.repeat(TIMES), bandwidth)
    assert found.n == repeated.n and found.bounds == repeated.bounds
    assert_allclose(found.to_frame(POINTS), repeated.to_frame(POINTS), rtol=1e-6)
    assert_allclose(histogram(found).heights, histogram(repeated).heights)


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_weights_give_the_curve_of_repeated_rows_and_a_wider_band(estimator):
    found = sm.fit_density(X, 0.3, (0, None), estimator=estimator, weights=TIMES)
    repeated = sm.fit_density(X.repeat(TIMES), 0.3, (0, None), estimator=estimator)
    assert_allclose(found.pdf(POINTS), repeated.pdf(POINTS), rtol=1e-3)
    assert np.all(found.band(POINTS).stderr > 1.5 * repeated.band(POINTS).stderr)


@pytest.mark.parametrize("name", NAMES)
def test_the_scale_of_weights_changes_nothing(name):
    first, second = (sm.fit_density(X, name, weights=scale * TIMES).to_frame(POINTS) for scale in (1, 1e7))
    assert_allclose(first, second, rtol=1e-6)


def test_the_band_covers_where_one_stratum_is_sampled_nine_times_too_often():
    points, held = np.linspace(-1, 4, 11), []
    truth = (stats.norm.pdf(points) + stats.norm.pdf(points, 3)) / 2
    for seed in range(100):
        generator = np.random.default_rng(seed)
        rare = generator.random(1000) < 0.1
        band = sm.fit_density(generator.normal(3 * rare), weights=1 + 8 * rare).band(points)
        held.append((band.lower <= truth) & (truth <= band.upper))
    assert 0.9 <= np.mean(held) <= 0.99


def test_weights_are_checked_counted_and_paired_by_label():
    with pytest.raises(sm.DataError, match="negative"):
        sm.fit_density(X, weights=X - 1)
    fit = sm.fit_density(X, weights=np.r_[0, np.nan, np.ones(398)])
    assert fit.n == 398 and [note.code for note in fit.notes].count("dropped") == 2
    shuffled = sm.fit_density(pd.Series(X), weights=pd.Series(TIMES).sort_values())
    assert_allclose(shuffled.pdf(POINTS), sm.fit_density(X, weights=TIMES).pdf(POINTS))


@pytest.mark.parametrize("h", [10, 200])
def test_a_periodic_density_is_the_wrapped_kernel_sum(h):
    angles = np.random.default_rng(0).normal(350, 30, 500)
    points, laps = np.array([-20, 0, 10, 300, 360, 700]), 360 * np.arange(-8, 9)[:, None, None]
    expected = stats.norm.pdf(points[:, None] + laps, angles, h).sum(axis=0).mean(axis=1)
    fit = sm.fit_density(angles, h, period=360)
    assert_allclose(fit.pdf(points), expected, rtol=5e-3)
    assert fit.cdf([0, 360]) == pytest.approx([0, 1])


@pytest.mark.parametrize("name", [name for name in NAMES if name != "adaptive"])
def test_a_periodic_bandwidth_ignores_where_the_cycle_starts(name):
    hours = np.random.default_rng(0).normal(0, 2, 1000)
    first, second = (sm.fit_density((hours + shift) % 24, name, period=24) for shift in (0, 12))
    assert first.bandwidth.h == pytest.approx(second.bandwidth.h, rel=0.02)
    assert first.band([0, 24]).upper == pytest.approx([second.band([12]).upper[0]] * 2, rel=0.01)


def test_times_of_day_get_a_period_and_dates_take_a_duration():
    minutes = np.random.default_rng(0).normal(0, 90, 500).astype(int) % 1440
    fit = sm.fit_density([datetime.time(m // 60, m % 60) for m in minutes])
    assert fit.period == 24 and isinstance(fit.draw(1, seed=0)[0], datetime.time)
    assert fit.refit(period=False).period is None
    dates = pd.Timestamp("2024-01-01") + pd.to_timedelta(minutes + 1440 * np.arange(500), unit="min")
    daily = sm.fit_density(dates, fit.bandwidth.h / 24, period=pd.Timedelta("1D"))
    assert daily.pdf([pd.Timestamp("2030-05-05 01:00")]) / 24 == pytest.approx(fit.pdf([datetime.time(1)]), rel=0.01)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"period": 24, "bounds": (0, 24)}, "no bounds"),
        ({"period": -1}, "positive"),
        ({"period": 24, "bandwidth": "adaptive"}, "has none"),
    ],
)
def test_what_a_period_cannot_do_is_refused(options, message):
    with pytest.raises(sm.DataError, match=message):
        sm.fit_density(X, **options)


@pytest.mark.parametrize(
    "options",
    [{}, {"bandwidth": "adaptive"}, {"period": 3}, {"kernel": "epanechnikov"}, {"weights": X}],
    ids=lambda options: "".join(options),
)
def test_quantiles_invert_the_cdf_and_draws_follow_it(options):
    fit, shares = sm.fit_density(X, **options), np.array([0.001, 0.1, 0.5, 0.9, 0.999])
    assert_allclose(fit.cdf(fit.quantile(shares)), shares, atol=1e-4)
    drawn = fit.draw(20_000, seed=0)
    assert stats.kstest(drawn, fit.cdf).pvalue > 0.01 and np.array_equal(drawn, fit.draw(20_000, seed=0))
    assert fit.bounds[0] is None or drawn.min() >= fit.bounds[0]


def test_bad_shares_and_sizes_are_refused():
    fit = sm.fit_density(X)
    for call in (lambda: fit.quantile(50), lambda: fit.draw(2.5), lambda: fit.draw(3, seed="x")):
        with pytest.raises(sm.DataError):
            call()
    assert np.isnan(fit.quantile([0.5, np.nan])).tolist() == np.isnan(fit.pdf([1, np.nan])).tolist() == [False, True]


@pytest.mark.parametrize("bandwidth", [0.4, "adaptive"])
@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_the_probes_kernel_averages_to_the_estimate(estimator, bandwidth):
    x = np.random.default_rng(0).exponential(size=400)
    fit = sm.fit_density(x, bandwidth, (0, None), estimator=estimator, clip=False)
    points = [0, 0.2, 2]
    places, weights = equivalent_kernels(fit, points, 801)
    means = [np.interp(x, *kernel, left=0, right=0).mean() for kernel in zip(places, weights, strict=True)]
    assert_allclose(means, fit.pdf(points), rtol=0.02)


def test_the_kernel_at_a_bound_has_mass_one_and_mean_zero():
    (x,), (weights,) = equivalent_kernels(sm.fit_density(X, 0.4, (0, None), kernel="biweight"), [0], 801)
    assert_allclose([integrate.simpson(weights * x**power, x=x) for power in (0, 1)], [1, 0], atol=1e-6)


@pytest.mark.parametrize(
    "column",
    [
        pd.Series(pd.Timestamp("2024-01-10", tz="Australia/Sydney") + pd.to_timedelta(X, unit="D")),
        pd.Series(pd.to_timedelta(X, unit="min")),
        pd.Series(pd.period_range("2001-01", periods=200, freq="M")[(15 * X).astype(int)]),
    ],
    ids=["zone", "duration", "period"],
)
def test_values_come_back_as_they_went_in(column):
    fit = sm.fit_density(column)
    for back in (fit.to_frame().iloc[:, 0], pd.Series(fit.quantile([0.5])), pd.Series(fit.draw(3, seed=0))):
        assert type(back.iloc[0]) is type(column.iloc[0])
        assert getattr(back.iloc[0], "tz", None) == getattr(column.iloc[0], "tz", None)
    assert fit.cdf(column.sort_values().iloc[200]) == pytest.approx([0.5], abs=0.05)
    with pytest.raises(sm.DataError):
        sm.fit_density(X).pdf(column[:2])


def test_polars_keeps_its_name():
    fit = sm.fit_density(pytest.importorskip("polars").Series("wait", X))
    assert fit.to_frame().columns[0] == "wait" and fit.bandwidth.h == sm.fit_density(X).bandwidth.h


@pytest.mark.parametrize(
    "options", [{"bandwidth": "adaptive"}, {"period": 3}, {"weights": X}], ids=lambda options: "".join(options)
)
def test_results_pickle_and_exports_say_what_made_them(options):
    fit = sm.fit_density(X, **options)
    frame = pickle.loads(pickle.dumps(fit)).to_frame()
    assert frame.equals(fit.to_frame())
    assert frame.attrs == {"version": sm.__version__, "h": fit.bandwidth.h, "method": fit.bandwidth.method}


def test_values_that_differ_only_by_rounding_are_constant():
    with pytest.raises(sm.DataError, match="constant"):
        sm.fit_density(np.repeat([0.3, 0.1 + 0.2], 50))
