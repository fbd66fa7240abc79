"""`adaptive` with several predictors: bandwidths that follow each predictor's spacing, sized by cross-validation."""

import math
from dataclasses import dataclass

import numpy as np

from smoothers.core.cloud import Cloud
from smoothers.core.compiled import Array
from smoothers.core.notes import Note
from smoothers.core.results import Bandwidth, Step
from smoothers.core.text import tex
from smoothers.regression.multivariate.findings import tex_array
from smoothers.regression.multivariate.search import PatternSearch
from smoothers.regression.multivariate.skew import Skew
from smoothers.regression.multivariate.subsets import (
    SEARCH_ROWS,
    HeldOut,
    bounds,
    most_affordable,
    rate,
    thinned,
    typical_rows,
)
from smoothers.regression.problem import Problem

_SCANNED = 7  # Common bandwidths tried at first, about a factor of three apart.
_STEP = math.log(2) / 2  # In log h. The error changes little over less.
_OF_A_GAP = 0.3  # The least bandwidth between levels. The next level then has 0.4 % of the weight: no visible bias.
# A predictor is left out if that lowers n log(error) by this much. Dropping one useless slope gains less than 2, so a
# predictor stays unless its many local slopes do real harm.
_WORTH_DROPPING = 2.0
_FINE_PLACES = 0.1  # Binning suits the bandwidth at this quantile over the rows.


@dataclass(frozen=True, eq=False)
class Widths:
    """The bandwidth along each axis: ``size`` times the rows' relative spacing to a ``power``. Standard units.

    Attributes:
        least: A floor for predictors with few values. It is added in quadrature, which leaves no corner.
        flat: The predictors that are left out.
    """

    skew: Skew
    size: Array
    power: float
    least: Array
    flat: tuple[int, ...] = ()

    def __call__(self, points: Array) -> Array:
        return np.hypot(self.size * self.skew.spacing(points) ** self.power, self.least)


@dataclass(frozen=True, eq=False)
class _InUnits:
    widths: Widths
    centre: Array
    sd: Array

    def __call__(self, points: Array) -> Array:
        return self.widths((points - self.centre) / self.sd) * self.sd


class _Family:
    """The candidates. A place in the search holds the log of each size, and then the power."""

    def __init__(self, problem: Problem) -> None:
        self.skew, (narrowest, widest) = Skew.of(problem.sample), bounds(problem)
        self.lower, self.upper = np.r_[np.log(narrowest * self.skew.spread), 0], np.r_[np.log(widest), 1]
        self._least = _OF_A_GAP * self.skew.step * problem.kernel.width

    def widths(self, place: Array, flat: tuple[int, ...] = ()) -> Widths:
        return Widths(self.skew, np.exp(place[:-1]), float(place[-1]), self._least, flat)

    def search(self, held: HeldOut, flat: tuple[int, ...] = ()) -> PatternSearch:
        def error(place: Array) -> float:
            return held.score(self.widths(place)(held.nodes.points), flat)

        d = len(self.lower) - 1
        free = [axis for axis in range(d) if axis not in flat] + [d] * any(j not in flat for j in self.skew.axes)
        return PatternSearch(error, self.lower, self.upper, np.eye(d + 1)[free])


def adapt(problem: Problem) -> Bandwidth:
    """Bandwidths that widen along the tail of a skewed predictor, and leave out one that only adds noise."""
    sample, family = problem.sample, _Family(problem)
    part = thinned(problem, SEARCH_ROWS)
    held = HeldOut(part, part.sample.exact)
    search = family.search(held)
    for place in np.linspace(family.upper[:-1], family.lower[:-1], _SCANNED):
        search.visit(np.r_[place, 1])
    search.descend(2 * _STEP, halvings=int(part is problem))
    if part is not problem:
        rows = part.sample.size
        part, cloud = _most_rows(problem, family.widths(search.best), rows)
        held, start = HeldOut(part, cloud), _moved(problem, search.best, rows, part.sample.size)
        search = family.search(held)
        search.visit(start)
        search.walk(_STEP)
    # A subset cannot show that a predictor is of no use to the whole sample.
    search, flat = _without_useless(family, held, search) if part is problem else (search, ())
    place = search.averaged(held.rows, _STEP)
    at_nodes = family.widths(place)(held.nodes.points)
    guarded, error = held.stays_in_range(at_nodes, flat), float(held.errors_of_fit(at_nodes, flat).sum()) / held.rows
    widths = family.widths(_moved(problem, place, part.sample.size, sample.size), flat)
    return _result(problem, widths, error, part.sample.n, guarded=guarded)


