"""What the pages' plots share in reading a result."""

from typing import Any

from smoothers.plots import palette


def line_colour(result: Any) -> str:
    """The colour of the selector that the visitor asked for, which for "auto" is not that of the one that ran."""
    asked = result.analysis.bandwidth
    return palette.selector_colour(asked if isinstance(asked, str) else getattr(asked, "name", "manual"))


def of_first_group(result: Any, caption: str) -> str:
    """A caption that says which group it is about, where there are several."""
    return f"{result.fitted.label}: {caption}" if result.fitted.label else caption
