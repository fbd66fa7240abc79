"""Compiling the other pages' loops in the background, so that no first click waits for the compiler."""

import logging
import os
import subprocess
import sys
from pathlib import Path
from threading import Lock, Thread, main_thread

from numba.core import event

import smoothers as sm

VARIABLE = "SMOOTHERS_WARM_UP"  # "0" turns this off.
_STARTED = Lock()
_LARGE = 50_000  # Rows, enough for every page to take its path for large samples.
_SAMPLES = (("curve", "rsw-2"), ("density", "exponential"), ("surface", "yt-1"), ("averages", "partially-linear"))
_FEW_REPLICATIONS = 10  # Enough to rank the selectors.
_LOG = logging.getLogger("smoothers")


class _Compiles(event.Listener):
    """Code that comes from the cache raises no such event."""

    seen = False

    def on_start(self, _: event.Event) -> None:
        self.seen = True

    def on_end(self, _: event.Event) -> None:
        pass


_COMPILES = _Compiles()
event.register("numba:compile", _COMPILES)


def start() -> None:
    """Once in each process."""
    if os.environ.get(VARIABLE) != "0" and _STARTED.acquire(blocking=False):
        Thread(target=_warm_up, name="smoothers-warm-up", daemon=True).start()


def start_first_plot() -> None:
    """Load what the first page needs while the browser is still starting."""
    if os.environ.get(VARIABLE) != "0":
        Thread(target=_load_first_plot, name="smoothers-first-plot", daemon=True).start()


def _load_first_plot() -> None:
    data = sm.load_example("motorcycle")
    sm.fit_regression(data.time_ms, data.acceleration_g).to_frame()


def _warm_up() -> None:
    _load_first_plot()
    sm.plots.warm_up()
    if _COMPILES.seen:  # The compiler holds the GIL, so another process fills the cache, and this one only loads it.
        home = os.pathsep.join(filter(None, [str(Path(__file__).parents[2]), os.environ.get("PYTHONPATH")]))
        command, env = [sys.executable, "-P", "-m", __name__], os.environ | {"PYTHONPATH": home}
        with subprocess.Popen(command, env=env, stdin=subprocess.PIPE, stderr=subprocess.DEVNULL) as compiler:
            compiler.wait()
    try:
        visit_every_page()
    except Exception as error:
        if main_thread().is_alive():  # At exit, thread pools refuse work.
            _LOG.error("Warming up failed", exc_info=error)
    else:
        print("Every page is ready.", flush=True)


def visit_every_page() -> None:
    """Do what visitors would, with no browser: the main plots first, since they are asked for first."""
    from bokeh.document import Document
    from panel.io.state import set_curdoc

    from ..data.own import read_served
    from ..sharing.links import Link
    from ..shell import LANDING, PAGES, Shell

    with set_curdoc(Document()):  # Otherwise Panel would lend this thread the document of whoever is being served.
        shell = Shell(Link())
        for key in PAGES:
            shell.open(key)
        Shell(Link(LANDING), read_served(sm.example_path("penguins"))).close()
        for page in shell.pages.values():
            _open_every_tab(page)
        for name, example in sm.EXAMPLES.items():
            for key in example["pages"]:
                shell.open(key, {"example": name})
        for key, model in _SAMPLES:
            shell.open(key, {"model": model, "n": _LARGE})
        _open_every_tab(shell.pages["density"])  # They summarise a large sample more finely than its plot does.
        shell.close()
    _run_a_study()


def _open_every_tab(page: object) -> None:
    from ..pages.base import AnalysisPage

    if isinstance(page, AnalysisPage) and page.result is not None:
        page.extras(page.result)
        for make in page.diagnostics(page.result).values():
            make(page.result)


def _run_a_study() -> None:
    """The Lab starts none without a browser."""
    from ..pages.lab.pictures import pictures_of
    from ..pages.lab.summary import report

    study = sm.run_study("rsw-2", ["rot", "dpi", "ste"], replications=_FEW_REPLICATIONS)
    report(study, finished=True)
    for picture in pictures_of(study).values():
        sm.plots.prepare(picture.draw(study))


def _end_with_server() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(0)


if __name__ == "__main__":
    if hasattr(os, "nice"):
        os.nice(10)
    Thread(target=_end_with_server, daemon=True).start()
    visit_every_page()
