"""Noise that is correlated along one predictor."""

import math

import numpy as np

from smoothers.core.compiled import Array
from smoothers.core.engine import QUICK_REACH
from smoothers.core.errors import DataError
from smoothers.core.lazy import cached_property
from smoothers.core.notes import Note
from smoothers.core.text import plain
from smoothers.regression.options.circle import Circle
from smoothers.regression.options.cycles import cycle_length, usual_cycle
from smoothers.regression.options.series import fit_series
from smoothers.regression.options.sites import Sites
from smoothers.regression.options.spread import Spread
from smoothers.regression.problem import Problem
from smoothers.regression.sample import Sample

_SITES = 1024  # A longer series is averaged in blocks, whose noise is again of the kind that the model allows.
_LEAST_TIMES = 10  # Fewer cannot tell a trend, a memory and a variance apart at all.
_FINEST = 2.5  # Gaps, as a bandwidth. Finer detail is what a user who asks for serial noise calls noise.
_FINEST_IN_CYCLES = 0.5  # A Gaussian of half a cycle leaves under 1 % of that cycle in the line.
_CONFOUNDED = 0.1  # The probability of the longest memory at which the user is told: 1.6 times its prior.
_LASTING = 0.5  # The correlation of neighbours, below which a long memory belongs to too little of the noise to matter.
_JUDGED_AT = 128  # Times at which a fit is compared with the trend, at least; and four to a bandwidth.
_CELLS_PER_BANDWIDTH = 2


class Serial:
    """The noise of ``working``, whose weights are those of ``observed`` times each row's precision."""

    def __init__(self, working: Sample, observed: Sample) -> None:
        sites = self.sites = Sites.of(working.x, _SITES)
        if len(sites) < _LEAST_TIMES:
            raise DataError(
                f"Serial noise needs at least {_LEAST_TIMES} distinct values of '{working.names[0]}', and there are "
                f"{len(sites)}. If the same subjects were measured at each, give them as clusters."
            )
        self._working, weight = working, working.rows.weight
        self.mass = sites.total(weight)
        y = sites.total(working.y if weight is None else weight * working.y) / self.mass
        self.cycle = 0.0  # The length of a short cycle, in standard units, if there is one.
        if steps := cycle_length(y):
            cycles, self.cycle = np.arange(len(y)) // steps, steps * float(np.median(np.diff(sites.x[0])))
            # The usual cycle is taken out first, for the sake of a last one that is cut short.
            values = (1.0, sites.x[0], y - usual_cycle(y, steps))
            sums = [np.bincount(cycles, self.mass * v).astype(float) for v in values]
            self.mass, y = sums[0], sums[2] / sums[0]
            sites = self.sites = Sites((sums[1] / sums[0])[None], cycles[sites.of_row])
        given, single = observed.rows.weight, observed.rows.single
        totals = self.mass if working is observed else sites.total(given)
        rows = totals if given is None or single is None else totals**2 / sites.total(given * single)
        self._scale, self._rows = np.sqrt(totals / self.mass), rows / np.median(rows)
        self.series = fit_series(sites.x[0], y, self._scale, self._rows, _FINEST_IN_CYCLES if steps else _FINEST)
        self.most_freedom = self.series.freedom

    @cached_property
    def effect(self) -> float:
        """How many rows are worth one independent row."""
        sample, series = self._working, self.series
        nodes = sample.detail
        left = nodes.squared_error(np.interp(nodes.x[0], self.sites.x[0], series.trend)).sum() / sample.size
        variance = max(float(left), series.fading + series.white)
        return max(series.long_run * sample.size / len(self.sites) / variance, 1.0)

    @cached_property
    def notes(self) -> list[Note]:
        notes, sample = [], self._working
        if self.cycle:
            unit = {"number": "", "time": " hours"}.get(sample.columns[0].kind, " days")
            text = (
                f"'{sample.response.name}' repeats about every {plain(self.cycle * sample.sd[0], 2)}{unit} along "
                f"'{sample.names[0]}'. That cycle counts as noise here. To see it, give its length as the period."
            )
            notes.append(Note(text, "cycle"))
        series = self.series
        # Noise that outlasts the trend's own turns is no more to be told from it than noise as long as the series.
        if (series.confounded >= _CONFOUNDED or series.memory > series.stiffness) and series.correlation >= _LASTING:
            text = (
                "The noise lasts so long that it cannot be told from the trend: the series may simply wander. "
                "The line describes this stretch of it, and the band may be too narrow."
            )
            notes.append(Note(text, "persistent", serious=True))
        return notes

    def limits(self, problem: Problem) -> tuple[float, float]:
        """The bandwidths that draw a trend, and not its cycle."""
        narrowest, widest = problem.limits
        return max(narrowest, _FINEST_IN_CYCLES * self.cycle * problem.kernel.width), widest

    def miss(self, problem: Problem, h: float) -> float:
        """The mean squared distance from the fit at ``h`` to the model's trend.

        The expected squared error of that fit, given the data, is this plus a constant.
        """
        stride = max(min(len(self.sites) // _JUDGED_AT, int(h / problem.kernel.width / self.series.gap / 4)), 1)
        judged = slice(stride // 2, None, stride)
        cloud = problem.cloud(h, cells=_CELLS_PER_BANDWIDTH, pilot=True)
        fit = problem.smooth(cloud, self.sites.points[judged], h, reach=QUICK_REACH)
        return float(np.average((fit.estimate - self.series.trend[judged]) ** 2, weights=self.mass[judged]))

    @cached_property
    def _sd(self) -> Array:
        """Of each site's weighted sum, for noise of variance 1. It follows the size of the one-step errors."""
        x, sizes = self.sites.x, np.abs(self.series.surprises)
        spread = Spread(x[:, 2:], sizes[2:] + 1e-100, np.ones(len(sizes) - 2), Circle())(x.T)  # Two start the trend.
        # The series' variances are geometric means. Student's t wants the harmonic one, which is less by this factor.
        harmonic = math.exp(-0.5 / self.series.freedom)
        return self.mass * self._scale * spread * (harmonic / np.sqrt(np.mean(spread**2)))

    def factor(self, weights: Array) -> Array:
        """F, with FFᵀ the covariance of the sums that give each site's rows these weights (k, s)."""
        series = self.series
        scaled = (weights * self._sd).T
        fades = np.exp(-np.diff(self.sites.x[0], prepend=-np.inf) / series.memory)
        carried = scaled.copy()
        for site in range(len(fades) - 1, 0, -1):  # A shock at one time reaches all the later ones.
            carried[site - 1] += fades[site] * carried[site]
        carried *= np.sqrt(series.fading * (1 - fades**2))[:, None]
        return np.concatenate([carried, scaled * np.sqrt(series.white / self._rows)[:, None]]).T

    def freedom(self, weights: Array) -> Array:
        return np.full(len(weights), self.series.freedom)
