"""The arithmetic of the plug-in, and of the bootstrap that starts from it. Bandwidths are in standard units."""

import math
from dataclasses import dataclass

import numpy as np

from smoothers.averages.problem import Problem, Profile, lattice
from smoothers.core.compiled import Array

SCAN = (0.3, 3.0)  # The range of k. Further left, rows have no neighbours, and a false minimum can appear.
RATIO_SCAN = (0.3, 10.0)  # A ratio's error levels off instead of falling to zero, so it is safe to look further.
PILOT_RATIO = 1.1  # τ: close to 1, so that the bias between the two pilots is still its leading term.
LEAST_DENOMINATOR = 1e-9  # As a share of its value at the pilot. A kernel of order 4 can take it below zero.
_NO_BIAS = 1e-14  # A smaller Ŝ is rounding error.


@dataclass(frozen=True, eq=False)
class BootstrapError:
    """MSE* for resamples of m rows, against the estimate at ``pilot``. Components are added up.

    With ``of_ratio``, each component is first divided by how far its denominator has shrunk since the pilot.
    """

    profile: Profile
    m: int
    pilot: float
    of_ratio: bool = False

    @classmethod
    def of(cls, problem: Problem, m: int, h0: float | None) -> "BootstrapError":
        h0 = problem.pilot(h0)
        return cls(problem.profile(h0), m, plug_in(problem, h0, PILOT_RATIO)[0])

    @property
    def ends(self) -> list[float]:
        return [k * self.m**-self.profile.estimand.rate for k in (RATIO_SCAN if self.of_ratio else SCAN)]

    @property
    def grid(self) -> Array:
        return lattice(*self.ends)

    def parts(self, h: float) -> tuple[float, float]:
        """The squared bias and the variance."""
        found, target, size = self.profile(h), self.profile(self.pilot).mean, np.ones(1)
        if self.of_ratio and (below := self.profile.denominator) is not None:
            size, target = (
                np.maximum(below(h).mean, LEAST_DENOMINATOR),
                target / np.maximum(below(self.pilot).mean, LEAST_DENOMINATOR),
            )
        bias, variance = found.mean / size - target, found.resampled_variance(self.m) / size**2
        return float(np.sum(bias**2)), float(np.sum(variance))

    def first_minimum(self) -> tuple[float, str]:
        """And "smallest" or "largest" if it is an end of the scan. Far right, g and its error both fall to zero."""
        grid, errors = self.grid.tolist(), list[float]()
        for at, h in enumerate(grid):
            errors.append(sum(self.parts(h)))
            if at >= 2 and errors[-3] > errors[-2] <= errors[-1]:
                left, middle, right = errors[-3:]
                return grid[at - 1] * (h / grid[at - 1]) ** ((left - right) / (left - 2 * middle + right) / 2), ""
        edge = "smallest" if errors[1] > errors[0] else "largest"
        return self.ends[edge == "largest"], edge


@dataclass(frozen=True, eq=False)
class Resampled:
    """The bootstrap's `Bandwidth.findings`: its ``criterion``, and the ``edge`` that `first_minimum` gave."""

    criterion: BootstrapError
    edge: str


def plug_in(problem: Problem, h0: float, ratio: float) -> tuple[float, float, float]:
    """h, Q̂ and |Ŝ|."""
    profile, part = problem.profile(h0), problem.part
    alpha, gamma = part.order, part.gamma
    q = h0**gamma * float(profile(h0).square.sum())
    s = float(np.linalg.norm(profile(ratio * h0).mean - profile(h0).mean)) / abs((ratio * h0) ** alpha - h0**alpha)
    h = (gamma * q / (alpha * s**2)) ** (part.rate / 2) * part.sample.size**-part.rate if s > _NO_BIAS else math.inf
    return max(min(h, problem.limits[1]), problem.limits[0]), q, s
