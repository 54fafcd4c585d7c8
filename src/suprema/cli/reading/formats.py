"""A file's bytes: within the limits of size, unpacked, and in a format that can be read."""

import gzip
import io
import os
import re
import sys
import zlib
from collections.abc import Iterator
from functools import partial
from typing import BinaryIO

from ..._files import protect
from .options import MAX_BYTES, MAX_EXPANSION, SMALL_BYTES

_GZIP = b"\x1f\x8b"
_BLOCK = 2**22
_SAVE, _UNPACK = "save it as CSV or xlsx", "unpack it first"
# How each format's files begin.
_TABLES = {
    rb"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password",
    rb"PAR1\x15": "a Parquet file",
    rb"ARROW1\0|FEA1\0": "a Feather or Arrow file",
    rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01": "a Stata file (.dta)",
    rb"\$FL[23]@": "an SPSS file (.sav)",
    rb".{0,200}SPSS PORT FILE": "an SPSS portable file (.por)",
    rb"\0{12}\xc2\xea\x81": "a SAS file (.sas7bdat)",
    rb"HEADER RECORD\*{7}LIB|\*\*COMPRESSED\*\*": "a SAS transport file (.xpt)",
    rb"RD[XA][23]\n|X\n\0\0\0": "an R file (.rds or .RData)",
    rb"SQLite format 3": "an SQLite database",
    rb"MATLAB \d\.\d MAT-file": "a MATLAB file",
    rb"\x89HDF\r\n|CDF[\x01\x02\x05]": "an HDF5 or netCDF file",
    rb"\x93NUMPY": "a numpy file (.npy)",
    rb"\x80[\x02-\x05][\x95c}\]]": "a Python pickle",
    rb"%PDF": "a PDF document",
    rb"(?i:(\xef\xbb\xbf)?\s*<(\?xml|!doctype html|html|table)\b)": "HTML or XML, whatever its name says",
    rb'\s*(\[\s*)?\{\s*"[^"]*"\s*:': "JSON",
}
_ARCHIVES = {
    rb"BZh\d1AY": "compressed with bzip2",
    rb"\xfd7zXZ\0": "compressed with xz",
    rb"\x28\xb5\x2f\xfd": "compressed with zstd",
    rb"7z\xbc\xaf|Rar!\x1a": "a 7z or RAR archive",
    rb".{257}ustar[\0 ]": "a tar archive",
    _GZIP: "compressed with gzip twice",
}
# Zip files that are not xlsx workbooks, by the name of a member.
_ZIPPED = {
    "content.xml": "an OpenDocument file (.ods)",
    "xl/workbook.bin": "a binary workbook (.xlsb)",
    "Index/Document.iwa": "a Numbers document",
    "word/document.xml": "a Word document",
}


def load(source: str) -> bytes:
    """The bytes of a file, or of standard input for "-", unpacked if they are gzipped."""
    protect(sys.stdin if source == "-" else source)
    if source == "-":
        content = _within_limit(sys.stdin.buffer)
    else:
        with open(source, "rb") as stream:
            check_size(os.fstat(stream.fileno()).st_size)
            content = _within_limit(stream)
    if content.startswith(_GZIP):
        content = _gunzipped(content)
    for kinds, advice in ((_TABLES, _SAVE), (_ARCHIVES, _UNPACK)):
        for start, kind in kinds.items():
            if re.match(start, content[:1000], re.DOTALL):
                raise ValueError(f"the file is {kind}; {advice}")
    return content


def check_size(size: int, packed: int | None = None) -> None:
    """Refuse more bytes than the limit, or than `packed` bytes of a table would unpack to."""
    if size > MAX_BYTES:
        raise ValueError(f"the data exceed the limit of {MAX_BYTES / 1e9:g} GB")
    if packed is not None and size > max(SMALL_BYTES, MAX_EXPANSION * packed):
        raise ValueError(
            f"the file unpacks to over {MAX_EXPANSION} times its size; if that is right, give it as plain CSV"
        )


def check_workbook(members: list[str]) -> None:
    """Name a zip file that is no xlsx workbook."""
    for member, kind in _ZIPPED.items():
        if member in members:
            raise ValueError(f"the file is {kind}; {_SAVE}")
    if "[Content_Types].xml" not in members:
        raise ValueError(f"the file is a zip archive; {_UNPACK}")


def _blocks(stream: BinaryIO | gzip.GzipFile, packed: int | None = None) -> Iterator[bytes]:
    size = 0
    for block in iter(partial(stream.read, _BLOCK), b""):
        check_size(size := size + len(block), packed)
        yield block


def _within_limit(stream: BinaryIO | gzip.GzipFile) -> bytes:
    content = io.BytesIO()
    content.writelines(_blocks(stream))
    return content.getvalue()


def _gunzipped(packed: bytes) -> bytes:
    try:
        # Measured before any of it is kept, so that a refusal costs no memory.
        for _ in _blocks(gzip.GzipFile(fileobj=io.BytesIO(packed)), len(packed)):
            pass
        return _within_limit(gzip.GzipFile(fileobj=io.BytesIO(packed)))
    except (OSError, EOFError, zlib.error) as error:
        raise ValueError(f"the gzip file is damaged or cut short ({error})") from None
