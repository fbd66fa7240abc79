"""`auto` with several predictors against mgcv's additive model: its error on real sets, and its speed."""

import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import smoothers as sm
from benchmarks.report import Row, faster
from benchmarks.sets import ADDITIVE, real_sets
from smoothers.core.compiled import Array
from smoothers.studies.regression_models import RegressionModel

_MODEL, _ROWS, _ROUNDS = "yt-5", 10**6, 3


def accuracy() -> Iterator[Row]:
    ratios = {}
    for each in real_sets():
        train, test = each.split()
        ratios[each.title] = each.ratio(sm.fit_regression(each.x[train], each.y[train]).predict(each.x[test]))
    mean, bad = float(np.exp(np.mean(np.log(list(ratios.values()))))), sum(ratio > 2 for ratio in ratios.values())
    worst, peer = max(ratios, key=ratios.__getitem__), "Additive R `gam`"
    median = f"median {np.median(list(ratios.values())):.3f}"
    yield Row(
        f"Test error on {len(ratios)} sets, geometric mean", "", peer, f"{mean:.3f}", "≤ 0.97", median, mean <= 0.97
    )
    yield Row("Sets above twice its error", f"{bad}", peer, f"worst {ratios[worst]:.2f}", "≤ 1", worst, bad <= 1)


def _ours(rows: Array) -> tuple[float, Array, Array]:
    """The seconds, the grid and the fit on it."""
    start = time.perf_counter()
    fit = sm.fit_regression(rows[:, :-1], rows[:, -1])
    values = fit.predict(grid := fit.grid())
    return time.perf_counter() - start, grid, values


def _theirs(rows: Array, grid: Array) -> tuple[float, Array]:
    """R times itself, so that starting it and passing the data cost it nothing."""
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, "rows"), Path(folder, "grid")]
        for path, values in zip(paths, (rows, grid), strict=True):
            values.T.tofile(path)
        printed = subprocess.run(["Rscript", ADDITIVE, "time", *paths], capture_output=True, text=True, check=True)
    seconds, *fitted = map(float, printed.stdout.split())
    return seconds, np.array(fitted)


def speed() -> Iterator[Row]:
    model = sm.get_model(_MODEL)
    assert isinstance(model, RegressionModel)
    truth, rounds = model.truth, []
    _ours(sm.simulate(_MODEL, _ROWS // 10).to_numpy())  # Loads the compiled code.
    for seed in range(_ROUNDS):
        rows = sm.simulate(_MODEL, _ROWS, seed=seed).to_numpy()
        ours, grid, values = _ours(rows)
        theirs, fitted = _theirs(rows, grid)
        rounds.append((ours, theirs, np.mean((values - truth(grid)) ** 2) / np.mean((fitted - truth(grid)) ** 2)))
    ours, theirs, error = np.median(np.array(rounds), axis=0)
    work, peer = "`auto` and its grid, three predictors, n = 10⁶", "Additive R `bam`, discrete"
    yield faster(work, ours, peer, theirs, 2, f"{error:.2f} of its error", error <= 1.25)


def rows() -> Iterator[Row]:
    yield from accuracy()
    yield from speed()
