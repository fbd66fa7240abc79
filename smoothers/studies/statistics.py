"""Summaries of replications."""

from itertools import combinations

import numpy as np
import pandas as pd

from smoothers.core.compiled import Array

NAMES = ("mean", "sd", "median")


def describe(values: Array) -> dict[str, float]:
    """The mean, sd and median, and the Monte Carlo standard error of each. None assumes normal values."""
    n = len(values)
    found = dict.fromkeys((f"{name}{part}" for name in NAMES for part in ("", "_se")), np.nan)
    if n:
        found |= {"mean": float(values.mean()), "median": float(np.median(values))}
    if n > 1:
        sd = float(values.std(ddof=1)) if np.ptp(values) else 0.0
        # The median's rank is binomial, so these quantiles lie two standard errors either side of it.
        below, above = np.quantile(values, np.clip(0.5 + np.array([-1, 1]) / n**0.5, 0, 1))
        sd_se = float(np.std((values - values.mean()) ** 2)) / (2 * sd * n**0.5) if sd else 0.0
        found |= {"mean_se": sd / n**0.5, "sd": sd, "sd_se": sd_se, "median_se": float(above - below) / 4}
    return found


def ranking(errors: pd.DataFrame, level: float) -> pd.DataFrame:
    """From a column of errors per selector. A failure counts as worse than any error."""
    from scipy.stats import rankdata, wilcoxon  # Slow to import.

    beats: dict[str, list[str]] = {label: [] for label in errors}
    filled = errors.fillna(2 * errors.fillna(0).to_numpy().max(initial=0) + 1)
    for first, second in combinations(errors, 2):
        gaps = (filled[first] - filled[second]).to_numpy()
        gaps = gaps[gaps != 0]
        if len(gaps) > 1 and wilcoxon(gaps, method="approx").pvalue < level:
            winner, loser = (first, second) if rankdata(np.abs(gaps)) @ np.sign(gaps) < 0 else (second, first)
            beats[winner].append(loser)
    rows = [(label, 1 + sum(label in lost for lost in beats.values()), "; ".join(beats[label])) for label in beats]
    return pd.DataFrame(rows, columns=["selector", "rank", "beats"]).sort_values(
        "rank", kind="stable", ignore_index=True
    )
