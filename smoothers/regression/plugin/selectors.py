"""The rule of thumb, the direct plug-in, and solve-the-equation."""

import math
from dataclasses import dataclass, replace

import numpy as np

from smoothers.core.errors import DataError
from smoothers.core.notes import Note
from smoothers.core.results import Bandwidth
from smoothers.core.search import largest_root
from smoothers.core.selectors import Selector, option, register
from smoothers.regression.plugin.blocks import BlockedPilot, Blocks
from smoothers.regression.plugin.recipe import Curvature, Recipe
from smoothers.regression.plugin.steps import explained
from smoothers.regression.problem import Problem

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
    equal_widths: bool = option(
        False, "Blocks of equal width", "Cut the range evenly, and not the rows.", advanced=True
    )  # fmt: skip

    def _start(self, problem: Problem) -> tuple[Recipe, BlockedPilot]:
        problem = self._trimmed(problem) if self.tail_trim else problem
        recipe = Recipe(problem, self.name, derivative=self.derivative, unequal_noise=self.unequal_noise)
        blocks = Blocks(self.max_blocks, self.blocks, self.equal_widths)
        return recipe, recipe.blocked_pilot(blocks, share_ties=self.share_ties)

    def _trimmed(self, problem: Problem) -> Problem:
        sample = problem.sample
        if sample.rows.weight is not None:
            raise DataError("tail_trim drops whole rows, and does not work with weights or frequencies. Set it to 0.")
        if dropped := math.floor(self.tail_trim * sample.n):
            order = np.lexsort((sample.y, sample.x[0]) if self.share_ties else sample.x)
            sample = sample.take(order[dropped:-dropped])
            if not sample.span[0]:
                raise DataError(f"The tail trim leaves one value of '{sample.names[0]}'. Trim less.")
        return replace(problem, sample=sample)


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
        equal_widths: Cut the range into blocks of equal width, and not the rows into equal counts. Default False.
    """

    name = "rot"
    label = "Rule of thumb"

    def select(self, problem: Problem) -> Bandwidth:
        recipe, pilot = self._start(problem)
        return explained(recipe, recipe.balance(pilot, recipe.pilot_noise(pilot)))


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
        recipe, pilot = self._start(problem)
        pilot_noise = recipe.pilot_noise(pilot)
        measured = recipe.curvature(recipe.pilot_bandwidth(pilot, pilot_noise), self.boundary_trim)
        return explained(recipe, recipe.balance(pilot, pilot_noise, recipe.noise(pilot, measured.theta), measured))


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
        recipe, pilot = self._start(problem)
        pilot_noise = recipe.pilot_noise(pilot)
        measured = recipe.curvature(recipe.pilot_bandwidth(pilot, pilot_noise), DirectPlugIn.boundary_trim)
        noise, factor, power = recipe.noise(pilot, measured.theta), recipe.equation_factor(pilot), 2 * recipe.order + 1

        def curvature_for(h: float) -> Curvature:
            return recipe.curvature(recipe.limited((factor * h**power) ** (1 / (power + 2))), self.boundary_trim)

        root = largest_root(
            lambda h: math.log(recipe.optimal(noise, curvature_for(h).theta) / h), *recipe.problem.limits
        )
        rootless = Note(
            "The equation has no root among the bandwidths searched. Compare with 'dpi' or 'cv'.", "no-root"
        )
        found = recipe.balance(pilot, pilot_noise, noise, measured, curvature_for(root.h))
        return explained(recipe, found, [rootless] if root.edge == "lower" else [])
