"""The dashboard on a table in memory, served from a thread of the caller's process."""

import asyncio
import html
import keyword
import secrets
import sys
import webbrowser
from concurrent.futures import Future
from contextlib import suppress
from threading import Thread
from typing import Any

import pandas as pd

import smoothers as sm

from ..data.datasets import Dataset
from ..data.own import Original, Own
from . import addresses, server

_HOST = "127.0.0.1"
_HEIGHT = 760  # Pixels, in a notebook.


class Dashboard:
    """A running dashboard.

    Attributes:
        url: Where to open it. Its path is a secret, which keeps out the machine's other users.
    """

    def __init__(self, served: Own, port: int) -> None:
        sockets, prefix = server.listen(_HOST, port), f"/{secrets.token_urlsafe(16)}"
        port = sockets[0].getsockname()[1]
        self.url = addresses.own_urls(_HOST, port, prefix)[0]
        self._stopping, started = Future[None](), Future[None]()

        async def run() -> None:
            try:
                running = server.start(sockets, served, addresses.allowed_origins(_HOST, port, ()), prefix)
            except Exception as error:
                started.set_exception(error)
                return
            started.set_result(None)
            await asyncio.wrap_future(self._stopping)
            running.stop()

        self._thread = Thread(target=asyncio.run, args=(run(),), name="smoothers-dashboard", daemon=True)
        self._thread.start()
        started.result()

    def stop(self) -> None:
        """Stop serving, and free the port."""
        if not self._stopping.done():
            self._stopping.set_result(None)
        self._thread.join()

    def wait(self) -> None:
        """Serve until Ctrl+C."""
        with suppress(KeyboardInterrupt):
            while self._thread.is_alive():
                self._thread.join(0.5)  # On Windows an endless wait cannot be interrupted.
        self.stop()

    def __repr__(self) -> str:
        return f"Smoothers is at {self.url}"

    def frame(self) -> str:
        """HTML that embeds it."""
        url = html.escape(self.url)
        return (
            f'<iframe src="{url}" title="Smoothers" allow="clipboard-write" '
            f'style="width: 100%; height: {_HEIGHT}px; border: 0"></iframe>'
            f'<p><a href="{url}" target="_blank">Open in a tab of its own</a></p>'
        )


def explore(frame: Any, *, name: str, port: int, show: bool, block: bool | None) -> Dashboard:
    """See `smoothers.explore`."""
    variable = name if name.isidentifier() and not keyword.iskeyword(name) else "data"
    loader = "# Put your table in `data`." if variable == "data" else f"data = {variable}"
    dataset = Dataset(name, _own_copy(frame), loader=loader).prepare()
    dashboard = Dashboard(Own(Original(name, b""), dataset), port)
    ipython = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if hasattr(ipython, "kernel"):
        from IPython.display import display

        display({"text/html": dashboard.frame(), "text/plain": repr(dashboard)}, raw=True)
    else:
        print(dashboard, flush=True)
        if show:
            webbrowser.open(dashboard.url)
    interactive = ipython is not None or hasattr(sys, "ps1") or bool(sys.flags.interactive)
    if not interactive if block is None else block:
        dashboard.wait()
    return dashboard


def _own_copy(given: Any) -> pd.DataFrame:
    """With columns that are named by distinct strings, as a file's are."""
    frame = sm.as_pandas(given)
    frame = frame.to_frame() if isinstance(frame, pd.Series) else frame
    if not isinstance(frame, pd.DataFrame):
        raise sm.DataError(f"explore takes a table, not a {type(given).__name__}. For a file, use sm.read_table first.")
    if frame.empty:
        raise sm.DataError("The table is empty.")
    informative = any(frame.index.names) or isinstance(frame.index, pd.DatetimeIndex | pd.PeriodIndex)
    repeated = set(frame.index.names) <= set(frame.columns)
    frame = frame.reset_index(drop=repeated or not informative, allow_duplicates=True).copy()
    frame.columns = [" ".join(map(str, n)).strip() if isinstance(n, tuple) else str(n) for n in frame.columns]
    if twice := list(frame.columns[frame.columns.duplicated()]):
        raise sm.DataError(f"The table has more than one column called '{twice[0]}'. Rename one.")
    return frame
