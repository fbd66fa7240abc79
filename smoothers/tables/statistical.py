"""The files of Stata, SPSS and SAS."""

import io
import json
import struct
import subprocess
import sys
import warnings

import pandas as pd
import pyarrow as pa

from smoothers.core.errors import DataError
from smoothers.tables import limits, readstat
from smoothers.tables.table import Reading
from smoothers.tables.typed import tidied, with_labels

_PATIENCE = 300  # Seconds.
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
    reading.format, function = next(reader for start, reader in _READERS.items() if content.startswith(start))
    most = (limits.MAX_ROWS, limits.MAX_COLUMNS, limits.MAX_CELLS, limits.MAX_UNPACKED_BYTES)
    command = [sys.executable, "-P", readstat.__file__, function, *map(str, most)]
    try:
        stream = subprocess.run(command, input=content, capture_output=True, check=True, timeout=_PATIENCE).stdout
    except subprocess.TimeoutExpired as error:
        raise DataError(f"The {reading.format} file took too long to read. Save it as CSV or Parquet.") from error
    except subprocess.CalledProcessError as error:
        if b"ModuleNotFoundError" in error.stderr:
            raise DataError(f"{reading.format} files need the package pyreadstat. Install it.") from error
        raise DataError(f"The {reading.format} file is damaged or cut short. Save it again.") from error
    table = pa.ipc.open_stream(stream).read_all()
    facts = json.loads(table.schema.metadata[b"facts"])
    limits.check_shape(facts["rows"], facts["width"])
    limits.check_unpacked(facts["bytes"])
    columns = [
        with_labels(table[name].to_pandas(date_as_object=False), dict(facts["labels"].get(name, ())))
        for name in table.column_names
    ]
    return tidied(table.column_names, columns, reading)
