"""What every analysis has and does."""
# ruff: noqa: RUF009 (`Setting.field` is `dataclasses.field`.)

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import pandas as pd

from smoothers.analysis.filters import Filter
from smoothers.analysis.fitted import Fitted, fit_groups
from smoothers.analysis.memory import Memory
from smoothers.analysis.settings import Bandwidths, ColumnName, ColumnNames, Factor, Filters, Period, settings_of
from smoothers.analysis.table import as_table, is_category, scaled_column, series
from smoothers.core.errors import DataError
from smoothers.core.selectors import Family, Selector

_BANDWIDTH = Bandwidths("numbers such as 0.5,2, or a selector, such as 'dpi(blocks=2)'", cheap=True)
_LINE = 100  # Written code is wrapped beyond this many characters.


@dataclass(frozen=True, kw_only=True, repr=False)
class Analysis:
    """What to estimate from a table, with its columns given by name. It is frozen, hashable, and holds no data.

    Use `RegressionAnalysis`, `DensityAnalysis` or `AverageAnalysis`; ``dataclasses.replace`` gives a changed copy.

    Attributes:
        log: Columns to fit on a base-10 log scale. Plots and read-offs are still in their own units.
        filters: `Between` and `OneOf` filters. A row is kept if it passes all of them.
        weights: A column of sampling weights.
        frequencies: A column that says how many equal rows each row stands for.
        split: Make one fit for each value of this column.
        bandwidth: A selector; its name, with any options, such as "dpi(blocks=2)"; or numbers in the fitted units.
        scale: A factor on that bandwidth. One that varies from place to place keeps its shape.
    """

    family: ClassVar[Family]

    log: Sequence[str] = ColumnNames("fit this column on a log scale").field(())
    filters: Sequence[Filter] = Filters("keep the rows with one of these values").field(())
    weights: str | None = ColumnName("sampling weights", passed=True).field(None)
    frequencies: str | None = ColumnName("how many equal rows each row stands for", passed=True).field(None)
    split: str | None = ColumnName("make one fit for each value of this column").field(None)
    bandwidth: Selector | str | float | Sequence[float] = _BANDWIDTH.field("auto")
    scale: float = Factor("a factor on the selector's bandwidth", cheap=True).field(1.0)

    def __post_init__(self) -> None:
        for name, setting in settings_of(self).items():
            object.__setattr__(self, name, setting.held(name, getattr(self, name), self.family))
        object.__setattr__(self, "log", tuple(sorted(set(self.log))))

    @property
    def columns(self) -> tuple[str, ...]:
        """The columns that are smoothed or explained."""
        raise NotImplementedError

    def fit(self, table: Any, memory: Memory | None = None) -> Fitted:
        """Fit each group of the rows that pass the filters.

        Args:
            table: A pandas, polars or Arrow table.
            memory: Shared by the analyses of one table, it keeps their results and their binned rows.

        Raises:
            DataError: If no group can be fitted. One that cannot, among others that can, gets a note.
        """
        table = as_table(table)
        for name in (*self.columns, *self.log):
            series(table, name)
        if twice := [name for name in self.columns if self.columns.count(name) > 1 or name == self.split]:
            raise DataError(f"'{twice[0]}' has two roles here. Choose different columns.")
        if unused := [name for name in self.log if name not in self.columns]:
            raise DataError(f"'{unused[0]}' is on a log scale, but it is not among the columns that are fitted.")
        return fit_groups(self, table, memory or Memory())

    def fit_rows(self, rows: pd.DataFrame) -> Any:
        """The family's own fit to all of these rows, before any filter, split or ``scale``."""
        raise NotImplementedError

    def refit(self, fit: Any, table: pd.DataFrame) -> Any:
        """As `fit_rows`, but quickly, from the fit to this table of an analysis with the same `basis`."""
        cheap = [name for name, setting in settings_of(self).items() if setting.cheap and setting.passed]
        return fit.refit(self.bandwidth, **{name: getattr(self, name) for name in cheap})

    @property
    def basis(self) -> Self:
        """This analysis less its bandwidth, and whatever else can change without another pass over the rows."""
        settings = settings_of(self)
        first: dict[str, Any] = {f.name: f.default for f in dataclasses.fields(self) if settings[f.name].cheap}
        return replace(self, **first)

    def changed(self) -> dict[str, Any]:
        """The settings that differ from their defaults."""
        defaults = {field.name: field.default for field in dataclasses.fields(self)}
        return {
            name: getattr(self, name)
            for name, setting in settings_of(self).items()
            if defaults[name] is dataclasses.MISSING
            or getattr(self, name) != setting.held(name, defaults[name], self.family)
        }

    def settings(self) -> dict[str, Any]:
        """Every setting, as JSON can hold it. Share links and lessons use these names."""
        entries: dict[str, Any] = {}
        for name, setting in settings_of(self).items():
            entries |= setting.store(name, getattr(self, name))
        return entries

    @classmethod
    def from_settings(cls, entries: Mapping[str, Any]) -> Self:
        """The reverse of `settings`. What is absent keeps its default, and entries of other names are ignored."""
        values = {}
        for name, setting in settings_of(cls).items():
            try:
                values[name] = setting.load(name, entries, cls.family)
            except KeyError:
                continue
        return cls(**values)

    def arguments(self) -> list[str]:
        """What follows ``smoothers fit FILE`` to run this analysis."""
        settings = settings_of(self)
        return [part for name, value in self.changed().items() for part in settings[name].arguments(name, value)]

    def code(self, loader: str = "") -> str:
        """A program that fits this analysis to the table ``data``, which the statement ``loader`` may read.

        It leaves ``fitted``, the first group's ``fit``, and the frame ``estimate``. Users' text enters it only
        through ``repr``.
        """
        names = ", ".join(sorted({type(each).__name__ for each in (self, *self.filters)}))
        call = f"analysis = {self!r}"
        if len(call) > _LINE:
            call = "\n    ".join([f"analysis = {type(self).__name__}(", *(f"{k}," for k in self._written())]) + "\n)"
        steps = [loader, call, "fitted = analysis.fit(data)", "print(fitted)"]
        steps.append("fit, estimate = fitted.fit, fitted.to_frame()")
        imports = f"import smoothers as sm\nfrom smoothers.analysis import {names}"
        return f"{imports}\n\n" + "".join(f"{step}\n" for step in steps if step)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(self._written())})"

    def _written(self) -> list[str]:
        settings = settings_of(self)
        return [f"{name}={settings[name].literal(value)!r}" for name, value in self.changed().items()]

    def _keywords(self, rows: pd.DataFrame) -> dict[str, Any]:
        """The fitting function's keywords, where they differ from its defaults."""
        settings, keywords = settings_of(self), {}
        for name, value in self.changed().items():
            if isinstance(settings[name], ColumnName) and settings[name].passed:
                keywords[name] = series(rows, value)
            elif settings[name].passed:
                keywords[name] = Period.lengths(value) if isinstance(settings[name], Period) else value
        return keywords

    def _values(self, rows: pd.DataFrame, name: str) -> pd.Series:
        """A column that may hold words, on its scale."""
        if name not in self.log:
            return series(rows, name)
        column = scaled_column(rows, name, log=True)
        return pd.Series(column.values, rows.index, name=column.name)

    def _measured(self, rows: pd.DataFrame, names: Sequence[str]) -> list[Any]:
        """Columns that must hold numbers or dates, on their scales."""
        return [scaled_column(rows, name, log=name in self.log) for name in names]

    @staticmethod
    def _categories(rows: pd.DataFrame, names: Sequence[str]) -> tuple[str, ...]:
        return tuple(name for name in names if is_category(series(rows, name)))
