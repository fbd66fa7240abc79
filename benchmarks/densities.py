"""`auto` on real columns, beside kde1d and one bandwidth: modes in the picture, and the log score of held-out rows."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from pyvinecopulib.core import Kde1d
from scipy.signal import find_peaks
from scipy.stats import skew

import smoothers as sm
from benchmarks.pairs import Pair, other_pairs, real_pairs
from benchmarks.report import Row
from smoothers.density.constant import constant_bandwidth
from smoothers.density.problem import Problem

SKEWED = 2  # A column is skewed if its skewness is larger than this in size.
_STRAYS = 1e-3  # Each estimate is mixed with this share of a uniform density, so that one zero does not decide.
_LEAST_ROWS, _LEAST_DISTINCT = 50, 10


def columns(pairs: Iterable[Pair]) -> Iterator[tuple[str, sm.Array]]:
    """Each column of the pairs once, with a title."""
    seen = set()
    for pair in pairs:
        for name in pair.names:
            title, values = f"{pair.title.split(':')[0]}: {name}", pair.table[name].to_numpy(float, na_value=np.nan)
            if title not in seen:
                seen.add(title)
                yield title, values[np.isfinite(values)]


def judged(x: sm.Array) -> dict[str, float]:
    """Every fifth row is held out. Any local maximum at a height that is not rounding error counts as a mode."""
    held = np.arange(1, len(x) + 1) % 5 == 0
    train, test = x[~held], x[held]
    ours = sm.fit_density(train)
    peer = Kde1d()
    peer.fit(train)
    single = ours.refit(constant_bandwidth(Problem(ours.sample, ours.kernel)))
    densities: dict[str, Callable[[Any], Any]] = {"auto": ours.pdf, "one bandwidth": single.pdf, "kde1d": peer.pdf}
    points = np.union1d(np.linspace(train.min(), train.max(), 2001), np.quantile(train, np.linspace(0, 1, 501)))
    found = {"skewness": abs(float(skew(x / np.abs(x).max())))}
    for name, pdf in densities.items():
        heights = np.nan_to_num(pdf(points))
        found[f"{name} modes"] = len(find_peaks(np.r_[0, heights, 0], prominence=1e-9 * heights.max())[0])
        found[name] = float(np.log((1 - _STRAYS) * np.nan_to_num(pdf(test)) + _STRAYS / np.ptp(x)).mean())
    return found


def table(named: Iterable[tuple[str, sm.Array]]) -> pd.DataFrame:
    usable = {title: x for title, x in named if len(x) >= _LEAST_ROWS and len(np.unique(x)) >= _LEAST_DISTINCT}
    return pd.DataFrame({title: judged(x) for title, x in usable.items()}).T


def summary(label: str, results: pd.DataFrame) -> Iterator[Row]:
    skewed, other = results[results.skewness > SKEWED], results[results.skewness <= SKEWED]
    modes = {name: skewed[f"{name} modes"].median() for name in ("auto", "one bandwidth", "kde1d")}
    yield Row(
        f"{label}: median modes of {len(skewed)} skewed columns",
        f"{modes['auto']:g}",
        f"kde1d: {modes['kde1d']:g}; one bandwidth: {modes['one bandwidth']:g}",
        target="≤ 4",
        met=bool(modes["auto"] <= 4),
    )
    for kind, part, peer in (("skewed", skewed, "kde1d"), ("other", other, "one bandwidth"), ("other", other, "kde1d")):
        gains = part["auto"] - part[peer]
        yield Row(
            f"{label}: log score of {len(part)} {kind} columns, less that of {peer}",
            f"median {gains.median():+.3f}, mean {gains.mean():+.3f}",
            target="≥ 0",
            check=f"ahead in {(gains > 1e-9).sum()}, behind in {(gains < -1e-9).sum()}; worst {gains.min():+.2f}",
            met=bool(min(gains.median(), gains.mean()) >= -1e-9),
        )


def rows() -> Iterator[Row]:
    yield from summary("150 pairs", table(columns(real_pairs())))
    yield from summary("300 others", table(columns(other_pairs())))
