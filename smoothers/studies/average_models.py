"""Models for the density-weighted averages, with a known true value."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from smoothers.core.compiled import Array
from smoothers.studies.named import Named

Estimand = Literal["average-density", "average-derivative", "partially-linear"]


@dataclass(frozen=True, kw_only=True, eq=False)
class AverageModel(Named):
    """A sample's recipe, what to estimate from it, and the true answer.

    Attributes:
        sampler: From a numpy generator, a size and a multiplier of the noise sd, to named columns.
        smooth: The columns that are smoothed over. ``linear`` names the linear terms, and the response is "y".
        value: The truth: a number, or one per smoothed or linear column. An average derivative's is the raw one.
        rescaled: The rescaled average derivative, where it is known.
    """

    estimand: Estimand
    sampler: Callable[[np.random.Generator, int, float], dict[str, Array]]
    value: float | tuple[float, ...]
    smooth: tuple[str, ...]
    linear: tuple[str, ...] = ()
    rescaled: tuple[float, ...] | None = None
    name: str = "custom"
    label: str = "Your model"

    @property
    def d(self) -> int:
        """The number of smoothed columns."""
        return len(self.smooth)

    @property
    def has_noise_level(self) -> bool:
        """Whether there is a response, whose noise a multiplier can scale."""
        return self.estimand != "average-density"

    def draw(self, n: int, generator: np.random.Generator, noise: float = 1.0) -> dict[str, Array]:
        """The columns, each with shape (n,)."""
        return self.sampler(generator, n, noise)


def _single_index(generator: np.random.Generator, n: int, noise: float) -> dict[str, Array]:
    x1, x2, error = generator.standard_normal((3, n))
    index = x1 + x2 / 2
    return {"x1": x1, "x2": x2, "y": index + np.sin(index) + noise * error / 2}


def _partially_linear(generator: np.random.Generator, n: int, noise: float) -> dict[str, Array]:
    w, own, error = generator.standard_normal((3, n))
    z = np.cos(1.5 * w) + own
    return {"w": w, "z": z, "y": 2 * z + 2 * np.cos(1.5 * w) + w / 2 + noise * error}


# Weighted by the density, x is normal with variance ½, so the index has variance 5/8, and E cos = exp(−5/16).
_MEAN_SLOPE = 1 + float(np.exp(-5 / 16))

AVERAGE_MODELS = (
    AverageModel(
        name="average-density",
        label="Standard normal",
        estimand="average-density",
        sampler=lambda generator, n, noise: {"x": generator.standard_normal(n)},
        value=1 / (2 * float(np.sqrt(np.pi))),
        smooth=("x",),
    ),
    AverageModel(
        name="single-index",
        label="t + sin t, with t = x₁ + x₂/2",
        estimand="average-derivative",
        sampler=_single_index,
        value=(_MEAN_SLOPE / (4 * np.pi), _MEAN_SLOPE / (8 * np.pi)),
        rescaled=(_MEAN_SLOPE, _MEAN_SLOPE / 2),
        smooth=("x1", "x2"),
    ),
    AverageModel(
        name="partially-linear",
        label="2z plus a curve in w",
        estimand="partially-linear",
        sampler=_partially_linear,
        value=(2.0,),
        smooth=("w",),
        linear=("z",),
    ),
)
