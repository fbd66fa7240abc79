"""The limits of the support: those that a user declares, and those that the data shows."""

import math
from typing import Any

import numpy as np

from smoothers.core.columns import KIND_NAMES, Column
from smoothers.core.errors import DataError
from smoothers.core.notes import Note
from smoothers.core.points import as_points
from smoothers.core.text import count, percent
from smoothers.density.edges import Edge, find_edge
from smoothers.density.nodes import Nodes

Bounds = tuple[float | None, float | None]

_SIDES = (("lower", 1), ("upper", -1))  # With the direction that leads into the data.
_PILED = 0.04  # The least density beside a limit, in units of 1/λ: a tenth of the normal's peak.
_PILED_AT_ONE = 0.4  # Data often starts near 1 by chance, so that limit needs the whole of that peak.
_EMPTY_ROWS = 5  # A stretch that should hold this many rows is not empty by chance.
_COMMON = 0.01  # A value with a smaller share of the rows raises the curve at its bound by a few per cent at most.
_FULL_CELL = 0.75  # Rounding leaves a bound half the rows of the next value. Counting leaves it as many.


def declared_bounds(bounds: Any, column: Column, least: float, greatest: float) -> Bounds:
    """A user's ``(lower, upper)`` as numbers, checked against the data, whose range is ``least`` to ``greatest``."""
    if bounds is None:
        return None, None
    if not isinstance(bounds, tuple | list | np.ndarray) or np.shape(np.array(bounds, dtype=object)) != (2,):
        raise DataError(f"bounds must be 'auto', None or a pair such as (0, None), not {bounds!r}.")
    lower, upper = _limit(bounds[0], column, -math.inf), _limit(bounds[1], column, math.inf)
    if not lower < upper:
        raise DataError(f"The lower bound must be less than the upper bound, but they are {tuple(bounds)!r}.")
    if least < lower or greatest > upper:
        outside = int(np.count_nonzero((column.values < lower) | (column.values > upper)))
        raise DataError(
            f"Column '{column.name}' has {count(outside, 'value')} outside the bounds: it runs from "
            f"{column.show(least)} to {column.show(greatest)}. Widen the bounds or drop those rows."
        )
    return (lower if math.isfinite(lower) else None), (upper if math.isfinite(upper) else None)


def _limit(value: Any, column: Column, absent: float) -> float:
    if value is None:
        return absent
    if isinstance(value, float | np.floating) and math.isinf(value):
        return float(value)
    fault = f"The bound {value!r} is not a number or a date that suits '{column.name}'"
    fault += f", which holds {KIND_NAMES[column.kind]}. Use None for no bound."
    try:
        limit = float(as_points(value, [column]).item())
    except ValueError as error:
        raise DataError(fault) from error
    if math.isnan(limit):
        raise DataError(fault)
    return limit


def crowded_bounds(bounds: Bounds, nodes: Nodes, step: float, column: Column) -> list[Note]:
    """A warning if declared bounds squeeze counts or ratings into half of their interval."""
    wider = [_past_the_count(limit, nodes, step, inwards) for limit, (_, inwards) in zip(bounds, _SIDES, strict=True)]
    if tuple(wider) == bounds:
        return []
    text = (
        f"The values of '{column.name}' come in whole steps, and those on a bound get half the width of the others, so "
        "the curve is up to twice too high there. Move the bound half a step outwards."
    )
    remedy = {
        "bounds": tuple(None if limit is None else column.restore(np.array([limit])).tolist()[0] for limit in wider)
    }
    return [Note(text, "crowded-bound", serious=True, remedy=remedy)]


def found_bounds(nodes: Nodes, scale: float, step: float, column: Column) -> tuple[Bounds, list[Note]]:
    """Limits that the data, of spread ``scale`` and rounded to ``step``, is piled against or stops short at."""
    natural = (None, None) if column.is_date else _natural_bounds(nodes, scale)
    (lower, below), (upper, above) = (
        _settled(limit, find_edge(nodes, scale, step, inwards), nodes, step, column, side, inwards)
        for limit, (side, inwards) in zip(natural, _SIDES, strict=True)
    )
    return (lower, upper), below + above


def _settled(
    limit: float | None, edge: Edge | None, nodes: Nodes, step: float, column: Column, side: str, inwards: int
) -> tuple[float | None, list[Note]]:
    """One side's bound: the natural ``limit``, unless the data stops at an ``edge`` well short of it."""
    by_chance = 0 if step else _EMPTY_ROWS  # On a grid, the edge's place is known.
    if edge is not None and (limit is None or inwards * (edge.at - limit) * edge.rows_per_unit > by_chance):
        extreme = column.show(nodes.first[0] if inwards > 0 else nodes.last[-1])
        text = f"The values stop sharply at {extreme}, so the curve has its {side} bound just past that."
        return edge.at, [Note(text, "bound")]
    if limit is None:
        return None, []
    bound = _past_the_count(limit, nodes, step, inwards)
    piled = f"The values are piled against {column.show(limit)} and none passes it"
    if bound == limit:
        return limit, [Note(f"{piled}, so it is taken as the {side} bound.", "bound")]
    share = percent(nodes.rows[0 if inwards > 0 else -1] / nodes.total)
    text = (
        f"{piled}. The {side} bound is half a step further, so that the {share} on it get as much room as the others."
    )
    return bound, [Note(text, "bound")]


def _past_the_count(limit: float | None, nodes: Nodes, step: float, inwards: int) -> float | None:
    """Half a step beyond a limit on which counts or ratings lie; any other limit as it is."""
    outer, inner = (0, 1) if inwards > 0 else (-1, -2)
    if limit is None or not step or nodes.x[outer] != limit or nodes.rows[outer] < _COMMON * nodes.total:
        return limit
    counted = step == round(step) or nodes.rows[outer] > _FULL_CELL * nodes.rows[inner]
    return limit - inwards * step / 2 if counted else limit


def _natural_bounds(nodes: Nodes, scale: float) -> Bounds:
    """The limits among 0, 1 and 100 that no value passes and that the data is piled against."""
    reach = scale * nodes.size**-0.2  # About one bandwidth.
    least, greatest = float(nodes.first[0]), float(nodes.last[-1])

    def piled(limit: float, gap: float, density: float = _PILED) -> bool:
        if not 0 <= gap <= reach / 2:
            return False
        near = np.abs(nodes.x - limit) <= reach
        rows, share = float(nodes.counts @ near), float(nodes.rows @ near) / nodes.total
        # Zero is a limit of most measurements. The others need data right up to them, as chance could put an end near.
        touches = limit == 0 or gap * rows <= _EMPTY_ROWS * reach
        return touches and rows >= 2 and share >= density * reach / scale

    lower = 0.0 if piled(0, least) else 1.0 if piled(1, least - 1, _PILED_AT_ONE) else None
    limits = (0.0,) if least < -1 else (0.0, 1.0, 100.0) if least >= 0 else (0.0, 1.0)
    return lower, next((limit for limit in limits if piled(limit, limit - greatest)), None)
