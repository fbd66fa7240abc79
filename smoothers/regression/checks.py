"""What to tell the user about a finished fit: where it widened, and which assumptions look doubtful."""

from collections.abc import Callable

import numpy as np

from smoothers.core.compiled import Array
from smoothers.core.engine import LocalFit
from smoothers.core.text import percent
from smoothers.regression.problem import Problem

_RUNS, _RUN_LENGTH = 10, 200  # A large sample is checked on this many runs of consecutive rows.


def check_fit(problem: Problem, smooth: Callable[[Array], LocalFit], h: Array, *, guarded: bool) -> list[str]:
    """Notes for a fit. ``smooth`` evaluates it at points in standard units, and ``h`` is its typical bandwidth."""
    sample = problem.sample
    if sample.n <= _RUNS * _RUN_LENGTH:
        rows = np.arange(sample.n)
    else:
        length = _RUN_LENGTH if sample.d == 1 else _RUN_LENGTH // 5
        rows = (np.linspace(0, sample.n - length, _RUNS).astype(int)[:, None] + np.arange(length)).ravel()
    at_rows = smooth(sample.x.T[rows])
    across = smooth(sample.lower + sample.span * np.linspace(0, 1, 201)[:, None]) if sample.d == 1 else at_rows
    return [
        *_sparse_places(problem, across, h),
        *([] if guarded else _overshoot(problem, across)),
        *_autocorrelation(sample.y[rows] - at_rows.estimate),
        *(note for column in sample.columns for note in heavy_skew(column.name, column.values)),
    ]


def _sparse_places(problem: Problem, fit: LocalFit, h: Array) -> list[str]:
    sample = problem.sample
    where = f"of the range of '{sample.names[0]}'" if sample.d == 1 else "of the rows"
    if problem.widen:
        share = np.mean((problem.floor(fit.points, h=h) > 1.05 * h).any(axis=1) & (fit.h > 1.05 * h).any(axis=1))
        return [f"The bandwidth widens over {percent(share)} {where}, where the data is sparse."] if share else []
    if share := np.mean(fit.degenerate):
        return [
            f"Over {percent(share)} {where} too few rows are in reach, and the fit falls back on a lower degree or "
            "the nearest rows. Turn widening on, or raise the bandwidth."
        ]
    return []


def _overshoot(problem: Problem, fit: LocalFit) -> list[str]:
    low, high = problem.sample.y.min(), problem.sample.y.max()
    if np.abs(fit.estimate - (low + high) / 2).max() <= high - low + 1e-9:
        return []
    name = problem.sample.response.name
    return [f"In a gap in the data the fit swings far outside the range of '{name}'. Do not trust it there."]


def _autocorrelation(residuals: Array) -> list[str]:
    """Residuals in row order, which is time order in most files that have one."""
    centred = residuals - residuals.mean()
    if len(centred) < 30 or centred.std() < 1e-6:
        return []
    clipped = np.clip(centred, *np.quantile(centred, (0.02, 0.98)))
    correlation = float(clipped[1:] @ clipped[:-1] / max(clipped @ clipped, 1e-300))
    if correlation < max(0.3, 3 / len(centred) ** 0.5):
        return []
    return [
        f"The residuals are autocorrelated from row to row (r = {correlation:.2f}). Unless the fit is just too smooth, "
        "the noise is not independent, as the selectors assume, and the bandwidth and the band may be too narrow."
    ]


def heavy_skew(name: str, values: Array) -> list[str]:
    """A suggestion of a log scale, for a column whose bulk fills a sliver of its range."""
    low, high = float(values.min()), float(values.max())
    if low < 0 or np.mean(values < low + 0.1 * (high - low)) < 0.8:
        return []
    remedy = "A log scale would suit it better." if low > 0 else "Its square root, or log(1 + x), may suit it better."
    return [f"'{name}' is heavily skewed: most rows lie in the lowest tenth of its range. {remedy}"]
