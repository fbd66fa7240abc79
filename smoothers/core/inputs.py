"""The former home of these names. Import them from their own modules."""

from collections.abc import Sequence

from smoothers.core.columns import Column, as_column, as_columns
from smoothers.core.points import as_bandwidths, as_points
from smoothers.core.rows import check_rows
from smoothers.core.scales import Scale, check_independent, distinct_values, standardise

__all__ = [
    "Column", "Scale", "as_bandwidths", "as_column", "as_columns", "as_points", "check_independent", "distinct_values",
    "standardise",
]  # fmt: skip


def complete_rows(columns: Sequence[Column], *, minimum: int) -> tuple[list[Column], list[str]]:
    rows = check_rows(columns, minimum=minimum)
    return list(rows.columns), list(rows.notes)
