"""A curve over its rows, with its bands, its bandwidth and its rivals."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from smoothers.analysis import Difference
from smoothers.core.columns import Column
from smoothers.core.compiled import Array
from smoothers.core.errors import DataError
from smoothers.core.kernels import get_kernel
from smoothers.core.notes import Note
from smoothers.core.text import count
from smoothers.plots import marks, palette
from smoothers.plots.axes import Axis, Logs, Span, bandwidth_label, padded
from smoothers.plots.figures import MAIN_HEIGHT, SMALL_HEIGHT, Chart, Figure, Probe, blanked
from smoothers.plots.marks import Mark
from smoothers.plots.scatter import MOST_POINTS, Scatter, scatter_of, shown_rows, widest
from smoothers.regression import RegressionFit, diagnostics

BANDS = ("pointwise", "simultaneous")
_BRIDGE = "No data: a bridge, not an estimate"
_STRIP_HEIGHT = 115
_DIFFERENCE_HEIGHT = 170
_WITH_STRIP = 460  # The plot and one chart under it, which leaves room for a slider on a laptop's screen.
_OVERSHOOT = 0.2  # The axis follows a line this share of the rows' range beyond them, and no further.


def by_group(fits: Any) -> dict[str, Any]:
    """Fits by their groups' labels. A lone fit has the label ""."""
    return {str(label): fit for label, fit in fits.items()} if isinstance(fits, Mapping) else {"": fits}


def group_colours(fits: Mapping[str, Any], colour: str | None = None) -> list[str]:
    """The groups' colours; for a lone fit, ``colour`` or that of the selector that was asked for."""
    if list(fits) == [""]:
        chosen = fits[""].bandwidth
        return [colour or palette.selector_colour(chosen.asked or chosen.method)]
    return [palette.GROUPS[index % len(palette.GROUPS)] for index in range(len(fits))]


def at(column: Column, values: Array) -> Column:
    """Points on a column's axis, in a form that no fit mistakes for another unit."""
    return replace(column, values=values, index=None)


