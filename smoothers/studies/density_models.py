"""Densities with a known truth."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from smoothers.core.compiled import Array
from smoothers.core.kernels import GAUSSIAN
from smoothers.studies.named import Named


@dataclass(frozen=True, kw_only=True, eq=False)
class DensityModel(Named):
    """A distribution on the line.

    Attributes:
        density: The density, for points within the bounds.
        sampler: From a numpy generator and a size to a sample.
        bounds: The ends of the support, with None for no end.
        window: An interval that holds all but a negligible part of the mass.
    """

    density: Callable[[Array], Array]
    sampler: Callable[[np.random.Generator, int], Array]
    window: tuple[float, float]
    bounds: tuple[float | None, float | None] = (None, None)
    name: str = "custom"
    label: str = "Your model"
    d: ClassVar[int] = 1
    has_noise_level: ClassVar[bool] = False

    def truth(self, points: Array) -> Array:
        """The density at points (k,), and zero outside the bounds."""
        lower, upper = self.bounds
        inside = np.clip(points, -np.inf if lower is None else lower, np.inf if upper is None else upper)
        return np.where(inside == points, self.density(inside), 0.0)

    def draw(self, n: int, generator: np.random.Generator) -> Array:
        """A sample with shape (n,)."""
        return np.asarray(self.sampler(generator, n), dtype=float)


def _draw_mixture(generator: np.random.Generator, n: int) -> Array:
    return np.where(generator.random(n) < 0.6, generator.exponential(size=n), np.abs(generator.normal(3.5, 0.6, n)))


DENSITY_MODELS = (
    DensityModel(
        name="normal",
        label="Standard normal",
        density=GAUSSIAN,
        sampler=lambda generator, n: generator.standard_normal(n),
        window=(-6, 6),
    ),
    DensityModel(
        name="exponential",
        label="Exponential",
        density=lambda x: np.exp(-x),
        sampler=lambda generator, n: generator.exponential(size=n),
        window=(0, 14),
        bounds=(0, None),
    ),
    DensityModel(
        name="half-normal",
        label="Half-normal",
        density=lambda x: 2 * GAUSSIAN(x),
        sampler=lambda generator, n: np.abs(generator.standard_normal(n)),
        window=(0, 6),
        bounds=(0, None),
    ),
    DensityModel(
        name="beta",
        label="Beta(1, 4) and Beta(3, 1), high at both ends",
        density=lambda x: 2 * (1 - x) ** 3 + 1.5 * x**2,
        sampler=lambda generator, n: np.where(
            generator.random(n) < 0.5, generator.beta(1, 4, n), generator.beta(3, 1, n)
        ),
        window=(0, 1),
        bounds=(0, 1),
    ),
    DensityModel(
        name="mixture",
        label="Exponential with a bump",
        density=lambda x: 0.6 * np.exp(-x) + 0.4 * (GAUSSIAN((x - 3.5) / 0.6) + GAUSSIAN((x + 3.5) / 0.6)) / 0.6,
        sampler=_draw_mixture,
        window=(0, 14),
        bounds=(0, None),
    ),
)
