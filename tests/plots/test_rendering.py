"""Figures as HoloViews objects, as live Bokeh models and as files."""

import io
import subprocess
import sys
import xml.etree.ElementTree as ET
from dataclasses import replace

import holoviews as hv
import numpy as np
import pandas as pd
import pytest
from bokeh.models import GlyphRenderer, Plot
from PIL import Image

import smoothers as sm
from smoothers import plots
from smoothers.analysis import RegressionAnalysis
from smoothers.plots import marks

AWKWARD = "cost in $ or $ <b>{a}</b>"


@pytest.fixture(scope="module")
def fit():
    x = pd.Series(np.linspace(0, 6e5, 200), name=AWKWARD)
    return sm.fit_regression(x, np.sin(x / 1e5).rename("$$y$$") + np.random.default_rng(0).normal(0, 0.2, 200), "dpi")


def surface():
    air = sm.load_example("air_quality")
    return sm.fit_regression(air[["temperature_f", "wind_mph"]], air.ozone_ppb, [4, 2])


def dated():
    days = pd.Series(pd.date_range("2024-01-01", periods=5000, freq="h", tz="Asia/Tokyo"), name="when")
    return sm.fit_regression(days, np.sin(np.arange(5000) / 300), 3)


def dated_surface():
    days = pd.date_range("1967-07-01", periods=200, freq="MS")
    frame = pd.DataFrame({"when": days, "rate": np.random.default_rng(0).random(200)})
    return sm.fit_regression(frame, np.arange(200.0), [400, 0.2])


RESULTS = {
    "a map over dates": dated_surface,
    "dates": dated,
    "surface": surface,
    "bandwidths": lambda: surface().bandwidth,
    "density": lambda: sm.fit_density(sm.load_example("coal_disasters").days_between),
    "bandwidth": lambda: sm.fit_density(sm.load_example("old_faithful").eruption_min).bandwidth,
    "average": lambda: sm.average_density(np.random.default_rng(0).normal(size=200)),
    "study": lambda: sm.run_study("rsw-2", ["rot", "dpi"], n=100, replications=10),
    "groups": lambda: RegressionAnalysis(x=("age_years",), y="survived", split="sex").fit(sm.load_example("titanic")),
}


@pytest.mark.parametrize("name", RESULTS)
def test_every_result_plots_and_composes(name):
    drawn = RESULTS[name]().plot()
    rendered = hv.render(drawn * hv.HLine(0.5) + hv.Curve([1, 2]))
    plotted = list(rendered.select({"type": Plot}))
    assert len(plotted) == 1 + (len(drawn) if isinstance(drawn, hv.Layout) else 1)
    assert sum(len(plot.renderers) for plot in plotted) > len(plotted) + 1


def test_an_overlay_s_legend_tells_two_selectors_apart(fit):
    plot = hv.render(fit.plot() * fit.refit("rot").plot())
    assert {"Fit (dpi)", "Fit (rot)"} <= {item.label.value for item in plot.legend[0].items}


def test_neighbours_keep_their_own_scales_and_labels():
    x = np.random.default_rng(0).normal(size=100)
    layers = [marks.upright(0.5), marks.line([0, 1], [0, 1], "#000000")]
    rule_first = plots.Figure.of(plots.Chart(plots.Axis("a", (0, 1)), plots.Axis("b", (0, 1)), layers))
    row = hv.render(sm.fit_density(x, 0.5).plot() + sm.fit_density(1000 * x, 500).plot() + plots.plot(rule_first))
    narrow, wide, ruled = (plot for plot, *_ in row.children)
    assert narrow.y_range.end == pytest.approx(1000 * wide.y_range.end, rel=0.3)
    assert (ruled.xaxis[0].axis_label.text, ruled.yaxis[0].axis_label.text) == ("a", "b")


