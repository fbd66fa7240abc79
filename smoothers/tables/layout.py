"""From a grid of cells to a frame: which rows and columns belong to the table."""

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from smoothers.core.errors import DataError
from smoothers.tables.cells import Grid, flags, is_comment, kind, plain
from smoothers.tables.columns import convert_columns
from smoothers.tables.ending import above_other_matter, without_footer
from smoothers.tables.header import Heading, find_heading
from smoothers.tables.lines import raw_lines
from smoothers.tables.names import distinct_names
from smoothers.tables.table import Reading
from smoothers.tables.totals import TOTAL, ends_in_sums, is_summary, without_totals

_ROW_NAMES = ("", "Unnamed: 0", "rownames", "row.names")
_MOST_SUSPECTS = 100_000  # Rows that are looked at one by one.


def tabulate(grid: Grid, reading: Reading) -> pd.DataFrame:
    used = [flags(pc.not_equal(column, "")) for column in grid.columns]
    filled = np.flatnonzero(np.logical_or.reduce(used)[: reading.last_row]) if used else np.empty(0, int)
    if not len(filled):
        if reading.last_row:
            raise DataError(f"There is nothing down to row {reading.last_row}. Choose a later last row.")
        raise DataError("The file is empty. Check that it was saved in full.")
    heading = find_heading(grid, filled, reading)
    rows = filled[filled >= heading.start]
    if len(rows) and reading.last_row is None:
        rows = above_other_matter(grid, rows, heading, reading)
    rows, totals = _without_interruptions(grid, rows, heading, reading)
    if reading.last_row is None:
        rows, summaries = without_footer(grid, rows, heading, reading)
        totals = sorted({*totals, *summaries})
    kept, rows = _without_strays(grid, used, without_totals(rows, totals, reading), heading, reading)
    if not len(rows):
        return pd.DataFrame()
    if rows[-1] - rows[0] >= len(rows):
        reading.leave_out("blank", np.setdiff1d(np.arange(rows[0], rows[-1]), filled, assume_unique=True), "blank")
    frame = _frame(grid, rows, kept, heading, reading)
    if reading.last_row is None and ends_in_sums(frame):
        rows = without_totals(rows, [int(rows[-1])], reading)
        frame = frame.iloc[: len(rows)]
    reading.lines = raw_lines(grid, heading.rows, rows, reading)
    return frame


def _frame(grid: Grid, rows: np.ndarray, kept: list[int], heading: Heading, reading: Reading) -> pd.DataFrame:
    if reading.separator and (short := rows[flags(pc.is_null(grid.columns[kept[-1]]))[rows]]).size:
        shifted = " With only spaces between the cells, some may be in the wrong column." * (reading.separator == " ")
        text = f"{len(short):,} of the rows end early, first row {short[0] + 1}. Their last cells are missing."
        reading.note("short_rows", text + shifted, serious=bool(shifted) or len(short) == len(rows))
    unbroken = rows[-1] - rows[0] + 1 == len(rows)
    cells = [grid.columns[j].slice(rows[0], len(rows)) if unbroken else grid.columns[j].take(rows) for j in kept]
    given = [heading.names[j] for j in kept]
    has_row_names = given[0] in _ROW_NAMES and any(given[1 : 2 if reading.separator == " " else None])
    names = distinct_names(["row", *given[1:]] if has_row_names else given, reading)
    frame = pd.DataFrame(dict(zip(names, convert_columns(cells, names, reading), strict=True)), copy=False)
    first = frame.iloc[:, 0]
    counts = has_row_names and first.dtype.kind == "i" and 0 <= first.min() < 1000 and first.is_unique
    if counts and names[0] not in reading.types:
        reading.note("row_numbers", "Left out the first column, which only numbers the rows.")
        frame = frame.iloc[:, 1:]
    return frame


