"""Local bandwidths.

Nishida and Kanazawa, "On variance-stabilizing multivariate nonparametric regression estimation".
"""

from dataclasses import dataclass

from smoothers.core.compiled import Array
from smoothers.core.results import Bandwidth
from smoothers.core.selectors import Selector, option, register
from smoothers.regression.local import sizing
from smoothers.regression.local.field import MSEField, StableField
from smoothers.regression.local.ingredients import Ingredients
from smoothers.regression.local.pilots import PILOTS
from smoothers.regression.local.steps import least_error_result, stable_result
from smoothers.regression.local.tilt import Tilt, best_tilt
from smoothers.regression.problem import Problem


@dataclass(frozen=True, kw_only=True)
class _Local(Selector):
    family = "regression"
    is_local = True

    pilot: str = option("quartic", "Curvature pilot", "The fit that the second derivatives come from.", choices=PILOTS)


@register
@dataclass(frozen=True, kw_only=True)
class VarianceStabilizing(_Local):
    """Bandwidths that widen where the data is sparse or noisy, so that the fit's variance is more even.

    Their product follows r, the noise variance over the density of the rows. By default the axes share r at each point
    in the way that has the least bias there. The last three options share it in the same way everywhere.

    Args:
        guarded: Keep the bandwidths smooth, limit how far they vary, and set their overall size by cross-validation.
            Default True. False is the method as published, whose error can be many times that of one global bandwidth.
        pilot: "quartic" (pruned by AIC; the default), "quadratic" or "local cubic".
        constant_eta: Widen every direction alike, whatever the curvature: η = 1/p. Default False.
        optimised_eta: Use the constant η for each axis that minimise the estimated asymptotic error (the paper's
            Remark 7). It overrides ``constant_eta``. Default False.
        diagonal: Give each axis a factor of its own too, chosen in the same way (its equation 29). The η are then
            constant: optimised, or 1/p with ``constant_eta``. Default False.

    >>> import numpy as np, smoothers as sm
    >>> x, noise = np.random.default_rng(0).standard_normal((2, 500))
    >>> middle, tail = sm.fit_regression(x, np.sin(2 * x) + noise / 2, "vs").bandwidth.at([0, 2])[:, 0]
    >>> bool(tail > 2 * middle)
    True
    """

    name = "vs"
    label = "Variance-stabilizing"

    guarded: bool = option(
        True, "Guarded", "Keep h smooth, limit how far it varies, and size it by cross-validation. Off is as published."
    )
    constant_eta: bool = option(
        False, "Constant", "Widen every direction alike, whatever the curvature.", symbol="η", dimensions=range(2, 5)
    )
    optimised_eta: bool = option(
        False, "Optimised constant", "One exponent per predictor, with the least estimated error (Remark 7).",
        symbol="η", dimensions=range(2, 5), advanced=True,
    )  # fmt: skip
    diagonal: bool = option(
        False, "A factor per predictor", "Constant exponents, and a size for each predictor (equation 29).",
        dimensions=range(2, 5), advanced=True,
    )  # fmt: skip

    def select(self, problem: Problem) -> Bandwidth:
        found = Ingredients.of(problem.sample)
        field = StableField(problem, found.smoothed if self.guarded else found, self.pilot, self.guarded)
        if self.optimised_eta or self.diagonal:
            nodes = sizing.quadrature(field, self.noise_weight)
            field.tilt = self.tilt(nodes.weights, nodes.r, nodes.a)
        elif self.constant_eta:
            field.tilt = Tilt.even(problem.sample.d)
        if self.guarded:
            field.h0, search = sizing.cross_validated(field)
            return stable_result(self.name, field, None, search.notes("The cross-validation minimum"))
        field.h0, integral = sizing.integrated(field, sizing.quadrature(field, self.noise_weight))
        return stable_result(self.name, field, integral, [])

    def tilt(self, weights: Array, r: Array, a: Array) -> Tilt | None:
        """The constant exponents and factors that the options ask for; None if η is to vary from place to place.

        T is integrated with these ``weights`` (k,), over k points with these ``r`` (k,) and second derivatives (k, p).
        """
        if not (self.constant_eta or self.optimised_eta or self.diagonal):
            return None
        return best_tilt(weights, r, a, eta=self.optimised_eta or not self.constant_eta, factors=self.diagonal)

    def noise_weight(self, points: Array) -> Array | float:
        """A factor on σ̂² in T, at points in the data's units. The paper's second simulation needs one."""
        return 1.0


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
        field = MSEField(problem, Ingredients.of(problem.sample), self.pilot, self.diagonal)
        return least_error_result(self.name, field)
