"""A series as a smooth trend plus noise that fades with time plus white noise, averaged over every such model.

The trend is an integrated random walk, whose estimate is a cubic smoothing spline (Wahba 1978). The fading noise is an
Ornstein–Uhlenbeck process, which is AR(1) at even times and needs no special case for gaps. One pass of Kalman's filter
gives the restricted likelihood of a whole grid of models.
"""

import math
from dataclasses import dataclass

import numpy as np

from smoothers.core.compiled import Array, Indices, compiled, inlined

_MEMORIES, _STIFFNESSES = 14, 16  # Points on the grid's two axes.
_SHORTEST_MEMORY = 0.3  # Gaps: a correlation of 0.04 between neighbours.
_LONGEST_MEMORY = 0.2  # Of the series. Noise that lasts longer is trend.
_WHITE_SHARES = {0.0: 0.55, 0.3: 0.2, 0.6: 0.1, 0.85: 0.05}  # Of the noise's variance, with each one's prior.
_ALL_WHITE = 0.1  # The prior of independent noise.
_STRETCH = 0.15  # Of the series: about as much as a trend's estimate averages over.
_CLOSEST = 1e-5  # Of the series: the least usual gap. Times in tight bursts would make the finest trend overflow.
_DIFFUSE = 1e7  # The variance of the trend's first level and slope, over the noise's.
_JITTER = 1e-6  # White noise that every model has, so that two times a hair apart can differ.
_TRENDS = 16  # The likeliest models, whose trends are averaged.
_LOG_EVERY = 8  # Steps. A logarithm does not vectorise, so variances are multiplied up in between.


@dataclass(frozen=True, eq=False)
class Series:
    """The posterior, as one model with its typical variance and long-run variance.

    Attributes:
        trend: At each time.
        stiffness: The trend's detail, as a bandwidth.
        fading: The variance of the noise that fades, whose correlation over a time Δ is exp(−Δ/``memory``).
        white: The variance of the rest, at a time with the usual number of rows.
        gap: The usual time between neighbours.
        freedom: The degrees of freedom of the long-run variance.
        confounded: The probability that the noise lasts as long as a model here lets it.
        surprises: Each time's one-step error, over its sd.
    """

    trend: Array
    stiffness: float
    fading: float
    memory: float
    white: float
    gap: float
    freedom: float
    confounded: float
    surprises: Array

    @property
    def correlation(self) -> float:
        """Of the noise at neighbouring times."""
        return math.exp(-self.gap / self.memory) * self.fading / (self.fading + self.white)

    @property
    def long_run(self) -> float:
        """The variance that independent noise would need, to leave a long average as uncertain."""
        return self.fading / math.tanh(self.gap / self.memory / 2) + self.white


def fit_series(times: Array, y: Array, scale: Array, rows: Array, finest: float) -> Series:
    """Sorted distinct times, with the mean y at each, its noise's relative sd, and its relative number of rows.

    ``finest`` is the narrowest bandwidth that the trend may have, in usual gaps.
    """
    span, count = float(times[-1] - times[0]), len(times)
    t = (times - times[0]) / span
    steps = np.diff(t, prepend=0.0)
    gap = min(float(np.mean(np.minimum(steps[1:], 10 * np.median(steps[1:])))), 1 / (count - 1))  # Less long gaps.
    gap = max(gap, _CLOSEST)
    line = np.polynomial.Polynomial.fit(t, y, 1, w=1 / scale)(t)
    size = max(float(np.std(y - line)), 1e-12)
    memories = np.geomspace(_SHORTEST_MEMORY * gap, max(_LONGEST_MEMORY, gap), _MEMORIES)
    memory, white, stiffness, prior = _grid(finest * gap, count)
    persistence = (1 - white) / np.tanh(gap / memories[memory] / 2)
    # The trend's spectrum meets the noise's at the frequency 1/stiffness, so the stiffness is the trend's bandwidth.
    drift = (persistence / (1 + (memories[memory] / stiffness) ** 2) + white) * gap / stiffness**4
    data = steps, (y - line) / size, scale, scale**2 / rows, np.exp(-steps[:, None] / memories)

    squares, logs = _likelihoods(data, memory, white, drift)
    freedom = max(count - 2, 1)
    variance = np.maximum(squares, 1e-20) / freedom
    score = np.log(prior) - (logs + freedom * np.log(variance)) / 2
    belief = np.exp(score - np.nanmax(score))
    belief = np.nan_to_num(belief) / np.nansum(belief)
    variance = np.nan_to_num(variance, nan=1.0) * size**2

    likeliest = np.argsort(-belief)[:_TRENDS]
    shares = belief[likeliest] / belief[likeliest].sum()
    trends, surprises = zip(*(_smoothed(data, memory[m], white[m], drift[m]) for m in likeliest), strict=True)
    # Averaged as logarithms: a few models that call the whole trend noise would rule a plain mean.
    total, white_share = math.exp(belief @ np.log(variance)), min(float(belief @ white), 1 - 1e-9)
    fading, long_run = total * (1 - white_share), np.log(variance * (persistence + white))
    lasting = max((math.exp(belief @ long_run) - total * white_share) / fading, 1 + 1e-9)
    # The band's variance is that of an average over a stretch, which no memory can raise beyond the noise's own.
    long_run = np.log(variance * (1 / (1 / np.maximum(persistence, 1e-9) + gap / _STRETCH) + white))
    # Student's t with these degrees of freedom is as unsure of that logarithm.
    sureness = 1 + 2 / float(belief @ (long_run - belief @ long_run) ** 2 + 2 / freedom)
    return Series(
        trend=line + size * (shares @ np.array(trends)),
        stiffness=span * math.exp(belief @ np.log(stiffness)),
        fading=fading,
        memory=span * gap / (2 * math.atanh(1 / lasting)),
        white=total * white_share,
        gap=span * gap,
        freedom=sureness,
        confounded=float(belief[memory == _MEMORIES - 1].sum()),
        surprises=shares @ np.array(surprises),
    )


