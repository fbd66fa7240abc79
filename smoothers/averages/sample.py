"""The rows behind an average, in standard units and in an order that the input's order cannot change."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from smoothers.averages.categories import expanded
from smoothers.core.columns import Column
from smoothers.core.compiled import Array, Indices
from smoothers.core.errors import DataError
from smoothers.core.lazy import cached_property
from smoothers.core.notes import Note
from smoothers.core.rows import Rows, check_rows
from smoothers.core.scales import NORMAL_IQR, check_independent, standardise
from smoothers.core.spacing import projection

MAX_SMOOTHED = 4
SELECTION_ROWS = 2000  # With several smoothed variables, a bandwidth is chosen on no more rows than this,
ALL_PAIRS_ROWS = 20_000  # and beyond this many the estimate takes its pairs within blocks.
_LEAST_BLOCK = 4000  # In smaller blocks, rows would have too few neighbours.
_RARE_ROWS = 20  # Enough of a rare category for some to have neighbours.
_SORTED_WHOLE = 4000  # Up to this many values, a sort is the quickest way to their quantiles.
_SPARE_ROWS = 4  # Beyond one for each column: fewer leave nothing for a standard error.
_HEAVY = 0.4  # Tails are heavy where the quartiles imply less than this share of the standard deviation,
_TIED = 1e-100  # unless they coincide.
_LEAST_CLUSTERS = 3  # Two give one difference, and no spread.
_FEW_CLUSTERS = 10  # With fewer, the standard error is itself uncertain by a quarter or more.


@dataclass(frozen=True)
class Ties:
    """Of a smoothed variable: the usual ``gap`` between its ``distinct`` values, and the commonest one's ``share``."""

    gap: float
    distinct: int
    share: float


