"""A file's bytes, within the limits of size and unpacked, and its text."""

import gzip
import io
import os
import re
import sys
import zlib
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import BinaryIO

from ..._files import decode, protect

# Twice the largest file that is benchmarked. Reading takes up to 200 bytes of memory a row.
MAX_ROWS = 20_000_000
MAX_BYTES = 1_000_000_000
# Tables compress 3 to 30 times, and a run of one byte 1000 times. Any file may unpack to the small size.
_MAX_EXPANSION, _SMALL_BYTES = 100, 20_000_000
_GZIP, _BLOCK = b"\x1f\x8b", 2**22
# Not .xls, which many programs give to plain text.
_FORMATS = {
    "a Stata file": ".dta",
    "an SPSS file": ".sav .zsav .por",
    "a SAS file": ".sas7bdat .xpt",
    "an R file": ".rds .rda .rdata",
    "a Parquet or Arrow file": ".parquet .feather .arrow",
    "a spreadsheet in another format": ".ods .xlsb .numbers",
    "HTML, XML or JSON": ".html .htm .xml .json .jsonl",
    "an archive": ".zip .tar .tgz .bz2 .xz .zst .7z .rar",
}


def load(source: str) -> bytes:
    """The bytes of a file, or of standard input for "-", unpacked if they are gzipped."""
    protect(sys.stdin if source == "-" else source)
    suffix = Path(source.lower().removesuffix(".gz")).suffix
    for kind, suffixes in _FORMATS.items():
        if suffix in suffixes.split():
            raise ValueError(f"the file is {kind} ({suffix}); give its data as CSV or xlsx")
    if source == "-":
        content = b"".join(_blocks(sys.stdin.buffer))
    else:
        with open(source, "rb") as stream:
            check_size(os.fstat(stream.fileno()).st_size)
            content = stream.read() if os.path.isfile(source) else b"".join(_blocks(stream))
    if not content.startswith(_GZIP):
        return content
    try:
        for _ in _blocks(gzip.GzipFile(fileobj=io.BytesIO(content)), len(content)):
            pass  # measured before any of it is kept, so that a refusal costs no memory
        return gzip.decompress(content)
    except (OSError, EOFError, zlib.error) as error:
        raise ValueError(f"the gzip file is damaged or cut short ({error})") from None


def check_size(size: int, packed: int | None = None, limit: int = MAX_BYTES) -> None:
    """Refuse more bytes than the limit, or than `packed` bytes of a table would unpack to."""
    if size > limit:
        raise ValueError(f"the data exceed the limit of {limit / 1e9:g} GB")
    if packed is not None and size > max(_SMALL_BYTES, _MAX_EXPANSION * packed):
        raise ValueError(f"the file unpacks to over {_MAX_EXPANSION} times its size; give it as plain CSV")


def _blocks(stream: BinaryIO | gzip.GzipFile, packed: int | None = None) -> Iterator[bytes]:
    size = 0
    for block in iter(partial(stream.read, _BLOCK), b""):
        check_size(size := size + len(block), packed)
        yield block


def as_text(content: bytes, encoding: str | None = None) -> tuple[str, str | None]:
    """The text with Unix line ends, and its code page if that had to be guessed."""
    try:
        text, found = (content.decode(encoding), None) if encoding else decode(content)
    except LookupError:
        raise ValueError(f"--encoding {encoding!r} is not a known text encoding") from None
    except UnicodeError as error:
        raise ValueError(
            f"the file is not valid {encoding or 'text'} ({error}); give its --encoding"
        ) from None
    if "\0" in text or re.search("[\x02-\x08\x0e-\x19]", text[:8]):
        raise ValueError("the file is neither text nor xlsx (an old .xls workbook?); save it as CSV or xlsx")
    if re.match(r"\s*<(\?xml|!doctype|html|table)\b", text, re.IGNORECASE):  # as web sites export .xls
        raise ValueError("the file is HTML or XML, whatever its name says; save it as CSV or xlsx")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    # A byte-order mark starts a file of Windows, and this control character ends one of DOS.
    return text.lstrip("\ufeff").removesuffix("\x1a"), None if not found or "utf" in found else found


def read_text(source: str) -> str:
    """The text of a file, or of standard input for "-"."""
    return as_text(load(source))[0]
