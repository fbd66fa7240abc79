"""Cheng's solve-the-equation bandwidth for the local linear density estimator."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from smoothers.core.compiled import Array
from smoothers.core.errors import DataError
from smoothers.core.kernels import Kernel, bandwidth_constant, pilot_constant
from smoothers.core.notes import Note
from smoothers.core.results import Bandwidth
from smoothers.core.selectors import Selector, option, register
from smoothers.density import working
from smoothers.density.bins import Bins, bin_body, reach
from smoothers.density.findings import Solved
from smoothers.density.problem import NO_LIMIT, Problem

_FINENESS = 10  # Bins to a pilot bandwidth, at which h is within 0.5 % of the unbinned one.
_NO_CURVATURE = 1e-20  # A functional below this, in standard units, is rounding error.
# Functionals of the standard normal density.
_THETA22, _THETA24, _THETA26 = (value / math.sqrt(math.pi) for value in (3 / 8, -15 / 16, 105 / 32))
_NORMAL_LINK = (-_THETA22 / _THETA24) ** (1 / 7)  # Stage 1: D⁷ = 0.4 λ².
_STRAIGHT = Note("The density is close to a straight line.", "straight")
_ALL_LEFT_OUT = Note(
    "The boundary zone leaves out all the data. Lower τ, or widen the zone's bandwidth with δ.", "zone", serious=True
)


@register
@dataclass(frozen=True, kw_only=True)
class Cheng(Selector):
    """A plug-in bandwidth that stays right when the density does not vanish at a bound.

    M.-Y. Cheng (1997), "A bandwidth selector for local linear density estimators", Annals of Statistics 25, 1001–1013.

    Args:
        stage: 1 (the default) ties the pilot bandwidth a to h through a normal reference; 2 estimates that link.
        tau: The boundary zone reaches ``tau`` × a from each bound. The default is 1, and 0 adjusts nothing.
        delta: The zone is fitted with the bandwidth ``delta`` × a (above 1; the default is 3), or left out (0).

    Example:
        >>> import numpy as np, smoothers as sm
        >>> x = np.random.default_rng(0).exponential(size=500)
        >>> sm.fit_density(x, sm.Cheng(tau=0)).bandwidth.h < sm.fit_density(x, sm.Cheng()).bandwidth.h
        True
    """

    name = "cheng"
    label = "Cheng's plug-in"
    family = "density"
    dimensions = range(1, 2)

    stage: int = option(
        1,
        "Stage",
        "Stage 1 scales the pilot bandwidth as if the data were normal. Stage 2 estimates that scale from the data, "
        "which suits large samples but varies more.",
        choices=(1, 2),
    )
    tau: float = option(
        1.0,
        "Boundary zone",
        "How far the zone reaches from each bound, in pilot bandwidths. Curvature is hard to estimate there. "
        "0 adjusts nothing.",
        symbol="τ",
        limits=(0, 100),
        shown=(0, 3),
    )
    delta: float = option(
        3.0,
        "Widening in the zone",
        "How many times wider the pilot bandwidth is in the boundary zone: a factor above 1, or 0 to leave the zone "
        "out.",
        symbol="δ",
        limits=(0, 100),
        shown=(1.1, 6),
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if 0 < self.delta <= 1:
            raise DataError(f"delta must be above 1, or 0 to leave the boundary zone out, not {self.delta:g}.")

    def select(self, problem: Problem) -> Bandwidth:
        """Solve h = [R(K)/(n μ₂² θ̂22(a(h)))]^(1/5), with a(h) = C D h^(5/7)."""
        kernel, unit = problem.kernel, problem.sample.unit
        c = (pilot_constant(kernel) / bandwidth_constant(kernel)) ** (1 / 7)
        d, steps = (_NORMAL_LINK, {}) if self.stage == 1 else self._estimated_link(problem)

        known: dict[float, float] = {}  # θ̂22 by h.
        rule = partial(self._rule, problem, c * d, known)
        root = problem.solve(rule)
        a, given_back, theta22 = c * d * root.h ** (5 / 7), rule(root.h), known[root.h]
        zone = self.tau * a if problem.sample.bounds != (None, None) else 0.0

        steps |= {"lambda": unit, "C": c, "D": d * unit ** (2 / 7), "a": a * unit, "zone": zone * unit}
        steps["theta22"] = problem.sample.in_units(theta22, -5)
        notes = problem.edge_notes(root, "The solution for h")
        if root.edge == "upper":
            notes.append(_STRAIGHT if theta22 else _ALL_LEFT_OUT)
        explanation = working.cheng(problem, steps, self.tau, self.delta, root, given_back)
        return problem.result(root.h, self.name, steps, explanation, notes, ChengFindings(rule, root, self))

    def _rule(self, problem: Problem, link: float, known: dict[float, float], h: float) -> float:
        """The right side of the equation, where a = ``link`` × h^(5/7)."""
        if h not in known:
            known[h] = self.functional(problem, link * h ** (5 / 7), 2)
        return float((bandwidth_constant(problem.kernel) / (problem.n * known[h])) ** 0.2) if known[h] else NO_LIMIT

    def _estimated_link(self, problem: Problem) -> tuple[float, dict[str, float]]:
        """Stage 2: D⁷ = χ θ̂22(κ₁)/θ̂24(κ₂), and its steps in the data's units."""
        sample = problem.sample
        kappa1, kappa2 = reference_pilots(problem.kernel, problem.n)
        theta22, theta24 = self.functional(problem, kappa1, 2), self.functional(problem, kappa2, 4)
        if not (theta22 > _NO_CURVATURE and abs(theta24) > _NO_CURVATURE):
            raise DataError(
                f"Stage 2 finds no curvature in '{sample.column.name}' outside the boundary zone. "
                "Use stage 1, a smaller τ or a δ above 1."
            )
        chi = -1.0 if theta24 < 0 else 2.5
        steps = {"kappa1": kappa1 * sample.unit, "kappa2": kappa2 * sample.unit, "chi": chi}
        steps |= {"theta22_pilot": sample.in_units(theta22, -5), "theta24": sample.in_units(theta24, -7)}
        return (chi * theta22 / theta24) ** (1 / 7), steps

    def pilot_bins(self, problem: Problem, a: float, fineness: int = _FINENESS) -> Bins:
        """Bins for fits at the pilot bandwidth ``a`` and in its boundary zone."""
        keep = (self.tau + reach(problem.kernel) * max(self.delta, 1)) * a
        return bin_body(problem.sample, a, problem.kernel, fineness=fineness, keep=keep)

    def functional(self, problem: Problem, a: float, order: int) -> float:
        """θ̂_{2,order}(a): the sum over bins of two derivatives of a local fit of degree ``order`` + 1."""
        bins, kernel, degree = self.pilot_bins(problem, a), problem.kernel, order + 1

        def product(fit: Callable[..., Array], *where: Any) -> Array:
            second = fit(*where, kernel, degree, 2)
            return second * (second if order == 2 else fit(*where, kernel, degree, order))

        products = product(bins.fitted, a)
        zone = bins.near_bounds(self.tau * a)
        if len(zone):
            wide = product(bins.fitted_near, zone, self.delta * a) if self.delta else 0.0
            share = _share_in_zone(bins, zone, self.tau * a)
            products[zone] = (1 - share) * products[zone] + share * wide
        return float(products.sum()) / bins.step ** (1 + order)


