"""`fit_density` and its result."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from smoothers.core.compiled import Array
from smoothers.core.errors import DataError
from smoothers.core.inputs import as_points
from smoothers.core.kernels import Kernel, get_kernel
from smoothers.core.results import Band, Bandwidth, normal_critical_value
from smoothers.core.selectors import choose_bandwidth
from smoothers.core.text import Summarised, plain
from smoothers.density import axis
from smoothers.density.bins import NO_BOUNDS
from smoothers.density.bounds import Bounds, shown
from smoothers.density.estimate import ESTIMATORS, Estimate, corrected, estimate
from smoothers.density.problem import Problem
from smoothers.density.sample import Sample, prepare


def fit_density(
    x: Any,
    bandwidth: Any = "auto",
    bounds: Any = "auto",
    *,
    kernel: str = "gaussian",
    estimator: str = "local-linear",
    clip: bool = True,
) -> "DensityFit":
    """Estimate the density of one column, right up to the bounds of its support.

    Args:
        x: Numbers or dates, with shape (n,). Missing and infinite values are dropped, with a note.
        bandwidth: A number in the data's units (days, for dates), a selector, or one of "auto", "cheng", "sj",
            "silverman" and "lscv".
        bounds: "auto" looks for data piled against 0, 1 or 100. Otherwise ``(lower, upper)``, with None for an open
            side, or None for no bounds.
        kernel: "gaussian", "epanechnikov" or "biweight".
        estimator: "local-linear"; "classical", which ignores the bounds; or "reflected", which folds that back.
        clip: Raise negative values to zero and rescale to mass 1. False gives the raw fit.

    Example:
        >>> import numpy as np, smoothers as sm
        >>> fit = sm.fit_density(np.random.default_rng(0).exponential(size=5000))
        >>> fit.bounds, fit.bandwidth.method
        ((0.0, None), 'cheng')
        >>> fit.pdf([-1, 0.1, 1]).round(1)
        array([0. , 0.9, 0.4])
    """
    return _fit(prepare(x, bounds), bandwidth, get_kernel(kernel), estimator, clip)


def _fit(sample: Sample, bandwidth: Any, kernel: Kernel, estimator: str, clip: bool) -> "DensityFit":
    if not isinstance(estimator, str) or estimator not in ESTIMATORS:
        raise DataError(f"There is no estimator {estimator!r}. Choose one of {', '.join(ESTIMATORS)}.")
    if not isinstance(clip, bool | np.bool_):
        raise DataError(f"clip must be True or False, not {clip!r}.")
    chosen = choose_bandwidth(bandwidth, "density", Problem(sample, kernel), 1)
    if list(chosen.names) != [sample.column.name]:
        chosen = replace(chosen, names=[sample.column.name])
    h = float(chosen.h) / sample.unit
    if not 1e-12 < h < 1e100:
        raise DataError(
            f"The bandwidth {plain(chosen.h)} is out of all proportion to '{sample.column.name}', whose spread is "
            f"{plain(sample.unit)}. Give it in the column's units."
        )
    fitted = estimate(sample, h, kernel, estimator, bool(clip))
    notes = [*sample.notes, *chosen.notes]
    if fitted.spread:
        notes.append(
            f"The values are rounded to steps of {plain(sample.rounding.step * sample.unit)}, so each was spread over "
            "the interval that it stands for."
        )
    if fitted.negative > 0.001:
        remedy = "It was clipped and rescaled to mass 1." if clip else "clip=True removes that."
        notes.append(f"The raw fit dips below zero near a bound, by an area of {fitted.negative:.2g}. {remedy}")
    return DensityFit(chosen, kernel, estimator, bool(clip), notes, sample, fitted)


@dataclass(frozen=True, eq=False, repr=False)
class DensityFit(Summarised):
    """An estimated density. It never changes, so threads may share it.

    Points are numbers or dates with shape (k,), and so are results. For dates, densities are per day.

    Attributes:
        bandwidth: h in the data's units, and how it was chosen.
        notes: Rows dropped, bounds found and guards that acted, as plain sentences.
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
        """The number of rows used."""
        return self.sample.n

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
        return self._estimate.pdf(self._standard(points)) / self.sample.unit

    def cdf(self, points: Any) -> Array:
        """The integral of `pdf` up to each point."""
        values = self._estimate.cdf(self._standard(points))
        return np.clip(values, 0, 1) if self.clip else values

    def band(self, points: Any, level: float = 0.95) -> Band:
        """A pointwise confidence band for the true density.

        It is centred on the local quadratic fit at the same bandwidth, which removes the leading bias. It is cut off
        at zero, and stretched where needed to hold the estimate.
        """
        critical, z, unit = normal_critical_value(level), self._standard(points), self.sample.unit
        centre, stderr = corrected(self.sample, self._estimate, z, self.bandwidth.h / unit, self.kernel)
        value = self._estimate.pdf(z)
        lower = np.minimum(np.maximum(centre - critical * stderr, 0), value)
        upper = np.maximum(np.maximum(centre + critical * stderr, 0), value)
        return Band(lower / unit, upper / unit, centre / unit, stderr / unit, critical)

    def grid(self, points: int = 401) -> np.ndarray:
        """Increasing abscissae that span the data: evenly where that resolves the curve, else mostly in `window`."""
        if not isinstance(points, Integral) or points < 2:
            raise DataError(f"The grid needs a whole number of at least 2 points, not {points!r}.")
        sample = self.sample
        whole, window = self._padded(axis.extent(sample)), self._padded(axis.bulk(sample))
        whole = min(whole[0], window[0]), max(whole[1], window[1])
        z = axis.abscissae(self._estimate, whole, window, self._gaussian_h, int(points))
        return sample.column.restore(sample.original(z))

    def to_frame(self, points: Any = None, *, level: float = 0.95) -> pd.DataFrame:
        """The points (by default, `grid`), with columns ``density``, ``lower``, ``upper`` and ``cdf``."""
        column = self.sample.column
        where = self.grid() if points is None else column.restore(as_points(points, [column.name])[:, 0])
        band = self.band(where, level)
        values = {"density": self.pdf(where), "lower": band.lower, "upper": band.upper, "cdf": self.cdf(where)}
        return pd.DataFrame({f"{column.name} (x)" if column.name in values else column.name: where, **values})

    def refit(
        self,
        bandwidth: Any = None,
        *,
        estimator: str | None = None,
        kernel: str | None = None,
        clip: bool | None = None,
    ) -> "DensityFit":
        """The same data and bounds with other settings, without another pass over the rows.

        Whatever is left out stays as it is. If only the kernel changes, h is converted so that it smooths as much.

        Example:
            >>> import numpy as np, smoothers as sm
            >>> fit = sm.fit_density(np.random.default_rng(0).exponential(size=5000))
            >>> fit.refit(estimator="classical").pdf([0]).round(1)
            array([0.4])
        """
        shape = self.kernel if kernel is None else get_kernel(kernel)
        if bandwidth is None:
            bandwidth = self.bandwidth if shape == self.kernel else self.bandwidth.h * shape.width / self.kernel.width
        estimator, clip = self.estimator if estimator is None else estimator, self.clip if clip is None else clip
        return _fit(self.sample, bandwidth, shape, estimator, clip)

    @property
    def _gaussian_h(self) -> float:
        return float(self.bandwidth.h / self.sample.unit / self.kernel.width)

    def _padded(self, span: tuple[float, float]) -> tuple[float, float]:
        support = NO_BOUNDS if self.estimator == "classical" else self.sample.support
        return axis.padded(span, 3.5 * self._gaussian_h + self.sample.rounding.step / 2, support)

    def _standard(self, points: Any) -> Array:
        return self.sample.standard(as_points(points, [self.sample.column.name])[:, 0])

    def _restored(self, value: float) -> Any:
        column = self.sample.column
        return column.restore(np.array([value]))[0] if column.is_date else value

    def _summary(self) -> tuple[str, dict[str, str], Sequence[str]]:
        column = self.sample.column
        rows = {
            "rows": f"{self.n:,}",
            "estimator": f"{self.estimator}, {self.kernel.name} kernel",
            "bandwidth": self.bandwidth.describe() + (", in days" if column.is_date else ""),
            "bounds": _describe(column, self.sample.bounds),
        }
        return f"Density of '{column.name}'", rows, self.notes


def _describe(column: Any, bounds: Bounds) -> str:
    sides = zip(("from", "up to"), bounds, strict=True)
    return " ".join(f"{word} {shown(column, bound)}" for word, bound in sides if bound is not None) or "none"
