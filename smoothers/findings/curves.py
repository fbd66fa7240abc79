"""The finding of a curve or a surface, in one sentence that claims only what the band supports."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Protocol

import numpy as np

from smoothers.core.columns import Column
from smoothers.core.compiled import Array
from smoothers.core.lazy import once_each
from smoothers.core.results import Band
from smoothers.core.text import listed, plain
from smoothers.findings.moves import LEVEL, pivots, strict_level
from smoothers.findings.words import Wording, number, rounded
from smoothers.regression import RegressionFit

# A sentence quotes no point whose band is both this many times its usual width and this share of the curve's range.
_VAGUE_WIDTH, _VAGUE_SHARE = 3.0, 0.4
_STRAYS, _FAR = 0.002, 0.1  # Nor an end where this share of the rows takes up more than this share of the range.
_MOST_OF_IT = 0.9  # A curve has levelled off once it has made this share of its move,
_LONG_FLAT = 0.3  # if this share of the range remains,
_FLATTER = 0.5  # and the band allows it at most this share of its earlier slope.
_COMPARED_POINTS = 100
_SURFACE_POINTS, _SURFACE_LEVEL = 200, 0.995  # A search over a surface has some forty separate patches.
_MOST_STRETCHES = 3


class Compared(Protocol):
    """Where two groups differ: the start, the end and the sign of each stretch of x."""

    @property
    def stretches(self) -> Sequence[tuple[float, float, int]]: ...


def curve_headline(
    fits: RegressionFit | Mapping[str, RegressionFit],
    *,
    log: Mapping[str, str] | None = None,
    difference: Compared | None = None,
    between: Sequence[str] = (),
) -> str:
    """What a curve shows: a rise, a peak, a levelling off, a difference between groups, or no clear relation.

    It quotes no place that has no data.

    Args:
        fits: One fit, or one for each group by its label.
        log: For each column that was fitted as a base-10 logarithm, its name before that. Values are in its units.
        difference: The first of the two groups ``between`` less the second; by default, of the first two.

    >>> import smoothers as sm
    >>> x = np.linspace(0, 10, 200)
    >>> curve_headline(sm.fit_regression(x, 25 - (x - 5) ** 2 + np.cos(99 * x) / 9))[:22]
    'y peaks at 25 at x 5, '
    """
    groups = dict(fits) if isinstance(fits, Mapping) else {"": fits}
    first = next(iter(groups.values()))
    x, y = Wording.of(first.rows.columns[0], log), _Response(first, log)
    if len(groups) == 1:
        return _shape(first, x, y)
    if difference is not None:
        return _two_groups(difference, list(between or groups)[:2], x, y, float(np.ptp(x.column.values)))
    return _many_groups(groups, x, y)


def surface_headline(fit: RegressionFit, *, log: Mapping[str, str] | None = None) -> str:
    """Where among its rows a surface is highest and lowest, if the band tells those apart."""
    columns, y = fit.rows.columns[:-1], _Response(fit, log)
    rows = np.linspace(0, len(fit.rows) - 1, min(len(fit.rows), _SURFACE_POINTS)).astype(int)
    points = [replace(column, values=column.values[rows]) for column in columns]
    line, band, axes = fit.predict(points), fit.band(points, _SURFACE_LEVEL), [Wording.of(c, log) for c in columns]
    firm = np.flatnonzero(_firm(line, band))
    if band.lower[firm].max() <= band.upper[firm].min():
        return f"There is no clear relation between {y.name} and {listed([axis.name for axis in axes])}."

    def place(at: int) -> str:
        each = [axis.at(axis.column.values[rows[at]], np.ptp(axis.column.values)) for axis in axes]
        return (
            f"{y.value(line[at], np.ptp(line[firm]))} {listed([each[0], *(e.removeprefix('at ') for e in each[1:])])}"
        )

    return f"{y.subject} ranges from {place(firm[line[firm].argmin()])} to {place(firm[line[firm].argmax()])}."


class _Response:
    """How to speak of y: as a share of a yes/no outcome, a typical value, or itself."""

    def __init__(self, fit: RegressionFit, log: Mapping[str, str] | None) -> None:
        self._wording, self._share = Wording.of(fit.rows.columns[-1], log), fit.outcome == "binary"
        self.name = self._wording.name
        plainly = f"the typical {self.name}" if fit.robust else self.name
        self.phrase = f"the share with {self.name} = {fit.counted}" if self._share else plainly
        self.subject = self.name if self.phrase == self.name else "T" + self.phrase[1:]

    def value(self, value: float, span: float) -> str:
        return (
            f"{rounded(100 * value, 100.0 if span > 0.1 else 100 * span)} %"
            if self._share
            else self._wording.value(value, span)
        )

    def change(self, size: float) -> str:
        if self._wording.logged:
            return f"a factor of {plain(10**size, 2 if 2 < 10**size < 100 else 3)}"
        return f"{rounded(100 * size, 100 * size)} points" if self._share else self._wording.value(size, size)


def _firm(line: Array, band: Band) -> np.ndarray:
    """The curve's range is that where the band is usual, or more if the band is sure of more, as for a rare outcome."""
    width = band.upper - band.lower
    usual = width <= _VAGUE_WIDTH * np.median(width)
    return usual | (width <= _VAGUE_SHARE * max(np.ptp(line[usual]), band.lower.max() - band.upper.min()))


@once_each
def _bulk(x: Column) -> tuple[float, float]:
    """The range of x, less an end where a very few rows take up much of it."""
    least, low, high, most = np.quantile(x.values, (0, _STRAYS, 1 - _STRAYS, 1))
    far = _FAR * (most - least)
    return (low if low - least > far else -np.inf), (high if most - high > far else np.inf)


