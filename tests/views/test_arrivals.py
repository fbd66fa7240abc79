"""A real server, and a visitor whose page takes as long to build as the test likes."""

import http.client
import json
import re
from threading import Event
from urllib.parse import urlparse

import pandas as pd
import pytest

import smoothers as sm
from views.serving import arrivals


@pytest.fixture
def ask():
    dashboard = sm.explore(pd.DataFrame({"x": range(30), "y": [0, 1, 3] * 10}), show=False, block=False)
    url, connections = urlparse(dashboard.url), []

    def get(path=""):
        connections.append(connection := http.client.HTTPConnection(url.netloc, timeout=120))
        connection.request("GET", url.path + path)
        return connection.getresponse()

    yield get
    for connection in connections:
        connection.close()
    dashboard.stop()


def test_scripts_come_and_others_are_answered_while_a_page_is_built(ask, monkeypatch):
    may_build, create_app, built = Event(), arrivals.create_app, []

    def slowly(served):
        may_build.wait(120)
        built.append(create_app(served))
        return built[0]

    monkeypatch.setattr(arrivals, "create_app", slowly)
    try:
        response = ask("?page=lessons")
        early = response.read1().decode()
        imported = json.loads(re.search(r'url = (".*?")', early)[1])
        assert "bokeh.min.js" in early and ask(imported.removeprefix("./")).read() and not built
    finally:
        may_build.set()
    page = early + response.read().decode()
    scripts = re.findall(r'<script type="text/javascript" src="(.*?)"', page)
    assert "embed_items" in page and page.count("<!DOCTYPE") == page.count("esms-options") == 1
    assert "bokeh-mathjax" in early and not any("bokeh-mathjax" in script for script in scripts)
    assert len(scripts) == len(set(scripts)) == early.count(" src=")
    assert [model.esm for model, _ in built[0]._models.values()] == [imported]
