"""A robust fit, as an ordinary fit to pseudo-data m + ψ(y − m)/mean ψ′ (Cox 1983; Oh, Nychka and Lee 2007).

The centre m and the scale come from a reference fit that depends on the rows alone. So the same rows are set aside at
any bandwidth, and a slider costs no more than it does without.
"""

from dataclasses import dataclass, replace

import numpy as np

from smoothers.core.compiled import Array
from smoothers.core.results import Bandwidth
from smoothers.core.scales import standardise
from smoothers.regression.options.pilots import reference_bandwidth
from smoothers.regression.options.samples import by_importance, observations, representative
from smoothers.regression.options.sites import Sites, chunks, slopes_of
from smoothers.regression.options.spread import (
    NORMAL_MEAN_SIZE,
    NORMAL_MEDIAN_SIZE,
    Spread,
    median_of,
    neighbours,
    step_of,
)
from smoothers.regression.problem import Problem
from smoothers.regression.sample import Sample
from smoothers.regression.smoother import Smoother

CUTOFF = 4.685  # Robust sds. Tukey's bisquare then loses 5 % of least squares' efficiency under normal noise.
_REFERENCE_ROWS = 2000  # The reference fit sees at most this many rows, and the others are judged against it.
_MEDIAN_OF = (6, 30)  # The least and the most neighbours in the running median: a run of half as many outliers resists.
_ROWS_PER_NEIGHBOUR = 25
_SCALE_OF = 3  # Times as many neighbours, for the first scale.
_TURNS = 3  # Of reweighting. A sound row that the median misjudged at a steep edge is back within these.
_LEAST_WEIGHT = 1e-6
_SITES = 2048


@dataclass(frozen=True, eq=False)
class Cleaned:
    """The sample with pseudo-data for its y, and which rows had no part in that."""

    sample: Sample
    set_aside: np.ndarray


@dataclass(frozen=True, eq=False)
class _Expected:
    """What the other rows lead one to expect of each y, in the data's units.

    Attributes:
        scale: The robust sd of y about ``centre``, that centre's own error included.
        share: The part of its square that is noise.
    """

    centre: Array
    scale: Array
    share: Array

    def distance(self, y: Array) -> Array:
        """The squared residual as a share of the squared cutoff, up to 1."""
        return np.minimum(np.abs(y - self.centre) / (CUTOFF * self.scale), 1) ** 2

    def pseudo(self, y: Array, gain: float) -> Array:
        """``gain`` is 1/mean ψ′. It makes up for the shrinking of noise, and not of the centre's error."""
        return self.centre + (y - self.centre) * (1 - self.distance(y)) ** 2 * (1 + (gain - 1) * self.share)

    def gain(self, y: Array) -> float:
        distance = self.distance(y)
        return 1 / max(float(np.mean((1 - distance) * (1 - 5 * distance))), 0.25)


def clean(problem: Problem) -> Cleaned:
    """The pseudo-data of a problem's sample."""
    sample = problem.sample
    rows = representative(sample, _REFERENCE_ROWS)
    reference = _Reference(replace(problem, sample=observations(sample, rows)))
    y, gain = sample.response.values, reference.expected.gain(reference.y)
    pseudo, aside = np.empty(len(y)), np.empty(len(y), bool)
    if len(rows) == sample.rows.n:
        pseudo[rows], aside[rows] = reference.expected.pseudo(y[rows], gain), reference.expected.distance(y[rows]) == 1
    else:
        sites = Sites.of(sample.x, _SITES)
        at_sites, slopes, medians = reference.at(sites.points)
        for part in chunks(len(y)):
            site, centre = sites.of_row[part], sites.carry(at_sites.centre, slopes, sample.x, part)
            scale = at_sites.scale[site]
            expected = _Expected(_nearer(y[part], centre, medians[site], scale), scale, at_sites.share[site])
            pseudo[part], aside[part] = expected.pseudo(y[part], gain), expected.distance(y[part]) == 1
    cleaned = _with_response(sample, pseudo)
    kept = ~aside
    lower, upper = y.min(where=kept, initial=np.inf), y.max(where=kept, initial=-np.inf)
    if lower < upper:
        cleaned = replace(cleaned, y_scale=replace(cleaned.y_scale, lower=float(lower), upper=float(upper)))
    return Cleaned(cleaned, aside)


