"""Dates and times as people write them."""

import re
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from smoothers.tables.table import Reading

_MONTH_NAMES = (  # English, German, French, Spanish, Italian, Portuguese and Dutch.
    "january januar jänner janvier enero gennaio janeiro januari",
    "february februar février febrero febbraio fevereiro februari",
    "march märz mrz mars marzo março maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre diciembre dicembre dezembro",
)
_MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES, start=1)
    for name in names.split()
    for length in (3, 4, 5, None)
    if name[:length] != "jui"
}
_NAME, _YEAR = f"(?P<name>{'|'.join(_MONTHS)})\\.?", r"(?P<year>\d{4}|\d\d)"
_CLOCK = r"(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?[ \x{202f}]?(?P<half>[ap]\.?m\.?)?"
_TIME = rf"(?:(?:t|,? +|_){_CLOCK} ?(?:z|utc|gmt)?(?P<zone>[-+]\d\d:?(?:\d\d)?)?)?"
_DAY, _WEEKDAY = r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?", r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_EITHER_WAY = rf"(?P<first>\d\d?)[-/.] ?(?P<other>\d\d?)[-/.] ?{_YEAR}{_TIME}"
_FORMS = (
    rf"(?P<year>\d{{4}})[-/.年] ?(?P<month>\d\d?)[-/.月] ?(?P<day>\d\d?)日?{_TIME}",
    _EITHER_WAY,
    rf"{_WEEKDAY}{_DAY}(?: de |[-/ ])?{_NAME}(?: de |,? |[-/])?{_YEAR}{_TIME}",
    rf"{_WEEKDAY}{_NAME}[-/ ]{_DAY}(?:,? |[-/,]){_YEAR}{_TIME}",
    rf"{_NAME}[-/ ]{_YEAR}",
    rf"(?P<year>\d{{4}})[- ]{_NAME}",
    r"(?P<year>[12]\d{3})[-/m](?P<month>0?[1-9]|1[012])",
    r"(?P<month>0?[1-9]|1[012])[-/](?P<year>[12]\d{3})",
    r"(?P<year>[12]\d{3})(?P<month>[01]\d)(?P<day>[0-3]\d)[t:_ ]"
    r"(?P<hour>[0-2]\d):?(?P<minute>\d\d):?(?P<second>\d\d)?z?",
    r"(?P<year>\d{4})[- ]?q(?P<quarter>[1-4])",
    r"q(?P<quarter>[1-4])[- ](?P<year>\d{4})",
)
_ANY_FORM = re.compile(
    "|".join(re.sub(r"\?P<\w+>", "?:", form) for form in (*_FORMS, _CLOCK)).replace(r"\x{202f}", "\u202f")
)
_SPAN_OF_YEARS = re.compile(r"((?:1[89]|20)\d\d)[-/–](?:19|20)?(\d\d)")
# Names that announce a date written as one number, and the strongest of them.
_DATE_NAME = re.compile(r"(?i)(?:^|[^a-z])(?:date|datum|fecha)$")
_STAMP_NAME = re.compile(r"(?i)yyyy|jjjj|aaaa|date|datum|fecha|time|day|ymd")
Parts = dict[str, np.ndarray]


def looks_like_date(cell: str) -> bool:
    """Whether it has the form of a date, or of a time of day."""
    return bool(_ANY_FORM.fullmatch(cell.lower()))


def looks_like_period(cell: str) -> bool:
    """Whether it could name a column of a wide table: a year, a span of years, or a date."""
    is_year = len(cell) == 4 and cell.isascii() and cell.isdigit() and 1800 <= int(cell) <= 2100
    return is_year or is_financial_year(cell) or (":" not in cell.removesuffix("00:00:00") and looks_like_date(cell))


def is_financial_year(cell: str) -> bool:
    """Whether it names two years that follow each other, as 2010-11 may."""
    found = _SPAN_OF_YEARS.fullmatch(cell)
    return bool(found and (int(found[1]) + 1) % 100 == int(found[2]))


def parse_dates(cells: Any, name: str, reading: Reading) -> np.ndarray:
    """Each cell's instant, or NaT. A time with a zone is converted to UTC."""
    try:
        return np.array(pc.cast(cells, pa.timestamp("us")).to_numpy(zero_copy_only=False))
    except pa.ArrowInvalid:
        cells = pc.utf8_lower(cells)
    dates = np.full(len(cells), np.datetime64("NaT", "us"))
    for form in _FORMS:
        rows, parts = _extract(cells, form)
        if len(rows):
            dates[rows] = (
                _either_way(parts, cells[int(rows[0])].as_py(), name, reading)
                if form is _EITHER_WAY
                else assemble(parts)
            )
            if (parts["year"] < 100).any():
                reading.note("short_years", f"'{name}' has two-digit years, read as 1950 to 2049.")
            if np.any(parts.get("zone", 0)):
                reading.note("zone", f"The times in '{name}' were converted to UTC.")
    return dates


def parse_clock_times(cells: Any) -> np.ndarray:
    """Each cell's time of day in hours, or NaN."""
    rows, parts = _extract(pc.utf8_lower(cells), _CLOCK)
    hours = np.full(len(cells), np.nan)
    hours[rows] = _seconds(parts) / 3600 if len(rows) else []
    return hours


