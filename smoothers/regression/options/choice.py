"""How the options reach the selectors.

Any selector runs unchanged on a working sample: pseudo-data for a robust fit, a working response for a yes/no or a
count, and for noise that rows share, rows that are each worth a fraction of one. Only `cv`, and `auto` where a better
criterion is at hand, are replaced.
"""

from collections.abc import Callable
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from smoothers.core.results import Bandwidth, LaterSteps, Step
from smoothers.core.scales import constant_error
from smoothers.core.search import minimise
from smoothers.core.selectors import Selector, choose_bandwidth, resolve
from smoothers.core.text import percent, plain, tex
from smoothers.regression.adaptive import layout_of
from smoothers.regression.crossvalidation import score
from smoothers.regression.options import trend
from smoothers.regression.options.circle import Seamless
from smoothers.regression.options.clusters import Clusters
from smoothers.regression.options.links import Binary, Family
from smoothers.regression.options.pilots import generalised_error
from smoothers.regression.options.prepared import Prepared
from smoothers.regression.options.samples import by_precision
from smoothers.regression.options.seams import Blend, across_the_seam
from smoothers.regression.options.serial import Serial
from smoothers.regression.options.spline import spline
from smoothers.regression.problem import Problem
from smoothers.regression.sample import Sample

_LEAST_WORTH = 12  # Rows. However much noise they share, a selector is left enough for its pilots.
_SWEEPS = 2  # Over the predictors, each searched with the others held.
_ON_A_CIRCLE = {"auto", "adaptive", "cv", "dpi", "ste", "multi-pi"}  # These judge by smooths, which cross a seam.


def choose(prepared: Prepared, problem: Problem, bandwidth: Any) -> Bandwidth:
    """Resolve a user's ``bandwidth`` argument, under the options."""
    sample = problem.sample
    selector = resolve(bandwidth, "regression", sample.d)
    if selector is None:
        return choose_bandwidth(bandwidth, "regression", problem, sample.d, sample.columns)
    if sample.y_scale.lower == sample.y_scale.upper:
        raise constant_error(sample.response)
    chosen = _select(prepared, problem, selector)
    if prepared.circle and chosen.local is not None and not isinstance(chosen.local, Blend):
        chosen = replace(chosen, local=Seamless(chosen.local, prepared.circle))
    steps = LaterSteps(chain(list(_steps(prepared)), chosen.explanation))
    return replace(chosen, explanation=steps, asked=selector.name)


def validation_error(prepared: Prepared, problem: Problem) -> Callable[[float], float]:
    """With one predictor: what `cv` minimises, as a function of the bandwidth in standard units."""
    dependence = prepared.dependence
    if isinstance(dependence, Clusters):
        return lambda h: dependence.error(_on(problem, prepared.working), h)
    if isinstance(dependence, Serial):
        deflated = _deflated(prepared, problem)
        return lambda h: generalised_error(deflated, h)
    working = _on(problem, prepared.working_to_leave_out)
    return lambda h: score(working, working.cloud(h, pilot=True))(h)


def _select(prepared: Prepared, problem: Problem, selector: Selector) -> Bandwidth:
    dependence, d = prepared.dependence, problem.sample.d
    automatic, validated = selector.name == "auto", selector.name == "cv"
    if isinstance(dependence, Clusters) and (validated or (automatic and d > 1)):
        chosen = _leaving_clusters_out(dependence, _on(problem, prepared.working), getattr(selector, "scalar", False))
        return replace(chosen, guarded=automatic)
    if isinstance(dependence, Serial) and validated:
        return _generalised(_deflated(prepared, problem))
    if isinstance(dependence, Serial) and automatic:
        return _for_a_series(prepared, dependence, problem)
    if validated or d > 1:
        chosen = _run(prepared, selector, _on(problem, prepared.working_to_leave_out))
        return chosen if dependence is None else _widened(chosen, dependence.effect, d)
    deflated = _deflated(prepared, problem)
    if automatic and (problem.circle or deflated.sample is not problem.sample):
        clusters = dependence if isinstance(dependence, Clusters) else None
        chosen = trend.automatic(deflated, layout_of(problem.sample), _family(prepared), clusters)
    else:
        chosen = _run(prepared, selector, deflated)
    if dependence is None:
        return chosen
    return replace(chosen, explanation=[_worth(problem.sample.size, deflated.sample.size), *chosen.explanation])


def _run(prepared: Prepared, selector: Selector, problem: Problem) -> Bandwidth:
    if prepared.circle and selector.name not in _ON_A_CIRCLE:
        return across_the_seam(selector, problem, prepared.circle)
    return selector.select(problem)


def _on(problem: Problem, sample: Sample) -> Problem:
    return problem if sample is problem.sample else replace(problem, sample=sample)


def _deflated(prepared: Prepared, problem: Problem) -> Problem:
    """The problem on the working sample, with rows that share their noise counted for what they are worth."""
    working, dependence = prepared.working, prepared.dependence
    if dependence is None:
        return _on(problem, working)
    if "deflated" not in working.memo:
        effect = min(dependence.effect, max(working.size / _LEAST_WORTH, 1))
        working.memo["deflated"] = by_precision(working, 1 / effect)
    return _on(problem, working.memo["deflated"])


def _worth(rows: float, worth: float) -> Step:
    return Step(f"Rows share their noise, so these {rows:,.0f} count as {worth:,.0f} independent ones.")


