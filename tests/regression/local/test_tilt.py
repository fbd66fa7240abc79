"""Remark 7 and equation (29) of Nishida and Kanazawa."""

import numpy as np
import pytest

import smoothers as sm
from smoothers.regression.local.tilt import best_tilt


def integral(weights, r, a, eta, factor):
    """T for two predictors, at every pair of an η and a factor for the first."""
    first, second = factor[..., None] * r ** eta[..., None], r ** (1 - eta[..., None]) / factor[..., None]
    return (np.abs(a[:, 0]) * first**2 + np.abs(a[:, 1]) * second**2) ** 2 @ weights


@pytest.mark.parametrize(("eta", "factors"), [(True, False), (False, True), (True, True)])
def test_it_finds_the_least_error_on_a_fine_grid(eta, factors):
    rng = np.random.default_rng(0)
    weights, r = rng.random(40), rng.lognormal(0, 1, 40)
    a = rng.standard_normal((40, 2)) * np.column_stack([3 * r**0.5, np.ones(40)])
    grid = np.meshgrid(np.linspace(0, 1, 201) if eta else [0.5], np.geomspace(0.3, 3, 201) if factors else [1.0])
    best = integral(weights, r, a, *grid).argmin()
    found = best_tilt(weights, r, a, eta=eta, factors=factors)
    assert (found.eta[0], found.factors[0]) == pytest.approx([axis.flat[best] for axis in grid], abs=0.01)
    assert found.shape(r).prod(axis=1) == pytest.approx(r)


def test_with_constant_curvatures_equation_29_is_the_local_optimum():
    """Then equation (13) gives sᵢ = r^(1/p) √(G/|aᵢ|), which is a constant η and a factor per axis."""
    rng = np.random.default_rng(0)
    x = rng.standard_normal((600, 3))
    y = x**2 @ [1, 3, 9] + rng.normal(0, 1, 600)
    local = sm.fit_regression(x, y, sm.VarianceStabilizing(guarded=False, pilot="quadratic"))
    diagonal = local.refit(sm.VarianceStabilizing(guarded=False, pilot="quadratic", diagonal=True)).bandwidth
    assert diagonal.steps["eta"] == pytest.approx([1 / 3] * 3, abs=1e-5)
    assert diagonal.at(x[:50]) == pytest.approx(local.bandwidth.at(x[:50]), rel=1e-4)


def test_each_freedom_lowers_the_estimated_error():
    """The asymptotic error falls as h₀ rises, since its variance is R/(n h₀^p) and its bias a fixed share of that."""
    rng = np.random.default_rng(0)
    x = rng.standard_normal((600, 2))
    fit = sm.fit_regression(x, x[:, 0] ** 4 / 4 + x[:, 1] ** 2 / 2 + rng.normal(0, 1, 600), 1.0)
    options = [{"constant_eta": True}, {"optimised_eta": True}, {"diagonal": True}, {}]
    sizes = [fit.refit(sm.VarianceStabilizing(guarded=False, **each)).bandwidth.steps["h0"] for each in options]
    assert (np.diff(sizes) > 0).all()


def test_the_guard_caps_the_ratio_between_directions():
    x = np.random.default_rng(0).standard_normal((400, 2))
    y = np.sin(2 * x[:, 0]) + np.random.default_rng(1).normal(0, 0.2, 400)
    h = sm.fit_regression(x, y, sm.VarianceStabilizing(diagonal=True)).bandwidth.at(x) / x.std(axis=0)
    assert 1.5 < (h[:, 1] / h[:, 0]).max() <= 2 + 1e-9
