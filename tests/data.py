"""The example data and R's reference results, for tests."""

from pathlib import Path

import pandas as pd

from smoothers import ASSETS


def example(name):
    return pd.read_csv(ASSETS / "data" / f"{name}.csv")


def reference(name):
    return pd.read_csv(Path(__file__).parent / "reference" / f"{name}.csv")
