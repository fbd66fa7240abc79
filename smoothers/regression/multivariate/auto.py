"""`auto` for several predictors."""

from dataclasses import replace

import numpy as np

from smoothers.core.basis import full_basis
from smoothers.core.compiled import Array
from smoothers.core.results import Bandwidth, Step
from smoothers.core.scales import distinct_values
from smoothers.core.text import count
from smoothers.regression.graded import graded
from smoothers.regression.multivariate.adaptive import adapt
from smoothers.regression.multivariate.blocks import QUARTIC_VALUES, ROWS_PER_TERM
from smoothers.regression.multivariate.findings import Estimates
from smoothers.regression.multivariate.plugin import MultivariatePlugIn
from smoothers.regression.multivariate.recipe import Recipe
from smoothers.regression.multivariate.skew import Skew
from smoothers.regression.multivariate.steps import result
from smoothers.regression.multivariate.subsets import HeldOut, bounds, thinned
from smoothers.regression.problem import Problem
from smoothers.regression.sample import EXACT_ROWS

_WORTH_HAVING = 0.01  # A rival must cut the leave-one-out error by this share,
_STANDARD_ERRORS = 1.0  # and by this many standard errors,
_ROUNDING = 1e-16  # and by more than this for each row.
_SMOOTHER = 1.5  # A smoother rival is this many times as wide on every axis, or the square of it on one.
# Above this `HeldOut.price` a few rows rule the standard error, so a smoother rival need only have the better score.
_CLEARLY_HEAVY = 0.5
_PAIRS = 8e6  # What each look at a rival, or at the noise of a large sample, may cost, in kernel values,
_LEAST_NODES = 200  # though it always predicts this many nodes.
# With three predictors or more, binning saves the plug-in's pilots little. So many rows fix h to a few per cent.
_PLUG_IN_ROWS = 60_000
_WHY_ADAPTIVE = "The bandwidths are found by trial, because {}."


def automatic(problem: Problem) -> Bandwidth:
    """`multi-pi`, unless the data is unfit for it or other bandwidths clearly predict better; then `adaptive`."""
    sample = problem.sample
    if obstacle := _obstacle(problem):
        return adapt(problem).because(_WHY_ADAPTIVE.format(obstacle))

    plug_in = _plug_in(problem)
    h = plug_in.h / sample.sd
    cloud = graded(problem, lambda _: h) if _is_large(problem) else problem.cloud(h, cells=1)
    held = HeldOut(problem, cloud, pairs=_PAIRS, least=_LEAST_NODES)
    errors = held.errors_of_fit(h)
    if doubt := _doubt(problem, plug_in, held, errors):
        tried = adapt(problem)
        # On a large sample it has seen only some of the rows, and may have missed detail.
        if tried.steps["rows"] == sample.n or held.errors_of_fit(tried.h / sample.sd).sum() < errors.sum():
            return tried.because(_WHY_ADAPTIVE.format(doubt))
    why = "The multivariate plug-in is used, since a check by cross-validation found nothing clearly better."
    return replace(plug_in, explanation=[Step(why), *plug_in.explanation], guarded=held.stays_in_range(h))


def _is_large(problem: Problem) -> bool:
    return problem.sample.d > 2 and problem.sample.n > _PLUG_IN_ROWS


def _plug_in(problem: Problem) -> Bandwidth:
    """`multi-pi`. The noise and the curvature do not depend on n, so part of a large sample can measure them."""
    rule = MultivariatePlugIn()
    if not _is_large(problem):
        return rule.select(problem)
    measured = Recipe(thinned(problem, _PLUG_IN_ROWS), pairs=_PAIRS).plug_in(rule.pilot_factor)
    chosen = result(rule.name, Recipe(problem), measured, problem.degree)
    step = Step(f"To save time, the noise and the curvature are measured on {_PLUG_IN_ROWS:,} well-spread rows.")
    return replace(chosen, explanation=[step, *chosen.explanation])


def _obstacle(problem: Problem) -> str:
    """Why the plug-in rule should not even be tried, if so."""
    sample = problem.sample
    if problem.degree != 1:
        return "the plug-in rule is made for a local linear fit"
    advised = ROWS_PER_TERM * len(full_basis(sample.d, 4))
    if sample.size < advised:
        return f"the plug-in rule needs about {advised} rows for {count(sample.d, 'predictor')}"
    for name, values in zip(sample.names, sample.x, strict=True):
        if distinct_values(values, QUARTIC_VALUES) < QUARTIC_VALUES:
            return f"'{name}' has too few distinct values for the plug-in rule's quartic pilot"
    if skewed := Skew.of(sample).axes:
        return f"the rows are too unevenly spread along '{sample.names[skewed[0]]}' for one bandwidth"
    return ""


def _doubt(problem: Problem, plug_in: Bandwidth, held: HeldOut, errors: Array) -> str:
    """What looks wrong with the plug-in's bandwidths, if anything. ``errors`` are theirs on the held-out nodes."""
    sample, widest, nodes = problem.sample, bounds(problem)[1], held.nodes
    h = plug_in.h / sample.sd
    assert isinstance(plug_in.findings, Estimates)
    for axis in plug_in.findings.straight:
        if h[axis] < widest[axis]:
            return f"'{sample.names[axis]}' shows no clear curvature, and the plug-in rule undersmooths that"

    def clearly_better(rival: Array) -> bool:
        gain = errors - held.errors_of_fit(np.minimum(rival, widest))
        stderr = float(np.linalg.norm(gain - nodes.weight * (gain.sum() / held.rows)))
        return bool(gain.sum() > max(_WORTH_HAVING * errors.sum(), _STANDARD_ERRORS * stderr, _ROUNDING * held.rows))

    if sample.n <= EXACT_ROWS and held.price > _CLEARLY_HEAVY:
        smoother = h * np.vstack([np.full(sample.d, _SMOOTHER), 1 + (_SMOOTHER**2 - 1) * np.eye(sample.d)])
        if min(held.score(np.minimum(rival, widest)) for rival in smoother) < (1 - _WORTH_HAVING) * held.score(h):
            return "a smoother surface than the plug-in rule's predicts about as well, or better"
    if clearly_better(h / 2):
        return "the surface has finer detail than the plug-in rule's pilot can see"
    if clearly_better(h * 2):
        return "a smoother surface than the plug-in rule's predicts clearly better"
    for name, along in zip(sample.names, np.eye(sample.d), strict=True):
        for factor, words in ((3, "more"), (0.5, "less")):
            if clearly_better(h * factor**along):
                return f"smoothing {words} along '{name}' than the plug-in rule does predicts clearly better"
    return ""
