"""The steps that Yang and Tschernig's two selectors share. Each records what it did."""

import math
from dataclasses import replace
from functools import cache
from itertools import combinations_with_replacement
from typing import Any

import numpy as np

from smoothers.core.basis import Basis, Exponents, along, full_basis, partial_basis
from smoothers.core.compiled import Array
from smoothers.core.engine import QUICK_REACH, local_fit
from smoothers.core.errors import DataError
from smoothers.core.inputs import distinct_values
from smoothers.core.kernels import GAUSSIAN, Kernel
from smoothers.core.lazy import cached_property
from smoothers.core.results import Bandwidth, Step
from smoothers.core.text import count, tex
from smoothers.regression.multivariate import blocks as blocking
from smoothers.regression.multivariate.amise import diagonal_optimum, repaired, scalar_optimum
from smoothers.regression.multivariate.blocks import NOISE_FLOOR, ROWS_PER_TERM, BlockedFit, Counts, Rows
from smoothers.regression.multivariate.findings import Estimates, curvature_in_units, noise_in_units, tex_array
from smoothers.regression.multivariate.subsets import HeldOut, bounds, edge_notes, evenly, pilot_cloud, space_filling
from smoothers.regression.problem import Problem

CP_ROWS = 4000  # Cp compares blockings on no more rows than this,
BLOCK_ROWS = 20_000  # and the chosen one is fitted to no more than this.
INSIDE = 0.9  # The share of the rows in the box w, were the predictors independent.
_PAIRS = 4e7  # What B̂ may cost, in kernel values. Each local cubic fit gets a share of it.
_LEAST_POINTS = 200
_FLAT = 1e-14  # A smaller functional, in standard units, is rounding.


