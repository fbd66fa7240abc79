"""A study's plan and its results."""

import copy
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from smoothers.core.compiled import Array
from smoothers.core.text import Summarised, count, plain
from smoothers.studies import statistics
from smoothers.studies.published import published
from smoothers.studies.trials import Outcome, Trial
from smoothers.studies.variants import Variant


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
    """The results of `run_study`.

    Attributes:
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
            row = {"replication": self.done, "selector": label, "h": np.nan, "ratio": np.nan, "error": np.nan}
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
        frozen = copy.copy(self)
        frozen._rows, frozen._sums = list(self._rows), dict(self._sums)
        return frozen

    def to_frame(self) -> pd.DataFrame:
        """A row per replication and selector, with ``h``, its ``ratio`` to the optimum, ``error`` and ``failure``.

        With several predictors ``h`` and ``ratio`` are geometric means, and ``h1``, ``ratio1``, … give each axis. A
        failed replication has its reason in ``failure``, and NaN for its numbers.
        """
        frame = pd.DataFrame(self._rows)
        return frame[[*frame.columns.drop("failure"), "failure"]]

    def summary(self) -> pd.DataFrame:
        """A row per selector and quantity: the mean, sd and median, each with its Monte Carlo standard error.

        ``paper_mean``, ``paper_sd`` and ``paper_median`` hold the published figure where the setting has one.
        """
        frame, rows = self.to_frame(), []
        quantities = frame.columns.drop(["replication", "selector", "failure"])
        for label, choice in self.plan.choices.items():
            own, paper = frame[frame.selector == label], published(self.plan.trial, choice)
            for quantity in quantities:
                values = own[quantity].dropna().to_numpy()
                if len(values) or quantity in ("h", "error"):
                    row = {"selector": label, "quantity": quantity, "failed": int((own.failure != "").sum())}
                    figures = {f"paper_{name}": paper.get((quantity, name), np.nan) for name in statistics.NAMES}
                    rows.append(row | statistics.describe(values) | figures)
        return pd.DataFrame(rows)

    def ranking(self, level: float = 0.05) -> pd.DataFrame:
        """Each selector's ``rank``: 1, plus the number with a smaller error by a paired Wilcoxon test at ``level``."""
        errors = self.to_frame().pivot(index="replication", columns="selector", values="error")
        return statistics.ranking(errors[list(self.plan.choices)], level)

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

    @property
    def notes(self) -> list[str]:
        """What the ratios are measured against, and every failure."""
        trial = self.plan.trial
        notes = [f"The reference bandwidth is {_listed(trial.optimum)}: {trial.optimum_words}."]
        notes += [f"At this n, {words} is {_listed(h)}." for words, h in trial.other_optima.items()]
        for label, h in self._references.items():
            if not np.allclose(h, trial.optimum):
                notes.append(f"{label} is measured against the best bandwidth of its own kind, {_listed(h)}.")
        for label in self.plan.choices:
            if reasons := Counter(row["failure"] for row in self._rows if row["selector"] == label and row["failure"]):
                reason = reasons.most_common(1)[0][0]
                notes.append(f"{label} failed in {reasons.total():,} of {count(self.done, 'replication')}. {reason}")
        return notes

    def _summary(self) -> tuple[str, dict[str, str], Sequence[str]]:
        rows = {}
        for label, own in self.to_frame().groupby("selector", sort=False):
            good = own.dropna(subset="error")
            rows[str(label)] = (
                f"median h {plain(good.h.median())}, median ratio {good.ratio.median():.2f}, "
                f"mean error {plain(good.error.mean())}"
                if len(good)
                else "always failed"
            )
        trial = self.plan.trial
        return f"Study of {trial.model.name}: {count(self.done, 'sample')} of {trial.n:,} rows", rows, self.notes


def _listed(h: Array) -> str:
    return ", ".join(plain(value, 4) for value in h)
