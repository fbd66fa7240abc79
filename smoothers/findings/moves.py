"""The rises and falls that a band supports."""

import numpy as np

from smoothers.core.compiled import Array

LEVEL = 0.95
_WINDOWS_AT_LEVEL = 4  # Bands that do not overlap are strict enough for a search over this many separate stretches.


def strict_level(x: Array, h: Array) -> float:
    """The pointwise level at which a search along x, with these bandwidths, seldom finds a move in noise."""
    windows = float(np.sum(np.minimum(np.diff(x) / (2 * h[1:]), 1)))
    return 1 - (1 - LEVEL) / max(windows / _WINDOWS_AT_LEVEL, 1)


def pivots(line: Array, lower: Array, upper: Array) -> list[int]:
    """Where the line is lowest and highest, by turns, counting only moves that take it clear of its own band.

    >>> line = np.array([0, 1, 5, 4.5, 6, 2])
    >>> pivots(line, line - 1, line + 1)
    [0, 4, 5]
    """
    starts, rising = [], list[bool]()
    ceiling, floor = np.inf, -np.inf  # The lowest upper edge and the highest lower edge since the last move.
    for i, (low, high) in enumerate(zip(lower.tolist(), upper.tolist(), strict=True)):
        up, down = low > ceiling and rising[-1:] != [True], high < floor and rising[-1:] != [False]
        if up or down:
            starts.append(i)
            rising.append(up)
            ceiling, floor = high, low
        ceiling, floor = min(ceiling, high), max(floor, low)
    if not starts:
        return []
    edges, highs = [0, *starts, len(line)], [not rising[0], *rising]
    return [
        a + int(line[a:b].argmax() if high else line[a:b].argmin())
        for a, b, high in zip(edges, edges[1:], highs, strict=False)
    ]
