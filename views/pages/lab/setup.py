"""The Lab's controls."""

from collections.abc import Callable

from smoothers.studies import MODELS, PRESETS, Preset

from ...session.store import Store
from ...widgets.controls import Choice, Number, flow, row, stack
from ...widgets.form import Form
from .settings import OWN, STARTS, Entry, Subject
from .variants import Variants

_FIRST, _FIRST_REPLICATIONS = "rsw-2", 200  # Every visit to the Lab starts this, so it takes only a second.
_ABOUT_MODEL = "What the samples are drawn from. On my data takes your last fit as the truth, with its residuals."


class Setup:
    """Adds the fields of `LabSettings` to a form.

    Attributes:
        view: The sidebar's controls. ``heading`` has the presets, which go above the plot.
    """

    def __init__(self, form: Form, store: Store, changed: Callable[[], None]) -> None:
        self._store, self._changed = store, changed
        presets = {f"{preset.source} · {preset.title}": name for name, preset in PRESETS.items()}
        self._preset = Choice("Preset", {"A study of your own": ""} | presets, styles={"flex": "1 1 260px"})
        self._size = Choice("Its sizes", width=130, sizing_mode=None)
        self._size.listeners.append(self._resized)
        models = {f"{name}: {model.label}": name for name, model in MODELS.items()} | {"On my data": OWN}
        self._model = Choice("Model", models, _ABOUT_MODEL)
        self._kind, self._variants = self.subject.kind, Variants(self.subject)
        self._n = Number("Rows n", 100, "The size of each sample.", limits=(10, 100_000), whole=True)
        self._noise = Number("Noise", 1.0, "Multiplies the model's noise sd.", limits=(0.001, 1000))
        self._count = Number("Replications", 500, "How many samples to draw.", limits=(2, 20_000), whole=True)
        seed = Number("Seed", 0, "The same seed gives the same results.", limits=(0, 2**31), whole=True)
        self._preset.set(_FIRST)
        self.adjust("preset")
        self._count.set(_FIRST_REPLICATIONS)
        controls = {"preset": self._preset, "model": self._model, "variants": self._variants, "n": self._n}
        for name, control in (controls | {"noise": self._noise, "replications": self._count, "seed": seed}).items():
            form.add(name, control)
        self.view = stack(self._model, row(self._n, self._noise), row(self._count, seed), self._variants)
        self.heading = flow(self._preset.view, self._size.view)

    @property
    def subject(self) -> Subject:
        return Subject.of(self._model.value, self._store.fit)

    @property
    def preset(self) -> Preset | None:
        return PRESETS.get(self._preset.value)

    def adjust(self, name: str) -> None:
        preset = self.preset
        if name == "preset" and preset is not None:
            self._model.set(preset.model)
            self._suit_model()
            self._variants.set([Entry.of(variant).written() for variant in preset.variants])
            self._n.set(preset.sizes[0])
            self._noise.set(1.0)
            self._count.set(preset.replications)
        elif name == "model":
            self._suit_model()
        if preset is not None and not self._follows(preset):
            self._preset.set("")
        sizes = sorted({*(self.preset.sizes if self.preset else ()), self._n.value})
        self._size.offer({f"n = {n:,}": n for n in sizes}, self._n.value)
        self._size.show(len(sizes) > 1)

    def _follows(self, preset: Preset) -> bool:
        entries = [Entry.of(variant) for variant in preset.variants]
        return (self._model.value, self._variants.entries, self._noise.value) == (preset.model, entries, 1)

    def _suit_model(self) -> None:
        subject = self.subject
        self._variants.offer(subject, afresh=subject.kind != self._kind)
        if subject.kind != self._kind:
            self._kind = subject.kind
            self._n.set(STARTS[subject.kind][1])
        self._n.widget.disabled = subject.name == OWN
        self._noise.widget.disabled = not subject.scope.has_noise_level
        if not subject.scope.has_noise_level:
            self._noise.set(1.0)

    def _resized(self) -> None:
        self._n.set(self._size.value)
        self._changed()
