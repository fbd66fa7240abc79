"""The example data sets."""

import tomllib
from pathlib import Path
from typing import Any

import pandas as pd

from smoothers.core.errors import DataError

# Found by its place beside this package and not by import, which a user's own ``assets`` would capture.
ASSETS = Path(__file__).parent.parent / "assets"
EXAMPLES: dict[str, dict[str, Any]] = tomllib.loads((ASSETS / "data" / "examples.toml").read_text("utf-8"))


def example_path(name: str) -> Path:
    """The CSV file of an example. `EXAMPLES` holds each one's title, description and credit."""
    if name not in EXAMPLES:
        raise DataError(f"There is no example {name!r}. Choose one of {', '.join(EXAMPLES)}.")
    return ASSETS / "data" / f"{name}.csv"


def load_example(name: str) -> pd.DataFrame:
    """One of the data sets that ship with the package.

    >>> list(load_example("motorcycle"))
    ['time_ms', 'acceleration_g']
    """
    from smoothers.tables import read_table

    return read_table(example_path(name)).frame
