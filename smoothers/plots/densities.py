"""A density over its histogram, with its band, its rivals and its boundary zones."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from smoothers import density as library
from smoothers.core.columns import as_column
from smoothers.core.compiled import Array
from smoothers.core.errors import DataError
from smoothers.core.notes import Note
from smoothers.core.rows import Rows
from smoothers.density import DensityFit
from smoothers.plots import marks, palette
from smoothers.plots.axes import Axis, Logs, padded
from smoothers.plots.curves import at, by_group, far_note, group_colours, rival_colours
from smoothers.plots.figures import MAIN_HEIGHT, Chart, Figure, Probe
from smoothers.plots.marks import Mark
from smoothers.plots.scatter import widest

ESTIMATORS = {"classical": (palette.SKY, "dashed"), "reflected": (palette.OLIVE, "dotted")}
_TALLEST_BAR = 2  # The axis follows the bars up to this many times the estimate's peak.
_MOST_HISTOGRAMS = 2  # More groups than this would hide each other's bars, so they get only rugs.
_TOWERING = 3  # A spike this many times as high as the rest is cut off,
_SPIKE_SHOWN = 1.6  # at this many times.
_SPIKE_REACH = 3  # In bandwidths.
_PROBE_POINTS = 160
_PROBE_REACH = 3  # In bandwidths from each end, where the kernel changes shape and so gets more points.
_PROBE_HEIGHT = 0.55  # The tallest kernel's share of the plot.


def floats(values: Any) -> Array:
    """The library's numbers, dates or times as the floats that marks hold."""
    return as_column(values if hasattr(values, "dtype") else list(values), "x").values if len(values) else np.empty(0)


@dataclass(frozen=True, eq=False)
class Bars:
    """What is drawn of the data itself, which no bandwidth changes."""

    edges: Array
    heights: Array
    outside: int
    rug: Array

    def mark(self, colour: str, alpha: float = 0.25) -> Mark:
        return marks.boxes(self.edges[:-1], 0, self.edges[1:], self.heights, colour, alpha)


_BARS: WeakKeyDictionary[Rows, dict[Any, Bars]] = WeakKeyDictionary()


def bars_of(fit: DensityFit) -> Bars:
    """They are kept for as long as the rows are, so that a slider never passes over those again."""
    made = _BARS.setdefault(fit.rows, {})
    if fit.bounds not in made:
        found = library.histogram(fit)
        made[fit.bounds] = Bars(floats(found.edges), found.heights, found.outside, floats(library.rug(fit)))
    return made[fit.bounds]


def on_grid(fit: DensityFit) -> tuple[Array, Array]:
    """A fit's grid, and its density there."""
    x = floats(fit.grid())
    return x, fit.pdf(at(fit.rows.columns[0], x))


def zone_mark(fit: DensityFit, bottom: float, top: float) -> Mark:
    zones = floats([end for zone in library.boundary_zones(fit) for end in zone]).reshape(-1, 2)
    return marks.boxes(
        zones[:, 0], bottom, zones[:, 1], top, palette.ZONE, 0.18, label="Boundary zone", name="density-zones"
    )


def density_label(fit: DensityFit, x: Axis) -> str:
    per = {"date": ", per day", "duration": ", per day", "time": ", per hour"}.get(fit.rows.columns[0].kind, "")
    return "Density, per power of ten" if x.logged else f"Density{per}"


