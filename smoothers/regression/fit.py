"""Local polynomial regression: the public call and its result."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from smoothers.core.basis import along
from smoothers.core.compiled import Array
from smoothers.core.errors import DataError
from smoothers.core.exports import stamped
from smoothers.core.kernels import get_kernel
from smoothers.core.lazy import cached_property
from smoothers.core.notes import Note, as_note
from smoothers.core.points import scattered, where_known
from smoothers.core.results import Band, Bandwidth
from smoothers.core.selectors import resolve
from smoothers.core.text import Summarised, plain
from smoothers.regression.axes import Axes, Derivative
from smoothers.regression.bands import confidence_band, standard_error
from smoothers.regression.checks import check_fit
from smoothers.regression.options.choice import choose
from smoothers.regression.options.prepared import Prepared
from smoothers.regression.options.request import Request
from smoothers.regression.prediction import PredictionBand, Predictor
from smoothers.regression.smoother import Floor, Smoother
from smoothers.regression.uncertainty import Dependent, Given, Independent, Uncertainty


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
    errors: str = "independent",
    clusters: Any = None,
    robust: bool = False,
    outcome: str = "continuous",
    period: Any = None,
) -> "RegressionFit":
    """Smooth y on one to four predictors by local polynomials.

    The defaults assume independent noise without wild values. Where the rows say otherwise, one of the fit's ``notes``
    names the option that helps: ``fit.refit("auto", **note.remedy)``.

    Args:
        x: Shape (n,) or (n, d): a list, an array, or a pandas, polars or Arrow object. Dates count in days.
        y: Shape (n,). Rows with a missing value are dropped, and counted in the notes.
        bandwidth: A number in the data's units, one per predictor, a selector, or a selector's name.
        kernel: "gaussian" (h is its sd), "epanechnikov" or "biweight" (h is the half-width).
        degree: 0 to 3.
        widen: Widen the bandwidth in gaps and tails, where too few rows are in reach.
        weights: Sampling weights. Their scale changes nothing, and they do not inflate the sample size.
        frequencies: Each row stands for this many equal rows.
        errors: "serial" for a time series, whose noise carries over from one x to the next. The line is then a trend.
        clusters: A label per row, where rows with the same label share their noise: a subject, a school, a site.
            A predictor's name makes each of its values a cluster.
        robust: Set wild values of y aside. The line then follows the typical y, and not the mean.
        outcome: "binary" for two values, whose share stays in [0, 1]; or "count", whose mean stays above 0. A y of
            two words is binary by itself.
        period: The length after which x repeats, such as 24, 360 or a Timedelta; with several predictors, one for
            each, or None. A time of day has 24 unless this is False.

    Raises:
        DataError: The message names the column, the cause and the remedy.

    >>> x = np.linspace(0, 1, 101)
    >>> fit_regression(x, 2 * x + 1, bandwidth=0.1).predict([0.25, 0.5]).round(6)
    array([1.5, 2. ])
    """
    request = Request.of(
        x, y, weights=weights, frequencies=frequencies, errors=errors, clusters=clusters, robust=robust,
        outcome=outcome, period=period,
    )  # fmt: skip
    return RegressionFit(Prepared(request), bandwidth, kernel, degree, widen)


class RegressionFit(Summarised):
    """A fitted curve or surface. Points are (k,) for one predictor and (k, d) for more, in the data's units.

    Attributes:
        bandwidth: The `Bandwidth`.
        n: The number of rows used, each counted as often as its frequency.
        rows: Those `Rows`, with the predictors first (folded into their period) and y last.
        names: The predictors' names; ``response`` is y's.
        errors: As it was asked for; so are ``robust`` and ``outcome``.
        period: None, or in the predictor's units; with several predictors, one of those for each.
        counted: Of a binary outcome, the value whose share the fit is, as text. Otherwise None.
    """

    def __init__(self, prepared: Prepared, bandwidth: Any, kernel: str, degree: int, widen: bool) -> None:
        if isinstance(degree, bool) or degree not in (0, 1, 2, 3):
            raise DataError(f"The degree must be 0, 1, 2 or 3, not {degree!r}.")
        self._prepared, self._sample = prepared, prepared.sample
        self._problem = prepared.problem(get_kernel(kernel), int(degree), bool(widen))
        self._axes = Axes(prepared.sample, prepared.circle)
        sample, request, periods = prepared.sample, prepared.request, prepared.request.periods
        self._smoother = Smoother(self._problem, choose(prepared, self._problem, bandwidth), prepared.link)
        floor = Floor(self._smoother) if widen else None
        chosen = self._smoother.bandwidth
        asked = selector.name if (selector := resolve(bandwidth, "regression", sample.d)) else chosen.asked
        self.bandwidth: Bandwidth = replace(
            chosen, names=sample.names, columns=sample.columns, floor=floor, asked=asked
        )
        self.rows, self.n, self.names, self.response = sample.rows, sample.rows.n, sample.names, sample.response.name
        self.kernel, self.degree = self._problem.kernel.name, self._problem.degree
        self.errors, self.robust, self.outcome = request.errors, bool(request.robust), request.outcome
        self.period = None if not any(periods) else periods[0] if sample.d == 1 else periods
        self.counted = prepared.counted

    @cached_property
    def notes(self) -> list[Note]:
        """Plain sentences: rows dropped, guards that acted, and assumptions that look doubtful."""
        checks = check_fit(self._prepared, self._smoother)
        return [as_note(note) for note in (*self._sample.notes, *self._prepared.notes, *self.bandwidth.notes, *checks)]

    @property
    def observed(self) -> Array:
        """The y of each of `rows`, as numbers. A binary outcome is 1 where it is `counted`, and otherwise 0."""
        return self._sample.response.values

    @property
    def set_aside(self) -> np.ndarray:
        """For each of `rows`, whether a robust fit ignored it. That does not depend on the bandwidth."""
        return self._prepared.set_aside

    def refit(
        self,
        bandwidth: Any,
        *,
        kernel: str | None = None,
        degree: int | None = None,
        widen: bool | None = None,
        weights: Any = None,
        frequencies: Any = None,
        errors: str | None = None,
        clusters: Any = None,
        robust: bool | None = None,
        outcome: str | None = None,
        period: Any = None,
    ) -> "RegressionFit":
        """The same data with another bandwidth, or other options of `fit_regression`. Those left out stay as they are.

        A new bandwidth, kernel or degree reuses all the work on the rows, so it is quick. False removes weights,
        frequencies, clusters or a period.
        """
        prepared = self._prepared
        request = prepared.request.changed(
            weights=weights, frequencies=frequencies, errors=errors, clusters=clusters, robust=robust, outcome=outcome,
            period=period,
        )  # fmt: skip
        degree, widen = self.degree if degree is None else degree, self._problem.widen if widen is None else widen
        prepared = prepared if request.same(prepared.request) else Prepared(request)
        return RegressionFit(prepared, bandwidth, kernel or self.kernel, degree, widen)

    def predict(self, points: Any, derivative: Derivative = 0) -> Array:
        """The fit, or a derivative up to its degree, with shape (k,).

        With several predictors, ``derivative`` gives an order for each, such as (1, 0). A single order r gives every
        pure r-th derivative, with shape (k, d): the gradient, for r = 1.
        """
        where, d = self._axes.inward(points, warn=True), self._sample.d

        def line(orders: Any) -> Array:
            exponents = self._axes.exponents(orders, self.degree)
            return where_known(where, lambda known: self._smoother.line(known, exponents))

        if d > 1 and np.ndim(derivative) == 0 and derivative:
            return np.column_stack([line(along(d, axis, derivative)) for axis in range(d)])  # type: ignore[arg-type]
        return line(derivative)

    def supported(self, points: Any) -> np.ndarray:
        """Whether there is data at each point. In gaps and beyond the data the line is a bridge, not an estimate."""
        if self._sample.d > 1:
            from smoothers.regression.multivariate.diagnostics import supported

            return supported(self, self._axes.columns(self._axes.wrap(points)))
        return self._smoother.supported(self._axes.inward(points))

    def wrap(self, points: Any) -> Array:
        """Points as numbers, folded into the one period that `grid` covers: (k,) for one predictor, else (k, d)."""
        folded = self._axes.wrap(points)
        return folded[:, 0] if self._sample.d == 1 else folded

    def stderr(
        self, points: Any, derivative: Derivative = 0, *, noise: Callable[[Array], Array] | None = None
    ) -> Array:
        """The standard error of `predict`, from the fit's own weights, with shape (k,).

        ``noise`` maps points (m, d) to the variance of independent y there. By default the residuals give the noise.
        """
        where, exponents = self._axes.inward(points, warn=True), self._axes.exponents(derivative, self.degree)
        smoother, model = self._smoother, self._uncertainty if noise is None else Given(self._smoother, noise)
        return where_known(
            where, lambda known: standard_error(smoother, model, model.estimate(smoother, known, None, exponents))
        )

    def band(self, points: Any, level: float = 0.95, simultaneous: bool = False, *, derivative: Derivative = 0) -> Band:
        """A confidence band for the true function, or for one of its derivatives. For new rows, see `prediction_band`.

        It is centred on a fit of higher degree at the same bandwidth, which removes the leading bias, and its variance
        allows for unequal noise. It always holds the line, and never strays far beyond the range of y. A simultaneous
        band holds at all the points at once.
        """
        return self._band(self._axes.inward(points, warn=True), level, simultaneous, derivative)[0]

    def _band(self, where: Array, level: float, simultaneous: bool, derivative: Derivative) -> tuple[Band, Array]:
        known, exponents = ~np.isnan(where.sum(axis=1)), self._axes.exponents(derivative, self.degree)
        band, line = confidence_band(self._smoother, self._uncertainty, where[known], exponents, level, simultaneous)
        lower, upper, centre, stderr = (scattered(v, known) for v in (band.lower, band.upper, band.centre, band.stderr))
        return Band(lower, upper, centre, stderr, band.critical), scattered(line, known)

    def prediction_band(self, points: Any, level: float = 0.95) -> PredictionBand:
        """Where the y of a new row will fall, with this chance. It is far wider than `band`, which is for their mean.

        It follows noise that is skewed, or that changes in size along x. With clusters it is for a new cluster.

        >>> x = np.linspace(0, 1, 2000)
        >>> band = fit_regression(x, np.random.default_rng(0).random(2000)).prediction_band([0.5], level=0.8)
        >>> band.lower.round(1), band.upper.round(1)
        (array([0.1]), array([0.9]))
        """
        where = self._axes.inward(points, warn=True)
        known = ~np.isnan(where.sum(axis=1))
        band = self._predictor.band(where[known], level)
        return PredictionBand(*(scattered(values, known) for values in (band.lower, band.upper, band.centre)))

    def grid(self, points: int | None = None) -> Array:
        """Points over the data's range or period: (k,) for one predictor, else a lattice (k, d). Dates are in days.

        A given number of ``points`` are evenly spaced. By default one predictor gets as many as resolve the line,
        and most of them where the rows are.
        """
        if points is None and self._sample.d == 1 and (resolved := self._smoother.grid()) is not None:
            lower, upper = self._axes.ends[0]
            return np.r_[lower, self._sample.outward(resolved), upper]
        return self._axes.lattice(points)

    def to_frame(self, points: Any = None, level: float = 0.95) -> pd.DataFrame:
        """The predictors, then ``fit``, ``lower`` and ``upper``, at ``points`` or on `grid`.

        The bandwidths of `vs` and `local-mse` follow, as ``h1``, ``h2``, … The frame's ``attrs`` give the
        version of Smoothers and the bandwidth.
        """
        columns, response = self._sample.columns, self._sample.response
        if points is None:
            grid = self.grid().reshape(-1, len(columns))
            where = grid if len(columns) > 1 else columns[0].snapped(grid[:, 0])[:, None]
        else:
            where = self._axes.read(points)
        on_axes = self._axes.columns(where)
        band, line = self._band(self._axes.inward(on_axes, warn=True), level, False, 0)
        results = {"fit": line, "lower": band.lower, "upper": band.upper}
        if response.kind == "duration":
            results = {name: response.restore(values) for name, values in results.items()}
        if self.bandwidth.local is not None and not self.bandwidth.guarded:
            results |= {f"h{axis + 1}": h for axis, h in enumerate(self.bandwidth.at(on_axes).T)}
        return stamped(self._axes.frame(where, results), self.bandwidth)

    def _summary(self) -> tuple[str, dict[str, str], Sequence[str]]:
        shape = ("constant", "linear", "quadratic", "cubic")[self.degree]
        rows = {"rows": f"{self.n:,}", "kernel": self.kernel, "bandwidth": self.bandwidth.describe()}
        if self._sample.response.kind == "duration":
            rows["fit"] = "in days"
        if self.errors != "independent":
            rows["errors"] = self.errors
        if self.rows.clusters is not None:
            rows["clusters"] = f"{self.rows.clusters.max() + 1:,}"
        if self.outcome != "continuous":
            rows["outcome"] = self.outcome
        if self.period is not None:
            rows["period"] = ", ".join(plain(p, 6) if p else "none" for p in self._prepared.request.periods)
        return f"Local {shape} fit of {self.response} on {', '.join(self.names)}", rows, self.notes

    @cached_property
    def _uncertainty(self) -> Uncertainty:
        prepared = self._prepared
        if prepared.dependence is None:
            return Independent(self._smoother)
        return Dependent(prepared.dependence, prepared.unit)

    @cached_property
    def _predictor(self) -> Predictor:
        return Predictor(self._prepared, self._smoother, self._uncertainty)
