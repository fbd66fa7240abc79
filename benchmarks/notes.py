"""How often the notes are right, and how many new rows the prediction band holds, over many kinds of noise."""

from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.random import Generator

import smoothers as sm
from benchmarks.pairs import other_pairs
from benchmarks.report import Row
from smoothers.core.compiled import Array

Sampler = Callable[[Generator, int], tuple[Array, Array]]
_CODES = ("serial", "outliers", "binary")
_FOUND, _FALSE = 0.9, 0.1
_HELD = (0.92, 0.97)


def _model(name: str, *, in_order: bool = False) -> Sampler:
    def draw(generator: Generator, n: int) -> tuple[Array, Array]:
        columns = sm.get_model(name).draw(n, generator)
        order = columns["x"].argsort() if in_order else slice(None)
        return columns["x"][order], columns["y"][order]

    return draw


def _about_a_wave(y: Callable[[Generator, Array, Array], Array]) -> Sampler:
    """``y`` takes x, which is sorted so that it could pass for time, and a wave."""

    def draw(generator: Generator, n: int) -> tuple[Array, Array]:
        x = np.sort(generator.random(n))
        return x, y(generator, x, np.sin(2 * np.pi * x) + x)

    return draw


def _carried_over(generator: Generator, x: Array, wave: Array) -> Array:
    model = sm.get_model("serial")
    even = model.draw(len(x), generator)
    return wave + even["y"] - model.truth(even["x"])


_NOISES: dict[str, tuple[Sampler, str]] = {
    "A series": (_model("serial"), "serial"),
    "A persistent series": (_model("persistent"), "serial"),
    "A series at uneven times": (_about_a_wave(_carried_over), "serial"),
    "One row in twenty is wild": (_model("outliers", in_order=True), "outliers"),
    "One y is mistyped": (
        _about_a_wave(lambda g, x, w: w + 0.3 * g.normal(size=len(x)) + 30 * (x == g.choice(x))),
        "outliers",
    ),
    "Yes or no": (_model("binary", in_order=True), "binary"),
    **{
        f"`{name}`": (_model(name, in_order=True), "")
        for name in ("plain", "skewed", "bump", "doppler", "levels", "counts")
    },
    "Little noise": (_about_a_wave(lambda g, x, w: w + 0.005 * g.normal(size=len(x))), ""),
    "A jump": (_about_a_wave(lambda g, x, w: 3 * (x > 0.4) + 0.3 * g.normal(size=len(x))), ""),
    "Unequal noise": (_about_a_wave(lambda g, x, w: w + (0.1 + x) * g.normal(size=len(x))), ""),
    "Exponential noise": (_about_a_wave(lambda g, x, w: w + g.exponential(size=len(x))), ""),
    "Skewed and unequal noise": (_about_a_wave(lambda g, x, w: np.exp(w + 0.6 * g.normal(size=len(x)))), ""),
    "Skewed counts": (_about_a_wave(lambda g, x, w: g.poisson(2 * np.exp(w) * g.exponential(size=len(x))) * 1.0), ""),
    "Rare counts": (_about_a_wave(lambda g, x, w: g.poisson(0.3 * np.exp(w)) * 1.0), ""),
}


def notes(samples: int = 100, n: int = 500) -> Iterator[Row]:
    for title, (draw, trouble) in _NOISES.items():
        fits = (sm.fit_regression(*draw(np.random.default_rng(seed), n)) for seed in range(samples))
        counts = Counter(note.code for fit in fits for note in fit.notes)
        shares = {code: counts[code] / samples for code in _CODES}
        yield Row(
            title,
            ", ".join(f"{code} {100 * share:.0f} %" for code, share in shares.items()),
            target=(f"{trouble} ≥ {100 * _FOUND:g} %, " if trouble else "") + f"false ones ≤ {100 * _FALSE:g} %",
            met=all(share >= _FOUND if code == trouble else share <= _FALSE for code, share in shares.items()),
        )


def real_pairs() -> Iterator[Row]:
    counts: Counter[str] = Counter()
    for pair in other_pairs():
        fit = sm.fit_regression(*(pair.table[name] for name in pair.names))
        codes = {note.code for note in fit.notes}
        counts.update([*codes, "all"])
        counts["explained"] += "grouped" in codes and sm.regression.explain_residuals(fit, pair.table) is not None
    found = ", ".join(f"{code} {counts[code]}" for code in (*_CODES, "grouped"))
    yield Row(f"Notes on {counts['all']} real pairs", found, check=f"a column explains {counts['explained']} grouped")


def predictions(samples: int = 100, n: int = 500) -> Iterator[Row]:
    remedies: dict[str, dict[str, Any]] = {"serial": {"errors": "serial"}, "outliers": {"robust": True}, "": {}}
    for title, (draw, trouble) in _NOISES.items():
        if trouble == "binary":
            continue
        held = []
        for seed in range(samples):
            generator = np.random.default_rng(seed)
            fit, (x, y) = sm.fit_regression(*draw(generator, n), **remedies[trouble]), draw(generator, n)
            within = (fit.grid()[0] <= x) & (x <= fit.grid()[-1])
            band = fit.prediction_band(x[within])
            held.append(np.mean((band.lower <= y[within]) & (y[within] <= band.upper)))
        share = float(np.mean(held))
        work, target = f"{title}: new rows in the prediction band", f"{100 * _HELD[0]:g} to {100 * _HELD[1]:g} %"
        yield Row(work, f"{100 * share:.1f} %", target=target, met=_HELD[0] <= share <= _HELD[1])


def rows() -> Iterator[Row]:
    yield from notes()
    yield from real_pairs()
    yield from predictions()
