"""A local bandwidth as its user sees it: numbers in the data's units, steps and notes."""

from typing import Any

import numpy as np

from smoothers.core.notes import Note
from smoothers.core.results import Bandwidth, Step
from smoothers.core.text import percent, tex
from smoothers.regression.local.field import MOST_CHANGE, MOST_STRETCH, Field, MSEField, StableField
from smoothers.regression.local.rules import FLAT
from smoothers.regression.multivariate.findings import tex_array

_FINE_PLACES = 0.1  # Binning suits the bandwidth at this quantile over the rows.


def stable_result(name: str, field: StableField, integral: float | None, notes: list[Note]) -> Bandwidth:
    """``integral`` is T, or None if h₀ came from cross-validation."""
    sample, p = field.problem.sample, field.problem.sample.d
    numbers: dict[str, Any] = {"h0": sample.in_units(field.h0, y=-2 / p)}
    if field.tilt is not None:
        numbers |= {"eta": field.tilt.eta, "factors": field.tilt.factors}
    if integral is None:
        sizing = Step(
            "Set their overall size by cross-validation.", rf"h_0=\arg\min\mathrm{{CV}}(h_0\,s)={tex(field.h0)}"
        )
    else:
        sizing = Step(
            "Set their overall size by balancing the integrated bias against the variance.",
            rf"T=\int \hat f\,\big(\textstyle\sum|a_i|\,s_i^2\big)^2={tex(integral)},\quad "
            rf"h_0=\left[\frac{{p\,R}}{{n\,\mu_2^2\,T}}\right]^{{1/{p + 4}}}={tex(field.h0)}",
        )
    last = Step(
        "Fit a local line with these bandwidths at each point. In the units of y:",
        rf"h_{{ii}}(x)=h_0\,s_i(x),\quad h_0={tex(numbers['h0'])}",
    )
    return _result(name, field, numbers, [_shaping(field), sizing, last], notes)


def least_error_result(name: str, field: MSEField) -> Bandwidth:
    power = field.problem.sample.d + 4
    formula = (
        rf"h_{{ii}}=\left[\frac{{R\,r}}{{n\,\mu_2^2\,p\,G^2}}\right]^{{1/{power}}}\sqrt{{G/|a_i|}}"
        if field.diagonal
        else rf"h=\left[\frac{{p\,R\,r}}{{n\,\mu_2^2\,(\sum a_i)^2}}\right]^{{1/{power}}}"
    )
    return _result(name, field, {}, [Step("Balance the bias against the variance at each point.", formula)], [])


def _shaping(field: StableField) -> Step:
    p, tilt = field.problem.sample.d, field.tilt
    words = "Shape the bandwidths so that their product follows r."
    if p == 1:
        formula = "s=r"
    elif tilt is None:
        words += " Each curvature is blended with its typical size, so that none passes through zero." * field.guarded
        formula = rf"s_i=r^{{1/{p}}}\sqrt{{G/|a_i|}},\quad G=\big(\textstyle\prod|a_i|\big)^{{1/p}}"
    elif (tilt.factors != 1).any():
        words += " Each axis has its own factor c, and the constants are those with the least integrated bias."
        formula = rf"s_i=c_i\,r^{{\eta_i}},\quad c={tex_array(tilt.factors)},\quad\eta={tex_array(tilt.eta)}"
    elif np.ptp(tilt.eta):
        words += " The axes share r by the constant exponents that have the least integrated bias."
        formula = rf"s_i=r^{{\eta_i}},\quad\eta={tex_array(tilt.eta)}"
    else:
        formula = rf"s_i=r^{{1/{p}}}"
    if field.guarded:
        stretch = f", and no direction is over {MOST_STRETCH:g} times another" if p > 1 else ""
        words += f" r stays within a factor {MOST_CHANGE**p:g} of its median{stretch}."
        words += " The bandwidth stays wider than the gaps between rows." * field.problem.widen
    return Step(words, formula)


def _result(name: str, field: Field, numbers: dict[str, Any], later: list[Step], notes: list[Note]) -> Bandwidth:
    found, sample = field.ingredients, field.problem.sample
    h = field.widths(found.rows, found.ratio_at_rows)
    typical = np.median(h, axis=0)
    notes = [*found.notes, *_field_notes(field), *notes]
    if (degree := field.problem.degree) != 1:
        notes.append(Note(f"'{name}' is made for a local linear fit, not for degree {degree}.", "degree"))
    pilots = {"h_density": found.h_density, "h_mean": found.h_mean, "h_noise": found.h_noise}
    return Bandwidth(
        float(typical[0] * sample.sd[0]) if sample.d == 1 else typical * sample.sd,
        name,
        numbers | {pilot: width * sample.sd for pilot, width in pilots.items()},
        [*_ingredient_steps(field), *later],
        notes,
        local=field,
        findings=field,
        narrowest=np.quantile(h, _FINE_PLACES, axis=0) / typical,
    )


def _ingredient_steps(field: Field) -> list[Step]:
    found, sample = field.ingredients, field.problem.sample
    smoothed = isinstance(field, StableField) and field.guarded
    factor = found.h_density * sample.size ** (1 / (sample.d + 4))
    noise = "Smooth the squared residuals of a local linear fit, with both bandwidths by cross-validation."
    return [
        Step(
            "Estimate the density f of the predictors, each in standard deviations.",
            rf"h_f={tex(factor) if smoothed else ''}\,n^{{-1/{sample.d + 4}}}={tex(found.h_density)}",
        ),
        Step(
            f"Take the second derivatives from {found.pilot(field.pilot).words}.",
            r"a_i=\partial^2\check m/\partial x_i^2",
        ),
        Step(
            noise
            + " The noise is smoothed at least as much as the density, so that no one row makes a spike." * smoothed,
            rf"h_m={tex(found.h_mean)},\quad h_v={tex(found.h_noise)},\quad r=\hat\sigma^2/\hat f",
        ),
    ]


def _field_notes(field: Field) -> list[Note]:
    found, names = field.ingredients, np.array(field.problem.sample.names)
    flat = (np.abs(field.curvatures(found.rows)) <= FLAT).all(axis=0)
    return [Note(f"The pilot finds no curvature along '{name}'.", "no-curvature") for name in names[flat]] + [
        Note(f"{guard.value} at {percent(where.mean())} of the rows.", "guard")
        for guard, where in field.guards(found.rows, found.ratio_at_rows).items()
        if where.any()
    ]
