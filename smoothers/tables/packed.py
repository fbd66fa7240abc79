"""What is inside a compressed file."""

import bz2
import gzip
import io
import lzma
import zipfile
import zlib

from smoothers.core.errors import DataError
from smoothers.tables import limits
from smoothers.tables.workbook import is_workbook

_XZ_MEMORY = 1 << 28  # Four times what xz needs at its highest level. A file states its own need, up to 4 GB.


def unpacked(content: bytes) -> bytes:
    """The content of a gzip, bzip2 or xz file, or of a zip file that holds a single table. Anything else as it is."""
    most = limits.MAX_BYTES + 1
    try:
        if content.startswith(b"\x1f\x8b"):
            content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(most)
        elif content.startswith(b"BZh") and content[4:10] == b"1AY&SY":
            content = bz2.BZ2File(io.BytesIO(content)).read(most)
        elif content.startswith(b"\xfd7zXZ\x00"):
            content = _from_xz(content, most)
        elif content.startswith(b"PK\x03\x04"):
            archive = zipfile.ZipFile(io.BytesIO(content))
            if is_workbook(archive):
                return content
            names = [name for name in archive.namelist() if not name.endswith("/") and "__MACOSX" not in name]
            if len(names) != 1:
                raise DataError("This is neither a workbook nor a zip file of one table. Save the table on its own.")
            content = archive.open(names[0]).read(most)
    except (OSError, EOFError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile) as error:
        raise DataError("The file is damaged, cut short or locked with a password. Save it again.") from error
    limits.check_bytes(len(content))
    return content


def _from_xz(content: bytes, most: int) -> bytes:
    result = bytearray()
    while content and len(result) < most:
        stream = lzma.LZMADecompressor(memlimit=_XZ_MEMORY)
        result += stream.decompress(content, most - len(result))
        if not stream.eof and len(result) < most:
            raise EOFError
        content = stream.unused_data.lstrip(b"\x00")
    return bytes(result)
