"""Heat maps of a function of several predictors, over a plane through two of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import contourpy
import numpy as np
from bokeh.models import (
    BasicTicker,
    ColorBar,
    ColumnDataSource,
    HoverTool,
    LinearColorMapper,
    LogColorMapper,
    PlainText,
)
from bokeh.palettes import Viridis256, interp_palette

import smoothers as sm
from smoothers import Array, Column
from smoothers.core.lazy import cached_property

from . import plots

SEQUENTIAL = Viridis256
DIVERGING = interp_palette(["#2166ac", "#92c5de", "#f7f7f7", "#f4a582", "#b2182b"], 255)
_NO_DATA = "rgba(128, 128, 128, 0.12)"


@dataclass(frozen=True, eq=False)
class Plane:
    """A square lattice over predictors ``across`` and ``up``, through the point ``at``. All is in the data's units."""

    columns: Sequence[Column]
    lower: Array
    upper: Array
    across: int
    up: int
    at: Array
    size: int

    @classmethod
    def of(cls, fit: sm.RegressionFit, across: int, up: int, shares: Sequence[float], size: int) -> "Plane":
        """``shares`` places the point along each predictor's range, from 0 to 1."""
        sample = fit._sample
        lower, upper = np.array([[scale.lower, scale.upper] for scale in sample.scales]).T
        return cls(sample.columns, lower, upper, across, up, lower + (upper - lower) * shares, size)

    @property
    def key(self) -> tuple[Any, ...]:
        """What tells one lattice from another, over the same columns."""
        return self.across, self.up, self.size, *np.delete(self.at, [self.across, self.up]).tolist()

    def axis(self, index: int, size: int | None = None) -> Array:
        return np.linspace(self.lower[index], self.upper[index], size or self.size)

    @cached_property
    def points(self) -> Array:
        """Shape (size², d), row by row from the bottom."""
        points = np.tile(self.at, (self.size**2, 1))
        points[:, self.across], points[:, self.up] = (
            g.ravel() for g in np.meshgrid(self.axis(self.across), self.axis(self.up))
        )
        return points

    def every(self, step: int) -> np.ndarray:
        """Which of `points` make up a lattice ``step`` times coarser."""
        along = np.arange(self.size) % step == step // 2
        return np.outer(along, along).ravel()

    def spaced(self, allowed: np.ndarray, step: int) -> list[int]:
        """The indices of one allowed point in each square of ``step`` cells, where any is near its middle."""
        up, across = np.divmod(np.arange(self.size**2), self.size)
        off_centre = np.hypot(up % step - step // 2, across % step - step // 2)
        near = np.flatnonzero(allowed & (off_centre <= step / 3))
        return list({(up[at] // step, across[at] // step): at for at in near[np.argsort(-off_centre[near])]}.values())

    def line(self, index: int, size: int = 101) -> Array:
        """Points through ``at`` along one predictor."""
        points = np.tile(self.at, (size, 1))
        points[:, index] = self.axis(index, size)
        return points

    def image(self, values: Array, shown: np.ndarray | None = None) -> Array:
        """Values at `points` as a picture, blank where ``shown`` is False."""
        return (values if shown is None else np.where(shown, values, np.nan)).reshape(self.size, self.size)

    def on_axes(self, points: Array) -> tuple[Array, Array]:
        """The two plotted coordinates of points (…, d)."""
        across, up = (plots.on_axis(self.columns[index], points[..., index]) for index in (self.across, self.up))
        return across, up

    def rows(self, most: int = 1500) -> Array:
        """Some of the data's positions, with shape (k, d)."""
        rows = plots.shown_rows(len(self.columns[0].values), most)
        return np.column_stack([column.values[rows] for column in self.columns])

    def figure(self, **options: Any) -> Any:
        """An empty plot of the plane."""
        x, y = self.on_axes(np.array([self.lower, self.upper]))
        options = {"x_range": plots.padded(x[0], x[1], 0.02), "y_range": plots.padded(y[0], y[1], 0.02)} | options
        plot = plots.new_figure(self.columns[self.across], self.columns[self.up], **options)
        plot.grid.grid_line_color = None
        plot.xaxis.ticker.desired_num_ticks = 4
        return plot


def limits(images: Sequence[Array], *, centred: bool = False, trim: float = 0.005) -> tuple[float, float]:
    """One colour scale for these pictures, which a few extreme cells do not set."""
    values = np.concatenate([image[np.isfinite(image)] for image in images])
    low, high = np.quantile(values, (trim, 1 - trim)).tolist() if len(values) else (1.0, 1.0)
    if centred:
        return -(reach := max(abs(low), abs(high)) or 1.0), reach
    slack = 1e-3 * abs(high) or 1.0
    return (low, high) if high - low > 1e-9 * abs(high) else (low - slack, high + slack)


class HeatMap:
    """A picture on a `Plane`, with a colour bar, and whatever is drawn over it. A ``small`` one has its bar on top."""

    def __init__(
        self, plane: Plane, label: str, source: str = "", *, log: bool = False, small: bool = False, **options: Any
    ):
        self.plot = plot = plane.figure(**({"toolbar_location": None} if small else {}), **options)
        self._source = ColumnDataSource({"image": []}, name=source or None)
        self._colours = (LogColorMapper if log else LinearColorMapper)(palette=SEQUENTIAL, nan_color=_NO_DATA)
        half = (plane.upper - plane.lower) / (plane.size - 1) / 2  # A cell is centred on its point.
        (left, right), (bottom, top) = plane.on_axes(np.array([plane.lower - half, plane.upper + half]))
        box = {"x": left, "y": bottom, "dw": right - left, "dh": top - bottom}
        image = plot.image("image", source=self._source, color_mapper=self._colours, **box)
        plot.add_tools(
            HoverTool(tooltips="@image{%.4g}", formatters={"@image": "printf"}, renderers=[image], visible=False)
        )
        self._bar = ColorBar(color_mapper=self._colours, title=PlainText(label), padding=4)
        self._bar.update(title_text_font_style="normal", **{"height" if small else "width": 10})
        if log:
            plots.plain_log_ticks(self._bar)
        elif small:
            self._bar.ticker = BasicTicker(desired_num_ticks=4)
        plot.add_layout(self._bar, "above" if small else "right")
        self._contours = ColumnDataSource({"xs": [], "ys": []})
        plot.multi_line("xs", "ys", source=self._contours, color="white", alpha=0.55)
        self._image: Array | None = None

    def show(
        self, image: Array, span: tuple[float, float] | None = None, *, palette: Any = SEQUENTIAL, label: str = ""
    ) -> None:
        if image is not self._image:
            self._source.data, self._image = (
                {"image": [image.astype(np.float32) if _fits_float32(image) else image]},
                image,
            )
        low, high = span or limits([image])
        self._colours.update(low=low, high=high, palette=palette)
        if label and label != self._bar.title.text:
            self._bar.title = PlainText(label)

    def outline(self, plane: Plane, image: Array, count: int = 9) -> None:
        """Contour lines at even steps."""
        x, y = (plots.on_axis(plane.columns[index], plane.axis(index)) for index in (plane.across, plane.up))
        tracer = contourpy.contour_generator(x, y, np.ma.masked_invalid(image))
        lines: list[Any] = [
            line for level in np.linspace(*limits([image]), count + 2)[1:-1] for line in tracer.lines(level)
        ]
        self._contours.data = {"xs": [line[:, 0].copy() for line in lines], "ys": [line[:, 1].copy() for line in lines]}

    def add_marks(self, source: ColumnDataSource) -> None:
        """Stipple the places in a source's fields x and y."""
        self.plot.scatter("x", "y", source=source, size=3.5, fill_color="white", line_color="#222", line_width=0.5)

    def add_rows(self, plane: Plane) -> None:
        x, y = plane.on_axes(plane.rows())
        size = 4.5 if len(x) <= 300 else 3
        self.plot.scatter(x, y, size=size, fill_color="white", line_color="#222", line_width=0.6, alpha=0.65)


def _fits_float32(image: Array) -> bool:
    """Whether half the bytes keep all that a picture shows."""
    low, high = limits([image], trim=0)
    return 1e-20 < high - low < 1e20 and high - low > 1e-3 * abs(high)


def footprints(plane: Plane, centres: Array, h: Array) -> dict[str, list[Array]]:
    """Outlines for ``multi_line``: around each of ``centres`` (k, d), the ellipse whose half-axes are ``h`` (k, d)."""
    angle, circle = np.linspace(0, 2 * np.pi, 41), np.zeros((41, centres.shape[1]))
    circle[:, plane.across], circle[:, plane.up] = np.cos(angle), np.sin(angle)
    xs, ys = plane.on_axes(centres[:, None, :] + h[:, None, :] * circle)
    return {"xs": [x.copy() for x in xs], "ys": [y.copy() for y in ys]}
