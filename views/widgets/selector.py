"""Choosing a selector and its options. The controls come from the selector's own description of them."""

import dataclasses
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from smoothers import KERNELS, DataError, Family, Option, Selector, registered
from smoothers.analysis import MANUAL

from .controls import Choice, Control, Number, Slider, Switch, stack

LOCAL_RULES = ("vs", "local-mse")  # They have a page of their own.
MakeControl = Callable[[Option, Any], Control]


def selector_label(family: Family, name: str) -> str:
    """Such as 'Direct plug-in (dpi)'."""
    return "Set by hand" if name == MANUAL else f"{registered(family)[name].label} ({name})"


def build_selector(family: Family, value: Mapping[str, Any]) -> Selector | None:
    """The selector for a `SelectorControl`'s value; None for a bandwidth set by hand."""
    options = {key: item for key, item in value.items() if key != "name"}
    return None if value["name"] == MANUAL else registered(family)[value["name"]](**options)


def named(family: Family, name: str) -> Selector:
    """A selector with its defaults."""
    return registered(family)[name]()


def option_label(option: Option) -> str:
    return f"{option.label} {option.symbol}".strip()


def control_for(option: Option, default: Any) -> Control:
    """The control that suits an option."""
    label, whole = option_label(option), option.kind in (int, tuple)
    if option.kind is bool:
        return Switch(label, default, option.help)
    if option.choices or (whole and option.automatic and option.shown and option.shown[1] <= 30):
        values = option.choices or range(int(option.shown[0]), int(option.shown[1]) + 1)  # type: ignore[index]
        automatic = {"Automatic": None} if option.automatic else {}
        choice = Choice(label, automatic | {str(value): value for value in values}, option.help)
        choice.set(default)
        return choice
    if option.shown and not option.automatic:
        return Slider(label, default, option.shown, option.help, whole=whole, limits=option.limits)
    blank = "automatic" if option.automatic else ""
    return Number(label, default, option.help, limits=option.limits, whole=whole, blank=blank)


class KernelChoice(Choice):
    def __init__(self) -> None:
        help = "The shape of the weights. A Gaussian's bandwidth is its sd; the others' is their half-width."
        super().__init__("Kernel K", {name.capitalize(): name for name in KERNELS}, help)


class OptionControls:
    """One selector's options. ``custom`` makes the controls of some of them, by name, in place of `control_for`."""

    def __init__(
        self, selector: type[Selector], changed: Callable[[], None], custom: Mapping[str, MakeControl] | None = None
    ) -> None:
        self._selector, self._options, self._d = selector, selector.options(), 1
        self.defaults = {field.name: field.default for field in dataclasses.fields(selector)}
        self.controls = {
            name: (custom or {}).get(name, control_for)(option, self.defaults[name])
            for name, option in self._options.items()
        }
        self._more = Switch("More options")
        self._more.listeners.append(self._arrange)
        for control in self.controls.values():
            control.listeners += [self._arrange, changed]
        self.view = stack()
        self._arrange()

    @property
    def values(self) -> dict[str, Any]:
        return {name: self.controls[name].value for name in self._relevant()}

    def set(self, values: Mapping[str, Any]) -> None:
        """Options that are not given return to their defaults."""
        if unknown := set(values) - set(self.controls):
            raise ValueError(f"without {', '.join(sorted(unknown))}, which '{self._selector.name}' does not have")
        try:
            self._selector(**values)
        except (DataError, TypeError) as error:
            raise ValueError(f"valid ({str(error).rstrip('.')})") from error
        for name, control in self.controls.items():
            control.set(values.get(name, self.defaults[name]))
        if any(self._options[name].advanced and value != self.defaults[name] for name, value in values.items()):
            self._more.set(True)
        self._arrange()

    def set_axes(self, names: Sequence[str]) -> None:
        self._d = len(names)
        for control in self.controls.values():
            control.set_axes(names)
        self._arrange()

    def _relevant(self) -> list[str]:
        return [name for name, option in self._options.items() if self._d in option.dimensions]

    def _arrange(self) -> None:
        names = self._relevant()
        if {"max_blocks", "blocks"} <= set(names) and self.controls["blocks"].value is not None:
            names.remove("max_blocks")
        advanced = [self.controls[name].view for name in names if self._options[name].advanced]
        views = [self.controls[name].view for name in names if not self._options[name].advanced]
        views += [self._more.view, *(advanced if self._more.value else [])] if advanced else []
        if views != self.view.objects:
            self.view.objects = views


class SelectorControl(Control):
    """A list of selectors, with the options of the chosen one. Its value is {"name": …, option: value, …}."""

    def __init__(
        self,
        family: Family,
        *,
        first: str = "auto",
        manual: bool = True,
        keep: Callable[[type[Selector]], bool] = lambda selector: selector.name not in LOCAL_RULES,
        custom: Mapping[str, MakeControl] | None = None,
    ) -> None:
        self.family, self._manual, self._keep, self._custom = family, manual, keep, custom
        self._options: dict[str, OptionControls] = {}
        self._choice = Choice("Bandwidth selector", help="The rule that chooses how much to smooth.")
        self._choice.listeners += [self._arrange, self.notify]
        self._holder = stack()
        self.label, self.listeners, self.widget = self._choice.label, [], self._choice.widget
        self.view = stack(self._choice, self._holder)
        self.set_axes(["x"])
        self.pick(first)

    @property
    def name(self) -> str:
        return self._choice.value

    @property
    def names(self) -> list[str]:
        """The selectors on offer."""
        return list(self._choice.options.values())

    @property
    def value(self) -> dict[str, Any]:
        return {"name": self.name} | ({} if self.name == MANUAL else self.options(self.name).values)

    def options(self, name: str) -> OptionControls:
        """A selector's controls, built when first needed."""
        if name not in self._options:
            self._options[name] = OptionControls(registered(self.family)[name], self.notify, self._custom)
            self._options[name].set_axes(self._axes)
        return self._options[name]

    def set(self, value: Any) -> None:
        """From a value, or from just a name."""
        given = dict(value) if isinstance(value, Mapping) else {"name": value}
        name = self._choice._checked(given.pop("name", None))
        if name != MANUAL:
            self.options(name).set(given)
        self.pick(name)

    def pick(self, name: str) -> None:
        """Choose a selector, and leave its options as they are."""
        self._choice.set(name)
        self._arrange()

    def set_axes(self, names: Sequence[str]) -> None:
        """Offer the selectors that serve this many columns."""
        self._axes = names
        for options in self._options.values():
            options.set_axes(names)
        keys = [key for key, selector in registered(self.family, len(names)).items() if self._keep(selector)]
        self._choice.offer({selector_label(self.family, key): key for key in keys + [MANUAL] * self._manual})
        self._arrange()

    def _arrange(self) -> None:
        self._holder.visible = self.name != MANUAL  # New children would cost a drag's first step a tenth of a second.
        if self.name != MANUAL and (views := [self.options(self.name).view]) != self._holder.objects:
            self._holder.objects = views
