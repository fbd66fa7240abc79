"""The limits of the support: those that a user declares, and natural ones that the data is piled against."""

import math
from typing import Any

import numpy as np

from smoothers.core.errors import DataError
from smoothers.core.inputs import Column, as_points
from smoothers.core.text import count
from smoothers.density.nodes import Nodes

Bounds = tuple[float | None, float | None]

_PILED = 0.04  # The least density beside a limit, in units of 1/λ: a tenth of the normal's peak.


def shown(column: Column, value: float) -> str:
    """A value of this column, for a sentence."""
    return (
        str(column.restore(np.array([value]))[0]).removesuffix("T00:00:00.000000")
        if column.is_date
        else f"{value:.12g}"
    )


def declared_bounds(bounds: Any, column: Column, least: float, greatest: float) -> Bounds:
    """A user's ``(lower, upper)`` as numbers, checked against the data, whose range is ``least`` to ``greatest``."""
    if bounds is None:
        return None, None
    if not isinstance(bounds, tuple | list | np.ndarray) or np.shape(np.array(bounds, dtype=object)) != (2,):
        raise DataError(f"bounds must be 'auto', None or a pair such as (0, None), not {bounds!r}.")
    lower, upper = _limit(bounds[0], -math.inf), _limit(bounds[1], math.inf)
    if not lower < upper:
        raise DataError(f"The lower bound must be less than the upper bound, but they are {tuple(bounds)!r}.")
    if least < lower or greatest > upper:
        outside = int(np.count_nonzero((column.values < lower) | (column.values > upper)))
        raise DataError(
            f"Column '{column.name}' has {count(outside, 'value')} outside the bounds: it runs from "
            f"{shown(column, least)} to {shown(column, greatest)}. Widen the bounds or drop those rows."
        )
    return (lower if math.isfinite(lower) else None), (upper if math.isfinite(upper) else None)


def _limit(value: Any, absent: float) -> float:
    if value is None:
        return absent
    if isinstance(value, float | np.floating) and math.isinf(value):
        return float(value)
    try:
        return float(as_points(value, ["bound"]).item())
    except ValueError as error:
        raise DataError(f"The bound {value!r} is not a number or a date. Use None for no bound.") from error


def natural_bounds(nodes: Nodes, scale: float) -> Bounds:
    """The limits among 0, 1 and 100 that no value passes and that the data, of spread ``scale``, is piled against."""
    reach = scale * nodes.n**-0.2  # About one bandwidth.
    least, greatest = float(nodes.first[0]), float(nodes.last[-1])

    def piled(limit: float, gap: float, density: float = _PILED) -> bool:
        if not 0 <= gap <= reach / 2:
            return False
        near = float(nodes.rows @ (np.abs(nodes.x - limit) <= reach))
        # Zero is a limit of most measurements. The others need data right up to them, as chance could put an end near.
        touches = limit == 0 or gap * near <= 5 * reach
        return touches and near >= max(2, density * nodes.n * reach / scale)

    # Data often starts near 1 by chance, so that limit needs a pile as high as the peak of a normal density.
    lower = 0.0 if piled(0, least) else 1.0 if piled(1, least - 1, 10 * _PILED) else None
    limits = (0.0,) if least < -1 else (0.0, 1.0, 100.0) if least >= 0 else (0.0, 1.0)
    return lower, next((limit for limit in limits if piled(limit, limit - greatest)), None)
