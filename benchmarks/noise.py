"""The options for real noise: beside R's mgcv on real data and for speed, and beside the plain fit on 10⁶ rows."""

import statistics
import subprocess
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import smoothers as sm
from benchmarks.report import Row, duration, faster
from smoothers.core.compiled import Array

_OPTIONS = ("serial", "clusters", "outliers", "binary", "counts", "periodic")
_MOST_TIME, _MOST_MEMORY = 5, 3
_LIVE = 0.1  # Seconds for a slider's step, below which a response feels immediate.
_NEAR = 1.0  # Of R's standard errors: the root mean square distance between two lines that tell the same story.
_WIDTHS = (0.75, 2.5)  # Of R's band. Ours also pays for removing the bias, and for not knowing the noise's law.
_SAMPLES = 8


@dataclass(frozen=True)
class _Answer:
    seconds: float
    x: Array
    fit: Array
    stderr: Array


def _mgcv(task: str, samples: Sequence[pd.DataFrame]) -> _Answer:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "samples.csv"
        pd.concat([sample.assign(sample=number) for number, sample in enumerate(samples)]).to_csv(path, index=False)
        command = ["Rscript", str(Path(__file__).with_name("mgcv.R")), task, str(path)]
        seconds, *values = map(float, subprocess.run(command, capture_output=True, check=True).stdout.split())
    return _Answer(seconds, *np.reshape(values, (3, -1)))


def _beside(title: str, peer: str, task: str, data: pd.DataFrame, **options: Any) -> Row:
    theirs, fit = _mgcv(task, [data]), sm.fit_regression(data.x, data.y, **options)
    band = fit.band(theirs.x)
    distance = float(np.sqrt(np.mean(((fit.predict(theirs.x) - theirs.fit) / theirs.stderr) ** 2)))
    width = float(np.median((band.upper - band.lower) / (2 * 1.96 * theirs.stderr)))
    held = float(np.mean((band.lower <= theirs.fit) & (theirs.fit <= band.upper)))
    return Row(
        title,
        f"the band holds {100 * held:.0f} % of R's line",
        peer,
        f"{distance:.2f} of its standard errors apart",
        f"≤ {_NEAR:g}",
        f"the band is {width:.2f} times as wide ({_WIDTHS[0]} to {_WIDTHS[1]})",
        distance <= _NEAR and _WIDTHS[0] <= width <= _WIDTHS[1],
    )


def beside_r() -> Iterator[Row]:
    for title, name in (("Lake Huron", "lake_huron"), ("The Nile", "nile")):
        series = sm.load_example(name).set_axis(["x", "y"], axis=1)
        yield _beside(f"{title}, serial", "`gamm` with AR(1) noise", "serial", series, errors="serial")
    titanic = sm.load_example("titanic").dropna(subset="age_years")
    survival = pd.DataFrame({"x": titanic.age_years, "y": (titanic.survived == "yes").astype(int)})
    yield _beside("The Titanic, binary", "A binomial `gam`", "binary", survival, outcome="binary")
    chicks = sm.load_example("chick_weight").rename(columns={"age_days": "x", "weight_g": "y", "chick": "cluster"})
    yield _beside("Chicks, clusters", "`gamm` with a random line for each", "clusters", chicks, clusters=chicks.cluster)


def _line(data: pd.DataFrame, options: dict[str, Any]) -> sm.RegressionFit:
    fit = sm.fit_regression(data.x, data.y, **options)
    fit.predict(fit.grid())
    return fit


def _seconds(work: Callable[[], Any]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def _peak(work: Callable[[], Any]) -> int:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def _race(work: str, name: str, n: int, peer: str, task: str, target: float) -> Row:
    model, samples = sm.get_model(name), [sm.simulate(name, n, seed=seed) for seed in range(_SAMPLES)]
    theirs, options = _mgcv(task, samples), dict(model.options)
    ours = statistics.median([_seconds(partial(_line, sample, options)) for sample in samples][1:])
    band = _line(samples[-1], options).band(theirs.x)
    held = float(np.mean((band.lower <= theirs.fit) & (theirs.fit <= band.upper)))
    return faster(
        work, ours, peer, theirs.seconds, target, f"the band holds {100 * held:.0f} % of its line", held > 0.9
    )


def _against_plain(name: str, n: int = 10**6) -> Iterator[Row]:
    data = sm.simulate(name, n)
    ours, plain = partial(_line, data, sm.get_model(name).keywords(data)), partial(_line, data, {})
    fit, _ = ours(), plain()
    own, base = np.median([(_seconds(ours), _seconds(plain)) for _ in range(5)], axis=0)
    memory = _peak(ours) / _peak(plain)
    yield Row(
        f"{name}, n = 10⁶",
        duration(own),
        f"The plain fit: {duration(base)}",
        f"{own / base:.1f}× the time, {memory:.1f}× the memory",
        f"≤ {_MOST_TIME}× and {_MOST_MEMORY}×",
        met=bool(own <= _MOST_TIME * base and memory <= _MOST_MEMORY),
    )
    steps = [_seconds(lambda k=k: fit.refit(fit.bandwidth.scaled(k)).to_frame()) for k in np.geomspace(0.3, 3, 9)]
    step = statistics.median(steps)
    yield Row(
        f"{name}, a slider's step with its band", duration(step), target=f"≤ {duration(_LIVE)}", met=step <= _LIVE
    )


def costs() -> Iterator[Row]:
    yield _race("Serial noise and 401 points, n = 500", "serial", 500, "R `gamm`", "serial", 20)
    yield _race("A binary outcome and 401 points, n = 10⁴", "binary", 10**4, "R `bam(discrete = TRUE)`", "discrete", 1)
    for name in _OPTIONS:
        yield from _against_plain(name)
