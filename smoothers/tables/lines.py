"""The raw rows around the two ends of a table, for its user to check against the result."""

import numpy as np

from smoothers.tables.cells import Grid, plain
from smoothers.tables.table import Line, Reading

_TOP, _ABOVE, _INSIDE, _BELOW = 20, 60, 20, 12  # Rows: the file's first, and those above, in and below the table.
_LONGEST = 400  # Characters.
_END_BYTES = 200_000


def raw_lines(grid: Grid, names: list[int], data: np.ndarray, reading: Reading) -> list[Line]:
    first, last = int(data[0]), int(data[-1])
    spans = [(0, _TOP), (first - _ABOVE, first + _INSIDE), (last - 4, last + 1 + _BELOW), (len(grid) - 3, len(grid))]
    numbers = sorted({number for start, stop in spans for number in range(max(start, 0), min(stop, len(grid)))})
    in_table = data[np.minimum(np.searchsorted(data, numbers), len(data) - 1)] == numbers
    texts = _as_written(reading.text, len(grid))
    rebuilt = [number for number in numbers if number not in texts]
    for number, row in zip(rebuilt, grid.rows(rebuilt), strict=True):
        texts[number] = (reading.separator or "\t").join(plain(cell) for cell in row if cell is not None).rstrip("\t")
    return [
        Line(number + 1, texts[number][:_LONGEST], "data" if is_data else "names" if number in names else "left out")
        for number, is_data in zip(numbers, in_table, strict=True)
    ]


def _as_written(text: bytes, rows: int) -> dict[int, str]:
    """The lines near the file's two ends, if each line is a row. A quoted cell may span several."""
    if not text or text.count(b"\n") + (not text.endswith(b"\n")) != rows:
        return {}
    head = text[:_END_BYTES].decode("utf-8", "replace").split("\n")
    if len(text) <= _END_BYTES:
        return dict(enumerate(head))
    tail = text[-_END_BYTES:].removesuffix(b"\n").decode("utf-8", "replace").split("\n")[1:]
    return dict(enumerate(head[:-1])) | dict(enumerate(tail, rows - len(tail)))