def test_a_printed_surface_is_drawn_where_its_heights_are():
    x, axis = np.linspace(0, 1, 11), plots.Axis("", (0, 1))

    def coloured(height):
        figure = plots.Figure((), reliefs=[plots.Relief(axis, axis, axis, x, x, np.full((11, 11), height))])
        pixels = np.array(Image.open(io.BytesIO(plots.to_bytes(figure, "png"))))
        assert pixels[..., 3].min() == 255
        where = np.ptp(pixels[..., :3], axis=2) > 40
        return np.nonzero(where)[0].mean(), np.median(pixels[where], axis=0)[:3]

    (low, purple), (high, yellow) = coloured(0.0), coloured(1.0)
    assert high < low - 300  # Rows of pixels count from the top.
    np.testing.assert_allclose([purple, yellow], [[0x44, 0x01, 0x54], [0xFD, 0xE7, 0x25]], atol=4)


def test_a_difference_has_a_figure_of_its_own():
    gap = RESULTS["groups"]().difference()
    np.testing.assert_array_equal(plots.figure(gap).mark("curve-gap").data["y"], gap.estimate)


def test_printing_a_file_does_not_turn_later_plots_to_matplotlib(fit):
    hv.Store.current_backend = "matplotlib"  # As HoloViews starts.
    plots.to_bytes(plots.figure(fit), "svg")
    assert isinstance(hv.render(fit.plot()), Plot)


def test_a_printed_band_keeps_its_colour_after_a_plot_on_screen(fit):
    fit.plot()
    svg = plots.to_bytes(plots.curve(fit, colour="#123456"), "svg").decode()
    assert svg.count("fill: #123456") == 2 and hv.Store.current_backend == "bokeh"  # The band, and its swatch.


def test_an_axis_s_new_label_reaches_the_words_that_name_it():
    figure = plots.surface(surface(), slices=True).relabelled(xlabel="Heat")
    assert {"Slice along Heat", "Slice along wind_mph"} <= {mark.label for mark in figure.legend}


def test_a_user_s_own_labels_and_layers_are_kept(fit):
    plot = hv.render((fit.plot() * hv.Curve([(0, 0), (1, 1)], label="Mine")).opts(ylabel="Height"))
    assert (plot.xaxis[0].axis_label.text, plot.yaxis[0].axis_label.text) == (AWKWARD, "Height")
    assert {"Fit (dpi)", "Mine"} <= {item.label.value for item in plot.legend[0].items}


def test_an_overlay_takes_in_both_plots_but_not_their_far_rows():
    x = np.linspace(0, 1, 100)
    near, far = sm.fit_regression(np.r_[x, -500], np.r_[x, 0], 0.2), sm.fit_regression(x + 5, x + 9, 0.2)
    plot = hv.render(near.plot() * far.plot(label="Other"))
    assert (plot.x_range.start, plot.x_range.end) == pytest.approx((0, 6), abs=0.1)
    assert (plot.y_range.start, plot.y_range.end) == pytest.approx((0, 10), abs=0.3)


def test_a_surface_turns_through_plotly():
    fit = surface()
    (trace,) = hv.render(fit.plot(backend="plotly"), backend="plotly")["data"]
    hv.Store.set_current_backend("bokeh")
    assert trace["type"] == "surface"
    (trace,) = plots.as_plotly(plots.figure(fit).reliefs[0])["data"]
    assert trace["z"][30][40] == pytest.approx(fit.predict([[trace["x"][30][40], trace["y"][30][40]]])[0], rel=1e-3)


def test_an_axis_in_3d_shows_its_label_as_written():
    (relief,) = plots.figure(surface()).relabelled(xlabel="R&D in $, <b>").reliefs
    words = plots.as_plotly(relief)["layout"]["scene"]["xaxis"]["title"]["text"]
    assert words.replace("\u200b", "") == "R&D in $, <b>" and "<b>" not in words