def _most_rows(problem: Problem, widths: Widths, made_for: float) -> tuple[Problem, Cloud]:
    fine = np.quantile(_at_rows(problem, widths), _FINE_PLACES, axis=0)
    return most_affordable(problem, fine, made_for)[:2]


def _at_rows(problem: Problem, widths: Widths) -> Array:
    return widths(problem.sample.x.T[typical_rows(problem.sample)])


def _moved(problem: Problem, place: Array, rows: float, to_rows: float) -> Array:
    """The place that suits another number of rows."""
    return np.r_[place[:-1] + math.log(rows / to_rows) / rate(problem), place[-1]]


def _without_useless(family: _Family, held: HeldOut, search: PatternSearch) -> tuple[PatternSearch, tuple[int, ...]]:
    """Try leaving out each predictor but the one that is smoothed least, the most smoothed first."""
    flat: tuple[int, ...] = ()
    for axis in np.argsort((family.upper - search.best)[:-1].round(6), kind="stable")[:-1].tolist():
        rival, start = family.search(held, (*flat, axis)), search.best.copy()
        start[axis] = family.upper[axis]
        rival.visit(start)
        if held.rows * math.log(search.error / rival.error) > _WORTH_DROPPING:
            search, flat = rival, (*flat, axis)
    search.walk(_STEP)
    return search, tuple(sorted(flat))


def _result(problem: Problem, widths: Widths, error: float, rows: int, *, guarded: bool) -> Bandwidth:
    sample, h = problem.sample, _at_rows(problem, widths)
    typical, error = np.median(h, axis=0), sample.in_units(error, y=2)
    varies = any(axis not in widths.flat for axis in widths.skew.axes)
    notes = [
        Note(
            f"'{sample.names[axis]}' does not help to predict '{sample.response.name}' once the other predictors are "
            "known, so the fit is level along it.",
            "unused-predictor",
        )
        for axis in widths.flat
    ]
    return Bandwidth(
        typical * sample.sd,
        "adaptive",
        {"cv": error, "rows": rows} | ({"power": widths.power} if varies else {}),
        _explanation(problem, widths, typical * sample.sd, error, rows),
        notes,
        local=_InUnits(widths, sample.centre, sample.sd) if varies else None,
        findings=widths,
        narrowest=np.quantile(h, _FINE_PLACES, axis=0) / typical,
        guarded=guarded,
        flat=widths.flat,
    )


def _explanation(problem: Problem, widths: Widths, h: Array, error: float, rows: int) -> list[Step]:
    sample, steps = problem.sample, []

    def named(axes: list[int] | tuple[int, ...]) -> str:
        return " and ".join(f"'{sample.names[axis]}'" for axis in axes)

    if skewed := [axis for axis in widths.skew.axes if axis not in widths.flat]:
        steps.append(
            Step(
                f"The rows crowd together in one part of {named(skewed)}, and thin out away from it. Let the bandwidth "
                "grow with their spacing s, so that it is narrow in the crowd and wide in the tail.",
                rf"h_j(x)=h_j\,s_j(x_j)^{{\alpha}},\quad\alpha={tex(widths.power, 2)}",
            )
        )
    some = "each row" if rows == sample.n else f"each of {rows:,} well-spread rows"
    steps.append(
        Step(
            f"Try many bandwidths, and score each by how well it predicts {some} from all the others. If a few "
            "rows hold most of the error, lean towards a smoother surface. The chosen one has:",
            rf"\frac1n\sum_i\big(Y_i-\hat m_{{-i}}(X_i)\big)^2={tex(error)}",
        )
    )
    if widths.flat:
        steps.append(Step(f"Leave out {named(widths.flat)}, since the predictions are then clearly better."))
    shrunk = "" if rows == sample.n else ", and shrink the result to suit all the rows"
    steps.append(
        Step(
            f"Average the bandwidths that score about as well as the best{shrunk}. At a typical row:",
            f"h={tex_array(h)}",
        )
    )
    return steps
