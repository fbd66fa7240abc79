"""The arithmetic of `adaptive`, in standard units and with bandwidths as a Gaussian's.

Candidates are scored by n log RSS plus a price for their complexity, and then averaged under the weights
exp(−score/2). Unlike the best candidate, that average does not jump when the data moves a little.
"""

import math
from dataclasses import dataclass

import numpy as np

from smoothers.core.basis import full_basis
from smoothers.core.cloud import Cloud
from smoothers.core.compiled import Array
from smoothers.core.engine import QUICK_REACH, local_fit
from smoothers.core.kernels import GAUSSIAN
from smoothers.regression.adaptive.layout import Layout, layout_of
from smoothers.regression.adaptive.lumps import design_effect
from smoothers.regression.adaptive.wiggles import wiggles
from smoothers.regression.options.links import Family
from smoothers.regression.problem import Problem

FREEDOM_PRICE = 2.0  # Akaike's.
# Noise makes about two wiggles per degree of freedom, so the price adds half to Akaike's for following it. The share
# makes each visible wiggle buy 0.2 % of the residual variance, or a large sample would be drawn with every real but
# trifling ripple. A curve that is well resolved gains no visible wiggles as h falls, so the fit still converges.
WIGGLE_PRICE, WIGGLE_SHARE = 0.5, 0.002
_MANY_WIGGLES = 100.0  # Beyond this many each costs less, or no strong cycle with hundreds of peaks could pay its way.
_POWERS = np.array([0.0, 0.5, 1.0])  # From one bandwidth everywhere to the same number of rows in every window.
_POWER_BONUS = 2.0  # Sparse tails hold too few rows to sway the score, but fill much of the picture.
_RUNGS = 20  # From the spacing of the nodes to the range, each about 1.4 times the last.
_LOCAL_STEPS = np.arange(-5, 6) * math.log(1.5)  # Detail may call for up to about eight times more or less.
_CENTRES = np.linspace(0, 1, 41)
_WINDOW = 0.08  # The sd of a window, as a share of the way along the rows: about a fifth of them, enough to judge by.
_STIFFNESS = 1.0  # The price of a squared step in log h away from the overall bandwidth.
_EVENING, _EVENING_PASSES, _EVENING_REACH = 0.5, 2, 4.0  # h may have no detail finer than itself, or the line kinks.
_ROUNDING = 1e-18  # Added to mean squares, so that exact fits tie and the simplest wins.
_LEAST_SPARE = 1e-3  # Of the rows. A candidate that leaves fewer residuals is out of the running.
_FEW_NODES = 700  # With more, wide candidates are fitted to coarser ones.


@dataclass(frozen=True, eq=False)
class AdaptiveFindings:
    """h(x) is exp(log_h + adjustment) (r/r̄)^power, with the layout's floor, evened out into ``widths`` at its knots.

    Attributes:
        lumpiness: The factor by which rows that move together raised the price of a degree of freedom.
    """

    layout: Layout
    lumpiness: float
    power: float
    log_h: float
    adjustment: Array
    widths: Array


@dataclass(frozen=True, eq=False)
class _Trials:
    """A row per candidate and a column per node: its squared residuals, its part of the trace, and its wiggles."""

    squares: Array
    freedom: Array
    wiggles: Array
    visible: Array


