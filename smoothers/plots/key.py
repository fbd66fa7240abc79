"""A legend as HTML, which wraps to any width and changes without laying the plots out again."""

import html
from collections.abc import Sequence

from smoothers.plots.axes import fitted
from smoothers.plots.marks import Mark

_LONGEST = 400  # Pixels of one entry.
_DASHES = {"solid": "", "dashed": "5 3", "dotted": "2 3", "dashdot": "6 2 2 2"}
_MARKERS = {
    "circle": "M7 6a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
    "ring": "M6 6a5 5 0 1 0 10 0a5 5 0 1 0-10 0",
    "square": "M7 2h8v8h-8z",
    "triangle": "M11 1l5 9h-10z",
    "diamond": "M11 1l5 5l-5 5l-5-5z",
    "x": "M7 2l8 8m0-8l-8 8",
}


def key_html(marks: Sequence[Mark]) -> str:
    entries = "".join(
        f'<span style="white-space:nowrap"><svg width="22" height="12" aria-hidden="true">{_swatch(mark)}</svg> '
        f"{html.escape(fitted(mark.label, _LONGEST, 1))}</span>"
        for mark in marks
    )
    style = "display:flex;flex-wrap:wrap;gap:0 16px;font-size:14px;line-height:20px"
    return f'<div class="legend" style="{style}">{entries}</div>' if entries else ""


def _swatch(mark: Mark) -> str:
    colour = html.escape(mark.colour)
    if mark.kind in ("line", "upright", "level"):
        stroke = f'stroke="{colour}" stroke-width="{min(mark.size, 4)}" stroke-dasharray="{_DASHES[mark.dash]}"'
        return f'<path d="M0 6h22" {stroke} opacity="{mark.alpha}"/>'
    if mark.kind == "points":
        hollow = mark.marker in ("x", "ring")
        edge = f'stroke="{colour}" stroke-width="2"' if hollow else 'stroke="#1d232a" stroke-width=".6"' * mark.outlined
        return f'<path d="{_MARKERS[mark.marker]}" fill="{"none" if hollow else colour}" {edge}/>'
    return f'<rect width="22" height="12" fill="{colour}" opacity="{mark.alpha}"/>'
