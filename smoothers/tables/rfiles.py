"""R's .rds and .RData files. They are parsed as data, and nothing in them is evaluated."""

import re
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from smoothers.core.errors import DataError
from smoothers.tables import limits
from smoothers.tables.table import Reading
from smoothers.tables.typed import chosen, leave_out_column, tidied

_START = re.compile(rb"(?:RD[XAB][23]\r?\n)?(?:X\n\0\0\0[\2\3]|B\n[\2\3]\0\0\0|A\r?\n[23]\r?\n\d{6}\r?\n\d{6}\r?\n)")
_VECTORS = ("LGL", "INT", "REAL", "STR")
_LATIN1 = 4  # A flag on a string.
_SECONDS = {"secs": 1, "mins": 60, "hours": 3600, "days": 86_400, "weeks": 604_800}
Node = Any  # An object as the package rdata parses it.


def is_r(content: bytes) -> bool:
    return bool(_START.match(content))


def read_r(content: bytes, reading: Reading) -> pd.DataFrame:
    """A data frame, a matrix, a time series or a vector. Of several, ``sheet`` picks one."""
    from rdata import parser

    try:
        with warnings.catch_warnings(action="ignore"):
            if content.startswith(b"RD"):  # The package would unpack whatever followed the mark, without limit.
                content = content.partition(b"\n")[2]
            root = parser.parse_data(content, altrep_constructor_dict=_bounded(parser.DEFAULT_ALTREP_MAP)).object
            tables = {name: node for name, node in _objects(root) if _size(node)}
            if not tables:
                raise DataError("The R file holds no data frame, matrix or vector. Save the table with saveRDS.")
            name = chosen({name: _size(node) for name, node in tables.items()}, reading)
            reading.format = "R data" + f", object '{name}'" * bool(name)
            names, columns = zip(*_columns(tables[name], name or "value", reading), strict=True)
            if len(set(map(len, columns))) > 1:
                raise ValueError("The columns differ in length.")
    except DataError:
        raise
    except Exception as error:  # The parser has no error of its own, and fails in any way on what it does not expect.
        raise DataError("The R file is damaged, or holds more than tables. Save the table with saveRDS.") from error
    return tidied(names, columns, reading)


def _bounded(constructors: Any) -> dict[bytes, Callable[[Node], Any]]:
    """R stores 1:n as its two ends, so a few bytes could ask for any amount of memory."""
    total = 0

    def checked(name: bytes) -> Callable[[Node], Any]:
        def expand(state: Node) -> Any:
            nonlocal total
            if name.startswith(b"compact"):
                total += max(int(state.value[0]), 0)
                limits.check_shape(int(state.value[0]), 1)
                limits.check_unpacked(8 * total)
            return constructors[name](state)

        return expand

    return {name: checked(name) for name in constructors}


def _pairs(node: Node) -> Iterator[tuple[str, Node]]:
    while node is not None and node.info.type.name == "LIST":
        tag = node.tag and (node.tag.referenced_object or node.tag)
        yield _text(tag.value) or "" if tag else "", node.value[0]
        node = node.value[1]


def _text(char: Node) -> str | None:
    return (
        None if char.value is None else char.value.decode("latin-1" if char.info.gp & _LATIN1 else "utf-8", "replace")
    )


def _attribute(node: Node, name: str) -> list[Any]:
    found = dict(_pairs(node.attributes)).get(name)
    return [] if found is None else _items(found)


def _items(node: Node) -> list[Any]:
    if node.value is None:
        return []
    return [_text(char) for char in node.value] if node.info.type.name == "STR" else list(node.value)


def _objects(root: Node) -> Iterator[tuple[str, Node]]:
    """Those in a workspace or the one in an .rds file; and the members of any plain list among them."""
    for name, node in _pairs(root) if root.info.type.name == "LIST" else [("", root)]:
        yield name, node
        if node.info.type.name == "VEC" and not _size(node):
            labels = _attribute(node, "names") or range(1, len(node.value) + 1)
            yield from ((f"{name}${label}".lstrip("$"), item) for label, item in zip(labels, node.value, strict=False))


