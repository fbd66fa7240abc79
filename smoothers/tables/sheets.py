"""Making a workbook's archive safe to open. A sheet is held as a full rectangle, so one far cell can cost gigabytes."""

import io
import re
import zipfile

import numpy as np

from smoothers.tables import limits

_CELL = re.compile(rb'<(?:\w+:)?c (?:[^<>]*? )?r="([A-Z]{1,3})(\d{1,7})"[^<>]*(?<!/)>')
_WHOLE_CELL = re.compile(_CELL.pattern + rb"[^<]*(?:<(?!/?(?:\w+:)?c[ >])[^<]*)*+</(?:\w+:)?c>")
_FAR_COLUMN = re.compile(rb' r="([A-Z]{2,3})\d+"[^>/]*>')
_FAR_ROW = re.compile(rb' r="[A-Z]+(\d{4,})"[^>/]*>')
_ROW_REPEATS = re.compile(rb'number-rows-repeated="(\d+)"')
_COLUMN_REPEATS = re.compile(rb'columns-repeated="(\d+)"[^>]*/>\s*<table:table-cell [^>]*value-type')
_BLANK_ROWS = re.compile(rb'(rows-repeated=")\d{5,}("[^<>]*>\s*(?:<table:table-cell[^<>]*/>\s*)*</table:table-row>)')
_BLANK_CELLS = re.compile(rb'(<table:table-cell (?![^<>]*value-type)[^<>]*columns-repeated=")\d{3,}("[^<>]*/>)')
_FAR_ROWS, _FAR_COLUMNS = 1000, 100  # So many blank ones in a row part a stray cell from the data.
_MOST_STRAYS = 100


def without_far_cells(archive: zipfile.ZipFile) -> tuple[dict[str, bytes], dict[str, list[str]]]:
    """The members that had to change, and the addresses of the cells taken from each. Refuses what is still too big."""
    limits.check_unpacked(sum(member.file_size for member in archive.infolist()))
    changed, strays = {}, {}
    for member in archive.infolist():
        xml = tidy = archive.read(member)  # This also fails if the declared size was false.
        if member.filename == "content.xml":
            tidy = _closed_up(xml)
        elif member.filename.endswith(".xml") and b"sheetData" in xml:
            tidy, strays[member.filename] = _trimmed(xml)
        if tidy is not xml:
            changed[member.filename] = tidy
    return changed, strays


def repacked(archive: zipfile.ZipFile, changed: dict[str, bytes]) -> bytes:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as copy:
        for name in dict.fromkeys(archive.namelist()):
            copy.writestr(name.replace("\\", "/"), changed.get(name) or archive.read(name))
    return file.getvalue()


def _closed_up(xml: bytes) -> bytes:
    """An OpenDocument file with its long runs of blanks shortened."""
    tidy = _BLANK_CELLS.sub(rb"\g<1>%d\2" % _FAR_COLUMNS, _BLANK_ROWS.sub(rb"\g<1>%d\2" % _FAR_ROWS, xml))
    for table in tidy.split(b"</table:table>"):
        table = table[: table.rfind(b"value-type") + 10]
        rows = table.count(b"<table:table-row") + sum(map(int, _ROW_REPEATS.findall(table)))
        limits.check_shape(rows, max(map(int, _COLUMN_REPEATS.findall(table)), default=1), limits.MAX_SHEET_CELLS)
    return xml if tidy == xml else tidy


def _trimmed(xml: bytes) -> tuple[bytes, list[str]]:
    """An Excel sheet less the few cells that lie far below or beside the rest."""
    height = max(map(int, _FAR_ROW.findall(xml)), default=1)
    width = max(map(_column_number, set(_FAR_COLUMN.findall(xml))), default=1)
    is_far = height > xml.count(b"row>") + _FAR_ROWS or width > _FAR_COLUMNS
    if not is_far or not (found := _CELL.findall(xml)):
        limits.check_shape(height, width, limits.MAX_SHEET_CELLS)
        return xml, []
    numbers = {letters: _column_number(letters) for letters in {letters for letters, _ in found}}
    rows, columns = np.array([int(row) for _, row in found]), np.array([numbers[letters] for letters, _ in found])
    near = _near(rows, _FAR_ROWS) & _near(columns, _FAR_COLUMNS)
    if not near.any():
        near[:] = True
    limits.check_shape(int(np.ptp(rows[near])) + 1, int(np.ptp(columns[near])) + 1, limits.MAX_SHEET_CELLS)
    far = dict.fromkeys(found[k] for k in np.flatnonzero(~near))
    if not far:
        return xml, []
    tidy = _WHOLE_CELL.sub(lambda cell: b"" if cell.groups() in far else cell[0], xml)
    if len(_CELL.findall(tidy)) > near.sum():  # A cell that is never closed.
        limits.check_shape(height, width, limits.MAX_SHEET_CELLS)
    return tidy, [(letters + row).decode() for letters, row in far]


def _near(places: np.ndarray, gap: int) -> np.ndarray:
    """Which cells lie in the largest group along one axis, if the others are few."""
    distinct = np.unique(places)
    groups = np.searchsorted(distinct[1:][np.diff(distinct) > gap], places, "right")
    near = groups == np.bincount(groups).argmax()
    return near | ((~near).sum() > _MOST_STRAYS)


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**k for k, letter in enumerate(reversed(letters)))
