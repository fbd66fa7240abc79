"""The arithmetic that Ruppert, Sheather and Wand's selectors share, in standard units. `steps` puts it in words."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

import numpy as np

from smoothers.core.basis import full_basis
from smoothers.core.cloud import Cloud
from smoothers.core.compiled import Array, compiled
from smoothers.core.engine import QUICK_REACH
from smoothers.core.errors import DataError
from smoothers.core.kernels import GAUSSIAN, bandwidth_constant, pilot_constant, variance_constant
from smoothers.core.scales import distinct_values
from smoothers.core.text import count
from smoothers.regression.plugin.blocks import NOISE_FLOOR, BlockedPilot, Blocks, blocked_pilot
from smoothers.regression.problem import Problem
from smoothers.regression.sample import EXACT_ROWS

FLAT = 1e-16  # A smaller θ, in standard units, is rounding.
_ORDER_MATTERS = 0.1  # A change in θ24 by this share moves h by about a percent.
_ON_THE_EDGE = 1e-9  # A row exactly at the trim counts as inside it.
_VARIANCE_POINTS = 200  # For the integral of v̂, which is far smoother than this.


@dataclass(frozen=True)
class Curvature:
    """θ̂_ss from a local fit at the pilot bandwidth g, without a share ``trim`` of the range at each end."""

    g: float
    trim: float
    theta: float


@dataclass(frozen=True)
class Noise:
    """σ̂², and ``total``: σ̂²(b − a), or ∫v̂ under unequal noise. Without a ``width`` λ, it is the blocked pilot's."""

    variance: float
    total: float
    width: float | None = None
    has_residuals: bool = True


@dataclass(frozen=True, eq=False)
class PlugInFindings:
    """What a plug-in rule measured, in standard units.

    Attributes:
        formula: The bandwidth that the formula asks for, and ``h`` the one that the data allows.
        limit: Which end of the useful bandwidths ``h`` was held at, if any.
        measured: The direct plug-in's curvature.
        solved: The curvature at the root of the equation.
    """

    pilot: BlockedPilot
    pilot_noise: Noise
    noise: Noise
    theta: float
    formula: float
    h: float
    limit: Literal["", "narrowest", "widest"]
    measured: Curvature | None = None
    solved: Curvature | None = None

    @property
    def balanced(self) -> bool:
        """Whether there was both noise and curvature to balance, and the formula's answer stands."""
        return self.pilot.variance > NOISE_FLOOR and self.noise.has_residuals and not self.limit


