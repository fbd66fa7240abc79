"""Which other column of a table accounts for what a fit leaves over."""

from typing import Any

import pandas as pd

from smoothers.core.columns import as_pandas
from smoothers.core.errors import DataError
from smoothers.core.rows import labels_of
from smoothers.regression.checks import residuals_at
from smoothers.regression.fit import RegressionFit
from smoothers.regression.options.order import Explanation, best_explanation, runs_of_rows

_FIRST_YEAR, _LAST_YEAR = 1500, 2200  # A count that stays between these is a calendar's.


def explain_residuals(fit: RegressionFit, table: Any) -> Explanation | None:
    """The column of ``table`` that explains the pattern in a fit's residuals, or None if none does.

    Call it when a note has the code "grouped": neighbouring rows of the file err the same way, and it is no time
    series. Without such a pattern it names the column that explains most of the scatter.

    Args:
        table: The table that the fit's columns came from. Rows are matched by their labels, or else by position.

    >>> import smoothers as sm
    >>> penguins = sm.load_example("penguins")
    >>> explain_residuals(sm.fit_regression(penguins.bill_length_mm, penguins.bill_depth_mm), penguins).column
    'species'
    """
    frame, rows = as_pandas(table), fit.rows
    if not isinstance(frame, pd.DataFrame):
        raise DataError("Pass the table that the fit's columns came from.")
    looked_at = runs_of_rows(len(rows), len(fit.names))
    places = rows.positions[looked_at]
    if frame.index.is_unique and any(column.index is not None for column in rows.columns):
        places = frame.index.get_indexer(labels_of(rows)[looked_at])
    if places.min() < 0 or places.max() >= len(frame):
        raise DataError("The table lacks some of the fit's rows. Pass the table that its columns came from.")
    own = (*fit.names, fit.response)
    others = [str(name) not in own and not _counts_rows(column) for name, column in frame.items()]
    return best_explanation(residuals_at(fit._smoother, looked_at), frame.iloc[places].loc[:, others])


def _counts_rows(column: pd.Series) -> bool:
    """Whether a column only numbers the rows, perhaps with some left out. That restates their order."""
    if column.dtype.kind not in "iu" or not (column.is_monotonic_increasing and column.is_unique):
        return False
    return not _FIRST_YEAR <= column.iloc[0] < column.iloc[-1] <= _LAST_YEAR
