"""A drop zone that hands over raw bytes, and enforces the size limit on the server."""

from collections.abc import Callable
from typing import Any

import panel as pn

from smoothers.tables import MAX_BYTES

_STYLE = """
.filepond--root { margin: 0; font-size: 13px; font-family: inherit; border-radius: 6px; cursor: pointer;
  outline: 1.5px dashed rgb(128 128 128 / 60%); outline-offset: -1px; background: rgb(128 128 128 / 7%); }
.filepond--root:focus-within { outline-style: solid; }
.filepond--root .filepond--drop-label { min-height: 48px; color: inherit !important; background: none !important;
  box-shadow: none !important; }
.filepond--root > .filepond--panel { display: none; }
.filepond--root .filepond--list-scroller { margin: 0 !important; top: 2px; overflow: visible !important;
  mask: none !important; -webkit-mask: none !important; }
.bk-input-group > label { display: none; }
"""


class Upload(pn.widgets.FileDropper):
    """Panel's own dropper decodes text as UTF-8, keeps every file, and trusts the browser with the limit."""

    def __init__(self, receive: Callable[[str, bytes], None], refuse: Callable[[str], None]) -> None:
        super().__init__(
            chunk_size=4_000_000, previews=[], stylesheets=[_STYLE], sizing_mode="stretch_width", margin=(4, 8, 8, 8)
        )
        self._receive, self._refuse = receive, refuse
        self._chunks: list[bytes] | None = None

    def _process_event(self, event: Any) -> None:
        if event.event_name != "upload_event":
            return
        name, chunk, total = str(event.data["name"]), event.data["chunk"], event.data["total_chunks"]
        if chunk == 1:
            self._chunks = []
        if self._chunks is None:
            return
        self._chunks.append(bytes(event.data["data"]))
        if (total - 1) * self.chunk_size > MAX_BYTES or sum(map(len, self._chunks)) > MAX_BYTES:
            self._chunks = None
            self._refuse(f"'{name}' is larger than the limit of {MAX_BYTES // 10**6} MB. Save fewer rows or columns.")
        elif chunk == total == len(self._chunks):
            content, self._chunks = b"".join(self._chunks), None
            self._receive(name, content)
