"""The flags that say how to read a file."""

import argparse
from typing import Any

from smoothers.tables import TYPES

_OPTIONS = (
    *("sheet", "header", "last_row", "delimiter", "encoding", "decimal", "day_first"),
    *("missing_codes", "drop_totals", "date_parts", "long"),
)


def add_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading the file")
    add = group.add_argument
    add("--sheet", help="of a workbook; or a table's name in an R or JSON file")
    add("--header", type=int, metavar="ROW", help="the row of column names, from 1; or 0 for none")
    add("--last-row", type=int, metavar="ROW", help="the last row of data, counted in the same way")
    add("--delimiter", help="one character; a space stands for any run of them")
    add("--encoding", help="such as cp1250")
    add("--decimal", choices=[".", ","], help="the decimal mark, where the file leaves it in doubt")
    add("--day-first", action=argparse.BooleanOptionalAction, help="read 03/04/2024 as 3 April")
    kinds = f"read a column as one of {', '.join(TYPES)}; may be repeated"
    add("--type", dest="types", action="append", type=_typed, metavar="COLUMN=TYPE", help=kinds)
    codes = group.add_mutually_exclusive_group().add_argument
    codes("--missing", dest="missing_codes", action="extend", nargs="+", metavar="CODE", help="the codes for missing")
    codes(
        "--keep-codes", dest="missing_codes", action="store_const", const=False, help="keep -999 and its like as data"
    )
    add("--keep-totals", dest="drop_totals", action="store_const", const=False, help="keep rows of totals as data")
    add("--date-parts", action="store_const", const=True, help="add a column 'date' made from year, month and day")
    add("--long", action="store_const", const=True, help="stack a column for each year into 'year' and 'value'")


def from_flags(flags: argparse.Namespace) -> dict[str, Any]:
    """The arguments of `smoothers.read_table` that the flags set."""
    options = {name: value for name in _OPTIONS if (value := getattr(flags, name)) is not None}
    return options | ({"types": dict(flags.types)} if flags.types else {})


def _typed(text: str) -> tuple[str, str]:
    name, _, kind = text.rpartition("=")
    if not name or kind not in TYPES:
        raise argparse.ArgumentTypeError(f"write a column's name, '=' and one of {', '.join(TYPES)}, not {text!r}")
    return name, kind
