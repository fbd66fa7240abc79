"""Single controls. Each holds a plain value, checks what it is given, and tells its listeners of a visitor's change."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import panel as pn
import panel_material_ui as pmui
from bokeh.models import CustomJSTickFormatter

from smoothers import ASSETS

from ..serving.internals import WrappingRow, answer_at_once

LAYOUT: dict[str, Any] = {"sizing_mode": "stretch_width", "margin": (7, 8)}
BUTTON: dict[str, Any] = {"variant": "outlined", "size": "small", "margin": (6, 8), "sx": {"textTransform": "none"}}
_SELECT_STYLE = (ASSETS / "select.css").read_text(encoding="utf-8")
_DENSE = {"& .MuiSelect-select": {"padding": "7.5px 12px", "fontSize": "15px"}}
_DENSE_LABEL = ".MuiInputLabel-root:not(.MuiInputLabel-shrink) { transform: translate(12px, 8px); font-size: 15px; }"
_SWITCH_LABEL = ".MuiFormControlLabel-root .MuiFormControlLabel-label { font-size: 14px; }"
_SMALL_LABEL = {"& .MuiFormLabel-root": {"fontSize": "13px"}, "&.MuiSlider-root": {"padding": "9px 0"}}


def respond(*actions: Callable[[], Any]) -> None:
    """Answer a visitor's input in one message. This is safe when Panel calls back without the document's lock."""
    with pn.io.hold():
        for action in actions:
            action()


class Control:
    """A value with a widget. `set` is for programs: it checks the value, moves the widget and tells nobody."""

    def __init__(self, widget: Any, value: Any, label: str) -> None:
        self.widget, self.label, self.value = widget, label, value
        self.view = widget
        self.listeners: list[Callable[[], None]] = []
        self._muted = False
        widget.param.watch(self._moved, "value")

    def set(self, value: Any) -> None:
        """Raises ValueError, with what would be allowed, for a value that this control cannot hold."""
        self.value = self._checked(value)
        self._update(value=self._to_widget(self.value))

    def set_axes(self, names: Sequence[str]) -> None:
        """Learn the predictors' names. Only a control with a part for each has any use for them."""

    def show(self, visible: bool) -> None:
        self.view.visible = visible

    def notify(self) -> None:
        respond(*self.listeners)

    def _update(self, **params: Any) -> None:
        self._muted = True
        try:
            self.widget.param.update(**params)
        finally:
            self._muted = False

    def _moved(self, event: Any) -> None:
        if self._muted:
            return
        try:
            self.value = self._checked(self._from_widget(event.new))
        except ValueError:
            self._update(value=self._to_widget(self.value))
        else:
            self.notify()

    def _checked(self, value: Any) -> Any:
        return value

    def _to_widget(self, value: Any) -> Any:
        return value

    def _from_widget(self, value: Any) -> Any:
        return value


class Composite(Control):
    """Several controls that hold one value between them. A subclass says how, in `_read` and `_write`."""

    def __init__(self, view: Any, parts: Iterable[Control]) -> None:
        self.view, self.label, self.listeners = view, "", []
        self.parts: list[Any] = []
        for part in parts:
            self.add(part)
        self.value = self._read()

    def add(self, part: Control) -> None:
        self.parts.append(part)
        part.listeners.append(self._part_moved)

    def set(self, value: Any) -> None:
        try:
            self._write(value)
        finally:
            self.value = self._read()

    def _part_moved(self) -> None:
        self.value = self._read()
        self.notify()

    def _read(self) -> Any:
        raise NotImplementedError

    def _write(self, value: Any) -> None:
        raise NotImplementedError


def as_typed(label: str) -> str:
    """A label that shows as it is. A word joiner stops Material widgets from reading an icon's name in it."""
    return label.replace(":material/", ":\u2060material/")


def _labelled(options: Mapping[str, Any] | Iterable[Any]) -> dict[str, Any]:
    pairs = options.items() if isinstance(options, Mapping) else ((str(value), value) for value in options)
    return {as_typed(label): value for label, value in pairs}


