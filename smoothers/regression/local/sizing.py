"""Stage 4: h₀, the overall size of the variance-stabilizing bandwidths, in standard units."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from smoothers.core.compiled import Array
from smoothers.core.search import Search, minimise
from smoothers.regression.local import rules
from smoothers.regression.local.field import StableField, softly_above
from smoothers.regression.multivariate.subsets import HeldOut, bounds, most_affordable, rate

_LATTICE = {1: 400, 2: 50, 3: 14, 4: 8}  # Points along each axis: a few thousand in all.
_MASS = (0.5, 1.2)  # A lattice that finds less or more of the density than this has missed the data.
_START = 0.8  # Of the global bandwidth. Local ones are narrower than that at most rows.
_SCAN = (0.5, 4.0)  # The first scan's ends, as multiples of the start.
_OVERLAP, _FURTHER_DOWN = 1.7, 8.0  # A second scan starts one step inside the first, and goes this much lower.
_SCANNED, _TOLERANCE = 5, 0.03  # The criterion is smooth and flat, and each value costs a fit.
_ROUNDING = 1e-18  # Added to the criterion, so that exact fits tie and the widest bandwidth wins.


@dataclass(frozen=True, eq=False)
class Quadrature:
    """What T integrates, at k points: their shares of the density (k,), r (k,) and the second derivatives (k, p)."""

    weights: Array
    r: Array
    a: Array


def quadrature(field: StableField, noise_weight: Callable[[Array], Array | float]) -> Quadrature:
    """On a lattice over the data's range, or at the rows where that is too coarse for them."""
    sample, found = field.problem.sample, field.ingredients
    size = _LATTICE[sample.d]
    points = sample.lower + sample.span * (np.indices((size,) * sample.d).reshape(sample.d, -1).T + 0.5) / size
    density = found.density(points)
    points, density = points[inside := density >= found.least_density], density[inside]
    weights = density * float(np.prod(sample.span / size))
    if not _MASS[0] < weights.sum() < _MASS[1]:
        points, density = found.rows, found.density(found.rows)
        weights = np.full(len(points), 1 / len(points))
    r = found.noise(points) * noise_weight(sample.outward(points)) / density
    return Quadrature(weights, field.limited(r), field.curvatures(points))


def integrated(field: StableField, nodes: Quadrature) -> tuple[float, float]:
    """h₀ as published, and T."""
    s = rules.shape(nodes.r, nodes.a) if field.tilt is None else field.tilt.shape(nodes.r)
    integral, sample = rules.bias_integral(nodes.weights, nodes.a, s), field.problem.sample
    return rules.global_factor(integral, sample.d, sample.size, field.problem.kernel), integral


def cross_validated(field: StableField) -> tuple[float, Search]:
    """The h₀ with the least leave-one-out error, and the search for it."""
    problem, found, sample = field.problem, field.ingredients, field.problem.sample
    start = np.full(sample.d, _START * found.h_mean * problem.kernel.width)
    part, cloud, start = most_affordable(problem, start, sample.size)
    held = HeldOut(part, cloud)
    points = held.nodes.points
    s, typical = field.shape(points, found.ratio(points)), float(np.median(found.ratio_at_rows)) ** (1 / sample.d)
    floor, (narrowest, widest) = field.floor(points), bounds(problem)

    def error(h: float) -> float:
        widths = np.clip(softly_above(h / typical * s, floor), narrowest, widest)
        return float(held.errors_in_shape(widths).sum()) / held.rows + _ROUNDING

    def scan(lower: float, upper: float) -> Search:
        return minimise(error, lower, upper, points=_SCANNED, tolerance=_TOLERANCE)

    lower, upper = (float(start[0]) * end for end in _SCAN)
    search = scan(lower, upper)
    if search.edge == "upper" and upper < widest.max():
        search = scan(upper / _OVERLAP, 2 * float(widest.max()))
    elif search.edge == "lower":
        search = scan(lower / _FURTHER_DOWN, _OVERLAP * lower)
    return search.h / typical * math.pow(part.sample.size / sample.size, 1 / rate(problem)), search
