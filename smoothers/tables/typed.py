"""Parquet and Stata, whose columns already have names and types."""

import io
import struct
import warnings

import pandas as pd
import pyarrow as pa

from smoothers.core.errors import DataError
from smoothers.tables import limits
from smoothers.tables.columns import distinct_names, narrowed
from smoothers.tables.table import Reading


def read_parquet(content: bytes, reading: Reading) -> pd.DataFrame:
    from pyarrow import parquet

    reading.format = "Parquet"
    try:
        file = parquet.ParquetFile(pa.BufferReader(content))
        about = file.metadata
        limits.check_shape(about.num_rows, len(file.schema_arrow))
        limits.check_unpacked(sum(about.row_group(k).total_byte_size for k in range(about.num_row_groups)))
        # Text stays packed as a dictionary, where one long value on every row costs no more than it did on disk.
        table = parquet.ParquetFile(pa.BufferReader(content), read_dictionary=file.schema_arrow.names).read()
    except (pa.ArrowException, OSError) as error:
        raise DataError("The Parquet file is damaged or cut short. Save it again.") from error
    names, columns = [], []
    for name, column in zip(table.column_names, table.columns, strict=True):
        stored = getattr(column.type, "value_type", None) if pa.types.is_dictionary(column.type) else column.type
        if pa.types.is_nested(stored) or pa.types.is_binary(stored) or pa.types.is_time(stored):
            reading.notes.append(f"Left out '{name}', which holds neither numbers, dates nor text.")
        elif not (name.startswith("__index_level_") and pa.types.is_integer(stored)):
            column = column.cast(pa.float64(), safe=False) if pa.types.is_decimal(stored) else column
            names.append("row" if name.startswith("__index_level_") else name)
            columns.append(column.to_pandas(date_as_object=False))
    return _tidied(names, columns, reading)


def is_stata(content: bytes) -> bool:
    return content.startswith(b"<stata_dta>") or (
        len(content) > 109 and 102 <= content[0] <= 115 and content[1] in (1, 2) and content[2] == 1
    )


def read_stata(content: bytes, reading: Reading) -> pd.DataFrame:
    reading.format = "Stata"
    try:
        with warnings.catch_warnings(action="ignore"), pd.read_stata(io.BytesIO(content), iterator=True) as reader:
            frame = reader.read(limits.MAX_ROWS + 1, convert_categoricals=False)
            labels = dict(
                zip(frame.columns, (reader.value_labels().get(name) for name in reader._lbllist), strict=True)
            )
    except StopIteration:
        return pd.DataFrame()
    except (ValueError, struct.error, OSError, IndexError, KeyError, OverflowError) as error:
        raise DataError("The Stata file is damaged or cut short. Save it again.") from error
    for name, known in labels.items():  # A column with a label on only some values, such as "refused", stays numeric.
        if known and frame[name].dropna().isin(list(known)).all():
            frame[name] = frame[name].map(known)
    return _tidied(list(frame.columns), [frame[name] for name in frame.columns], reading)


def _tidied(names: list[str], columns: list[pd.Series], reading: Reading) -> pd.DataFrame:
    tidy = {}
    for name, column in zip(distinct_names(names, reading), columns, strict=True):
        if column.dtype.kind == "m":
            column = column / pd.Timedelta(days=1)
            reading.notes.append(f"The durations in '{name}' are in days.")
        if column.dtype.kind == "M":
            column = pd.to_datetime(column, utc=True).dt.tz_localize(None).astype("datetime64[us]")
        elif column.dtype.kind in "fiu":
            column = pd.Series(narrowed(column.to_numpy(float)))
        elif column.dtype.kind == "O":
            column = column.mask(column == "")
        tidy[name] = column
    return pd.DataFrame(tidy, copy=False)
