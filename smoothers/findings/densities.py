"""The finding of a density, in one sentence that claims only the modes that its band supports."""

from collections.abc import Mapping

import numpy as np

from smoothers.core.columns import as_column
from smoothers.core.compiled import Array
from smoothers.core.text import listed
from smoothers.density import DensityFit
from smoothers.findings.moves import LEVEL, pivots, strict_level
from smoothers.findings.words import Wording, ends_of, number

_MOST_NAMED = 4  # Modes.
_SLIGHT = 0.02  # A mode lower than this share of the highest is a few stray rows.
_COMPARED = np.linspace(0.1, 0.9, 9)  # Quantiles of each group, at which the groups are compared.


def density_headline(fits: DensityFit | Mapping[str, DensityFit], *, log: Mapping[str, str] | None = None) -> str:
    """What a density shows: its modes and its middle half, or how its groups differ.

    The arguments are those of `curve_headline`.

    >>> import smoothers as sm
    >>> density_headline(sm.fit_density(sm.load_example("old_faithful").waiting_min))[:25]
    'waiting_min has two modes'
    """
    groups = dict(fits) if isinstance(fits, Mapping) else {"": fits}
    first = next(iter(groups.values()))
    x = Wording.of(first.rows.columns[0], log)
    return _modes(first, x) if len(groups) == 1 else _groups(groups, x)


def _quantiles(fit: DensityFit, shares: Array | list[float]) -> Array:
    return as_column(fit.quantile(shares), "x").values


def _modes(fit: DensityFit, x: Wording) -> str:
    grid = as_column(fit.grid(), "x").values
    points = x.points(grid)
    line, band = fit.pdf(points), fit.band(points, strict_level(grid, fit.bandwidth.at(points)[:, 0]))
    # A cycle is read from its lowest point round to it again, so that a mode at the seam counts once.
    order = np.roll(np.arange(len(grid)), -int(line.argmin()) if fit.period else 0)
    turns = order[pivots(line[order], band.lower[order], band.upper[order])]
    heights = np.r_[-np.inf, line[turns], -np.inf]
    modes = np.sort(turns[(heights[1:-1] > heights[:-2]) & (heights[1:-1] > heights[2:])])
    modes = modes[line[modes] >= _SLIGHT * line.max()]
    lower, upper = _quantiles(fit, [0.25, 0.75])
    span = 3 * (upper - lower) or float(np.ptp(grid))
    half = "" if fit.period else f" Half of the rows lie between {x.value(lower, span)} and {x.value(upper, span)}."
    places = [x.value(value, span) for value in np.clip(grid[modes], *ends_of(x.column))]
    if not places:
        return f"{x.name} has no clear peak.{half}"
    if len(places) == 1:
        return f"{x.name} peaks at {places[0]}.{half}"
    if len(places) > _MOST_NAMED:
        return f"{x.name} has {number(len(places))} modes, the highest at {places[line[modes].argmax()]}.{half}"
    return f"{x.name} has {number(len(places))} modes, at {listed(places)}.{half}"


def _groups(fits: Mapping[str, DensityFit], x: Wording) -> str:
    grid = np.concatenate([_quantiles(fit, _COMPARED) for fit in fits.values()])
    bands = [fit.band(x.points(grid), 1 - (1 - LEVEL) / len(fits)) for fit in fits.values()]
    if not (np.max([band.lower for band in bands], axis=0) > np.min([band.upper for band in bands], axis=0)).any():
        return f"There is no clear difference in {x.name} between the {number(len(fits))} groups."
    medians = {label: float(_quantiles(fit, [0.5])[0]) for label, fit in fits.items()}
    ends = (min(medians, key=medians.__getitem__), max(medians, key=medians.__getitem__))
    low, high = (f"{x.value(medians[label], float(np.ptp(grid)))} for {label}" for label in ends)
    return f"The groups differ: the median of {x.name} runs from {low} to {high}."
