"""Selectors against R, naive versions and simulated figures."""

import numpy as np
import pytest
from scipy import stats

import smoothers as sm
from smoothers.core.kernels import GAUSSIAN, KERNELS
from smoothers.core.selectors import registered
from smoothers.density.cheng import reference_pilots
from tests.data import example, reference
from tests.density import naive

SELECTORS = [*registered("density"), sm.Cheng(stage=2), sm.Cheng(tau=0), sm.Cheng(delta=0)]


@pytest.mark.parametrize("row", list(reference("r_density").itertuples()), ids=lambda row: row.x)
def test_matches_r(row):
    x = example(row.data)[row.x]
    assert sm.fit_density(x, "sj").bandwidth.h == pytest.approx(row.bw_sj, rel=0.01)
    assert sm.fit_density(x, "silverman").bandwidth.h == pytest.approx(row.bw_nrd0, rel=1e-5)


@pytest.mark.parametrize(
    ("bounds", "options", "kernel"),
    [
        ((None, None), {}, "gaussian"),
        ((0, None), {}, "gaussian"),
        ((0, None), {"delta": 0}, "gaussian"),
        ((0, None), {"tau": 0.55, "delta": 1.7}, "gaussian"),
        ((0, None), {"stage": 2}, "gaussian"),
        ((None, 1), {"tau": 0}, "gaussian"),
        ((0, 1), {}, "gaussian"),
        ((0, 1), {"tau": 0.4}, "biweight"),
    ],
)
def test_cheng_matches_the_naive_version(bounds, options, kernel):
    rng = np.random.default_rng(3)
    x = np.r_[rng.beta(1, 5, 600), rng.beta(12, 5, 400)]
    h = sm.fit_density(x, sm.Cheng(**options), bounds, kernel=kernel).bandwidth.h
    assert h == pytest.approx(naive.cheng(x, bounds, h, kernel=kernel, **options), rel=0.005)


def test_gaussian_reference_pilots_have_their_closed_forms():
    assert reference_pilots(GAUSSIAN, 500) == pytest.approx(((2 / 2500) ** (1 / 7), (11 / 3500) ** (1 / 9)))


@pytest.mark.parametrize("kernel", ["gaussian", "biweight"])
def test_lscv_finds_the_minimum_of_the_exact_criterion(kernel):
    x = np.random.default_rng(0).normal(size=150)
    chosen = sm.fit_density(x, "lscv", kernel=kernel).bandwidth
    grid = chosen.h * np.exp(np.r_[-1.5, -1, -0.5, np.linspace(-0.1, 0.1, 21), 0.5, 1])
    values = [naive.lscv(x, h, kernel) for h in grid]
    assert chosen.h == pytest.approx(grid[np.argmin(values)], rel=0.015)
    assert chosen.steps["cv"] == pytest.approx(min(values), rel=1e-3)


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("selector", ["cheng", sm.Cheng(stage=2), "sj"])
def test_large_normal_samples_reach_the_optimum(kernel, selector):
    x, c1 = np.random.default_rng(0).normal(size=200_000), {"gaussian": 0.28209, "epanechnikov": 15, "biweight": 35}
    best = (c1[kernel] / (len(x) * 3 / (8 * np.sqrt(np.pi)))) ** 0.2
    assert sm.fit_density(x, selector, kernel=kernel).bandwidth.h == pytest.approx(best, rel=0.03)


