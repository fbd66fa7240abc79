"""Parquet files."""

from collections.abc import Iterator
from typing import Any

import pandas as pd
import pyarrow as pa

from smoothers.core.errors import DataError
from smoothers.tables import limits
from smoothers.tables.table import Reading
from smoothers.tables.typed import leave_out_column, tidied


def is_parquet(content: bytes) -> bool:
    return content.startswith(b"PAR1\x15") or content.endswith(b"\x00PAR1")


def read_parquet(content: bytes, reading: Reading) -> pd.DataFrame:
    """A struct gives a column for each field, such as "place.x". A list is left out, and never unpacked."""
    from pyarrow import parquet

    reading.format = "Parquet"
    try:
        file = parquet.ParquetFile(pa.BufferReader(content))
        about = file.metadata
        paths = [path for field in file.schema_arrow for path in _leaves(field.name, field.type, reading)]
        limits.check_shape(about.num_rows, len(paths))
        limits.check_unpacked(sum(about.row_group(k).total_byte_size for k in range(about.num_row_groups)))
        # Text stays packed as a dictionary, where one long value on every row costs no more than it did on disk.
        table = parquet.ParquetFile(pa.BufferReader(content), read_dictionary=paths).read(paths)
        while any(pa.types.is_struct(field.type) for field in table.schema):
            table = table.flatten()
        names, columns = [], []
        for name, column in zip(table.column_names, table.columns, strict=True):
            is_index = name.startswith("__index_level_")
            if name in paths and not (is_index and pa.types.is_integer(column.type)):
                column = column.cast(pa.float64(), safe=False) if pa.types.is_decimal(column.type) else column
                names.append("row" if is_index else name)
                columns.append(column.to_pandas(date_as_object=False))
    except (pa.ArrowException, OSError, KeyError, UnicodeError) as error:
        raise DataError("The Parquet file is damaged or cut short. Save it again.") from error
    return tidied(names, columns, reading)


def _leaves(path: str, stored: Any, reading: Reading) -> Iterator[str]:
    """The columns under this one that hold a single value in each row."""
    stored = getattr(stored, "storage_type", stored)
    stored = stored.value_type if pa.types.is_dictionary(stored) else stored
    is_bytes = pa.types.is_binary(stored) or pa.types.is_large_binary(stored) or pa.types.is_fixed_size_binary(stored)
    if pa.types.is_struct(stored):
        for field in stored:
            yield from _leaves(f"{path}.{field.name}", field.type, reading)
    elif pa.types.is_nested(stored) or is_bytes:
        leave_out_column(path, reading)
    else:
        yield path
