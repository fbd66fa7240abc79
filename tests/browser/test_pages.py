"""On each page, the controls change the plotted numbers to the library's."""

import numpy as np

import smoothers as sm
from smoothers.averages.diagnostics import error_curve
from tests.data import example


def image(visitor, name):
    return np.array((visitor.source(name) or {}).get("image", []), dtype=float).ravel()


def shows_map(visitor, name, x, values_at):
    """The picture is a lattice over the data's range, blank where there is no data."""

    def agrees():
        if not (shown := np.isfinite(found := image(visitor, name))).any():
            return False
        axes = [np.linspace(x[column].min(), x[column].max(), round(len(found) ** 0.5)) for column in x]
        expected = values_at(np.column_stack([grid.ravel() for grid in np.meshgrid(*axes)]))
        return shown.mean() > 0.1 and np.allclose(found[shown], expected[shown], rtol=1e-5, atol=1e-6)

    visitor.until(agrees)


def test_tau_and_delta_move_the_density(visitor):
    days = example("coal_disasters").days_between

    def shows(selector):
        grid = visitor.until(lambda: visitor.source("density-fit-0"))["x"]
        fit = sm.fit_density(days, selector)
        visitor.until(
            lambda: np.allclose(
                (now := visitor.source("density-fit-0"))["pdf"], fit.pdf(now["x"]), rtol=1e-6, atol=1e-10
            )
        )
        assert grid[0] == 0
        return fit.bandwidth.h

    visitor.open("density")
    widths = [shows(sm.Cheng())]
    classical = visitor.source("density-classical-0")
    assert np.interp(0, classical["x"], classical["y"]) < 0.5 * visitor.source("density-fit-0")["pdf"][0]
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
    shows_map(visitor.open("surface"), "surface-image", x, fit.predict)
    visitor.choose("Bandwidth selector", "(multi-rot)")
    shows_map(visitor, "surface-image", x, fit.refit("multi-rot").predict)
    visitor.toggle("Block counts N by Cp")
    visitor.choose("N in longitude", "2")
    shows_map(visitor, "surface-image", x, fit.refit(sm.MultivariateRuleOfThumb(blocks=(2, 1))).predict)
    before = visitor.source("surface-footprint")["xs"]
    visitor.page.mouse.click(520, 250)
    visitor.until(lambda: visitor.source("surface-footprint")["xs"] != before)


def test_the_bandwidth_surfaces_are_the_fits(visitor):
    data = example("fiji_quakes")
    x = data[["longitude", "latitude"]]
    fit = sm.fit_regression(x, data.depth_km, "vs")
    visitor.open("variance")
    for axis in (0, 1):
        shows_map(visitor, f"variance-estimated-{axis}", x, lambda grid, axis=axis: fit.bandwidth.at(grid)[:, axis])
    visitor.sees("it is more even")

    visitor.click("Simulation 1")
    data = sm.simulate("vs-1", 5000)
    x = data[["x1", "x2"]]
    fit = sm.fit_regression(x, data.y, sm.VarianceStabilizing(guarded=False, pilot="quadratic"))
    theory = sm.LocalTheory(sm.get_model("vs-1"), 5000).stabilizing()
    shows_map(visitor, "variance-estimated-0", x, lambda grid: fit.bandwidth.at(grid)[:, 0])
    shows_map(visitor, "variance-theory-1", x, lambda grid: theory.at(grid)[:, 1])


def test_m_moves_the_bootstrap_curve_and_the_bandwidth(visitor):
    data = example("wages_1976")
    average = sm.partially_linear(data.log_wage, data.education_years, data.experience_years, "m-bootstrap")
    visitor.open("averages").sees(f"{average.estimate[0]:.3g} ± {1.96 * average.stderr[0]:.2g}")
    visitor.plots("averages-minimum", "h", average.bandwidth.h)
    selector = sm.MBootstrap(m=round(10 ** visitor.drag("Resample size m", 0.7)))
    curve, moved = error_curve(average, selector), average.refit(selector).bandwidth.h
    visitor.plots("averages-curve", "total", (curve.squared_bias + curve.variance) / curve.least)
    visitor.plots("averages-minimum", "h", moved)
    assert abs(moved / average.bandwidth.h - 1) > 0.1


def test_the_data_follows_from_page_to_page(visitor):
    visitor.open().choose("Data", "New York air quality")
    visitor.sees("ozone_ppb is lowest")
    for page, words in {
        "Density": "density of ozone_ppb",
        "Surface": "ozone_ppb runs from",
        "Averages": "in ozone_ppb",
    }.items():
        visitor.go_to(page)
        visitor.sees(words)


def test_a_lesson_plays_over_the_real_pages(visitor):
    visitor.open("lessons").click("Start lesson 3")
    for words in ("density of days_between", "density of x", "step 3 of 4", "Press Run to draw"):
        visitor.sees(words)
        visitor.click("Finish" if "Run" in words else "Next")
    visitor.sees("Short lessons on smoothing")
