"""Running a Monte Carlo study, in threads or on any executor."""

import math
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack
from itertools import islice
from numbers import Integral, Real
from typing import Any

from smoothers.core.compiled import cores
from smoothers.core.errors import DataError
from smoothers.studies.study import Plan, Study
from smoothers.studies.trials import Outcome, Trial, trial_for
from smoothers.studies.variants import checked_variants

Replication = dict[str, Outcome | str]
_MOST_TASKS = 1000  # Beyond this, replications travel in batches: a task on a cluster costs about a millisecond.


def run_study(
    model: Any,
    selectors: Any,
    n: int = 100,
    replications: int = 100,
    seed: int = 0,
    executor: Executor | None = None,
    *,
    noise: float = 1.0,
    progress: Callable[[int], Any] | None = None,
) -> Study:
    """Draw many samples from a model, and try every selector on each.

    Args:
        model: A name such as "rsw-2"; a `RegressionModel`, `Situation`, `DensityModel` or `AverageModel`; or a
            `RegressionFit`, to simulate from that fit and its residuals at its own n.
        selectors: Names, selectors, bandwidths or `Variant`s: a list, or a dict by label. A name may be one of
            `REFERENCES`, such as "optimal", the best bandwidth itself.
        n: The rows in each sample.
        replications: The number of samples.
        seed: Gives the same results on any executor, with any number of workers.
        executor: Any ``concurrent.futures`` executor, such as Dask's ``client.get_executor()``. By default, threads.
        noise: Multiplies the model's noise sd.
        progress: Called with the number of replications done so far.

    >>> frame = run_study("rsw-2", ["rot", "dpi"], n=100, replications=20).to_frame()
    >>> len(frame), bool(0.8 < frame.ratio.median() < 1.2)
    (40, True)
    """
    study = Study(plan_study(model, selectors, n, replications, seed, noise))
    for _ in advance(study, executor):
        if progress is not None:
            progress(study.done)
    return study


def plan_study(
    model: Any, selectors: Any, n: int = 100, replications: int = 100, seed: int = 0, noise: float = 1.0
) -> Plan:
    """Check `run_study`'s arguments and find the optimum, but run nothing. `advance` fills ``Study(plan)``."""
    for name, value, least in (("n", n, 10), ("replications", replications, 1), ("seed", seed, 0)):
        if not isinstance(value, Integral) or value < least:
            raise DataError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    if not isinstance(noise, Real) or not 0 < float(noise) < math.inf:
        raise DataError(f"A study needs some noise: its multiplier must be positive, not {noise!r}.")
    trial = model if isinstance(model, Trial) else trial_for(model, int(n), float(noise))
    return Plan(trial, checked_variants(trial, selectors), int(replications), int(seed))


def advance(
    study: Study, executor: Executor | None = None, *, ahead: int | None = None, pause: Callable[[], None] | None = None
) -> Generator[None, None, None]:
    """Fill a study in order, pausing after each batch. Closing the iterator cancels what has not started.

    ``ahead`` limits the batches that wait on the executor at once, so that studies can take turns on it. The
    executor calls ``pause`` before each replication, which lets other work go first.
    """
    plan, size = study.plan, -(-study.plan.replications // _MOST_TASKS)
    batches = (range(start, min(start + size, plan.replications)) for start in range(0, plan.replications, size))
    waiting: deque[Future[list[Replication]]] = deque()
    with ExitStack() as stack:
        pool = executor or stack.enter_context(ThreadPoolExecutor(cores()))
        stack.callback(lambda: [future.cancel() for future in waiting])
        waiting.extend(pool.submit(_replicate, plan, batch, pause) for batch in islice(batches, ahead))
        while waiting:
            for replication in waiting.popleft().result():
                study.add(replication)
            waiting.extend(pool.submit(_replicate, plan, batch, pause) for batch in islice(batches, 1))
            yield


def _replicate(plan: Plan, numbers: Sequence[int], pause: Callable[[], None] | None) -> list[Replication]:
    """Each selector's outcome, or the reason for its failure."""
    done: list[Replication] = []
    for number in numbers:
        if pause is not None:
            pause()
        sample = _attempt(plan.sample, number)
        done.append(
            {
                label: sample if isinstance(sample, str) else _attempt(plan.outcome, sample, label)
                for label in plan.variants
            }
        )
    return done


def _attempt(function: Callable[..., Any], *arguments: Any) -> Any:
    try:
        return function(*arguments)
    except DataError as error:
        return str(error)
    except Exception as error:  # One sample's failure, even in a user's own model, must not lose the rest.
        return f"{type(error).__name__}: {error}"
