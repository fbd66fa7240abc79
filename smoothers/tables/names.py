"""Column names: telling them from units and other labels, and putting them together from several rows."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from smoothers.tables.block import Block
from smoothers.tables.cells import plain
from smoothers.tables.table import Reading

_UNITS = re.compile(
    r"[\[(].*[\])]|in .*|units?|[%‰$€£°1-]|[kcmnhµμuMG]?(m|g|s|l|L|Pa|Hz|V|A|W|Wh|J|N|mol|bar|t)[23²³]?|°?[CFK]|\S+/.+"
    r"|(?i:deg\w*( ?[cf])?|sec|seconds?|mins?|minutes?|h|hrs?|hours?|d|days?|weeks?|months?|yrs?|years?|pp[mbt]|mph|"
    r"usd|eur|gbp|dollars?|percent|pct|count|ft|lbs?|db|rpm|ratio|index|y{2,4}-m+-d+|volts?|amps?|meters?|metres?|"
    r"knots|celsius|kelvin|utc|psu|unitless|mo|dy|mn|ts|rn)"
)
_FORMATS = re.compile(
    r"\d*[sdn]|\{.*\}|<\w+>|[AIFE]\d+\.\d+"  # Widths such as 15s, JSON, R's <dbl>, and Fortran's formats.
    r"|(?i:string|str|text|char|character|u?int(eger)?\d*|float\d*|f64|double|real|numeric|number|bool(ean)?|"
    r"continuous|discrete|factor|smp|avg|tot|wvc)"
)
_FILLER = re.compile(r"(Open-Ended )?Response|Unnamed: \d+(_level_\d)?")
INDEX_NAMES = re.compile(r"(?i)date|datetime|time|timestamp")


def is_annotation(cells: Sequence[str]) -> bool:
    """Whether a row's cells are mostly units or formats."""
    return sum(bool(_UNITS.fullmatch(cell) or _FORMATS.fullmatch(cell)) for cell in cells) > len(cells) / 2 or (
        cells[:1] in (["Units"], ["Unit"]) and len(cells) > 2 and bool(_UNITS.fullmatch(cells[1]))
    )


def describes(names: Sequence[str], labels: Sequence[str]) -> bool:
    """Whether the first are short names, and the second spell them out or give some of their units."""
    wordy = [sum(" " in cell for cell in cells) for cells in (names, labels)]
    units = [sum(bool(_UNITS.fullmatch(cell)) for cell in cells) for cells in (names, labels)]
    return (wordy[0] <= len(names) / 4 and wordy[1] > wordy[0]) or units[1] > units[0] + 1


def names_from(block: Block, at: int, under: range, reading: Reading) -> tuple[list[str], list[int]]:
    """The names in row ``at``, completed from the rows ``under`` it; and the rows that gave something."""
    names, sources = _own_names(block, at, reading), [at]
    for k in under:
        cells = [plain(cell) for cell in block.rows[k]]
        if block.rule[k] or is_annotation(block.cells(k)):
            continue
        if block.used[k] == 1 and cells[0]:  # pandas puts the index's name on a row of its own.
            is_index = k > at + 1 or not names[0] or INDEX_NAMES.fullmatch(cells[0])
            completed = [cells[0], *names[1:]] if is_index else names
        else:
            completed = _completed(names, ["" if _FILLER.fullmatch(cell) else cell for cell in cells], block, k)
        if completed != names:
            names, sources = completed, [*sources, k]
    return names, sources


def _own_names(block: Block, at: int, reading: Reading) -> list[str]:
    cells = list(block.rows[at])
    if block.comment[at] and cells[0] and not cells[0].startswith("# of"):
        cells[0] = cells[0].lstrip("#/% ") or cells[0]
    if cells[0] == "#" and block.lengths[at] == block.lengths[at + 1 :].max(initial=0) + 1 and not _counts_rows(block):
        cells = [*cells[1:], None]  # It was a comment's mark after all.
    width = int(np.flatnonzero(block.shape.in_use).max(initial=0)) + 1
    if reading.separator and width > 1 and cells[width - 1] is None and None not in cells[: width - 1]:
        first = [row[0] for row in block.rows[at + 1 :]]
        if len(set(first)) == len(first):  # R writes no name over its row names.
            cells = ["", *cells[:-1]]
    return [plain(cell) for cell in cells]


def _counts_rows(block: Block) -> bool:
    return [plain(row[0]) for row in block.rows[block.first :][:2]] == ["1", "2"]


def _completed(names: list[str], labels: list[str], block: Block, k: int) -> list[str]:
    if any(label and not name for name, label in list(zip(names, labels, strict=True))[1:]):
        return _with_options(names, labels)
    pairs = list(zip(names, labels, strict=True))
    if block.used[k] <= block.shape.width / 2:  # A few long names run on into a second row.
        return [f"{name} ({label})" if name and label else name or label for name, label in pairs]
    times = Counter(names)
    if len(set(pairs)) == len(pairs):  # The labels tell equal names apart.
        return [f"{name} ({label})" if label and times[name] > 1 else name or label for name, label in pairs]
    return names


def _with_options(names: list[str], labels: list[str]) -> list[str]:
    """A name over several columns goes in brackets before its first label, and before any that is not unique."""
    times, result, shared = Counter(labels), [], ""
    for j, (name, label) in enumerate(zip(names, labels, strict=True)):
        spans = j + 1 < len(names) and not names[j + 1] and labels[j + 1]
        shared = name or shared
        if label and shared and ((name and spans) or (not name and (times[label] > 1 or label.isdigit()))):
            result.append(f"({shared}) {label}")
        else:
            result.append(name or label)
    return result


def distinct_names(names: Sequence[str], reading: Reading) -> list[str]:
    """One line each. A blank name becomes 'column 3', and a second 'x' becomes 'x (2)'."""
    tidy = [re.sub(r"\s*[\n\t]\s*", " ", name).strip() or f"column {j + 1}" for j, name in enumerate(names)]
    taken, result = set(tidy), dict[str, None]()
    for name in tidy:
        new, number = name, 1
        while new in result or (new != name and new in taken):
            number += 1
            new = f"{name} ({number})"
        if new != name:
            reading.note("same_name", f"Another column is also called '{name}', so this one is '{new}'.")
        result[new] = None
    return list(result)
