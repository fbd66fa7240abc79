"""Standard units: into them, back out, and the checks that a column must pass to have any."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from smoothers.core.columns import Column
from smoothers.core.compiled import Array, compiled
from smoothers.core.errors import DataError

NORMAL_IQR = 1.349  # The interquartile range of the standard normal.
# Values closer than this share of their size differ by rounding alone: some fifty operations' worth in double
# precision, and a few in single, which has no digits to spare.
_MOST_LEVELS = 7  # With so few values of x, each step is a sixth of a plot, and the eye takes a line there for data.
_ROUNDING, _SINGLE_ROUNDING = 1e-14, 3e-7
_EXTREME = 1e300  # A range above this, or below its inverse, overflows in a square or a quotient.
_COLLINEAR = 1e-10  # An eigenvalue of the correlation matrix that is zero but for rounding.
_INVOLVED = 1e-4  # A column's least part in that eigenvector, to be named as a duplicate.


@dataclass(frozen=True)
class Scale:
    """A column's mean, standard deviation (divisor n − 1) and range."""

    centre: float
    sd: float
    lower: float
    upper: float

    def in_units(self, value: Any, power: int = 1) -> Any:
        """A quantity in standard units that has this power of the column's unit, in the data's units."""
        return in_units(value, self.sd, power)


def in_units(value: Any, unit: float, power: int) -> Any:
    """``value`` times ``unit`` to a power, a factor at a time, so that only a result out of range overflows."""
    if power and isinstance(value, np.ndarray | np.generic):
        with np.errstate(over="ignore", under="ignore"):
            return _times(value, unit, power)
    return _times(value, float(unit), power)


def _times(value: Any, unit: float, power: int) -> Any:
    for _ in range(abs(power)):
        value = value * unit if power > 0 else value / unit
    return value


def is_constant(column: Column, lower: float, upper: float) -> bool:
    """Whether a column with this range holds one value, but for rounding."""
    single = isinstance(column.dtype, np.dtype) and column.dtype == np.float32
    return upper - lower <= (_SINGLE_ROUNDING if single else _ROUNDING) * max(abs(lower), abs(upper))


def constant_error(column: Column) -> DataError:
    shown = column.show(float(column.values[0]))
    return DataError(f"Column '{column.name}' is constant: every value is {shown}. Choose a column that varies.")


def standardise(
    column: Column, out: Array | None = None, *, may_be_constant: bool = False, weight: Array | None = None
) -> tuple[Array, Scale]:
    """A complete column with mean 0 and sd 1, and its scale. Works for any offset or magnitude that floats hold.

    ``weight`` is that of `Rows`.
    """
    values = column.values
    lower, upper = float(values.min()), float(values.max())
    span = upper - lower
    if is_constant(column, lower, upper):
        if not may_be_constant:
            raise constant_error(column)
        return np.multiply(values, 0.0, out=out), Scale(lower, 1.0, lower, lower)
    if not 1 / _EXTREME < span < _EXTREME:
        raise DataError(f"The values of '{column.name}' are too extreme to compute with. Rescale the column.")
    z = np.subtract(values, lower, out=out)
    mean, sd = _centre_and_scale(z, 1 / span) if weight is None else _centre_and_scale_weighted(z, 1 / span, weight)
    return z, Scale(lower + mean * span, sd * span, lower, upper)


@compiled
def _centre_and_scale(z: Array, unit: float) -> tuple[float, float]:
    """In place, for values from 0 to 1/``unit``. Returns the mean and the sd that they had, times ``unit``."""
    total = squares = 0.0
    for i in range(len(z)):
        z[i] *= unit
        total += z[i]
    mean = total / len(z)
    for i in range(len(z)):
        squares += (z[i] - mean) * (z[i] - mean)
    sd = math.sqrt(squares / (len(z) - 1))
    for i in range(len(z)):
        z[i] = (z[i] - mean) / sd
    return mean, sd


def _centre_and_scale_weighted(z: Array, unit: float, weight: Array) -> tuple[float, float]:
    size = float(weight.sum())
    z *= unit
    mean = float(weight @ z) / size
    z -= mean
    sd = math.sqrt(float(np.einsum("i,i,i->", weight, z, z)) / (size - 1))
    z /= sd
    return mean, sd


def check_independent(z: Array, names: Sequence[str], what: str) -> None:
    """Refuse standardised columns (k, n) of which one is linear in the rest."""
    if len(z) > 1:
        sizes, directions = np.linalg.eigh(np.corrcoef(z))
        if sizes[0] < _COLLINEAR:
            involved = (name for name, part in zip(names, directions[:, 0], strict=True) if abs(part) > _INVOLVED)
            listed = " and ".join(f"'{name}'" for name in involved)
            raise DataError(f"The {what} {listed} duplicate each other: they are collinear. Drop one.")


def distinct_values(values: Array, enough: int) -> int:
    """The number of distinct values, counted no further than ``enough``."""
    if len(set(values[: 4 * enough].tolist())) >= enough:
        return enough
    return min(len(pd.unique(values)), enough)


def few_levels(values: Array) -> Array | None:
    """The values in order, if there are only a few and they repeat; else None."""
    if distinct_values(values, _MOST_LEVELS + 1) > min(_MOST_LEVELS, len(values) / 2):
        return None
    return np.unique(values)
