"""How large a table may be. Each limit is checked before the memory that it guards is spent."""

from smoothers.core.errors import DataError

MAX_BYTES = 200_000_000
MAX_ROWS = 5_000_000
MAX_COLUMNS = 2_000
MAX_UNPACKED_BYTES = 500_000_000
MAX_CELLS = 100_000_000  # Rows times columns, blank cells included.
MAX_SHEET_CELLS = 30_000_000


def check_bytes(size: int) -> None:
    if size > MAX_BYTES:
        raise DataError(f"The file is larger than the limit of {MAX_BYTES // 10**6} MB. Save fewer rows or columns.")


def check_unpacked(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise DataError(
            f"The file unpacks to more than the limit of {MAX_UNPACKED_BYTES // 10**6} MB. Save fewer rows or columns."
        )


def check_shape(rows: int, columns: int, cells: int = MAX_CELLS) -> None:
    if rows > MAX_ROWS:
        raise DataError(f"The table has more than the limit of {MAX_ROWS:,} rows. Save a sample of them.")
    if columns > MAX_COLUMNS:
        raise DataError(f"The table has more than the limit of {MAX_COLUMNS:,} columns. Save the ones that you need.")
    if rows * columns > cells:
        raise DataError(
            f"The table spans {rows:,} rows by {columns:,} columns, more than the limit of {cells:,} cells. "
            "Delete any stray cells far from the data, or save fewer rows or columns."
        )
