"""How often the intervals of slopes and covariances hold the truth, where the smoothed columns confound them."""

import math
from collections.abc import Iterator

import numpy as np

import smoothers as sm
from benchmarks.report import Row

ROWS, SAMPLES, TARGET = 600, 1000, 0.92


def confounded(d: int, seed: int, n: int = ROWS) -> tuple[sm.Array, sm.Array, sm.Array]:
    """y, z and w, with z = g(w) + e and y = 2z + 2g(w) + e′. g is the first d terms of sin w₁ + w₂²/2 + w₃."""
    generator = np.random.default_rng(seed)
    w = generator.standard_normal((n, d))
    g = sum(term(column) for term, column in zip((np.sin, lambda v: v * v / 2, np.positive), w.T, strict=False))
    z = g + generator.standard_normal(n)
    return 2 * z + 2 * g + generator.standard_normal(n), z, w


def coverage(d: int, samples: int) -> dict[str, float]:
    """Of 95 % intervals: the slope's with `auto` and with the published selector, and the covariance's with `auto`."""
    covariance, held = 2 / (2 * math.sqrt(math.pi)) ** d, []
    for seed in range(samples):
        y, z, w = confounded(d, seed)
        slope = sm.partially_linear(y, z, w)
        fits = (slope, 2), (slope.refit("m-bootstrap"), 2), (sm.conditional_covariance(z, y, w), covariance)
        held.append([abs(fit.estimate[0] - truth) <= fit.critical() * fit.stderr[0] for fit, truth in fits])
    return dict(zip(("slope", "published", "covariance"), np.mean(held, axis=0).tolist(), strict=True))


def rows() -> Iterator[Row]:
    for d in (1, 2, 3):
        found = coverage(d, SAMPLES)
        for name, peer in (("slope", f"`m-bootstrap`: {found['published']:.1%}"), ("covariance", "")):
            work = f"Coverage of a {name} by `auto`, {d} smoothed, {SAMPLES:,} samples of {ROWS}"
            yield Row(work, f"{found[name]:.1%}", peer, target=f"≥ {TARGET:.0%}", met=found[name] >= TARGET)
