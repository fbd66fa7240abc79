"""A study in words and tables."""

import pandas as pd

import smoothers as sm
from smoothers.studies.statistics import NAMES
from smoothers.text import plain

_QUANTITIES = {"h": "Bandwidth h", "ratio": "h over the optimum", "h0": "Global factor h₀", "estimate": "Estimate"}
_QUANTITIES |= {"covered": "95 % interval covers"}
_QUANTITIES |= {f"{key}{axis}": f"{_QUANTITIES[key]}, for x{axis}" for key in ("h", "ratio") for axis in (1, 2, 3, 4)}


def sentence(study: sm.Study, ranking: pd.DataFrame, *, finished: bool) -> str:
    plan, frame = study.plan, study.to_frame()
    progress = f"{study.done:,}" + ("" if study.done == plan.replications else f" of {plan.replications:,}")
    stopped = "Stopped after" if finished and study.done < plan.replications else "Over"
    ratios = frame.groupby("selector", sort=False).ratio.median().dropna().drop("optimal", errors="ignore")
    medians = ", ".join(f"{ratio:.2f} for {label}" for label, ratio in ratios.items())
    said = f"the median h over the optimum is {medians}" if medians else "no selector has given a bandwidth"
    best = ranking.selector[ranking["rank"] == 1].tolist()
    verdict = "" if len(ranking) == 1 else " No error is clearly less than another."
    if len(best) < len(ranking):
        verdict = f" The error is least for {' and '.join(best)}."
    return f"{stopped} {progress} samples of {plan.trial.n:,} rows, {said}.{verdict}"


def table(study: sm.Study, ranking: pd.DataFrame) -> pd.DataFrame:
    """`Study.summary` for reading: each figure ± its Monte Carlo error, then the paper's."""
    names, rows = _QUANTITIES | {"error": study.plan.trial.error_words}, []
    summary, ranks = study.summary(), ranking.set_index("selector")["rank"]
    for quantity, group in summary.groupby("quantity", sort=False):
        for found in group.to_dict("records"):
            row = {"Quantity": names.get(quantity, quantity), "Selector": found["selector"]}
            for name in NAMES:
                margin = "" if pd.isna(found[f"{name}_se"]) else f" ± {plain(found[f'{name}_se'], 2)}"
                row[name.capitalize()] = "" if pd.isna(found[name]) else plain(found[name], 4) + margin
            paper = {name: found[f"paper_{name}"] for name in NAMES if pd.notna(found[f"paper_{name}"])}
            row["In the paper"] = ", ".join(f"{name} {plain(value, 4)}" for name, value in paper.items())
            row["Rank"] = ranks[found["selector"]] if quantity == "error" else ""
            rows.append(row | {"Failed": found["failed"]})
    frame = pd.DataFrame(rows)
    return frame if frame["In the paper"].str.len().any() else frame.drop(columns="In the paper")
