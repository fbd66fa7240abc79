"""From a text file's bytes to UTF-8."""

import codecs
import re

from smoothers.core.errors import DataError
from smoothers.tables.table import Reading

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = {
    "Western European (Windows)": "cp1252",
    "Western European (Mac)": "mac_roman",
    "Western European (DOS)": "cp850",
    "Central European": "cp1250",
    "Cyrillic": "cp1251",
    "Greek": "cp1253",
    "Turkish": "cp1254",
    "Hebrew": "cp1255",
    "Arabic": "cp1256",
    "Japanese": "cp932",
    "Simplified Chinese": "gb18030",
    "Traditional Chinese": "cp950",
    "Korean": "cp949",
    "UTF-8": "utf-8",
}
# What Western text seldom has: a run of non-ASCII characters, or a symbol inside a word.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{3}|[a-z][¡-¬®-³¶-¿×÷ƒ„†‡ˆ‰‹˜™›ŠŒŽŸ][a-z]")
_MARKUP = re.compile(rb"\s*<(\?xml|!doctype|html|table)", re.IGNORECASE)


def decode(content: bytes, reading: Reading) -> bytes:
    """The text as UTF-8, with plain newlines and no byte-order mark. The encoding goes into the reading's format."""
    encoding = reading.encoding or _marked(content) or ("utf-8" if _is_utf8(content) else _code_page(content, reading))
    if reading.encoding in _CODE_PAGES.values():
        _offer(reading, encoding)
    if encoding != "utf-8" or not _is_utf8(content):
        try:
            text = content.decode(encoding, "replace")
        except (LookupError, UnicodeError) as error:
            raise DataError(f"There is no encoding {encoding!r}. Try 'utf-8' or 'cp1252'.") from error
        if lost := text.count("\ufffd"):
            reading.note("encoding", f"{lost:,} of the characters are not valid {encoding}, and show as \ufffd.")
        content = text.encode("utf-8", "replace")
    reading.format = encoding.upper()
    content = (content if content.isascii() else content.replace(codecs.BOM_UTF8, b"")).rstrip(b"\x00\x1a")
    if b"\r" in content:
        content = content.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    head = re.sub(rb"\x00+", b"\x00", content[:4000])  # Instruments pad their fields with runs of zero bytes.
    controls = len(re.findall(rb"[\x01-\x08\x0e-\x1a]", head))
    if controls > len(head) / 100 or controls + head.count(0) > len(head) / 8:
        raise DataError("This is not a table in a known format. Save the data as CSV, Excel, ODS, Parquet or Stata.")
    if _MARKUP.match(content):
        raise DataError("This is HTML or XML, which cannot be read as a table. Save the data as CSV or Excel.")
    return content.replace(b"\x00", b"")


def _marked(content: bytes) -> str | None:
    """The encoding that a byte-order mark declares, or that UTF-16's zero bytes give away."""
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    head = re.sub(rb"(?:\x00\x00){2,}", b"", content[:2000])  # Less any padding.
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 40:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _is_utf8(content: bytes) -> bool:
    try:
        return content.isascii() or bool(content.decode("utf-8"))
    except UnicodeDecodeError:
        return False


def _code_page(content: bytes, reading: Reading) -> str:
    """A guess. Detectors do badly on a few accents among many digits, so Western text is tried first."""
    start = max(re.search(rb"[\x80-\xff]", content).start() - 40, 0)  # type: ignore[union-attr]
    sample = b" ".join(re.findall(rb"[A-z]*[\x80-\xff][A-z\x80-\xff]*", content[start : start + 200_000]))
    as_utf8, western = sample.decode("utf-8", "replace"), sample.decode("cp1252", "replace")
    encoding = "cp1252"
    if 4 * as_utf8.count("\ufffd") < len(re.findall(r"[^\x00-\x7f]", as_utf8)):
        encoding = "utf-8"
    elif "\ufffd" in western or _NOT_WESTERN.search(western):
        from charset_normalizer import from_bytes

        best = from_bytes(sample, cp_isolation=list(_CODE_PAGES.values())[:-1]).best()
        encoding = best.encoding if best else encoding
    _offer(reading, encoding)
    reading.note("encoding", f"The file does not say its encoding; assumed {encoding}. Check any accented letters.")
    return encoding


def _offer(reading: Reading, encoding: str) -> None:
    reading.assume("encoding", "The alphabet", encoding, _CODE_PAGES)
