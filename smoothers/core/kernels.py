"""The three kernels, and every constant that derives from them."""

from dataclasses import dataclass
from functools import cache, partial
from math import factorial, pi, sqrt

import numpy as np
from numpy.typing import ArrayLike

from smoothers.core.compiled import Array
from smoothers.core.errors import DataError


@cache
def _rule(lower: float, upper: float) -> tuple[Array, Array]:
    """Gauss–Legendre nodes and weights: exact for the compact kernels, and to rounding for the Gaussian."""
    nodes, weights = np.polynomial.legendre.leggauss(96)
    half = (upper - lower) / 2
    return lower + half * (nodes + 1), half * weights


@dataclass(frozen=True)
class Kernel:
    """A symmetric density. A Gaussian bandwidth is its standard deviation; a compact kernel's is its half-width.

    ``power`` is the exponent of 1 − u² for a compact kernel, and 0 for the Gaussian. Methods that take ``derivative``
    and ``degree`` describe K_{r,p}, the equivalent kernel of the r-th derivative from a degree-p fit, r! included.
    """

    name: str
    power: int
    peak: float

    def __call__(self, u: ArrayLike) -> Array:
        square = np.square(np.asarray(u, dtype=float))
        return self.peak * (np.maximum(1 - square, 0) ** self.power if self.power else np.exp(-square / 2))

    @property
    def support(self) -> float:
        """The |u| beyond which the kernel is zero, to rounding."""
        return 1.0 if self.power else 11.0

    @property
    def width(self) -> float:
        """The bandwidth that smooths as much as a Gaussian bandwidth of 1."""
        return float((self.roughness() / self.moment(2) ** 2 * 2 * sqrt(pi)) ** 0.2) if self.power else 1.0

    def quadrature(self) -> tuple[Array, Array]:
        """Nodes and weights that integrate over the support."""
        return _rule(-self.support, self.support)

    def equivalent(self, u: ArrayLike, derivative: int = 0, degree: int = 0) -> Array:
        """K_{r,p}(u)."""
        return np.polynomial.polynomial.polyval(np.asarray(u), _polynomial(self, derivative, degree)) * self(u)

    def moment(self, order: int, derivative: int = 0, degree: int = 0) -> float:
        """μ_order(K_{r,p})."""
        return _integral(self, order, 1, derivative, degree)

    def roughness(self, derivative: int = 0, degree: int = 0) -> float:
        """R(K_{r,p})."""
        return _integral(self, 0, 2, derivative, degree)


@cache
def _polynomial(kernel: Kernel, derivative: int, degree: int) -> Array:
    nodes, weights = kernel.quadrature()
    powers = np.vander(nodes, degree + 1, increasing=True)
    gram = powers.T @ (powers * (weights * kernel(nodes))[:, None])
    return factorial(derivative) * np.linalg.inv(gram)[derivative]


@cache
def _integral(kernel: Kernel, order: int, exponent: int, derivative: int, degree: int) -> float:
    nodes, weights = kernel.quadrature()
    return float(weights @ (nodes**order * kernel.equivalent(nodes, derivative, degree) ** exponent))


GAUSSIAN = Kernel("gaussian", 0, 1 / sqrt(2 * pi))
KERNELS = {k.name: k for k in (GAUSSIAN, Kernel("epanechnikov", 1, 3 / 4), Kernel("biweight", 2, 15 / 16))}


def get_kernel(name: str | Kernel) -> Kernel:
    """The kernel with this name."""
    if isinstance(name, Kernel):
        return name
    if not isinstance(name, str) or name.lower() not in KERNELS:
        raise DataError(f"There is no kernel {name!r}. Choose one of {', '.join(KERNELS)}.")
    return KERNELS[name.lower()]


@cache
def bandwidth_constant(kernel: Kernel, derivative: int = 0, degree: int = 1) -> float:
    """C1^(2p+3) in the optimal bandwidth for derivative r from degree p, with p − r odd. By default, R(K)/μ₂²."""
    r, p = derivative, degree
    variance = (2 * r + 1) * factorial(p + 1) ** 2 * kernel.roughness(r, p)
    return variance / (2 * (p + 1 - r) * kernel.moment(p + 1, r, p) ** 2)


@cache
def pilot_constant(kernel: Kernel, order: int = 2, *, positive: bool = False) -> float:
    """C2^(2s+3) in the pilot bandwidth for θ_ss, where ``positive`` is the sign of θ_{s,s+2} and s is ``order``."""
    s = order
    cancelling = factorial(s + 2) / 2 * kernel.roughness(s, s + 1) / kernel.moment(s + 2, s, s + 1)
    return cancelling * ((2 * s + 1) / 2 if positive else 1)


@cache
def variance_constant(kernel: Kernel, degree: int = 1) -> float:
    """C3^(4p+5), in the bandwidth for estimating the noise variance with an odd degree p: 4 R(K∗K − 2K)/μ₂⁴ for 1."""
    edge, total, p = kernel.support, 0.0, degree
    shape = partial(kernel.equivalent, derivative=0, degree=p)
    nodes, weights = _rule(0.0, 1.0)
    for start in (0.0, edge):  # The integrand is even, and smooth on each of these pieces.
        t = start + edge * nodes
        lengths = 2 * edge - t
        u = (t - edge)[:, None] + lengths[:, None] * nodes
        convolved = lengths * ((shape(u) * shape(t[:, None] - u)) @ weights)
        total += 2 * edge * float(weights @ (convolved - 2 * shape(t)) ** 2)
    return total * (factorial(p + 1) / kernel.moment(p + 1, 0, p)) ** 4 / (2 * (p + 1))
