"""The default selector for an average."""

from dataclasses import dataclass, replace

import numpy as np

from smoothers.averages import working
from smoothers.averages.bootstrap import LEAST_DENOMINATOR, Resampled
from smoothers.averages.problem import Problem, Profile, lattice
from smoothers.averages.selectors import MBootstrap, finished
from smoothers.core.compiled import Array
from smoothers.core.notes import Note
from smoothers.core.results import Bandwidth
from smoothers.core.selectors import Selector, register
from smoothers.core.text import plain

_TOLERATED = 0.25  # In standard errors. With this bias a 95 % interval covers 94.3 %, which leaves room to misjudge it.
_MISLEADING = 0.65  # With this one it covers 90 %.
_WIDER = 2  # The bias is read between a bandwidth and this many times it, a drift that stands clear of the noise.
_MOST_NARROWING = 16  # The bias has then fallen 256 times.
_LEAST_PAIRS = 30  # A mean over fewer close pairs is far from normal.


@register
@dataclass(frozen=True, kw_only=True)
class Automatic(Selector):
    """The m-out-of-n bootstrap, narrowed for a slope or a covariance until its bias no longer spoils the interval."""

    name = "auto"
    label = "Automatic"
    family = "average"

    def select(self, problem: Problem) -> Bandwidth:
        """Start from the bootstrap; or from the pilot bandwidth, where the bootstrap error only grows with h."""
        chosen = MBootstrap().in_standard_units(problem)
        if problem.estimand.holds_fixed:
            narrowed = _narrowed(problem, chosen)
            return finished(problem, chosen) if narrowed is None else finished(problem, narrowed, floored=False)
        if isinstance(chosen.findings, Resampled) and chosen.findings.edge == "smallest":
            why, h0 = "The normal reference is used, because the bootstrap error has no minimum.", problem.pilot(None)
            step, note = working.reference(why, h0), Note(why, "choice")
            chosen = Bandwidth(h0, "normal reference", {}, [step], [note], findings=chosen.findings)
        return finished(problem, chosen)


def _narrowed(problem: Problem, chosen: Bandwidth) -> Bandwidth | None:
    """The widest bandwidth at which every component's bias is small beside its standard error; None, if no less."""
    profile, order = problem.profile(problem.pilot(None)), problem.part.order
    start = max(chosen.h, problem.limits[0])
    drift = _drift(profile, start, order)

    def bias(h: float) -> float:
        return float(np.max(drift * h**order / np.maximum(_estimate(profile, h)[1], np.finfo(float).tiny)))

    h, before = start, bias(start)
    if before <= _TOLERATED:
        return None
    for narrower in lattice(start / _MOST_NARROWING, start)[-2::-1].tolist():
        if _close_pairs(problem, narrower) < _LEAST_PAIRS:
            break
        wider, h = h, narrower
        if bias(h) <= _TOLERATED:  # Interpolated, so that h does not jump when a row is nudged.
            h = float(np.interp(_TOLERATED, [bias(h), bias(wider)], [h, wider]))
            break
    after, notes = bias(h), []
    if after > _MISLEADING:
        text = (
            f"Too few rows are alike in the smoothed columns: a bias of about {plain(after, 2)} standard errors "
            "remains, so the interval may miss. Smooth fewer columns, and make the others linear terms."
        )
        notes.append(Note(text, "biased", serious=True))
    explanation = [*chosen.explanation, working.narrowed(start, before, h, after, order)]
    steps = {**chosen.steps, "least_error": problem.in_units(start), "bias_over_stderr": after}
    return replace(chosen, h=h, method="undersmoothed", steps=steps, explanation=explanation, notes=notes)


def _drift(profile: Profile, h: float, order: int) -> Array:
    """|S| of each component, where the bias is S times a power of the bandwidth."""
    return np.abs(_estimate(profile, _WIDER * h)[0] - _estimate(profile, h)[0]) / ((_WIDER**order - 1) * h**order)


def _estimate(profile: Profile, h: float) -> tuple[Array, Array]:
    """The estimate, up to a constant, and its standard error."""
    size = 1.0 if profile.denominator is None else np.maximum(profile.denominator(h).mean, LEAST_DENOMINATOR)
    return profile(h).mean / size, profile(h).stderr / size


def _close_pairs(problem: Problem, h: float) -> float:
    """The number of equally weighted pairs that the kernel's weights are worth."""
    found = problem.nearness(h)
    return float(found.pairs * found.mean[0] ** 2 / max(found.square[0], np.finfo(float).tiny))
