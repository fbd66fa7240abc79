import numpy as np
import pandas as pd
import pytest
from matplotlib.path import Path
from scipy.ndimage import binary_erosion

import smoothers as sm
from smoothers import plots
from smoothers.plots.contours import colour_scale, contours
from smoothers.plots.reliefs import mesh


def noisy(x, seed=0):
    return np.sin(x) + np.random.default_rng(seed).normal(0, 0.2, len(x))


def labels(figure):
    return [mark.label for mark in figure.legend]


def area(ring):
    x, y = ring.T
    return (x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


def test_a_gap_is_a_dashed_bridge_with_no_band():
    x = np.r_[np.linspace(0, 3, 150), np.linspace(7, 10, 150)]
    figure = plots.curve(sm.fit_regression(x, noisy(x), 0.2))
    line, bridge = figure.mark("curve-fit-0").data, figure.mark("curve-bridge-0")
    inside, rows = abs(line["x"] - 5) < 1.2, abs(line["x"] - 5) > 2.1
    assert inside.any() and np.isnan([line[field][inside] for field in ("y", "lower", "upper")]).all()
    assert np.isfinite(line["y"][rows]).all() and np.isnan(bridge.data["y"][rows]).all()
    assert np.isfinite(bridge.data["y"][inside]).all() and bridge.dash == "dashed"
    whole = plots.curve(sm.fit_regression(x[:150], noisy(x[:150]), 0.2))
    assert bridge.label in labels(figure) and bridge.label not in labels(whole)


def test_a_few_levels_of_x_get_dots_and_bars_and_nothing_solid_between():
    x = np.tile([1.0, 2, 3, 4, 5], 80)
    fits = {"a": sm.fit_regression(x, noisy(x), 0.3), "b": sm.fit_regression(x, noisy(x, 1) + 1, 0.3)}
    options = {"prediction": True, "compare": {"cv": fits}, "difference": sm.analysis.difference(*fits.values())}
    figure = plots.curve(fits, **options)
    for mark in (mark for chart in figure.charts for mark in chart.marks):
        assert mark.kind != "band"
        if mark.kind == "line" and mark.dash == "solid":
            assert np.nanmax(np.abs(np.diff(mark.data["x"]))) == 0
    dots = next(mark for mark in figure.legend if mark.label == "a")
    np.testing.assert_allclose(dots.data["y"], np.sin([1, 2, 3, 4, 5]), atol=0.07)
    np.testing.assert_allclose(figure.mark("curve-gap").data["y"], [-1] * 5, atol=0.1)
    months = np.tile(np.arange(12.0), 20)
    assert plots.curve(sm.fit_regression(months, noisy(months), 0.5)).mark("curve-fit-0").dash == "solid"


def test_an_entry_for_every_group_s_band_has_no_group_s_colour():
    x = np.linspace(0, 6, 100)
    fit = sm.fit_regression(x, noisy(x), 0.3)
    first, second, band = plots.curve({"a": fit, "b": fit}).legend
    assert band.kind == "band" and band.colour not in (first.colour, second.colour)


def test_the_groups_maps_share_their_axes_and_colours():
    x = np.random.default_rng(0).random((200, 2))
    low, high = (sm.fit_regression(x + shift, (x + shift).sum(axis=1), 0.3) for shift in (0, 1))
    one, other = plots.figure({"low": low, "high": high}).charts
    assert one.scale == other.scale and one.scale.breaks[0] < 1 and one.scale.breaks[-1] > 3
    assert one.x is other.x and one.x.limits == pytest.approx((0, 2), abs=0.05)


def test_contour_labels_keep_off_each_other_the_edges_and_the_kernel():
    x = np.linspace(0, 200, 41)  # In pixels.
    values = 1e5 * np.add.outer(0 * x, x)
    kernel = np.c_[np.arange(200.0), np.full(200, 100.0)]
    words = contours(x, x, values, colour_scale("", [values]), room=(200, 200), clear_of=kernel)[-1].data
    across, up, width = words["x"], words["y"], 6 * min(map(len, words["text"]))
    assert len(across) >= 4 and (abs(across - 100) < 100 - width / 2).all() and (abs(up - 100) > 6).all()
    overlap = (abs(across - across[:, None]) < width) & (abs(up - up[:, None]) < 13)
    assert overlap.sum() == len(across)


def test_a_map_of_one_value_says_it():
    x = np.random.default_rng(0).random((400, 2))
    first, _ = plots.bandwidth(sm.fit_regression(x, x.sum(axis=1), [0.5, 0.7]).bandwidth).charts
    assert first.title.endswith(": 0.5 everywhere")


def test_only_the_classical_estimate_is_drawn_past_a_bound():
    figure = plots.boundary(sm.fit_density(np.random.default_rng(0).exponential(size=300), bounds=(0, None)))
    starts = {m.label: m.data["x"][np.isfinite(m.data["y"])].min() for m in figure.legend if m.kind == "line"}
    assert starts.pop("Classical") < 0 and starts == pytest.approx({"Local linear": 0, "Reflected": 0})


def test_the_two_bands_are_told_apart():
    x = np.linspace(0, 6, 400)
    figure = plots.curve(sm.fit_regression(x, noisy(x)), prediction=True)
    line = figure.mark("curve-fit-0")
    assert {"95 % confidence band, for the curve", "95 % prediction band, for a new row"} <= set(labels(figure))
    assert np.median(line.data["most"] - line.data["least"]) == pytest.approx(2 * 1.96 * 0.2, rel=0.15)
    assert list(line.readout.values()) == [("y",), ("lower", "upper"), ("least", "most")]


def test_the_pointer_reads_the_prediction_band_though_it_is_not_drawn():
    x = np.linspace(0, 6, 400)
    figure = plots.curve(sm.fit_regression(x, noisy(x)), read_new_rows=True)
    finished = figure.finish(figure)
    line = finished.mark("curve-fit-0")
    assert line.readout["A new row, 95 %"] == ("least", "most") and labels(finished) == labels(figure)
    assert np.median(line.data["most"] - line.data["least"]) == pytest.approx(2 * 1.96 * 0.2, rel=0.15)


def test_a_far_value_is_left_out_of_view_and_counted():
    x = np.linspace(0, 6, 300)
    y = noisy(x)
    assert not plots.curve(sm.fit_regression(x, y, 0.3)).notes
    y[[40, 200]] = 500
    figure = plots.curve(sm.fit_regression(x, y, 0.3, robust=True))
    assert figure.charts[0].y.limits[1] < 3
    assert [(note.code, "2 far rows" in note) for note in figure.notes] == [("zoomed", True)]
    assert {x[40], x[200]} <= set(figure.mark("curve-points-aside").data["x"])


def test_a_large_sample_is_an_image_that_shows_every_row():
    x, y = np.random.default_rng(0).random((2, 20_000))
    image = plots.curve(sm.fit_regression(x, x + y * (x > 0.5), 0.1)).mark("curve-image").data
    rows, columns = image["image"].shape
    counts = np.histogram2d(x + y * (x > 0.5), x, (rows, columns), (image["y"], image["x"]))[0]
    assert counts.sum() == 20_000
    np.testing.assert_array_equal(image["image"] > 0, counts > 0)


def test_a_yes_or_no_outcome_is_drawn_as_shares():
    x = np.linspace(0, 1, 4000)
    answers = pd.Series(np.where(np.random.default_rng(0).random(4000) < x, "yes", "no"), name="came")
    figure = plots.curve(sm.fit_regression(x, answers))
    shares = figure.mark("curve-points").data
    assert figure.charts[0].y.label == "Share with came = yes"
    np.testing.assert_allclose(shares["y"], shares["x"], atol=0.15)


def test_a_yes_or_no_outcome_s_residuals_are_means_in_bins_that_expose_too_much_smoothing():
    x = np.linspace(0, 1, 4000)
    answers = np.random.default_rng(0).random(4000) < 0.5 + 0.3 * np.sin(20 * x)

    def share_off_their_bars(h):
        _, bars, dots = plots.residuals(sm.fit_regression(x, answers, h, outcome="binary")).charts[0].marks
        assert np.nanmax(bars.data["y"]) == pytest.approx(2 * np.sqrt(0.25 / 100), rel=0.02)  # 100 rows to a bin.
        return np.mean(abs(dots.data["y"]) > bars.data["y"][1::3])

    assert share_off_their_bars(0.02) < 0.1 and share_off_their_bars(0.5) > 0.5


def test_the_significance_map_takes_in_a_bandwidth_finer_than_its_cells():
    x = np.linspace(0, 6, 3000)
    low, high = plots.significance(sm.fit_regression(x, noisy(x), 0.01)).charts[0].y.limits
    assert 10**low < 0.01 < 10**high


def test_a_log_axis_is_in_the_data_s_units():
    x = pd.Series(np.linspace(2, 5, 200), name="log10(price)")
    curve = sm.fit_regression(x, noisy(x), 0.3).plot(log={"log10(price)": "price"}).Curve.Fit
    assert curve.kdims[0].label == "price"
    assert curve.range("x", dimension_range=False) == pytest.approx((100, 100_000))


def test_a_map_s_bands_have_the_right_areas_and_a_round_edge():
    x = np.linspace(-1.2, 1.2, 61)
    radius = np.hypot(*np.meshgrid(x, x))
    scale = colour_scale("r", [np.array([0.0, 1.0])], trim=0)
    bands = contours(x, x, 1 - radius, scale, radius < 1)[0].data
    for least, shape in zip(scale.breaks, bands["shapes"][1:], strict=True):
        assert area(shape[0]) == pytest.approx(np.pi * (1 - least) ** 2, rel=0.03)
    edge = bands["shapes"][0][0]
    # Cells would give the outline of a square, a quarter longer than the circle's.
    assert np.hypot(*np.diff(edge, axis=0).T).sum() == pytest.approx(2 * np.sqrt(np.pi * area(edge)), rel=0.01)


def test_a_map_of_skewed_columns_has_colour_under_every_row_in_view():
    x = np.random.default_rng(1).lognormal(0, 1.2, (600, 2))
    figure = plots.surface(sm.fit_regression(x, np.log(x).sum(axis=1)))
    chart = figure.charts[0]
    assert chart.x.limits[1] < x[:, 0].max() and figure.notes[0].code == "zoomed"
    plane = plots.Plane.of(sm.fit_regression(x, np.log(x).sum(axis=1), 1.0))
    rows = x[((plane.lower < x) & (x < plane.upper)).all(axis=1)]
    bands = chart.marks[0].data
    rings = [
        ring
        for shape, c in zip(bands["shapes"], bands["colour"], strict=True)
        for ring in shape
        if c == bands["colour"][0]
    ]
    assert (sum(Path(ring).contains_points(rows) for ring in rings) % 2 == 1).all()


def test_figure_5_has_its_spike_on_one_side_only():
    data, model = sm.simulate("vs-spike", 10_000), sm.get_model("vs-spike")
    theory = sm.LocalTheory(model, 10_000)
    fit = sm.fit_regression(data[["x1", "x2"]], data.y, theory.stabilizing(constant_eta=True))
    plane = plots.Plane(fit.rows.columns[:2], np.full(2, -0.5), np.full(2, 0.5), 0, 1, np.zeros(2), 11)
    stable, least = plots.both_rules({"vs": fit, "mse": fit.refit(theory.local_mse())}, plane).reliefs[:2]
    # With an infinite bandwidth the fit at the origin is the mean of y, where the truth is 0.
    assert least.heights[5, 5] == pytest.approx(data.y.mean(), abs=0.02)
    assert abs(stable.heights[5, 5]) < 0.1 < least.heights[5, 5]


def test_the_legend_lists_a_guard_only_where_one_acts():
    data = sm.load_example("motorcycle")
    fit = sm.fit_regression(data.time_ms, data.acceleration_g, "vs")
    view = plots.LocalView(fit)
    acting = {name.lower() for name, mask in view.makings.guards.items() if (mask & view.shown).any()}
    listed = {
        mark.label.lower().removeprefix("guard: ")
        for mark in plots.stable_variance(view, fit.refit("cv")).legend
        if mark.kind == "points"
    }
    assert listed == acting and len(acting) < len(view.makings.guards)


def test_yang_and_tschernig_s_figure_1():
    line = plots.pilot_bias(4).charts[0].marks[-1].data
    assert line["x"][line["y"].argmin()] == pytest.approx(1) and line["y"].min() == pytest.approx(1)
    assert line["y"][-1] == pytest.approx(0.8 * 4 + 0.2 / 2**8)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda fit: fit.plot(band="both"), "pointwise"),
        (lambda fit: fit.plot(backend="plotly"), "three dimensions"),
        (lambda fit: plots.plot([fit]), "no figure"),
        (lambda fit: plots.save(fit, "figure.jpg"), ".svg"),
    ],
)
def test_a_wrong_request_names_its_cause(call, cause):
    with pytest.raises(sm.DataError, match=cause):
        call(sm.fit_regression(np.arange(50.0), noisy(np.arange(50.0)), 2))


