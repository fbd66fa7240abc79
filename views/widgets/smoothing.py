"""The controls of a page that smooths along one column: the selector, its slider, its rivals, and reading off."""

from typing import Any

from smoothers import Family, as_column

from ..data.datasets import Dataset
from . import text
from .bandwidth import BandwidthSlider, Scale
from .columns import Position
from .controls import Choices, as_typed, stack
from .form import Form
from .selector import MANUAL, SelectorControl, selector_label


class Smoothing:
    """Adds the settings selector, h, scale, compare and read_at to a form.

    Attributes:
        view: For the sidebar.
        reading: Where the values at ``read_at`` appear.
    """

    def __init__(self, form: Form, family: Family, **options: Any) -> None:
        self.selector = form.add("selector", SelectorControl(family, **options))
        self._scale = Scale()
        self.h = form.add("h", BandwidthSlider(self.selector, self._scale))
        form.add("scale", self._scale)
        others = {selector_label(family, name): name for name in self.selector.names if name != MANUAL}
        self.compare = form.add("compare", Choices("Compare with", others, "Overlay other selectors' fits."))
        self.read_at = form.add("read_at", Position("Read off at", "Type a value, and press Enter."))
        self.reading = text.pane(visible=False, css_classes=["reading"], margin=(0, 10, 4, 10))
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
        markup = "".join(text.paragraph(line) for line in result.reading)
        self.reading.param.update(object=markup, visible=bool(markup))
