"""Rerunning the papers' tables."""

from collections.abc import Callable, Iterable
from concurrent.futures import Executor

import pandas as pd

from smoothers.core.errors import DataError
from smoothers.core.exports import stamped
from smoothers.studies.catalogue import get_model
from smoothers.studies.published import cells
from smoothers.studies.runner import run_study
from smoothers.studies.study import Study
from smoothers.studies.trials.regression import RegressionTrial

TABLES = {"rsw": 500, "yt": 100, "nk": 200, "goh": 1000}
"""The papers that `rerun_tables` knows, by their authors' initials, with the replications that it runs."""

_LOCAL_SIDE = 100  # Nishida and Kanazawa take their errors on this many points along each axis.


def rerun_tables(
    papers: Iterable[str] = tuple(TABLES),
    replications: int | None = None,
    executor: Executor | None = None,
    *,
    progress: Callable[[int, int], object] | None = None,
) -> pd.DataFrame:
    """Every figure in these papers' tables beside ours: `Study.comparison` for each ``model`` and ``n``.

    Args:
        papers: Names from `TABLES`. All of them together take about twenty minutes on one core.
        replications: In place of each paper's number.
        executor: As for `run_study`.
        progress: Called with the number of settings done, and their total.
    """
    papers = list(papers)
    if not papers or not set(papers) <= set(TABLES):
        raise DataError(f"Choose the papers from {', '.join(TABLES)}, not {papers!r}.")
    settings, frames = dict.fromkeys((cell.model, cell.n) for cell in cells() if cell.paper in papers), []
    for model, n in settings:
        frames.append(rerun(model, n, replications, executor).comparison())
        if progress is not None:
            progress(len(frames), len(settings))
    return stamped(pd.concat(frames, keys=list(settings), names=["model", "n"]).reset_index(["model", "n"]))


def rerun(model: str, n: int, replications: int | None = None, executor: Executor | None = None) -> Study:
    """A paper's study of one model at one n, which is also its seed."""
    own = [cell for cell in cells() if (cell.model, cell.n) == (model, n)]
    paper = own[0].paper
    trial = RegressionTrial(get_model(model), n, 1.0, _LOCAL_SIDE) if paper == "nk" else model  # type: ignore[arg-type]
    choices = {cell.label: cell.choice for cell in own}
    return run_study(trial, choices, n, TABLES[paper] if replications is None else replications, n, executor)
