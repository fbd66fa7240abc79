"""Finding the row of column names above the block of data, among titles, comments and units."""

from dataclasses import dataclass

import numpy as np

from smoothers.core.errors import DataError
from smoothers.tables.block import Block, Shape
from smoothers.tables.cells import Grid, kind
from smoothers.tables.names import INDEX_NAMES, describes, is_annotation, names_from
from smoothers.tables.table import Reading

_HEAD_ROWS = (300, 3000)  # The second is for a file whose first rows are not yet a table.
_HEAD_CELLS = 20  # A row; a wider file gives fewer rows.
_DEEPEST = 6  # Rows in a heading.


@dataclass(frozen=True, eq=False)
class Heading:
    """The top of a table. Rows are counted from 0.

    Attributes:
        names: One for each of the grid's columns; empty where there is none.
        rows: Those that the names came from.
        start: The first row that may hold data.
    """

    names: list[str]
    rows: list[int]
    start: int
    shape: Shape


def find_heading(grid: Grid, filled: np.ndarray, reading: Reading) -> Heading:
    """``filled`` lists the rows that are not blank."""
    given = reading.declared_header if reading.header is None else reading.header
    if given and given - 1 not in filled:
        raise DataError(f"Row {given} is blank or past the end, so it cannot hold the column names. Choose another.")
    skipped = filled[filled < (given or 0) - 1]
    block = _block(grid, filled[len(skipped) :], named=bool(given))
    at, rival = (0 if given else None, None) if given is not None else _guess(block)
    first = block.first if at is None else at + 1
    if reading.header is not None or (given is None and (at is None or rival is not None or block.counts_off(at))):
        _offer(block, at, reading)
    _note_preamble(block, skipped, first if at is None else at, reading)
    if at is None:
        if given is None:
            reading.note("no_names", "No row looks like column names, so the columns are numbered.", serious=True)
        return Heading([""] * len(grid.columns), [], int(block.numbers[first]), block.shape)
    if rival is not None and rival != at:
        reading.note(
            "header",
            f"Took row {block.numbers[at] + 1} for the column names, but row {block.numbers[rival] + 1} could be too.",
            serious=True,
            header=int(block.numbers[rival]) + 1,
        )
    elif given is None and 3 * block.values[at] >= block.used[at] > 2 and not block.counts_off(at):
        text = f"Took row {block.numbers[at] + 1} for the column names, though many of them are numbers."
        reading.note("header", text, serious=True, header=0)
    while first < min(len(block.rows) - 1, at + _DEEPEST) and _is_subheading(block, at, first):
        first += 1
    names, sources = names_from(block, at, range(at + 1, first), reading)
    for k in sorted(set(range(at + 1, first)) - set(sources)):
        if not block.rule[k] or set(block.cells(k)) == {"-"}:
            reading.leave_out("units", [block.numbers[k]], f"units or labels ({block.preview(k)})")
    names = (names + [""] * len(grid.columns))[: len(grid.columns)]
    return Heading(names, block.numbers[sources].tolist(), int(block.numbers[first - 1]) + 1, block.shape)


