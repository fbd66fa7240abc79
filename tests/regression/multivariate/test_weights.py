"""Frequencies, sampling weights, and Yang and Tschernig's weight function."""

import numpy as np
import pytest

import smoothers as sm
from tests.regression.multivariate.samples import waves

SELECTORS = [
    "auto",
    "adaptive",
    "cv",
    "multi-rot",
    "multi-pi",
    "vs",
    "local-mse",
    sm.VarianceStabilizing(guarded=False, pilot="local cubic", diagonal=True),
]
RULES = [sm.MultivariateRuleOfThumb, sm.MultivariatePlugIn]


@pytest.mark.parametrize("selector", SELECTORS, ids=str)
def test_frequencies_choose_what_repeated_rows_would(selector):
    x, y = waves(200)
    times = 1 + np.random.default_rng(1).poisson(0.5 * x[:, 0])
    counted = sm.fit_regression(x, y, selector, frequencies=times)
    repeated = sm.fit_regression(x.repeat(times, axis=0), y.repeat(times), selector)
    assert counted.bandwidth.at(x) == pytest.approx(repeated.bandwidth.at(x), rel=1e-4)
    assert counted.predict(x) == pytest.approx(repeated.predict(x), abs=1e-4)


@pytest.mark.parametrize("selector", SELECTORS, ids=str)
def test_rows_of_next_to_no_weight_do_not_count_whatever_the_scale(selector):
    x, y = waves(600)
    light = np.arange(600) >= 500
    weighted = sm.fit_regression(
        x, y + 5 * light * (-1) ** np.arange(600), selector, weights=np.where(light, 1e-3, 1e6)
    )
    without = sm.fit_regression(x[~light], y[~light], selector)
    assert weighted.bandwidth.h == pytest.approx(without.bandwidth.h, rel=0.05)


@pytest.mark.parametrize("rule", RULES)
def test_sampling_weights_do_not_inflate_the_sample(rule):
    """Half of the rows with nine times the weight are worth 61 % as many equal ones, and h goes as n^(−1/6)."""
    x, y = waves(3000)
    plain = sm.fit_regression(x, y, rule()).bandwidth.h
    weighted = sm.fit_regression(x, y, rule(), weights=np.tile([100, 900], 1500)).bandwidth.h
    assert weighted == pytest.approx(plain * (25 / 41) ** (-1 / 6), rel=0.05)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("side", [0, 1])
def test_a_weight_function_gives_the_optimum_for_its_region(rule, side):
    """y = x₁⁴ + x₂², with x₁ in [0, 2], and w a half of that range."""
    rng = np.random.default_rng(0)
    x = rng.random((6000, 2)) * [2, 1]
    y = x[:, 0] ** 4 + 3 * x[:, 1] ** 2 + rng.normal(0, 0.3, 6000)
    region = side + (np.arange(500) + 0.5) / 500
    curvatures = np.column_stack([12 * region**2, np.full(500, 6)])
    optimum = sm.optimal_bandwidth(curvatures, weights=np.full(500, 0.5 / 500), noise=0.09, n=6000)
    chosen = sm.fit_regression(x, y, rule(weight_function=lambda at: 7 * (at[:, 0] // 1 == side))).bandwidth
    assert chosen.h == pytest.approx(optimum, rel=0.1)


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (np.ones(300), "must be a function"),
        (lambda at: at, "return k finite numbers"),
        (lambda at: at[:, 0] - 0.5, "zero or more"),
        (lambda at: np.full(len(at), np.nan), "finite"),
        (lambda at: at[:, 0] > 5, "above zero at only 0 rows"),
    ],
)
def test_a_faulty_weight_function_is_refused(function, message):
    with pytest.raises(sm.DataError, match=message):
        sm.fit_regression(*waves(300), sm.MultivariatePlugIn(weight_function=function))
