"""`cv` with several predictors."""

import math

import numpy as np

from smoothers.core.cloud import Cloud
from smoothers.core.compiled import Array
from smoothers.core.notes import Note
from smoothers.core.results import Bandwidth, Step
from smoothers.core.text import tex
from smoothers.regression.multivariate.findings import tex_array
from smoothers.regression.multivariate.search import PatternSearch
from smoothers.regression.multivariate.subsets import (
    SEARCH_ROWS,
    HeldOut,
    bounds,
    edge_notes,
    most_affordable,
    rate,
    rescaled,
    thinned,
)
from smoothers.regression.problem import Problem

_SCANNED, _SCANNED_ALONE = 9, 12  # Common bandwidths tried at first: more, if no other direction will be.


def cross_validate(problem: Problem, *, scalar: bool = False) -> Bandwidth:
    """The bandwidths with the least leave-one-out error.

    A large sample is searched in two stages, on well-spread subsets. Between them, and from the last to the whole
    sample, the bandwidths shrink at their asymptotic rate.
    """
    narrowest, widest = bounds(problem)
    if scalar:
        widest = np.full_like(widest, widest.max())
    lower, upper = np.log(narrowest), np.log(widest)

    def search_on(part: Problem, cloud: Cloud) -> PatternSearch:
        held, directions = HeldOut(part, cloud), np.ones((1, len(lower))) if scalar else np.eye(len(lower))
        return PatternSearch(lambda logs: float(held.errors(np.exp(logs)).sum()) / held.rows, lower, upper, directions)

    def bandwidths(logs: Array) -> Array:
        """One on a bound equals it exactly."""
        return np.where(logs >= upper, widest, np.where(logs <= lower, narrowest, np.exp(logs)))

    part = thinned(problem, SEARCH_ROWS)
    search = search_on(part, part.sample.exact)
    for value in np.linspace(upper.max(), lower.min(), _SCANNED_ALONE if scalar else _SCANNED):
        search.visit(np.full_like(upper, value))
    search.descend(math.log(2), halvings=3 if part is problem else 1)
    if part is not problem:
        part, cloud, start = most_affordable(problem, bandwidths(search.best), part.sample.size)
        search = search_on(part, cloud)
        search.visit(np.log(start))
        search.descend(math.log(2) / 2, halvings=1)
    return _result(problem, part, bandwidths(search.best), search.error)


def _result(problem: Problem, part: Problem, found: Array, error: float) -> Bandwidth:
    """From the bandwidths that were ``found`` on a part of the rows."""
    sample, notes = problem.sample, []
    h, error = rescaled(problem, found, part.sample.size, sample.size), sample.in_units(error, y=2)
    explanation = [
        Step(
            "Predict each row from all the others, and take the bandwidths with the smallest mean squared error.",
            rf"\mathrm{{CV}}(h)=\frac1n\sum_i\big(Y_i-\hat m_{{-i}}(X_i)\big)^2={tex(error)}\ \text{{ at }}\ "
            f"h={tex_array(found * sample.sd)}",
        )
    ]
    if part is not problem:
        words = f"Cross-validation ran on {part.sample.n:,} well-spread rows, and was rescaled to all of them."
        factor = rf"\left({part.sample.size:.0f}/{sample.size:.0f}\right)^{{1/{rate(problem)}}}"
        notes.append(Note(words, "subset"))
        explanation.append(Step(words, rf"h\,{factor}={tex_array(h * sample.sd)}"))
    notes += edge_notes(problem, h)
    return Bandwidth(h * sample.sd, "cv", {"cv": error, "rows": part.sample.n}, explanation, notes)
