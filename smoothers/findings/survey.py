"""A first look at a table: which columns are worth drawing, and which go most strongly together."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from smoothers.core.columns import as_column, as_pandas
from smoothers.core.compiled import Array
from smoothers.core.errors import DataError
from smoothers.findings.roles import Role, is_time, mentions_time, outcome_among, role_of
from smoothers.findings.scores import Scorer, restating, tamed

_MOST_ROWS = 4000  # Enough to rank by: a score's standard error is then under 0.02.
_MOST_COLUMNS = 150  # Of those that can be drawn. The cost grows with the square.
_MORE_SKEWED = 1.0  # A column with this much more skewness goes on the x axis, where the bandwidth can follow it.
_EITHER_WAY = 0.1  # Two directions of a pair whose scores differ by less are equally good.
_SMOOTH_VALUES = 12  # A response needs this many values to make a picture, and a first picture as many of x,
_NEARLY_AS_GOOD = 0.5  # unless that costs more than half of the score.
_WHY = {"identifier": "an identifier", "constant": "constant", "text": "too many different labels"}


@dataclass(frozen=True)
class Relation:
    """``score`` is the share of the variance of ``y`` that ``x`` explains, on rows that the fit had not seen."""

    x: str
    y: str
    score: float


@dataclass(frozen=True, eq=False)
class Survey:
    """What `survey` found.

    Attributes:
        roles: Each column's `Role`.
        distinct: How many values each has, among the rows looked at.
        skewness: Of each response, without its sign.
        restates: For each column that only repeats an earlier one, that one.
        scores: The score of each predictor (a row) for each response (a column).
        sample: The rows that were looked at.
    """

    roles: Mapping[str, Role]
    distinct: Mapping[str, int]
    skewness: Mapping[str, float]
    restates: Mapping[str, str]
    scores: pd.DataFrame
    sample: pd.DataFrame

    @property
    def responses(self) -> list[str]:
        """The columns that can be explained, in the table's order."""
        return list(self.scores.columns)

    @property
    def left_out(self) -> dict[str, str]:
        """The columns that take no part, each with the reason."""
        reasons = {name: _WHY[role] for name, role in self.roles.items() if role in _WHY}
        unseen = self.roles.keys() - reasons.keys() - set(self.scores.index)
        reasons |= {name: f"past the first {_MOST_COLUMNS}" for name in self.roles if name in unseen}
        return reasons | {name: f"restates {other}" for name, other in self.restates.items()}

    def strongest(self, response: str | None = None) -> list[Relation]:
        """The curves with the highest scores first: for one response, or for each pair in its better direction."""
        if response is not None:
            return self._ranked(response, ("measure", "date", "levels"))
        enough = min(_SMOOTH_VALUES, len(self.sample) / 2)
        drawn = [y for y in self.responses if self.roles[y] == "binary" or self.distinct[y] >= enough]
        pairs = {(r.x, y): r for y in drawn if y not in self.restates for r in self.strongest(y)}
        kept = [r for r in pairs.values() if (r.y, r.x) not in pairs or self._rather(r, pairs[r.y, r.x])]
        return sorted(kept, key=lambda relation: -relation.score)

    def categories(self, response: str) -> list[Relation]:
        """The columns of labels whose groups differ most in the response."""
        return self._ranked(response, ("category", "binary"))

    def first_curve(self) -> tuple[str, str] | None:
        """The x and y to open on, or None if no two columns will do."""
        usable = [name for name, role in self.roles.items() if role in ("measure", "date", "levels")]
        if {"x", "y"} == set(usable):
            return "x", "y"
        outcome = outcome_among(self.responses)
        if len(usable) == 2 and usable[1] in self.responses and outcome is None:
            first, second = usable
            return (second, first) if is_time(second) and first in self.responses else (first, second)
        ranked = self.strongest(outcome) or self.strongest()
        ranked = ranked or [r for name in self.responses for r in self.strongest(name)]
        if not ranked:
            return None
        smooth = [r for r in ranked if self.distinct[r.x] >= _SMOOTH_VALUES]
        best = smooth[0] if smooth and smooth[0].score >= _NEARLY_AS_GOOD * ranked[0].score else ranked[0]
        return best.x, best.y

    def promising(self) -> list[str]:
        """The columns of numbers and dates, with the first curve's y first, then its best predictors, then the rest."""
        x, y = self.first_curve() or ("", "")
        best = [y, x, *(r.x for r in self.strongest(y))] if y else []
        order = {"measure": 0, "date": 0, "levels": 1, "identifier": 2}
        names = [name for name in dict.fromkeys([*best, *self.roles]) if self.roles[name] in order]
        return sorted(names, key=lambda name: (order[self.roles[name]], name in self.restates and name not in (x, y)))

    def _ranked(self, response: str, roles: Sequence[Role]) -> list[Relation]:
        if response not in self.responses:
            raise DataError(f"There is no column of numbers called '{response}' to explain. Choose another.")
        scores = self.scores[response].dropna().sort_values(ascending=False, kind="stable")
        itself = (response, self.restates.get(response))
        return [
            Relation(x, response, float(score))
            for x, score in scores.items()
            if self.roles[x] in roles and x not in itself and x not in self.restates
        ]

    def _rather(self, one: Relation, reverse: Relation) -> bool:
        """Whether to draw a pair this way round."""

        def merit(relation: Relation) -> tuple[bool, bool, bool, bool, int]:
            clearly = relation.score > min(one.score, reverse.score) + _EITHER_WAY
            skewed = self.skewness[relation.x] > self.skewness[relation.y] + _MORE_SKEWED
            return (
                is_time(relation.x),
                bool(outcome_among([relation.y])),
                clearly,
                skewed,
                list(self.roles).index(relation.y),
            )

        return merit(one) > merit(reverse)


