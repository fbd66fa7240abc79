"""The server's end of ``assets/scripts/tab.js``: the address bar, uploads, and the watch on the connection."""

import json
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from functools import partial
from typing import Any, Self

import panel as pn
from panel.custom import JSComponent

from smoothers import ASSETS, DataError

from ..data.own import Original
from ..data.upload import Transfer
from ..serving.internals import KEEP_SERVER_MODELS, LOAD_MATHJAX, SKIP_CSS_OVERRIDES
from .runner import on_loop

_SLIP_VERSION = 1
_SCRIPT = (ASSETS / "scripts" / "tab.js").read_text(encoding="utf-8")


@dataclass(frozen=True)
class Slip:
    """What a tab's history remembers of the upload on show: enough to find it, or to ask for it by name."""

    ticket: str
    name: str
    options: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, original: Original) -> Self:
        return cls(original.ticket, original.name, dict(original.options))

    @classmethod
    def read(cls, stored: Any) -> Self | None:
        try:
            version, fields = json.loads(stored)
            slip = cls(str(fields["ticket"]), str(fields["name"]), dict(fields["options"]))
        except (TypeError, ValueError, KeyError):
            return None
        return slip if version == _SLIP_VERSION else None

    def written(self) -> str:
        return json.dumps([_SLIP_VERSION, asdict(self)], default=str)


class Tab(JSComponent):
    """One browser tab. Its owner sets the callbacks, which all run on the event loop.

    Attributes:
        arrived: It has the page. Takes the key of the locker that it had before, if any, and its slip.
        moved: The visitor went Back or Forward. Takes the address's query, and its slip.
        received: A whole file has come.
        refused: A file cannot come, for this reason.
        gone: It no longer has the file that `resend` asked for.
    """

    _esm = SKIP_CSS_OVERRIDES + KEEP_SERVER_MODELS + LOAD_MATHJAX + _SCRIPT

    arrived: Callable[[str, Slip | None], None]
    moved: Callable[[str, Slip | None], None]
    received: Callable[[Original], None]
    refused: Callable[[str], None]
    gone: Callable[[], None]

    def __init__(self) -> None:
        super().__init__(height=0, margin=0)
        self._document, self._moves = pn.state.curdoc, 0
        self._transfer: Transfer | None = None
        self.on_msg(lambda event: on_loop(self._document, partial(self._answer, event.data)))

    def welcome(self, key: str) -> None:
        self._send_msg({"kind": "welcome", "key": key})

    def show_address(self, query: str, slip: Slip | None) -> None:
        """Another page makes a new entry in the history. Other changes replace the present one."""
        self._send_msg({"kind": "address", "query": query, "table": slip and slip.written(), "moves": self._moves})

    def resend(self, slip: Slip) -> None:
        self._send_msg({"kind": "resend", "ticket": slip.ticket})

    def end_transfer(self) -> None:
        if self._transfer is not None:
            self._transfer.end()
            self._transfer = None

    def _answer(self, message: dict[str, Any]) -> None:
        match message["kind"]:
            case "ping":
                self._send_msg({"kind": "pong"})
            case "hello":
                self.arrived(str(message["key"] or ""), Slip.read(message["table"]))
            case "move":
                self._moves = int(message["moves"])
                self.moved(str(message["query"]), Slip.read(message["table"]))
            case "gone":
                self.gone()
            case _:
                try:
                    self._take(message)
                except DataError as error:
                    self.end_transfer()
                    self._send_msg({"kind": "enough", "ticket": message["ticket"]})
                    self.refused(str(error))

    def _take(self, message: dict[str, Any]) -> None:
        """The browser offers a file, and then sends each piece only when it is asked for."""
        kind, ticket = message["kind"], str(message["ticket"])
        if kind == "offer":
            self.end_transfer()
            self._transfer = Transfer(ticket, str(message["name"]), int(message["size"]))
        if (transfer := self._transfer) is None or transfer.ticket != ticket:
            return
        if kind == "unreadable":
            raise DataError(f"The browser could not read '{transfer.name}'. If it is a folder, drop one file from it.")
        if kind == "chunk":
            transfer.add(message["data"])
        if transfer.received < transfer.size:
            self._send_msg({"kind": "more", "ticket": ticket, "start": transfer.received})
        else:
            original = transfer.whole()
            self.end_transfer()
            self._send_msg({"kind": "enough", "ticket": ticket})
            self.received(original)
