"""The compiled loop that can make any local polynomial fit. `smoothers.core.engine` is its front."""

import math

import numpy as np

from smoothers.core.compiled import Array, Indices, compiled, decay, first_at_least, inlined

_CHUNK = 512  # Nodes per pass, so that the work arrays stay in the first-level cache.
_STRIDE = 16  # Doubles in two of the widest vectors.
SINGULAR = 1e-10  # A term is dropped when the lower ones leave less than this share of it.
FAR = 16.0  # With no node within this squared distance, Gaussian weights are taken relative to the nearest.
UNDERFLOW = 1e-200  # A smaller pivot has lost its digits to subnormal weights.
_PAST_THE_ROW = 1.5  # An empty compact window stretches to this multiple of the distance to the nearest row.
_REMOTE = 1e8  # A squared distance beyond which the differences between rows' own would lose their digits.
U = np.uint64  # An unsigned index needs no wrap-around check, which would stop vectorisation.

_SINGLES = 5  # Outputs with one number per point. Two more have one per point and term.


class Sums:
    """What the loops work out, with an entry per point along the last axis, in u = (x − point)/h.

    They share one ``table``, since each array that crosses into a compiled loop costs a small fit a few percent.
    """

    def __init__(self, points: int, terms: int) -> None:
        self.table, self._terms = np.zeros((_SINGLES + 2 * terms, points)), terms

    @property
    def mass(self) -> Array:
        """The kernel's weights added up, with its peak as 1."""
        return self.table[0]

    @property
    def leverage(self) -> Array:
        """The part that a unit of weight at the point has in the fitted value there."""
        return self.table[1]

    @property
    def variance(self) -> Array:
        return self.table[2]

    @property
    def dropped(self) -> Array:
        """How many terms the rows in reach could not identify."""
        return self.table[3]

    @property
    def stretch(self) -> Array:
        """The factor by which h had to grow to reach a row; 0 until the point is fitted."""
        return self.table[4]

    @property
    def coefficients(self) -> Array:
        """A row per term."""
        return self.table[_SINGLES : _SINGLES + self._terms]

    @property
    def row_polynomial(self) -> Array:
        """A row per term. Times the kernel, it gives each row's weight in the estimate."""
        return self.table[_SINGLES + self._terms :]


@inlined
def outputs(table: Array) -> tuple[Array, Array, Array, Array, Array, Array, Array]:
    """In a compiled loop: the parts of `Sums`, in the order above."""
    middle = (len(table) + _SINGLES) // 2
    return table[0], table[1], table[2], table[3], table[4], table[_SINGLES:middle], table[middle:]


