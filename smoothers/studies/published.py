"""The figures in the papers' tables, and how near to each ours must be to agree with it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

from smoothers.averages import MBootstrap
from smoothers.studies import entrants
from smoothers.studies.catalogue import MODELS
from smoothers.studies.trials.base import LEAST_ERROR, OPTIMAL, Trial
from smoothers.studies.variants import Variant

Limits = tuple[float, float]
AGREES, LOWER, DIFFERS, UNJUDGED = "agrees", "lower error", "differs", "not judged"

# Ours over the paper's. Each allows for the Monte Carlo error on both sides, and for the digits printed.
_CLOSED_FORM = (0.99, 1.01)
_BANDWIDTH = (0.94, 1.06)
_BOOTSTRAP_BANDWIDTH = (0.95, 1.05)
_CURVE_ERROR = (1 / 1.1, 1.1)  # Medians of 500 samples.
_SURFACE_ERROR, _SMALL_SURFACE_ERROR = (0.85, 1.18), (0.8, 1.25)  # Means of 100, with longer tails at n = 100.
_LOCAL_ERROR = (0.8, 1.2)
_UNEVENNESS = 0.2  # Not a ratio: this much either side of a coefficient of variation.


@dataclass(frozen=True)
class Cell:
    """One published figure: a ``statistic`` of a ``quantity``, for one of a paper's entrants.

    ``limits`` bound ours over the paper's on both sides. None marks a figure that is shown, but not judged.
    """

    paper: str
    model: str
    n: int
    label: str
    choice: Any
    quantity: str
    statistic: str
    value: float
    limits: Limits | None = None

    def verdict(self, ours: float) -> str:
        """Only an error can be "lower". Any other figure outside the limits differs, and so does NaN."""
        if self.limits is None:
            return UNJUDGED
        ratio, (least, most) = ours / self.value, self.limits
        return AGREES if least <= ratio <= most else LOWER if ratio < least and self.quantity == "error" else DIFFERS


def published(trial: Trial, variant: Variant) -> list[Cell]:
    """The figures that a paper gives for this setting."""
    if trial.model not in MODELS.values() or trial.noise != 1 or variant.options:
        return []
    choice = variant.choice
    if isinstance(choice, MBootstrap) and choice.m is None:
        choice = replace(choice, m=math.isqrt(trial.n))
    return [cell for cell in cells() if (cell.model, cell.n, cell.choice) == (trial.model.name, trial.n, choice)]


@cache
def cells() -> list[Cell]:
    judged = [*_curves(), *_surfaces(), *_stabilized(), *_averages()]
    return [*judged, *_means_and_sds(judged)]


def _rows(name: str) -> list[dict[str, Any]]:
    return pd.read_csv(Path(__file__).parent / "reference" / f"{name}.csv").to_dict("records")


def _curves() -> Iterator[Cell]:
    for row in _rows("ruppert_sheather_wand_tables"):
        for label, choice in entrants.CURVES.items():
            setting = ("rsw", f"rsw-{row['model']}", row["n"], label, choice)
            if choice == OPTIMAL:
                yield Cell(*setting, "h", "median", row["h_amise"], _CLOSED_FORM)
            else:
                yield Cell(*setting, "h", "median", row[f"median_h_{label}"], _BANDWIDTH)
                yield Cell(*setting, "error", "median", row[f"median_ise_{label}"], _CURVE_ERROR)


def _surfaces() -> Iterator[Cell]:
    for row in _rows("yang_tschernig_tables"):
        label, limits = f"{row['shape']} {row['selector']}", _SMALL_SURFACE_ERROR if row["n"] == 100 else _SURFACE_ERROR
        setting = ("yt", f"yt-{row['model']}", row["n"], label, entrants.SURFACES[label])
        yield Cell(*setting, "error", "mean", row["mean_ise"], limits)


def _stabilized() -> Iterator[Cell]:
    for row in _rows("nishida_kanazawa_tables"):
        for label, choice in entrants.STABILIZED[row["simulation"]].items():
            setting = ("nk", f"vs-{row['simulation']}", row["n"], label, choice)
            column = "var" if choice == LEAST_ERROR else "vs"
            if column == "vs":
                yield Cell(*setting, "h0", "mean", row["h0_mean"], _BANDWIDTH)
                yield Cell(*setting, "h0", "sd", row["h0_sd"])
            cv = row[f"variance_cv_{column}"]
            yield Cell(*setting, "error", "mean", row[f"mise_{column}"], _LOCAL_ERROR)
            yield Cell(*setting, "variance", "cv", cv, (1 - _UNEVENNESS / cv, 1 + _UNEVENNESS / cv))


def _averages() -> Iterator[Cell]:
    for row in _rows("goh_table"):
        label = f"{row['selector']} {row['setting']}"
        setting = ("goh", "average-density", 50, label, entrants.AVERAGES[label])
        # The plug-in's mean rests on a few huge values.
        limits = _BOOTSTRAP_BANDWIDTH if row["selector"] == "m-bootstrap" else None
        yield Cell(*setting, "h", "mean", row["mean_h"], limits)
        yield Cell(*setting, "h", "sd", row["sd_h"])


def _means_and_sds(judged: list[Cell]) -> Iterator[Cell]:
    """The rest of the tables. Goh's Table 2 gives biases, which are here added to the true value."""
    papers = {cell.model: cell.paper for cell in judged}
    choices = {(cell.model, cell.label): cell.choice for cell in judged}
    for row in _rows("means_and_sds"):
        model, label = row["model"], row["selector"]
        setting = (papers[model], model, row["n"], label, OPTIMAL if label == OPTIMAL else choices[model, label])
        yield from (Cell(*setting, row["quantity"], statistic, row[statistic]) for statistic in ("mean", "sd"))
