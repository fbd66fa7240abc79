"""Each private part of a library that we touch. A failure here means that the library has changed it."""

import re
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import panel as pn
import panel_material_ui as pmui
import pytest
from bokeh.document import Document
from bokeh.models import Column, Div
from bokeh.util.paths import bokehjs_path
from panel.io.resources import Resources, bundle_resources
from panel.io.state import set_curdoc

from views.serving import internals


def delay_of_a_move(widget):
    """The milliseconds for which Panel puts off a value that comes from the browser."""
    document, delays = Document(), []
    model = widget.get_root(document)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Document, "session_context", SimpleNamespace())
        patch.setattr(Document, "add_timeout_callback", lambda _, callback, delay: delays.append(delay))
        widget._server_change(document, model.ref["id"], None, "value", 0, 0.5)
    return delays


def test_a_slider_is_answered_at_once():
    internals.answer_at_once(slider := pmui.FloatSlider())
    assert (delay_of_a_move(pmui.FloatSlider()), delay_of_a_move(slider)) == ([50], [0])


def test_a_page_gets_bokehs_mathjax_and_no_extension():
    import panel.models.plotly  # noqa: F401  # As a user's own code might.

    with set_curdoc(document := Document()):
        internals.choose_scripts(document)
        scripts = " ".join(map(str, bundle_resources([], Resources(mode="server")).js_files))
    assert "bokeh-mathjax" in scripts and "plotly" not in scripts and "MathJax.js" not in scripts


def test_a_held_change_is_dropped_with_its_model():
    with set_curdoc(document := Document()):
        document.add_root(parent := Column(children=[kept := Div()]))
        document.hold()
        parent.children = [kept, passing := Div()]
        kept.text, passing.text = "stays", "goes"
        parent.children = [kept]
        internals.drop_orphaned_changes()
    changed = []
    document.on_change(lambda event: changed.append(event.model))
    document.unhold()
    assert kept in changed and passing not in changed


def test_a_wrapping_row_asks_for_no_least_width():
    def least_width(kind):
        return kind(pn.Spacer(width=300), pn.Spacer(width=300), sizing_mode="stretch_width").get_root().min_width

    assert least_width(pn.Row) >= 600 and not least_width(internals.WrappingRow)


def test_bokehjs_still_lists_new_models_where_we_correct_them():
    source = (bokehjs_path() / "js" / "bokeh.js").read_text(encoding="utf-8")
    for part in ("this._new_models = new Set()", "this._new_models.add(", "apply_json_patch(patch"):
        assert part in source


def test_bokehjs_still_reads_css_overrides_where_we_skip_them():
    source = (bokehjs_path() / "js" / "bokeh.js").read_text(encoding="utf-8")
    module = source.split("/* core/visuals/visual.js */")[1].split("/* core/")[0]
    assert "_get_css_value(name) {" in module and "exports.VisualProperties =" in module


def test_bokehjs_can_still_be_given_mathjax_late():
    core, widgets = ((bokehjs_path() / "js" / name).read_text("utf-8") for name in ("bokeh.js", "bokeh-widgets.js"))
    provider = core.split("/* models/text/providers.js */")[1].split("/* core/")[0]
    assert "exports.default_provider = new BundleProvider()" in provider and "async fetch()" in provider
    assert "has_math_disabled() {" in widgets and "rerender() {" in core


def test_panel_still_collects_garbage_under_the_name_that_we_cancel():
    assert "schedule_task('gc.collect'" in Path(pn.io.document.__file__).read_text(encoding="utf-8")


def test_the_dashboard_touches_no_private_part_anywhere_else():
    sources = {file: file.read_text(encoding="utf-8") for file in Path(internals.__file__).parents[1].rglob("*.py")}
    del sources[Path(internals.__file__)]
    ours = {"_exit", *re.findall(r"def (_\w+)", "".join(sources.values()))}  # os._exit is public, despite its name.
    reach = re.compile(r"[\w\]](?<!\bself)(?<!\bcls)\.(_[a-z]\w*)")
    assert {
        (file.name, name) for file, text in sources.items() for name in reach.findall(text) if name not in ours
    } == set()


def test_every_component_is_defined_before_the_first_visitor():
    """Panel sends a later definition to one browser only, and the others' pages then stop."""
    root = Path(__file__).parents[2]
    files = [file for file in (root / "views").rglob("*.py") if "(JSComponent):" in file.read_text(encoding="utf-8")]
    modules = {".".join(file.relative_to(root).with_suffix("").parts) for file in files}
    code = "import sys, views.shell; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True, cwd=root).stdout
    assert modules and modules <= set(loaded.split())