def _widened(chosen: Bandwidth, effect: float, d: int) -> Bandwidth:
    factor = effect ** (1 / (d + 4))
    step = Step(
        f"Rows share their noise, so {plain(effect)} of them are worth one independent row. Widen to suit.",
        rf"h\times{tex(effect)}^{{1/{d + 4}}}=h\times{tex(factor)}",
    )
    explanation = [*chosen.explanation, step]
    return replace(chosen.scaled(factor), method=chosen.method, explanation=explanation, notes=chosen.notes)


def _leaving_clusters_out(clusters: Clusters, problem: Problem, scalar: bool) -> Bandwidth:
    sample, search = problem.sample, clusters.search(problem)
    h = np.full(sample.d, search.h)
    for axis in list(range(sample.d)) * _SWEEPS if sample.d > 1 and not scalar else ():

        def error(value: float, axis: int = axis) -> float:
            return clusters.error(problem, np.where(np.arange(sample.d) == axis, value, h))

        widest = max(float(sample.span[axis]) * problem.kernel.width, h[axis])
        h[axis] = minimise(error, max(h[axis] / 3, search.grid[0]), widest, points=6, tolerance=0.15).h
    lowest = sample.in_units(clusters.error(problem, h), y=2)
    step = Step(
        "Predict each cluster from the others, and take the bandwidth with the smallest mean squared error.",
        rf"\mathrm{{CV}}(h)=\frac1n\sum_i\big(Y_i-\hat m_{{-\mathrm{{cluster}}(i)}}(X_i)\big)^2={tex(lowest)}",
    )
    if sample.d > 1:
        return Bandwidth(h * sample.sd, "cv", {"cv": lowest, "rows": sample.n}, [step])
    notes = search.notes("The cross-validation minimum")
    return Bandwidth(search.h * sample.scales[0].sd, "cv", {"cv": lowest}, [step], notes, findings=search)


def _generalised(problem: Problem) -> Bandwidth:
    sample = problem.sample
    search = minimise(lambda h: generalised_error(problem, h), *problem.limits, points=16, tolerance=0.01)
    lowest, h = sample.in_units(float(search.values.min()), y=2), search.h * sample.scales[0].sd
    step = Step(
        "A row's neighbours share its noise, so leaving it out would prove nothing. Use generalised cross-validation, "
        f"with the rows counted as the {plain(sample.size)} independent ones that they are worth.",
        rf"\mathrm{{CV}}(h)=\frac{{\mathrm{{RSS}}(h)/n}}{{(1-\mathrm{{df}}(h)/n)^2}}={tex(lowest)}"
        rf"\ \text{{ at }}\ h={tex(h)}",
    )
    return Bandwidth(h, "cv", {"cv": lowest}, [step], search.notes("The cross-validation minimum"), findings=search)


def _family(prepared: Prepared) -> Family | None:
    return prepared.link if isinstance(prepared.link, Family) else None


def _for_a_series(prepared: Prepared, serial: Serial, problem: Problem) -> Bandwidth:
    """The line nearest the series' own trend; or, if that has no fine detail, nearest the steadier spline."""
    series, working = serial.series, _on(problem, prepared.working)
    unit, width, deflated = problem.sample.scales[0].sd, problem.kernel.width, _deflated(prepared, problem)
    design = layout_of(problem.sample if isinstance(prepared.link, Family) else deflated.sample)
    share, h = 0.0 if serial.cycle else trend.fitness(design, series.stiffness), width
    if share < 1:
        h = minimise(lambda h: serial.miss(working, h), *serial.limits(working), points=10, tolerance=0.03).h
    steps = {"rho": series.correlation, "memory": series.memory * unit}
    model = Step(
        "Describe the series as a smooth trend plus noise that fades with time, and weigh every such description "
        "by how well it explains the data. That gives the correlation of the noise at neighbouring times.",
        rf"\rho={tex(series.correlation, 2)}",
    )
    if not share:
        text = "Take the bandwidth with the least expected squared error: the one whose line is nearest that trend."
        return Bandwidth(h * unit, "auto", steps, [model, Step(text, f"h={tex(h * unit)}")], guarded=True)
    nearest = trend.nearest_widths(deflated, design, spline(deflated), _family(prepared))
    widths = nearest**share * (h / width) ** (1 - share)
    finer = Step(f"The trend has detail that the spline may miss, so go {percent(1 - share)} of the way to its own h.")
    chosen = trend.described(deflated, widths, [finer] if share < 1 else [])
    worth = _worth(problem.sample.size, deflated.sample.size)
    return replace(chosen, steps=steps, explanation=[model, worth, *chosen.explanation])


def _steps(prepared: Prepared) -> list[Step]:
    """What was done to the rows before the selector saw them."""
    folded = "The rows are folded into one period. Every smooth sees across its two ends."
    return [Step(folded), *_steps_for_y(prepared)] if prepared.circle else _steps_for_y(prepared)


def _steps_for_y(prepared: Prepared) -> list[Step]:
    if prepared.request.robust:
        text = "Each y is first drawn towards a resistant fit: a little if it is near, and all the way if it is wild."
        return [Step(text, r"Y_i^*=\hat m(X_i)+\psi\big(Y_i-\hat m(X_i)\big)/\overline{\psi'}")]
    if isinstance(prepared.link, Family):
        scale = "logit" if isinstance(prepared.link, Binary) else "log"
        text = (
            f"The curve is fitted on the {scale} scale. A first rough fit turns each y into a working value on that "
            "scale, weighted by its precision, and the bandwidth is chosen for those."
        )
        return [Step(text, r"Z_i=\hat\eta(X_i)+(Y_i-\hat\mu_i)/V(\hat\mu_i)")]
    return []