@inlined
def whole_vectors(low: int, high: int, count: int) -> tuple[int, int]:
    """The start and the length of a window that covers these nodes. A scalar remainder costs more than padding."""
    length = min((high - low + _STRIDE - 1) // _STRIDE * _STRIDE, count)
    return min(low, count - length), length


@compiled
def _nearest(x: Array, points: Array, h: Array, t: int, absent: int, power: int) -> float:
    """The squared distance, in bandwidths, at which the kernel around point t first meets a row."""
    best = np.inf
    for i in range(x.shape[1]):
        if i != absent:
            distance = 0.0
            for j in range(x.shape[0]):
                square = ((x[j, i] - points[t, j]) / h[t, j]) ** 2
                distance = max(distance, square) if power else distance + square
            best = min(best, distance)
    return best


@inlined
def _invert(moments: Array, gram: Indices, root: Array) -> int:
    """Fill ``root`` so that rootᵀ root inverts the Gram matrix, less the terms it cannot identify; count those."""
    size, dropped = len(gram), 0
    for a in range(size):
        for b in range(a + 1):
            value = moments[gram[a, b]]
            for k in range(b):
                value -= root[a, k] * root[b, k]
            if b < a:
                root[a, b] = value * root[b, b]
            elif value > SINGULAR * moments[gram[a, a]] and value > UNDERFLOW:
                root[a, a] = 1 / math.sqrt(value)
            else:
                root[a, a] = 0.0
                dropped += 1
    for a in range(size):
        for b in range(a):
            value = 0.0
            for k in range(b, a):
                value -= root[a, k] * root[k, b]
            root[a, b] = value * root[a, a]
    return dropped


@compiled
def local_sums(
    nodes: tuple[Array, Array, Array, Array],
    targets: tuple[Array, Array, Indices, Array],
    plan: tuple[Indices, Indices, Indices],
    power: int,
    reach: float,
    term: int,
    out: Array,
    start: int,
    stop: int,
) -> None:
    """Fit a polynomial in u = (x − point)/h around each of the points from ``start`` to ``stop``.

    ``nodes`` is (x, weight, y, noise), with an empty noise if no variance is wanted. ``targets`` is (points, h, own,
    rest): own is the node at the point, to leave one row out of, or −1, and rest is the weight that it keeps. ``plan``
    is a basis's (recipe, pairs, gram). ``out`` is `Sums.table`; its variance and row weights are of coefficient
    ``term``.
    """
    x, weight, y, noise = nodes
    points, h, owners, rest = targets
    masses, leverages, variances, dropped, stretches, coefficients, row_polynomial = outputs(out)
    recipe, pairs, gram = plan
    d, size = x.shape[0], len(gram)
    u, kernel = np.empty((d, _CHUNK)), np.empty(_CHUNK)
    terms, weighted = np.ones((size, _CHUNK)), np.empty((size, _CHUNK))
    moments, right, solved = np.empty(len(pairs)), np.empty(size), np.empty(size)
    root = np.empty((size, size))
    for t in range(start, stop):
        if stretches[t]:  # Already fitted.
            continue
        own, shift, stretch = owners[t], 0.0, 1.0
        stage = 0  # 0 takes the sums; 1 takes them again, reaching for far rows; 2 takes the variance.
        while stage < 3:
            radius = h[t, 0] * stretch * math.sqrt(reach * reach + shift)
            low, high = first_at_least(x[0], points[t, 0] - radius, 0), first_at_least(x[0], points[t, 0] + radius, 0)
            low, length = whole_vectors(low, high, x.shape[1]) if stage != 1 else (0, x.shape[1])
            high = low + length
            if stage < 2:
                for p in range(len(pairs)):
                    moments[p] = right[min(p, size - 1)] = 0.0
            variance = 0.0
            for begin in range(low, high, _CHUNK):
                first, m = U(begin), U(min(_CHUNK, high - begin))
                for i in range(m):
                    kernel[i] = 1.0 if power else -shift
                for j in range(d):
                    centre, scale = points[t, j], 1 / (h[t, j] * stretch)
                    for i in range(m):
                        z = (x[j, first + i] - centre) * scale
                        u[j, i] = z
                        kernel[i] = kernel[i] * max(1 - z * z, 0.0) if power else kernel[i] + z * z
                if power == 0:
                    limit = reach * reach
                    for i in range(m):
                        square = kernel[i]
                        kernel[i] = decay(0.5 * max(min(square, limit), 0.0)) if square < limit else 0.0
                elif power == 2:
                    for i in range(m):
                        kernel[i] *= kernel[i]
                for a in range(1, size):
                    parent, axis = recipe[a, 0], recipe[a, 1]
                    for i in range(m):
                        terms[a, i] = terms[parent, i] * u[axis, i]
                if stage == 2:
                    for i in range(m):
                        weighted[0, i] = 0.0
                    for a in range(size):
                        factor = row_polynomial[a, t]
                        for i in range(m):
                            weighted[0, i] += factor * terms[a, i]
                    for i in range(m):
                        variance += (weighted[0, i] * kernel[i]) ** 2 * noise[first + i]
                    continue
                if begin <= own < begin + _CHUNK and own < high:
                    kernel[own - begin] *= rest[t] / weight[own]
                for a in range(size):
                    total, response = 0.0, 0.0
                    for i in range(m):
                        value = kernel[i] * weight[first + i] * terms[a, i]
                        weighted[a, i] = value
                        total += value
                        response += value * y[first + i]
                    moments[a] += total
                    right[a] += response
                for p in range(size, len(pairs)):
                    a, b, total = pairs[p, 0], pairs[p, 1], 0.0
                    for i in range(m):
                        total += weighted[a, i] * terms[b, i]
                    moments[p] += total
            if stage == 2:
                variances[t] = variance
                break
            if stage == 0:
                masses[t] = moments[0]
                if moments[0] <= (0.0 if power else math.exp(-FAR / 2)):
                    distance = _nearest(x, points, h, t, -1 if rest[t] else own, power)
                    if power:
                        stretch = _PAST_THE_ROW * math.sqrt(distance)
                    elif distance < _REMOTE:
                        shift = distance
                    else:  # So far out that only the nearest row counts; a wider kernel keeps the digits.
                        shift, stretch = _REMOTE, math.sqrt(distance / _REMOTE)
                    stage = 1
                    continue
            dropped[t], stretches[t] = _invert(moments, gram, root), stretch
            leverage = 0.0
            for a in range(size):
                value = 0.0
                for b in range(a + 1):
                    value += root[a, b] * right[b]
                solved[a] = value
                leverage += root[a, 0] * root[a, 0]
            leverages[t] = leverage * math.exp(min(shift / 2, 100.0)) if shift else leverage
            for b in range(size):
                value, factor = 0.0, 0.0
                for a in range(b, size):
                    value += root[a, b] * solved[a]
                    factor += root[a, b] * root[a, term] if a >= term else 0.0
                coefficients[b, t], row_polynomial[b, t] = value, factor
            stage = 2 if len(noise) else 3
