"""Local polynomial regression: the public call and its result."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from smoothers.core.basis import Basis, Exponents, along, full_basis
from smoothers.core.cloud import Cloud
from smoothers.core.compiled import Array
from smoothers.core.engine import LocalFit, local_fit
from smoothers.core.errors import DataError, ExtrapolationWarning
from smoothers.core.exports import stamped
from smoothers.core.kernels import get_kernel
from smoothers.core.lazy import cached_property
from smoothers.core.notes import Note, as_note
from smoothers.core.points import as_points, scattered, where_known
from smoothers.core.results import Band, Bandwidth, normal_critical_value
from smoothers.core.scales import constant_error
from smoothers.core.selectors import Selector, choose_bandwidth
from smoothers.core.text import Summarised
from smoothers.regression.bands import MOST_POINTS, allow_for_estimated_noise, simultaneous_critical_value
from smoothers.regression.checks import check_fit
from smoothers.regression.guard import guarded_line
from smoothers.regression.noise import NoiseField
from smoothers.regression.problem import Problem
from smoothers.regression.sample import Sample
from smoothers.regression.support import EVEN_POINTS, Support

Derivative = int | Sequence[int]
_GRID_POINTS = {1: EVEN_POINTS, 2: 50, 3: 14, 4: 7}
_MOST_PAIRS = 4e7
_ABSURD = 1e12  # Standard deviations from the data, at which a point can only be in the wrong units.
_MARGIN, _MARGIN_GAPS = 0.01, 5  # New rows often fall this share of the range, or this many mean gaps, past the last.


def fit_regression(
    x: Any,
    y: Any,
    bandwidth: Any = "auto",
    *,
    kernel: str = "gaussian",
    degree: int = 1,
    widen: bool = True,
    weights: Any = None,
    frequencies: Any = None,
) -> "RegressionFit":
    """Smooth y on one to four predictors by local polynomials.

    Args:
        x: Shape (n,) or (n, d): a list, an array, or a pandas, polars or Arrow object. Dates count in days.
        y: Shape (n,). Rows with a missing value are dropped, and counted in the notes.
        bandwidth: A number in the data's units, one per predictor, a selector, or a selector's name.
        kernel: "gaussian" (h is its sd), "epanechnikov" or "biweight" (h is the half-width).
        degree: 0 to 3.
        widen: Widen the bandwidth in gaps and tails, where too few rows are in reach.
        weights: Sampling weights. Their scale changes nothing, and they do not inflate the sample size.
        frequencies: Each row stands for this many equal rows.

    Raises:
        DataError: The message names the column, the cause and the remedy.

    >>> x = np.linspace(0, 1, 101)
    >>> fit_regression(x, 2 * x + 1, bandwidth=0.1).predict([0.25, 0.5]).round(6)
    array([1.5, 2. ])
    """
    return RegressionFit(
        _problem(Sample.of(x, y, weights=weights, frequencies=frequencies), kernel, degree, widen), bandwidth
    )


def _problem(sample: Sample, kernel: str, degree: int, widen: bool) -> Problem:
    if isinstance(degree, bool) or degree not in (0, 1, 2, 3):
        raise DataError(f"The degree must be 0, 1, 2 or 3, not {degree!r}.")
    return Problem(sample, get_kernel(kernel), int(degree), bool(widen))


class RegressionFit(Summarised):
    """A fitted curve or surface. Points are (k,) for one predictor and (k, d) for more, in the data's units.

    Attributes:
        bandwidth: The `Bandwidth`.
        n: The number of rows used, each counted as often as its frequency.
        rows: Those `Rows`, with the predictors first and y last.
        names: The predictors' names; ``response`` is y's.
    """

    def __init__(self, problem: Problem, bandwidth: Any) -> None:
        sample = self._sample = problem.sample
        self._problem = problem
        if isinstance(bandwidth, str | Selector) and sample.y_scale.lower == sample.y_scale.upper:
            raise constant_error(sample.response)
        chosen = choose_bandwidth(bandwidth, "regression", problem, sample.d, sample.columns)
        floor = _Floor(problem) if problem.widen else None
        self.bandwidth: Bandwidth = replace(chosen, names=sample.names, columns=sample.columns, floor=floor)
        self.rows, self.n, self.names, self.response = sample.rows, sample.rows.n, sample.names, sample.response.name
        self.kernel, self.degree = problem.kernel.name, problem.degree
        self._h = np.minimum(np.maximum(chosen.h / sample.sd, 1e-14), 1e14)

    @cached_property
    def notes(self) -> list[Note]:
        """Plain sentences: rows dropped, guards that acted, and assumptions that look doubtful."""
        checks = check_fit(self._problem, self._smooth, self._h, guarded=self.bandwidth.guarded)
        return [as_note(note) for note in (*self._sample.notes, *self.bandwidth.notes, *checks)]

    def refit(
        self, bandwidth: Any, *, kernel: str | None = None, degree: int | None = None, widen: bool | None = None
    ) -> "RegressionFit":
        """The same rows with another bandwidth, kernel or degree. It reuses their binning, so it is quick."""
        degree, widen = self.degree if degree is None else degree, self._problem.widen if widen is None else widen
        return RegressionFit(_problem(self._sample, kernel or self.kernel, degree, widen), bandwidth)

    def predict(self, points: Any, derivative: Derivative = 0) -> Array:
        """The fit, or a derivative up to its degree, with shape (k,).

        With several predictors, ``derivative`` gives an order for each, such as (1, 0). A single order r gives every
        pure r-th derivative, with shape (k, d): the gradient, for r = 1.
        """
        where, d = self._inward(points), self._sample.d
        self._warn_beyond(where)
        if d > 1 and np.ndim(derivative) == 0 and derivative:
            each = [self._exponents(along(d, axis, derivative)) for axis in range(d)]  # type: ignore[arg-type]
            return np.column_stack([self._predict(where, exponents) for exponents in each])
        return self._predict(where, self._exponents(derivative))

    def _predict(self, where: Array, exponents: Exponents) -> Array:
        return self._outward(where_known(where, lambda known: self._line(known, exponents)), exponents)

    def _line(self, points: Array, exponents: Exponents) -> Array:
        """The line that is drawn, in standard units."""
        if not self.bandwidth.guarded or self._sample.d > 1:
            return self._smooth(points).derivative(exponents)

        def line(x: Array, order: int) -> Array:
            return self._smooth(x[:, None]).derivative((order,)) if order <= self.degree else np.zeros(len(x))

        scale = self._sample.y_scale
        limits = (scale.lower - scale.centre) / scale.sd, (scale.upper - scale.centre) / scale.sd
        return guarded_line(line, points[:, 0], exponents[0], self._support, limits)

    def supported(self, points: Any) -> np.ndarray:
        """Whether there is data at each point. In gaps and beyond the data the line is a bridge, not an estimate."""
        if self._sample.d > 1:
            from smoothers.regression.multivariate.diagnostics import supported

            return supported(self, points)
        return self._support.contains(self._inward(points)[:, 0])

    @cached_property
    def _support(self) -> Support:
        least = float(self._h[0]) / self._problem.kernel.width if self.bandwidth.local is None else 0.0
        return Support(self._sample, self._gaussian_width, least)

    def _gaussian_width(self, x: Array) -> Array:
        return self._widths(x[:, None])[:, 0] / self._problem.kernel.width

    def _warn_beyond(self, where: Array) -> None:
        sample = self._sample
        reach = sample.span * (0.5 + max(_MARGIN, _MARGIN_GAPS / sample.n))
        beyond = np.abs(where - (sample.lower + sample.span / 2)) > reach
        if beyond.any():
            axis = int(beyond.any(axis=0).argmax())
            column, scale = sample.columns[axis], sample.scales[axis]
            warnings.warn(
                f"{beyond.any(axis=1).sum():,} of the points lie beyond the data, where '{column.name}' runs from "
                f"{column.show(scale.lower)} to {column.show(scale.upper)}. The fit there is a guess.",
                ExtrapolationWarning,
                stacklevel=3,
            )

    def stderr(
        self, points: Any, derivative: Derivative = 0, *, noise: Callable[[Array], Array] | None = None
    ) -> Array:
        """The standard error of `predict`, from the fit's own weights, with shape (k,).

        ``noise`` maps points (m, d) to the variance of y there. By default it is a smooth of the squared residuals.
        """
        where, exponents = self._inward(points), self._exponents(derivative)
        self._warn_beyond(where)

        def variance(known: Array) -> Array:
            if noise is None:
                return self._with_variance(known, self.degree, exponents)[1]
            given = noise(self._sample.outward(self._cloud.points)) / self._sample.y_scale.sd**2
            return self._smooth(known, derivative=exponents, noise=self._cloud.square * given).variance

        return np.sqrt(where_known(where, variance)) * self._unit(exponents)

    def band(self, points: Any, level: float = 0.95, simultaneous: bool = False, *, derivative: Derivative = 0) -> Band:
        """A confidence band for the true function, or for one of its derivatives.

        It is centred on a fit of higher degree at the same bandwidth, which removes the leading bias, and its variance
        allows for unequal noise. A simultaneous band holds at all the points at once.
        """
        critical = normal_critical_value(level)
        where, exponents = self._inward(points), self._exponents(derivative)
        self._warn_beyond(where)
        known = ~np.isnan(where).any(axis=1)
        where = where[known]
        degree = self.degree + 2 - (self.degree - sum(exponents)) % 2
        fit, variance = self._with_variance(where, degree, exponents)
        if simultaneous and len(where):
            some = self._smooth(where[:: -(-len(where) // MOST_POINTS)], degree, derivative=exponents)
            noise = self._cloud.square if self._node_noise is None else self._node_noise
            critical = max(critical, simultaneous_critical_value(some, self._cloud, noise, level))
        critical = allow_for_estimated_noise(critical, self._noise.freedom)
        centre, stderr = self._outward(fit.estimate, exponents), np.sqrt(variance) * self._unit(exponents)
        centre, stderr = scattered(centre, known), scattered(stderr, known)
        return Band(centre - critical * stderr, centre + critical * stderr, centre, stderr, critical)

    def grid(self, points: int | None = None) -> Array:
        """Points over the data's range: (k,) for one predictor, else a lattice of shape (k, d). Dates are in days.

        A given number of ``points`` are evenly spaced. By default one predictor gets as many as resolve the line,
        and most of them where the rows are.
        """
        if points is None and self._sample.d == 1 and (resolved := self._support.grid()) is not None:
            scale = self._sample.scales[0]
            return np.r_[scale.lower, self._sample.outward(resolved[1:-1]), scale.upper]
        axes = [np.linspace(s.lower, s.upper, points or _GRID_POINTS[self._sample.d]) for s in self._sample.scales]
        return axes[0] if len(axes) == 1 else np.stack(np.meshgrid(*axes, indexing="ij"), -1).reshape(-1, len(axes))

    def to_frame(self, points: Any = None, level: float = 0.95) -> pd.DataFrame:
        """The predictors, then ``fit``, ``lower`` and ``upper``, at ``points`` or on `grid`.

        The bandwidths of `vs` and `local-mse` follow, as ``h1``, ``h2``, … The frame's ``attrs`` give the
        version of Smoothers and the bandwidth.
        """
        columns = self._sample.columns
        if points is None:
            grid = self.grid().reshape(-1, len(columns))
            where = grid if len(columns) > 1 else columns[0].snapped(grid[:, 0])[:, None]
        else:
            where = as_points(points, columns)
        on_axes = [replace(c, values=v) for c, v in zip(columns, where.T, strict=True)]
        band = self.band(on_axes, level)
        results = {
            "fit": self._predict(self._sample.inward(where), self._exponents(0)),
            "lower": band.lower,
            "upper": band.upper,
        }
        if self._sample.response.kind == "duration":
            results = {name: self._sample.response.restore(values) for name, values in results.items()}
        if self.bandwidth.local is not None and not self.bandwidth.guarded:
            results |= {f"h{axis + 1}": h for axis, h in enumerate(self.bandwidth.at(on_axes).T)}
        frame: dict[str, np.ndarray] = {}
        for column, values in zip(self._sample.columns, where.T, strict=True):
            name = column.name
            while name in frame or name in results:
                name += "_"
            frame[name] = column.restore(values)
        return stamped(pd.DataFrame(frame | results), self.bandwidth)

    def _summary(self) -> tuple[str, dict[str, str], Sequence[str]]:
        shape = ("constant", "linear", "quadratic", "cubic")[self.degree]
        rows = {"rows": f"{self.n:,}", "kernel": self.kernel, "bandwidth": self.bandwidth.describe()}
        if self._sample.response.kind == "duration":
            rows["fit"] = "in days"
        return f"Local {shape} fit of {self.response} on {', '.join(self.names)}", rows, self.notes

    @cached_property
    def _cloud(self) -> Cloud:
        return self._problem.cloud(self._h * self.bandwidth.narrowest)

    @cached_property
    def _noise(self) -> NoiseField:
        return NoiseField(self._problem, self._cloud, self._h)

    @cached_property
    def _node_noise(self) -> Array | None:
        """Each node's summed variance; None where that would cost too much, and σ² at the point stands in."""
        if self._sample.d > 1 and len(self._cloud) * len(self._noise) > _MOST_PAIRS:
            return None
        return self._cloud.square * self._noise(self._cloud.points)

    def _with_variance(self, points: Array, degree: int, derivative: Exponents) -> tuple[LocalFit, Array]:
        noise = self._node_noise
        fit = self._smooth(points, degree, derivative=derivative, noise=self._cloud.square if noise is None else noise)
        return fit, fit.variance * (self._noise(points) if noise is None else 1)

    def _widths(self, points: Array, basis: Basis | None = None) -> Array:
        """The bandwidths in use at points, in standard units."""
        sample, local = self._sample, self.bandwidth.local
        h = self._h if local is None else np.clip(local(sample.outward(points)) / sample.sd, 1e-14, 1e14)
        return self._problem.widened(points, h, basis)

    def _smooth(self, points: Array, degree: int | None = None, **options: Any) -> LocalFit:
        basis = full_basis(self._sample.d, self.degree if degree is None else degree)
        return local_fit(self._cloud, points, self._widths(points, basis), self._problem.kernel, basis, **options)

    def _inward(self, points: Any) -> Array:
        where = self._sample.inward(as_points(points, self._sample.columns))
        if (np.abs(where) > _ABSURD).any():
            raise DataError("Some of the points lie absurdly far from the data. Check their units.")
        return where

    def _exponents(self, derivative: Derivative) -> Exponents:
        d = self._sample.d
        orders = tuple(np.atleast_1d(derivative).tolist())
        exponents = (0,) * d if orders == (0,) else orders
        if len(exponents) != d or not all(isinstance(order, int) and order >= 0 for order in exponents):
            raise DataError(f"The derivative must be a whole number per predictor, such as {along(d, 0, 1)}.")
        if sum(exponents) > self.degree:
            raise DataError(
                f"A derivative of order {sum(exponents)} needs a fit of at least that degree. Raise degree."
            )
        return exponents

    def _unit(self, exponents: Exponents) -> float:
        unit = self._sample.y_scale.sd
        for scale, exponent in zip(self._sample.scales, exponents, strict=True):
            for _ in range(exponent):
                unit /= scale.sd
        return unit

    def _outward(self, values: Array, exponents: Exponents) -> Array:
        return values * self._unit(exponents) + (0 if any(exponents) else self._sample.y_scale.centre)


class _Floor:
    """Widening, in the data's units."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem

    def __call__(self, points: Array, h: Array) -> Array:
        sample = self._problem.sample
        return np.maximum(h, self._problem.widened(sample.inward(points), h / sample.sd) * sample.sd)
