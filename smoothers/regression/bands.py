"""Confidence bands: where they are centred, how far they reach, and what keeps them to the data."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from smoothers.core.basis import Exponents
from smoothers.core.compiled import Array
from smoothers.core.results import Band, normal_critical_value
from smoothers.core.scales import Scale
from smoothers.regression.options.links import Family
from smoothers.regression.options.scoring import Scoring
from smoothers.regression.smoother import Smoother
from smoothers.regression.uncertainty import Estimate, Uncertainty

_MOST_POINTS = 2500  # More points than this add nothing to the maximum.
_DRAWS = 2000
_LEAST_FREEDOM = 2.0  # With fewer, Student's quantiles are too large to draw.
_CLEARANCE = 0.25  # Of the band's usual reach: the least by which it passes the line, on either side.
_OVERHANG = 0.25  # Of the range of y: the most by which a band passes both that range and the line.
_WIDEST = 1.4  # Of the range of y, on either side of the line.
_HAIR = 1e-12  # Keeps a share, a variance and a tail's chance off zero, where the beta function cannot be inverted.


def confidence_band(
    smoother: Smoother, noise: Uncertainty, points: Array, exponents: Exponents, level: float, simultaneous: bool
) -> tuple[Band, Array]:
    """The band at points in standard units, and the line that it holds. Both are in the data's units."""
    critical, link, order = normal_critical_value(level), smoother.link, sum(exponents)
    bridged = smoother.bandwidth.guarded and smoother.sample.d == 1 and not order and len(smoother.support.gaps) > 0
    asked = slice(len(points))
    if bridged:
        points = np.r_[points, smoother.support.gaps.reshape(-1, 1)]
    degree = smoother.problem.degree + 2 - (smoother.problem.degree - order) % 2
    corrected = noise.estimate(smoother, points, degree, exponents)
    if simultaneous and len(points):
        some = smoother.at(points[:: -(-len(points) // _MOST_POINTS)], degree, derivative=exponents)
        factors = noise.factors(smoother, some)
        critical = max(critical, simultaneous_critical_value(factors, len(some.points), level, noise.common_freedom))
    criticals, line = allow_for_estimated_noise(critical, corrected.freedom), smoother.line(points, exponents)

    stderr = standard_error(smoother, noise, corrected)
    if isinstance(link, Family) and not order:
        centre, lower, upper = _for_an_outcome(smoother.scoring, corrected, line, critical, simultaneous)
        # Wilson's reach on the scale of η, which stays sensible where events are few and Wald's explodes.
        reach = 2 * np.arcsinh(criticals * np.sqrt(corrected.variance) / 2)
        below, above = (link.moved(line, side * _CLEARANCE * reach) for side in (-1, 1))
    else:
        centre = smoother.per_unit(link.derivative(corrected.fit.derivative, exponents), exponents)
        lower, upper = centre - criticals * stderr, centre + criticals * stderr
        below, above = line - _CLEARANCE * criticals * stderr, line + _CLEARANCE * criticals * stderr
    lower, upper = np.minimum(lower, below), np.maximum(upper, above)
    if bridged:
        lower, upper = _across_gaps(smoother, points, line, lower, upper, critical)
    if not order:
        lower, upper = kept_to_the_data(lower, upper, line, link.scale)
        if smoother.bandwidth.guarded:
            lower, upper = keeping_sign(lower, upper, line, link.scale)
        centre = np.clip(centre, lower, upper)
    typical = float(np.median(criticals)) if np.size(criticals) else critical
    return Band(lower[asked], upper[asked], centre[asked], stderr[asked], typical), line[asked]


def _for_an_outcome(
    scoring: Scoring, corrected: Estimate, line: Array, critical: float, simultaneous: bool
) -> tuple[Array, Array, Array]:
    """The centre and the limits of a share or a mean count, as if from so many plain rows as give its variance.

    The correction to η is linear in y. So it is carried to the mean along the link's tangent, and not through the link,
    which would turn a few rows that agree into a certainty.
    """
    from scipy.special import ndtr

    family, precision = scoring.family, scoring.precision(line)
    step = corrected.fit.estimate - family.eta(np.clip(line, _HAIR, family.greatest - _HAIR))
    centre = np.clip(line + family.variance(line) * step, 0, family.greatest)
    variance = corrected.variance * (allow_for_estimated_noise(critical, corrected.freedom) / critical) ** 2
    rows = 1 / (precision * np.clip(variance, _HAIR, 1 / _HAIR))
    # Jeffreys's limits are right on average over the means. A band that must hold at all of them takes the exact ones.
    return centre, *family.interval(centre, rows, max(ndtr(-critical), _HAIR), 1.0 if simultaneous else 0.5)


def _across_gaps(
    smoother: Smoother, points: Array, line: Array, lower: Array, upper: Array, critical: float
) -> tuple[Array, Array]:
    """The limits, swelling smoothly from one end of each gap to the other. Those ends are the last of ``points``.

    A good h leaves a bias h²m″/2 of about half a standard error. A curve that bends so much leaves a chord of length L
    by (L/h)²/8 standard errors, though hardly by more than y itself varies.
    """
    gaps, x = smoother.support.gaps, smoother.unrolled(points)
    inside = np.flatnonzero((gap := smoother.support.gap_of(x)) >= 0)
    gap, lengths, y = gap[inside], np.diff(gaps)[:, 0], smoother.link.scale
    ends = slice(-gaps.size, None)
    below, above = (line - lower)[ends].reshape(-1, 2), (upper - line)[ends].reshape(-1, 2)
    h = smoother.widths(points[ends]).reshape(-1, 2) / smoother.problem.kernel.width
    bulge = np.minimum(((below + above) / 2 * (lengths[:, None] / h) ** 2 / 8).max(axis=1), critical * y.sd)
    along = (x[inside] - gaps[gap, 0]) / lengths[gap]
    for limit, side, reach in ((lower, -1, below), (upper, 1, above)):
        straight = (1 - along) * reach[gap, 0] + along * reach[gap, 1]
        limit[inside] = line[inside] + side * (straight + 4 * along * (1 - along) * bulge[gap])
    if isinstance(smoother.link, Family):
        return np.maximum(lower, 0), np.minimum(upper, smoother.link.greatest)
    return lower, upper


def standard_error(smoother: Smoother, noise: Uncertainty, estimate: Estimate) -> Array:
    """Of the mean or its derivative, in the data's units: by the delta method, where the link bends."""
    link, fit = smoother.link, estimate.fit
    stderr = link.slope(fit.derivative(fit.basis.terms[0])) * np.sqrt(estimate.variance)
    if isinstance(link, Family) and any(fit.target):
        level = noise.estimate(smoother, fit.points, fit.basis.degree, fit.basis.terms[0])
        stderr = np.hypot(stderr, link.bends(level.fit.estimate)[0] * fit.estimate * np.sqrt(level.variance))
    return smoother.per_unit(stderr, fit.target)


def kept_to_the_data(lower: Array, upper: Array, line: Array, y: Scale) -> tuple[Array, Array]:
    """A band about ``line``, cut back where it claims that the mean may lie far outside all the rows.

    In gaps and sparse tails a polynomial's variance has no bound, but the mean of y does.
    """
    span = y.upper - y.lower
    least = np.maximum(np.minimum(line, y.lower) - _OVERHANG * span, line - _WIDEST * span)
    most = np.minimum(np.maximum(line, y.upper) + _OVERHANG * span, line + _WIDEST * span)
    return np.maximum(lower, least), np.minimum(upper, most)


def keeping_sign(lower: Array, upper: Array, line: Array, y: Scale) -> tuple[Array, Array]:
    """Limits that cross zero only if y does, or where the line does."""
    if y.lower >= 0:
        lower = np.maximum(lower, np.minimum(2 * line, 0))
    if y.upper <= 0:
        upper = np.minimum(upper, np.maximum(2 * line, 0))
    return lower, upper


def allow_for_estimated_noise(critical: float, freedom: Array | float) -> Any:
    """The quantile of Student's t with the same tail as this normal one."""
    from scipy.special import ndtr, stdtrit

    return -stdtrit(np.clip(freedom, _LEAST_FREEDOM, 1e9), ndtr(-critical))


def simultaneous_critical_value(factors: Iterable[Array], points: int, level: float, freedom: float = np.inf) -> float:
    """The ``level`` quantile of the largest studentised error, by seeded simulation.

    ``factors`` are blocks of columns of an F with a row for each point, where FFᵀ is the errors' covariance. Where
    one estimate with this ``freedom`` scales them all, the result is what `allow_for_estimated_noise` should be given.
    """
    from scipy.special import ndtri, stdtr

    generator = np.random.default_rng(0)
    process, variance = np.zeros((points, _DRAWS), np.float32), np.zeros(points)
    for factor in factors:
        variance += (factor * factor).sum(axis=1)
        factor[np.abs(factor) < 1e-20] = 0  # Subnormal numbers would slow the product many times over.
        process += factor.astype(np.float32) @ generator.standard_normal((factor.shape[1], _DRAWS), np.float32)
    largest = (np.abs(process) / np.sqrt(np.maximum(variance, 1e-300))[:, None]).max(axis=0)
    if np.isinf(freedom):
        return float(np.quantile(largest, level))
    freedom = max(freedom, _LEAST_FREEDOM)
    studentised = largest / np.sqrt(generator.chisquare(freedom, _DRAWS) / freedom)
    return float(-ndtri(stdtr(freedom, -np.quantile(studentised, level))))
