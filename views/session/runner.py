"""Slow work off the event loop, with results delivered in order."""

import asyncio
import logging
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import partial
from typing import Any

import panel as pn
from bokeh.document import Document
from panel.io.state import set_curdoc

from smoothers import DataError

from . import turns

_POOL = ThreadPoolExecutor(16, thread_name_prefix="smoothers")
_SLOW = 0.4  # Seconds after which a job shows progress, and no longer holds up a newer one.
_ARRIVING = 1.5  # Seconds that a page being built off the loop waits, so that it can come with its plot.
_LOG = logging.getLogger("smoothers")


def in_words(error: BaseException) -> str:
    """What to tell the visitor. An error that is not about their data is a fault of ours, and goes to the log."""
    if isinstance(error, DataError):
        return str(error)
    if isinstance(error, MemoryError):
        return "The server ran out of memory for this. Try fewer rows or columns."
    _LOG.error("Unexpected error", exc_info=error)
    return f"Something went wrong here ({type(error).__name__}). Try other settings; the server's log has the details."


def on_loop(document: Document, action: Callable[[], None], delay: float = 0) -> None:
    """Run ``action`` on a visitor's event loop, sending its changes as one message.

    Any thread may call this. If the visitor has left, nothing happens.
    """

    def act() -> None:
        with pn.io.hold(document):
            action()

    def run() -> None:
        with set_curdoc(document):
            # Panel drops changes made after a browser has fetched the page, until it reports the page ready.
            if not pn.state.loaded and document.session_context.session.connection_count:
                pn.state.onload(act)
            else:
                act()

    def schedule() -> None:
        if document.session_context is not None:
            if delay:
                document.add_timeout_callback(run, round(1000 * delay))
            else:
                document.add_next_tick_callback(run)

    # A callback added from another thread can be lost, if the loop is releasing the document's held events just then.
    if (context := getattr(document, "session_context", None)) is not None:
        context.server_context.application_context.io_loop.add_callback(schedule)


def _on_a_loop() -> bool:
    try:
        return asyncio.get_running_loop().is_running()
    except RuntimeError:
        return False


class Runner:
    """One line of work, of which only the latest request matters.

    Requests that arrive while a job runs collapse into one, so a dragged slider redraws as fast as it can and never
    builds a queue. A result is dropped if a newer one has been delivered, or if `cancel` came after its request.
    """

    def __init__(self, fail: Callable[[str], None], busy: Callable[[bool], None] = lambda _: None) -> None:
        self._document = pn.state.curdoc
        self._fail, self._busy = fail, busy
        self._requested = self._delivered = 0
        self._running: dict[int, float] = {}
        self._waiting: tuple[int, Callable[[], Any], Callable[[Any], None]] | None = None
        self._watching = False

    @property
    def idle(self) -> bool:
        return self._delivered == self._requested

    def submit(
        self, job: Callable[[], Any], deliver: Callable[[Any], None], *, patience: float = 0, urgent: bool = True
    ) -> None:
        """Run ``job`` in a thread, then ``deliver`` its result on the loop.

        With ``patience``, wait up to that many seconds for it, so that a quick result is part of the same message.
        A job that is not ``urgent`` lets every visitor's urgent ones go first.
        """
        self._requested += 1
        self._waiting = (self._requested, partial(self._in_turn, self._requested, job, urgent), deliver)
        self._start(patience)

    def cancel(self) -> None:
        """Forget every request so far."""
        self._delivered, self._waiting = self._requested, None
        self._busy(False)

    def _in_turn(self, number: int, job: Callable[[], Any], urgent: bool) -> Any:
        with turns.urgent() if urgent else turns.unhurried():
            return job() if number > self._delivered else None  # It may have been cancelled while it waited.

    def _start(self, patience: float = 0) -> None:
        current = [since for number, since in self._running.items() if number > self._delivered]
        blocked = len(self._running) >= 3 or any(time.monotonic() - since < _SLOW for since in current)
        if self._waiting is not None and not blocked:
            (number, job, deliver), self._waiting = self._waiting, None
            self._running[number] = time.monotonic()
            future = _POOL.submit(job)
            served = self._document is not None and self._document.session_context is not None
            if patience and served and not _on_a_loop():
                patience = _ARRIVING
            if wait([future], patience if served else None).done:
                self._finish(number, deliver, future)
            else:
                future.add_done_callback(
                    lambda _: on_loop(self._document, partial(self._finish, number, deliver, future))
                )
        if not self.idle and not self._watching:
            self._watching = True
            on_loop(self._document, self._check, _SLOW)

    def _check(self) -> None:
        self._watching = False
        if not self.idle and any(time.monotonic() - since >= 0.9 * _SLOW for since in self._running.values()):
            self._busy(True)
        self._start()

    def _finish(self, number: int, deliver: Callable[[Any], None], future: Future[Any]) -> None:
        del self._running[number]
        if number > self._delivered:
            self._delivered = number
            if self.idle:
                self._busy(False)
            try:
                deliver(future.result())
            except Exception as error:
                self._fail(in_words(error))
        self._start()
