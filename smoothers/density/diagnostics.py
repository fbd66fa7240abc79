"""What lies behind a fit, ready to draw. Each function computes on request, and answers in the data's units."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from smoothers.core.compiled import Array
from smoothers.core.errors import DataError
from smoothers.core.exports import stamped
from smoothers.core.kernels import GAUSSIAN
from smoothers.core.scales import NORMAL_IQR
from smoothers.density import axis
from smoothers.density.auto import Auto
from smoothers.density.cheng import Cheng, ChengFindings
from smoothers.density.classical import SheatherJones
from smoothers.density.findings import Minimised, Solved
from smoothers.density.fit import DensityFit
from smoothers.density.problem import NO_LIMIT, Problem

_MOST_BARS = 120  # More would be thinner than their outlines.
_LEAST_BARS = 10  # Fewer hide the shape, unless the rows are fewer than their square.
_BAR_BANDWIDTHS = 3  # The widest bar, in bandwidths, so that narrow peaks get narrow bars.
_SLACK = 1e-6  # As a share of the span: rounding error in an outer edge.
_ZOOM = 4  # In Gaussian bandwidths: how far from a bound the estimators differ.
_PILOT_FINENESS = 200  # Bins to a pilot bandwidth. At a bound, f″ feels every row's place.


@dataclass(frozen=True, eq=False)
class Histogram:
    """k + 1 ``edges`` and k ``heights`` on the scale of a density; ``outside`` counts the rows beyond the edges."""

    edges: np.ndarray
    heights: Array
    outside: int


def histogram(fit: DensityFit) -> Histogram:
    """Bars over the bulk of the data, which start at the bounds and hold whole numbers of rounding steps."""
    sample = fit.sample
    (start, stop), (lower, upper), step = axis.bulk(sample), sample.support, sample.rounding.step
    width = 2 * min(sample.iqr or 1.0, NORMAL_IQR * sample.sd) * sample.body.size ** (-1 / 3)  # Freedman and Diaconis.
    smooth = Auto().select(Problem(sample, GAUSSIAN)).h / sample.unit
    width = max(min(width, _BAR_BANDWIDTHS * smooth), sample.rounding.gap)
    width = max(min(width, (stop - start) / min(_LEAST_BARS, math.sqrt(sample.n))), (stop - start) / _MOST_BARS) or 1.0
    first, last = axis.padded((start, stop), 0.0, sample.support)
    if step:  # Edges fall midway between possible values, counted from one that occurs.
        width = step * max(1, round(width / step))
        known = sample.body.x[np.argmin(np.abs(sample.body.x))]
        anchor = known + step * (math.floor((first - known) / step + 0.5) - 0.5)
        edges = anchor + width * np.arange(math.floor((last - anchor) / width) + 2)
    elif first == lower and last == upper:
        edges = np.linspace(lower, upper, max(1, round((upper - lower) / width)) + 1)
    else:
        width = _round_number(width * sample.unit) / sample.unit
        zero = -math.fmod(sample.origin, width * sample.unit) / sample.unit
        anchor = lower if first == lower else upper if last == upper else zero
        steps = np.arange(math.floor((first - anchor) / width), math.floor((last - anchor) / width) + 2)
        edges = anchor + width * steps
    edges = np.unique(sample.original(np.clip(edges, lower, upper)))
    edges[0], edges[-1] = _outwards(edges, sample.original(np.array([start, stop])), sample.extent)
    x, weight, frequencies = sample.values.x, sample.rows.weight, sample.rows.frequencies
    counts = np.histogram(x, edges, weights=frequencies)[0]
    shares = counts / sample.n if weight is None else np.histogram(x, edges, weights=weight)[0] / sample.rows.size
    heights = shares / np.diff(edges)
    if sample.cycle is not None and step:  # The bar across the seam shows at both ends.
        heights[[0, -1]] = shares[[0, -1]].sum() / np.diff(edges)[[0, -1]].sum()
    return Histogram(sample.column.restore(edges), heights, round(sample.n - counts.sum()))


def _outwards(edges: Array, bulk: Array, extent: tuple[float, float]) -> tuple[float, float]:
    """The outer edges, moved to take in an extreme value that rounding error left just outside."""
    slack = _SLACK * (bulk[1] - bulk[0])
    return (
        min(edges[0], extent[0]) if extent[0] >= bulk[0] - slack else edges[0],
        max(edges[-1], extent[1]) if extent[1] <= bulk[1] + slack else edges[-1],
    )


def _round_number(value: float) -> float:
    """The nearest of 1, 2, 2.5 and 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(value))
    return power * min((1, 2, 2.5, 5, 10), key=lambda factor: abs(math.log(factor * power / value)))


def rug(fit: DensityFit, points: int = 500) -> np.ndarray:
    """The distinct values, or ``points`` of them at evenly spaced ranks if there are more."""
    sample = fit.sample
    body = sample.body
    z = body.x if len(body) <= points else body.quantiles(np.linspace(0, 1, points))
    return sample.column.restore(sample.original(np.unique(np.concatenate([z, sample.spikes.x]))))


def boundary_zones(fit: DensityFit) -> list[tuple[Any, Any]]:
    """The stretch within τa of each bound. Empty unless Cheng's selector ran with a bound and τ > 0."""
    zone, (lower, upper) = fit.bandwidth.steps.get("zone", 0.0), fit.sample.bounds
    if not zone:
        return []
    if lower is not None and upper is not None and 2 * zone >= upper - lower:
        spans = [(lower, upper)]
    else:
        spans = [] if lower is None else [(lower, lower + zone)]
        spans += [] if upper is None else [(upper - zone, upper)]
    return [(start, stop) for start, stop in fit.sample.column.restore(np.array(spans))]


