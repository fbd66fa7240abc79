"""On each page, the controls change the plotted numbers to the library's."""

import numpy as np

import smoothers as sm
from smoothers.averages.diagnostics import error_curve
from tests.data import example


def shows_map(visitor, name, values_at):
    """The picture is a square lattice of cells, blank where there is no data."""

    def agrees():
        source = visitor.source(name) or {}
        if not (shown := np.isfinite(found := np.array(source.get("image", []), dtype=float).ravel())).any():
            return False
        size = round(len(found) ** 0.5)
        middles = (np.arange(size) + 0.5) / size
        axes = [source[start][0] + source[length][0] * middles for start, length in (("x", "dw"), ("y", "dh"))]
        expected = values_at(np.column_stack([grid.ravel() for grid in np.meshgrid(*axes)])[shown])
        return shown.mean() > 0.1 and np.allclose(found[shown], expected, rtol=1e-5, atol=1e-6)

    visitor.until(agrees)


def test_tau_and_delta_move_the_density(visitor):
    days = example("coal_disasters").days_between

    def shows(selector):
        grid = visitor.until(lambda: visitor.source("density-fit-0"))["x"]
        fit = sm.fit_density(days, selector)
        visitor.until(
            lambda: np.allclose((now := visitor.source("density-fit-0"))["y"], fit.pdf(now["x"]), rtol=1e-6, atol=1e-10)
        )
        assert grid[0] == 0
        return fit.bandwidth.h

    visitor.open("density")
    widths = [shows(sm.Cheng())]
    classical = visitor.source("density-classical-0")
    assert np.interp(0, classical["x"], classical["y"]) < 0.5 * visitor.source("density-fit-0")["y"][0]
    tau = visitor.drag("Boundary zone τ", 0.7)
    widths.append(shows(sm.Cheng(tau=tau)))
    delta = visitor.drag("Widening in the zone δ", 0)
    widths.append(shows(sm.Cheng(tau=tau, delta=delta)))
    visitor.toggle("Leave the zone out")
    widths.append(shows(sm.Cheng(tau=tau, delta=0)))
    assert delta > 1 and len(set(widths)) == 4


def test_the_selector_and_block_counts_move_the_surface(visitor):
    data = example("fiji_quakes")
    x = data[["longitude", "latitude"]]
    fit = sm.fit_regression(x, data.depth_km)
    shows_map(visitor.open("surface"), "surface-image", fit.predict)
    visitor.choose("Bandwidth selector", "(multi-rot)")
    shows_map(visitor, "surface-image", fit.refit("multi-rot").predict)
    visitor.toggle("Block counts N by Cp")
    visitor.choose("N in longitude", "2")
    shows_map(visitor, "surface-image", fit.refit(sm.MultivariateRuleOfThumb(blocks=(2, 1))).predict)
    before = visitor.source("surface-footprint")["x"][0]
    visitor.page.mouse.click(520, 250)
    visitor.until(lambda: visitor.source("surface-footprint")["x"][0] != before)


def test_the_bandwidth_surfaces_are_the_fits(visitor):
    data = example("fiji_quakes")
    fit = sm.fit_regression(data[["longitude", "latitude"]], data.depth_km, "vs")
    visitor.open("variance", example="fiji_quakes")
    shows_map(visitor, "variance-h", lambda grid: fit.bandwidth.at(grid)[:, 0])
    visitor.choose("Show", "The bandwidth up")
    shows_map(visitor, "variance-h", lambda grid: fit.bandwidth.at(grid)[:, 1])

    visitor.click("Simulation 1")
    data = sm.simulate("vs-1", 5000)
    fit = sm.fit_regression(data[["x1", "x2"]], data.y, sm.VarianceStabilizing(guarded=False, pilot="quadratic"))
    shows_map(visitor, "variance-h", lambda grid: fit.bandwidth.at(grid)[:, 0])


def test_m_moves_the_bootstrap_curve_and_the_bandwidth(visitor):
    data = example("wages_1976")
    average = sm.partially_linear(data.log_wage, data.education_years, data.experience_years, "m-bootstrap")
    visitor.open("averages").sees(f"{average.estimate[0]:.3g} ± {1.96 * average.stderr[0]:.2g}")
    visitor.plots("averages-minimum", "x", average.bandwidth.h)
    selector = sm.MBootstrap(m=round(10 ** visitor.drag("Resample size m", 0.7)))
    curve, moved = error_curve(average, selector), average.refit(selector).bandwidth.h
    visitor.plots("averages-curve", "y", (curve.squared_bias + curve.variance) / curve.least)
    visitor.plots("averages-minimum", "x", moved)
    assert abs(moved / average.bandwidth.h - 1) > 0.1


def test_the_data_follows_from_page_to_page(visitor):
    visitor.open().choose("Data", "New York air quality")
    visitor.sees("ozone_ppb rises")
    for page, words in {
        "Density": "ozone_ppb peaks",
        "Surface": "ozone_ppb ranges from",
        "Averages": "in ozone_ppb",
    }.items():
        visitor.go_to(page)
        visitor.sees(words)
