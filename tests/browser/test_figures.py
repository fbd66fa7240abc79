"""Surfaces that turn, the pointer's probe, and files for print."""

import xml.etree.ElementTree as ET

import numpy as np
import pytest
from playwright.sync_api import expect

# Where a point of the named chart is in the window.
_ON_SCREEN = """([name, x, y]) => {
    const view = [...Bokeh.index.query((each) => each.model.name === name && each.frame)].pop()
    const {left, top} = view.el.getBoundingClientRect()
    return [left + view.frame.x_scale.compute(x), top + view.frame.y_scale.compute(y)]
}"""
_EYES = """(boxes) => boxes.map((box) => box._fullLayout?.scene._scene?.getCamera().eye)
    .filter(Boolean).map((eye) => Object.values(eye))"""


def test_surfaces_load_when_first_shown_and_keep_their_angle(visitor):
    page, fetched = visitor.page, []
    page.on("request", lambda request: fetched.append(request.url))
    visitor.open("variance").sees("A level line is an even error.")
    assert not any("plotly" in url for url in fetched)

    visitor.click("3-D")
    boxes = page.locator(".surfaces > div")
    expect(boxes.locator(".gl-container canvas")).to_have_count(4)
    assert sum("plotly" in url for url in fetched) == 1
    visitor.sees("The bandwidth, in theory")

    def eyes():
        return visitor.until(lambda: len(found := boxes.evaluate_all(_EYES)) == 4 and found)

    first, box = eyes()[0], boxes.first.bounding_box()
    page.mouse.move(box["x"] + 200, box["y"] + 150)
    page.mouse.down()
    page.mouse.move(box["x"] + 300, box["y"] + 170, steps=3)
    page.mouse.up()
    visitor.until(lambda: not np.allclose(eyes()[3], first, atol=0.1))
    turned, heights = eyes()[3], "(box) => box.data?.[0].z[20]"

    before = boxes.first.evaluate(heights)
    visitor.choose("Show", "The bandwidth up")
    visitor.until(lambda: boxes.first.evaluate(heights) != before)
    np.testing.assert_allclose(eyes(), [turned] * 4, atol=0.01)


def test_a_surface_with_a_ragged_edge_turns_beside_its_bandwidths(visitor):
    visitor.open("surface", example="fiji_quakes").click("3-D")
    boxes = visitor.page.locator(".surfaces > div")
    expect(boxes).to_have_count(3)
    # Without a graphics card each takes many seconds to draw, so only the first is waited for.
    expect(boxes.first.locator(".gtitle")).to_have_text("The fit")


def test_the_probe_s_kernel_changes_shape_at_the_bound(visitor):
    visitor.open("density", example="coal_disasters").toggle("Probe")
    visitor.until(lambda: visitor.source("density-kernel") is not None)

    def kernel_at(x):
        def drawn():
            visitor.page.mouse.move(*visitor.page.evaluate(_ON_SCREEN, ["density", x, 0.004]), steps=2)
            return any(abs(spot - x) < 10 for spot in visitor.source("density-spot")["x"])

        visitor.until(drawn)
        return (np.array(visitor.source("density-kernel")[field]) for field in "xy")

    x, inside = kernel_at(600)
    assert inside.min() >= 0 and np.average(x, weights=inside) == pytest.approx(600, abs=10)
    x, at_bound = kernel_at(1)
    assert x.min() >= 0 and at_bound.min() < 0 and at_bound.max() > 2 * inside.max()


def test_the_share_dialog_prints_the_figure_under_new_labels(visitor):
    visitor.open("curve", example="motorcycle").click("Share")
    labels = {"Title": "From $5 to $10", "Horizontal axis": "Time <b>in</b> ms", "Vertical axis": "$$g$$"}
    for field, words in labels.items():
        visitor.type(field, words)
    texts = {each.text for each in ET.parse(visitor.download("Plot as SVG")).iter("{http://www.w3.org/2000/svg}text")}
    assert set(labels.values()) <= texts and "time_ms" not in texts
    assert visitor.download("Plot as PDF").read_bytes().startswith(b"%PDF")
    assert "<h2>Methods</h2>" in visitor.download("Report as HTML").read_text(encoding="utf-8")
