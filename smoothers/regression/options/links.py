"""The scale on which y is smoothed: its own, the logit for yes/no, or the log for counts."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from smoothers.core.basis import Exponents
from smoothers.core.compiled import Array
from smoothers.core.scales import Scale

_FARTHEST = 200.0  # On a log or logit scale. Beyond it a mean's square could overflow.
_NO_EVENT = 1e-3  # The beta and gamma laws need a shape above zero.


@dataclass(frozen=True)
class Link:
    """Turns the smoother's η into the mean of y, in the data's units. Here η is y in standard units."""

    scale: Scale

    @property
    def limits(self) -> tuple[float, float]:
        """The η that keep the mean within the range of y."""
        scale = self.scale
        return (scale.lower - scale.centre) / scale.sd, (scale.upper - scale.centre) / scale.sd

    def mean(self, eta: Array) -> Array:
        return self.scale.centre + self.scale.sd * eta

    def slope(self, eta: Array) -> Array:
        """The mean's derivative in η."""
        return np.full(len(eta), self.scale.sd)

    def derivative(self, of_eta: Callable[[Exponents], Array], exponents: Exponents) -> Array:
        """A derivative of the mean along x, given a function that returns those of η."""
        return self.scale.sd * of_eta(exponents) if any(exponents) else self.mean(of_eta(exponents))


@dataclass(frozen=True)
class Family(Link):
    """An outcome whose variance follows from its mean. With these links that variance is also `slope`."""

    greatest: ClassVar[float] = np.inf  # Of the mean.

    def eta(self, mean: Array) -> Array:
        """The inverse of `mean`."""
        raise NotImplementedError

    def moved(self, mean: Array, step: Array) -> Array:
        """The mean whose η is ``step`` further on."""
        with np.errstate(divide="ignore"):
            moved = self.mean(self.eta(mean) + step)
        return np.where(step < 0, np.minimum(moved, mean), np.maximum(moved, mean))  # Whatever the rounding.

    def bends(self, eta: Array) -> tuple[Array, Array]:
        """The mean's second and third derivatives in η."""
        raise NotImplementedError

    def slope(self, eta: Array) -> Array:
        return self.variance(self.mean(eta))

    def variance(self, mean: Array) -> Array:
        raise NotImplementedError

    def pull(self, mean: Array) -> Array:
        """What Firth's (1993) correction adds to a row's y, per unit of its leverage."""
        raise NotImplementedError

    def derivative(self, of_eta: Callable[[Exponents], Array], exponents: Exponents) -> Array:
        axes = [axis for axis, order in enumerate(exponents) for _ in range(order)]

        def along(*these: int) -> Array:
            return of_eta(tuple(these.count(axis) for axis in range(len(exponents))))

        eta = along()
        if not axes:
            return self.mean(eta)
        total, (second, third) = self.slope(eta) * along(*axes), self.bends(eta)
        if len(axes) == 2:
            total += second * along(axes[0]) * along(axes[1])
        elif len(axes) == 3:
            a, b, c = axes
            total += second * (along(a, b) * along(c) + along(a, c) * along(b) + along(b, c) * along(a))
            total += third * along(a) * along(b) * along(c)
        return total

    def interval(self, mean: Array, rows: Array, tail: float, extra: float) -> tuple[Array, Array]:
        """Limits for the mean of so many rows, each with this chance beyond it.

        Each allows for an ``extra`` event on its own side: a half gives Jeffreys's, and one Clopper and Pearson's.
        """
        raise NotImplementedError


class Binary(Family):
    """η is the logit of the share of ones."""

    greatest = 1.0

    @property
    def limits(self) -> tuple[float, float]:
        return -_FARTHEST, _FARTHEST

    def mean(self, eta: Array) -> Array:
        return 1 / (1 + np.exp(np.minimum(-eta, _FARTHEST)))

    def eta(self, mean: Array) -> Array:
        return np.log(mean / (1 - mean))

    def variance(self, mean: Array) -> Array:
        return mean * (1 - mean)

    def bends(self, eta: Array) -> tuple[Array, Array]:
        variance = self.slope(eta)
        return variance * (1 - 2 * self.mean(eta)), variance * (1 - 6 * variance)

    def pull(self, mean: Array) -> Array:
        return 0.5 - mean

    def interval(self, mean: Array, rows: Array, tail: float, extra: float) -> tuple[Array, Array]:
        from scipy.special import betaincinv

        yes, no, rest = rows * mean, rows * (1 - mean), max(1 - extra, _NO_EVENT)
        return betaincinv(yes + rest, no + extra, tail), 1 - betaincinv(no + rest, yes + extra, tail)


class Count(Family):
    """η is the log of the mean count."""

    @property
    def limits(self) -> tuple[float, float]:
        return -_FARTHEST, float(np.log(self.scale.upper))

    def mean(self, eta: Array) -> Array:
        return np.exp(np.minimum(eta, _FARTHEST))

    def eta(self, mean: Array) -> Array:
        return np.log(mean)

    def variance(self, mean: Array) -> Array:
        return mean

    def bends(self, eta: Array) -> tuple[Array, Array]:
        return self.mean(eta), self.mean(eta)

    def pull(self, mean: Array) -> Array:
        return np.full(len(mean), 0.5)

    def interval(self, mean: Array, rows: Array, tail: float, extra: float) -> tuple[Array, Array]:
        from scipy.special import gammainccinv, gammaincinv

        events, rest = rows * mean, max(1 - extra, _NO_EVENT)
        return gammaincinv(events + rest, tail) / rows, gammainccinv(events + extra, tail) / rows


LINKS: dict[str, type[Link]] = {"continuous": Link, "binary": Binary, "count": Count}
