"""From delimited text to a grid of cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import groupby, islice

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from smoothers.core.errors import DataError
from smoothers.tables import limits
from smoothers.tables.cells import Grid, is_comment, kind
from smoothers.tables.spaced import split_at_spaces
from smoothers.tables.table import Reading

# In order of preference. A comma comes late, since it is also a decimal mark.
_DELIMITERS = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma", " ": "space"}
_HEAD_BYTES, _HEAD_LINES, _SNIFFED_LINES = 1_000_000, 3000, 300
_SPACED = re.compile(r"^[-.0-9]+  +[-.0-9]+(?: |$)")
_PREAMBLE_ROWS = 1000  # Rows above and below a table, which the limit on rows does not count.


def split(content: bytes, reading: Reading) -> Grid:
    """The cells of UTF-8 text, trimmed."""
    if not content or content.isspace():
        raise DataError("The file is empty. Check that it was saved in full.")
    head = content[:_HEAD_BYTES].decode("utf-8", "ignore")
    lines = [line + "\n" for line in head.split("\n", _HEAD_LINES)[:_HEAD_LINES]]
    csv.field_size_limit(max(csv.field_size_limit(), limits.MAX_BYTES))
    declared = re.fullmatch(r'"?sep=([,;|\t])"?\n', lines[0])
    delimiter = reading.delimiter
    if delimiter is None:
        chosen = lines[max((reading.header or 0) - 1, 0) : reading.last_row]
        delimiter = declared[1] if declared else _sniff(chosen if "".join(chosen).strip() else lines, reading)
    if declared:
        content, lines[0] = content[content.find(b"\n") :], "\n"
    name = f"{_DELIMITERS.get(delimiter, repr(delimiter))}-separated text" if delimiter else "one column of text"
    reading.separator, reading.format = delimiter or "\n", f"{name} ({reading.format})"
    if delimiter == " ":
        return split_at_spaces(content, reading)
    widths = [len(row) for row in _sample(lines[:_SNIFFED_LINES], delimiter) if row]
    width = Counter(widths).most_common(1)[0][0] if widths else 1
    limits.check_shape(0 if b'"' in content else content.count(b"\n") - _PREAMBLE_ROWS, width - 1)
    grid = _regular(content, lines, delimiter, width) or _irregular(content, delimiter, reading)
    return Grid([pc.utf8_trim(column, " \t\n\u00a0\u200b\u3000") for column in grid.columns])


def _records(lines: Iterator[str], delimiter: str, quoting: bool = True) -> Iterator[list[str]]:
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip(" \n") + "\n" for line in lines)
    if not quoting:
        return (
            [
                cell.strip('"')
                for cell in re.split(
                    f"{re.escape(delimiter or chr(0))}{'+' * (delimiter == ' ')}",
                    line[:-1] if line.endswith("\n") else line,
                )
            ]
            for line in lines
        )
    return csv.reader(lines, delimiter=delimiter or "\x1f", skipinitialspace=True)


def _sample(lines: list[str], delimiter: str) -> list[list[str]]:
    try:
        return list(_records(iter(lines), delimiter))
    except csv.Error:
        return list(_records(iter(lines), delimiter, quoting=False))


def _sniff(lines: list[str], reading: Reading) -> str:
    """The delimiter of the first lines, or else of the longest run of lines with numbers in them."""
    everything = [line for line in lines if line.strip() and not is_comment(line.lstrip('" '))] or lines
    body = everything[:_SNIFFED_LINES]
    best, is_even = _best(body)
    goes_on = len(everything) <= len(body) or _best(everything[-40:-1])[0] == best
    if not (is_even and goes_on) and (run := _longest_run(everything)):
        inside = _best(everything[run], everything[max(run.start - 3, 0) : run.start])[0]
        if inside != best and (run.start >= len(body) or not is_even) and run.stop - run.start > _kept(body, best):
            best, body = inside, everything[max(run.start - 1, 0) : run.stop][:_SNIFFED_LINES]
    whole = [kind(line.strip().strip('"')) for line in body]
    if best in (",", " ") and whole[1:].count("text") <= len(whole) // 10:
        # Every line is itself a number or a date. Only a header of several names says otherwise.
        titles = [len(row) for row, found in zip(_sample(body, best), whole, strict=False) if found == "text"]
        if not titles:
            several = best == "," and all(best in line for line in body)
            choices = {"Two columns": best, "One number": ""}
            note = (
                f"A line such as {body[-1].strip()[:40]} was read as {'several columns' if several else 'one value'}."
            )
            best = best if several else ""
            reading.assume("delimiter", f"{body[-1].strip()[:40]} is", best, choices)
            reading.note("delimiter", note, serious=True)
        elif titles[-1] != len(_sample(body[-1:], best)[0]) or not all(best in line for line in body[-20:]):
            return ""
    return best


def _best(body: list[str], above: list[str] | None = None) -> tuple[str, bool]:
    """The delimiter that gives rows of equal length with the most values in them; and whether it leaves no doubt."""
    scores, even = dict[str, float](), {"": False}
    for rank, delimiter in enumerate(_DELIMITERS):
        rows = _sample(body[:_SNIFFED_LINES], delimiter)
        top = rows[:20] if above is None else _sample(above, delimiter)
        is_named = any(len(row) > 1 and all(kind(cell.strip()) != "value" for cell in row[:50]) for row in top)
        rows = rows[len(rows) // 3 :] if len(rows) > 8 else rows
        width, times = max(Counter(map(len, rows)).items(), key=lambda item: item[::-1])
        cells = [kind(cell.strip()) for row in rows[-40:] for cell in row[:50]]
        values = (cells.count("value") + cells.count("missing")) / max(len(cells) - cells.count("blank"), 1)
        if delimiter == "\t" and any(_SPACED.search(cell) for row in rows[-5:] for cell in row):
            is_named = False  # Tabs and spaces were mixed to line the columns up.
        if width > 1 and (delimiter != " " or values > 0.3):
            scores[delimiter] = times / len(rows) + values / 2 + 0.3 * (is_named and delimiter != " ") - rank / 50
            even[delimiter] = times >= 0.9 * len(rows)
    best = max(scores, key=lambda delimiter: scores[delimiter], default="")
    return best, even[best]


def _longest_run(lines: list[str]) -> slice | None:
    """Of lines that have more digits than letters."""
    numeric = (len(re.findall(r"\d", line[:200])) > len(re.findall(r"[^\W\d]", line[:200])) for line in lines)
    best, start = slice(0, 0), 0
    for is_numeric, group in groupby(numeric):
        stop = start + len(list(group))
        best = slice(start, stop) if is_numeric and stop - start > best.stop - best.start else best
        start = stop
    return best if best.stop - best.start > 1 else None


def _kept(body: list[str], delimiter: str) -> int:
    """How many lines this delimiter cuts into the same number of cells, one of them a value."""
    if delimiter in ("", " "):
        return 0
    rows = [row for row in _sample(body, delimiter) if len(row) > 1 and any(kind(c.strip()) == "value" for c in row)]
    return max(Counter(map(len, rows)).values(), default=0)


def _has_odd_quote(content: bytes) -> bool:
    """Most large files have no quotes, and looking for one is ten times as quick as counting."""
    return b'"' in content and content.count(b'"') % 2 == 1


def _regular(content: bytes, lines: list[str], delimiter: str, width: int) -> Grid | None:
    """The quick way, for a file whose rows are all of one length below any titles."""
    if _has_odd_quote(content) or f'{delimiter} "'.encode() in content[:_HEAD_BYTES]:
        return None
    top = [_sample([line], delimiter)[0] for line in lines[:_SNIFFED_LINES]]
    skipped = max((k + 1 for k, row in enumerate(top) if row and len(row) != width), default=0)
    if any(line.count('"') % 2 for line in lines[:skipped]):
        return None
    names = [str(j) for j in range(width)]
    parts, rows = [Grid.of(top[:skipped])], 0
    try:
        for batch in arrow_csv.open_csv(
            pa.BufferReader(content),
            arrow_csv.ReadOptions(skip_rows=skipped, column_names=names, block_size=1 << 23),
            arrow_csv.ParseOptions(delimiter=delimiter or "\x1f", newlines_in_values=True, ignore_empty_lines=False),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        ):
            parts.append(Grid(batch.columns))
            rows += len(batch)
            limits.check_shape(rows - _PREAMBLE_ROWS, width - 1)
    except pa.ArrowInvalid:
        return None
    return Grid.stacked(parts)


def _irregular(content: bytes, delimiter: str, reading: Reading, quoting: bool = True) -> Grid:
    records = _records(io.TextIOWrapper(io.BytesIO(content), "utf-8", newline="\n"), delimiter, quoting)
    parts, rows, width = [], 0, 0
    is_unclosed = quoting and _has_odd_quote(content)
    try:
        while batch := list(islice(records, 20_000)):
            rows, width = rows + len(batch), max(width, *map(len, batch))
            limits.check_shape(rows - _PREAMBLE_ROWS, width - 1)
            if is_unclosed and any("\n" in cell for row in batch for cell in row):
                raise csv.Error
            parts.append(Grid.of(batch, 1))
    except csv.Error:
        reading.note("quotes", "A quotation mark is never closed, so quotation marks were ignored.", serious=True)
        return _irregular(content, delimiter, reading, quoting=False)
    return Grid.stacked(parts)
