"""Rows of totals and other summaries, which are not data."""

import re

import numpy as np
import pandas as pd

from smoothers.tables.block import Shape
from smoothers.tables.cells import Grid, kind
from smoothers.tables.numbers import parse_numbers
from smoothers.tables.table import Reading

TOTAL = r"(?:grand |sub-?)?totals?|totale|totaal|sum|summe|gesamt\w*|insgesamt|somme|suma|итого|合計|合计"
_SUMMARY = re.compile(
    rf"({TOTAL}|mean|average|avg|median|min(?:imum)?|max(?:imum)?|sd|std\.? ?dev|count|mittelwert)([ :(].*)?", re.I
)
_ALSO_NAMES = ("max", "min", "sd", "count", "sum")  # Of people and of places.
_CLOSE = 0.01  # A summary may be rounded.


def is_summary(label: str | None) -> bool:
    return bool(_SUMMARY.fullmatch(label or ""))


def summarises(grid: Grid, rows: np.ndarray, candidates: list[int], shape: Shape) -> list[int]:
    """Those of the last rows that are summaries. "Max" and "Total Recall" may be names, so their values must agree."""
    body = rows[~np.isin(rows, candidates)] if candidates else rows
    for k, row in enumerate(grid.rows(candidates)):
        j = next(j for j, cell in enumerate(row) if kind(cell) == "text")
        word, rest = _SUMMARY.fullmatch(row[j] or "").groups("")  # type: ignore[union-attr]
        plain = (word.lower() not in _ALSO_NAMES and rest[:2].strip(" ") in ("", "(")) or rest.startswith(":")
        if plain or shape.typed[j : j + 1].any() or _agrees(grid, body, candidates[k], word.lower(), shape):
            return candidates[k:]
    return []


def _agrees(grid: Grid, body: np.ndarray, number: int, word: str, shape: Shape) -> bool:
    verdicts = []
    for j in np.flatnonzero(shape.typed)[-8:]:
        cells = grid.columns[j].take(np.r_[body, number])
        values = min((parse_numbers(cells, mark) for mark in ".,"), key=lambda values: np.isnan(values).sum())
        above, own = values[:-1][np.isfinite(values[:-1])], values[-1]
        if len(above) < 2 or not np.isfinite(own):
            continue
        if word[:3] in ("min", "max"):
            verdicts.append(own == (above.min() if word[:3] == "min" else above.max()))
        elif re.fullmatch(TOTAL, word):
            verdicts.append(own >= above.sum() * (1 - _CLOSE) > above.max())
        else:
            summaries = (
                [above.std(), above.std(ddof=1)] if word[0] == "s" else [above.mean(), np.median(above), len(above)]
            )
            verdicts.append(np.isclose(own, summaries, rtol=_CLOSE, atol=0).any())
    return bool(verdicts) and (all(verdicts) if word[:3] in ("min", "max") else 2 * sum(verdicts) >= len(verdicts))


def ends_in_sums(frame: pd.DataFrame) -> bool:
    """Whether the last row, though it has no label, holds nothing but the sums of the rows above."""
    last = frame.iloc[-1].dropna() if len(frame) > 5 else pd.Series()
    if not len(last) or any(frame[name].dtype.kind not in "fi" for name in last.index):
        return False
    above = frame[last.index].iloc[:-1]
    with np.errstate(all="ignore"):
        sums = above.sum().to_numpy(float)
    return bool(np.allclose(last.to_numpy(float), sums, rtol=1e-6, atol=0) and (sums > 2 * above.max()).any())


def without_totals(rows: np.ndarray, totals: list[int], reading: Reading) -> np.ndarray:
    """Less these, unless the user wants them."""
    if not totals:
        return rows
    reading.assume("drop_totals", "Rows of totals", reading.drop_totals, {"Leave out": True, "Keep": False})
    if not reading.drop_totals:
        return rows
    reading.leave_out("totals", totals, "totals or other summaries", drop_totals=False)
    return rows[~np.isin(rows, totals)]
