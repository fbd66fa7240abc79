"""A page's result as one HTML file that opens offline."""

import html

import pandas as pd
from bokeh.embed import components

from smoothers import plots
from smoothers.tables import to_csv

from ..pages.base import HOW
from ..pages.results import Result
from ..widgets import text
from .methods import methods

_PAGE_STYLE = """
body { max-width: 1000px; margin: 32px auto; padding: 0 16px; color: #1d232a }
h2 { margin: 28px 0 8px }
figure { margin: 16px 0 }
"""


def report(title: str, result: Result, figure: plots.Figure) -> str:
    """The sentence, the plot, the notes, the methods, the steps, the numbers and code."""
    dataset, frame = result.dataset, result.frame()
    script, (plot_div, steps_div) = components((plots.Live(figure).layout, text.steps_pane(result.steps())))
    libraries = plots.bokeh_scripts("bokeh", "bokeh-widgets", "bokeh-mathjax")
    read_notes = dataset.table.notes if dataset.table else ()
    paragraph, references = methods(result.fitted)
    cited = "".join(text.paragraph(each, "quiet") for each in references)
    heading = figure.title or f"{title}: {dataset.title}"
    shown = frame.iloc[:: -(-len(frame) // 500)]
    thinned = "" if len(shown) == len(frame) else f"{len(shown):,} evenly spaced rows of {len(frame):,}."
    return f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,"><title>{html.escape(heading)}</title>
<style>{text.CSS}{_PAGE_STYLE}</style>{libraries}</head><body>
<h1>{text.escape(heading)}</h1>{text.paragraph(dataset.credit, "quiet")}<br>
{text.paragraph(result.sentence, "sentence")}<figure>{plot_div}</figure>
{text.note_list([*read_notes, *result.notes, *figure.notes])}
<h2>Methods</h2>{text.paragraph(paragraph)}<br>{cited}
<h2>{HOW}</h2>{steps_div}
<h2>The estimate</h2>{text.table(shown, digits=6)}{text.paragraph(thinned, "quiet")}
<h2>In Python</h2><pre>{html.escape(result.code())}</pre>
{script}</body></html>
"""


def csv_bytes(frame: pd.DataFrame) -> bytes:
    """A table as CSV. The byte-order mark tells Excel that it is UTF-8."""
    content = to_csv(frame)
    return content.encode("utf-8" if content.isascii() else "utf-8-sig")
