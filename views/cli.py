"""The ``smoothers`` command."""

import argparse
import json
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import smoothers as sm
from smoothers.core.kernels import KERNELS
from smoothers.core.selectors import registered
from smoothers.tables import to_csv


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. Unusable input prints one sentence, and exits with 1."""
    options = _parser().parse_args(arguments)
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


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="smoothers", description="Kernel smoothing and bandwidth selection.")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    serve = commands.add_parser("serve", help="open the dashboard")
    serve.add_argument("file", nargs="?", type=Path, metavar="FILE", help="a table that every visit opens with")
    serve.add_argument("--address", default="127.0.0.1", help="where to listen (default: this machine only)")
    serve.add_argument("--port", type=int, default=5006)
    serve.add_argument("--origin", action="append", default=[], metavar="HOST:PORT", help="a name that visitors use")
    serve.add_argument("--processes", type=int, default=1, help="server processes, for a class")
    serve.add_argument("--no-browser", action="store_true", help="do not open a browser")
    serve.set_defaults(run=_serve)

    fit = commands.add_parser("fit", help="fit a regression, or a density without --y")
    fit.add_argument("file", type=Path, metavar="FILE")
    fit.add_argument("--x", action="append", required=True, metavar="COL", help="a predictor; up to four")
    fit.add_argument("--y", metavar="COL", help="the response")
    names = f"{', '.join(registered('regression'))}; for a density, {', '.join(registered('density'))}"
    fit.add_argument(
        "--bandwidth", default="auto", metavar="NAME", help=f"numbers such as 0.5,2, or a selector: {names}"
    )
    fit.add_argument("--kernel", default="gaussian", choices=KERNELS)
    fit.add_argument("--degree", type=int, default=1, choices=range(4), help="of a regression")
    fit.add_argument("--bounds", default="auto", help="of a density: auto, none, or such as 0,1 or 0, (no upper bound)")
    fit.add_argument("--sheet", help="of a workbook")
    fit.add_argument("--decimal", choices=[".", ","], help="the decimal mark, where the file leaves it in doubt")
    fit.add_argument("--day-first", action=argparse.BooleanOptionalAction, help="read 03/04/2024 as 3 April")
    fit.add_argument("--json", action="store_true", help="print h, method, n and notes as JSON")
    fit.add_argument("--out", type=Path, metavar="FILE", help="write the estimate as CSV")
    fit.set_defaults(run=_fit)
    return parser


def _serve(options: argparse.Namespace) -> None:
    from views.server import serve

    serve(
        options.file,
        address=options.address,
        port=options.port,
        origins=options.origin,
        processes=options.processes,
        show=not options.no_browser,
    )


def _fit(options: argparse.Namespace) -> None:
    if options.out and options.out.exists() and options.file.exists() and options.out.samefile(options.file):
        raise sm.DataError("--out names the input file, which would be lost. Choose another name.")
    table = sm.read_table(options.file, sheet=options.sheet, decimal=options.decimal, day_first=options.day_first)
    for name in [*options.x, *([] if options.y is None else [options.y])]:
        if name not in table.frame:
            known = ", ".join(f"'{column}'" for column in table.frame.columns[:40])
            raise sm.DataError(f"There is no column '{name}'. The columns are {known}.")
    x, bandwidth = table.frame[options.x], _bandwidth(options.bandwidth)
    fit: Any
    if options.y is not None:
        fit = sm.fit_regression(x, table.frame[options.y], bandwidth, kernel=options.kernel, degree=options.degree)
    elif len(options.x) == 1:
        fit = sm.fit_density(x, bandwidth, _bounds(options.bounds), kernel=options.kernel)
    else:
        raise sm.DataError("A density takes one --x. For a regression on several, add --y.")
    if options.out:
        write_csv(fit.to_frame(), options.out)
    if options.json:
        h, notes = np.asarray(fit.bandwidth.h).tolist(), [*table.notes, *fit.notes]
        print(json.dumps({"h": h, "method": fit.bandwidth.method, "n": fit.n, "notes": notes}))
    else:
        print("\n".join([repr(fit), *(f"  File: {note}" for note in table.notes)]))


def _bandwidth(typed: str) -> str | list[float]:
    try:
        return [float(part) for part in typed.split(",")]
    except ValueError:
        return typed


def _bounds(typed: str) -> Any:
    if typed in ("auto", "none"):
        return "auto" if typed == "auto" else None
    try:
        lower, upper = (float(part) if part.strip() else None for part in typed.split(","))
    except ValueError as error:
        raise sm.DataError(f"--bounds must be auto, none, or such as 0,1 or 0, but not '{typed}'.") from error
    return lower, upper


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    try:
        path.write_text(to_csv(frame), encoding="utf-8", newline="")
    except OSError as error:
        raise sm.DataError(f"Cannot write '{path}': {error.strerror}.") from error


if __name__ == "__main__":
    sys.exit(main())
