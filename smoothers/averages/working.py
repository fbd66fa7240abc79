"""The selectors' steps in words and formulas, for "How it was chosen". Bandwidths are in standard units."""

import numpy as np

from smoothers.averages.estimands import Estimand
from smoothers.core.compiled import Array
from smoothers.core.results import Step
from smoothers.core.text import plain, tex


def bootstrap(h0: float, pilot: float, m: int, h_m: float, rate: float, k: float, h: float) -> list[Step]:
    return [
        Step(
            "Take the estimate at the plug-in bandwidth as the truth that resamples should find.",
            rf"h_0={tex(h0)},\quad h_{{\mathrm{{pilot}}}}={tex(pilot)}",
        ),
        Step(
            f"Work out the error in resamples of m = {m:,} rows, which needs no random draws, and take its first "
            "minimum from the left.",
            r"\mathrm{MSE}^*(h_m)=\big[\hat\theta(h_m)-\hat\theta(h_{\mathrm{pilot}})\big]^2"
            r"+\frac{2(m-2)\operatorname{Var}\bar g_i+\operatorname{Var}g}{\binom m2},"
            rf"\quad h_m={tex(h_m)}",
        ),
        Step(
            "Carry that from m rows to n at the rate at which the best bandwidth shrinks.",
            rf"k=h_m\,m^{{{tex(rate)}}}={tex(k)},\quad k\,n^{{-{tex(rate)}}}={tex(h)}",
        ),
    ]


def plug_in(estimand: Estimand, h0: float, tau: float, q: float, s: float, h: float) -> list[Step]:
    alpha, gamma = estimand.order, estimand.gamma
    return [
        Step(
            "Measure the variance at the pilot bandwidth.",
            rf"h_0={tex(h0)},\quad \hat Q=h_0^{gamma}\,\overline{{g^2}}={tex(q)}",
        ),
        Step(
            "Measure the bias by how the estimate moves between two pilots.",
            rf"|\hat S|=\left|\frac{{\hat\theta({tex(tau)}\,h_0)-\hat\theta(h_0)}}"
            rf"{{({tex(tau)}\,h_0)^{alpha}-h_0^{alpha}}}\right|={tex(s)}",
        ),
        Step(
            "Balance the two.",
            rf"\left[\frac{{{gamma}\,\hat Q}}{{{alpha}\,\hat S^2}}\right]"
            rf"^{{1/{2 * alpha + gamma}}}n^{{-{tex(estimand.rate)}}}={tex(h)}",
        ),
    ]


def reference(why: str, h0: float) -> Step:
    return Step(why, rf"h_0={tex(h0)}")


def raised_order(h: float, bias: float) -> Step:
    return Step(
        "An interval allows for noise, but not for bias. The estimate drifts as the bandwidth doubles, which shows a "
        "bias that matters at the bootstrap's bandwidth. So start again with a kernel that cancels most of it.",
        rf"\frac{{|\hat\theta(2h)-\hat\theta(h)|}}{{3\,\mathrm{{se}}(h)}}={tex(bias, 2)}\ \text{{at}}\ h={tex(h)},"
        r"\quad K(u)=\tfrac12(3-u^2)\,\varphi(u)",
    )


def narrowed(start: float, before: float, h: float, after: float) -> Step:
    return Step(
        "Narrow the bandwidth until the bias that remains is small beside the standard error.",
        rf"\frac{{\text{{bias}}}}{{\mathrm{{se}}}}={tex(before, 2)}\ \text{{at}}\ h={tex(start)},"
        rf"\quad {tex(after, 2)}\ \text{{at}}\ h={tex(h)}",
    )


def in_units(h: float, widths: Array | float, order: int) -> Step:
    return Step(
        f"In the data's units, from {plain(h)} standard deviations. The kernel is of order {order}.",
        "h=" + r",\ ".join(map(tex, np.atleast_1d(widths))),
    )
