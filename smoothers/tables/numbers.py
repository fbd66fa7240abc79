"""Numbers as people write them: either decimal mark, grouped thousands, signs of currency, and brackets for minus."""

import re
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from smoothers.core.compiled import Array

EXACT = "\x00"  # Starts a workbook's own number, to which no convention applies.
_GAP = " \u00a0\u202f\u2009"
_CODES = "USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|SEK|NOK|DKK|PLN|CZK|BRL|RUB|kr\\.?|zł|Kč|Rs\\.?|Fr\\."
SIGN = f"(?:[A-Z]{{0,2}}[$]|[€£¥₹₩₽₺¢%‰°]|{_CODES})"
_UNIT = f"(?:[{_GAP}]*{SIGN}[{_GAP}]*)?"
_MINUS = "[-−–]"
_FULL_WIDTH = str.maketrans("０１２３４５６７８９．，－＋％", "0123456789.,-+%")


def _pattern(decimal: str) -> str:
    other = "," if decimal == "." else "."
    grouped = rf"[1-9]\d{{0,2}}(?:[{other}'’_{_GAP}]\d{{3}})+|[1-9]\d?(?:[{other}]\d\d)+[{other}]\d{{3}}"
    digits = rf"(?:(?:{grouped}|\d+)(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+−]?\d+)?|[Ii]nf|INF|Infinity|∞"
    bare = f"{_UNIT}(?:{digits}){_UNIT}"
    return rf"^'?(?:(?:{_MINUS}|[+])? ?{bare}|{_UNIT}{_MINUS}{bare}|{bare}{_MINUS}|{_UNIT}\({bare}\){_UNIT})$"


PATTERNS = {decimal: _pattern(decimal) for decimal in ".,"}
_COMPILED = {decimal: re.compile(pattern, re.ASCII) for decimal, pattern in PATTERNS.items()}

# What agencies put after a number: a footnote's mark, or letters for "provisional", "estimated" or "break in series".
# Letters that could be a unit or a multiple, as in 5k and 10 M, are no flags.
FLAG = (
    r" ?(?:[*#†‡§]{1,3}|\((?:[A-Za-z]{1,2}|[0-9])\)|\[(?:[A-Za-z]{1,2}|(?:note )?[0-9]{1,2})\]|[¹²³⁴⁵]\)|[ᴱᵖʳᵉ])"
    r"| (?:[bcdefnprsuz]{1,3}|[ACDEFPRUVX])|[eprEPR]"
)
BOUND = "(?:[<>]=?|[≤≥]) ?"
_QUALIFIED = re.compile(f"{BOUND}(.*[0-9])|(.*[0-9])(?:{FLAG})")


def marks_that_fit(cell: str) -> str:
    """The decimal marks under which this is a number."""
    cell = cell.translate(_FULL_WIDTH)
    return "".join(decimal for decimal, pattern in _COMPILED.items() if len(cell) < 400 and pattern.match(cell))


def looks_like_number(cell: str) -> bool:
    return cell.startswith(EXACT) or bool(marks_that_fit(cell))


def looks_like_qualified(cell: str) -> bool:
    """Whether it is a number with a flag after it, or a bound such as "<1"."""
    found = _QUALIFIED.fullmatch(cell) if len(cell) < 40 else None
    return bool(found and marks_that_fit(found[1] or found[2]))


def parse_numbers(cells: Any, decimal: str) -> Array:
    """Each cell's value, or NaN."""
    try:
        if decimal == "." or not pc.any(pc.match_substring(cells, ".")).as_py():
            return _floats(cells if decimal == "." else pc.replace_substring(cells, ",", "."))
    except pa.ArrowInvalid:
        pass
    # Most cells are usually plain, and only the others need the slow way.
    is_plain = pc.match_substring_regex(cells, f"^(?:-?[0-9]+(?:[{decimal}][0-9]+)?|{EXACT}.*)$")
    values = _floats(pc.replace_substring(pc.ascii_ltrim(pc.if_else(is_plain, cells, None), EXACT), ",", "."))
    if (others := np.array(pc.fill_null(pc.invert(is_plain), False))).any():
        values[others] = _dressed(cells.filter(others), decimal)
    return values


def _dressed(cells: Any, decimal: str) -> Array:
    """The values of cells that may have signs, groups and brackets."""
    if pc.any(pc.match_substring_regex(cells, "[０-９]")).as_py():
        for wide, narrow in _FULL_WIDTH.items():
            cells = pc.replace_substring(cells, chr(wide), chr(narrow))
    written = pc.if_else(pc.match_substring_regex(cells, PATTERNS[decimal]), cells, None)
    negative = pc.fill_null(pc.match_substring_regex(written, f"^[^0-9]*(?:{_MINUS}|[(])|{_MINUS}$"), False)
    replacements = {SIGN: "", "([eE])[-−]": r"\1m", "[Ii][Nn][Ff](?:inity)?|∞": "9e999", f"[^0-9eEm{decimal}]": ""}
    for pattern, replacement in (replacements | {"m": "-", ",": "."}).items():
        written = pc.replace_substring_regex(written, pattern, replacement)
    return _floats(written) * np.where(negative, -1.0, 1.0)


def narrowed(values: Array) -> np.ndarray:
    """As whole numbers, if they all are."""
    whole = len(values) and np.abs(values).max() < 2**53 and (values == np.round(values)).all()
    return values.astype(np.int64) if whole else values


def _floats(cells: Any) -> Array:
    return np.array(pc.cast(cells, pa.float64()).to_numpy(zero_copy_only=False))
