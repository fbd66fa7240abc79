"""Patterns that are kept on disk, against those that HoloViews has just rendered."""

import json
import re

import pytest
from bokeh.core.json_encoder import serialize_json
from bokeh.core.serialization import Serializer

import smoothers as sm
from smoothers import plots
from smoothers.plots import patterns

AIR = sm.load_example("air_quality")
FIGURES = {
    "curve": lambda: plots.curve(sm.fit_regression(AIR.temperature_f, AIR.ozone_ppb, 4), bandwidth=True),
    "dates": lambda: plots.curve(sm.fit_regression(AIR.index.to_numpy("datetime64[D]"), AIR.wind_mph, 9)),
    "map": lambda: plots.surface(sm.fit_regression(AIR[["temperature_f", "wind_mph"]], AIR.ozone_ppb, [4, 2])),
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(patterns, "_folder", None)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    return tmp_path / "plots"


@pytest.fixture
def renderings(monkeypatch):
    seen, render = [], patterns._rendered
    monkeypatch.setattr(patterns, "_rendered", lambda outline: seen.append(outline) or render(outline))
    return seen


def sent_by_a_new_process(figure):
    """What a browser would get, with the models numbered in their order."""
    patterns.pattern_for.cache_clear()
    text, numbers = serialize_json(Serializer(deferred=False).encode(plots.Live(figure).layout)), {}
    return json.loads(re.sub(r'"id":"(.*?)"', lambda id: f'"id":{numbers.setdefault(id[1], len(numbers))}', text))


@pytest.mark.parametrize("name", FIGURES)
def test_a_kept_pattern_gives_the_same_plot_without_holoviews(name, renderings):
    figure = FIGURES[name]()
    plots.keep_on_disk()
    fresh = sent_by_a_new_process(figure)
    assert len(renderings) == len(figure.charts)
    assert sent_by_a_new_process(figure) == fresh and len(renderings) == len(figure.charts)


@pytest.mark.parametrize("trouble", ["damaged", "another version", "no room"])
def test_a_file_that_will_not_do_is_rendered_again(trouble, folder, renderings, monkeypatch):
    figure = FIGURES["dates"]()
    plots.keep_on_disk()
    fresh = sent_by_a_new_process(figure)
    (file,) = folder.iterdir()
    if trouble == "damaged":
        file.write_bytes(file.read_bytes()[:500])
    elif trouble == "another version":
        monkeypatch.setattr(patterns, "_renderer", lambda: "another")
    else:
        monkeypatch.setattr(patterns, "_folder", file / "plots")
    assert sent_by_a_new_process(figure) == fresh and len(renderings) == 2


def test_a_users_own_process_keeps_nothing(folder):
    assert sent_by_a_new_process(FIGURES["dates"]()) and not folder.exists()
