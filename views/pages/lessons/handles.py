"""A step's own controls. They stand for settings of the page, so that a phone needs no sidebar."""

import copy
import time
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from ...widgets.controls import Choice, Control, Slider, Switch, as_typed
from ...widgets.selector import MANUAL
from .lesson import Handle

_OTHER = "(set on the page)"
_ECHO = 5.0  # Seconds for which a busy browser may hand back a value that a drag has passed.


class HandleControl:
    """``control`` holds a slider's number, a switch's state, or the label of a choice."""

    def __init__(self, handle: Handle) -> None:
        self._handle, self.place = handle, handle.place
        self._dragged: dict[float, float] = {}  # When the slider was last at each value.
        label = as_typed(handle.label)
        self.control: Control
        if handle.choices:
            self.control = Choice(label, list(handle.choices))
        elif handle.span:
            whole = all(isinstance(end, int) for end in handle.span)
            limits = (-float("inf"), float("inf"))  # The page may hold a value beyond the span.
            self.control = Slider(label, handle.span[0], handle.span, whole=whole, log=handle.log, limits=limits)
            self.control.listeners.append(lambda: self._dragged.update({self.value: time.monotonic()}))
        else:
            self.control = Switch(label, align="center")

    @property
    def value(self) -> Any:
        """None while the page's settings are none of the choices."""
        return None if self.control.value == _OTHER else self.control.value

    def changes(self, settings: Mapping[str, Any]) -> dict[str, Any]:
        """The page's settings that the control's value alters. Raises LookupError for one that is not there."""
        handle = self._handle
        wanted = handle.choices.get(self.value, {}) if handle.choices else {handle.setting: self.value}
        changed: dict[str, Any] = {}
        for path, value in wanted.items():
            name, *inner = path.split(".")
            changed[name] = _replaced(changed.get(name, settings[name]), inner, value)
        if "h" in changed and "selector" not in changed:  # As when the page's own slider is moved.
            changed["selector"] = MANUAL
        return changed

    def echoed(self, settings: Mapping[str, Any]) -> bool:
        """Whether the page has slipped back to a value that this slider has just passed.

        The page's own slider is set at every step of the drag, and the browser may send one of those steps back late.
        """
        with suppress(LookupError):
            if self._dragged and (held := _at(settings, self._handle.setting)) != self.value:
                return held in self._dragged and time.monotonic() - self._dragged.pop(held) < _ECHO
        return False

    def follow(self, settings: Mapping[str, Any]) -> None:
        """Show what the page holds. Raises LookupError for a setting that is not there."""
        choices = self._handle.choices
        if isinstance(self.control, Choice):
            held = [label for label in choices if all(_holds(_at(settings, p), v) for p, v in choices[label].items())]
            self.control.offer([*choices] + [_OTHER] * (not held), held[0] if held else _OTHER)
        elif (value := _at(settings, self._handle.setting)) != self.control.value:
            with suppress(ValueError):  # Such as None, while the page chooses the value itself.
                self.control.set(value)


def _key(holder: Any, part: str) -> Any:
    if isinstance(holder, list) and part.isdecimal():
        return int(part)
    if not isinstance(holder, Mapping):
        raise KeyError(part)
    return part


def _at(value: Any, path: str) -> Any:
    for part in path.split("."):
        value = value[_key(value, part)]
    return value


def _replaced(holder: Any, parts: list[str], value: Any) -> Any:
    if not parts:
        return value
    key, changed = _key(holder, parts[0]), copy.copy(holder)
    changed[key] = _replaced(holder[key], parts[1:], value)
    return changed


def _holds(held: Any, wanted: Any) -> bool:
    """A selector is held with all its options, and may be wanted by its name or by some of them."""
    if not isinstance(held, Mapping):
        return bool(held == wanted or (held is None and wanted == ""))  # TOML has no None.
    return all(held.get(k) == v for k, v in (wanted if isinstance(wanted, Mapping) else {"name": wanted}).items())
