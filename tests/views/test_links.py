"""Links of both versions."""

import json
from pathlib import Path
from urllib.parse import parse_qs, unquote

import numpy as np
import pandas as pd
import pytest

from tests.views.pages import PAGES, every_kind, opened, shown
from views.sharing.links import Link, read_link
from views.shell import Shell

# As the first release wrote them, each with the bandwidth and the number of rows that it then showed.
VERSION_1 = json.loads((Path(__file__).parents[1] / "reference" / "links_version_1.json").read_text())


@pytest.mark.parametrize("old", VERSION_1, ids=range(len(VERSION_1)))
def test_a_version_1_link_opens_whole(old):
    shell = Shell(read_link(old["query"]))
    page, stored = shown(shell), json.loads(parse_qs(old["query"])["settings"][0])
    assert shell.store.message == "" and page.result.fit.n == old["n"]
    np.testing.assert_allclose(np.ravel(page.result.fit.bandwidth.h), old["h"], rtol=1e-6)
    held = page.form.values() | shell.store.scope.values()
    for name in stored.keys() - {"h", "lower", "upper", "selector"}:
        assert held[name] == stored[name], name
    assert stored["selector"].items() <= held["selector"].items()
    again = Shell(read_link(shell.link().query()))
    assert "v=2" in shell.link().query() and shown(again).result.analysis == page.result.analysis


@pytest.mark.parametrize("page", [*PAGES, "lab"])
def test_a_link_brings_back_the_page(page):
    link = Shell(Link(page, {"model": "yt-5", "n": 300, "seed": 4})).link()
    again = Shell(read_link(link.query()))
    assert again.store.message == "" and again.link() == link


@pytest.mark.parametrize("page", PAGES)
def test_a_link_to_a_visitors_own_table_carries_the_settings_but_none_of_their_text(page, tmp_path):
    table = every_kind().rename(columns=lambda name: f"secret {name}")
    shell = opened(page, table, tmp_path, "secret.csv")
    filters = [{"column": "secret day", "lower": "2024-02"}, {"column": "secret region", "values": ["west", "south"]}]
    settings = {"filters": filters, "weights": "secret stars", "split": "secret answer"}
    assert shell.open(page, None, settings) == []
    result, query = shown(shell).result, shell.link().query()
    assert len(result.analysis.filters) == 2 and result.analysis.weights == "secret stars"
    assert not any(word in unquote(query) for word in ("secret", "west", "south"))
    again = Shell(read_link(query), tmp_path / "secret.csv")
    assert again.store.message == "" and shown(again).result.analysis == result.analysis
    pd.testing.assert_frame_equal(shown(again).result.frame(), result.frame())


def test_the_settings_of_one_table_are_not_put_on_another(tmp_path):
    shell = opened("curve", every_kind(), tmp_path)
    shell.open("curve", None, {"weights": "stars", "kernel": "biweight"})
    every_kind().iloc[:, ::-1].to_csv(other := tmp_path / "other.csv", index=False)
    again = Shell(read_link(shell.link().query()), other)
    analysis = shown(again).result.analysis
    assert (analysis.weights, analysis.kernel) == (None, "biweight") and "same file" in again.store.message


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("?v=9", "version 9"),
        ("?v=1&page=nowhere", "no page"),
        ("?v=1&example=nothing", "no example"),
        ("?v=1&model=rsw-1&n=-4", "'n' must be"),
        ('?v=1&settings={"degree":7}', "'degree' must be"),
        ('?v=1&settings={"selec', "garbled"),
        ('?v=2&settings={"filters":[{"column":"nothing","lower":1}]}', "'filters' must be"),
        ('?v=2&settings={"filters":7}', "'filters' must be"),
        ('?v=2&settings={"weights":"acceleration_g"}', "'weights' must be"),
        ('?v=2&settings={"read_at":"noon"}', "'read_at' must be"),
        ('?v=2&settings={"period":{}}', "'period' must be"),
        ('?v=2&settings={"difference":[0,9]}', "'difference' must be"),
    ],
)
def test_a_bad_link_gets_a_message_and_a_working_page(query, cause):
    shell = Shell(read_link(query))
    assert cause in shell.store.message and shown(shell).result is not None
