"""Thirty visitors on one server, spread over the pages with data of their own, while another runs a study."""

import asyncio
import json
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import cycle, islice
from typing import Any, NamedTuple

import numpy as np
import psutil

import smoothers as sm
from benchmarks.client import Client
from benchmarks.report import Row, duration
from tests.browser.driver import faults_in, running, smoothers_serve, wait_until_warm

_VISITORS, _ROWS, _TURNS, _MOVES = 30, 100_000, 4, 5
# Of a slider's track. Much narrower bandwidths replace the plot, in several messages that look like several answers.
_STRETCH = (0.45, 0.75)
_TARGET = 0.4  # Seconds, for the 95th percentile.
_FORGOTTEN = 30  # Seconds, by which the server has let go of a closed tab.


@dataclass(frozen=True)
class Task:
    """A page, the start of the label of what the visitor works there, and what changes in answer.

    Attributes:
        options: Of a drop-down, to pick in turn. Without them the control is a slider.
    """

    page: str
    model: str
    n: int
    control: str
    watched: str
    settings: dict[str, Any] = field(default_factory=dict)
    options: tuple[str, ...] = ()


_CHECKED = Task("curve", "rsw-2", _ROWS, "Bandwidth h", "curve-fit-0", {"selector": "dpi"})
# A lesson plays on these same pages, and the Lab is the teacher's.
_TASKS = (
    _CHECKED,
    Task("density", "exponential", _ROWS, "Bandwidth h", "density-fit-0"),
    Task("curve", "rsw-2", _ROWS, "Bandwidth h", "curve-fit-0"),
    Task("surface", "yt-1", 5000, "Bandwidth in", "surface-image"),
    Task("averages", "partially-linear", 5000, "Resample size m", "averages-curve", {"selector": "m-bootstrap"}),
    Task("variance", "vs-1", 5000, "Kernel K", "variance-h", options=("Biweight", "Gaussian")),
    Task("overview", "yt-5", 5000, "Explain", "items", options=("x1", "x2", "x3", "y")),
)


class Move(NamedTuple):
    task: Task
    seed: int
    value: Any
    seconds: float
    curve: sm.Array | None


async def _arrive(url: str, task: Task, seed: int) -> Client:
    client = Client(task.watched)
    await client.open(
        url, v=2, page=task.page, model=task.model, n=task.n, seed=seed, settings=json.dumps(task.settings)
    )
    await asyncio.wait_for(client.answers.get(), 120)
    return client


async def _work(client: Client, task: Task, seed: int) -> list[Move]:
    """A few turns, with some seconds' thought before each: one pick, or five moves a tenth of a second apart."""
    label = "title" if task.options else "label"
    control = await client.find(**{label: lambda text: text.startswith(task.control)})
    generator, moves = np.random.default_rng(seed), []
    if task.options:
        turns = [[option] for option in islice(cycle(task.options), _TURNS)]
    else:
        start, end = (control["attributes"][name] for name in ("start", "end"))
        shares = generator.permutation(np.linspace(*_STRETCH, _TURNS * _MOVES))
        turns = (start + (end - start) * shares).reshape(_TURNS, _MOVES).tolist()
    for values in turns:
        await asyncio.sleep(generator.uniform(1, 10))
        for value in values:
            while not client.answers.empty():
                client.answers.get_nowait()
            began = time.perf_counter()
            client.set_value(control, value)
            curve = await asyncio.wait_for(client.answers.get(), 60)
            moves.append(Move(task, seed, value, time.perf_counter() - began, curve))
            await asyncio.sleep(0.1)
    return moves


def _memory(server: psutil.Process) -> int:
    return sum(each.memory_info().rss for each in server.children() or [server])


async def _lesson(url: str, visitors: int, server: psutil.Process) -> tuple[list[Move], int, bool]:
    """Every move, the server's memory at the end, and whether the study ran throughout."""
    seats = [(task, seed) for seed, task in enumerate(islice(cycle(_TASKS), visitors))]
    clients = await asyncio.gather(*(_arrive(url, *seat) for seat in seats))
    settings = json.dumps({"model": "yt-4", "n": 500, "replications": 20_000})
    await (teacher := Client()).open(url, v=1, page="lab", settings=settings)
    await teacher.click("Run")
    await asyncio.sleep(5)
    moves = await asyncio.gather(*(_work(client, *seat) for client, seat in zip(clients, seats, strict=True)))
    reports, memory = len(teacher.texts), _memory(server)
    await asyncio.sleep(2)
    studied = any("of 20,000 samples" in text for text in teacher.texts[reports:])
    for client in (*clients, teacher):
        client.close()
    await asyncio.sleep(_FORGOTTEN)
    return [move for own in moves for move in own], memory, studied


def _mixed_up(moves: list[Move]) -> int:
    """The curves that are not those of their own visitor's data at their slider's h, which has three digits."""
    samples = {seed: sm.simulate("rsw-2", _ROWS, seed=seed) for seed in {move.seed for move in moves}}
    fits = {seed: sm.fit_regression(data.x, data.y, 1.0) for seed, data in samples.items()}
    refits = ((fits[move.seed].refit(float(f"{10**move.value:.3g}")), move.curve) for move in moves)
    pairs = ((curve, fit.predict(fit.grid())) for fit, curve in refits)
    return sum(
        np.shape(sent) != own.shape or not np.allclose(sent[~np.isnan(sent)], own[~np.isnan(sent)])
        for sent, own in pairs
    )


def _latency(moves: list[Move]) -> tuple[str, float]:
    median, slow = np.quantile([move.seconds for move in moves], (0.5, 0.95))
    return f"median {duration(median)}, 95th percentile {duration(slow)}", slow


def rows() -> Iterator[Row]:
    """Set up as the docs advise for a class: their allocator, and a process for each core."""
    env = {"PYTHONMALLOC": "malloc", "SMOOTHERS_WARM_UP": "1"}
    with running(smoothers_serve, "--processes", str(sm.cores()), env=env) as server:
        process, empty = psutil.Process(server.pid), []
        if sm.cores() > 1:  # One process alone waits for its first visitor.
            wait_until_warm(server, sm.cores())
        for title, visitors in (("1 visitor", 1), (f"{_VISITORS} visitors", _VISITORS), ("The next class", _VISITORS)):
            moves, full, studied = asyncio.run(_lesson(server.url, visitors, process))
            wait_until_warm(server)
            empty.append(_memory(process))
            checked, (words, slow) = [move for move in moves if move.task is _CHECKED], _latency(moves)
            wrong, errors = _mixed_up(checked), len(faults_in(server.log()))
            yield Row(
                f"{title}: a control to the server's answer",
                words,
                target=f"≤ {duration(_TARGET)}",
                check=f"{wrong} of {len(checked)} curves wrong, {errors} errors; "
                f"{full / 1e6:.0f} MB, and {empty[-1] / 1e6:.0f} MB after they leave",
                met=studied and not wrong and not errors and slow <= _TARGET,
            )
        for page in dict.fromkeys(task.page for task in _TASKS):
            yield Row(f"Of those, on {page}", _latency([move for move in moves if move.task.page == page])[0])
        kept = (empty[-1] - empty[0]) / (full - empty[0])
        yield Row(
            "Memory kept after two classes", f"{100 * kept:.0f} % of what one takes", target="≤ 25 %", met=kept <= 0.25
        )
