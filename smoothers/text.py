"""Numbers as words, written as the library's own notes write them."""

from smoothers.core.text import count, percent, plain

__all__ = ["count", "percent", "plain"]
