"""Block counts for several predictors."""

from collections.abc import Sequence
from typing import Any

from smoothers import Option

from .controls import Choice, Composite, Switch, stack, wrapping_row
from .predictors import PerAxis


class BlockCounts(Composite):
    """None, to leave them to Cp, or one count per predictor."""

    def __init__(self, option: Option, default: Any) -> None:
        self._automatic = Switch("Block counts N by Cp", True, option.help)
        self._counts = PerAxis(lambda: Choice("", range(1, 13), width=134, sizing_mode=None), wrapping_row)
        super().__init__(stack(self._automatic, self._counts), [self._automatic, self._counts])

    def set_axes(self, names: Sequence[str]) -> None:
        self._counts.set_labels([f"N in {name}" for name in names])
        self.value = self._read()

    def _read(self) -> list[int] | None:
        self._counts.show(not self._automatic.value)
        return None if self._automatic.value else self._counts.value

    def _write(self, value: Any) -> None:
        if value is not None:
            self._counts.set([value] * len(self._counts.parts) if isinstance(value, int) else value)
        self._automatic.set(value is None)
