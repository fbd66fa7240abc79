"""A run of Yang and Tschernig's rules as its user sees it: numbers in the data's units, steps and notes."""

import math
from typing import Any

import numpy as np

from smoothers.core.compiled import Array
from smoothers.core.notes import Note
from smoothers.core.results import Bandwidth, Step
from smoothers.core.scales import distinct_values
from smoothers.core.text import count, tex
from smoothers.regression.multivariate.blocks import NOISE_FLOOR, QUARTIC_VALUES, ROWS_PER_TERM
from smoothers.regression.multivariate.findings import Estimates, curvature_in_units, noise_in_units, tex_array
from smoothers.regression.multivariate.recipe import PlugIn, Recipe, partial_cubic
from smoothers.regression.multivariate.subsets import edge_notes


def result(name: str, recipe: Recipe, plug_in: PlugIn | None, degree: int) -> Bandwidth:
    """The rule of thumb's bandwidth, or the plug-in's if there is one."""
    sample, pilot = recipe.sample, recipe.pilot
    balance = recipe.rule_of_thumb if plug_in is None else plug_in.balance
    h = recipe.bandwidths(balance)
    numbers = _numbers(recipe, plug_in) | ({"h_scalar": float(h[0])} if recipe.scalar else {})
    later = [] if plug_in is None else _plug_in_steps(recipe, plug_in, numbers)
    explanation = [*_pilot_steps(recipe, numbers), *later, _last_step(recipe, h)]
    boxes, straight = sample.outward(pilot.boxes()), tuple(recipe.straight)
    found = Estimates(
        name, pilot.counts, boxes, recipe.cp, sample, recipe.kernel, balance.noise, balance.curvature, straight
    )
    chosen = float(h[0] * sample.sd[0]) if sample.d == 1 else h * sample.sd
    return Bandwidth(chosen, name, numbers, explanation, _notes(name, recipe, h, degree), findings=found)


def _numbers(recipe: Recipe, plug_in: PlugIn | None) -> dict[str, Any]:
    sample, rough = recipe.sample, recipe.rule_of_thumb
    numbers: dict[str, Any] = {
        "blocks": recipe.pilot.counts,
        "noise_pilot": noise_in_units(sample, rough.noise),
        "curvature_pilot": curvature_in_units(sample, rough.curvature),
    }
    if plug_in is not None:
        numbers |= {"h_rot": plug_in.h_rot * sample.sd, "noise": noise_in_units(sample, plug_in.balance.noise)}
        numbers |= {"partial_blocks": plug_in.partial_blocks} if plug_in.partial_blocks else {}
        numbers |= {"g": plug_in.g, "curvature": curvature_in_units(sample, plug_in.balance.curvature)}
    return numbers


def _pilot_steps(recipe: Recipe, numbers: dict[str, Any]) -> list[Step]:
    pilot, used = recipe.pilot, len(recipe.pilot.block)
    rows = "the rows" if used == recipe.sample.n else f"{used:,} well-spread rows"
    cp = rf",\quad C_p={tex(recipe.cp[pilot.counts])}" if pilot.counts in recipe.cp else ""
    own = recipe.weight_function is not None
    weight = "Both are weighted by your function w." if own else "The weight w leaves out the outermost rows."
    rss = r"\sum w\,e^2" if own else r"\mathrm{RSS}"
    return [
        Step(
            f"Cut {rows} into {count(math.prod(pilot.counts), 'block')} "
            f"({'fixed' if recipe.fixed else 'the lowest Cp'}) and fit a quartic of {len(pilot.basis)} terms in each.",
            "N=" + r"\times ".join(map(str, pilot.counts)) + cp,
        ),
        Step(
            f"Read the noise and the curvature off those quartics. {weight}",
            rf"B_Q=\mathrm{{volume}}\cdot\frac{{{rss}}}{{n-kN}}={tex(numbers['noise_pilot'])},\quad "
            rf"C_Q=\overline{{w\,m_{{\lambda\lambda}}m_{{\mu\mu}}}}={tex_array(numbers['curvature_pilot'])}",
        ),
    ]


