"""The flags that say how to read a file."""

import argparse
from typing import Any

_OPTIONS = ("sheet", "header", "delimiter", "encoding", "decimal", "day_first")


def add_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading the file")
    group.add_argument("--sheet", help="of a workbook")
    group.add_argument("--header", type=int, metavar="ROW", help="the row of column names, from 1; or 0 for none")
    group.add_argument("--delimiter", help="one character; a space stands for any run of them")
    group.add_argument("--encoding", help="such as cp1250")
    group.add_argument("--decimal", choices=[".", ","], help="the decimal mark, where the file leaves it in doubt")
    group.add_argument("--day-first", action=argparse.BooleanOptionalAction, help="read 03/04/2024 as 3 April")


def from_flags(flags: argparse.Namespace) -> dict[str, Any]:
    """The arguments of `smoothers.read_table` that the flags set."""
    return {name: value for name in _OPTIONS if (value := getattr(flags, name)) is not None}
