"""Where a tab's uploads wait in memory while it reloads or reconnects.

Only that tab knows its locker's key, which travels over its own socket and is never part of an address.
"""

import os
import secrets
from contextlib import suppress
from multiprocessing import AuthenticationError
from multiprocessing.connection import Client, Listener
from threading import Thread, Timer

from ..data.own import Original, Own
from . import memory, shares

_GRACE = 60  # Seconds for which a closed session's uploads are kept.
_LOCKERS: dict[str, "Locker"] = {}
_HATCHES: list[Listener] = []  # One for each process, through which the others ask for a locker's files.
_HATCH_KEY = os.urandom(32)


class Locker:
    """One session's uploads, the latest first."""

    def __init__(self) -> None:
        self.key = f"{shares.index}.{secrets.token_urlsafe(24)}"
        self.tables: list[Own] = []
        self.left = self.claimed = False
        _LOCKERS[self.key] = self

    def leave(self) -> None:
        """The session has ended."""
        self.left = True
        if self.claimed or not self.tables:
            self.empty()
        else:
            self.tables = [own.again() for own in self.tables]  # Without their results.
            memory.sweep_soon()
            timer = Timer(_GRACE, self.empty)
            timer.daemon = True
            timer.start()

    def empty(self) -> None:
        _LOCKERS.pop(self.key, None)
        self.tables = []
        memory.sweep_soon()


def claim(key: str) -> list[Own]:
    """The uploads under this key, for a new session. Those in another process are read again, so this may be slow."""
    process = key.partition(".")[0]
    if process in map(str, range(len(_HATCHES))) and int(process) != shares.index:
        with Client(_HATCHES[int(process)].address, authkey=_HATCH_KEY) as hatch:
            hatch.send(key)
            originals: list[Original] = hatch.recv()
        return [Own.read(original) for original in originals]
    return [own.again() for own in _take(key)]


def empty_abandoned() -> None:
    """Those who are here come before those who may come back."""
    for locker in list(_LOCKERS.values()):
        if locker.left:
            locker.empty()


def build_hatches(processes: int) -> None:
    """Before forking. A reload may reach any process."""
    _HATCHES.extend(Listener(family="AF_UNIX", backlog=64, authkey=_HATCH_KEY) for _ in range(processes))


def open_hatch() -> None:
    """After forking."""
    Thread(target=_answer, args=(_HATCHES[shares.index],), daemon=True).start()


def _answer(listener: Listener) -> None:
    while True:
        with suppress(OSError, EOFError, AuthenticationError), listener.accept() as hatch:
            hatch.send([own.original for own in _take(hatch.recv())])


def _take(key: str) -> list[Own]:
    """A locker that is still in use stays so: its tab may have been duplicated."""
    if (locker := _LOCKERS.get(key)) is None:
        return []
    tables, locker.claimed = list(locker.tables), True
    if locker.left:
        locker.empty()
    return tables
