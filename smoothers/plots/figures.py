"""A figure as a value: marks on charts, and charts in columns."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import product
from typing import Any

import numpy as np

from smoothers.core.compiled import Array
from smoothers.core.exports import VERSION
from smoothers.core.notes import Note
from smoothers.core.results import Bandwidth
from smoothers.plots.axes import Axis
from smoothers.plots.marks import Mark
from smoothers.plots.palette import GREY

MAIN_HEIGHT = 420
SMALL_HEIGHT = 320
THIN = 200  # Pixels of height, below which a vertical axis has room for only three ticks.


@dataclass(frozen=True)
class ColourScale:
    """Colours for the bands of a map. The k - 1 ``breaks`` part the k ``colours``, and ``ticks`` spell them out."""

    label: str
    breaks: tuple[float, ...]
    ticks: tuple[str, ...]
    colours: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Probe:
    """What follows the pointer: a ``script`` of the assets, which fills the chart's ``marks`` from a ``table``.

    Attributes:
        marks: For each name that the script uses, the name of a mark. It writes to all but "rows".
    """

    script: str
    table: Mapping[str, Array]
    marks: Mapping[str, str]


@dataclass(frozen=True, eq=False)
class Chart:
    """Marks on one pair of axes, from the back to the front.

    Attributes:
        height: In pixels.
        width: Its share of a row, in pixels. A row wraps before a chart gets narrower than this.
        scale: What its colour bar shows.
        strip: It is a thin companion under another chart, whose horizontal axis it writes out in that one's place.
    """

    x: Axis
    y: Axis
    marks: Sequence[Mark]
    title: str = ""
    height: int = SMALL_HEIGHT
    width: int = 300
    scale: ColourScale | None = None
    grid: bool = True
    strip: bool = False
    probe: Probe | None = None
    name: str = ""


@dataclass(frozen=True, eq=False)
class Relief:
    """A surface in three dimensions: ``heights`` (rows, columns) over ``across`` and ``up``, with NaN for no data."""

    x: Axis
    y: Axis
    z: Axis
    across: Array
    up: Array
    heights: Array
    title: str = ""


class Later(Sequence[Relief]):
    """Reliefs that are worked out only if someone looks at them, so that a map's slider does not pay for them."""

    def __init__(self, count: int, make: Callable[[], Sequence[Relief]]) -> None:
        self._count, self._make = count, cache(make)

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, index: Any) -> Any:
        return self._make()[index]


@dataclass(frozen=True, eq=False)
class Figure:
    """The one description of a figure, from which pages, notebooks and files are all drawn.

    It holds only arrays and styles. `smoothers.plots.plot` turns it into HoloViews, and `save` into a file.

    Attributes:
        columns: Charts side by side, and within each column from top to bottom.
        notes: What a reader must be told about the picture, such as rows that lie outside it.
        reliefs: The same subject in three dimensions, where it has such a view.
        caption: How to read it.
        bandwidths: Those of the fits that it shows, for a file to say what made it.
        finish: Fills in what only the pointer reads and a slider cannot wait for. A page calls it once all is still.
    """

    columns: Sequence[Sequence[Chart]]
    notes: Sequence[Note] = ()
    reliefs: Sequence[Relief] = field(default=())
    caption: str = ""
    title: str = ""
    bandwidths: Sequence[Bandwidth] = ()
    finish: "Callable[[Figure], Figure] | None" = None

    @classmethod
    def of(cls, *charts: Chart, caption: str = "", notes: Sequence[Note] = ()) -> "Figure":
        """Charts side by side."""
        return cls([[chart] for chart in charts], notes, caption=caption)

    @property
    def charts(self) -> list[Chart]:
        return [chart for column in self.columns for chart in column]

    @property
    def legend(self) -> list[Mark]:
        """The first mark that bears each label, among those that hold something. A chart's boldest lines come first.

        An entry that stands for marks of several colours, such as each group's band, is grey.
        """
        found: dict[str, Mark] = {}
        for chart in self.charts:
            for mark in sorted(chart.marks, key=lambda m: -m.size * (m.kind == "line" and m.dash == "solid")):
                if mark.label and not mark.empty and found.setdefault(mark.label, mark).colour != mark.colour:
                    found[mark.label] = replace(found[mark.label], colour=GREY)
        return list(found.values())

    @property
    def made_by(self) -> str:
        """Such as "Smoothers 0.2.0, bandwidth 1.63 (dpi)"."""
        return ", bandwidth ".join([f"Smoothers {VERSION}", *(each.describe() for each in self.bandwidths)])

    def of_fits(self, *fits: Any) -> "Figure":
        """With the `bandwidths` of these."""
        return replace(self, bandwidths=[fit.bandwidth for fit in fits])

    def mark(self, name: str) -> Mark | None:
        """The mark of this name, if there is one."""
        return next((mark for mark in self._marks() if mark.name == name), None)

    def with_mark(self, new: Mark) -> "Figure":
        """With ``new`` in place of the mark of the same name."""
        return replace(
            self,
            columns=[
                [replace(c, marks=[new if mark.name == new.name else mark for mark in c.marks]) for c in column]
                for column in self.columns
            ],
        )

    def in_3d(self) -> "Figure":
        """The three-dimensional view alone."""
        return replace(self, columns=(), notes=[note for note in self.notes if note.code != "subsample"])

    def relabelled(self, title: str | None = None, xlabel: str | None = None, ylabel: str | None = None) -> "Figure":
        """With another title, or other labels in place of those on the first chart's axes, wherever they occur."""
        first = (self.charts or self.reliefs)[0]
        wanted = {first.x.label: xlabel, first.y.label: ylabel}
        made: dict[Axis, Axis] = {}

        def reworded(words: str) -> str:
            """Such as "Slice along x1", or "h(x), in x1"."""
            for (old, new), link in product(wanted.items(), (" along ", ", in ")):
                if new and words.endswith(link + old):
                    return words.removesuffix(old) + new
            return words

        def renamed(axis: Axis) -> Axis:
            label = wanted.get(axis.label)
            return made.setdefault(axis, replace(axis, label=reworded(axis.label) if label is None else label))

        def relabel(chart: Chart) -> Chart:
            marks = [replace(mark, label=reworded(mark.label)) for mark in chart.marks]
            scale = chart.scale and replace(chart.scale, label=reworded(chart.scale.label))
            x, y = renamed(chart.x), renamed(chart.y)
            return replace(chart, x=x, y=y, title=reworded(chart.title), marks=marks, scale=scale)

        return replace(
            self,
            title=self.title if title is None else title,
            columns=[[relabel(chart) for chart in column] for column in self.columns],
            reliefs=[
                replace(r, x=renamed(r.x), y=renamed(r.y), z=renamed(r.z), title=reworded(r.title))
                for r in self.reliefs
            ],
        )

    def _marks(self) -> Iterator[Mark]:
        return (mark for chart in self.charts for mark in chart.marks)


def even_width(count: int) -> int:
    """A width for each of so many like charts, at which none is left alone on a row: four go two by two."""
    return 400 if count in (2, 4) else 300


def blanked(values: Array, shown: np.ndarray) -> Array:
    """The values, with NaN where they are not to be shown."""
    return np.where(shown, values, np.nan)
