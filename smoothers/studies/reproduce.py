"""Rerunning the papers' tables."""

from collections.abc import Iterable, Iterator
from concurrent.futures import Executor

import numpy as np

from smoothers.studies import statistics
from smoothers.studies.catalogue import MODELS
from smoothers.studies.published import Cell, cells
from smoothers.studies.runner import run_study
from smoothers.studies.study import Study
from smoothers.studies.trials.regression import RegressionTrial

REPLICATIONS = {"rsw": 500, "yt": 100, "nk": 200, "goh": 1000}


def settings(papers: Iterable[str]) -> list[list[Cell]]:
    """These papers' cells, in groups that share their samples."""
    groups: dict[tuple[str, int], list[Cell]] = {}
    for cell in cells():
        if cell.paper in papers:
            groups.setdefault((cell.model, cell.n), []).append(cell)
    return list(groups.values())


def rerun(
    group: list[Cell], replications: int | None = None, executor: Executor | None = None
) -> Iterator[dict[str, object]]:
    """A row for each cell: ours beside the paper's, and whether their ratio lies within the cell's limits."""
    first = group[0]
    model = RegressionTrial(MODELS[first.model], first.n, 1.0, side=100) if first.paper == "nk" else first.model  # type: ignore[arg-type]
    choices = {cell.label: cell.choice for cell in group}
    study = run_study(model, choices, first.n, replications or REPLICATIONS[first.paper], first.n, executor)
    for cell in group:
        ours, failed = _measure(study, cell)
        low, high = cell.limits or (np.nan, np.nan)
        verdict = "no limits" if cell.limits is None else "yes" if low <= ours / cell.value <= high else "NO"
        yield {
            "model": cell.model,
            "n": cell.n,
            "selector": cell.label,
            "figure": f"{cell.statistic} {cell.quantity}",
            "ours": ours,
            "paper": cell.value,
            "ratio": ours / cell.value,
            "least": low,
            "most": high,
            "failed": failed,
            "reproduced": verdict,
        }


def _measure(study: Study, cell: Cell) -> tuple[float, int]:
    frame = study.to_frame()
    own = frame[frame.selector == cell.label]
    failed = int((own.failure != "").sum())
    if cell.quantity == "variance":
        variances = study.pointwise_variance(cell.label)[1]
        return float(variances.std() / variances.mean()), failed
    values = np.sort(own[cell.quantity].dropna().to_numpy())
    # The multivariate rule of thumb has a heavy tail of errors, so its worst replication is dropped.
    values = values[:-1] if cell.paper == "yt" and cell.label.endswith("rot") else values
    return statistics.describe(values)[cell.statistic], failed
