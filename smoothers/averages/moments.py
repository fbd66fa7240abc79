"""The mean of a pair kernel g and its standard error, under weights, frequencies and clusters.

A pair of observations has the product of their weights. The observations that one row stands for pair with each other
too, as repeated rows would.
"""

import math
from dataclasses import dataclass

import numpy as np

from smoothers.averages.pairs import REACH, UNWEIGHTED, Terms, pair_sums
from smoothers.averages.sample import Sample
from smoothers.core.compiled import Array, Indices


@dataclass(frozen=True, eq=False)
class Moments:
    """Of each component of g.

    Attributes:
        mean: Over the pairs.
        row_variance: That of each observation's mean over the others.
        square: The mean of g², under the squared weights.
        pairs: The number of equally weighted pairs that these are worth.
        variance: That of ``mean``.
        within_clusters: How much the pairs within clusters add to ``mean``.
    """

    mean: Array
    row_variance: Array
    square: Array
    pairs: float
    variance: Array
    within_clusters: Array | float = 0.0

    @property
    def stderr(self) -> Array:
        return np.sqrt(self.variance)

    def resampled_variance(self, m: int) -> Array:
        """The variance of the mean over the pairs of m rows drawn at random."""
        return (2 * (m - 2) * self.row_variance + np.maximum(self.square - self.mean**2, 0)) / math.comb(m, 2)


@dataclass(frozen=True, eq=False)
class _Pairs:
    """The pairs of a sample at one bandwidth. Sums are over ordered pairs, and lack the kernel's constant factor."""

    sample: Sample
    terms: Terms
    h: Array
    order: int

    def sums(self, clusters: Indices | None = None) -> tuple[Array, Array]:
        """For an observation in each row, the weighted sum of g over the others; and the weighted sum of g².

        With ``clusters``, only pairs within one count. Sums within blocks are scaled up to all the pairs.
        """
        sample, blocks = self.sample, self.sample.blocks
        if blocks is None:
            rows, squares = self._among(None, clusters)
        else:
            weight = np.ones(len(sample)) if sample.weights is None else sample.weights[0]
            rows, squares, total = np.empty((len(self.terms.factors), len(sample))), np.zeros(1), weight.sum()
            for block in blocks:
                sums, own = self._among(block, clusters), weight[block]
                rows[:, block], squares = sums[0] * ((total - own) / (own.sum() - own)), squares + sums[1]
            squares /= self.share_used()
        if sample.weights is not None and not self.terms.factors.shape[1]:  # Elsewhere g is zero between copies.
            weight, squared = sample.weights
            single, peak = squared / weight, 1.0 if self.order == 2 else 1.5**sample.d
            rows += (weight - single) * peak
            squares += squared @ (squared - single**2) / 2 * peak**2
        return rows, 2 * squares

    def share_used(self) -> float:
        """The share of the pairs of rows that lie within a block, under the squared weights."""
        if self.sample.blocks is None:
            return 1.0
        squared = np.ones(len(self.sample)) if self.sample.weights is None else self.sample.weights[1]
        within = sum(squared[block].sum() ** 2 for block in self.sample.blocks)
        return float((within - squared @ squared) / (squared.sum() ** 2 - squared @ squared))

    def _among(self, block: Indices | None, clusters: Indices | None) -> tuple[Array, Array]:
        sample, terms, index, sorting = self.sample, self.terms, block, None
        if clusters is not None:
            sorting = np.argsort(clusters if block is None else clusters[block], kind="stable")
            index = sorting if block is None else block[sorting]
        x, weights = sample.x, UNWEIGHTED if sample.weights is None else sample.weights
        if index is not None:
            x, terms = x.take(index, axis=1), terms.take(index)
            weights = weights if weights is UNWEIGHTED else weights.take(index, axis=1)
        u = x / self.h[:, None]
        if clusters is not None:  # Laid end to end, with each out of the reach of the next.
            gaps = np.where(np.diff(clusters[index]), np.inf, np.diff(u[0]))
            u[0, 0], u[0, 1:] = 0, np.cumsum(np.minimum(gaps, REACH + 1))
        directions = np.empty((0, sample.d)) if terms.directions is None else terms.directions / self.h
        rows, squares = pair_sums(u, terms.factors, directions, self.order, weights, may_bin=block is None)
        if sorting is not None:
            rows[:, sorting] = rows.copy()
        return rows, squares


def pair_moments(sample: Sample, terms: Terms, h: Array, order: int, clusters: Indices | None = None) -> Moments:
    """Over all pairs, or those within the sample's blocks, for a kernel of this ``order``."""
    pairs = _Pairs(sample, terms, h, order)
    rows, squares = pairs.sums()
    if sample.weights is None and clusters is None:
        found = _equally_weighted(rows, squares, pairs.share_used())
    else:
        found = _weighted(pairs, rows, squares, clusters)
    unit = 1 / (math.prod(h.tolist()) * (2 * math.pi) ** (sample.d / 2))
    row_variance, square, variance = (unit * unit * each for each in (found.row_variance, found.square, found.variance))
    return Moments(unit * found.mean, row_variance, square, found.pairs, variance, unit * found.within_clusters)


def _equally_weighted(rows: Array, squares: Array, share_used: float) -> Moments:
    """What `_weighted` gives for equal weights. In place: at a million rows, fresh arrays cost more than the sums."""
    n = rows.shape[1]
    rows /= n - 1
    mean, square, pairs = rows.sum(axis=1) / n, squares / (n * (n - 1)), share_used * math.comb(n, 2)
    rows -= mean[:, None]
    row_variance = np.einsum("ci,ci->c", rows, rows) / n
    variance = _counted_once(4 * row_variance / (n - 1), np.maximum(square - mean**2, 0) / pairs)
    return Moments(mean, row_variance, square, pairs, variance)


def _weighted(pairs: _Pairs, rows: Array, squares: Array, clusters: Indices | None) -> Moments:
    sample = pairs.sample
    weight, squared = np.ones((2, len(sample))) if sample.weights is None else sample.weights
    single = squared / weight
    partners = weight.sum() - single
    total, total_squared = weight @ partners, squared @ (squared.sum() - single**2)
    mean, square = rows @ weight / total, squares / total_squared
    count = pairs.share_used() * total**2 / total_squared / 2
    rows -= mean[:, None] * partners
    row_variance = (rows / partners) ** 2 @ squared / squared.sum()
    own = np.maximum(square - mean**2, 0) / count
    if clusters is None:
        by_row = rows**2 @ squared * (2 / total) ** 2 * sample.size / (sample.size - 1)
        return Moments(mean, row_variance, square, count, _counted_once(by_row, own))

    inner, inner_squares = pairs.sums(clusters)
    inner -= mean[:, None] * (np.bincount(clusters, weight)[clusters] - single)
    # A cluster moves the mean through both ends of its pairs with outsiders, but only once through its own pairs.
    moves = np.array([np.bincount(clusters, each) for each in (2 * rows - inner) * weight / total])
    groups = moves.shape[1]
    between = own * (1 - inner_squares / np.maximum(squares, np.finfo(float).tiny))
    variance = _counted_once((moves**2).sum(axis=1) * groups / max(groups - 1, 1), np.maximum(between, 0))
    return Moments(mean, row_variance, square, count, variance, inner @ weight / total)


def _counted_once(by_row: Array, own: Array) -> Array:
    """A variance from the rows' sums counts each pair's ``own`` variance twice, so that is taken off once."""
    return np.maximum(by_row - own, own)
