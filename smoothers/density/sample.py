"""A column made ready for density estimation. It is prepared once, and every bandwidth and estimator reuses it."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from smoothers.core.compiled import Array
from smoothers.core.errors import DataError
from smoothers.core.inputs import Column, as_column, complete_rows
from smoothers.core.text import count, plain
from smoothers.density.bounds import Bounds, declared_bounds, natural_bounds, shown
from smoothers.density.nodes import Nodes, summarise
from smoothers.density.ties import Rounding, find_rounding, find_spikes

NORMAL_IQR = 1.349
_HEAVY = 2  # Tails are heavy when the sd is this many times the sd that the quartiles imply.
_FINE = 1 / 32  # The widest node at first, in units of λ.
_FARTHEST = 1e150  # In units of λ; squares must stay finite.


@dataclass(frozen=True, eq=False)
class Sample:
    """The rows in standard units, z = (x − origin)/unit, where the origin is the median and the unit is λ.

    Attributes:
        body: Every row that is not in a spike. Bandwidths, `sd` and `iqr` come from these.
        spikes: Values that are shared by a large part of the rows.
        bounds: In the data's units.
        robust: Whether λ comes from the quartiles instead of the standard deviation.
    """

    column: Column
    extent: tuple[float, float]
    origin: float
    unit: float
    body: Nodes
    spikes: Nodes
    rounding: Rounding
    bounds: Bounds
    sd: float
    iqr: float
    robust: bool
    notes: tuple[str, ...]
    _finer: dict[int, Nodes] = field(default_factory=dict)

    @property
    def n(self) -> int:
        """The number of rows, spikes included."""
        return len(self.column.values)

    @property
    def support(self) -> tuple[float, float]:
        """The bounds in standard units, infinite where there is none."""
        lower, upper = self.bounds
        return (
            -math.inf if lower is None else (lower - self.origin) / self.unit,
            math.inf if upper is None else (upper - self.origin) / self.unit,
        )

    def standard(self, x: Array) -> Array:
        """Points in standard units."""
        with np.errstate(over="ignore"):
            return np.clip((x - self.origin) / self.unit, -1e300, 1e300)

    def original(self, z: Array) -> Array:
        """Points in the data's units, with the bounds exactly as they were given."""
        x = self.origin + self.unit * z
        for bound, at in zip(self.bounds, self.support, strict=True):
            x[z == at] = bound or 0.0
        return x

    def in_units(self, value: Any, power: int) -> Any:
        """A quantity whose dimension is length to this ``power``, in the data's units."""
        with np.errstate(over="ignore", under="ignore"):
            for _ in range(abs(power)):
                value = value * self.unit if power > 0 else value / self.unit
        return value

    def resolved(self, width: float) -> Nodes:
        """The body, in nodes no wider than ``width``. The answer does not depend on what was asked before."""
        if self.body.widest <= width:
            return self.body
        level = math.floor(math.log(width, 4))
        if level not in self._finer:  # Two threads may both compute it, to the same result.
            nodes = summarise(self.column.values, *self.extent, 4.0**level * self.unit).scaled(self.origin, self.unit)
            self._finer[level] = nodes.take(~np.isin(nodes.x, self.spikes.x))
        return self._finer[level]


def prepare(x: Any, bounds: Any) -> Sample:
    """Check a column, summarise it, and settle its scale, ties and bounds."""
    column, extent, notes = _checked(x)
    nodes = summarise(column.values, *extent)
    spiked = find_spikes(nodes)
    body = nodes.take(~spiked) if spiked.any() else nodes
    origin, unit, sd, iqr = _spread(body)
    if not (extent[1] - extent[0]) / _FARTHEST < unit > 1e-300:
        raise DataError(f"The values of '{column.name}' are too extreme to compute with. Take their logarithm.")
    if nodes.widest > _FINE * unit:
        values = nodes.x[spiked]
        nodes = summarise(column.values, *extent, _FINE * unit)
        spiked = np.isin(nodes.x, values)
        body = nodes.take(~spiked)
        origin, unit, sd, iqr = _spread(body)

    spikes = nodes.take(np.flatnonzero(spiked))
    for value, rows in zip(spikes.x, spikes.rows, strict=True):
        notes.append(
            f"{count(int(rows), 'row')} ({rows / nodes.n:.0%}) are tied at {shown(column, value)}. They are drawn as "
            "one bump, and only the other rows decide the bandwidth."
        )
    if not iqr:
        notes.append("The middle half of the values are tied, so the interquartile range is zero.")
    if unit != sd:
        notes.append(
            f"'{column.name}' has heavy tails or far outliers, so its scale is taken from the quartiles "
            f"({plain(unit)}), not from its standard deviation ({plain(sd)})."
        )

    if isinstance(bounds, str) and bounds == "auto":
        limits = (None, None) if column.is_date else natural_bounds(nodes, unit)
        notes += [
            f"The values are piled against {limit:g} and none passes it, so it is taken as the {side} bound."
            for side, limit in zip(("lower", "upper"), limits, strict=True)
            if limit is not None
        ]
    else:
        limits = declared_bounds(bounds, column, *extent)
        if any(limit is not None and abs(limit - origin) / _FARTHEST > unit for limit in limits):
            raise DataError(f"A bound is too far from the values of '{column.name}'. Use None for no bound.")
    rounding = find_rounding(body)
    return Sample(
        column,
        extent,
        origin,
        unit,
        body.scaled(origin, unit),
        spikes.scaled(origin, unit),
        Rounding(rounding.gap / unit, rounding.step / unit),
        limits,
        sd / unit,
        iqr / unit,
        unit != sd,
        tuple(notes),
    )


def _checked(x: Any) -> tuple[Column, tuple[float, float], list[str]]:
    """A private copy of the complete rows, their range, and a note on the rows dropped."""
    column = as_column(x, "x")
    notes: list[str] = []
    values = column.values.copy()
    least, greatest = (float(values.min()), float(values.max())) if len(values) > 1 else (math.nan, math.nan)
    if not (math.isfinite(least) and math.isfinite(greatest)):
        (column,), notes = complete_rows([column], minimum=2)
        values = column.values
        least, greatest = float(values.min()), float(values.max())
    if least == greatest:
        raise DataError(
            f"Column '{column.name}' is constant: every value is {shown(column, least)}. Choose a column that varies."
        )
    if not 1e-290 < greatest - least < 1e300:
        raise DataError(f"The values of '{column.name}' are too extreme to compute with. Rescale the column.")
    return replace(column, values=values), (least, greatest), notes


def _spread(nodes: Nodes) -> tuple[float, float, float, float]:
    """The median, λ, the standard deviation and the interquartile range."""
    lower, median, upper = nodes.quantiles([0.25, 0.5, 0.75]).tolist()
    sd, iqr = nodes.sd(), upper - lower
    # Where the quartiles coincide, the distance to the next value stands in for them.
    robust = (iqr or float(np.abs(nodes.x[nodes.x != median] - median).min())) / NORMAL_IQR
    return median, robust if sd > _HEAVY * robust else sd, sd, iqr
