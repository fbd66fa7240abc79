"""The server's parts that need no browser."""

import gc
import os
import socket
import subprocess
import sys
from threading import Lock
from types import SimpleNamespace

import pandas as pd
import psutil
import pyarrow as pa
import pytest

import smoothers as sm
from views.cli import main
from views.data.own import Original, Own, read_served, simulated
from views.data.upload import Transfer
from views.serving import addresses, lockers, memory, shares, warming
from views.session.tab import Slip
from views.sharing.links import Link
from views.shell import Shell

ROWS = ("x,y\n" + "".join(f"{row},{row % 7}\n" for row in range(5000))).encode()


@pytest.fixture
def budget(monkeypatch):
    monkeypatch.setattr(memory, "budget", memory.Budget(10**6))
    return memory.budget


def test_listening_everywhere_names_addresses_that_it_accepts(monkeypatch):
    cards = {"lo": "127.0.0.1", "wifi": "192.0.2.7", "unplugged": "192.0.2.8", "unset": "169.254.0.3"}
    found = {name: [SimpleNamespace(family=socket.AF_INET, address=address)] for name, address in cards.items()}
    monkeypatch.setattr(psutil, "net_if_addrs", lambda: found)
    monkeypatch.setattr(psutil, "net_if_stats", lambda: {n: SimpleNamespace(isup=n != "unplugged") for n in cards})
    monkeypatch.setattr(socket, "gethostname", lambda: "Laptop")
    assert addresses.own_urls("0.0.0.0", 5006) == ["http://127.0.0.1:5006/", "http://192.0.2.7:5006/"]
    hosts = ["127.0.0.1", "192.0.2.7", "[::1]", "laptop.local", "laptop", "localhost"]
    assert addresses.allowed_origins("0.0.0.0", 5006, []) == [f"{host}:5006" for host in hosts]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--origin", "host:port"], "--origin must be"),
        (["--origin", "ftp://host"], "--origin must be"),
        (["--processes", "0"], "at least 1"),
        (["--memory", "0"], "at least 1"),
        (["--port", "70000"], "from 0 to 65535"),
        (["--port", "0", "missing.csv"], "'missing.csv' could not be opened"),
        (["--port", "0", "--lessons", "missing"], "no lessons in 'missing'"),
    ],
)
def test_a_bad_flag_gets_one_sentence(arguments, words, capsys, budget):
    assert main(["serve", "--no-browser", *arguments]) == 1
    assert words in capsys.readouterr().err


