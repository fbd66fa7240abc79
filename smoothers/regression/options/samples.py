"""Samples made from a sample: some of its rows, or all of them with other weights."""

from dataclasses import replace

import numpy as np

from smoothers.core.compiled import Array, Indices
from smoothers.core.rows import Rows
from smoothers.regression.sample import Sample

_SORTED_ROWS = 50_000  # Beyond this, sorting to choose rows would cost more than the fit.


def representative(sample: Sample, most: int) -> Indices:
    """Up to ``most`` observations spread through the design, as rows. A row recurs as its frequency asks."""
    frequencies, n = sample.rows.frequencies, sample.rows.n
    order = sample.spread(sample.n) if sample.n <= _SORTED_ROWS else None
    count = min(most, n)
    # In file order an even stride could fall in step with a cycle, so each pick moves within its stretch.
    within = 0.5 if order is not None or count == n else np.random.default_rng(0).random(count)
    picks = ((np.arange(count) + within) * (n / count)).astype(np.int64)
    if frequencies is not None:
        picks = (frequencies if order is None else frequencies[order]).cumsum().searchsorted(picks, side="right")
    return picks if order is None else order[picks]


def observations(sample: Sample, rows: Indices) -> Sample:
    """These rows, each as one observation with its sampling weight."""
    part = sample.take(rows)
    part = replace(part, rows=replace(part.rows, n=len(rows), size=len(rows), weight=None, single=None))
    return part if sample.rows.single is None else by_importance(part, sample.rows.single[rows])


def at_positions(sample: Sample, x: Array, rows: Array | None = None) -> Sample:
    """A bare design in the same units: so many ``rows``, or one, at each of these positions (d, m)."""
    count = x.shape[1]
    size = count if rows is None else float(rows.sum())
    return replace(sample, x=x, y=np.zeros(count), rows=Rows(sample.rows.columns, (), round(size), size, rows))


def by_importance(sample: Sample, factor: Array) -> Sample:
    """With the rows' weights times ``factor``, as sampling weights are: leaving a row out removes all of it."""
    rows = sample.rows
    weight, single = (factor if old is None else factor * old for old in (rows.weight, rows.single))
    kish = weight.sum() / (weight @ single)
    return _with_weights(sample, weight * kish, single * kish)


def by_precision(sample: Sample, factor: Array | float) -> Sample:
    """With each row worth ``factor`` of itself, as if its noise variance were σ² over that."""
    weight = sample.rows.weight
    return _with_weights(
        sample, np.broadcast_to(factor, sample.n) * (1.0 if weight is None else weight), sample.rows.single
    )


def _with_weights(sample: Sample, weight: Array, single: Array | None) -> Sample:
    other = replace(sample, rows=replace(sample.rows, size=float(weight.sum()), weight=weight, single=single))
    other.__dict__["spacing"] = sample.spacing
    return other
