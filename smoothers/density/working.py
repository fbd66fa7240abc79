"""The selectors' working, in words and LaTeX, for "How it was chosen". Nothing here decides a number.

``steps`` are those of a `Bandwidth`, in the data's units. Every other argument is in standard units.
"""

import math
from collections.abc import Mapping

from smoothers.core.results import Step
from smoothers.core.search import Search
from smoothers.core.text import tex
from smoothers.density.problem import NO_LIMIT, Problem
from smoothers.density.stretch import Stretch

Steps = Mapping[str, float]
_NO_ROOT = "No h in the range searched gives itself back, so take the end of that range."


def cheng(problem: Problem, steps: Steps, tau: float, delta: float, root: Search, given_back: float) -> list[Step]:
    """``given_back`` is the right side of the equation at the ``root``."""
    kernel, a, h = problem.kernel, tex(steps["a"]), problem.tex(root.h)
    explanation = [
        *(_estimated_link(steps) if "chi" in steps else _normal_link(problem, steps)),
        Step(
            "Tie the pilot bandwidth a to h. The numbers from here on are those at the chosen h.",
            rf"a = C\,D\,h^{{5/7}} = {tex(steps['C'])} \cdot {tex(steps['D'])} \cdot ({h})^{{5/7}} = {a}",
        ),
    ]
    if steps["zone"]:
        action = "use the wider bandwidth δa" if delta else "leave the bins out"
        wider = rf",\quad \delta a = {delta:g} \cdot {a} = {tex(delta * steps['a'])}"
        formula = rf"\tau a = {tau:g} \cdot {a} = {tex(steps['zone'])}" + (wider if delta else "")
        explanation.append(Step(f"Within τa of a bound, where curvature is hard to estimate, {action}.", formula))
    rule = (
        r"\left[\frac{R(K)}{n\,\mu_2^2\,\hat\theta_{22}(a)}\right]^{1/5} = "
        rf"\left[\frac{{{tex(kernel.roughness())}}}{{{problem.n:.0f} \cdot {tex(kernel.moment(2) ** 2)} \cdot "
        rf"{tex(steps['theta22'])}}}\right]^{{1/5}} = {problem.tex(given_back if given_back < NO_LIMIT else math.inf)}"
    )
    return [
        *explanation,
        Step(
            "Estimate the roughness of the density from a local cubic fit to the bins.",
            rf"\hat\theta_{{22}}(a) = b \sum_i \hat f''_a(x_i)^2 = {tex(steps['theta22'])}",
        ),
        Step(_NO_ROOT, rf"{rule},\quad h = {h}")
        if root.edge
        else Step("Find the h that the formula for the best bandwidth gives back.", f"h = {rule}"),
    ]


def _normal_link(problem: Problem, steps: Steps) -> list[Step]:
    source = "from the quartiles, since the tails are heavy" if problem.sample.robust else "the standard deviation"
    return [
        Step(
            f"Take the scale λ ({source}), and from it the factor D that a normal density would have.",
            rf"D = (0.4\,\lambda^2)^{{1/7}} = (0.4 \cdot ({tex(steps['lambda'])})^2)^{{1/7}} = {tex(steps['D'])}",
        )
    ]


def _estimated_link(steps: Steps) -> list[Step]:
    return [
        Step(
            "Take the scale λ, and from it the two pilot bandwidths that would suit a normal density.",
            rf"\lambda = {tex(steps['lambda'])},\quad \kappa_1 = {tex(steps['kappa1'])},\quad "
            rf"\kappa_2 = {tex(steps['kappa2'])}",
        ),
        Step(
            "Estimate two functionals by local cubic and quintic fits, and from them the factor D.",
            r"D = \left(\chi\,\frac{\hat\theta_{22}(\kappa_1)}{\hat\theta_{24}(\kappa_2)}\right)^{1/7} = "
            rf"\left({steps['chi']:g} \cdot \frac{{{tex(steps['theta22_pilot'])}}}{{{tex(steps['theta24'])}}}\right)"
            rf"^{{1/7}} = {tex(steps['D'])}",
        ),
    ]


