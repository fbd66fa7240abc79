"""Meeting a visitor: their page is built off the event loop, while their browser is already loading its scripts."""

import asyncio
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
_OPENING = f'{_DOCTYPE}<meta charset="utf-8">'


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


def _fill(served: Own | None, document: Document) -> None:
    with set_curdoc(document):
        create_app(served).server_doc(document, location=False)


class ScriptsFirst(DocHandler):
    """Sends the page's large scripts before the page exists, since they take as long to start as it does to build."""

    _sent: tuple[str, ...] = ()

    async def get_session(self) -> Any:
        scripts = _scripts(self.application)
        self.set_header("X-Accel-Buffering", "no")  # Or nginx would wait for the whole page.
        self.write(_OPENING + "".join(scripts))
        self._sent = scripts
        self.flush()
        return await super().get_session()  # type: ignore[misc]

    def write(self, chunk: Any) -> None:
        """The page follows, less those scripts. A browser folds its ``html`` and ``head`` into those already begun."""
        if self._sent and isinstance(chunk, str):
            for sent in (_DOCTYPE, *self._sent):
                chunk = chunk.replace(sent, "", 1)
        super().write(chunk)


@lru_cache(maxsize=8)
def _scripts(server: Any) -> tuple[str, ...]:
    """Panel's tags, as it writes them, and then those that start on the Material widgets."""
    with set_curdoc(document := Document()):
        internals.choose_scripts(document)
        bundle = bundle_resources([], Resources.from_bokeh(server.resources()))
        material = internals.import_material()
    return (
        '<script type="esms-options">{"shimMode": true}</script>',
        *(f'<script type="text/javascript" src="{url}"></script>' for url in bundle.js_files),
        material,
    )
