"""Serving the dashboard."""

import os
import secrets
import sys
from collections.abc import Sequence
from pathlib import Path

from smoothers import DataError, read_table
from views import memory
from views.shell import FILE_VARIABLE, create_app

PASSWORD_VARIABLE = "SMOOTHERS_PASSWORD"
_LOOPBACK = ("127.0.0.1", "localhost")


def serve(file: Path | None, *, address: str, port: int, origins: Sequence[str], processes: int, show: bool) -> None:
    """Run until interrupted. A password comes from the environment, where other users' ``ps`` cannot see it."""
    import panel as pn

    if file is not None:
        read_table(file)
        os.environ[FILE_VARIABLE] = str(file.resolve())
    if processes > 1 and sys.platform == "win32":
        raise DataError("Windows cannot share a port between processes. Leave out --processes.")
    hosts = [f"{host}:{port}" for host in (*_LOOPBACK, address) if host != "0.0.0.0"]
    password = os.environ.get(PASSWORD_VARIABLE)
    login = {"basic_auth": password, "cookie_secret": secrets.token_urlsafe(32)} if password else {}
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
            # A closed tab's data is freed, and its study stopped, within seconds.
            check_unused_sessions_milliseconds=2000,
            unused_session_lifetime_milliseconds=15_000,
            **login,
        )
    except OSError as error:
        raise DataError(f"Cannot listen on {address}:{port}: {error.strerror}. Choose another --port.") from error
