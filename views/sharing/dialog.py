"""The "Share and export" dialog."""

import asyncio
import io
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import panel_material_ui as pmui

import smoothers as sm
from smoothers import ASSETS, plots

from ..pages.base import AnalysisPage, Page
from ..widgets import text
from ..widgets.controls import BUTTON, flow
from .links import Link
from .report import csv_bytes, report

_COPY = (ASSETS / "scripts" / "copy.js").read_text(encoding="utf-8")
_FORMATS = {"svg": "Plot as SVG", "pdf": "Plot as PDF", "png": "Plot as PNG", "html": "Plot as HTML"}
_FIELD = {"sizing_mode": "stretch_width", "styles": {"flex": "1 1 200px"}}


def download(label: str, filename: str, make: Callable[[], bytes]) -> pmui.FileDownload:
    """A button whose file is made off the event loop, when it is clicked."""

    async def content() -> io.BytesIO:
        return io.BytesIO(await asyncio.to_thread(make))

    return pmui.FileDownload(label=label, filename=filename, callback=content, **BUTTON)


def _copy_button(label: str, content: str, *, is_query: bool = False) -> pmui.Button:
    button = pmui.Button(label=label, icon="content_copy", **BUTTON)
    button.tags = [content]
    button.js_on_click(code=f"const is_query = {str(is_query).lower()}\n{_COPY}")
    return button


class _Labels:
    """A figure's title and the labels of its axes, for the visitor to edit."""

    def __init__(self, figure: plots.Figure) -> None:
        first = (figure.charts or figure.reliefs)[0]
        given = {"Title": "", "Horizontal axis": first.x.label, "Vertical axis": first.y.label}
        self.fields = [
            pmui.TextInput(label=label, value=value, size="small", max_length=300, **_FIELD)
            for label, value in given.items()
        ]

    def on(self, figure: plots.Figure) -> plots.Figure:
        return figure.relabelled(*(field.value_input for field in self.fields))


def _figure_files(figure: plots.Figure, labels: _Labels, name: str) -> list[Any]:
    def make(form: str) -> bytes:
        return plots.to_bytes(labels.on(figure), form)

    files = [download(label, f"{name}.{form}", partial(make, form)) for form, label in _FORMATS.items()]
    return [flow(*labels.fields), flow(*files)]


def _heading(title: str, about: str = "", markup: str = "") -> Any:
    return text.pane(text.paragraph(title, "heading") + text.paragraph(about) + markup, margin=(12, 10, 2, 10))


def _code(code: str) -> str:
    return f"<pre>{text.escape(code)}</pre>"


def share_dialog(title: str, page: Page, link: Link) -> list[Any]:
    """What the dialog holds for the page as it stands."""
    about = (
        "The link holds this page with its settings, filters and groups, but not your data or its names. Whoever opens "
        "it is asked for the same file."
        if page.example is not None and not link.source
        else "The link holds this page, its data source and its settings. Uploaded data never goes in a link."
    )
    parts, name = (
        [_heading("Link", about), _copy_button("Copy link", link.query(), is_query=True)],
        f"smoothers-{link.page}",
    )
    figure = page.canvas.figure if hasattr(page, "canvas") else None
    if figure is None:
        return parts
    labels = _Labels(figure)
    parts += [_heading("Figure", "For print, or as a page that can be zoomed."), *_figure_files(figure, labels, name)]
    if not isinstance(page, AnalysisPage) or page.result is None:
        return parts
    result, whole = page.result, page.canvas.whole
    files = [
        download("Estimate as CSV", f"{name}-{_stamp(result.fit.bandwidth)}.csv", lambda: csv_bytes(result.frame()))
    ]
    if result.has_rows:
        files.append(download("Rows with fit as CSV", f"{name}-rows.csv", lambda: csv_bytes(result.rows())))
    files.append(download("Report as HTML", f"{name}.html", lambda: report(title, result, labels.on(whole)).encode()))
    code, command = result.code(), result.command()
    where = "" if result.dataset.source else "Run it in the folder that holds your table, saved under the name below."
    parts += [
        _heading("Numbers"),
        flow(*files),
        _heading("Code", where, _code(code)),
        _copy_button("Copy as Python", code),
    ]
    return parts + (
        [_heading("Command", "", _code(command)), _copy_button("Copy the command", command)] if command else []
    )


def _stamp(bandwidth: sm.Bandwidth) -> str:
    """A CSV file has no other place for the version and the bandwidth than its name."""
    return f"{sm.__version__}-{bandwidth.method}-h{'_'.join(f'{h:.4g}' for h in np.ravel(bandwidth.h))}"
