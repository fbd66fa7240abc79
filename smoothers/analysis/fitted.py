"""An analysis fitted to a table: one fit for each group."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from smoothers.analysis.differences import Difference, difference
from smoothers.analysis.filters import kept_rows, position_on
from smoothers.analysis.memory import Memory
from smoothers.analysis.notes import by_seriousness, merged
from smoothers.analysis.readings import read, read_rows
from smoothers.analysis.table import Group, groups_of, label_of, log_name, series
from smoothers.core.compiled import Array
from smoothers.core.errors import DataError
from smoothers.core.exports import provenance
from smoothers.core.lazy import cached_property
from smoothers.core.notes import Note
from smoothers.core.selectors import Selector
from smoothers.core.text import Summarised, count

if TYPE_CHECKING:
    from smoothers.analysis.base import Analysis


@dataclass(frozen=True, eq=False, repr=False)
class Fitted(Summarised):
    """What `Analysis.fit` returns.

    Attributes:
        groups: The `Group` of each fit, by its label.
        fits: Each group's fit by its label, such as "sex = male". Without a split, the one label is "".
    """

    analysis: "Analysis"
    table: pd.DataFrame
    groups: Mapping[str, Group]
    fits: Mapping[str, Any]
    _left_out: Sequence[Note]
    _memory: Memory

    @property
    def label(self) -> str:
        """The first group's label."""
        return next(iter(self.fits))

    @property
    def fit(self) -> Any:
        """The first group's fit; without a split, the only one."""
        return self.fits[self.label]

    @property
    def log(self) -> dict[str, str]:
        """The table's name for each column that was fitted as its logarithm, by the name that the fits use."""
        return {log_name(name): name for name in self.analysis.log}

    @cached_property
    def notes(self) -> list[Note]:
        """The groups' notes, merged by their kind, with the serious ones first."""
        own = {label: [*map(self._for_the_table, fit.notes)] for label, fit in self.fits.items()}
        if len(own) == 1:
            return by_seriousness([*self._left_out, *merged(own)])
        # The groups' counts of dropped rows differ, so "likewise" would hide them.
        given = sum(len(group.positions) for group in self.groups.values() if group.positions is not None)
        lost = given - sum(len(fit.rows) for fit in self.fits.values())
        dropped = Note(f"Dropped {count(lost, 'row')} in all, for a missing or infinite value or no weight.", "dropped")
        rest = {
            label: [note for note in notes if getattr(note, "code", "") != "dropped"] for label, notes in own.items()
        }
        return by_seriousness([*self._left_out, *[dropped] * (lost > 0), *merged(rest)])

    def refit(self, bandwidth: Any = None, **changes: Any) -> "Fitted":
        """The same table with another bandwidth or other settings, such as a note's ``remedy``."""
        chosen = {} if bandwidth is None else {"bandwidth": bandwidth, "scale": 1.0}
        return replace(self.analysis, **(chosen | changes)).fit(self.table, self._memory)

    def difference(self, first: Any = None, second: Any = None, points: Any = None, **options: Any) -> Difference:
        """One group's curve less another's. Name them by label or by value; of just two, the first less the second.

        ``points`` and the ``options`` are those of `difference`.
        """
        if first is None and second is None and len(self.fits) == 2:
            first, second = self.fits
        a, b = self._label_for(first), self._label_for(second)
        return difference(self.fits[a], self.fits[b], points, label=f"{a} minus {b}", **options)

    def to_frame(self) -> pd.DataFrame:
        """Each fit's own ``to_frame``, in the fitted units: one under another, with the group in the first column."""
        return self._stacked({label: fit.to_frame() for label, fit in self.fits.items()})

    def at(self, points: Any, level: float = 0.95) -> pd.DataFrame:
        """Read each group's curve or density off at values of x. They, and the results, are in the table's units.

        A curve gives ``fit``, its confidence interval (``lower``, ``upper``) and, unless y is binary, the interval
        for a new row (``new_lower``, ``new_upper``). All are missing where there is no data. A density gives
        ``density``, ``lower``, ``upper`` and ``cdf``.

        Args:
            points: One value or several. Dates and times may be text, such as "2008-09" or "14:30".
        """
        if self.analysis.family == "average" or np.size(self.fit.bandwidth.h) > 1:
            raise DataError("Only a curve or a density can be read off at one x. Use the fit's own methods.")
        name, column, parts = self.analysis.columns[0], self.fit.rows.columns[0], {}
        given = points if pd.api.types.is_list_like(points) else [points]
        typed = replace(column, name=name, values=10**column.values) if name in self.analysis.log else column
        x = np.array([position_on(typed, point) for point in given])
        if name in self.analysis.log and (x <= 0).any():
            raise DataError(f"'{name}' is on a log scale, so it can be read off only above zero.")
        where = replace(column, values=np.log10(x) if name in self.analysis.log else x, index=None)
        for label, fit in self.fits.items():
            parts[label] = pd.DataFrame(self._in_units(read(fit, [where], level, new_rows=True)))
            parts[label].insert(0, name, column.restore(x), allow_duplicates=True)
        return self._stacked(parts)

    def rows(self, level: float = 0.95) -> pd.DataFrame:
        """The table's rows that pass the filters, each with its own group's estimate in the table's units.

        A curve or a surface adds ``fit``, ``lower``, ``upper`` and ``residual``, and a robust one ``set_aside``. A
        density adds what `at` gives. Rows that no fit used get missing values. A name that is taken gets a ``_``.
        """
        if self.analysis.family == "average":
            raise DataError("An average has no estimate for each row. Use to_frame.")
        added: dict[str, Array] = {}
        for label, fit in self.fits.items():
            positions, values = self.groups[label].positions, self._in_units(read_rows(fit, level))
            used = fit.rows.positions if positions is None else positions[fit.rows.positions]
            if "fit" in values:
                values["residual"] = self._in_units({"fit": fit.observed})["fit"] - values["fit"]
                values |= {"set_aside": fit.set_aside} if fit.robust else {}
            for name, each in values.items():
                added.setdefault(name, np.full(len(self.table), np.nan))[used] = each
        frame = self.table.copy(deep=False)
        for name, each in added.items():
            free = name
            while free in frame.columns:
                free += "_"
            frame[free] = each
        kept = kept_rows(self.table, self.analysis.filters)
        frame = frame if kept is None else frame.take(kept)
        frame.attrs.update(self.provenance())
        return frame

    def provenance(self) -> dict[str, Any]:
        """The ``version`` of Smoothers, and the bandwidth's ``h`` and ``method``: with a split, by group."""
        if self.analysis.split is None:
            return provenance(self.fit.bandwidth)
        each = {label: provenance(fit.bandwidth) for label, fit in self.fits.items()}
        return provenance() | {key: {label: made[key] for label, made in each.items()} for key in ("h", "method")}

    def _for_the_table(self, note: Note) -> Note:
        """A remedy that names a fit's logged predictor must name the table's column."""
        remedy = getattr(note, "remedy", None) or {}
        if remedy.get("clusters") not in self.log:
            return note
        return Note(note, note.code, serious=note.serious, remedy={**remedy, "clusters": self.log[remedy["clusters"]]})

    def _in_units(self, values: dict[str, Array]) -> dict[str, Array]:
        """A curve's values, taken off y's log scale."""
        logged = self.analysis.family == "regression" and self.analysis.columns[-1] in self.analysis.log
        return {name: 10**each for name, each in values.items()} if logged else values

    def _stacked(self, parts: dict[str, pd.DataFrame]) -> pd.DataFrame:
        frame = parts[self.label]
        if self.analysis.split is not None:
            frame = pd.concat(parts.values(), ignore_index=True)
            values = [self.groups[label].value for label, part in parts.items() for _ in range(len(part))]
            frame.insert(0, self.analysis.split, values, allow_duplicates=True)
        frame.attrs.update(self.provenance())
        return frame

    def _label_for(self, wanted: Any) -> str:
        for label, group in self.groups.items():
            if label and label_of(wanted) in (label, label_of(group.value)):
                return label
        known = f"The groups are {', '.join(self.fits)}." if self.label else "Split the analysis by a column first."
        raise DataError(f"A difference needs two of the groups, and {wanted!r} is not one. {known}")

    def _summary(self) -> tuple[str, dict[str, str], Sequence[str]]:
        title, rows, _ = self.fit._summary()
        if self.label:
            each = {label: fit._summary()[1].items() for label, fit in self.fits.items()}
            rows = {label: "; ".join(f"{name} {value}" for name, value in own) for label, own in each.items()}
        kept = {"rows kept": "; ".join(each.describe() for each in self.analysis.filters)}
        return title, rows | (kept if self.analysis.filters else {}), self.notes


