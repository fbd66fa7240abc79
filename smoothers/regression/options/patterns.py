"""Signs that the noise is not what a plain fit assumes. They are read from the rows, so no bandwidth can hide them."""

import math
import re
from dataclasses import dataclass
from functools import cache

import numpy as np

from smoothers.core.cloud import Cloud
from smoothers.core.compiled import Array, Indices
from smoothers.regression.adaptive.lumps import design_effect
from smoothers.regression.options.cycles import cycle_length
from smoothers.regression.options.order import is_sorted
from smoothers.regression.options.samples import representative
from smoothers.regression.options.spread import clipped, median_of, neighbours, step_of
from smoothers.regression.sample import Sample

_LEAST_VALUES = 30  # Fewer show no correlation that chance could not.
_RUNS, _RUN_LENGTH = 4, 1000  # A long series is read in this many runs.
_WINDOW, _REACH = 4.0, 12  # In steps, of the local quadratic that takes the trend out. Slower noise still shows.
_SORTED_ROWS = 100_000  # More are not sorted just for a note.
# More correlation than white noise leaves. AR(1) noise shows this at ρ ≈ 0.25, which widens a band by 30 %.
_MATERIAL, _STANDARD_ERRORS = 0.12, 2.0
_SHARED = 4.0  # Tied rows that are worth one. A band is then half as wide as it should be.
_VISIBLE = 0.01  # Of y's sd. Values of x whose means stray less than this from a curve draw the same curve.
_ROUNDING = 1e-9
_SPIKE = 3.0  # Times the ninth decile of the distances from a running median: five sds of normal noise.
_TIME = re.compile(r"(^|[^a-z])(t|time|timestamp|date|year|yr|quarter|month|week|day|hour|minute|second)s?([^a-z]|$)")

_JUDGED_ROWS, _EXTREMES = 2000, 5  # A large sample's highest and lowest y are always among those judged.
_LEAST_ROWS = 12
_MEDIAN_OF, _SCALE_OF = 10, 40  # Neighbours.
_WILD = 6.0  # Normal scores, once skew is allowed for. One normal row in 10⁸ is as far out.
_DECILE = 1.2816  # Of the standard normal.
_PILE = 0.2  # A value with this share of the rows, at the bottom of y, is a floor. The rest is judged without it.
_HARMFUL = 0.25  # The share of the squared residuals at which wild rows cost the fit a quarter of its precision.


def is_serial(sample: Sample) -> bool:
    """With one predictor: whether it orders a series, whose noise at neighbouring times is alike enough to matter."""
    if not _is_a_series(sample):
        return False
    products = squares = chance = needed = 0.0
    for nodes in _runs(sample):
        if len(nodes) < _LEAST_VALUES:
            continue
        if cycle_length(nodes.y):
            return True
        residuals = clipped(_detrended(nodes.x[0], _without_spikes(nodes)))
        products, squares = products + float(residuals[1:] @ residuals[:-1]), squares + float(residuals @ residuals)
        chance += float(residuals[1:] ** 2 @ residuals[:-1] ** 2)  # Those products' variance, under any noise.
        # Where times repeat, a pattern in their means must also stand out from the scatter of the rows at each.
        needed += 0.25 * len(residuals) * float(nodes.scatter.sum() / nodes.weight.sum() * np.mean(1 / nodes.rows))
    if squares <= max(needed, _ROUNDING):
        return False
    excess = products - _white_correlation() * squares
    return bool(excess > max(_MATERIAL * squares, _STANDARD_ERRORS * math.sqrt(chance)))


def lingers(sample: Sample, residuals: Array, leverage: float) -> bool:
    """Whether a series' residuals, in order and about a well-chosen line with this mean leverage, are alike.

    On a short series this sees more than `is_serial`, whose narrow quadratic takes up much of the noise.
    """
    if len(residuals) < _LEAST_VALUES or (centred := clipped(residuals)).std() < _ROUNDING**0.5:
        return False
    squares, chance = float(centred @ centred), float(centred[1:] ** 2 @ centred[:-1] ** 2)
    excess = float(centred[1:] @ centred[:-1]) + leverage * squares  # A fit makes white noise unlike by its leverage.
    return excess > max(_MATERIAL * squares, _STANDARD_ERRORS * math.sqrt(chance)) and _is_a_series(sample)


def _runs(sample: Sample) -> list[Cloud]:
    if sample.n <= _RUNS * _RUN_LENGTH:
        return [sample.exact]
    nodes, x = sample.detail, sample.x[0]
    ranks = nodes.weight.cumsum() / sample.size
    starts = nodes.x[0, ranks.searchsorted((np.arange(_RUNS) + 0.25) / _RUNS)]
    places = nodes.x[0].searchsorted(starts)
    # A run ends once it has both its rows and enough nodes, which matters where many rows share each time.
    ends = np.maximum(ranks.searchsorted(ranks[places] + _RUN_LENGTH / sample.n), places + 2 * _LEAST_VALUES)
    if (ends[:-1] >= places[1:]).any() or ends[-1] >= len(nodes):
        return [nodes if len(nodes) < _RUN_LENGTH else sample.exact]
    rows = (np.flatnonzero((x >= start) & (x < nodes.x[0, end])) for start, end in zip(starts, ends, strict=True))
    return [sample.nodes(run).merged() for run in rows]


def _is_a_series(sample: Sample) -> bool:
    """Whether x is a time by its type or its name, or the file is in its order, or it takes even steps."""
    column, x = sample.columns[0], sample.x[0]
    if column.kind != "number" or _TIME.search(column.name.lower()) or is_sorted(x):
        return True
    if sample.n > _SORTED_ROWS:
        return False
    gaps = np.diff(np.sort(x))
    return bool(gaps.all() and np.mean(np.isclose(gaps, np.median(gaps), rtol=0.05)) > 0.5)


