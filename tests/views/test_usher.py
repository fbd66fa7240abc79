"""Connections handed between processes. Here two ushers' ends are played by one event loop."""

import asyncio
import socket
import sys
from types import SimpleNamespace

import pytest
from bokeh.util.token import generate_jwt_token

from views.serving import shares
from views.serving.usher import BUILDER, Usher

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot share a port between processes.")


def upgrade(token):
    return f"GET /stats/ws HTTP/1.1\r\nHost: a\r\nSec-WebSocket-Protocol: bokeh, {token}\r\n\r\n".encode()


def built_by(process):
    return upgrade(generate_jwt_token("session", extra_payload={BUILDER: process}))


def test_pages_go_to_each_process_in_turn():
    usher = Usher(3, "/stats")
    requests = [b"GET /stats/ HTTP/1.1\r\n", b"GET /stats/?page=lab HTTP/1.1\r\n"] * 3
    assert [usher.process_for(request) for request in requests] == [0, 1, 2, 0, 1, 2]


def test_a_socket_goes_to_the_process_that_built_its_page():
    assert [Usher(3, "/stats").process_for(built_by(process)) for process in (2, 0, 1)] == [2, 0, 1]


@pytest.mark.parametrize(
    "request_",
    [
        b"",
        b"GET /stats/static/a.js HTTP/1.1\r\n",
        upgrade("é"),
        built_by(3),
        built_by(-1),
        built_by("2"),
        built_by(2)[:70],
    ],
    ids=["nothing", "a script", "no token", "too high", "negative", "text", "cut short"],
)
def test_anything_else_stays_where_it_arrived(monkeypatch, request_):
    monkeypatch.setattr(shares, "index", 1)
    assert Usher(3, "/stats").process_for(request_) == 1


def test_a_connection_is_handed_over_unread(monkeypatch):
    async def run():
        usher, streams = Usher(2, "/stats"), asyncio.Queue()
        http = SimpleNamespace(handle_stream=lambda *given: streams.put_nowait(given))
        with socket.create_server(("127.0.0.1", 0)) as listening:
            listening.setblocking(False)
            usher.start([listening], http)
            with socket.create_connection(listening.getsockname()) as visitor:
                visitor.sendall(request := built_by(1))
                await asyncio.sleep(0.3)
                assert streams.empty()
                monkeypatch.setattr(shares, "index", 1)
                usher.start([], http)
                stream, address = await asyncio.wait_for(streams.get(), 60)
                assert address == visitor.getsockname() and await stream.read_bytes(len(request)) == request
                stream.close()

    asyncio.run(run())
