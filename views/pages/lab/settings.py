"""The Lab's settings as typed values, and the study that they ask for."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import smoothers as sm
from smoothers.studies import MODELS, REFERENCES, EdgeWeighted, Plan, Scope, Variant, plan_study, scope

from ...widgets.selector import MANUAL

OWN = "own"
_NO_FIT = "Make a fit on the Curve, Surface or Stable variance page first. The Lab then simulates from it."
# The selectors and n that each kind of model starts with: where a paper has a table, one of its settings.
STARTS = {
    "curve": (("rot", "dpi", "ste"), 100),
    "situation": (("auto", "dpi"), 500),
    "surface": (("multi-rot", "multi-pi"), 100),
    "variance": (("vs", "cv"), 500),
    "density": (("cheng", "sj"), 100),
    "average": (("m-bootstrap", "plug-in"), 50),
}


@dataclass(frozen=True)
class Entry:
    """A `Variant` in plain values, as a link holds it.

    Attributes:
        name: Of a selector or a reference; or "manual", with the option ``h``.
        options: Those of the selector that differ from its defaults.
        fit: Keywords of the fit.
    """

    name: str
    label: str = ""
    options: Mapping[str, Any] = field(default_factory=dict)
    fit: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def read(cls, value: Any) -> "Entry":
        """From `written`, or from just a name. Raises ValueError, with what would be allowed."""
        given = {"name": value} if isinstance(value, str) else value
        kinds = {"name": str, "label": str, "options": dict, "fit": dict}
        if not isinstance(given, dict) or "name" not in given:
            raise ValueError("a list of variants, each with a name")
        if not all(isinstance(item, kinds.get(key, ())) for key, item in given.items()):
            raise ValueError("a list of variants, each with a name and perhaps a label, options and fit")
        return cls(**given)

    @classmethod
    def of(cls, variant: Variant) -> "Entry":
        choice = variant.choice
        name, options = (choice.name, choice.changed()) if isinstance(choice, sm.Selector) else (choice, {})
        return cls(
            name,
            "" if variant.label == replace(variant, label="").title else variant.label,
            options,
            dict(variant.options),
        )

    def written(self) -> dict[str, Any]:
        return {key: value for key, value in asdict(self).items() if value}

    def variant(self, selectors: Mapping[str, type[sm.Selector]]) -> Variant:
        if self.name == MANUAL:
            return Variant(self.options["h"], self.label, self.fit)
        choice = self.name if self.name in REFERENCES else selectors[self.name](**self.options)
        return Variant(choice, self.label, self.fit)


@dataclass(frozen=True)
class Subject:
    """What the samples are drawn from: the model called ``name``, or the visitor's own fit (None if they have none)."""

    name: str
    model: Any

    @classmethod
    def of(cls, name: str, fit: sm.RegressionFit | None) -> "Subject":
        return cls(name, fit if name == OWN else MODELS[name])

    @property
    def scope(self) -> Scope:
        return Scope("regression", 1, ("optimal",), True) if self.model is None else scope(self.model)

    @property
    def kind(self) -> str:
        """A key of `STARTS`."""
        if self.scope.family != "regression":
            return self.scope.family
        if self.scope.d == 1:
            return "situation" if isinstance(self.model, sm.Situation) else "curve"
        return "variance" if self.name.startswith("vs") else "surface"

    @property
    def selectors(self) -> dict[str, type[sm.Selector]]:
        """Those on offer, by name. One paper made a selector of its own for one model."""
        special = {EdgeWeighted.name: EdgeWeighted} if self.name == "vs-2" else {}
        return sm.registered(self.scope.family, self.scope.d) | special

    def variants(self, entries: Sequence[Entry]) -> list[Variant]:
        """Each with a label of its own: a repeated one gets a number."""
        found: dict[str, Variant] = {}
        for variant in (entry.variant(self.selectors) for entry in entries):
            label, number = variant.title, 1
            while label in found:
                label = f"{variant.title} ({(number := number + 1)})"
            found[label] = replace(variant, label=label)
        return list(found.values())


@dataclass(frozen=True)
class LabSettings:
    """The values of the page's form."""

    preset: str
    model: str
    variants: tuple[Entry, ...]
    n: int
    noise: float
    replications: int
    seed: int

    @classmethod
    def read(cls, values: Mapping[str, Any]) -> "LabSettings":
        return cls(**{**values, "variants": tuple(map(Entry.read, values["variants"]))})

    def chosen(self, fit: sm.RegressionFit | None) -> list[Variant]:
        return Subject.of(self.model, fit).variants(self.variants)

    def plan(self, fit: sm.RegressionFit | None) -> Plan:
        """It finds the optimum, which is slow for some models."""
        if (model := Subject.of(self.model, fit).model) is None:
            raise sm.DataError(_NO_FIT)
        return plan_study(model, self.chosen(fit), self.n, self.replications, self.seed, self.noise)


def from_version_1(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Version 1 of the links had ``selectors``, a list of names, and their ``options`` by name, for ``variants``.

    Settings without those come back unchanged. So do garbled ones, which the form then reports.
    """
    rest = {name: value for name, value in settings.items() if name not in ("selectors", "options")}
    model = settings.get("model", "rsw-2")
    if len(rest) == len(settings) or model not in (*MODELS, OWN):
        return dict(settings)
    usual = STARTS[Subject.of(model, None).kind][0]
    names, options = settings.get("selectors") or list(usual), settings.get("options", {})
    if not (isinstance(names, list) and isinstance(options, dict) and all(isinstance(name, str) for name in names)):
        return dict(settings)
    return rest | {"variants": [{"name": name, "options": options.get(name, {})} for name in names]}
