"""The Overview page: a first look at a whole table."""

from .page import OverviewPage

__all__ = ["OverviewPage"]
