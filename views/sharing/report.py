"""A page's result as one HTML file that opens offline."""

import html
from typing import Any

import pandas as pd
from bokeh.embed import components
from bokeh.util.paths import static_path

from smoothers.tables import to_csv

from ..pages.base import HOW, Result
from ..widgets import text
from . import snippet

_PAGE_STYLE = (
    "body { max-width: 1000px; margin: 32px auto; padding: 0 16px; color: #1d232a; } h2 { margin: 28px 0 8px; }"
)


def report(title: str, result: Result, layout: Any) -> str:
    """The sentence, the plot (``layout``, which must belong to no page), the notes, the steps, the numbers and code."""
    dataset, frame = result.dataset, result.frame()
    script, (plot_div, steps_div) = components((layout, text.steps_pane(result.steps())))
    # Read from disk: Panel patches Bokeh's own Resources to add links to the dashboard's scripts.
    bundles = (static_path() / "js" / f"{name}.min.js" for name in ("bokeh", "bokeh-widgets", "bokeh-mathjax"))
    libraries = "".join(f"<script>{path.read_text(encoding='utf-8')}</script>" for path in bundles)
    read_notes = dataset.table.notes if dataset.table else ()
    shown = frame.iloc[:: -(-len(frame) // 500)]
    thinned = "" if len(shown) == len(frame) else f"{len(shown):,} evenly spaced rows of {len(frame):,}."
    return f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,"><title>{html.escape(f"{title}: {dataset.title}")}</title>
<style>{text.CSS}{_PAGE_STYLE}</style>{libraries}</head><body>
<h1>{text.escape(f"{title}: {dataset.title}")}</h1>{text.paragraph(dataset.credit, "quiet")}<br>
{text.paragraph(result.sentence, "sentence")}{plot_div}{text.note_list([*read_notes, *result.notes])}
<h2>{HOW}</h2>{steps_div}
<h2>The estimate</h2>{text.table(shown, digits=6)}{text.paragraph(thinned, "quiet")}
<h2>In Python</h2><pre>{html.escape(snippet.program(dataset, result.code()))}</pre>
{script}</body></html>
"""


def csv_bytes(frame: pd.DataFrame) -> bytes:
    """A table as CSV. The byte-order mark tells Excel that it is UTF-8."""
    content = to_csv(frame)
    return content.encode("utf-8" if content.isascii() else "utf-8-sig")
