"""TOML whose faults name their line. tomllib does that for syntax, but keeps no positions for what it has read."""

import re
import tomllib
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from smoothers import DataError

Address = tuple[str | int, ...]  # Such as ("steps", 2, "page").
_HEADER = re.compile(r"\s*(\[\[?)\s*([\w.\s-]+?)\s*\]\]?\s*(#.*)?$")
_KEY = re.compile(r"""\s*["']?([\w-]+)["']?\s*[.=]""")
_KINDS = {str: "text in quotes", bool: "true or false", dict: "a table", list: "a list", float: "a number"}


@dataclass(frozen=True)
class Table:
    """One table of a file, and the line of every header and key in that file."""

    values: dict[str, Any]
    file: Path
    lines: dict[Address, int]
    address: Address = ()

    @classmethod
    def read(cls, file: Path) -> "Table":
        try:
            content = file.read_bytes()
            written = content.decode("utf-8-sig")
            return cls(tomllib.loads(written), file, _lines(written))
        except OSError as error:
            raise DataError(f"{file.name} could not be opened: {error.strerror}.") from error
        except UnicodeDecodeError as error:
            line = content.count(b"\n", 0, error.start) + 1
            raise DataError(f"{file.name}, line {line}: This is not UTF-8. Save the file as UTF-8.") from error
        except tomllib.TOMLDecodeError as error:
            reason, _, where = str(error).rpartition(" (at ")
            line = int(found[1]) if (found := re.match(r"line (\d+)", where)) else len(written.splitlines())
            raise DataError(f"{file.name}, line {line}: This is not valid TOML. {reason}.") from error

    def place(self, key: str = "") -> str:
        """Such as 'mine.toml, line 12': the key's line, or else that of the nearest thing that holds it."""
        address = (*self.address, key)
        while address and address not in self.lines:
            address = address[:-1]
        return f"{self.file.name}, line {self.lines.get(address, 1)}"

    def fault(self, key: str, message: str) -> DataError:
        return DataError(f"{self.place(key)}: {message}")

    def allow(self, *keys: str) -> None:
        for key in self.values:
            if key not in keys:
                raise self.fault(key, f"There is no key '{key}' here. {suggestion(key, keys)}")

    def get(self, key: str, kind: type, default: Any = ...) -> Any:
        """A value of this kind, where float admits whole numbers. Without a default it must be there."""
        if key not in self.values:
            if default is ...:
                raise self.fault(key, f"'{key}' is missing from what starts here.")
            return default
        value = self.values[key]
        if not (is_number(value) if kind is float else isinstance(value, kind)):
            raise self.fault(key, f"'{key}' must be {_KINDS[kind]}, not {value!r}.")
        return value

    def table(self, key: str) -> "Table":
        """An empty one, if the key is absent."""
        return Table(self.get(key, dict, {}), self.file, self.lines, (*self.address, key))

    def tables(self, key: str) -> list["Table"]:
        items = self.get(key, list, [])
        if not all(isinstance(item, dict) for item in items):
            raise self.fault(key, f"'{key}' must be a list of tables.")
        return [Table(item, self.file, self.lines, (*self.address, key, at)) for at, item in enumerate(items)]


def is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < float("inf")


def suggestion(given: str, allowed: Iterable[str]) -> str:
    known = list(allowed)
    close = get_close_matches(given, known, 1)
    return f"Did you mean '{close[0]}'?" if close else f"Choose from {', '.join(known)}."


def _lines(written: str) -> dict[Address, int]:
    """Of valid TOML. A line starts something only if the lines since the last start are complete by themselves."""
    lines: dict[Address, int] = {}
    counts: Counter[Address] = Counter()
    table: Address = ()
    unfinished = ""
    for number, line in enumerate(written.split("\n"), start=1):
        if not unfinished and (header := _HEADER.match(line)):
            *parents, name = (part.strip() for part in header[2].split("."))
            table = ()
            for parent in parents:
                table = (*table, parent, counts[*table, parent] - 1) if counts[*table, parent] else (*table, parent)
                lines.setdefault(table, number)
            table = (*table, name)
            lines.setdefault(table, number)
            if header[1] == "[[":
                counts[table] += 1
                table = (*table, counts[table] - 1)
                lines[table] = number
            continue
        if not unfinished and (key := _KEY.match(line)):
            lines.setdefault((*table, key[1]), number)
        unfinished = "" if _is_complete(unfinished + line + "\n") else unfinished + line + "\n"
    return lines


def _is_complete(piece: str) -> bool:
    try:
        tomllib.loads(piece)
    except tomllib.TOMLDecodeError:
        return False
    return True
