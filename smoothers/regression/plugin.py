"""Plug-in bandwidths for one predictor.

Ruppert, Sheather and Wand (1995), "An effective bandwidth selector for local least squares regression", JASA 90.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from smoothers.core.errors import DataError
from smoothers.core.results import Bandwidth, Step
from smoothers.core.search import largest_root
from smoothers.core.selectors import Selector, option, register
from smoothers.core.text import tex
from smoothers.regression.problem import Problem
from smoothers.regression.recipe import Recipe

_TRIM = "Boundary trim", "The share of the range, at each end, that is left out when the curvature is measured."
_TIES = "Share tied rows", "Where a block cut falls among equal x, share those rows. R cuts them in row order."


@dataclass(frozen=True, kw_only=True)
class _PlugIn(Selector):
    family = "regression"
    dimensions = range(1, 2)

    max_blocks: int = option(
        5, "Most blocks", "Cp picks the pilot's block count, up to this.", symbol="N*", limits=(1, 1000), shown=(1, 20)
    )
    blocks: int | None = option(
        None, "Blocks", "Fix the pilot's block count, or leave it to Cp.", kind=int, symbol="N", limits=(1, 1000),
        shown=(1, 20),
    )  # fmt: skip
    unequal_noise: bool = option(False, "Unequal noise", "Let the noise variance change along x.", symbol="v(x)")
    derivative: int = option(
        0, "Best for derivative", "Choose h for this derivative; 0 is the curve itself.", symbol="r",
        choices=(0, 1, 2, 3), advanced=True,
    )  # fmt: skip
    tail_trim: float = option(
        0.0, "Tail trim", "The share of the rows, at each end, that the selector ignores. R's dpill uses 0.01.",
        limits=(0, 0.25), shown=(0, 0.05), advanced=True,
    )  # fmt: skip
    share_ties: bool = option(True, *_TIES, advanced=True)

    def _recipe(self, problem: Problem) -> Recipe:
        sample = problem.sample
        if dropped := math.floor(self.tail_trim * sample.n):
            order = np.lexsort((sample.y, sample.x[0]) if self.share_ties else sample.x)
            sample = sample.take(order[dropped:-dropped])
            if not sample.span[0]:
                raise DataError(f"The tail trim leaves one value of '{sample.names[0]}'. Trim less.")
            problem = replace(problem, sample=sample)
        return Recipe(problem, self.name, derivative=self.derivative, unequal_noise=self.unequal_noise)


@register
@dataclass(frozen=True, kw_only=True)
class RuleOfThumb(_PlugIn):
    """The optimal bandwidth for a blocked quartic fit to the data (Ruppert, Sheather and Wand 1995).

    Args:
        max_blocks: The largest block count that Cp may choose. Default 5.
        blocks: A fixed block count. Default None, for Cp's.
        unequal_noise: Let the noise variance change along x. Default False.
        derivative: The derivative that the bandwidth should suit. Default 0.
        tail_trim: The share of the rows to ignore at each end. Default 0; R's ``dpill`` uses 0.01.
        share_ties: Where a block cut falls among equal values of x, share those rows between the two blocks, so that
            their order cannot matter. Default True.
    """

    name = "rot"
    label = "Rule of thumb"

    def select(self, problem: Problem) -> Bandwidth:
        recipe = self._recipe(problem)
        pilot, noise = recipe.blocked_pilot(self.max_blocks, self.blocks, self.share_ties)
        return recipe.result(noise, pilot.curvature)


@register
@dataclass(frozen=True, kw_only=True)
class DirectPlugIn(_PlugIn):
    """The optimal bandwidth for kernel estimates of the curvature and the noise (Ruppert, Sheather and Wand 1995).

    Args:
        boundary_trim: The share of the range, at each end, left out of the curvature. Default 0.05.
        share_ties: Default False here, to reproduce R's ``dpill``, which cuts tied rows in the order given.

    The other options are those of `RuleOfThumb`.
    """

    name = "dpi"
    label = "Direct plug-in"

    boundary_trim: float = option(0.05, *_TRIM, symbol="α", limits=(0, 0.45), shown=(0, 0.2))
    share_ties: bool = option(False, *_TIES, advanced=True)

    def select(self, problem: Problem) -> Bandwidth:
        recipe = self._recipe(problem)
        pilot, pilot_noise = recipe.blocked_pilot(self.max_blocks, self.blocks, self.share_ties)
        g = recipe.pilot_bandwidth(pilot, pilot_noise)
        theta = recipe.curvature(g, self.boundary_trim)
        recipe.record_curvature(theta, self.boundary_trim)
        return recipe.result(recipe.noise(pilot, theta), theta)


@register
@dataclass(frozen=True, kw_only=True)
class SolveTheEquation(_PlugIn):
    """The bandwidth that is optimal for the curvature measured at its own pilot (Ruppert, Sheather and Wand 1995).

    Args:
        boundary_trim: The share of the range, at each end, left out of the curvature in the equation. Default 0.

    The other options are those of `RuleOfThumb`.
    """

    name = "ste"
    label = "Solve the equation"

    boundary_trim: float = option(0.0, *_TRIM, symbol="α", limits=(0, 0.45), shown=(0, 0.2))

    def select(self, problem: Problem) -> Bandwidth:
        recipe = self._recipe(problem)
        pilot, pilot_noise = recipe.blocked_pilot(self.max_blocks, self.blocks, self.share_ties)
        first_theta = recipe.curvature(recipe.pilot_bandwidth(pilot, pilot_noise), DirectPlugIn.boundary_trim)
        recipe.record_curvature(first_theta, DirectPlugIn.boundary_trim)
        noise = recipe.noise(pilot, first_theta)

        power = 2 * recipe.order + 1
        factor = recipe.pilot_factor(pilot) * pilot.curvature / recipe.c1

        def pilot_for(h: float) -> float:
            return recipe.limited((factor * h**power) ** (1 / (power + 2)))

        def excess(h: float) -> float:
            return math.log(recipe.optimal(noise, recipe.curvature(pilot_for(h), self.boundary_trim)) / h)

        root = largest_root(excess, *recipe.problem.limits)
        if root.edge == "lower":
            recipe.notes.append("The equation has no root among the bandwidths searched. Compare with 'dpi' or 'cv'.")
        g = pilot_for(root.h)
        recipe.steps["g_solved"] = recipe.sample.in_units(g, x=1)
        recipe.explanation.append(
            Step(
                "Tie the pilot to h itself, and solve for the h that its own curvature reproduces.",
                rf"g(h)={tex(recipe.sample.in_units(factor, x=2) ** (1 / (power + 2)))}\,h^{{{power}/{power + 2}}}"
                rf"={tex(recipe.steps['g_solved'])}",
            )
        )
        theta = recipe.curvature(g, self.boundary_trim)
        recipe.record_curvature(theta, self.boundary_trim)
        return recipe.result(noise, theta)
