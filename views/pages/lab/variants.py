"""The control that lists a study's variants, and edits one at a time."""

from dataclasses import replace
from typing import Any

import panel_material_ui as pmui

import smoothers as sm
from smoothers.studies import REFERENCES, predictor_names

from ...widgets import text
from ...widgets.blocks import BlockCounts
from ...widgets.controls import LAYOUT, Choice, Control, Number, as_typed, button, row, stack
from ...widgets.delta import Delta
from ...widgets.selector import MANUAL, OptionControls, control_for
from .settings import STARTS, Entry, Subject

_MOST = 8  # Colours run out beyond this.
_LONGEST_LABEL = 40
_FIRST_H = 0.1
_LIST = {"& .MuiFormControlLabel-label": {"fontSize": "14px"}, "& .MuiRadio-root": {"padding": "3px 9px"}}
_ESTIMATORS = {
    "Local linear": {},
    "Classical": {"estimator": "classical"},
    "Reflected": {"estimator": "reflected"},
}


def _blocks(option: sm.Option, default: Any) -> Control:
    return (BlockCounts if option.kind is tuple else control_for)(option, default)


class _Listing(Control):
    """Labels, one under another. Its value is the place of the one that is picked."""

    def __init__(self) -> None:
        super().__init__(pmui.RadioBoxGroup(options=[], sx=_LIST, sizing_mode="stretch_width", margin=(0, 10)), 0, "")

    def offer(self, labels: list[str], at: int) -> None:
        self.value = at
        self._update(options=[as_typed(label) for label in labels], value=as_typed(labels[at]))

    def _from_widget(self, label: Any) -> Any:
        return self.widget.options.index(label)

    def _to_widget(self, at: Any) -> Any:
        return self.widget.options[at]


