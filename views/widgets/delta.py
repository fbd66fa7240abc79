"""The control for Cheng's δ."""

from typing import Any

from smoothers import Option

from .controls import Composite, Slider, Switch, stack
from .selector import option_label


class Delta(Composite):
    """δ: a factor above 1, or 0 to leave the zone out. Nothing in between can be reached."""

    def __init__(self, option: Option, default: float) -> None:
        assert option.shown is not None
        self._factor = Slider(
            option_label(option), default, option.shown, option.help, step=0.1, limits=(1, option.limits[1])
        )
        self._leave_out = Switch("Leave the zone out (δ = 0)", help="Measure the curvature away from the bounds only.")
        super().__init__(stack(self._factor, self._leave_out), [self._factor, self._leave_out])

    def _read(self) -> float:
        self._factor.widget.disabled = self._leave_out.value
        return 0.0 if self._leave_out.value else self._factor.value

    def _write(self, value: Any) -> None:
        if value != 0:
            self._factor.set(value)
        self._leave_out.set(value == 0)
