"""Weka's ARFF: delimited text under a list of its columns."""

import re

from smoothers.core.errors import DataError
from smoothers.tables.table import Reading

_START = re.compile(rb"(?:[ \t]*(?:%[^\n]*)?\n)*+[ \t]*@relation\b", re.IGNORECASE)
_DATA = re.compile(rb"^[ \t]*@data[ \t]*$", re.IGNORECASE | re.MULTILINE)
_ATTRIBUTE = re.compile(rb"""^[ \t]*@attribute[ \t]+('[^'\n]*'|"[^"\n]*"|[^\s{]+)[ \t]*(\S*)""", re.I | re.M)
_QUOTED = re.compile(rb""""[^"\n]*"|(?<![^,\s])'((?:[^'\\\n]|\\.)*)'(?![^,\s])""")


def is_arff(content: bytes) -> bool:
    return bool(_START.match(content))


def as_delimited(content: bytes, reading: Reading) -> bytes:
    """The same rows, with the names in place of "@data" and comments in place of what comes before."""
    mark = _DATA.search(content)
    attributes = _ATTRIBUTE.findall(content[: mark.start()]) if mark else []
    if not mark or not attributes:
        raise DataError("The ARFF file lists no attributes, or has no @data line. Check that it was saved in full.")
    data = re.sub(rb"(?m)^[ \t]*%.*", b"", content[mark.end() :])
    first = data.lstrip().partition(b"\n")[0]
    if first.startswith(b"{") or any(kind.lower() == b"relational" for _, kind in attributes):
        raise DataError("This ARFF file is sparse or relational, which cannot be read as a table. Save it as CSV.")
    delimiter = next((mark for mark in (b",", b"\t") if mark in first), b" " if len(attributes) > 1 else b",")
    names = delimiter.join(b'"' + name.strip(b"'\"").replace(b'"', b'""') + b'"' for name, _ in attributes)
    above = content.count(b"\n", 0, mark.start())
    reading.declared_header, reading.delimiter = above + 1, reading.delimiter or delimiter.decode()
    reading.format = f"ARFF, {reading.format}"
    return b"\n" * above + names + (_QUOTED.sub(_requoted, data) if b"'" in data else data)


def _requoted(found: re.Match[bytes]) -> bytes:
    return found[0] if found[1] is None else b'"' + found[1].replace(b"\\'", b"'").replace(b'"', b'""') + b'"'
