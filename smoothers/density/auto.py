"""The default selector."""

from dataclasses import dataclass

import numpy as np

from smoothers.core.notes import Note
from smoothers.core.results import Bandwidth, Step
from smoothers.core.selectors import Selector, register
from smoothers.density import working
from smoothers.density.adaptive import along, best_stretch, exponential_gain
from smoothers.density.combs import without_comb
from smoothers.density.constant import constant_bandwidth, count_peaks, is_too_small
from smoothers.density.estimate import estimate
from smoothers.density.problem import Problem
from smoothers.density.stretch import stretch_of

_SKEWED = 0.05  # The least log likelihood per row that stretching must gain: that of a skewness near 0.8.
_PRICE = 1  # In log likelihood over all rows: what fitting the axis to them gains by chance.
_FOR_A_SMOOTH_TAIL = 0.01  # In log likelihood per row: what it is worth giving up to be rid of a row of bumps.
_LEAST_ROWS = 0.1  # A left-out row scores no worse than if this many rows were spread over the whole range.
_NARROWER = (1, 0.8, 0.65, 0.5)  # Of the floor. At the last, a quarter of a step, heights are within 5 % of the shares.
_OFF_SHARE = 0.05  # A height that misses by less than this part of the largest share looks right,
_NOISE = 2  # and so does one within this many standard errors.


@register
@dataclass(frozen=True, kw_only=True)
class Auto(Selector):
    """Choose a selector to suit the data. The result's ``method`` names it, and its first step says why."""

    name = "auto"
    label = "Automatic"
    family = "density"
    dimensions = range(1, 2)

    def select(self, problem: Problem) -> Bandwidth:
        """One bandwidth, unless the column is skewed and an adaptive one predicts left-out rows as well."""
        constant = _true_to_shares(problem, constant_bandwidth(problem))
        chosen = _adaptive_if_better(problem, constant)
        return chosen if chosen.method == "shares" else without_comb(problem, chosen)


def _adaptive_if_better(problem: Problem, constant: Bandwidth) -> Bandwidth:
    if problem.sample.cycle is not None or is_too_small(problem):
        return constant
    stretch, gain = best_stretch(problem.sample)
    if gain < _SKEWED:
        return constant
    bumpy = _is_bumpy(problem, constant)
    if not bumpy and gain - exponential_gain(problem.sample) < _SKEWED:
        return constant
    adaptive = along(problem, stretch)
    needed = -_FOR_A_SMOOTH_TAIL if bumpy else _PRICE / problem.n
    if left_out_score(problem, adaptive) - left_out_score(problem, constant) <= needed:
        return constant
    why = "The column has a long tail, so the bandwidth widens along it. Left-out rows bear that out."
    return adaptive.because(why)


def _is_bumpy(problem: Problem, constant: Bandwidth) -> bool:
    """Whether one bandwidth draws more peaks than an exponential tail would, whose lone rows make about n^(1/5)."""
    return count_peaks(problem, constant) > 2 + problem.n**0.2


def left_out_score(problem: Problem, bandwidth: Bandwidth) -> float:
    """The mean log density of a row of the body under the estimate from all the others."""
    sample, kernel, body = problem.sample, problem.kernel, problem.sample.body
    h = bandwidth.h / sample.unit
    heights = estimate(sample, h, kernel, "local-linear", True, stretch_of(bandwidth)).body.shape.pdf(body.x)
    widths = h if bandwidth.local is None else bandwidth.local(sample.original(body.x)) / sample.unit
    # A row adds the kernel's peak to the estimate at itself: about twice that at a bound, and less if it was spread.
    own = (kernel.peak + sum(kernel(2 * np.minimum(abs(body.x - end) / widths, 9)) for end in sample.support)) / widths
    own = np.minimum(own, 1 / (sample.rounding.step or np.finfo(float).tiny)) * body.squares / body.rows / body.total
    least = _LEAST_ROWS / problem.n / (body.last[-1] - body.first[0])
    return float(body.rows @ np.log(np.maximum(heights - own, least))) / body.total


def _true_to_shares(problem: Problem, chosen: Bandwidth) -> Bandwidth:
    """For counts and ratings: narrower than the floor, if the heights at the values would miss their shares."""
    sample, body, step = problem.sample, problem.sample.body, problem.sample.rounding.step
    if not step or sample.rounding.gap > step or chosen.h > problem.floor * sample.unit * (1 + 1e-9):
        return chosen
    lower, upper = sample.support
    room = np.minimum(body.x + step / 2, upper) - np.maximum(body.x - step / 2, lower)
    shares = body.rows / body.total
    allowed = np.maximum(_OFF_SHARE * shares.max(), _NOISE * np.sqrt(shares * (1 - shares) / problem.n))
    for factor in _NARROWER:
        h = factor * problem.floor
        heights = estimate(sample, h, problem.kernel, "local-linear", True).body.shape.pdf(body.x)
        if (np.abs(heights * room - shares) <= allowed).all():
            break
    if factor == 1:
        return chosen
    why = "The values are few and evenly spaced, so the bandwidth was narrowed until heights follow shares."
    explanation = [Step(why), *chosen.explanation[1:], working.narrowed(problem, h)]
    return problem.result(h, "shares", {"step": step * sample.unit}, explanation, [Note(why, "choice")])
