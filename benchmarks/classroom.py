"""Thirty visitors on one server, each with data of their own and a hand on the slider, while another runs a study."""

import asyncio
import json
import time
from collections.abc import Iterator

import numpy as np
import psutil

import smoothers as sm
from benchmarks.client import Client
from benchmarks.report import Row, duration
from smoothers.core.compiled import Array
from tests.browser.driver import faults_in, running, smoothers_serve

_VISITORS, _ROWS, _DRAGS, _MOVES = 30, 100_000, 4, 5
_FORGOTTEN = 30  # Seconds, by which the server has let go of a closed tab.
Move = tuple[int, float, float, Array]  # The visitor's seed, h, the seconds to the answer, and the curve.


async def _arrive(url: str, seed: int) -> Client:
    await (client := Client()).open(url, v=1, page="curve", model="rsw-2", n=_ROWS, seed=seed)
    await client.find(name="curve-fit-0")
    return client


async def _drag(client: Client, seed: int) -> list[Move]:
    """A few drags of five moves, a tenth of a second apart, with some seconds' thought before each."""
    slider, generator, moves = await client.find(label="Bandwidth h"), np.random.default_rng(seed), []
    for widths in generator.permutation(np.arange(10, 100))[: _DRAGS * _MOVES].reshape(_DRAGS, _MOVES) / 1000:
        await asyncio.sleep(generator.uniform(1, 10))
        for h in widths.tolist():
            start = time.perf_counter()
            client.set_value(slider, np.log10(h))
            curve = await asyncio.wait_for(client.fits.get(), 60)
            moves.append((seed, h, time.perf_counter() - start, curve))
            await asyncio.sleep(0.1)
    return moves


async def _lesson(url: str, visitors: int, server: psutil.Process) -> tuple[list[Move], int, bool]:
    """Every move, the server's memory at the end, and whether the study ran throughout."""
    clients = await asyncio.gather(*(_arrive(url, seed) for seed in range(visitors)))
    settings = json.dumps({"model": "yt-4", "n": 500, "replications": 20_000})
    await (teacher := Client()).open(url, v=1, page="lab", settings=settings)
    await teacher.click("Run")
    await asyncio.sleep(5)
    moves = await asyncio.gather(*(_drag(client, seed) for seed, client in enumerate(clients)))
    reports, memory = len(teacher.texts), server.memory_info().rss
    await asyncio.sleep(2)
    studied = any("of 20,000 samples" in text for text in teacher.texts[reports:])
    for client in (*clients, teacher):
        client.close()
    await asyncio.sleep(_FORGOTTEN)
    return [move for own in moves for move in own], memory, studied


def _mixed_up(moves: list[Move]) -> int:
    samples = {seed: sm.simulate("rsw-2", _ROWS, seed=seed) for seed in {move[0] for move in moves}}
    fits = {seed: sm.fit_regression(data.x, data.y, 1.0) for seed, data in samples.items()}
    return sum(not np.allclose(curve, fits[seed].refit(h).predict(fits[seed].grid())) for seed, h, _, curve in moves)


def rows() -> Iterator[Row]:
    """On one process, with the allocator that the docs advise for a class."""
    with running(smoothers_serve, env={"PYTHONMALLOC": "malloc"}) as server:
        process, empty = psutil.Process(server.pid), []
        for title, visitors in (("1 visitor", 1), (f"{_VISITORS} visitors", _VISITORS), ("The next class", _VISITORS)):
            moves, full, studied = asyncio.run(_lesson(server.url, visitors, process))
            empty.append(process.memory_info().rss)
            median, slow = np.quantile([move[2] for move in moves], (0.5, 0.95))
            wrong, errors = _mixed_up(moves), len(faults_in(server.log()))
            yield Row(
                f"{title}: slider to the server's answer",
                f"median {duration(median)}, 95th percentile {duration(slow)}",
                check=f"{wrong} of {len(moves)} curves wrong, {errors} errors; "
                f"{full / 1e6:.0f} MB, and {empty[-1] / 1e6:.0f} MB after they leave",
                met=studied and not wrong and not errors,
            )
        kept = (empty[-1] - empty[0]) / (full - empty[0])
        yield Row(
            "Memory kept after two classes", f"{100 * kept:.0f} % of what one takes", target="≤ 25 %", met=kept <= 0.25
        )
