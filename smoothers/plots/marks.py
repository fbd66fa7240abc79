"""What is drawn on a chart. A mark is plain arrays and a style, so a slider can make new ones at no cost."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from smoothers.core.compiled import Array
from smoothers.plots import palette

Kind = Literal["line", "band", "points", "boxes", "upright", "level", "image", "regions", "words"]


@dataclass(frozen=True, eq=False)
class Mark:
    """One layer of a chart, which becomes one HoloViews element. Make it with the functions of this module.

    Attributes:
        data: Arrays by fixed field names, in the fit's own numbers. Users' text is never a field's name.
        size: The width of a line or of a point, in pixels.
        dash: "solid", "dashed", "dotted" or "dashdot".
        marker: "circle", "square", "triangle", "diamond", "x" or "ring".
        shades: Of an image, the colours of the values 0, 1, 2, …
        outlined: Its points have a thin dark edge, to stand out on a map.
        label: Its entry in the legend, which it has only while it holds something.
        name: What its data source is called in the browser.
        readout: Of a line, what the pointer shows: each label with one field, or with the two ends of an interval.
    """

    kind: Kind
    data: Mapping[str, Any]
    colour: str = palette.GREY
    size: float = 2.0
    alpha: float = 1.0
    dash: str = "solid"
    marker: str = "circle"
    shades: tuple[str, ...] = ()
    outlined: bool = False
    label: str = ""
    name: str = ""
    readout: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    @property
    def empty(self) -> bool:
        first = next(iter(self.data.values()))
        if self.kind in ("line", "band", "points"):
            return not np.isfinite(self.data["lower" if self.kind == "band" else "y"]).any()
        return not len(first)

    @property
    def hidden(self) -> bool:
        """Whether it is there for the pointer to read, and not to be seen."""
        return self.kind == "image" and not self.alpha


def _arrays(**fields: Any) -> dict[str, Array]:
    arrays = np.broadcast_arrays(*(np.atleast_1d(np.asarray(values, dtype=float)) for values in fields.values()))
    return dict(zip(fields, arrays, strict=True))


def line(x: Any, y: Any, colour: str, *, extra: Mapping[str, Any] | None = None, **style: Any) -> Mark:
    """A line, which breaks at each NaN. ``extra`` holds further fields for its readout."""
    return Mark("line", _arrays(x=x, y=y, **(extra or {})), colour, **style)


def lines(paths: Iterable[tuple[Any, Any]], colour: str, **style: Any) -> Mark:
    """Several lines of one style, each given as (x, y)."""
    pieces = [np.c_[np.broadcast_arrays(x, y), [np.nan, np.nan]] for x, y in paths]
    x, y = np.concatenate(pieces, axis=1)[:, :-1] if pieces else np.empty((2, 0))
    return line(x, y, colour, **style)


def segments(x0: Any, y0: Any, x1: Any, y1: Any, colour: str, **style: Any) -> Mark:
    """Straight strokes from (x0, y0) to (x1, y1)."""
    x0, y0, x1, y1, gap = _arrays(x0=x0, y0=y0, x1=x1, y1=y1, gap=np.nan).values()
    return line(np.c_[x0, x1, gap].ravel(), np.c_[y0, y1, gap].ravel(), colour, **style)


def band(x: Any, lower: Any, upper: Any, colour: str, alpha: float = 0.22, **style: Any) -> Mark:
    """The area between two lines, which breaks at each NaN."""
    return Mark("band", _arrays(x=x, lower=lower, upper=upper), colour, alpha=alpha, **style)


def points(x: Any, y: Any, colour: str, size: Any = 6.0, **style: Any) -> Mark:
    """Points of one size, or each of its own."""
    if np.ndim(size):
        return Mark("points", _arrays(x=x, y=y, size=size), colour, 7.0, **style)
    return Mark("points", _arrays(x=x, y=y), colour, size, **style)


def boxes(left: Any, bottom: Any, right: Any, top: Any, colour: str, alpha: float = 0.25, **style: Any) -> Mark:
    """Rectangles, filled with this ``alpha``, and outlined if they are given a ``size``."""
    data = _arrays(left=left, bottom=bottom, right=right, top=top)
    return Mark("boxes", data, colour, style.pop("size", 0.0), alpha, **style)


def upright(x: Any, colour: str = palette.GREY, dash: str = "dashed", size: float = 1.5, **style: Any) -> Mark:
    """Lines from the top of the chart to the bottom."""
    return Mark("upright", _arrays(x=x), colour, size, dash=dash, **style)


def level(y: Any, colour: str = palette.GREY, dash: str = "dashed", size: float = 1.5, **style: Any) -> Mark:
    """Lines from one side of the chart to the other."""
    return Mark("level", _arrays(y=y), colour, size, dash=dash, **style)


def image(cells: np.ndarray, x: Any, y: Any, shades: Sequence[str], **style: Any) -> Mark:
    """Even cells between the two ends ``x`` and the two ends ``y``, row by row from the bottom."""
    return Mark("image", {"image": cells, "x": np.array(x), "y": np.array(y)}, shades=tuple(shades), **style)


def regions(shapes: Sequence[Sequence[Array]], colours: Sequence[str], **style: Any) -> Mark:
    """Filled shapes. Each is a list of rings with shape (k, 2): its outline, then its holes."""
    return Mark("regions", {"shapes": shapes, "colour": list(colours)}, **style)


def words(x: Any, y: Any, text: Sequence[str], **style: Any) -> Mark:
    """Short labels on a pale ground."""
    return Mark("words", {**_arrays(x=x, y=y), "text": list(text)}, **style)
