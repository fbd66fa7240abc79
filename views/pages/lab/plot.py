"""The Lab's main plot: how the selected bandwidths and the errors are spread."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from bokeh.layouts import column
from bokeh.models import ColumnDataSource

import smoothers as sm
from smoothers import Array

from ...drawing import palette, plots

Spreads = Mapping[str, dict[str, list[Array]]]
_FEWEST = 8  # Replications before a density is drawn.


def colour_of(label: str) -> str:
    """A study labels a selector by its name, and then any options in brackets."""
    return palette.selector_colour(label.partition("(")[0])


def ratio_columns(d: int) -> list[str]:
    return ["ratio"] if d == 1 else [f"ratio{axis + 1}" for axis in range(d)]


def spreads(frame: pd.DataFrame, labels: Sequence[str], d: int) -> Spreads:
    """For each plotted column of a study's frame, a density curve per selector."""
    found = {}
    for name in (*ratio_columns(d), "error"):
        log = np.log10 if name == "error" else np.log
        values = [frame[name][(frame.selector == label) & (frame[name] > 0)].to_numpy() for label in labels]
        curves = [_density(log(each)) for each in values]
        found[name] = {"xs": [x for x, _ in curves], "ys": [y for _, y in curves]}
    return found


def _density(values: Array) -> tuple[Array, Array]:
    if len(values) < _FEWEST or np.ptp(values) < 1e-9:
        return np.empty(0), np.empty(0)
    try:
        fit = sm.fit_density(values, "sj", bounds=None)
    except sm.DataError:
        return np.empty(0), np.empty(0)
    lower, upper = np.quantile(values, (0.003, 0.997))
    x = np.linspace(lower - 3 * fit.bandwidth.h, upper + 3 * fit.bandwidth.h, 160)
    return x, fit.pdf(x)


class LabPlot:
    """``marks`` names further bandwidths to show, as ratios to the optimum on the first axis."""

    def __init__(self, labels: Sequence[str], d: int, error_words: str, marks: Mapping[str, float]) -> None:
        self._colours = [colour_of(label) for label in labels]
        self._sources: dict[str, ColumnDataSource] = {}
        titles = ["log(h / optimal h)"] if d == 1 else [f"log(h / optimal h), for x{axis + 1}" for axis in range(d)]
        figures = []
        for name, title in zip((*ratio_columns(d), "error"), (*titles, f"log₁₀ {error_words.lower()}"), strict=True):
            plot = plots.new_figure(title, "Density", height=400 if d < 3 else 240, toolbar_location=None)
            plot.y_range.start, plot.xaxis.ticker.desired_num_ticks = 0, 5
            self._sources[name] = source = ColumnDataSource({"xs": [], "ys": [], "colour": []}, name=f"lab-{name}")
            plot.patches("xs", "ys", source=source, fill_color="colour", fill_alpha=0.1, line_color=None)
            plot.multi_line("xs", "ys", source=source, color="colour", line_width=3)
            if name != "error":
                plots.mark(plot, 0, palette.TRUTH)
                plot.scatter([0], [0], alpha=0)  # Keeps the optimum in view.
            figures.append(plot)
        for ratio in marks.values():
            plots.mark(figures[0], float(np.log(ratio)), palette.TRUTH, dash="dotted")
        least = (420, 280) if d == 1 else ()
        rows = [plots.in_a_row(*figures[start : start + 3], least=least) for start in range(0, d + 1, 3)]
        self.layout = column(*rows, sizing_mode="stretch_width")

    def update(self, found: Spreads) -> None:
        for name, curves in found.items():
            self._sources[name].data = curves | {"colour": self._colours}
