"""The compiled loop behind every local polynomial fit. `smoothers.core.engine` is its front."""

import math

import numpy as np

from smoothers.core.compiled import Array, Indices, compiled, decay, inlined

_CHUNK = 512  # Nodes per pass, so that the work arrays stay in the first-level cache.
_SINGULAR = 1e-10  # A term is dropped when the lower ones leave less than this share of it.
_FAR = 16.0  # With no node within this squared distance, Gaussian weights are taken relative to the nearest.
U = np.uint64  # An unsigned index needs no wrap-around check, which would stop vectorisation.


@inlined
def _first_at_least(x: Array, value: float) -> int:
    low, high = 0, x.shape[1]
    while low < high:
        middle = (low + high) >> 1
        if x[0, middle] < value:
            low = middle + 1
        else:
            high = middle
    return low


@compiled
def _nearest(x: Array, weight: Array, points: Array, h: Array, t: int, own: int, power: int) -> float:
    """The squared distance, in bandwidths, at which the kernel around point t first meets a row."""
    best = np.inf
    for i in range(x.shape[1]):
        if i != own or weight[i] > 1 + 1e-9:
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
            elif value > _SINGULAR * moments[gram[a, a]] and value > 1e-200:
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


@inlined
def _gaussian_line(
    x: Array, weight: Array, y: Array, low: int, high: int, centre: float, scale: float, moments: Array, right: Array
) -> None:
    """Add the sums of the commonest fit, a Gaussian local line, in one pass."""
    s0 = s1 = s2 = t0 = t1 = 0.0
    first = U(low)
    for i in range(U(high - low)):
        u = (x[0, first + i] - centre) * scale
        mass = decay(0.5 * u * u) * weight[first + i]
        s0 += mass
        s1 += mass * u
        s2 += mass * u * u
        t0 += mass * y[first + i]
        t1 += mass * u * y[first + i]
    moments[0], moments[1], moments[2] = moments[0] + s0, moments[1] + s1, moments[2] + s2
    right[0], right[1] = right[0] + t0, right[1] + t1


@inlined
def _gaussian_line_variance(
    x: Array, noise: Array, low: int, high: int, centre: float, scale: float, level: float, slope: float
) -> float:
    variance, first = 0.0, U(low)
    for i in range(U(high - low)):
        u = (x[0, first + i] - centre) * scale
        share = decay(0.5 * u * u) * (level + slope * u)
        variance += share * share * noise[first + i]
    return variance


@compiled
def local_sums(
    nodes: tuple[Array, Array, Array, Array],
    targets: tuple[Array, Array, Indices],
    plan: tuple[Indices, Indices, Indices],
    power: int,
    reach: float,
    term: int,
    out: Array,
    start: int,
    stop: int,
) -> None:
    """Fit a polynomial in u = (x − point)/h around each of the points from ``start`` to ``stop``.

    ``nodes`` is (x, weight, y, noise), with an empty noise if no variance is wanted. ``targets`` is (points, h, own),
    where own is the node at the point, to leave one row out of, or −1. ``plan`` is a basis's (recipe, pairs, gram).
    A row of ``out`` gets the kernel mass, the leverage, the variance of coefficient ``term``, a count of dropped terms,
    the factor by which h had to stretch to reach a row, the coefficients, and the polynomial that, times the kernel,
    gives each row's weight in coefficient ``term``.
    """
    x, weight, y, noise = nodes
    points, h, owners = targets
    recipe, pairs, gram = plan
    d, size = x.shape[0], len(gram)
    u, kernel = np.empty((d, _CHUNK)), np.empty(_CHUNK)
    terms, weighted = np.ones((size, _CHUNK)), np.empty((size, _CHUNK))
    moments, right, solved = np.empty(len(pairs)), np.empty(size), np.empty(size)
    root = np.empty((size, size))
    for t in range(start, stop):
        own, shift, stretch = owners[t], 0.0, 1.0
        stage = 0  # 0 takes the sums; 1 takes them again, reaching for far rows; 2 takes the variance.
        while stage < 3:
            radius = h[t, 0] * stretch * math.sqrt(reach * reach + shift)
            low, high = _first_at_least(x, points[t, 0] - radius), _first_at_least(x, points[t, 0] + radius)
            if stage == 1:
                low, high = 0, x.shape[1]
            if stage < 2:
                for p in range(len(pairs)):
                    moments[p] = right[min(p, size - 1)] = 0.0
            variance = 0.0
            if d == 1 and size == 2 and power == 0 and shift == 0 and stage != 1:
                centre, scale = points[t, 0], 1 / h[t, 0]
                if stage == 2:
                    variance = _gaussian_line_variance(x, noise, low, high, centre, scale, out[t, 7], out[t, 8])
                else:
                    if low <= own < high:
                        moments[0] = weight[own] - 1 if weight[own] > 1 + 1e-9 else 0.0
                        right[0] = moments[0] * y[own]
                        _gaussian_line(x, weight, y, low, own, centre, scale, moments, right)
                        low = own + 1
                    _gaussian_line(x, weight, y, low, high, centre, scale, moments, right)
                high = low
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
                        factor = out[t, 5 + size + a]
                        for i in range(m):
                            weighted[0, i] += factor * terms[a, i]
                    for i in range(m):
                        variance += (weighted[0, i] * kernel[i]) ** 2 * noise[first + i]
                    continue
                if begin <= own < begin + _CHUNK and own < high:
                    kernel[own - begin] *= 1 - 1 / weight[own] if weight[own] > 1 + 1e-9 else 0.0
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
                out[t, 2] = variance
                break
            if stage == 0:
                out[t, 0] = moments[0]
                if moments[0] <= (0.0 if power else math.exp(-_FAR / 2)):
                    distance = _nearest(x, weight, points, h, t, own, power)
                    if power:
                        stretch = 1.5 * math.sqrt(distance)
                    elif distance < 1e8:
                        shift = distance
                    else:  # So far out that only the nearest row counts; a wider kernel keeps the digits.
                        shift, stretch = 1e8, math.sqrt(distance / 1e8)
                    stage = 1
                    continue
            out[t, 3], out[t, 4] = _invert(moments, gram, root), stretch
            leverage = 0.0
            for a in range(size):
                value = 0.0
                for b in range(a + 1):
                    value += root[a, b] * right[b]
                solved[a] = value
                leverage += root[a, 0] * root[a, 0]
            out[t, 1] = leverage * math.exp(min(shift / 2, 100.0)) if shift else leverage
            for b in range(size):
                value, factor = 0.0, 0.0
                for a in range(b, size):
                    value += root[a, b] * solved[a]
                    factor += root[a, b] * root[a, term] if a >= term else 0.0
                out[t, 5 + b], out[t, 5 + size + b] = value, factor
            stage = 2 if len(noise) else 3
