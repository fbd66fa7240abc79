"""A local bandwidth from the direct plug-in on each part of the range: the last extension of the paper's section 5."""

import math
from dataclasses import dataclass, replace

import numpy as np

from smoothers.core.compiled import Array
from smoothers.core.errors import DataError
from smoothers.core.notes import Note
from smoothers.core.results import Bandwidth, Step
from smoothers.core.scales import distinct_values
from smoothers.core.selectors import Selector, option, register
from smoothers.core.text import count, tex
from smoothers.regression.adaptive import layout_of
from smoothers.regression.plugin.recipe import PlugInFindings, Recipe
from smoothers.regression.plugin.selectors import DirectPlugIn
from smoothers.regression.problem import Problem

_ROWS_PER_PART = 100  # The smallest sample on which the paper tried its rules.
_MOST_PARTS = 5  # As for the paper's blocks.
_BLEND = 1 / 3  # The sd of the kernel that smooths the steps, in parts: a part's middle keeps most of its own h.
_STEPS = 200  # Places along the rows at which the steps are sampled.


@register
@dataclass(frozen=True, kw_only=True)
class Partition(Selector):
    """A plug-in bandwidth for each part of the range, smoothed into one function (Ruppert, Sheather and Wand 1995).

    Args:
        parts: How many parts, of equal numbers of rows. Default None, for one per hundred rows, up to five.
        max_blocks: The most blocks in each part's pilot. Default 1, a single quartic, as the paper suggests.
    """

    name = "partition"
    label = "Plug-in by parts"
    family = "regression"
    dimensions = range(1, 2)
    is_local = True

    parts: int | None = option(
        None, "Parts", "How many parts get a bandwidth of their own.", kind=int, limits=(1, 100), shown=(1, 20)
    )
    max_blocks: int = option(
        1, "Most blocks", "Cp picks each part's block count, up to this.", symbol="N*", limits=(1, 1000), shown=(1, 20)
    )

    def select(self, problem: Problem) -> Bandwidth:
        sample, layout = problem.sample, layout_of(problem.sample)
        parts = self.parts or min(max(int(sample.size // _ROWS_PER_PART), 1), _MOST_PARTS)
        weight = sample.detail.weight
        x, ranks = sample.detail.x[0], (weight.cumsum() - weight / 2) / sample.size
        cuts = np.interp(np.arange(1, parts) / parts, ranks, x)
        part_of = cuts.searchsorted(sample.x[0])
        chosen = [self._for_part(problem, np.flatnonzero(part_of == part)) for part in range(parts)]
        h = np.array([np.nan if each is None else each for each in chosen])
        if np.isnan(h).all():
            raise DataError(
                f"'partition' finds too few rows or distinct values of '{sample.names[0]}' for a plug-in rule in "
                f"{count(parts, 'part')}. Use {'fewer parts, or ' if parts > 1 else ''}'adaptive'."
            )
        widths = _smoothed(h, np.interp(layout.knots, x, ranks)) / sample.scales[0].sd
        typical = layout.median(widths)
        return Bandwidth(
            typical * sample.scales[0].sd,
            self.name,
            {"parts": parts, "cuts": sample.outward(cuts), "h_by_part": h},
            _steps(h),
            _notes(h),
            local=layout.profile(widths),
            narrowest=float(widths.min()) / typical,
        )

    def _for_part(self, problem: Problem, rows: np.ndarray) -> float | None:
        """The direct plug-in on these rows, in the data's units; None if they are too few for it."""
        if distinct_values(problem.sample.x[0, rows], 2) < 2:
            return None
        part = replace(problem, sample=problem.sample.take(rows))
        try:
            chosen = DirectPlugIn(max_blocks=self.max_blocks, share_ties=True).select(part)
        except DataError:
            return None
        assert isinstance(chosen.findings, PlugInFindings)
        plain = _with_constant_curvature(Recipe(part, self.name), chosen.findings)
        return float(chosen.h) if plain is None else plain * problem.sample.scales[0].sd


def _with_constant_curvature(recipe: Recipe, found: PlugInFindings) -> float | None:
    """The rule of thumb for a parabola, if by Schwarz's criterion that fits as well as the quartics; else None.

    The paper has no such step. Without it, a straight part's noise is taken for curvature, and its h is far too small.
    """
    cloud, pilot, order = recipe.sample.detail, found.pilot, recipe.order
    parabola = np.polynomial.Polynomial.fit(cloud.x[0], cloud.y, order, w=np.sqrt(cloud.weight), full=True)[0]
    misfit = cloud.squared_error(parabola(cloud.x[0])).sum() / pilot.variance - pilot.freedom
    if misfit > math.log(recipe.n) * (recipe.n - order - 1 - pilot.freedom):
        return None
    return recipe.limited(recipe.optimal(found.pilot_noise, float(parabola.deriv(order)(0.0)) ** 2))


def _smoothed(h: Array, ranks: Array) -> Array:
    """The step function of log h over the rows, under a Gaussian kernel, at places from 0 to 1 along them."""
    places = (np.arange(_STEPS) + 0.5) / _STEPS
    known = np.flatnonzero(~np.isnan(h))
    steps = np.log(np.interp(np.arange(len(h)), known, h[known]))[(places * len(h)).astype(int)]
    kernel = np.exp(-0.5 * ((ranks[:, None] - places) * len(h) / _BLEND) ** 2)
    return np.exp(kernel @ steps / kernel.sum(axis=1))


def _steps(h: Array) -> list[Step]:
    return [
        Step(
            f"Cut the rows into {count(len(h), 'part')} along x, and run the direct plug-in on each by itself. Where "
            "a parabola fits a part as well as a quartic, take the curvature from that.",
            r"h_j=" + r",\ ".join(r"\text{none}" if np.isnan(each) else tex(each, 3) for each in h),
        ),
        Step("Smooth the steps from one part's bandwidth to the next, so that the curve has no corners there."),
    ]


def _notes(h: Array) -> list[Note]:
    if not (empty := int(np.isnan(h).sum())):
        return []
    text = f"{empty} of the {len(h)} parts had too few distinct rows for a bandwidth, and took their neighbours'."
    return [Note(text, "empty-part")]
