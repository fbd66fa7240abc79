"""From a grid of cells to a frame: which rows and columns belong to the table."""

import re

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from smoothers.core.errors import DataError
from smoothers.tables.cells import Grid, flags, is_comment, kind
from smoothers.tables.columns import convert_columns, distinct_names
from smoothers.tables.header import Heading, find_heading
from smoothers.tables.table import Reading

_TOTAL = r"(?:grand |sub-?)?totals?|totale|totaal|sum|summe|gesamt\w*|insgesamt|somme|suma|итого|合計|合计"
_SUMMARY = re.compile(
    rf"(?:{_TOTAL}|mean|average|avg|median|min|max|sd|std\.? ?dev|count|mittelwert)(?:[ :(].*)?", re.I
)
_ROW_NAMES = ("", "Unnamed: 0", "rownames", "row.names")
_TAIL_ROWS = 30


def tabulate(grid: Grid, reading: Reading) -> pd.DataFrame:
    used = [flags(pc.not_equal(column, "")) for column in grid.columns]
    filled = np.flatnonzero(np.logical_or.reduce(used)) if used else np.empty(0, int)
    if not len(filled):
        raise DataError("The file is empty. Check that it was saved in full.")
    heading = find_heading(grid, filled, reading)
    rows = filled[filled >= heading.start]
    if not len(rows):
        return pd.DataFrame()
    reading.leave_out(np.setdiff1d(np.arange(rows[0], rows[-1]), rows, assume_unique=True) + 1, "blank")
    rows = _without_footer(grid, _without_interruptions(grid, rows, heading, reading), heading, reading)
    kept, rows = _without_strays(used, rows, heading, reading)
    if not len(rows):
        return pd.DataFrame()
    if reading.separator and (short := rows[flags(pc.is_null(grid.columns[kept[-1]]))[rows]]).size:
        reading.notes.append(
            f"{len(short):,} of the rows end early, first row {short[0] + 1}. Their last cells are missing."
        )
    unbroken = rows[-1] - rows[0] + 1 == len(rows)
    cells = [grid.columns[j].slice(rows[0], len(rows)) if unbroken else grid.columns[j].take(rows) for j in kept]
    given = [heading.names[j] for j in kept]
    has_row_names = len(kept) > 1 and given[0] in _ROW_NAMES and any(given[1:])
    names = distinct_names(["row", *given[1:]] if has_row_names else given, reading)
    frame = pd.DataFrame(dict(zip(names, convert_columns(cells, names, reading), strict=True)), copy=False)
    first = frame.iloc[:, 0]
    if has_row_names and first.dtype.kind == "i" and 0 <= first.min() < 1000 and first.is_unique:
        reading.notes.append("Left out the first column, which only numbers the rows.")
        frame = frame.iloc[:, 1:]
    return frame.iloc[:-1] if _ends_in_sums(frame) and _drops_totals(rows[-1:], reading) else frame


def _without_interruptions(grid: Grid, rows: np.ndarray, heading: Heading, reading: Reading) -> np.ndarray:
    """Less comments, repeated names and subtotals."""
    named = next((j for j, name in enumerate(heading.names) if name), 0)
    suspects = flags(pc.equal(grid.columns[named], heading.names[named] or None))
    suspects |= flags(pc.match_substring_regex(grid.columns[named], f"^(?:#|//|%[ %]|(?i:{_TOTAL})(?:[ :]|$))"))
    numbers = rows[suspects[rows]]
    found: dict[str, list[int]] = {"comments": [], "the column names again": [], "totals": []}
    for number, row in zip(numbers.tolist(), grid.rows(numbers) if len(numbers) < 100_000 else (), strict=False):
        if [cell or "" for cell in row] == heading.names:
            found["the column names again"].append(number)
        elif is_comment(row[named]):
            found["comments"] += [number] * bool(heading.typed[named] or not _has_values(row, heading))
        elif heading.typed[named] and _SUMMARY.fullmatch(row[named] or ""):
            found["totals"].append(number)
    totals = found.pop("totals")
    for what, numbers_found in found.items():
        reading.leave_out([number + 1 for number in numbers_found], what)
    dropped = [n for each in found.values() for n in each] + totals * _drops_totals(np.array(totals), reading)
    return np.setdiff1d(rows, dropped, assume_unique=True) if dropped else rows


