"""The least that a Panel page can be: one slider that updates one Bokeh source."""

import numpy as np
import panel as pn
from bokeh.models import ColumnDataSource
from bokeh.plotting import figure

x = np.linspace(0, 1, 401)
source = ColumnDataSource({"x": x, "fit": np.sin(5 * x)}, name="bare")
plot = figure(height=440, sizing_mode="stretch_width", y_range=(-1.1, 1.1))
plot.line("x", "fit", source=source)
slider = pn.widgets.FloatSlider(label="Frequency", start=1, end=20, step=0.01, value=5, sizing_mode="stretch_width")
slider.param.watch(lambda event: source.update(data={"x": x, "fit": np.sin(event.new * x)}), "value")
pn.Column(plot, slider, sizing_mode="stretch_width").servable()
