"""Controls for kinds of noise and outcome. Each shows only where it applies, and is folded away until it is in use."""

from collections.abc import Mapping, Sequence
from typing import Any

from smoothers import DataError
from smoothers.analysis import DensityAnalysis

from ..data.datasets import Dataset
from .columns import OptionalColumn
from .controls import Choice, Control, Switch, Typed, button, stack
from .form import Form

_ERRORS = {"Independent rows": "independent", "Serial, as in a time series": "serial"}
_OUTCOMES = {"A measurement": "continuous", "Yes or no": "binary", "A count": "count"}


class Fold:
    """A button that shows more controls. One whose value is not its first stays in view, so nothing acts unseen."""

    def __init__(self, title: str, controls: Sequence[Control]) -> None:
        self._defaults = {control: control.value for control in controls}
        self._applying, self._open = list(controls), False
        self._button = button(title, self._toggle, icon="expand_more", variant="text", margin=(0, 6))
        self._holder = stack()
        self.view = stack(self._button, self._holder)

    def arrange(self, applying: Sequence[Control] | None = None) -> None:
        """Catch up with the controls' values, and with which of them apply."""
        self._applying = self._applying if applying is None else list(applying)
        used = [control for control, default in self._defaults.items() if control.value != default]
        views = [c.view for c in self._defaults if c in used or (self._open and c in self._applying)]
        if views != self._holder.objects:
            self._holder.objects = views
        self._button.visible = any(control not in used for control in self._applying)

    def _toggle(self) -> None:
        self._open = not self._open
        self._button.icon = "expand_less" if self._open else "expand_more"
        self.arrange()


class Period(Typed):
    """The length after which x repeats, as an analysis holds it."""

    def __init__(self) -> None:
        help = (
            "x repeats after this, so the two ends meet: 24, 360, or 7 days. With several predictors give one for "
            "each, as in 24,none. A time of day has its own, unless you type none."
        )
        super().__init__("Period", None, help, placeholder="such as 24, or 7 days")

    def _checked(self, value: Any) -> Any:
        try:
            return DensityAnalysis(x="x", period=value).settings()["period"]
        except DataError as error:
            raise ValueError("a positive number, or a duration such as 7 days") from error

    def _to_widget(self, value: Any) -> Any:
        if isinstance(value, list):
            return ",".join(map(self._to_widget, value))
        return "none" if value is False else super()._to_widget(value)


class Clusters(OptionalColumn):
    def __init__(self) -> None:
        super().__init__("Cluster by", "Rows with the same label here, such as one person's, may err together.")


class NoiseOptions:
    """Adds the settings errors, clusters, outcome, robust and period to a form, after its x and y."""

    def __init__(self, form: Form) -> None:
        help = "In a time series neighbouring rows err together, and a band that ignores this is far too narrow."
        self._errors = form.add("errors", Choice("Noise", _ERRORS, help))
        self._clusters = form.add("clusters", Clusters(), from_data=True)
        help = "The fit and its band stay between 0 and 1 for yes or no, and above 0 for a count."
        self._outcome = form.add("outcome", Choice("Outcome y", _OUTCOMES, help))
        self._robust = form.add("robust", Switch("Set outliers aside", help="A robust fit, which marks those rows."))
        self._period = form.add("period", Period())
        controls = [self._errors, self._clusters, self._outcome, self._robust, self._period]
        self._fold = Fold("Noise, outcome and period", controls)
        self.view = self._fold.view

    def adopt(self, dataset: Dataset) -> None:
        """Call `adjust` for x and for y next."""
        self._clusters.offer_columns(dataset.columns.clusters)
        self._clusters.set(dataset.options.get("clusters"))

    def adjust(self, name: str, dataset: Dataset, x: Sequence[str], y: str, logged: Sequence[str]) -> None:
        """Follow a change of the setting ``name``. Where two options cannot be combined, the newer one stays."""
        hint, profile = dataset.hints.get("curve", {}), dataset.columns[y]
        known: Mapping[str, Any] = dataset.options
        if name == "x":  # Rows with the same x may be a cluster, whatever kind of column it is.
            tied = [each for each in x if len(x) == 1 and dataset.columns[each].repeats]
            offered = [each for each in dataset.names if each in (*dataset.columns.clusters, *tied)]
            self._clusters.offer_columns(offered, keep=True)
            known = known if list(x) == [hint.get("x")] else {}
            self._errors.set("independent" if self._clusters.value else known.get("errors", "independent"))
            self._period.set(known.get("period"))
        if name in ("y", "log"):
            allowed = {
                "continuous": profile.kind != "text",
                "binary": profile.distinct == 2,
                "count": profile.whole and profile.least >= 0 and y not in logged,
            }
            self._outcome.offer({label: key for label, key in _OUTCOMES.items() if allowed[key]})
        if name == "y":
            known = known if y == hint.get("y") else {}
            start = "binary" if profile.distinct == 2 else known.get("outcome", "continuous")
            self._outcome.offer(self._outcome.options, start)
            self._robust.set(known.get("robust", False))
        if name == "errors" and self._errors.value == "serial":
            self._clusters.set(None)
        if name == "clusters" and self._clusters.value:
            self._errors.set("independent")
        if self._outcome.value != "continuous":
            self._robust.set(False)
        if set(x) & set(logged):
            self._period.set(None)
        applies = {
            self._errors: len(x) == 1,
            self._clusters: len(self._clusters.options) > 1,
            self._outcome: len(self._outcome.options) > 1,
            self._robust: self._outcome.value == "continuous",
            self._period: not set(x) & set(logged),
        }
        self._fold.arrange([control for control, does in applies.items() if does])
