"""The Lab's controls, and the study that they describe."""

from collections.abc import Mapping, Sequence
from typing import Any

import smoothers as sm
from smoothers import Family, Option, registered
from smoothers.studies import scope
from smoothers.studies.catalogue import MODELS, predictor_names
from smoothers.studies.runner import plan_study
from smoothers.studies.study import Plan
from smoothers.studies.trials import OPTIMAL

from ...session.store import Store
from ...widgets import text
from ...widgets.blocks import BlockCounts
from ...widgets.controls import Choice, Choices, Control, Number, row, stack
from ...widgets.delta import Delta
from ...widgets.form import Form
from ...widgets.selector import OptionControls, control_for, selector_label

OWN = "own"
_NO_FIT = "Make a fit on the Curve, Surface or Stable variance page first. The Lab then simulates from it."
# The selectors and n that each kind of model starts with: where a paper has a table, one of its settings.
_STARTS = {
    "curve": (["rot", "dpi", "ste"], 100),
    "surface": (["multi-rot", "multi-pi"], 100),
    "variance": (["vs", "cv"], 500),
    "density": (["cheng", "sj"], 100),
    "average": (["m-bootstrap", "plug-in"], 50),
}


def _blocks(option: Option, default: Any) -> Control:
    return (BlockCounts if option.kind is tuple else control_for)(option, default)


class SelectorOptions(Control):
    """The options of each ticked selector. Its value maps their names to their options."""

    def __init__(self) -> None:
        self.view, self.label, self.listeners = stack(), "", []
        self._made: dict[tuple[Family, str], tuple[OptionControls, Any]] = {}
        self._shown: dict[str, OptionControls] = {}

    @property
    def value(self) -> dict[str, Any]:
        return {name: options.values for name, options in self._shown.items()}

    def offer(self, family: Family, names: Sequence[str], axes: Sequence[str]) -> None:
        self._shown, views = {}, []
        for name in names:
            if name != OPTIMAL and (selector := registered(family)[name]).options():
                if (family, name) not in self._made:
                    options = OptionControls(selector, self.notify, {"blocks": _blocks, "delta": Delta})
                    heading = text.pane(text.paragraph(f"Options of {name}", "heading"), margin=(12, 10, 2, 10))
                    self._made[family, name] = options, stack(heading, options.view)
                self._shown[name], view = self._made[family, name]
                self._shown[name].set_axes(axes)
                views += [view] if self._shown[name].values else []
        self.view.objects = views

    def set(self, value: Any) -> None:
        if not isinstance(value, Mapping) or not all(n in self._shown and isinstance(value[n], Mapping) for n in value):
            raise ValueError("the options of ticked selectors, by name")
        for options, _ in self._made.values():
            options.set({})
        for name, given in value.items():
            self._shown[name].set(given)


class Setup:
    """Adds the settings model, selectors, n, noise, replications, seed and options to a form."""

    def __init__(self, form: Form, store: Store) -> None:
        self._store, self._kind = store, ""
        models = {f"{name}: {model.label}": name for name, model in MODELS.items()} | {"On my data": OWN}
        help = (
            "What the samples are drawn from. On my data uses your last fit as the truth, and its residuals as noise."
        )
        self.model, self.options = Choice("Model", models, help), SelectorOptions()
        self.model.set("rsw-2")
        self.selectors = Choices("Selectors", help="Every selector is given the same samples.", most=6)
        self.n = Number("Rows n", 100, "The size of each sample.", limits=(10, 100_000), whole=True)
        self.noise = Number("Noise", 1.0, "Multiplies the model's noise sd.", limits=(0.001, 1000))
        replications = Number("Replications", 500, "How many samples to draw.", limits=(2, 20_000), whole=True)
        seed = Number("Seed", 0, "The same seed gives the same results.", limits=(0, 2**31), whole=True)
        self.adjust("model")
        controls = {"model": self.model, "selectors": self.selectors, "n": self.n, "noise": self.noise}
        for name, control in (controls | {"replications": replications, "seed": seed, "options": self.options}).items():
            form.add(name, control)
        self.view = stack(self.model, self.selectors, row(self.n, self.noise), row(replications, seed))

    def adjust(self, name: str) -> None:
        model = self.model.value
        family, d = self._family_and_dimension(model)
        if name == "model":
            kind = {1: "curve"}.get(d, "variance" if model.startswith("vs") else "surface")
            kind = kind if family == "regression" else family
            offered = {selector_label(family, key): key for key in registered(family, d)}
            self.selectors.offer(offered | {"The best bandwidth itself (optimal)": OPTIMAL})
            if kind != self._kind or not self.selectors.value:
                self._kind = kind
                self.selectors.set(_STARTS[kind][0])
                self.n.set(_STARTS[kind][1])
            self.n.widget.disabled = model == OWN
            self.noise.widget.disabled = family == "density" or model == "average-density"
            if self.noise.widget.disabled:
                self.noise.set(1.0)
        if name in ("model", "selectors"):
            self.options.offer(family, self.selectors.value, predictor_names(d))

    def _family_and_dimension(self, name: str) -> tuple[Family, int]:
        if name == OWN:
            return "regression", len(self._store.fit.names) if self._store.fit else 1
        model = MODELS[name]
        return scope(model).family, len(model.smooth) if isinstance(model, sm.AverageModel) else getattr(model, "d", 1)


def plan_for(settings: Mapping[str, Any], fit: sm.RegressionFit | None) -> Plan:
    """The study that these settings ask for."""
    model = fit if settings["model"] == OWN else MODELS[settings["model"]]
    if model is None:
        raise sm.DataError(_NO_FIT)
    known = registered(scope(model).family)
    chosen = [
        name if name == OPTIMAL else known[name](**settings["options"].get(name, {})) for name in settings["selectors"]
    ]
    return plan_study(model, chosen, settings["n"], settings["replications"], settings["seed"], settings["noise"])