def _size(node: Node) -> float:
    """Its cells, or 0 if it is no table. A mere vector counts for little beside a data frame."""
    if node.info.type.name in _VECTORS:
        dimensions = len(_attribute(node, "dim"))
        return 0 if dimensions > 2 else len(node.value) / (1 if dimensions == 2 else 1e7)
    if node.info.type.name != "VEC":
        return 0
    lengths = [len(item.value) for item in node.value if item.info.type.name in _VECTORS]
    is_even = len(lengths) == len(node.value) and len(set(lengths)) == 1 and _attribute(node, "names")
    return sum(lengths) if is_even or "data.frame" in _attribute(node, "class") else 0


def _columns(node: Node, name: str, reading: Reading, *, inner: bool = False) -> Iterator[tuple[str, pd.Series]]:
    shape, prefix = _attribute(node, "dim"), f"{name}." * inner
    if node.info.type.name == "VEC" and (not inner or "data.frame" in _attribute(node, "class")):
        limits.check_shape(0, len(node.value))
        row_names = _attribute(node, "row.names")
        if not inner and row_names and isinstance(row_names[0], str) and not all(map(str.isdigit, row_names)):
            yield "row", pd.Series(row_names)
        for label, item in zip(_attribute(node, "names"), node.value, strict=True):
            yield from _columns(item, prefix + (label or ""), reading, inner=True)
    elif node.info.type.name not in _VECTORS or len(shape) > 2:
        leave_out_column(name, reading)
    else:
        rows, width = map(int, shape) if len(shape) == 2 else (len(node.value), 1)
        limits.check_shape(rows, width)
        labels = [_items(part) for part in _attribute(node, "dimnames")] + [[], []]
        if (span := _attribute(node, "tsp")) and not inner:
            yield "time", pd.Series(np.linspace(span[0], span[1], rows))
        elif labels[0] and not inner:
            yield "row", pd.Series(labels[0])
        values = _vector(node, name, reading)
        for j in range(width):
            label = (
                name
                if width == 1 and (inner or not labels[1])
                else prefix + (labels[1][j] if labels[1] else f"column {j + 1}")
            )
            yield label, values.iloc[j * rows : (j + 1) * rows]


def _vector(node: Node, name: str, reading: Reading) -> pd.Series:
    if node.info.type.name == "STR":
        return pd.Series(_items(node))
    classes = _attribute(node, "class")
    if "integer64" in classes:  # Whole numbers in the bits of doubles, the least of which stands for NA.
        whole = np.asarray(node.value).view(np.int64)
        return pd.Series(np.where(whole == np.iinfo(np.int64).min, np.nan, whole))
    values = pd.Series(np.ma.filled(node.value.astype(float), np.nan))
    if node.info.type.name == "LGL":
        return values.astype("boolean" if values.hasnans else bool)
    if "factor" in classes:
        return values.map(dict(enumerate(_attribute(node, "levels"), start=1)))
    if "Date" in classes or "POSIXct" in classes:
        if (zone := "".join(_attribute(node, "tzone")[:1])) not in ("", "UTC", "GMT"):
            reading.note("zone", f"The times in '{name}' were converted from {zone} to UTC.")
        return pd.Series(np.datetime64(0, "us") + _microseconds(values * (86_400 if "Date" in classes else 1)))
    if "difftime" in classes:
        spans = pd.Series(_microseconds(values * _SECONDS[_attribute(node, "units")[0]]))
        if "hms" in classes and values.max() < 86_400:
            return (pd.Timestamp(0) + spans).dt.time.where(spans.notna(), None)
        return spans
    return values


def _microseconds(seconds: pd.Series) -> np.ndarray:
    return np.round(seconds.where(np.isfinite(seconds)).to_numpy() * 1e6).astype("timedelta64[us]")
