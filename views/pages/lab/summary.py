"""A study in words and tables."""

from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd

import smoothers as sm
from smoothers.studies import REFERENCES
from smoothers.text import plain

from ...widgets import text

_QUANTITIES = {"h": "Bandwidth h", "ratio": "h over the optimum", "h0": "Global factor h₀", "estimate": "Estimate"}
_QUANTITIES |= {"covered": "Coverage at 95 %", "variance": "Pointwise variance"}
_QUANTITIES |= {f"{key}{axis}": f"{_QUANTITIES[key]}, for x{axis}" for key in ("h", "ratio") for axis in (1, 2, 3, 4)}
_STATISTICS = {"mean": "Mean", "sd": "Sd", "median": "Median", "cv": "Sd over mean"}
_MOST_LISTED = 3  # Variants whose numbers fit in a sentence.
_FEWEST_JUDGED = 100  # No paper ran fewer replications, and the tolerances assume as many.
_ABOUT_TABLE = (
    "Each figure is ± its Monte Carlo error. A rank is 1, plus the number of variants with a smaller error by a "
    "paired Wilcoxon test at 5 %."
)
_ABOUT_PAPER = (
    "Ours is ± its Monte Carlo error, and the paper's has one too. A figure agrees if the ratio lies within its "
    "limits. Figures that rest on a few wild samples, or that repeat another, have none."
)


@dataclass(frozen=True)
class Report:
    """What the page says of a study, as HTML."""

    sentence: str
    notes: str
    tables: str


def report(study: sm.Study, *, finished: bool) -> Report:
    tables = ""
    if len(comparison := study.comparison()):
        tables += _section("Beside the paper", _ABOUT_PAPER, _beside_paper(study, comparison))
    tables += _section("All the figures", _ABOUT_TABLE, _figures(study))
    said = text.paragraph(_sentence(study, finished=finished), "sentence")
    return Report(said, text.note_list(study.notes), tables)


def _section(title: str, about: str, frame: pd.DataFrame) -> str:
    return f"<h3>{title}</h3>" + text.paragraph(about, "quiet") + text.table(frame, scroll=False)


def _sentence(study: sm.Study, *, finished: bool) -> str:
    plan, frame = study.plan, study.to_frame()
    progress = f"{study.done:,}" + ("" if study.done == plan.replications else f" of {plan.replications:,}")
    stopped = "Stopped after" if finished and study.done < plan.replications else "In"
    opening = f"{stopped} {progress} samples of {plan.trial.n:,} rows"
    if frame.error.isna().all():
        return f"{opening}, no variant has given an estimate."
    known = [label for label, choice in plan.choices.items() if choice in REFERENCES]
    by_label, findings = frame.dropna(subset="error").groupby("selector", sort=False), []
    rules = [label for label in plan.choices if label not in known]
    ranking = study.ranking(among=rules if len(rules) > 1 else None)  # That the truth's own bandwidth wins is no news.
    if len(ranking) > 1:
        best = ranking.selector[ranking["rank"] == 1].tolist()
        findings.append("no error is clearly less than another")
        if len(best) < len(ranking):
            findings[0] = f"the error is least for {_joined(f'“{label}”' for label in best)}"
    if isinstance(plan.trial.model, sm.Situation):
        findings += _listed("the 95 % band covers", by_label.covered.mean().map("{:.0%}".format))
    else:
        ratios = by_label.ratio.median().drop(known, errors="ignore")
        findings += _listed("the median h over the optimum is", ratios.map("{:.2f}".format))
    first, *rest = findings or [f"the mean error is {plain(frame.error.mean())}"]
    return " ".join([f"{opening}, {first}.", *(f"{finding[0].upper()}{finding[1:]}." for finding in rest)])


def _listed(opening: str, values: pd.Series) -> list[str]:
    if not 0 < len(values) <= _MOST_LISTED:
        return []
    return [f"{opening} {_joined(f'{value} for “{label}”'.replace('% ', ' % ', 1) for label, value in values.items())}"]


def _joined(parts: Iterable[str]) -> str:
    *others, last = parts
    return f"{', '.join(others)} and {last}" if others else last


def _quantity(study: sm.Study, name: str) -> str:
    return study.plan.trial.error_words if name == "error" else _QUANTITIES.get(name, name)


def _with_margin(value: float, se: float) -> str:
    return "" if pd.isna(value) else plain(value, 4) + ("" if pd.isna(se) else f" ± {plain(se, 2)}")


def _beside_paper(study: sm.Study, comparison: pd.DataFrame) -> pd.DataFrame:
    """The judged figures come first."""
    rows = []
    for found in comparison.assign(unjudged=comparison.least.isna()).sort_values(["unjudged", "figure"]).itertuples():
        statistic, quantity = found.figure.split()
        rows.append(
            {
                "Figure": f"{_quantity(study, quantity)}: {_STATISTICS[statistic].lower()}",
                "Variant": found.selector,
                "Ours": _with_margin(found.ours, found.se),
                "The paper's": plain(found.paper, 4),
                "Ratio": "" if pd.isna(found.ratio) else f"{found.ratio:.2f}",
                "Limits": "" if found.unjudged else f"{found.least:.2f} to {found.most:.2f}",
                "Verdict": "" if found.unjudged or study.done < _FEWEST_JUDGED else found.verdict,
            }
        )
    return pd.DataFrame(rows)


def _figures(study: sm.Study) -> pd.DataFrame:
    """`Study.summary` for reading."""
    rows, ranks = [], study.ranking().set_index("selector")["rank"]
    for quantity, group in study.summary().groupby("quantity", sort=False):
        for found in group.to_dict("records"):
            row = {"Quantity": _quantity(study, quantity), "Variant": found["selector"]}
            row |= {_STATISTICS[key]: _with_margin(found[key], found[f"{key}_se"]) for key in ("mean", "sd", "median")}
            row["Rank"] = ranks[found["selector"]] if quantity == "error" else ""
            rows.append(row | {"Failed": found["failed"]})
    return pd.DataFrame(rows)