class Choice(Control):
    """One of several values. ``options`` maps labels to values, or lists values that are their own labels."""

    def __init__(self, label: str, options: Mapping[str, Any] | Iterable[Any] = (), help: str = "", **params: Any):
        self.options = _labelled(options)
        params = LAYOUT | params
        widget = pn.widgets.Select(
            label=label, options=list(self.options), description=help or None, stylesheets=[_SELECT_STYLE], **params
        )
        super().__init__(widget, next(iter(self.options.values()), None), label)

    def offer(self, options: Mapping[str, Any] | Iterable[Any], value: Any = ...) -> None:
        """Replace the options. The value stays, or becomes ``value``, if that is among them; else it is the first."""
        self.options = _labelled(options)
        values, wanted = list(self.options.values()), self.value if value is ... else value
        self.value = wanted if wanted in values else next(iter(values), None)
        self._update(options=list(self.options), value=self._to_widget(self.value))

    def _checked(self, value: Any) -> Any:
        for allowed in self.options.values() or [None]:
            if allowed == value:
                return allowed
        raise ValueError(f"one of {', '.join(map(str, list(self.options.values())[:12]))}")

    def _to_widget(self, value: Any) -> Any:
        return next((label for label, held in self.options.items() if held == value), None)

    def _from_widget(self, label: Any) -> Any:
        return self.options.get(label, ...)


class Choices(Control):
    """A list of values, in the order picked."""

    def __init__(
        self, label: str, options: Mapping[str, Any] | Iterable[Any] = (), help: str = "", most: int = 99, **params: Any
    ):
        self.options, self._most = _labelled(options), most
        params = LAYOUT | {"chip": False, "searchable": True, "max_items": most, "sx": _DENSE} | params
        widget = pmui.MultiChoice(
            label=label, options=list(self.options), description=help, stylesheets=[_DENSE_LABEL], **params
        )
        super().__init__(widget, [], label)

    def offer(self, options: Mapping[str, Any] | Iterable[Any], value: Any = ...) -> None:
        """Replace the options, keeping those of the values (or of ``value``) that are still among them."""
        self.options = _labelled(options)
        self.value = [item for item in (self.value if value is ... else value) if item in self.options.values()]
        self._update(options=list(self.options), value=self._to_widget(self.value))

    def _checked(self, value: Any) -> Any:
        known = isinstance(value, list) and all(item in self.options.values() for item in value)
        if not known or len(value) > self._most:
            raise ValueError(f"a list from {', '.join(map(str, list(self.options.values())[:12]))}")
        return list(dict.fromkeys(value))

    def _to_widget(self, value: Any) -> Any:
        labels = {held: label for label, held in self.options.items()}
        return [labels[item] for item in value]

    def _from_widget(self, labels: Any) -> Any:
        return [self.options.get(label, ...) for label in labels]


class Switch(Control):
    """On or off."""

    def __init__(self, label: str, value: bool = False, help: str = "", **params: Any) -> None:
        params = {"margin": (2, 8), "stylesheets": [_SWITCH_LABEL]} | params
        super().__init__(pmui.Switch(label=label, value=value, description=help, size="small", **params), value, label)

    def _checked(self, value: Any) -> Any:
        if not isinstance(value, bool):
            raise ValueError("true or false")
        return value


def _number(value: Any, limits: tuple[float, float], whole: bool) -> float:
    low, high = limits
    is_number = isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e308
    if not is_number or not low <= value <= high or (whole and value != int(value)):
        span = f" from {low:g} to {high:g}" if high < math.inf else f" of at least {low:g}" if low > -math.inf else ""
        raise ValueError(f"a {'whole ' if whole else ''}number{span}")
    return int(value) if whole else float(value)


class Typed(Control):
    """A typed value. A subclass says in `_checked` what it may be, and anything else gets a hint under the field."""

    def __init__(self, label: str, value: Any, help: str = "", **params: Any) -> None:
        # A text field, since the number widgets refuse exponents, and report every keystroke on the way to a number.
        params = LAYOUT | {"description": help, "size": "small"} | params
        super().__init__(pmui.TextInput(label=label, value=self._to_widget(value), **params), value, label)

    def _moved(self, event: Any) -> None:
        if self._muted:
            return
        try:
            self.value = self._checked(self._from_widget(event.new))
        except ValueError as allowed:
            self.widget.param.update(error_state=True, helper_text=f"Type {allowed}.")
        else:
            self.widget.param.update(error_state=False, helper_text="")
            self.notify()

    def _update(self, **params: Any) -> None:
        super()._update(error_state=False, helper_text="", **params)

    def _to_widget(self, value: Any) -> Any:
        return "" if value is None else value if isinstance(value, str) else f"{value:.10g}"

    def _from_widget(self, typed: Any) -> Any:
        try:
            return float(typed.replace("−", "-")) if typed.strip() else None
        except ValueError:
            return typed


