"""From a file's bytes to its text, and from text to rows of cells."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from ..._files import decode
from .formats import load
from .options import MAX_ROWS

# UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# The code pages of other scripts, each with the bytes of its everyday letters. Those of Korean lie within
# those of Chinese, so it comes first. In Cyrillic and Greek, only a word's first letter is a capital, or all.
_PAGES = {
    "cp932": rb"[\x81-\x83\x88-\x98][\x40-\xfc]",
    "cp1251": rb"([\xa8\xc0-\xdf]?[\xb3\xb8\xba\xbf\xe0-\xff]+|[\xc0-\xdf]+)(?![\x80-\xff])",
    "cp949": rb"[\xb0-\xc8][\xa1-\xfe]",
    "gbk": rb"[\xa1\xa3\xb0-\xd7][\xa1-\xfe]",
    "cp950": rb"[\xa1\xa4-\xc6][\x40-\x7e\xa1-\xfe]",
    "cp1253": rb"[\xa2-\xd9]?[\xdc-\xfe]+(?![\x80-\xff])",
    "cp1256": rb"[\xc1-\xed]",
}
_SAMPLE_BYTES = 65_536
# The csv module's own limit, 128 kB, is less than some notes in a cell.
_MAX_CELL = 2**24


def read_text(source: str) -> str:
    """The text of a file, or of standard input for "-"."""
    text, _ = decode(load(source))
    if "\0" in text:
        raise ValueError("the file is not text")
    return text.lstrip("\ufeff").removesuffix("\x1a")


def as_utf8(content: bytes, encoding: str | None, notes: list[str]) -> bytes:
    """The file's text in UTF-8, without a byte-order mark or DOS's end-of-file mark."""
    if encoding is not None or not content.isascii() or b"\0" in content:
        encoding = encoding or _encoding(content, notes)
        try:
            content = content.decode(encoding).lstrip("\ufeff").encode()
        except LookupError:
            raise ValueError(f"--encoding {encoding!r} is not a known text encoding") from None
        except UnicodeError as error:
            raise ValueError(f"the file is not valid {encoding} ({error}); give its --encoding") from None
    if b"\0" in content:
        raise ValueError("the file is not text; save it as CSV or xlsx, or give its --encoding")
    if (content.count(b"\n") or content.count(b"\r")) > MAX_ROWS + 1:
        raise ValueError(f"the file exceeds the limit of {MAX_ROWS:,} rows")
    if b" \n" in content or b" \r" in content or content.endswith(b" "):
        content = re.sub(rb"(?m)^ +(?=\r?$)", b"", content)  # else it would pass for a quoted empty cell
    return content.removesuffix(b"\x1a")


def _encoding(content: bytes, notes: list[str]) -> str:
    for mark, name in _MARKS:
        if content.startswith(mark):
            return name
    sample = content[:_SAMPLE_BYTES]
    # Digits, delimiters and line ends have a zero byte in UTF-16, and no other text has one.
    if sample.count(0) > len(sample) / 8:
        return "utf-16-le" if sample[1::2].count(0) > sample[::2].count(0) else "utf-16-be"
    try:
        content.decode()
    except UnicodeDecodeError as error:
        _check_not_mixed(content, error.start)
        page = _code_page(content)
        notes.append(f"the file is not UTF-8 and was read as {page}; if labels look wrong, give --encoding")
        return page
    return "utf-8"


def _check_not_mixed(content: bytes, fault: int) -> None:
    """UTF-8 with a stray byte is not in a code page, where few bytes would happen to form UTF-8."""
    sample = content[max(fault - _SAMPLE_BYTES, 0) : fault + _SAMPLE_BYTES].decode(errors="replace")
    if sum(not letter.isascii() for letter in sample) > 5 * sample.count("\ufffd"):
        line = content.count(b"\n", 0, fault) + 1
        raise ValueError(
            f"line {line} has a byte that is not UTF-8, unlike the rest; mend it or give --encoding"
        )


def _code_page(content: bytes) -> str:
    """The likeliest Windows code page. A wrong guess can misspell a label, but it changes no value."""
    from charset_normalizer import from_bytes

    first = re.search(rb"[\x80-\xff]", content)
    start = content.rfind(b"\n", 0, first.start() if first else 0) + 1
    cells = re.split(rb'[,;\t"\r\n]', content[start : start + _SAMPLE_BYTES] + b"\n")
    words = b" ".join(dict.fromkeys(cell for cell in cells if not cell.isascii()))
    # A few accents cannot tell the Latin pages apart: take the Western one unless it lacks a byte, or would
    # put a symbol in a word, as it makes "³ódka" of "łódka".
    accented = not re.search(rb"[\x80-\xff]{3}|[\x81\x90]", words)
    if accented:
        central = re.search(rb"[\x8d\x8f\x9d]|[\xa3\xa5\xaf\xb3\xb9\xbe\xbf][a-z\xe0-\xff]", words)
        return "cp1250" if central else "cp1252"
    # Two labels are little evidence, so among equally clean readings the commoner page wins.
    everyday = [page for page, letters in _PAGES.items() if re.fullmatch(rb"([ -~]|%b)*+" % letters, words)]
    fits = ((from_bytes(words, cp_isolation=[page]).best(), page) for page in everyday or _PAGES)
    chaos = {page: fit.chaos for fit, page in fits if fit is not None}
    return min(chaos, key=chaos.__getitem__, default="cp1252")


def skipped(content: bytes, count: int) -> bytes:
    """The text with its first lines emptied, so that the others keep their numbers."""
    last = list(islice(re.finditer(rb"\r\n?|\n|\Z", content), count - 1, count))
    return b"\n" * count + content[last[0].end() :] if last else b""


def declared_delimiter(content: bytes) -> str | None:
    """The delimiter of a first line `sep=;`, which Excel honours."""
    declared = re.match(rb'"?sep=([ -~\t])"?[\r\n]', content, re.IGNORECASE)
    return declared[1].decode() if declared else None


def rows(content: bytes, delimiter: str) -> Iterator[list[str]]:
    """The rows of UTF-8 text. Read to the end, it also makes sure that no stray quote swallowed a row."""
    csv.field_size_limit(_MAX_CELL)
    reader = csv.reader(_lines(content, delimiter), delimiter=delimiter, skipinitialspace=True)
    count = 0
    try:
        for count, row in enumerate(reader, 1):  # noqa: B007
            yield row
    except csv.Error as error:
        raise ValueError(f"row {count + 1} is not valid CSV: {error}") from None
    if reader.line_num > count:
        _check_quotes(content, delimiter)


def _check_quotes(content: bytes, delimiter: str) -> None:
    """Some cell spans lines. That is right only if the quoting is strictly well formed."""
    count = 0
    try:
        for _ in csv.reader(
            _lines(content, delimiter), delimiter=delimiter, skipinitialspace=True, strict=True
        ):
            count += 1
    except csv.Error:
        raise ValueError(
            f'row {count + 1} opens a quote (") that does not close at the end of a cell'
        ) from None


def _lines(content: bytes, delimiter: str) -> Iterator[str]:
    lines = io.TextIOWrapper(io.BytesIO(content), encoding="utf-8")
    return (line.strip().replace("\t", " ") for line in lines) if delimiter == " " else lines
