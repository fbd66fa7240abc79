"""Whether a column's decimal mark is a point or a comma."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np
import pyarrow.compute as pc

from smoothers.core.compiled import Array
from smoothers.tables.cells import Cells
from smoothers.tables.numbers import EXACT, SIGN, looks_like_number, marks_that_fit, parse_numbers
from smoothers.tables.table import Reading

MOSTLY = 0.75  # A column is of numbers, or of dates, if this share of its cells are.
_OTHER_MARK = {".": ",", ",": "."}


@dataclass(frozen=True)
class Look:
    """What a spread of a column's cells looks like.

    Attributes:
        numbers: The share of them that are numbers.
        proof: For each decimal mark, how many cells are numbers only under it.
        doubtful: The cells that are numbers under both, with different values.
    """

    sample: list[str]
    numbers: float
    proof: Counter[str]
    doubtful: list[str]

    @classmethod
    def at(cls, cells: Cells, most: int) -> "Look":
        cells = pc.drop_null(cells) if cells.null_count else cells
        sample = cells.take(np.unique(np.linspace(0, len(cells) - 1, min(len(cells), most)).astype(int))).to_pylist()
        marks = [marks_that_fit(cell) for cell in sample]
        pairs = list(zip(sample, marks, strict=True))
        doubtful = [cell for cell, fit in pairs if len(fit) == 2 and re.search(r"\d[.,]\d", cell)]
        numbers = sum(bool(fit) or cell.startswith(EXACT) for cell, fit in pairs) / max(len(sample), 1)
        return cls(sample, numbers, Counter(fit for fit in marks if len(fit) == 1), doubtful)


def read_numbers(cells: Cells, look: Look, name: str, proof: Counter[str], reading: Reading) -> Array:
    """Each cell's value, or NaN. ``proof`` is that of all the table's columns."""
    decimal = _decimal_mark(look, name, proof, reading)
    values = parse_numbers(cells, decimal)
    if np.isnan(values).sum() > cells.null_count:
        other = parse_numbers(cells, _OTHER_MARK[decimal])
        if np.isnan(other).sum() == cells.null_count and reading.decimal is None:
            decimal, values = _OTHER_MARK[decimal], other
        elif (mixed := np.isnan(values) & ~np.isnan(other)).any():
            reading.note("decimal", f"'{name}' mixes decimal points and commas. Check its values.", serious=True)
            values = np.where(mixed, other, values)
    if decimal == "," and look.proof[","]:
        reading.note("decimal", "Commas are decimal marks.")
    if signs := dict.fromkeys(
        sign for cell in look.sample for sign in re.findall(SIGN, cell) if looks_like_number(cell)
    ):
        mixed_units = " They differ from row to row, so the values may not compare." * (len(signs) > 1)
        text = f"Read the numbers in '{name}' as written, without {' and '.join(signs)}.{mixed_units}"
        reading.note("unit", text, serious=bool(mixed_units))
    return values


def _decimal_mark(look: Look, name: str, proof: Counter[str], reading: Reading) -> str:
    """The column's own cells decide; then the user, the other columns, and lastly what is usual."""
    if look.proof:
        return look.proof.most_common(1)[0][0]
    if not look.doubtful:
        return reading.decimal or (proof.most_common(1)[0][0] if proof else ".")
    example = look.doubtful[0]
    mark = re.findall(r"\d([.,])\d", example)[0]
    if reading.decimal or proof:
        decimal = reading.decimal or proof.most_common(1)[0][0]
    elif reading.separator == ",":
        decimal = "."
    elif _suggests_thousands(look, mark, reading):
        decimal = _OTHER_MARK[mark]
    else:
        decimal = mark if reading.separator == ";" else "."
    if reading.decimal or mark == "," or decimal == "," or not (proof or reading.separator == ","):
        reading.assume("decimal", "The decimal mark", decimal, {"A point: 1,234.5": ".", "A comma: 1.234,5": ","})
        if reading.decimal is None:
            role = "is a decimal mark" if decimal == mark else "separates thousands"
            text = (
                f"'{name}' has numbers such as {example}, which could be read two ways; assumed that '{mark}' {role}."
            )
            usual = decimal == "." and reading.separator != ";" and (mark == "." or reading.separator == ",")
            reading.note("decimal", text, serious=not (proof or usual), decimal=_OTHER_MARK[decimal])
    return decimal


def _suggests_thousands(look: Look, mark: str, reading: Reading) -> bool:
    """Whether the cells with no mark, such as 987, are nearer in size to 1234 than to 1.234."""
    unmarked = [
        int(found[0]) for cell in look.sample if (found := re.search(r"(?<![\d.,])[1-9]\d{1,2}(?![\d.,])", cell))
    ]
    if not unmarked or (mark == "," and reading.separator != ";"):
        return bool(unmarked)
    leading = [int(found[1]) + 0.5 for cell in look.doubtful if (found := re.search(r"(\d{1,3})[.,]\d", cell))]
    # In logarithms, the midpoint between the greatest of the small readings and the least of the large ones.
    return max(unmarked) > np.sqrt(max(leading) * 1000 * min(leading)) or (
        reading.separator == ";" and mark == "." and max(unmarked) >= 100
    )
