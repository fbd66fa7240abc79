"""The controls of a page that smooths along one column: the selector, its slider, its rivals, and reading off."""

from collections.abc import Mapping
from typing import Any

from smoothers import Family, as_column

from ..data.datasets import Dataset
from . import text
from .bandwidth import BandwidthSlider, Scale
from .columns import Position
from .controls import Choices, as_typed, stack
from .form import Form
from .selector import MANUAL, SelectorControl, selector_label

_UNITS = {"number": "", "date": "days", "duration": "days", "time": "hours"}


class Smoothing:
    """Adds the settings selector, h, scale, compare and read_at to a form.

    Args:
        variants: More to compare with, besides each selector as it comes: "cheng(tau=0)", say, by its label.

    Attributes:
        view: For the sidebar.
        under: For under the plot: the values at ``read_at``, and the slider.
    """

    def __init__(self, form: Form, family: Family, variants: Mapping[str, str] | None = None, **options: Any) -> None:
        self.selector = form.add("selector", SelectorControl(family, **options))
        self._scale = Scale()
        self.h = form.add("h", BandwidthSlider(self.selector, self._scale))
        form.add("scale", self._scale)
        others = {selector_label(family, name): name for name in self.selector.names if name != MANUAL}
        others |= variants or {}
        self.compare = form.add("compare", Choices("Compare with", others, "Overlay other selectors' fits."))
        self.read_at = form.add("read_at", Position("Read off at", "Type a value, and press Enter."))
        self._reading = text.pane(visible=False, margin=(0, 10, 2, 10))
        self.under = stack(self._reading, self.h)
        self.view = stack(self.selector, self.h.typed, self._scale)

    def adjust(self, name: str, dataset: Dataset, x: str) -> None:
        if name in ("x", "log") and self.selector.name == MANUAL:
            self.selector.set("auto")  # A bandwidth set by hand means nothing on another axis.
        if name in ("x", "y", "log", "selector"):
            self._scale.set(1.0)
        if name == "x":
            self.read_at.column = as_column(dataset.frame[x], x)
            self.read_at.widget.label = as_typed(f"Read off at {x}")
            self.read_at.set(None)

    def drawn(self, result: Any) -> None:
        """Follow a result that has a ``span`` and a ``reading``."""
        self.h.follow(result.fit.bandwidth.h, result.span, result.local_scale)
        x = result.fit.rows.columns[0]
        self.h.describe(result.fitted.label, "powers of ten" if x.name in result.log else _UNITS[x.kind])
        markup = "".join(text.paragraph(line, "reading") for line in result.reading)
        self._reading.param.update(object=markup, visible=bool(markup))

    def drawn_nothing(self) -> None:
        self._reading.visible = False
