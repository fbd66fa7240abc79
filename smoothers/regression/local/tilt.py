"""Constant exponents, and a factor for each axis, that minimise the asymptotic error: Remark 7 and equation (29)."""

import math
from dataclasses import dataclass

import numpy as np

from smoothers.core.compiled import Array
from smoothers.regression.local.rules import FLAT

# Along a flat direction the error falls for ever as its bandwidth grows, so the search needs limits.
_MOST_ETA = 1.0  # Each η stays within this of 1/p,
_MOST_FACTOR = 10.0  # and each axis's factor within this ratio of their geometric mean.
_SETTLED = 1e-14  # In log T.


@dataclass(frozen=True, eq=False)
class Tilt:
    """sᵢ = factorᵢ r^ηᵢ, with constants of shape (p,). The η add up to 1 and the factors multiply to 1, so ∏s = r."""

    eta: Array
    factors: Array

    @classmethod
    def even(cls, p: int) -> "Tilt":
        """η = 1/p, the easy choice of Remark 7."""
        return cls(np.full(p, 1 / p), np.ones(p))

    def shape(self, r: Array) -> Array:
        """sᵢ, with shape (k, p)."""
        return self.factors * r[:, None] ** self.eta


def best_tilt(weights: Array, r: Array, a: Array, *, eta: bool, factors: bool) -> Tilt:
    """The constants with the least T, and so the least asymptotic error. ``eta`` and ``factors`` say which are free.

    log T is convex in the η and the logs of the factors, so the minimum that a descent finds is the only one.
    """
    from scipy.optimize import minimize

    p, sizes, log_r = a.shape[1], np.maximum(np.abs(a), FLAT), np.log(r)[:, None]
    limits = np.repeat([_MOST_ETA * eta, math.log(_MOST_FACTOR) * factors], p)
    if p == 1 or not limits.any():
        return Tilt.even(p)

    def tilt(moves: Array) -> Tilt:
        return Tilt(1 / p + moves[:p], np.exp(moves[p:]))

    def log_integral(moves: Array) -> tuple[float, Array]:
        """With its gradient."""
        parts = sizes * tilt(moves).shape(r) ** 2
        bias = parts.sum(axis=1)
        integral = float(weights @ bias**2)
        return math.log(integral), 4 * (weights * bias) @ np.hstack([parts * log_r, parts]) / integral

    sums = np.kron(np.eye(2), np.ones(p))[[eta, factors]]
    found = minimize(
        log_integral,
        np.zeros(2 * p),
        jac=True,
        method="SLSQP",
        bounds=np.column_stack([-limits, limits]),
        constraints={"type": "eq", "fun": lambda moves: sums @ moves, "jac": lambda _: sums},
        tol=_SETTLED,
    )
    return tilt(found.x)