def _plug_in_steps(recipe: Recipe, plug_in: PlugIn, numbers: dict[str, Any]) -> list[Step]:
    shrunk = " Cross terms are shrunk to keep it positive definite." if plug_in.shrunk else ""
    w = "" if recipe.weight_function is None else r"w\,"
    return [
        Step(
            "Measure the noise again, predicting each row from the others at the rule-of-thumb bandwidth.",
            rf"h_Q={tex_array(numbers['h_rot'])},\quad "
            rf"\hat B=\frac1n\sum_i\frac{{{w}e_i^2}}{{\hat p(X_i)}}={tex(numbers['noise'])}",
        ),
        Step(
            f"Find the pilot bandwidth for {'the total' if recipe.scalar else 'each entry of the'} curvature, in "
            "standard deviations. S comes from the quartics' fourth derivatives.",
            rf"g={tex(plug_in.factor)}\left[\frac{{c\,\hat B\,V}}{{n\,|S|}}\right]^{{1/{recipe.d + 6}}}="
            + (tex(plug_in.g[0, 0]) if recipe.scalar else tex_array(plug_in.g)),
        ),
        Step(
            f"Measure the curvature with local cubics of {len(partial_cubic(recipe.d, 0))} terms at g.{shrunk}",
            r"\hat C=\overline{w\,\hat m_{\lambda\lambda}\hat m_{\mu\mu}}=" + tex_array(numbers["curvature"]),
        ),
    ]


def _last_step(recipe: Recipe, h: Array) -> Step:
    d = recipe.d
    if recipe.scalar:
        words = "Balance the noise against the total curvature, with one bandwidth in standard deviations."
        formula = rf"\left[\frac{{{d}\,R^{d}B}}{{n\,\mu_2^2\sum C}}\right]^{{1/{d + 4}}}={tex(h[0])},\quad h"
    else:
        words = "Balance the noise against the curvature, with a bandwidth for each predictor."
        formula = (
            r"h=\arg\min\ \frac{\mu_2^2}{4}\sum C_{\lambda\mu}h_\lambda^2h_\mu^2"
            rf"+\frac{{R^{d}B}}{{{recipe.n:.0f}\prod h_\lambda}}"
        )
    return Step(words, f"{formula}={tex_array(h * recipe.sample.sd)}")


def _notes(name: str, recipe: Recipe, h: Array, degree: int) -> list[Note]:
    sample, pilot, notes = recipe.sample, recipe.pilot, []
    if degree != 1:
        words = f"'{name}' is made for a local linear fit, so degree {degree} gets the bandwidth of degree 1."
        notes.append(Note(f"{words} 'cv' suits any degree.", "degree"))
    terms, each = len(pilot.basis), int(recipe.n // math.prod(recipe.fixed or ()))
    if each < ROWS_PER_TERM * terms:
        words = f"The pilot's quartics have {terms} terms and only {each} rows each, where {ROWS_PER_TERM * terms}"
        notes.append(Note(f"{words} are advised, so this bandwidth is rough.", "few-rows"))
    for column, values in zip(sample.names, sample.x, strict=True):
        if (distinct := distinct_values(values, QUARTIC_VALUES)) < QUARTIC_VALUES:
            words = f"'{column}' has only {distinct} distinct values, too few for a full quartic pilot."
            notes.append(Note(words, "few-values"))
    if not pilot.sizes.all():
        left = count(int(np.count_nonzero(pilot.sizes)), "block")
        notes.append(Note(f"Tied rows stay together, which leaves {left}.", "ties"))
    if pilot.variance <= NOISE_FLOOR:
        notes.append(Note(f"'{sample.response.name}' has no noise: a polynomial fits it exactly.", "no-noise"))
    notes += edge_notes(recipe.problem, h)
    return notes + [
        Note(
            f"The pilot finds no clear curvature along '{sample.names[axis]}'. '{name}' undersmooths a flat or linear "
            "direction, so compare with 'cv'.",
            "no-curvature",
        )
        for axis in recipe.straight
        if h[axis] < recipe.widest[axis]
    ]
