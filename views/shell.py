"""The frame around the pages: the header, the data panel, and moving between pages."""

import os
from collections.abc import Mapping
from importlib import import_module
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import panel as pn
import panel_material_ui as pmui
from bokeh.models import CustomJS, Div
from panel.io.resources import LOCAL_DIST
from panel.util import edit_readonly

from smoothers import ASSETS, DataError

from .data import sources
from .data.panel import DataPanel
from .pages.base import Page
from .serving.memory import sweep_soon
from .session.runner import in_words
from .session.store import Store
from .sharing.dialog import share_dialog
from .sharing.links import Link, read_link
from .widgets import text
from .widgets.controls import button, row, stack

# Key, title and class. A page's module is imported when someone first opens it.
PAGES = {
    "overview": ("Overview", "OverviewPage"),
    "curve": ("Curve", "CurvePage"),
    "density": ("Density", "DensityPage"),
    "surface": ("Surface", "SurfacePage"),
    "variance": ("Stable variance", "VariancePage"),
    "averages": ("Averages", "AveragesPage"),
    "lab": ("Lab", "LabPage"),
    "lessons": ("Lessons", "LessonsPage"),
}
FILE_VARIABLE = "SMOOTHERS_FILE"  # Names a file that every visit opens with.
_ADDRESS = (ASSETS / "scripts" / "address.js").read_text(encoding="utf-8")
_INK = "#17324d"
_THEME = {
    "light": {"palette": {"primary": {"main": "#0f6aa8"}}, "shape": {"borderRadius": 6}},
    "dark": {"palette": {"primary": {"main": "#6fbdf0"}}, "shape": {"borderRadius": 6}},
}
_ASK_FOR_TABLE = "This link is for a table that never left its owner. Drop the same file in, and its settings return."
_FRAME = {
    "& .header": {"background": _INK, "color": "#fff", "boxShadow": "none"},
    "& .MuiToolbar-root": {"minHeight": "52px !important"},
    "& .title": {"fontSize": "20px", "fontWeight": 500},
    "& .logo": {"height": "32px !important"},
    "@media (max-width: 1000px)": {"& .title": {"display": "none"}},
}
_TAB = {"textTransform": "none", "fontSize": "15px", "minWidth": 0, "padding": "12px", "color": "#cfdbe6"}
_NAVIGATION = {
    "& .MuiTab-root": _TAB,
    "& .MuiTab-root.Mui-selected": {"color": "#fff"},
    "& .MuiTabs-indicator": {"background": "#ffb84d", "height": "3px"},
    "@media (max-width: 1000px)": {"& .MuiTab-root": {"fontSize": "14px", "padding": "12px 7px"}},
}


