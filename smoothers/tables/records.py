"""JSON: records, one to a line or in a list; or columns."""

import json
import re
from collections.abc import Iterator
from typing import Any

import pandas as pd
import pyarrow as pa

from smoothers.core.errors import DataError
from smoothers.tables import limits
from smoothers.tables.columns import convert_columns
from smoothers.tables.names import distinct_names
from smoothers.tables.numbers import EXACT
from smoothers.tables.table import Reading
from smoothers.tables.typed import chosen, leave_out_column

_START = re.compile(rb'\s*(\[\s*[{\[]|\{\s*"[^"\n]*"\s*:|\[\s*(\]\s*$|(-?[\d.]+|null|"[^"\n]*")\s*,))')
_SPACE = re.compile(r"[\s,]*")
_DEEPEST = 5  # Levels of objects within objects that are searched for a table, or spread into columns.
Columns = dict[str, list[Any]]


def is_json(content: bytes) -> bool:
    return bool(_START.match(content))


def read_json(content: bytes, reading: Reading) -> pd.DataFrame:
    text = content.decode("utf-8").strip()
    reading.format, reading.separator = "JSON", ","
    try:
        columns = _columns(text, reading)
    except json.JSONDecodeError as error:
        raise DataError(f"The JSON is damaged or cut short at line {error.lineno}. Save it again.") from error
    except RecursionError as error:
        raise DataError("The JSON is nested too deeply to be a table. Save the data as a list of records.") from error
    except DataError:
        raise
    except ValueError as error:
        raise DataError("The JSON holds a number that is too long to read. Save it as text.") from error
    names, cells = [], []
    for name, values in columns.items():
        if any(type(value) in (list, dict) for value in values):
            leave_out_column(name, reading)
        else:
            names.append(_valid(name))
            cells.append(pa.array([_as_text(value) for value in values[: reading.last_row]], pa.string()))
    if not cells or not len(cells[0]):
        return pd.DataFrame()
    names = distinct_names(names, reading)
    return pd.DataFrame(dict(zip(names, convert_columns(cells, names, reading), strict=True)), copy=False)


def _columns(text: str, reading: Reading) -> Columns:
    decoder = json.JSONDecoder()
    if re.match(r"\[\s*\{", text) and text.endswith("]"):  # One record at a time, so that the limits stop it early.
        return _from_records(_values(decoder, text, 1, len(text) - 1))
    first, end = decoder.raw_decode(text)
    if end < len(text):
        reading.format = "JSON Lines"
        values = _values(decoder, text, 0, len(text))
        return _from_records(values) if isinstance(first, dict) else _from_list(list(values))
    tables = dict(_tables(first, "", _DEEPEST))
    if not tables:
        return _from_records(iter([first]))
    name = chosen(
        {name: max(map(len, columns.values()), default=0) * len(columns) for name, columns in tables.items()}, reading
    )
    reading.format += f", under '{name}'" * bool(name)
    return tables[name]


def _values(decoder: json.JSONDecoder, text: str, start: int, stop: int) -> Iterator[Any]:
    while (start := _SPACE.match(text, start).end()) < stop:  # type: ignore[union-attr]
        value, start = decoder.raw_decode(text, start)
        yield value


def _tables(value: Any, path: str, depth: int) -> Iterator[tuple[str, Columns]]:
    """Each table in a document, with the keys that lead to it."""
    if isinstance(value, list) and value:
        yield path, _from_list(value)
    if not isinstance(value, dict) or not value or not depth:
        return
    parts = list(value.values())
    names, rows = value.get("columns"), value.get("data")
    if isinstance(names, list) and isinstance(rows, list) and all(isinstance(row, list) for row in rows):
        yield path, _from_rows(names, rows)
    elif all(isinstance(part, list) and len(part) == len(parts[0]) and _is_flat(part) for part in parts):
        limits.check_shape(len(parts[0]), len(parts))
        yield path, value
    elif len(parts) > 1 and all(isinstance(part, dict) and part and _is_flat(part.values()) for part in parts):
        # As pandas writes a frame: by column and then by row, unless the outer keys are those that look like rows.
        by_row = all(key[:1].isdigit() for key in value) or (
            len(parts) > len(parts[0]) and not next(iter(parts[0]))[:1].isdigit()
        )
        if by_row:
            yield path, {"row": list(value)} | _from_records(iter(parts))
        else:
            keys = list(dict.fromkeys(key for part in parts for key in part))
            limits.check_shape(len(keys), len(parts))
            labels = {} if keys == [str(k) for k in range(len(keys))] else {"row": keys}
            yield path, labels | {name: [part.get(key) for key in keys] for name, part in value.items()}
    else:
        for key, part in value.items():
            yield from _tables(part, f"{path}.{key}" if path else key, depth - 1)


def _is_flat(values: Any) -> bool:
    return not any(type(value) in (list, dict) for value in values)


def _from_list(items: list[Any]) -> Columns:
    if all(isinstance(item, list) for item in items):
        named = len(items) > 1 and all(isinstance(cell, str) and not cell[:1].isdigit() for cell in items[0])
        return _from_rows(items[0], items[1:]) if named else _from_rows([], items)
    return _from_records(iter(items))


def _from_rows(names: list[Any], rows: list[list[Any]]) -> Columns:
    width = max(len(names), *map(len, rows), 0)
    limits.check_shape(len(rows), width)
    columns: Columns = {}
    for j in range(width):
        name = str(names[j]) if j < len(names) else f"column {j + 1}"
        while name in columns:
            name += " "  # `distinct_names` trims it, and numbers it.
        columns[name] = [row[j] if j < len(row) else None for row in rows]
    return columns


def _from_records(records: Iterator[Any]) -> Columns:
    """A record within a record gives columns such as "place.x"."""
    columns: Columns = {}
    size = 0

    def add(record: dict[str, Any], prefix: str, depth: int) -> None:
        for key, value in record.items():
            if type(value) is dict and depth:
                add(value, f"{prefix}{key}.", depth - 1)
                continue
            if (column := columns.get(prefix + key)) is None:
                limits.check_shape(size, len(columns) + 1)
                column = columns[prefix + key] = []
            if len(column) != size:
                column[size:] = [None] * (size - len(column))
            column.append(value)

    for record in records:
        add(record if type(record) is dict else {"value": record}, "", _DEEPEST)
        size += 1
        limits.check_shape(size, len(columns))
    return {name: column + [None] * (size - len(column)) for name, column in columns.items()}


def _as_text(value: Any) -> str:
    if type(value) is str:
        return _valid(value).replace(EXACT, "").strip()
    if value is None or value != value:
        return ""
    return str(value) if type(value) is bool else EXACT + repr(value)


def _valid(text: str) -> str:
    """JSON can spell half of a character, which UTF-8 cannot."""
    return text if text.isascii() else text.encode("utf-8", "replace").decode()
