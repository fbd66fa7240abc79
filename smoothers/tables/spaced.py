"""Text with only spaces between its cells, where a name may hold spaces and a blank cell leaves no mark."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from smoothers.tables import limits
from smoothers.tables.block import Block
from smoothers.tables.cells import Grid, flags, is_rule, kind
from smoothers.tables.names import is_annotation
from smoothers.tables.table import Reading

Span = tuple[int, int]
_HEAD_LINES = 3000
_SAMPLE = 300  # Lines of data that settle where the columns lie.
_WORD = re.compile(r'"(?:[^"\\]|""|\\.)*"(?!\S)|"[^"]*"(?!\S)|\S+')
_PHRASE = re.compile(r"\S+(?: \S+)*")
_NAME_WITH_UNIT = re.compile(r"\S+(?: ?(?:\([^)]*\)|\[[^\]]*\]|/ \S+))*(?!\S)")
_MARK = re.compile(r"\s*(?:#+|//|%+|!|;)")
_LABEL = re.compile(r"\s*[A-Za-z]+( [a-z]+)?:\s")  # "Data:" or "Column names:".
_PROSE = frozenset(["the", "of", "from", "is", "are", "and", "with", "for", "was", "were", "this", "by"])
_DAY, _CLOCK = re.compile(r"\d+[-/.]\d+[-/.]\d+"), re.compile(r"\d\d?:\d\d[\d:.]*")


def words(line: str) -> list[str]:
    if '"' not in line:
        return line.split()
    return [
        re.sub(r'["\\]"', '"', word[1:-1]).strip() if len(word) > 1 and word[0] == word[-1] == '"' else word
        for word in _WORD.findall(line)
    ]


@dataclass(frozen=True)
class _Columns:
    """Where the data's cells lie on a line.

    Attributes:
        spans: One for each column; rough, unless the columns are aligned.
        aligned: Whether cells can be told by their place.
        widths: The counts of names that would fit, the likeliest first.
        phrases: Whether some cells hold spaces.
        labelled: Whether the first column could be R's row names.
    """

    spans: list[Span]
    aligned: bool
    widths: list[int]
    phrases: bool = False
    labelled: bool = False


def split_at_spaces(content: bytes, reading: Reading) -> Grid:
    """The block of data is found first. The lines above it are cut to fit its columns, or left whole."""
    lines = pc.split_pattern(pa.array([content.removesuffix(b"\n")]).cast(pa.string()), "\n").flatten()
    limits.check_shape(len(lines) - _HEAD_LINES, 0)
    given = reading.header or reading.declared_header or 0
    head = lines[: reading.last_row][: given + _HEAD_LINES].to_pylist()
    first, sample = _data_lines(head, given, len(lines) > len(head))
    columns = _columns_of(sample)
    above = [k for k in range(first) if head[k].strip() and not is_rule(words(_unmarked(head[k])))]
    joined = _stamp_column(sample, head[above[-1]] if above else "")
    if joined is not None:
        spans = [*columns.spans[:joined], (columns.spans[joined][0], columns.spans[joined + 1][1])]
        columns = _Columns(spans + columns.spans[joined + 2 :], False, [columns.widths[0] - 1])
    elif above:
        columns = _with_empty_columns(
            columns, _unmarked(head[above[-1]]), is_indexed="".join(sample[:1]).startswith("0 ")
        )
    labels = [words(line)[0] for line in sample]
    columns = replace(
        columns,
        labelled=len(set(labels)) == len(labels) and not any(re.fullmatch(r"-?\d*\.\d+", label) for label in labels),
    )
    top = _heading(head[:first], above, columns, given, reading)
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
        rows = [words(head[k])[: limits.MAX_COLUMNS + 2] for k in numbers]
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


def _ends_in_value(row: list[str]) -> bool:
    return kind(row[-1]) == "value" and not any(cell.endswith((":", "=")) for cell in row)


def _columns_of(sample: list[str]) -> _Columns:
    if not sample:
        return _Columns([], False, [1])
    counts = [len(words(line)) for line in sample]
    usual = max(set(counts), key=lambda count: (counts.count(count), count))
    rough = [word.span() for word in _WORD.finditer(sample[counts.index(usual)].expandtabs())]
    loose = _Columns(rough, False, list(dict.fromkeys([usual, max(counts)])))
    if any("\t" in line or '"' in line for line in sample) or max(map(len, sample)) > 20 * limits.MAX_COLUMNS:
        return loose
    inked = np.zeros(max(map(len, sample)) + 2, bool)
    for line in sample:
        inked[1 : len(line) + 1] |= np.frombuffer(line.encode("utf-32-le"), np.uint32) != ord(" ")
    edges = np.flatnonzero(np.diff(inked)).tolist()
    spans = list(zip(edges[::2], edges[1::2], strict=True))
    if len(set(counts)) == 1:
        return _Columns(spans, True, [usual]) if len(spans) == usual else loose
    spans = _with_labels_whole(spans, sample)
    cells = [[line[start:end].split() for start, end in spans] for line in sample]
    several = [cell for row in cells for cell in row if len(cell) > 1]
    if len(spans) < 2 or any(sum(kind(word) == "value" for word in cell) > 1 for cell in several):
        return loose
    # Remarks after a few rows, such as "Provisional", are no column.
    named = len(spans)
    while named > 1 and all(kind(row[named - 1][0]) == "text" for row in cells if row[named - 1]):
        if all(row[named - 1] for row in cells):
            break
        named -= 1
    return _Columns(spans, True, list(dict.fromkeys([len(spans), named])), bool(several))


def _with_labels_whole(spans: list[Span], sample: list[str]) -> list[Span]:
    """Words that only some lines have, one space from other words, belong to those."""
    merged = spans[:1]
    for start, end in spans[1:]:
        left = merged[-1][0]
        if start == merged[-1][1] + 1 and len(sample) > 1:
            parts = [line[a:b].strip() for line in sample for a, b in ((left, start), (start, end))]
            if not all(parts) and all(kind(part) != "value" for part in parts):
                merged[-1] = (left, end)
                continue
        merged.append((start, end))
    return merged


def _stamp_column(sample: list[str], names: str) -> int | None:
    """The column of dates that shares its name with the times after it."""
    row = words(sample[0]) if sample else []
    if len(row) - 1 != len(words(_unmarked(names))) or len({len(words(line)) for line in sample}) > 1:
        return None
    return next((j for j, (a, b) in enumerate(pairwise(row)) if _DAY.fullmatch(a) and _CLOCK.fullmatch(b)), None)


def _with_empty_columns(columns: _Columns, names: str, *, is_indexed: bool) -> _Columns:
    """A name with nothing under it is a column too, if each of the other names stands over its own."""
    spans = [phrase.span() for phrase in _PHRASE.finditer(names)]
    over = [[span for span in spans if _overlap(span, column) > 0] for column in columns.spans]
    is_indexed = is_indexed and len(over) > 2 and not over[0]
    over = over[is_indexed:]
    if not columns.aligned or any(len(found) != 1 for found in over) or len({found[0] for found in over}) < len(over):
        return columns
    empty = [span for span in spans if [span] not in over]
    return (
        _Columns(sorted(columns.spans + empty), True, [len(spans) + is_indexed], columns.phrases) if empty else columns
    )


def _unmarked(line: str) -> str:
    """With spaces in place of a comment's mark and of a label such as "Data:"."""
    line = line.expandtabs()
    for pattern in (_MARK, _LABEL):
        if (found := pattern.match(line)) and not (pattern is _LABEL and line.count(": ") > 1):
            line = " " * found.end() + line[found.end() :]
    return line


