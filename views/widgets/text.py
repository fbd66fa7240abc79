"""Words on a page. Everything here takes plain text and escapes it, so users' text stays text."""

import html
import math
import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import panel as pn
from bokeh.models import Div

from smoothers import ASSETS, Column, Family, Step, registered
from smoothers.text import plain

CSS = (ASSETS / "text.css").read_text(encoding="utf-8")


def escape(text: object) -> str:
    """Text as HTML. A maths delimiter gets an element of its own, where no renderer can pair it with another."""
    return re.sub(r"[$\\]", r"<span>\g<0></span>", html.escape(str(text)))


def paragraph(text: str, style: str = "") -> str:
    """A paragraph in one of the styles of ``assets/text.css``: sentence, reading, quiet, heading or problem."""
    role = ' role="alert"' if style == "problem" else ""
    return f'<p class="{style}"{role}>{escape(text)}</p>' if text else ""


def note_list(notes: Iterable[str]) -> str:
    items = "".join(
        f"<li{' class=serious' * getattr(note, 'serious', False)}>{escape(note)}</li>" for note in dict.fromkeys(notes)
    )
    return f'<ul class="notes">{items}</ul>' if items else ""


def colour_key(entries: Mapping[str, str], symbol: str = "▲") -> str:
    """Labels, each after a symbol in its colour."""
    return "".join(
        f'<span class="key"><span style="color:{colour}">{symbol}</span> {escape(label)}</span>'
        for label, colour in entries.items()
    )


def table(frame: pd.DataFrame, digits: int = 4, *, scroll: bool = True) -> str:
    """A table, without its index. With ``scroll``, a long one scrolls in a box."""
    head = "".join(f"<th>{escape(name)}</th>" for name in frame.columns)
    rows = frame.itertuples(index=False, name=None)
    body = "".join("<tr>" + "".join(f"<td>{_cell(value, digits)}</td>" for value in row) + "</tr>" for row in rows)
    box = f'<div class="scroll{"" if scroll else " whole"}" tabindex="0">'
    return f"{box}<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>"


def _cell(value: Any, digits: int) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, pd.Timestamp):
        return str(value).removesuffix(" 00:00:00")
    return plain(float(value), digits) if isinstance(value, float | np.floating) else escape(str(value)[:200])


def step_list(steps: Iterable[Step]) -> str:
    """The steps of "How it was chosen", with their formulas between maths delimiters."""
    items = []
    for step in steps:
        tex = step.formula.replace("<", r"\lt ").replace(">", r"\gt ")
        formula = rf'<span class="formula">\(\displaystyle {tex}\)</span>' if tex else ""
        items.append(f"<li>{escape(step.text)}{formula}</li>")
    return f'<ol class="steps">{"".join(items)}</ol>'


def pane(markup: str = "", **params: Any) -> pn.pane.HTML:
    """A pane for HTML that came from the functions above."""
    params = {"sizing_mode": "stretch_width", "margin": (4, 10)} | params
    return pn.pane.HTML(markup, stylesheets=[CSS], disable_math=True, **params)


def steps_pane(steps: Iterable[Step]) -> Div:
    return Div(text=step_list(steps), stylesheets=[CSS], sizing_mode="stretch_width")


def chosen_by(family: Family, selector: str) -> str:
    """Such as 'direct plug-in'."""
    if selector in ("manual", "auto"):
        return "set by hand" if selector == "manual" else "chosen automatically"
    label = registered(family)[selector].label
    return label if label.split()[0].isupper() or "–" in label or "'" in label else label[0].lower() + label[1:]


def width(column: Column, h: float, *, logged: bool = False) -> str:
    """A bandwidth along a column, in that column's own terms. On a log scale it is a factor."""
    if logged:
        return f"a factor of {plain(10 ** min(h, 100), 3 + max(0, -math.floor(math.log10(h)) - 1))}"
    return amount(h / 24 if column.kind == "time" else h, is_date=column.kind != "number")


def amount(h: float, *, is_date: bool = False) -> str:
    """A bandwidth for a sentence. On a date axis it is in days, or in a smaller unit that suits it."""
    if not is_date:
        return plain(h)
    units = {"days": 1, "hours": 24, "minutes": 1440}
    unit, factor = next(((u, f) for u, f in units.items() if h * f >= 1), ("seconds", 86_400))
    return f"{plain(h * factor)} {unit}"
