"""Numbers and results as words."""

import html
import math
from collections.abc import Sequence
from importlib import import_module
from typing import Any, SupportsFloat


def count(number: int, noun: str) -> str:
    """'1 row' or '1,200 rows'."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(parts: Sequence[str]) -> str:
    """'a', 'a and b', or 'a, b and c'."""
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


def percent(share: SupportsFloat) -> str:
    """Such as '12 %'. A share too small to show rounds up."""
    return f"{max(round(100 * float(share)), 1)} %"


def plain(value: float, digits: int = 3) -> str:
    """A number for a sentence: about ``digits`` significant digits, and no exponent at everyday sizes."""
    return f"{value:,.0f}" if 10**digits - 0.5 <= abs(value) < 1e9 else f"{value:.{digits}g}"


def tex(value: float, digits: int = 4) -> str:
    """A number for a LaTeX formula."""
    if not math.isfinite(value):
        return r"\infty"
    mantissa, _, exponent = f"{value:.{digits}g}".partition("e")
    return rf"{mantissa}{{\times}}10^{{{int(exponent)}}}" if exponent else mantissa


class Summarised:
    """A result that prints as a title, a few labelled values and its notes, in a terminal or a notebook."""

    def _summary(self) -> tuple[str, dict[str, str], Sequence[str]]:
        raise NotImplementedError

    def plot(self, **options: Any) -> Any:
        """This result as a HoloViews figure, which composes with ``*`` and ``+``. See `smoothers.plots.plot`."""
        # Looked up by name, since HoloViews is slow to load and `smoothers.plots` lies above this layer.
        return import_module("smoothers.plots").plot(self, **options)

    def __repr__(self) -> str:
        title, rows, notes = self._summary()
        width = max(map(len, rows), default=0)
        lines = [f"  {label:<{width}}  {value}" for label, value in rows.items()]
        return "\n".join([title, *lines, *(f"  Note: {note}" for note in notes)])

    def _repr_html_(self) -> str:
        title, rows, notes = self._summary()
        cell = 'style="text-align:left"'
        body = "".join(
            f"<tr><th {cell}>{html.escape(label)}</th><td {cell}>{html.escape(value)}</td></tr>"
            for label, value in rows.items()
        )
        items = "".join(f"<li>{html.escape(note)}</li>" for note in notes)
        content = f"<b>{html.escape(title)}</b><table>{body}</table><ul>{items}</ul>"
        return f'<div class="tex2jax_ignore mathjax_ignore">{content}</div>'