def _block(grid: Grid, filled: np.ndarray, *, named: bool) -> Block:
    for most in _HEAD_ROWS:
        numbers = filled[: max(most * _HEAD_CELLS // max(len(grid.columns), _HEAD_CELLS), most // 8)]
        block = Block(grid.rows(numbers), numbers, goes_on=len(numbers) < len(filled), named=named)
        if len(numbers) == len(filled) or block.is_data[len(numbers) // 2 :].mean() > 0.8:
            break
    return block


def _guess(block: Block) -> tuple[int | None, int | None]:
    """The row of names, if any; and another that could be, or the same again if the choice was merely not unique."""
    if not block.shape.typed.any():
        return int(np.argmax(block.wide & ~block.comment)), None
    first = block.first
    above = [k for k in range(first) if _could_name(block, k)]
    if block.counts_off(first) and not any(block.follows(k + 1) and _is_full(block, k) for k in above[-1:]):
        return first, None
    if not above:
        return None, None
    plain = [k for k in above if not block.comment[k]]
    if plain and _is_full(block, plain[-1]) and _runs_on(block, plain[-1], above[-1]):
        above = plain
    while len(above) > 1 and _is_data_under(block, above[-2], above[-1]):
        above.pop()
    # Rows of words and numbers right under a full row of words are data with stray text in it.
    labels = [k for k in above if block.is_label[k] and block.used[k] >= block.shape.width - 1]
    last = above[-1]
    if labels and _runs_on(block, labels[-1], last) and block.values[labels[-1] + 1 : last + 1].all():
        last = labels[-1]
    at, rival = last, None
    for k in range(last - 1, max(last - _DEEPEST, -1), -1):
        if not block.follows(k + 1) or (k not in above and not block.rule[k] and block.used[k] > block.shape.width):
            break
        if k in above:
            at, rival = _better(block, k, at, rival)
    if at > 1 and first - at > 2 and _are_settings(block, at - 2, first):
        return None, None
    return at, at if rival is None and len(above) > 1 else rival


def _could_name(block: Block, k: int) -> bool:
    width, row = block.shape.width, block.rows[k]
    if not block.words[k] or block.rule[k]:
        return False
    if block.comment[k]:  # It must have one word for each column.
        return block.lengths[k] == block.shape.length and block.used[k] >= min(width, max(width - 1, 2))
    if block.wide[k]:
        return True
    if width == 2:  # Row names leave the first of two names blank, or out.
        return not row[0] or (k == 0 and None in row and bool(block.is_data[1:2].any()))
    # A survey writes a question once, over all its options, and no label over the respondent's number.
    return (
        block.used[k] > 1 and block.follows(k + 1) and block.wide[k + 1] and bool(row[0] and not block.rows[k + 1][0])
    )


def _are_settings(block: Block, start: int, stop: int) -> bool:
    """Whether these rows of a table of two columns each start with a different word, where a value should be."""
    keys = [row[0] or "" for row in block.rows[start:stop]]
    is_pair = block.shape.width == 2 and block.shape.typed[0]
    return bool(is_pair and len(set(keys)) == len(keys) and all(key.replace(" ", "").isalpha() for key in keys))


def _is_full(block: Block, k: int) -> bool:
    """Whether the row has a cell over each column, and none beyond them."""
    return bool(block.filled[k][block.shape.in_use].all() and not block.filled[k][block.shape.length :].any())


def _is_data_under(block: Block, upper: int, k: int) -> bool:
    same_length = block.lengths[upper] == block.lengths[k] == block.shape.length
    return bool(same_length and _is_full(block, upper) and _runs_on(block, upper, k) and block.is_stray(k))


def _runs_on(block: Block, top: int, bottom: int) -> bool:
    return bool(block.numbers[bottom] - block.numbers[top] == bottom - top)


def _better(block: Block, upper: int, lower: int, rival: int | None) -> tuple[int, int | None]:
    """Which of two rows of a heading holds the names, and which other might."""
    high, low = block.cells(upper), block.cells(lower)
    beyond = [block.filled[k][block.shape.length :].any() for k in (upper, lower)]
    if (beyond[0] and not beyond[1]) or (block.values[upper] > block.words[upper] and not block.counts_off(upper)):
        return lower, rival
    complete = len(high) >= max(len(low), block.shape.width - 1)
    if is_annotation(low) and (complete or len(high) > len(low)) and not block.values[upper]:
        return upper, None
    if block.rows[upper][0] and not block.rows[lower][0] and not block.values[upper]:
        return upper, None
    if complete and any(is_annotation(block.cells(k)) for k in range(upper + 1, lower) if not block.rule[k]):
        return upper, None
    if not complete or is_annotation(high):
        return lower, rival
    if block.values[upper] or block.comment[upper]:
        return lower, rival
    if len(set(high)) > len(set(low)) and (len(high) > 2 or len(low) > 1):
        return upper, None
    if len(high) == 1 and " " not in high[0] and low[0].split()[-1].isdigit():  # A stray "about 2" under the name.
        return upper, None
    if block.rows[lower][0] in ("Ticker", "Symbols"):
        return upper, None
    if len(set(high)) < len(set(low)) or len(high) < 3:
        return lower, rival
    if describes(high, low):
        annotated = lower + 1 < block.first and is_annotation(block.cells(lower + 1))
        return upper, None if annotated else lower
    return lower, upper


def _is_subheading(block: Block, at: int, k: int) -> bool:
    """Whether row ``k`` says more about the names in row ``at``, and is not yet data."""
    cells = block.cells(k)
    if block.rule[k]:
        return True
    if block.values[k]:  # Years under a shared name.
        return not block.rows[k][0] and not _is_full(block, at) and block.counts_off(k)
    if block.is_label[k]:
        if block.is_stray(k) and not is_annotation(cells) and block.words[k] < block.used[k]:
            return False
        covers = block.words[k] == block.shape.typed.sum() > 1 or block.words[k] > 2
        sparse = not block.rows[k][0] and block.shape.width > 2 and block.follows(k)
        is_index = block.used[k] == 1 < block.shape.width and INDEX_NAMES.fullmatch(block.rows[k][0] or "")
        return bool(
            k > at + 1 or covers or sparse or is_index or is_annotation(cells) or _is_above_subheading(block, k)
        )
    if block.comment[k] or not block.shape.typed.any() or any(kind(cell) != "text" for cell in cells):
        return False
    # Labels over columns of text alone, such as a survey's "Response", never come again in their columns.
    below = block.rows[k + 1 :]
    again = any(cell and any(row[j] == cell for row in below) for j, cell in enumerate(block.rows[k]))
    shared = len(set(cells)) < len(cells) or any(cell.endswith("Response") for cell in cells)
    return not again and not block.rows[k][0] and (shared or not _is_full(block, at))


def _is_above_subheading(block: Block, k: int) -> bool:
    """Whether a row with words in place of values has a plain sign of a heading under it, or is a full one itself."""
    if block.shape.width > 2 and _is_full(block, k) and describes(block.cells(k - 1), block.cells(k)):
        return True
    return bool(block.is_label[k + 1] and is_annotation(block.cells(k + 1)))


def _offer(block: Block, at: int | None, reading: Reading) -> None:
    first = block.first if at is None else at + 1
    near = range(max(first - 12, 0), min(first + 2, len(block.rows)))
    choices = {"No row": 0} | {
        f"Row {block.numbers[k] + 1}: {block.preview(k)}": int(block.numbers[k]) + 1 for k in near
    }
    reading.assume("header", "The column names are in", 0 if at is None else int(block.numbers[at]) + 1, choices)


def _note_preamble(block: Block, skipped: np.ndarray, top: int, reading: Reading) -> None:
    rows = np.r_[skipped, block.numbers[:top]]
    if len(rows) > 5:
        rows = np.arange(rows[0], rows[-1] + 1)  # With the blank ones, as a range.
    if (block.is_data & block.wide)[:top].sum() >= max(3, len(block.run) / 4):
        reading.leave_out("other_table", rows, "another table, above this one", serious=True)
    else:
        reading.leave_out("preamble", rows, "titles or comments above the table")
