"""Second derivatives for local bandwidths, in standard units."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from smoothers.core.basis import along, full_basis
from smoothers.core.cloud import Cloud
from smoothers.core.compiled import Array, Indices
from smoothers.core.errors import DataError
from smoothers.core.lazy import cached_property
from smoothers.regression.multivariate.plugin import MultivariatePlugIn
from smoothers.regression.multivariate.recipe import partial_cubic
from smoothers.regression.multivariate.subsets import pilot_cloud
from smoothers.regression.problem import Problem

PILOTS = ("quartic", "quadratic", "local cubic")
_ROWS_AT_ONCE = 8192  # So that the terms of a large sample stay in the cache.
_SINGULAR = 1e-9  # A term is dropped when the lower ones leave less than this share of it.
_EXACT = 1e-13  # A smaller share of y's sum of squares is rounding.
_AIC_PRICE = 2.0  # Of a term, in n log RSS.


@dataclass(frozen=True, eq=False)
class Pilot:
    """``curvatures`` maps points (k, d) to ∂²m/∂xᵢ² (k, d), and ``words`` says how."""

    curvatures: Callable[[Array], Array]
    words: str


@dataclass(frozen=True, eq=False)
class _Polynomial:
    exponents: Indices
    coefficients: Array

    def __call__(self, points: Array) -> Array:
        """A quartic's second derivatives are quadratic forms in (1, x)."""
        extended = np.column_stack([np.ones(len(points)), points])
        return np.einsum("aki,ki->ka", extended @ self._forms, extended)

    @cached_property
    def _forms(self) -> Array:
        d = self.exponents.shape[1]
        forms = np.zeros((d, d + 1, d + 1))
        for term, coefficient in zip(self.exponents.tolist(), self.coefficients, strict=True):
            for axis in (axis for axis in range(d) if term[axis] >= 2):
                left = [j + 1 for j in range(d) for _ in range(term[j] - 2 * (j == axis))]
                first, second, *_ = *left, 0, 0
                forms[axis, first, second] += coefficient * term[axis] * (term[axis] - 1)
        return forms


@dataclass(frozen=True, eq=False)
class _LocalCubics:
    problem: Problem
    cloud: Cloud
    widths: Array

    def __call__(self, points: Array) -> Array:
        d, values = points.shape[1], np.empty(points.shape)
        for axis, g in enumerate(self.widths.tolist()):
            fit = self.problem.smooth(self.cloud, points, g, partial_cubic(d, axis))
            values[:, axis] = fit.derivative(along(d, axis, 2))
        return values


def fit_pilot(problem: Problem, name: str) -> Pilot:
    return _local_cubic(problem) if name == "local cubic" else _polynomial(problem, 2 if name == "quadratic" else 4)


def _polynomial(problem: Problem, degree: int) -> Pilot:
    """By least squares over all the rows. A quartic then loses terms one at a time, while AIC improves."""
    sample, basis = problem.sample, full_basis(problem.sample.d, degree)
    gram = np.zeros((len(basis) + 1, len(basis) + 1))
    for start in range(0, sample.n, _ROWS_AT_ONCE):
        x = sample.x[:, start : start + _ROWS_AT_ONCE]
        columns = np.ones((len(basis) + 1, x.shape[1]))
        for term, (parent, axis) in enumerate(basis.recipe[1:], start=1):
            np.multiply(columns[parent], x[axis], out=columns[term])
        columns[-1] = sample.y[start : start + _ROWS_AT_ONCE]
        if sample.rows.weight is not None:
            columns *= np.sqrt(sample.rows.weight[start : start + _ROWS_AT_ONCE])
        gram += columns @ columns.T
    sizes = np.sqrt(np.maximum(np.diag(gram), 1e-300))
    gram /= np.outer(sizes, sizes)
    kept = _identifiable(gram[:-1, :-1], most=max(int(sample.size // 2), sample.d + 1))
    while True:
        inverse = np.linalg.inv(gram[np.ix_(kept, kept)])
        solution = inverse @ gram[kept, -1]
        rss = max(gram[-1, -1] - solution @ gram[kept, -1], _EXACT)
        costs = (solution**2 / np.diag(inverse))[1:]
        if degree == 2 or not len(costs) or sample.size * np.log1p(costs.min() / rss) >= _AIC_PRICE:
            break
        del kept[1 + int(costs.argmin())]
    exponents, coefficients = np.array(basis.terms)[kept], solution * sizes[-1] / sizes[kept]
    curvatures = _Polynomial(exponents, coefficients)
    pruned = f"a least-squares quartic, which AIC prunes to {len(kept)} of its {len(basis)} terms"
    return Pilot(curvatures, pruned if degree == 4 else "a least-squares quadratic")


def _identifiable(gram: Array, most: int) -> list[int]:
    """The terms, lowest first, that the lower ones do not already account for."""
    kept, rest = list[int](), gram.copy()
    for term in range(len(gram)):
        if rest[term, term] > _SINGULAR and len(kept) < most:
            kept.append(term)
            rest -= np.outer(rest[term], rest[term]) / rest[term, term]
    return kept


def _local_cubic(problem: Problem) -> Pilot:
    """Yang and Tschernig's partial local cubics, at their plug-in's pilot bandwidths."""
    try:
        widths = np.diag(MultivariatePlugIn().select(problem).steps["g"])
    except DataError as error:
        raise DataError("There are too few rows for the local cubic pilot. Use the quadratic one.") from error
    return Pilot(_LocalCubics(problem, pilot_cloud(problem, float(widths.min())), widths), "local cubic fits")
