"""Log sliders for a bandwidth."""

import math
from collections import deque
from collections.abc import Mapping
from typing import Any

from smoothers import plots

from . import text
from .controls import Number, Slider, as_typed, button, row, stack
from .selector import MANUAL, SelectorControl

_POSITIVE = (1e-300, math.inf)
_LEAST_FACTOR = 1 / 8  # However narrow a local bandwidth is, its slider goes down to this share of it.


class Scale(Number):
    """The factor on a selector's bandwidth. It shows while it is not 1.

    Attributes:
        driver: The slider that set it last, if one did.
    """

    def __init__(self) -> None:
        help = "The selector's bandwidth is multiplied by this everywhere, so it keeps its shape."
        super().__init__("Bandwidth ×", 1.0, help, limits=(1e-6, 1e6))
        self.driver: Slider | None = None
        self.view = stack()
        self.listeners.append(lambda: self.set(self.value))

    def set(self, value: Any) -> None:
        super().set(value)
        self.driver = None
        if (self.value != 1) != bool(self.view.objects):
            reset = button("Reset", self._reset, align="center")
            self.view.objects = [row(self.widget, reset)] if self.value != 1 else []

    def _reset(self) -> None:
        self.set(1.0)
        self.notify()


class FollowingSlider(Slider):
    """Follows the selector's choice until it is dragged.

    From then on a single bandwidth is set by hand. One that varies from place to place is scaled as a whole.
    """

    def __init__(
        self, selector: SelectorControl, scale: Scale, help: str = "Drag to set the bandwidth by hand."
    ) -> None:
        super().__init__("Bandwidth h", 1.0, (0.1, 10.0), help, log=True, limits=_POSITIVE, track=False)
        self._selector, self._scale = selector, scale
        self._anchor: tuple[float, float] | None = None
        self._unscaled: float | None = None
        self._followed: deque[float] = deque(maxlen=50)
        self.listeners.append(self._take_over)

    @property
    def _by_hand(self) -> bool:
        return self._selector.name == MANUAL or self._scale.driver is self

    def follow(self, h: float, span: tuple[float, float], scale: float | None = None) -> None:
        """Show a result's bandwidth, on a slider that covers ``span``. A local one comes with the factor on it."""
        unscaled = None if scale is None else float(f"{h / scale:.9g}")
        if unscaled != self._unscaled and self._scale.driver is self:
            self._scale.driver = None  # The selector has chosen anew, so the same factor is another h.
        self._unscaled, by_hand = unscaled, self._by_hand
        if unscaled is not None:
            span = (min(span[0], _LEAST_FACTOR * unscaled), max(span[1], 2 * unscaled))
        if span != self._anchor or not (by_hand or self.span[0] <= h <= self.span[1]):
            self._anchor = span
            self.set_span((min(span[0], h / 2), max(span[1], h)), None if by_hand else float(h))
        elif not by_hand:
            self.set(float(h))
        self._followed.append(self.widget.value)

    def set_by_hand(self, h: float) -> None:
        """As if the visitor had dragged the slider to h."""
        self.set(h)
        self.notify()

    def _moved(self, event: Any) -> None:
        """Given values in quick succession, the browser may send an earlier one back. That is not a drag."""
        if not self._muted and not self._by_hand and event.new in self._followed:
            self.set(self.value)
        else:
            super()._moved(event)

    def _take_over(self) -> None:
        if self._selector.name == MANUAL:
            return
        if self._unscaled is None:
            self._selector.set(MANUAL)
            self._scale.set(1.0)
        else:
            self._scale.set(float(f"{self.value / self._unscaled:.4g}"))
            self._scale.driver = self


class BandwidthSlider(FollowingSlider):
    """A following slider that also shows where each selector falls.

    Attributes:
        typed: A field for an exact h, which shows while the bandwidth is set by hand. Put it under the selector.
    """

    def __init__(self, selector: SelectorControl, scale: Scale) -> None:
        help = "Drag to set the bandwidth by hand. The triangles show where the selectors of one bandwidth fall."
        super().__init__(selector, scale, help)
        self.typed = Number("Exact bandwidth h", 1.0, limits=_POSITIVE, visible=False)
        self.typed.listeners.append(lambda: self.set_by_hand(self.typed.value))
        self._key = text.pane(margin=(4, 10, 0, 10), min_height=20)
        self.view = stack(self.widget, self._key)

    def describe(self, group: str, unit: str) -> None:
        """Say what the slider shows: whose bandwidth, if there are groups, in what unit, and whether it varies."""
        whose = f" for {group}" if group and self._selector.name != MANUAL else ""
        varies = ", at its median. The slider scales it as a whole" * (self._unscaled is not None)
        self.widget.label = as_typed(f"Bandwidth h{whose}{unit and f' in {unit}'}{varies}")
        self.typed.widget.label = f"Exact bandwidth h{unit and f', in {unit}'}"

    def set_one(self, h: float) -> None:
        """Set one bandwidth for all x by hand, even where the present one varies."""
        self._unscaled = None
        self.set_by_hand(h)

    def mark_selectors(self, chosen: Mapping[str, float], *, is_date: bool = False) -> None:
        """Mark each selector's bandwidth. Call it when the page has settled: it also brings `typed` up to date."""
        colours = {name: plots.palette.selector_colour(name) for name in chosen}
        self.set_marks((h, "▲", colours[name]) for name, h in chosen.items())
        self._key.object = text.colour_key(
            {f"{name} {text.amount(h, is_date=is_date)}": colours[name] for name, h in chosen.items()}
        )
        self.typed.set(float(f"{self.value:.6g}"))
        self.typed.show(self._selector.name == MANUAL)
