"""Reading files: a million rows beside the first release's reader, and a workbook with one far cell."""

import io
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import smoothers as sm
from benchmarks.report import Row, within

_ROUNDS = 3
_ROOT = Path(__file__).parents[1]
_RELEASE = "61cbc28"
_LAYOUTS: dict[str, dict[str, Any]] = {
    "commas": {},
    "semicolons and decimal commas": {"sep": ";", "decimal": ","},
    "spaces": {"sep": " "},
}
_TIMER = f"""
import sys, time, timeit, smoothers
content, read = sys.stdin.buffer.read(), smoothers.read_table
print(min(timeit.repeat(lambda: read(content), timer=time.process_time, repeat={_ROUNDS}, number=1)))
"""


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


def _cpu_seconds(content: bytes, tree: Path | str) -> float:
    """With the package in this folder, which comes first on the path of ``python -c``."""
    command = [sys.executable, "-c", _TIMER]
    return float(subprocess.run(command, input=content, cwd=tree, capture_output=True, check=True).stdout)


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
    with tempfile.TemporaryDirectory() as release:
        archive = subprocess.run(["git", "archive", _RELEASE], cwd=_ROOT, capture_output=True, check=True).stdout
        subprocess.run(["tar", "-x"], input=archive, cwd=release, check=True)
        for name, options in _LAYOUTS.items():
            content = frame.to_csv(index=False, na_rep="NA", **options).encode()
            turns = [[_cpu_seconds(content, tree) for tree in (_ROOT, release)] for _ in range(_ROUNDS)]
            ours, theirs = np.min(turns, axis=0)
            same = np.array_equal(sm.read_table(content).frame["y"], frame["y"], equal_nan=True)
            yield within(f"10⁶ rows, {name}", ours, _RELEASE, theirs, 1, "the same values", same)
    far, near = _workbook("Z1048576"), _workbook()
    ours, theirs = _best(partial(sm.read_table, far), partial(sm.read_table, near))
    size = len(sm.read_table(far).frame)
    yield within("20 rows and a cell at Z1048576", ours, "without that cell", theirs, 3, f"{size} rows", size == 20)
