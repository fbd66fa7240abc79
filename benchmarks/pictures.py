"""`auto` on real column pairs: its test error beside a spline's, and what the eye sees of it."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from scipy.signal import find_peaks

import smoothers as sm
from benchmarks.pairs import Pair, other_pairs, real_pairs
from benchmarks.report import Row

SHEETS = Path(__file__).parent / "output"
_POINTS = 401
_SEEN = 0.02  # Of the range of y: the least prominence of a turn, and the least overshoot that counts.
_MANY_TURNS = 5
_WILD = 3  # Ranges of y.
_SHEET = (5, 6)


@dataclass(frozen=True)
class Picture:
    """The fit to a pair's training rows, judged at even points across their range."""

    ratio: float
    finite: bool
    turns: int
    overshoots: bool
    leaves_band: bool
    wild_band: bool

    @classmethod
    def of(cls, pair: Pair) -> "Picture":
        train, test = pair.split()
        x, y = pair.x[train], pair.y[train]
        fit, points, seen = sm.fit_regression(x, y), np.linspace(x.min(), x.max(), _POINTS), _SEEN * np.ptp(y)
        line, band, predicted = fit.predict(points), fit.band(points), fit.predict(pair.x[test])
        return cls(
            pair.ratio(predicted) if np.isfinite(pair.gam) else np.nan,
            bool(np.isfinite([fit.bandwidth.h, *predicted, *band.lower, *band.upper]).all()),
            sum(len(find_peaks(sign * line, prominence=seen)[0]) for sign in (1, -1)),
            bool(line.min() < y.min() - seen or line.max() > y.max() + seen),
            bool(((line < band.lower) | (line > band.upper)).any()),
            bool((band.upper - band.lower).max() > _WILD * np.ptp(y)),
        )


def _at_most(work: str, count: int, target: int | None, check: str = "") -> Row:
    limit = "" if target is None else f"≤ {target}"
    return Row(work, f"{count}", target=limit, check=check, met=None if target is None else count <= target)


def rows() -> Iterator[Row]:
    pairs = list(real_pairs())
    seen = [Picture.of(pair) for pair in pairs]
    finite, ratios = sum(each.finite for each in seen), [each.ratio for each in seen if np.isfinite(each.ratio)]
    in_r, mean = f"R `dpill`: {sum(np.isfinite(pair.dpill) for pair in pairs)}", np.exp(np.mean(np.log(ratios)))
    yield Row("Finite answers from `auto`", f"{finite}", in_r, "", f"{len(pairs)}", met=finite == len(pairs))
    yield Row("Test error, geometric mean", "", "R `gam`", f"{mean:.3f}", "≤ 0.93", met=bool(mean <= 0.93))
    yield _at_most("Pairs above 1.5 of its error", sum(ratio > 1.5 for ratio in ratios), 4, f"worst {max(ratios):.2f}")
    yield _at_most("Five turns or more", sum(each.turns >= _MANY_TURNS for each in seen), 17)
    yield _at_most("The fit leaves the range of y", sum(each.overshoots for each in seen), 1)

    others = [Picture.of(pair) for pair in other_pairs()]
    which = f"{len(others)} other pairs"
    yield _at_most(f"{which}: five turns or more", sum(each.turns >= _MANY_TURNS for each in others), None)
    yield _at_most(f"{which}: the line leaves its band", sum(each.leaves_band for each in others), 0)
    yield _at_most(f"{which}: the band is over three times the range of y", sum(each.wild_band for each in others), 0)
    draw(pairs, "pairs")


def draw(pairs: Sequence[Pair], name: str) -> None:
    """A good score can hide an ugly curve, so the fits are saved as contact sheets, with bridges dashed."""
    SHEETS.mkdir(parents=True, exist_ok=True)
    size = _SHEET[0] * _SHEET[1]
    for first in range(0, len(pairs), size):
        figure = Figure(figsize=(18, 11), layout="tight")
        for pair, axes in zip(pairs[first:], figure.subplots(*_SHEET).ravel(), strict=False):
            fit = sm.fit_regression(pair.x, pair.y)
            grid = fit.grid()
            line, band, blank = fit.predict(grid), fit.band(grid), np.where(fit.supported(grid), 0, np.nan)
            step = len(pair.x) // 3000 + 1
            axes.plot(pair.x[::step], pair.y[::step], ".", color="0.6", markersize=3)
            axes.fill_between(grid, band.lower + blank, band.upper + blank, alpha=0.3)
            axes.plot(grid, line, "C0--", grid, line + blank, "C0")
            axes.set(xticks=[], yticks=[])
            axes.set_title(f"{pair.title[:34]} ({fit.bandwidth.method}, {fit.n})", fontsize=8, parse_math=False)
        with warnings.catch_warnings(action="ignore"):  # A name may have letters that the font lacks.
            figure.savefig(SHEETS / f"{name}-{first // size + 1}.png")
