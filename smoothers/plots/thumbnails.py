"""A figure as a small SVG. A page may hold a hundred of these, where as many live plots would take many seconds."""

from collections.abc import Iterator

import numpy as np

from smoothers.core.compiled import Array
from smoothers.plots.axes import Axis, clock_ticks, date_ticks, round_logs, round_steps, tick_labels
from smoothers.plots.figures import Chart, Figure
from smoothers.plots.marks import Mark
from smoothers.plots.scatter import shown_rows

_WIDTH, _FOOT, _LETTER = 240, 15, 5.6  # In pixels: the picture, the strip for x's ticks, and a digit of a tick.
_MOST_DOTS, _ENDS = 500, 10  # The outermost rows are always drawn, since they explain the ends of the line.
_THIN = 0.7  # Of a line's or a point's full size.
_MOST_TICKS = 4
_DOT_ALPHA = 0.7  # The dots are one path, so they do not darken where they overlap.
_FAR = 2000  # Pixels. Anything further out is out of sight, and is drawn in to here to keep its number short.


def thumbnail(figure: Figure, height: int = 140) -> str:
    """The first chart as SVG markup, with ticks but no labels, so that it holds none of the user's text.

    It draws lines, bands, boxes and points, and takes the colour of its ticks from the text around it.

    >>> import smoothers as sm
    >>> thumbnail(sm.plots.density(sm.fit_density([1, 2, 2, 3, 5, 8])))[:26]
    '<svg viewBox="0 0 240 140"'
    """
    chart = figure.charts[0]
    up = {} if chart.name == "density" else _ticks(chart.y)  # A density's height means little at this size.
    left = round(_LETTER * max(map(len, up.values()), default=0)) + 4 * bool(up)
    frame = _Frame(chart, _WIDTH - left, height - _FOOT)
    words = [
        f'<text x="{left + x:.0f}" y="{height - 2}" text-anchor="middle">{label}</text>'
        for tick, label in _ticks(chart.x).items()
        if (half := _LETTER * len(label) / 2) - left <= (x := frame.across(tick)) <= frame.width - half
    ]
    words += [
        f'<text x="{left - 4}" y="{max(frame.down(tick) + 3, 8):.0f}" text-anchor="end">{label}</text>'
        for tick, label in up.items()
    ]
    shapes = "".join(path for mark in chart.marks if not mark.empty for path in frame.paths(mark))
    return (
        f'<svg viewBox="0 0 {_WIDTH} {height}" xmlns="http://www.w3.org/2000/svg" aria-hidden="true">'
        f'<svg x="{left}" width="{frame.width}" height="{frame.height}" fill="none" stroke-linecap="round" '
        f'stroke-linejoin="round">{shapes}</svg>'
        f'<g fill="currentColor" opacity=".7" font-size="10">{"".join(words)}</g></svg>'
    )


def _ticks(axis: Axis) -> dict[float, str]:
    """Labels by their places, in the marks' own numbers."""
    low, high = axis.limits
    if axis.kind == "time":
        return clock_ticks(low, high, _MOST_TICKS)
    if axis.kind == "date":
        return date_ticks(axis, _MOST_TICKS - 1)
    if axis.logged:
        ticks = round_logs(10**low, 10**high, 2, _MOST_TICKS)
        return dict(zip(np.log10(ticks), tick_labels(ticks, log=True), strict=True))
    ticks = round_steps(low, high, _MOST_TICKS)
    return dict(zip(ticks, tick_labels(ticks), strict=True))


class _Frame:
    """A chart's plotting area, in pixels."""

    def __init__(self, chart: Chart, width: int, height: int) -> None:
        self._chart, self.width, self.height = chart, width, height

    def across(self, x: Array | float) -> Array:
        low, high = self._chart.x.limits
        return np.clip((x - low) / (high - low) * self.width, -_FAR, _FAR)

    def down(self, y: Array | float) -> Array:
        low, high = self._chart.y.limits
        return np.clip((high - y) / (high - low) * self.height, -_FAR, _FAR)

    def paths(self, mark: Mark) -> Iterator[str]:
        data, stroke = mark.data, f'stroke="{mark.colour}" stroke-width="{_THIN * mark.size:.1f}"'
        if mark.kind == "points":
            ends = [np.argsort(data[field])[[*range(-_ENDS, _ENDS)]] for field in "xy" if len(data["x"]) > _MOST_DOTS]
            some = np.concatenate([shown_rows(len(data["x"]), _MOST_DOTS), *ends])
            places = self._places(data["x"][some], data["y"][some])
            yield f'<path d="{"".join(f"M{place}h0" for place in places)}" {stroke} opacity="{_DOT_ALPHA}"/>'
        elif mark.kind == "line":
            steps = "".join(f"M{' '.join(self._places(data['x'][run], data['y'][run]))}" for run in _runs(data["y"]))
            dashes = ' stroke-dasharray="3 3"' * (mark.dash != "solid")
            yield f'<path d="{steps}" {stroke} opacity="{mark.alpha:.2f}"{dashes}/>'
        elif mark.kind == "band":
            for run in _runs(data["lower"]):
                x = data["x"][run]
                yield self._area(mark, np.r_[x, x[::-1]], np.r_[data["lower"][run], data["upper"][run][::-1]])
        elif mark.kind == "boxes":
            x = np.c_[data["left"], data["left"], data["right"], data["right"]]
            yield self._area(mark, x.ravel(), np.c_[data["bottom"], data["top"], data["top"], data["bottom"]].ravel())

    def _area(self, mark: Mark, x: Array, y: Array) -> str:
        return f'<path d="M{" ".join(self._places(x, y))}z" fill="{mark.colour}" opacity="{mark.alpha:.2f}"/>'

    def _places(self, x: Array, y: Array) -> list[str]:
        """Less those that fall on the same pixel as the one before, which keeps the markup small."""
        pixels = np.c_[self.across(x), self.down(y)]
        pixels = pixels[np.isfinite(pixels).all(axis=1)]
        moved = np.diff(np.floor(pixels), axis=0, prepend=np.nan).any(axis=1)
        return [f"{across:.1f} {down:.1f}" for across, down in pixels[moved].tolist()]


def _runs(values: Array) -> list[slice]:
    """The stretches between NaNs."""
    edges = np.flatnonzero(np.diff(np.r_[False, np.isfinite(values), False]))
    return [slice(start, stop) for start, stop in edges.reshape(-1, 2)]
