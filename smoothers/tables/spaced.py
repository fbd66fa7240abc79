"""Text with only spaces between its cells, where a name may hold spaces and a blank cell leaves no mark."""

import re
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from smoothers.tables import limits
from smoothers.tables.block import Block
from smoothers.tables.cells import Grid, flags, is_rule, kind
from smoothers.tables.spaced_names import cut_heading, unmarked, with_empty_columns
from smoothers.tables.spans import Columns, columns_of, words, words_of_lines
from smoothers.tables.table import Reading

_HEAD_LINES = 3000
_SAMPLE = 300  # Lines of data that settle where the columns lie.
_DAY, _CLOCK = re.compile(r"\d+[-/.]\d+[-/.]\d+"), re.compile(r"\d\d?:\d\d[\d:.]*")


def split_at_spaces(content: bytes, reading: Reading) -> Grid:
    """The block of data is found first. The lines above it are cut to fit its columns, or left whole."""
    lines = pc.split_pattern(pa.array([content.removesuffix(b"\n")]).cast(pa.string()), "\n").flatten()
    limits.check_shape(len(lines) - _HEAD_LINES, 0)
    given = reading.header or reading.declared_header or 0
    head = lines[: reading.last_row][: given + _HEAD_LINES].to_pylist()
    first, sample = _data_lines(head, given, len(lines) > len(head))
    columns = columns_of(sample)
    above = [k for k in range(first) if head[k].strip() and not is_rule(words(unmarked(head[k])))]
    joined = _stamp_column(sample, head[above[-1]] if above else "")
    if joined is not None:
        spans = [*columns.spans[:joined], (columns.spans[joined][0], columns.spans[joined + 1][1])]
        columns = Columns(spans + columns.spans[joined + 2 :], False, [columns.widths[0] - 1])
    elif above:
        columns = with_empty_columns(
            columns, unmarked(head[above[-1]]), is_indexed="".join(sample[:1]).startswith("0 ")
        )
    labels = [words(line)[0] for line in sample]
    columns = replace(
        columns,
        labelled=len(set(labels)) == len(labels) and not any(re.fullmatch(r"-?\d*\.\d+", label) for label in labels),
    )
    top = cut_heading(head[:first], above, columns, given, reading)
    body = _body(lines[first:], columns).columns
    if joined is not None and len(body) > joined + 1:
        stamps = pc.binary_join_element_wise(body[joined], pc.fill_null(body[joined + 1], ""), " ")
        body[joined : joined + 2] = [stamps]
    limits.check_shape(0, max(map(len, top), default=0))
    return Grid.stacked([Grid.of(top, 1), Grid(body)])


def _data_lines(head: list[str], given: int, goes_on: bool) -> tuple[int, list[str]]:
    """The first line of data, and a sample of such lines."""
    filled = np.array([k for k in range(given, len(head)) if head[k].strip()], int)
    if not len(filled):
        return len(head), []
    for numbers in (filled[:_SAMPLE], filled):
        rows = [_with_mark(words(head[k]))[: limits.MAX_COLUMNS + 2] for k in numbers]
        block = Block(rows, numbers, goes_on=goes_on or len(numbers) < len(filled), named=given > 0)
        if len(numbers) == len(filled) or block.is_data[len(numbers) // 2 :].mean() > 0.8:
            break
    first = block.first + (not given and block.counts_off(block.first))
    # Rows with many blanks, or with spaces in a label, do not have the block's shape when they are counted off.
    while block.follows(first) and first > 1 and _ends_in_value(rows[first - 1]) and not block.comment[first - 1]:
        if block.counts_off(first - 1) or not any(block.is_label[max(first - 12, 0) : first - 1]):
            break
        first -= 1
    last = block.run[-1]
    while last + 1 < len(rows) and block.follows(last + 1) and any(kind(cell) == "value" for cell in rows[last + 1]):
        last += 1
    data = [
        k for k in range(first, last + 1) if (not block.comment[k] and not block.is_label[k]) or _ends_in_value(rows[k])
    ]
    return int(numbers[min(first, len(numbers) - 1)]), [head[numbers[k]] for k in data if not block.comment[k]]


def _with_mark(row: list[str]) -> list[str]:
    """Between spaces, a lone "#" starts a comment."""
    return ["##", *row[1:]] if row[:1] == ["#"] else row


def _ends_in_value(row: list[str]) -> bool:
    return kind(row[-1]) == "value" and not any(cell.endswith((":", "=")) for cell in row)


def _stamp_column(sample: list[str], names: str) -> int | None:
    """The column of dates that shares its name with the times after it."""
    row = words(sample[0]) if sample else []
    if len(row) - 1 != len(words(unmarked(names))) or len({len(words(line)) for line in sample}) > 1:
        return None
    return next((j for j, (a, b) in enumerate(pairwise(row)) if _DAY.fullmatch(a) and _CLOCK.fullmatch(b)), None)


def _body(lines: Any, columns: Columns) -> Grid:
    """Lines with a word for each column are cut at their spaces, and the others by place where that is safe."""
    cells = words_of_lines(lines)
    offsets = cells.offsets.to_numpy()
    counts = np.diff(offsets)
    limits.check_shape(len(lines) - _HEAD_LINES, int(counts.max(initial=1)) - 1)
    width = max(counts.max(initial=1), len(columns.spans) * columns.aligned)
    grid = [cells.values.take(pa.array(offsets[:-1] + j, mask=counts <= j)) for j in range(width)]
    odd = np.ones(len(lines), bool) if columns.phrases else counts != len(columns.spans)
    if not columns.aligned or not odd.any():
        return Grid(grid)
    cuts = [0, *((left[1] + right[0] + 1) // 2 for left, right in pairwise(columns.spans)), columns.spans[-1][1] + 1]
    chosen = lines.filter(odd)
    fits = ~flags(pc.match_substring_regex(chosen, r"^\s*(?:#|%|//)|\t"))
    for cut in cuts[1:]:
        fits &= ~flags(pc.match_substring_regex(pc.utf8_slice_codeunits(chosen, cut - 1, cut + 1), r"^\S\S"))
    pieces = [pc.ascii_trim_whitespace(pc.utf8_slice_codeunits(chosen, a, b)) for a, b in pairwise([*cuts, None])]
    for piece in pieces[:-1]:
        fits &= ~flags(pc.match_substring_regex(piece, r"^[-+\d.]+ +[-+\d.]+$"))
    odd[odd] = fits
    pieces[-1] = pc.if_else(pc.equal(pieces[-1], ""), None, pieces[-1])  # What follows the last column.
    grid += [pa.nulls(len(lines), pa.string())] * (len(pieces) - len(grid))
    pieces += [pa.nulls(len(chosen), pa.string())] * (len(grid) - len(pieces))
    return Grid([pc.replace_with_mask(old, odd, new.filter(fits)) for old, new in zip(grid, pieces, strict=True)])
