"""A file on its way from the browser, and the box that it is dropped on."""

import gc
import io

from panel.custom import JSComponent

from smoothers import ASSETS, DataError
from smoothers.tables import MAX_BYTES

from ..serving import lockers, memory
from .own import READING, Original, too_large

_STYLE = """
label { position: relative; display: block; padding: 11px 8px; border-radius: 6px; font-size: 13px; text-align: center;
  outline: 1.5px dashed rgb(128 128 128 / 60%); outline-offset: -1px; background: rgb(128 128 128 / 7%);
  cursor: pointer; overflow: hidden; white-space: nowrap; text-overflow: ellipsis; }
label:hover, label.over { background: rgb(128 128 128 / 16%); }
label:has(:focus-visible), label.over { outline: 2px solid; }
input { position: absolute; width: 1px; height: 1px; opacity: 0; }
"""


class DropBox(JSComponent):
    """It keeps no state, so it is always ready for the next file. The `Tab` does the sending."""

    _esm = (ASSETS / "scripts" / "drop_box.js").read_text(encoding="utf-8")

    def __init__(self) -> None:
        super().__init__(stylesheets=[_STYLE], sizing_mode="stretch_width", margin=(4, 8, 8, 8))


class Transfer:
    """Gathers a file in memory. One that is too large, or finds no room, is refused before any of it is sent."""

    def __init__(self, ticket: str, name: str, size: int) -> None:
        if not 0 <= size <= MAX_BYTES:
            raise too_large(name)
        if not memory.budget.has_room(READING * size):
            lockers.empty_abandoned()
            gc.collect()
        self.ticket, self.name, self.size = ticket, name, size
        self.end = memory.budget.charge(self, READING * size, f"'{name}'")
        self._content = io.BytesIO()

    @property
    def received(self) -> int:
        return self._content.tell()

    def add(self, chunk: bytes) -> None:
        if not chunk or self.received + len(chunk) > self.size:
            raise DataError(f"'{self.name}' changed while it was being sent. Drop it again.")
        self._content.write(chunk)

    def whole(self) -> Original:
        return Original(self.name, self._content.getvalue(), ticket=self.ticket)
