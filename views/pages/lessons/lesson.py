"""What a lesson is made of. docs/lessons.md describes the file that each comes from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Handle:
    """A control that a step puts beside its words: a slider over ``span``, a list of ``choices``, or else a switch.

    Attributes:
        place: The file and the line that it comes from.
        setting: Of a slider or a switch, what it sets. Dots lead into a table or a list, as in "selector.tau" or "h.0".
        choices: For each label, the settings that it makes.
    """

    label: str
    place: str
    setting: str = ""
    span: tuple[float, float] | None = None
    log: bool = False
    choices: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)


@dataclass(frozen=True)
class Answer:
    """Feedback for a control that ``equals`` a value or lies ``below`` one; with neither, for any value."""

    say: str
    right: bool = False
    equals: str | bool | None = None
    below: float | None = None

    def fits(self, value: Any) -> bool:
        if self.below is not None:
            return bool(value < self.below)
        return self.equals is None or self.equals == value


@dataclass(frozen=True)
class Step:
    """Some words, and the page that they are about. The closing question is a step with ``answers``.

    Attributes:
        task: What to try, or the question.
        resample: Whether to offer a button that draws a new sample.
        answers: To the first of the ``handles``. The first that fits is given.
        place: The file and the line of its settings, for a fault that shows only when the page is opened.
    """

    say: str
    task: str
    page: str
    source: Mapping[str, Any]
    settings: Mapping[str, Any]
    tab: str
    handles: Sequence[Handle]
    resample: bool
    answers: Sequence[Answer]
    place: str

    def answer(self, value: Any) -> Answer | None:
        return next((answer for answer in self.answers if answer.fits(value)), None)


@dataclass(frozen=True)
class Lesson:
    """``picture`` is a data URL, or empty."""

    title: str
    about: str
    picture: str
    steps: Sequence[Step]
