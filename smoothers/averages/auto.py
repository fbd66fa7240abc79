"""The default selector for an average."""

import math
from dataclasses import dataclass, replace

import numpy as np

from smoothers.averages import working
from smoothers.averages.bootstrap import LEAST_DENOMINATOR, Resampled
from smoothers.averages.problem import Problem, lattice
from smoothers.averages.selectors import MBootstrap, finished
from smoothers.core.compiled import Array
from smoothers.core.notes import Note
from smoothers.core.results import Bandwidth
from smoothers.core.selectors import Selector, register
from smoothers.core.text import plain

_TOLERATED = 0.25  # In standard errors. With this bias a 95 % interval covers 94.3 %, which leaves room to misjudge it.
_MISLEADING = 0.65  # With this one it covers 90 %.
_MOST_NARROWING = 16  # The bias has then fallen 256 times.
_DEAREST = 4  # A standard error this many times the error that it replaces comes from negative weights cancelling.
_EXACT = 1e-12  # In standard units. A smaller standard error is rounding error, and so is the drift beside it.
_BESIDE_COPIES = 0.01  # A smaller share of the pairs' weight is lost in the error of the sums.
_LEAST_PAIRS = 100  # With fewer close pairs the standard error is so rough that an interval covers under 92 %.


@register
@dataclass(frozen=True, kw_only=True)
class Automatic(Selector):
    """The m-out-of-n bootstrap. For a slope or a covariance, it also keeps the bias from spoiling the interval."""

    name = "auto"
    label = "Automatic"
    family = "average"

    def select(self, problem: Problem) -> Bandwidth:
        """Start from the bootstrap, and move to a kernel with less bias where that matters."""
        chosen = _first_choice(problem)
        if problem.estimand.holds_fixed:
            h = max(chosen.h, problem.limits[0])
            if (bias := _bias(problem, h, h)) > _TOLERATED:
                return _with_less_bias(problem, h, bias) or finished(problem, _warned(chosen, bias))
        return finished(problem, chosen)


def _first_choice(problem: Problem) -> Bandwidth:
    """The bootstrap's bandwidth; or the pilot, where the end of the scan that it took is the wrong one to trust."""
    chosen, h0 = MBootstrap().in_standard_units(problem), problem.pilot(None)
    assert isinstance(chosen.findings, Resampled)
    # A covariance's error falls to zero with the covariance itself, and a slope's does not.
    is_ratio = chosen.findings.criterion.profile.denominator is not None
    if is_ratio or chosen.findings.edge != ("largest" if problem.estimand.holds_fixed else "smallest"):
        return chosen
    why = "The normal reference is used, because the bootstrap error has no minimum."
    explanation, notes = [working.reference(why, h0)], [Note(why, "choice")]
    return Bandwidth(h0, "normal reference", {}, explanation, notes, findings=chosen.findings)


def _with_less_bias(given: Problem, biased_h: float, bias: float) -> Bandwidth | None:
    """The choice for a kernel of order 4, narrowed until its bias is small; None if that is too noisy to be of use.

    Ties set no floor here, since tied rows are the best match for each other.
    """
    problem = given.of_order(4)
    chosen = _first_choice(problem)
    start = max(chosen.h, problem.limits[0])
    h = _narrowed(problem, start)
    before, after = _bias(problem, start, start), _bias(problem, start, h)
    price = float(np.max(_estimate(problem, h)[1] / _estimate(given, biased_h)[1]))
    if _close_pairs(problem, h) < _LEAST_PAIRS or price > _DEAREST * max(bias, 1):
        return None
    explanation = [
        *[working.raised_order(biased_h, bias)] * (problem is not given),
        *chosen.explanation,
        *[working.narrowed(start, before, h, after)] * (h < start),
    ]
    steps = {**chosen.steps, "order": problem.estimand.order, "bias_over_stderr": after}
    found = replace(chosen, h=h, method="low-bias", steps=steps, explanation=explanation, notes=[])
    return finished(problem, _warned(found, after), floored=False)


def _warned(chosen: Bandwidth, bias: float) -> Bandwidth:
    if bias <= _MISLEADING:
        return chosen
    text = (
        f"Too few rows are alike in the smoothed columns. A bias of some {plain(bias, 2)} standard errors "
        "may remain, so the interval may miss. Smooth fewer columns, and make the others linear terms."
    )
    return replace(chosen, notes=[*chosen.notes, Note(text, "biased", serious=True)])


def _narrowed(problem: Problem, start: float) -> float:
    """The widest bandwidth up to ``start`` with a tolerable bias, or the narrowest that leaves enough pairs."""
    h = start
    for narrower in lattice(start / _MOST_NARROWING, start)[-2::-1].tolist():
        if _bias(problem, start, h) <= _TOLERATED or _close_pairs(problem, narrower) < _LEAST_PAIRS:
            break
        ends = _bias(problem, start, narrower), _bias(problem, start, h)
        if ends[0] <= _TOLERATED:  # Interpolated, so that h does not jump when a row is nudged.
            return float(np.interp(_TOLERATED, ends, [narrower, h]))
        h = narrower
    return h


def _bias(problem: Problem, start: float, h: float) -> float:
    """The largest bias of any component at h, in standard errors, from the drift between ``start`` and twice that.

    It is taken to grow as h² for a kernel of order 4 too, as it does where the rows end at a sharp edge.
    """
    drift = np.abs(_estimate(problem, 2 * start)[0] - _estimate(problem, start)[0]) / 3
    return float(np.max(drift * (h / start) ** 2 / _estimate(problem, h)[1]))


def _estimate(problem: Problem, h: float) -> tuple[Array, Array]:
    """The estimate, less a constant, and its standard error. Both come from sums that the bootstrap shares."""
    profile = problem.profile(problem.pilot(None))
    size = 1.0 if profile.denominator is None else np.maximum(profile.denominator(h).mean, LEAST_DENOMINATOR)
    return profile(h).mean / size, np.maximum(profile(h).stderr / size, _EXACT)


def _close_pairs(problem: Problem, h: float) -> float:
    """How many equally weighted pairs the kernel's weights are worth. Copies of one row tell nothing of a slope."""
    found, sample = problem.nearness(h), problem.part.sample
    peak = ((1.0 if problem.part.order == 2 else 1.5) / (h * math.sqrt(2 * math.pi))) ** sample.d
    mean, square = found.mean[0] - sample.copies[0] * peak, found.square[0] - sample.copies[1] * peak**2
    return float(found.pairs * mean**2 / square) if square > _BESIDE_COPIES * found.square[0] else 0.0
