"""Log sliders for a bandwidth."""

import math
from collections import deque
from collections.abc import Mapping
from typing import Any

from ..drawing import palette
from . import text
from .controls import Number, Slider, stack
from .selector import MANUAL, SelectorControl

_POSITIVE = (1e-300, math.inf)


class FollowingSlider(Slider):
    """Follows the selector's choice until it is dragged; from then on the bandwidth is set by hand."""

    def __init__(self, selector: SelectorControl, help: str = "Drag to set the bandwidth by hand.") -> None:
        super().__init__("Bandwidth h", 1.0, (0.1, 10.0), help, log=True, limits=_POSITIVE, track=False)
        self._selector = selector
        self._anchor: tuple[float, float] | None = None
        self._followed: deque[float] = deque(maxlen=50)
        self.listeners.append(self._take_over)

    def follow(self, h: float, span: tuple[float, float]) -> None:
        """Show a result's bandwidth, on a slider that covers ``span``."""
        by_hand = self._selector.name == MANUAL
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
        if not self._muted and self._selector.name != MANUAL and event.new in self._followed:
            self.set(self.value)
        else:
            super()._moved(event)

    def _take_over(self) -> None:
        if self._selector.name != MANUAL:
            self._selector.set(MANUAL)


class BandwidthSlider(FollowingSlider):
    """A following slider that also shows where each selector falls.

    Attributes:
        typed: A field for an exact h, which shows while the bandwidth is set by hand. Put it under the selector.
    """

    def __init__(self, selector: SelectorControl) -> None:
        super().__init__(selector, "Drag to set the bandwidth by hand. The triangles show where the selectors fall.")
        self.typed = Number("Exact bandwidth h", 1.0, "In the units of the data.", limits=_POSITIVE, visible=False)
        self.typed.listeners.append(lambda: self.set_by_hand(self.typed.value))
        self._key = text.pane(margin=(4, 10, 0, 10), min_height=20)
        self.view = stack(self.widget, self._key)

    def mark_selectors(self, chosen: Mapping[str, float], *, is_date: bool = False) -> None:
        """Mark each selector's bandwidth. Call it when the page has settled: it also brings `typed` up to date."""
        colours = {name: palette.selector_colour(name) for name in chosen}
        self.set_marks((h, "▲", colours[name]) for name, h in chosen.items())
        self._key.object = text.colour_key(
            {f"{name} {text.amount(h, is_date=is_date)}": colours[name] for name, h in chosen.items()}
        )
        self.typed.set(float(f"{self.value:.6g}"))
        self.typed.show(self._selector.name == MANUAL)