class Search:
    """Scores bandwidths for a problem with one predictor, and finds the adaptive one."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self.layout = problem, layout_of(problem.sample)
        self._nodes = self.layout.nodes
        self._finest = math.log(min(self.layout.finest, self.layout.typical))
        # Widening below the narrowest candidate need not be exact, which spares a large sample a sort.
        narrowest = self.layout.widths(self._finest + _LOCAL_STEPS[0], _POWERS[:, None]).min(axis=0)
        narrowest = narrowest[self.layout.at_nodes, None] * problem.kernel.width
        self._least = problem.widened(self._nodes.points, narrowest)[:, 0]
        self._everywhere = np.ones((len(self._nodes), 1))
        self._lumpiness = design_effect(self._nodes)

    def run(self) -> AdaptiveFindings:
        power, log_h = self._overall()
        adjustment = self._local(power, log_h)
        widths = _evened(self.layout.knots, self.layout.widths(log_h + adjustment, power))
        return AdaptiveFindings(self.layout, self._lumpiness, power, log_h, adjustment, widths)

    def lead(self, widths: Array, rival: Array, family: Family | None = None) -> tuple[float, float]:
        """Of bandwidths at the knots: how much better one fits than its rival, and how many fewer wiggles it shows.

        With a ``family``, the wiggles are those of the mean that is drawn, and not of its logit or logarithm.
        """
        trials = self._try(np.stack([rival, widths]), family)
        merit = self._merit(trials, self._everywhere)[:, 0]
        return float(merit[0] - merit[1]), float(np.subtract(*trials.visible.sum(axis=1)))

    def _overall(self) -> tuple[float, float]:
        """How closely h follows the spacing, and its logarithm at a typical row."""
        layout = self.layout
        ladder = np.linspace(math.log(layout.sample.span[0]), self._finest, _RUNGS)
        log_h, power = np.repeat(ladder, len(_POWERS)), np.tile(_POWERS, _RUNGS)
        trials = self._try(layout.widths(log_h[:, None], power[:, None]))
        say = belief(self._score(trials, self._everywhere)[:, 0] - _POWER_BONUS * power)
        return float(say @ power), float(say @ log_h)

    def _local(self, power: float, log_h: float) -> Array:
        """At the knots, how far log h should depart from that, as judged in windows along the rows."""
        layout = self.layout
        trials = self._try(layout.widths(log_h + _LOCAL_STEPS[:, None], power))
        scores = self._score(trials, _windows(layout.places, _WINDOW)) + _STIFFNESS * _LOCAL_STEPS[:, None] ** 2
        blend = _windows(_CENTRES, _WINDOW / 2)
        steps = blend @ (_LOCAL_STEPS @ belief(scores)) / blend.sum(axis=1)
        return np.interp(np.interp(layout.knots, self._nodes.x[0], layout.places), _CENTRES, steps)

    def _score(self, trials: _Trials, windows: Array) -> Array:
        """A row per candidate, and a column per window of weights on the nodes."""
        # A wiggle is priced by the rows around it, or a large sample's thin tail could never afford to level off.
        length = np.maximum(np.gradient(self.layout.places) @ windows, _ROUNDING)
        visible = _MANY_WIGGLES * np.log1p(trials.visible @ windows / length / _MANY_WIGGLES)
        price = WIGGLE_PRICE * self._lumpiness * (trials.wiggles @ windows)
        return self._merit(trials, windows) + price + WIGGLE_SHARE * (self._nodes.weight @ windows) * visible

    def _merit(self, trials: _Trials, windows: Array) -> Array:
        """Akaike's criterion, with Hurvich and Tsai's correction for few rows."""
        size, n = self._problem.sample.size, np.maximum(self._nodes.weight @ windows, _ROUNDING)
        squares, freedom = trials.squares @ windows, trials.freedom @ windows
        spare = np.maximum(1 - freedom / n - 2 / size, _LEAST_SPARE)
        return n * np.log(squares / n + _ROUNDING) + FREEDOM_PRICE * self._lumpiness * freedom / spare

    def _try(self, widths: Array, family: Family | None = None) -> _Trials:
        problem, nodes = self._problem, self._nodes
        h = np.maximum(widths[:, self.layout.at_nodes] * problem.kernel.width, self._least)
        if len(nodes) <= _FEW_NODES:
            fitted, slope, leverage = self._fit(nodes, h)
        else:
            clouds = [min(nodes, problem.cloud(each.min(), cells=2, pilot=True), key=len) for each in h]
            fitted, slope, leverage = np.hstack([self._fit(c, each[None]) for c, each in zip(clouds, h, strict=True)])
        freedom = np.minimum(leverage * nodes.square, nodes.weight)
        squares = nodes.squared_error(fitted)
        if family is not None:
            fitted, slope = family.mean(fitted) / family.scale.sd, family.slope(fitted) * slope / family.scale.sd
        return _Trials(squares, freedom, *wiggles(nodes.x[0], fitted, slope))

    def _fit(self, cloud: Cloud, h: Array) -> Array:
        """The fitted values, slopes and leverages at the nodes, each with a row per candidate."""
        problem, points = self._problem, np.tile(self._nodes.points, (len(h), 1))
        fit = problem.fit(cloud, points, h.reshape(-1, 1), reach=QUICK_REACH)
        slope = fit.derivative((min(problem.degree, 1),))
        return np.stack([fit.estimate, slope, fit.leverage]).reshape(3, *h.shape)


def belief(scores: Array) -> Array:
    """Weights exp(−score/2) down the first axis. An average under them does not jump, as a minimum does."""
    weights = np.exp((scores.min(axis=0) - scores) / 2)
    return weights / weights.sum(axis=0)


def _windows(places: Array, sd: float) -> Array:
    return np.exp(-0.5 * ((places[:, None] - _CENTRES) / sd) ** 2)


def _evened(x: Array, h: Array) -> Array:
    """h, smoothed on its own scale."""
    lengths = np.gradient(x)
    for _ in range(_EVENING_PASSES):
        curve = Cloud.of(x, np.log(h), np.maximum(lengths / h, _ROUNDING))
        even = local_fit(curve, x[:, None], _EVENING * h[:, None], GAUSSIAN, full_basis(1, 0), reach=_EVENING_REACH)
        h = np.exp(even.estimate)
    return h
