"""Fixed, well-spread subsets, which keep the cost of a mean over rows from growing with their square."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from smoothers.core.cloud import Cloud
from smoothers.core.compiled import Array, Indices
from smoothers.core.engine import EXACT_REACH, QUICK_REACH, LocalFit
from smoothers.core.lazy import cached_property
from smoothers.core.notes import Note
from smoothers.core.spacing import projection
from smoothers.regression.problem import Problem
from smoothers.regression.sample import Sample
from smoothers.regression.widening import widened

SEARCH_ROWS = 1000  # A search starts on no more rows than this, where each try takes a few milliseconds.
_MOST_NODES = 4000  # It ends on as many rows as bin to this many nodes, over d − 1.
_TYPICAL_ROWS = 1000  # Enough for a median or a decile "at the data".
_PILOT_NODES = 48_000  # Over d. Local cubics on more nodes would be the slowest step by far.
_PILOT_CELL = 0.5  # The widest bandwidth, in standard deviations, that a pilot's cells are made for.
_OF_SPACING = 0.1  # A bandwidth below this share of the rows' spacing only interpolates.
# The grid overhangs by an odd amount, so that rounded values do not sit on the edges of its cells.
_OVERHANG, _CELL = 0.0613717, 0.9913
# Leaving rows out charges 2 for a degree of freedom, in n log(error), which suits normal noise. Where a few rows hold
# most of the error, it buys bumps that serve those rows and spoil the map. So between these values of the residuals'
# kurtosis, `score` comes to charge this much more. Normal noise has 3, and seldom shows 4.
_HEAVY_TAILS, _PRICE = (3.0, 4.0), 1.0
_COSTLY = 1.25  # Keeping to the range of y may raise the error by up to this factor, which is more than chance does.


def evenly(total: int, count: int) -> Indices:
    """Up to ``count`` of the numbers below ``total``, evenly spaced."""
    count = min(count, total)
    return (2 * np.arange(count) + 1) * total // (2 * count)


def typical_rows(sample: Sample, count: int = _TYPICAL_ROWS) -> Indices:
    """Well-spread rows whose plain quantiles are the sample's weighted ones. A heavy row comes several times."""
    if sample.rows.weight is None:
        return sample.spread(count)
    order, count = sample.spread(sample.n), min(count, sample.rows.n)
    shares = (np.arange(count) + 0.5) * (sample.size / count)
    return order[sample.rows.weight[order].cumsum().searchsorted(shares, "right")]


