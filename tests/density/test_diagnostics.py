"""What the page draws."""

import numpy as np
import pytest

import smoothers as sm
from smoothers import density
from tests.data import example
from tests.density import naive

X = np.random.default_rng(0).exponential(40, 600)


@pytest.mark.parametrize("delta", [0, 2.5])
def test_pilot_curvature_matches_naive_fits(delta):
    fit = sm.fit_density(X, sm.Cheng(tau=1.5, delta=delta))
    pilot = density.pilot_curvature(fit, 40)
    assert pilot.a == pytest.approx((0.75 * 0.4 * X.var(ddof=1) * fit.bandwidth.h**5) ** (1 / 7))
    assert density.boundary_zones(fit) == [(0, pytest.approx(1.5 * pilot.a))]
    zone = pilot.points < 1.5 * pilot.a
    plain = naive.local_polynomial(X, pilot.points, pilot.a, (0, None), 3, 2)
    wide = naive.local_polynomial(X, pilot.points, delta * pilot.a, (0, None), 3, 2) if delta else 0
    np.testing.assert_array_equal(pilot.in_zone, zone)
    np.testing.assert_allclose(pilot.plain, plain, atol=0.02 * np.abs(plain).max())
    adjusted = np.where(zone, wide, plain)
    np.testing.assert_allclose(pilot.adjusted, adjusted, atol=0.02 * np.abs(adjusted).max())


@pytest.mark.parametrize("name", ["cheng", "sj"])
def test_the_equation_crosses_at_the_bandwidth(name):
    fit = sm.fit_density(X, name)
    equation = density.bandwidth_equation(fit)
    assert equation.solved and equation.root == fit.bandwidth.h
    assert equation.rule[20] == pytest.approx(equation.root, rel=1e-4)
    assert equation.rule[19] > equation.h[19] and equation.rule[21] < equation.h[21]


def test_the_table_holds_what_each_selector_gives():
    table = density.bandwidth_table(sm.fit_density(X, 5.0))
    for row, options in enumerate([{"tau": 0}, {"delta": 0}, {}]):
        for stage in (1, 2):
            assert table[f"stage {stage}"][row] == sm.fit_density(X, sm.Cheng(stage=stage, **options)).bandwidth.h
    assert (table.sj == sm.fit_density(X, "sj").bandwidth.h).all()


@pytest.mark.parametrize("draw", [density.pilot_curvature, density.bandwidth_equation, density.cross_validation_curve])
def test_a_diagnostic_of_another_selector_is_an_error(draw):
    with pytest.raises(sm.DataError, match="used 'silverman'"):
        draw(sm.fit_density(X, "silverman"))


def test_the_cross_validation_curve_is_lowest_at_the_bandwidth():
    fit = sm.fit_density(X, "lscv")
    h, values = density.cross_validation_curve(fit)
    assert h[values.argmin()] == pytest.approx(fit.bandwidth.h)


def test_histograms_start_at_bounds_and_count_every_row():
    for x, ends in (X, [0]), (np.random.default_rng(0).uniform(size=500), [0, 1]), (np.r_[X, 1e9], [0]):
        bars = density.histogram(sm.fit_density(x))
        assert bars.edges[[0, -1]].tolist()[: len(ends)] == ends and bars.outside == (x > 1e6).sum()
        assert bars.heights @ np.diff(bars.edges) == pytest.approx(1 - bars.outside / len(x))


def test_histogram_edges_fall_between_rounded_values():
    bars = density.histogram(sm.fit_density(example("old_faithful").waiting_min))
    np.testing.assert_allclose(bars.edges % 1, 0.5)
    assert bars.outside == 0 and np.ptp(np.diff(bars.edges)) < 1e-9


def test_rug_and_zoom():
    fit = sm.fit_density(X)
    np.testing.assert_allclose(density.rug(fit, 600), np.sort(X), atol=1e-12)
    np.testing.assert_allclose(density.rug(fit, 5), np.quantile(X, np.linspace(0, 1, 5)))
    zoom = density.boundary_grid(fit)
    assert zoom[0] < 0 and 0 in zoom and zoom[-1] > fit.bandwidth.steps["zone"]
    unbounded = sm.fit_density(X, "cheng", None)
    assert density.boundary_zones(unbounded) == [] and len(density.boundary_grid(unbounded)) == 0


def test_the_explanation_carries_this_datas_numbers():
    chosen = sm.fit_density(X, "cheng").bandwidth
    formulas = " ".join(step.formula for step in chosen.explanation)
    assert all(f"{value:.4g}" in formulas for value in (X.std(ddof=1), chosen.steps["a"], chosen.h))
    assert chosen.steps["theta22"] == pytest.approx(1 / (2 * np.sqrt(np.pi) * 600 * chosen.h**5), rel=1e-3)
