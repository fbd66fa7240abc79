"""What the commands share."""

from pathlib import Path

import pandas as pd

from smoothers import DataError
from smoothers.analysis import bandwidth_from
from smoothers.tables import to_csv

__all__ = ["bandwidth_from", "write_csv", "write_text"]


def write_text(text: str, path: Path) -> None:
    try:
        path.write_text(text, encoding="utf-8", newline="")
    except OSError as error:
        raise DataError(f"Cannot write '{path}': {error.strerror}.") from error


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    write_text(to_csv(frame), path)
