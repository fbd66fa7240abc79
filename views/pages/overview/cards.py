"""A grid of small pictures, each of which opens a page."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

import param
from panel.custom import JSComponent

from smoothers import ASSETS

from ...widgets.controls import respond


@dataclass(frozen=True)
class Card:
    """All but the ``picture``, which is SVG, is plain text.

    Attributes:
        shares: Labels with their shares of the rows, to list in place of a picture.
        page: What a click opens, with these ``settings``; None if it opens nothing.
    """

    title: str
    detail: str
    picture: str = ""
    shares: Sequence[tuple[str, float]] = ()
    page: str | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)

    def shown(self) -> dict[str, Any]:
        words = {"title": self.title, "detail": self.detail, "shares": [list(each) for each in self.shares]}
        return words | {"picture": self.picture, "opens": self.page is not None}


class Cards(JSComponent):
    """One component for the whole grid: a widget per card would make Bokeh walk the page for each."""

    heading = param.String()
    items = param.List()

    _esm = (ASSETS / "scripts" / "cards.js").read_text(encoding="utf-8")
    _stylesheets: ClassVar[list[str]] = [(ASSETS / "cards.css").read_text(encoding="utf-8")]

    def __init__(self, opened: Callable[[Card], None], **params: Any) -> None:
        super().__init__(sizing_mode="stretch_width", margin=(4, 10), **params)
        self._opened, self.cards = opened, list[Card]()
        self.on_msg(self._clicked)

    def fill(self, heading: str, cards: Sequence[Card]) -> None:
        self.cards = list(cards)
        self.param.update(heading=heading, items=[card.shown() for card in cards])

    def _clicked(self, event: Any) -> None:
        """A click names its card, since the grid may have changed while it was on its way."""
        for card in self.cards:
            if card.title == event.data and card.page is not None:
                return respond(lambda: self._opened(card))  # noqa: B023 (It is called at once.)
