"""What a selector is, how it describes its options, and the register that pages, the lab and the CLI read."""

import dataclasses
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from numbers import Integral, Real
from typing import Any, ClassVar, Literal, TypeVar

import numpy as np

from smoothers.core.columns import Column
from smoothers.core.errors import DataError
from smoothers.core.points import as_bandwidths
from smoothers.core.results import Bandwidth, Step

Family = Literal["regression", "density", "average"]


@dataclass(frozen=True)
class Option:
    """A selector's option, described well enough to check a value and to build its control.

    Attributes:
        kind: bool, int, float or str; or tuple, for one whole number per predictor.
        limits: The values that are allowed, ends included.
        shown: The range that a slider offers, if narrower than ``limits``.
        automatic: None is allowed, and leaves the choice to the selector.
        advanced: Few people need it, so its control is tucked away.
        dimensions: The numbers of smoothed columns for which it has any effect.
    """

    label: str
    help: str
    kind: type
    symbol: str = ""
    choices: tuple[Any, ...] = ()
    limits: tuple[float, float] = (-math.inf, math.inf)
    shown: tuple[float, float] | None = None
    automatic: bool = False
    advanced: bool = False
    dimensions: range = range(1, 5)

    def checked(self, name: str, value: Any) -> Any:
        """The value as its plain Python type, or a DataError."""
        if value is None and self.automatic:
            return None
        if self.choices:
            if value not in self.choices:
                raise DataError(f"{name} must be one of {', '.join(map(repr, self.choices))}, not {value!r}.")
            return self.choices[self.choices.index(value)]
        if self.kind is bool:
            if not isinstance(value, bool | np.bool_):
                raise DataError(f"{name} must be True or False, not {value!r}.")
            return bool(value)
        if self.kind is tuple:
            return tuple(self._number(name, item, int) for item in (value if np.ndim(value) else [value]))
        return self._number(name, value, self.kind)

    def _number(self, name: str, value: Any, kind: type) -> Any:
        low, high = self.limits
        typed = isinstance(value, Integral if kind is int else Real) and not isinstance(value, bool)
        if not (typed and math.isfinite(value) and low <= value <= high):
            allowed = f"of at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}"
            raise DataError(f"{name} must be a {'whole ' if kind is int else ''}number {allowed}, not {value!r}.")
        return kind(value)


def option(default: Any, label: str, help: str, *, kind: type | None = None, **details: Any) -> Any:
    """A dataclass field that carries an `Option`. A default of None needs ``kind``."""
    described = Option(label, help, kind or type(default), automatic=default is None, **details)
    return dataclasses.field(default=default, metadata={"option": described})


@dataclass(frozen=True, kw_only=True)
class Selector:
    """A rule for choosing a bandwidth. Subclasses are frozen dataclasses whose fields come from `option`."""

    name: ClassVar[str]
    label: ClassVar[str]
    family: ClassVar[Family]
    dimensions: ClassVar[range] = range(1, 5)  # How many smoothed columns it serves.
    is_local: ClassVar[bool] = False  # Whether its bandwidth changes from place to place.

    def __post_init__(self) -> None:
        for name, described in self.options().items():
            object.__setattr__(self, name, described.checked(name, getattr(self, name)))

    @classmethod
    def options(cls) -> dict[str, Option]:
        """The options, by field name."""
        return {f.name: f.metadata["option"] for f in dataclasses.fields(cls) if "option" in f.metadata}

    def changed(self) -> dict[str, Any]:
        """The options that differ from their defaults."""
        return {f.name: getattr(self, f.name) for f in dataclasses.fields(self) if getattr(self, f.name) != f.default}

    def select(self, problem: Any) -> Bandwidth:
        """The bandwidth for a problem of this selector's family."""
        raise NotImplementedError


_REGISTER: dict[tuple[Family, str], type[Selector]] = {}
_PACKAGES = {"regression": "smoothers.regression", "density": "smoothers.density", "average": "smoothers.averages"}
SelectorClass = TypeVar("SelectorClass", bound=type[Selector])


def _load(family: Family) -> None:
    """A family's own selectors register themselves when its package is imported, which waits until it is needed."""
    if family in _PACKAGES:
        import_module(_PACKAGES[family])


def register(selector: SelectorClass) -> SelectorClass:
    """Make a selector known by its name, everywhere."""
    _load(selector.family)  # First, so that a user's selector can replace one of ours.
    _REGISTER[selector.family, selector.name] = selector
    return selector


def registered(family: Family, d: int | None = None) -> dict[str, type[Selector]]:
    """The selectors of a family (those for ``d`` columns, if given) by name, with ``auto`` first."""
    _load(family)
    found = [s for s in list(_REGISTER.values()) if s.family == family and (d is None or d in s.dimensions)]
    return {selector.name: selector for selector in sorted(found, key=lambda s: s.name != "auto")}


@cache
def _with_defaults(selector: type[Selector]) -> Selector:
    return selector()


def resolve(bandwidth: Any, family: Family, d: int) -> Selector | None:
    """The selector that a name, a class or an instance stands for, checked to serve d columns; else None."""
    if isinstance(bandwidth, type) and issubclass(bandwidth, Selector):
        bandwidth = bandwidth()
    if not isinstance(bandwidth, str | Selector):
        return None
    if isinstance(bandwidth, str) and (family, bandwidth) in _REGISTER:
        bandwidth = _with_defaults(_REGISTER[family, bandwidth])  # type: ignore[arg-type]
    if isinstance(bandwidth, str):
        fault = f"There is no {family} selector {bandwidth!r}."
    elif bandwidth.family != family:
        fault = f"'{bandwidth.name}' is a {bandwidth.family} selector, not a {family} one."
    elif d not in bandwidth.dimensions:
        fault = f"'{bandwidth.name}' does not work with {d} predictors."
    else:
        return bandwidth
    raise DataError(f"{fault} Choose one of {', '.join(registered(family, d))}, or give a number.")


def choose_bandwidth(bandwidth: Any, family: Family, problem: Any, d: int, columns: Sequence[Column] = ()) -> Bandwidth:
    """Resolve a user's ``bandwidth`` argument: numbers, a name, a selector, or an earlier result."""
    if isinstance(bandwidth, Bandwidth):
        as_bandwidths(bandwidth.h, d)
        return bandwidth
    if selector := resolve(bandwidth, family, d):
        return dataclasses.replace(selector.select(problem), asked=selector.name)
    h = as_bandwidths(bandwidth, d, columns)
    return Bandwidth(float(h[0]) if d == 1 else h, "manual", explanation=[Step("The bandwidth was set by hand.")])
