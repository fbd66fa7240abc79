"""The kinds of setting that an analysis has. Each kind says how its value is held, stored in a link, and typed."""

import ast
import dataclasses
import datetime
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from smoothers.analysis.filters import Between, OneOf, filter_from
from smoothers.analysis.table import label_of
from smoothers.core.errors import DataError
from smoothers.core.selectors import Family, Selector, registered

MANUAL = "manual"  # Stands in stored settings for the selector, when the bandwidth is a number.


@dataclass(frozen=True)
class Setting:
    """A plain value, such as one of some ``choices``. Subclasses hold the other kinds.

    Attributes:
        help: For ``smoothers fit --help``.
        passed: It is handed to the family's fitting function, as the keyword of the same name.
        cheap: A fit's ``refit`` can change it without another pass over the rows.
    """

    help: str
    choices: tuple[Any, ...] = ()
    passed: bool = False
    cheap: bool = False
    metavar: ClassVar[str | None] = None

    def field(self, default: Any = dataclasses.MISSING) -> Any:
        """A dataclass field of this kind."""
        return dataclasses.field(default=default, metadata={"setting": self})

    def held(self, name: str, value: Any, family: Family) -> Any:
        """The value, or the text that was typed for it, in its one hashable form."""
        for choice in self.choices:
            if value in (choice, str(choice)):
                return choice
        raise DataError(f"{name} must be one of {', '.join(map(repr, self.choices))}, not {value!r}.")

    def store(self, name: str, value: Any) -> dict[str, Any]:
        """The entries that stand for the value in a link, as JSON can hold them."""
        return {name: list(value) if isinstance(value, tuple) else value}

    def load(self, name: str, entries: Mapping[str, Any], family: Family) -> Any:
        """The reverse of `store`. Raises KeyError if the entries say nothing of it."""
        return entries[name]

    def literal(self, value: Any) -> Any:
        """The value as it is written in code."""
        return list(value) if isinstance(value, tuple) else value

    def flags(self, name: str) -> dict[str, dict[str, Any]]:
        """The command's flags for it, each with its keywords for argparse."""
        choices = {"choices": list(map(str, self.choices))} if self.choices else {"metavar": self.metavar}
        return {f"--{name}": {"help": self.help, **choices}}

    def arguments(self, name: str, value: Any) -> list[str]:
        """The value as it is typed after ``smoothers fit FILE``."""
        return _flag(name, _typed(self.literal(value)))


def _flag(name: str, text: str) -> list[str]:
    return [f"--{name}={text}"] if text.startswith("-") else [f"--{name}", text]


def _typed(value: Any) -> str:
    if isinstance(value, list | tuple):
        return ",".join(map(_typed, value))
    return "" if value is None else "none" if value is False else label_of(value)


class Switch(Setting):
    def held(self, name: str, value: Any, family: Family) -> bool:
        if not isinstance(value, bool | np.bool_):
            raise DataError(f"{name} must be True or False, not {value!r}.")
        return bool(value)

    def flags(self, name: str) -> dict[str, dict[str, Any]]:
        return {f"--{name}": {"help": self.help, "action": "store_true", "default": None}}

    def arguments(self, name: str, value: Any) -> list[str]:
        return [f"--{name}"]


class Factor(Setting):
    metavar = "NUMBER"

    def held(self, name: str, value: Any, family: Family) -> float:
        try:
            if 0 < float(value) < np.inf:
                return float(value)
        except (TypeError, ValueError):
            pass
        raise DataError(f"{name} must be a positive number, not {value!r}.")


class ColumnName(Setting):
    metavar = "COL"

    def held(self, name: str, value: Any, family: Family) -> str | None:
        if pd.api.types.is_list_like(value):
            raise DataError(f"{name} must be the name of one column of the table, and not the values themselves.")
        return None if value is None else str(value)


class ColumnNames(Setting):
    def held(self, name: str, value: Any, family: Family) -> tuple[str, ...]:
        if isinstance(value, pd.Series | pd.DataFrame | np.ndarray):
            raise DataError(f"{name} must be the names of columns of the table, and not the values themselves.")
        return tuple(map(str, value if pd.api.types.is_list_like(value) else [value]))

    def literal(self, value: Any) -> Any:
        return value[0] if len(value) == 1 else list(value)

    def flags(self, name: str) -> dict[str, dict[str, Any]]:
        return {f"--{name}": {"help": self.help, "action": "append", "metavar": "COL"}}

    def arguments(self, name: str, value: Any) -> list[str]:
        return [part for column in value for part in _flag(name, column)]


class Filters(Setting):
    def held(self, name: str, value: Any, family: Family) -> tuple[Between | OneOf, ...]:
        filters = map(filter_from, value if isinstance(value, list | tuple) else [value])
        return tuple(sorted(filters, key=lambda each: isinstance(each, OneOf)))  # As the command's flags give them.

    def store(self, name: str, value: Any) -> dict[str, Any]:
        return {name: [each.settings() for each in value]}

    def load(self, name: str, entries: Mapping[str, Any], family: Family) -> Any:
        if name in entries:
            return entries[name]
        ranges = [Between(*typed) for typed in entries.get("between", ())]
        if any(len(typed) < 2 for typed in entries.get("keep", ())):
            raise DataError("--keep takes a column and then at least one of its values, such as --keep year 2007.")
        return [*ranges, *(OneOf(column, values) for column, *values in entries.get("keep", ()))]

    def flags(self, name: str) -> dict[str, dict[str, Any]]:
        between = "keep the rows in this range of numbers or dates; '' for no limit"
        return {
            "--keep": {"help": self.help, "action": "append", "nargs": "+", "metavar": ("COL", "VALUE")},
            "--between": {"help": between, "action": "append", "nargs": 3, "metavar": ("COL", "LOW", "HIGH")},
        }

    def arguments(self, name: str, value: Any) -> list[str]:
        typed: list[str] = []
        for each in value:
            if isinstance(each, OneOf):
                typed += ["--keep", each.column, *each.values]
            else:
                # argparse would take a negative number with an exponent for a flag.
                ends = [np.format_float_positional(e, trim="-") if isinstance(e, float) else e for e in _ends(each)]
                typed += ["--between", each.column, *ends]
        return typed


