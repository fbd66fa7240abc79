"""The example data and R's reference results, for tests."""

from pathlib import Path

import pandas as pd

import assets


def example(name):
    return pd.read_csv(assets.ROOT / "data" / f"{name}.csv")


def reference(name):
    return pd.read_csv(Path(__file__).parent / "reference" / f"{name}.csv")
