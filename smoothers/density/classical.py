"""Selectors made for the classical kernel estimator. They take no notice of bounds."""

from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np
from numpy.polynomial.hermite_e import hermeval

from smoothers.core.compiled import Array
from smoothers.core.kernels import GAUSSIAN
from smoothers.core.notes import Note
from smoothers.core.results import Bandwidth
from smoothers.core.scales import NORMAL_IQR
from smoothers.core.search import minimise
from smoothers.core.selectors import Selector, register
from smoothers.density import working
from smoothers.density.bins import bin_body, equivalent_taps
from smoothers.density.findings import Minimised, Solved
from smoothers.density.problem import Problem

_FINENESS = 20  # Bins to a bandwidth, at which `sj` is within 0.2 % of R's.
_HERMITE_REACH = 8  # In bandwidths. The Gaussian's sixth derivative dies away later than the Gaussian does.
_NARROWEST = 1 / 100  # Of the normal reference bandwidth: where cross-validation starts its scan,
_FOR_PEAKS = 1 / 30  # and how much further down it looks if that end wins and no ties explain it.
_PULLED_DOWN = Note(
    "Ties or very close values pull it down; the plug-in selectors resist them better.", "ties", serious=True
)


def _scale(problem: Problem, normal_iqr: float) -> float:
    """The smaller of the sd and the sd that the quartiles imply; λ if the quartiles coincide."""
    sample = problem.sample
    return min(sample.sd, sample.iqr / normal_iqr) or 1.0


@register
@dataclass(frozen=True, kw_only=True)
class SheatherJones(Selector):
    """The solve-the-equation plug-in bandwidth, with the pilot constants of R's ``bw.SJ``.

    S. J. Sheather and M. C. Jones (1991), "A reliable data-based bandwidth selection method for kernel density
    estimation", Journal of the Royal Statistical Society B 53, 683–690.

    Example:
        >>> import numpy as np, smoothers as sm
        >>> sm.fit_density(np.random.default_rng(0).normal(size=500), sm.SheatherJones()).bandwidth.method
        'sj'
    """

    name = "sj"
    label = "Sheather–Jones"
    family = "density"
    dimensions = range(1, 2)

    def select(self, problem: Problem) -> Bandwidth:
        """Solve h = [R(K)/(n ψ̂₄(g(h)))]^(1/5) for the Gaussian, and convert to the kernel in use."""
        n, width, sample = problem.n, problem.kernel.width, problem.sample
        scale = _scale(problem, NORMAL_IQR)
        g4, g6 = 1.24 * scale * n ** (-1 / 7), 1.23 * scale * n ** (-1 / 9)
        psi4, psi6 = _psi(problem, g4, 4), _psi(problem, g6, 6)
        link = 1.357 * (psi4 / -psi6) ** (1 / 7)

        rule = partial(_sj_rule, problem, link)
        root = problem.solve(rule)
        g = link * (root.h / width) ** (5 / 7)

        theta22 = sample.in_units(_psi(problem, g, 4), -5)
        steps = {"scale": scale * sample.unit, "g": g * sample.unit, "theta22": theta22}
        explanation = working.sheather_jones(problem, steps, (g4, g6), (psi4, psi6), root)
        notes = problem.edge_notes(root, "The solution for h")
        return problem.result(root.h, self.name, steps, explanation, notes, Solved(rule, root))


def _sj_rule(problem: Problem, link: float, h: float) -> float:
    """The right side of the equation, in terms of the kernel in use."""
    width = problem.kernel.width
    roughness = _psi(problem, link * (h / width) ** (5 / 7), 4)
    return float(width * (GAUSSIAN.roughness() / (problem.n * roughness)) ** 0.2)


@lru_cache(maxsize=16)
def _hermite_taps(order: int, width: float) -> Array:
    u = np.arange(-int(_HERMITE_REACH * width), int(_HERMITE_REACH * width) + 1) / width
    return hermeval(u, [0] * order + [1]) * GAUSSIAN(u) / width


