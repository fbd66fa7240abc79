"""What the Overview says and draws. All of it runs in worker threads."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from smoothers import DataError, as_column, plots
from smoothers.analysis import DensityAnalysis, Filter, Memory, RegressionAnalysis
from smoothers.findings import Relation, Survey, survey
from smoothers.text import count, listed, percent

from ...data.datasets import Dataset
from .cards import Card

_CLEAR = 0.02  # Of the variance. Noise alone can explain less than this in the best of many pairs.
_HEAP = 0.2  # So many zeros make a spike that needs explaining.
_NAMED = 3  # Columns in a sentence.
_LISTED = 5  # Labels on a card.
_LEFT_OUT = 12
_KEPT_CARDS = 200  # Of about 10 kB each, so that another response need not draw every column again.
_INK = plots.palette.selector_colour("auto")
_CURVE_HEIGHT, _DENSITY_HEIGHT = 150, 100


@dataclass(frozen=True, eq=False)
class Look:
    """A survey of the rows that pass a table's filters, of which there are ``kept``."""

    survey: Survey
    kept: int
    weights: str | None
    cards: Memory = field(default_factory=lambda: Memory(_KEPT_CARDS))

    @classmethod
    def at(cls, dataset: Dataset, filters: Sequence[Filter], weights: str | None) -> "Look":
        return dataset.remember(("overview", weights, *filters), lambda: cls._made(dataset, filters, weights))

    @classmethod
    def _made(cls, dataset: Dataset, filters: Sequence[Filter], weights: str | None) -> "Look":
        if dataset.survey is not None and not filters and weights is None:
            return cls(dataset.survey, len(dataset.frame), None)
        rows = dataset.frame if (kept := dataset.kept(filters)) is None else dataset.frame.take(kept)
        if not len(rows):
            raise DataError("No row passes the filters. Widen or remove one.")
        return cls(survey(rows, weights=None if weights is None else rows[weights]), len(rows), weights)

    @property
    def rows(self) -> pd.DataFrame:
        return self.survey.sample

    def relations(self, response: str | None) -> list[Relation]:
        return self.survey.strongest(response if response in self.survey.responses else None)

    def sentence(self, response: str | None) -> str:
        clear = [each for each in self.relations(response) if each.score >= _CLEAR]
        if response is None or response not in self.survey.responses:
            if not clear:
                return "No column of numbers explains much of another." if self.relations(None) else self._lone()
            best, others = clear[0], [f"{each.y} with {each.x}" for each in clear[1:_NAMED]]
            then = f" Next {'comes' if len(others) == 1 else 'come'} {listed(others)}." if others else ""
            return f"{best.y} goes most strongly with {best.x}, which explains {_share(best)} of its variance.{then}"
        groups = [each for each in self.survey.categories(response) if each.score >= _CLEAR]
        among = f" Of the categories, it differs most by {_ranked(groups)}." if groups else ""
        if not clear:
            return f"No column of numbers explains much of {response}.{among}"
        return f"{response} goes most strongly with {_ranked(clear)}.{among}"

    def method(self) -> str:
        """The small print."""
        used = len(self.rows)
        rows = count(used, "row") if used == self.kept else f"{used:,} of the {self.kept:,} rows"
        reasons = [f"{name} ({why})" for name, why in self.survey.left_out.items()]
        more = f", and {len(reasons) - _LEFT_OUT} more" if len(reasons) > _LEFT_OUT else ""
        left = f" Left out of the ranking: {', '.join(reasons[:_LEFT_OUT])}{more}." if reasons else ""
        return f"A percentage is the share of variance explained, on rows held out from the fit. From {rows}.{left}"

    def columns(self) -> list[str]:
        """Those that get a card: numbers and dates first."""
        roles = self.survey.roles
        drawn = [name for name, role in roles.items() if role in ("measure", "date", "levels")]
        return drawn + [name for name, role in roles.items() if role in ("binary", "category")]

    def curve(self, relation: Relation) -> Card:
        return self.cards.remember((relation.x, relation.y), lambda: self._curve(relation))

    def column(self, name: str) -> Card:
        return self.cards.remember(name, lambda: self._column(name))

    def _curve(self, relation: Relation) -> Card:
        title = f"{relation.y} on {relation.x}"
        detail = f"Explains {_share(relation)}" if relation.score >= _CLEAR else f"Explains under {percent(_CLEAR)}"
        outcome = "binary" if self.survey.roles[relation.y] == "binary" else "continuous"
        analysis = RegressionAnalysis(x=relation.x, y=relation.y, weights=self.weights, outcome=outcome)
        try:
            picture = plots.thumbnail(plots.curve(analysis.fit(self.rows).fit, colour=_INK), _CURVE_HEIGHT)
        except DataError as error:
            return Card(title, str(error))
        return Card(title, detail, picture, page="curve", settings={"x": relation.x, "y": relation.y})

    def _column(self, name: str) -> Card:
        values = self.rows[name]
        role, missing = self.survey.roles[name], float(values.isna().mean())
        details = [f"{_percent(missing)} missing"] if missing else []
        if role in ("binary", "category"):
            return Card(name, ", ".join([count(values.nunique(), "value"), *details]), shares=self._shares(name))
        if role == "measure" and (zeros := float((values.dropna() == 0).mean())) >= _HEAP:
            details.insert(0, f"{_percent(zeros)} are 0")
        try:
            figure = plots.density(DensityAnalysis(x=name, weights=self.weights).fit(self.rows).fit, colour=_INK)
        except DataError as error:
            return Card(name, str(error))
        picture = plots.thumbnail(figure, _DENSITY_HEIGHT)
        return Card(name, ", ".join(details), picture, page="density", settings={"x": name})

    def _shares(self, name: str) -> list[tuple[str, float]]:
        weight = np.ones(len(self.rows)) if self.weights is None else as_column(self.rows[self.weights], "w").values
        totals = pd.Series(weight).groupby(self.rows[name].to_numpy(), sort=False).sum()
        return [
            (str(label), float(share)) for label, share in (totals / totals.sum()).nlargest(_LISTED).dropna().items()
        ]

    def _lone(self) -> str:
        return f"This table has {count(len(self.survey.roles), 'column')}, and no pair of them makes a curve."


def _percent(share: float) -> str:
    return "under 1 %" if share < 0.005 else "over 99 %" if 0.995 <= share < 1 else percent(share)


def _share(relation: Relation) -> str:
    return _percent(relation.score)


def _ranked(relations: Sequence[Relation]) -> str:
    return listed([f"{each.x} ({_share(each)})" for each in relations[:_NAMED]])