class Recipe:
    """The steps of a plug-in rule for one problem.

    The bandwidth for derivative r from degree p needs θ_ss with s = p + 1: θ22, for a local linear fit. Where p − r
    is even there is no such formula, and degree p + 1, which has the same variance in the interior, stands in.
    """

    def __init__(self, problem: Problem, name: str, *, derivative: int = 0, unequal_noise: bool = False) -> None:
        if derivative > problem.degree:
            raise DataError(f"A bandwidth for derivative {derivative} needs a degree of at least {derivative}.")
        self.problem, self.sample, self.name, self.unequal_noise = problem, problem.sample, name, unequal_noise
        self.degree = problem.degree + (problem.degree - derivative + 1) % 2
        self.order = self.degree + 1
        self.c1 = bandwidth_constant(problem.kernel, derivative, self.degree)
        self.n, self.span = self.sample.size, float(self.sample.span[0])

    def blocked_pilot(self, blocks: Blocks, *, share_ties: bool = True) -> BlockedPilot:
        """Step 1: the blocked polynomial fit."""
        sample = self.sample
        self._check_enough(blocks.fixed or 1)
        fit = partial(blocked_pilot, n=self.n, blocks=blocks, order=self.order)
        pilot = fit(sample.detail_for_cuts(blocks.ranks(self.n)))
        rows = sample.rows.n
        if share_ties or not len(sample.detail) < rows <= EXACT_ROWS:
            return pilot
        in_row_order = fit(sample.nodes(np.argsort(sample.x[0], kind="stable")))
        same = math.isclose(pilot.cross, in_row_order.cross, rel_tol=_ORDER_MATTERS, abs_tol=FLAT)
        return replace(in_row_order, order_matters=not same)

    def _check_enough(self, blocks: int) -> None:
        terms = self.order + 3
        distinct = distinct_values(self.sample.x[0], terms)
        if distinct < terms:
            raise DataError(
                f"'{self.name}' needs at least {terms} distinct values of '{self.sample.names[0]}', which has "
                f"{distinct}. Use 'cv' or set the bandwidth by hand."
            )
        if self.n < (terms + 1) * blocks:
            rows = count(int(self.n), "row") + ("" if self.sample.rows.single is None else ", which the weights leave,")
            raise DataError(
                f"'{self.name}' needs at least {terms + 1} rows per block, and {rows} are too few for "
                f"{count(blocks, 'block')}. Use {'fewer blocks' if blocks > 1 else 'cv'}."
            )

    def pilot_noise(self, pilot: BlockedPilot) -> Noise:
        if not self.unequal_noise:
            return Noise(pilot.variance, pilot.variance * self.span)
        cloud = self.sample.detail
        squares = cloud.squared_error(pilot(cloud.x[0])) * self.n / pilot.freedom
        return Noise(pilot.variance, self._integrated_variance(cloud, squares))

    def pilot_factor(self, pilot: BlockedPilot) -> float:
        """C2^(2s+3)/|θ_{s,s+2}|."""
        constant = pilot_constant(self.problem.kernel, self.order, positive=pilot.cross > 0)
        return constant / max(abs(pilot.cross), FLAT)

    def pilot_bandwidth(self, pilot: BlockedPilot, noise: Noise) -> float:
        """g, the best bandwidth for estimating θ_ss."""
        return self.limited((self.pilot_factor(pilot) * noise.total / self.n) ** (1 / (2 * self.order + 3)))

    def equation_factor(self, pilot: BlockedPilot) -> float:
        """The c in g^(2s+3) = c h^(2s+1), which ties the pilot to h."""
        return self.pilot_factor(pilot) * pilot.curvature / self.c1

    def curvature(self, g: float, trim: float) -> Curvature:
        """θ̂_ss from a local fit of degree s + 1 at g."""
        cloud = self.problem.cloud(g, cells=3, pilot=True)
        fit = self.problem.smooth(cloud, cloud.points, g, full_basis(1, self.order + 1), reach=QUICK_REACH)
        rows = max(self.sample.detail, cloud, key=len)
        middle, reach = float(self.sample.lower[0]) + self.span / 2, (0.5 - trim + _ON_THE_EDGE) * self.span
        derivative = np.interp(rows.x[0], cloud.x[0], fit.derivative((self.order,)))
        return Curvature(
            g, trim, max(_squares_within(rows.x[0], rows.weight, derivative, middle, reach) / self.n, FLAT)
        )

    def noise(self, pilot: BlockedPilot, theta: float) -> Noise:
        """The noise, from the residuals of a local linear fit at the bandwidth λ that is best for it."""
        theta22 = theta if self.order == 2 else max(blocked_pilot(self.sample.detail, self.n).curvature, FLAT)
        return self.noise_at(self.noise_bandwidth(pilot.variance, theta22, 1), 1, otherwise=pilot.variance)

    def noise_bandwidth(self, variance: float, theta: float, degree: int) -> float:
        """λ for an odd degree p, given σ² and θ_{p+1,p+1}."""
        ratio = variance**2 * self.span / (theta * self.n) ** 2
        return self.limited((variance_constant(self.problem.kernel, degree) * ratio) ** (1 / (4 * degree + 5)))

    def noise_at(self, width: float, degree: int, *, otherwise: float, exact: bool = False) -> Noise:
        """RSS/(n − 2 tr S + tr SSᵀ) for the local polynomial S; ``otherwise``, if that leaves no residuals."""
        cloud = self.problem.cloud(width) if exact else self.problem.cloud(width, cells=1.5, pilot=True)
        basis = full_basis(1, degree)
        fit = self.problem.smooth(cloud, cloud.points, width, basis, noise=cloud.square, reach=QUICK_REACH)
        squares = cloud.squared_error(fit.estimate)
        freedom = self.n - float(2 * cloud.square @ fit.leverage - cloud.weight @ fit.variance)
        if freedom < 1:
            return Noise(otherwise, otherwise * self.span, width, has_residuals=False)
        variance = max(float(squares.sum()) / freedom, NOISE_FLOOR)
        if self.unequal_noise:
            return Noise(variance, self._integrated_variance(cloud, squares * self.n / freedom), width)
        return Noise(variance, variance * self.span, width)

    def optimal(self, noise: Noise, theta: float) -> float:
        """The asymptotically optimal bandwidth for this noise and curvature."""
        return float((self.c1 * noise.total / (max(theta, FLAT) * self.n)) ** (1 / (2 * self.order + 1)))

    def limited(self, h: float) -> float:
        narrowest, widest = self.problem.limits
        return min(max(h, narrowest), widest)

    def balance(
        self,
        pilot: BlockedPilot,
        pilot_noise: Noise,
        noise: Noise | None = None,
        measured: Curvature | None = None,
        solved: Curvature | None = None,
    ) -> PlugInFindings:
        """The last step, from the latest estimates of the noise and the curvature."""
        noise, latest = noise or pilot_noise, solved or measured
        theta = latest.theta if latest else pilot.curvature
        formula, widest = self.optimal(noise, theta), self.problem.limits[1]
        h = widest if theta <= FLAT else self.limited(formula)
        limit: Literal["", "narrowest", "widest"] = "widest" if h == widest else "narrowest" if h > formula else ""
        return PlugInFindings(pilot, pilot_noise, noise, theta, formula, h, limit, measured, solved)

    def _integrated_variance(self, cloud: Cloud, squares: Array) -> float:
        """∫v̂ over the range, where v̂ is a kernel average of the squared residuals at half Scott's bandwidth."""
        grid = self.sample.lower + self.span * (np.arange(_VARIANCE_POINTS)[:, None] + 0.5) / _VARIANCE_POINTS
        averaging = replace(self.problem, kernel=GAUSSIAN, degree=0, widen=True)
        smooth = averaging.smooth(replace(cloud, y=squares / cloud.weight), grid, 0.5 * self.n**-0.2)
        return max(float(smooth.estimate.mean()), NOISE_FLOOR) * self.span


@compiled
def _squares_within(x: Array, weight: Array, values: Array, middle: float, reach: float) -> float:
    total = 0.0
    for i in range(len(x)):
        total += weight[i] * values[i] * values[i] if abs(x[i] - middle) < reach else 0.0
    return total
