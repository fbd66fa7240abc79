"""A selector that reads x as a line, such as one with a polynomial pilot, made to see across the seam of a period.

It is run again with the circle cut elsewhere, and each run has its say away from its own cut.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from smoothers.core.compiled import Array
from smoothers.core.results import Bandwidth, Step
from smoothers.core.scales import standardise
from smoothers.core.selectors import Selector
from smoothers.core.text import tex
from smoothers.regression.options.circle import Circle
from smoothers.regression.options.samples import representative
from smoothers.regression.problem import Problem

_EMPTY = 0.2  # Of the period. Rows this far apart are the two ends of a line, so one cut between them serves.
_LOOKED_AT = 2000  # Rows, for the gaps between them and for a local bandwidth's median.


def across_the_seam(selector: Selector, problem: Problem, circle: Circle) -> Bandwidth:
    """The selector's bandwidth for a periodic problem. ``circle`` is in the data's units."""
    sample, first = problem.sample, selector.select(problem)
    rows = sample.outward(sample.x.T[representative(sample, _LOOKED_AT)])
    cuts = [_cuts((rows[:, axis] - start) / length) for axis, start, length in circle.turns]
    turns = [_Turn(circle, shares) for shares in product(*cuts)]
    runs = [turn.select(selector, problem) if any(turn.shares) else first for turn in turns]
    if runs == [first]:
        return first
    if first.local is None:
        local, h, narrowest = None, np.exp(np.mean([np.log(run.h) for run in runs], axis=0)), first.narrowest
    else:
        local = Blend(turns, runs, [len(each) > 1 for each in cuts])
        h = np.median(local(rows), axis=0)
        narrowest = np.min([run.narrowest * run.h for run in runs], axis=0) / h
    if len(runs) == 1:
        text = "The rows run on across the period's start, so repeat that with the cycle cut in their gap instead."
    else:
        how = "Average the results." if local is None else "Blend the results, so that each counts away from its cut."
        text = f"That cut the cycle at the period's start. Repeat it with the cut half a period on. {how}"
    step = Step(text, "h=" + r",\ ".join(tex(each) for each in np.ravel(h)))
    h = float(np.ravel(h)[0]) if sample.d == 1 else h
    return replace(first, h=h, local=local, narrowest=narrowest, explanation=[*first.explanation, step])


def _cuts(phases: Array) -> tuple[float, ...]:
    """Where to cut one period, as shares of it."""
    phases = np.sort(phases)
    gaps = np.diff(phases, append=phases[0] + 1)
    if gaps.max() < max(_EMPTY, 2 * np.median(gaps[gaps > 0])):
        return 0.0, 0.5
    widest = int(gaps.argmax())
    return (0.0,) if widest == len(gaps) - 1 else (float(phases[widest] + gaps[widest] / 2),)


@dataclass(frozen=True)
class _Turn:
    """Turns each period back by a share of it, so that the place which lay that far along becomes its start."""

    circle: Circle
    shares: Sequence[float]

    def __call__(self, points: Array, direction: int = 1) -> Array:
        points = points.copy()
        for (axis, _, length), share in zip(self.circle.turns, self.shares, strict=True):
            points[:, axis] -= direction * share * length
        return self.circle.wrap(points)

    def select(self, selector: Selector, problem: Problem) -> Bandwidth:
        sample = problem.sample
        values = self(np.column_stack([column.values for column in sample.columns]))
        columns = [replace(column, values=each.copy()) for column, each in zip(sample.columns, values.T, strict=True)]
        x, scales = zip(*(standardise(column, weight=sample.rows.weight) for column in columns), strict=True)
        rows = replace(sample.rows, columns=[*columns, sample.response])
        turned = replace(sample, x=np.array(x), rows=rows, scales=scales)
        if weight := getattr(selector, "weight_function", None):
            selector = replace(selector, weight_function=lambda points: weight(self(points, -1)))  # type: ignore[call-arg]
        return selector.select(replace(problem, sample=turned, circle=self.circle.in_units(turned.centre, turned.sd)))


@dataclass(frozen=True, eq=False)
class Blend:
    """A `Bandwidth.local`. Along a period that is cut ``twice``, each run's say falls smoothly to none at its cut."""

    turns: Sequence[_Turn]
    runs: Sequence[Bandwidth]
    twice: Sequence[bool]

    def __call__(self, points: Array) -> Array:
        # The power of h that goes with the squared curvature: a run that finds none cannot outvote one that does.
        total, power, unit = np.zeros(points.shape), -(points.shape[1] + 4), self.runs[0].h
        for turn, run in zip(self.turns, self.runs, strict=True):
            turned, say = turn(points), np.ones(len(points))
            for (axis, start, length), twice in zip(turn.circle.turns, self.twice, strict=True):
                say *= np.sin(math.pi * (turned[:, axis] - start) / length) ** 2 if twice else 1
            total += say[:, None] * ((run.h if run.local is None else run.local(turned)) / unit) ** power
        return unit * total ** (1 / power)
