"""`auto` for several predictors."""

from dataclasses import replace

import numpy as np

from smoothers.core.basis import full_basis
from smoothers.core.compiled import Array
from smoothers.core.inputs import distinct_values
from smoothers.core.results import Bandwidth, Step
from smoothers.core.text import count
from smoothers.regression.multivariate.blocks import ROWS_PER_TERM
from smoothers.regression.multivariate.crossvalidation import cross_validate
from smoothers.regression.multivariate.plugin import MultivariatePlugIn
from smoothers.regression.multivariate.subsets import HeldOut, bounds
from smoothers.regression.problem import Problem

_WORTH_HAVING = 0.01  # A rival must cut the leave-one-out error by this share,
_STANDARD_ERRORS = 1.0  # and by this many standard errors.
_PAIRS = 8e6  # What each look at a rival may cost, in kernel values.
WHY_CV = "Cross-validation is used, because {}."


def automatic(problem: Problem) -> Bandwidth:
    """`multi-pi`, unless the data is unfit for it or other bandwidths clearly predict better; then `cv`."""
    sample = problem.sample
    if obstacle := _obstacle(problem):
        return cross_validate(problem).because(WHY_CV.format(obstacle))

    plug_in = MultivariatePlugIn().select(problem)
    h = plug_in.h / sample.sd
    held = HeldOut(problem, problem.cloud(h, cells=1), pairs=_PAIRS, least=200, narrowest=float(h.min()) / 2)
    errors = held.errors(h)
    if doubt := _doubt(problem, plug_in, held, errors):
        validated = cross_validate(problem)
        # On a large sample it has seen only some of the rows, and may have missed detail.
        if validated.steps["rows"] == sample.n or held.errors(validated.h / sample.sd).sum() < errors.sum():
            return replace(validated, diagnostics=plug_in.diagnostics).because(WHY_CV.format(doubt))
    why = "The multivariate plug-in is used, since a check by cross-validation found nothing clearly better."
    return replace(plug_in, explanation=[Step(why), *plug_in.explanation])


def _obstacle(problem: Problem) -> str:
    """Why the plug-in rule should not even be tried, if so."""
    sample = problem.sample
    if problem.degree != 1:
        return "the plug-in rule is made for a local linear fit"
    advised = ROWS_PER_TERM * len(full_basis(sample.d, 4))
    if sample.n < advised:
        return f"the plug-in rule needs about {advised} rows for {count(sample.d, 'predictor')}"
    for name, values in zip(sample.names, sample.x, strict=True):
        if distinct_values(values, 5) < 5:
            return f"'{name}' has too few distinct values for the plug-in rule's quartic pilot"
    return ""


def _doubt(problem: Problem, plug_in: Bandwidth, held: HeldOut, errors: Array) -> str:
    """What looks wrong with the plug-in's bandwidths, if anything. ``errors`` are theirs on the held-out nodes."""
    sample, widest = problem.sample, bounds(problem)[1]
    h, straight = plug_in.h / sample.sd, plug_in.diagnostics["straight"]
    for axis in straight:
        if h[axis] < widest[axis]:
            return f"'{sample.names[axis]}' shows no clear curvature, and the plug-in rule undersmooths that"

    def clearly_better(rival: Array) -> bool:
        gain = errors - held.errors(np.minimum(rival, widest))
        stderr = float(np.linalg.norm(gain - held.nodes.weight * (gain.sum() / held.rows)))
        return bool(gain.sum() > max(_WORTH_HAVING * errors.sum(), _STANDARD_ERRORS * stderr, 1e-16 * held.rows))

    if clearly_better(h / 2):
        return "the surface has finer detail than the plug-in rule's pilot can see"
    if clearly_better(h * 2):
        return "a smoother surface than the plug-in rule's predicts clearly better"
    for name, axis in zip(sample.names, np.eye(sample.d), strict=True):
        for factor, words in ((3, "more"), (0.5, "less")):
            if clearly_better(h * factor**axis):
                return f"smoothing {words} along '{name}' than the plug-in rule does predicts clearly better"
    return ""