def _without_interruptions(
    grid: Grid, rows: np.ndarray, heading: Heading, reading: Reading
) -> tuple[np.ndarray, list[int]]:
    """Less comments and repeated names; and the subtotals among the rest."""
    named = next((j for j, name in enumerate(heading.names) if name), 0)
    column, typed = grid.columns[named], heading.shape.typed[named : named + 1].any()
    suspects = flags(pc.equal(column, heading.names[named] or None))
    others = flags(pc.or_(pc.less(column, "-"), pc.greater(column, ":"))) | flags(pc.starts_with(column, "//"))
    suspects[others] |= flags(pc.match_substring_regex(column.filter(others), f"^(?:#|//|%|(?i:{TOTAL})(?:[ :]|$))"))
    if named:
        suspects |= flags(pc.starts_with(grid.columns[0], "#"))
    numbers = rows[suspects[rows]]
    comments, repeats, totals = [], [], []
    names = [[plain(cell) for cell in row] for row in grid.rows(heading.rows[:1])]
    for number, row in zip(numbers.tolist(), grid.rows(numbers) if len(numbers) < _MOST_SUSPECTS else (), strict=False):
        if [plain(cell) for cell in row] in (heading.names, *names):
            repeats.append(number)
        elif is_comment(row[0] or row[named]):
            comments += [number] * bool(typed or not heading.shape.tally(row)[0])
        elif typed and is_summary(row[named]):
            totals.append(number)
    reading.leave_out("comments", comments, "comments")
    reading.leave_out("names_again", repeats, "the column names again")
    return rows[~np.isin(rows, comments + repeats)] if comments or repeats else rows, totals


def _without_strays(
    grid: Grid, used: list[np.ndarray], rows: np.ndarray, heading: Heading, reading: Reading
) -> tuple[list[int], np.ndarray]:
    """The columns to keep, and the rows that fit them. In text, a surplus cell may have shifted the others."""
    shares = [float(column[rows].mean()) if len(rows) else 0.0 for column in used]
    kept = [j for j, share in enumerate(shares) if heading.names[j] or share > (0.5 if any(heading.names) else 0)]
    strays = [j for j, share in enumerate(shares) if share and j not in kept]
    if not strays:
        return kept, rows
    if not reading.separator:
        reading.note("strays", "Left out stray cells beside the table, in columns with no name.")
        return kept, rows[np.logical_or.reduce([used[j][rows] for j in kept])]
    surplus = [j for j in strays if j > kept[-1]]
    if surplus:
        long = rows[np.logical_or.reduce([used[j][rows] for j in surplus])]
        if remarks := _remarks(grid, long, kept[-1], heading):
            first = ", ".join(f"'{remark[:30]}'" for remark in list(dict.fromkeys(remarks.values()))[:3])
            reading.note("remarks", f"Left off the remarks after {len(remarks):,} of the rows: {first}.")
            long = long[~np.isin(long, list(remarks))]
        if len(long) > len(rows) / 5:
            raise DataError(
                f"Row {long[0] + 1} and many others have more cells than there are column names. "
                "Put quotation marks around cells that hold the delimiter, or save the file with another."
            )
        reading.leave_out("long_rows", long, "more cells than there are column names", serious=True)
        rows = rows[~np.isin(rows, long)]
    return sorted({*kept, *strays} - set(surplus)), rows


def _remarks(grid: Grid, numbers: np.ndarray, last: int, heading: Heading) -> dict[int, str]:
    """The words that follow a whole row of data, such as "Provisional", by row."""
    if len(numbers) >= _MOST_SUSPECTS or not heading.shape.typed[last : last + 1].any():
        return {}
    remarks = {}
    for number, row in zip(numbers.tolist(), grid.rows(numbers), strict=True):
        extra = [cell for cell in row[last + 1 :] if cell]
        if kind(extra[0]) != "value" and not heading.shape.tally(row[: last + 1])[1]:
            remarks[number] = " ".join(extra)
    return remarks