def density(
    fits: DensityFit | Mapping[str, DensityFit],
    *,
    band: bool = False,
    level: float = 0.95,
    rows: bool = True,
    estimators: tuple[str, ...] = (),
    compare: Mapping[str, Any] | None = None,
    zones: bool = False,
    truth: Callable[[Array], Array] | None = None,
    probe: bool = False,
    log: Logs = None,
    colour: str | None = None,
    label: str = "Estimate",
) -> Figure:
    """A density over a histogram and a rug of its rows.

    Args:
        fits: One fit, or a fit for each group by its label.
        band: Draw the pointwise band, at ``level``.
        rows: Draw the rug and, for at most two groups, the histogram.
        estimators: Any of "classical" and "reflected", to overlay at the same bandwidth where there is a bound.
        compare: Other fits to overlay, by their selectors' names. Each is one fit, or one for each group.
        zones: Shade the boundary zones of Cheng's selector.
        truth: The true density, as a function of points (k,).
        probe: On a page, follow the pointer with the kernel, which changes shape near a bound.
        log: As for `curve`, as are ``colour`` and ``label``.
    """
    if unknown := set(estimators) - set(ESTIMATORS):
        raise DataError(f"There is no estimator {unknown.pop()!r} to overlay. Choose from {', '.join(ESTIMATORS)}.")
    groups = by_group(fits)
    first, colours = next(iter(groups.values())), group_colours(groups, colour)
    curves, bars = [on_grid(fit) for fit in groups.values()], [bars_of(fit) for fit in groups.values()]
    rivals = _compared(compare or {}, colours[0])
    with_bars = rows and len(groups) <= _MOST_HISTOGRAMS
    peak = max(float(pdf.max()) for _, pdf in curves)
    tallest = min(max(float(each.heights.max()) for each in bars), _TALLEST_BAR * peak) * with_bars
    top = 1.1 * max(peak, tallest, *(min(np.nanmax(m.data["y"]), _TALLEST_BAR * peak) for m in rivals if not m.empty))
    rest = max(_beside_spikes(*each) for each in zip(groups.values(), curves, bars, strict=True))
    notes = far_note(sum(each.outside for each in bars))
    if 0 < _TOWERING * rest < top:
        top = _SPIKE_SHOWN * rest
        notes.append(Note("A spike of equal values is cut off at the top, so that the rest can be seen.", "cut-off"))
    x = Axis.of(first.rows.columns[0], padded(*widest([tuple(floats(fit.window)) for fit in groups.values()])), log)
    y = Axis(density_label(first, x), (-max(0.05 * rows, 0.08 * probe) * top, top))

    layers = [zone_mark(first, 0, _above(bars[0]))] if zones and len(groups) == 1 else []
    for group, each, shade in zip(groups, bars, colours, strict=True) if rows else ():
        shade, depth = shade if group else palette.POINTS, _rug_depth(bars)
        layers += [each.mark(shade, 0.12 if group else 0.25)] if with_bars else []
        layers.append(marks.segments(each.rug, -depth, each.rug, -depth / 5, shade, size=1, alpha=0.6))
    if truth is not None:
        grid = np.linspace(*x.limits, 600)
        layers.append(marks.line(grid, truth(grid), palette.TRUTH, label="True density"))
    layers += rivals
    for index, ((group, fit), (grid, pdf), shade) in enumerate(zip(groups.items(), curves, colours, strict=True)):
        for name in estimators if fit.bounds != (None, None) else ():
            own, dash = ESTIMATORS[name]
            style: dict[str, Any] = {"dash": dash, "label": name.capitalize(), "name": f"density-{name}-{index}"}
            layers.append(marks.line(*on_grid(fit.refit(estimator=name)), shade if group else own, size=2.2, **style))
        style = {"label": group or label, "name": f"density-fit-{index}", "readout": {group or "Density": ("y",)}}
        if band:
            found, words = fit.band(at(fit.rows.columns[0], grid), level), f"{100 * level:g} % confidence band"
            layers.append(marks.band(grid, found.lower, found.upper, shade, label=words))
            style["extra"], style["readout"][words] = {"lower": found.lower, "upper": found.upper}, ("lower", "upper")
        layers.append(marks.line(grid, pdf, shade, size=3, **style))
    chart = Chart(x, y, layers, height=MAIN_HEIGHT, name="density")
    return Figure.of(_with_probe(chart, first) if probe else chart, notes=notes).of_fits(*groups.values())


def _beside_spikes(fit: DensityFit, curve: tuple[Array, Array], bars: Bars) -> float:
    """The greatest height away from values that many rows share; infinite where there are none."""
    spikes, (x, pdf) = fit.sample.original(fit.sample.spikes.x), curve
    if not len(spikes):
        return np.inf
    reach = _SPIKE_REACH * fit.bandwidth.at(at(fit.rows.columns[0], spikes))[:, 0]
    clear = (np.abs(x[:, None] - spikes) > reach).all(axis=1)
    holds = ((bars.edges[:-1, None] <= spikes) & (spikes <= bars.edges[1:, None])).any(axis=1)
    return float(max(pdf[clear].max(initial=0), bars.heights[~holds].max(initial=0)))


def _above(bars: Bars) -> float:
    """A height that is out of sight at any bandwidth."""
    return 50 * float(bars.heights.max())


def _rug_depth(bars: list[Bars]) -> float:
    """It follows the bars, which no slider changes, but not a lone one that towers over the others."""
    tallest = [np.sort(each.heights)[-2:] for each in bars]
    return 0.04 * max(float(min(two[-1], _SPIKE_SHOWN * two[0]) or two[-1]) for two in tallest)


def _compared(compare: Mapping[str, Any], taken: str) -> list[Mark]:
    return [
        marks.lines(map(on_grid, by_group(fits).values()), colour, size=1.8, label=name, name=f"density-compare-{name}")
        for (name, fits), colour in zip(compare.items(), rival_colours(compare, taken), strict=True)
    ]


def _with_probe(chart: Chart, fit: DensityFit) -> Chart:
    """The kernels share one scale, so that the pointer shows them growing as they near a bound."""
    low, high = floats(fit.window)
    near = np.linspace(0, min(_PROBE_REACH * fit.bandwidth.h, high - low), _PROBE_POINTS // 5)
    points = at(fit.rows.columns[0], np.unique(np.r_[np.linspace(low, high, _PROBE_POINTS), low + near, high - near]))
    x, weights = library.equivalent_kernels(fit, points)
    x = floats(np.ravel(x)).reshape(weights.shape)
    weights = (_PROBE_HEIGHT * weights / np.abs(weights).max()).astype(np.float32)
    table = {
        "x": points.values,
        "left": x[:, 0].copy(),
        "right": x[:, -1].copy(),
        "height": fit.pdf(points),
        "weights": weights,
    }
    none = np.empty(0)
    drawn = {
        "shape": marks.band(none, none, none, palette.GREEN, 0.35, name="density-probe"),
        "outline": marks.line(none, none, palette.GREEN, name="density-kernel"),
        "spot": marks.points(none, none, palette.GREEN, 11, outlined=True, name="density-spot"),
    }
    probe = Probe("density_probe.js", table, {role: mark.name for role, mark in drawn.items()})
    return replace(chart, marks=[*(replace(mark, readout={}) for mark in chart.marks), *drawn.values()], probe=probe)
