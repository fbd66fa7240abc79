"""Plug-in bandwidths for one to four predictors.

Yang and Tschernig (1999), "Multivariate bandwidth selection for local linear regression", JRSS B 61.
"""

from dataclasses import dataclass

from smoothers.core.results import Bandwidth
from smoothers.core.selectors import Selector, option, register
from smoothers.regression.multivariate.recipe import Recipe
from smoothers.regression.problem import Problem


@dataclass(frozen=True, kw_only=True)
class _Blocked(Selector):
    family = "regression"

    scalar: bool = option(
        False, "One bandwidth for all", "Use one h, in units of each predictor's sd.", symbol="h",
        dimensions=range(2, 5),
    )  # fmt: skip
    blocks: int | tuple[int, ...] | None = option(
        None, "Blocks per axis", "Fix the pilot's block count along each predictor, or leave them to Cp.", kind=tuple,
        symbol="N", limits=(1, 100), shown=(1, 8),
    )  # fmt: skip

    @property
    def _counts(self) -> tuple[int, ...] | None:
        return (self.blocks,) if isinstance(self.blocks, int) else self.blocks


@register
@dataclass(frozen=True, kw_only=True)
class MultivariateRuleOfThumb(_Blocked):
    """The optimal bandwidths for a blocked quartic fit to the data (Yang and Tschernig 1999).

    Args:
        scalar: Use one bandwidth, in units of each predictor's sd. Default False, for one per predictor.
        blocks: The block count along each predictor; one number stands for every axis. Default None, for Cp's.

    >>> import numpy as np, smoothers as sm
    >>> x = np.random.default_rng(0).random((300, 2))
    >>> fit = sm.fit_regression(x, np.sin(6 * x).sum(axis=1), sm.MultivariateRuleOfThumb(blocks=2))
    >>> fit.bandwidth.steps["blocks"], fit.bandwidth.h.shape
    ((2, 2), (2,))
    """

    name = "multi-rot"
    label = "Multivariate rule of thumb"

    def select(self, problem: Problem) -> Bandwidth:
        recipe = Recipe(problem, self.name, scalar=self.scalar)
        pilot = recipe.blocked_pilot(self._counts)
        return recipe.result(pilot, *recipe.rule_of_thumb(pilot))


@register
@dataclass(frozen=True, kw_only=True)
class MultivariatePlugIn(_Blocked):
    """The optimal bandwidths for the curvature that partial local cubics measure (Yang and Tschernig 1999).

    Args:
        pilot_factor: How much wider the pilots are than those with the least bias, to steady them. Default 2.

    The other options are those of `MultivariateRuleOfThumb`.

    >>> import numpy as np, smoothers as sm
    >>> rng = np.random.default_rng(0)
    >>> x = rng.random((500, 2))
    >>> y = x[:, 0] ** 2 + np.sin(9 * x[:, 1]) + rng.normal(0, 0.3, 500)
    >>> gentle, wavy = sm.fit_regression(x, y, sm.MultivariatePlugIn()).bandwidth.h
    >>> bool(gentle > 2 * wavy)
    True
    """

    name = "multi-pi"
    label = "Multivariate plug-in"

    pilot_factor: float = option(
        2.0, "Pilot factor", "Widen the pilots by this factor: a steadier curvature, but a more biased one.",
        symbol="ρ", limits=(0.1, 10), shown=(0.6, 4),
    )  # fmt: skip

    def select(self, problem: Problem) -> Bandwidth:
        recipe = Recipe(problem, self.name, scalar=self.scalar)
        pilot = recipe.blocked_pilot(self._counts)
        noise = recipe.noise(recipe.diagonal(*recipe.rule_of_thumb(pilot)))
        g = recipe.pilot_bandwidths(recipe.pilot_bias(pilot), noise, self.pilot_factor)
        return recipe.result(pilot, noise, recipe.curvature(g))
