"""A plug-in rule's findings as a `Bandwidth`: in the data's units, in words and formulas, and with its notes."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from smoothers.core.kernels import pilot_constant
from smoothers.core.notes import Note
from smoothers.core.results import Bandwidth, LaterSteps, Step
from smoothers.core.text import count, tex
from smoothers.regression.plugin.blocks import NOISE_FLOOR
from smoothers.regression.plugin.recipe import Curvature, Noise, PlugInFindings, Recipe


def explained(recipe: Recipe, found: PlugInFindings, notes: Sequence[Note] = ()) -> Bandwidth:
    h, numbers = found.h * recipe.sample.scales[0].sd, _numbers(recipe, found)
    explanation = LaterSteps(_Account(recipe, found, numbers).explanation())
    return Bandwidth(h, recipe.name, numbers, explanation, [*notes, *_notes(recipe, found)], findings=found)


def _numbers(recipe: Recipe, found: PlugInFindings) -> dict[str, Any]:
    """The pilots and functionals by name, in the data's units."""
    units, s, pilot, noise = recipe.sample.in_units, recipe.order, found.pilot, found.noise
    numbers = {
        "blocks": pilot.count,
        "sigma2_pilot": units(pilot.variance, y=2),
        f"theta{s}{s}_pilot": units(pilot.curvature, y=2, x=-2 * s),
        f"theta{s}{s + 2}_pilot": units(pilot.cross, y=2, x=-2 * s - 2),
    }
    if recipe.unequal_noise:
        numbers["integrated_variance"] = units((noise if noise.has_residuals else found.pilot_noise).total, y=2, x=1)
    if found.measured:
        numbers["g"], numbers[f"theta{s}{s}"] = units(found.measured.g, x=1), units(found.theta, y=2, x=-2 * s)
        numbers["lambda"], numbers["sigma2"] = units(noise.width or 0.0, x=1), units(noise.variance, y=2)
    if found.solved:
        numbers["g_solved"] = units(found.solved.g, x=1)
    return numbers


def _notes(recipe: Recipe, found: PlugInFindings) -> Iterator[Note]:
    if recipe.degree != recipe.problem.degree:
        text = f"Degree {recipe.problem.degree} has no plug-in formula here, so degree {recipe.degree}'s is used."
        yield Note(text, "degree")
    if found.pilot.order_matters:
        yield Note(
            f"A block cut falls among tied values of '{recipe.sample.names[0]}', so, as in R, this bandwidth depends "
            "on the order of those rows. Sharing tied rows (share_ties) removes that.",
            "row-order",
        )
    if found.pilot.variance <= NOISE_FLOOR:
        yield Note(f"'{recipe.sample.response.name}' has no noise: a polynomial fits it exactly.", "no-noise")
    if not found.noise.has_residuals:
        yield Note(
            "The fit at λ left no residuals to measure the noise by, so the blocked pilot's is used.", "no-noise"
        )
    if found.limit == "widest":
        yield Note("There is almost no curvature, so the bandwidth is capped at the data's range.", "no-curvature")
    elif found.limit:
        yield Note("The formula asked for less than the spacing of the data, so the bandwidth was raised.", "spacing")