def _without_spikes(nodes: Cloud) -> Array:
    """Taking the trend out would spread a wild y over its neighbours, which would then look alike."""
    median = median_of(nodes.y, neighbours(nodes.x, 4))
    sizes = np.abs(nodes.y - median)
    spike = sizes > _SPIKE * np.quantile(sizes, 0.9)
    spike[[0, 1, -2, -1]] &= sizes[[0, 1, -2, -1]] > _SPIKE * sizes[[2, 2, -3, -3]]  # There a median lags a trend.
    return np.where(spike, median, nodes.y)


def _detrended(x: Array, y: Array) -> Array:
    """The residuals from a quadratic in x, fitted around each row to its neighbours in order."""
    place = np.arange(len(x))[:, None]
    rows = np.clip(place - _REACH, 0, len(x) - 2 * _REACH - 1) + np.arange(2 * _REACH + 1)
    u = (x[rows] - x[place]) / (x[rows[:, -1:]] - x[rows[:, :1]])
    design = np.stack([np.ones(u.shape), u, u * u], axis=1)
    weighted = design * np.exp(-0.5 * ((rows - place) / _WINDOW) ** 2)[:, None]
    gram = weighted @ design.transpose(0, 2, 1) + 1e-14 * np.eye(3)
    return -np.linalg.solve(gram, weighted @ (y[rows] - y[place])[:, :, None])[:, 0, 0]


def ties_move_together(sample: Sample) -> bool:
    """With one predictor: whether rows at the same x share so much noise that a band would be far too narrow."""
    if sample.n > _SORTED_ROWS or design_effect(nodes := sample.exact) < _SHARED or len(nodes) <= 2 * _REACH:
        return False
    return bool(np.median(np.abs(_detrended(nodes.x[0], nodes.y))) > _VISIBLE)


@cache
def _white_correlation() -> float:
    """Of neighbouring residuals from `_detrended`, under independent noise."""
    steps = np.arange(-3.0 * _REACH, 3 * _REACH + 1)
    weights = _detrended(steps, 1.0 * (steps == 0))
    return float(weights[1:] @ weights[:-1] / (weights @ weights))


@dataclass(frozen=True)
class Wild:
    """Rows far from all their neighbours: about how many there are, and the one that is farthest."""

    count: int
    worst: int


def judged_rows(sample: Sample) -> tuple[Indices, Array]:
    """The rows that `wild_rows` looks at, and how many each stands for."""
    rows = representative(sample, _JUDGED_ROWS)
    worth = np.full(len(rows), sample.rows.n / len(rows))
    if len(rows) == sample.rows.n:
        return rows, worth
    y, seen = sample.y, sample.y[rows]
    beyond = np.flatnonzero((y > seen.max()) | (y < seen.min()))
    beyond = beyond[y[beyond].argsort()]
    extremes = np.unique(np.r_[beyond[:_EXTREMES], beyond[-_EXTREMES:]])
    return np.r_[rows, extremes], np.r_[worth, np.ones(len(extremes))]


def wild_rows(sample: Sample, rows: Indices, worth: Array, others: Array, *, clustered: bool) -> Wild | None:
    """Outliers that harm a fit, if any. ``others`` is what the fit makes of each of `judged_rows` from the rest.

    A row must be far both from that and from its neighbours' median, and far even for noise as skewed as this. If
    the rows are ``clustered``, neighbours may agree far more closely than the noise is large.
    """
    y = sample.y[rows]
    floor = y == y.min()
    judged = ~floor if floor.mean() >= _PILE else np.ones(len(y), bool)
    if judged.sum() < _LEAST_ROWS:
        return None
    x, y, rows, worth, others = sample.x[:, rows[judged]], y[judged], rows[judged], worth[judged], others[judged]
    residuals = y - median_of(y, neighbours(x, min(_MEDIAN_OF, len(y) // 3 * 2)))
    sizes = np.abs(residuals)
    near = np.sort((np.abs(y - others) if clustered else sizes)[neighbours(x, _SCALE_OF)], axis=1)
    scale = near[:, int(0.75 * near.shape[1])]  # Higher than the median, for a quiet stretch next to a noisy one.
    scale = np.maximum(scale, max(step_of(y), 0.25 * float(np.median(scale)), 1e-6 * float(sizes.max()), 1e-300))
    nearer = np.where(np.abs(y - others) < sizes, y - others, residuals)
    wild = _normal_scores(nearer / scale, residuals / scale) > _WILD
    squares = worth * nearer**2
    if not wild.any() or squares[wild].sum() < _HARMFUL * squares.sum():
        return None
    return Wild(round(float(worth[wild].sum())), int(rows[wild][np.abs(nearer[wild]).argmax()]))


def _normal_scores(values: Array, sample: Array) -> Array:
    """How far out values are, under the shifted lognormal (Tukey's g) with the deciles and the median of ``sample``.

    The short side of skewed noise is taken as normal, and no tighter than the scale that the values are in.
    """
    low, middle, high = np.quantile(sample, (0.1, 0.5, 0.9)).tolist()
    below, above = max(middle - low, 1e-3), max(high - middle, 1e-3)
    scores = np.empty(len(values))
    for side, own, other in ((values >= middle, above, below), (values < middle, below, above)):
        skew = max(math.log(own / other) / _DECILE, 1e-6)
        distance = np.abs(values[side] - middle) / max(own, 1.0)
        scores[side] = np.log1p(distance * math.expm1(skew * _DECILE)) / skew
    return scores
