import numpy as np
import pytest
from numpy.testing import assert_allclose

import smoothers as sm
from smoothers.regression import diagnostics
from smoothers.studies.catalogue import MODELS
from tests import naive

DATA = sm.simulate("rsw-2", 200)
X, Y = DATA.x.to_numpy(), DATA.y.to_numpy()


def test_the_pilot_curves_are_each_blocks_quartic():
    curves = diagnostics.pilot_curves(sm.fit_regression(X, Y, sm.DirectPlugIn(blocks=2)))
    upper = np.argsort(X)[100:]
    assert curves.cuts == pytest.approx([np.median(X)])
    assert_allclose(curves.ys[1], np.polynomial.Polynomial.fit(X[upper], Y[upper], 4)(curves.xs[1]), atol=1e-8)


def test_the_cross_validation_curve():
    h, errors = diagnostics.cross_validation_curve(sm.fit_regression(X, 10 * Y, 0.1, widen=False))
    assert errors[25] == pytest.approx(naive.cross_validation(X, 10 * Y, h[25]), rel=1e-5)


def test_the_probes_polynomial_is_the_weighted_least_squares_one():
    coefficients = diagnostics.local_polynomials(sm.fit_regression(X, Y, 0.05, degree=3), np.array([0.4]))
    t = (X - 0.4) / 0.05
    assert_allclose(coefficients[:, 0], np.polynomial.polynomial.polyfit(t, Y, 3, w=np.exp(-t * t / 4)), rtol=1e-6)


def test_exact_bias_and_variance():
    model, points = MODELS["rsw-2"], np.linspace(X.min(), X.max(), 201)
    h, bias, variance = diagnostics.bias_and_variance(
        sm.fit_regression(X, Y, 0.1, widen=False), model.truth, model.noise
    )
    weights = naive.smoother_matrix(X, points, h[20])
    assert bias[20] == pytest.approx(np.mean((weights @ np.sin(5 * np.pi * X) - np.sin(5 * np.pi * points)) ** 2))
    assert variance[20] == pytest.approx(0.25 * np.mean((weights**2).sum(axis=1)))


def test_the_significance_map_finds_real_slopes_and_few_false_ones():
    data, points = sm.simulate("rsw-2", 2000), np.linspace(0, 1, 101)
    h, verdicts = diagnostics.significance_map(sm.fit_regression(data.x, data.y), points)
    assert verdicts[np.abs(h - 0.03).argmin(), [20, 40, 60, 80]].tolist() == [-1, 1, -1, 1]
    false_rows = []
    for seed in range(30):
        x, noise = np.random.default_rng(seed).random((2, 400))
        false_rows.append(
            (np.abs(diagnostics.significance_map(sm.fit_regression(x, noise, 0.1), points)[1]) == 1).any(axis=1)
        )
    assert np.mean(false_rows) < 0.08
