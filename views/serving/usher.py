"""Which of several processes answers a connection.

Left to the system, a tab's socket would often reach another process than the one that has built its page, which would
then be built twice; and whichever process is quickest to wake would get most of a class.
"""

import asyncio
import re
import socket
from contextlib import suppress
from itertools import count

from bokeh.util.token import get_token_payload
from tornado.httpserver import HTTPServer
from tornado.iostream import IOStream
from tornado.netutil import add_accept_handler

from . import shares

BUILDER = "process"  # The key, in a session's token, of the process that has built its page.
_TOKEN = re.compile(rb"^sec-websocket-protocol: *bokeh, *(\S+)", re.IGNORECASE | re.MULTILINE)
_LONGEST_HEAD = 2**16  # Bytes of a request's headers, which is Tornado's own limit.
_SILENCE = 2  # Seconds, after which a connection that has asked for nothing stays where it is.


class Usher:
    """Sends each new page to the next process in turn, and each socket to its page. Make it before forking.

    Any process can answer any request, so one that cannot be read or passed on is answered where it arrived.
    """

    def __init__(self, processes: int, prefix: str) -> None:
        self._chutes = [socket.socketpair(socket.AF_UNIX, socket.SOCK_DGRAM) for _ in range(processes)]
        self._page = re.compile(rb"GET %b/[? ]" % re.escape(prefix.encode()))
        self._pages = count()
        for chute in self._chutes:
            for end in chute:
                end.setblocking(False)

    def start(self, sockets: list[socket.socket], http: HTTPServer) -> None:
        """In each process, from its running event loop."""
        self._http, self._loop = http, asyncio.get_running_loop()
        self._loop.add_reader(self._chutes[shares.index][1], self._take_over)
        for listening in sockets:
            add_accept_handler(listening, lambda connection, _: self._await_request(connection))

    def process_for(self, request: bytes) -> int:
        """The index of the process that should answer a connection which opens with these bytes."""
        if self._page.match(request):
            return (shares.index + next(self._pages)) % len(self._chutes)
        if token := _TOKEN.search(request):
            with suppress(Exception):  # Bokeh will refuse a token that is not its own.
                return range(len(self._chutes)).index(get_token_payload(token[1].decode())[BUILDER])
        return shares.index

    def _await_request(self, connection: socket.socket) -> None:
        def heard() -> None:
            timer.cancel()
            self._loop.remove_reader(connection)
            self._direct(connection)

        connection.setblocking(False)
        timer = self._loop.call_later(_SILENCE, heard)
        self._loop.add_reader(connection, heard)

    def _direct(self, connection: socket.socket) -> None:
        with suppress(OSError):
            process = self.process_for(connection.recv(_LONGEST_HEAD, socket.MSG_PEEK))
            if process != shares.index:
                socket.send_fds(self._chutes[process][0], [b"."], [connection.fileno()])
                connection.close()
                return
        self._answer(connection)

    def _take_over(self) -> None:
        for descriptor in socket.recv_fds(self._chutes[shares.index][1], 1, 1)[1]:
            connection = socket.socket(fileno=descriptor)
            connection.set_inheritable(False)
            self._answer(connection)

    def _answer(self, connection: socket.socket) -> None:
        try:
            address = connection.getpeername()
        except OSError:  # The visitor has already hung up.
            connection.close()
        else:
            self._http.handle_stream(IOStream(connection), address)
