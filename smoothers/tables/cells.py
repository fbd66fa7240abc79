"""Cells as text, and what a cell's text looks like. Patterns here suit both Python's and Arrow's engines."""

import re
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from smoothers.tables.dates import looks_like_date
from smoothers.tables.numbers import looks_like_number

Kind = Literal["blank", "missing", "value", "text"]
Cells = Any  # An Arrow array of strings.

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
_MISSING = frozenset(MISSING_AMONG_VALUES)
_COMMENT = re.compile(r"#|//|%[ %]")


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

    def rows(self, numbers: Any) -> list[tuple[str | None, ...]]:
        numbers = pa.array(numbers, pa.int64())
        return list(zip(*(column.take(numbers).to_pylist() for column in self.columns), strict=True))


def kind(cell: str | None) -> Kind:
    if not cell:
        return "blank"
    if cell.lower() in _MISSING:
        return "missing"
    return "value" if looks_like_number(cell) or looks_like_date(cell) else "text"


def is_comment(cell: str | None) -> bool:
    return bool(cell and _COMMENT.match(cell) and cell.lower() not in _MISSING)


def flags(condition: Any) -> np.ndarray:
    """An Arrow condition as booleans, with False for null."""
    return np.array(pc.fill_null(condition, False).to_numpy(zero_copy_only=False))