def sheather_jones(
    problem: Problem, steps: Steps, pilots: tuple[float, float], psi: tuple[float, float], root: Search
) -> list[Step]:
    """``psi`` holds ψ̂₄ and ψ̂₆, at the two ``pilots``."""
    gaussian = root.h / problem.kernel.width
    solved = (
        r"h = \left[\frac{1}{2\sqrt\pi\,n\,\hat\psi_4(g)}\right]^{1/5} = \left[\frac{0.2821}"
        rf"{{{problem.n:.0f} \cdot {tex(steps['theta22'])}}}\right]^{{1/5}} = {problem.tex(gaussian)}"
    )
    return [
        Step(
            "Estimate the roughness of the second and third derivatives, at bandwidths that suit a normal density.",
            rf"\hat\psi_4({problem.tex(pilots[0])}) = {problem.tex(psi[0], -5)},\quad "
            rf"\hat\psi_6({problem.tex(pilots[1])}) = {problem.tex(psi[1], -7)}",
        ),
        Step(
            "Tie the pilot bandwidth g to h.",
            rf"g = 1.357\,(-\hat\psi_4/\hat\psi_6)^{{1/7}}\,h^{{5/7}} = {tex(steps['g'])}",
        ),
        Step(_NO_ROOT, f"h = {problem.tex(gaussian)}")
        if root.edge
        else Step("Find the h that the formula for the best Gaussian bandwidth gives back.", solved),
        *_for_kernel(problem, gaussian),
    ]


def silverman(problem: Problem, scale: float, gaussian: float, *, raised: bool) -> list[Step]:
    """``raised`` says whether h was then held at the floor."""
    return [
        Step(
            "Scale the bandwidth to the spread of the data, by the standard deviation or the quartiles.",
            rf"h = 0.9\,\min(s, \mathrm{{IQR}}/1.34)\,n^{{-1/5}} = 0.9 \cdot {problem.tex(scale)} \cdot "
            rf"{problem.n:.0f}^{{-1/5}} = {problem.tex(gaussian)}",
        ),
        *_for_kernel(problem, gaussian),
        *[Step("Raise it to span the gaps between tied values.", f"h = {problem.tex(problem.floor)}")] * raised,
    ]


def cross_validation(problem: Problem, h: float, score: float) -> list[Step]:
    return [
        Step(
            "Estimate the squared error, up to a constant, by leaving out one row at a time, and take the best h.",
            r"\mathrm{CV}(h) = \int \hat f_h^2 - \frac{2}{n} \sum_i \hat f_{h,-i}(X_i),\quad "
            rf"\mathrm{{CV}}({problem.tex(h)}) = {problem.tex(score, -1)}",
        )
    ]


def adaptive(stretch: Stretch, on_the_axis: list[Step], h_in_t: float, h: float) -> list[Step]:
    """Around the steps that chose ``h_in_t`` on the stretched axis. ``h`` is in the data's units."""
    return [
        Step(
            "Redraw the axis much as a logarithm would, spreading out the crowded values and pulling in the long tail, "
            "until the data looks most like a bell. The steps that follow are on that axis, t.",
            rf"t = \operatorname{{asinh}}\frac{{x - c}}{{s}},\quad c = {tex(stretch.centre)},\quad "
            rf"s = {tex(stretch.scale)}",
        ),
        *on_the_axis,
        Step(
            "Carry the estimate back. One bandwidth in t is narrow in x where the values crowd, and wide in the tail.",
            rf"h(x) = {tex(h_in_t)}\,\sqrt{{(x - c)^2 + s^2}},\quad h(\text{{median}}) = {tex(h)}",
        ),
    ]


def narrowed(problem: Problem, h: float) -> Step:
    return Step(
        "Each value fills the interval that it stands for, so a narrow bandwidth draws no comb. Narrow it until the "
        "height at every value is that value's share of the rows, to within the noise.",
        f"h = {problem.tex(h)}",
    )


def _for_kernel(problem: Problem, gaussian: float) -> list[Step]:
    """The step from a Gaussian bandwidth to the half-width of a compact kernel."""
    width = problem.kernel.width
    formula = rf"h = {tex(width)} \cdot {problem.tex(gaussian)} = {problem.tex(gaussian * width)}"
    return [Step("Convert to the half-width at which this kernel smooths as much.", formula)] * (width != 1)


def widened(factor: float, h: float) -> Step:
    """``h`` is in the data's units."""
    return Step("Widen it until few peaks are left.", rf"h = {tex(factor)} \cdot {tex(h)} = {tex(factor * h)}")
