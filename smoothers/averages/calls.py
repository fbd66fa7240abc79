"""The four density-weighted averages, as users call them."""

from typing import Any

import numpy as np

from smoothers.averages.categories import as_terms
from smoothers.averages.estimands import (
    AverageDensity,
    AverageDerivative,
    ConditionalCovariance,
    PartiallyLinear,
    RescaledDerivative,
)
from smoothers.averages.fit import Average
from smoothers.averages.problem import Problem
from smoothers.averages.sample import Sample
from smoothers.core.columns import as_column, as_columns
from smoothers.core.errors import DataError
from smoothers.core.scales import check_independent


def average_density(
    x: Any, bandwidth: Any = "auto", *, weights: Any = None, frequencies: Any = None, clusters: Any = None
) -> Average:
    """Estimate E f(X) = ∫f², where f is the density of x.

    Args:
        x: Shape (n,) or (n, d), with d up to 4.
        bandwidth: A number in the data's units, one per column, a selector, or a selector's name.
        weights: A sampling weight for each row. Their scale changes nothing, and uneven ones widen the interval.
        frequencies: How many equal rows each row stands for.
        clusters: A label per row, where rows with the same label may be correlated. It changes only the standard
            error and the interval.

    >>> round(average_density(np.random.default_rng(0).random(5000)).estimate, 1)
    1.0
    """
    sample = Sample.of(as_columns(x, "x"), weights=weights, frequencies=frequencies, clusters=clusters)
    return Average(Problem(AverageDensity(sample)), bandwidth).computed()


def average_derivative(
    x: Any,
    y: Any,
    bandwidth: Any = "auto",
    *,
    rescaled: bool = False,
    weights: Any = None,
    frequencies: Any = None,
    clusters: Any = None,
) -> Average:
    """Estimate E[f(X) ∇m(X)], the gradient of E[y | x] averaged with the density of x as a weight, with shape (d,).

    The other arguments are those of `average_density`.

    Args:
        rescaled: Divide the weight out, so that the result compares with a regression's slopes. Default False.

    >>> x = np.random.default_rng(0).standard_normal((200, 2))
    >>> average_derivative(x, x @ [2, -1], rescaled=True).estimate.round(6)
    array([ 2., -1.])
    """
    smooth, response = as_columns(x, "x"), as_column(y, "y")
    sample = Sample.of(smooth, [response], weights=weights, frequencies=frequencies, clusters=clusters)
    for name, ties in zip(sample.names, sample.ties, strict=True):
        if ties.distinct == 2:
            raise DataError(
                f"Column '{name}' has only 2 distinct values, so it has no derivative. Make it a linear term."
            )
    return Average(Problem((RescaledDerivative if rescaled else AverageDerivative)(sample)), bandwidth).computed()


def partially_linear(
    y: Any,
    linear: Any,
    smooth: Any,
    bandwidth: Any = "auto",
    *,
    weights: Any = None,
    frequencies: Any = None,
    clusters: Any = None,
) -> Average:
    """Estimate β in y = linear·β + g(smooth) + noise, where g is any smooth function, with shape (k,).

    The other arguments are those of `average_density`.

    Args:
        linear: One column or several. A column of words is a category, which gets a term for each value but its first.
        smooth: Shape (n,) or (n, d), with d up to 4.

    >>> w, z = np.random.default_rng(0).standard_normal((2, 2000))
    >>> partially_linear(3 * (z + w**2) + np.cos(w), linear=z + w**2, smooth=w).estimate.round(1)
    array([3.])
    >>> partially_linear(np.cos(w) + (z > 0), linear={"side": np.where(z > 0, "right", "left")}, smooth=w).names
    ['side: right vs left']
    """
    others = [*as_terms(linear, "z"), as_column(y, "y")]
    sample = Sample.of(as_columns(smooth, "w"), others, weights=weights, frequencies=frequencies, clusters=clusters)
    check_independent(np.vstack([sample.others[:-1], sample.x]), [*sample.other_names[:-1], *sample.names], "columns")
    return Average(Problem(PartiallyLinear(sample)), bandwidth).computed()


def conditional_covariance(
    z: Any,
    y: Any,
    smooth: Any,
    bandwidth: Any = "auto",
    *,
    weights: Any = None,
    frequencies: Any = None,
    clusters: Any = None,
) -> Average:
    """Estimate E[f(W) Cov(z, y | W)]: how z and y move together among rows that are alike in W, with shape (k,).

    f is the density of W, so the unit is that of z times that of y, over that of each smoothed column. The estimate
    is near zero where W explains all that z and y have in common. With y as z, it is a conditional variance. The other
    arguments are those of `average_density`.

    Args:
        z: One column or several, each of which is paired with y. Categories count as in `partially_linear`.
        smooth: W, with shape (n,) or (n, d), and d up to 4.

    >>> generator = np.random.default_rng(0)
    >>> w, shared = generator.random(5000), generator.standard_normal(5000)
    >>> conditional_covariance(shared + 5 * w, 5 * w - shared, smooth=w).estimate.round(1)
    array([-1.])
    """
    others = [*as_terms(z, "z"), as_column(y, "y")]
    sample = Sample.of(as_columns(smooth, "w"), others, weights=weights, frequencies=frequencies, clusters=clusters)
    return Average(Problem(ConditionalCovariance(sample)), bandwidth).computed()