def _without_footer(grid: Grid, rows: np.ndarray, heading: Heading, reading: Reading) -> np.ndarray:
    """Less the notes and summaries at the bottom."""
    notes, totals = [], []
    for number, row in zip(rows[:0:-1][:_TAIL_ROWS].tolist(), grid.rows(rows[:0:-1][:_TAIL_ROWS]), strict=True):
        words = [j for j, cell in enumerate(row) if kind(cell) == "text"]
        if not words or not heading.typed.any():
            break
        label, in_numbers = row[words[0]] or "", heading.typed[words[0]]
        if _has_values(row, heading):
            is_category = not in_numbers and flags(pc.equal(grid.columns[words[0]], label)).sum() > 1
            if is_category or not _SUMMARY.fullmatch(label):
                if not (in_numbers and (":" in label or len(label) > 20) and words[0] == 0):
                    break
                notes.append(number)
            else:
                totals.append(number)
        elif in_numbers or (
            len(words) == 1
            and not any(kind(cell) == "missing" for cell in row)
            and re.search(r"[ :]", label)
            and (None in row or len(label) > 20 or ":" in label)
        ):
            notes.append(number)
        else:
            break
    reading.leave_out(np.array(notes[::-1]) + 1, "notes under the table")
    dropped = notes + totals * _drops_totals(np.array(totals[::-1]), reading)
    return np.setdiff1d(rows, dropped, assume_unique=True) if dropped else rows


def _without_strays(
    used: list[np.ndarray], rows: np.ndarray, heading: Heading, reading: Reading
) -> tuple[list[int], np.ndarray]:
    """The columns to keep, and the rows that fit them. In text, a surplus cell may have shifted the others."""
    shares = [float(column[rows].mean()) if len(rows) else 0.0 for column in used]
    kept = [j for j, share in enumerate(shares) if heading.names[j] or share > (0.5 if any(heading.names) else 0)]
    strays = [j for j, share in enumerate(shares) if share and j not in kept]
    if not reading.separator:
        reading.notes += ["Left out stray cells beside the table, in columns with no name."] * bool(strays)
        return kept, rows
    surplus = [j for j in strays if j > kept[-1]]
    if surplus:
        too_long = np.logical_or.reduce([used[j][rows] for j in surplus])
        if too_long.mean() > 0.2:
            raise DataError(
                f"Row {rows[too_long][0] + 1} and many others have more cells than there are column names. "
                "Put quotation marks around cells that hold the delimiter, or save the file with another."
            )
        reading.leave_out(rows[too_long] + 1, "more cells than there are column names")
        rows = rows[~too_long]
    return sorted({*kept, *strays} - set(surplus)), rows


def _has_values(row: tuple[str | None, ...], heading: Heading) -> bool:
    return any(typed and kind(cell) == "value" for cell, typed in zip(row, heading.typed, strict=True))


def _ends_in_sums(frame: pd.DataFrame) -> bool:
    """Whether the last row, though it has no label, holds nothing but the sums of the rows above."""
    last = frame.iloc[-1].dropna() if len(frame) > 5 else pd.Series()
    if not len(last) or any(frame[name].dtype.kind not in "fi" for name in last.index):
        return False
    above = frame[last.index].iloc[:-1]
    sums = above.sum().to_numpy(float)
    return bool(np.allclose(last.to_numpy(float), sums, rtol=1e-6, atol=0) and (sums > 2 * above.max()).any())


def _drops_totals(rows: np.ndarray, reading: Reading) -> bool:
    if len(rows):
        reading.assume("drop_totals", "Rows of totals", reading.drop_totals, {"Leave out": True, "Keep": False})
        reading.leave_out(rows + 1 if reading.drop_totals else [], "totals or other summaries")
    return reading.drop_totals
