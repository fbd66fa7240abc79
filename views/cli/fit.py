"""``smoothers fit``."""

import argparse
import json
from pathlib import Path
from typing import Any

import numpy as np

import smoothers as sm
from smoothers import KERNELS, registered

from .common import bandwidth_from, write_csv


def add_to(commands: Any) -> None:
    fit = commands.add_parser("fit", help="fit a regression, or a density without --y")
    fit.add_argument("file", type=Path, metavar="FILE")
    fit.add_argument("--x", action="append", required=True, metavar="COL", help="a predictor; up to four")
    fit.add_argument("--y", metavar="COL", help="the response")
    names = f"{', '.join(registered('regression'))}; for a density, {', '.join(registered('density'))}"
    fit.add_argument(
        "--bandwidth",
        default="auto",
        metavar="NAME",
        help=f"numbers such as 0.5,2, or a selector, such as 'dpi(blocks=2)': {names}",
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


def _fit(options: argparse.Namespace) -> None:
    if options.out and options.out.exists() and options.file.exists() and options.out.samefile(options.file):
        raise sm.DataError("--out names the input file, which would be lost. Choose another name.")
    table = sm.read_table(options.file, sheet=options.sheet, decimal=options.decimal, day_first=options.day_first)
    for name in [*options.x, *([] if options.y is None else [options.y])]:
        if name not in table.frame:
            known = ", ".join(f"'{column}'" for column in table.frame.columns[:40])
            raise sm.DataError(f"There is no column '{name}'. The columns are {known}.")
    x, bandwidth = (
        table.frame[options.x],
        bandwidth_from(options.bandwidth, "density" if options.y is None else "regression"),
    )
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


def _bounds(typed: str) -> Any:
    if typed in ("auto", "none"):
        return "auto" if typed == "auto" else None
    try:
        lower, upper = (float(part) if part.strip() else None for part in typed.split(","))
    except ValueError as error:
        raise sm.DataError(f"--bounds must be auto, none, or such as 0,1 or 0, but not '{typed}'.") from error
    return lower, upper