def _heading(lines: list[str], above: list[int], columns: _Columns, given: int, reading: Reading) -> list[list[str]]:
    """The lines above the data: the nearest as cells if they fit the columns, and the rest as comments."""
    rows = [words(line) if is_rule(words(line)) else [f"# {line.strip()}"] if line.strip() else [] for line in lines]
    cut: dict[int, list[str]] = {}
    placed = False
    for k in [k for k in above if k >= given - 1] if given else above[:-7:-1]:
        line = lines[k]
        counted = _by_count(line, columns)
        cells = counted or _by_place(_unmarked(line), columns) or _over_row_names(line, columns)
        if given:
            cells = cells or words(_unmarked(line)) * (k == given - 1)
        elif cut and (min(cut) > k + 2 or not cells or sum(map(bool, cells)) < 2):
            break
        elif cut and not placed and not _is_subheading(cut[min(cut)]):
            break  # The line below has all the names, so this one is a title.
        elif not cells and len(words(_unmarked(line))) >= columns.widths[0] and not _is_aside(lines, above, k):
            break  # These may be the names, and a title above with as many words as columns must not pass for them.
        if cells:
            cut[k], placed = cells, not counted and len(cells) == len(columns.spans)
    if placed and not given and cut:
        cut = _joined(cut, columns, reading)
    for k, cells in cut.items():
        rows[k] = cells
    return rows


