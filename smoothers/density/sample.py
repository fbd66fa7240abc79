"""A column made ready for density estimation. It is prepared once, and every bandwidth and estimator reuses it."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from smoothers.core.columns import Column
from smoothers.core.compiled import Array
from smoothers.core.errors import DataError
from smoothers.core.lazy import cached_property
from smoothers.core.notes import Note
from smoothers.core.rows import Rows
from smoothers.core.scales import NORMAL_IQR, constant_error, in_units, is_constant
from smoothers.core.text import count, plain
from smoothers.density.bounds import Bounds, crowded_bounds, declared_bounds, found_bounds
from smoothers.density.cycle import Cycle, find_cycle
from smoothers.density.nodes import NO_NODES, Nodes, Values
from smoothers.density.ties import Rounding, find_rounding, find_spikes

_HEAVY = 2  # Tails are heavy when the sd is this many times the sd that the quartiles imply.
_FINE = 1 / 32  # The widest node at first, in units of λ. It serves the bandwidths of up to a million normal rows.
_FARTHEST = 1e150  # In units of λ; squares must stay finite.
_TINY, _HUGE = 1e-290, 1e300  # A range or a spread outside these overflows in a quotient.


@dataclass(frozen=True)
class Spread:
    """The median, the standard deviation and the interquartile range, and the scale λ that they give."""

    median: float
    sd: float
    iqr: float
    scale: float

    @classmethod
    def of(cls, nodes: Nodes) -> "Spread":
        lower, median, upper = nodes.quantiles([0.25, 0.5, 0.75]).tolist()
        sd, iqr = nodes.sd(), upper - lower
        # Where the quartiles coincide, the distance to the next value stands in for them.
        robust = (iqr or float(np.abs(nodes.x[nodes.x != median] - median).min())) / NORMAL_IQR
        return cls(median, sd, iqr, robust if sd > _HEAVY * robust else sd)


@dataclass(frozen=True, eq=False)
class Sample:
    """The rows in standard units, z = (x − origin)/unit, where the origin is the median and the unit is λ.

    Attributes:
        values: Those of the rows, folded onto the ``cycle`` if there is one.
        body: Every row that is not in a spike. Bandwidths and ``spread`` come from these.
        spikes: Values that are shared by a large part of the rows.
        bounds: In the data's units, as is ``spread``.
        given: The arguments ``bounds`` and ``period``, as the user gave them.
        derived: Finer nodes and stretched samples, kept for the next bandwidth. Two threads may both compute one.
    """

    rows: Rows
    values: Values
    spread: Spread
    body: Nodes
    spikes: Nodes
    rounding: Rounding
    bounds: Bounds = (None, None)
    cycle: Cycle | None = None
    notes: tuple[Note, ...] = ()
    given: tuple[Any, Any] = (None, None)
    derived: dict[Any, Any] = field(default_factory=dict, init=False)

    @property
    def column(self) -> Column:
        return self.rows.columns[0]

    @property
    def n(self) -> int:
        """The number of rows, spikes included."""
        return self.rows.n

    @property
    def extent(self) -> tuple[float, float]:
        """The least and the greatest value, in the data's units."""
        return self.values.extent

    @property
    def origin(self) -> float:
        return self.spread.median

    @property
    def unit(self) -> float:
        return self.spread.scale

    @property
    def sd(self) -> float:
        return self.spread.sd / self.unit

    @property
    def iqr(self) -> float:
        return self.spread.iqr / self.unit

    @property
    def robust(self) -> bool:
        """Whether λ comes from the quartiles instead of the standard deviation."""
        return self.unit != self.spread.sd

    @property
    def ends(self) -> Bounds:
        """The bounds, or the ends of the cycle, in the data's units."""
        return self.bounds if self.cycle is None else self.cycle.ends

    @cached_property
    def support(self) -> tuple[float, float]:
        """The `ends` in standard units, infinite where there is none."""
        lower, upper = self.ends
        return (
            -math.inf if lower is None else (lower - self.origin) / self.unit,
            math.inf if upper is None else (upper - self.origin) / self.unit,
        )

    def standard(self, x: Array) -> Array:
        """Points in standard units."""
        x = x if self.cycle is None else self.cycle.fold_points(x)
        with np.errstate(over="ignore"):
            return np.clip((x - self.origin) / self.unit, -_HUGE, _HUGE)

    def original(self, z: Array) -> Array:
        """Points in the data's units, with the bounds exactly as they were given."""
        x = self.origin + self.unit * z
        for bound, at in zip(self.ends, self.support, strict=True):
            x[z == at] = bound or 0.0
        return x

    def in_units(self, value: Any, power: int) -> Any:
        """A quantity whose dimension is length to this ``power``, in the data's units."""
        return in_units(value, self.unit, power)

    def resolved(self, width: float) -> Nodes:
        """The body, in nodes no wider than ``width``. The answer does not depend on what was asked before."""
        if self.body.widest <= width:
            return self.body
        level = math.floor(math.log(width, 4))
        if level not in self.derived:
            nodes = self.values.nodes(4.0**level * self.unit).scaled(self.origin, self.unit)
            self.derived[level] = nodes.take(~np.isin(nodes.x, self.spikes.x)) if len(self.spikes) else nodes
        return self.derived[level]


