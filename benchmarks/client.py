"""A visitor without a browser, who speaks Bokeh's protocol. Thirty browsers would mostly time themselves."""

import asyncio
import json
import re
from collections.abc import Iterator
from typing import Any
from urllib.parse import urlencode

import numpy as np
from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect

from smoothers.core.compiled import Array


def _models(value: Any) -> Iterator[dict[str, Any]]:
    if isinstance(value, dict) and "attributes" in value and "id" in value:
        yield value
    for item in value.values() if isinstance(value, dict) else value if isinstance(value, list) else ():
        yield from _models(item)


class Client:
    """``texts`` holds every piece of text that the server has changed.

    Args:
        watched: The name of a data source, or of an attribute. Each change to it puts an entry in ``answers``: the
            column "y" if it sent that as an array, or else None.
    """

    def __init__(self, watched: str = "") -> None:
        self.models: dict[str, dict[str, Any]] = {}
        self.texts: list[str] = []
        self.answers: asyncio.Queue[Array | None] = asyncio.Queue()
        self._watched = watched

    async def open(self, url: str, **query: Any) -> None:
        page = await AsyncHTTPClient().fetch(f"{url}?{urlencode(query)}", connect_timeout=120, request_timeout=120)
        token = re.search(r'"token":"([^"]+)"', page.body.decode())[1]
        request = HTTPRequest(f"ws{url[4:]}ws?{urlencode(query)}", connect_timeout=120, request_timeout=120)
        self._socket = await websocket_connect(request, subprotocols=["bokeh", token])
        self._socket.protocol.set_nodelay(True)  # As browsers do.
        for _ in range(3):  # The server's greeting. It ignores whatever comes before.
            await self._socket.read_message()
        self._reader = asyncio.create_task(self._read())
        self._send("PULL-DOC-REQ", {})
        await self.find(title="Smoothers")
        self.fire("document_ready")
        hello = {"type": "map", "entries": [["kind", "hello"], ["key", None], ["table", None]]}
        self.fire("data_event", model={"id": (await self.find(class_name="Tab"))["id"]}, data=hello)

    async def find(self, **wanted: Any) -> dict[str, Any]:
        """The latest model with these attributes, once there is one. A function tests a value that is text."""

        def suits(value: Any, test: Any) -> bool:
            return isinstance(value, str) and test(value) if callable(test) else value == test

        def all_suit(model: dict[str, Any]) -> bool:
            return all(suits(model["attributes"].get(name), test) for name, test in wanted.items())

        async with asyncio.timeout(120):
            while not (found := list(filter(all_suit, self.models.values()))):
                await asyncio.sleep(0.2)
        return found[-1]

    def set_value(self, model: dict[str, Any], value: Any) -> None:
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
            new = {model["id"]: model for model in _models(content)}
            self.models |= new
            if self._watched and any(model["attributes"].get("name") == self._watched for model in new.values()):
                self.answers.put_nowait(None)
            for event in content.get("events", ()):
                self._note(event, buffers)

    def _note(self, event: dict[str, Any], buffers: dict[str, bytes]) -> None:
        attributes = self.models.get(event.get("model", {}).get("id"), {}).get("attributes", {})
        if event.get("attr") == "text":
            self.texts.append(event["new"])
        if event["kind"] == "ModelChanged":
            attributes[event["attr"]] = event["new"]
        if self._watched and self._watched in (attributes.get("name"), event.get("attr")):
            columns = dict(event["data"]["entries"]) if event["kind"] == "ColumnDataChanged" else None
            if columns is not None and not columns.keys() & {"y", "image"}:
                return  # What a page adds once its controls are still answers no move.
            y = columns and columns.get("y")
            self.answers.put_nowait(np.frombuffer(buffers[y["array"]["data"]["id"]]) if isinstance(y, dict) else None)
