"""Every selector on the columns of 150 real pairs: each gives finite numbers, or says why it cannot."""

import time
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import smoothers as sm
from benchmarks.pairs import Pair, real_pairs
from benchmarks.report import Row, duration
from smoothers import registered


def _calls(pair: Pair) -> Iterator[tuple[str, str, Callable[[], Any]]]:
    """A family, a selector's name and the call. A surface's second predictor is the table's next varied column."""
    x, y = (pair.table[name] for name in pair.names)
    others = pair.table.drop(columns=[*pair.names, "rownames"], errors="ignore").select_dtypes("number")
    third = others.loc[:, others.nunique() > 2].iloc[:, :1]
    both = pd.concat([x, third], axis=1)
    for name in registered("regression", 1):
        yield "Curves", name, partial(sm.fit_regression, x, y, name)
    for name in registered("density"):
        yield from (("Densities", name, partial(sm.fit_density, column, name)) for column in (x, y))
    for name in registered("regression", 2) if third.shape[1] else ():
        yield "Surfaces", name, partial(sm.fit_regression, both, y, name)
    for name in registered("average"):
        yield "Averages", name, partial(sm.average_density, x, name)
        yield "Averages", name, partial(sm.average_derivative, x, y, name)
        if third.shape[1]:
            yield "Averages", name, partial(sm.partially_linear, y, third, x, name)


def _outcome(call: Callable[[], Any]) -> str:
    try:
        result = call()
        frame = result.to_frame(result.grid(15)) if isinstance(result, sm.RegressionFit) else result.to_frame()
        numbers = np.r_[frame.select_dtypes("number").to_numpy().ravel(), result.bandwidth.h]
        return "finite" if np.isfinite(numbers).all() and repr(result) else "not finite"
    except sm.DataError:
        return "refused"
    except Exception as error:
        return repr(error)


def robustness() -> Iterator[Row]:
    outcomes: dict[str, Counter[str]] = {}
    slowest: dict[str, float] = {}
    for pair in real_pairs():
        for family, name, call in _calls(pair):
            start, outcome = time.perf_counter(), _outcome(call)
            slowest[family] = max(slowest.get(family, 0), time.perf_counter() - start)
            if outcome not in ("finite", "refused"):
                yield Row(f"{family}, `{name}`, {pair.title}", outcome, met=False)
            outcomes.setdefault(family, Counter())[outcome] += 1
    for family, counts in outcomes.items():
        faults = counts.total() - counts["finite"] - counts["refused"]
        told = f"{counts['finite']:,} finite, {counts['refused']} `DataError`, {faults} other"
        yield Row(
            f"{family}, every selector",
            told,
            target="0 other",
            check=f"slowest {duration(slowest[family])}",
            met=not faults,
        )
