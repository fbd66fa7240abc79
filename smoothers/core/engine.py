"""Local polynomial fits: any kernel, any basis, up to four predictors, and a bandwidth per point."""

from dataclasses import dataclass

import numpy as np

from smoothers.core.basis import Basis, Exponents
from smoothers.core.cloud import Cloud
from smoothers.core.compiled import Array, Indices, compiled, in_slices
from smoothers.core.kernels import Kernel
from smoothers.core.line import MOST_TERMS, line_sums
from smoothers.core.sums import FAR, Sums, local_sums

EXACT_REACH = 8.0  # Where the Gaussian is cut off, in bandwidths: it has fallen to 10⁻¹⁴ of its peak.
QUICK_REACH = 6.0  # 10⁻⁸ of its peak, which is ample for a criterion or a pilot.
_NO_NOISE = np.empty(0)


@dataclass(frozen=True, eq=False)
class LocalFit:
    """One polynomial per point. Every array has one entry per point."""

    basis: Basis
    kernel: Kernel
    points: Array
    h: Array
    target: Exponents
    _sums: Sums

    def derivative(self, exponents: Exponents) -> Array:
        """The estimate of any derivative whose term is in the basis."""
        coefficients = self._sums.coefficients[self.basis.locate(exponents)[0]]
        return coefficients * self._unit(exponents) if any(exponents) else coefficients.copy()

    @property
    def estimate(self) -> Array:
        """The estimate of the derivative that was asked for; by default, of the function."""
        return self.derivative(self.target)

    @property
    def variance(self) -> Array:
        """The variance of `estimate` under the ``noise`` that was given."""
        return self._sums.variance * self._unit(self.target) ** 2

    @property
    def leverage(self) -> Array:
        """The part that a row of weight 1 lying at the point has in the fitted value there."""
        return self._sums.leverage

    @property
    def mass(self) -> Array:
        """Σ K_h(Xᵢ − point): n times the kernel density estimate."""
        return self._sums.mass * np.prod(self.kernel.peak / self.h, axis=1)

    @property
    def degenerate(self) -> np.ndarray:
        """Where too few distinct rows were in reach, so that terms were dropped or the kernel was stretched."""
        return (self._sums.dropped > 0) | (self._sums.stretch != 1)

    def left_out_errors(self, nodes: Cloud) -> Array:
        """Of a fit at these nodes, with a row left out of each: their sums of squared leave-one-out errors."""
        leverage = self.leverage if nodes.single is None else self.leverage * nodes.single
        return _left_out_errors(self._sums.coefficients[0], leverage, nodes.weight, nodes.y, nodes.scatter)

    def row_weights(self, x: Array) -> Array:
        """The weight in `estimate` of one row at each position in ``x`` (d, m), as a (points, m) array."""
        u = (x[:, None, :] - self.points.T[:, :, None]) / (self.h * self._sums.stretch[:, None]).T[:, :, None]
        if self.kernel.power:
            kernel = np.prod(np.maximum(1 - u * u, 0), axis=0) ** self.kernel.power
        else:
            squares = (u * u).sum(axis=0)
            far = self._sums.mass[:, None] <= np.exp(-FAR / 2)
            kernel = np.exp((far * squares.min(axis=1, keepdims=True) - squares) / 2)
        terms: list[Array | float] = [1.0]
        for parent, axis in self.basis.recipe[1:]:
            terms.append(terms[parent] * u[axis])
        polynomial = sum(self._sums.row_polynomial[a, :, None] * term for a, term in enumerate(terms))
        return kernel * polynomial * np.reshape(self._unit(self.target), (-1, 1))

    def _unit(self, exponents: Exponents) -> Array | float:
        """What turns a coefficient of u = (x − point)/h into a derivative."""
        unit: Array | float = float(self.basis.locate(exponents)[1])
        for axis, exponent in enumerate(exponents):
            if exponent:
                unit = unit / (self.h[:, axis] * self._sums.stretch) ** exponent
        return unit


@compiled
def _left_out_errors(fitted: Array, leverage: Array, weight: Array, y: Array, scatter: Array) -> Array:
    errors = np.empty(len(y))
    for i in range(len(y)):
        # A row that differs from its node's mean also moves the fit as it leaves, in proportion to its leverage.
        miss, swing = y[i] - fitted[i], 1 + min(leverage[i], 1.0)
        errors[i] = weight[i] * miss * miss + scatter[i] * swing * swing
    return errors


def local_fit(
    cloud: Cloud,
    points: Array,
    h: Array | float,
    kernel: Kernel,
    basis: Basis,
    *,
    derivative: Exponents | None = None,
    noise: Array | None = None,
    leave_out: Indices | None = None,
    reach: float = EXACT_REACH,
) -> LocalFit:
    """Fit ``basis`` by kernel-weighted least squares around each point. Safe to call from several threads.

    The result is always finite: terms that the rows in reach cannot identify are dropped, highest first, and an empty
    window stretches to the nearest row.

    Args:
        cloud: Nodes sorted on the first axis.
        points: Shape (k, d).
        h: A number, one per axis (d,), or one per point and axis (k, d).
        derivative: The exponents of the derivative to estimate; by default, the function itself.
        noise: For each node, the variance of its weighted sum: σ² times `Cloud.square`.
            Given this, the result has a `variance`.
        leave_out: For each point, the node that lies there, from which one row is left out.
        reach: Where to cut the Gaussian off, in bandwidths; at most 10.
    """
    points = np.array(points, dtype=float, order="C")
    widths = np.empty_like(points)
    widths[:] = h
    target = derivative or basis.terms[0]
    nodes = (cloud.x, cloud.weight, cloud.y, _NO_NOISE if noise is None else np.ascontiguousarray(noise))
    if leave_out is None:
        targets = (points, widths, np.full(len(points), -1), np.zeros(len(points)))
    else:
        targets = (points, widths, np.ascontiguousarray(leave_out), cloud.less_one[leave_out])
    plan, term = (basis.recipe, basis.pairs, basis.gram), basis.terms.index(target)
    reach = 1.0 if kernel.power else reach
    sums = Sums(len(points), len(basis))
    out = sums.table
    on_a_line = not kernel.power and len(cloud.x) == 1 and len(basis) <= MOST_TERMS

    def task(start: int, stop: int) -> None:
        left = line_sums(nodes, targets, reach, term, out, start, stop) if on_a_line else stop - start
        if left:
            local_sums(nodes, targets, plan, kernel.power, reach, term, out, start, stop)

    in_slices(task, len(points), work=len(points) * len(cloud))
    return LocalFit(basis, kernel, points, widths, target, sums)
