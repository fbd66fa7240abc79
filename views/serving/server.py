"""Serving the dashboard."""

import asyncio
import contextlib
import gc
import os
import re
import socket
import sys
import time
import webbrowser
from collections.abc import Sequence
from pathlib import Path
from threading import Thread
from typing import TYPE_CHECKING, Any

from tornado.netutil import bind_sockets
from tornado.process import fork_processes

from smoothers import DataError

from . import addresses, memory, shares

if TYPE_CHECKING:
    from bokeh.server.server import BaseServer

    from ..data.own import Own
    from .usher import Usher


def serve(
    file: Path | None,
    *,
    address: str,
    port: int,
    origins: Sequence[str],
    prefix: str,
    processes: int,
    megabytes: int | None,
    lessons: Sequence[Path],
    show: bool,
) -> None:
    """Run until interrupted."""
    if processes < 1:
        raise DataError("--processes must be at least 1.")
    if processes > 1 and sys.platform == "win32":
        raise DataError("Windows cannot share a port between processes. Leave out --processes.")
    if megabytes is not None and megabytes < 1:
        raise DataError("--memory must be at least 1.")
    address, prefix = address.strip("[]"), f"/{prefix.strip('/')}".rstrip("/")
    origins = [addresses.origin_url(origin) for origin in origins]
    sockets = listen(address, port)
    port = sockets[0].getsockname()[1]
    shares.processes = processes
    memory.budget = memory.Budget(megabytes and megabytes * 10**6, processes)

    from ..data.own import read_served

    if file is not None:
        print(f"Reading {file}…", flush=True)
    served = read_served(file) if file is not None else None
    for folder in lessons:
        from ..pages.lessons import add_folder

        add_folder(folder)
    here, *others = addresses.own_urls(address, port, prefix)
    print(f"Smoothers is at {here}", flush=True)
    for url in (*(origin for origin in origins if "*" not in origin), *others):
        print(f"Visitors can open {url}", flush=True)

    browser = Thread(target=webbrowser.open, args=(here,), daemon=True)
    if show and processes == 1:
        browser.start()  # It starts while the rest is imported, and its request waits on the socket.

    gc.disable()  # Imports make no garbage to speak of, and searching for it takes a tenth of their time.
    from bokeh.settings import settings

    from smoothers import plots

    from . import arrivals, lockers, password, warming  # noqa: F401
    from .usher import Usher

    settings.perform_document_validation.set_value(False)  # It walks every visitor's page a dozen times, for a log.
    plots.keep_on_disk()
    memory.prepare()
    gc.enable()
    sys.setswitchinterval(0.0005)  # Beside a study, a page's thread would wait 5 ms for the GIL after each array call.
    usher = Usher(processes, prefix) if processes > 1 else None
    if processes > 1:
        lockers.build_hatches(processes)
        _fork(processes)
        lockers.open_hatch()
        warming.start()  # A visitor may reach any process, and there might otherwise be its first.
        if show and shares.index == 0:
            browser.start()
    else:
        warming.start_first_plot()
    memory.collect_in_lulls()
    guard = password.server_settings(password.given()) if password.given() else {}

    async def run() -> None:
        start(sockets, served, addresses.allowed_origins(address, port, origins), prefix, usher, **guard)
        await asyncio.Event().wait()

    with contextlib.suppress(KeyboardInterrupt):
        asyncio.run(run())


def listen(address: str, port: int) -> list[socket.socket]:
    if not 0 <= port < 2**16:
        raise DataError(f"The port must be from 0 to {2**16 - 1}, not {port}.")
    try:
        return bind_sockets(port, address)
    except (OSError, UnicodeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise DataError(
            f"Cannot listen on port {port} of {address}: {reason}. Choose another port or address."
        ) from error


def start(
    sockets: list[socket.socket],
    served: "Own | None",
    origins: list[str],
    prefix: str,
    usher: "Usher | None" = None,
    **settings: Any,
) -> "BaseServer":
    """Answer on these sockets, from the running event loop. Panel's own `serve` cannot allow an IPv6 origin."""
    from bokeh.core.validation import silence
    from bokeh.core.validation.warnings import EMPTY_LAYOUT
    from bokeh.server.server import BaseServer
    from bokeh.server.tornado import BokehTornado
    from panel.io.server import get_static_routes
    from tornado.httpserver import HTTPServer
    from tornado.ioloop import IOLoop

    from smoothers import ASSETS

    from .arrivals import Dashboard, ScriptsFirst

    silence(EMPTY_LAYOUT)
    application = BokehTornado(
        {"/": Dashboard(served)},
        prefix=prefix,
        extra_websocket_origins=origins,
        extra_patterns=get_static_routes({}),
        ico_path=str(ASSETS / "logo.svg"),
        include_cookies=[],  # They would be written into the page, and the sign-in with them.
        include_headers=["Host"],
        # A closed tab's data is freed, and its study stopped, within seconds.
        check_unused_sessions_milliseconds=2000,
        unused_session_lifetime_milliseconds=15_000,
        **settings,
    )
    context = {"application_context": application.applications["/"], "bokeh_websocket_path": f"{prefix}/ws"}
    application.add_handlers(".*", [(f"{re.escape(prefix)}/", ScriptsFirst, context)])
    http = HTTPServer(application, xheaders=True)
    if usher is None:
        http.add_sockets(sockets)
    else:
        usher.start(sockets, http)
    server = BaseServer(IOLoop.current(), application, http)
    server.start()
    return server


def _fork(processes: int) -> None:
    """Only the workers return. The parent stays here, and replaces any that dies."""
    parent = os.getpid()
    shares.index = fork_processes(processes)
    memory.budget.start_afresh()
    Thread(target=_end_with, args=(parent,), daemon=True).start()


def _end_with(parent: int) -> None:
    """The workers would outlive a parent that is terminated, and keep the port."""
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(0)
