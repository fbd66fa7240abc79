"""Serving the dashboard."""

import os
import secrets
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from threading import Thread

from smoothers import ASSETS, DataError, read_table

from ..shell import FILE_VARIABLE, create_app
from . import memory

PASSWORD_VARIABLE = "SMOOTHERS_PASSWORD"
_LOOPBACK = ("127.0.0.1", "localhost")


def serve(file: Path | None, *, address: str, port: int, origins: Sequence[str], processes: int, show: bool) -> None:
    """Run until interrupted. A password comes from the environment, where other users' ``ps`` cannot see it."""
    import panel as pn

    if file is not None:
        read_table(file)
        os.environ[FILE_VARIABLE] = str(file.resolve())
    if processes < 1:
        raise DataError("--processes must be at least 1.")
    if processes > 1 and sys.platform == "win32":
        raise DataError("Windows cannot share a port between processes. Leave out --processes.")
    hosts = [f"{host}:{port}" for host in (*_LOOPBACK, address) if host != "0.0.0.0"]
    password = os.environ.get(PASSWORD_VARIABLE)
    login = {"basic_auth": password, "cookie_secret": secrets.token_urlsafe(32)} if password else {}
    if processes > 1:
        parent = os.getpid()
        os.register_at_fork(after_in_child=lambda: Thread(target=_end_with, args=(parent,), daemon=True).start())
    memory.prepare()
    sys.setswitchinterval(0.0005)  # Beside a study, a page's thread would wait 5 ms for the GIL after each array call.
    try:
        pn.serve(
            {"/": create_app},
            address=address,
            port=port,
            websocket_origin=[*hosts, *origins],
            num_procs=processes,
            show=show and processes == 1,
            title="Smoothers",
            login_template=str(ASSETS / "login.html"),
            # A closed tab's data is freed, and its study stopped, within seconds.
            check_unused_sessions_milliseconds=2000,
            unused_session_lifetime_milliseconds=15_000,
            **login,
        )
    except OSError as error:
        raise DataError(f"Cannot listen on {address}:{port}: {error.strerror}. Choose another --port.") from error


def _end_with(parent: int) -> None:
    """Tornado's worker processes would outlive a parent that is terminated, and keep the port."""
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(0)
