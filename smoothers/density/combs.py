"""Rounded or repeated values heap on favourites. A bandwidth that resolves every heap draws a comb, and no shape."""

from dataclasses import replace

import numpy as np

from smoothers.core.compiled import Array
from smoothers.core.notes import Note
from smoothers.core.results import Bandwidth, Step
from smoothers.core.text import plain
from smoothers.density import working
from smoothers.density.estimate import estimate
from smoothers.density.problem import Problem
from smoothers.density.stretch import stretch_of

_VISIBLE = 0.02  # A peak shows if it rises this share of the highest one above the valleys beside it.
_COMB = 7  # So many peaks are more than a reader takes for groups,
_SHAPE = 4  # and so many still read as a shape,
_FAINT = 0.005  # counting even those that rise this little, which show as ripples.
_WIDER = 2 ** (np.arange(1, 17) / 4)  # The factors to try.
_PER_BANDWIDTH = 4  # Points that trace a bend of the curve.


def without_comb(problem: Problem, chosen: Bandwidth) -> Bandwidth:
    """Where most rows are tied and the curve has many peaks, the bandwidth widened until it has few."""
    if not problem.sample.rounding.gap or (peaks := _visible_peaks(problem, chosen, 1, _VISIBLE)) < _COMB:
        return chosen
    factor = float(next((f for f in _WIDER if _visible_peaks(problem, chosen, f, _FAINT) <= _SHAPE), _WIDER[-1]))
    why = (
        f"The values are rounded or repeated, and heap into a comb of {peaks} peaks. The bandwidth was made "
        f"{plain(factor, 2)} times as wide, to show the shape beneath them. Narrow it to see the heaps."
    )
    wider = chosen.scaled(factor)
    step, local = working.widened(factor, chosen.h), chosen.local is not None
    return replace(
        wider,
        method=chosen.method if local else "widened",
        steps={"unwidened": chosen.h, "factor": factor},
        explanation=[Step(why), *chosen.explanation, step],
        notes=[Note(why, "heaps")],
        findings=chosen.findings if local else None,
    )


def _visible_peaks(problem: Problem, bandwidth: Bandwidth, factor: float, rise: float) -> int:
    h = factor * bandwidth.h / problem.sample.unit
    shape = estimate(problem.sample, h, problem.kernel, "local-linear", True, stretch_of(bandwidth)).body.shape
    return _count_peaks(shape.pdf(shape.corners(_PER_BANDWIDTH)), rise)


def _count_peaks(heights: Array, rise: float) -> int:
    heights = np.concatenate([[0], heights, [0]])
    rising, least = np.diff(heights) > 0, rise * heights.max()
    peaks, climbing, extreme = 0, True, 0.0
    for height in [*heights[1:-1][rising[1:] != rising[:-1]].tolist(), 0.0]:
        if (height > extreme) == climbing:
            extreme = height
        elif abs(height - extreme) > least:
            peaks, climbing, extreme = peaks + climbing, not climbing, height
    return peaks