def curve(
    fits: RegressionFit | Mapping[str, RegressionFit],
    *,
    band: str | None = "pointwise",
    prediction: bool = False,
    level: float = 0.95,
    rows: bool = True,
    bandwidth: bool = False,
    compare: Mapping[str, Any] | None = None,
    difference: Difference | None = None,
    truth: Callable[[Array], Array] | None = None,
    probe: bool = False,
    read_new_rows: bool = False,
    log: Logs = None,
    colour: str | None = None,
    label: str = "Fit",
) -> Figure:
    """A fit of one predictor over its rows. Where there is no data the line is a dashed bridge, with no band.

    If x takes only a few values, the fit is a dot and a bar at each.

    Args:
        fits: One fit, or a fit for each group by its label.
        band: The confidence band, for the curve itself: "pointwise", "simultaneous" or None.
        prediction: Also draw the band that holds new rows.
        level: Of both bands.
        rows: Draw the rows: as points, as a density image if they are many, or as proportions if y is yes or no.
        bandwidth: Add h(x) under the plot.
        compare: Other fits to overlay, by their selectors' names. Each is one fit, or one for each group.
        difference: Add the difference between two groups under the plot.
        truth: The true curve, as a function of points (k, 1).
        probe: On a page, follow the pointer with the kernel and the local polynomial.
        read_new_rows: On a page, let the pointer read the prediction band even while it is not drawn.
        log: For each column that holds base-10 logarithms, the name of what was logged. Its axis is in those units.
        colour: Of a lone fit. By default it is its selector's.
        label: A lone fit's entry in the legend.
    """
    if band is not None and band not in BANDS:
        raise DataError(f"The band must be 'pointwise', 'simultaneous' or None, not {band!r}.")
    groups = by_group(fits)
    first, colours, total = next(iter(groups.values())), group_colours(groups, colour), _stored(groups)
    scatters = [scatter_of(fit.rows, as_image=total > MOST_POINTS) for fit in groups.values()]
    traces = [
        (_Trace if scatter.levels is None else _Levels)(fit, scatter.levels, group, shade, band, prediction, level)
        for (group, fit), scatter, shade in zip(groups.items(), scatters, colours, strict=True)
    ]
    x = Axis.of(first.rows.columns[0], padded(*widest([each.across for each in scatters]), 0.02), log)
    y = _response_axis(first, widest([each.up for each in scatters]), traces, x.limits, log)

    later = read_new_rows and not (prediction or probe) and first.outcome != "binary"
    layers: list[Mark] = []
    for index, (trace, scatter) in enumerate(zip(traces, scatters, strict=True)):
        layers += _row_marks(trace, scatter, total, f"curve-points-{index}".removesuffix("-0")) if rows else []
    layers += [mark for trace in traces for mark in trace.bands()]
    if truth is not None:
        grid = traces[0].grid
        layers.append(marks.lines([], palette.SKY, size=1.3, alpha=0.65, label="Earlier samples", name="curve-ghosts"))
        layers.append(marks.line(grid, truth(grid[:, None]), palette.TRUTH, dash="dashed", label="True curve"))
    layers += _rivals(compare or {}, colours[0], traces)
    layers += [mark for index, trace in enumerate(traces) for mark in trace.lines(index, label, y.label, later)]

    under = [_difference_chart(difference, x, ratio=y.logged)] if difference else []
    under += [_bandwidth_chart(traces, x, log)] if bandwidth else []
    chart = Chart(x, y, layers, height=_WITH_STRIP - under[0].height if under else MAIN_HEIGHT, name="curve")
    columns = [[_with_probe(chart, traces[0]) if probe else chart, *under]]
    finish = partial(_with_new_rows, traces, level) if later else None
    return Figure(columns, _far_notes(scatters, x, y), finish=finish).of_fits(*groups.values())


def _with_new_rows(traces: Sequence["_Trace"], level: float, figure: Figure) -> Figure:
    for index, trace in enumerate(traces):
        line: Any = figure.mark(f"curve-fit-{index}")
        figure = figure.with_mark(replace(line, data=line.data | trace.new_rows(level)))
    return replace(figure, finish=None)


def _stored(groups: Mapping[str, RegressionFit]) -> int:
    return sum(len(fit.rows) for fit in groups.values())


