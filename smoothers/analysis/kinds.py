"""The three kinds of analysis. A new option of a fitting function is one more field here."""
# ruff: noqa: RUF009 (`Setting.field` is `dataclasses.field`.)

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from smoothers import averages
from smoothers.analysis.base import Analysis
from smoothers.analysis.filters import position_on
from smoothers.analysis.settings import Bounds, ColumnName, ColumnNames, Period, Setting, Switch
from smoothers.analysis.table import in_words
from smoothers.core.columns import Column
from smoothers.core.errors import DataError
from smoothers.core.kernels import KERNELS
from smoothers.density import DensityFit, fit_density
from smoothers.regression import RegressionFit, fit_regression

ESTIMANDS = SLOPE, DERIVATIVE, DENSITY, COVARIANCE = (
    "partially-linear",
    "average-derivative",
    "average-density",
    "conditional-covariance",
)
_KERNEL = Setting("the shape of the weights", tuple(KERNELS), passed=True, cheap=True)
_CLUSTERS = ColumnName("rows with the same label here may be correlated", passed=True)
_PERIOD = Period("x repeats after this: such as 24, 360 or '7 days'; none, for a time of day", passed=True)
_TIES_ONLY = 0.01  # A bandwidth at which rows whose codes differ by 1 have no weight on each other.


@dataclass(frozen=True, kw_only=True, repr=False)
class RegressionAnalysis(Analysis):
    """A curve or a surface: the column ``y`` on the one to four columns ``x``.

    The other settings are those of `Analysis` and of `fit_regression`, with ``clusters`` as a column's name.

    >>> analysis = RegressionAnalysis(x="gdp", y="life", log="gdp", weights="people")
    >>> " ".join(analysis.arguments())
    '--x gdp --y life --log gdp --weights people'
    """

    family = "regression"

    x: Sequence[str] = ColumnNames(
        "a predictor, up to four; without --y, the column whose density is estimated"
    ).field()
    y: str = ColumnName("the response").field()
    kernel: str = _KERNEL.field("gaussian")
    degree: int = Setting("of a regression", (0, 1, 2, 3), passed=True, cheap=True).field(1)
    errors: str = Setting("serial, for a time series", ("independent", "serial"), passed=True).field("independent")
    clusters: str | None = _CLUSTERS.field(None)
    robust: bool = Switch("set outlying values of y aside", passed=True).field(False)
    outcome: str = Setting("what y holds", ("continuous", "binary", "count"), passed=True).field("continuous")
    period: Any = _PERIOD.field(None)

    @property
    def columns(self) -> tuple[str, ...]:
        return (*self.x, self.y)

    def fit_rows(self, rows: pd.DataFrame) -> RegressionFit:
        if not self.x:
            raise DataError("Choose at least one predictor.")
        x, y = self._measured(rows, self.x), self._values(rows, self.y)
        return fit_regression(x, y, self.bandwidth, **self._keywords(rows))


@dataclass(frozen=True, kw_only=True, repr=False)
class DensityAnalysis(Analysis):
    """The density of the column ``x``. The other settings are those of `Analysis` and of `fit_density`.

    On a log scale it is the density of the logarithm, and ``bounds`` are logarithms too.
    """

    family = "density"

    x: str = ColumnName("the column whose density is estimated").field()
    bounds: Any = Bounds("of a density: auto, none, or such as 0,1 or 0, (no upper bound)").field("auto")
    kernel: str = _KERNEL.field("gaussian")
    period: Any = _PERIOD.field(None)

    @property
    def columns(self) -> tuple[str, ...]:
        return (self.x,)

    def fit_rows(self, rows: pd.DataFrame) -> DensityFit:
        (x,), bounds = self._measured(rows, (self.x,)), self.bounds
        if isinstance(bounds, tuple):
            bounds = tuple(position_on(x, end) if isinstance(end, str) else end for end in bounds)
        return fit_density(x, self.bandwidth, bounds, **self._keywords(rows))


