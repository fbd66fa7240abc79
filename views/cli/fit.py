"""``smoothers fit``."""

import argparse
import json
from pathlib import Path
from typing import Any

import smoothers as sm
from smoothers.analysis import Fitted, add_flags, from_flags

from .common import write_csv, write_text

_FAMILIES: dict[sm.Family, str] = {"regression": "a regression", "density": "a density", "average": "an average"}
_OUTPUTS = ("out", "rows", "plot")


def add_to(commands: Any) -> None:
    selectors = "; ".join(f"for {what}, {', '.join(sm.registered(family))}" for family, what in _FAMILIES.items())
    fit = commands.add_parser(
        "fit", help="fit a regression, a density (without --y) or an average", epilog=f"Selectors: {selectors}."
    )
    fit.add_argument("file", type=Path, metavar="FILE")
    add_flags(fit)
    reading = fit.add_argument_group("reading the file")
    reading.add_argument("--sheet", help="of a workbook")
    reading.add_argument("--decimal", choices=[".", ","], help="the decimal mark, where the file leaves it in doubt")
    reading.add_argument("--day-first", action=argparse.BooleanOptionalAction, help="read 03/04/2024 as 3 April")
    results = fit.add_argument_group("results")
    results.add_argument("--json", action="store_true", help="print h, method, n, notes and the version as JSON")
    beside = "with the version and the bandwidth beside it in FILE-metadata.json"
    results.add_argument("--out", type=Path, metavar="FILE", help=f"write the estimate as CSV, {beside}")
    results.add_argument("--rows", type=Path, metavar="FILE", help="likewise, the rows with fit, band and residual")
    results.add_argument("--plot", type=Path, metavar="FILE", help="write the figure as .svg, .pdf, .png or .html")
    fit.set_defaults(run=_fit)


def _fit(options: argparse.Namespace) -> None:
    _check_outputs(options)
    analysis = from_flags(vars(options))
    table = sm.read_table(options.file, sheet=options.sheet, decimal=options.decimal, day_first=options.day_first)
    fitted = analysis.fit(table.frame)
    if options.plot:
        sm.plots.save(fitted, options.plot)
    for path, make in ((options.out, fitted.to_frame), (options.rows, fitted.rows)):
        if path:
            write_csv(make(), path)
            _write_metadata(fitted, path)
    if options.json:
        n = sum(fit.n for fit in fitted.fits.values())
        print(json.dumps({**fitted.provenance(), "n": n, "notes": [*table.notes, *fitted.notes]}))
    else:
        print("\n".join([repr(fitted), *(f"  File: {note}" for note in table.notes)]))


def _check_outputs(options: argparse.Namespace) -> None:
    paths = {name: getattr(options, name) for name in _OUTPUTS if getattr(options, name)}
    for name, path in paths.items():
        if path.exists() and options.file.exists() and path.samefile(options.file):
            raise sm.DataError(f"--{name} names the input file, which would be lost. Choose another name.")
    if len({path.resolve() for path in paths.values()}) < len(paths):
        raise sm.DataError("Two results would go to one file. Give each its own name.")


def _write_metadata(fitted: Fitted, path: Path) -> None:
    """A comment or another column would break programs that read the CSV, so its making is told in a second file."""
    if path.is_file() and not path.is_symlink():  # Not beside /dev/stdout.
        made = {**fitted.provenance(), "arguments": fitted.analysis.arguments()}
        write_text(json.dumps(made, indent=2) + "\n", path.with_name(f"{path.name}-metadata.json"))
