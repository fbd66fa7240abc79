"""The commonest fits, with one predictor and the Gaussian kernel, each in a single pass over its window."""

import math

from smoothers.core.compiled import Array, Indices, compiled, decay, first_at_least, inlined
from smoothers.core.sums import FAR, SINGULAR, UNDERFLOW, U, outputs, whole_vectors

MOST_TERMS = 4


@inlined
def _kernel(u: float, limit: float) -> float:
    square = u * u
    value = decay(0.5 * min(square, limit))
    return value if square < limit else 0.0


@inlined
def _pivot(left: float, whole: float) -> float:
    """The reciprocal of a pivot, or zero for a term that the rows cannot identify."""
    return 1 / left if left > SINGULAR * whole and left > UNDERFLOW else 0.0


@compiled
def line_sums(
    nodes: tuple[Array, Array, Array, Array],
    targets: tuple[Array, Array, Indices, Array],
    reach: float,
    term: int,
    out: Array,
    start: int,
    stop: int,
) -> int:
    """`local_sums` for polynomials up to cubics. It skips the points that have no rows near them, and counts those."""
    x, weight, y, noise = nodes[0][0], nodes[1], nodes[2], nodes[3]
    points, h, owners, rests = targets
    masses, leverages, variances, dropped, stretches, coefficients, row_polynomial = outputs(out)
    count, size, limit = len(x), len(coefficients), reach * reach
    low = high = skipped = 0
    for t in range(start, stop):
        centre, scale, radius = points[t, 0], 1 / h[t, 0], h[t, 0] * reach
        low, high = first_at_least(x, centre - radius, low), first_at_least(x, centre + radius, high)
        begin, length = whole_vectors(low, high, count)
        first, own = U(begin), U(owners[t] if owners[t] >= 0 else count)
        rest = rests[t]

        s0 = s1 = s2 = s3 = s4 = s5 = s6 = r0 = r1 = r2 = r3 = 0.0
        if size <= 2:
            for i in range(U(length)):
                u, rows, value = (x[first + i] - centre) * scale, weight[first + i], y[first + i]
                w0 = _kernel(u, limit) * (rest if first + i == own else rows)
                w1 = w0 * u
                s0, s1, s2, r0, r1 = s0 + w0, s1 + w1, s2 + w1 * u, r0 + w0 * value, r1 + w1 * value
        else:
            for i in range(U(length)):
                u, rows, value = (x[first + i] - centre) * scale, weight[first + i], y[first + i]
                w0 = _kernel(u, limit) * (rest if first + i == own else rows)
                u = u if w0 else 0.0  # Far outside the window its powers might overflow.
                w1, square = w0 * u, u * u
                w2, w3 = w0 * square, w1 * square
                s0, s1, s2, s3 = s0 + w0, s1 + w1, s2 + w2, s3 + w3
                s4, s5, s6 = s4 + w2 * square, s5 + w3 * square, s6 + w3 * u * square
                r0, r1, r2, r3 = r0 + w0 * value, r1 + w1 * value, r2 + w2 * value, r3 + w3 * value
        if s0 <= math.exp(-FAR / 2):
            skipped += 1
            continue

        # The orthogonal polynomials 1, u + a0, u² + b1 u + b0 and u³ + c2 u² + c1 u + c0, and 1 over their norms.
        n0 = 1 / s0
        a0 = -s1 * n0
        n1 = _pivot(s2 + a0 * s1, s2) if size > 1 else 0.0
        b0 = b1 = c0 = c1 = c2 = n2 = n3 = 0.0
        if size > 2:
            on_a = s3 + a0 * s2
            b1 = -on_a * n1
            b0 = b1 * a0 - s2 * n0
            n2 = _pivot(s4 - s2 * s2 * n0 + b1 * on_a, s4)
        if size > 3:
            on_a = s4 + a0 * s3
            on_b = s5 - s2 * s3 * n0 + b1 * on_a
            c2 = -on_b * n2
            c1 = c2 * b1 - on_a * n1
            c0 = c2 * b0 - on_a * n1 * a0 - s3 * n0
            n3 = _pivot(s6 - s3 * s3 * n0 - on_a * on_a * n1 + c2 * on_b, s6)
        for side in range(2):  # The fit's coefficients; then those of the polynomial that gives the rows' weights.
            if side:
                r0, r1, r2, r3 = 1.0 * (term == 0), 1.0 * (term == 1), 1.0 * (term == 2), 1.0 * (term == 3)
            p3, on_b, on_a = n3 * (r3 + c2 * r2 + c1 * r1 + c0 * r0), n2 * (r2 + b1 * r1 + b0 * r0), n1 * (r1 + a0 * r0)
            p2, p1, p0 = on_b + p3 * c2, on_a + on_b * b1 + p3 * c1, n0 * r0 + on_a * a0 + on_b * b0 + p3 * c0
            for a in range(size):
                row_polynomial[a, t] = p0 if a == 0 else p1 if a == 1 else p2 if a == 2 else p3
                if not side:
                    coefficients[a, t] = row_polynomial[a, t]
        masses[t], leverages[t] = s0, n0 + n1 * a0 * a0 + n2 * b0 * b0 + n3 * c0 * c0
        dropped[t], stretches[t] = size - 1 - (n1 > 0) - (n2 > 0) - (n3 > 0), 1.0

        variance = 0.0
        for i in range(U(length if len(noise) else 0)):
            u = max(min((x[first + i] - centre) * scale, reach), -reach)
            share = _kernel(u, limit) * (p0 + u * (p1 + u * (p2 + u * p3)))
            variance += share * share * noise[first + i]
        variances[t] = variance
    return skipped
