"""Bandwidths for density-weighted averages.

Goh (2007), "Bandwidth selection for semiparametric estimators using the m-out-of-n bootstrap"; Powell and Stoker
(1996), "Optimal bandwidth choice for density-weighted averages", Journal of Econometrics 75.
"""

import math
from dataclasses import dataclass, replace

from smoothers.averages import working
from smoothers.averages.bootstrap import PILOT_RATIO, BootstrapError, Resampled, plug_in
from smoothers.averages.problem import Problem
from smoothers.core.errors import DataError
from smoothers.core.notes import Note
from smoothers.core.results import Bandwidth
from smoothers.core.selectors import Selector, option, register

_LARGE_M = Note("With m so close to n the bootstrap cannot see the bias. Try m near √n.", "large-m", serious=True)
_OF_RATIO = Note(
    "The published criterion has no minimum here, because θᶻ shrinks as h grows. "
    "It is divided by θᶻ at each h, as the slope itself is.",
    "ratio",
)
_CAPPED = Note("The plug-in sees almost no bias, so its bandwidth is capped.", "edge")
_FLOORED = Note("The bandwidth is held at half the gap between distinct values, so that they still meet.", "floor")


@dataclass(frozen=True, kw_only=True)
class _Piloted(Selector):
    family = "average"

    pilot: float | None = option(
        None, "Pilot bandwidth", "Where the plug-in starts, in standard deviations. Blank is a normal sample's best.",
        kind=float, symbol="h₀", limits=(1e-4, 100),
    )  # fmt: skip


@register
@dataclass(frozen=True, kw_only=True)
class MBootstrap(_Piloted):
    """The bandwidth with the least bootstrap error in resamples of m rows, scaled to all n (Goh 2007).

    Args:
        m: The resample size, from 2 to n. Default None, for ⌊√n⌋.
        pilot: h₀ of the plug-in bandwidth that the bias is measured against, in standard deviations.

    >>> import numpy as np, smoothers as sm
    >>> x = np.random.default_rng(0).standard_normal(400)
    >>> sm.average_density(x, sm.MBootstrap()).bandwidth.steps["m"]
    20
    """

    name = "m-bootstrap"
    label = "m-out-of-n bootstrap"

    m: int | None = option(
        None, "Resample size", "Rows in each bootstrap resample. It should be well below n; √n is the default.",
        kind=int, symbol="m", limits=(2, math.inf),
    )  # fmt: skip

    def select(self, problem: Problem) -> Bandwidth:
        """Minimise the error in resamples of m rows, and carry that bandwidth over to all the rows."""
        return finished(problem, self.in_standard_units(problem))

    def in_standard_units(self, problem: Problem) -> Bandwidth:
        """The choice for the rows that bandwidths are chosen on, before `finished`."""
        n, rate = problem.part.sample.size, problem.part.rate
        m = self.m or max(math.isqrt(int(n)), 2)
        if m > problem.sample.n:
            raise DataError(f"m is {m:,}, but there are only {problem.sample.n:,} rows. Choose m from 2 to that.")
        notes = [_LARGE_M] * (m > n / 2)
        criterion = BootstrapError.of(problem, m, self.pilot)
        h_m, edge = criterion.first_minimum()
        if edge == "largest" and criterion.profile.denominator is not None:
            criterion = replace(criterion, of_ratio=True)
            h_m, edge = criterion.first_minimum()
            notes.append(_OF_RATIO)
        if edge:
            text = f"The bootstrap error has no minimum inside the scan, so its {edge} bandwidth is used."
            # Far to the right a plain average shrinks to zero, and its error with it.
            notes.append(Note(text, "edge", serious=edge == "largest" and not criterion.of_ratio))
        k = h_m * m**rate
        h = k * n**-rate

        steps = {"m": m, "k": k, "h_m": problem.in_units(h_m), "pilot": problem.in_units(criterion.pilot)}
        explanation = working.bootstrap(problem.pilot(self.pilot), criterion.pilot, m, h_m, rate, k, h)
        return Bandwidth(h, self.name, steps, explanation, notes, findings=Resampled(criterion, edge))


@register
@dataclass(frozen=True, kw_only=True)
class PowellStoker(_Piloted):
    """Balance the variance at a pilot bandwidth against the bias between two (Powell and Stoker 1996).

    Args:
        pilot: h₀, in standard deviations. Default None, for 1.516 n^(−ρ).
        tau: The ratio of the second pilot to the first; anything but 1. Default 1.1.
    """

    name = "plug-in"
    label = "Powell–Stoker plug-in"

    tau: float = option(
        PILOT_RATIO, "Second pilot over first", "The bias is read from the change in the estimate between two pilots.",
        limits=(0.05, 20), shown=(1.05, 3),
    )  # fmt: skip

    def __post_init__(self) -> None:
        super().__post_init__()
        if abs(self.tau - 1) < 1e-3:
            raise DataError("tau must differ from 1, or the two pilots are the same. Try 1.1.")

    def select(self, problem: Problem) -> Bandwidth:
        """Apply h = [γQ̂/(αŜ²)]^(1/(2α + γ)) n^(−ρ)."""
        h0 = problem.pilot(self.pilot)
        h, q, s = plug_in(problem, h0, self.tau)
        steps = {"pilot": problem.in_units(h0), "Q": q, "S": s}
        explanation = working.plug_in(problem.part, h0, self.tau, q, s, h)
        return finished(problem, Bandwidth(h, self.name, steps, explanation, [_CAPPED] * (h >= problem.limits[1])))


def finished(problem: Problem, found: Bandwidth, *, floored: bool = True) -> Bandwidth:
    """From standard units on the rows that were used, to the data's units on all of them."""
    sample, used, h, notes = problem.sample, problem.part.sample, found.h, list(found.notes)
    if used is not sample:
        h *= (used.size / sample.paired_size) ** problem.part.rate
        text = f"The bandwidth was chosen on {used.n:,} of the rows, and rescaled to all of them."
        notes.append(Note(text, "subsample"))
    if floored and h <= problem.limits[0]:
        h = problem.limits[0]
        notes.append(_FLOORED)
    widths = problem.in_units(h)
    last = working.in_units(h, widths, problem.part.order)
    return replace(found, h=widths, explanation=[*found.explanation, last], notes=notes)