def survey(table: Any, *, weights: Any = None) -> Survey:
    """Rank a table's pairs of columns by held-out fit, leaving out identifiers and columns that restate others.

    A large table is judged on the same random 4,000 rows each time. ``weights`` has a number for each row.

    >>> import smoothers as sm
    >>> survey(sm.load_example("air_quality")).strongest("ozone_ppb")[0].x
    'temperature_f'
    """
    frame = pd.DataFrame(as_pandas(table)).rename(columns=str)
    if not frame.columns.is_unique:
        raise DataError("Two of the table's columns have the same name. Rename one.")
    weight = None if weights is None else as_column(weights, "weights").values
    kept = np.arange(len(frame)) if weight is None else np.flatnonzero(weight > 0)
    if len(kept) > _MOST_ROWS:  # Every k-th row could be the same year of each country, or the same hour of each day.
        kept = np.sort(np.random.default_rng(0).choice(kept, _MOST_ROWS, replace=False))
    head, frame, weight = frame.iloc[:_MOST_ROWS], frame.take(kept), None if weight is None else weight[kept]
    roles = {name: role_of(values) for name, values in frame.items()}
    rising = [name for name, role in roles.items() if role == "measure" and frame[name].is_monotonic_increasing]
    roles |= {name: "identifier" for name in rising if role_of(head[name]) == "identifier"}  # Its steps are even there.
    if sum(role in ("measure", "date", "levels") for role in roles.values()) == 1:  # A counter may then be the time.
        roles |= {name: "measure" for name, role in roles.items() if role == "identifier"}
    names = [name for name, role in roles.items() if role not in _WHY][:_MOST_COLUMNS]
    numbers = {name: _numbers(frame[name], roles[name]) for name in names if roles[name] != "category"}
    responses = [name for name in numbers if roles[name] != "date"]
    scores, skewness = pd.DataFrame(index=names), {}
    if responses:
        z = tamed(np.column_stack([numbers[name] for name in responses]))
        scorer, skewness = Scorer(z, weight), dict(zip(responses, np.abs(np.nanmean(z * z * z, axis=0)), strict=True))
        each = [scorer.numbers(numbers[x]) if x in numbers else scorer.labels(pd.factorize(frame[x])[0]) for x in names]
        scores = pd.DataFrame(each, index=names, columns=responses)
    distinct = {name: int(frame[name].nunique()) for name in roles}
    return Survey(roles, distinct, skewness, _restatements(numbers, roles), scores, frame)


def _numbers(values: pd.Series, role: Role) -> Array:
    if role == "binary":
        codes = pd.factorize(values.replace([np.inf, -np.inf], np.nan) if values.dtype.kind == "f" else values)[0]
        return np.where(codes < 0, np.nan, codes)
    numbers = as_column(values, "x").values
    return np.where(np.isfinite(numbers), numbers, np.nan)


def _restatements(numbers: Mapping[str, Array], roles: Mapping[str, Role]) -> dict[str, str]:
    """A steady trend does not restate the time, and a table's only pair is its point however close it is."""
    names = [name for name in numbers if roles[name] in ("measure", "date", "levels")]
    if len(names) < 3:
        return {}
    same = restating(np.column_stack([numbers[name] for name in names]))
    timed = [roles[name] == "date" or mentions_time(name) for name in names]
    found: dict[str, str] = {}
    for j, name in enumerate(names):
        earlier = (names[i] for i in range(j) if same[i, j] and timed[i] == timed[j] and names[i] not in found)
        if (first := next(earlier, None)) is not None:
            found[name] = first
    return found if len(names) - len(found) >= 2 else {}