def test_a_live_figure_holds_what_holoviews_would_draw():
    ring = np.array([[0, 0], [3, 0], [3, 3], [0, 3], [0, 0.0]])
    layers = [
        marks.line([1, 2, 3], [4, np.nan, 6], "#111111"),
        marks.band([1, 2, 3], [0, 1, 0], [2, 3, 4], "#222222"),
        marks.points([1, 2], [3, 4], "#333333", [5, 6]),
        marks.boxes([1, 2], 0, [2, 3], [1, 2], "#444444"),
        marks.upright([1.5]),
        marks.level([2.5]),
        marks.image(np.arange(6.0).reshape(2, 3), (1, 4), (2, 6), ["#000000", "#ffffff"]),
        marks.regions([[ring, ring[::-1] / 3 + 1], [ring + 3]], ["#555555", "#666666"]),
        marks.words([1, 2], [3, 4], ["a", "b"]),
    ]
    figure = plots.Figure.of(plots.Chart(plots.Axis("x", (0, 9)), plots.Axis("y", (0, 9)), layers))
    ours, theirs = plots.Live(figure).layout.select_one({"type": Plot}), hv.render(plots.plot(figure))
    for live, direct in zip(ours.renderers, theirs.renderers, strict=True):
        assert type(live.glyph) is type(direct.glyph)
        for field, values in live.data_source.data.items():
            np.testing.assert_equal(values, direct.data_source.data[field], err_msg=field)


def test_an_update_sends_only_what_changed_and_keeps_a_zoom(fit):
    live, other = plots.Live(plots.curve(fit)), plots.Live(plots.curve(fit))
    assert not live.layout.references() & other.layout.references()
    changed, plot = [], live.layout.select_one({"type": Plot})
    for renderer in live.layout.select({"type": GlyphRenderer}):
        source = renderer.data_source
        source.on_change("data", lambda attr, old, new, source=source: changed.append(source.name))
    plot.y_range.update(start=0, end=0.5)
    wider = plots.curve(fit.refit(1e5))
    (chart,) = wider.charts
    assert live.suits(wider) and not live.suits(plots.curve(fit, prediction=True))
    live.update(plots.Figure.of(replace(chart, y=replace(chart.y, limits=(-9, 9)))))
    assert "curve-fit-0" in changed and "curve-points" not in changed
    assert (plot.y_range.start, plot.y_range.end) == (0, 0.5)


def test_an_svg_keeps_its_labels_as_text(fit, tmp_path):
    plots.save(fit, tmp_path / "a.SVG", title="From $5 to $10")
    texts = [element.text for element in ET.parse(tmp_path / "a.SVG").iter("{http://www.w3.org/2000/svg}text")]
    assert {AWKWARD, "$$y$$", "From $5 to $10", "600,000"} <= set(texts)


def test_a_pdf_embeds_a_font_and_a_png_has_300_dots_per_inch():
    figure = plots.figure(surface()).relabelled(xlabel="Heat")
    assert figure.charts[0].x.label == figure.reliefs[0].x.label == "Heat"
    assert b"/FontFile2" in plots.to_bytes(figure, "pdf")
    picture = Image.open(io.BytesIO(plots.to_bytes(figure.in_3d(), "png")))
    assert picture.width == 2100 and picture.info["dpi"] == pytest.approx((300, 300), abs=0.01)


@pytest.mark.parametrize("form", plots.FORMATS)
def test_a_file_names_the_version_and_the_bandwidth(fit, form):
    content = plots.to_bytes(plots.figure(fit.refit(5000.0)), form)
    assert f"Smoothers {sm.__version__}, bandwidth 5".encode() in content


def test_an_html_file_escapes_its_title_and_names_no_other_file(fit):
    page = plots.to_bytes(plots.figure(fit).relabelled(title="<img src=x>"), "html").decode()
    assert "<h2>&lt;img src=x&gt;</h2>" in page and "<script src" not in page and "<b>{a}" not in page


def test_describing_a_figure_loads_no_plotting_library():
    code = """if True:
        import sys, smoothers as sm
        sm.plots.figure(sm.fit_regression(range(50), [k % 7 for k in range(50)], 3))
        print({"holoviews", "bokeh", "matplotlib", "plotly", "panel"} & set(sys.modules))
    """
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"
