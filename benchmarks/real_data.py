"""`auto` against a spline on 150 real column pairs, and every selector on the same columns."""

import time
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import smoothers as sm
from benchmarks.pairs import Pair, real_pairs
from benchmarks.report import Row, duration
from smoothers.core.selectors import registered

SHEETS = Path(__file__).parent / "output"


def accuracy() -> Iterator[Row]:
    pairs, ratios, finite = list(real_pairs()), [], 0
    for pair in pairs:
        train, test = pair.split()
        fit = sm.fit_regression(pair.x[train], pair.y[train])
        predicted = fit.predict(pair.x[test])
        finite += bool(np.isfinite([fit.bandwidth.h, *predicted]).all())
        if np.isfinite(pair.gam):
            ratios.append(pair.ratio(predicted))
    mean, bad = float(np.exp(np.mean(np.log(ratios)))), sum(ratio > 1.5 for ratio in ratios)
    in_r = f"R `dpill`: {sum(np.isfinite(pair.dpill) for pair in pairs)}"
    yield Row("Finite answers from `auto`", f"{finite}", in_r, "", f"{len(pairs)}", met=finite == len(pairs))
    yield Row("Test error, geometric mean", "", "R `gam`", f"{mean:.3f}", "≤ 0.97", met=mean <= 0.97)
    yield Row("Pairs above 1.5 of its error", f"{bad}", "R `gam`", f"worst {max(ratios):.2f}", "≤ 4", met=bad <= 4)
    _draw(pairs)


def _draw(pairs: list[Pair]) -> None:
    """A low test error can hide an ugly curve, so the fits are saved to be looked at."""
    from matplotlib.figure import Figure

    SHEETS.mkdir(parents=True, exist_ok=True)
    for first in range(0, len(pairs), 50):
        figure = Figure(figsize=(20, 10), layout="tight")
        for pair, axes in zip(pairs[first:], figure.subplots(5, 10).ravel(), strict=False):
            fit = sm.fit_regression(pair.x, pair.y)
            axes.plot(pair.x[:3000], pair.y[:3000], ".", color="0.6", markersize=2)
            axes.plot(fit.grid(), fit.predict(fit.grid()))
            axes.set(xticks=[], yticks=[])
            axes.set_title(f"{pair.title[:28]} ({fit.bandwidth.method})", fontsize=7, parse_math=False)
        figure.savefig(SHEETS / f"{first // 50 + 1}.png")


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