@dataclass(frozen=True, kw_only=True, repr=False)
class AverageAnalysis(Analysis):
    """A density-weighted average. The other settings are those of `Analysis`.

    Attributes:
        estimand: "partially-linear", "average-derivative", "average-density" or "conditional-covariance".
        y: The response. The average density has none.
        linear: The columns whose slopes, or covariances with y, are wanted. They may be categories.
        smooth: The smoothed columns, which a slope or a covariance holds fixed. They may be categories too. Beside
            numbers, a category becomes a linear term; if there are no numbers, rows are compared only within their
            category, and no bandwidth is needed.
        rescaled: Divide the density out of an average derivative, so that it compares with a slope.
    """

    family = "average"

    smooth: Sequence[str] = ColumnNames("of an average: a column to smooth or to hold fixed, up to four").field(())
    estimand: str = Setting("an average, in place of a curve or a density", ESTIMANDS).field(SLOPE)
    y: str | None = ColumnName("the response").field(None)
    linear: Sequence[str] = ColumnNames("of an average: a column whose slope is wanted").field(())
    rescaled: bool = Switch("make an average derivative compare with a slope", passed=True).field(False)
    clusters: str | None = _CLUSTERS.field(None)

    def __post_init__(self) -> None:
        super().__post_init__()
        unused = {
            "y": self.y is not None and self.estimand == DENSITY,
            "linear": self.linear and self.estimand not in (SLOPE, COVARIANCE),
            "rescaled": self.rescaled and self.estimand != DERIVATIVE,
        }
        if names := [name for name, given in unused.items() if given]:
            raise DataError(f"The estimand '{self.estimand}' has no use for {names[0]}. Leave it out.")

    @property
    def columns(self) -> tuple[str, ...]:
        return (*self.smooth, *self.linear, *([] if self.y is None else [self.y]))

    def matched(self, table: pd.DataFrame) -> tuple[str, ...]:
        """The categories within which rows are compared, if nothing else is held fixed; otherwise none."""
        categories = self._categories(table, self.smooth)
        if self.estimand not in (SLOPE, COVARIANCE) or categories != self.smooth:
            return ()
        return categories or self._categories(table, self.linear)

    def fit_rows(self, rows: pd.DataFrame) -> averages.Average:
        keywords, matched = self._keywords(rows), self.matched(rows)
        if not self.smooth and not matched:
            raise DataError("Choose at least one column to smooth, or to hold fixed.")
        if self.estimand == DENSITY:
            return averages.average_density(self._measured(rows, self.smooth), self.bandwidth, **keywords)
        if self.y is None:
            raise DataError(f"The estimand '{self.estimand}' needs a response y.")
        y = self._measured(rows, (self.y,))[0]
        if self.estimand == DERIVATIVE:
            return averages.average_derivative(self._measured(rows, self.smooth), y, self.bandwidth, **keywords)

        categories = self._categories(rows, self.smooth)
        if categories and not matched and self.estimand == COVARIANCE:
            raise DataError(f"A covariance holds either numbers or categories fixed. Split by '{categories[0]}'.")
        if not any(name not in matched for name in self.linear):
            raise DataError("Choose at least one linear term that is not held fixed.")
        terms = [name for name in (*self.linear, *categories) if name not in matched]
        linear = pd.concat([in_words(self._values(rows, name)) for name in terms], axis=1)
        bandwidth: Any
        if matched:
            codes = rows.groupby(list(matched), observed=True).ngroup().to_numpy(float, na_value=float("nan"))
            smooth, bandwidth = [Column(" and ".join(matched), codes)], _TIES_ONLY
        else:
            numbers = tuple(name for name in self.smooth if name not in categories)
            smooth, bandwidth = self._measured(rows, numbers), self.bandwidth
        if self.estimand == COVARIANCE:
            return averages.conditional_covariance(linear, y, smooth, bandwidth, **keywords)
        return averages.partially_linear(y, linear, smooth, bandwidth, **keywords)

    def refit(self, fit: averages.Average, table: pd.DataFrame) -> averages.Average:
        return fit if self.matched(table) else super().refit(fit, table)
