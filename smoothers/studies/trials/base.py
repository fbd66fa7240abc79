"""What the runner needs from a family of estimates."""

import warnings
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from smoothers.core.compiled import Array
from smoothers.core.errors import ExtrapolationWarning
from smoothers.core.selectors import Family

# A study judges fits over the model's whole range, which a sample often falls short of. `catch_warnings` is not safe
# among threads, so the filter stays, for these modules alone.
warnings.filterwarnings("ignore", category=ExtrapolationWarning, module=r"smoothers\.(plots\.)?studies")

OPTIMAL, SCALAR, LEAST_ERROR = "optimal", "optimal-scalar", "optimal-local-mse"
STABILIZING, CONSTANT_ETA = "optimal-vs", "optimal-vs-constant"
REFERENCES = {
    OPTIMAL: "The best bandwidth that is the same everywhere, with its own value for each predictor.",
    SCALAR: "The best bandwidth that is the same everywhere and for every predictor.",
    STABILIZING: "The local bandwidth that gives the fit the same variance everywhere, at the least error.",
    CONSTANT_ETA: "The local bandwidth with an even variance that widens alike in every direction.",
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
