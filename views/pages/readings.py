"""The estimate at a typed x, in words."""

from typing import Any

import numpy as np

from smoothers import DataError
from smoothers.analysis import Fitted
from smoothers.text import plain

_DIGITS = 4


def reading(fitted: Fitted, typed: float | str | None) -> list[str]:
    """A line for each group; none while nothing is typed."""
    if typed is None:
        return []
    try:
        rows = fitted.at(typed).iloc[:, 1 + bool(fitted.label) :].to_dict("records")
    except DataError as error:
        return [str(error)]
    place = f"At {fitted.analysis.columns[0]} {typed if isinstance(typed, str) else f'{typed:.10g}'}"
    words = _density if fitted.analysis.family == "density" else _curve
    return [
        group.says(f"{place}, {words(fitted, row)}") for group, row in zip(fitted.groups.values(), rows, strict=True)
    ]


def _range(lower: float, upper: float) -> str:
    return f"{plain(lower, _DIGITS)} to {plain(upper, _DIGITS)}"


def _curve(fitted: Fitted, row: Any) -> str:
    if np.isnan(row["fit"]):
        return "there is no data, and so no estimate."
    y = fitted.analysis.columns[-1]
    if fitted.fit.outcome == "binary":
        share, lower, upper = (f"{100 * row[name]:.1f}" for name in ("fit", "lower", "upper"))
        return f"the share with {y} = {fitted.fit.counted} is {share} % (95 % interval {lower} to {upper} %)."
    return (
        f"{y} is {plain(row['fit'], _DIGITS)}. With 95 % confidence the curve lies in "
        f"{_range(row['lower'], row['upper'])}, and a new row in {_range(row['new_lower'], row['new_upper'])}."
    )


def _density(fitted: Fitted, row: Any) -> str:
    unit = " per tenfold step" * bool(fitted.log)
    return (
        f"the density is {plain(row['density'], _DIGITS)}{unit} (95 % interval {_range(row['lower'], row['upper'])}), "
        f"and {100 * row['cdf']:.1f} % lies below."
    )