def test_a_port_that_is_taken_is_refused(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert main(["serve", "--no-browser", "--port", str(taken.getsockname()[1])]) == 1
    assert "Choose another port" in capsys.readouterr().err


@pytest.mark.parametrize(("cores", "processes", "threads"), [(8, 1, [7]), (8, 4, [2, 2, 2, 1]), (2, 3, [1, 1, 1])])
def test_processes_divide_the_cores_for_studies(monkeypatch, cores, processes, threads):
    monkeypatch.setattr(shares, "cores", lambda: cores)
    monkeypatch.setattr(shares, "processes", processes)
    for index, expected in enumerate(threads):
        monkeypatch.setattr(shares, "index", index)
        assert shares.study_threads() == expected


def test_tables_are_refused_when_memory_is_full_and_taken_again_when_it_is_freed(budget):
    held = []
    with pytest.raises(sm.DataError, match="of the 1 MB for visitors' data"):
        for _ in range(10):
            held.append(Own.read(Original("a.csv", ROWS)))
    assert held and sum(own.size for own in held) <= budget.limit
    with pytest.raises(sm.DataError, match="This sample needs"):
        simulated(model="rsw-1", n=20_000)
    held.clear()
    gc.collect()
    assert budget.has_room(budget.limit)


def test_an_abandoned_upload_makes_way(budget):
    locker = lockers.Locker()
    locker.tables = [Own.read(Original("a.csv", ROWS))]
    locker.leave()
    assert not budget.has_room(900_000)
    Transfer("ticket", "b.csv", 180_000).end()
    assert lockers.claim(locker.key) == []


def test_only_its_key_opens_a_locker(budget):
    locker = lockers.Locker()
    locker.tables = [own := Own.read(Original("a.csv", ROWS))]
    assert lockers.claim(lockers.Locker().key) == lockers.claim("") == lockers.claim(locker.key[:-1]) == []
    assert [each.dataset.frame is own.dataset.frame for each in lockers.claim(locker.key)] == [True]
    locker.leave()
    assert lockers.claim(locker.key) == []


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot fork.")
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_the_limit_holds_over_all_processes():
    budget = memory.Budget(100, processes=2)
    if (child := os.fork()) == 0:
        shares.index = 1
        budget.charge(budget, 60, "This")
        os._exit(0)
    os.waitpid(child, 0)
    assert budget.has_room(40) and not budget.has_room(41)


def test_a_sweep_hands_back_what_arrow_keeps(monkeypatch):
    released = []
    monkeypatch.setattr(pa, "default_memory_pool", lambda: SimpleNamespace(release_unused=lambda: released.append(1)))
    memory.sweep()
    assert released


def test_a_sweep_waits_until_nobody_is_dragging(monkeypatch):
    order = []
    monkeypatch.setattr(memory.turns, "give_way", lambda *_: order.append("lull"))
    monkeypatch.setattr(memory, "sweep", lambda: order.append("sweep"))
    monkeypatch.setattr(memory, "_PENDING", Lock())
    monkeypatch.setattr(memory, "Timer", lambda _, action: SimpleNamespace(start=action))
    memory.sweep_soon()
    assert order[-2:] == ["lull", "sweep"]


def test_the_warm_up_starts_when_a_page_settles_before_its_tab_says_hello(monkeypatch):
    started = []
    monkeypatch.setattr(warming, "start", lambda: started.append(True))
    shell = Shell(Link("curve"))
    shell.store.param.trigger("settled")
    assert not started
    shell.store.in_browser = True
    shell.store.param.trigger("settled")
    assert started


def test_visitors_share_the_served_rows_and_nothing_else():
    served = read_served(sm.example_path("penguins"))
    one, other = (Shell(Link("curve"), served) for _ in range(2))
    before = served.dataset.frame.copy()
    assert one.open("curve", None, {"split": "species"}) == []
    assert one.store.dataset.frame is other.store.dataset.frame
    assert other.store.dataset.scope["split"] is None and not served.dataset.scope
    pd.testing.assert_frame_equal(served.dataset.frame, before)


@pytest.mark.parametrize("stored", [None, "", "[]", '[2, {"ticket": "", "name": "", "options": {}}]', "[1, 5]"])
def test_a_slip_that_makes_no_sense_is_ignored(stored):
    assert Slip.read(stored) is None


@pytest.mark.parametrize(
    ("given", "words"),
    [("data.csv", "not a str"), (pd.DataFrame(), "empty"), (pd.DataFrame([[1, 2]], columns=[1, "1"]), "called '1'")],
)
def test_explore_refuses_what_is_no_table(given, words):
    with pytest.raises(sm.DataError, match=words):
        sm.explore(given, show=False, block=False)


def test_after_warming_up_no_page_needs_more_compiled_code():
    """In a process of its own, where nothing else has loaded any."""
    code = """
import gc, sys
from numba.core.dispatcher import Dispatcher
from views.serving.warming import visit_every_page
from views.sharing.links import Link
from views.shell import PAGES, Shell

def loaded():
    return {(it.__name__, each) for it in gc.get_objects() if type(it).__base__ is Dispatcher for each in it.signatures}

visit_every_page()
before = loaded()
for source in ({"example": "air_quality"}, {"model": "yt-2", "n": 3000}):
    shell = Shell(Link("curve", source))
    for page in PAGES:
        shell.open(page)
page = Shell(Link("density", {"model": "exponential", "n": 100_000})).store.shown
page.extras(page.result)
assert "scipy.stats" in sys.modules  # The Lab's ranking takes most of a second to import it.
assert before and loaded() == before, loaded() - before
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