def boundary_grid(fit: DensityFit, points: int = 201) -> np.ndarray:
    """Abscissae for a zoom on the bound where the estimate is higher, from just beyond it. Empty without bounds."""
    sample = fit.sample
    sides = [(bound, inwards) for bound, inwards in zip(sample.bounds, (1, -1), strict=True) if bound is not None]
    if not sides:
        return sample.column.restore(np.empty(0))
    at = replace(sample.column, values=np.array([bound for bound, _ in sides]), index=None)
    higher = int(fit.pdf(at).argmax())
    bound, inwards = sides[higher]
    depth = max(_ZOOM * fit.bandwidth.at(at)[higher, 0] / fit.kernel.width, 1.5 * fit.bandwidth.steps.get("zone", 0.0))
    depth = min(depth, (sample.support[1] - sample.support[0]) * sample.unit / 2)
    outside = points // 5
    return sample.column.restore(np.sort(bound + inwards * depth * np.arange(-outside, points - outside) / points))


@dataclass(frozen=True, eq=False)
class PilotCurvature:
    """The pilot's second derivative at ``points``: ``plain`` with τ = 0, and ``adjusted`` as it enters θ̂22.

    ``in_zone`` marks the points within ``zone`` = τa of a bound. With δ = 0, ``adjusted`` is zero there.
    """

    points: np.ndarray
    plain: Array
    adjusted: Array
    in_zone: np.ndarray
    a: float
    zone: float


def pilot_curvature(fit: DensityFit, points: int = 401) -> PilotCurvature:
    """What τ and δ do to the local cubic estimate of f″, for a fit whose method is "cheng"."""
    findings, sample, steps = fit.bandwidth.findings, fit.sample, fit.bandwidth.steps
    if not isinstance(findings, ChengFindings):
        raise DataError(f"Only 'cheng' has a pilot second derivative, and this fit used '{fit.bandwidth.method}'.")
    selector = findings.selector
    a, zone, (lower, upper) = steps["a"] / sample.unit, steps["zone"] / sample.unit, sample.support
    z = np.linspace(*axis.padded(axis.bulk(sample), 3 * a / fit.kernel.width, sample.support), points)
    bins = selector.pilot_bins(Problem(sample, fit.kernel), a, fineness=_PILOT_FINENESS)
    places, in_zone = bins.place(z), np.minimum(z - lower, upper - z) < zone
    if bins.cyclic:
        plain = np.interp(places, np.arange(len(bins)), bins.fitted(a, fit.kernel, 3, 2), period=len(bins))
    else:
        plain = bins.fit_at(places, a, fit.kernel, 3, 2).estimate
    adjusted = np.where(in_zone, 0.0, plain)
    if selector.delta and in_zone.any():
        adjusted[in_zone] = bins.fit_at(places[in_zone], selector.delta * a, fit.kernel, 3, 2).estimate
    plain, adjusted = (sample.in_units(values / bins.step**2, -3) for values in (plain, adjusted))
    return PilotCurvature(
        sample.column.restore(sample.original(z)), plain, adjusted, in_zone, steps["a"], steps["zone"]
    )


@dataclass(frozen=True, eq=False)
class Equation:
    """The two sides of h = rule(h) over a range. ``solved`` is False if ``root`` is only an end of the search."""

    h: Array
    rule: Array
    root: float
    solved: bool


def bandwidth_equation(fit: DensityFit, points: int = 41) -> Equation:
    """The equation that "cheng" or "sj" solved, from an eighth of its root to eight times it, on a log scale.

    Where the boundary zone leaves nothing to estimate from, the rule is infinite, and those h are left out.
    """
    findings, unit = fit.bandwidth.findings, fit.sample.unit
    if not isinstance(findings, Solved):
        raise DataError(f"Only 'cheng' and 'sj' solve an equation, and this fit used '{fit.bandwidth.method}'.")
    h = findings.search.h * np.geomspace(1 / 8, 8, points)
    rule = np.array([findings.rule(value) for value in h.tolist()])
    finite = rule < NO_LIMIT
    return Equation(h[finite] * unit, rule[finite] * unit, findings.search.h * unit, not findings.search.edge)


def cross_validation_curve(fit: DensityFit) -> tuple[Array, Array]:
    """The bandwidths that "lscv" tried, in order, and its criterion at each."""
    findings, unit = fit.bandwidth.findings, fit.sample.unit
    if not isinstance(findings, Minimised):
        raise DataError(f"Only 'lscv' has a cross-validation curve, and this fit used '{fit.bandwidth.method}'.")
    return findings.search.grid * unit, findings.search.values / unit


def bandwidth_table(fit: DensityFit) -> pd.DataFrame:
    """Table 1 of Cheng (1997) for this data: ``adjustment``, ``stage 1``, ``stage 2``, ``sj`` and ``note``.

    The rows are τ = 0, then τ = 1 with δ = 0 and with δ = 3. A cell without an answer is NaN, and ``note`` says why.
    """
    problem = Problem(fit.sample, fit.kernel)
    sj = SheatherJones().select(problem).h
    rows = []
    for label, selector in {"τ = 0": Cheng(tau=0), "τ = 1, δ = 0": Cheng(delta=0), "τ = 1, δ = 3": Cheng()}.items():
        row: dict[str, Any] = {"adjustment": label}
        notes: list[str] = []
        for stage in (1, 2):
            try:
                result = replace(selector, stage=stage).select(problem)
                row[f"stage {stage}"] = result.h
                notes += result.notes
            except DataError as error:
                row[f"stage {stage}"] = math.nan
                notes.append(str(error))
        rows.append(row | {"sj": sj, "note": " ".join(dict.fromkeys(notes))})
    return stamped(pd.DataFrame(rows))
