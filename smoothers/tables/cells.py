"""Cells as text, and what a cell's text looks like. Patterns here suit both Python's and Arrow's engines."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from smoothers.tables.dates import looks_like_date
from smoothers.tables.numbers import EXACT, looks_like_number, looks_like_qualified

Kind = Literal["blank", "missing", "value", "text"]
Cells = Any  # An Arrow array of strings.
Row = Sequence[str | None]

MISSING = [
    *(
        "",
        "na",
        "n/a",
        "n.a.",
        "n.a",
        "nan",
        "nat",
        "null",
        "(null)",
        "<na>",
        "\\n",
        "missing",
        "(blank)",
        "nd",
        "n.d.",
    ),
    *("-", "--", "---", "–", "—", "−", ".", "..", "...", "…", "?", "??", "*", ":", "k.a.", "n/d", "-nan", "#na"),
    *("#n/a", "#nv", "#div/0!", "#value!", "#num!", "#ref!", "#name?", "#null!", "#wert!", "not available"),
]
# In a column of text these may be real categories.
MISSING_AMONG_VALUES = [*MISSING, "none", "nil", "unknown", "no data", "undefined", "tbd", "not applicable"]
MISSING_AMONG_VALUES += [mark * times for mark in "*-" for times in range(2, 9)]
MISSING_AMONG_VALUES += [f": {flag}" for flag in (*"bcdemnpuz", "@c", "@n")]  # Eurostat flags its gaps too.
_MISSING = frozenset(MISSING_AMONG_VALUES)
_COMMENT = re.compile(r"#(?!(?:[0-9]{1,3}|[0-9A-Fa-f]{6}|[0-9A-Fa-f]{8})$)|//|%(?:[ %]|$)")  # No rank or colour.
_RULE = re.compile(r"[-=_:+|`─━═┼ ]+")
_PLAIN_NUMBER = re.compile(r"-?[0-9]+\.?[0-9]*")


@dataclass(frozen=True, eq=False)
class Grid:
    """A whole file or sheet, by column. A cell is null where its row ended early."""

    columns: list[Cells]

    @classmethod
    def of(cls, rows: list[list[str]], width: int = 0) -> "Grid":
        width = max(width, *map(len, rows), 0)
        padded = (row if len(row) == width else row + [None] * (width - len(row)) for row in rows)
        return cls([pa.array(column, pa.string()) for column in zip(*padded, strict=True)])

    @classmethod
    def stacked(cls, parts: list["Grid"]) -> "Grid":
        width = max((len(part.columns) for part in parts), default=0)

        def pieces(j: int) -> Any:
            for part in parts:
                column = part.columns[j] if j < len(part.columns) else pa.nulls(len(part), pa.string())
                yield from getattr(column, "chunks", [column])

        return cls([pa.chunked_array(pieces(j), pa.string()) for j in range(width)])

    def __len__(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    def rows(self, numbers: Any) -> list[Row]:
        numbers = np.asarray(numbers, np.int64)
        if not len(numbers):
            return []
        # Arrow would join a whole column's chunks before it took from them.
        start, size = numbers.min(), np.ptp(numbers) + 1
        places = pa.array(numbers - start)
        return list(zip(*(column.slice(start, size).take(places).to_pylist() for column in self.columns), strict=True))


def kind(cell: str | None) -> Kind:
    if not cell:
        return "blank"
    if _PLAIN_NUMBER.fullmatch(cell):
        return "value"
    if cell.lower() in _MISSING or (cell.startswith(": ") and len(cell) < 6):
        return "missing"
    return "value" if looks_like_number(cell) or looks_like_date(cell) or looks_like_qualified(cell) else "text"


def plain(cell: str | None) -> str:
    """As its user would see it."""
    return (cell or "").removeprefix(EXACT)


def length(row: Row) -> int:
    """How many cells the row had, blank ones included."""
    return len(row) - row.count(None)


def is_rule(row: Row) -> bool:
    """Whether it is a line drawn across the table."""
    return any(row) and all(_RULE.fullmatch(cell) and cell != ":" for cell in row if cell)


def is_comment(cell: str | None) -> bool:
    return bool(cell and _COMMENT.match(cell) and cell.lower() not in _MISSING)


def flags(condition: Any) -> np.ndarray:
    """An Arrow condition as booleans, with False for null."""
    return np.array(pc.fill_null(condition, False).to_numpy(zero_copy_only=False))


def end_in_digits(cells: Cells) -> np.ndarray:
    """Which cells do. This reads one byte of each, and so spares most numbers the slower tests."""
    parts = [np.zeros(0, bool)]
    for chunk in getattr(cells, "chunks", [cells]):
        _, offsets, data = chunk.buffers()
        if not len(chunk) or not data:
            parts.append(np.zeros(len(chunk), bool))
            continue
        ends = np.frombuffer(offsets, np.int32, len(chunk) + 1, 4 * chunk.offset)
        last = np.frombuffer(data, np.uint8).take(ends[1:] - 1, mode="clip")
        parts.append((last >= ord("0")) & (last <= ord("9")) & (ends[1:] > ends[:-1]))
    return np.concatenate(parts)
