"""The "Share and export" dialog."""

import asyncio
import io
from collections.abc import Callable
from typing import Any

import panel_material_ui as pmui

from smoothers import ASSETS

from ..pages.base import AnalysisPage, Page
from ..widgets import text
from ..widgets.controls import BUTTON, flow
from . import snippet
from .links import Link
from .report import csv_bytes, report

_COPY = (ASSETS / "scripts" / "copy.js").read_text(encoding="utf-8")
_SAVE_IMAGE = (ASSETS / "scripts" / "save_image.js").read_text(encoding="utf-8")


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


def share_dialog(title: str, page: Page, link: Link) -> list[Any]:
    """What the dialog holds for the page as it stands."""
    own_data = page.example is not None and not link.source
    about = (
        "The link holds this page and its settings, but not your data, its file name or its column names: whoever "
        "opens it sees an example."
        if own_data
        else "The link holds this page, its data source and its settings. Uploaded data never goes in a link."
    )
    parts = [
        text.pane(text.paragraph("Link", "heading") + text.paragraph(about)),
        _copy_button("Copy link", link.query(), is_query=True),
    ]
    if not isinstance(page, AnalysisPage) or page.result is None or page.plot is None:
        return parts
    result, name = page.result, f"smoothers-{link.page}"
    image = pmui.Button(label="Plot as PNG", icon="image", **BUTTON)
    image.js_on_click(code=f"const plot_id = '{page.plot.layout.id}', filename = '{name}.png'\n{_SAVE_IMAGE}")
    files = flow(
        download("Estimate as CSV", f"{name}.csv", lambda: csv_bytes(result.frame())),
        image,
        download(
            "Report as HTML", f"{name}.html", lambda: report(title, result, page.make_plot(result).layout).encode()
        ),
    )
    code = snippet.program(result.dataset, result.code())
    where = "" if result.dataset.source else "Run it in the folder that holds your table, saved under the name below."
    return [
        *parts,
        text.pane(text.paragraph("Files", "heading"), margin=(14, 10, 0, 10)),
        files,
        text.pane(
            f"{text.paragraph('Code', 'heading')}{text.paragraph(where)}<pre>{text.escape(code)}</pre>",
            margin=(14, 10, 4, 10),
        ),
        _copy_button("Copy as Python", code),
    ]
