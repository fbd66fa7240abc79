"""Selectors made for the classical kernel estimator. They take no notice of bounds."""

from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np
from numpy.polynomial.hermite_e import hermeval

from smoothers.core.compiled import Array
from smoothers.core.kernels import GAUSSIAN
from smoothers.core.results import Bandwidth, Step
from smoothers.core.search import minimise
from smoothers.core.selectors import Selector, register
from smoothers.core.text import tex
from smoothers.density.bins import bin_body, equivalent_taps
from smoothers.density.problem import Problem
from smoothers.density.sample import NORMAL_IQR

_FINENESS = 20


def _scale(problem: Problem, normal_iqr: float) -> float:
    """The smaller of the sd and the sd that the quartiles imply; λ if the quartiles coincide."""
    sample = problem.sample
    return min(sample.sd, sample.iqr / normal_iqr) or 1.0


def _for_kernel(problem: Problem, gaussian: float) -> list[Step]:
    """The step from a Gaussian bandwidth to the half-width of a compact kernel."""
    width = problem.kernel.width
    formula = rf"h = {tex(width)} \cdot {problem.tex(gaussian)} = {problem.tex(gaussian * width)}"
    return [Step("Convert to the half-width at which this kernel smooths as much.", formula)] * (width != 1)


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
        h, g = root.h, link * (root.h / width) ** (5 / 7)
        steps = {
            "scale": scale * sample.unit,
            "g": g * sample.unit,
            "theta22": sample.in_units(_psi(problem, g, 4), -5),
        }
        explanation = [
            Step(
                "Estimate the roughness of the second and third derivatives, at bandwidths that suit a normal density.",
                rf"\hat\psi_4({problem.tex(g4)}) = {problem.tex(psi4, -5)},\quad "
                rf"\hat\psi_6({problem.tex(g6)}) = {problem.tex(psi6, -7)}",
            ),
            Step(
                "Tie the pilot bandwidth g to h.",
                rf"g = 1.357\,(-\hat\psi_4/\hat\psi_6)^{{1/7}}\,h^{{5/7}} = {problem.tex(g)}",
            ),
            Step(
                "No h in the range searched gives itself back, so take the end of that range."
                if root.edge
                else "Find the h that the formula for the best Gaussian bandwidth gives back.",
                rf"h = {problem.tex(h / width)}"
                if root.edge
                else r"h = \left[\frac{1}{2\sqrt\pi\,n\,\hat\psi_4(g)}\right]^{1/5} = \left[\frac{0.2821}"
                rf"{{{n} \cdot {tex(steps['theta22'])}}}\right]^{{1/5}} = {problem.tex(h / width)}",
            ),
            *_for_kernel(problem, h / width),
        ]
        notes = problem.edge_notes(root, "The solution for h")
        return problem.result(h, self.name, steps, explanation, notes, rule=rule, edge=root.edge)


def _sj_rule(problem: Problem, link: float, h: float) -> float:
    """The right side of the equation, in terms of the kernel in use."""
    width = problem.kernel.width
    roughness = _psi(problem, link * (h / width) ** (5 / 7), 4)
    return float(width * (GAUSSIAN.roughness() / (problem.n * roughness)) ** 0.2)


@lru_cache(maxsize=16)
def _hermite_taps(order: int, width: float) -> Array:
    u = np.arange(-int(8 * width), int(8 * width) + 1) / width
    return hermeval(u, [0] * order + [1]) * GAUSSIAN(u) / width


def _psi(problem: Problem, g: float, order: int) -> float:
    """ψ̂_order(g): the Gaussian's derivative summed over all pairs, each row with itself too, over n(n − 1)."""
    bins = bin_body(problem.sample, g, GAUSSIAN, fineness=_FINENESS, bounded=False)
    total = bins.heights @ bins.convolved(_hermite_taps(order, round(g / bins.step, 10))) * bins.step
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
        h = gaussian * problem.kernel.width
        explanation = [
            Step(
                "Scale the bandwidth to the spread of the data, by the standard deviation or the quartiles.",
                rf"h = 0.9\,\min(s, \mathrm{{IQR}}/1.34)\,n^{{-1/5}} = 0.9 \cdot {problem.tex(scale)} \cdot "
                rf"{problem.n}^{{-1/5}} = {problem.tex(gaussian)}",
            ),
            *_for_kernel(problem, gaussian),
        ]
        notes = []
        if h < problem.floor:
            h, notes = problem.floor, problem.floor_notes()
            explanation.append(Step("Raise it to span the gaps between tied values.", f"h = {problem.tex(h)}"))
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
        lower = max(lower, problem.kernel.width * problem.n**-0.2 / 100)
        criterion, body = partial(cross_validation, problem), problem.sample.body
        best = minimise(criterion, lower, upper, points=30)
        if best.edge == "lower" and not (body.rows[body.first == body.last] > 1).any():
            best = minimise(criterion, lower / 30, 2 * lower, points=15)  # Not ties, so perhaps very narrow peaks.
        score = cross_validation(problem, best.h)
        notes = best.notes("The cross-validation minimum")
        if best.edge == "lower":
            tied = "Ties or very close values pull it down; 'sj' and 'cheng' resist them better."
            notes = problem.floor_notes() if lower == problem.floor else [*notes, tied]
        step = Step(
            "Estimate the squared error, up to a constant, by leaving out one row at a time, and take the best h.",
            r"\mathrm{CV}(h) = \int \hat f_h^2 - \frac{2}{n} \sum_i \hat f_{h,-i}(X_i),\quad "
            rf"\mathrm{{CV}}({problem.tex(best.h)}) = {problem.tex(score, -1)}",
        )
        unit = problem.sample.unit
        curve = (best.grid * unit, best.values / unit)
        return problem.result(best.h, self.name, {"cv": score / unit}, [step], notes, criterion=curve, edge=best.edge)


def cross_validation(problem: Problem, h: float) -> float:
    """∫f̂² − 2 mean(f̂₋ᵢ(Xᵢ)) for the classical estimator, in standard units."""
    n, kernel = problem.n, problem.kernel
    bins = bin_body(problem.sample, h, kernel, fineness=_FINENESS, bounded=False)
    taps = equivalent_taps(kernel, round(h / bins.step, 10))
    estimate = bins.convolved(taps)
    # What a row adds to the estimate at itself, once it has been binned and, if rounded, spread over its interval.
    middle, spread = len(taps) // 2, problem.sample.rounding.step / bins.step
    own = (2 * taps[middle] + taps[middle + 1]) / 3
    if spread > 1:
        apart = np.maximum(spread - np.abs(np.arange(len(taps)) - middle), 0)
        own = taps @ apart / np.maximum(spread - np.abs(np.arange(-int(spread), int(spread) + 1)), 0).sum()
    left_out = (n * (bins.heights @ estimate) * bins.step - own / bins.step) / (n - 1)
    return float(estimate @ estimate * bins.step - 2 * left_out)
