"""One visit to ``smoothers serve FILE``: uploads, reloads, Back and Forward, and a line that fails."""

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import smoothers as sm
from smoothers.tables import MAX_BYTES
from tests.browser.driver import faults_in, running, smoothers_serve
from tests.browser.network import Line

pytestmark = pytest.mark.xdist_group("visits")
MEGABYTES = 60


def table(folder, name, rows=80):
    """A file whose columns are named after it."""
    x = np.linspace(0, 3, rows)
    frame = pd.DataFrame(
        {f"{name}_x": x, f"{name}_y": np.sin(2 * x) + np.random.default_rng(rows).normal(0, 0.2, rows)}
    )
    frame.to_csv(path := folder / f"{name}.csv", index=False)
    return path


@pytest.fixture(scope="module")
def line():
    yield (line := Line())
    line.close()


@pytest.fixture(scope="module")
def ours(line, tmp_path_factory):
    """It warms up as an installed one does. Its file is deleted once it has started, so no visit can read that."""
    folder = tmp_path_factory.mktemp("served")
    (scratch := folder / "scratch").mkdir()
    file, origin = table(folder, "served"), f"127.0.0.1:{line.port}"
    arguments = [str(file), "--origin", origin, "--memory", str(MEGABYTES)]
    with running(smoothers_serve, *arguments, env={"TMPDIR": str(scratch), "SMOOTHERS_WARM_UP": "1"}) as server:
        file.unlink()
        line.target, server.url = server.port, f"http://{origin}/"
        yield server
        assert faults_in(server.log()) == [], server.log()
        assert list(scratch.iterdir()) == []


@pytest.fixture
def server(ours, line):
    line.mend()
    return ours


def at_work_on(visitor, path):
    """Upload a file, and change a setting of its curve. Returns a check that this very curve is on show."""
    visitor.upload(path)
    visitor.until(lambda: path.name in visitor.chosen("Data"))
    visitor.go_to("Curve")
    visitor.choose("Bandwidth selector", "(rot)")
    visitor.until(lambda: "%22rot%22" in visitor.page.url)
    data = pd.read_csv(path)
    fit = sm.fit_regression(data.iloc[:, 0], data.iloc[:, 1], "rot")

    def check():
        visitor.sees(f"{path.stem}_y")
        visitor.plots("curve-fit-0", "y", fit.predict(fit.grid()))
        assert path.name in visitor.chosen("Data")

    check()
    return check


def test_a_reload_keeps_the_upload_and_no_other_visitor_gets_it(arrive, tmp_path):
    owner = arrive().open("curve")
    still_there = at_work_on(owner, table(tmp_path, "secret"))
    owner.page.reload()
    still_there()

    assert "secret" not in owner.page.url
    stranger = arrive()
    stranger.page.goto(owner.page.url)
    stranger.sees("never left its owner")
    stranger.sees("served_y")
    assert "secret" not in stranger.drop_down("Data").text_content()


def test_a_reload_that_finds_nothing_asks_for_the_file_by_name(visitor, tmp_path):
    still_there = at_work_on(visitor.open("curve"), path := table(tmp_path, "mine"))
    visitor.page.evaluate("sessionStorage.clear()")
    visitor.page.reload()
    visitor.sees("The server no longer has mine.csv")
    assert visitor.source("curve-fit-0") is None
    visitor.upload(path)
    still_there()


def test_back_and_forward_move_between_pages(visitor):
    visitor.open("curve", example="old_faithful").choose("Bandwidth selector", "(ste)")
    visitor.until(lambda: "%22ste%22" in visitor.page.url)
    visitor.go_to("Density")
    visitor.until(lambda: "page=density" in visitor.page.url and visitor.source("density-fit-0"))
    entries = visitor.page.evaluate("history.length")
    visitor.page.go_back()
    expect(visitor.page.get_by_role("tab", name="Curve", exact=True)).to_have_attribute("aria-selected", "true")
    assert "(ste)" in visitor.chosen("Bandwidth selector")
    visitor.page.go_forward()
    visitor.until(lambda: visitor.source("density-fit-0"))
    assert visitor.page.evaluate("history.length") == entries


@pytest.mark.parametrize("silently", [False, True], ids=["closed", "silent"])
def test_a_lost_connection_is_announced_and_mended(visitor, line, tmp_path, silently):
    still_there = at_work_on(visitor.open("curve"), table(tmp_path, "kept"))
    line.cut(silently=silently)
    visitor.sees("The server is not answering" if silently else "The connection to the server is lost")
    assert visitor.page.evaluate("document.querySelector('[data-root-id]').inert")
    line.mend()
    expect(visitor.page.locator("#connection")).to_have_count(0)
    still_there()
    visitor.choose("Data", "Old Faithful")
    visitor.sees("waiting_min")
    visitor.forgive("Failed to load resource")


def test_the_box_takes_one_file_after_another_and_the_list_keeps_the_last_five(visitor, tmp_path):
    visitor.open("curve")
    (pdf := tmp_path / "paper.pdf").write_bytes(b"%PDF-1.7\n" + bytes(range(256)) * 20)
    box = visitor.page.get_by_text("Drop a file")
    before = box.bounding_box()
    visitor.upload(pdf)
    expect(visitor.page.locator(".problem")).to_contain_text("PDF")
    assert box.bounding_box() == before and "served.csv" in visitor.chosen("Data")
    for number in range(6):
        visitor.upload(table(tmp_path, f"file{number}", 50 + number))
        visitor.sees(f"{50 + number} rows")
    listed = [option for option in visitor.drop_down("Data").locator("option").all_text_contents() if "file" in option]
    assert listed == [f"Your data: file{number}.csv" for number in (5, 4, 3, 2, 1)]
    visitor.choose("Data", "file2.csv")
    visitor.sees("52 rows")


def test_no_page_shows_the_old_result_under_a_new_files_name(visitor, tmp_path):
    visitor.open("density").sees("served_")
    visitor.go_to("Curve")
    visitor.sees("served_y")
    visitor.drop(table(tmp_path, "fresh", 60_000))
    visitor.sees("60,000 rows")
    for title in ("Density", "Curve"):
        visitor.go_to(title)
        visitor.until(lambda title=title: f"page={title.lower()}" in visitor.page.url)
        assert "served_" not in " ".join(visitor.page.locator(".sentence").all_text_contents())


@pytest.mark.parametrize(
    ("size", "words"),
    [(MAX_BYTES + 1, "larger than the limit of 200 MB"), (20_000_000, f"of the {MEGABYTES} MB for visitors' data")],
)
def test_a_file_that_cannot_be_held_is_refused_before_it_is_sent(visitor, line, tmp_path, size, words):
    with open(path := tmp_path / "huge.csv", "wb") as file:
        file.truncate(size)
    visitor.open("curve")
    before = line.sent
    visitor.upload(path)
    visitor.sees(words)
    visitor.sees("served_y")
    assert line.sent - before < 1_000_000


def test_a_bare_visit_lands_on_the_served_file_and_a_phone_sees_it(arrive):
    visitor = arrive(width=390, height=800).open()
    visitor.until(lambda: "page=overview&table=" in visitor.page.url)
    expect(visitor.page.get_by_text("Drop a file")).to_be_hidden()
    visitor.page.locator("header button").first.click()
    visitor.sees("Drop a file")
