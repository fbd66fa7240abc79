"""The ``smoothers`` command."""

import argparse
import sys
from collections.abc import Sequence

import smoothers as sm

from . import fit, serve, study


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. Unusable input prints one sentence, and exits with 1."""
    parser = argparse.ArgumentParser(prog="smoothers", description="Kernel smoothing and bandwidth selection.")
    parser.add_argument("--version", action="version", version=f"smoothers {sm.__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for command in (serve, fit, study):
        command.add_to(commands)
    options = parser.parse_args(arguments)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")  # A Windows console may lack Greek letters.
    try:
        options.run(options)
    except sm.DataError as error:
        print(f"smoothers: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0
