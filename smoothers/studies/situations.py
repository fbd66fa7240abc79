"""Curves with a known truth that break the papers' assumptions, each in a way that real files do."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy import cos, exp, pi, sin
from numpy.random import Generator

from smoothers.core.compiled import Array
from smoothers.studies.named import Named

Sampler = Callable[[Generator, int, float], dict[str, Array]]
_SHARES = np.arange(1, 100) / 100
_NORMAL_PERCENTILES = np.array([NormalDist().inv_cdf(share) for share in _SHARES])
_LOG_SD = 1.3  # Of the skewed x, whose 99th percentile is then twenty times its median.
_CLUSTER_ROWS = 10
_DEFAULTS = {"errors": "independent", "clusters": None, "robust": False, "outcome": "continuous", "period": None}


@dataclass(frozen=True, kw_only=True, eq=False)
class Situation(Named):
    """A curve with any design and any kind of noise, and the options that a fit needs to cope with them.

    A study of it takes the mean squared error, and the share that the 95 % band covers, at ``points``.

    Attributes:
        function: From x to the true mean of y.
        sampler: From a numpy generator, a size and a multiplier of the noise sd, to columns that include "x" and "y".
        points: Where fits are judged, with shape (k,). The named situations use the 1st to 99th percentiles of x.
        options: Keywords for `fit_regression`. ``clusters`` names a column.
        has_noise_level: False where the mean fixes the noise, as it does for counts, so that no multiplier applies.

    >>> from smoothers import fit_regression, get_model, simulate
    >>> model, data = get_model("plain"), simulate("plain", 200)
    >>> fit = fit_regression(data.x, data.y, **model.keywords(data))
    >>> bool(np.mean((fit.predict(model.points) - model.truth(model.points)) ** 2) < 0.05)
    True
    """

    function: Callable[[Array], Array]
    sampler: Sampler
    points: Array = field(default_factory=_SHARES.copy)
    options: Mapping[str, Any] = field(default_factory=dict)
    has_noise_level: bool = True
    name: str = "custom"
    label: str = "Your model"

    @property
    def d(self) -> int:
        """The number of predictors, which is one."""
        return 1

    def truth(self, points: Array) -> Array:
        """The true mean at points (k,) or (k, 1), with shape (k,)."""
        return np.asarray(self.function(np.ravel(points)), dtype=float)

    def draw(self, n: int, generator: Generator, noise: float = 1.0) -> dict[str, Array]:
        """The columns, each with shape (n,). ``noise`` multiplies the model's own noise sd."""
        return self.sampler(generator, n, noise)

    def keywords(self, sample: Any, **changes: Any) -> dict[str, Any]:
        """``options`` and any changes to them, with the clusters' column taken from a sample."""
        options = {**self.options, **changes}
        return options | {"clusters": sample[options["clusters"]]} if options.get("clusters") else options

    @property
    def unaware(self) -> dict[str, Any]:
        """The options of a `Variant` that ignores the trouble, as a fit does by default."""
        return {name: _DEFAULTS[name] for name in self.options if name in _DEFAULTS}


def _wave(x: Array) -> Array:
    return sin(2 * pi * x) + x


def _share(x: Array) -> Array:
    return 1 / (1 + exp(1 - 2 * x - sin(2 * x)))


def _rate(x: Array) -> Array:
    return exp(2.5 * sin(2 * pi * x) - 0.5)


def _additive(
    name: str,
    label: str,
    function: Callable[[Array], Array],
    sd: float,
    design: Callable[[Generator, int], Array] = Generator.random,
    errors: Callable[[Generator, int], Array] = Generator.standard_normal,
    **details: Any,
) -> Situation:
    """y = function(x) + sd × errors."""

    def sampler(generator: Generator, n: int, noise: float) -> dict[str, Array]:
        x = design(generator, n)
        return {"x": x, "y": function(x) + noise * sd * errors(generator, n)}

    return Situation(name=name, label=label, function=function, sampler=sampler, **details)


def _series(name: str, label: str, rho: float) -> Situation:
    def autoregression(generator: Generator, n: int) -> Array:
        values = generator.standard_normal(n).tolist()
        renewal = (1 - rho**2) ** 0.5  # Keeps the variance at 1.
        for row in range(1, n):
            values[row] = rho * values[row - 1] + renewal * values[row]
        return np.array(values)

    return _additive(
        name, label, _wave, 0.5, lambda _, n: np.linspace(0, 1, n), autoregression, options={"errors": "serial"}
    )


def _contaminated(generator: Generator, n: int) -> Array:
    return generator.standard_normal(n) * np.where(generator.random(n) < 0.05, 20, 1)


def _draw_clusters(generator: Generator, n: int, noise: float) -> dict[str, Array]:
    cluster = np.arange(n) // _CLUSTER_ROWS
    centres, shared = generator.random(cluster[-1] + 1), generator.standard_normal(cluster[-1] + 1)
    x = centres[cluster] + 0.005 * generator.standard_normal(n)
    errors = 0.4 * shared[cluster] + 0.3 * generator.standard_normal(n)
    return {"x": x, "y": _wave(x) + noise * errors, "cluster": cluster + 1}


def _draw_binary(generator: Generator, n: int, noise: float) -> dict[str, Array]:
    x = generator.standard_normal(n)
    return {"x": x, "y": (generator.random(n) < _share(x)).astype(float)}


def _draw_counts(generator: Generator, n: int, noise: float) -> dict[str, Array]:
    x = generator.random(n)
    return {"x": x, "y": generator.poisson(_rate(x)).astype(float)}


SITUATIONS = (
    _additive("plain", "A wave, with nothing wrong", _wave, 0.5),
    _additive(
        "skewed",
        "A long tail in x",
        np.log,
        0.5,
        lambda generator, n: generator.lognormal(0, _LOG_SD, n),
        points=exp(_LOG_SD * _NORMAL_PERCENTILES),
    ),
    _additive("bump", "A line with one narrow bump", lambda x: 4 * x - 2 + 2 * exp(-256 * (x - 0.5) ** 2), 0.4),
    _additive(
        "doppler",
        "Waves that lengthen",
        lambda x: 4 * np.sqrt(np.maximum(x * (1 - x), 0)) * sin(2.5 * pi / (x + 0.25)),
        0.4,
    ),
    _additive(
        "levels",
        "Five values of x",
        lambda x: (x - 3) ** 2,
        0.3,
        lambda generator, n: generator.integers(1, 6, n).astype(float),
        points=np.arange(1.0, 6.0),
    ),
    _series("serial", "A time series, ρ = 0.6", 0.6),
    _series("persistent", "A time series, ρ = 0.9", 0.9),
    Situation(
        name="clusters",
        label="Rows in clusters of ten",
        function=_wave,
        sampler=_draw_clusters,
        options={"clusters": "cluster"},
    ),
    _additive("outliers", "One row in twenty is wild", _wave, 0.3, errors=_contaminated, options={"robust": True}),
    Situation(
        name="binary",
        label="Yes or no",
        function=_share,
        sampler=_draw_binary,
        points=_NORMAL_PERCENTILES,
        options={"outcome": "binary"},
        has_noise_level=False,
    ),
    Situation(
        name="counts",
        label="Poisson counts",
        function=_rate,
        sampler=_draw_counts,
        options={"outcome": "count"},
        has_noise_level=False,
    ),
    _additive(
        "periodic",
        "A daily cycle",
        lambda x: cos(2 * pi * x / 24) + sin(4 * pi * x / 24) / 2,
        1.0,
        lambda generator, n: 24 * generator.random(n),
        points=24 * _SHARES,
        options={"period": 24},
    ),
)
