"""Where a table ends: above a second table, a legend or notes."""

import re

import numpy as np
import pyarrow.compute as pc

from smoothers.tables.block import Shape
from smoothers.tables.cells import Grid, Row, end_in_digits, flags, is_comment, is_rule, kind, length, plain
from smoothers.tables.header import Heading
from smoothers.tables.table import Reading
from smoothers.tables.totals import is_summary, summarises

_MOST_BREAKS = 60  # Places where the table might end that are looked at.
_AHEAD = 40  # Rows looked at after each.
_TAIL_ROWS = 60


def above_other_matter(grid: Grid, rows: np.ndarray, heading: Heading, reading: Reading) -> np.ndarray:
    """The rows above the first place where something other than this table starts."""
    if not heading.shape.typed.any():
        return rows
    for place in _breaks(grid, rows, heading.shape)[:_MOST_BREAKS].tolist():
        numbers = rows[place : place + _AHEAD]
        ahead = grid.rows(numbers)
        after_gap = rows[place] > rows[place - 1] + 1
        names = _second_table(ahead, after_gap, grid.rows(rows[:1])[0], heading)
        if names is not None:
            remedy = {"header": int(numbers[names]) + 1} if names >= 0 else {}
            rest = range(rows[place], rows[-1] + 1)
            reading.leave_out("other_table", rest, "a second table, under the first", serious=True, **remedy)
            return rows[:place]
        if after_gap and len(rows) - place <= _AHEAD and not any(_belongs(row, heading.shape) for row in ahead):
            reading.leave_out("footer", rows[place:], "notes under the table")
            return rows[:place]
    return rows


def _breaks(grid: Grid, rows: np.ndarray, shape: Shape) -> np.ndarray:
    """The places in ``rows`` that follow a blank row, or where words start in place of values."""
    columns = np.flatnonzero(shape.typed & shape.in_use)
    wordy = np.ones(len(rows), bool)
    for j in {*columns[:1], *columns[-1:]}:
        wordy &= ~(end_in_digits(grid.columns[j]) & flags(pc.less(grid.columns[j], ":")))[rows]
    gaps = np.diff(rows) > 1
    if gaps.sum() > _MOST_BREAKS:
        gaps &= wordy[1:]
    return np.flatnonzero(gaps | (wordy[1:] & ~wordy[:-1])) + 1


def _second_table(ahead: list[Row], after_gap: bool, first: Row, heading: Heading) -> int | None:
    """Which of these rows names another table: None if none starts here, and -1 if it has no names."""
    shape = heading.shape
    body = next((k for k, row in enumerate(ahead) if _has_values(row) and not _is_remark(row, shape)), None)
    if body is None or any(cell in (":", "=") for cell in ahead[body]):
        return None
    if body == 0:
        unlike = all(length(row) != shape.length for row in ahead)
        numbers = all(_has_values(row) and not _is_remark(row, shape) for row in ahead[:3])
        return -1 if after_gap and unlike and numbers and len(ahead) > 1 and _filled(ahead[0]) > 1 else None
    if (len(ahead) > body + 1 and not _has_values(ahead[body + 1])) or (body + 1 == len(ahead) and body > 2):
        return None  # One line with a number in it is part of a legend.
    labels = [k for k in range(body) if _filled(ahead[k]) > _filled(ahead[body]) / 2 and not is_rule(ahead[k])]
    if all(is_comment(next(filter(None, row))) for row in ahead[:body]):
        restarts = shape.typed[0] and shape.width > 2 and ahead[body][:2] == first[:2]
        return -1 if restarts and body > 2 and labels else None
    if not labels:
        return None
    own = [k for k in labels if _repeats(ahead[k], heading)]
    if own:  # The same names again go on with the table, unless a title says that these rows are something else.
        titled = any(not is_rule(row) for row in ahead[: own[0]])
        restarts = ahead[body][0] == first[0] or length(ahead[body]) != shape.length
        return own[0] if titled and (after_gap or restarts) else None
    at = labels[-1]
    under = [cell for cell, below in zip(ahead[at], ahead[body], strict=True) if kind(below) == "value" and cell]
    names = len(set(under)) == len(under) > 0 and all(kind(cell) == "text" for cell in under)
    differs = length(ahead[body]) != shape.length or _filled(ahead[at]) != shape.width
    if shape.width == 1 and not differs:
        return None
    return at if names and (after_gap or (len(under) > 1 and (differs or _filled(ahead[0]) == 1))) else None


def _repeats(row: Row, heading: Heading) -> bool:
    return [plain(cell) for cell in row if cell] == [name for name in heading.names if name]


def _filled(row: Row) -> int:
    return sum(map(bool, row))


def _has_values(row: Row) -> bool:
    return any(kind(cell) == "value" for cell in row)


def _is_remark(row: Row, shape: Shape) -> bool:
    """Whether it is a comment, or a sentence that was split at its spaces or commas."""
    kinds = [kind(cell) for cell in row]
    return is_comment(next(filter(None, row))) or (
        length(row) != shape.length and kinds.count("text") > 2 * kinds.count("value")
    )


def _belongs(row: Row, shape: Shape) -> bool:
    """Whether a row after a gap could be data, or totals."""
    values, words = shape.tally(row)
    label = next(filter(None, row))
    if values and is_summary(label):
        return True
    return (
        values > words
        and 2 * values > (shape.typed & shape.in_use).sum() - (kind(row[0]) == "value")
        and (_filled(row) > shape.width / 2 or (len(row) > 1 and shape.width == 1))
    )


def without_footer(grid: Grid, rows: np.ndarray, heading: Heading, reading: Reading) -> tuple[np.ndarray, list[int]]:
    """Less the notes at the bottom; and the summaries among the last rows."""
    shape, notes, summaries = heading.shape, list[int](), list[int]()
    numbers = rows[:0:-1][:_TAIL_ROWS] if shape.typed.any() else rows[:0]
    for number, row in zip(numbers.tolist(), grid.rows(numbers), strict=True):
        words = [j for j, cell in enumerate(row) if kind(cell) == "text"]
        label = row[words[0]] or "" if words else ""
        if shape.tally(row)[0] and is_summary(label):
            if not _in_numbers(words[0], shape) and flags(pc.equal(grid.columns[words[0]], label)).sum() > 1:
                break  # A category.
            summaries.append(number)
        elif _is_note(row, words, shape, above_notes=len(notes) > 1 and notes[-1] == number + 1):
            notes.append(number)
        else:
            break
    reading.leave_out("footer", notes[::-1], "notes under the table")
    rows = rows[~np.isin(rows, notes)] if notes else rows
    return rows, summarises(grid, rows, summaries[::-1], shape)


def _in_numbers(j: int, shape: Shape) -> bool:
    return j < len(shape.typed) and bool(shape.typed[j])


def _is_note(row: Row, words: list[int], shape: Shape, *, above_notes: bool) -> bool:
    if is_rule(row) and (None in row or not row[0]):
        return True
    narrow = _filled(row) <= shape.width / 2
    if not words:
        return above_notes and narrow and None in row
    label, in_numbers = row[words[0]] or "", _in_numbers(words[0], shape)
    values, misplaced = shape.tally(row)
    if values:
        sentence = ":" in label or len(label) > 20 or misplaced > values or (narrow and None in row)
        return in_numbers and words[0] == 0 and sentence
    if in_numbers or (above_notes and narrow):
        return True
    if any(kind(cell) == "missing" for cell in row):
        return False
    prose = bool(re.search(r"[ :]", label)) and (None in row or len(label) > 20 or ":" in label)
    return (prose and len(words) == 1) or (misplaced > 0 and None in row)
