"""The page of lessons: a card for each."""

from functools import partial
from typing import Any

import panel as pn

from ...session.store import Store
from ...widgets import text
from ...widgets.controls import button, stack
from ..base import Page
from .files import LESSONS
from .lesson import Lesson
from .player import CSS, SCROLL, Player, styled

_ABOUT = (
    "Each step sets up a page and asks you to try something. Every control stays live. "
    "A lesson ends with a question, which you answer by moving a control."
)


class LessonsPage(Page):
    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self.player = Player(store)
        self.controls = text.pane(text.paragraph("How lessons work", "heading") + text.paragraph(_ABOUT))
        cards = [self._card(number, lesson) for number, lesson in enumerate(LESSONS, start=1)]
        title = text.pane(text.paragraph("Short lessons on smoothing, about five minutes each.", "sentence"), margin=12)
        self.main = stack(title, pn.Column(*cards, css_classes=["cards"], stylesheets=[CSS], margin=0))

    def _card(self, number: int, lesson: Lesson) -> Any:
        picture = f'<img src="{lesson.picture}" alt="">' if lesson.picture else f'<div class="number">{number}</div>'
        words = picture + text.paragraph(lesson.title, "sentence") + text.paragraph(lesson.about)
        start = button(f"Start lesson {number}", partial(self.player.play, lesson, 0), icon="play_arrow")
        start.js_on_click(code=SCROLL)
        return stack(styled(words, "face", margin=(10, 10, 0, 10)), start, css_classes=["card"], stylesheets=[CSS])
