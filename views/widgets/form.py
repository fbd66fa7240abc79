"""A page's controls, by name."""

import copy
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, TypeVar

from .controls import Control

AnyControl = TypeVar("AnyControl", bound=Control)


def refusal(name: str, value: Any, allowed: ValueError) -> str:
    """A sentence on a setting that its control would not take."""
    return f"'{name}' must be {str(allowed).rstrip('.')}, not {str(value)[:80]}."


class Form:
    """The names and values here are the page's settings in share links and lessons: never rename or remove one."""

    def __init__(self, adjust: Callable[[str], None], changed: Callable[[], None]) -> None:
        """``adjust`` hears of each new value by name, and may alter later controls. ``changed`` follows it."""
        self._adjust, self._changed = adjust, changed
        self._controls: dict[str, Control] = {}
        self._defaults: dict[str, Any] = {}

    def add(self, name: str, control: AnyControl, *, from_data: bool = False) -> AnyControl:
        """Add controls in the order they depend on each other. ``from_data``: the table decides its first value."""
        self._controls[name] = control
        if not from_data:
            self._defaults[name] = copy.deepcopy(control.value)
        control.listeners.append(partial(self._moved, name))
        return control

    def values(self) -> dict[str, Any]:
        """A copy of the settings."""
        return {name: copy.deepcopy(control.value) for name, control in self._controls.items()}

    def reset(self) -> None:
        """Return every setting that does not come from the data to its first value."""
        self.apply(self._defaults)

    def apply(self, settings: Mapping[str, Any]) -> list[str]:
        """Set what can be set, and return a sentence for each setting that cannot."""
        problems = [f"There is no setting '{name}'." for name in settings if name not in self._controls]
        for name, control in self._controls.items():
            if name in settings:
                try:
                    control.set(settings[name])
                except ValueError as allowed:
                    problems.append(refusal(name, settings[name], allowed))
                else:
                    self._adjust(name)
        return problems

    def _moved(self, name: str) -> None:
        self._adjust(name)
        self._changed()
