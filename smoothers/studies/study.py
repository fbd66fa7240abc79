"""A study's plan and its results."""

import copy
import pickle
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from importlib import import_module
from typing import Any

import numpy as np
import pandas as pd

from smoothers.core.compiled import Array
from smoothers.core.errors import DataError
from smoothers.core.exports import stamped
from smoothers.core.notes import Note
from smoothers.core.text import Summarised, count, plain
from smoothers.studies import statistics
from smoothers.studies.published import Cell, published
from smoothers.studies.trials import Outcome, Trial
from smoothers.studies.variants import Variant

_FIRST_COLUMNS = ("replication", "selector", "h", "ratio", "error")
_COMPARISON_COLUMNS = ["selector", "figure", "ours", "se", "paper", "ratio", "least", "most", "failed", "verdict"]


@dataclass(frozen=True, eq=False)
class Plan:
    """What to run: a model at one sample size, and the checked `Variant`s by label."""

    trial: Trial
    variants: Mapping[str, Variant]
    replications: int
    seed: int

    @property
    def choices(self) -> dict[str, Any]:
        """By label: a selector, a bandwidth, or the name of a reference."""
        return {label: variant.choice for label, variant in self.variants.items()}

    def sample(self, number: int) -> Any:
        """A replication's sample, which depends on the seed and its number alone."""
        return self.trial.draw(np.random.default_rng([self.seed, number]))

    def fit(self, sample: Any, label: str) -> Any:
        """One variant's fit to such a sample."""
        variant = self.variants[label]
        return self.trial.fit(sample, variant.choice, **variant.options)

    def outcome(self, sample: Any, label: str) -> Outcome:
        """What a study keeps of that fit."""
        return self.trial.judge(self.fit(sample, label))


