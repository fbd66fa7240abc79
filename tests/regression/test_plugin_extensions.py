import numpy as np
import pytest

import smoothers as sm
from tests import naive

X = np.random.default_rng(0).random(200) ** 2
Y = np.sin(8 * X) + np.random.default_rng(1).normal(size=200) / 3


@pytest.mark.parametrize("kernel", ["gaussian", "biweight"])
@pytest.mark.parametrize("degree", range(4))
def test_the_noise_variance_is_the_papers_formula(degree, kernel):
    s = naive.smoother_matrix(X, X, 0.2, kernel, degree)
    expected = np.sum((Y - s @ Y) ** 2) / (200 - 2 * np.trace(s) + np.sum(s * s))
    assert sm.noise_variance(X, Y, 0.2, degree=degree, kernel=kernel, widen=False) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("degree", range(4))
def test_its_own_bandwidth_finds_the_noise(degree):
    x, noise = np.random.default_rng(0).random(4000), np.random.default_rng(1).normal(size=4000) / 3
    assert sm.noise_variance(x, np.sin(12 * x) + noise, degree=degree) == pytest.approx(noise.var(), rel=0.02)


def test_blocks_of_equal_width():
    rss = theta = 0
    for block in range(3):
        rows = np.minimum(3 * (X - X.min()) // np.ptp(X), 2) == block
        quartic = np.polynomial.Polynomial.fit(X[rows], Y[rows], 4)
        rss, theta = rss + np.sum((Y[rows] - quartic(X[rows])) ** 2), theta + np.sum(quartic.deriv(2)(X[rows]) ** 2)
    steps = sm.fit_regression(X, Y, sm.RuleOfThumb(blocks=3, equal_widths=True)).bandwidth.steps
    assert (steps["sigma2_pilot"], steps["theta22_pilot"]) == pytest.approx((rss / 185, theta / 200))


def test_each_part_has_the_papers_plug_in():
    x = np.linspace(0, 1, 200)
    y = np.sin(18 * x) + np.random.default_rng(1).normal(size=200) / 3  # No parabola fits either half.
    halves = [
        sm.fit_regression(x[rows], y[rows], sm.DirectPlugIn(max_blocks=1)) for rows in np.split(np.arange(200), 2)
    ]
    chosen = sm.fit_regression(x, y, "partition").bandwidth
    assert chosen.steps["h_by_part"] == pytest.approx([half.bandwidth.h for half in halves])
    with pytest.raises(sm.DataError, match="fewer parts"):
        sm.fit_regression(X, Y, sm.Partition(parts=100))