def space_filling(x: Array) -> Indices:
    """The order of the columns of ``x`` (d, n) along a Z curve through their ranks: any stride samples all regions."""
    d, n = x.shape
    key, bits = np.zeros(n, np.int64), min(max(n.bit_length(), 1), 60 // d)
    for axis, values in enumerate(x):
        level = (np.searchsorted(np.sort(values), values) << bits) // n
        for bit in range(bits):
            key |= (level >> bit & 1) << (bit * d + axis)
    return np.argsort(key, kind="stable")


def thinned(problem: Problem, rows: int) -> Problem:
    """The same problem on no more than so many well-spread rows."""
    sample = problem.sample
    return problem if rows >= sample.n else replace(problem, sample=sample.take(sample.spread(rows)))


def rate(problem: Problem) -> int:
    """The best bandwidth falls as n to the power of −1 over this."""
    return problem.sample.d + 2 * (problem.degree | 1) + 2


def rescaled(problem: Problem, h: Array, rows: float, to_rows: float) -> Array:
    """Bandwidths for so many rows, made to suit another number. One that spans the range stays."""
    narrowest, widest = bounds(problem)
    return np.where(h < widest, np.maximum(h * (rows / to_rows) ** (1 / rate(problem)), narrowest), h)


def most_affordable(problem: Problem, h: Array, made_for: float) -> tuple[Problem, Cloud, Array]:
    """The largest subset with few enough nodes, those nodes, and ``h`` rescaled to it from ``made_for`` rows."""
    sample, most = problem.sample, _MOST_NODES // max(problem.sample.d - 1, 1)

    def binned(rows: int) -> tuple[Problem, Cloud, Array]:
        part = thinned(problem, rows)
        start = rescaled(problem, h, made_for, part.sample.size)
        cells = start / problem.kernel.width
        return part, part.sample.nodes().binned(sample.lower - _OVERHANG * cells, _CELL * cells), start

    sizes = [rows for halvings in range(0, sample.n.bit_length(), 2) if (rows := sample.n >> halvings) > most]
    if sample.d > 2 and len(sizes) > 2 and len(binned(sizes[-2])[1]) > most:  # Then larger ones have too many too.
        sizes = sizes[-1:]
    for rows in sizes:
        if len((found := binned(rows))[1]) <= most:
            return found
    part = thinned(problem, most)
    return part, part.sample.exact, rescaled(problem, h, made_for, part.sample.size)


def pilot_cloud(problem: Problem, g: float) -> Cloud:
    """The nodes for local cubics at pilot bandwidths of ``g`` or more.

    A pilot can be wider than the surface's features, so its cells are at most a fraction of a standard deviation. Where
    such cells hold too few rows to save anything, a subset of the rows stands in: the pilots are so wide that their
    variance is a small part of their error.
    """
    sample = problem.sample
    rows = max(_PILOT_NODES // sample.d, sample.n >> (sample.d + 1))
    for cells in (3, 1.5):
        cloud = problem.cloud(min(g, _PILOT_CELL * problem.kernel.width), cells=cells)
        if len(cloud) <= rows:
            return cloud
    return sample.take(sample.spread(rows)).exact


class HeldOut:
    """Leave-one-out errors at some of a cloud's nodes, each predicted from the whole cloud.

    Attributes:
        nodes: Those nodes: all of them, or as many as ``pairs`` kernel values pay for, but at least ``least``.
        rows: The number of rows that they stand for.
    """

    def __init__(
        self, problem: Problem, cloud: Cloud, *, pairs: float = np.inf, least: int = 400, narrowest: float = 0.0
    ) -> None:
        """``narrowest`` is the least bandwidth that `errors` will be given. Knowing it spares a large sample work."""
        self._problem, self._cloud, self._own, self._narrowest = problem, cloud, np.arange(len(cloud)), narrowest
        if len(cloud) ** 2 > pairs:
            # y breaks ties between nodes at one position, scrambled so that the subset does not follow its size.
            order = np.argsort(projection(cloud.x) + 1e-8 * np.sin(997 * cloud.y))
            self._own = order[evenly(len(cloud), max(int(pairs / len(cloud)), least))]
        self.nodes = cloud.take(self._own)
        self.rows = float(self.nodes.weight.sum())

    def errors(self, h: Array) -> Array:
        """Each node's sum of squared errors, as the named selectors score bandwidths: with one floor for all axes."""
        return self._fit(np.maximum(h, self._floor)).left_out_errors(self.nodes)

    def errors_in_shape(self, h: Array) -> Array:
        """The same with the bandwidths widened in proportion, as a finished fit widens them."""
        return self._fit(self._widened(h, ())).left_out_errors(self.nodes)

    def errors_of_fit(self, h: Array, flat: Sequence[int] = ()) -> Array:
        """The same for the surface that `auto` draws, which is also held within the range of y."""
        return self._held_errors(self._fit(self._widened(h, flat)))

    def score(self, h: Array, flat: Sequence[int] = ()) -> float:
        """The mean of `errors_of_fit`, raised by a price for each degree of freedom, and by the median widening.

        Bandwidths that widen at most rows all give the same rough fit. That factor keeps a search off this plateau.
        """
        widths, nodes = self._widened(h, flat), self.nodes
        fit, factor = self._fit(widths), np.median((widths / h).min(axis=1))
        left_out = fit.leverage * (nodes.weight / nodes.rows)
        spent = nodes.weight @ (left_out / (1 + left_out)) / self.rows  # Degrees of freedom for each row.
        price = np.exp(self.price * spent)
        return float(factor * price * self._held_errors(fit).sum()) / self.rows

    @cached_property
    def price(self) -> float:
        """What `score` adds for a degree of freedom. It comes from the residuals at Scott's bandwidth."""
        sample = self._problem.sample
        scott = self._problem.kernel.width * sample.size ** (-1 / (sample.d + 4))
        errors = self.errors_of_fit(np.full(sample.d, scott))
        kurtosis = self.rows * np.sum(errors**2 / self.nodes.weight) / max(errors.sum() ** 2, np.finfo(float).tiny)
        return float(np.interp(kurtosis, _HEAVY_TAILS, (0, _PRICE)))

    def stays_in_range(self, h: Array, flat: Sequence[int] = ()) -> bool:
        """Whether to hold the fit within the range of y. Not if it predicts well even the rows beyond the others'."""
        nodes, fitted = self.nodes, self._fit(self._widened(h, flat)).estimate
        (lowest, second_lowest), (highest, second_highest) = self._extremes
        lower = np.where(nodes.y < second_lowest, second_lowest, lowest)
        upper = np.where(nodes.y > second_highest, second_highest, highest)
        if np.array_equal(held := np.clip(fitted, lower, upper), fitted):
            return True
        return bool(nodes.squared_error(held).sum() <= _COSTLY * nodes.squared_error(fitted).sum())

    def _held_errors(self, fit: LocalFit) -> Array:
        nodes = self.nodes
        about_their_means = fit.left_out_errors(replace(nodes, y=fit.estimate))
        return about_their_means + nodes.weight * (nodes.y - np.clip(fit.estimate, *self._extremes[:, 0])) ** 2

    def _widened(self, h: Array, flat: Sequence[int]) -> Array:
        if self._problem.sample.d == 1:
            return np.maximum(h, self._floor)
        return widened(self._problem, self._cloud, self.nodes.points, h, flat=flat, spare=1)

    def _fit(self, widths: Array) -> LocalFit:
        problem = self._problem
        reach = QUICK_REACH if problem.widen else EXACT_REACH  # Unwidened, a lone row's slope rests on distant rows.
        return problem.fit(self._cloud, self.nodes.points, widths, leave_out=self._own, reach=reach)

    @cached_property
    def _floor(self) -> Array:
        return self._problem.floor(self.nodes.points, spare=1, h=self._narrowest)

    @cached_property
    def _extremes(self) -> Array:
        """The two lowest values of y, and the two highest, each from the outside in."""
        return np.partition(self._problem.sample.y, [0, 1, -2, -1])[[0, 1, -1, -2]].reshape(2, 2)


def bounds(problem: Problem) -> tuple[Array, Array]:
    """The narrowest and widest bandwidths worth having: a fraction of the rows' spacing, and the range."""
    sample, width = problem.sample, problem.kernel.width
    return np.full(sample.d, _OF_SPACING * sample.size ** (-1 / max(sample.d, 2)) * width), sample.span * width


def edge_notes(problem: Problem, h: Array) -> list[Note]:
    """A sentence for each bandwidth that ended on one of its `bounds`."""
    notes = []
    for name, value, narrowest, widest in zip(problem.sample.names, h, *bounds(problem), strict=True):
        if value >= widest:
            words = f"The fit is flat or linear along '{name}', so its bandwidth is capped at the data's range."
            notes.append(Note(words, "straight"))
        elif value <= narrowest:
            words = f"The bandwidth for '{name}' is the smallest allowed, well below the spacing of the data."
            notes.append(Note(words, "search-edge"))
    return notes