@dataclass(frozen=True, eq=False)
class Sample:
    """Complete rows, sorted on the first smoothed variable.

    Attributes:
        rows: As they were given, less those that were dropped, and in their own order.
        x: The smoothed variables (d, n), each over its entry of ``scale``.
        others: The linear terms and then the response (k, n), each over its entry of ``other_scale``.
        other_sources: The column that each of those comes from. A category gives several.
        weights: None, or each row's sums of weights and of squared weights over the observations that it stands for,
            with shape (2, n). Without sampling weights, both are its frequency.
        clusters: None, or each row's cluster, numbered from 0.
    """

    rows: Rows
    x: Array
    others: Array
    scale: Array
    other_scale: Array
    other_names: Sequence[str]
    other_sources: Sequence[str]
    weights: Array | None
    clusters: Indices | None
    notes: Sequence[Note]

    @classmethod
    def of(cls, smooth: Sequence[Column], others: Sequence[Column] = (), **by_row: Any) -> "Sample":
        """``others`` ends with the response. ``by_row`` holds the weights, frequencies and clusters."""
        d = len(smooth)
        if d > MAX_SMOOTHED:
            raise DataError(f"There are {d} smoothed variables, and at most four can work. Drop {d - 4} of them.")
        rows = check_rows([*smooth, *others], minimum=d + len(others) + _SPARE_ROWS, **by_row)
        terms = [*expanded(rows.columns[d:-1]), *((column.name, column) for column in rows.columns[d:][-1:])]
        if rows.n < d + len(terms) + _SPARE_ROWS:
            raise DataError(f"Too few rows: {rows.n} for {len(terms) - 1} linear terms. Drop a category, or add rows.")
        standard = [standardise(each, weight=rows.weight) for each in (*rows.columns[:d], *(t for _, t in terms))]
        z, scale = np.array([values for values, _ in standard]), np.array([each.sd for _, each in standard])
        notes = [*rows.notes, *_cluster_notes(rows)]
        for j, column in enumerate(smooth):
            lower, median, upper = _quartiles(z[j], rows)
            if _TIED < (bulk := (upper - lower) / NORMAL_IQR) < _HEAVY:
                z[j], scale[j] = (z[j] - median) / bulk, scale[j] * bulk
                text = f"'{column.name}' has heavy tails, so its bandwidth is scaled by its quartiles."
                notes.append(Note(text, "heavy-tails"))
        check_independent(z[:d], [column.name for column in smooth], "smoothed variables")

        order = np.argsort(z[0])
        z, weights, clusters = z.take(order, axis=1), None, None if rows.clusters is None else rows.clusters[order]
        if rows.weight is not None:
            squared = rows.weight if rows.single is None else rows.weight * rows.single
            weights = np.array([rows.weight[order], squared[order]])
        names, sources = [term.name for _, term in terms], [source for source, _ in terms]
        return cls(rows, z[:d], z[d:], scale[:d], scale[d:], names, sources, weights, clusters, notes)

    def __len__(self) -> int:
        return self.x.shape[1]

    @cached_property
    def frequencies(self) -> Array | None:
        """How many observations each row stands for."""
        return None if self.weights is None else np.round(self.weights[0] ** 2 / self.weights[1])

    @cached_property
    def n(self) -> int:
        """The number of observations."""
        return len(self) if self.frequencies is None else round(self.frequencies.sum())

    @cached_property
    def size(self) -> float:
        """The number of equally weighted observations that they are worth, which bandwidths shrink with."""
        if self.weights is None or self.rows.single is None:
            return self.n
        return max(float(self.weights[0].sum() ** 2 / self.weights[1].sum()), 2.0)

    @property
    def paired_size(self) -> float:
        """The size of a sample with as many pairs as the estimate uses."""
        return self.size / len(self.blocks or [0]) ** 0.5

    @cached_property
    def effective_clusters(self) -> float | None:
        """The number of equally heavy clusters that the clusters are worth."""
        if self.clusters is None:
            return None
        totals = np.bincount(self.clusters, None if self.weights is None else self.weights[0])
        return float(totals.sum() ** 2 / (totals @ totals))

    @property
    def d(self) -> int:
        return len(self.x)

    @property
    def smooth(self) -> Sequence[Column]:
        return self.rows.columns[: self.d]

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.smooth]

    @cached_property
    def blocks(self) -> list[Indices] | None:
        """Random blocks of rows to take pairs within, which keeps the cost linear; None, for all pairs."""
        if self.d == 1 or len(self) <= ALL_PAIRS_ROWS:
            return None
        size = max(ALL_PAIRS_ROWS**2 // len(self), _LEAST_BLOCK)
        return [np.sort(block) for block in np.array_split(self._shuffled, -(-len(self) // size))]

    @property
    def for_selection(self) -> "Sample":
        """The rows that a bandwidth is chosen on."""
        return self if self.d == 1 or len(self) <= SELECTION_ROWS else self._thinned

    @cached_property
    def _thinned(self) -> "Sample":
        kept = np.sort(np.concatenate([self._shuffled[:SELECTION_ROWS], self._for_rare_terms()]))
        x, others, weights = (v if v is None else v.take(kept, axis=1) for v in (self.x, self.others, self.weights))
        clusters = None if self.clusters is None else np.unique(self.clusters[kept], return_inverse=True)[1]
        return replace(self, x=x, others=others, weights=weights, clusters=clusters)  # type: ignore[arg-type]

    def _for_rare_terms(self) -> Indices:
        """Further rows, for terms that would be constant among those drawn, as a rare category's may be."""
        drawn, rest = self._shuffled[:SELECTION_ROWS], self._shuffled[SELECTION_ROWS:]
        rare = [term for term in self.others[:-1] if not np.ptp(term[drawn])]
        found = [rest[term[rest] != term[drawn[0]]][:_RARE_ROWS] for term in rare]
        return np.unique(np.concatenate([drawn[:0], *found]))

    @cached_property
    def _shuffled(self) -> Indices:
        return np.argsort(self._keys())[np.random.default_rng(0).permutation(len(self))]

    def _keys(self) -> Array:
        """A number for each row, equal only for equal rows."""
        return projection(self.x) + 1e-8 * np.sin(997 * self.others).sum(axis=0)

    @cached_property
    def copies(self) -> tuple[float, float]:
        """The share of the pairs that are two copies of one row: under the weights, and under their squares."""
        weight, squared = np.ones((2, len(self))) if self.weights is None else self.weights
        same = np.unique(self._keys(), return_inverse=True)[1]

        def share(each: Array, alone: float) -> float:
            return float(((np.bincount(same, each) ** 2).sum() - alone) / (each.sum() ** 2 - alone))

        return share(weight, squared.sum()), share(squared, squared @ (squared / weight) ** 2)

    @cached_property
    def ties(self) -> list[Ties]:
        """Those of each smoothed variable."""
        return [_ties(values, self.frequencies) for values in self.x]


def _ties(values: Array, frequencies: Array | None) -> Ties:
    distinct, counts = np.unique(values, return_counts=True)
    rows = counts if frequencies is None else np.bincount(np.searchsorted(distinct, values), frequencies)
    return Ties(float(_quantiles(np.diff(distinct), (0.5,))[0]), len(distinct), float(rows.max() / rows.sum()))


def _quantiles(values: Array, shares: Sequence[float]) -> list[float]:
    """As ``np.quantile``, whose fixed cost is that of a whole sum over the pairs of a small sample."""
    if len(values) > _SORTED_WHOLE:
        return list(np.quantile(values, shares))
    return list(np.interp(np.multiply(shares, len(values) - 1), np.arange(len(values)), np.sort(values)))


def _quartiles(values: Array, rows: Rows) -> list[float]:
    """Interpolated between the ranks of the observations, as numpy would do for repeated rows."""
    shares = np.array([0.25, 0.5, 0.75])
    if rows.weight is None:
        return _quantiles(values, shares.tolist())
    order = np.argsort(values)
    weight, half = rows.weight[order], 0.5 if rows.single is None else rows.single[order] / 2
    ends = np.cumsum(weight)
    ranks = np.column_stack([ends - weight + half, ends - half]).ravel()
    return list(np.interp(ranks[0] + shares * (ranks[-1] - ranks[0]), ranks, np.repeat(values[order], 2)))


def _cluster_notes(rows: Rows) -> list[Note]:
    if rows.clusters is None or (count := int(rows.clusters.max()) + 1) >= _FEW_CLUSTERS:
        return []
    if count < _LEAST_CLUSTERS:
        raise DataError(
            f"An interval needs at least {_LEAST_CLUSTERS} clusters, and there are {count}. Leave the clusters out."
        )
    text = f"There are only {count} clusters, so the interval rests on few independent pieces, and is rough."
    return [Note(text, "few-clusters", serious=True)]
