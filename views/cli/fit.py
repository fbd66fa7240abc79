"""``smoothers fit``."""

import argparse
import json
from pathlib import Path
from typing import Any

import smoothers as sm
from smoothers.analysis import Fitted, add_flags, from_flags

from . import reading
from .common import write_csv, write_text

_FAMILIES: dict[sm.Family, str] = {"regression": "a regression", "density": "a density", "average": "an average"}
_OUTPUTS = ("out", "rows", "plot")
_LABELS = {"title": "title", "xlabel": "horizontal axis", "ylabel": "vertical axis"}


def add_to(commands: Any) -> None:
    selectors = "; ".join(f"for {what}, {', '.join(sm.registered(family))}" for family, what in _FAMILIES.items())
    fit = commands.add_parser(
        "fit", help="fit a regression, a density (without --y) or an average", epilog=f"Selectors: {selectors}."
    )
    fit.add_argument("file", type=Path, metavar="FILE")
    add_flags(fit)
    reading.add_flags(fit)
    results = fit.add_argument_group("results")
    results.add_argument("--json", action="store_true", help="print h, method, n, notes and the version as JSON")
    beside = "with the version and the bandwidth beside it in FILE-metadata.json"
    results.add_argument("--out", type=Path, metavar="FILE", help=f"write the estimate as CSV, {beside}")
    results.add_argument("--rows", type=Path, metavar="FILE", help="likewise, the rows with fit, band and residual")
    results.add_argument("--plot", type=Path, metavar="FILE", help="write the figure as .svg, .pdf, .png or .html")
    for name, what in _LABELS.items():
        results.add_argument(f"--{name}", metavar="TEXT", help=f"for the figure's {what}")
    fit.set_defaults(run=_fit)


def _fit(options: argparse.Namespace) -> None:
    _check_outputs(options)
    analysis = from_flags(vars(options))
    how_read = reading.from_flags(options)
    table = sm.read_table(options.file, **how_read)
    fitted = analysis.fit(table.frame)
    frames = {path: make() for path, make in ((options.out, fitted.to_frame), (options.rows, fitted.rows)) if path}
    if options.plot:
        sm.plots.save(fitted, options.plot, **{name: getattr(options, name) for name in _LABELS})
    for path, frame in frames.items():
        write_csv(frame, path)
        _write_metadata(fitted, how_read, path)
    if options.json:
        n = sum(fit.n for fit in fitted.fits.values())
        print(json.dumps({**fitted.provenance(), "n": n, "notes": [*table.notes, *fitted.notes]}))
    else:
        said = [f"  File{' (warning)' * getattr(note, 'serious', False)}: {note}" for note in table.notes]
        print("\n".join([repr(fitted), *said]))


def _check_outputs(options: argparse.Namespace) -> None:
    paths = {name: getattr(options, name) for name in _OUTPUTS if getattr(options, name)}
    for name, path in paths.items():
        if path.exists() and options.file.exists() and path.samefile(options.file):
            raise sm.DataError(f"--{name} names the input file, which would be lost. Choose another name.")
    if len({path.resolve() for path in paths.values()}) < len(paths):
        raise sm.DataError("Two results would go to one file. Give each its own name.")
    if options.plot and options.plot.suffix[1:].lower() not in sm.plots.FORMATS:
        raise sm.DataError(f"--plot takes a name that ends in one of .{', .'.join(sm.plots.FORMATS)}.")
    if not options.plot and (labels := [name for name in _LABELS if getattr(options, name) is not None]):
        raise sm.DataError(f"--{labels[0]} labels a figure. Add --plot FILE, or leave it out.")


def _write_metadata(fitted: Fitted, how_read: dict[str, Any], path: Path) -> None:
    """A comment or another column would break programs that read the CSV, so its making is told in a second file."""
    if path.is_file() and not path.is_symlink():  # Not beside /dev/stdout.
        made = {**fitted.provenance(), "arguments": fitted.analysis.arguments(), "read_with": how_read}
        write_text(json.dumps(made, indent=2) + "\n", path.with_name(f"{path.name}-metadata.json"))
