"""Row order, shifts and units leave every selector's answer alone."""

import numpy as np
import pytest

import smoothers as sm
from tests.regression.multivariate.samples import waves

SELECTORS = [
    rule(scalar=scalar)
    for rule in (sm.MultivariateRuleOfThumb, sm.MultivariatePlugIn, sm.CrossValidation)
    for scalar in (False, True)
]


def chosen(x, y, selector):
    return sm.fit_regression(x, y, selector).bandwidth.h


def check(n, d, levels, selector):
    x, y = waves(n, d)
    if levels:
        x, y = (x * levels).round() / levels, y.round(1)
    rows, units = np.random.default_rng(1).permutation(n), np.array([1e-6, 1.0, 3e7, 0.2])[:d]
    moved = chosen(((x + [40, -3, 0, 900][:d]) * units)[rows], 1e4 * y[rows] - 77, selector)
    assert moved / units == pytest.approx(chosen(x, y, selector), rel=1e-5)


@pytest.mark.parametrize("selector", [*SELECTORS, "auto"], ids=repr)
@pytest.mark.parametrize(("n", "d", "levels"), [(400, 2, 0), (400, 2, 6), (300, 3, 9), (290, 4, 0)])
def test_small_samples(n, d, levels, selector):
    check(n, d, levels, selector)


@pytest.mark.parametrize("selector", ["multi-rot", "cv", "auto"])
@pytest.mark.parametrize("levels", [0, 40])
def test_binned_and_thinned_samples(levels, selector):
    check(25_000, 2, levels, selector)
