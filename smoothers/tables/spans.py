"""The words of a line of spaced text, and where on the line its columns lie."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from smoothers.tables import limits
from smoothers.tables.cells import kind

Span = tuple[int, int]
_BATCH = 20_000  # Lines that are Python strings at one time.
WORD = re.compile(r'"(?:[^"\\]|""|\\.)*"(?!\S)|"[^"]*"(?!\S)|\S+')


def words(line: str) -> list[str]:
    if '"' not in line:
        return line.split()
    return [
        re.sub(r'["\\]"', '"', word[1:-1]).strip() if len(word) > 1 and word[0] == word[-1] == '"' else word
        for word in WORD.findall(line)
    ]


def words_of_lines(lines: Any) -> Any:
    """The words of each line, as `words` gives them."""
    cells = pc.ascii_split_whitespace(pc.ascii_trim_whitespace(lines))
    quoted = cells.values.filter(pc.match_substring(cells.values, '"'))
    if not len(quoted):
        return cells
    if pc.all(pc.match_substring_regex(quoted, '^"[^"]*"$')).as_py():
        return pa.ListArray.from_arrays(cells.offsets, pc.ascii_trim(cells.values, '"'))
    batches = (lines[k : k + _BATCH].to_pylist() for k in range(0, len(lines), _BATCH))
    return pa.concat_arrays([pa.array(map(_quoted_words, batch), cells.type) for batch in batches])


def _quoted_words(line: str) -> list[str]:
    """Quicker than `words`, where quotation marks only stand around cells."""
    if "\\" in line or '""' in line or line.count('"') % 2:
        return words(line)
    parts = line.split('"')
    cells = parts[0].split()
    for k in range(1, len(parts), 2):
        if parts[k - 1][-1:].strip() or parts[k + 1][:1].strip():
            return words(line)
        cells += [parts[k].strip(), *parts[k + 1].split()]
    return cells


@dataclass(frozen=True)
class Columns:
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


def columns_of(sample: list[str]) -> Columns:
    if not sample:
        return Columns([], False, [1])
    counts = [len(words(line)) for line in sample]
    usual = max(set(counts), key=lambda count: (counts.count(count), count))
    rough = [word.span() for word in WORD.finditer(sample[counts.index(usual)].expandtabs())]
    loose = Columns(rough, False, list(dict.fromkeys([usual, max(counts)])))
    if any("\t" in line or '"' in line for line in sample) or max(map(len, sample)) > 20 * limits.MAX_COLUMNS:
        return loose
    inked = np.zeros(max(map(len, sample)) + 2, bool)
    for line in sample:
        inked[1 : len(line) + 1] |= np.frombuffer(line.encode("utf-32-le"), np.uint32) != ord(" ")
    edges = np.flatnonzero(np.diff(inked)).tolist()
    spans = list(zip(edges[::2], edges[1::2], strict=True))
    if len(set(counts)) == 1:
        return Columns(spans, True, [usual]) if len(spans) == usual else loose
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
    return Columns(spans, True, list(dict.fromkeys([len(spans), named])), bool(several))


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


def overlap(one: Span, other: Span) -> int:
    """In characters; less than zero for the gap between them."""
    return min(one[1], other[1]) - max(one[0], other[0])