def _ends(each: Between) -> list[Any]:
    return ["" if end is None else end for end in (each.lower, each.upper)]


class Bandwidths(Setting):
    """A selector, a number, or one for each smoothed column. Links hold ``selector``, and ``h`` if it is "manual"."""

    metavar = "NAME"

    def held(self, name: str, value: Any, family: Family) -> Any:
        value = bandwidth_from(value, family) if isinstance(value, str) else value
        if isinstance(value, str):  # Fitting refuses an unknown name, and lists those that suit the columns.
            return registered(family)[value]() if value in registered(family) else value
        if isinstance(value, Selector):
            return value
        try:
            h = tuple(float(each) for each in np.ravel(value).tolist())
        except (TypeError, ValueError) as error:
            raise DataError(f"The bandwidth {value!r} is not a number, a selector or a selector's name.") from error
        return h[0] if len(h) == 1 else h

    def store(self, name: str, value: Any) -> dict[str, Any]:
        if isinstance(value, Selector):
            options = {key: list(each) if isinstance(each, tuple) else each for key, each in value.changed().items()}
            return {"selector": {"name": value.name, **options} if options else value.name}
        return {"selector": value} if isinstance(value, str) else {"selector": MANUAL, **super().store("h", value)}

    def load(self, name: str, entries: Mapping[str, Any], family: Family) -> Any:
        if name in entries:
            return entries[name]
        given = entries["selector"]
        options = dict(given) if isinstance(given, Mapping) else {"name": given}
        selector = options.pop("name")
        if selector == MANUAL:
            return entries["h"]
        return registered(family)[selector](**options) if selector in registered(family) else selector

    def literal(self, value: Any) -> Any:
        if not isinstance(value, Selector):
            return super().literal(value)
        options = ", ".join(f"{key}={each!r}" for key, each in value.changed().items())
        return f"{value.name}({options})" if options else value.name


def bandwidth_from(typed: str, family: Family) -> Any:
    """A bandwidth from text: numbers such as "0.5,2", a selector's name, or a name with options.

    >>> bandwidth_from("dpi(blocks=2)", "regression").blocks
    2
    """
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


class Bounds(Setting):
    """Two ends, None or "auto". Links hold ``bounds`` as "auto", "none" or "given", with ``lower`` and ``upper``."""

    metavar = "BOUNDS"

    def held(self, name: str, value: Any, family: Family) -> Any:
        if value is None or (isinstance(value, str) and value in ("auto", "none")):
            return "auto" if value == "auto" else None
        try:
            lower, upper = value.split(",") if isinstance(value, str) else value
        except (TypeError, ValueError) as error:
            raise DataError(f"The bounds must be auto, none, or such as 0,1 or 0, but not '{value}'.") from error
        ends = Between("", lower, upper)
        return ends.lower, ends.upper

    def store(self, name: str, value: Any) -> dict[str, Any]:
        if isinstance(value, tuple):
            return {name: "given", "lower": value[0], "upper": value[1]}
        return {name: value or "none"}

    def load(self, name: str, entries: Mapping[str, Any], family: Family) -> Any:
        return (entries.get("lower"), entries.get("upper")) if entries[name] == "given" else entries[name]

    def literal(self, value: Any) -> Any:
        return value

    def arguments(self, name: str, value: Any) -> list[str]:
        return _flag(name, _typed(value or "none"))


class Period(Setting):
    """None, False for no period even in a time of day, a number, a duration as text, or one of those per column."""

    metavar = "LENGTH"

    def held(self, name: str, value: Any, family: Family) -> Any:
        if isinstance(value, str) and "," in value:
            value = value.split(",")
        if isinstance(value, list | tuple):
            return tuple(self.held(name, each, family) for each in value)
        if value is False or (isinstance(value, str) and value == "none"):
            return False
        if isinstance(value, datetime.timedelta | np.timedelta64):
            return str(pd.Timedelta(value))
        length = Between("", value).lower
        if length is not None and not Period.lengths(length) > (pd.Timedelta(0) if isinstance(length, str) else 0):
            raise DataError(f"The period must be positive, not {value!r}.")
        return length

    @staticmethod
    def lengths(value: Any) -> Any:
        """With durations in place of their text."""
        if isinstance(value, tuple):
            return tuple(map(Period.lengths, value))
        try:
            return pd.Timedelta(value) if isinstance(value, str) else value
        except ValueError as error:
            raise DataError(
                f"The period must be a number, such as 24, or a duration, such as '7 days', not '{value[:40]}'."
            ) from error


def settings_of(kind: Any) -> dict[str, Setting]:
    """The settings of an analysis or of its class, by name. The required ones come first."""
    found = {field.name: field.metadata["setting"] for field in dataclasses.fields(kind)}
    required = [field.name for field in dataclasses.fields(kind) if field.default is dataclasses.MISSING]
    return {name: found[name] for name in (*required, *found)}


def column_settings(kind: Any) -> list[str]:
    """The names of those settings of an analysis, or of its class, whose values are the names of columns."""
    return [name for name, each in settings_of(kind).items() if isinstance(each, ColumnName | ColumnNames)]
