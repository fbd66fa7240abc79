"""The colours, under the name that the pages' Bokeh code imports."""

from smoothers.plots.palette import *  # noqa: F403
