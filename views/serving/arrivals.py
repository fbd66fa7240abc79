"""Meeting a visitor: their page is built off the event loop, while their browser is already loading its scripts."""

import asyncio
import json
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache, partial
from typing import Any

from bokeh.application.handlers import FunctionHandler
from bokeh.document import Document
from panel.io.application import Application
from panel.io.document import init_doc
from panel.io.resources import Resources, bundle_resources
from panel.io.server import DocHandler
from panel.io.state import set_curdoc

from ..data.own import Own
from ..shell import create_app
from . import internals, shares
from .usher import BUILDER

# Two, so that one link that is slow to fit holds nobody up. More would only take the GIL from the loop.
_BUILDERS = ThreadPoolExecutor(2, thread_name_prefix="smoothers-arrival")
_DOCTYPE = "<!DOCTYPE html>"
_SHIM_OPTIONS = '<script type="esms-options">{"shimMode": true}</script>'
_MATHJAX = "bokeh-mathjax"  # The largest script. The tab loads it after the first plot, which has no formulas.


class Dashboard(Application):
    """Builds each session's document in a thread. Bokeh would do so on the loop, and stall every other visitor."""

    def __init__(self, served: Own | None) -> None:
        super().__init__(FunctionHandler(partial(_fill, served)))

    def process_request(self, request: Any) -> dict[str, Any]:
        return super().process_request(request) | {BUILDER: shares.index}

    async def on_session_created(self, session_context: Any) -> None:
        await super().on_session_created(session_context)
        build = super().initialize_document
        await session_context.with_locked_document(lambda doc: asyncio.wrap_future(_BUILDERS.submit(build, doc)))

    def initialize_document(self, doc: Document) -> None:
        """The document is full by now, and passes to the loop's thread."""
        init_doc(doc)

    async def on_session_destroyed(self, session_context: Any) -> None:
        await super().on_session_destroyed(session_context)
        internals.cancel_collection()


def _fill(served: Own | None, document: Document) -> None:
    with set_curdoc(document):
        create_app(served).server_doc(document, location=False)


class ScriptsFirst(DocHandler):
    """Sends the page's large scripts before the page exists, since they take as long to start as it does to build."""

    _dealt_with: tuple[str, ...] = ()

    async def get_session(self) -> Any:
        opening, dealt_with = _opening(self.application)
        self.set_header("X-Accel-Buffering", "no")  # Or nginx would wait for the whole page.
        self.write(opening)
        self._dealt_with = dealt_with
        self.flush()
        return await super().get_session()  # type: ignore[misc]

    def write(self, chunk: Any) -> None:
        """The page follows, less those scripts. A browser folds its ``html`` and ``head`` into those already begun."""
        if isinstance(chunk, str):
            for markup in self._dealt_with:
                chunk = chunk.replace(markup, "", 1)
        super().write(chunk)


@lru_cache(maxsize=8)
def _opening(server: Any) -> tuple[str, tuple[str, ...]]:
    """What to send at once; and the markup, as Panel writes it, that this stands in for."""
    with set_curdoc(document := Document()):
        internals.choose_scripts(document)
        urls = [str(url) for url in bundle_resources([], Resources.from_bokeh(server.resources())).js_files]
        material = internals.import_material()
    tags = {url: f'<script type="text/javascript" src="{url}"></script>' for url in urls}
    first = [tag for url, tag in tags.items() if _MATHJAX not in url]
    later = f"<script>window.heldBackMathJax = {json.dumps(next(url for url in urls if _MATHJAX in url))}</script>"
    opening = [_DOCTYPE, '<meta charset="utf-8">', _SHIM_OPTIONS, *first, material, later]
    return "".join(opening), (_DOCTYPE, _SHIM_OPTIONS, *tags.values())
