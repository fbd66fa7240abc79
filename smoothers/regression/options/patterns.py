"""Signs that the noise is not what a plain fit assumes. They are read from the rows, so no bandwidth can hide them."""

import math
from dataclasses import dataclass

import numpy as np

from smoothers.core.cloud import Cloud
from smoothers.core.compiled import Array, Indices
from smoothers.regression.options.samples import representative
from smoothers.regression.options.spread import median_of, neighbours, step_of
from smoothers.regression.sample import Sample

_LEAST_VALUES = 30  # Fewer show no correlation that chance could not.
_RUNS, _RUN_LENGTH = 4, 1000  # A long series is read in this many runs.
_WINDOW = 4.0  # In steps: the sd of the local quadratic that takes the trend out. Noise that outlasts it still shows.
_MATERIAL = (
    0.12  # More correlation than white noise leaves. AR(1) noise shows this at ρ ≈ 0.25, which widens a band by 30 %.
)
_STANDARD_ERRORS, _STANDARD_ERRORS_UNSORTED = 2.0, 4.0  # A file in no order of x is seldom a series.
_CLIPPED = 0.05  # Of the residuals at each end, so that neither a wild row nor a jump passes for correlation.

_JUDGED_ROWS, _EXTREMES = 2000, 5  # A large sample's highest and lowest y are always among those judged.
_LEAST_ROWS = 12
_MEDIAN_OF, _SCALE_OF = 10, 40  # Neighbours.
_WILD = 6.0  # Normal scores, once skew is allowed for. One normal row in 10⁸ is as far out.
_DECILE = 1.2816  # Of the standard normal.
_PILE = 0.2  # A value with this share of the rows, at the bottom of y, is a floor. The rest is judged without it.
_HARMFUL = 0.25  # The share of the squared residuals at which wild rows cost the fit a quarter of its precision.


def serial_correlation(sample: Sample) -> float | None:
    """With one predictor: how alike neighbouring times' noise is, if that is beyond chance and enough to matter."""
    products = squares = count = needed = 0.0
    for nodes in _runs(sample):
        if len(nodes) < _LEAST_VALUES:
            continue
        residuals = (
            np.convolve(nodes.y, _DETRENDING, "valid") if len(nodes) > 4 * len(_DETRENDING) else _detrended(nodes.y)
        )
        residuals = clipped(residuals)
        products, squares = products + residuals[1:] @ residuals[:-1], squares + residuals @ residuals
        count += len(residuals)
        # Where times repeat, a pattern in their means must also stand out from the scatter of the rows at each.
        needed += 0.25 * len(residuals) * float(nodes.scatter.sum() / nodes.weight.sum() * np.mean(1 / nodes.rows))
    if not count or squares <= max(needed, 1e-12 * count):
        return None
    excess = float(products / squares) - _WHITE_CORRELATION
    errors = _STANDARD_ERRORS if _is_a_series(sample) else _STANDARD_ERRORS_UNSORTED
    return excess if excess > max(_MATERIAL, errors / math.sqrt(count)) else None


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
    steps = np.diff(sample.x[0, : _RUNS * _RUN_LENGTH])
    if sample.columns[0].kind != "number" or (steps >= 0).all() or (steps <= 0).all():
        return True
    gaps = np.diff(sample.exact.x[0]) if sample.n <= _RUNS * _RUN_LENGTH else steps
    return len(gaps) + 1 == sample.n and bool(np.mean(np.isclose(gaps, np.median(gaps), rtol=0.05)) > 0.5)


def _residual_weights(offsets: Array) -> Array:
    """The weights that give the residual from a local quadratic, for the rows at these steps from the point."""
    design, kernel = np.vander(offsets / _WINDOW, 3, increasing=True), np.exp(-0.5 * (offsets / _WINDOW) ** 2)
    return (offsets == 0) - kernel * (design @ np.linalg.inv(design.T @ (design * kernel[:, None]))[0])


_DETRENDING = _residual_weights(np.arange(-12.0, 13.0))
_WHITE_CORRELATION = float(_DETRENDING[1:] @ _DETRENDING[:-1] / (_DETRENDING @ _DETRENDING))


def _detrended(y: Array) -> Array:
    """For a short series, whose ends cannot be spared."""
    half, steps = len(_DETRENDING) // 2, np.arange(float(len(_DETRENDING)))
    ends = np.array([_residual_weights(steps - place) for place in range(half)])
    return np.r_[ends @ y[: len(steps)], np.convolve(y, _DETRENDING, "valid"), (ends @ y[::-1][: len(steps)])[::-1]]


def clipped(residuals: Array) -> Array:
    """With their extremes drawn in, and then centred."""
    drawn_in = np.clip(residuals, *np.quantile(residuals, (_CLIPPED, 1 - _CLIPPED)))
    return drawn_in - drawn_in.mean()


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


def wild_rows(sample: Sample, rows: Indices, worth: Array, others: Array) -> Wild | None:
    """Outliers that harm a fit, if any. ``others`` is what the fit makes of each of `judged_rows` from the rest.

    A row must be far both from that and from its neighbours' median, and far even for noise as skewed as this.
    """
    y = sample.y[rows]
    floor = y == y.min()
    judged = ~floor if floor.mean() >= _PILE else np.ones(len(y), bool)
    if judged.sum() < _LEAST_ROWS:
        return None
    x, y, rows, worth, others = sample.x[:, rows[judged]], y[judged], rows[judged], worth[judged], others[judged]
    residuals = y - median_of(y, neighbours(x, min(_MEDIAN_OF, len(y) // 3 * 2)))
    sizes = np.abs(residuals)
    near = np.sort(sizes[neighbours(x, _SCALE_OF)], axis=1)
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
