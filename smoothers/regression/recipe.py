"""The steps that Ruppert, Sheather and Wand's three selectors share. Each records what it did."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from smoothers.core.basis import full_basis
from smoothers.core.cloud import Cloud
from smoothers.core.compiled import Array
from smoothers.core.engine import QUICK_REACH
from smoothers.core.errors import DataError
from smoothers.core.inputs import distinct_values
from smoothers.core.kernels import GAUSSIAN, bandwidth_constant, pilot_constant, variance_constant
from smoothers.core.results import Bandwidth, Step
from smoothers.core.text import count, tex
from smoothers.regression.blocks import NOISE_FLOOR, BlockedPilot, blocked_pilot, cut_ranks
from smoothers.regression.problem import Problem
from smoothers.regression.sample import EXACT_ROWS

_FLAT = 1e-16  # A smaller θ, in standard units, is rounding.


class Recipe:
    """One run of a plug-in rule, in standard units.

    The bandwidth for derivative r from degree p needs θ_ss with s = p + 1: θ22, for a local linear fit. Where p − r
    is even there is no such formula, and degree p + 1, which has the same variance in the interior, stands in.
    "Noise" is σ²(b − a), or ∫v̂ under unequal noise.
    """

    def __init__(self, problem: Problem, name: str, *, derivative: int, unequal_noise: bool) -> None:
        if derivative > problem.degree:
            raise DataError(f"A bandwidth for derivative {derivative} needs a degree of at least {derivative}.")
        self.problem, self.sample, self.name, self.unequal_noise = problem, problem.sample, name, unequal_noise
        self.degree = problem.degree + (problem.degree - derivative + 1) % 2
        self.order = self.degree + 1
        self.c1 = bandwidth_constant(problem.kernel, derivative, self.degree)
        self.n, self.span = self.sample.n, float(self.sample.span[0])
        self.steps: dict[str, Any] = {}
        self.explanation: list[Step] = []
        self.notes: list[str] = []
        self.diagnostics: dict[str, Any] = {}
        self._theta, self._cross = f"{self.order}{self.order}", f"{self.order}{self.order + 2}"
        if self.degree != problem.degree:
            self.notes.append(
                f"Degree {problem.degree} has no plug-in formula here, so degree {self.degree}'s is used."
            )

    def blocked_pilot(self, max_blocks: int, blocks: int | None, share_ties: bool) -> tuple[BlockedPilot, float]:
        """Step 1: the blocked polynomial fit, and its noise."""
        terms, column = self.order + 3, self.sample.names[0]
        distinct = distinct_values(self.sample.x[0], terms)
        if distinct < terms:
            raise DataError(
                f"'{self.name}' needs at least {terms} distinct values of '{column}', which has {distinct}. "
                "Use 'cv' or set the bandwidth by hand."
            )
        if self.n < (terms + 1) * (blocks or 1):
            raise DataError(
                f"'{self.name}' needs at least {terms + 1} rows per block, and {count(self.n, 'row')} are too few for "
                f"{count(blocks or 1, 'block')}. Use {'fewer blocks' if (blocks or 1) > 1 else 'cv'}."
            )
        fit = partial(blocked_pilot, n=self.n, max_blocks=max_blocks, blocks=blocks, order=self.order)
        pilot = fit(self.sample.detail_for_cuts(cut_ranks(self.n, max_blocks, blocks)))
        if not share_ties and len(self.sample.detail) < self.n <= EXACT_ROWS:
            rows = Cloud.of(self.sample.x, self.sample.y).take(np.argsort(self.sample.x[0], kind="stable"))
            shared, pilot = pilot, fit(rows)
            if not math.isclose(shared.cross, pilot.cross, rel_tol=0.1, abs_tol=_FLAT):
                self.notes.append(
                    f"A block cut falls among tied values of '{column}', so, as in R, this bandwidth depends on the "
                    "order of those rows. Sharing tied rows (share_ties) removes that."
                )
        self.diagnostics["pilot"] = pilot
        self.steps["blocks"] = pilot.count
        variance = self._record("sigma2_pilot", pilot.variance, y=2)
        theta = self._record(f"theta{self._theta}_pilot", pilot.curvature, y=2, x=-2 * self.order)
        cross = self._record(f"theta{self._cross}_pilot", pilot.cross, y=2, x=-2 * self.order - 2)
        self.explanation.append(
            Step(
                f"Cut the rows into {count(pilot.count, 'block')} ({'fixed' if blocks else 'the lowest Cp'}) and fit a "
                f"polynomial of degree {terms - 1} in each, for a first guess at the noise and the curvature.",
                rf"\hat\sigma^2_Q={variance},\quad \hat\theta^Q_{{{self._theta}}}={theta},\quad "
                rf"\hat\theta^Q_{{{self._cross}}}={cross}",
            )
        )
        if pilot.variance <= NOISE_FLOOR:
            self.notes.append(f"'{self.sample.response.name}' has no noise: a polynomial fits it exactly.")
        if not self.unequal_noise:
            return pilot, pilot.variance * self.span
        cloud = self.sample.detail
        squares = cloud.squared_error(pilot(cloud.x[0])) * self.n / (self.n - terms * pilot.count)
        return pilot, self._integrated_variance(cloud, squares)

    def pilot_factor(self, pilot: BlockedPilot) -> float:
        """C2^(2s+3)/|θ_{s,s+2}|."""
        constant = pilot_constant(self.problem.kernel, self.order, positive=pilot.cross > 0)
        return constant / max(abs(pilot.cross), _FLAT)

    def pilot_bandwidth(self, pilot: BlockedPilot, noise: float) -> float:
        """g, the best bandwidth for estimating θ_ss."""
        power = 2 * self.order + 3
        g = self.limited((self.pilot_factor(pilot) * noise / self.n) ** (1 / power))
        constant = pilot_constant(self.problem.kernel, self.order, positive=pilot.cross > 0)
        cross = tex(abs(self.steps[f"theta{self._cross}_pilot"]))
        self.explanation.append(
            Step(
                "Find the pilot bandwidth that is best for measuring the curvature.",
                rf"g=C_2\left[\frac{{{self._noise_symbol('_Q')}}}{{|\hat\theta^Q_{{{self._cross}}}|\,n}}\right]"
                rf"^{{1/{power}}}={self._power_law(constant, noise, cross, power)}={self._record('g', g, x=1)}",
            )
        )
        return g

    def curvature(self, g: float, trim: float) -> float:
        """θ̂_ss from a local fit of degree s + 1 at g, without the rows within ``trim`` of the range from its ends."""
        order = self.order
        cloud = self.problem.cloud(g, cells=3, pilot=True)
        fit = self.problem.smooth(cloud, cloud.points, g, full_basis(1, order + 1), reach=QUICK_REACH)
        rows = max(self.sample.detail, cloud, key=len)
        inside = np.abs(rows.x[0] - self.sample.lower[0] - self.span / 2) < (0.5 - trim + 1e-9) * self.span
        derivative = np.interp(rows.x[0], cloud.x[0], fit.derivative((order,)))
        return max(float(np.dot(rows.weight * inside, derivative * derivative)) / self.n, _FLAT)

    def record_curvature(self, theta: float, trim: float) -> None:
        shown = self._record(f"theta{self._theta}", theta, y=2, x=-2 * self.order)
        ends = f", leaving out {trim * 100:.3g} % of the range at each end" if trim else ""
        self.explanation.append(
            Step(
                f"Measure the curvature with a local polynomial of degree {self.order + 1} at g{ends}.",
                rf"\hat\theta_{{{self._theta}}}=\frac1n\sum_i \hat m^{{({self.order})}}(X_i)^2={shown}",
            )
        )

    def noise(self, pilot: BlockedPilot, theta: float) -> float:
        """The noise, from the residuals of a local linear fit at the bandwidth λ that is best for it."""
        theta22 = theta if self.order == 2 else max(blocked_pilot(self.sample.detail, self.n).curvature, _FLAT)
        ratio = pilot.variance**2 * self.span / (theta22 * self.n) ** 2
        width = self.limited((variance_constant(self.problem.kernel) * ratio) ** (1 / 9))
        cloud = self.problem.cloud(width, cells=1.5, pilot=True)
        fit = self.problem.smooth(cloud, cloud.points, width, full_basis(1, 1), noise=cloud.weight, reach=QUICK_REACH)
        squares = cloud.squared_error(fit.estimate)
        freedom = self.n - float(cloud.weight @ (2 * fit.leverage - fit.variance))
        if freedom < 1:
            self.notes.append("The fit at λ left no residuals to measure the noise by, so the blocked pilot's is used.")
        variance = max(float(squares.sum()) / freedom, NOISE_FLOOR) if freedom >= 1 else pilot.variance
        self.explanation.append(
            Step(
                "Measure the noise from the residuals of a local linear fit at its own best bandwidth, λ.",
                r"\lambda=C_3\left[\frac{\hat\sigma_Q^4(b-a)}{(\hat\theta_{22}n)^2}\right]^{1/9}"
                rf"={self._record('lambda', width, x=1)},\quad\hat\sigma^2=\frac{{\mathrm{{RSS}}}}"
                rf"{{n-2\,\mathrm{{tr}}\,S+\mathrm{{tr}}\,SS^\top}}={self._record('sigma2', variance, y=2)}",
            )
        )
        if not self.unequal_noise or freedom < 1:
            return variance * self.span
        return self._integrated_variance(cloud, squares * self.n / freedom)

    def optimal(self, noise: float, theta: float) -> float:
        """The asymptotically optimal bandwidth for this noise and curvature."""
        return float((self.c1 * noise / (max(theta, _FLAT) * self.n)) ** (1 / (2 * self.order + 1)))

    def limited(self, h: float) -> float:
        narrowest, widest = self.problem.limits
        return min(max(h, narrowest), widest)

    def result(self, noise: float, theta: float) -> Bandwidth:
        """The last step: the bandwidth, in the data's units."""
        unlimited, power = self.optimal(noise, theta), 2 * self.order + 1
        h = self.problem.limits[1] if theta <= _FLAT else self.limited(unlimited)
        if h == self.problem.limits[1]:
            self.notes.append("There is almost no curvature, so the bandwidth is capped at the data's range.")
        elif h > unlimited:
            self.notes.append("The formula asked for less than the spacing of the data, so the bandwidth was raised.")
        shown = tex(self.sample.in_units(theta, y=2, x=-2 * self.order))
        self.explanation.append(
            Step(
                "Balance the noise against the curvature.",
                rf"h=C_1\left[\frac{{{self._noise_symbol('')}}}{{\hat\theta_{{{self._theta}}}\,n}}\right]"
                rf"^{{1/{power}}}={self._power_law(self.c1, noise, shown, power)}"
                rf"={tex(self.sample.in_units(unlimited, x=1))}",
            )
        )
        h *= self.sample.scales[0].sd
        return Bandwidth(h, self.name, self.steps, self.explanation, self.notes, self.diagnostics)

    def _integrated_variance(self, cloud: Cloud, squares: Array) -> float:
        """∫v̂ over the range, where v̂ is a kernel average of the squared residuals."""
        grid = self.sample.lower + self.span * (np.arange(200)[:, None] + 0.5) / 200
        averaging = replace(self.problem, kernel=GAUSSIAN, degree=0, widen=True)
        smooth = averaging.smooth(replace(cloud, y=squares / cloud.weight), grid, 0.5 * self.n**-0.2)
        noise = max(float(smooth.estimate.mean()), NOISE_FLOOR) * self.span
        self._record("integrated_variance", noise, y=2, x=1)
        return noise

    def _record(self, name: str, value: float, *, x: int = 0, y: int = 0) -> str:
        self.steps[name] = self.sample.in_units(value, x=x, y=y)
        return tex(self.steps[name])

    def _noise_symbol(self, subscript: str) -> str:
        return rf"\int\hat v{subscript}" if self.unequal_noise else rf"\hat\sigma^2{subscript}(b-a)"

    def _power_law(self, constant: float, noise: float, functional: str, power: int) -> str:
        fraction = rf"\frac{{{tex(self.sample.in_units(noise, y=2, x=1))}}}{{{functional}\cdot {self.n}}}"
        return rf"{tex(constant ** (1 / power))}\left[{fraction}\right]^{{1/{power}}}"
