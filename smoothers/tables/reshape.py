"""Changes of shape that are offered and never assumed: one date from its parts, and a long table from a wide one."""

import re

import numpy as np
import pandas as pd
import pyarrow as pa

from smoothers.core.errors import DataError
from smoothers.tables import limits
from smoothers.tables.dates import assemble, is_financial_year, looks_like_period, month_number, parse_dates
from smoothers.tables.table import Reading

# Each part's names, and its range. "mm" is the month the first time, and the minute the second.
_PARTS = {
    "year": ("year|yr|yyyy|yy|jahr|année|annee|año|ano|anno|jaar", 0, 2300),
    "month": ("month|mon|mo|mn|mm|mth|monat|mois|mes|mese|maand", 1, 12),
    "quarter": ("quarter|qtr|quartal|trimestre", 1, 4),
    "day": ("day|dy|dd|da|dom|day ?of ?month|tag|jour|día|dia|giorno|dag", 1, 31),
    "day of the year": ("doy|jday|yday|day|julian ?day|day ?of ?(the )?year", 1, 366),
    "hour": ("hour|hr|hh|stunde|heure|hora", 0, 24),
    "minute": (r"minute|min|mi|mn|mm|(mm|mn) \(2\)", 0, 59),
    "second": ("second|sec|ss", 0, 60),
}
_NEEDS = {"day": ["month"], "hour": ["day", "day of the year"], "minute": ["hour"], "second": ["minute"]}
_EXCLUDES = {"quarter": "month", "day of the year": "day"}
_YEAR_NAME = re.compile(r"(?:[XxYyF_]|YR|[Yy]ear[ _]?)?((?:1[6-9]|2[01])\d\d)(?: ?\[YR\d{4}\])?")
_FEWEST_PERIODS = 3


def reshaped(frame: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    return _with_date(_lengthened(frame, reading), reading)


def _lengthened(frame: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    what, periods = _periods([str(name) for name, dtype in frame.dtypes.items() if dtype.kind in "fi"])
    if not periods:
        if reading.long:
            raise DataError("A long table needs columns of numbers named by years, months or dates. This has none.")
        return frame
    reading.assume("long", f"A column for each {what}", reading.long, {"Keep them": False, "One long table": True})
    span = f"'{next(iter(periods))}' to '{next(reversed(periods))}'"
    if not reading.long:
        reading.note("wide", f"The columns {span} can be stacked into a long table, by {what}.", long=True)
        return frame
    others = [name for name in frame.columns if name not in periods]
    limits.check_shape(len(frame) * len(periods), len(others) + 2)
    result = frame[others].take(np.repeat(np.arange(len(frame)), len(periods))).reset_index(drop=True)
    key, value = _unused(what, result), _unused("value", result)
    result[key] = np.tile(np.array(list(periods.values())), len(frame))
    result[value] = frame[list(periods)].to_numpy().ravel()
    reading.note("long", f"Stacked the columns {span} into '{key}' and '{value}'.", long=False)
    return result


def _periods(names: list[str]) -> tuple[str, dict[str, object]]:
    """What these names stand for, and the value of each that does."""
    years = {name: int(found[1]) for name in names if (found := _YEAR_NAME.fullmatch(name))}
    spans = {name: int(name[:4]) for name in names if is_financial_year(name)}
    months = {name: month_number(name) for name in names if month_number(name)}
    dated = [name for name in names if name not in years and looks_like_period(name)]
    if len(years) >= _FEWEST_PERIODS or (len(spans) >= _FEWEST_PERIODS and len(spans) == len(dated)):
        return "year", dict(years if len(years) >= _FEWEST_PERIODS else spans)
    if len(dated) >= _FEWEST_PERIODS:
        dates = parse_dates(pa.array(dated), "the names", Reading())
        if not np.isnat(dates).any():
            return "date", dict(zip(dated, dates, strict=True))
    return "month", dict(months) if len(months) == len(set(months.values())) == 12 else {}


def _with_date(frame: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    found = _parts(frame)
    if not found:
        if reading.date_parts:
            raise DataError(
                "One date needs a column of years, and one of months, quarters or days. This has no such pair."
            )
        return frame
    listed = ", ".join(f"'{name}'" for name, _ in found.values())
    reading.assume(
        "date_parts", "The parts of a date", reading.date_parts, {"Keep them apart": False, "Add one date": True}
    )
    if not reading.date_parts:
        reading.note("date_parts", f"The columns {listed} can be joined into one date.", date_parts=True)
        return frame
    known = np.logical_and.reduce([~np.isnan(values) for _, values in found.values()])
    parts = {"minute": np.zeros(len(frame)), "second": np.zeros(len(frame))}
    parts |= {part: np.where(known, values, 1) for part, (_, values) in found.items()}
    if (days := parts.pop("day of the year", None)) is None:
        dates = assemble(parts)
    else:
        dates = assemble(parts | {"month": np.ones(len(frame))}) + (days - 1).astype("timedelta64[D]")
    name = _unused("date", frame)
    reading.note("date_parts", f"Joined {listed} into '{name}'.", date_parts=False)
    if (parts["year"][known] < 100).any():
        reading.note("short_years", f"'{found['year'][0]}' has two-digit years, read as 1950 to 2049.")
    if invalid := int(np.isnat(dates[known]).sum()):
        reading.note("lost_cells", f"In {invalid:,} of the rows these make no date, so it is missing.", serious=True)
    return pd.concat([pd.DataFrame({name: np.where(known, dates, np.datetime64("NaT", "us"))}), frame], axis=1)


def _parts(frame: pd.DataFrame) -> dict[str, tuple[str, np.ndarray]]:
    """The column and the values of each part; nothing unless they reach beyond a year."""
    found: dict[str, tuple[str, np.ndarray]] = {}
    for part, (pattern, low, high) in _PARTS.items():
        if _EXCLUDES.get(part) in found or (part in _NEEDS and not found.keys() & _NEEDS[part]):
            continue
        taken = [name for name, _ in found.values()]
        for name in frame.columns:
            if name not in taken and re.fullmatch(pattern, re.sub("[_.]", " ", name.lower())):
                values = _whole_numbers(frame[name], part)
                if values is not None and low <= np.nanmin(values) and np.nanmax(values) <= high:
                    found[part] = name, values
                    break
        if "year" not in found:
            return {}
    years = found["year"][1]
    are_years = np.nanmin(years) >= 1000 or (np.nanmax(years) < 100 and (len(found) > 2 or np.nanmax(years) > 40))
    return found if len(found) > 1 and are_years else {}


def _whole_numbers(column: pd.Series, part: str) -> np.ndarray | None:
    if column.dtype.kind == "O" and part in ("month", "quarter"):
        number = month_number if part == "month" else {"Q1": 1, "Q2": 2, "Q3": 3, "Q4": 4}.get
        column = column.map({text: number(str(text)) or 0 for text in column.dropna().unique()}).astype(float)
    if column.dtype.kind not in "fi":
        return None
    values = column.to_numpy(float)
    known = values[~np.isnan(values)]
    return values if len(known) and (known == np.round(known)).all() else None


def _unused(name: str, frame: pd.DataFrame) -> str:
    taken = {str(each).lower() for each in frame.columns}
    return next(new for k in range(1, len(taken) + 2) if (new := name if k == 1 else f"{name} ({k})") not in taken)
