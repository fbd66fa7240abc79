"""Words and numbers that stand for a missing value."""

import re
from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from smoothers.core.compiled import Array
from smoothers.core.text import count
from smoothers.tables.cells import MISSING, Cells, end_in_digits, flags
from smoothers.tables.table import Reading

_NINES = re.compile(r"-?9+(?:\.9+)?|-0\.99+|-(?:7777|8888|6999|32768|32767)")
_FAR = 5  # A code is this many times as far from zero as any real value on its side.
_ALSO_WORDS = ("Na", "Nd", "Nan", "Nat")  # Two elements and two names.
_PLACES = re.compile(r"(?i)region|continent|country|iso|geo|nation|market")


def without(cells: Cells, spellings: Sequence[str]) -> Cells:
    """With null for these spellings, in any case."""
    missing = ~end_in_digits(cells) | any(word[-1:].isdigit() for word in spellings)
    suspects = cells if missing.all() else cells.filter(missing)
    missing[missing] = flags(pc.is_in(pc.ascii_lower(suspects), pa.array(spellings, pa.string())))
    return pc.if_else(missing, None, cells) if missing.any() else cells


def listed_words(reading: Reading) -> list[str]:
    """The user's own codes that are not numbers."""
    codes = () if isinstance(reading.missing_codes, bool) else reading.missing_codes
    return [code.lower() for code in codes if isinstance(code, str)]


def among_text(cells: Cells, sample: list[str], name: str, reading: Reading, *, writes_na: bool) -> Cells:
    """With null for what is missing. Among short codes, NA may be North America and ND North Dakota.

    Args:
        sample: Some of the cells that are not missing in any reading.
        writes_na: Whether the file has NA in a column of numbers.
    """
    result = without(cells, MISSING)
    if result.null_count == cells.null_count:
        return result
    real = list(_ALSO_WORDS)
    if sample and all(re.fullmatch("[A-Z]{2,5}", cell) for cell in sample) and min(map(len, sample)) == 2:
        real.append("ND")
        if not writes_na and (times := pc.sum(pc.equal(cells, "NA")).as_py()):
            is_place = bool(_PLACES.search(name))
            real += ["NA"] * is_place
            how = (
                "a code like the others, not as missing"
                if is_place
                else "missing, but it may be a code like the others"
            )
            remedy = {"missing_codes": ["NA"]} if is_place else {"types": {name: "text"}}
            reading.note(
                "missing_word", f"Read 'NA' in {count(times, 'cell')} of '{name}' as {how}.", serious=True, **remedy
            )
    return pc.if_else(pc.is_in(cells, pa.array(real)), cells, result)


def without_codes(columns: dict[str, Array], reading: Reading) -> dict[str, Array]:
    """Columns of numbers, with NaN for the user's codes, or else for nines that lie far from the other values."""
    if not isinstance(reading.missing_codes, bool):
        listed = [code for code in reading.missing_codes if not isinstance(code, str)]
        return {name: _replaced(values, listed, name, reading) for name, values in columns.items()}
    ends = {name: (float(np.fmin.reduce(values)), float(np.fmax.reduce(values))) for name, values in columns.items()}
    suspects = [(name, end) for name in columns for end in dict.fromkeys(ends[name]) if _NINES.fullmatch(f"{end:.12g}")]
    verdicts = {(name, code): _verdict(columns[name], code) for name, code in suspects}
    certain = {code for (_, code), verdict in verdicts.items() if verdict == "code"}
    result = dict(columns)
    for (name, code), verdict in verdicts.items():
        # A file that has one code is likely to use it, or its shorter forms, in other columns.
        if verdict == "code" or (verdict == "likely" and certain) or (verdict == "possible" and code in certain):
            reading.assume(
                "missing_codes", f"{code:.12g} is", reading.missing_codes, {"Missing": True, "A real value": False}
            )
            if reading.missing_codes:
                result[name] = _replaced(result[name], [code], name, reading, missing_codes=False)
        elif verdict == "likely" and reading.missing_codes:
            times = count(int((columns[name] == code).sum()), "value")
            text = f"Kept {times} of {code:.12g} in '{name}', far from the rest. It may be a code for missing."
            reading.note("possible_code", text, serious=True, missing_codes=[code])
    return result


def _verdict(values: Array, code: float) -> str:
    """How sure it is that a column's least or greatest value is a code: "code", "likely", "possible" or "real"."""
    digits, times = sum(map(str.isdigit, f"{code:.12g}".lstrip("-0"))), int((values == code).sum())
    others = values[np.isfinite(values) & (values != code)] * np.sign(code)
    if not len(others):
        return "code" if digits >= 3 and (code < 0 or (digits > 3 and code > 999)) else "possible"
    low, middle, high = np.quantile(others, (0.25, 0.5, 0.75))
    size, nearest = abs(code), others.max()
    if nearest > size or size - middle < 1.5 * (high - low):
        return "real"
    if nearest > size / _FAR:
        return "possible" if digits >= 3 and (nearest < size / 1.5 or times > 1) else "real"
    if code < 0:
        one_sided = nearest <= 0  # Every other value is zero or more.
        if (size >= 99 and (digits >= 3 or one_sided or times > 1)) or (digits >= 3 and one_sided):
            return "code"
        return "likely" if times > 1 or size > 9 or (one_sided and digits > 1) else "real"
    if digits >= 4 and size > 999 and (times > 1 or nearest < size / 50):
        return "code"
    return "likely" if size >= 99 and (times > 1 or digits > 2) else "real"


def _replaced(values: Array, codes: Sequence[float], name: str, reading: Reading, **remedy: bool) -> Array:
    for code in codes:
        if times := int((found := values == code).sum()):
            text = f"Read {count(times, 'value')} of {code:.12g} in '{name}' as missing."
            reading.note("missing_code", text, serious=False, **remedy)
            values = np.where(found, np.nan, values)
    return values
