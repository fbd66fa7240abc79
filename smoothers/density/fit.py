"""`fit_density` and its result."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from smoothers.core.columns import as_column
from smoothers.core.compiled import Array
from smoothers.core.errors import DataError
from smoothers.core.exports import stamped
from smoothers.core.kernels import Kernel, get_kernel
from smoothers.core.notes import Note
from smoothers.core.points import as_points, scattered, where_known
from smoothers.core.results import Band, Bandwidth, normal_critical_value
from smoothers.core.rows import Rows, check_rows
from smoothers.core.selectors import choose_bandwidth
from smoothers.core.text import Summarised, plain
from smoothers.density import axis
from smoothers.density.bins import NO_BOUNDS
from smoothers.density.estimate import ESTIMATORS, Estimate, estimate
from smoothers.density.problem import Problem
from smoothers.density.sample import Sample, prepare
from smoothers.density.stretch import stretch_of

_NARROWEST, _WIDEST = 1e-12, 1e100  # In units of λ. Past these a bandwidth is lost in rounding, or overflows.
_VISIBLE_DIP = 0.001  # A smaller area below zero is not worth a note.
_FOOT = 3.5  # In Gaussian bandwidths: where the curve has fallen to a five-hundredth of a lone row's peak.
_SAME: Any = object()  # Stands for "as it is" where None has a meaning of its own.


def fit_density(
    x: Any,
    bandwidth: Any = "auto",
    bounds: Any = "auto",
    *,
    kernel: str = "gaussian",
    estimator: str = "local-linear",
    clip: bool = True,
    weights: Any = None,
    frequencies: Any = None,
    period: Any = None,
) -> "DensityFit":
    """Estimate the density of one column, right up to the bounds of its support.

    Args:
        x: Numbers, dates, durations or times of day, with shape (n,). Missing values are dropped, with a note.
        bandwidth: A number in the data's units (days, for dates), a selector, or one of "auto", "cheng", "sj",
            "silverman", "lscv" and "adaptive". A number is one width everywhere. "adaptive", which "auto" takes for a
            skewed column, widens it along the tail. "auto" also smooths over heaps of rounded values.
        bounds: "auto" looks for data piled against 0, 1 or 100, and for sharp edges. Otherwise ``(lower, upper)``,
            with None for an open side, or None for no bounds.
        kernel: "gaussian", "epanechnikov" or "biweight".
        estimator: "local-linear"; "classical", which ignores the bounds; or "reflected", which folds that back.
        clip: Raise negative values to zero and rescale to mass 1. False gives the raw fit.
        weights: A sampling weight for each row. Their scale changes nothing, and uneven ones widen the band.
        frequencies: How many equal rows each row stands for.
        period: The length after which x comes round again, such as 360 or a ``Timedelta``. The two ends then meet.
            Times of day get 24 hours by themselves, unless this is False or bounds are given.

    Example:
        >>> import numpy as np, smoothers as sm
        >>> fit = sm.fit_density(np.random.default_rng(0).exponential(size=5000))
        >>> fit.bounds, fit.bandwidth.method
        ((0.0, None), 'cheng')
        >>> fit.pdf([-1, 0.1, 1]).round(1)
        array([0. , 0.9, 0.4])
    """
    rows = check_rows([as_column(x, "x")], minimum=2, weights=weights, frequencies=frequencies)
    sample = prepare(rows, bounds, period)
    return _fit(sample, bandwidth, get_kernel(kernel), estimator, clip)


def _fit(sample: Sample, bandwidth: Any, kernel: Kernel, estimator: str, clip: bool) -> "DensityFit":
    if not isinstance(estimator, str) or estimator not in ESTIMATORS:
        raise DataError(f"There is no estimator {estimator!r}. Choose one of {', '.join(ESTIMATORS)}.")
    if not isinstance(clip, bool | np.bool_):
        raise DataError(f"clip must be True or False, not {clip!r}.")
    column = sample.column
    chosen = choose_bandwidth(bandwidth, "density", Problem(sample, kernel), 1, [column])
    if not chosen.columns or chosen.columns[0] is not column:
        chosen = replace(chosen, names=[column.name], columns=[column])
    h, stretch = float(chosen.h) / sample.unit, stretch_of(chosen)
    if not _NARROWEST < h < _WIDEST:
        raise DataError(
            f"The bandwidth {plain(chosen.h)} is out of all proportion to '{column.name}', whose spread is "
            f"{plain(sample.unit)}. Give it in the column's units."
        )
    if chosen.local is not None and (stretch is None or sample.cycle is not None):
        raise DataError("This bandwidth varies from place to place in a way that this density cannot use. Try 'auto'.")
    fitted = estimate(sample, h, kernel, estimator, bool(clip), stretch, _spike_limits(sample, chosen))
    notes = [*sample.notes, *chosen.notes, *_remarks(sample, fitted, bool(clip))]
    return DensityFit(chosen, kernel, estimator, bool(clip), notes, sample, fitted)


def _spike_limits(sample: Sample, bandwidth: Bandwidth) -> Array:
    """Only "auto" has any: every other bandwidth applies to the spikes as it does to the rest."""
    limited = bandwidth.asked == "auto" and len(sample.spikes)
    return axis.spike_limits(sample) if limited else np.full(len(sample.spikes), np.inf)


def _remarks(sample: Sample, fitted: Estimate, clip: bool) -> list[Note]:
    notes = []
    if sample.robust and sample.column.kind == "number" and axis.is_squeezed(sample):
        text = f"Half of the values lie below {plain(sample.origin)}, in a sliver of the range. Try a log scale."
        notes.append(Note(text, "log-scale"))
    if fitted.spread:
        step = plain(sample.rounding.step * sample.unit)
        text = f"The values are rounded to steps of {step}, so each was spread over the interval that it stands for."
        notes.append(Note(text, "rounded"))
    if fitted.negative > _VISIBLE_DIP:
        dips = f"The raw fit dips below zero near a bound, by an area of {fitted.negative:.2g}."
        notes.append(
            Note(f"{dips} It was clipped and rescaled to mass 1.", "clipped")
            if clip
            else Note(f"{dips} clip=True removes that.", "negative", serious=True, remedy={"clip": True})
        )
    return notes


@dataclass(frozen=True, eq=False, repr=False)
class DensityFit(Summarised):
    """An estimated density. It never changes, so threads may share it.

    Points are of the column's own kind, with shape (k,), and a missing point gives a missing result. For dates and
    durations densities are per day, and for times of day per hour.

    Attributes:
        bandwidth: h in the data's units, and how it was chosen.
        notes: Rows dropped, bounds found and guards that acted, each a `Note`.
    """

    bandwidth: Bandwidth
    kernel: Kernel
    estimator: str
    clip: bool
    notes: Sequence[str]
    sample: Sample
    _estimate: Estimate

    @property
    def n(self) -> int:
        """The number of rows used, each counted as often as its frequency."""
        return self.sample.n

    @property
    def rows(self) -> Rows:
        """The rows used, with their weights."""
        return self.sample.rows

    @property
    def period(self) -> float | None:
        """The length of a cycle in the data's units (days, for dates), or None if the ends do not meet."""
        return None if self.sample.cycle is None else self.sample.cycle.length

    @property
    def bounds(self) -> tuple[Any, Any]:
        """The lower and the upper bound, as numbers or dates, with None for an open side."""
        lower, upper = (None if bound is None else self._restored(bound) for bound in self.sample.bounds)
        return lower, upper

    @property
    def window(self) -> tuple[Any, Any]:
        """The range that a plot should open on: all the data, less far outliers and the far part of a heavy tail."""
        start, stop = self.sample.original(np.array(self._padded(axis.bulk(self.sample)))).tolist()
        return self._restored(start), self._restored(stop)

    def pdf(self, points: Any) -> Array:
        """The density at each point. Only the classical estimator has any beyond the bounds."""
        return where_known(self._standard(points), self._estimate.pdf) / self.sample.unit

    def cdf(self, points: Any) -> Array:
        """The integral of `pdf` up to each point; with a period, from the start of that point's cycle."""
        values = where_known(self._standard(points), self._estimate.cdf)
        return np.clip(values, 0, 1) if self.clip else values

    def quantile(self, shares: Any) -> Any:
        """The values below which these shares of the density lie: the inverse of `cdf`, in the column's own kind.

        Example:
            >>> import numpy as np, smoothers as sm
            >>> sm.fit_density(np.random.default_rng(0).exponential(size=5000)).quantile([0.5, 0.9]).round(1)
            array([0.7, 2.3])
        """
        given = as_column(shares if np.ndim(shares) else [shares], "shares")
        if given.kind != "number" or ((given.values < 0) | (given.values > 1)).any():
            raise DataError("The shares must be numbers from 0 to 1, such as 0.5 for the median.")
        proper = self._estimate if self.clip else self.refit(clip=True)._estimate
        return self.sample.column.restore(self.sample.original(where_known(given.values, proper.quantiles)))

    def draw(self, size: int, seed: Any = None) -> Any:
        """``size`` new values from the estimate, within its bounds. They are not rounded, even if the data was.

        Args:
            seed: A whole number or a numpy generator, to draw the same values again.
        """
        if not isinstance(size, Integral) or isinstance(size, bool) or size < 0:
            raise DataError(f"The number of values to draw must be a whole number, not {size!r}.")
        try:
            generator = np.random.default_rng(seed)
        except (TypeError, ValueError) as error:
            raise DataError(f"The seed must be a whole number from 0, or a numpy generator, not {seed!r}.") from error
        return self.quantile(generator.random(int(size)))

    def band(self, points: Any, level: float = 0.95) -> Band:
        """A pointwise confidence band for the true density.

        It is centred on the local quadratic fit at the same bandwidth, which removes the leading bias. It is cut off
        at zero, and stretched where needed to hold the estimate.
        """
        z = self._standard(points)
        critical, known = normal_critical_value(level), ~np.isnan(z)
        z = z[known]
        (centre, stderr), value = self._estimate.corrected(z), self._estimate.pdf(z)
        lower = np.minimum(np.maximum(centre - critical * stderr, 0), value)
        upper = np.maximum(np.maximum(centre + critical * stderr, 0), value)
        lower, upper, centre, stderr = (scattered(v / self.sample.unit, known) for v in (lower, upper, centre, stderr))
        return Band(lower, upper, centre, stderr, critical)

    def grid(self, points: int = 401) -> np.ndarray:
        """Increasing abscissae that span the data: evenly where that resolves the curve, else mostly in `window`."""
        return self.sample.column.restore(self._grid(points))

    def to_frame(self, points: Any = None, *, level: float = 0.95) -> pd.DataFrame:
        """The points (by default, `grid`), with columns ``density``, ``lower``, ``upper`` and ``cdf``.

        Its ``attrs`` say which version and bandwidth made it.
        """
        column = self.sample.column
        x = self._grid(401) if points is None else as_points(points, [column])[:, 0]
        where = replace(column, values=x, index=None)
        band = self.band(where, level)
        values = {"density": self.pdf(where), "lower": band.lower, "upper": band.upper, "cdf": self.cdf(where)}
        name = f"{column.name} (x)" if column.name in values else column.name
        return stamped(pd.DataFrame({name: column.restore(x), **values}), self.bandwidth)

    def refit(
        self,
        bandwidth: Any = None,
        *,
        estimator: str | None = None,
        kernel: str | None = None,
        clip: bool | None = None,
        bounds: Any = _SAME,
        period: Any = _SAME,
    ) -> "DensityFit":
        """The same rows with other settings. Only new ``bounds`` or a new ``period`` need another pass over them.

        Whatever is left out stays as it is. If only the kernel changes, h is converted so that it smooths as much.
        To widen or narrow an adaptive bandwidth as a whole, pass ``fit.bandwidth.scaled(factor)``.

        Example:
            >>> import numpy as np, smoothers as sm
            >>> fit = sm.fit_density(np.random.default_rng(0).exponential(size=5000))
            >>> fit.refit(estimator="classical").pdf([0]).round(1)
            array([0.4])
        """
        shape = self.kernel if kernel is None else get_kernel(kernel)
        if bandwidth is None:
            bandwidth = self.bandwidth
            if shape != self.kernel:
                factor, shaped = shape.width / self.kernel.width, bandwidth.local or len(self.sample.spikes)
                bandwidth = bandwidth.scaled(factor) if shaped else bandwidth.h * factor
        estimator, clip = self.estimator if estimator is None else estimator, self.clip if clip is None else clip
        sample = self.sample
        if bounds is not _SAME or period is not _SAME:
            given_bounds, given_period = sample.given
            sample = prepare(
                self.rows, given_bounds if bounds is _SAME else bounds, given_period if period is _SAME else period
            )
        return _fit(sample, bandwidth, shape, estimator, clip)

    def _grid(self, points: int) -> Array:
        if not isinstance(points, Integral) or points < 2:
            raise DataError(f"The grid needs a whole number of at least 2 points, not {points!r}.")
        sample = self.sample
        whole, window = self._padded(axis.extent(sample)), self._padded(axis.bulk(sample))
        whole = min(whole[0], window[0]), max(whole[1], window[1])
        narrowest = float(self._gaussian_h(sample.body.x).min() if self.bandwidth.local else self._gaussian_h(0.0))
        narrowest = min([narrowest, *_spike_limits(sample, self.bandwidth).tolist()])
        z = axis.abscissae(self._estimate, whole, window, narrowest, int(points))
        return sample.column.snapped(sample.original(z))

    def _gaussian_h(self, z: Any) -> Any:
        """The Gaussian bandwidth at some points, all in standard units."""
        sample, local = self.sample, self.bandwidth.local
        return (self.bandwidth.h if local is None else local(sample.original(z))) / sample.unit / self.kernel.width

    def _padded(self, span: tuple[float, float]) -> tuple[float, float]:
        sample = self.sample
        support = NO_BOUNDS if self.estimator == "classical" and sample.cycle is None else sample.support
        feet = _FOOT * self._gaussian_h(np.array(span))
        if self.bandwidth.local:  # The tail is long and low already, and its own foot would flatten the plot.
            feet = np.minimum(feet, _FOOT * self._gaussian_h(np.zeros(1)))
        return axis.padded(span, feet + sample.rounding.step / 2, support)

    def _standard(self, points: Any) -> Array:
        return self.sample.standard(as_points(points, [self.sample.column])[:, 0])

    def _restored(self, value: float) -> Any:
        column = self.sample.column
        return value if column.kind == "number" else column.restore(np.array([value]))[0]

    def _summary(self) -> tuple[str, dict[str, str], Sequence[str]]:
        column = self.sample.column
        sides = zip(("from", "up to"), self.sample.ends, strict=True)
        span = " ".join(f"{word} {column.show(end)}" for word, end in sides if end is not None)
        rows = {
            "rows": f"{self.n:,}",
            "estimator": f"{self.estimator}, {self.kernel.name} kernel",
            "bandwidth": self.bandwidth.describe(),
            "bounds" if self.period is None else "cycle": span or "none",
        }
        return f"Density of '{column.name}'", rows, self.notes
