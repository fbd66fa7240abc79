"""Analyses from the command line. `Analysis.arguments` is the reverse."""

import argparse
from collections.abc import Mapping
from typing import Any

from smoothers.analysis.base import Analysis
from smoothers.analysis.kinds import AverageAnalysis, DensityAnalysis, RegressionAnalysis
from smoothers.analysis.settings import settings_of
from smoothers.core.errors import DataError

_KINDS = {RegressionAnalysis: "a regression", DensityAnalysis: "a density", AverageAnalysis: "an average"}
_HARMLESS = ("--degree", "--bounds")  # Scripts have always been able to pass these to a kind that has no use for them.


def _flags(kind: type[Analysis]) -> dict[str, dict[str, Any]]:
    return {flag: how for name, setting in settings_of(kind).items() for flag, how in setting.flags(name).items()}


def _every_flag() -> dict[str, dict[str, Any]]:
    flags: dict[str, dict[str, Any]] = {}
    for kind in _KINDS:
        flags |= {flag: how for flag, how in _flags(kind).items() if flag not in flags}
    return flags


def add_flags(parser: argparse.ArgumentParser) -> None:
    """Give a parser a flag for each setting of each kind of analysis."""
    for flag, how in _every_flag().items():
        parser.add_argument(flag, **how)


def from_flags(options: Mapping[str, Any]) -> Analysis:
    """The analysis that parsed flags ask for: an average with ``--smooth``, a regression with ``--y``, or a density."""
    given = {flag[2:]: options[flag[2:]] for flag in _every_flag() if options.get(flag[2:]) is not None}
    kind: type[Analysis] = RegressionAnalysis if "y" in given else DensityAnalysis
    if given.keys() & {"estimand", "smooth", "linear"}:
        kind = AverageAnalysis
    elif "x" not in given:
        raise DataError("Name a column with --x; or, for an average, with --smooth.")
    elif kind is DensityAnalysis:
        if len(given["x"]) > 1:
            raise DataError("A density takes one --x. For a regression on several, add --y.")
        given["x"] = given["x"][0]
    if foreign := [name for name in given if f"--{name}" not in (*_flags(kind), *_HARMLESS)]:
        raise DataError(f"--{foreign[0]} does not apply to {_KINDS[kind]}. Leave it out.")
    return kind.from_settings(given)