class Recipe:
    """One run of a rule, in standard units. "Noise" is B, and "curvature" is the matrix C."""

    def __init__(self, problem: Problem, name: str, *, scalar: bool) -> None:
        self.problem, self.sample, self.kernel = replace(problem, degree=1), problem.sample, problem.kernel
        self.name, self.scalar, self.n, self.d = name, scalar, self.sample.n, self.sample.d
        self.narrowest, self.widest = bounds(problem)
        self.steps: dict[str, Any] = {}
        self.explanation: list[Step] = []
        self.notes: list[str] = []
        self._fixed: Counts | None = None
        self._cp: dict[Counts, float] = {}
        if problem.degree != 1:
            self.notes.append(
                f"'{name}' is made for a local linear fit, so degree {problem.degree} gets the bandwidth of degree 1. "
                "'cv' suits any degree."
            )

    def blocked_pilot(self, blocks: Counts | None) -> BlockedFit:
        """Full quartics over the blocking with the lowest Cp, or the one given."""
        basis = full_basis(self.d, 4)
        self._fixed = self._checked(blocks, len(basis))
        self._cp = blocking.mallows_cp(self._cp_rows, basis)
        pilot = self._rows.fit(basis, self._fixed or blocking.lowest(self._cp))
        self.steps["blocks"] = pilot.counts
        if not pilot.sizes.all():
            self.notes.append(
                f"Tied rows stay together, which leaves {count(int(np.count_nonzero(pilot.sizes)), 'block')}."
            )
        if pilot.variance <= NOISE_FLOOR:
            self.notes.append(f"'{self.sample.response.name}' has no noise: a polynomial fits it exactly.")
        used = len(self._rows.y)
        rows = "the rows" if used == self.n else f"{used:,} well-spread rows"
        cp = rf",\quad C_p={tex(self._cp[pilot.counts])}" if pilot.counts in self._cp else ""
        self.explanation.append(
            Step(
                f"Cut {rows} into {count(math.prod(pilot.counts), 'block')} ({'fixed' if blocks else 'the lowest Cp'}) "
                f"and fit a quartic of {len(basis)} terms in each.",
                "N=" + r"\times ".join(map(str, pilot.counts)) + cp,
            )
        )
        return pilot

    def rule_of_thumb(self, pilot: BlockedFit) -> tuple[float, Array]:
        """B and C of the blocked quartic."""
        noise = float(self.sample.span.prod()) * pilot.variance
        second = np.array([pilot.derivative(along(self.d, axis, 2)) for axis in range(self.d)])
        curvature = _without_rounding((second * self._inside) @ second.T / len(self._inside))
        self.steps["noise_pilot"] = noise_in_units(self.sample, noise)
        self.steps["curvature_pilot"] = curvature_in_units(self.sample, curvature)
        self.explanation.append(
            Step(
                "Read the noise and the curvature off those quartics. The weight w leaves out the outermost rows.",
                rf"B_Q=\mathrm{{volume}}\cdot\frac{{\mathrm{{RSS}}}}{{n-kN}}={tex(self.steps['noise_pilot'])},\quad "
                rf"C_Q=\overline{{w\,m_{{\lambda\lambda}}m_{{\mu\mu}}}}={tex_array(self.steps['curvature_pilot'])}",
            )
        )
        return noise, curvature

    def noise(self, h: Array) -> float:
        """B̂, from leave-one-out residuals at bandwidths ``h`` and a kernel estimate of the design's density."""
        cloud = self.problem.cloud(h, cells=1)
        held = HeldOut(self.problem, cloud, pairs=_PAIRS, narrowest=float(h.min()))
        width = (4 / ((self.d + 2) * self.n)) ** (1 / (self.d + 4))
        design = self.sample.cloud(width, cells=1.5)
        mass = local_fit(design, held.nodes.points, width, GAUSSIAN, full_basis(self.d, 0), reach=QUICK_REACH).mass
        noise = max(float(np.sum(held.errors(h) / mass)) * self.n / held.rows, NOISE_FLOOR)
        self.steps["h_rot"], self.steps["noise"] = h * self.sample.sd, noise_in_units(self.sample, noise)
        self.explanation.append(
            Step(
                "Measure the noise again, predicting each row from the others at the rule-of-thumb bandwidth.",
                rf"h_Q={tex_array(self.steps['h_rot'])},\quad "
                rf"\hat B=\frac1n\sum_i\frac{{e_i^2}}{{\hat p(X_i)}}={tex(self.steps['noise'])}",
            )
        )
        return noise

    def pilot_bias(self, pilot: BlockedFit) -> Array:
        """B_λμ = mean(w m_μμ b_λ), where g² b_λ is the bias of the local cubic's m_λλ."""
        d, bias = self.d, np.empty((self.d, self.d))
        own, other = self.kernel.moment(4, 2, 3) / 24, self.kernel.moment(2) / 2
        for axis in range(d):
            tops = [_product(d, axis, 2, alpha, 2) for alpha in range(d)]
            if d >= 4:  # A full quartic has too many terms to leave room for blocks.
                basis = partial_basis(*tops)
                pilot = self._rows.fit(basis, self._fixed or blocking.lowest(blocking.mallows_cp(self._cp_rows, basis)))
                self.steps["partial_blocks"] = (*self.steps.get("partial_blocks", ()), pilot.counts)
            b = sum((own if alpha == axis else other) * pilot.derivative(top) for alpha, top in enumerate(tops))
            bias[axis] = [np.mean(self._inside * b * pilot.derivative(along(d, mu, 2))) for mu in range(d)]
        return bias

    def pilot_bandwidths(self, bias: Array, noise: float, factor: float) -> Array:
        """g for each entry of C."""
        d, total, variance = self.d, bias + bias.T, _variance_constants(self.kernel, self.d)
        if self.scalar:
            total, variance = np.full((d, d), total.sum()), np.full((d, d), variance.sum())
        ratio = np.where(total > 0, (d + 4) / 2, 1) * noise * variance / (self.n * np.maximum(abs(total), _FLAT))
        g = np.where(abs(total) > _FLAT, factor * ratio ** (1 / (d + 6)), np.inf)
        g = self.steps["g"] = np.clip(g, self.narrowest[0], self.widest.max())
        self.explanation.append(
            Step(
                f"Find the pilot bandwidth for {'the total' if self.scalar else 'each entry of the'} curvature, in "
                "standard deviations. S comes from the quartics' fourth derivatives.",
                rf"g={tex(factor)}\left[\frac{{c\,\hat B\,V}}{{n\,|S|}}\right]^{{1/{d + 6}}}="
                + (tex(g[0, 0]) if self.scalar else tex_array(g)),
            )
        )
        return g

    def curvature(self, g: Array) -> Array:
        """Ĉ, from partial local cubic fits. Both factors of an entry use that entry's pilot bandwidth."""
        d, inside = self.d, self._rows.x[:, self._inside]
        cloud = pilot_cloud(self.problem, float(g.min()))
        affordable = max(int(_PAIRS / d**2 / len(cloud)), _LEAST_POINTS)
        if inside.shape[1] > affordable:
            inside = inside[:, space_filling(inside)[evenly(inside.shape[1], affordable)]]
        points, bases = inside.T, [partial_cubic(d, axis) for axis in range(d)]
        floor = self.problem.floor(points, basis=bases[0], h=float(g.min()))

        @cache
        def second(axis: int, width: float) -> Array:
            widths = np.maximum(width, floor)
            fit = local_fit(cloud, points, widths, self.kernel, bases[axis])
            return fit.derivative(along(d, axis, 2))

        raw = np.empty((d, d))
        for a, b in combinations_with_replacement(range(d), 2):
            raw[a, b] = raw[b, a] = self._inside.mean() * np.mean(second(a, g[a, b]) * second(b, g[a, b]))
        raw = _without_rounding(raw)
        curvature = raw if self.scalar else repaired(raw)
        self.steps["curvature"] = curvature_in_units(self.sample, curvature)
        shrunk = "" if np.allclose(raw, curvature, atol=0) else " Cross terms are shrunk to keep it positive definite."
        self.explanation.append(
            Step(
                f"Measure the curvature with local cubics of {len(bases[0])} terms at g.{shrunk}",
                r"\hat C=\overline{w\,\hat m_{\lambda\lambda}\hat m_{\mu\mu}}=" + tex_array(self.steps["curvature"]),
            )
        )
        return curvature

    def diagonal(self, noise: float, curvature: Array) -> Array:
        """The bandwidth per axis with the least asymptotic error."""
        return diagonal_optimum(noise, curvature, self.n, self.kernel, self.narrowest, self.widest)

    def result(self, pilot: BlockedFit, noise: float, curvature: Array) -> Bandwidth:
        """The last step: the bandwidth, in the data's units."""
        sample, d = self.sample, self.d
        if self.scalar:
            best = scalar_optimum(noise, curvature, self.n, self.kernel)
            h = np.full(d, min(max(best, self.narrowest[0]), self.widest.max()))
            self.steps["h_scalar"] = float(h[0])
            words = "Balance the noise against the total curvature, with one bandwidth in standard deviations."
            formula = rf"\left[\frac{{{d}\,R^{d}B}}{{n\,\mu_2^2\sum C}}\right]^{{1/{d + 4}}}={tex(h[0])},\quad h"
        else:
            h = self.diagonal(noise, curvature)
            words = "Balance the noise against the curvature, with a bandwidth for each predictor."
            formula = (
                r"h=\arg\min\ \frac{\mu_2^2}{4}\sum C_{\lambda\mu}h_\lambda^2h_\mu^2"
                rf"+\frac{{R^{d}B}}{{{self.n}\prod h_\lambda}}"
            )
        self.explanation.append(Step(words, f"{formula}={tex_array(h * sample.sd)}"))
        straight = blocking.straight_axes(self._cp_rows, blocking.lowest(self._cp))
        self.notes += edge_notes(self.problem, h)
        self.notes += [
            f"The pilot finds no clear curvature along '{sample.names[axis]}'. '{self.name}' undersmooths a flat or "
            "linear direction, so compare with 'cv'."
            for axis in straight
            if h[axis] < self.widest[axis]
        ]
        boxes = sample.outward(pilot.boxes())
        estimates = Estimates(self.name, pilot.counts, boxes, self._cp, sample, self.kernel, noise, curvature)
        diagnostics = {"estimates": estimates, "straight": straight}
        chosen = float(h[0] * sample.sd[0]) if d == 1 else h * sample.sd
        return Bandwidth(chosen, self.name, self.steps, self.explanation, self.notes, diagnostics)

    def _checked(self, blocks: Counts | None, terms: int) -> Counts | None:
        """The block count for each axis, once it is known that the rows can bear it."""
        if blocks is not None and len(blocks) not in (1, self.d):
            raise DataError(
                f"blocks has {len(blocks)} numbers for {count(self.d, 'predictor')}. Give one, or one each."
            )
        counts = blocks and blocks * (self.d // len(blocks))
        total = math.prod(counts or ())
        if self.n < (terms + 1) * total:
            remedy = "Use fewer blocks" if self.n > terms else "Use 'cv', or fewer predictors"
            raise DataError(
                f"'{self.name}' needs at least {terms + 1} rows per block with {count(self.d, 'predictor')}, and "
                f"{count(self.n, 'row')} are too few for {count(total, 'block')}. {remedy}."
            )
        if self.n < ROWS_PER_TERM * terms * total:
            self.notes.append(
                f"The pilot's quartics have {terms} terms and only {self.n // total} rows each, where "
                f"{ROWS_PER_TERM * terms} are advised, so this bandwidth is rough."
            )
        for name, values in zip(self.sample.names, self.sample.x, strict=True):
            if (distinct := distinct_values(values, 5)) < 5:
                self.notes.append(f"'{name}' has only {distinct} distinct values, too few for a full quartic pilot.")
        return counts

    @cached_property
    def _rows(self) -> Rows:
        return self._some_rows(
            max(BLOCK_ROWS, ROWS_PER_TERM * len(full_basis(self.d, 4)) * math.prod(self._fixed or ()))
        )

    @cached_property
    def _cp_rows(self) -> Rows:
        return self._rows if self.n <= CP_ROWS else self._some_rows(CP_ROWS)

    def _some_rows(self, most: int) -> Rows:
        rows = self.sample.spread(most)
        return Rows(self.sample.x.take(rows, axis=1), self.sample.y[rows])

    @cached_property
    def _inside(self) -> np.ndarray:
        """w: whether each row lies between the marginal quantiles q and 1 − q on every axis."""
        x, order = self._rows.x, self._rows.order
        outer = math.ceil((x.shape[1] - 1) * (1 - INSIDE ** (1 / self.d)) / 2 - 1e-9)
        ends = np.take_along_axis(x, order[:, [outer, -1 - outer]], axis=1)
        return np.logical_and.reduce((x >= ends[:, :1]) & (x <= ends[:, 1:]))


def _product(d: int, first: int, first_power: int, second: int, second_power: int) -> Exponents:
    return tuple(first_power * (j == first) + second_power * (j == second) for j in range(d))


def partial_cubic(d: int, axis: int) -> Basis:
    """The 5d − 1 terms that give m_λλ the bias and the variance of a full local cubic."""
    return partial_basis(*(_product(d, axis, p, alpha, 3 - p) for alpha in range(d) for p in (1, 2)))


@cache
def _variance_constants(kernel: Kernel, d: int) -> Array:
    """V_λμ: the integrated product of the equivalent kernels of m_λλ and m_μμ."""
    nodes, weights = kernel.quadrature()
    mixed, plain = float(weights @ (kernel(nodes) * kernel.equivalent(nodes, 2, 3))), kernel.roughness()
    return np.where(np.eye(d), kernel.roughness(2, 3) * plain, mixed**2) * plain ** (d - 2)


def _without_rounding(curvature: Array) -> Array:
    curved = np.diag(curvature) > _FLAT
    return curvature * np.outer(curved, curved)
