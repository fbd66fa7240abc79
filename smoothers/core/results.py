"""What selectors and estimators hand back."""

from collections import UserList
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from statistics import NormalDist
from threading import Lock
from typing import Any

import numpy as np

from smoothers.core.columns import Column
from smoothers.core.compiled import Array
from smoothers.core.errors import DataError
from smoothers.core.notes import Note, as_note
from smoothers.core.points import as_points, where_known
from smoothers.core.text import Summarised, plain

_UNITS = {"number": "", "date": " days", "duration": " days", "time": " hours"}


@dataclass(frozen=True)
class Step:
    """One step of "How it was chosen": a sentence, and a LaTeX formula with this data's numbers in it.

    The formula never holds users' text.
    """

    text: str
    formula: str = ""


class LaterSteps(UserList[Step]):
    """A list of steps that are written when first read, since writing them takes a tenth of a small fit's time."""

    def __init__(self, steps: Iterable[Step] = ()) -> None:
        self._unread, self._lock = steps, Lock()

    @property
    def data(self) -> list[Step]:  # type: ignore[override]
        with self._lock:
            self._unread = steps = self._unread if isinstance(self._unread, list) else list(self._unread)
        return steps

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (self.data,)


@dataclass(frozen=True, eq=False, repr=False)
class Bandwidth(Summarised):
    """A bandwidth, and how it was reached.

    Attributes:
        h: In the data's units: a float for one column, else an array. Of a local bandwidth, its median at the data.
        method: The name of the selector that ran, or ``"manual"``.
        steps: Its pilots and functionals, by name.
        explanation: The same steps in words and formulas.
        notes: Guards that acted, each a `Note`.
        diagnostics: Anything that a selector from outside the library wants to keep. The library's own leave it empty.
        findings: The curves and pilot fits behind the choice, in a class of the selector's own.
        narrowest: Of a local bandwidth, how far below ``h`` it commonly falls, as a share of it.
    """

    h: Any
    method: str
    steps: Mapping[str, Any] = field(default_factory=dict)
    explanation: Sequence[Step] = ()
    notes: Sequence[str] = ()
    diagnostics: Mapping[str, Any] = field(default_factory=dict)
    names: Sequence[str] = ()
    local: Callable[[Array], Array] | None = None  # From (k, d) points to (k, d) bandwidths, in the data's units.
    floor: Callable[[Array, Array], Array] | None = None  # Widens such bandwidths at such points.
    findings: object = None
    narrowest: Array | float = 1.0
    columns: Sequence[Column] = ()  # The smoothed columns, which points are checked against.
    guarded: bool = False  # Whether a fit at this bandwidth bridges gaps, and keeps to the range of y.
    asked: str = ""  # The selector that was asked for, such as "auto", whichever one then ran.
    flat: tuple[int, ...] = ()  # The predictors that a guarded surface leaves out, by position.

    def __post_init__(self) -> None:
        object.__setattr__(self, "notes", [as_note(note) for note in self.notes])

    def at(self, points: Any) -> Array:
        """The bandwidth in use at each point, widening included, with shape (k, d)."""
        columns = self.columns or self.names or [f"x{j + 1}" for j in range(np.size(self.h))]
        return where_known(as_points(points, columns), self._at)

    def _at(self, where: Array) -> Array:
        h = np.full(where.shape, self.h, dtype=float) if self.local is None else self.local(where)
        return h if self.floor is None else self.floor(where, h)

    def scaled(self, factor: float) -> "Bandwidth":
        """This bandwidth times a factor everywhere, to pass to ``refit``. A local one keeps its shape."""
        if not 0 < factor < np.inf:
            raise DataError(f"The factor must be positive and finite, not {factor!r}.")
        step = Step(f"The bandwidth was then scaled by hand, to {plain(factor)} times that.")
        local = None if self.local is None else _Scaled(self.local, factor)
        return replace(
            self, h=self.h * factor, method="manual", explanation=[*self.explanation, step], notes=(), local=local
        )

    def because(self, why: str) -> "Bandwidth":
        """With a sentence on why this selector ran, as its first step and its first note."""
        return replace(self, explanation=[Step(why), *self.explanation], notes=[Note(why, "choice"), *self.notes])

    def describe(self) -> str:
        """Such as '1.63 (dpi)'."""
        units = [_UNITS[column.kind] for column in self.columns] or [""] * np.size(self.h)
        values = ", ".join(plain(h, 4) + unit for h, unit in zip(np.resize(self.h, len(units)), units, strict=True))
        return f"{values} ({self.method}{'; varies from place to place' if self.local else ''})"

    def _summary(self) -> tuple[str, dict[str, str], Sequence[str]]:
        numbers = {name: plain(value, 4) for name, value in self.steps.items() if isinstance(value, int | float)}
        return f"Bandwidth {self.describe()}", numbers, self.notes


@dataclass(frozen=True, eq=False)
class _Scaled:
    local: Callable[[Array], Array]
    factor: float

    def __call__(self, points: Array) -> Array:
        return self.factor * self.local(points)


@dataclass(frozen=True, eq=False)
class Band:
    """A confidence band: ``centre`` ± ``critical`` × ``stderr`` at each point."""

    lower: Array
    upper: Array
    centre: Array
    stderr: Array
    critical: float


def normal_critical_value(level: float) -> float:
    """The z for which ±z holds ``level`` of the standard normal."""
    if not isinstance(level, float | np.floating) or not 0 < level < 1:
        raise DataError(f"The level must lie between 0 and 1, such as 0.95, not {level!r}.")
    return -NormalDist().inv_cdf((1 - float(level)) / 2)
