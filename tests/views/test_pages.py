"""The pages without a browser. With no server, their work runs at once."""

import gc
import weakref

import numpy as np
import pandas as pd
import pytest

from smoothers import EXAMPLES
from smoothers.findings import surface_headline
from tests.views.pages import PAGES, move, shown
from views.data import sources
from views.sharing.links import Link
from views.shell import Shell

AWKWARD = ['it\'s "x"', "<b>y</b> {0}", "$z^2$ \\n", "2020", "=group()"]


def awkward_file(folder):
    data = sources.example("fiji_quakes").frame.iloc[:300, :4].set_axis(AWKWARD[:4], axis=1)
    data[AWKWARD[4]] = ["a'", "<i>"] * 150
    data.to_csv(path := folder / "my 'own' table.csv", index=False)
    return path


@pytest.mark.parametrize("example", EXAMPLES)
@pytest.mark.parametrize("page", PAGES)
def test_every_page_shows_every_example_or_says_what_it_needs(page, example):
    view = shown(Shell(Link(page, {"example": example})))
    if view.result is None:
        assert "needs" in view._sentence.object and len(sources.example(example).columns.smoothable) < 3
        return
    assert "nan" not in view.result.sentence
    view.extras(view.result)
    for make in view.diagnostics(view.result).values():
        make(view.result)


@pytest.mark.parametrize(
    ("page", "settings"),
    [
        ("curve", {"selector": {"name": "dpi", "blocks": 2}, "kernel": "biweight", "split": AWKWARD[4]}),
        ("curve", {"x": AWKWARD[2], "y": "2020", "log": [AWKWARD[2]], "selector": "manual", "h": 0.1, "degree": 2}),
        ("density", {"x": AWKWARD[2], "bounds": "given", "lower": 0, "selector": {"name": "cheng", "delta": 0}}),
        ("surface", {"selector": {"name": "multi-pi", "blocks": [2, 1]}}),
        ("variance", {"selector": {"name": "vs", "constant_eta": True}}),
        ("averages", {"selector": {"name": "m-bootstrap", "m": 30}}),
        ("averages", {"estimand": "average-derivative", "selector": "plug-in"}),
        ("averages", {"estimand": "average-density"}),
    ],
)
def test_the_python_snippet_gives_the_same_numbers(page, settings, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shell = Shell(Link(page), awkward_file(tmp_path))
    assert shell.open(page, None, settings) == []
    result, names = shown(shell).result, {}
    exec(result.code(), names)
    pd.testing.assert_frame_equal(names["estimate"], result.frame())


def test_a_large_surface_is_sketched_during_a_drag_and_then_drawn_in_full():
    shell = Shell(Link("surface", {"model": "yt-1", "n": 2000}))
    shell.store.in_browser, page = True, shown(shell)
    move(page.h.parts[0], 0.3)
    fit, sketched = page.result.fit, page.canvas.figure.mark("surface-slice-0").data
    assert page.result.rough and np.isnan(sketched["lower"]).all() and fit.bandwidth.h[0] == pytest.approx(0.3)
    page._settle(page._changes)
    full = page.canvas.figure.mark("surface-slice-0").data
    assert not page.result.rough and page.result.sentence.startswith(surface_headline(fit))
    np.testing.assert_array_equal(full["y"], sketched["y"])
    assert np.nanmin(full["y"] - full["lower"]) > 0


def test_a_narrow_interval_has_two_different_ends():
    result = shown(Shell(Link("averages", {"model": "partially-linear", "n": 500, "noise": 0.01}))).result
    lower, upper = map(float, result.table()["95 % interval"].iloc[0].split(" to "))
    assert lower < result.table()["Estimate"].iloc[0] < upper


def test_a_visitors_data_is_freed_when_they_leave(tmp_path):
    shell = Shell(Link("curve"), awkward_file(tmp_path))
    for page in PAGES:
        shell.open(page)
    dataset = weakref.ref(shell.store.dataset)
    shell.close()
    gc.collect()
    assert dataset() is None