class Number(Typed):
    """A typed number. With a ``blank`` (such as "automatic"), it may be left empty, and its value is then None."""

    def __init__(
        self,
        label: str,
        value: float | None,
        help: str = "",
        *,
        limits: tuple[float, float] = (-math.inf, math.inf),
        whole: bool = False,
        blank: str = "",
        **params: Any,
    ) -> None:
        self.limits, self._whole, self._blank = limits, whole, blank
        super().__init__(label, value, help, placeholder=blank, **params)

    def _checked(self, value: Any) -> Any:
        return None if value is None and self._blank else _number(value, self.limits, self._whole)


class Slider(Control):
    """A number that redraws while it is dragged. A program may set any value within ``limits``, by default its span."""

    def __init__(
        self,
        label: str,
        value: float,
        span: tuple[float, float],
        help: str = "",
        *,
        step: float | None = None,
        whole: bool = False,
        log: bool = False,
        limits: tuple[float, float] | None = None,
        **params: Any,
    ) -> None:
        self._whole, self._log, self._limits, self._step = whole, log, limits, step
        shown = "Math.pow(10, tick)" if log else "tick"
        code = (
            f"return String({f'Math.round({shown})' if whole else f'Number(({shown}).toPrecision({3 if log else 5}))'})"
        )
        params = {"sizing_mode": "stretch_width", "margin": (3, 10), "sx": _SMALL_LABEL, "size": "small"} | params
        formatter = CustomJSTickFormatter(code=code)
        widget = pmui.FloatSlider(label=label, description=help, format=formatter, **params)
        answer_at_once(widget)
        super().__init__(widget, value, label)
        self.set_span(span, value)

    def set_span(self, span: tuple[float, float], value: float | None = None) -> None:
        """Change the range on offer, and perhaps the value."""
        self.span = span
        self.value = self.value if value is None else value
        start, end = self._place(span[0]), self._place(span[1])
        step = self._step or (
            0.005 if self._log else 1 if self._whole else 10 ** math.floor(math.log10((end - start) / 40))
        )
        self._update(start=start, end=max(end, start + step), step=step, value=self._to_widget(self.value))

    def set_marks(self, marks: Iterable[tuple[float, str, str]]) -> None:
        """Put a label under the track at each (value, label, colour)."""
        marks = [(min(max(value, self.span[0]), self.span[1]), label, colour) for value, label, colour in marks]
        style: dict[str, Any] = {
            f'& .MuiSlider-markLabel[data-index="{index}"]': {
                "color": colour,
                "top": "13px" if label == "▲" else "19px",
                "fontSize": "12px",
            }
            for index, (_, label, colour) in enumerate(marks)
        }
        self.widget.param.update(
            marks=[{"value": self._place(value), "label": label} for value, label, _ in marks],
            sx=_SMALL_LABEL | style | {"&.MuiSlider-marked": {"marginBottom": "0"}},
        )

    def _place(self, value: float) -> float:
        return math.log10(value) if self._log else float(value)

    def _checked(self, value: Any) -> Any:
        return _number(value, self._limits or self.span, self._whole)

    def _to_widget(self, value: Any) -> Any:
        return self._place(min(max(value, self.span[0]), self.span[1]))

    def _from_widget(self, place: Any) -> Any:
        value = 10**place if self._log else place
        value = round(value) if self._whole else float(f"{value:.3g}" if self._log else f"{value:.10g}")
        return min(max(value, self.span[0]), self.span[1])


def row(*parts: Any) -> pn.Row:
    """Controls (or other viewables) side by side, sharing the width."""
    return pn.Row(*(getattr(part, "view", part) for part in parts), sizing_mode="stretch_width")


def flow(*views: Any) -> pn.Row:
    """Side by side, on more lines where the screen is narrow. Plots in Panel's own FlexBox never finish loading."""
    return WrappingRow(*views, sizing_mode="stretch_width", styles={"flex-wrap": "wrap"})


def wrapping_row(*parts: Any, width: int = 230) -> pn.Row:
    """A `flow` of controls, at a width that suits them."""
    views = [getattr(part, "view", part) for part in parts]
    for view in views:
        if view.sizing_mode == "stretch_width":
            view.param.update(sizing_mode=None, width=width)
        view.align = ("start", "center")
    return flow(*views)


def stack(*parts: Any, **params: Any) -> pn.Column:
    """Controls (or other viewables) one under another."""
    return pn.Column(*(getattr(part, "view", part) for part in parts), sizing_mode="stretch_width", **params)


def button(label: str, action: Callable[[], Any], **params: Any) -> pmui.Button:
    return pmui.Button(label=label, on_click=lambda _: respond(action), **(BUTTON | params))
