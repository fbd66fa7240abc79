"""Cutting the lines above spaced data into names, one for each column."""

import re

import numpy as np

from smoothers.tables.cells import is_rule, kind
from smoothers.tables.names import is_annotation
from smoothers.tables.spans import WORD, Columns, overlap, words
from smoothers.tables.table import Reading

_PHRASE = re.compile(r"\S+(?: \S+)*")
_NAME_WITH_UNIT = re.compile(r"\S+(?: ?(?:\([^)]*\)|\[[^\]]*\]|/ \S+))*(?!\S)")
_MARK = re.compile(r"\s*(?:#+|//|%+|!|;)")
_LABEL = re.compile(r"\s*[A-Za-z]+( [a-z]+)?:\s")  # "Data:" or "Column names:".
_PROSE = frozenset(["the", "of", "from", "is", "are", "and", "with", "for", "was", "were", "this", "by"])


def unmarked(line: str) -> str:
    """With spaces in place of a comment's mark and of a label such as "Data:"."""
    line = line.expandtabs()
    for pattern in (_MARK, _LABEL):
        if (found := pattern.match(line)) and not (pattern is _LABEL and line.count(": ") > 1):
            line = " " * found.end() + line[found.end() :]
    return line


def with_empty_columns(columns: Columns, names: str, *, is_indexed: bool) -> Columns:
    """A name with nothing under it is a column too, if each of the other names stands over its own."""
    spans = [phrase.span() for phrase in _PHRASE.finditer(names)]
    over = [[span for span in spans if overlap(span, column) > 0] for column in columns.spans]
    is_indexed = is_indexed and len(over) > 2 and not over[0]
    over = over[is_indexed:]
    if not columns.aligned or any(len(found) != 1 for found in over) or len({found[0] for found in over}) < len(over):
        return columns
    empty = [span for span in spans if [span] not in over]
    return (
        Columns(sorted(columns.spans + empty), True, [len(spans) + is_indexed], columns.phrases) if empty else columns
    )


def cut_heading(lines: list[str], above: list[int], columns: Columns, given: int, reading: Reading) -> list[list[str]]:
    """The lines above the data: the nearest as cells if they fit the columns, and the rest as comments."""
    rows = [words(line) if is_rule(words(line)) else [f"# {line.strip()}"] if line.strip() else [] for line in lines]
    cut: dict[int, list[str]] = {}
    placed = False
    for k in [k for k in above if k >= given - 1] if given else above[:-7:-1]:
        line = lines[k]
        counted = _by_count(line, columns)
        cells = counted or _by_place(unmarked(line), columns) or _over_row_names(line, columns)
        if given:
            cells = cells or words(unmarked(line)) * (k == given - 1)
        elif cut and (min(cut) > k + 2 or not cells or sum(map(bool, cells)) < 2):
            break
        elif cut and not placed and not _is_subheading(cut[min(cut)]):
            break  # The line below has all the names, so this one is a title.
        elif not cells and len(words(unmarked(line))) >= columns.widths[0] and not _is_aside(lines, above, k):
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


def _joined(cut: dict[int, list[str]], columns: Columns, reading: Reading) -> dict[int, list[str]]:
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


def _by_count(line: str, columns: Columns) -> list[str] | None:
    """The line as one name for each column, by whichever way of cutting it gives as many."""
    bare = unmarked(line)
    plain = words(bare)
    if columns.aligned and len(columns.spans) > 2 and len(bare) - len(bare.lstrip()) > columns.spans[1][1]:
        return None  # Nothing stands over the first two columns.
    ways = [re.split(r"\s{2,}", bare.strip()), re.split(r"\s*\t\s*", line.lstrip("#% ").strip())]
    ways += [re.split(r"\s*,\s*", bare.strip(" ,"))] * (bare.count(",") > 1 or "(" in bare)
    if not _is_prose(plain):
        ways += [_NAME_WITH_UNIT.findall(bare), plain]
        ways += [words(line)] * (
            columns.aligned and line.lstrip().startswith("# ") and "  " in bare.strip()
        )  # "#" is a name.
    if '"' in line:
        ways = [plain]
    for width in columns.widths:
        if found := next((cells for cells in ways if len(cells) == width), None):
            return [cell.rstrip(",") or cell for cell in found]
    return None


def _is_prose(cells: list[str]) -> bool:
    return len(_PROSE.intersection(cells)) >= (
        1 if len(cells) > 2 and cells[-1].endswith(".") else 2 + (len(cells) < 6)
    )


def _over_row_names(line: str, columns: Columns) -> list[str] | None:
    """R writes no name over its row names."""
    cells = words(line)
    fits = columns.labelled and len(cells) == columns.widths[0] - 1 and unmarked(line) == line.expandtabs()
    return cells if fits and not _is_prose(cells) else None


def _by_place(line: str, columns: Columns) -> list[str] | None:
    """The words over each column, if none of them lies across two."""
    if not columns.aligned or not line.strip():
        return None
    cells = [""] * len(columns.spans)
    for phrase in _PHRASE.finditer(line):
        parts = [(phrase[0], phrase.span())]
        if sum(overlap(phrase.span(), span) > 0 for span in columns.spans) > 1:
            if _PROSE.intersection(phrase[0].split()):
                return None
            parts = [(word[0], word.span()) for word in WORD.finditer(line, *phrase.span())]
        for text, place in parts:
            overlaps = [overlap(place, span) for span in columns.spans]
            j = int(np.argmax(overlaps))
            if sum(each > 1 for each in overlaps) > 1 or overlaps[j] < -3:
                return None
            cells[j] = f"{cells[j]} {text}".strip()
    return cells
