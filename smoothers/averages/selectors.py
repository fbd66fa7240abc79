"""Bandwidths for density-weighted averages.

Goh (2007), "Bandwidth selection for semiparametric estimators using the m-out-of-n bootstrap"; Powell and Stoker
(1996), "Optimal bandwidth choice for density-weighted averages", Journal of Econometrics 75.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from smoothers.averages.problem import Problem, Profile, lattice
from smoothers.core.compiled import Array
from smoothers.core.errors import DataError
from smoothers.core.results import Bandwidth, Step
from smoothers.core.selectors import Selector, option, register
from smoothers.core.text import plain, tex

SCAN = (0.3, 3.0)  # The range of k. Further left, rows have no neighbours, and a false minimum can appear.
RATIO_SCAN = (0.3, 10.0)  # A ratio's error levels off instead of falling to zero, so it is safe to look further.
_RATIO = 1.1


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

    >>> import smoothers as sm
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
        n, rate, notes = problem.part.sample.n, problem.part.rate, []
        m = self.m or math.isqrt(n)
        if m > problem.sample.n:
            raise DataError(f"m is {m:,}, but there are only {problem.sample.n:,} rows. Choose m from 2 to that.")
        if m > n / 2:
            notes.append("With m so close to n the bootstrap cannot see the bias. Try m near √n.")
        criterion = BootstrapError.of(problem, m, self.pilot)
        h_m, edge = criterion.first_minimum()
        if edge == "largest" and criterion.profile.denominator is not None:
            criterion = replace(criterion, of_ratio=True)
            h_m, edge = criterion.first_minimum()
            notes.append(
                "The published criterion has no minimum here, because θᶻ shrinks as h grows. "
                "It is divided by θᶻ at each h, as the slope itself is."
            )
        k = h_m * m**rate
        if edge:
            notes.append(f"The bootstrap error has no minimum inside the scan, so its {edge} bandwidth is used.")
        explanation = [
            Step(
                "Take the estimate at the plug-in bandwidth as the truth that resamples should find.",
                rf"h_0={tex(problem.pilot(self.pilot))},\quad h_{{\mathrm{{pilot}}}}={tex(criterion.pilot)}",
            ),
            Step(
                f"Work out the error in resamples of m = {m:,} rows, which needs no random draws, and take its first "
                "minimum from the left.",
                r"\mathrm{MSE}^*(h_m)=\big[\hat\theta(h_m)-\hat\theta(h_{\mathrm{pilot}})\big]^2"
                rf"+\frac{{2(m-2)\operatorname{{Var}}\bar g_i+\operatorname{{Var}}g}}{{\binom m2}},"
                rf"\quad h_m={tex(h_m)}",
            ),
            Step(
                "Carry that from m rows to n at the rate at which the best bandwidth shrinks.",
                rf"k=h_m\,m^{{{tex(rate)}}}={tex(k)},\quad k\,n^{{-{tex(rate)}}}={tex(k * n**-rate)}",
            ),
        ]
        steps = {"m": m, "k": k, "h_m": problem.in_units(h_m), "pilot": problem.in_units(criterion.pilot)}
        found = Bandwidth(k * n**-rate, self.name, steps, explanation, notes, {"criterion": criterion, "edge": edge})
        return _finished(problem, found)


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
        _RATIO, "Second pilot over first", "The bias is read from the change in the estimate between two pilots.",
        limits=(0.05, 20), shown=(1.05, 3),
    )  # fmt: skip

    def __post_init__(self) -> None:
        super().__post_init__()
        if abs(self.tau - 1) < 1e-3:
            raise DataError("tau must differ from 1, or the two pilots are the same. Try 1.1.")

    def select(self, problem: Problem) -> Bandwidth:
        h0, part = problem.pilot(self.pilot), problem.part
        h, q, s = _plug_in(problem, h0, self.tau)
        explanation = [
            Step(
                "Measure the variance at the pilot bandwidth.",
                rf"h_0={tex(h0)},\quad \hat Q=h_0^{part.gamma}\,\overline{{g^2}}={tex(q)}",
            ),
            Step(
                "Measure the bias by how the estimate moves between two pilots.",
                rf"|\hat S|=\left|\frac{{\hat\theta({tex(self.tau)}\,h_0)-\hat\theta(h_0)}}"
                rf"{{({tex(self.tau)}\,h_0)^{part.order}-h_0^{part.order}}}\right|={tex(s)}",
            ),
            Step(
                "Balance the two.",
                rf"\left[\frac{{{part.gamma}\,\hat Q}}{{{part.order}\,\hat S^2}}\right]"
                rf"^{{1/{2 * part.order + part.gamma}}}n^{{-{tex(part.rate)}}}={tex(h)}",
            ),
        ]
        notes = ["The plug-in sees almost no bias, so its bandwidth is capped."] * (h >= problem.limits[1])
        return _finished(
            problem, Bandwidth(h, self.name, {"pilot": problem.in_units(h0), "Q": q, "S": s}, explanation, notes)
        )


@register
@dataclass(frozen=True, kw_only=True)
class Automatic(Selector):
    """The m-out-of-n bootstrap; or the pilot bandwidth, where the bootstrap error only grows with h."""

    name = "auto"
    label = "Automatic"
    family = "average"

    def select(self, problem: Problem) -> Bandwidth:
        chosen = MBootstrap().select(problem)
        if chosen.diagnostics["edge"] != "smallest":
            return chosen
        why, h0 = "The normal reference is used, because the bootstrap error has no minimum.", problem.pilot(None)
        step = Step(why, rf"h_0={tex(h0)}")
        return _finished(problem, Bandwidth(h0, "normal reference", {}, [step], [why], chosen.diagnostics))


@dataclass(frozen=True, eq=False)
class BootstrapError:
    """MSE* for resamples of m rows, against the estimate at ``pilot``. Components are added up.

    With ``of_ratio``, each component is first divided by how far its denominator has shrunk since the pilot.
    """

    profile: Profile
    m: int
    pilot: float
    of_ratio: bool = False

    @classmethod
    def of(cls, problem: Problem, m: int, h0: float | None) -> "BootstrapError":
        h0 = problem.pilot(h0)
        return cls(problem.profile(h0), m, _plug_in(problem, h0, _RATIO)[0])

    @property
    def ends(self) -> list[float]:
        return [k * self.m**-self.profile.estimand.rate for k in (RATIO_SCAN if self.of_ratio else SCAN)]

    @property
    def grid(self) -> Array:
        return lattice(*self.ends)

    def parts(self, h: float) -> tuple[float, float]:
        """The squared bias and the variance."""
        found, target, size = self.profile(h), self.profile(self.pilot).mean, np.ones(1)
        if self.of_ratio and (below := self.profile.denominator) is not None:
            size, target = np.maximum(below(h).mean, 1e-9), target / np.maximum(below(self.pilot).mean, 1e-9)
        return float(np.sum((found.mean / size - target) ** 2)), float(
            np.sum(found.resampled_variance(self.m) / size**2)
        )

    def first_minimum(self) -> tuple[float, str]:
        """And "smallest" or "largest" if it is an end of the scan. Far right, g and its error both fall to zero."""
        grid, errors = self.grid.tolist(), list[float]()
        for at, h in enumerate(grid):
            errors.append(sum(self.parts(h)))
            if at >= 2 and errors[-3] > errors[-2] <= errors[-1]:
                left, middle, right = errors[-3:]
                return grid[at - 1] * (h / grid[at - 1]) ** ((left - right) / (left - 2 * middle + right) / 2), ""
        edge = "smallest" if errors[1] > errors[0] else "largest"
        return self.ends[edge == "largest"], edge


def _plug_in(problem: Problem, h0: float, ratio: float) -> tuple[float, float, float]:
    """h, Q̂ and |Ŝ|."""
    profile, part = problem.profile(h0), problem.part
    alpha, gamma = part.order, part.gamma
    q = h0**gamma * float(profile(h0).square.sum())
    s = float(np.linalg.norm(profile(ratio * h0).mean - profile(h0).mean)) / abs((ratio * h0) ** alpha - h0**alpha)
    h = (gamma * q / (alpha * s**2)) ** (part.rate / 2) * part.sample.n**-part.rate if s > 1e-14 else math.inf
    return max(min(h, problem.limits[1]), problem.limits[0]), q, s


def _finished(problem: Problem, found: Bandwidth) -> Bandwidth:
    """From standard units on the rows that were used, to the data's units on all of them."""
    sample, used, h, notes = problem.sample, problem.part.sample.n, found.h, list(found.notes)
    if used < sample.n:
        h *= (used / sample.effective_n) ** problem.part.rate
        notes.append(f"The bandwidth was chosen on {used:,} of the rows, and rescaled to all of them.")
    if h <= problem.limits[0]:
        h = problem.limits[0]
        notes.append("The bandwidth is held at half the gap between distinct values, so that they still meet.")
    widths: Any = problem.in_units(h)
    last = Step(
        f"In the data's units, from {plain(h)} standard deviations. The kernel is of order {problem.part.order}.",
        "h=" + r",\ ".join(map(tex, np.atleast_1d(widths))),
    )
    return replace(found, h=widths, explanation=[*found.explanation, last], notes=notes)