class Shell:
    """One visitor's dashboard."""

    def __init__(self, link: Link, file: Path | None = None) -> None:
        self.store = Store()
        self.store.open = self.open
        self.pages: dict[str, Page] = {}
        self._opening = self._arrived = False
        self._awaited: Link | None = None  # A link to a table that the visitor has yet to bring.
        self._dialogs, self._message, self._controls, self._main = stack(), stack(), stack(), stack()
        self.store.banner = self._banner = stack()
        self.data_panel = DataPanel(self.store, self._show_dialog)
        self._navigation = pmui.TabMenu(
            items=[title for title, _ in PAGES.values()],
            variant="scrollable",
            sx=_NAVIGATION,
            sizing_mode="stretch_width",
            margin=(0, 0, 0, 12),
            styles={"min-width": "0"},
        )
        self._address = Div(visible=False, render_as_text=True, disable_math=True)
        self._address.js_on_change("text", CustomJS(code=_ADDRESS))
        share = button("Share", self._share, icon="ios_share", variant="text", align="center")
        self.view = pmui.Page(
            title="Smoothers",
            logo=str(ASSETS / "logo.svg"),
            favicon=str(ASSETS / "logo.svg"),
            header=[self._navigation, share],
            sidebar=[stack(self.data_panel.view, self.store.scope.view, self._controls, margin=(8, 2))],
            main=[stack(self._message, self._banner, self._main, self._dialogs, self._address, margin=(0, 6))],
            sidebar_width=320,
            sidebar_resizable=False,
            busy_indicator=None,
            theme_config=_THEME,
            sx=_FRAME,
        )
        # The page would follow the whole server's busy flag, and so redraw whenever any visitor touched anything.
        with edit_readonly(self.view):
            self.view.busy = False
        self.store.param.watch(lambda _: self._show_message(), "message")
        self._start(link, file)
        self._navigation.param.watch(self._navigate, "active")
        self.store.param.watch(self._data_changed, "dataset")
        self.store.param.watch(lambda _: self._update_address(), "settled")

    def open(
        self,
        key: str,
        source: Mapping[str, Any] | None = None,
        settings: Mapping[str, Any] | None = None,
        tab: str = "",
    ) -> list[str]:
        """Show a page; from a ``source``, with ``settings`` and at a diagnostic's ``tab``, if given.

        Returns a sentence for each thing ignored.
        """
        problems = []
        if key not in PAGES:
            key, settings, problems = "curve", None, [f"There is no page '{key[:40]}'."]
        if key not in self.pages:
            self.pages[key] = getattr(import_module(f".pages.{key}", __package__), PAGES[key][1])(self.store)
        page, leaving = self.pages[key], self.pages.get(self.store.page)
        self._opening = True
        try:
            if leaving is not None and leaving is not page:
                leaving.hide()
            self.store.page, self._navigation.active = key, list(PAGES).index(key)
            problems += self._choose_data(page, source or {})
        finally:
            self._opening = False
        problems += page.show(settings)
        if tab:
            page.open_tab(tab)
        self.data_panel.view.visible = self.store.scope.view.visible = page.example is not None
        if leaving is not page:
            self._controls.objects, self._main.objects = [page.controls], [page.main]
        self._update_address()
        return problems

    def link(self) -> Link:
        """The link to what is on show."""
        page = self.pages[self.store.page]
        return Link.to(self.store.page, page.settings(), None if page.example is None else self.store.dataset)

    def close(self) -> None:
        """The visitor has left."""
        for page in self.pages.values():
            page.close()
        self.pages.clear()
        self.data_panel.release()
        self.store.release()
        sweep_soon()

    def _start(self, link: Link, file: Path | None) -> None:
        if file is not None and not link.source:
            try:
                self.data_panel.read(file.name, file.read_bytes(), patience=60)
            except OSError as error:
                self.store.message = f"'{file.name}' could not be opened: {error.strerror}."
        self._follow(link)

    def _follow(self, link: Link) -> None:
        dataset = self.store.dataset
        self._awaited = link if link.table and (dataset is None or dataset.digest != link.table) else None
        if problems := [*link.problems, *self.open(link.page, link.source, link.settings_for(dataset) or None)]:
            self.store.message = " ".join(["Part of this link was ignored.", *problems[:5]])
        elif self._awaited:
            self.store.message = _ASK_FOR_TABLE

    def _choose_data(self, page: Page, source: Mapping[str, Any]) -> list[str]:
        store, problems = self.store, []
        try:
            if "example" in source:
                store.param.update(dataset=store.example(source["example"]), chosen=source["example"] != page.example)
            elif source:
                store.choose(sources.simulated(**source))
        except DataError as error:
            problems, source = [str(error)], {}
        if not source and not store.chosen and page.opening:
            store.dataset = store.model(**page.opening)
        elif not source and not store.chosen and (page.example or store.dataset is None):
            store.dataset = store.example(page.example or "motorcycle")
        return problems

    def _navigate(self, event: Any) -> None:
        if not self._opening:
            with pn.io.hold():
                self.store.message = ""
                try:
                    self.open(list(PAGES)[event.new])
                except Exception as error:
                    self.store.message = in_words(error)

    def _data_changed(self, _: Any) -> None:
        if not self._opening:
            with pn.io.hold():
                if self._awaited and self._awaited.table == self.store.dataset.digest:
                    self._follow(self._awaited)
                else:
                    self.pages[self.store.page].show()

    def _show_message(self) -> None:
        message = self.store.message
        dismiss = button("Dismiss", lambda: setattr(self.store, "message", ""), variant="text", align="center")
        self._message.objects = (
            [row(text.pane(text.paragraph(message, "problem"), margin=10), dismiss)] if message else []
        )

    def arrived(self) -> None:
        """The browser has the page, so its address can follow the settings from now on."""
        self._arrived = True
        self._update_address()

    def _update_address(self) -> None:
        if self._arrived:
            self._address.text = self.link().query() + ("&theme=dark" if self.view.dark_theme else "")

    def _show_dialog(self, title: str, parts: list[Any]) -> pmui.Dialog:
        dialog = pmui.Dialog(
            stack(*parts),
            title=title,
            title_variant="h6",
            open=True,
            close_on_click=True,
            show_close_button=True,
            width_option="md",
            sizing_mode="stretch_width",
        )
        self._dialogs.objects = [dialog]
        return dialog

    def _share(self) -> None:
        key = self.store.page
        self._show_dialog("Share and export", share_dialog(PAGES[key][0], self.pages[key], self.link()))


def create_app() -> pmui.Page:
    """The dashboard for the visitor who is arriving."""
    # Without "filedropper" here the first visit works, and every later one is blank.
    pn.extension("filedropper", "mathjax")
    arguments = {key: values[-1].decode("utf-8", "replace") for key, values in pn.state.session_args.items()}
    file = os.environ.get(FILE_VARIABLE)
    shell = Shell(read_link(urlencode(arguments)), Path(file) if file else None)
    if pn.state.curdoc is not None:
        # Panel sets this as it sends the HTML. Where another process sent that, styles would come from the internet.
        pn.state.curdoc._template_variables.setdefault("dist_url", LOCAL_DIST)
        pn.state.on_session_destroyed(lambda _: shell.close())
        pn.state.onload(shell.arrived)
    return shell.view