@dataclass(frozen=True, eq=False)
class ChengFindings(Solved):
    """With the ``selector`` that ran, whose τ and δ shape the pilot."""

    selector: Cheng


def _share_in_zone(bins: Bins, index: np.ndarray, zone: float) -> Array:
    """How much of each bin lies within ``zone`` of a bound. Counting parts of bins keeps θ̂ continuous in a and τ."""
    width = zone / bins.step
    if not all(bins.bounded):
        return np.minimum(width - (index if bins.bounded[0] else len(bins) - 1 - index), 1)
    below, above = np.maximum(width - index, 0), np.maximum(width - (len(bins) - 1) + index, 0)
    return np.minimum(below + above, 1)


def reference_pilots(kernel: Kernel, n: float) -> tuple[float, float]:
    """κ₁ and κ₂ for λ = 1: each cancels the two leading biases of its θ̂ when the density is normal."""
    u, weights = kernel.quadrature()
    overlap = float(weights @ (kernel.equivalent(u, 2, 5) * kernel.equivalent(u, 4, 5)))
    kappa1 = (pilot_constant(kernel) / (n * -_THETA24)) ** (1 / 7)
    kappa2 = (-720 * overlap / (n * kernel.moment(6, 4, 5) * _THETA26)) ** (1 / 9)
    return kappa1, kappa2
