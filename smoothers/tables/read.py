"""The public call, which tells the format from the content."""

import gzip
import io
import os
import zipfile
import zlib
from numbers import Integral
from pathlib import Path
from typing import IO, Any

import pandas as pd

from smoothers.core.errors import DataError
from smoothers.tables import limits, typed, workbook
from smoothers.tables.decoding import decode
from smoothers.tables.delimited import split
from smoothers.tables.layout import tabulate
from smoothers.tables.table import Reading, Table

_NOT_TABLES = {
    b"%PDF": "a PDF",
    b"\x89PNG": "an image",
    b"\xff\xd8\xff": "an image",
    b"GIF8": "an image",
    b"$FL2": "an SPSS file",
    b"$FL3": "an SPSS file",
    b"RDX": "an R data file",
    b"X\n\x00\x00\x00": "an R data file",
    b"SQLite format": "a database",
    b"\x89HDF": "an HDF5 file",
}


def read_table(
    source: str | os.PathLike[str] | bytes | IO[Any],
    *,
    sheet: str | int | None = None,
    header: int | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    day_first: bool | None = None,
    missing_codes: bool = True,
    drop_totals: bool = True,
) -> Table:
    """Read delimited text, a workbook, Parquet or Stata. An option left at None is worked out from the file.

    Args:
        source: A path, the file's bytes, or an open file.
        sheet: A workbook's sheet, by name or by position from 0.
        header: The row that holds the column names, counted from 1; or 0, if none does.
        delimiter: One character. " " stands for any run of spaces and tabs, and "" for a single column.
        encoding: Such as "cp1250".
        decimal: "." or ",".
        day_first: Whether 03/04/2024 is 3 April.
        missing_codes: Read −999 and its like as missing, where they lie far below the other values.
        drop_totals: Leave out rows of totals.

    Raises:
        DataError: The file holds no table, is damaged, or is past a limit.

    >>> table = read_table("Prices\\nday;price\\n31.01.2024;1.234,50 €\\n01.02.2024;n/a\\n".encode())
    >>> table.frame["price"].tolist(), str(table.frame["day"][1].date())
    ([1234.5, nan], '2024-02-01')
    """
    if decimal not in (None, ".", ","):
        raise DataError(f"decimal must be '.' or ',', not {decimal!r}.")
    if header is not None and (not isinstance(header, Integral) or header < 0):
        raise DataError(f"header must be a row number from 1, or 0 for none, not {header!r}.")
    if delimiter is not None and (len(delimiter) > 1 or not delimiter.isascii() or delimiter in ('"', "\n", "\r")):
        raise DataError(f"delimiter must be a single character such as ';', not {delimiter!r}.")
    reading = Reading(
        sheet=sheet,
        header=header,
        delimiter=delimiter,
        encoding=encoding,
        decimal=decimal,
        day_first=day_first,
        missing_codes=missing_codes,
        drop_totals=drop_totals,
    )
    frame = _read(_unpacked(_content(source)), reading)
    limits.check_shape(*frame.shape)
    if frame.empty:
        raise DataError("The file has no rows of data. Check that it was saved in full.")
    return reading.table(frame)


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


def _unpacked(content: bytes) -> bytes:
    """What is inside a gzip file, or a zip file that holds a single table."""
    try:
        if content.startswith(b"\x1f\x8b"):
            content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(limits.MAX_BYTES + 1)
        elif content.startswith(b"PK\x03\x04"):
            archive = zipfile.ZipFile(io.BytesIO(content))
            if workbook.is_workbook(archive):
                return content
            names = [name for name in archive.namelist() if not name.endswith("/") and "__MACOSX" not in name]
            if len(names) != 1:
                raise DataError("This is neither a workbook nor a zip file of one table. Save the table on its own.")
            content = archive.open(names[0]).read(limits.MAX_BYTES + 1)
    except (OSError, EOFError, RuntimeError, zlib.error, zipfile.BadZipFile) as error:
        raise DataError("The file is damaged, cut short or locked with a password. Save it again.") from error
    limits.check_bytes(len(content))
    return content


def _read(content: bytes, reading: Reading) -> pd.DataFrame:
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return tabulate(workbook.read_sheet(content, reading), reading)
    if content.startswith(b"PAR1\x15") or content.endswith(b"\x00PAR1"):
        return typed.read_parquet(content, reading)
    if typed.is_stata(content):
        return typed.read_stata(content, reading)
    for signature, what in _NOT_TABLES.items():
        if content.startswith(signature):
            raise DataError(f"This is {what}, which cannot be read as a table. Save the data as CSV or Excel.")
    return tabulate(split(decode(content, reading), reading), reading)
