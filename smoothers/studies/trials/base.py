"""What the runner needs from a family of estimates."""

from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from smoothers.core.compiled import Array
from smoothers.core.selectors import Family
from smoothers.studies.catalogue import MODELS

OPTIMAL, SCALAR, STABILIZING, LEAST_ERROR = "optimal", "optimal-scalar", "optimal-vs", "optimal-local-mse"
REFERENCES = {
    OPTIMAL: "The best bandwidth that is the same everywhere, with its own value for each predictor.",
    SCALAR: "The best bandwidth that is the same everywhere and for every predictor.",
    STABILIZING: "The local bandwidth that gives the fit the same variance everywhere, at the least error.",
    LEAST_ERROR: "The local bandwidth with the least error at each point. It is huge where the truth is flat.",
}
"""Bandwidths worked out from a model's truth, by name. A study takes them beside the selectors that estimate them."""

# Not the kernel or the degree: those would change the optimum that every variant is measured against.
CURVE_OPTIONS = ("widen", "errors", "clusters", "robust", "outcome", "period")
SEARCH_SEED = 2007  # Of the samples on which an optimum is sought, which are none of a study's own.


@dataclass(frozen=True, eq=False)
class Outcome:
    """One selector on one sample.

    Attributes:
        h: Shape (d,). Of a local bandwidth, its median at the data.
        values: The estimate on the trial's ``points``; of an average, its components.
        extras: Further columns for the study's frame.
    """

    h: Array
    values: Array
    extras: dict[str, float] = field(default_factory=dict)


class Trial:
    """A model at one sample size. It travels to the workers, so whatever is slow is worked out when it is made.

    Attributes:
        optimum: The best bandwidth, with shape (d,); ``optimum_words`` says in what sense.
        other_optima: Further bandwidths worth marking, by label.
        points: Where estimates are compared with ``truth``. The error is the sum of squares with these ``weights``.
    """

    family: ClassVar[Family]
    error_words: ClassVar[str]
    references: ClassVar[tuple[str, ...]] = (OPTIMAL,)
    fit_options: ClassVar[tuple[str, ...]] = ()  # The keywords of the fit that a variant may set.
    optimum: Array
    optimum_words = "the asymptotic optimum"
    points: Array
    truth: Array
    weights: Array

    def __init__(self, model: Any, n: int, noise: float) -> None:
        self.model, self.n, self.noise = model, n, noise
        self.other_optima: dict[str, Array] = {}

    @property
    def d(self) -> int:
        return len(self.optimum)

    def draw(self, generator: np.random.Generator) -> Any:
        """A sample, prepared so that all the selectors can share it."""
        raise NotImplementedError

    def fit(self, sample: Any, choice: Any, **options: Any) -> Any:
        """The library's result for a selector, a bandwidth or one of `references`."""
        return sample.refit(self.optimum if choice == OPTIMAL else choice, **options)

    def judge(self, fit: Any) -> Outcome:
        """What a study keeps of such a result."""
        raise NotImplementedError

    def reference(self, choice: Any) -> Array:
        """The bandwidth that this choice aims at."""
        return self.optimum

    def __getstate__(self) -> dict[str, Any]:
        """A named model travels by its name, since plain pickle refuses its lambdas."""
        named = MODELS.get(self.model.name) is self.model
        return self.__dict__ | {"model": self.model.name if named else self.model}

    def __setstate__(self, state: dict[str, Any]) -> None:
        model = state["model"]
        self.__dict__ = state | {"model": MODELS[model] if isinstance(model, str) else model}