class Study(Summarised):
    """The results of `run_study`. Its frames give the version of Smoothers in their ``attrs``.

    It can be pickled. A model that cannot, such as one made of lambdas, stays behind, and `fit_at` then refuses.

    Attributes:
        plan: The `Plan`.
        done: The number of replications run.
        optimum: The model's best bandwidth, with shape (d,).
    """

    def __init__(self, plan: Plan) -> None:
        self.plan, self.done, self.optimum = plan, 0, plan.trial.optimum
        self._references = {label: plan.trial.reference(choice) for label, choice in plan.choices.items()}
        self._rows: list[dict[str, Any]] = []
        # By selector: at each point, the count, the sum and the sum of squares of the errors.
        self._sums = {label: np.zeros((3, len(plan.trial.truth))) for label in plan.choices}

    def add(self, replication: Mapping[str, Outcome | str]) -> None:
        """Record the next replication: each selector's outcome, or the reason for its failure."""
        trial = self.plan.trial
        for label, outcome in replication.items():
            row: dict[str, Any] = dict.fromkeys(_FIRST_COLUMNS, np.nan) | {"replication": self.done, "selector": label}
            if isinstance(outcome, Outcome) and not np.isfinite(outcome.values).all():
                outcome = "The estimate is not finite."
            h = outcome.h if isinstance(outcome, Outcome) else np.full(trial.d, np.nan)
            for name, values in (("h", h), ("ratio", h / self._references[label])):
                row[name] = float(values[0] if trial.d == 1 else np.exp(np.log(values).mean()))
                row |= {f"{name}{axis + 1}": float(value) for axis, value in enumerate(values) if trial.d > 1}
            if isinstance(outcome, Outcome):
                errors = outcome.values - trial.truth
                row |= {"error": float(trial.weights @ errors**2), **outcome.extras}
                self._sums[label] = self._sums[label] + errors ** np.arange(3)[:, None]
            self._rows.append(row | {"failure": outcome if isinstance(outcome, str) else ""})
        self.done += 1

    def so_far(self) -> "Study":
        """A copy that later replications leave alone."""
        return copy.copy(self)

    def __copy__(self) -> "Study":
        twin = object.__new__(Study)
        twin.__dict__ = self.__dict__ | {"_rows": list(self._rows), "_sums": dict(self._sums)}
        return twin

    def __getstate__(self) -> dict[str, Any]:
        trial = self.plan.trial
        try:
            pickle.dumps(trial)
        except (pickle.PicklingError, AttributeError):
            trial = copy.copy(trial)
            trial.model = _LeftBehind(trial.model.name, trial.model.label)
        return self.__dict__ | {"plan": replace(self.plan, trial=trial)}

    def to_frame(self) -> pd.DataFrame:
        """A row per replication and selector, with ``h``, its ``ratio`` to the optimum, ``error`` and ``failure``.

        With several predictors ``h`` and ``ratio`` are geometric means, and ``h1``, ``ratio1``, … give each axis. A
        failed replication has its reason in ``failure``, and NaN for its numbers.
        """
        frame = pd.DataFrame(self._rows, columns=None if self._rows else [*_FIRST_COLUMNS, "failure"])
        return stamped(frame[[*frame.columns.drop("failure"), "failure"]])

    def summary(self) -> pd.DataFrame:
        """A row per selector and quantity: the mean, sd and median, each with its Monte Carlo standard error.

        ``paper_mean``, ``paper_sd`` and ``paper_median`` hold the published figure where the setting has one.
        """
        frame, rows = self.to_frame(), []
        quantities = frame.columns.drop(["replication", "selector", "failure"])
        for label, variant in self.plan.variants.items():
            own = frame[frame.selector == label]
            paper = {(cell.quantity, cell.statistic): cell.value for cell in published(self.plan.trial, variant)}
            for quantity in quantities:
                values = own[quantity].dropna().to_numpy()
                if len(values) or quantity in ("h", "error"):
                    row = {"selector": label, "quantity": quantity, "failed": int((own.failure != "").sum())}
                    figures = {f"paper_{name}": paper.get((quantity, name), np.nan) for name in statistics.NAMES}
                    rows.append(row | statistics.describe(values) | figures)
        return stamped(pd.DataFrame(rows))

    def comparison(self) -> pd.DataFrame:
        """A row for each figure that a paper gives for this model, n and these selectors; none, if no paper does.

        ``ours`` has the Monte Carlo error ``se``, and ``ratio`` is ours over ``paper``. The ``verdict`` is "agrees" if
        that lies from ``least`` to ``most``; otherwise "lower error" or "differs"; or "not judged", without limits.
        """
        frame, rows = self.to_frame(), []
        for label, variant in self.plan.variants.items():
            own = frame[frame.selector == label]
            for cell in published(self.plan.trial, variant):
                ours, se = self._measured(cell, label, own)
                numbers = (ours, se, cell.value, ours / cell.value, *(cell.limits or (np.nan, np.nan)))
                failed = int((own.failure != "").sum())
                rows.append((label, f"{cell.statistic} {cell.quantity}", *numbers, failed, cell.verdict(ours)))
        return stamped(pd.DataFrame(rows, columns=_COMPARISON_COLUMNS))

    def _measured(self, cell: Cell, label: str, own: pd.DataFrame) -> tuple[float, float]:
        """Our value of a published figure, and its standard error."""
        if cell.quantity == "variance":  # Its statistics run over the points, not over the samples.
            variances = self.pointwise_variance(label)[1]
            mean, sd = float(variances.mean()), float(variances.std())
            return {"mean": mean, "sd": sd, "cv": sd / mean}[cell.statistic], np.nan
        found = statistics.describe(own[cell.quantity].dropna().to_numpy() if cell.quantity in own else np.empty(0))
        return found[cell.statistic], found[f"{cell.statistic}_se"]

    def ranking(self, level: float = 0.05, among: Sequence[str] | None = None) -> pd.DataFrame:
        """Each selector's ``rank``: 1, plus the number with a smaller error by a paired Wilcoxon test at ``level``.

        ``among`` names the labels to rank, by default all of them.
        """
        labels = list(self.plan.variants if among is None else among)
        if unknown := [label for label in labels if label not in self.plan.variants]:
            raise DataError(f"This study has no label {unknown[0]!r}. Choose from {', '.join(self.plan.variants)}.")
        errors = self.to_frame().pivot(index="replication", columns="selector", values="error")
        return stamped(statistics.ranking(errors.reindex(columns=labels), level))

    def pointwise_variance(self, selector: str) -> tuple[Array, Array]:
        """The points at which errors are taken, and the variance of this selector's estimates at each."""
        runs, total, squares = self._sums[selector]
        if runs[0] < 2:
            return self.plan.trial.points, np.full(len(runs), np.nan)
        return self.plan.trial.points, np.maximum(squares - total**2 / runs, 0) / (runs - 1)

    def fit_at(self, selector: str, quantile: float) -> Any:
        """The fit from the replication whose h lies at this quantile; None if they all failed."""
        rows = sorted((r for r in self._rows if r["selector"] == selector and not r["failure"]), key=lambda r: r["h"])
        if not rows:
            return None
        number = rows[round(quantile * (len(rows) - 1))]["replication"]
        return self.plan.fit(self.plan.sample(number), selector)

    def plot(self, **options: Any) -> Any:
        """The spread of each selector's bandwidths and errors, as a HoloViews object. See `smoothers.plots.plot`."""
        return import_module("smoothers.plots").plot(self, **options)

    @property
    def notes(self) -> list[Note]:
        """What the ratios are measured against, and every failure."""
        trial = self.plan.trial
        notes = [Note(f"The reference bandwidth is {_listed(trial.optimum)}: {trial.optimum_words}.", "reference")]
        notes += [Note(f"At this n, {words} is {_listed(h)}.", "reference") for words, h in trial.other_optima.items()]
        others: dict[str, list[str]] = {}
        for label, h in self._references.items():
            if not np.allclose(h, trial.optimum):
                others.setdefault(_listed(h), []).append(label)
        for listed, labels in others.items():
            notes.append(Note(f"For {', '.join(labels)} it is the best of that kind, {listed}.", "reference"))
        for label in self.plan.choices:
            if reasons := Counter(row["failure"] for row in self._rows if row["selector"] == label and row["failure"]):
                reason = reasons.most_common(1)[0][0]
                failed = f"{label} failed in {reasons.total():,} of {count(self.done, 'replication')}."
                notes.append(Note(f"{failed} {reason}", "failures", serious=True))
        return notes

    def _summary(self) -> tuple[str, dict[str, str], Sequence[str]]:
        rows = {}
        for label, own in self.to_frame().groupby("selector", sort=False):
            good = own.dropna(subset="error")
            rows[str(label)] = (
                f"median h {plain(good.h.median())}, median ratio {good.ratio.median():.2f}, "
                f"mean error {plain(good.error.mean())}"
                + (f", coverage {good.covered.mean():.2f}" if "covered" in good else "")
                if len(good)
                else "always failed"
            )
        trial = self.plan.trial
        return f"Study of {trial.model.name}: {count(self.done, 'sample')} of {trial.n:,} rows", rows, self.notes


@dataclass(frozen=True)
class _LeftBehind:
    """Stands for a model that could not be pickled with its study."""

    name: str
    label: str

    def draw(self, *arguments: Any) -> Any:
        raise DataError("This study was pickled without its model. To keep a model, define its functions with def.")

    truth = draw


def _listed(h: Array) -> str:
    return ", ".join(plain(value, 4) for value in h)
