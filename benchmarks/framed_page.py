"""One plot in the dashboard's frame, with no controls. ``panel serve`` loads all its scripts before the plot."""

import panel as pn
import panel_material_ui as pmui
from bokeh.models import ColumnDataSource
from bokeh.plotting import figure

from views.serving.internals import choose_scripts

choose_scripts(pn.state.curdoc)
plot = figure(height=440, sizing_mode="stretch_width")
plot.line("x", "fit", source=ColumnDataSource({"x": [0, 1], "fit": [0, 1]}, name="bare"))
pmui.Page(main=[plot]).servable()
