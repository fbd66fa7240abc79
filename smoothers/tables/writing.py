"""Tables as CSV."""

import re
from typing import Any

import pandas as pd

_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r]")


def to_csv(frame: pd.DataFrame) -> str:
    """CSV in which text that a spreadsheet would run as a formula starts with an apostrophe.

    >>> to_csv(pd.DataFrame({"=A1": ["@b"], "x": [-1.5]}))
    '"\\'=A1","x"\\n"\\'@b",-1.5\\n'
    """
    safe = frame.copy(deep=False)
    for position, dtype in enumerate(frame.dtypes):
        if dtype.kind == "O":
            safe.isetitem(position, frame.iloc[:, position].astype(object).map(_as_text))
    safe.columns = [_as_text(str(name)) for name in frame.columns]
    # Text is always quoted, so that a spreadsheet which splits on semicolons cannot find a formula inside it.
    return safe.to_csv(index=False, lineterminator="\n", quoting=2)


def _as_text(value: Any) -> Any:
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value
