"""The files of Stata, SPSS and SAS."""

import io
import struct
import warnings
from typing import Any

import pandas as pd

from smoothers.core.errors import DataError
from smoothers.tables import limits
from smoothers.tables.table import Reading
from smoothers.tables.typed import tidied, with_labels

_SAS = bytes(12) + bytes.fromhex("c2ea8160b31411cfbd92080009c7318c181f1011")
# By how a file starts: what it is, and pyreadstat's function for it.
_READERS = {
    b"$FL2": ("SPSS", "read_sav"),
    b"$FL3": ("SPSS", "read_sav"),
    _SAS: ("SAS", "read_sas7bdat"),
    b"HEADER RECORD*******LIB": ("SAS transport", "read_xport"),
}


def is_stata(content: bytes) -> bool:
    return content.startswith(b"<stata_dta>") or (
        len(content) > 109 and 102 <= content[0] <= 115 and content[1] in (1, 2) and content[2] == 1
    )


def read_stata(content: bytes, reading: Reading) -> pd.DataFrame:
    reading.format = "Stata"
    try:
        with warnings.catch_warnings(action="ignore"), pd.read_stata(io.BytesIO(content), iterator=True) as reader:
            frame = reader.read(limits.MAX_ROWS + 1, convert_categoricals=False)
            # pandas has no public way to tell which set of labels belongs to which column.
            labels = [reader.value_labels().get(name) for name in reader._lbllist]
    except StopIteration:
        return pd.DataFrame()
    except (ValueError, struct.error, OSError, IndexError, KeyError, OverflowError) as error:
        raise DataError("The Stata file is damaged or cut short. Save it again.") from error
    columns = [with_labels(frame[name], known) for name, known in zip(frame.columns, labels, strict=True)]
    return tidied(list(frame.columns), columns, reading)


def is_spss_or_sas(content: bytes) -> bool:
    return content.startswith(tuple(_READERS))


def read_spss_or_sas(content: bytes, reading: Reading) -> pd.DataFrame:
    """Values that the file declares missing are missing."""
    import pyreadstat

    reading.format, function = next(reader for start, reader in _READERS.items() if content.startswith(start))

    def read(**options: Any) -> Any:
        try:
            with warnings.catch_warnings(action="ignore"):
                return getattr(pyreadstat, function)(io.BytesIO(content), **options)
        except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, ValueError, OverflowError) as error:
            raise DataError(f"The {reading.format} file is damaged or cut short. Save it again.") from error

    about = read(metadataonly=True)[1]
    width = max(about.number_columns, 1)
    # A file need not state its rows, and its cells may be compressed, so the reading stops just past the limits.
    row_bytes = max(sum(about.variable_storage_width.values()), 1)
    limits.check_shape(about.number_rows or 0, width)
    limits.check_unpacked((about.number_rows or 0) * row_bytes)
    most = min(limits.MAX_ROWS, limits.MAX_CELLS // width, limits.MAX_UNPACKED_BYTES // row_bytes)
    frame, about = read(row_limit=most + 1)
    limits.check_unpacked(len(frame) * row_bytes)
    columns = [with_labels(frame[name], about.variable_value_labels.get(name)) for name in frame.columns]
    return tidied(list(frame.columns), columns, reading)
