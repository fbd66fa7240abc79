"""A figure as a file."""

import html
import json
from typing import Any

from smoothers.core.errors import DataError
from smoothers.plots import reliefs
from smoothers.plots.figures import Figure

FORMATS = ("svg", "pdf", "png", "html")
_STYLE = (
    "body { max-width: 1000px; margin: 24px auto; padding: 0 16px; font-family: system-ui, sans-serif; color: #1d232a }"
)


def to_bytes(figure: Figure, form: str) -> bytes:
    """The content of a file in one of `FORMATS`. A PNG has 300 dots per inch, and HTML opens offline."""
    if form not in FORMATS:
        raise DataError(f"A figure cannot be saved as '{form}'. End the file's name in .svg, .pdf, .png or .html.")
    if form != "html":
        from smoothers.plots.paper import printed

        return printed(figure, form)
    scripts, body = embedded(figure) if figure.columns else _turning(figure)
    heading = f"<h2>{html.escape(figure.title)}</h2>" if figure.title else ""
    words = "".join(f"<p>{html.escape(each)}</p>" for each in (figure.caption, *figure.notes) if each)
    return f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="generator" content="{html.escape(figure.made_by)}">
<link rel="icon" href="data:,"><title>{html.escape(figure.title or "Smoothers")}</title>
<style>{_STYLE}</style>{scripts}</head><body>{heading}{body}{words}</body></html>
""".encode()


def embedded(figure: Figure) -> tuple[str, str]:
    """HTML for a page that opens offline: BokehJS for its head, and the figure for its body."""
    from bokeh.embed import components

    from smoothers.plots.live import Live

    script, place = components(Live(figure).layout)
    return bokeh_scripts("bokeh", "bokeh-widgets"), place + script


def bokeh_scripts(*names: str) -> str:
    """These bundles of BokehJS, inline. They are read from disk, since Panel adds links to Bokeh's own resources."""
    from bokeh.util.paths import static_path

    bundles = (static_path() / "js" / f"{name}.min.js" for name in names)
    return "".join(f"<script>{path.read_text(encoding='utf-8')}</script>" for path in bundles)


def _turning(figure: Figure) -> tuple[str, str]:
    from plotly.offline import get_plotlyjs

    def drawn(index: int, spec: Any) -> str:
        text = json.dumps(spec | {"config": {"responsive": True, "displaylogo": False}}).replace("<", r"\u003c")
        box = f'<div id="surface-{index}" style="flex:1 1 420px;min-width:0;height:400px"></div>'
        return f'{box}<script>addEventListener("load", () => Plotly.newPlot("surface-{index}", {text}))</script>'

    body = "".join(drawn(index, reliefs.as_plotly(each)) for index, each in enumerate(figure.reliefs))
    return f"<script>{get_plotlyjs()}</script>", f'<div style="display:flex;flex-wrap:wrap">{body}</div>'
