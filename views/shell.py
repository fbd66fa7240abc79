"""One visitor's dashboard: which page is on show, on which table, and how its address follows."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import panel as pn
from bokeh.core.property.descriptors import UnsetValueError
from panel.io.resources import LOCAL_DIST

from smoothers import DataError

from .data.datasets import Dataset
from .data.own import Original, Own, read_served, simulated
from .data.panel import DataPanel
from .frame import Frame
from .pages.base import AnalysisPage, Page
from .serving import internals, lockers, warming
from .session.runner import Runner, in_words
from .session.store import Store
from .session.tab import Slip, Tab
from .sharing.links import Link, read_link
from .widgets import text
from .widgets.controls import button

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
# Panel tells only one browser of a component that is defined after visitors have arrived, so these load with the shell.
for _module in (".drawing.turning", ".pages.overview.cards"):
    import_module(_module, __package__)
LANDING = "overview"  # Where a visitor's own table first appears.
_LARGE_SAMPLE = 20_000  # Rows, above which a link's simulation is drawn off the event loop.
_ASK_FOR_TABLE = "This link is for a table that never left its owner. Drop the same file in, and its settings return."


class Shell:
    """Opens on a link; and on the ``served`` table, unless the link names other data."""

    def __init__(self, link: Link, served: Own | Path | None = None) -> None:
        served = read_served(served) if isinstance(served, Path) else served and served.again()
        self.store, self.pages, self._tab = Store(), dict[str, Page](), Tab()
        self._first, self._opening, self._arrived = link, False, False
        self._awaited: Link | None = None  # A link whose table is not here yet,
        self._slip: Slip | None = None  # and the upload that this tab remembers for it.
        self._served, self._fetcher = served, Runner(self._give_up)
        self.data_panel = DataPanel(self.store, lambda *what: self._frame.show_dialog(*what), self._brought, served)
        titles, data = [title for title, _ in PAGES.values()], [self.data_panel.view, self.store.scope.view]
        self._frame = frame = Frame(titles, self._share, data, self._tab)
        self.view, self.store.open, self.store.banner = frame.view, self.open, frame.banner
        self._tab.arrived, self._tab.moved, self._tab.gone = self._arrive, self._move, self._ask_again
        self._tab.received, self._tab.refused = self._receive, self.data_panel.refuse
        self.store.param.watch(self._show_message, "message")
        if not self.store.in_browser:
            frame.fill_sidebar()
        if self.store.in_browser and link.table and not self._table_for(link):
            self._wait(link, "Working…")  # The tab may be reloading, and will say so.
        else:
            self._follow(link)
        frame.navigation.param.watch(self._navigate, "active")
        self.view.param.watch(lambda _: self._update_address(), "dark_theme")
        self.store.param.watch(self._data_changed, "dataset")
        self.store.param.watch(self._settled, "settled")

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
        page, leaving = self.pages[key], self.store.shown
        with self._quietly():
            if leaving is not None and leaving is not page:
                leaving.hide()
            self.store.page, self.store.shown, self._frame.navigation.active = key, page, list(PAGES).index(key)
            problems += self._choose_data(page, source or {})
        problems += page.show(settings)
        if tab:
            page.open_tab(tab)
        self.data_panel.view.visible = self.store.scope.view.visible = page.example is not None
        if leaving is not page:
            self._frame.controls.objects, self._frame.main.objects = [page.controls], [page.main]
        self._update_address()
        internals.drop_orphaned_changes()
        return problems

    def link(self) -> Link:
        """The link to what is on show."""
        page = self.store.shown
        return Link.to(self.store.page, page.settings(), None if page.example is None else self.store.dataset)

    def close(self) -> None:
        """The visitor has left."""
        self._served = None
        self._fetcher.cancel()
        self._tab.end_transfer()
        for page in self.pages.values():
            with suppress(UnsetValueError):  # Clearing a plot may touch a model that Bokeh has already destroyed.
                page.close()
        self.pages.clear()
        self.data_panel.release()
        self.store.release()

    @contextmanager
    def _quietly(self) -> Iterator[None]:
        """The shell's own changes are not the visitor's, and need no answer."""
        before, self._opening = self._opening, True
        try:
            yield
        finally:
            self._opening = before

    def _follow(self, link: Link, dataset: Dataset | None = None) -> None:
        """Open a link, on ``dataset`` if its data is already at hand."""
        self._fetcher.cancel()
        if dataset is None and self.store.dataset is not None and self.store.chosen:
            dataset = (
                self.store.dataset if "model" in link.source and link.source == self.store.dataset.source else None
            )
        dataset = dataset or self._table_for(link)
        if dataset is None and self.store.dataset is None and not link.source and self._served:
            dataset = self._served.dataset
        if dataset is None and link.source.get("n", 0) > _LARGE_SAMPLE:
            self._wait(link, "Working…")
            self._fetcher.submit(lambda: simulated(**link.source), lambda sample: self._follow(link, sample))
            return
        if dataset is not None:
            with self._quietly():
                self.store.choose(dataset)
        self._awaited = link if link.table and (dataset is None or dataset.digest != link.table) else None
        opened = self.open(link.page, None if dataset else link.source, link.settings_for(dataset) or None)
        if problems := [*link.problems, *opened]:
            self.store.message = " ".join(["Part of this link was ignored.", *problems[:5]])
        elif self._awaited:
            self.store.message = _ASK_FOR_TABLE

    def _table_for(self, link: Link) -> Dataset | None:
        """The visitor's table with the link's columns and length, and with the name that their tab remembers."""
        tables = [own for own in self.data_panel.tables if self._slip is None or own.original.name == self._slip.name]
        return next((own.dataset for own in tables if own.dataset.digest == link.table), None)

    def _wait(self, link: Link, words: str, *more: Any) -> None:
        """Show no page until the link's table is here, so that no other data stands in for it."""
        self._awaited = link
        with self._quietly():
            if self.store.shown is not None:
                self.store.shown.hide()
            self.store.param.update(page="", dataset=None, chosen=False)
            self._frame.navigation.active = list(PAGES).index(link.page if link.page in PAGES else "curve")
        self.store.shown, self.data_panel.view.visible, self.store.scope.view.visible = None, True, False
        self.data_panel.describe()
        self._frame.controls.objects = []
        self._frame.main.objects = [text.pane(text.paragraph(words, "sentence"), margin=(12, 10)), *more]

    def _arrive(self, key: str, slip: Slip | None) -> None:
        """The browser has the page. If it has been here before, its uploads may still be in their locker."""
        self._arrived, self.store.plot_only = True, False
        self._frame.fill_sidebar()

        def carry_on(tables: list[Own]) -> None:
            for table in reversed(tables):
                self.data_panel.keep(table)
            self._tab.welcome(self.data_panel.locker.key)
            named = next((own for own in tables if slip and own.original.name == slip.name), None)
            if self._first.table and (named or self.store.shown is None):
                self._return(self._first, slip)
            elif named:  # It was behind a page that shows no data.
                self.store.choose(named.dataset)
            if tables:
                self.data_panel.describe()
            self._update_address()

        def fail(message: str) -> None:
            carry_on([])
            self.store.message = message

        if key:
            Runner(fail).submit(lambda: lockers.claim(key), carry_on, patience=0.01)
        else:
            carry_on([])

    def _move(self, query: str, slip: Slip | None) -> None:
        self._dismiss()
        self._return(read_link(query), slip)

    def _return(self, link: Link, slip: Slip | None) -> None:
        """Go to an entry of the tab's history. If its upload is no longer here, the browser may still have it."""
        self._slip = slip if link.table else None
        if self._slip is not None and self._table_for(link) is None:
            self._wait(link, f"Working on {self._slip.name}…")
            self._tab.resend(self._slip)
        else:
            self._follow(link)

    def _ask_again(self) -> None:
        if (link := self._awaited) is not None and self._slip is not None and self.store.shown is None:
            words = f"The server no longer has {self._slip.name}. Bring it again, to carry on with the same settings."
            self._wait(link, words, button("Open an example instead", lambda: self.open(link.page)))

    def _give_up(self, message: str) -> None:
        self.open(self._awaited.page if self._awaited else "curve")
        self.store.message = message

    def _receive(self, original: Original) -> None:
        if self._awaited is not None and self._slip is not None and self._slip.name == original.name:
            original = replace(original, options=self._slip.options)
        self.data_panel.read(original)

    def _brought(self, dataset: Dataset, again: bool = False) -> None:
        if again and self.store.shown is not None:
            settings = self.store.shown.settings() if dataset.names == self.store.dataset.names else None
            with self._quietly():
                self.store.choose(dataset)
            self.open(self.store.page, None, settings or None)  # A setting that no longer suits its column lapses.
        elif self._awaited is not None and self._awaited.table == dataset.digest:
            self._follow(self._awaited, dataset)
        else:
            self._follow(Link(LANDING), dataset)
        kept = [each.dataset for each in self.data_panel.tables]
        for page in self.pages.values():  # A hidden page must not hold on to an upload that has left the list.
            if isinstance(page, AnalysisPage) and page.dataset and not (page.dataset.source or page.dataset in kept):
                page.close()

    def _choose_data(self, page: Page, source: Mapping[str, Any]) -> list[str]:
        store, problems = self.store, []
        try:
            if "example" in source:
                store.choose(store.example(source["example"]))
                store.chosen = source["example"] != page.example
            elif source and page.opening and source == store.model(**page.opening).source:
                store.chosen, source = False, {}
            elif source:
                store.choose(simulated(**source))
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
                self._dismiss()
                self._fetcher.cancel()
                try:
                    self.open(list(PAGES)[event.new])
                except Exception as error:
                    self.store.message = in_words(error)

    def _data_changed(self, _: Any) -> None:
        if not self._opening:
            with pn.io.hold():
                self._fetcher.cancel()
                if self._awaited and self._awaited.table == self.store.dataset.digest:
                    self._follow(self._awaited, self.store.dataset)
                elif self.store.shown is None:
                    self.open(self._awaited.page if self._awaited else "curve")
                else:
                    self.store.shown.show()

    def _show_message(self, event: Any) -> None:
        self._frame.show_message(event.new, self._dismiss)
        if event.new:
            self._ask_again()  # The upload that was awaited may have been refused.

    def _dismiss(self) -> None:
        self.store.message = ""

    def _settled(self, _: Any) -> None:
        self._update_address()
        if self.store.in_browser:  # A page may settle before its tab has said hello.
            warming.start()

    def _update_address(self) -> None:
        if self._arrived and self.store.shown is not None:
            table, theme = self.data_panel.shown, "&theme=dark" if self.view.dark_theme else ""
            self._tab.show_address(self.link().query() + theme, Slip.of(table.original) if table else None)

    def _share(self) -> None:
        from .sharing.dialog import share_dialog

        if (page := self.store.shown) is not None:
            self._frame.show_dialog("Share and export", share_dialog(PAGES[self.store.page][0], page, self.link()))


def create_app(served: Own | None = None) -> Any:
    """The dashboard for the visitor who is arriving."""
    arguments = {key: values[-1].decode("utf-8", "replace") for key, values in pn.state.session_args.items()}
    bare = not arguments.keys() & {"v", "page", "example", "model", "settings"}
    shell = Shell(Link(LANDING) if served and bare else read_link(urlencode(arguments)), served)
    if pn.state.curdoc is not None:
        internals.choose_scripts(pn.state.curdoc)
        # Panel sets this as it sends the HTML. Where another process sent that, styles would come from the internet.
        pn.state.curdoc.template_variables.setdefault("dist_url", LOCAL_DIST)
        # Bokeh's way of reconnecting needs the old session to be alive, so the tab has its own.
        pn.state.curdoc.config.update(reconnect_session=False, notifications=None, notify_connection_status=False)
        pn.state.on_session_destroyed(lambda _: shell.close())
    return shell.view
