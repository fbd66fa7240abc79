"""Reading and checking lesson files: those that ship, and a teacher's own."""

import base64
from pathlib import Path
from typing import Any

import smoothers as sm
from smoothers.studies import MODELS

from ...data.sources import MOST_SIMULATED_ROWS
from .lesson import Answer, Handle, Lesson, Step
from .tables import Table, is_number, suggestion

VERSION = 1
_PAGES = ("curve", "density", "surface", "variance", "averages", "lab")
_SCENE = ("say", "page", "source", "settings", "tab", "controls", "resample")
_SIMULATION = {"n": (10, MOST_SIMULATED_ROWS), "noise": (0, 1000), "seed": (0, 2**31)}
_PICTURES = {".svg": "image/svg+xml", ".png": "image/png", ".jpg": "image/jpeg", ".jpeg": "image/jpeg"}
_LARGEST_PICTURE = 300_000  # Bytes. Every student's first page carries every picture.
_MOST_HANDLES = 2  # No more fit under the plot on a phone.


def read_folder(folder: Path) -> list[Lesson]:
    """Every ``.toml`` file there, in order of name. The error gives the first fault of each faulty one."""
    files = sorted(file for file in folder.glob("*.toml") if not file.name.startswith("."))
    if not files:
        trouble = "has no .toml files" if folder.is_dir() else "is not a folder"
        raise sm.DataError(f"There are no lessons in '{folder}': it {trouble}.")
    lessons, faults = [], []
    for file in files:
        try:
            lessons.append(read_lesson(file))
        except sm.DataError as fault:
            faults.append(str(fault))
    if faults:
        raise sm.DataError("\n".join(faults))
    return lessons


def read_lesson(file: Path) -> Lesson:
    table = Table.read(file)
    if (version := table.get("version", float, VERSION)) != VERSION:
        raise table.fault("version", f"This Smoothers reads lessons of version {VERSION}, not {version}.")
    table.allow("version", "title", "about", "picture", "steps", "question")
    title, about = table.get("title", str), table.get("about", str, "")
    steps = [_step(each, "try") for each in table.tables("steps")]
    if not steps:
        raise table.fault("steps", "A lesson needs at least one [[steps]].")
    if "question" in table.values:
        steps.append(_step(table.table("question"), "ask", "answers"))
    return Lesson(title, about, _picture(table), steps)


def _picture(table: Table) -> str:
    if not (name := table.get("picture", str, "")):
        return ""
    file = table.file.parent / name
    if file.suffix.lower() not in _PICTURES:
        raise table.fault("picture", f"The picture must end in one of {', '.join(_PICTURES)}.")
    try:
        content = file.read_bytes()
    except OSError as error:
        raise table.fault("picture", f"'{name}' could not be opened: {error.strerror}.") from error
    if len(content) > _LARGEST_PICTURE:
        raise table.fault("picture", f"'{name}' is over {_LARGEST_PICTURE // 1000} kB. Make it smaller.")
    return f"data:{_PICTURES[file.suffix.lower()]};base64,{base64.b64encode(content).decode()}"


def _step(table: Table, task: str, *more: str) -> Step:
    table.allow(task, *_SCENE, *more)
    source, handles = _source(table.table("source")), [_handle(each) for each in table.tables("controls")]
    resample = table.get("resample", bool, False)
    if resample and "model" not in source:
        raise table.fault("resample", "A new sample needs a source with a model.")
    if len(handles) + resample > _MOST_HANDLES:
        raise table.fault("controls", f"A step has room for {_MOST_HANDLES} controls, with resample counting as one.")
    return Step(
        say=table.get("say", str, ""),
        task=table.get(task, str),
        page=_one_of(table, "page", _PAGES),
        source=source,
        settings=table.table("settings").values,
        tab=table.get("tab", str, ""),
        handles=handles,
        resample=resample,
        answers=_answers(table, handles) if more else (),
        place=table.place("settings"),
    )


def _one_of(table: Table, key: str, allowed: Any) -> str:
    if (name := table.get(key, str)) not in allowed:
        raise table.fault(key, f"There is no {key} '{name}'. {suggestion(name, allowed)}")
    return name


def _source(table: Table) -> dict[str, Any]:
    if "example" in table.values:
        table.allow("example")
        _one_of(table, "example", sm.EXAMPLES)
    elif table.values:
        table.allow("example", "model", *_SIMULATION)
        _one_of(table, "model", MODELS)
    for key, (least, most) in _SIMULATION.items():
        value, whole = table.get(key, float, least), key != "noise"
        if not least <= value <= most or (whole and not isinstance(value, int)):
            raise table.fault(key, f"'{key}' must be a {'whole ' * whole}number from {least:,} to {most:,}.")
    return table.values


def _handle(table: Table) -> Handle:
    label, place = table.get("label", str), table.place("setting")
    if "choices" in table.values:
        table.allow("label", "setting", "choices")
        return Handle(label, place, choices=_choices(table))
    table.allow("label", "setting", "range", "log", "choices")
    span, log = table.get("range", list, None), table.get("log", bool, False)
    if span is not None and not (len(span) == 2 and all(map(is_number, span)) and span[0] < span[1]):
        raise table.fault("range", "'range' must be two numbers, with the smaller first.")
    if log and not (span and span[0] > 0):
        raise table.fault("log", "A log scale needs a range above zero.")
    return Handle(label, place, table.get("setting", str), None if span is None else (span[0], span[1]), log)


def _choices(table: Table) -> dict[str, dict[str, Any]]:
    given, setting = table.values["choices"], table.get("setting", str, "")
    choices = {str(value): value for value in given} if isinstance(given, list) else table.get("choices", dict)
    if len(choices) < 2:
        raise table.fault("choices", "'choices' needs at least two.")
    if not setting and not all(isinstance(value, dict) for value in choices.values()):
        raise table.fault("choices", "Without a 'setting', each choice must be a table of settings.")
    return {label: {setting: value} if setting else value for label, value in choices.items()}


def _answers(question: Table, handles: list[Handle]) -> list[Answer]:
    if not handles:
        raise question.fault("controls", "The question needs a control to answer it with.")
    answers = [_answer(table, handles[0]) for table in question.tables("answers")]
    if not any(answer.right for answer in answers):
        raise question.fault("answers", "The question needs an answer with right = true.")
    return answers


def _answer(table: Table, handle: Handle) -> Answer:
    table.allow("say", "right", "below" if handle.span else "is")
    equals = table.values.get("is")
    if handle.choices and equals is not None:
        if (equals := str(equals)) not in handle.choices:
            raise table.fault("is", f"The control has no choice '{equals}'. {suggestion(equals, handle.choices)}")
    else:
        equals = table.get("is", bool, None)
    return Answer(table.get("say", str), table.get("right", bool, False), equals, table.get("below", float, None))


LESSONS = read_folder(sm.ASSETS / "lessons")


def add_folder(folder: Path | str) -> None:
    """Offer a teacher's lessons after the others, to every visitor from now on. Adding them again changes nothing.

    Raises:
        DataError: It names the file and the line of each fault.
    """
    LESSONS.extend([lesson for lesson in read_folder(Path(folder)) if lesson not in LESSONS])
