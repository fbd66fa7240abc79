"""The Stable variance page's main plot: the bandwidth beside the error that it evens out, or the paper's Figure 5."""

from dataclasses import replace

from smoothers import plots

from .result import VarianceResult

_CENTRED_SIZE = 61  # Odd, so that the lattice holds the very middle, where the paper's surface is flat.


def figure(result: VarianceResult) -> plots.Figure:
    view, display = result.view, result.display
    if not result.rules or view.plane is None or result.model is None:
        return plots.prepare(
            plots.stable_variance(view, result.fixed, along=display.show == "up", guards=display.guards)
        )
    design = result.model.design
    middle, reach = (design.lower + design.upper) / 2 + 0 * view.plane.at, (design.upper - design.lower) / 4
    inner = replace(view.plane, lower=middle - reach, upper=middle + reach, size=_CENTRED_SIZE)  # As in the paper.
    return plots.prepare(plots.both_rules(result.rules, inner))
