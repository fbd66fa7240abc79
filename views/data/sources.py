"""The three ways to get a `Dataset`."""

from typing import Any

import smoothers as sm
from smoothers.studies import AverageModel, RegressionModel, get_model, predictor_names

from .datasets import Dataset

MOST_SIMULATED_ROWS = 1_000_000


def example(name: str) -> Dataset:
    """One of the data sets that ship with the package."""
    table, entry = sm.read_table(sm.example_path(name)), sm.EXAMPLES[name]
    loader = f"data = sm.load_example({name!r})"
    credit = f"{entry['about']} Source: {entry['credit']}."
    return Dataset(entry["title"], table.frame, credit, {"example": name}, loader, entry["pages"], table)


def simulated(model: str, n: int = 500, noise: float = 1.0, seed: int = 0) -> Dataset:
    """A sample from a named model."""
    if n > MOST_SIMULATED_ROWS:
        raise sm.DataError(f"A simulated sample can have at most {MOST_SIMULATED_ROWS:,} rows, not {n:,}.")
    known = get_model(model)
    hints: dict[str, dict[str, Any]] = {}
    if isinstance(known, RegressionModel):
        x = predictor_names(known.d)
        hints = {"curve": {"x": x[0], "y": "y"}, "surface": {"x": x, "y": "y"}, "variance": {"x": x, "y": "y"}}
    elif isinstance(known, AverageModel):
        hints = {"averages": {"estimand": known.estimand, "smooth": list(known.smooth), "linear": list(known.linear)}}
    return Dataset(
        known.label,
        sm.simulate(model, n, noise=noise, seed=seed),
        f"Simulated from model {model}.",
        {"model": model, "n": n, "noise": noise, "seed": seed},
        f"data = sm.simulate({model!r}, {n}, noise={noise!r}, seed={seed})",
        hints,
        model=known,
    )


def uploaded(name: str, content: bytes, **options: Any) -> Dataset:
    """A visitor's own file or pasted text. ``options`` are those of `smoothers.read_table`."""
    table = sm.read_table(content, **options)
    arguments = "".join(f", {key}={value!r}" for key, value in options.items())
    return Dataset(name, table.frame, loader=f"data = sm.read_table({name!r}{arguments}).frame", table=table)
