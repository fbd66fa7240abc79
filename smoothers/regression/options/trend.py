"""`auto` for one predictor with shared noise, an outcome or a period: the local line that is nearest a spline.

These leave few rows' worth of information, and a score of the local line's own residuals is then a noisy guide. A
spline's likelihood is a steadier one. Given the data, the line nearest its posterior mean has the least expected error.
"""

import math
from collections.abc import Sequence

import numpy as np

from smoothers.core.compiled import Array
from smoothers.core.engine import QUICK_REACH
from smoothers.core.results import Bandwidth, Step
from smoothers.core.text import percent, tex
from smoothers.regression.adaptive import Layout, Search, belief, explained, layout_of
from smoothers.regression.options.clusters import Clusters
from smoothers.regression.options.levels import Levels
from smoothers.regression.options.links import Family
from smoothers.regression.options.spline import WAVES, spline
from smoothers.regression.problem import Problem

_NARROWEST = 0.2 / WAVES  # Of the range. A narrower line shows nothing more of those waves.
_RUNG = 1.35  # The ratio between neighbouring bandwidths.
_JUDGED_AT = 160  # Nodes, at most.
_SHARPNESS = 16.0  # Distances to the spline are far less noisy than residuals, so they count for this much more.
_WINDOW, _EVENING = 0.5, 0.6  # Bandwidths: the sds over which the distance is summed, and log h is then smoothed.
_STIFFNESS = 1.0  # The price of a squared step in log h away from the overall bandwidth.
_CENTRES = 100
_ROUNDING = 1e-18
# Ramps, as in `auto` itself: below the first value the spline's bandwidth stands, and above the second it has no say.
_LEAD = (6.0, 12.0)  # The adaptive bandwidth was fitted to its score, and leads by up to 6 where a spline is right.
_FEWER_WIGGLES = (4.0, 8.0)
# The range over the spacing at a typical row: 35 for an even design, and about 110 for a normal one. Beyond these, most
# rows lie under the first few waves.
_CROWDED = (150.0, 250.0)
_DETAILED = (35.0, 60.0)  # The range over a spline's bandwidth. At the second, it passes 5 % of the last wave.
# The power of the rows' spacing that h follows. It only widens thin tails, where distances say little.
_FOLLOWING = 0.25


def automatic(
    problem: Problem, design: Layout, family: Family | None = None, clusters: Clusters | None = None
) -> Bandwidth:
    """The spline's bandwidth, or the adaptive one where the design or the detail is too uneven for a spline.

    Args:
        design: The layout of the rows themselves, without working weights.
        family: That of the outcome, if the problem holds its working response.
    """
    search = Search(problem)
    found, share = search.run(), 1 - fitness(design)
    if share == 1:
        return explained(problem, found, found.widths)
    levels = None
    if clusters is not None and clusters.totals is not None:
        levels = Levels(problem, clusters.sites.x[0], *clusters.totals)
    nearest = nearest_widths(problem, design, spline(problem) if levels is None else levels.spline(), family)
    lead, fewer_wiggles = search.lead(found.widths, nearest, family)
    if levels is not None:  # A line can also lead by following one large cluster's own noise.
        lead = min(lead, levels.deviance(nearest) - levels.deviance(found.widths))
    share = float(max(share, np.interp(lead, _LEAD, (0, 1)), np.interp(fewer_wiggles, _FEWER_WIGGLES, (0, 1))))
    if share == 1:
        return explained(problem, found, found.widths)
    later = [Step(f"The adaptive bandwidth scores a little better, so go {percent(share)} of the way to it.")]
    return described(problem, nearest ** (1 - share) * found.widths**share, later if share else [])


def fitness(design: Layout, h: float = math.inf) -> float:
    """From 0 to 1: whether the waves can resolve these rows, and detail that needs a spline of bandwidth ``h``."""
    span = float(design.sample.span[0])
    return float(min(np.interp(span / design.typical, _CROWDED, (1, 0)), np.interp(span / h, _DETAILED, (1, 0))))


def described(problem: Problem, widths: Array, later: Sequence[Step] = ()) -> Bandwidth:
    """The bandwidth with `nearest_widths`, or with what ``later`` steps made of them."""
    layout, unit = layout_of(problem.sample), problem.sample.scales[0].sd * problem.kernel.width
    ends = " Its two ends meet." if problem.circle else ""
    steps = [
        Step(f"Fit a spline, averaging over how smooth it might be by how well each explains the data.{ends}"),
        Step(
            "Around each x, take the bandwidth whose line comes nearest that spline: it has the least expected error. "
            "Then smooth the bandwidths, so that the curve has no kinks.",
            rf"{tex(widths.min() * unit, 3)}\le h(x)\le {tex(widths.max() * unit, 3)}",
        ),
        *later,
    ]
    typical = layout.median(widths)
    local, narrowest = layout.profile(widths * problem.kernel.width), float(widths.min()) / typical
    return Bandwidth(typical * unit, "auto", explanation=steps, local=local, narrowest=narrowest, guarded=True)


def nearest_widths(problem: Problem, design: Layout, target: Array, family: Family | None) -> Array:
    """Gaussian bandwidths at the knots of the problem's layout, for a line near the ``target`` at its nodes."""
    layout = layout_of(problem.sample)
    nodes, span, width = layout.nodes, float(problem.sample.span[0]), problem.kernel.width
    widest = problem.limits[1] / width
    ladder = np.arange(math.log(widest), math.log(_NARROWEST * span), -math.log(_RUNG))
    judged = np.arange(0, len(nodes), math.ceil(len(nodes) / _JUDGED_AT))
    points, weight = nodes.points[judged], np.add.reduceat(nodes.weight, judged)
    floor = problem.widened(points, 0.0)
    shape = np.exp(_FOLLOWING * np.interp(layout.knots, design.knots, design.shape))
    factors, lines = shape[layout.at_nodes[judged], None], []
    for h in (np.exp(ladder) * width).tolist():
        cloud = min(nodes, problem.cloud(h * shape.min(), cells=2, pilot=True), key=len)
        lines.append(problem.fit(cloud, points, np.maximum(h * factors, floor), reach=QUICK_REACH).estimate)
    noise = nodes.squared_error(target).sum() / problem.sample.size + _ROUNDING
    distances = _SHARPNESS * (np.array(lines) - target[judged]) ** 2 * weight / noise

    # The eye judges a line on the scale of y, where an error in η counts for more as the mean gets steeper in it.
    seen = np.ones(len(judged)) if family is None else family.slope(target[judged])
    overall = float(belief(distances @ (seen / np.average(seen, weights=weight))) @ ladder)
    centres = np.linspace(layout.knots[0], layout.knots[-1], _CENTRES)

    def windows(x: Array, sd: float) -> Array:
        offsets = x[:, None] - centres
        for _, _, period in problem.circle.turns:
            offsets = (offsets + period / 2) % period - period / 2
        return np.exp(-0.5 * (offsets / max(sd * math.exp(overall), span / _CENTRES)) ** 2)

    scores = 2 * (distances @ windows(points[:, 0], _WINDOW) + _STIFFNESS * (ladder[:, None] - overall) ** 2)
    evening = windows(centres, _EVENING)
    logs = ladder @ belief(scores) + np.interp(centres, layout.knots, np.log(shape))
    return np.exp(np.interp(layout.knots, centres, evening @ logs / evening.sum(axis=1)))
