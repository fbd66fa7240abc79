"""The rows under a curve: as points, as a density image of all of them, or as proportions."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from smoothers.core.compiled import Array
from smoothers.core.rows import Rows
from smoothers.core.scales import few_levels
from smoothers.plots import marks, palette
from smoothers.plots.axes import Span, padded
from smoothers.plots.elements import translucent
from smoothers.plots.marks import Mark

MOST_POINTS = 4000  # More than this overplot, and slow each repaint, so they become an image.
_CELLS = (280, 120)  # Across and up: about three pixels each.
_SHADES = 12
_FAR_SHARE = 0.01  # "A few" rows are this share at each end, or three in a small sample.
_FENCE = 0.75  # A row is far if it lies this many times the others' range beyond them,
_WORTH_ZOOMING = 2.2  # and the plot leaves far rows out if that magnifies the rest this much.
_QUANTILE_ROWS = 50_000
_LARGEST_POINT = 30.0


def bulk(values: Array) -> Span:
    """The range of the values, less a few far ones that would squeeze the rest into a corner.

    >>> bulk(np.r_[0:100, 1e6]), bulk(np.r_[0:100, 150])
    ((0.0, 99.0), (0.0, 150.0))
    """
    whole = float(values.min()), float(values.max())
    some = np.sort(values[shown_rows(len(values), _QUANTILE_ROWS)])
    few = max(math.ceil(_FAR_SHARE * len(some)), min(3, len(some) // 20)) * (len(some) >= 10)
    low, high = padded(some[few], some[-1 - few], _FENCE)
    near = values[(low <= values) & (values <= high)]
    zooms = some[few] < some[-1 - few] and whole[1] - whole[0] > _WORTH_ZOOMING * np.ptp(near)
    return (float(near.min()), float(near.max())) if zooms else whole


def shown_rows(n: int, most: int = MOST_POINTS) -> np.ndarray:
    """The rows to draw: all of them, or a fixed random subsample."""
    return np.arange(n) if n <= most else np.sort(np.random.default_rng(0).choice(n, most, replace=False))


def dots(x: Array, y: Array, colour: str, count: int, weight: Array | None = None, **style: str) -> Mark:
    """Points, smaller and fainter the more of them share a chart. Their areas follow any weights."""
    size, alpha = (6.0, 0.75) if count <= 300 else (4.5, 0.6) if count <= 1500 else (3.0, 0.45)
    if weight is None or not len(weight) or weight.max() < 1.01 * weight.min():
        return marks.points(x, y, colour, size, alpha=alpha, **style)
    sizes = np.sqrt(weight / weight.mean())
    sizes = np.maximum(sizes * min(size * 1.3, _LARGEST_POINT / sizes.max()), 0.7 * size)
    return marks.points(x, y, colour, sizes, alpha=0.85 * alpha, **style)


def density_image(x: Array, y: Array, weight: Array | None, across: Span, up: Span) -> tuple[np.ndarray, Span, Span]:
    """The count in each cell as a shade on a log scale, on which a single row still shows, and the image's ends."""
    (left, right, columns), (bottom, top, rows) = _cells(x, across, _CELLS[0]), _cells(y, up, _CELLS[1])
    column, row = np.floor((x - left) * (columns / (right - left))), np.floor((y - bottom) * (rows / (top - bottom)))
    inside = (column >= 0) & (column < columns) & (row >= 0) & (row < rows)
    index = (row * columns + column)[inside].astype(np.intp)
    counts = np.bincount(index, None if weight is None else weight[inside], rows * columns)
    logs = np.log(np.maximum(counts, 1))
    shades = np.where(counts > 0, 1 + np.round((_SHADES - 2) * logs / max(logs.max(), math.log(8))), 0)
    return shades.astype(np.uint8).reshape(rows, columns), (left, right), (bottom, top)


def _cells(values: Array, span: Span, most: int) -> tuple[float, float, int]:
    """Cells that each hold as many steps of rounded values, which would otherwise make stripes."""
    steps = np.diff(np.unique(values[:: max(len(values) // 20_000, 1)]))
    width, step = (span[1] - span[0]) / most or 1.0, float(np.median(steps)) if len(steps) else 0.0
    if width / 8 < step < 4 * width:
        width = step * max(round(width / step), 1)
    low = span[0] - min(step or width, width) / 2
    cells = math.floor((span[1] - low) / width) + 1
    return low, low + cells * width, cells


def shaded(picture: tuple[np.ndarray, Span, Span], colour: str, strength: float = 1.0, **style: Any) -> Mark:
    """A `density_image` in one colour, from clear to solid."""
    colour = palette.CROWD if colour == palette.POINTS else colour
    alphas = [0.0, *(strength * np.linspace(0.25, 1, _SHADES - 1))]
    return marks.image(*picture, [translucent(colour, alpha) for alpha in alphas], colour=colour, **style)


@dataclass(frozen=True, eq=False)
class Scatter:
    """What is drawn of one fit's rows, which no bandwidth changes.

    Attributes:
        across: The `bulk` of x; ``up`` is that of y.
        far: The x and y of the rows outside those, with shape (2, k).
        picture: A `density_image` of the others, where there are too many for points.
        some: The x, y and weight of the rows that are drawn as points.
        levels: The values of x, if it takes only a few and repeats them; else None.
    """

    across: Span
    up: Span
    far: Array
    picture: tuple[np.ndarray, Span, Span] | None
    some: tuple[Array, Array, Array | None]
    levels: Array | None

    def marks(self, colour: str, count: int, name: str, *, grouped: bool = False) -> list[Mark]:
        x, y, weight = self.some
        points = dots(x, y, colour, count, weight, name=name)
        if self.picture is None:
            return [points]
        return [shaded(self.picture, colour, 0.5 if grouped else 1.0, name=name.replace("points", "image")), points]


_MADE: WeakKeyDictionary[Rows, dict[bool, Scatter]] = WeakKeyDictionary()


def scatter_of(rows: Rows, *, as_image: bool) -> Scatter:
    """It is kept for as long as the rows are, so that a slider never passes over them again."""
    made = _MADE.setdefault(rows, {})
    if as_image not in made:
        x, y, weight = rows.columns[0].values, rows.columns[-1].values, rows.weight
        across, up = bulk(x), bulk(y)
        far = np.flatnonzero((x < across[0]) | (x > across[1]) | (y < up[0]) | (y > up[1]))
        some = far[shown_rows(len(far))] if as_image else slice(None)
        picture = density_image(x, y, weight, across, up) if as_image else None
        weights = None if as_image or weight is None else weight
        drawn = x[some], y[some], weights
        made[as_image] = Scatter(across, up, np.array([x[far], y[far]]), picture, drawn, few_levels(x))
    return made[as_image]


def widest(spans: Sequence[Span]) -> Span:
    return min(low for low, _ in spans), max(high for _, high in spans)