class _Account:
    """The steps in words and formulas."""

    def __init__(self, recipe: Recipe, found: PlugInFindings, numbers: Mapping[str, Any]) -> None:
        self._recipe, self._found, self._sample, self._order = recipe, found, recipe.sample, recipe.order
        self._theta, self._cross = f"{self._order}{self._order}", f"{self._order}{self._order + 2}"
        self._numbers = numbers

    def explanation(self) -> Iterator[Step]:
        found = self._found
        yield self._blocks()
        if found.measured:
            yield self._pilot_bandwidth()
            yield self._curvature(found.measured)
            yield self._noise()
        if found.solved:
            yield self._equation()
            yield self._curvature(found.solved)
        yield self._balance()

    def _blocks(self) -> Step:
        pilot, order = self._found.pilot, self._order
        names = ("sigma2", f"theta{self._theta}", f"theta{self._cross}")
        variance, theta, cross = (self._shown(f"{name}_pilot") for name in names)
        what = "range" if pilot.rule.equal_widths else "rows"
        return Step(
            f"Cut the {what} into {count(pilot.count, 'block')} ({'fixed' if pilot.rule.fixed else 'the lowest Cp'}) "
            f"and fit a polynomial of degree {order + 2} in each, for a first guess at the noise and the curvature.",
            rf"\hat\sigma^2_Q={variance},\quad \hat\theta^Q_{{{self._theta}}}={theta},\quad "
            rf"\hat\theta^Q_{{{self._cross}}}={cross}",
        )

    def _pilot_bandwidth(self) -> Step:
        power = 2 * self._order + 3
        constant = pilot_constant(self._recipe.problem.kernel, self._order, positive=self._found.pilot.cross > 0)
        law = self._power_law(
            constant, self._found.pilot_noise, tex(abs(self._numbers[f"theta{self._cross}_pilot"])), power
        )
        return Step(
            "Find the pilot bandwidth that is best for measuring the curvature.",
            rf"g=C_2\left[\frac{{{self._noise_symbol('_Q')}}}{{|\hat\theta^Q_{{{self._cross}}}|\,n}}\right]"
            rf"^{{1/{power}}}={law}={self._shown('g')}",
        )

    def _curvature(self, curvature: Curvature) -> Step:
        shown = tex(self._sample.in_units(curvature.theta, y=2, x=-2 * self._order))
        ends = f", leaving out {curvature.trim * 100:.3g} % of the range at each end" if curvature.trim else ""
        return Step(
            f"Measure the curvature with a local polynomial of degree {self._order + 1} at g{ends}.",
            rf"\hat\theta_{{{self._theta}}}=\frac1n\sum_i \hat m^{{({self._order})}}(X_i)^2={shown}",
        )

    def _noise(self) -> Step:
        return Step(
            "Measure the noise from the residuals of a local linear fit at its own best bandwidth, λ.",
            r"\lambda=C_3\left[\frac{\hat\sigma_Q^4(b-a)}{(\hat\theta_{22}n)^2}\right]^{1/9}"
            rf"={self._shown('lambda')},\quad\hat\sigma^2=\frac{{\mathrm{{RSS}}}}"
            rf"{{n-2\,\mathrm{{tr}}\,S+\mathrm{{tr}}\,SS^\top}}={self._shown('sigma2')}",
        )

    def _equation(self) -> Step:
        power = 2 * self._order + 1
        factor = self._sample.in_units(self._recipe.equation_factor(self._found.pilot), x=2) ** (1 / (power + 2))
        return Step(
            "Tie the pilot to h itself, and solve for the h that its own curvature reproduces.",
            rf"g(h)={tex(factor)}\,h^{{{power}/{power + 2}}}={self._shown('g_solved')}",
        )

    def _balance(self) -> Step:
        found, power = self._found, 2 * self._order + 1
        theta = tex(self._sample.in_units(found.theta, y=2, x=-2 * self._order))
        return Step(
            "Balance the noise against the curvature.",
            rf"h=C_1\left[\frac{{{self._noise_symbol('')}}}{{\hat\theta_{{{self._theta}}}\,n}}\right]"
            rf"^{{1/{power}}}={self._power_law(self._recipe.c1, found.noise, theta, power)}"
            rf"={tex(self._sample.in_units(found.formula, x=1))}",
        )

    def _shown(self, name: str) -> str:
        return tex(self._numbers[name])

    def _noise_symbol(self, subscript: str) -> str:
        return rf"\int\hat v{subscript}" if self._recipe.unequal_noise else rf"\hat\sigma^2{subscript}(b-a)"

    def _power_law(self, constant: float, noise: Noise, functional: str, power: int) -> str:
        total = tex(self._sample.in_units(noise.total, y=2, x=1))
        fraction = rf"\frac{{{total}}}{{{functional}\cdot {round(self._recipe.n)}}}"
        return rf"{tex(constant ** (1 / power))}\left[{fraction}\right]^{{1/{power}}}"
