"""Reading tables as people save them, and writing results that are safe to open."""

from smoothers.tables.columns import TYPES
from smoothers.tables.limits import MAX_BYTES
from smoothers.tables.read import read_table
from smoothers.tables.table import Assumption, Line, Table
from smoothers.tables.writing import to_csv

__all__ = ["MAX_BYTES", "TYPES", "Assumption", "Line", "Table", "read_table", "to_csv"]