def numbered_dates(values: np.ndarray, name: str, *, asked: bool = False) -> np.ndarray | None:
    """Numbers as dates: such as 20240131 or 202401311230, or a spreadsheet's day numbers from 1927 to 2091.

    The name must say that they are dates, or else they must be too many to be valid by chance. If dates were
    ``asked`` for, years and months such as 2024 and 202401 will do too.
    """
    low, high = float(np.fmin.reduce(values)), float(np.fmax.reduce(values))
    if 10_000 <= low <= high <= 70_000 and (asked or _DATE_NAME.search(name)):
        return np.datetime64("1899-12-30", "us") + np.round(values * 86_400).astype("timedelta64[s]")
    digits = next((n for n in (4, 6, 8, 10, 12, 14) if 1700 <= low / 10 ** (n - 4) <= high / 10 ** (n - 4) < 2200), 0)
    named = asked or (_STAMP_NAME.search(name) and (digits >= 8 or (digits == 6 and "yyyymm" in name.lower())))
    if not digits or not (named or (digits == 8 and not re.search(r"(?i)id\b|no\b|num|code|key", name))):
        return None
    known = ~np.isnan(values)
    if (values[known] % 1).any():
        return None
    whole = np.where(known, values, low).astype(np.int64)
    fields = ("month", "day", "hour", "minute", "second")[: digits // 2 - 2]
    parts: Parts = {
        key: np.full(len(whole), key in ("month", "day"), int) for key in ("month", "day", "minute", "second")
    }
    parts |= {key: whole // 100 ** (len(fields) - 1 - k) % 100 for k, key in enumerate(fields)}
    dates = assemble(parts | {"year": whole // 100 ** len(fields)})
    if np.isnat(dates).any() or not (named or (len(np.unique(whole[:5000])) >= 8 and high - low > 31)):
        return None
    return np.where(known, dates, np.datetime64("NaT", "us"))


def month_number(name: str) -> int:
    """From 1, or 0 if it names no month."""
    return _MONTHS.get(name.lower().rstrip("."), 0)


def _extract(cells: Any, form: str) -> tuple[np.ndarray, Parts]:
    """The rows that have this form, and its named parts as numbers; 0 where a part is absent."""
    found = pc.extract_regex(cells, f"^(?:{form})$")
    rows, found = np.flatnonzero(pc.is_valid(found)), pc.drop_null(found)
    parts = {}
    for key in (field.name for field in found.type if len(rows)):
        codes, texts = pd.factorize(pc.struct_field(found, key).to_pandas())
        parts["month" if key == "name" else key] = np.array([_number(key, text) for text in texts], float)[codes]
    return rows, parts


def _number(key: str, text: str) -> float:
    if not text:
        return 0
    if key == "zone":
        return int(text[0] + "1") * (3600 * int(text[1:3]) + 60 * int(text[3:].lstrip(":") or 0))
    return _MONTHS[text] if key == "name" else 1 + (text[0] == "p") if key == "half" else float(text.replace(",", "."))


def _seconds(parts: Parts) -> np.ndarray:
    half = parts.get("half", 0)
    hour = np.where(half > 0, parts["hour"] % 12 + 12 * (half - 1), parts["hour"])
    return 3600 * hour + 60 * parts["minute"] + parts["second"] - parts.get("zone", 0)


def assemble(parts: Parts) -> np.ndarray:
    """Instants from a year, a month or a quarter, and perhaps a day and a time; NaT where there is no such instant."""
    year = parts["year"] + np.select([parts["year"] < 50, parts["year"] < 100], [2000, 1900], 0)
    month = parts["month"] if "month" in parts else 3 * parts["quarter"] - 2
    start = (12 * (year - 1970) + month - 1).astype(np.int64).astype("datetime64[M]")
    day = start + (parts.get("day", np.ones(len(year))) - 1).astype(np.int64).astype("timedelta64[D]")
    valid = (month >= 1) & (month <= 12) & (day.astype("datetime64[M]") == start)
    instants = day.astype("datetime64[us]")
    if "hour" in parts:
        valid &= (parts["hour"] <= 24) & (parts["minute"] < 60) & (parts["second"] < 61)
        instants += np.round(_seconds(parts) * 1e6).astype(np.int64).astype("timedelta64[us]")
    return np.where(valid, instants, np.datetime64("NaT", "us"))


def _either_way(parts: Parts, example: str, name: str, reading: Reading) -> np.ndarray:
    """Dates such as 03/04/2024: in the order that makes more of them valid, or else spaces them more evenly."""
    readings = {
        True: assemble(parts | {"day": parts["first"], "month": parts["other"]}),
        False: assemble(parts | {"day": parts["other"], "month": parts["first"]}),
    }
    invalid = {order: int(np.isnat(dates).sum()) for order, dates in readings.items()}
    if min(invalid.values()) == 0 < max(invalid.values()):
        return readings[not invalid[True]]
    usual = "." in example[:6] or reading.separator == ";"
    day_first = reading.day_first
    if day_first is None:
        day_first = min((usual, not usual), key=lambda order: (invalid[order], _unevenness(readings[order])))
    order = "day, month, year" if day_first else "month, day, year"
    note = f"'{name}' has dates such as {example}, which could be read two ways; assumed {order}."
    choices = {"3 April (day first)": True, "4 March (month first)": False}
    reading.assume("day_first", "03/04/2024 means", day_first, choices)
    if reading.day_first is None:
        reading.note("day_first", note, serious=True, day_first=not day_first)
    return readings[day_first]


def _unevenness(dates: np.ndarray) -> int:
    """The widest gap over the usual one, in powers of two."""
    gaps = np.diff(np.unique(dates[~np.isnat(dates)].astype("datetime64[D]"))).astype(float)
    return int(np.log2(gaps.max() / np.median(gaps))) if len(gaps) else 0
