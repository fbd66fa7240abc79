"""The arithmetic of Yang and Tschernig's two selectors, in standard units. `steps` puts it into words."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations_with_replacement

import numpy as np
from numpy.typing import ArrayLike

from smoothers.core.basis import Basis, Exponents, along, full_basis, partial_basis
from smoothers.core.compiled import Array
from smoothers.core.engine import QUICK_REACH, local_fit
from smoothers.core.errors import DataError
from smoothers.core.kernels import GAUSSIAN, Kernel
from smoothers.core.lazy import cached_property
from smoothers.core.text import count
from smoothers.regression.multivariate import blocks as blocking
from smoothers.regression.multivariate.amise import diagonal_optimum, repaired, scalar_optimum
from smoothers.regression.multivariate.blocks import NOISE_FLOOR, ROWS_PER_TERM, BlockedFit, Counts, Rows
from smoothers.regression.multivariate.subsets import HeldOut, bounds, evenly, pilot_cloud, space_filling
from smoothers.regression.problem import Problem

WeightFunction = Callable[[Array], ArrayLike]
CP_ROWS = 4000  # Cp compares blockings on no more rows than this,
BLOCK_ROWS = 20_000  # and the chosen one is fitted to no more than this.
INSIDE = 0.9  # The share of the rows in the box w, were the predictors independent.
_PAIRS = 4e7  # What B̂ may cost, in kernel values. Each local cubic fit gets a share of it.
_LEAST_POINTS = 200  # A mean over fewer would be too rough, whatever it saves.
_FLAT = 1e-14  # A smaller functional, in standard units, is rounding.


@dataclass(frozen=True, eq=False)
class Balance:
    """What the asymptotic error weighs: B, the integrated noise, against C, the matrix of curvatures."""

    noise: float
    curvature: Array


@dataclass(frozen=True, eq=False)
class PlugIn:
    """What `multi-pi` measures after the rule of thumb.

    Attributes:
        h_rot: The rule of thumb's bandwidths, at which the noise was measured.
        g: The pilot bandwidth for each entry of C, which is ``factor`` times the one with the least bias.
        shrunk: Whether C's cross terms were shrunk to keep it positive definite.
        partial_blocks: With four predictors, the block counts of each axis's partial quartic.
    """

    balance: Balance
    h_rot: Array
    factor: float
    g: Array
    shrunk: bool
    partial_blocks: tuple[Counts, ...]


class Recipe:
    """One run of a rule. ``blocks`` holds a count for each axis, or None to leave them to Cp."""

    def __init__(
        self,
        problem: Problem,
        *,
        scalar: bool = False,
        blocks: Counts | None = None,
        weight_function: WeightFunction | None = None,
        pairs: float = _PAIRS,
    ) -> None:
        self.problem, self.sample, self.kernel = replace(problem, degree=1), problem.sample, problem.kernel
        self.scalar, self.fixed, self.weight_function = scalar, blocks, weight_function
        self.n, self.d, self._pairs = self.sample.size, self.sample.d, pairs
        self.narrowest, self.widest = bounds(problem)

    @cached_property
    def cp(self) -> dict[Counts, float]:
        return blocking.mallows_cp(self._cp_rows, full_basis(self.d, 4))

    @cached_property
    def pilot(self) -> BlockedFit:
        """Full quartics over the blocking with the lowest Cp, or the one given."""
        return self._rows.fit(full_basis(self.d, 4), self.fixed or blocking.lowest(self.cp))

    @cached_property
    def straight(self) -> list[int]:
        """The axes along which the quartics find no clear curvature."""
        return blocking.straight_axes(self._cp_rows, blocking.lowest(self.cp))

    @cached_property
    def rule_of_thumb(self) -> Balance:
        """B and C of the blocked quartic: the paper's (5.1) and (5.2)."""
        pilot, variance = self.pilot, self.pilot.variance
        if self.weight_function is not None:
            squares = (self._rows.y - pilot.derivative((0,) * self.d)) ** 2
            variance = max(float(self._shares @ squares) * self._rows.size / pilot.freedom, NOISE_FLOOR)
        second = np.array([pilot.derivative(along(self.d, axis, 2)) for axis in range(self.d)])
        return Balance(float(self.sample.span.prod()) * variance, _without_rounding((second * self._shares) @ second.T))

    def plug_in(self, factor: float) -> PlugIn:
        """B̂ and Ĉ, from local fits whose bandwidths come from the blocked quartic."""
        h_rot = self._diagonal(self.rule_of_thumb)
        noise = self._noise(h_rot)
        quartics = [self._quartic_for(axis) for axis in range(self.d)]
        g = self._pilot_bandwidths(self._pilot_bias(quartics), noise, factor)
        raw = self._curvature(g)
        curvature = raw if self.scalar else repaired(raw)
        partial = tuple(quartic.counts for quartic in quartics if quartic is not self.pilot)
        return PlugIn(Balance(noise, curvature), h_rot, factor, g, not np.allclose(raw, curvature, atol=0), partial)

    def bandwidths(self, balance: Balance) -> Array:
        """Those with the least asymptotic error."""
        if not self.scalar:
            return self._diagonal(balance)
        best = scalar_optimum(balance.noise, balance.curvature, self.n, self.kernel)
        return np.full(self.d, min(max(best, self.narrowest[0]), self.widest.max()))

    def _diagonal(self, balance: Balance) -> Array:
        return diagonal_optimum(balance.noise, balance.curvature, self.n, self.kernel, self.narrowest, self.widest)

    def _noise(self, h: Array) -> float:
        """B̂, from leave-one-out residuals at bandwidths ``h`` and a kernel estimate of the design's density (5.3)."""
        held = HeldOut(self.problem, self.problem.cloud(h, cells=1), pairs=self._pairs, narrowest=float(h.min()))
        width, points = (4 / ((self.d + 2) * self.n)) ** (1 / (self.d + 4)), held.nodes.points
        design = self.sample.cloud(width, cells=1.5)
        mass = local_fit(design, points, width, GAUSSIAN, full_basis(self.d, 0), reach=QUICK_REACH).mass
        terms = held.errors(h) / mass
        if self.weight_function is None:
            return max(float(terms.sum()) * self.n / held.rows, NOISE_FLOOR)
        # The nodes may be a subset with more or less of w than its share, so w's mean comes from the rows.
        w = self._own_weights(points)
        return max(float(w @ terms / (w @ held.nodes.weight) * self.n * self._shares.sum()), NOISE_FLOOR)

    def _quartic_for(self, axis: int) -> BlockedFit:
        """The fit that gives an axis's fourth derivatives."""
        if self.d < 4:
            return self.pilot
        basis = partial_basis(*_fourth_orders(self.d, axis))  # A full quartic has too many terms to leave blocks room.
        return self._rows.fit(basis, self.fixed or blocking.lowest(blocking.mallows_cp(self._cp_rows, basis)))

    def _pilot_bias(self, quartics: list[BlockedFit]) -> Array:
        """B_λμ = mean(w m_μμ b_λ), where g² b_λ is the bias of the local cubic's m_λλ."""
        d, bias = self.d, np.empty((self.d, self.d))
        own, other = self.kernel.moment(4, 2, 3) / 24, self.kernel.moment(2) / 2
        for axis, quartic in enumerate(quartics):
            orders = enumerate(_fourth_orders(d, axis))
            b = sum((own if alpha == axis else other) * quartic.derivative(order) for alpha, order in orders)
            bias[axis] = [self._shares @ (b * quartic.derivative(along(d, mu, 2))) for mu in range(d)]
        return bias

    def _pilot_bandwidths(self, bias: Array, noise: float, factor: float) -> Array:
        """g for each entry of C."""
        d, total, variance = self.d, bias + bias.T, _variance_constants(self.kernel, self.d)
        if self.scalar:
            total, variance = np.full((d, d), total.sum()), np.full((d, d), variance.sum())
        ratio = np.where(total > 0, (d + 4) / 2, 1) * noise * variance / (self.n * np.maximum(abs(total), _FLAT))
        g = np.where(abs(total) > _FLAT, factor * ratio ** (1 / (d + 6)), np.inf)
        return np.clip(g, self.narrowest[0], self.widest.max())

    def _curvature(self, g: Array) -> Array:
        """Ĉ, from partial local cubic fits. Both factors of an entry use that entry's pilot bandwidth."""
        d, counted = self.d, np.flatnonzero(self._shares)
        cloud = pilot_cloud(self.problem, float(g.min()))
        affordable = max(int(self._pairs / d**2 / len(cloud)), _LEAST_POINTS)
        if len(counted) > affordable:
            counted = counted[space_filling(self._rows.x[:, counted])[evenly(len(counted), affordable)]]
        points, bases = self._rows.x.T[counted], [partial_cubic(d, axis) for axis in range(d)]
        shares = self._shares[counted] * (self._shares.sum() / self._shares[counted].sum())
        floor = self.problem.floor(points, basis=bases[0], h=float(g.min()))

        @cache
        def second(axis: int, width: float) -> Array:
            fit = local_fit(cloud, points, np.maximum(width, floor), self.kernel, bases[axis])
            return fit.derivative(along(d, axis, 2))

        raw = np.empty((d, d))
        for a, b in combinations_with_replacement(range(d), 2):
            raw[a, b] = raw[b, a] = shares @ (second(a, g[a, b]) * second(b, g[a, b]))
        return _without_rounding(raw)

    @cached_property
    def _rows(self) -> Rows:
        needed = ROWS_PER_TERM * len(full_basis(self.d, 4)) * math.prod(self.fixed or ())
        return self._some_rows(max(BLOCK_ROWS, needed))

    @cached_property
    def _cp_rows(self) -> Rows:
        return self._rows if self.sample.n <= CP_ROWS else self._some_rows(CP_ROWS)

    def _some_rows(self, most: int) -> Rows:
        sample, rows = self.sample, self.sample.spread(most)
        weight = np.ones(len(rows)) if sample.rows.weight is None else sample.rows.weight[rows]
        if sample.rows.single is not None:  # A subset has an effective size of its own.
            weight = weight * (weight.sum() / (weight @ sample.rows.single[rows]))
        return Rows(sample.x.take(rows, axis=1), sample.y[rows], weight)

    @cached_property
    def _shares(self) -> Array:
        """What turns a sum over `_rows` into the mean of w times it."""
        rows = self._rows
        if self.weight_function is None:
            return _in_central_box(rows) * rows.weight / rows.size
        w = self._own_weights(rows.x.T)
        return w / w.max() * rows.weight / rows.size

    def _own_weights(self, points: Array) -> Array:
        assert self.weight_function is not None
        w = np.asarray(self.weight_function(self.sample.outward(points)))
        if w.shape != (len(points),) or w.dtype.kind not in "fiub" or not (np.isfinite(w) & (w >= 0)).all():
            raise DataError(
                f"weight_function must take points of shape (k, {self.d}), and return k finite numbers of zero or more."
            )
        if (counted := int(np.count_nonzero(w))) < ROWS_PER_TERM:
            raise DataError(
                f"weight_function is above zero at only {count(counted, 'row')} of the {len(w):,} tried. Widen its "
                "region, and check that it expects the data's own units."
            )
        return w.astype(float)


def _in_central_box(rows: Rows) -> np.ndarray:
    """The default w: whether each row lies between the marginal quantiles q and 1 − q on every axis."""
    d, inside = len(rows.x), np.ones(len(rows.y), bool)
    outer = math.ceil((rows.size - 1) * (1 - INSIDE ** (1 / d)) / 2 - 1e-9)  # Rows left out at each end.
    for values, order in zip(rows.x, rows.order, strict=True):
        low, high = (
            values[way[rows.weight[way].cumsum().searchsorted(outer, "right")]] for way in (order, order[::-1])
        )
        inside &= (values >= low) & (values <= high)
    return inside


def _product(d: int, first: int, first_power: int, second: int, second_power: int) -> Exponents:
    return tuple(first_power * (j == first) + second_power * (j == second) for j in range(d))


def _fourth_orders(d: int, axis: int) -> list[Exponents]:
    return [_product(d, axis, 2, alpha, 2) for alpha in range(d)]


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
