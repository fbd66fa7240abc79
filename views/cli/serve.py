"""``smoothers serve``."""

import argparse
from pathlib import Path
from typing import Any


def add_to(commands: Any) -> None:
    serve = commands.add_parser("serve", help="open the dashboard")
    add = serve.add_argument
    add("file", nargs="?", type=Path, metavar="FILE", help="a table that every visit opens with")
    add("--lessons", action="append", default=[], type=Path, metavar="DIR", help="a folder of your own lessons")
    add("--address", default="127.0.0.1", help="where to listen (default: this machine only; 0.0.0.0: its networks)")
    add("--port", type=int, default=5006, help="default: 5006; 0 takes any free one")
    add("--origin", action="append", default=[], metavar="URL", help="another address that visitors type")
    add("--prefix", default="", metavar="PATH", help="serve under this path, for a proxy that passes it on")
    add("--processes", type=int, default=1, help="server processes, for a class")
    add("--memory", type=int, metavar="MB", help="the limit on all visitors' data (default: half the machine's memory)")
    add("--no-browser", action="store_true", help="do not open a browser")
    serve.set_defaults(run=_serve)


def _serve(options: argparse.Namespace) -> None:
    from ..serving.server import serve

    serve(
        options.file,
        address=options.address,
        port=options.port,
        origins=options.origin,
        prefix=options.prefix,
        processes=options.processes,
        megabytes=options.memory,
        lessons=options.lessons,
        show=not options.no_browser,
    )
