"""Where a simulated regression model puts its predictors."""

import math
from dataclasses import dataclass

import numpy as np

from smoothers.core.compiled import Array


@dataclass(frozen=True)
class Design:
    """Independent predictors on the cube [lower, upper]^d: uniform, or, given ``sd``, normal about its centre."""

    d: int = 1
    lower: float = 0.0
    upper: float = 1.0
    sd: float | None = None

    def draw(self, n: int, generator: np.random.Generator) -> Array:
        """A sample with shape (n, d)."""
        u = generator.random((n, self.d))
        if self.sd is None:
            return self.lower + (self.upper - self.lower) * u
        from scipy.special import ndtri

        return (self.lower + self.upper) / 2 + self.sd * ndtri(0.5 + (u - 0.5) * self._kept(self.sd))

    def pdf(self, points: Array) -> Array:
        """The density at points (k, d) in the cube, renormalised after truncation."""
        if self.sd is None:
            return np.full(len(points), (self.upper - self.lower) ** -self.d, dtype=float)
        z = (points - (self.lower + self.upper) / 2) / self.sd
        return np.prod(np.exp(-z * z / 2) / (np.sqrt(2 * np.pi) * self.sd * self._kept(self.sd)), axis=1)

    def quadrature(self) -> tuple[Array, Array]:
        """Points (k, d) and weights (k,) that integrate a smooth function over the cube."""
        nodes, weights = np.polynomial.legendre.leggauss({1: 200, 2: 80, 3: 28, 4: 14}[self.d])
        half = (self.upper - self.lower) / 2
        return lattice(self.lower + half * (nodes + 1), self.d), lattice(half * weights, self.d).prod(axis=1)

    def _kept(self, sd: float) -> float:
        return math.erf((self.upper - self.lower) / (2 * sd * math.sqrt(2)))


def lattice(axis: Array, d: int) -> Array:
    """Every d-tuple of the values in ``axis``, with shape (len(axis)^d, d)."""
    return np.stack(np.meshgrid(*[axis] * d, indexing="ij"), axis=-1).reshape(-1, d)
