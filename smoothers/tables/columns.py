"""From columns of text to columns of numbers, dates, times, booleans or text."""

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
from smoothers.core.errors import DataError
from smoothers.core.text import count
from smoothers.tables.cells import MISSING, MISSING_AMONG_VALUES, Cells, flags, kind, plain
from smoothers.tables.dates import is_financial_year, looks_like_date, numbered_dates, parse_clock_times, parse_dates
from smoothers.tables.decimals import MOSTLY, Look, read_numbers
from smoothers.tables.missing import among_text, listed_words, without, without_codes
from smoothers.tables.numbers import BOUND, EXACT, FLAG, looks_like_number, looks_like_qualified, narrowed
from smoothers.tables.table import Reading

TYPES = ("number", "date", "time", "text")
# What agencies write in place of a number: missing, trace, below detection, suppressed. Many of them make no text.
_MARKER = re.compile(r"M|MM|T|Tr|S|[xX]|(?i:trace|bdl|<?lo[dq]|suppressed)|[\[(][A-Za-z]{1,3}[\])]")
_MANY_LOST = 0.05  # Past this share of a column, the loss of cells is serious.


@dataclass(frozen=True, eq=False)
class _Column:
    """``cells`` is ``raw`` with null for every spelling of missing."""

    name: str
    raw: Cells
    cells: Cells
    look: Look

    def rewritten(self, pattern: str, replacement: str = "") -> "_Column":
        cells = pc.replace_substring_regex(self.cells, pattern, replacement)
        return _Column(self.name, self.raw, cells, Look.at(cells, len(self.look.sample)))


