"""Yang and Tschernig's published figures."""

from importlib.resources import files

import numpy as np
import pandas as pd
import pytest

import smoothers as sm
from smoothers.regression.multivariate import curvature_functional, optimal_bandwidth, pilot_bias_ratio
from smoothers.studies.designs import lattice
from tests.regression.multivariate.samples import MODELS

TABLE = pd.read_csv(str(files("smoothers.studies") / "reference" / "yang_tschernig_tables.csv"))
_MODEL_5 = "Model 5's error is 1.17 to 1.33 of the paper's even at the optimal h, so the cause is not in a selector."
_STEADIER = "With few rows for each term of the quartic, our rule of thumb has 0.4 to 0.75 of the paper's error."


@pytest.mark.parametrize(("model", "total"), [(1, 48.8), (2, 194.8), (3, 608.8), (4, 3129.3)])
def test_total_curvature(model, total):
    points, weights = MODELS[model].design.quadrature()
    assert curvature_functional(MODELS[model].curvatures(points), weights).sum() == pytest.approx(total, abs=0.05)


def miss(*cell, because):
    return pytest.param(*cell, marks=pytest.mark.xfail(reason=because, raises=AssertionError, strict=True))


@pytest.mark.parametrize(
    ("number", "n", "shape", "selector"),
    [
        (1, 100, "diagonal", "pi"),
        (1, 250, "scalar", "rot"),
        (2, 250, "scalar", "pi"),
        (3, 250, "diagonal", "optimal"),
        (3, 250, "diagonal", "pi"),
        (4, 250, "diagonal", "rot"),
        (4, 100, "scalar", "optimal"),
        (5, 250, "diagonal", "pi"),
        (6, 250, "diagonal", "rot"),
        miss(5, 500, "diagonal", "optimal", because=_MODEL_5),
        miss(5, 250, "scalar", "optimal", because=_MODEL_5),
        miss(5, 100, "scalar", "pi", because=_MODEL_5),
        miss(3, 100, "scalar", "rot", because=_STEADIER),
        miss(4, 100, "diagonal", "rot", because=_STEADIER),
        miss(6, 500, "scalar", "rot", because=_STEADIER),
    ],
)
def test_mean_ise(number, n, shape, selector):
    model, scalar = MODELS[number], shape == "scalar"
    if selector == "optimal":
        points, weights = model.design.quadrature()
        rule = optimal_bandwidth(model.curvatures(points), weights=weights, noise=0.25, n=n, scalar=scalar)
    else:
        rule = (sm.MultivariatePlugIn if selector == "pi" else sm.MultivariateRuleOfThumb)(scalar=scalar)
    grid, rng = lattice(np.linspace(0, 1, {2: 50, 3: 14, 4: 7}[model.d]), model.d), np.random.default_rng([number, n])
    fits = (sm.fit_regression(*model.draw(n, rng), rule, widen=False) for _ in range(100))
    errors = [np.mean((fit.predict(grid) - model.truth(grid)) ** 2) for fit in fits]
    published = TABLE.set_index(["model", "n", "shape", "selector"]).mean_ise[number, n, shape, selector]
    low, high = (0.8, 1.25) if n == 100 else (0.85, 1.18)
    assert low <= np.mean(errors) / published <= high


def test_figure_1():
    """The paper's r(ρ), as it prints it."""
    rho, d, c = np.array([0.7, 1, 2, 3]), 4, 4
    first, second = c ** (2 / (d + 6)), c ** (-(d + 4) / (d + 6))
    assert pilot_bias_ratio(rho, d) == pytest.approx((first * rho**2 + second / rho ** (d + 4)) / (first + second))


def test_optimum_of_an_additive_quadratic_has_a_closed_form():
    # Both axes contribute equal bias: 2 h₁² = 8 h₂², and then h₂⁶ = R² B/(256 n).
    narrow = (0.25 / (4 * np.pi * 256 * 500)) ** (1 / 6)
    assert optimal_bandwidth([[2.0, 8.0]], noise=0.25, n=500) == pytest.approx([2 * narrow, narrow])
    assert optimal_bandwidth([[2.0]], noise=1.0, n=100, kernel="epanechnikov") == pytest.approx((15 / 400) ** 0.2)


@pytest.mark.parametrize(
    ("curvatures", "scalar"), [([[1, 0]], False), ([[1, -2]], False), ([[1, -1]], True), ([[0, 0]], True)]
)
def test_a_model_without_bias_has_no_optimum(curvatures, scalar):
    with pytest.raises(sm.DataError, match="no optimal bandwidth"):
        optimal_bandwidth(curvatures, noise=1.0, n=100, scalar=scalar)
