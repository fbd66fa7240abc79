"""The rows made ready for their options. Nothing here depends on the bandwidth, so every refit shares it."""

import math
from dataclasses import replace

import numpy as np

from smoothers.core.columns import Column
from smoothers.core.compiled import Array, Indices
from smoothers.core.kernels import GAUSSIAN, Kernel
from smoothers.core.lazy import cached_property
from smoothers.core.notes import Note
from smoothers.core.scales import Scale
from smoothers.core.text import count
from smoothers.regression.options.circle import Circle
from smoothers.regression.options.clusters import Clusters
from smoothers.regression.options.links import LINKS, Family
from smoothers.regression.options.order import is_sorted
from smoothers.regression.options.patterns import is_serial, ties_move_together
from smoothers.regression.options.periodic import PeriodicProblem
from smoothers.regression.options.pilots import starting_bandwidth
from smoothers.regression.options.request import Request
from smoothers.regression.options.robust import clean
from smoothers.regression.options.samples import by_importance, by_precision
from smoothers.regression.options.serial import Serial
from smoothers.regression.options.sites import Sites, chunks
from smoothers.regression.problem import Problem
from smoothers.regression.sample import Sample
from smoothers.regression.smoother import Smoother

_STRETCHES = (8, 40)  # The fewest and the most stretches of time: each must outlast the noise, and the band needs many.
_SITES = 2048


class Prepared:
    """What a `Request` comes to.

    Attributes:
        observed: The rows as they came, with x folded into its period.
        sample: What is smoothed: those, with pseudo-data for y if the fit is robust.
        circle: The periods in the data's units.
        dependence: The model of noise that is not independent, or None.
    """

    def __init__(self, request: Request) -> None:
        self.request, periods = request, request.periods
        rows, self.counted = request.rows()
        self._unfolded, self.circle = rows.columns[:-1], Circle.of(rows.columns, periods)
        rows = replace(rows, columns=self.circle.folded(rows.columns)) if self.circle else rows
        self.observed = self.sample = Sample.of_rows(rows)
        self._turn = self.circle.in_units(self.observed.centre, self.observed.sd)
        self._set_aside = None
        if request.robust and self.observed.y_scale.lower < self.observed.y_scale.upper:
            cleaned = clean(self.problem())
            self.sample, self._set_aside = cleaned.sample, cleaned.set_aside
        self.link = LINKS[request.outcome](self.sample.y_scale)
        self.dependence = self._dependence()

    @property
    def set_aside(self) -> np.ndarray:
        return np.zeros(self.sample.n, bool) if self._set_aside is None else self._set_aside

    def problem(self, kernel: Kernel = GAUSSIAN, degree: int = 1, widen: bool = True) -> Problem:
        if self._turn:
            return PeriodicProblem(self.sample, kernel, degree, widen, self._turn)
        return Problem(self.sample, kernel, degree, widen)

    @cached_property
    def _linearised(self) -> tuple[Sample, Array]:
        """The sample with a working response for its y, and each row's precision."""
        sample, sites = self.sample, Sites.of(self.sample.x, _SITES)
        pilot = Smoother(self.problem(), starting_bandwidth(self.problem()), self.link, quick=True)
        fit = pilot.at(sites.points)
        eta = np.minimum(fit.estimate, self.link.limits[1])
        at_zero, precision = pilot.scoring.working(np.zeros(len(sites)), eta, fit.leverage)
        z, per_y = np.empty(sample.n), sample.y_scale.sd / precision
        for rows in chunks(sample.n):
            site = sites.of_row[rows]
            z[rows] = at_zero[site] + per_y[site] * sample.y[rows]
        self._unit = float(sites.total(sample.rows.weight) @ precision) / sample.size
        scale = Scale(0.0, 1.0, float(z.min()), float(z.max()))
        return replace(sample, y=z, y_scale=scale), (precision / self._unit)[sites.of_row]

    @cached_property
    def working(self) -> Sample:
        """A sample on which least squares does what the outcome needs, with weights that are precisions."""
        return by_precision(*self._linearised) if isinstance(self.link, Family) else self.sample

    @cached_property
    def working_to_leave_out(self) -> Sample:
        """`working`, for a selector that leaves rows out."""
        return by_importance(*self._linearised) if isinstance(self.link, Family) else self.sample

    @property
    def unit(self) -> float:
        """The precision that a weight of 1 in `working` stands for."""
        return self._unit if self.working is not self.sample else 1.0

    def _dependence(self) -> Serial | Clusters | None:
        labels = self.sample.rows.clusters
        if self.request.errors == "serial":
            if self._time is None:
                return Serial(self.working, self.sample)
            labels = _stretches(self._time[1])
        return None if labels is None else Clusters(replace(self.problem(), sample=self.working), labels)

    @cached_property
    def _time(self) -> tuple[str, Array] | None:
        """What orders serial noise, where that is not simply the one axis that is smoothed along."""
        if self.sample.d == 1 and self.clock is None:
            return None
        if self.clock is None:
            return "the rows' order", np.arange(float(self.sample.n))
        return f"'{self.clock.name}'", self.clock.values

    @cached_property
    def clock(self) -> Column | None:
        """A predictor that is time, where time is not all that is smoothed along: it is folded, or one of several."""
        columns = self._unfolded
        folded = (columns[axis] for axis, _, length in self.circle.turns if np.ptp(columns[axis].values) > length)
        return next(folded, None) or next((column for column in columns if column.is_date and len(columns) > 1), None)

    @cached_property
    def in_order(self) -> bool:
        """Whether the file is sorted by the `clock`, or without one by the first predictor."""
        return is_sorted((self.clock or self._unfolded[0]).values)

    @cached_property
    def patterns(self) -> tuple[bool, bool]:
        """With one predictor: whether the noise looks serial, and whether it looks shared by rows at the same x."""
        return (is_serial(self.sample), ties_move_together(self.sample)) if self.sample.d == 1 else (False, False)

    @cached_property
    def notes(self) -> list[Note]:
        """What the options did."""
        notes, name = [], self.sample.response.name
        if self.counted is not None:
            notes.append(Note(f"The fit is the share of rows in which '{name}' is {self.counted}.", "outcome"))
        if self.request.robust:
            aside = int(self.set_aside.sum() if (f := self.sample.rows.frequencies) is None else f @ self.set_aside)
            text = f"The robust fit set aside {count(aside, 'row')}. It follows the typical '{name}', not the mean."
            notes.append(Note(text, "robust"))
        for axis, _, _ in self.circle.turns if self.request.period is None else ():
            notes.append(
                Note(f"'{self.sample.names[axis]}' is a time of day, so the fit joins up at midnight.", "period")
            )
        if self.request.errors == "serial" and self._time is not None:
            text = f"Serial noise is allowed for by taking long stretches of {self._time[0]} as clusters."
            notes.append(Note(text, "stretches"))
        return notes + ([] if self.dependence is None else self.dependence.notes)


def _stretches(time: Array) -> Indices:
    """Labels for runs of consecutive times, with about as many rows in each."""
    wanted = int(np.clip(math.sqrt(len(time) / 2), *_STRETCHES))
    edges = np.unique(np.quantile(time[:: max(len(time) // 10_000, 1)], np.arange(1, wanted) / wanted, method="lower"))
    return edges[edges < time.max()].searchsorted(time)
