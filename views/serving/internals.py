"""Every private part of Panel and Bokeh that the dashboard touches, for want of a public way.

pyproject.toml caps their versions, and tests/views/test_internals.py fails when one of these parts changes.
"""

import json
from contextlib import suppress
from typing import Any

import panel as pn
import panel_material_ui as pmui

# Bokeh takes models that the server sent for new ones of its own, and sends them back whole with the next event. That
# is slow for a plot, and fails for a button with a script.
KEEP_SERVER_MODELS = """
function keepServerModels(doc) {
  const apply = doc.apply_json_patch.bind(doc)
  doc._new_models.clear()
  doc.apply_json_patch = (...patch) => {
    const own = new Set(doc._new_models)
    apply(...patch)
    doc._new_models = own
  }
}
"""

# Bokeh asks the browser for a CSS override of each colour and font of each tick, at every repaint. We set none.
SKIP_CSS_OVERRIDES = """
Bokeh.require("core/visuals/visual").VisualProperties.prototype._get_css_value = () => ""
"""

# Bokeh looks for MathJax once, as the first widget appears. This loads it later, and has the formulas written again.
LOAD_MATHJAX = """
function loadMathJax(src, onerror) {
  const onload = async () => {
    await Bokeh.require("models/text/providers").default_provider.fetch()
    for (const view of Bokeh.index.query((view) => view.has_math_disabled?.() === false)) view.rerender()
  }
  document.head.append(Object.assign(document.createElement("script"), {src, onload, onerror}))
}
"""


def choose_scripts(document: Any) -> None:
    """Have this page load Bokeh's MathJax, and none of Panel's extensions that the process happens to have imported.

    `pn.extension` would also load a second MathJax, wait on the event loop for HoloViews to be imported, and in a
    notebook write to the cell.
    """
    pn.state._extensions_[document] = []
    if "mathjax" not in pn.extension._loaded_extensions:
        pn.extension._loaded_extensions.append("mathjax")


def import_material() -> str:
    """Tags that import the Material widgets at once, and hand them to Panel when it asks.

    Panel would ask only when it has the document, and through a shim that first reads all 1.4 MB for imports.
    """
    url = json.dumps(pmui.Page._render_esm(server=True))
    return f"""<link rel="modulepreload" href={url}><script>{{
      const url = {url}, widgets = import(url), shim = window.importShim
      window.importShim = Object.assign((asked, ...rest) => (asked === url ? widgets : shim(asked, ...rest)), shim)
    }}</script>"""


def drop_orphaned_changes() -> None:
    """While changes are held, a control may appear, change and go again before any of that is sent.

    The browser never hears of such a control, and would refuse the whole message for the change that names it.
    """
    if (document := pn.state.curdoc) is not None:
        held = document.callbacks._held_events
        held[:] = [event for event in held if getattr(event, "model", event).document is document]


def cancel_collection() -> None:
    """Panel collects the garbage five seconds after a session ends, whoever is dragging. `memory` waits for a lull."""
    with suppress(KeyError):
        pn.state.cancel_task("gc.collect")


def answer_at_once(widget: Any) -> None:
    """Panel would wait 50 ms for further moves, which a `Runner` collapses anyway."""
    widget._debounce = 0


class WrappingRow(pn.Row):
    """A plain row asks for the width of all its parts together, and so never wraps."""

    def _compute_sizing_mode(self, children: Any, props: Any) -> dict[str, Any]:
        sizing = super()._compute_sizing_mode(children, props)
        return {key: value for key, value in sizing.items() if key != "min_width"}
