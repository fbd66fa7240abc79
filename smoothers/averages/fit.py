"""Density-weighted averages: the public calls and their result."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from smoothers.averages.estimands import (
    AverageDensity,
    AverageDerivative,
    Estimate,
    PartiallyLinear,
    RescaledDerivative,
)
from smoothers.averages.problem import Problem
from smoothers.averages.sample import Sample
from smoothers.core.compiled import Array
from smoothers.core.errors import DataError
from smoothers.core.inputs import as_column, as_columns, check_independent
from smoothers.core.lazy import cached_property
from smoothers.core.results import Bandwidth, normal_critical_value
from smoothers.core.selectors import choose_bandwidth
from smoothers.core.text import Summarised, plain

_MOST_LINEAR_TERMS = 20


def average_density(x: Any, bandwidth: Any = "auto") -> "Average":
    """Estimate E f(X) = ∫f², where f is the density of x.

    Args:
        x: Shape (n,) or (n, d), with d up to 4.
        bandwidth: A number in the data's units, one per column, a selector, or a selector's name.

    >>> round(average_density(np.random.default_rng(0).random(5000)).estimate, 1)
    1.0
    """
    return Average(Problem(AverageDensity(Sample.of(as_columns(x, "x")))), bandwidth).computed()


def average_derivative(x: Any, y: Any, bandwidth: Any = "auto", *, rescaled: bool = False) -> "Average":
    """Estimate E[f(X) ∇m(X)], the gradient of E[y | x] averaged with the density of x as a weight, with shape (d,).

    Args:
        rescaled: Divide the weight out, so that the result compares with a regression's slopes. Default False.

    >>> x = np.random.default_rng(0).standard_normal((200, 2))
    >>> average_derivative(x, x @ [2, -1], rescaled=True).estimate.round(6)
    array([ 2., -1.])
    """
    sample = Sample.of(as_columns(x, "x"), [as_column(y, "y")])
    for name, (gap, _), values in zip(sample.names, sample.ties, sample.x, strict=True):
        if gap > 0.999 * np.ptp(values):
            raise DataError(
                f"Column '{name}' has only 2 distinct values, so it has no derivative. Make it a linear term."
            )
    return Average(Problem((RescaledDerivative if rescaled else AverageDerivative)(sample)), bandwidth).computed()


def partially_linear(y: Any, linear: Any, smooth: Any, bandwidth: Any = "auto") -> "Average":
    """Estimate β in y = linear·β + g(smooth) + noise, where g is any smooth function, with shape (k,).

    Args:
        linear: Shape (n,) or (n, k). They may be dummies.
        smooth: Shape (n,) or (n, d), with d up to 4.

    >>> w, z = np.random.default_rng(0).standard_normal((2, 2000))
    >>> partially_linear(3 * (z + w**2) + np.cos(w), linear=z + w**2, smooth=w).estimate.round(1)
    array([3.])
    """
    terms = as_columns(linear, "z")
    if len(terms) > _MOST_LINEAR_TERMS:
        raise DataError(f"There are {len(terms)} linear terms, and the limit is {_MOST_LINEAR_TERMS}. Drop some.")
    sample = Sample.of(as_columns(smooth, "w"), [*terms, as_column(y, "y")])
    check_independent(np.vstack([sample.others[:-1], sample.x]), [*sample.other_names[:-1], *sample.names], "columns")
    return Average(Problem(PartiallyLinear(sample)), bandwidth).computed()


class Average(Summarised):
    """An estimate with its standard error: floats for the average density, and arrays for slopes and derivatives.

    Attributes:
        bandwidth: The `Bandwidth`. The kernel is Gaussian, or a Gaussian-based one of order 4.
        n: The number of rows used.
        names: The name of each component.
    """

    def __init__(self, problem: Problem, bandwidth: Any) -> None:
        self._problem, self._estimand, sample = problem, problem.estimand, problem.sample
        chosen = choose_bandwidth(bandwidth, "average", problem, sample.d)
        self.bandwidth: Bandwidth = replace(chosen, names=sample.names)
        self.n, self.names = sample.n, self._estimand.labels
        self._h = np.clip(np.atleast_1d(chosen.h) / sample.scale, 1e-12, 1e12)

    def computed(self) -> "Average":
        """Make the estimate now, which otherwise waits until it is first read."""
        _ = self._found
        return self

    def refit(self, bandwidth: Any) -> "Average":
        """The same rows with another bandwidth. A new m reuses the pair sums behind the bootstrap."""
        return Average(self._problem, bandwidth)

    @property
    def estimate(self) -> Any:
        return self._shaped(self._found.value)

    @property
    def stderr(self) -> Any:
        return self._shaped(self._found.stderr)

    def interval(self, level: float = 0.95) -> tuple[Any, Any]:
        """The lower and upper ends of a confidence interval."""
        margin = normal_critical_value(level) * self.stderr
        return self.estimate - margin, self.estimate + margin

    @property
    def covariances(self) -> dict[str, Array]:
        """Of a partially linear model: θᶻ as "linear" (k, k) and θʸ as "response" (k,). The slopes are (θᶻ)⁻¹θʸ.

        Each is a covariance with the linear terms given the smoothed variables, averaged with their density.
        """
        return self._found.covariances

    @cached_property
    def notes(self) -> list[str]:
        """Plain sentences: rows dropped, guards that acted, and assumptions that look doubtful."""
        sample = self._problem.sample
        notes = [*sample.notes, *self.bandwidth.notes]
        harmless = isinstance(self._estimand, PartiallyLinear)
        for name, (gap, share), h in zip(sample.names, sample.ties, self._h, strict=True):
            if (share > 0.1 and share * sample.n > 4) or (gap > h / 2 and share * sample.n > 4):
                effect = (
                    "Tied rows are compared with each other, which does a slope no harm."
                    if harmless
                    else "This estimate assumes a continuous variable, so it may be far off."
                )
                notes.append(f"'{name}' has heavy ties: up to {100 * share:.0f} % of the rows share a value. {effect}")
        if sample.blocks:
            notes.append(f"Pairs are taken within {len(sample.blocks)} random blocks of rows. Every row is used.")
        return notes

    def to_frame(self, level: float = 0.95) -> pd.DataFrame:
        """One row per component: ``term``, ``estimate``, ``stderr``, ``lower`` and ``upper``."""
        lower, upper = self.interval(level)
        return pd.DataFrame(
            {"term": self.names, "estimate": self.estimate, "stderr": self.stderr, "lower": lower, "upper": upper}
        )

    @cached_property
    def _found(self) -> Estimate:
        return self._estimand.estimate(self._h)

    def _shaped(self, values: Array) -> Any:
        return float(values[0]) if isinstance(self._estimand, AverageDensity) else values

    def _summary(self) -> tuple[str, dict[str, str], Sequence[str]]:
        rows = {"rows": f"{self.n:,}", "bandwidth": self.bandwidth.describe()}
        for name, value, stderr in zip(self.names, self._found.value, self._found.stderr, strict=True):
            rows[f"for {name}"] = f"{plain(value, 4)} (standard error {plain(stderr, 2)})"
        return self._estimand.title, rows, self.notes
