"""Plug-in bandwidths for one to four predictors.

Yang and Tschernig (1999), "Multivariate bandwidth selection for local linear regression", JRSS B 61.
"""

import math
from dataclasses import dataclass

from smoothers.core.basis import full_basis
from smoothers.core.errors import DataError
from smoothers.core.results import Bandwidth
from smoothers.core.selectors import Selector, option, register
from smoothers.core.text import count
from smoothers.regression.multivariate.recipe import Recipe, WeightFunction
from smoothers.regression.multivariate.steps import result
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
    weight_function: WeightFunction | None = None  # Not an `option`: no control or link could hold a function.

    def __post_init__(self) -> None:
        super().__post_init__()
        if not (self.weight_function is None or callable(self.weight_function)):
            raise DataError(
                "weight_function must be a function of the predictors. To weight the rows, pass weights to the fit."
            )

    def _recipe(self, problem: Problem) -> Recipe:
        """Once it is known that the rows can bear the blocks."""
        d, n = problem.sample.d, int(problem.sample.size)
        given = (self.blocks,) if isinstance(self.blocks, int) else self.blocks
        if given is not None and len(given) not in (1, d):
            raise DataError(f"blocks has {len(given)} numbers for {count(d, 'predictor')}. Give one, or one each.")
        counts = given and given * (d // len(given))
        terms, total = len(full_basis(d, 4)), math.prod(counts or ())
        if n < (terms + 1) * total:
            remedy = "Use fewer blocks" if n > terms else "Use 'cv', or fewer predictors"
            rows = count(n, "row" if problem.sample.rows.single is None else "effective row")
            raise DataError(
                f"'{self.name}' needs at least {terms + 1} rows per block with {count(d, 'predictor')}, and "
                f"{rows} are too few for {count(total, 'block')}. {remedy}."
            )
        return Recipe(problem, scalar=self.scalar, blocks=counts, weight_function=self.weight_function)


@register
@dataclass(frozen=True, kw_only=True)
class MultivariateRuleOfThumb(_Blocked):
    """The optimal bandwidths for a blocked quartic fit to the data (Yang and Tschernig 1999).

    Args:
        scalar: Use one bandwidth, in units of each predictor's sd. Default False, for one per predictor.
        blocks: The block count along each predictor; one number stands for every axis. Default None, for Cp's.
        weight_function: The paper's w, which says where the fit matters. It maps points (k, d), in the data's units
            and with dates in days, to k numbers of zero or more. Default None, for the central 90 % of the rows.

    >>> import numpy as np, smoothers as sm
    >>> x = np.random.default_rng(0).random((300, 2))
    >>> fit = sm.fit_regression(x, np.sin(6 * x).sum(axis=1), sm.MultivariateRuleOfThumb(blocks=2))
    >>> fit.bandwidth.steps["blocks"], fit.bandwidth.h.shape
    ((2, 2), (2,))
    """

    name = "multi-rot"
    label = "Multivariate rule of thumb"

    def select(self, problem: Problem) -> Bandwidth:
        return result(self.name, self._recipe(problem), None, problem.degree)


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
        recipe = self._recipe(problem)
        return result(self.name, recipe, recipe.plug_in(self.pilot_factor), problem.degree)
