"""Whole public calls beside the peers: warm, in turn, each on a sample that it has not seen."""

import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence

import numpy as np

import smoothers as sm
from benchmarks import peers
from benchmarks.peers import Answer, Tool
from benchmarks.report import Row, faster, within
from smoothers.core.compiled import Array

_TURN = 10
_SIZES = {500: "500", 10**4: "10⁴", 10**6: "10⁶"}


def regression(selector: str) -> Tool:
    @peers.timed
    def tool(x: Array, y: Array) -> tuple[Array | float, Array, Array]:
        fit = sm.fit_regression(x, y, selector)
        return fit.bandwidth.h, (points := fit.grid()), fit.predict(points)

    return tool


@peers.timed
def density(x: Array) -> tuple[float, Array, Array]:
    fit = sm.fit_density(x, "cheng")
    return fit.bandwidth.h, (points := fit.grid()), fit.pdf(points)


def race(model: str, n: int, rounds: int, tools: Sequence[Tool]) -> list[list[Answer]]:
    """Each tool's answers on the same samples. They take turns of a few samples, the first of which is a warm-up."""
    samples = []
    for seed in range(rounds):
        *x, last = (np.ascontiguousarray(column) for column in sm.simulate(model, n, seed=seed).to_numpy().T)
        samples.append((x[0] if len(x) == 1 else np.column_stack(x), last) if x else (last,))
    answers: list[list[Answer]] = [[] for _ in tools]
    for first in range(0, rounds, _TURN):
        for tool, own in zip(tools, answers, strict=True):
            own += [tool(*sample) for sample in samples[first : first + _TURN]][1:]
    return answers


def seconds(answers: Sequence[Answer]) -> float:
    return float(np.median([answer.seconds for answer in answers]))


def error(answers: Sequence[Answer], truth: Callable[[Array], Array]) -> float:
    """The median, over the samples, of the mean squared error times the length of the grid."""
    return float(np.median([np.nanmean((a.values - truth(a.points)) ** 2) * np.ptp(a.points) for a in answers]))


def _same_h(ours: Sequence[Answer], theirs: Sequence[Answer], tolerance: float) -> tuple[str, bool]:
    gap = float(np.median([abs(np.ravel(a.h / b.h)[0] - 1) for a, b in zip(ours, theirs, strict=False)]))
    return f"h differs by {100 * gap:.1f} %", gap <= tolerance


def _as_accurate(model: str, ours: Sequence[Answer], theirs: Sequence[Answer]) -> tuple[str, bool]:
    known = sm.get_model(model)

    def truth(points: Array) -> Array:
        return known.truth(points if isinstance(known, sm.DensityModel) else points.reshape(len(points), -1))

    ratio = error(ours[: len(theirs)], truth) / error(theirs, truth)
    return f"{ratio:.2f} of its error", ratio <= 1.25


def _importing() -> Row:
    """In fresh interpreters, by turns. Each is timed from inside, so that starting it does not flatter the ratio."""

    def seconds_for(modules: str) -> float:
        code = f"import time; start = time.perf_counter(); import {modules}; print(time.perf_counter() - start)"
        return float(subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout)

    ours, theirs = np.median(
        [[seconds_for("smoothers"), seconds_for("numpy, pandas, numba")] for _ in range(9)], axis=0
    )
    return within("`import smoothers`", ours, "numpy, pandas and numba", theirs, 1.2)


def rows() -> Iterator[Row]:
    yield _importing()
    with peers.r_session() as r:
        for (n, size), rounds, target in zip(_SIZES.items(), (200, 200, 10), (2, 5, 15), strict=True):
            ours, floor, theirs = race("rsw-2", n, rounds, [regression("dpi"), peers.binning_pass, r("dpill")])
            work = f"`dpi` and 401 points, n = {size}"
            yield faster(
                work, seconds(ours), "R `dpill` + `locpoly`", seconds(theirs), target, *_same_h(ours, theirs, 0.015)
            )
        yield within(work, seconds(ours), "One binning pass", seconds(floor), 10)

        for n, rounds, target in ((10**4, 40, 3), (10**6, 6, 15)):
            ours, theirs = race("rsw-1", n, rounds, [regression("auto"), r("bam")])
            work, check = f"`auto` and its grid, n = {_SIZES[n]}", _as_accurate("rsw-1", ours, theirs)
            yield faster(work, seconds(ours), "R `bam`, discrete", seconds(theirs), target, *check)

        for model in ("normal", "exponential"):
            for n, rounds, target in ((10**4, 200, 1), (10**6, 20, 2)):
                ours, *others = race(model, n, rounds, [density, r("sj"), peers.kdepy])
                peer, theirs = min(zip(("R `SJ`", "KDEpy ISJ"), others, strict=True), key=lambda p: seconds(p[1]))
                work = f"`cheng` and the density, {model}, n = {_SIZES[n]}"
                yield faster(work, seconds(ours), peer, seconds(theirs), target, *_as_accurate(model, ours, theirs))

    for work, model, selector, rounds, targets in (
        ("`cv` and 401 points, n = 500", "rsw-2", "cv", 50, (300, 3)),
        ("`multi-pi` and 50 × 50 points, n = 500", "yt-4", "multi-pi", 10, (200, 30)),
    ):
        ours, quick = race(model, 500, rounds, [regression(selector), peers.fast_lpr])
        (slow,) = race(model, 500, 6, [peers.kernel_reg])
        check = _same_h(ours, slow, 0.015) if selector == "cv" else _as_accurate(model, ours, slow)
        yield faster(work, seconds(ours), "statsmodels `KernelReg`", seconds(slow), targets[0], *check)
        yield faster(work, seconds(ours), "fastlpr", seconds(quick), targets[1], *_as_accurate(model, ours, quick))