def _psi(problem: Problem, g: float, order: int) -> float:
    """ψ̂_order(g): the Gaussian's derivative summed over all pairs, each row with itself too, over n(n − 1)."""
    bins = bin_body(problem.sample, g, GAUSSIAN, fineness=_FINENESS, bounded=False)
    total = bins.heights @ bins.convolved(_hermite_taps(order, bins.width(g))) * bins.step
    return float(total) / g**order * problem.n / (problem.n - 1)


@register
@dataclass(frozen=True, kw_only=True)
class Silverman(Selector):
    """The rule of thumb 0.9 min(sd, IQR/1.34) n^(−1/5), which is R's ``bw.nrd0``.

    B. W. Silverman (1986), Density Estimation for Statistics and Data Analysis, equation 3.31.

    Example:
        >>> import smoothers as sm
        >>> round(sm.fit_density([2.1, 3.4, 3.9, 5.0, 7.7], sm.Silverman()).bandwidth.h, 3)
        0.779
    """

    name = "silverman"
    label = "Silverman's rule of thumb"
    family = "density"
    dimensions = range(1, 2)

    def select(self, problem: Problem) -> Bandwidth:
        """Apply the rule, and convert to the kernel in use."""
        scale = _scale(problem, 1.34)
        gaussian = 0.9 * scale * problem.n**-0.2
        h = max(gaussian * problem.kernel.width, problem.floor)
        raised = h == problem.floor
        explanation, notes = working.silverman(problem, scale, gaussian, raised=raised), problem.floor_notes() * raised
        return problem.result(h, self.name, {"scale": scale * problem.sample.unit}, explanation, notes)


@register
@dataclass(frozen=True, kw_only=True)
class LeastSquaresCV(Selector):
    """The bandwidth that minimises an unbiased estimate of the classical estimator's integrated squared error.

    M. Rudemo (1982), Scandinavian Journal of Statistics 9, 65–78; A. W. Bowman (1984), Biometrika 71, 353–360.

    Example:
        >>> import numpy as np, smoothers as sm
        >>> sm.fit_density(np.random.default_rng(0).normal(size=500), sm.LeastSquaresCV()).bandwidth.method
        'lscv'
    """

    name = "lscv"
    label = "Least-squares cross-validation"
    family = "density"
    dimensions = range(1, 2)

    def select(self, problem: Problem) -> Bandwidth:
        """Scan from a hundredth of the normal reference bandwidth upwards, and refine the best."""
        lower, upper = problem.limits
        lower = max(lower, problem.kernel.width * problem.n**-0.2 * _NARROWEST)
        criterion, body = partial(cross_validation, problem), problem.sample.body
        best = minimise(criterion, lower, upper, points=30)
        if best.edge == "lower" and not (body.counts[body.first == body.last] > 1).any():
            best = minimise(criterion, lower * _FOR_PEAKS, 2 * lower, points=15)
        score = cross_validation(problem, best.h)

        notes = best.notes("The cross-validation minimum")
        if best.edge == "lower":
            notes = problem.floor_notes() if lower == problem.floor else [*notes, _PULLED_DOWN]
        explanation = working.cross_validation(problem, best.h, score)
        return problem.result(
            best.h, self.name, {"cv": score / problem.sample.unit}, explanation, notes, Minimised(best)
        )


def cross_validation(problem: Problem, h: float) -> float:
    """∫f̂² − 2 mean(f̂₋ᵢ(Xᵢ)) for the classical estimator, in standard units."""
    n, kernel = problem.n, problem.kernel
    bins = bin_body(problem.sample, h, kernel, fineness=_FINENESS, bounded=False)
    taps = equivalent_taps(kernel, bins.width(h))
    estimate = bins.convolved(taps)
    # What a row adds to the estimate at itself, once it has been binned and, if rounded, spread over its interval.
    middle, spread = len(taps) // 2, problem.sample.rounding.step / bins.step
    own = (2 * taps[middle] + taps[middle + 1]) / 3
    if spread > 1:
        apart = np.maximum(spread - np.abs(np.arange(len(taps)) - middle), 0)
        own = taps @ apart / np.maximum(spread - np.abs(np.arange(-int(spread), int(spread) + 1)), 0).sum()
    left_out = (n * (bins.heights @ estimate) * bins.step - own / bins.step) / (n - 1)
    return float(estimate @ estimate * bins.step - 2 * left_out)