def _shape(fit: RegressionFit, x: Wording, y: _Response) -> str:
    grid, (first, last) = fit.grid(), _bulk(x.column)
    grid = grid[fit.supported(x.points(grid)) & (fit.period is not None or (grid >= first) & (grid <= last))]
    points = x.points(grid)
    line, band = fit.predict(points), fit.band(points, strict_level(grid, fit.bandwidth.at(points)[:, 0]))
    firm = _firm(line, band)
    grid, line, lower, upper = (values[firm] for values in (grid, line, band.lower, band.upper))
    turns = pivots(line, lower, upper)
    if not turns or line[turns[0]] == line[turns[1]]:
        return f"There is no clear relation between {y.name} and {x.name}: a flat line fits within the band."

    def place(at: int) -> str:
        return f"{y.value(line[at], np.ptp(line))} {x.at(grid[at], np.ptp(grid))}"

    start, end, rises = turns[0], turns[1], line[turns[1]] > line[turns[0]]
    highest, lowest = max(turns, key=line.__getitem__), min(turns, key=line.__getitem__)
    if fit.period is not None:
        return f"{y.subject} peaks at {place(highest)}, and falls to {place(lowest)}."
    if len(turns) == 2:
        knee = _knee(grid, line, (lower, upper), start, end)
        end, verb, rest = knee or end, "rises" if rises else "falls", ", and then levels off" if knee else ""
        change = y.change(abs(line[end] - line[start]))
        return f"{y.subject} {verb} by {change}, from {place(start)} to {place(end)}{rest}."
    if len(turns) == 3:
        verb, since, then = ("peaks at", "up", "falls") if rises else ("dips to", "down", "rises")
        return f"{y.subject} {verb} {place(end)}, {since} from {place(start)}, and then {then} to {place(turns[2])}."
    peaks = sum(line[at] > line[before] for before, at in pairwise(turns[:-1]))
    clear = f", with {number(peaks)} clear peaks" if peaks > 1 else ""
    return f"{y.subject} rises and falls{clear}. Its high is {place(highest)}, and its low {place(lowest)}."


def _knee(x: Array, line: Array, band: tuple[Array, Array], start: int, end: int) -> int | None:
    """Where a curve that moves from ``start`` to ``end`` levels off, if the band says that it does."""
    move = line[end] - line[start]
    knee = start + int(np.argmax((line[start : end + 1] - line[start]) / move >= _MOST_OF_IT))
    rest, (lower, upper) = x[-1] - x[knee], band
    if rest < _LONG_FLAT * np.ptp(x):
        return None
    steepest = max(upper[-1] - lower[knee], upper[knee] - lower[-1]) / rest
    return knee if steepest < _FLATTER * abs(move) / (x[knee] - x[start]) else None


def _two_groups(difference: Compared, labels: Sequence[str], x: Wording, y: _Response, span: float) -> str:
    stretches = sorted(sorted(difference.stretches, key=lambda each: each[0] - each[1])[:_MOST_STRETCHES])
    if not stretches:
        return f"There is no clear difference in {y.name} between {labels[0]} and {labels[1]}, at any {x.name}."
    higher, other = labels if stretches[0][2] > 0 else labels[::-1]

    def where(sign: int) -> str:
        spans = [(x.value(a, span), x.value(b, span)) for a, b, each in stretches if each == sign]
        return listed([f"at {a}" if a == b else f"from {a} to {b}" for a, b in spans]) if spans else ""

    sign = stretches[0][2]
    reverse = f", and lower {where(-sign)}" if where(-sign) else ""
    return f"The groups differ: {y.phrase} is higher for {higher} than for {other} for {x.name} {where(sign)}{reverse}."


def _many_groups(fits: Mapping[str, RegressionFit], x: Wording, y: _Response) -> str:
    """Compared at the x that is nearest the middle of the rows, among those where two bands are apart."""
    every = np.concatenate([fit.rows.columns[0].values[:: len(fit.rows) // 1000 + 1] for fit in fits.values()])
    shares = (np.arange(_COMPARED_POINTS) + 0.5) / _COMPARED_POINTS
    grid = np.quantile(every, shares, method="nearest")
    line, lower, upper = np.full((3, len(fits), len(grid)), np.nan)
    for row, fit in enumerate(fits.values()):
        if (has := fit.supported(x.points(grid))).any():
            band = fit.band(x.points(grid[has]), 1 - (1 - LEVEL) / len(fits))
            line[row, has], lower[row, has], upper[row, has] = fit.predict(x.points(grid[has])), band.lower, band.upper
    apart = np.fmax.reduce(lower) > np.fmin.reduce(upper)
    if not apart.any():
        shared = (np.isfinite(line).sum(axis=0) > 1).any()
        why = "their bands overlap throughout" if shared else f"they have no values of {x.name} in common"
        return f"There is no clear difference in {y.name} between the {number(len(fits))} groups: {why}."
    at = int(np.flatnonzero(apart)[np.abs(shares[apart] - 0.5).argmin()])
    labels, low, high = list(fits), int(np.nanargmin(upper[:, at])), int(np.nanargmax(lower[:, at]))
    span = float(line[high, at] - line[low, at])
    ends = " and ".join(f"{y.value(line[row, at], span)} for {labels[row]}" for row in (high, low))
    return f"The groups differ: {x.at(grid[at], np.ptp(grid))}, {y.phrase} is {ends}."
