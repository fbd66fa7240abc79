"""The best single bandwidth: Cheng's stage 1, unless its assumptions visibly fail."""

from dataclasses import replace

import numpy as np

from smoothers.core.kernels import GAUSSIAN
from smoothers.core.results import Bandwidth, Step
from smoothers.density import axis
from smoothers.density.bins import NO_BOUNDS, NODES_PER_BANDWIDTH, equivalent_taps, lay_bins
from smoothers.density.cheng import Cheng
from smoothers.density.classical import LeastSquaresCV, Silverman, cross_validation
from smoothers.density.findings import Minimised, Solved
from smoothers.density.problem import Problem

_FEW_ROWS = 20  # With fewer rows than this,
_FEW_VALUES = 5  # or fewer distinct values, an estimate of curvature is noise.
_TEETH = 5  # This many thin peaks make a comb,
_IN_TEETH = 0.15  # if they hold this share of the rows.
_SIZEABLE = 0.02  # A peak with a smaller share of the rows is a bump in a tail.
_CLEAR_GAIN = 0.01  # A smaller gain in cross-validation, as a share of ∫f², does not show in the picture,
_CHANCE_GAIN = 8  # and this many over n comes by chance.


def is_too_small(problem: Problem) -> bool:
    """Whether the sample can bear nothing but a rule of thumb."""
    return problem.n < _FEW_ROWS or len(problem.sample.body) < _FEW_VALUES


def constant_bandwidth(problem: Problem) -> Bandwidth:
    """Start from Cheng's stage 1, and move to a simpler or a more flexible rule where it fails."""
    if is_too_small(problem):
        why = "There are too few distinct values to estimate curvature, so Silverman's rule of thumb was used."
        return Silverman().select(problem).because(why)
    chosen = Cheng().select(problem)
    if edge_of(chosen) == "lower" and not problem.floor:
        why = "Cheng's equation has no solution for this data, so Silverman's rule of thumb was used."
        return Silverman().select(problem).because(why)
    if problem.sample.bounds == (None, None) and not problem.floor and _blurs_peaks(problem, chosen):
        narrower = LeastSquaresCV().select(problem)
        shares, _ = _peaks(problem, narrower)
        # On dependent rows, such as a time series, cross-validation chases every cluster.
        if not edge_of(narrower) and (shares > _SIZEABLE).sum() <= _TEETH:
            why = "The data has narrow peaks that Cheng's normal reference blurs, so cross-validation was used."
            return narrower.because(why)
    thumb = Silverman().select(problem)
    if thumb.h > chosen.h and _draws_comb(problem, chosen):
        why = "Cheng's bandwidth would draw a comb of single values, so Silverman's rule of thumb was used."
        return thumb.because(why)
    why = "Cheng's stage 1 was used: it holds with or without a bound, and nothing in this data speaks against it."
    # A straight density has no best bandwidth, and any wide one draws it well, so that end of the search is no fault.
    notes = [] if edge_of(chosen) == "upper" else chosen.notes
    return replace(chosen, explanation=[Step(why), *chosen.explanation], notes=notes)


def edge_of(bandwidth: Bandwidth) -> str:
    """Which end of its search a bandwidth lies on: "lower", "upper", or neither."""
    return bandwidth.findings.search.edge if isinstance(bandwidth.findings, Solved | Minimised) else ""


def count_peaks(problem: Problem, bandwidth: Bandwidth) -> int:
    """The number of peaks in the bulk, however low."""
    return len(_peaks(problem, bandwidth)[0])


def _blurs_peaks(problem: Problem, bandwidth: Bandwidth) -> bool:
    """Whether half the bandwidth does clearly better in cross-validation."""
    h = bandwidth.h / problem.sample.unit
    half, whole = cross_validation(problem, h / 2), cross_validation(problem, h)
    return half < whole - (_CLEAR_GAIN + _CHANCE_GAIN / problem.n) * abs(whole)


def _draws_comb(problem: Problem, bandwidth: Bandwidth) -> bool:
    """Whether much of the bulk lies in peaks that each rest on a few distinct values."""
    shares, thin = _peaks(problem, bandwidth)
    return bool(thin.sum() >= _TEETH and shares @ thin >= _IN_TEETH)


def _peaks(problem: Problem, bandwidth: Bandwidth) -> tuple[np.ndarray, np.ndarray]:
    """The share of the rows under each peak in the bulk, and whether that peak rests on a few distinct values."""
    sample = problem.sample
    h, (start, stop) = bandwidth.h / sample.unit / problem.kernel.width, axis.bulk(sample)
    nodes = sample.resolved(h / NODES_PER_BANDWIDTH)
    nodes = nodes.take((nodes.last >= start) & (nodes.first <= stop))
    bins = lay_bins(nodes, NO_BOUNDS, h, GAUSSIAN, fineness=NODES_PER_BANDWIDTH)
    rising = np.diff(bins.convolved(equivalent_taps(GAUSSIAN, bins.width(h)))) > 0
    valleys = 1 + np.flatnonzero(rising[1:] & ~rising[:-1])
    peak = np.searchsorted(valleys, bins.place(nodes.x))
    rows = np.bincount(peak, nodes.rows)
    squares = np.bincount(peak, np.where(nodes.first == nodes.last, nodes.rows**2, nodes.squares))
    return rows / sample.body.total, rows**2 < _FEW_VALUES * squares  # rows²/squares counts distinct values.
