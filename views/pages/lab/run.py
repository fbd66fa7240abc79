"""A study that runs in the background."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from threading import Event, Thread

from smoothers.studies import Plan, Study, advance

from ...serving.shares import study_threads
from ...session.runner import in_words
from ...session.turns import give_way

# Every visitor's studies take turns on these threads, which leave a core for the pages.
_WORKERS = study_threads()
_POOL = ThreadPoolExecutor(_WORKERS, thread_name_prefix="smoothers-study")
_BETWEEN_REPORTS = 0.4  # Seconds.


class Run:
    """From its own thread it calls ``report(study so far, finished)`` now and then, or ``fail(reason)``."""

    def __init__(
        self, plan: Callable[[], Plan], report: Callable[[Study, bool], None], fail: Callable[[str], None]
    ) -> None:
        self._plan, self._report, self._fail, self._stopping = plan, report, fail, Event()

    def start(self) -> None:
        Thread(target=self._work, name="smoothers-run", daemon=True).start()

    def stop(self) -> None:
        """End after the replications in hand. A last report follows."""
        self._stopping.set()

    def _work(self) -> None:
        try:
            study, reported = Study(self._plan()), 0.0
            with closing(advance(study, _POOL, ahead=_WORKERS + 1, pause=give_way)) as batches:
                for _ in batches:
                    if self._stopping.is_set():
                        break
                    if time.monotonic() - reported > _BETWEEN_REPORTS:
                        reported = time.monotonic()
                        self._report(study.so_far(), False)
            self._report(study, True)
        except Exception as error:
            self._fail(in_words(error))
