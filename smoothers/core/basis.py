"""Polynomial bases: full ones, and partial ones that leave most cross terms out."""

from collections.abc import Iterable
from functools import cache
from itertools import product
from math import factorial, prod
from typing import Any

import numpy as np

Exponents = tuple[int, ...]


class Basis:
    """Monomials, lowest degree first, with the index tables that compiled loops need.

    Attributes:
        terms: One tuple of exponents per monomial. The first is the constant.
        recipe: Row a is (parent, axis): term a is term ``parent`` times the coordinate ``axis``.
        pairs: One (a, b) for each distinct product of two terms. Pair a is (0, a) for every term a.
        gram: The row of ``pairs`` that holds the product of terms a and b.
    """

    def __init__(self, terms: Iterable[Exponents]) -> None:
        self.terms = tuple(sorted(terms, key=lambda term: (sum(term), [-e for e in term])))
        size = len(self.terms)
        self.recipe = np.zeros((size, 2), dtype=np.int64)
        for a, term in enumerate(self.terms[1:], start=1):
            axis = next(j for j, exponent in enumerate(term) if exponent)
            self.recipe[a] = self.terms.index(tuple(e - (j == axis) for j, e in enumerate(term))), axis
        rows: dict[Exponents, int] = {}
        pairs: list[Any] = []
        self.gram = np.zeros((size, size), dtype=np.int64)
        for a, b in product(range(size), repeat=2):
            key = tuple(map(sum, zip(self.terms[a], self.terms[b], strict=True)))
            if key not in rows:
                rows[key] = len(pairs)
                pairs.append((a, b))
            self.gram[a, b] = rows[key]
        self.pairs = np.array(pairs, dtype=np.int64)

    def __len__(self) -> int:
        return len(self.terms)

    @property
    def degree(self) -> int:
        """The highest total degree."""
        return sum(self.terms[-1])

    def locate(self, derivative: Exponents) -> tuple[int, int]:
        """The term whose coefficient gives this derivative, and the factorial to multiply it by."""
        return self.terms.index(derivative), prod(map(factorial, derivative))


@cache
def full_basis(d: int, degree: int) -> Basis:
    """Every monomial in d variables up to a total degree."""
    return Basis(term for term in product(range(degree + 1), repeat=d) if sum(term) <= degree)


@cache
def partial_basis(*highest: Exponents) -> Basis:
    """The given monomials and all their divisors."""
    return Basis({term for top in highest for term in product(*(range(exponent + 1) for exponent in top))})


def along(d: int, axis: int, order: int) -> Exponents:
    """The exponents of a pure derivative."""
    return tuple(order * (j == axis) for j in range(d))
