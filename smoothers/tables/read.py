"""The public call, which tells the format from the content."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral, Real
from pathlib import Path
from typing import IO, Any

import pandas as pd

from smoothers.core.errors import DataError
from smoothers.tables import arff, limits, parquet, records, rfiles, statistical, workbook
from smoothers.tables.columns import TYPES
from smoothers.tables.decoding import decode
from smoothers.tables.delimited import split
from smoothers.tables.layout import tabulate
from smoothers.tables.packed import unpacked
from smoothers.tables.reshape import reshaped
from smoothers.tables.table import Reading, Table

_TYPED = (
    (parquet.is_parquet, parquet.read_parquet),
    (statistical.is_stata, statistical.read_stata),
    (statistical.is_spss_or_sas, statistical.read_spss_or_sas),
    (rfiles.is_r, rfiles.read_r),
)
_NOT_TABLES = {
    b"%PDF": "a PDF",
    b"\x89PNG": "an image",
    b"\xff\xd8\xff": "an image",
    b"GIF8": "an image",
    **{bytes([0x80, protocol]): "a Python pickle" for protocol in range(2, 6)},
    b"SQLite format": "a database",
    b"\x89HDF": "an HDF5 file",
}


def read_table(
    source: str | os.PathLike[str] | bytes | IO[Any],
    *,
    sheet: str | int | None = None,
    header: int | None = None,
    last_row: int | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    day_first: bool | None = None,
    types: Mapping[str, str] | None = None,
    missing_codes: bool | Sequence[float | str] = True,
    drop_totals: bool = True,
    date_parts: bool = False,
    long: bool = False,
) -> Table:
    """Read text, a workbook, JSON, Parquet, or a file of Stata, SPSS, SAS or R, compressed or not.

    An option left at None is worked out from the file. The result's notes say what was assumed, and a serious one
    means that the table may be wrong.

    Args:
        source: A path, the file's bytes, or an open file.
        sheet: A workbook's sheet, or one of the tables in an R or JSON file: by name, or by position from 0.
        header: The row that holds the column names, counted from 1; or 0, if none does.
        last_row: The last row of data, counted in the same way. In a format that names its own columns, the number
            of rows to keep.
        delimiter: One character. " " stands for any run of spaces and tabs, and "" for a single column.
        encoding: Such as "cp1250".
        decimal: "." or ",".
        day_first: Whether 03/04/2024 is 3 April.
        types: "number", "date", "time" (of day) or "text", by column name. Text is kept as it is written.
        missing_codes: True reads −999 and its like as missing, where they lie far from the other values, and False
            keeps them. A list, such as ``[-9, "refused"]``, gives the codes, and then none is guessed.
        drop_totals: Leave out rows of totals.
        date_parts: Add a column "date", made from columns such as year, month and day.
        long: Stack the columns that are named by years, months or dates into two: the period and "value".

    Raises:
        DataError: The file holds no table, is damaged, or is past a limit; or an option does not suit it.

    >>> table = read_table("Prices\\nday;price\\n31.01.2024;1.234,50 €\\n01.02.2024;n/a\\n".encode())
    >>> table.frame["price"].tolist(), str(table.frame["day"][1].date())
    ([1234.5, nan], '2024-02-01')
    >>> read_table(b"land,2021,2022,2023\\nPeru,4,-9,6\\n", missing_codes=[-9], long=True).frame
       land  year  value
    0  Peru  2021    4.0
    1  Peru  2022    NaN
    2  Peru  2023    6.0
    """
    reading = Reading(
        sheet=sheet,
        header=header,
        last_row=last_row,
        delimiter=delimiter,
        encoding=encoding,
        decimal=decimal,
        day_first=day_first,
        types={} if types is None else types,
        missing_codes=_codes(missing_codes),
        drop_totals=drop_totals,
        date_parts=date_parts,
        long=long,
    )
    _check(reading)
    frame = _read(unpacked(_content(source)), reading)
    limits.check_shape(*frame.shape)
    if frame.empty:
        advice = "Choose another header or last row." if header or last_row else "Check that it was saved in full."
        raise DataError(f"The file has no rows of data. {advice}")
    if unknown := [name for name in reading.types if name not in frame]:
        known = ", ".join(map(repr, frame.columns[:20]))
        raise DataError(f"There is no column {unknown[0]!r} to give a type to. The columns are {known}.")
    return reading.table(reshaped(frame, reading), reading.types_in(frame))


def _check(reading: Reading) -> None:
    header, last_row, delimiter = reading.header, reading.last_row, reading.delimiter
    if reading.decimal not in (None, ".", ","):
        raise DataError(f"decimal must be '.' or ',', not {reading.decimal!r}.")
    if header is not None and (not isinstance(header, Integral) or header < 0):
        raise DataError(f"header must be a row number from 1, or 0 for none, not {header!r}.")
    if last_row is not None and (not isinstance(last_row, Integral) or last_row <= (header or 0)):
        raise DataError(f"last_row must be a row number after {header or 0}, not {last_row!r}.")
    if delimiter is not None and (len(delimiter) > 1 or not delimiter.isascii() or delimiter in ('"', "\n", "\r")):
        raise DataError(f"delimiter must be a single character such as ';', not {delimiter!r}.")
    if not isinstance(reading.types, Mapping) or any(kind not in TYPES for kind in reading.types.values()):
        raise DataError(f"types must map column names to {', '.join(map(repr, TYPES))}, not {reading.types!r}.")


def _codes(given: Any) -> bool | list[float | str]:
    """With a number for each code that spells one, so that "-9" also finds -9.0."""
    if not isinstance(given, Iterable):
        if given is None or given in (0, 1):
            return bool(given)
        given = [given]
    codes: list[float | str] = []
    for code in [given] if isinstance(given, str) else given:
        if not isinstance(code, str | Real):
            raise DataError(f"missing_codes must be True, False, or a list of numbers and words, not {given!r}.")
        is_number = not isinstance(code, str) or re.fullmatch(r"[-−+]?[0-9]*\.?[0-9]+([eE][-+]?[0-9]+)?", code)
        codes.append(float(str(code).replace("−", "-")) if is_number else str(code))
    return codes


def _content(source: Any) -> bytes:
    if hasattr(source, "read"):
        source = source.read(limits.MAX_BYTES + 1)
        source = source.encode() if isinstance(source, str) else source
    elif isinstance(source, str | os.PathLike):
        if "\n" in str(source):
            raise DataError("This looks like a table's text rather than a path. Pass text.encode().")
        try:
            limits.check_bytes(Path(source).stat().st_size)
            with open(source, "rb") as file:
                source = file.read(limits.MAX_BYTES + 1)
        except OSError as error:
            raise DataError(f"Cannot open '{source}': {error.strerror}.") from error
    if not isinstance(source, bytes | bytearray | memoryview):
        raise DataError(f"Cannot read a table from a {type(source).__name__}. Pass a path, bytes or an open file.")
    limits.check_bytes(len(source))
    return bytes(source)


def _read(content: bytes, reading: Reading) -> pd.DataFrame:
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return tabulate(workbook.read_sheet(content, reading), reading)
    for recognises, read in _TYPED:
        if recognises(content):
            return read(content, reading)
    for signature, what in _NOT_TABLES.items():
        if content.startswith(signature):
            raise DataError(f"This is {what}, which cannot be read as a table. Save the data as CSV or Excel.")
    text = reading.text = decode(content, reading)
    if reading.delimiter is None and records.is_json(text):
        return records.read_json(text, reading)
    return tabulate(split(arff.as_delimited(text, reading) if arff.is_arff(text) else text, reading), reading)
