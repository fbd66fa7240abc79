"""What a selector for an average is given. Pair sums are made once, and shared by every choice of m."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from smoothers.averages.estimands import Estimand
from smoothers.averages.moments import Moments
from smoothers.averages.pairs import Terms
from smoothers.core.compiled import Array
from smoothers.core.lazy import cached_property

STEPS_PER_DOUBLING = 8
_NORMAL_REFERENCE = 1.516  # 8^(1/5): the best k for the average density of a normal sample.
_WIDEST = 20.0  # In standard deviations. Every pair then has the same weight.


def lattice(lower: float, upper: float) -> Array:
    """The bandwidths of a fixed logarithmic lattice that just cover an interval."""
    first, last = (STEPS_PER_DOUBLING * math.log2(end) for end in (lower, upper))
    return np.array([2 ** (step / STEPS_PER_DOUBLING) for step in range(math.floor(first), math.ceil(last) + 1)])


@dataclass(eq=False)
class Profile:
    """The moments of one pair kernel, at each bandwidth that has been asked for."""

    estimand: Estimand
    terms: Terms
    denominator: "Profile | None" = None
    _seen: dict[float, Moments] = field(default_factory=dict)

    def __call__(self, h: float) -> Moments:
        if h not in self._seen:
            self._seen[h] = self.estimand.moments(self.terms, h)
        return self._seen[h]


class Problem:
    """Bandwidths here are one number, in standard units.

    Attributes:
        estimand: On every row.
        part: The same on the rows that a bandwidth is chosen from.
        nearness: The profile of the kernel alone on those rows.
    """

    def __init__(self, estimand: Estimand) -> None:
        self.estimand, self.sample = estimand, estimand.sample
        self.part = estimand.on(self.sample.for_selection)
        self.nearness = Profile(self.part, Terms(np.empty((1, 0, len(self.part.sample)))))
        self._profiles: dict[float, Profile] = {}

    @cached_property
    def limits(self) -> tuple[float, float]:
        """The narrowest bandwidth at which distinct values still meet, and the widest worth having."""
        return max(ties.gap for ties in self.sample.ties) / 2, min(float(np.ptp(self.sample.x, axis=1).max()), _WIDEST)

    def of_order(self, order: int) -> "Problem":
        """The same problem with a kernel of this order."""
        return self if order <= self.estimand.order else self._fourth_order

    @cached_property
    def _fourth_order(self) -> "Problem":
        return Problem(replace(self.estimand, least_order=4))

    def pilot(self, given: float | None) -> float:
        """h₀; by default, the best bandwidth for the average density of a normal sample."""
        return given or max(_NORMAL_REFERENCE * self.part.sample.size**-self.part.rate, self.limits[0])

    def profile(self, pilot: float) -> Profile:
        profile = self._profiles.get(pilot)
        if profile is None:
            below = self.part.denominator(pilot)
            profile = Profile(self.part, self.part.kernel(pilot), None if below is None else Profile(self.part, below))
            self._profiles = {**dict(list(self._profiles.items())[-2:]), pilot: profile}
        return profile

    def in_units(self, h: float) -> float | Array:
        widths = h * self.sample.scale
        return float(widths[0]) if self.sample.d == 1 else widths
