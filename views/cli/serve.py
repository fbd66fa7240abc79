"""``smoothers serve``."""

import argparse
from pathlib import Path
from typing import Any


def add_to(commands: Any) -> None:
    serve = commands.add_parser("serve", help="open the dashboard")
    serve.add_argument("file", nargs="?", type=Path, metavar="FILE", help="a table that every visit opens with")
    serve.add_argument("--address", default="127.0.0.1", help="where to listen (default: this machine only)")
    serve.add_argument("--port", type=int, default=5006)
    serve.add_argument("--origin", action="append", default=[], metavar="HOST:PORT", help="a name that visitors use")
    serve.add_argument("--processes", type=int, default=1, help="server processes, for a class")
    serve.add_argument("--no-browser", action="store_true", help="do not open a browser")
    serve.set_defaults(run=_serve)


def _serve(options: argparse.Namespace) -> None:
    from ..serving.server import serve

    serve(
        options.file,
        address=options.address,
        port=options.port,
        origins=options.origin,
        processes=options.processes,
        show=not options.no_browser,
    )
