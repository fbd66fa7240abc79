"""Local scoring (Hastie and Tibshirani 1990): a yes/no or a count, fitted by smoothing a working response in turns.

Once it settles, the fit is an ordinary weighted smooth of that response, so every kernel, degree and band applies.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from smoothers.core.cloud import Cloud
from smoothers.core.compiled import Array
from smoothers.core.engine import LocalFit
from smoothers.regression.options.links import Family

_FIRTH = 0.25  # Of Firth's correction: enough to keep η finite where all y agree, too little to bend a sparse tail.
_LONGEST_STEP = 1.5  # In η. Newton's step overshoots from a mean that is far too low.
_SETTLED = 2e-3  # In η. The error left after such a step is far smaller.
_FULL_STEPS, _MOST_STEPS = 8, 30  # A smoother with negative weights can swing for ever, so later steps are halved.
_RAREST = 0.1  # Events in the whole sample. A variance below that is raised to it, so that no weight vanishes.


@dataclass(frozen=True)
class Scoring:
    """For a sample of ``size`` rows. Its clouds hold y in standard units."""

    family: Family
    size: float

    def working(self, y: Array, eta: Array, leverage: Array) -> tuple[Array, Array]:
        """The working response about ``eta`` and its precision. ``leverage`` is that of a row of precision 1."""
        family = self.family
        mean = family.mean(eta)
        precision = self.precision(mean)
        pull = _FIRTH * np.minimum(leverage * precision, 1) * family.pull(mean)
        return eta + (family.scale.centre + family.scale.sd * y - mean + pull) / precision, precision

    def precision(self, mean: Array) -> Array:
        return np.maximum(self.family.variance(mean), _RAREST / self.size)

    def linearised(self, cloud: Cloud, eta: Array, leverage: Array) -> Cloud:
        """The nodes with their working response and weights."""
        z, precision = self.working(cloud.y, eta, leverage if cloud.single is None else leverage * cloud.single)
        return replace(cloud, y=z, weight=cloud.weight * precision)

    def settle(self, cloud: Cloud, smooth: Callable[[Cloud, bool], LocalFit]) -> Cloud:
        """The working nodes whose smooth reproduces their η. ``smooth`` fits at the nodes: a constant if told."""
        scale = self.family.scale
        level = smooth(cloud, True)
        mean = np.clip(scale.centre + scale.sd * level.estimate, scale.lower, scale.upper)
        share = np.clip(level.leverage / 2, 1e-9, 0.5)  # Half a row of the overall mean keeps the start off 0 and 1.
        eta, leverage = self.family.eta(mean + share * (scale.centre - mean)), np.zeros(len(cloud))
        for turn in range(_MOST_STEPS):
            fit = smooth(self.linearised(cloud, eta, leverage), False)
            step, leverage = np.clip(fit.estimate - eta, -_LONGEST_STEP, _LONGEST_STEP), fit.leverage
            eta = eta + (step if turn < _FULL_STEPS else step / 2)
            if turn and np.abs(step).max() < _SETTLED:
                break
        return self.linearised(cloud, eta, leverage)
