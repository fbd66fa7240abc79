"""What a plug-in rule learnt about the data, in the data's units, ready to draw."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from smoothers.core.compiled import Array
from smoothers.core.errors import DataError
from smoothers.core.kernels import Kernel
from smoothers.core.text import tex
from smoothers.regression.multivariate.amise import amise
from smoothers.regression.multivariate.blocks import Counts
from smoothers.regression.problem import Problem
from smoothers.regression.sample import Sample

_LARGEST_LOG = 650.0  # Of a unit. Absurd ones must not overflow, even when multiplied by a large value.


@dataclass(frozen=True, eq=False)
class Estimates:
    """The blocks, the curvature and the error curve behind a bandwidth.

    Attributes:
        method: The selector that made them.
        blocks: The block count per axis.
        boxes: The blocks' lower and upper corners, with shape (N, 2, d). They tile the data's range.
        cp: Mallows's Cp by block counts, fewest blocks first.
        straight: The predictors, by position, along which the blocks' quartics find no clear curvature.
    """

    method: str
    blocks: Counts
    boxes: Array
    cp: dict[Counts, float]
    _sample: Sample
    _kernel: Kernel
    _noise: float
    _curvature: Array
    straight: tuple[int, ...] = ()

    @property
    def curvature(self) -> Array:
        """C, with shape (d, d): the mean product of the second derivatives along two axes."""
        return curvature_in_units(self._sample, self._curvature)

    @property
    def standard_curvature(self) -> Array:
        """C with every column in standard deviations, so that its entries compare on one colour scale."""
        return self._curvature.copy()

    def describes(self, problem: Problem) -> bool:
        """Whether these estimates were made from this problem's rows and kernel."""
        return problem.sample is self._sample and problem.kernel == self._kernel

    def amise(self, h: ArrayLike) -> Array:
        """The estimated asymptotic mean squared error at bandwidths of shape (…, d), with shape (…)."""
        sample, widths = self._sample, np.asarray(h, dtype=float)
        if widths.shape[-1:] != (sample.d,) or not (np.isfinite(widths) & (widths > 0)).all():
            raise DataError(f"The bandwidths must be positive numbers, {sample.d} along the last axis.")
        error = amise(widths / sample.sd, self._noise, self._curvature, sample.size, self._kernel)
        return error * sample.in_units(1.0, y=2)


def noise_in_units(sample: Sample, noise: float) -> float:
    """B from standard units to the data's."""
    return float(_scaled(noise, 2 * np.log(sample.y_scale.sd) + np.log(sample.sd).sum()))


def curvature_in_units(sample: Sample, curvature: Array) -> Array:
    """C from standard units to the data's."""
    logs = np.log(sample.y_scale.sd) - 2 * np.log(sample.sd)
    return _scaled(curvature, logs[:, None] + logs)


def tex_array(values: Array) -> str:
    """A vector or a matrix for a LaTeX formula."""
    if values.size == 1:
        return tex(values.item())
    if values.ndim == 1:
        return "(" + r",\ ".join(map(tex, values)) + ")"
    return r"\begin{pmatrix}" + r"\\ ".join("&".join(tex(v, 3) for v in row) for row in values) + r"\end{pmatrix}"


def _scaled(value: Array | float, log_unit: Array) -> Array:
    return value * np.exp(np.minimum(log_unit, _LARGEST_LOG))