def _is_aside(lines: list[str], above: list[int], k: int) -> bool:
    """Whether line ``k`` is a comment under a line that is not."""
    return bool(_MARK.match(lines[k])) and k > above[0] and not _MARK.match(lines[above[above.index(k) - 1]])


def _is_subheading(cells: list[str]) -> bool:
    return is_annotation(list(filter(None, cells))) or all(kind(cell) != "text" for cell in cells[1:] or cells)


def _joined(cut: dict[int, list[str]], columns: _Columns, reading: Reading) -> dict[int, list[str]]:
    """Where no line has a word for each column, the words over each column make its name."""
    width = columns.widths[-1]
    if full := [k for k, cells in cut.items() if all(cells[1:width]) and not is_annotation(cells)]:
        return {k: cells for k, cells in cut.items() if k >= max(full)}
    names = [" ".join(filter(None, parts)) for parts in zip(*(cut[k] for k in sorted(cut)), strict=False)]
    if sum(map(bool, names)) <= width / 2:
        return {}
    text = f"Took each column's name from the words that stand over it, from row {min(cut) + 1}. Check them."
    reading.note("header", text, serious=True, header=0)
    return {k: [] for k in cut} | {min(cut): names}


def _by_count(line: str, columns: _Columns) -> list[str] | None:
    """The line as one name for each column, by whichever way of cutting it gives as many."""
    bare = _unmarked(line)
    plain = words(bare)
    if columns.aligned and len(columns.spans) > 2 and len(bare) - len(bare.lstrip()) > columns.spans[1][1]:
        return None  # Nothing stands over the first two columns.
    ways = [re.split(r"\s{2,}", bare.strip()), re.split(r"\s*\t\s*", line.lstrip("#% ").strip())]
    ways += [re.split(r"\s*,\s*", bare.strip(" ,"))] * (bare.count(",") > 1)
    if not _is_prose(plain):
        ways += [_NAME_WITH_UNIT.findall(bare), plain]
        ways += [words(line)] * (
            columns.aligned and line.lstrip().startswith("# ") and "  " in bare.strip()
        )  # "#" is a name.
    if '"' in line:
        ways = [plain]
    for width in columns.widths:
        if found := next((cells for cells in ways if len(cells) == width), None):
            return found
    return None


def _is_prose(cells: list[str]) -> bool:
    return len(_PROSE.intersection(cells)) >= (
        1 if len(cells) > 2 and cells[-1].endswith(".") else 2 + (len(cells) < 6)
    )


def _over_row_names(line: str, columns: _Columns) -> list[str] | None:
    """R writes no name over its row names."""
    cells = words(line)
    fits = columns.labelled and len(cells) == columns.widths[0] - 1 and _unmarked(line) == line.expandtabs()
    return cells if fits and not _is_prose(cells) else None


def _by_place(line: str, columns: _Columns) -> list[str] | None:
    """The words over each column, if none of them lies across two."""
    if not columns.aligned or not line.strip():
        return None
    cells = [""] * len(columns.spans)
    for phrase in _PHRASE.finditer(line):
        parts = [(phrase[0], phrase.span())]
        if sum(_overlap(phrase.span(), span) > 0 for span in columns.spans) > 1:
            if _PROSE.intersection(phrase[0].split()):
                return None
            parts = [(word[0], word.span()) for word in _WORD.finditer(line, *phrase.span())]
        for text, place in parts:
            overlaps = [_overlap(place, span) for span in columns.spans]
            j = int(np.argmax(overlaps))
            if sum(overlap > 1 for overlap in overlaps) > 1 or overlaps[j] < -3:
                return None
            cells[j] = f"{cells[j]} {text}".strip()
    return cells


def _overlap(one: Span, other: Span) -> int:
    """In characters; less than zero for the gap between them."""
    return min(one[1], other[1]) - max(one[0], other[0])


def _body(lines: Any, columns: _Columns) -> Grid:
    """Lines with a word for each column are cut at their spaces, and the others by place where that is safe."""
    if pc.any(pc.match_substring(lines, '"')).as_py():
        cells = pa.array([words(line) for line in lines.to_pylist()], pa.list_(pa.string()))
    else:
        cells = pc.ascii_split_whitespace(pc.ascii_trim_whitespace(lines))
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
