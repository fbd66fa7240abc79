"""What the commands share."""

import ast
import re
from pathlib import Path
from typing import Any

import pandas as pd

from smoothers import DataError, Family, registered
from smoothers.tables import to_csv


def bandwidth_from(typed: str, family: Family) -> Any:
    """From numbers such as 0.5,2; a selector's name; or a name with options, such as dpi(blocks=2)."""
    try:
        return [float(part) for part in typed.split(",")]
    except ValueError:
        name, bracket, rest = typed.partition("(")
    if not bracket or name not in registered(family):
        return name
    selector, options = registered(family)[name], {}
    for part in filter(str.strip, re.split(r",(?=\s*\w+\s*=)", rest.removesuffix(")"))):
        key, _, value = (piece.strip() for piece in part.partition("="))
        if key not in selector.options():
            raise DataError(f"'{name}' has no option '{key}'. It has {', '.join(selector.options()) or 'none'}.")
        try:
            options[key] = ast.literal_eval(value)
        except (ValueError, SyntaxError):
            options[key] = value
    return selector(**options)


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    try:
        path.write_text(to_csv(frame), encoding="utf-8", newline="")
    except OSError as error:
        raise DataError(f"Cannot write '{path}': {error.strerror}.") from error
