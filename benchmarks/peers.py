"""The other tools. Each call chooses a bandwidth and evaluates the estimate, as ours does."""

import contextlib
import io
import subprocess
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numba
import numpy as np
from KDEpy import FFTKDE
from statsmodels.nonparametric.kernel_regression import KernelReg

from smoothers.core.compiled import Array

with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
    import fastlpr


@dataclass(frozen=True)
class Answer:
    seconds: float
    h: Array | float
    points: Array
    values: Array


Tool = Callable[..., Answer]


def timed(call: Callable[..., tuple[Array | float, Array, Array]]) -> Tool:
    """From a function that returns the bandwidth, the points and the estimate there."""

    def tool(*sample: Array) -> Answer:
        with warnings.catch_warnings(action="ignore"):
            start = time.perf_counter()
            found = call(*sample)
            return Answer(time.perf_counter() - start, *found)

    return tool


def grid(x: Array) -> Array:
    """401 points over one predictor's range, or 50 × 50 over two."""
    if x.ndim == 1:
        return np.linspace(x.min(), x.max(), 401)
    return np.stack(np.meshgrid(*np.linspace(x.min(axis=0), x.max(axis=0), 50).T, indexing="ij"), -1).reshape(-1, 2)


@contextlib.contextmanager
def r_session() -> Iterator[Callable[[str], Tool]]:
    """One warm R process, which times itself, so that starting it and passing the data cost it nothing."""
    command = ["Rscript", str(Path(__file__).with_name("peers.R"))]
    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process,
    ):

        def ask(task: str, *sample: Array) -> Answer:
            np.concatenate(sample).tofile(path := Path(folder) / "sample")
            print(task, path, file=process.stdin, flush=True)
            seconds, h, first, last, *values = map(float, process.stdout.readline().split())
            return Answer(seconds, h, np.linspace(first, last, len(values)), np.array(values))

        yield lambda task: lambda *sample: ask(task, *sample)


@timed
def kernel_reg(x: Array, y: Array) -> tuple[Array, Array, Array]:
    model, points = KernelReg(y, x, "c" * x.ndim, reg_type="ll", bw="cv_ls"), grid(x)
    return np.abs(model.bw), points, model.fit(points)[0]


@timed
def fast_lpr(x: Array, y: Array) -> tuple[Array, Array, Array]:
    """With the numbers of candidates that its documentation calls typical."""
    candidates = fastlpr.get_hlist(20, [[0.01, 1]]) if x.ndim == 1 else fastlpr.get_hlist([15, 15], [[0.05, 1]] * 2)
    model, points = fastlpr.cv_fastlpr(x.reshape(len(y), -1), y, candidates, {"order": 1}), grid(x)
    return np.nan, points, np.real(fastlpr.fastlpr_predict(model, points.reshape(len(points), -1))).ravel()


@timed
def kdepy(x: Array) -> tuple[float, Array, Array]:
    model = FFTKDE(bw="ISJ").fit(x)
    return model.bw, *model.evaluate()


@numba.njit
def _bin(x: Array, y: Array) -> Array:
    sums = np.zeros((402, 2))
    for i in range(len(x)):
        place = 400 * x[i]
        cell = int(place)
        share = place - cell
        sums[cell, 0] += 1 - share
        sums[cell, 1] += (1 - share) * y[i]
        sums[cell + 1, 0] += share
        sums[cell + 1, 1] += share * y[i]
    return sums


@timed
def binning_pass(x: Array, y: Array) -> tuple[float, Array, Array]:
    """Linear binning of x in [0, 1] onto 401 points: the least that any binned method must do."""
    return np.nan, np.linspace(0, 1, 401), _bin(x, y)[:401, 0]
