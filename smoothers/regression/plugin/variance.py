"""The variance of the noise about a curve: the paper's section 4."""

from typing import Any

from smoothers.core.errors import DataError
from smoothers.core.kernels import get_kernel
from smoothers.core.points import as_bandwidths
from smoothers.regression.plugin.blocks import Blocks
from smoothers.regression.plugin.recipe import Recipe
from smoothers.regression.plugin.selectors import DirectPlugIn
from smoothers.regression.problem import Problem
from smoothers.regression.sample import Sample


def noise_variance(
    x: Any,
    y: Any,
    bandwidth: Any = None,
    *,
    degree: int = 1,
    kernel: str = "gaussian",
    widen: bool = True,
    weights: Any = None,
    frequencies: Any = None,
) -> float:
    """The variance of y about its curve on one predictor (Ruppert, Sheather and Wand 1995, section 4).

    It is RSS/(n − 2 tr S + tr SSᵀ) for the local polynomial smoother S, which is unbiased wherever the curve is a
    polynomial of that degree. The other arguments are those of `fit_regression`.

    Args:
        bandwidth: In the data's units. By default, the plug-in estimate of the best one for this purpose, which is
            not the best for the curve. An even degree takes the next one's.
        degree: 0 to 3.

    >>> import numpy as np
    >>> x = np.linspace(0, 1, 5000)
    >>> round(noise_variance(x, np.sin(9 * x) + np.random.default_rng(0).normal(0, 2, 5000), degree=3))
    4
    """
    if isinstance(degree, bool) or degree not in (0, 1, 2, 3):
        raise DataError(f"The degree must be 0, 1, 2 or 3, not {degree!r}.")
    sample = Sample.of(x, y, weights=weights, frequencies=frequencies)
    if sample.d > 1:
        raise DataError(f"noise_variance works with one predictor, and there are {sample.d}. Pass just one.")
    recipe = Recipe(Problem(sample, get_kernel(kernel), int(degree), bool(widen)), "noise_variance")
    if bandwidth is None:
        pilot = recipe.blocked_pilot(Blocks())
        g = recipe.pilot_bandwidth(pilot, recipe.pilot_noise(pilot))
        theta = recipe.curvature(g, DirectPlugIn.boundary_trim).theta
        width = recipe.noise_bandwidth(pilot.variance, theta, recipe.degree)
    else:
        width = float(as_bandwidths(bandwidth, 1, sample.columns)[0]) / sample.scales[0].sd
    noise = recipe.noise_at(width, int(degree), otherwise=0.0, exact=True)
    if not noise.has_residuals:
        raise DataError("The fit passes through every row, which leaves no noise to measure. Widen the bandwidth.")
    return sample.in_units(noise.variance, y=2)
