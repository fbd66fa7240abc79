"""Maps as filled contours: bands between round values, cut to a smooth outline where the data ends."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from smoothers.core.compiled import Array
from smoothers.plots import marks
from smoothers.plots.axes import round_logs, round_steps, tick_labels
from smoothers.plots.figures import ColourScale
from smoothers.plots.marks import Mark

# Anchors of viridis, and of ColorBrewer's red and blue.
SEQUENTIAL = ("#440154", "#472c7a", "#3b518b", "#2c718e", "#21908d", "#27ad81", "#5cc863", "#aadc32", "#fde725")
DIVERGING = ("#2166ac", "#92c5de", "#f7f7f7", "#f4a582", "#b2182b")
_MOST_BREAKS = 12
_LOG_FROM = 6  # A log scale that spans less than this factor gets even steps, which are easier to read.
_EDGE_BLUR = 1.1  # Cells over which the outline of the data is rounded.
_EDGE_MARGIN = 0.4  # Cells by which it is then widened, to take in the rows that the rounding cut off.
_FINER = 2
_DIGIT, _LABEL_HEIGHT = 6.5, 15  # Pixels that a contour's label takes: for each character, and upright.
_LABEL_GAP = 9  # Pixels between two labels, at the least.


def colour_scale(
    label: str,
    values: Sequence[Array],
    *,
    log: bool = False,
    logged: bool = False,
    centred: bool = False,
    trim: float = 0.005,
    anchors: Sequence[str] = SEQUENTIAL,
) -> ColourScale:
    """One scale for all these values, which the ``trim`` share at each extreme does not stretch.

    Args:
        log: Space the breaks by ratios.
        logged: The values are base-10 logarithms, to be labelled in the data's units.
        centred: Use diverging colours, about zero.
    """
    known = np.concatenate([each[np.isfinite(each)] for each in values])
    low, high = np.quantile(known, (trim, 1 - trim)).tolist() if len(known) else (1.0, 1.0)
    if centred:
        low, high, anchors = -max(-low, high), max(-low, high), DIVERGING
    low, high = (10.0**low, 10.0**high) if logged else (low, high)
    by_ratio = (log or logged) and low > 0 and high > _LOG_FROM * low
    if high - low <= 1e-7 * abs(high):  # One band, named by two breaks that stand close on either side.
        margin = 0.01 * abs(high) or 1.0
        breaks = [float(f"{end:.3g}") for end in (low - margin, high + margin)]
    else:
        breaks = round_logs(low, high, 6, _MOST_BREAKS) if by_ratio else round_steps(low, high, _MOST_BREAKS)
        breaks = [each for each in breaks if low < each < high]
    ticks = tuple(tick_labels(breaks, log=by_ratio))
    return ColourScale(label, tuple(np.log10(breaks) if logged else breaks), ticks, blend(anchors, len(breaks) + 1))


def blend(anchors: Sequence[str], count: int) -> tuple[str, ...]:
    """So many colours, evenly spaced along a ramp."""
    channels = np.array([list(bytes.fromhex(anchor[1:])) for anchor in anchors]).T
    mixed = [np.interp(np.linspace(0, 1, count), np.linspace(0, 1, len(anchors)), each) for each in channels]
    return tuple("#" + bytes(colour).hex() for colour in np.round(mixed).astype(int).T.tolist())


def contours(
    x: Array,
    y: Array,
    values: Array,
    scale: ColourScale,
    shown: np.ndarray | None = None,
    *,
    name: str = "",
    room: tuple[int, int] | None = (400, 350),
    clear_of: Array | None = None,
) -> list[Mark]:
    """The marks of a map of ``values`` (len(y), len(x)) on an even lattice, coloured only where ``shown``.

    Args:
        room: The pixels across and up that the map has at the least, for placing labels. With None it has no labels.
        clear_of: Points (k, 2) that no label may cover.
    """
    import contourpy

    shown = np.isfinite(values) & (True if shown is None else shown)
    cells = np.where(shown, values, np.nan)
    exact = marks.image(
        _brief(cells), _ends(x), _ends(y), ["#000000"] * 2, alpha=0, name=name, readout={scale.label: ("image",)}
    )
    shapes, colours, traces = [], [], list[list[Array]]()
    if shown.any():
        fine, inside = _refined(values, shown, scale.breaks)
        across, up = (np.linspace(ends[0], ends[-1], size) for ends, size in zip((x, y), fine.shape[::-1], strict=True))
        slope = np.maximum(np.hypot(*np.gradient(fine)) * _FINER, 1e-12 * np.ptp(fine) or 1.0)
        for least, colour in zip((-np.inf, *scale.breaks), scale.colours, strict=True):
            # Both terms are distances in cells, so their minimum has a smooth outline wherever either is zero.
            depth = np.minimum(np.clip((fine - least) / slope, -3, 3), inside)
            filler: Any = contourpy.contour_generator(across, up, depth, fill_type="OuterOffset")
            points, offsets = filler.filled(0, np.inf)
            shapes += [np.split(ring, cuts[1:-1]) for ring, cuts in zip(points, offsets, strict=True)]
            colours += [colour] * len(points)
        tracer: Any = contourpy.contour_generator(across, up, np.ma.array(fine, mask=inside < 0), line_type="Separate")
        traces = [tracer.lines(level) for level in scale.breaks]
    outlines = marks.lines(
        [(path[:, 0], path[:, 1]) for paths in traces for path in paths], "#ffffff", size=0.8, alpha=0.5
    )
    labels = [_labels(traces, scale, x, y, room, np.empty((0, 2)) if clear_of is None else clear_of)] if room else []
    return [marks.regions(shapes, colours), outlines, exact, *labels]


def outline(shown: np.ndarray) -> tuple[Array, tuple[np.ndarray, ...]]:
    """At each point: how many cells it lies inside a rounded outline of those ``shown``, and the nearest of those."""
    from scipy import ndimage

    outside, nearest = ndimage.distance_transform_edt(~shown, return_indices=True)
    depth = np.full(shown.shape, 3.0) if shown.all() else np.minimum(ndimage.distance_transform_edt(shown), 3)
    return ndimage.gaussian_filter(depth - np.minimum(outside, 3), _EDGE_BLUR, mode="nearest"), tuple(nearest)


def _refined(values: Array, shown: np.ndarray, breaks: Sequence[float]) -> tuple[Array, Array]:
    """On a finer lattice: the values, and the signed distance in cells inside the data's outline."""
    from scipy import ndimage

    inside, nearest = outline(shown)
    reach = breaks[-1] - breaks[0] or abs(breaks[0]) or 1.0  # A spike would ring, so it is cut off out of sight.
    filled = np.clip(values[nearest], breaks[0] - reach, breaks[-1] + reach) if breaks else values[nearest]
    places = np.meshgrid(*(np.linspace(0, n - 1, _FINER * (n - 1) + 1) for n in values.shape), indexing="ij")
    fine, inside = (ndimage.map_coordinates(each, places, order=2, mode="nearest") for each in (filled, inside))
    return fine, inside + _EDGE_MARGIN