def _with_response(sample: Sample, y: Array) -> Sample:
    """In new standard units, since one wild y can shrink all the others to nothing in the old ones."""
    column = replace(sample.response, values=y)
    z, scale = standardise(column, y, may_be_constant=True, weight=sample.rows.weight)
    return replace(sample, y=z, y_scale=scale)


def _nearer(y: Array, smooth: Array, median: Array, scale: Array) -> Array:
    """The smooth; or the median, for a row that only it explains. A smooth blurs a jump, and a median does not."""
    miss = np.abs(y - smooth)
    return np.where((miss > CUTOFF / 2 * scale) & (np.abs(y - median) < miss / 3), median, smooth)


class _Reference:
    """A smooth with bisquare weights, started from a running median, that judges each row by the others."""

    def __init__(self, problem: Problem) -> None:
        sample = problem.sample
        self._problem, self.y = problem, sample.response.values
        count = int(np.clip(2 * round(sample.n / _ROWS_PER_NEIGHBOUR / 2), *_MEDIAN_OF))
        self._median = median_of(self.y, neighbours(sample.x, count))
        sizes = np.abs(self.y - self._median)
        scale = median_of(sizes, neighbours(sample.x, _SCALE_OF * count)) / NORMAL_MEDIAN_SIZE
        self._least = max(
            step_of(self.y) / 2, 1e-9 * float(np.quantile(sizes, 0.9)), 1e-13 * abs(sample.y_scale.centre), 1e-300
        )
        self.expected = _Expected(self._median, np.maximum(scale, self._least), np.ones(sample.n))
        bandwidth = reference_bandwidth(
            replace(problem, sample=_with_response(sample, self.expected.pseudo(self.y, self.expected.gain(self.y))))
        )
        for _ in range(_TURNS):
            self._reweigh(bandwidth)

    def _reweigh(self, bandwidth: Bandwidth) -> None:
        sample, distance = self._problem.sample, self.expected.distance(self.y)
        kept = distance < 1
        y = np.where(kept, self.y, self.expected.centre)
        weighted = by_importance(_with_response(sample, y.copy()), np.maximum((1 - distance) ** 2, _LEAST_WEIGHT))
        self._smoother = Smoother(replace(self._problem, sample=weighted), bandwidth, quick=True)
        fit = self._smoother.at(sample.x.T)
        own = np.minimum(fit.leverage * weighted.nodes().weight, 1 - _LEAST_WEIGHT)
        centre = (self._smoother.link.mean(fit.estimate) - own * y) / (1 - own)
        share = 1 / (1 + fit.leverage / (1 - own))
        centre = _nearer(self.y, centre, self._median, self.expected.scale)
        sizes = np.abs(y - centre) * np.sqrt(share)
        self._spread = Spread(sample.x, sizes, np.where(kept, 1.0, _LEAST_WEIGHT), self._problem.circle)
        self.expected = _Expected(centre, self._scale(self._spread.without_own, share), share)

    def _scale(self, size: Array, share: Array) -> Array:
        return np.maximum(size / NORMAL_MEAN_SIZE / np.sqrt(share), self._least)

    def at(self, points: Array) -> tuple[_Expected, Array, Array]:
        """For new rows at points (k, d): what to expect, its slopes (d, k), and the nearest row's running median."""
        from scipy.spatial import cKDTree

        fit, link = self._smoother.at(points), self._smoother.link
        share = 1 / (1 + fit.leverage)
        expected = _Expected(link.mean(fit.estimate), self._scale(self._spread(points), share), share)
        nearest = cKDTree(self._problem.sample.x.T).query(points)[1]
        return expected, slopes_of(fit) * link.scale.sd, self._median[nearest]
