"""From an Excel or OpenDocument workbook to a grid of cells."""

import datetime
import io
import re
import zipfile
import zlib
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from smoothers.core.errors import DataError
from smoothers.tables import limits
from smoothers.tables.cells import Grid, kind
from smoothers.tables.numbers import EXACT
from smoothers.tables.table import Reading

_FAR_COLUMN = re.compile(rb' r="([A-Z]{2,3})\d+"[^>/]*>')
_FAR_ROW = re.compile(rb' r="[A-Z]+(\d{5,})"[^>/]*>')
_ROW_REPEATS = re.compile(rb'number-rows-repeated="(\d+)"')
_COLUMN_REPEATS = re.compile(rb'columns-repeated="(\d+)"[^>]*/>\s*<table:table-cell [^>]*value-type')


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return any(name == "content.xml" or name.startswith("xl/") for name in archive.namelist())


def read_sheet(content: bytes, reading: Reading) -> Grid:
    """The sheet that was asked for, or else the visible one with the most numbers."""
    try:
        is_open_document = content.startswith(b"PK") and _check_size(zipfile.ZipFile(io.BytesIO(content)))
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        worth = {sheet.name: _numbers_in(book.get_sheet_by_name(sheet.name)) for sheet in sheets}
        visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible and worth[sheet.name]]
        name = _asked_for(reading.sheet, list(worth)) or max(visible or worth, key=lambda name: worth[name], default="")
        if not worth.get(name):
            raise DataError(f"The {f'sheet {name!r}' if name and len(worth) > 1 else 'workbook'} is empty.")
        sheet = book.get_sheet_by_name(name)
        above = [[""]] * (sheet.start or (0, 0))[0]
        grid = Grid.of(above + [[_as_text(cell) for cell in row] for row in sheet.to_python()])
    except PasswordError as error:
        raise DataError("The workbook is locked with a password. Save a copy without one.") from error
    except (CalamineError, zipfile.BadZipFile, zlib.error, RuntimeError, OverflowError) as error:
        raise DataError("The file is damaged, or is not a workbook. Save it again as Excel or CSV.") from error
    reading.format = f"{'an OpenDocument' if is_open_document else 'an Excel'} workbook, sheet '{name}'"
    if len(filled := [each for each in worth if worth[each]]) > 1:
        note = f"Of {len(filled)} sheets, read '{name}', which holds the most numbers." * (reading.sheet is None)
        reading.assume("sheet", "Sheet", name, {each: each for each in filled}, note)
    return grid


def _check_size(archive: zipfile.ZipFile) -> bool:
    """Refuse what would exhaust memory: a sheet is held as a full rectangle. Returns whether it is OpenDocument."""
    limits.check_unpacked(sum(member.file_size for member in archive.infolist()))
    for member in archive.infolist():
        xml = archive.read(member)  # This also fails if the declared size was false.
        if member.filename == "content.xml":
            for table in xml.split(b"</table:table>"):
                table = table[: table.rfind(b"value-type") + 10]
                rows = table.count(b"<table:table-row") + sum(map(int, _ROW_REPEATS.findall(table)))
                columns = max(map(int, _COLUMN_REPEATS.findall(table)), default=1)
                limits.check_shape(rows, columns, limits.MAX_SHEET_CELLS)
        elif "worksheets/" in member.filename and (letters := set(_FAR_COLUMN.findall(xml))):
            columns = max(sum((c - 64) * 26**k for k, c in enumerate(reversed(name))) for name in letters)
            limits.check_shape(max(map(int, _FAR_ROW.findall(xml)), default=1), columns, limits.MAX_SHEET_CELLS)
    return "content.xml" in archive.namelist()


def _numbers_in(sheet: Any) -> float:
    """An estimate from the first rows. Any filled cell counts a little, so that only an empty sheet scores zero."""
    limits.check_shape(sheet.height, sheet.width, limits.MAX_SHEET_CELLS)
    head = sheet.to_python(nrows=100)
    kinds = [kind(_as_text(cell)) for row in head for cell in row]
    return (kinds.count("value") + kinds.count("text") / 100) * sheet.height / max(len(head), 1)


def _asked_for(sheet: str | int | None, names: list[str]) -> str | None:
    if sheet is None or sheet in names:
        return sheet
    if isinstance(sheet, int) and 0 <= sheet < len(names):
        return names[sheet]
    raise DataError(f"There is no sheet {sheet!r}. Choose one of {', '.join(map(repr, names))}.")


def _as_text(cell: Any) -> str:
    if isinstance(cell, str):
        return cell.replace(EXACT, "").strip()
    if isinstance(cell, bool):
        return str(cell)
    if isinstance(cell, datetime.timedelta):
        cell = cell.total_seconds() / 3600
    if isinstance(cell, int | float):
        return EXACT + repr(cell).removesuffix(".0")
    return cell.isoformat()
