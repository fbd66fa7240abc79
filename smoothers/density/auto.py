"""The default selector: Cheng's stage 1, unless its assumptions visibly fail."""

from dataclasses import dataclass, replace

import numpy as np

from smoothers.core.kernels import GAUSSIAN
from smoothers.core.results import Bandwidth, Step
from smoothers.core.selectors import Selector, register
from smoothers.density import axis
from smoothers.density.bins import NO_BOUNDS, equivalent_taps, lay_bins
from smoothers.density.cheng import Cheng
from smoothers.density.classical import LeastSquaresCV, Silverman, cross_validation
from smoothers.density.problem import Problem

_FEW_ROWS = 20
_FEW_VALUES = 5
_TEETH = 5  # This many thin peaks make a comb,
_IN_TEETH = 0.15  # if they hold this share of the rows.


@register
@dataclass(frozen=True, kw_only=True)
class Auto(Selector):
    """Choose a selector to suit the data. The result's ``method`` names it, and its first step says why."""

    name = "auto"
    label = "Automatic"
    family = "density"
    dimensions = range(1, 2)

    def select(self, problem: Problem) -> Bandwidth:
        """Start from Cheng's stage 1, and move to a simpler or a more adaptive rule where it fails."""
        if problem.n < _FEW_ROWS or len(problem.sample.body) < _FEW_VALUES:
            why = "There are too few distinct values to estimate curvature, so Silverman's rule of thumb was used."
            return Silverman().select(problem).because(why)
        chosen = Cheng().select(problem)
        if chosen.diagnostics["edge"] == "lower" and not problem.floor:
            why = "Cheng's equation has no solution for this data, so Silverman's rule of thumb was used."
            return Silverman().select(problem).because(why)
        if problem.sample.bounds == (None, None) and not problem.floor and _blurs_peaks(problem, chosen):
            narrower = LeastSquaresCV().select(problem)
            rows, _ = _peaks(problem, narrower)
            # On dependent rows, such as a time series, cross-validation chases every cluster.
            if not narrower.diagnostics["edge"] and (rows > 0.02 * problem.n).sum() <= _TEETH:
                why = "The data has narrow peaks that Cheng's normal reference blurs, so cross-validation was used."
                return narrower.because(why)
        thumb = Silverman().select(problem)
        if thumb.h > chosen.h and _draws_comb(problem, chosen):
            why = "Cheng's bandwidth would draw a comb of single values, so Silverman's rule of thumb was used."
            return thumb.because(why)
        why = "Cheng's stage 1 was used: it holds with or without a bound, and nothing in this data speaks against it."
        return replace(chosen, explanation=[Step(why), *chosen.explanation])


def _blurs_peaks(problem: Problem, bandwidth: Bandwidth) -> bool:
    """Whether half the bandwidth does better in cross-validation, by 1 % of ∫f² and by more than chance allows."""
    h = bandwidth.h / problem.sample.unit
    half, whole = cross_validation(problem, h / 2), cross_validation(problem, h)
    return half < whole - (0.01 + 8 / problem.n) * abs(whole)


def _draws_comb(problem: Problem, bandwidth: Bandwidth) -> bool:
    """Whether much of the bulk lies in peaks that each rest on a few distinct values."""
    rows, thin = _peaks(problem, bandwidth)
    return bool(thin.sum() >= _TEETH and rows @ thin >= _IN_TEETH * problem.n)


def _peaks(problem: Problem, bandwidth: Bandwidth) -> tuple[np.ndarray, np.ndarray]:
    """The number of rows under each peak in the bulk, and whether that peak rests on a few distinct values."""
    sample = problem.sample
    h, (start, stop) = bandwidth.h / sample.unit / problem.kernel.width, axis.bulk(sample)
    nodes = sample.resolved(h / 4)
    nodes = nodes.take((nodes.last >= start) & (nodes.first <= stop))
    bins = lay_bins(nodes, NO_BOUNDS, h, GAUSSIAN, fineness=4)
    rising = np.diff(bins.convolved(equivalent_taps(GAUSSIAN, round(h / bins.step, 10)))) > 0
    valleys = 1 + np.flatnonzero(rising[1:] & ~rising[:-1])
    peak = np.searchsorted(valleys, bins.place(nodes.x))
    rows = np.bincount(peak, nodes.rows)
    squares = np.bincount(peak, np.where(nodes.first == nodes.last, nodes.rows**2, nodes.rows))
    return rows, rows**2 < _FEW_VALUES * squares  # rows²/squares is the effective number of distinct values.
