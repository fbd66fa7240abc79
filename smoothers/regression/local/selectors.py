"""Local bandwidths.

Nishida and Kanazawa, "On variance-stabilizing multivariate nonparametric regression estimation".
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from smoothers.core.compiled import Array
from smoothers.core.results import Bandwidth, Step
from smoothers.core.search import minimise
from smoothers.core.selectors import Selector, option, register
from smoothers.core.text import tex
from smoothers.regression.local import rules
from smoothers.regression.local.field import MOST_STRETCH, Field, MSEField, StableField
from smoothers.regression.local.ingredients import Ingredients
from smoothers.regression.local.pilots import PILOTS
from smoothers.regression.multivariate.crossvalidation import most_affordable, rate
from smoothers.regression.multivariate.subsets import HeldOut, bounds
from smoothers.regression.problem import Problem

_QUADRATURE_POINTS = {1: 400, 2: 50, 3: 14, 4: 8}


@dataclass(frozen=True, kw_only=True)
class _Local(Selector):
    family = "regression"
    is_local = True

    pilot: str = option("quartic", "Curvature pilot", "The fit that the second derivatives come from.", choices=PILOTS)

    def _result(self, field: Field, steps: dict[str, Any], explanation: list[Step], notes: list[str]) -> Bandwidth:
        found, sample = field.ingredients, field.problem.sample
        h = field.widths(found.rows, found.ratio_at_rows)
        typical = np.median(h, axis=0)
        notes = [*found.notes, *field.notes(), *notes]
        if field.problem.degree != 1:
            notes.append(f"'{self.name}' is made for a local linear fit, not for degree {field.problem.degree}.")
        steps = steps | {name: getattr(found, name) * sample.sd for name in ("h_density", "h_mean", "h_noise")}
        narrowest = np.quantile(h, 0.1, axis=0) / typical
        chosen = float(typical[0] * sample.sd[0]) if sample.d == 1 else typical * sample.sd
        explanation = [*found.explanation(self.pilot), *explanation]
        return Bandwidth(chosen, self.name, steps, explanation, notes, local=field, narrowest=narrowest)


@register
@dataclass(frozen=True, kw_only=True)
class VarianceStabilizing(_Local):
    """Bandwidths that widen where the data is sparse or noisy, so that the fit's variance is more even.

    Args:
        guarded: Limit how far the bandwidths vary, and set their overall size by cross-validation. Default True.
            False is the method as published, whose error can be many times that of one global bandwidth.
        pilot: "quartic" (pruned by AIC; the default), "quadratic" or "local cubic".
        constant_eta: Widen every direction alike, whatever the curvature. Default False.

    >>> import smoothers as sm
    >>> x, noise = np.random.default_rng(0).standard_normal((2, 500))
    >>> middle, tail = sm.fit_regression(x, np.sin(2 * x) + noise / 2, "vs").bandwidth.at([0, 2])[:, 0]
    >>> bool(tail > 2 * middle)
    True
    """

    name = "vs"
    label = "Variance-stabilizing"

    guarded: bool = option(
        True, "Guarded", "Limit how far h varies, and size it by cross-validation. Off is as published."
    )
    constant_eta: bool = option(
        False, "Constant", "Widen every direction alike, whatever the curvature.", symbol="η", dimensions=range(2, 5)
    )

    def select(self, problem: Problem) -> Bandwidth:
        sample, found = problem.sample, Ingredients.of(problem.sample)
        field, p = StableField(problem, found, self.pilot, self.guarded, self.constant_eta), sample.d
        formula = (
            "s=r"
            if p == 1
            else rf"s_i=r^{{1/{p}}}"
            + r"\sqrt{G/|a_i|},\quad G=\big(\textstyle\prod|a_i|\big)^{1/p}" * (not self.constant_eta)
        )
        limits = (
            f" r stays within a factor {3**p} of its median"
            + f", and no direction is over {MOST_STRETCH:g} times another" * (p > 1)
        )
        shaping = Step("Shape the bandwidths so that their product follows r." + f"{limits}." * self.guarded, formula)
        field.h0, sizing, notes = self._cross_validated(field) if self.guarded else self._integrated(field)
        h0 = sample.in_units(field.h0, y=-2 / p)
        last = Step(
            "Fit a local line with these bandwidths at each point. In the units of y:",
            rf"h_{{ii}}(x)=h_0\,s_i(x),\quad h_0={tex(h0)}",
        )
        return self._result(field, {"h0": h0}, [shaping, sizing, last], notes)

    def noise_weight(self, points: Array) -> Array | float:
        """A factor on σ̂² in T, at points in the data's units. The paper's second simulation needs one."""
        return 1.0

    def _integrated(self, field: StableField) -> tuple[float, Step, list[str]]:
        sample, found = field.problem.sample, field.ingredients
        size = _QUADRATURE_POINTS[sample.d]
        points = sample.lower + sample.span * (np.indices((size,) * sample.d).reshape(sample.d, -1).T + 0.5) / size
        density = found.density(points)
        points, density = points[inside := density >= found.least_density], density[inside]
        weights = density * float(np.prod(sample.span / size))
        if not 0.5 < weights.sum() < 1.2:  # The lattice has missed the data, so average over the rows.
            points, density = found.rows, found.density(found.rows)
            weights = np.full(len(points), 1 / len(points))
        r, a = found.noise(points) * self.noise_weight(sample.outward(points)) / density, field.curvatures(points)
        integral = rules.bias_integral(weights, a, rules.shape(r, a, constant_eta=self.constant_eta))
        h0 = rules.global_factor(integral, sample.d, sample.n, field.problem.kernel)
        formula = (
            rf"T=\int \hat f\,\big(\textstyle\sum|a_i|\,s_i^2\big)^2={tex(integral)},\quad "
            rf"h_0=\left[\frac{{p\,R}}{{n\,\mu_2^2\,T}}\right]^{{1/{sample.d + 4}}}={tex(h0)}"
        )
        return h0, Step("Set their overall size by balancing the integrated bias against the variance.", formula), []

    def _cross_validated(self, field: StableField) -> tuple[float, Step, list[str]]:
        problem, found, sample = field.problem, field.ingredients, field.problem.sample
        start = np.full(sample.d, 0.8 * found.h_mean * problem.kernel.width)
        part, cloud, start = most_affordable(problem, start, sample.n)
        held = HeldOut(part, cloud)
        points = held.nodes.points
        s, typical = field.shape(points, found.ratio(points)), float(np.median(found.ratio_at_rows)) ** (1 / sample.d)
        narrowest, widest = bounds(problem)

        def error(h: float) -> float:
            return float(held.errors(np.clip(h / typical * s, narrowest, widest)).sum()) / held.rows + 1e-18

        lower, upper = float(start[0]) / 2, 4 * float(start[0])
        search = minimise(error, lower, upper, points=5, tolerance=0.03)
        if search.edge == "upper" and upper < widest.max():
            search = minimise(error, upper / 1.7, 2 * float(widest.max()), points=5, tolerance=0.03)
        elif search.edge == "lower":
            search = minimise(error, lower / 8, 1.7 * lower, points=5, tolerance=0.03)
        h0 = search.h / typical * math.pow(part.sample.n / sample.n, 1 / rate(problem))
        step = Step("Set their overall size by cross-validation.", rf"h_0=\arg\min\mathrm{{CV}}(h_0\,s)={tex(h0)}")
        return h0, step, search.notes("The cross-validation minimum")


@register
@dataclass(frozen=True, kw_only=True)
class LocalMSE(_Local):
    """At each point, the bandwidth with the least asymptotic error there. It spikes where the curvature vanishes.

    Args:
        diagonal: Use a bandwidth for each predictor, rather than one in standard deviations. Default False.
        pilot: As for `VarianceStabilizing`.
    """

    name = "local-mse"
    label = "Least local error"

    diagonal: bool = option(
        False, "One bandwidth per predictor", "Otherwise one h, in each predictor's sd.", dimensions=range(2, 5)
    )

    def select(self, problem: Problem) -> Bandwidth:
        field, power = (
            MSEField(problem, Ingredients.of(problem.sample), self.pilot, self.diagonal),
            problem.sample.d + 4,
        )
        formula = (
            rf"h_{{ii}}=\left[\frac{{R\,r}}{{n\,\mu_2^2\,p\,G^2}}\right]^{{1/{power}}}\sqrt{{G/|a_i|}}"
            if self.diagonal
            else rf"h=\left[\frac{{p\,R\,r}}{{n\,\mu_2^2\,(\sum a_i)^2}}\right]^{{1/{power}}}"
        )
        return self._result(field, {}, [Step("Balance the bias against the variance at each point.", formula)], [])
