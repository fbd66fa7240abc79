"""A bandwidth that widens along a long tail: one bandwidth on a stretched axis."""

import math
from dataclasses import dataclass, replace

import numpy as np

from smoothers.core.compiled import Array
from smoothers.core.errors import DataError
from smoothers.core.results import Bandwidth
from smoothers.core.selectors import Selector, register
from smoothers.density import working
from smoothers.density.constant import constant_bandwidth
from smoothers.density.problem import Problem
from smoothers.density.sample import Sample
from smoothers.density.stretch import Stretch, Widths, stretched

_SHARES = (np.arange(100) + 0.5) / 100  # The axis is fitted to these quantiles, so that no lone outlier bends it.
_DISTANCES = np.geomspace(1e-9, 32, 36)  # In units of λ, by halves. At the last the axis is as good as even.
# The likelihood grows without limit as the axis closes in on one value, and the picture grows a needle. It stays even
_CROWDED = 25  # over this many of the quantiles at the crowded end,
_CENTRAL = (37, 62)  # or over these in the middle,
_GAPS = 2  # and over this many gaps between tied values.
_ROUNDED = 0.25  # Past the end of the data the axis turns even again, on this share of the centre's distance.


@register
@dataclass(frozen=True, kw_only=True)
class Adaptive(Selector):
    """For skewed columns: a bandwidth that is narrow where the values crowd, and widens along the tail.

    It smooths t = asinh((x − c)/s) with one bandwidth, and transforms back. c and s make t most nearly normal. The
    result's ``h`` is the width at the median, and ``at`` gives it anywhere.

    Example:
        >>> import numpy as np, smoothers as sm
        >>> chosen = sm.fit_density(np.random.default_rng(0).lognormal(size=2000), "adaptive").bandwidth
        >>> at_1, at_10 = chosen.at([1, 10]).ravel()
        >>> bool(at_10 > 5 * at_1)
        True
    """

    name = "adaptive"
    label = "Adaptive"
    family = "density"
    dimensions = range(1, 2)
    is_local = True

    def select(self, problem: Problem) -> Bandwidth:
        """Find the axis, and choose one bandwidth on it."""
        if problem.sample.cycle is not None:
            raise DataError("'adaptive' follows a tail, and a column with a period has none. Use 'auto' or 'cheng'.")
        return along(problem, best_stretch(problem.sample)[0])


def along(problem: Problem, stretch: Stretch) -> Bandwidth:
    """The best single bandwidth on a stretched axis, as a bandwidth for the data."""
    inner = constant_bandwidth(Problem(stretched(problem.sample, stretch), problem.kernel))
    h = inner.h * float(stretch.width(stretch.anchor))
    steps = {"centre": stretch.centre, "scale": stretch.scale, "stretched_h": inner.h}
    explanation = working.adaptive(stretch, list(inner.explanation), inner.h, h)
    found = problem.result(h / problem.sample.unit, Adaptive.name, steps, explanation, [], stretch)
    return replace(found, local=Widths(stretch, inner.h))


def best_stretch(sample: Sample) -> tuple[Stretch, float]:
    """The axis on which the body is most nearly normal, and the log likelihood per row that it gains over x itself."""
    z = sample.body.quantiles(_SHARES)
    if z[0] == z[-1]:  # Nearly every row is tied, so there is no shape to fit.
        return Stretch(sample.origin, sample.unit * _DISTANCES[-1], sample.origin), 0.0
    centres, scales = _candidates(sample, z)
    t = np.arcsinh((z - centres[:, None]) / scales[:, None])
    gains = np.log(z.std() / (t.std(axis=1) * scales)) - np.log(np.cosh(t)).mean(axis=1)
    best = int(gains.argmax())
    centre, scale = float(sample.origin + sample.unit * centres[best]), float(sample.unit * scales[best])
    return Stretch(centre, scale, sample.origin), float(gains[best])


def _candidates(sample: Sample, z: Array) -> tuple[Array, Array]:
    """Centres and scales: just outside the crowded end, for one long tail; and at the median, for two."""
    body, finest = sample.body, _GAPS * sample.rounding.gap
    end, near, outwards = (body.first[0], z[_CROWDED], -1) if z.mean() > 0 else (body.last[-1], z[-1 - _CROWDED], 1)
    outside = _down_to(max(abs(near - end), finest))
    middle = _down_to(max(z[_CENTRAL[1]] - z[_CENTRAL[0]], finest))
    return np.concatenate([end + outwards * outside, 0 * middle]), np.concatenate([_ROUNDED * outside, middle])


def _down_to(least: float) -> Array:
    return np.append(_DISTANCES[least < _DISTANCES], max(least, _DISTANCES[0]))


def exponential_gain(sample: Sample) -> float:
    """The like gain of an exponential density that starts at a bound, a shape that one bandwidth serves well."""
    ends = [end for end in sample.support if math.isfinite(end)]
    if not ends:
        return 0.0
    z = sample.body.quantiles(_SHARES)
    mean = min(abs(z.mean() - end) for end in ends)
    return max(math.log(math.sqrt(2 * math.pi / math.e) * z.std() / mean), 0.0)
