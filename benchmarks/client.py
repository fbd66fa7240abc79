"""A visitor without a browser, who speaks Bokeh's protocol. Thirty browsers would mostly time themselves."""

import asyncio
import json
import re
from collections.abc import Iterator
from typing import Any
from urllib.parse import urlencode

import numpy as np
from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect

from smoothers.core.compiled import Array


def _models(value: Any) -> Iterator[dict[str, Any]]:
    if isinstance(value, dict) and "attributes" in value and "id" in value:
        yield value
    for item in value.values() if isinstance(value, dict) else value if isinstance(value, list) else ():
        yield from _models(item)


class Client:
    """``texts`` holds every piece of text that the server has changed, and ``fits`` each curve that it has sent."""

    def __init__(self) -> None:
        self.models: list[dict[str, Any]] = []
        self.texts: list[str] = []
        self.fits: asyncio.Queue[Array] = asyncio.Queue()

    async def open(self, url: str, **query: Any) -> None:
        page = await AsyncHTTPClient().fetch(f"{url}?{urlencode(query)}", request_timeout=120)
        token = re.search(r'"token":"([^"]+)"', page.body.decode())[1]
        self._socket = await websocket_connect(f"ws{url[4:]}ws?{urlencode(query)}", subprotocols=["bokeh", token])
        self._socket.protocol.set_nodelay(True)  # As browsers do.
        for _ in range(3):  # The server's greeting. It ignores whatever comes before.
            await self._socket.read_message()
        self._reader = asyncio.create_task(self._read())
        self._send("PULL-DOC-REQ", {})
        await self.find(title="Smoothers")
        self.fire("document_ready")

    async def find(self, **wanted: Any) -> dict[str, Any]:
        """The latest model with these attributes, once there is one."""
        async with asyncio.timeout(120):
            while not (found := [model for model in self.models if wanted.items() <= model["attributes"].items()]):
                await asyncio.sleep(0.1)
        return found[-1]

    def set_value(self, model: dict[str, Any], value: float) -> None:
        self._send(
            "PATCH-DOC",
            {"events": [{"kind": "ModelChanged", "model": {"id": model["id"]}, "attr": "value", "new": value}]},
        )

    async def click(self, label: str) -> None:
        data = await self.find(label=label)
        self.fire("dom_event", model={"id": (await self.find(data=data))["id"]}, node="click", data={"type": "map"})

    def fire(self, name: str, **values: Any) -> None:
        event = {"type": "event", "name": name, "values": {"type": "map", "entries": list(values.items())}}
        self._send("PATCH-DOC", {"events": [{"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event}]})

    def close(self) -> None:
        self._reader.cancel()
        self._socket.close()

    def _send(self, kind: str, content: dict[str, Any]) -> None:
        for part in ({"msgid": "1", "msgtype": kind}, {}, content):
            self._socket.write_message(json.dumps(part))

    async def _read(self) -> None:
        read = self._socket.read_message
        while header := await read():
            _, content, buffers = await read(), json.loads(await read()), {}
            for _ in range(json.loads(header).get("num_buffers", 0)):
                name = json.loads(await read())["id"]
                buffers[name] = await read()
            self.models += _models(content)
            for event in content.get("events", ()):
                if event.get("attr") == "text":
                    self.texts.append(event["new"])
                if event["kind"] == "ColumnDataChanged" and (fit := dict(event["data"]["entries"]).get("fit")):
                    self.fits.put_nowait(np.frombuffer(buffers[fit["array"]["data"]["id"]]))
