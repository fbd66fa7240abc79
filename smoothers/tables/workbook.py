"""From an Excel or OpenDocument workbook to a grid of cells."""

import contextlib
import datetime
import io
import zipfile
import zlib
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from smoothers.core.errors import DataError
from smoothers.core.text import count
from smoothers.tables import limits
from smoothers.tables.cells import Grid, kind
from smoothers.tables.numbers import EXACT
from smoothers.tables.sheets import repacked, without_far_cells
from smoothers.tables.table import Reading
from smoothers.tables.typed import chosen

_HIDDEN = 1e-12  # What a hidden sheet's numbers are worth: it is read only if no other has any.


def is_workbook(archive: zipfile.ZipFile) -> bool:
    names = [name.replace("\\", "/").lower() for name in archive.namelist()]
    return any(
        name in ("content.xml", "workbook.xml") or name.startswith("xl/") or "worksheets/" in name for name in names
    )


def read_sheet(content: bytes, reading: Reading) -> Grid:
    """The sheet that was asked for, or else the visible one with the most numbers."""
    try:
        book, program = _opened(content, reading)
        worth = {
            sheet.name: _numbers_in(book.get_sheet_by_name(sheet.name))
            * (1 if sheet.visible == SheetVisibleEnum.Visible else _HIDDEN)
            for sheet in book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet
        }
        name = chosen(worth, reading, "sheet", "holds the most numbers")
        if not worth.get(name):
            raise DataError(f"The {f'sheet {name!r}' if name and len(worth) > 1 else 'workbook'} is empty.")
        sheet = book.get_sheet_by_name(name)
        rows = [
            [_as_text(cell) for cell in row] if any(cell != "" for cell in row) else [""] for row in sheet.to_python()
        ]
        grid = Grid.of([[""]] * (sheet.start or (0, 0))[0] + rows)
    except PasswordError as error:
        raise DataError("The workbook is locked with a password. Save a copy without one.") from error
    except (CalamineError, zipfile.BadZipFile, zlib.error, RuntimeError, OverflowError) as error:
        raise DataError("The file is damaged, or is not a workbook. Save it again as Excel or CSV.") from error
    reading.format = f"an {program} workbook, sheet '{name}'"
    return grid


def _opened(content: bytes, reading: Reading) -> tuple[CalamineWorkbook, str]:
    if not content.startswith(b"PK"):
        return CalamineWorkbook.from_filelike(io.BytesIO(content)), "Excel"
    archive = zipfile.ZipFile(io.BytesIO(content))
    changed, strays = without_far_cells(archive)
    if far := [address for addresses in strays.values() for address in addresses]:
        listed = ", ".join(far[:5]) + f" and {len(far) - 5} more" * (len(far) > 5)
        reading.note("strays", f"Left out {count(len(far), 'stray cell')} far from the data of a sheet: {listed}.")
    program = "OpenDocument" if "content.xml" in archive.namelist() else "Excel"
    if not changed:
        with contextlib.suppress(CalamineError):  # Python's zip reader forgives small faults that calamine's does not.
            return CalamineWorkbook.from_filelike(io.BytesIO(content)), program
    return CalamineWorkbook.from_filelike(io.BytesIO(repacked(archive, changed))), program


def _numbers_in(sheet: Any) -> float:
    """An estimate from the first rows. Any filled cell counts a little, so that only an empty sheet scores zero."""
    limits.check_shape(sheet.height, sheet.width, limits.MAX_SHEET_CELLS)
    head = sheet.to_python(nrows=100)
    kinds = [kind(_as_text(cell)) for row in head for cell in row]
    return (kinds.count("value") + kinds.count("text") / 100) * sheet.height / max(len(head), 1)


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
