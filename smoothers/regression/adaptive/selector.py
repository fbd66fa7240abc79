"""The selector `adaptive`, and its steps in words."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from smoothers.core.compiled import Array
from smoothers.core.results import Bandwidth, Step
from smoothers.core.selectors import Selector, register
from smoothers.core.text import plain, tex
from smoothers.regression.adaptive.search import FREEDOM_PRICE, WIGGLE_PRICE, WIGGLE_SHARE, AdaptiveFindings, Search
from smoothers.regression.multivariate.adaptive import adapt
from smoothers.regression.problem import Problem

_WORTH_SAYING = 1.5  # Rows that move together get a sentence when they raise the price by this factor.


@register
@dataclass(frozen=True, kw_only=True)
class Adaptive(Selector):
    """A bandwidth that is wide where the rows are sparse or the curve is plain, and narrow where it has detail.

    Its fit runs straight across gaps in the data, and stays within the range of y.

    >>> import smoothers as sm
    >>> x = np.random.default_rng(0).lognormal(size=500)
    >>> fit = sm.fit_regression(x, np.log(x) + np.random.default_rng(1).normal(size=500) / 2, "adaptive")
    >>> dense, sparse = fit.bandwidth.at([0.5, 8])[:, 0]
    >>> bool(sparse > 5 * dense)
    True
    """

    name = "adaptive"
    label = "Adaptive"
    family = "regression"
    is_local = True

    def select(self, problem: Problem) -> Bandwidth:
        if problem.sample.d > 1:
            return adapt(problem)
        found = Search(problem).run()
        return explained(problem, found, found.widths)


def explained(problem: Problem, found: AdaptiveFindings, widths: Array, *later: Step) -> Bandwidth:
    """The bandwidth with these Gaussian ``widths`` at the knots: those found, or what ``later`` steps made of them."""
    layout, unit = found.layout, problem.sample.scales[0].sd * problem.kernel.width
    typical = layout.median(widths)
    steps = {
        "spacing": layout.typical * problem.sample.scales[0].sd,
        "alpha": found.power,
        "h0": math.exp(found.log_h) * unit,
        "h_min": float(widths.min()) * unit,
        "h_max": float(widths.max()) * unit,
    }
    return Bandwidth(
        typical * unit,
        Adaptive.name,
        steps,
        [*_steps(found, steps["spacing"], unit), *later],
        local=layout.profile(widths * problem.kernel.width),
        findings=found,
        narrowest=float(widths[layout.at_nodes].min()) / typical,
        guarded=True,
    )


def _steps(found: AdaptiveFindings, spacing: float, unit: float) -> Iterator[Step]:
    layout = found.layout
    densest, sparsest = (tex(spacing * math.exp(end), 3) for end in (layout.shape.min(), layout.shape.max()))
    yield Step(
        "Measure how crowded the rows are around each x: r(x) is the distance to the nearest tenth of them, and r̄ is "
        "its usual size.",
        rf"{densest}\le r(x)\le {sparsest},\quad \bar r={tex(spacing, 3)}",
    )
    wiggle = WIGGLE_PRICE * found.lumpiness + WIGGLE_SHARE * layout.sample.size
    lumps = (
        f" Rows with the same x move together here, so flexibility costs {plain(found.lumpiness, 2)} times as much."
        if found.lumpiness > _WORTH_SAYING
        else ""
    )
    yield Step(
        "Score many trial curves. A curve gains by passing close to the rows (a small RSS), and pays for its "
        f"flexibility (df) and for each turn or change of bend that it draws. Lower is better.{lumps}",
        rf"n\log\mathrm{{RSS}}+{tex(FREEDOM_PRICE * found.lumpiness, 2)}\,\mathrm{{df}}"
        rf"\,\frac{{n}}{{n-\mathrm{{df}}-2}}+{tex(wiggle, 2)}\times\text{{wiggles}}",
    )
    yield Step(
        "The trials differ in their bandwidth h₀ at a usual row, and in how much it grows where rows are sparse: not "
        "at all (α = 0), or in step with their spacing (α = 1). Average them, giving the best scores the most say.",
        rf"h(x)=h_0\,\big(r(x)/\bar r\big)^\alpha,\quad h_0={tex(math.exp(found.log_h) * unit, 3)},\quad "
        rf"\alpha={found.power:.2f}",
    )
    least, most = (tex(math.exp(end), 2) for end in (found.adjustment.min(), found.adjustment.max()))
    yield Step(
        "Score again in windows along x. Narrow the bandwidth where the curve has fine detail, and widen it where "
        "the curve is plain.",
        rf"\text{{by factors from }}{least}\text{{ to }}{most}",
    )
    yield Step(
        "Keep it wide enough to reach five rows everywhere, and smooth it, so that the curve has no kinks.",
        rf"{tex(np.min(found.widths) * unit, 3)}\le h(x)\le {tex(np.max(found.widths) * unit, 3)}",
    )