def convert_columns(texts: Sequence[Cells], names: Sequence[str], reading: Reading) -> list[Any]:
    most, words = max(6000 // max(len(texts), 20), 30), listed_words(reading)
    columns = []
    for name, raw in zip(names, texts, strict=True):
        raw = without(raw, words) if words else raw
        cells = without(raw, MISSING_AMONG_VALUES)
        columns.append(_Column(name, raw, cells, Look.at(cells, most)))
    numeric = [column for column in columns if column.look.numbers >= MOSTLY]
    proof = sum((column.look.proof for column in numeric), Counter[str]())
    writes_na = any(pc.any(pc.equal(c.raw, "NA")).as_py() for c in numeric if c.cells.null_count)
    converted = {}
    for column in columns:
        values = (_as_asked if column.name in reading.types else _as_found)(column, proof, reading)
        if values is None:
            cells = among_text(column.raw, column.look.sample, column.name, reading, writes_na=writes_na)
            values = pc.utf8_ltrim(cells, EXACT).to_pandas()
        converted[column.name] = values
    numbers = {name: v for name, v in converted.items() if isinstance(v, np.ndarray) and v.dtype.kind == "f"}
    for name, values in without_codes(numbers, reading).items():
        converted[name] = values if name in reading.times_of_day else _dates_or_numbers(values, name, reading)
    return list(converted.values())


def _as_found(column: _Column, proof: Counter[str], reading: Reading) -> Any:
    """The values, or None for text."""
    name, cells, sample = column.name, column.cells, column.look.sample
    if not sample:
        return np.full(len(cells), np.nan) if without(column.raw, MISSING).null_count == len(cells) else None
    if column.look.numbers >= MOSTLY:
        return _numbers(column, proof, reading)
    if len(set(sample)) > 1 and all(map(is_financial_year, sample)):
        text = f"'{name}' holds spans of years such as {sample[0]}, kept as text. As numbers, each is its first year."
        reading.note("year_spans", text, types={name: "number"})
        return None
    if sum(map(looks_like_date, sample)) >= MOSTLY * len(sample):
        values = _dates(column, reading)
        if values is not None or (values := _times(column, reading)) is not None:
            return values
    if unit := _shared_unit(sample):
        reading.note("unit", f"Read the numbers in '{name}' without their unit, '{unit}'.")
        return _as_found(column.rewritten(rf"\s*\Q{unit}\E$"), proof, reading)
    if _are_numbers_with_remarks(sample):
        return _numbers(column, proof, reading)
    if sample[0].lower() in ("true", "false"):
        lower = pc.ascii_lower(cells)
        if pc.all(pc.is_in(pc.drop_null(lower), pa.array(["true", "false"]))).as_py():
            return pc.equal(lower, "true").to_pandas().astype("boolean" if cells.null_count else bool)
    return None


def _as_asked(column: _Column, proof: Counter[str], reading: Reading) -> Any:
    wanted, sample = reading.types[column.name], column.look.sample
    values: Any = None
    if wanted == "text":  # As written: only a blank is missing.
        return pc.utf8_ltrim(without(column.raw, [""]), EXACT).to_pandas()
    if not sample:
        return np.full(len(column.cells), np.datetime64("NaT", "us") if wanted == "date" else np.nan)
    if wanted == "number":
        if all(map(is_financial_year, sample)):
            column = column.rewritten(r"^(\d{4}).*", r"\1")
        elif unit := _shared_unit(sample):
            column = column.rewritten(rf"\s*\Q{unit}\E$")
        values = _numbers(column, proof, reading)
    elif column.look.numbers < MOSTLY:
        values = (_dates if wanted == "date" else _times)(column, reading)
    elif wanted == "date":
        values = _numbers(column, proof, reading)  # These become dates once any codes for missing are gone.
    else:
        values = _hours(_numbers(column, proof, reading))
        reading.times_of_day.append(column.name)
    if values is None or pd.isna(values).all():
        raise _not_of_type(column.name, wanted, plain(sample[0]))
    return values


def _not_of_type(name: str, wanted: str, example: str) -> DataError:
    return DataError(f"Column '{name}' cannot be read as {wanted}s: it holds '{example[:30]}'. Choose another type.")


def _hours(values: Array) -> Array | None:
    """Hours as they are, and 1330 as 13.5."""
    known = values[~np.isnan(values)]
    if not len(known) or known.min() < 0 or known.max() > 2400:
        return None
    if known.max() <= 24:
        return values
    return values // 100 + values % 100 / 60 if (known % 100 < 60).all() else None


def _dates_or_numbers(values: Array, name: str, reading: Reading) -> np.ndarray:
    wanted = reading.types.get(name)
    dates = None if wanted == "number" else numbered_dates(values, name, asked=wanted == "date")
    if dates is None and wanted != "date":
        return narrowed(values)
    first = int(np.argmax(~np.isnan(values)))
    if dates is None:
        raise _not_of_type(name, "date", f"{values[first]:.14g}")
    shown = str(pd.Timestamp(dates[first])).removesuffix(" 00:00:00")
    text = f"Read the numbers in '{name}' as dates: {values[first]:.14g} is {shown}."
    reading.note("numbered_dates", text, types={name: "number"})
    return dates


def _dates(column: _Column, reading: Reading) -> np.ndarray | None:
    dates = parse_dates(column.cells, column.name, reading)
    if np.isnat(dates).all():
        return None
    _report_losses(column, np.isnat(dates), "dates", reading)
    return dates


def _times(column: _Column, reading: Reading) -> Array | None:
    hours = parse_clock_times(column.cells)
    if np.isnan(hours).all():
        return None
    reading.note("times", f"'{column.name}' holds times such as {column.look.sample[0]}, read as hours: 1:30 is 1.5.")
    _report_losses(column, np.isnan(hours), "times", reading)
    reading.times_of_day += [column.name] * bool(np.nanmax(hours) <= 24)
    return hours


def _shared_unit(sample: list[str]) -> str:
    """The word that follows a number in every cell, as in "12 kg"."""
    units = set()
    for cell in sample:
        part = re.fullmatch(r"(.*\d)\s*([^\W\d][\w/°²³]{0,9}|°[CF])", cell[:400])
        if not part or not looks_like_number(part[1]):
            return ""
        units.add(part[2])
    return units.pop() if len(units) == 1 and len(set(sample)) > 2 else ""


def _are_numbers_with_remarks(sample: list[str]) -> bool:
    """Whether flags, bounds and markers are all that keeps these from being numbers. "<5, 5, >5" are categories."""
    numbers = [cell for cell in sample if looks_like_number(cell)]
    qualified = [cell for cell in sample if looks_like_qualified(cell)]
    markers = [cell for cell in sample if _MARKER.fullmatch(cell) or kind(cell) == "missing"]
    flagged = {cell for cell in qualified if not re.match(BOUND, cell) and (numbers or not cell[-1].isupper())}
    others = len(sample) - len(numbers) - len(qualified) - len(markers)
    return len({*numbers, *flagged}) > 2 and others <= len(sample) / 20


def _numbers(column: _Column, proof: Counter[str], reading: Reading) -> Array:
    if any(map(looks_like_qualified, column.look.sample)):
        column = _without_flags(column, reading)
    values = read_numbers(column.cells, column.look, column.name, proof, reading)
    if np.isnan(values).sum() > column.cells.null_count and (bare := _without_flags(column, reading)) is not column:
        column, values = bare, read_numbers(bare.cells, bare.look, bare.name, proof, reading)
    _report_losses(column, np.isnan(values), "numbers", reading)
    return values


def _without_flags(column: _Column, reading: Reading) -> _Column:
    pattern = f"^(?P<number>[-−+]?[0-9., ]*[0-9]%?|:)(?P<flag>{FLAG})$"
    found = pc.extract_regex(column.cells.filter(pc.match_substring_regex(column.cells, pattern)), pattern)
    if not len(found):
        return column
    marks = _commonest(pc.utf8_trim_whitespace(pc.struct_field(found, "flag")))
    reading.note("flags", f"Left off the flags after {count(len(found), 'value')} in '{column.name}': {marks}.")
    bare = column.rewritten(pattern, r"\1")
    return _Column(bare.name, bare.raw, without(bare.cells, [":"]), bare.look)


def _report_losses(column: _Column, unread: np.ndarray, what: str, reading: Reading) -> None:
    cells, name = column.cells, column.name
    if unread.sum() <= cells.null_count:
        return
    lost = cells.filter(unread & flags(pc.is_valid(cells)))
    text = f"'{name}' holds {what}, so {count(len(lost), 'other cell')} became missing: {_commonest(lost)}."
    if pc.any(pc.match_substring_regex(lost, f"^{BOUND}[-0-9.]|^(?:T|Tr|(?i:trace|bdl|<?lo[dq]))$")).as_py():
        text += " Some stand for values beyond a limit of measurement, so the rest are not a fair sample."
        reading.note("censored", text, serious=True)
    else:
        reading.note("lost_cells", text, serious=len(lost) > _MANY_LOST * len(cells), types={name: "text"})


def _commonest(cells: Cells, most: int = 5) -> str:
    """Such as "'T' (12 times), 'M'"."""
    counts = pc.value_counts(cells)
    order = np.argsort(-counts.field("counts").to_numpy(), kind="stable")
    shown = [
        f"'{plain(each['values'])[:30]}'" + f" ({each['counts']:,} times)" * (each["counts"] > 1 and len(order) > 1)
        for each in counts.take(order[:most]).to_pylist()
    ]
    return ", ".join(shown) + f" and {len(order) - most:,} more" * (len(order) > most)