@pytest.mark.parametrize(
    ("model", "n", "theta22", "ratios", "errors"),
    [
        (stats.norm, 2000, 0.21157, [0.99, 0.99, 0.99, 0.99, 0.99], [0.48, 0.48, 0.48]),
        (stats.expon, 200, 0.5, [0.37, 0.94, 0.89, 0.71, 0.45], [7.7, 27.0, 10.3]),
        (stats.expon, 2000, 0.5, [0.62, 1.03, 0.96, 0.98, 0.31], [0.90, 9.27, 1.97]),
        (stats.halfnorm, 2000, 0.42314, [0.62, 0.97, 0.87, 0.68, 0.32], [0.81, 6.60, 1.87]),
    ],
    ids=["normal", "exponential-200", "exponential-2000", "half-normal"],
)
def test_simulated_bandwidths_and_errors(model, n, theta22, ratios, errors):
    """The expected figures come from an independent prototype, with 30 replications."""
    bounds = None if model is stats.norm else (0, None)
    points = np.linspace(0 if bounds else -6, 10, 2001)
    truth, found, squared = model.pdf(points), [], []
    for seed in range(100):
        fit = sm.fit_density(model.rvs(size=n, random_state=np.random.default_rng(seed)), "cheng", bounds)
        classical = fit.refit("sj", estimator="classical")
        none, leave, second = map(fit.refit, (sm.Cheng(tau=0), sm.Cheng(delta=0), sm.Cheng(stage=2)))
        found.append([each.bandwidth.h for each in (none, leave, fit, second, classical)])
        compared = (fit, classical, classical.refit(estimator="reflected"))
        squared.append([np.trapezoid((each.pdf(points) - truth) ** 2, points) for each in compared])
    medians = np.median(found, axis=0) * (2 * np.sqrt(np.pi) * n * theta22) ** 0.2
    np.testing.assert_array_less(np.abs(medians - ratios), [0.25, 0.15, 0.15, 0.15, 0.15])
    np.testing.assert_allclose(1000 * np.mean(squared, axis=0), errors, rtol=0.35)


@pytest.mark.parametrize("selector", SELECTORS, ids=str)
@pytest.mark.parametrize(("n", "digits"), [(300, 12), (300, 1), (10_000, 12)])
@pytest.mark.parametrize("bounded", [False, True])
def test_row_order_shift_and_units_do_not_matter(selector, n, digits, bounded):
    rng = np.random.default_rng(4)
    x, points = rng.exponential(size=n).round(digits), np.array([0, 0.3, 2])
    base = sm.fit_density(x, selector, (0, None) if bounded else None)
    for shift, unit in (1e9, 50), (0, 1e-120), (-3e80, 1e80):
        moved = sm.fit_density(shift + unit * rng.permutation(x), selector, (shift, None) if bounded else None)
        assert moved.bandwidth.h / unit == pytest.approx(base.bandwidth.h, rel=1e-4)
        np.testing.assert_allclose(moved.pdf(shift + unit * points) * unit, base.pdf(points), rtol=1e-3)


def test_an_upper_bound_mirrors_a_lower_one():
    x = np.random.default_rng(0).exponential(size=500)
    lower, upper = sm.fit_density(x), sm.fit_density(-x)
    assert upper.bounds == (None, 0) and upper.bandwidth.h == pytest.approx(lower.bandwidth.h, rel=1e-4)


@pytest.mark.parametrize("options", [{"delta": 1}, {"delta": 0.5}, {"delta": -1}, {"tau": -1}, {"stage": 3}])
def test_options_are_checked(options):
    with pytest.raises(sm.DataError, match=next(iter(options))):
        sm.Cheng(**options)


def test_a_zone_that_leaves_out_everything_is_explained():
    x = np.random.default_rng(0).uniform(size=200)
    assert any("leaves out all" in note for note in sm.fit_density(x, sm.Cheng(tau=50, delta=0)).notes)
    with pytest.raises(sm.DataError, match="Use stage 1"):
        sm.fit_density(x, sm.Cheng(stage=2, tau=50, delta=0))


@pytest.mark.parametrize(
    ("draw", "method", "reason"),
    [
        (lambda rng: rng.normal(size=500), "cheng", "stage 1"),
        (lambda rng: rng.normal(size=8), "silverman", "too few"),
        (lambda rng: np.repeat(rng.normal(size=40), 50), "silverman", "comb"),
        (lambda rng: rng.normal(size=2000) + 1000 * rng.integers(1, 3, 2000), "lscv", "narrow peaks"),
    ],
)
def test_auto_says_what_it_settled_on(draw, method, reason):
    x = draw(np.random.default_rng(0))
    chosen = sm.fit_density(x).bandwidth
    assert chosen.method == method and reason in chosen.explanation[0].text
    assert chosen.h == sm.fit_density(x, method).bandwidth.h
    assert sm.fit_density(x, "cheng").bandwidth.method == "cheng"
