"""Lessons: a few steps each, which set up a real page and ask the reader to try something."""

import tomllib
from functools import partial
from typing import Any

import panel as pn
import panel_material_ui as pmui

from smoothers import ASSETS

from ..session.store import Store
from ..widgets import text
from ..widgets.controls import button, flow, stack
from .base import Page

# A step has "say" and "try", and the arguments of `Shell.open`: "page", "source", "settings" and perhaps "tab".
LESSONS: list[dict[str, Any]] = [
    tomllib.loads(path.read_text(encoding="utf-8")) for path in sorted((ASSETS / "lessons").glob("*.toml"))
]
_ABOUT = "Each step sets up a page and asks you to try something. Every control stays live."
_BANNER = {"background": "rgb(22 130 196 / 12%)", "border-radius": "6px", "border-left": "4px solid #1682c4"}


class LessonsPage(Page):
    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self.controls = text.pane(text.paragraph("How lessons work", "heading") + text.paragraph(_ABOUT))
        cards = [self._card(number) for number in range(len(LESSONS))]
        title = text.pane(text.paragraph("Short lessons on smoothing, about five minutes each.", "sentence"), margin=12)
        self.main = stack(title, flow(*cards))

    def _card(self, number: int) -> Any:
        lesson = LESSONS[number]
        words = text.paragraph(f"Lesson {number + 1} · {len(lesson['steps'])} steps", "heading")
        words += text.paragraph(lesson["title"], "sentence") + text.paragraph(lesson["about"])
        start = button(f"Start lesson {number + 1}", partial(self.play, number, 0), icon="play_arrow")
        return pmui.Paper(
            text.pane(words, min_height=125, margin=(12, 14, 0, 14)), start, variant="outlined", width=315, margin=10
        )

    def play(self, number: int, at: int) -> list[str]:
        """Show a step above the page that it sets up. Returns whatever that page could not apply."""
        lesson = LESSONS[number]
        step, last = lesson["steps"][at], at + 1 == len(lesson["steps"])
        words = text.paragraph(f"{lesson['title']} · step {at + 1} of {len(lesson['steps'])}", "heading")
        words += f"<p>{text.escape(step['say'])} <b>{text.escape(step['try'])}</b></p>"
        small = {"margin": (0, 3), "align": "center"}
        onward = self.finish if last else partial(self.play, number, at + 1)
        buttons = [
            button("Back", partial(self.play, number, at - 1), disabled=at == 0, variant="text", **small),
            button("Finish" if last else "Next", onward, variant="contained", color="primary", **small),
            button("Leave", self.store.banner.clear, variant="text", **small),
        ]
        said = text.pane(words, margin=(6, 10, 0, 10), css_classes=["lesson"])
        self.store.banner.objects = [
            pn.Row(said, *buttons, styles=_BANNER, sizing_mode="stretch_width", margin=(6, 10, 0, 10))
        ]
        return self.store.open(step["page"], step.get("source"), step.get("settings", {}), step.get("tab", ""))

    def finish(self) -> None:
        self.store.banner.clear()
        self.store.open("lessons")