def prepare(rows: Rows, bounds: Any, period: Any = None) -> Sample:
    """Summarise a copy of a column, and settle its period, scale, ties and bounds."""
    values = Values.copy_of(rows.columns[0].values, rows.weight, rows.single)
    column, automatic = replace(rows.columns[0], values=values.x), isinstance(bounds, str) and bounds == "auto"
    rows = replace(rows, columns=[column])
    if is_constant(column, *values.extent):
        raise constant_error(column)
    if not _TINY < values.extent[1] - values.extent[0] < _HUGE:
        raise DataError(f"The values of '{column.name}' are too extreme to compute with. Rescale the column.")
    limits = (None, None) if automatic else declared_bounds(bounds, column, *values.extent)
    cycle = find_cycle(period, column, values.extent, bounded=limits != (None, None))
    if cycle is not None:
        values = Values.of(cycle.fold(column.values), rows.weight, rows.single)
        if is_constant(column, *values.extent):
            raise DataError(f"Every value of '{column.name}' has the same place in its cycle. Choose another period.")

    nodes, spiked, spread = summarised(values, column.name, cycle)
    body, spikes = (nodes.take(~spiked), nodes.take(spiked)) if spiked.any() else (nodes, NO_NODES)
    rounding, notes = find_rounding(body), [*rows.notes, *_remarks(column, nodes, spikes, spread)]
    if cycle is not None:
        notes += [Note("These are times of day, so the two ends meet at midnight.", "period")] * (period is None)
    elif automatic:
        limits, found = found_bounds(nodes, spread.scale, rounding.step, column)
        notes += found
    else:
        if any(limit is not None and abs(limit - spread.median) / _FARTHEST > spread.scale for limit in limits):
            raise DataError(f"A bound is too far from the values of '{column.name}'. Use None for no bound.")
        notes += crowded_bounds(limits, nodes, rounding.step, column)
    body, spikes = (each.scaled(spread.median, spread.scale) if len(each) else each for each in (body, spikes))
    rounding = Rounding(rounding.gap / spread.scale, rounding.step / spread.scale)
    return Sample(rows, values, spread, body, spikes, rounding, limits, cycle, tuple(notes), (bounds, period))


def summarised(
    values: Values, name: str, cycle: Cycle | None = None, *, with_spikes: bool = True
) -> tuple[Nodes, np.ndarray, Spread]:
    """Nodes that are fine enough for usual bandwidths, a mask of the spikes among them, and the others' spread."""

    def spread_of(nodes: Nodes, spiked: np.ndarray) -> Spread:
        body = nodes.take(~spiked) if spiked.any() else nodes
        return Spread.of(body if cycle is None else _cut_opposite(body, cycle))

    nodes = values.nodes()
    spiked = find_spikes(nodes) if with_spikes else np.zeros(len(nodes), dtype=bool)
    spread = spread_of(nodes, spiked)
    if not (values.extent[1] - values.extent[0]) / _FARTHEST < spread.scale > 1 / _HUGE:
        raise DataError(f"The values of '{name}' are too extreme to compute with. Take their logarithm.")
    if nodes.widest <= _FINE * spread.scale:
        return nodes, spiked, spread
    finer = values.nodes(_FINE * spread.scale)
    spiked = np.isin(finer.x, nodes.x[spiked])
    return finer, spiked, spread_of(finer, spiked)


def _cut_opposite(nodes: Nodes, cycle: Cycle) -> Nodes:
    """The nodes on a line that is cut opposite their mean direction, so that their spread ignores where 0 lies."""
    angles = (nodes.x - cycle.start) * (2 * math.pi / cycle.length)
    opposite = math.atan2(nodes.rows @ np.sin(angles), nodes.rows @ np.cos(angles)) + math.pi
    shift = cycle.length * (angles < opposite)
    moved = replace(nodes, x=nodes.x + shift, first=nodes.first + shift, last=nodes.last + shift)
    return moved.take(np.argsort(moved.x))


def _remarks(column: Column, nodes: Nodes, spikes: Nodes, spread: Spread) -> list[Note]:
    notes = [
        Note(
            f"{count(round(tied), 'row')} ({weight / nodes.total:.0%}) are tied at {column.show(value)}. They are "
            "drawn as one bump, and only the other rows decide the bandwidth.",
            "spike",
        )
        for value, tied, weight in zip(spikes.x, spikes.counts, spikes.rows, strict=True)
    ]
    if not spread.iqr:
        notes.append(Note("The middle half of the values are tied, so the interquartile range is zero.", "ties"))
    if spread.scale != spread.sd:
        text = (
            f"'{column.name}' has heavy tails or far outliers, so its scale is taken from the quartiles "
            f"({plain(spread.scale)}), not from its standard deviation ({plain(spread.sd)})."
        )
        notes.append(Note(text, "heavy-tails"))
    return notes
