"""Numbers as words, written as the library's own notes write them."""

from smoothers.core.text import count, listed, percent, plain

__all__ = ["count", "listed", "percent", "plain"]
