"""What a density selector is given, and the steps that all of them share."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from smoothers.core.kernels import Kernel
from smoothers.core.lazy import cached_property
from smoothers.core.notes import Note
from smoothers.core.results import Bandwidth, Step
from smoothers.core.search import Search, largest_root
from smoothers.core.text import plain, tex
from smoothers.density.sample import Sample

NO_LIMIT = 1e30  # What a rule gives back when it finds no curvature at all.
_NOISY = 5000  # With fewer rows the equation can have roots close together, so the scan is finer.
_WIDEST = 2  # In units of λ. A wider Gaussian bandwidth shows nothing but the kernel.
_OCTAVES = 16  # How far below that the search goes.


@dataclass(frozen=True, eq=False)
class Problem:
    """A prepared sample and a kernel. Selectors work in the sample's standard units, in which λ = 1."""

    sample: Sample
    kernel: Kernel

    @cached_property
    def n(self) -> float:
        """The number of rows that decide the bandwidth; under sampling weights, the number that they are worth."""
        return max(self.sample.body.size, 2)

    @property
    def floor(self) -> float:
        """The least bandwidth at which tied values do not show as the teeth of a comb."""
        return self.sample.rounding.gap / 2 * self.kernel.width

    @property
    def limits(self) -> tuple[float, float]:
        """The range of bandwidths to search."""
        upper = max(_WIDEST * self.kernel.width, 2 * self.floor)
        return max(self.floor, upper * 2**-_OCTAVES), upper

    def solve(self, rule: Callable[[float], float]) -> Search:
        """The largest h at which ``rule(h)`` falls below h."""
        lower, upper = self.limits
        per_octave = 2 if self.n < _NOISY else 1
        points = math.ceil(per_octave * math.log2(upper / lower) - 1e-6) + 1
        return largest_root(lambda h: math.log(rule(h) / h), lower, upper, points=points, tolerance=1e-5)

    def tex(self, value: float, power: int = 1) -> str:
        """A quantity whose dimension is length to this ``power``, in the data's units, for a formula."""
        return tex(self.sample.in_units(float(value), power))

    def edge_notes(self, search: Search, what: str) -> list[Note]:
        """A sentence for a search that ended on an edge."""
        return self.floor_notes() if search.edge == "lower" and self.limits[0] == self.floor else search.notes(what)

    def floor_notes(self) -> list[Note]:
        """The sentence for a bandwidth that was held at the `floor`."""
        text = (
            f"The values are rounded or tied, about {plain(self.sample.rounding.gap * self.sample.unit)} apart. "
            f"The bandwidth was held at {plain(self.floor * self.sample.unit)}, since a smaller one would draw a comb."
        )
        return [Note(text, "floor")]

    def result(
        self,
        h: float,
        method: str,
        steps: Mapping[str, Any],
        explanation: Sequence[Step],
        notes: Sequence[Note],
        findings: object = None,
    ) -> Bandwidth:
        """A selector's answer, with ``h`` turned into the data's units."""
        column = self.sample.column
        width = float(h * self.sample.unit)
        return Bandwidth(
            width, method, steps, explanation, notes, names=[column.name], findings=findings, columns=[column]
        )