def _grid(finest: float, count: int) -> tuple[Indices, Array, Array, Array]:
    """For each model: the number of its memory, its white share, its trend's bandwidth, and its prior."""
    kinds = [(m, white, prior / _MEMORIES) for white, prior in _WHITE_SHARES.items() for m in range(_MEMORIES)]
    memory, white, prior = np.repeat([*kinds, (0, 1.0, _ALL_WHITE)], _STIFFNESSES, axis=0).T.copy()
    stiffness = np.geomspace(min(finest, 0.25), 1, _STIFFNESSES)
    # Jeffreys's prior. An even one would give a straight line a vote for each stiffness too great to matter.
    passed = 1 / (1 + (stiffness[:, None] * np.pi * np.arange(1.5, count)) ** 4)
    prior *= np.tile(np.linalg.norm(passed, axis=1), len(kinds) + 1)
    return memory.astype(np.int64), white, np.tile(stiffness, len(kinds) + 1), prior


_Data = tuple[Array, Array, Array, Array, Array]  # Steps, y, the noise's sd, white noise's variance, fading per memory.
_State = tuple[float, float, float, float, float, float, float, float, float]


@inlined
def _advanced(state: _State, step: float, fade: float, white: float, drift: float) -> _State:
    """The level, the slope and the fading noise, and their six covariances, a ``step`` later."""
    level, slope, noise, ll, ls, ln, ss, sn, nn = state
    return (
        level + step * slope,
        slope,
        fade * noise,
        ll + step * (2 * ls + step * (ss + step * drift / 3)),
        ls + step * (ss + step * drift / 2),
        fade * (ln + step * sn),
        ss + step * drift,
        fade * sn,
        fade * fade * nn + (1 - fade * fade) * (1 - white),
    )


@inlined
def _observed(state: _State, y: float, scale: float, white: float) -> tuple[_State, float, float]:
    """The state once y is seen; and the error in predicting y, with its variance."""
    level, slope, noise, ll, ls, ln, ss, sn, nn = state
    a, b, c = ll + scale * ln, ls + scale * sn, ln + scale * nn
    error, variance = y - level - scale * noise, max(a + scale * c, 0.0) + white
    u, v, w = a / variance, b / variance, c / variance
    means = level + u * error, slope + v * error, noise + w * error
    return (*means, ll - u * a, ls - u * b, ln - u * c, ss - v * b, sn - v * c, nn - w * c), error, variance


@compiled
def _likelihoods(data: _Data, memory: Indices, white: Array, drift: Array) -> tuple[Array, Array]:
    """For each model, the sums of its squared standardised errors and of the logs of their variances."""
    steps, y, scale, spread, fades = data
    count = len(white)
    squares, logs, product, fade = np.zeros(count), np.zeros(count), np.ones(count), np.empty(count)
    s = np.zeros((9, count))
    for m in range(count):
        s[3, m], s[6, m], s[8, m] = _DIFFUSE, _DIFFUSE, 1 - white[m]
    for i in range(len(y)):
        step, value, sd, own = steps[i], y[i], scale[i], spread[i]
        for m in range(count):
            fade[m] = fades[i, memory[m]]
        for m in range(count):
            state = s[0, m], s[1, m], s[2, m], s[3, m], s[4, m], s[5, m], s[6, m], s[7, m], s[8, m]
            state = _advanced(state, step, fade[m], white[m], drift[m])
            state, error, variance = _observed(state, value, sd, (white[m] + _JITTER) * own)
            s[0, m], s[1, m], s[2, m], s[3, m], s[4, m], s[5, m], s[6, m], s[7, m], s[8, m] = state
            squares[m] += error * error / variance
            product[m] *= variance
        if i % _LOG_EVERY == 0 or i == len(y) - 1:
            for m in range(count):
                logs[m], product[m] = logs[m] + math.log(product[m]), 1.0
    return squares, logs


@compiled
def _smoothed(data: _Data, memory: int, white: float, drift: float) -> tuple[Array, Array]:
    """One model's trend given all the data, by de Jong's backward pass; and its standardised one-step errors."""
    steps, y, scale, spread, fades = data
    before, errors, variances = np.empty((len(y), 9)), np.empty(len(y)), np.empty(len(y))
    state = 0.0, 0.0, 0.0, _DIFFUSE, 0.0, 0.0, _DIFFUSE, 0.0, 1 - white
    for i in range(len(y)):
        state = _advanced(state, steps[i], fades[i, memory], white, drift)
        for k in range(9):
            before[i, k] = state[k]
        state, errors[i], variances[i] = _observed(state, y[i], scale[i], (white + _JITTER) * spread[i])
    trend, on_level, on_slope, on_noise = np.empty(len(y)), 0.0, 0.0, 0.0
    for i in range(len(y) - 1, -1, -1):
        p, sd = before[i], scale[i]
        explained = (p[3] + sd * p[5]) * on_level + (p[4] + sd * p[7]) * on_slope + (p[5] + sd * p[8]) * on_noise
        push = (errors[i] - explained) / variances[i]
        on_level, on_noise = on_level + push, on_noise + sd * push
        trend[i] = p[0] + p[3] * on_level + p[4] * on_slope + p[5] * on_noise
        on_slope, on_noise = on_slope + steps[i] * on_level, fades[i, memory] * on_noise
        errors[i] /= math.sqrt(variances[i])
    return trend, errors
