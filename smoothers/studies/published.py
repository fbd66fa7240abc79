"""The papers' tables, and the figures in them that match a study's setting."""

import math
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from smoothers.averages import MBootstrap, PowellStoker
from smoothers.core.compiled import Array
from smoothers.core.selectors import registered
from smoothers.regression.local import VarianceStabilizing
from smoothers.regression.multivariate import MultivariatePlugIn, MultivariateRuleOfThumb
from smoothers.studies.catalogue import MODELS
from smoothers.studies.trials.base import LEAST_ERROR, OPTIMAL, SCALAR, Trial

_WEIGHT_VARIANCE = 0.15


@dataclass(frozen=True, kw_only=True)
class EdgeWeighted(VarianceStabilizing):
    """Nishida and Kanazawa's second simulation, which weights σ̂² in T by a normal density."""

    def noise_weight(self, points: Array) -> Array:
        return np.exp(-(points**2).sum(axis=1) / (2 * _WEIGHT_VARIANCE)) / (2 * np.pi * _WEIGHT_VARIANCE)


@dataclass(frozen=True)
class Cell:
    """One published figure. ``limits`` bound ours over theirs; None marks one too unstable to hold to any."""

    paper: str
    model: str
    n: int
    label: str
    choice: Any
    quantity: str
    statistic: str
    value: float
    limits: tuple[float, float] | None


def published(trial: Trial, choice: Any) -> dict[tuple[str, str], float]:
    """The figures for this setting, by quantity and statistic."""
    if trial.model not in MODELS.values() or trial.noise != 1:
        return {}
    if isinstance(choice, MBootstrap) and choice.m is None:
        choice = replace(choice, m=math.isqrt(trial.n))
    setting = (trial.model.name, trial.n, choice)
    return {(c.quantity, c.statistic): c.value for c in cells() if (c.model, c.n, c.choice) == setting}


@cache
def cells() -> list[Cell]:
    return [*_curves(), *_surfaces(), *_stabilized(), *_averages()]


def _rows(name: str) -> list[dict[str, Any]]:
    return pd.read_csv(Path(__file__).parent / "reference" / f"{name}.csv").to_dict("records")


def _curves() -> list[Cell]:
    found = []
    for row in _rows("ruppert_sheather_wand_tables"):
        setting = ("rsw", f"rsw-{row['model']}", row["n"])
        found.append(Cell(*setting, OPTIMAL, OPTIMAL, "h", "median", row["h_amise"], (0.99, 1.01)))
        for name in ("rot", "dpi", "ste"):
            selector = registered("regression")[name]()
            found.append(Cell(*setting, name, selector, "h", "median", row[f"median_h_{name}"], (0.94, 1.06)))
            found.append(Cell(*setting, name, selector, "error", "median", row[f"median_ise_{name}"], (0, 1.1)))
    return found


def _surfaces() -> list[Cell]:
    found = []
    for row in _rows("yang_tschernig_tables"):
        scalar, name = row["shape"] == "scalar", row["selector"]
        choices = {
            "optimal": SCALAR if scalar else OPTIMAL,
            "pi": MultivariatePlugIn(scalar=scalar),
            "rot": MultivariateRuleOfThumb(scalar=scalar),
        }
        limits = (0.8, 1.25) if row["n"] == 100 else (0.85, 1.18)
        limits = (0.95, 1.45) if row["model"] == 5 else (0, 1.25) if name == "rot" else limits
        setting = ("yt", f"yt-{row['model']}", row["n"], f"{row['shape']} {name}")
        found.append(Cell(*setting, choices[name], "error", "mean", row["mean_ise"], limits))
    return found


def _stabilized() -> list[Cell]:
    found = []
    for row in _rows("nishida_kanazawa_tables"):
        setting = ("nk", f"vs-{row['simulation']}", row["n"])
        selector = (VarianceStabilizing if row["simulation"] == 1 else EdgeWeighted)(guarded=False, pilot="quadratic")
        found.append(Cell(*setting, "vs", selector, "h0", "mean", row["h0_mean"], (0.94, 1.06)))
        found.append(Cell(*setting, "vs", selector, "h0", "sd", row["h0_sd"], None))
        for label, choice, suffix in (("vs", selector, "vs"), (LEAST_ERROR, LEAST_ERROR, "var")):
            # A few wild samples dominate the paper's figures there, so they are upper bounds.
            low = 0 if (row["simulation"], label) == (1, "vs") and row["n"] <= 1000 else 1
            cv = row[f"variance_cv_{suffix}"]
            found.append(Cell(*setting, label, choice, "error", "mean", row[f"mise_{suffix}"], (0.8 * low, 1.2)))
            found.append(Cell(*setting, label, choice, "variance", "cv", cv, ((1 - 0.2 / cv) * low, 1 + 0.2 / cv)))
    return found


def _averages() -> list[Cell]:
    found = []
    for row in _rows("goh_table"):
        value, bootstrap = float(row["setting"].partition("=")[2]), row["selector"] == "m-bootstrap"
        selector = MBootstrap(m=int(value)) if bootstrap else PowellStoker(tau=value)
        setting = ("goh", "average-density", 50, f"{row['selector']} {row['setting']}")
        found.append(Cell(*setting, selector, "h", "mean", row["mean_h"], (0.95, 1.05) if bootstrap else None))
        found.append(Cell(*setting, selector, "h", "sd", row["sd_h"], None))
    return found