def _labels(
    traces: Sequence[Sequence[Array]], scale: ColourScale, x: Array, y: Array, room: tuple[int, int], clear_of: Array
) -> Mark:
    """Each level's value on its longest line, as near its middle as the other labels and the edges allow."""
    corner, pixel = np.array([x[0], y[0]]), np.array([x[-1] - x[0], y[-1] - y[0]]) / room
    taken, reaches, texts = (clear_of - corner) / pixel, np.zeros_like(clear_of), []
    for paths, text in zip(traces, scale.ticks, strict=False):
        half = np.array([_DIGIT * len(text) + 4, _LABEL_HEIGHT]) / 2
        path = (max(paths, key=len) - corner) / pixel if paths else taken[:0]
        if not len(path) or (np.ptp(path, axis=0) < 3 * half).all():  # The label would hide its line.
            continue
        inside = ((path > half + 2) & (path < room - half - 2)).all(axis=1)
        apart = (np.abs(path[:, None] - taken) > reaches + half).any(axis=2).all(axis=1)
        if len(free := np.flatnonzero(inside & apart)):
            taken = np.vstack([taken, path[free[np.abs(free - len(path) / 2).argmin()]]])
            reaches = np.vstack([reaches, half + _LABEL_GAP])
            texts.append(text)
    across, up = (corner + taken[len(clear_of) :] * pixel).T
    return marks.words(across, up, texts)


def room_in(width: int, height: int) -> tuple[int, int]:
    """The pixels that a chart of this size leaves for its map, after its axes, title and colour bar."""
    return width - 140, height - 85


def _ends(axis: Array) -> tuple[float, float]:
    """A cell is centred on its point."""
    half = (axis[1] - axis[0]) / 2
    return axis[0] - half, axis[-1] + half


def _brief(cells: Array) -> np.ndarray:
    """In half the bytes, where that keeps all that a readout shows."""
    largest = np.fmax.reduce(np.abs(cells), axis=None)
    return cells.astype(np.float32) if 1e-20 < largest < 1e6 else cells
