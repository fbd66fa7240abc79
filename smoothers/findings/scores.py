"""How well one column predicts each of many others, on rows that the fit has not seen.

Thousands of pairs must be scored at once, so the curve is a broken line over the ranks of x, which one small linear
system fits to every y together.
"""

import numpy as np
import pandas as pd

from smoothers.core.compiled import Array

_FOLDS = 4
_MOST_KNOTS, _ROWS_PER_KNOT = 9, 15  # Enough for a peak or two, and few enough for a small table.
_LEAST_ROWS = 8  # A pair with fewer complete rows has no score.
_RIDGE = 0.1  # In rows. It pulls a knot that no row reaches to the mean.
_TAIL = 0.005  # Values beyond this quantile are drawn in to it, so that one wild row makes no strong pair.
_SAME = 0.995  # A correlation above this is a change of units, or two measurements of one thing.


def tamed(values: Array) -> Array:
    """Columns (n, k) with their far tails drawn in, at mean 0 and sd 1. Missing values stay so."""
    low, high = np.nanquantile(values, (_TAIL, 1 - _TAIL), axis=0)
    drawn = np.where(low < high, np.clip(values, low, high), values)
    drawn = drawn - np.nanmean(drawn, axis=0)
    drawn /= np.maximum(np.nanmax(np.abs(drawn), axis=0), np.finfo(float).tiny)  # Squares must not overflow.
    return drawn / np.maximum(np.nanstd(drawn, axis=0), np.finfo(float).tiny)


class Scorer:
    """Scores predictors against the columns of ``responses`` (n, k), which are `tamed`."""

    def __init__(self, responses: Array, weights: Array | None = None) -> None:
        self._known = ~np.isnan(responses)
        self._y = np.where(self._known, responses, 0.0)
        self._weight = self._known * (1.0 if weights is None else weights[:, None] / weights.mean())
        self._fold = np.random.default_rng(0).permutation(len(responses)) % _FOLDS

    def numbers(self, x: Array) -> Array:
        """The share of each response's variance that a curve on x explains; NaN where there are too few rows."""
        rows = np.flatnonzero(~np.isnan(x))
        ranks = pd.Series(x[rows]).rank(pct=True).to_numpy()
        count = min(max(len(rows) // _ROWS_PER_KNOT, 2), _MOST_KNOTS)
        shares = (1 - np.cos(np.linspace(0, np.pi, count))) / 2  # Closer at the ends, where ranks squeeze the tails.
        knots = np.unique(np.quantile(ranks, shares, method="nearest"))
        return self._held_out(rows, np.column_stack([np.interp(ranks, knots, hat) for hat in np.eye(len(knots))]))

    def labels(self, codes: np.ndarray) -> Array:
        """The same for the means of a category, whose missing values have the code −1."""
        rows = np.flatnonzero(codes >= 0)
        return self._held_out(rows, np.eye(codes.max() + 1)[codes[rows]])

    def _held_out(self, rows: np.ndarray, basis: Array) -> Array:
        y, weight, fold, size = self._y[rows], self._weight[rows], self._fold[rows], basis.shape[1]
        y = y - (weight * y).sum(axis=0) / np.maximum(weight.sum(axis=0), np.finfo(float).tiny)
        grams, rights = np.zeros((_FOLDS, y.shape[1], size, size)), np.empty((_FOLDS, y.shape[1], size))
        at = np.arange(size)
        for part in range(_FOLDS):  # Only neighbouring terms overlap.
            b, w = basis[fold == part], weight[fold == part]
            grams[part][:, at, at] = w.T @ (b * b)
            grams[part][:, at[1:], at[:-1]] = grams[part][:, at[:-1], at[1:]] = w.T @ (b[:, 1:] * b[:, :-1])
            rights[part] = (w * y[fold == part]).T @ b
        others = grams.sum(axis=0) - grams + _RIDGE * np.eye(size)
        fits = np.linalg.solve(others, (rights.sum(axis=0) - rights)[..., None])[..., 0]
        explained = 2 * np.einsum("fka,fka->k", fits, rights) - np.einsum("fka,fkab,fkb->k", fits, grams, fits)
        total = (weight * y * y).sum(axis=0)
        enough = (self._known[rows].sum(axis=0) >= _LEAST_ROWS) & (total > 1e-12 * len(rows))
        return np.divide(explained, total, out=np.full(len(total), np.nan), where=enough)


def restating(values: Array) -> np.ndarray:
    """For columns (n, k): which pairs say the same thing, up to units, a power or a logarithm."""
    count = values.shape[1]
    least = np.nanquantile(values, _TAIL, axis=0)  # A few zeros may be codes for missing.
    logs = np.log(np.where(least > 0, np.maximum(values, least), 1.0))
    both = tamed(np.hstack([values, np.where(least > 0, logs, values)]))
    known, z = 1.0 * ~np.isnan(both), np.nan_to_num(both)
    rows, sums, squares = known.T @ known, z.T @ known, (z * z).T @ known
    spread = np.maximum(rows * squares - sums**2, 0)
    same = (rows * (z.T @ z) - sums * sums.T) ** 2 > _SAME**2 * spread * spread.T + 1e-9 * rows**4
    return np.asarray((same & (rows >= _LEAST_ROWS)).reshape(2, count, 2, count).any(axis=(0, 2)))