def test_a_spike_of_zeros_does_not_flatten_the_rest():
    sizes = np.random.default_rng(0).gamma(4, 50, 1500)  # Its density peaks at 0.0045.
    figure = plots.density(sm.fit_density(np.r_[np.zeros(1500), sizes]))
    assert 0.0045 / 2 < figure.charts[0].y.limits[1] < 0.0045 * 1.2
    assert [note.code for note in figure.notes] == ["cut-off"]
    assert not plots.density(sm.fit_density(sizes)).notes


def test_a_surface_in_3d_has_a_round_rim_at_the_right_height():
    x = np.linspace(-1.2, 1.2, 61)
    across, up = np.meshgrid(x, x)
    axis = plots.Axis("", (-2, 2))
    heights = np.where(np.hypot(across, up) < 1, across + up, np.nan)
    across, up, heights = mesh(plots.Relief(axis, axis, axis, x, x, heights))
    np.testing.assert_allclose([across[0], up[:, 0]], [x, x])  # Plotly needs these steps even.
    rim = np.isfinite(heights) & ~binary_erosion(np.isfinite(heights))
    ring = (across + 1j * up)[rim]
    ring = ring[np.argsort(np.angle(ring))]
    # Corners of the lattice would give a rim 5 % longer than the circle's.
    assert np.abs(ring - np.roll(ring, 1)).sum() == pytest.approx(2 * np.pi * np.abs(ring).mean(), rel=0.01)
    np.testing.assert_allclose(heights[rim], (across + up)[rim], atol=x[1] - x[0])


@pytest.mark.parametrize("options", [{}, {"robust": True}])
def test_auto_has_one_colour_whichever_selector_ran(options):
    data = sm.load_example("motorcycle")
    figure = plots.curve(sm.fit_regression(data.time_ms, data.acceleration_g, **options))
    assert figure.mark("curve-fit-0").colour == plots.palette.selector_colour("auto")
