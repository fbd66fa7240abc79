"""The result of every average."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from smoothers.averages.bootstrap import Resampled
from smoothers.averages.estimands import AverageDensity, Estimate, PartiallyLinear
from smoothers.averages.problem import Problem
from smoothers.core.compiled import Array
from smoothers.core.exports import stamped
from smoothers.core.lazy import cached_property
from smoothers.core.notes import Note, as_note
from smoothers.core.results import Bandwidth, normal_critical_value
from smoothers.core.rows import Rows
from smoothers.core.selectors import choose_bandwidth
from smoothers.core.text import Summarised, plain

_NARROWEST, _WIDEST = 1e-12, 1e12  # In standard units. Past these nothing changes, but sums overflow.
_HEAVY_TIES = 0.1  # A value with this share of the rows is no chance tie,
_TIED_ROWS = 4  # if they are more than this many.
_LEAST_FREEDOM = 2  # Student's t has no variance below this.


class Average(Summarised):
    """An estimate with its standard error: floats for the average density, and arrays for slopes and derivatives.

    Attributes:
        bandwidth: The `Bandwidth`.
        order: 2 for the Gaussian kernel, or 4 for a Gaussian-based one with less bias. Where "auto" raised it,
            ``refit(bandwidth)`` keeps it and ``refit(bandwidth.h)`` does not.
        n: The number of rows used, each counted as often as its frequency.
        names: The name of each component, such as "species: Gentoo vs Adelie" for a value of a category.
        terms: The column that each component comes from.
        rows: The rows used, with their weights and clusters. The smoothed columns come first.
    """

    def __init__(self, problem: Problem, bandwidth: Any) -> None:
        self._problem, sample = problem, problem.sample
        chosen = choose_bandwidth(bandwidth, "average", problem, sample.d, sample.smooth)
        self.bandwidth: Bandwidth = replace(chosen, names=sample.names, columns=sample.smooth)
        order = chosen.findings.criterion.profile.estimand.order if isinstance(chosen.findings, Resampled) else 2
        self._estimand = problem.of_order(order if problem.estimand.holds_fixed else 2).estimand
        self.order = self._estimand.order
        self.n, self.names, self.terms = sample.n, self._estimand.labels, self._estimand.terms
        self.rows: Rows = sample.rows
        self._h = np.clip(np.atleast_1d(chosen.h) / sample.scale, _NARROWEST, _WIDEST)

    def computed(self) -> "Average":
        """Make the estimate now, which otherwise waits until it is first read."""
        _ = self._found
        return self

    def refit(self, bandwidth: Any) -> "Average":
        """The same rows with another bandwidth. A new m reuses the pair sums behind the bootstrap."""
        return Average(self._problem, bandwidth)

    @property
    def estimate(self) -> Any:
        """The estimate of each component, in the data's units."""
        return self._shaped(self._found.value)

    @property
    def stderr(self) -> Any:
        """Its standard error, which allows for unequal noise, for sampling weights and for any clusters."""
        return self._shaped(self._found.stderr)

    def critical(self, level: float = 0.95) -> float:
        """How many standard errors an interval reaches to each side: the normal's, or with clusters Student's."""
        normal, clusters = normal_critical_value(level), self._problem.sample.effective_clusters
        if clusters is None:
            return normal
        from scipy.special import stdtrit

        return float(-stdtrit(max(clusters - 1, _LEAST_FREEDOM), (1 - level) / 2))

    def interval(self, level: float = 0.95) -> tuple[Any, Any]:
        """The lower and upper ends of a confidence interval."""
        margin = self.critical(level) * self.stderr
        return self.estimate - margin, self.estimate + margin

    @property
    def covariances(self) -> dict[str, Array]:
        """Of a partially linear model: θᶻ as "linear" (k, k) and θʸ as "response" (k,). The slopes are (θᶻ)⁻¹θʸ.

        Each is a covariance with the linear terms given the smoothed variables, averaged with their density.
        """
        both = self._found.covariances
        return {} if both is None else {"linear": both[:, :-1], "response": both[:, -1]}

    @cached_property
    def notes(self) -> list[Note]:
        """Rows dropped, guards that acted, and assumptions that look doubtful."""
        sample = self._problem.sample
        notes = [*sample.notes, *map(as_note, self.bandwidth.notes), *self._tie_notes()]
        if sample.blocks:
            text = f"Pairs are taken within {len(sample.blocks)} random blocks of rows. Every row is used."
            notes.append(Note(text, "blocks"))
        if sample.clusters is not None and self._found.from_clusters > 1:
            text = (
                "Rows of one cluster lie so close together that their pairs move the estimate by "
                f"{plain(self._found.from_clusters, 2)} standard errors. Try one row for each cluster."
            )
            notes.append(Note(text, "close-clusters", serious=True))
        return notes

    def to_frame(self, level: float = 0.95) -> pd.DataFrame:
        """One row per component: ``term``, ``estimate``, ``stderr``, ``lower`` and ``upper``.

        Its ``attrs`` say which version and bandwidth made it.
        """
        lower, upper = self.interval(level)
        columns = {"term": self.names, "estimate": self.estimate, "stderr": self.stderr, "lower": lower, "upper": upper}
        return stamped(pd.DataFrame(columns), self.bandwidth)

    def _tie_notes(self) -> list[Note]:
        sample, harmless = self._problem.sample, isinstance(self._estimand, PartiallyLinear)
        effect = (
            "Tied rows are compared with each other, which does a slope no harm."
            if harmless
            else "This estimate assumes a continuous variable, so it may be far off."
        )
        return [
            Note(
                f"'{name}' has heavy ties: up to {100 * ties.share:.0f} % of the rows share a value. {effect}",
                "ties",
                serious=not harmless,
            )
            for name, ties, h in zip(sample.names, sample.ties, self._h, strict=True)
            if ties.share * sample.n > _TIED_ROWS and (ties.share > _HEAVY_TIES or ties.gap > h / 2)
        ]

    @cached_property
    def _found(self) -> Estimate:
        return self._estimand.estimate(self._h)

    def _shaped(self, values: Array) -> Any:
        return float(values[0]) if isinstance(self._estimand, AverageDensity) else values

    def _summary(self) -> tuple[str, dict[str, str], Sequence[str]]:
        rows = {"rows": f"{self.n:,}", "bandwidth": self.bandwidth.describe()}
        if self.rows.clusters is not None:
            rows["clusters"] = f"{self.rows.clusters.max() + 1:,}"
        for name, value, stderr in zip(self.names, self._found.value, self._found.stderr, strict=True):
            rows[f"for {name}"] = f"{plain(value, 4)} (standard error {plain(stderr, 2)})"
        return self._estimand.title, rows, self.notes