class Variants(Control):
    """Its value is a list of `Entry.written` values."""

    def __init__(self, subject: Subject) -> None:
        self.label, self.listeners = "Variants", []
        self.entries: list[Entry] = []
        self._at = 0
        self._options: dict[type[sm.Selector], OptionControls] = {}
        self._list = _Listing()
        self._name = Choice("Selector", help="A rule that chooses h from each sample, or a bandwidth from the truth.")
        named = pmui.TextInput(label="Label", max_length=_LONGEST_LABEL, size="small", **LAYOUT)
        self._label = Control(named, "", "Label")
        self._fit = Choice("Fit", help="How the estimate is made, once the bandwidth is chosen.")
        self._h = Number("Bandwidth h", _FIRST_H, "The same for every sample.", limits=(1e-9, 1e9))
        self._about, self._holder = text.pane(), stack()
        self._add = button("Add a variant", self._add_one, icon="add", sizing_mode="stretch_width")
        self._remove = button("Remove", self._remove_one, icon="close")
        self._list.listeners.append(self._picked)
        self._name.listeners.append(self._renamed)
        for control in (self._label, self._fit, self._h):
            control.listeners.append(self._edited)
        heading = text.pane(text.paragraph("Variants: pick one to change it", "heading"), margin=(8, 10, 2, 10))
        self.view = stack(heading, self._list, row(self._add, self._remove), self._name, self._holder, self._label)
        self.offer(subject)

    @property
    def value(self) -> list[dict[str, Any]]:
        return [entry.written() for entry in self.entries]

    def offer(self, subject: Subject, *, afresh: bool = False) -> None:
        """Suit another model. The variants that it allows stay, unless they are to start ``afresh``."""
        self._subject = subject
        names = {f"{selector.label} ({name})": name for name, selector in subject.selectors.items()}
        names |= {f"From the truth: {name}": name for name in subject.scope.references}
        self._name.offer(names | {"Set by hand": MANUAL})
        self._fit.offer(self._fits())
        kept = [] if afresh else [entry for entry in self.entries if not self._fault(entry)]
        self._hold(kept or [Entry(name) for name in STARTS[subject.kind][0]], 0)

    def set(self, value: Any) -> None:
        if not isinstance(value, list) or not 1 <= len(value) <= _MOST:
            raise ValueError(f"a list of 1 to {_MOST} variants")
        entries = [Entry.read(item) for item in value]
        if fault := next(filter(None, map(self._fault, entries)), ""):
            raise ValueError(fault)
        self._hold(entries, 0)

    def _fits(self) -> dict[str, dict[str, Any]]:
        model = self._subject.model
        if isinstance(model, sm.Situation) and model.options:
            return {"Allow for this noise": {}, "Ignore it, as the default does": model.unaware}
        return _ESTIMATORS if isinstance(model, sm.DensityModel) else {"As usual": {}}

    def _fault(self, entry: Entry) -> str:
        """What would be allowed in place of an entry; nothing, if it suits this model."""
        if entry.name not in self._name.options.values():
            return f"variants of {', '.join(self._name.options.values())}"
        if entry.fit not in self._fit.options.values():
            return f"variants whose fit is one of {', '.join(map(str, self._fit.options.values()))}"
        if len(entry.label) > _LONGEST_LABEL:
            return f"variants with labels of at most {_LONGEST_LABEL} characters"
        try:
            if entry.name == MANUAL:
                self._h.set(entry.options.get("h"))
            elif entry.name in self._subject.selectors:
                self._controls(entry.name).set(entry.options)
        except ValueError as allowed:
            return f"variants whose options are {allowed}"
        return ""

    def _controls(self, name: str) -> OptionControls:
        selector = self._subject.selectors[name]
        if selector not in self._options:
            self._options[selector] = OptionControls(selector, self._edited, {"blocks": _blocks, "delta": Delta})
        self._options[selector].set_axes(predictor_names(self._subject.scope.d))
        return self._options[selector]

    def _hold(self, entries: list[Entry], at: int) -> None:
        """Take these entries, and load one of them into the editor."""
        self.entries, self._at, entry = entries, at, entries[at]
        self._name.set(entry.name)
        self._label.set(entry.label)
        self._fit.set(dict(entry.fit))
        if entry.name == MANUAL:
            self._h.set(entry.options["h"])
            views = [self._h.view]
        elif entry.name in REFERENCES:
            self._about.object = text.paragraph(REFERENCES[entry.name], "quiet")
            views = [self._about]
        else:
            (controls := self._controls(entry.name)).set(entry.options)
            views = [controls.view]
        views += [self._fit.view] * (len(self._fit.options) > 1)
        if views != self._holder.objects:
            self._holder.objects = views
        self._relist()

    def _relist(self) -> None:
        labels = [variant.label for variant in self._subject.variants(self.entries)]
        self._list.offer(labels, self._at)
        self._add.disabled, self._remove.disabled = len(labels) == _MOST, len(labels) == 1

    def _picked(self) -> None:
        self._hold(self.entries, self._list.value)

    def _renamed(self) -> None:
        """A label that was given to the old selector would mislead about the new one."""
        name = self._name.value
        self.entries[self._at] = Entry(name, "", {"h": _FIRST_H} if name == MANUAL else {}, self._fit.value)
        self._hold(self.entries, self._at)
        self.notify()

    def _edited(self) -> None:
        entry, options = self.entries[self._at], {}
        if entry.name == MANUAL:
            options = {"h": self._h.value}
        elif entry.name not in REFERENCES:
            controls = self._controls(entry.name)
            options = {key: value for key, value in controls.values.items() if value != controls.defaults[key]}
        label = self._label.value.strip()[:_LONGEST_LABEL]
        self.entries[self._at] = Entry(entry.name, label, options, self._fit.value)
        self._relist()
        self.notify()

    def _add_one(self) -> None:
        if len(self.entries) < _MOST:
            self._hold([*self.entries, replace(self.entries[self._at], label="")], len(self.entries))
            self.notify()

    def _remove_one(self) -> None:
        if len(self.entries) > 1:
            del self.entries[self._at]
            self._hold(self.entries, min(self._at, len(self.entries) - 1))
            self.notify()
