"""Playing a lesson: each step's words and controls, in a banner over the page that it sets up."""

from functools import partial
from typing import Any

import panel as pn

from smoothers import ASSETS

from ...session.store import Store
from ...widgets import text
from ...widgets.controls import button
from .handles import HandleControl
from .lesson import Lesson, Step

CSS = (ASSETS / "lessons.css").read_text(encoding="utf-8")
SCROLL = (ASSETS / "scripts" / "lesson_scroll.js").read_text(encoding="utf-8")
_DOCK_HEIGHT = 170  # Pixels under a step's page, so that a phone can scroll the last of it out from under the dock.


def styled(markup: str, name: str, **params: Any) -> pn.pane.HTML:
    """A pane that lessons.css knows by this class."""
    pane = text.pane(markup, css_classes=[name], **params)
    pane.stylesheets = [*pane.stylesheets, CSS]
    return pane


def _box(name: str, *parts: Any) -> pn.Row:
    return pn.Row(*parts, css_classes=[name], stylesheets=[CSS], margin=0)


def _at(place: str, problems: list[str]) -> list[str]:
    return [f"{place}: {problem}" for problem in problems]


class Player:
    """One visitor's place in a lesson.

    Attributes:
        handles: The controls of the step on show, and ``words`` the pane with its text and any feedback.
    """

    def __init__(self, store: Store) -> None:
        self._store = store
        self._lesson: Lesson | None = None
        self._step: Step | None = None
        self._at, self._opening = 0, ""
        self.handles: list[HandleControl] = []
        self._start: Any = None  # The first control's value when the step opened, until the student moves it.
        self._answering = False
        self.words, self._prompt = styled("", "lesson", margin=0), styled("", "prompt", margin=0)
        small = {"margin": (0, 3), "align": "center"}
        self._back = button("Back", partial(self._turn, -1), variant="text", **small)
        self._next = button("Next", partial(self._turn, 1), variant="contained", color="primary", **small)
        for move in (self._back, self._next):
            move.js_on_click(code=SCROLL)
        buttons = _box("buttons", self._back, self._next, button("Leave", self.leave, variant="text", **small))
        self._controls = _box("handles")
        self._banner = _box("banner", self.words, _box("dock", self._prompt, self._controls, buttons))
        store.param.watch(lambda _: self._follow(), "settled")

    def play(self, lesson: Lesson, at: int) -> list[str]:
        """Show a step. Returns whatever its page could not apply, which the visitor is also told."""
        step, self._step, self._store.message = lesson.steps[at], None, ""
        self._lesson, self._at = lesson, at
        count = sum(not each.answers for each in lesson.steps)
        where = "question" if step.answers else f"step {at + 1} of {count}"
        self._opening = text.paragraph(f"{lesson.title} · {where}", "heading")
        self._back.disabled, self._next.label = at == 0, "Finish" if at + 1 == len(lesson.steps) else "Next"
        problems = _at(step.place, self._store.open(step.page, step.source, step.settings, step.tab))
        self._store.shown.main.margin = (0, 0, _DOCK_HEIGHT, 0)
        self._step, self._answering = step, False
        self.handles = [HandleControl(handle) for handle in step.handles]
        problems += self._read_page()
        self._start = self.handles[0].value if self.handles else None
        for handle in self.handles:
            handle.control.listeners.append(partial(self._moved, handle))
        again = [button("Draw a new sample", self._resample, align="center")] if step.resample else []
        self._controls.objects = [*(handle.control.view for handle in self.handles), *again]
        self._speak()
        if not self._store.banner.objects:
            self._store.banner.objects = [self._banner]
        self._tell(problems)
        return problems

    def leave(self) -> None:
        self._lesson, self._step, self.handles = None, None, []
        self._store.banner.clear()

    def _turn(self, by: int) -> None:
        if self._lesson is None:  # A second click, after the last.
            return
        if self._at + by < len(self._lesson.steps):
            self.play(self._lesson, max(self._at + by, 0))
        else:
            self.leave()
            self._store.open("lessons")

    def _in_place(self) -> bool:
        """Whether the step's page and data are on show. The student is free to wander off."""
        step, store = self._step, self._store
        if step is None or store.page != step.page:
            return False
        return all(store.dataset.source.get(key) == value for key, value in step.source.items() if key != "seed")

    def _return(self) -> None:
        if self._step is not None and not self._in_place():
            self._store.open(self._step.page, self._step.source, self._step.settings, self._step.tab)

    def _resample(self) -> None:
        self._return()
        self._store.resample()

    def _moved(self, handle: HandleControl) -> None:
        wanted = handle.control.value
        self._return()
        handle.control.value, page = wanted, self._store.shown  # Returning may have made the control follow the page.
        try:
            self._tell(_at(handle.place, page.form.apply(handle.changes(page.form.values()))))
        except LookupError:
            self._store.message = f"'{handle.control.label}' does not apply to the selector that is chosen now."
            return
        page.refresh()
        self._speak()

    def _follow(self) -> None:
        if not self._in_place():
            return
        settings = self._store.shown.form.values()
        if echoed := next((handle for handle in self.handles if handle.echoed(settings)), None):
            self._moved(echoed)
        else:
            self._read_page()
            self._speak()

    def _read_page(self) -> list[str]:
        problems, settings = [], self._store.shown.form.values()
        for handle in self.handles:
            try:
                handle.follow(settings)
            except LookupError as missing:
                fault = f"The control '{handle.control.label}' names a setting that is not there: {missing}."
                problems += _at(handle.place, [fault])
        return problems

    def _speak(self) -> None:
        """On a phone the task, and then the feedback, move from the words to the dock, which stays in view."""
        if (step := self._step) is None:
            return
        value = self.handles[0].value if self.handles else None
        self._answering |= value != self._start
        answer, feedback = step.answer(value) if self._answering and value is not None else None, ""
        if answer is not None:
            style, verdict = ("right", "✓ Yes.") if answer.right else ("wrong", "Not yet.")
            feedback = f'<p class="feedback {style}" role="status"><b>{verdict}</b> {text.escape(answer.say)}</p>'
        task = f'<b class="{"question" if step.answers else "task"}">{text.escape(step.task)}</b>'
        self.words.object = f"{self._opening}<p>{text.escape(step.say)} {task}</p>{feedback}"
        self._prompt.object = feedback or f"<p>{task}</p>"

    def _tell(self, problems: list[str]) -> None:
        if problems:
            self._store.message = " ".join(problems)
