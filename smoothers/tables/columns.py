"""From columns of text to columns of numbers, dates, booleans or text, with distinct names."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from smoothers.core.compiled import Array
from smoothers.core.text import count
from smoothers.tables.cells import MISSING, MISSING_AMONG_VALUES, Cells, flags
from smoothers.tables.dates import looks_like_date, numbered_dates, parse_clock_times, parse_dates
from smoothers.tables.numbers import EXACT, SIGN, looks_like_number, marks_that_fit, parse_numbers
from smoothers.tables.table import Reading

_MOSTLY = 0.75  # A column is of numbers, or of dates, if this share of its cells are.
_MISSING_CODES = (-999.0, -9999.0, -99999.0, -999.9, -999.99, -9999.9)
_OTHER_MARK = {".": ",", ",": "."}


def distinct_names(names: Sequence[str], reading: Reading) -> list[str]:
    """One line each. A blank name becomes 'column 3', and a second 'x' becomes 'x (2)'."""
    tidy = [re.sub(r"\s*[\n\t]\s*", " ", name).strip() or f"column {j + 1}" for j, name in enumerate(names)]
    result: dict[str, None] = {}
    for name in tidy:
        new, number = name, 1
        while new in result or (new != name and new in tidy):
            number += 1
            new = f"{name} ({number})"
        if new != name:
            reading.notes.append(f"Another column is also called '{name}', so this one is '{new}'.")
        result[new] = None
    return list(result)


def narrowed(values: Array) -> np.ndarray:
    """As whole numbers, if they all are."""
    whole = len(values) and np.abs(values).max() < 2**53 and (values == np.round(values)).all()
    return values.astype(np.int64) if whole else values


@dataclass(frozen=True)
class _Look:
    """What a spread of a column's cells looks like.

    Attributes:
        proof: For each decimal mark, how many cells are numbers only under it.
        doubtful: The cells that are numbers under both, with different values.
    """

    sample: list[str]
    numbers: float
    proof: Counter[str]
    doubtful: list[str]

    @classmethod
    def at(cls, cells: Cells, most: int) -> "_Look":
        cells = pc.drop_null(cells)
        sample = cells.take(np.unique(np.linspace(0, len(cells) - 1, min(len(cells), most)).astype(int))).to_pylist()
        marks = [marks_that_fit(cell) for cell in sample]
        doubtful = [
            cell for cell, fit in zip(sample, marks, strict=True) if len(fit) == 2 and re.search(r"\d[.,]\d", cell)
        ]
        numbers = sum(map(looks_like_number, sample)) / max(len(sample), 1)
        return cls(sample, numbers, Counter(fit for fit in marks if len(fit) == 1), doubtful)


def convert_columns(columns: Sequence[Cells], names: Sequence[str], reading: Reading) -> list[Any]:
    present = [_without(cells, MISSING_AMONG_VALUES) for cells in columns]
    looks = [_Look.at(cells, max(6000 // max(len(columns), 20), 30)) for cells in present]
    proof = sum((look.proof for look in looks if look.numbers >= _MOSTLY), Counter[str]())
    return [
        _convert(raw, cells, look, name, proof, reading)
        for raw, cells, look, name in zip(columns, present, looks, names, strict=True)
    ]


def _without(cells: Cells, spellings: list[str]) -> Cells:
    """With null for these spellings, in any case."""
    missing = pc.is_in(pc.ascii_lower(cells), pa.array(spellings))
    return pc.if_else(missing, None, cells) if pc.any(missing).as_py() else cells


def _convert(raw: Cells, cells: Cells, look: _Look, name: str, proof: Counter[str], reading: Reading) -> Any:
    if not look.sample:
        return np.full(len(cells), np.nan) if _without(raw, MISSING).null_count == len(raw) else _as_text(raw)
    if look.numbers >= _MOSTLY:
        values = _numbers(cells, look, name, proof, reading)
        _report_losses(cells, np.isnan(values), name, "numbers", reading)
        if re.search(r"(?i)(?:^|[^a-z])(?:date|datum|fecha)$", name) and (dates := numbered_dates(values)) is not None:
            reading.notes.append(
                f"Read the numbers in '{name}' as dates: {look.sample[0].removeprefix(EXACT)} is "
                f"{dates[~np.isnat(dates)][0].astype('M8[D]')}."
            )
            return dates
        return narrowed(_without_codes(values, name, reading))
    if sum(map(looks_like_date, look.sample)) >= _MOSTLY * len(look.sample):
        dates, hours = parse_dates(cells, name, reading), parse_clock_times(cells[:1000])
        if not np.isnat(dates).all():
            _report_losses(cells, np.isnat(dates), name, "dates", reading)
            return dates
        if not np.isnan(hours).all():
            reading.notes.append(f"'{name}' holds times such as {look.sample[0]}, read as hours: 1:30 is 1.5.")
            _report_losses(cells, np.isnan(hours := parse_clock_times(cells)), name, "times", reading)
            reading.times_of_day += [name] * bool(np.nanmax(hours) <= 24)
            return hours
    if unit := _shared_unit(look.sample):
        reading.notes.append(f"Read the numbers in '{name}' without their unit, '{unit}'.")
        bare = pc.replace_substring_regex(cells, rf"\s*\Q{unit}\E$", "")
        return _convert(raw, bare, _Look.at(bare, len(look.sample)), name, proof, reading)
    lower = pc.ascii_lower(cells)
    if pc.all(pc.is_in(pc.drop_null(lower), pa.array(["true", "false"]))).as_py():
        return pc.equal(lower, "true").to_pandas().astype("boolean" if cells.null_count else bool)
    return _as_text(raw)


def _shared_unit(sample: list[str]) -> str:
    """The word that follows a number in every cell, as in "12 kg"."""
    parts = [re.fullmatch(r"(.*\d)\s*([^\W\d][\w/°²³]{0,9}|°[CF])", cell) for cell in sample]
    units = {part[2] if part and looks_like_number(part[1]) else "" for part in parts}
    return units.pop() if len(units) == 1 and len(set(sample)) > 2 else ""


def _as_text(cells: Cells) -> pd.Series:
    return pc.utf8_ltrim(_without(cells, MISSING), EXACT).to_pandas()


def _numbers(cells: Cells, look: _Look, name: str, proof: Counter[str], reading: Reading) -> Array:
    decimal = _decimal_mark(look, name, proof, reading)
    values = parse_numbers(cells, decimal)
    if np.isnan(values).sum() > cells.null_count:
        other = parse_numbers(cells, _OTHER_MARK[decimal])
        if np.isnan(other).sum() == cells.null_count and reading.decimal is None:
            decimal, values = _OTHER_MARK[decimal], other
        elif (mixed := np.isnan(values) & ~np.isnan(other)).any():
            reading.notes.append(f"'{name}' mixes decimal points and commas. Check its values.")
            values = np.where(mixed, other, values)
    if decimal == "," and look.proof[","]:
        reading.notes.append("Commas are decimal marks.")
    if signs := dict.fromkeys(
        sign for cell in look.sample if looks_like_number(cell) for sign in re.findall(SIGN, cell)
    ):
        mixed_units = " They differ from row to row, so the values may not compare." * (len(signs) > 1)
        reading.notes.append(f"Read the numbers in '{name}' as written, without {' and '.join(signs)}.{mixed_units}")
    return values


def _decimal_mark(look: _Look, name: str, proof: Counter[str], reading: Reading) -> str:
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
    else:  # Three digits after the mark in some cells, and no mark in others, suggests thousands.
        unmarked = sum(bool(re.search(r"(?<![\d.,])[1-9]\d{1,2}(?![\d.,])", cell)) for cell in look.sample)
        decimal = _OTHER_MARK[mark] if unmarked else mark if mark == "." or reading.separator == ";" else "."
    if reading.decimal or mark == "," or decimal == "," or not (proof or reading.separator == ","):
        role = "is a decimal mark" if decimal == mark else "separates thousands"
        note = f"'{name}' has numbers such as {example}, which could be read two ways; assumed that '{mark}' {role}."
        choices = {"A point: 1,234.5": ".", "A comma: 1.234,5": ","}
        reading.assume("decimal", "The decimal mark", decimal, choices, note * (reading.decimal is None))
    return decimal


def _without_codes(values: Array, name: str, reading: Reading) -> Array:
    lowest = float(np.fmin.reduce(values))
    others = values[values > lowest] if lowest in _MISSING_CODES else ()
    if (
        not len(others)
        or np.min(others) < lowest / 5
        or np.median(others) - lowest < 1.5 * np.subtract(*np.quantile(others, (0.75, 0.25)))
    ):
        return values
    note = f"Read {count(int((values == lowest).sum()), 'value')} of {lowest:g} in '{name}' as missing."
    choices = {"Missing": True, "A real value": False}
    reading.assume("missing_codes", f"{lowest:g} is", reading.missing_codes, choices, note * reading.missing_codes)
    return np.where(values == lowest, np.nan, values) if reading.missing_codes else values


def _report_losses(cells: Cells, unread: np.ndarray, name: str, what: str, reading: Reading) -> None:
    if unread.sum() > cells.null_count:
        lost = np.flatnonzero(unread & flags(pc.is_valid(cells)))
        examples = ", ".join(
            f"'{cell.removeprefix(EXACT)[:30]}'" for cell in dict.fromkeys(cells.take(lost[:3]).to_pylist())
        )
        reading.notes.append(f"'{name}' holds {what}, so {count(len(lost), 'other cell')} became missing: {examples}.")