class _Trace:
    """One fit at the points ``x``, by default its grid. Its bands are NaN where there is no data."""

    def __init__(
        self,
        fit: RegressionFit,
        x: Array | None,
        group: str,
        colour: str,
        band: str | None,
        prediction: bool,
        level: float,
    ) -> None:
        self.fit, self.group, self.colour, self.grid = fit, group, colour, fit.grid()
        self.x = self.grid if x is None else x
        self.points = at(fit.rows.columns[0], self.x)
        self.y, self.shown = fit.predict(self.points), fit.supported(self.points)
        self._percent, self._kind, self.ends = f"{100 * level:g} %", band, dict[str, Array]()
        if band is not None:
            found = fit.band(self.points, level, band == "simultaneous")
            self.ends |= {"lower": blanked(found.lower, self.shown), "upper": blanked(found.upper, self.shown)}
        if prediction:
            self.ends |= self.new_rows(level)

    def new_rows(self, level: float) -> dict[str, Array]:
        found = self.fit.prediction_band(self.points, level)
        return {"least": blanked(found.lower, self.shown), "most": blanked(found.upper, self.shown)}

    def bands(self) -> list[Mark]:
        """The confidence band is a tint. The prediction band is paler, and has dotted edges."""
        ends, made = self.ends, []
        if "least" in ends:
            label = f"{self._percent} prediction band, for a new row"
            made.append(marks.band(self.x, ends["least"], ends["most"], self.colour, 0.06))
            edges = [(self.x, ends["least"]), (self.x, ends["most"])]
            made.append(marks.lines(edges, self.colour, size=1.5, dash="dotted", label=label, name="curve-prediction"))
        if "lower" in ends:
            whole = "the whole curve at once" if self._kind == "simultaneous" else "the curve"
            label = f"{self._percent} confidence band, for {whole}"
            made.append(marks.band(self.x, ends["lower"], ends["upper"], self.colour, label=label))
        return made

    def lines(self, index: int, label: str, response: str, later: bool) -> list[Mark]:
        """``later`` leaves blank fields for `new_rows`."""
        bridged = np.convolve(~self.shown, [1, 1, 1], "same") > 0  # A bridge reaches the line at each end.
        x = self.x if bridged.any() else self.x[:0]
        bridge = marks.line(x, blanked(self.y, bridged)[: len(x)], self.colour, size=1.5, dash="dashed", label=_BRIDGE)
        style: dict[str, Any] = {"size": 3, "label": self.group or label, **self._reading(response, later)}
        return [
            replace(bridge, name=f"curve-bridge-{index}"),
            marks.line(self.x, blanked(self.y, self.shown), self.colour, name=f"curve-fit-{index}", **style),
            *self._islands(),
        ]

    def _reading(self, response: str, later: bool) -> dict[str, Any]:
        """The options of the line that the pointer reads."""
        ends = self.ends | (dict.fromkeys(("least", "most"), np.full(len(self.x), np.nan)) if later else {})
        readout: dict[str, tuple[str, ...]] = {self.group or response: ("y",)}
        readout |= {f"The curve, {self._percent}": ("lower", "upper")} if "lower" in self.ends else {}
        readout |= {f"A new row, {self._percent}": ("least", "most")} if "least" in ends else {}
        return {"readout": readout, "extra": ends}

    def _islands(self) -> list[Mark]:
        """Estimates too short to see as lines, such as that at a lone value of x: each is a dot with a bar."""
        starts, stops = np.flatnonzero(np.diff(np.r_[False, self.shown, False])).reshape(-1, 2).T
        short = self.x[stops - 1] - self.x[starts] < np.ptp(self.x) / 200
        middle = ((starts + stops - 1) // 2)[short]
        if not len(middle):
            return []
        x, lower, upper = self.x[middle], *(self.ends.get(end, self.y)[middle] for end in ("lower", "upper"))
        return [marks.segments(x, lower, x, upper, self.colour), marks.points(x, self.y[middle], self.colour, 8)]


class _Levels(_Trace):
    """One fit at the few values that x takes. Nothing is known between them, so they are only joined by bridges."""

    def bands(self) -> list[Mark]:
        x, ends, made = self.x, self.ends, []
        if "least" in ends:
            label, style = f"Wide bars: {self._percent} prediction intervals, for a new row", {"size": 12, "alpha": 0.2}
            made.append(marks.segments(x, ends["least"], x, ends["most"], self.colour, label=label, **style))
        if "lower" in ends:
            label = f"Bars: {self._percent} confidence intervals" + ", for all at once" * (self._kind == "simultaneous")
            made.append(marks.segments(x, ends["lower"], x, ends["upper"], self.colour, size=3, label=label))
        return made

    def lines(self, index: int, label: str, response: str, later: bool) -> list[Mark]:
        style = {"size": 1.5, "dash": "dashed", "label": _BRIDGE, **self._reading(response, later)}
        return [
            marks.line(self.x, self.y, self.colour, name=f"curve-fit-{index}", **style),
            marks.points(self.x, self.y, self.colour, 10, outlined=True, label=self.group or label),
        ]


def _response_axis(fit: RegressionFit, rows: Span, traces: Sequence[_Trace], across: Span, log: Logs) -> Axis:
    column = fit.rows.columns[-1]
    if fit.outcome == "binary":
        return share_axis(fit)
    heights = [np.array(rows)]
    for trace in traces:
        in_view = (across[0] <= trace.x) & (trace.x <= across[1])
        heights += [values[in_view] for values in (trace.y, *trace.ends.values())]
    low, high = np.clip(
        [np.nanmin(np.concatenate(heights)), np.nanmax(np.concatenate(heights))], *padded(*rows, _OVERSHOOT)
    )
    return Axis.of(column, padded(low, high, 0.04), log)


def share_axis(fit: RegressionFit) -> Axis:
    return Axis(f"Share with {fit.rows.columns[-1].name} = {fit.counted}", padded(0, 1, 0.04))


def share_marks(fit: RegressionFit, colour: str, name: str = "") -> list[Mark]:
    """The rows of a yes-or-no outcome: a rug at each end, and the share in each bin."""
    bins, some = diagnostics.binned_proportions(fit), shown_rows(len(fit.rows), 1000)
    x, y = fit.rows.columns[0].values[some], fit.observed[some]
    ticks = marks.segments(x, y, x, y + 0.05 * (y - 0.5), colour, size=1, alpha=0.4)
    bars = marks.segments(bins.x, bins.lower, bins.x, bins.upper, colour, size=1, alpha=0.55)
    label = "Share in a bin of rows, with its 95 % interval"
    return [ticks, bars, marks.points(bins.x, bins.share, colour, 7, label=label, name=name)]


def _row_marks(trace: _Trace, scatter: Scatter, total: int, name: str) -> list[Mark]:
    fit, colour = trace.fit, trace.colour if trace.group else palette.POINTS
    x, y = fit.rows.columns[0].values, fit.observed
    if fit.outcome == "binary":
        return share_marks(fit, colour, name)
    made = scatter.marks(colour, total, name, grouped=bool(trace.group))
    if scatter.picture is not None and not trace.group:
        made[0] = replace(made[0], label=f"All {len(x):,} rows: stronger where there are more")
    if fit.robust:
        aside = np.flatnonzero(fit.set_aside)
        aside = aside[shown_rows(len(aside), MOST_POINTS // 2)]
        size, label = 9.0 if total <= MOST_POINTS else 4.0, "Set aside by the robust fit"
        ink = trace.colour if trace.group else palette.ORANGE
        made.append(marks.points(x[aside], y[aside], ink, size, marker="x", label=label, name=f"{name}-aside"))
    return made


def rival_colours(labels: Iterable[str], taken: str) -> list[str]:
    """Colours other than the main line's. Each label is a selector's name, with any of its settings after a colon."""
    return palette.distinct((label.partition(":")[0] for label in labels), taken)


def _rivals(compare: Mapping[str, Any], taken: str, traces: Sequence[_Trace]) -> list[Mark]:
    made, levels = [], {trace.group: trace.x for trace in traces if isinstance(trace, _Levels)}
    dash = "dashed" if len(levels) == len(traces) else "solid"
    for (name, fits), colour in zip(compare.items(), rival_colours(compare, taken), strict=True):
        paths = []
        for group, fit in by_group(fits).items():
            points = at(fit.rows.columns[0], levels[group] if group in levels else fit.grid())
            paths.append((points.values, blanked(fit.predict(points), fit.supported(points))))
        made.append(marks.lines(paths, colour, size=1.8, dash=dash, label=name, name=f"curve-compare-{name}"))
    return made


def _bandwidth_chart(traces: Sequence[_Trace], x: Axis, log: Logs) -> Chart:
    widths = [trace.fit.bandwidth.at(trace.points)[:, 0] for trace in traces]
    seen = np.concatenate([h[(x.limits[0] <= t.x) & (t.x <= x.limits[1])] for t, h in zip(traces, widths, strict=True)])
    readout = {bandwidth_label(traces[0].points, log): ("y",)}
    lines = [
        marks.line(trace.x, h, trace.colour, name=f"curve-h-{index}", readout=readout)
        for index, (trace, h) in enumerate(zip(traces, widths, strict=True))
    ]
    y = Axis("h(x)", (float(seen.min() / 2), float(seen.max() * 2)), "log")
    return Chart(x, y, lines, height=_STRIP_HEIGHT, strip=True)


def _difference_chart(gap: Difference, x: Axis, *, ratio: bool) -> Chart:
    """On a log scale a difference is a ratio."""
    known = np.isfinite(gap.lower + gap.upper)
    flare = [np.quantile(gap.lower[known], 0.03), np.quantile(gap.upper[known], 0.97)] if known.any() else []
    y = Axis.around("Difference", 0, gap.estimate, flare, margin=0.08)
    y = Axis("Ratio", y.limits, "log", logged=True) if ratio else y
    sure, ends = (gap.lower > 0) | (gap.upper < 0), {"lower": gap.lower, "upper": gap.upper}
    readout = {gap.label: ("y",), "Its band": ("lower", "upper")}
    line = marks.line(gap.x, gap.estimate, palette.VIOLET, extra=ends, readout=readout, name="curve-gap")
    if not gap.at_levels:
        layers = [
            marks.band(gap.x, gap.lower, gap.upper, palette.GREY, 0.25),
            marks.band(gap.x, blanked(gap.lower, sure), gap.upper, palette.VIOLET, 0.25, label="The two surely differ"),
            replace(line, label=gap.label),
        ]
    else:
        layers = [
            replace(line, size=1.5, dash="dashed"),
            marks.segments(gap.x, gap.lower, gap.x, gap.upper, palette.VIOLET, size=3),
            marks.points(gap.x, gap.estimate, palette.VIOLET, 10, outlined=True, label=gap.label),
        ]
    return Chart(x, y, [marks.level(0), *layers], height=_DIFFERENCE_HEIGHT, strip=True)


def difference(gap: Difference, *, log: Logs = None) -> Figure:
    """One curve less another, alone, with its band darker where the two surely differ. ``log`` is as for `curve`."""
    x = Axis.of(gap.column, padded(gap.x[0], gap.x[-1], 0.02), log)
    return Figure.of(replace(_difference_chart(gap, x, ratio=False), height=SMALL_HEIGHT, strip=False))


def _with_probe(chart: Chart, trace: _Trace) -> Chart:
    """It takes the place of the readout, which would cover it."""
    fit, x, none = trace.fit, trace.grid, np.empty(0)
    table = {f"c{order}": values for order, values in enumerate(diagnostics.local_polynomials(fit, x))}
    power = np.full(len(x), float(get_kernel(fit.kernel).power))
    table |= {"x": x, "h": fit.bandwidth.at(at(trace.points, x))[:, 0], "power": power}
    drawn = [
        marks.band(none, none, none, palette.ORANGE, 0.35, name="curve-probe"),
        marks.points(none, none, palette.ORANGE, none, alpha=0.75, name="curve-weights"),
        marks.line(none, none, palette.VIOLET, size=4, name="curve-polynomial"),
    ]
    roles = dict(zip(("shape", "weights", "polynomial"), (mark.name for mark in drawn), strict=True))
    return replace(
        chart,
        marks=[*(replace(mark, readout={}) for mark in chart.marks), *drawn],
        probe=Probe("curve_probe.js", table, roles | {"rows": "curve-points"}),
    )


def _far_notes(scatters: Sequence[Scatter], x: Axis, y: Axis) -> list[Note]:
    across, up = np.concatenate([each.far for each in scatters], axis=1)
    hidden = (across < x.limits[0]) | (across > x.limits[1]) | (up < y.limits[0]) | (up > y.limits[1])
    return far_note(int(hidden.sum()))


def far_note(hidden: int) -> list[Note]:
    words = f"The axes show the bulk of the data, and leave out {count(hidden, 'far row')}. The estimate uses all."
    return [Note(words, "zoomed")] if hidden else []
