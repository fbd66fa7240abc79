"""Time and memory when the rows grow tenfold."""

import statistics
import time
import tracemalloc
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any

import pandas as pd

import smoothers as sm
from benchmarks.report import Row, duration

_SIZES = (1000, 10_000, 100_000, 1_000_000)
_MOST = 12


def _regression(selector: str) -> Callable[[pd.DataFrame], Any]:
    def work(data: pd.DataFrame) -> Any:
        fit = sm.fit_regression(data.drop(columns="y"), data.y, selector)
        return fit.predict(fit.grid())

    return work


_CASES: dict[str, tuple[str, Callable[[pd.DataFrame], Any]]] = {
    "`auto`, one predictor": ("rsw-2", _regression("auto")),
    "`auto`, two predictors": ("yt-4", _regression("auto")),
    "`auto`, three predictors": ("yt-5", _regression("auto")),
    "`auto`, four predictors": ("yt-6", _regression("auto")),
    "`auto`, density": ("exponential", lambda data: sm.fit_density(data.x).to_frame()),
    "`auto`, average density": ("average-density", lambda data: sm.average_density(data)),
    "`vs`, two predictors": ("vs-1", _regression("vs")),
    "`m-bootstrap`, partially linear": (
        "partially-linear",
        lambda d: sm.partially_linear(d.y, d.z, d.w, "m-bootstrap"),
    ),
    "`m-bootstrap`, average derivative": (
        "single-index",
        lambda data: sm.average_derivative(data[["x1", "x2"]], data.y, "m-bootstrap"),
    ),
}


def _cost(model: str, work: Callable[[pd.DataFrame], Any], n: int) -> tuple[float, int]:
    """The median seconds, and the peak bytes that Python, numpy and numba allocate."""
    data = sm.simulate(model, n)
    tracemalloc.start()
    work(data)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    times: list[float] = []
    while len(times) < 7 and (sum(times) < 3 or not times):
        data = sm.simulate(model, n, seed=len(times) + 1)
        start = time.perf_counter()
        work(data)
        times.append(time.perf_counter() - start)
    return statistics.median(times), peak


def rows() -> Iterator[Row]:
    for title, (model, work) in _CASES.items():
        for n in (300, 30_000):  # Loads the compiled code of both the exact and the binned paths.
            work(sm.simulate(model, n))
        times, peaks = zip(*(_cost(model, work, n) for n in _SIZES), strict=True)
        slower, larger = (max(b / a for a, b in pairwise(each)) for each in (times, peaks))
        yield Row(
            f"{title}, n = 10³ to 10⁶",
            ", ".join(map(duration, times)),
            "Itself, on a tenth of the rows",
            f"at most {slower:.1f}× the time, {larger:.1f}× the memory",
            f"≤ {_MOST}×",
            f"{peaks[-1] / 1e6:.0f} MB at 10⁶",
            max(slower, larger) <= _MOST,
        )
