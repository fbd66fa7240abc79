"""Regression models with a known truth: the papers', and the class for making one's own."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np
from numpy import cos, pi, sin

from smoothers.core.compiled import Array
from smoothers.studies.designs import Design
from smoothers.studies.named import Named


@dataclass(frozen=True, kw_only=True, eq=False)
class RegressionModel(Named):
    """y = function(x) + normal noise.

    Attributes:
        function: From one array per predictor to the true mean, such as ``lambda x1, x2: x1 * x2``.
        variance: The noise variance: a number, or a function like ``function``.
        design: Where the predictors fall; by default, one, uniform on [0, 1].
    """

    function: Callable[..., Array]
    variance: float | Callable[..., Array]
    design: Design = field(default_factory=Design)
    name: str = "custom"
    label: str = "Your model"
    has_noise_level: ClassVar[bool] = True

    @property
    def d(self) -> int:
        """The number of predictors."""
        return self.design.d

    def truth(self, points: Array) -> Array:
        """The true mean at points (k, d)."""
        return np.broadcast_to(self.function(*points.T), len(points)).astype(float)

    def noise(self, points: Array) -> Array:
        """The noise variance at points (k, d)."""
        variance = self.variance(*points.T) if callable(self.variance) else self.variance
        return np.broadcast_to(variance, len(points)).astype(float)

    def curvatures(self, points: Array) -> Array:
        """∂²m/∂xᵢ² at points (k, d), with shape (k, d), by five-point differences."""
        step = 1e-3 * (self.design.upper - self.design.lower)
        stencil = {-2: -1, -1: 16, 0: -30, 1: 16, 2: -1}
        columns = [sum(w * self.truth(points + k * step * e) for k, w in stencil.items()) for e in np.eye(self.d)]
        return np.column_stack(columns) / (12 * step**2)

    def draw(self, n: int, generator: np.random.Generator, noise: float = 1.0) -> tuple[Array, Array]:
        """x (n, d) and y (n,). ``noise`` multiplies the model's own noise sd."""
        x = self.design.draw(n, generator)
        return x, self.truth(x) + noise * np.sqrt(self.noise(x)) * generator.standard_normal(n)


def _curve(name: str, label: str, function: Callable[..., Array]) -> RegressionModel:
    """Ruppert, Sheather and Wand (1995): the noise sd is a quarter of the curve's range."""
    variance = float(np.ptp(function(np.linspace(0, 1, 10_001))) / 4) ** 2
    return RegressionModel(name=name, label=label, function=function, variance=variance)


def _surface(name: str, label: str, d: int, function: Callable[..., Array]) -> RegressionModel:
    """Yang and Tschernig (1999)."""
    return RegressionModel(name=name, label=label, function=function, variance=0.25, design=Design(d))


_WIDE_NORMAL = Design(2, -0.5, 0.5, sd=0.35)

REGRESSION_MODELS = (
    _curve("rsw-1", "A quartic", lambda x: 1 - 48 * x + 218 * x**2 - 315 * x**3 + 145 * x**4),
    _curve("rsw-2", "sin 5πx", lambda x: sin(5 * pi * x)),
    _curve("rsw-3", "sin 10πx", lambda x: sin(10 * pi * x)),
    _surface("yt-1", "x₁² + x₂⁴", 2, lambda a, b: a**2 + b**4),
    _surface("yt-2", "sin π(x₁ + x₂)", 2, lambda a, b: sin(pi * (a + b))),
    _surface("yt-3", "sin πx₁ sin 2πx₂", 2, lambda a, b: sin(pi * a) * sin(2 * pi * b)),
    _surface("yt-4", "(sin πx₁ + sin 4πx₂)/2", 2, lambda a, b: (sin(pi * a) + sin(4 * pi * b)) / 2),
    _surface("yt-5", "((x₁ − ½)² + x₂²) sin 2πx₃", 3, lambda a, b, c: ((a - 0.5) ** 2 + b**2) * sin(2 * pi * c)),
    _surface("yt-6", "sin π(x₁ + x₂/2 + 2x₃ + x₄/2)", 4, lambda a, b, c, d: sin(pi * (a + b / 2 + 2 * c + d / 2))),
    # Nishida and Kanazawa: Simulations 1 and 2, and Figure 5.
    RegressionModel(
        name="vs-1",
        label="A dome with noisy edges",
        function=lambda a, b: 1 - a**2 - b**2,
        variance=lambda a, b: 0.25 + (a**2 + b**2) / 2,
        design=Design(2, -0.5, 0.5, sd=0.25),
    ),
    RegressionModel(
        name="vs-2",
        label="cos 3x₁ + cos 3x₂",
        function=lambda a, b: cos(3 * a) + cos(3 * b),
        variance=lambda a, b: _WIDE_NORMAL.pdf(np.column_stack([a, b])) / (9 * cos(3 * a) + 9 * cos(3 * b)),
        design=_WIDE_NORMAL,
    ),
    RegressionModel(
        name="vs-spike",
        label="x₁⁴ + x₂⁴, flat at the origin",
        function=lambda a, b: a**4 + b**4,
        variance=lambda a, b: 0.2 + (a**2 + b**2) / 10,
        design=Design(2, -1.0, 1.0, sd=1.0),
    ),
)
