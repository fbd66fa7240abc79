"""The pages without a browser. With no server, their work runs at once."""

import gc
import weakref

import pandas as pd
import pytest

from smoothers import EXAMPLES
from views.data import sources
from views.pages.lessons import LESSONS
from views.sharing.links import Link, read_link
from views.shell import Shell

PAGES = ["curve", "density", "surface", "variance", "averages"]
AWKWARD = ['it\'s "x"', "<b>y</b> {0}", "$z^2$ \\n", "2020", "=group()"]


def shown(shell):
    return shell.pages[shell.store.page]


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


@pytest.mark.parametrize("page", [*PAGES, "lab"])
def test_a_link_brings_back_the_page(page):
    shell = Shell(Link(page, {"model": "yt-5", "n": 300, "seed": 4}))
    link = shell.link()
    again = Shell(read_link(link.query()))
    assert again.store.message == "" and again.link() == link


@pytest.mark.parametrize("page", PAGES)
def test_a_link_holds_nothing_of_a_visitors_own_data(page, tmp_path):
    link = Shell(Link(page), awkward_file(tmp_path)).link()
    assert link.source == {} and not any(
        name in str(link.settings.values()) for name in ["own", "<b>", "z^2", "2020", '"x']
    )


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("?v=9", "version 9"),
        ("?v=1&page=nowhere", "no page"),
        ("?v=1&example=nothing", "no example"),
        ("?v=1&model=rsw-1&n=-4", "'n' must be"),
        ('?v=1&settings={"degree":7}', "'degree' must be"),
        ('?v=1&settings={"selec', "garbled"),
    ],
)
def test_a_bad_link_gets_a_message_and_a_working_page(query, cause):
    shell = Shell(read_link(query))
    assert cause in shell.store.message and shown(shell).result is not None


@pytest.mark.parametrize("number", range(6))
def test_every_step_of_a_lesson_sets_up_its_page(number):
    shell = Shell(Link("lessons"))
    lessons = shown(shell)
    for at, step in enumerate(LESSONS[number]["steps"]):
        assert lessons.play(number, at) == [] and shell.store.page == step["page"]
        if step["page"] != "lab":
            page = shown(shell)
            assert page.result is not None
            assert step.get("tab", "How it was chosen") in ["How it was chosen", *page.diagnostics(page.result)]


def test_a_visitors_data_is_freed_when_they_leave(tmp_path):
    shell = Shell(Link("curve"), awkward_file(tmp_path))
    for page in PAGES:
        shell.open(page)
    dataset = weakref.ref(shell.store.dataset)
    shell.close()
    gc.collect()
    assert dataset() is None
