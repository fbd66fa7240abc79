"""The Curve page's controls."""

from collections.abc import Callable, Mapping
from functools import partial
from itertools import combinations
from typing import Any

from smoothers import DataError, Selector
from smoothers.analysis import RegressionAnalysis, levels

from ...data import picks
from ...data.datasets import Dataset
from ...session.store import Store
from ...widgets.columns import LogScale, OneColumn
from ...widgets.controls import Choice, Switch, button, row, wrapping_row
from ...widgets.noise import NoiseOptions
from ...widgets.selector import LOCAL_RULES, KernelChoice
from ...widgets.smoothing import Smoothing
from ..base import AnalysisPage
from . import diagnostics, plot
from .result import CurveResult, Display, compute, sketch

_DEGREES = {"0: constant": 0, "1: linear": 1, "2: quadratic": 2, "3: cubic": 3}
_BANDS = {"Pointwise": "pointwise", "Simultaneous": "simultaneous", "None": "none"}


def _for_curves(selector: type[Selector]) -> bool:
    """The rules for stable variance and for several predictors have pages of their own."""
    return selector.name not in LOCAL_RULES and not selector.name.startswith("multi-")


class CurvePage(AnalysisPage):
    example = "motorcycle"
    kind, display = RegressionAnalysis, Display
    sketches_above = 0
    compute = staticmethod(compute)
    sketch = staticmethod(sketch)
    figure = staticmethod(plot.figure)

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        add = self.form.add
        self.x = add("x", OneColumn("Predictor x", help="The column along the horizontal axis."), from_data=True)
        self.y = add("y", OneColumn("Response y", help="The column to smooth."), from_data=True)
        self.log = add("log", LogScale(), from_data=True)
        self.noise = NoiseOptions(self.form)
        self.smoothing = smoothing = Smoothing(self.form, "regression", keep=_for_curves)
        self.selector, self.h = smoothing.selector, smoothing.h
        kernel = add("kernel", KernelChoice())
        degree = Choice("Degree p", _DEGREES, "The degree of the polynomial that is fitted around each point.")
        degree.set(1)
        add("degree", degree)
        help = (
            "Where the true curve lies, which is not where the rows lie. A pointwise band holds at each x on its own; "
            "a simultaneous one, at all of them at once. Both correct for the fit's bias, so they sit off-centre where "
            "the curve bends."
        )
        band = add("band", Choice("95 % band for the curve", _BANDS, help))
        help = "The prediction band: where a single new row will fall. It is much wider than the confidence band."
        self.prediction = add("prediction", Switch("95 % band for new rows", help=help))
        help = "One group's curve less another's. Wherever its band leaves out zero, the two differ."
        self.difference = add("difference", Choice("Difference", {"None": "none"}, help), from_data=True)
        self._pairs: Any = None
        probe = add("probe", Switch("Probe", help="Follow the pointer with the kernel's weights and the local fit."))
        self._again = button("New sample", store.resample, icon="casino", visible=False)
        shown = wrapping_row(smoothing.compare, band, self.prediction, probe, self._again, width=200)
        self.lay_out(
            [self.difference, self.x, self.y, self.log, smoothing.read_at, smoothing, row(kernel, degree), self.noise],
            below=[smoothing.under, shown],
        )

    def adopt(self, dataset: Dataset) -> None:
        usable = dataset.columns.predictors
        responses = [name for name in dataset.columns.responses if usable and usable != [name]]
        if not responses:
            raise DataError(f"A curve needs two columns of numbers, or dates and numbers. {dataset.columns.describe()}")
        self.y.offer(responses, picks.response(dataset, "curve", responses))
        self.x.offer(usable, picks.predictors(dataset, "curve", self.y.value, usable)[0])
        self.noise.adopt(dataset)
        self._pairs = None
        for name in ("x", "y", "scope"):
            self.adjust(name)

    def adjust(self, name: str) -> None:
        dataset = self.dataset
        assert dataset is not None
        changed = [name]
        if name in ("x", "y") and self.x.value == self.y.value:  # The two change places.
            moved, other = (self.x, self.y) if name == "x" else (self.y, self.x)
            other.make_way([moved.value], moved.previous, *dataset.columns.varied)
            changed = ["x", "y"]
        if name in ("x", "y", "scope"):
            self.log.offer_columns(dataset, [self.x.value, self.y.value])
        for each in changed:
            self.smoothing.adjust(each, dataset, self.x.value)
            self.noise.adjust(each, dataset, [self.x.value], self.y.value, self.log.value)
        self._offer_differences()

    def _offer_differences(self) -> None:
        """Two groups start with their difference on show. Of more, the visitor picks a pair."""
        split = self.store.scope.values()["split"]
        if self.dataset is None or self._pairs == (split, self.dataset.filters):
            return
        self._pairs, kept = (split, self.dataset.filters), self.dataset.kept(self.dataset.filters)
        names = [] if split is None else self.dataset.levels(split)
        present = names if kept is None or split is None else levels(self.dataset.frame[split].take(kept))
        pairs = {f"{a} minus {b}": [names.index(a), names.index(b)] for a, b in combinations(present, 2)}
        self.difference.offer({"None": "none"} | pairs, next(iter(pairs.values())) if len(pairs) == 1 else "none")
        self.difference.show(bool(pairs))

    def drawn(self, result: CurveResult) -> None:
        self.store.fit = result.fit
        self.smoothing.drawn(result)
        self.prediction.show(result.fit.outcome != "binary")
        self._again.visible = result.dataset.model is not None

    def drawn_nothing(self) -> None:
        self.smoothing.drawn_nothing()

    def extras(self, result: CurveResult) -> Callable[[], None]:
        return partial(self.h.mark_selectors, result.marks(), is_date=result.fit.rows.columns[0].is_date)

    def diagnostics(self, result: CurveResult) -> Mapping[str, Callable[[Any], Any]]:
        return diagnostics.tabs(result, set_bandwidth=self.h.set_one)
