"""What the runner needs from a family of estimates."""

from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from smoothers.core.compiled import Array
from smoothers.core.selectors import Family
from smoothers.studies.catalogue import MODELS

OPTIMAL = "optimal"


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
    oracles: ClassVar[tuple[str, ...]] = (OPTIMAL,)  # Names that stand for a bandwidth from the truth.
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

    def fit(self, sample: Any, choice: Any) -> Any:
        """The library's result for a selector, a bandwidth or one of `oracles`."""
        return sample.refit(self.optimum if choice == OPTIMAL else choice)

    def run(self, sample: Any, choice: Any) -> Outcome:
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
