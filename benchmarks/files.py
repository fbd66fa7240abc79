"""Reading files: a million rows beside pandas, which is told the layout; and a workbook with one far cell."""

import io
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import smoothers as sm
from benchmarks.report import Row, within

_ROUNDS = 3
# How each is written and read by pandas, and the most time that we may take, as a multiple of its time.
_LAYOUTS: dict[str, tuple[dict[str, Any], float]] = {
    "commas": ({}, 1.5),
    "semicolons and decimal commas": ({"sep": ";", "decimal": ","}, 2),
    "spaces": ({"sep": " "}, 2.5),
}


def million() -> pd.DataFrame:
    generator, n = np.random.default_rng(0), 10**6
    return pd.DataFrame(
        {
            "day": np.datetime64("2000-01-01") + generator.integers(0, 9000, n),
            "site": generator.choice(["north", "south", "east"], n),
            "x": generator.normal(size=n).round(4),
            "y": np.where(generator.random(n) < 0.01, np.nan, generator.normal(size=n).round(4)),
            "count": generator.poisson(20, n),
        }
    )


def _best(*calls: Callable[[], Any]) -> list[float]:
    times = np.empty((_ROUNDS, len(calls)))
    for turn, k in np.ndindex(times.shape):
        start = time.perf_counter()
        calls[k]()
        times[turn, k] = time.perf_counter() - start
    return list(times.min(axis=0))


def _by_pandas(content: bytes, **options: Any) -> pd.DataFrame:
    return pd.read_csv(io.BytesIO(content), parse_dates=["day"], **options)


def _workbook(stray: str = "") -> bytes:
    import openpyxl

    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in [["x", "y"], *([k, k / 2] for k in range(20))]:
        book.active.append(row)
    if stray:
        book.active[stray] = 1
    book.save(file)
    return file.getvalue()


def rows() -> Iterator[Row]:
    frame = million()
    for name, (options, target) in _LAYOUTS.items():
        content = frame.to_csv(index=False, na_rep="NA", **options).encode()
        ours, theirs = _best(partial(sm.read_table, content), partial(_by_pandas, content, **options))
        same = np.array_equal(sm.read_table(content).frame["y"], frame["y"], equal_nan=True)
        yield within(f"10⁶ rows, {name}", ours, "pandas.read_csv", theirs, target, "the same values", same)
    far, near = _workbook("Z1048576"), _workbook()
    ours, theirs = _best(partial(sm.read_table, far), partial(sm.read_table, near))
    size = len(sm.read_table(far).frame)
    yield within("20 rows and a cell at Z1048576", ours, "without that cell", theirs, 3, f"{size} rows", size == 20)