def fit_groups(analysis: "Analysis", table: pd.DataFrame, memory: Memory) -> Fitted:
    """The analysis's result, which the memory may hold already."""
    if isinstance(analysis.bandwidth, Selector) and analysis.scale == 1:
        return memory.remember(analysis, lambda: _fit(analysis, table, memory))
    # A dragged slider makes bandwidths by the hundred, which would push all else out. So only its last is kept.
    latest: dict[str, Fitted] = memory.remember("set by hand", dict)
    fitted = latest.get("fitted")
    if fitted is None or fitted.analysis != analysis:
        fitted = latest["fitted"] = (
            _fit(analysis, table, memory) if analysis.scale == 1 else _scaled(analysis, table, memory)
        )
    return fitted


def _scaled(analysis: "Analysis", table: pd.DataFrame, memory: Memory) -> Fitted:
    whole = fit_groups(replace(analysis, scale=1.0), table, memory)
    fits = {label: fit.refit(fit.bandwidth.scaled(analysis.scale)) for label, fit in whole.fits.items()}
    return replace(whole, analysis=analysis, fits=fits)


def _fit(analysis: "Analysis", table: pd.DataFrame, memory: Memory) -> Fitted:
    groups, left_out = memory.remember(("groups", analysis.filters, analysis.split), lambda: _groups(analysis, table))
    earlier: dict[str, Any] = memory.remember(("binned", analysis.basis), dict)
    fits, failures = {}, {}
    for group in groups:
        try:
            if group.label in earlier:
                fits[group.label] = analysis.refit(earlier[group.label], table)
            else:
                fits[group.label] = earlier[group.label] = analysis.fit_rows(group.of(_used(analysis, table)))
        except DataError as error:
            if not group.label:
                raise
            failures[group.label] = [Note(f"No estimate. {error}", "no-estimate", serious=True)]
    if not fits:
        label, (note,) = failures.popitem()
        raise DataError(f"No group of '{analysis.split}' can be smoothed. {label}: {note}")
    left_out = [*left_out, *merged({label: [] for label in fits} | failures)]
    return Fitted(analysis, table, {g.label: g for g in groups if g.label in fits}, fits, left_out, memory)


def _groups(analysis: "Analysis", table: pd.DataFrame) -> tuple[list[Group], list[Note]]:
    kept = kept_rows(table, analysis.filters)
    if kept is not None and not len(kept):
        raise DataError(f"No row passes the filters ({'; '.join(f.describe() for f in analysis.filters)}). Widen them.")
    return groups_of(table, kept, analysis.split)


def _used(analysis: "Analysis", table: pd.DataFrame) -> pd.DataFrame:
    """Only the columns that the fit reads, since taking rows of a wide table is slow."""
    extras = (analysis.weights, analysis.frequencies, getattr(analysis, "clusters", None))
    names = dict.fromkeys([*analysis.columns, *(name for name in extras if name is not None)])
    return table[[series(table, name).name for name in names]]
