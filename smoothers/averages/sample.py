"""The rows behind an average, in standard units and in an order that the input's order cannot change."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from smoothers.core.compiled import Array, Indices
from smoothers.core.errors import DataError
from smoothers.core.inputs import Column, check_independent, complete_rows, standardise
from smoothers.core.lazy import cached_property
from smoothers.core.spacing import projection

MAX_SMOOTHED = 4
SELECTION_ROWS = 2000  # With several smoothed variables, a bandwidth is chosen on no more rows than this,
ALL_PAIRS_ROWS = 20_000  # and beyond this many the estimate takes its pairs within blocks.
_LEAST_BLOCK = 4000


@dataclass(frozen=True, eq=False)
class Sample:
    """Complete rows, sorted on the first smoothed variable.

    Attributes:
        x: The smoothed variables (d, n), each over its entry of ``scale``.
        others: The linear terms and then the response (k, n), each over its entry of ``other_scale``.
    """

    x: Array
    others: Array
    scale: Array
    other_scale: Array
    smooth: Sequence[Column]
    other_names: Sequence[str]
    notes: Sequence[str]

    @classmethod
    def of(cls, smooth: Sequence[Column], others: Sequence[Column] = ()) -> "Sample":
        d = len(smooth)
        if d > MAX_SMOOTHED:
            raise DataError(f"There are {d} smoothed variables, and at most four can work. Drop {d - 4} of them.")
        columns, notes = complete_rows([*smooth, *others], minimum=d + len(others) + 4)
        standard = [standardise(column) for column in columns]
        z, scale = np.array([values for values, _ in standard]), np.array([each.sd for _, each in standard])
        for j, column in enumerate(columns[:d]):
            bulk = float(np.subtract(*np.quantile(z[j], (0.75, 0.25)))) / 1.349
            if 1e-100 < bulk < 0.4:
                z[j], scale[j] = (z[j] - np.median(z[j])) / bulk, scale[j] * bulk
                notes.append(f"'{column.name}' has heavy tails, so its bandwidth is scaled by its quartiles.")
        check_independent(z[:d], [column.name for column in smooth], "smoothed variables")
        z = z.take(np.argsort(z[0]), axis=1)
        return cls(z[:d], z[d:], scale[:d], scale[d:], columns[:d], [column.name for column in others], notes)

    @property
    def n(self) -> int:
        return self.x.shape[1]

    @property
    def d(self) -> int:
        return len(self.x)

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.smooth]

    @cached_property
    def blocks(self) -> list[Indices] | None:
        """Random blocks of rows to take pairs within, which keeps the cost linear; None, for all pairs."""
        if self.d == 1 or self.n <= ALL_PAIRS_ROWS:
            return None
        size = max(ALL_PAIRS_ROWS**2 // self.n, _LEAST_BLOCK)
        return [np.sort(block) for block in np.array_split(self._shuffled, -(-self.n // size))]

    @property
    def effective_n(self) -> float:
        """The size of a sample with as many pairs as the estimate uses."""
        return self.n / len(self.blocks or [0]) ** 0.5

    @cached_property
    def for_selection(self) -> "Sample":
        if self.d == 1 or self.n <= SELECTION_ROWS:
            return self
        rows = np.sort(self._shuffled[:SELECTION_ROWS])
        return replace(self, x=self.x.take(rows, axis=1), others=self.others.take(rows, axis=1))

    @cached_property
    def _shuffled(self) -> Indices:
        order = np.argsort(projection(self.x) + 1e-8 * np.sin(997 * self.others).sum(axis=0))
        return order[np.random.default_rng(0).permutation(self.n)]

    @cached_property
    def ties(self) -> list[tuple[float, float]]:
        """For each smoothed variable: the usual gap between its distinct values, and the commonest one's share."""
        found = [np.unique(values, return_counts=True) for values in self.x]
        return [(float(np.median(np.diff(distinct))), float(counts.max() / self.n)) for distinct, counts in found]
