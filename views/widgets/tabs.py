"""The row of diagnostics under a plot."""

from collections.abc import Callable

import panel_material_ui as pmui

from .controls import respond

_STYLE = {"minHeight": 40, "& .MuiTab-root": {"textTransform": "none", "minHeight": 40, "fontSize": "14px"}}


class Tabs:
    """``changed`` hears of a visitor's click.

    Attributes:
        wanted: The title to have open, whenever it is on offer.
    """

    def __init__(self, changed: Callable[[], None]) -> None:
        self.view = pmui.TabMenu(variant="scrollable", sizing_mode="stretch_width", margin=(0, 10), sx=_STYLE)
        self.view.param.watch(lambda _: self._clicked(), "active")
        self.wanted, self._changed, self._muted = "", changed, False

    @property
    def open(self) -> str | None:
        return None if self.view.active is None else self.view.items[self.view.active]

    def offer(self, titles: list[str]) -> None:
        self._muted = True
        try:
            if titles != self.view.items:
                self.view.items = titles  # On its own, since it sets the limits of `active`.
            self.view.active = titles.index(self.wanted) if self.wanted in titles else 0
        finally:
            self._muted = False

    def _clicked(self) -> None:
        if not self._muted and self.open is not None:
            self.wanted = self.open
            respond(self._changed)
