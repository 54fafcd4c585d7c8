"""Numbers as people write them: decimal commas, grouped thousands, and marks of censoring."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..cells import Cells, Numerals

CENSORING_MARKS = ("+", "*")
_LONGEST = 60  # characters
_SPACES = " \u00a0\u202f\u2009'’"
# Typeset minus signs, and the full-width signs of East Asian keyboards, whose digits Python reads as they
# are.
_ASCII = str.maketrans("−–－．，＋＊", "---.,+*")
_NUMBER = {
    decimal: re.compile(
        rf"[+-]?(\d*|[1-9]\d{{0,2}}([{grouping}{_SPACES}]\d{{2,3}})*[{grouping}{_SPACES}]\d{{3}})"
        rf"([{decimal}]\d*)?([eE][+-]?\d+)?"
    )
    for decimal, grouping in (".,", ",.")
}
_PLAIN = {
    decimal: str.maketrans({decimal: ".", **dict.fromkeys(grouping + _SPACES)})
    for decimal, grouping in (".,", ",.")
}


class Numbers(NamedTuple):
    """A value for each row, NaN where it has no number, and whether the row has a mark of censoring."""

    values: NDArray[np.float64]
    marked: NDArray[np.bool_]
    decimal: str = "."

    def checked(self, cells: Cells, kept: NDArray[np.bool_]) -> "Numbers":
        """Those of the rows that are `kept`, which must all be finite numbers."""
        if (faulty := kept & ~np.isfinite(self.values)).any():
            index = cells.codes[faulty.argmax()]
            text = cells.texts[index]
            if np.isinf(self.values[faulty.argmax()]):
                raise cells.error(index, "is not a finite number")
            if is_number(text) and ("." in text or "," in text):
                raise cells.error(
                    index, f"is not a number where the decimal mark is {self.decimal!r}; see --decimal"
                )
            if re.fullmatch(r"\d{1,9}:[0-5]\d", text):
                raise cells.error(index, f"may be hours or minutes; write {text}:00 or 0:{text}")
            raise cells.error(index, "is not a number")
        return self.only(kept)

    def only(self, kept: NDArray[np.bool_]) -> "Numbers":
        """Those of the rows that are `kept`."""
        return self if kept.all() else Numbers(self.values[kept], self.marked[kept], self.decimal)


def scan(cells: Cells, decimal: str | None, delimiter: str | None) -> Numbers:
    """The column's numbers. Unless `decimal` gives the decimal mark, the column has to show it."""
    texts = cells.texts
    if isinstance(texts, Numerals):
        return Numbers(texts.values, np.zeros(len(texts), dtype=bool))
    if not all(map(str.isascii, texts)):
        texts = [text.translate(_ASCII) for text in texts]
    joined = "\n".join(chain(texts, [""]))
    marked = np.zeros(len(texts), dtype=bool)
    if any(mark + "\n" in joined for mark in CENSORING_MARKS):
        marked = np.array([text.endswith(CENSORING_MARKS) for text in texts])
        texts = [
            text[:-1].rstrip() if mark else text for text, mark in zip(texts, marked.tolist(), strict=True)
        ]
    decimal = decimal or _decimal_mark(cells, texts, delimiter)
    values = _plain(texts, joined, decimal)
    if values is None:
        values = np.array([_number(text, decimal) for text in texts])
    return Numbers(values[cells.codes], marked[cells.codes], decimal)


def decimals(text: str, decimal: str) -> int:
    """The place of a number's last digit: 2 for 0.57, and -2 for 1.3e3."""
    found = re.search(rf"(?:[{decimal}](\d*))?(?:[eE]([+-]?\d{{1,3}}))?[+* ]*$", text[-_LONGEST:])
    return len(found[1] or "") - int(found[2] or 0) if found else 0


def is_number(text: str) -> bool:
    """Whether one cell is a number under either decimal mark."""
    text = text.translate(_ASCII).rstrip("+* ")
    return any(map(str.isdecimal, text)) and any(pattern.fullmatch(text) for pattern in _NUMBER.values())


def are_plain(first: list[str], decimal: str | None, delimiter: str) -> bool:
    """Whether a column's first cells are numbers that Python reads, and settle that its mark is a point."""
    if (
        decimal == ","
        or not first
        or not all(re.fullmatch(r"[+-]?[0-9.]+([eE][+-]?\d+)?", each) for each in first)
    ):
        return False
    return bool(decimal) or delimiter == "," or not all(map(_NUMBER[","].fullmatch, first))


def _plain(texts: Sequence[str], joined: str, decimal: str) -> NDArray[np.float64] | None:
    """The quick way, for a column with no grouped thousands and no fault."""
    if "_" in joined or (decimal == "," and "." in joined):  # Python would read 1_0 as ten
        return None
    pointed = texts if decimal == "." else (text.replace(",", ".") for text in texts)
    try:
        return np.fromiter(map(float, pointed), np.float64, len(texts))
    except ValueError:
        return None


def _number(text: str, decimal: str) -> float:
    if "_" not in text and not (decimal == "," and "." in text):
        with suppress(ValueError):
            return float(text.replace(decimal, "."))
    with suppress(ValueError):
        return float(text.translate(_PLAIN[decimal])) if _NUMBER[decimal].fullmatch(text) else math.nan
    return math.nan


def _decimal_mark(cells: Cells, texts: Sequence[str], delimiter: str | None) -> str:
    """The mark that the first telling cell shows; failing that the file's custom, if the column suits it."""
    doubtful: dict[str, int] = {}
    for index, text in enumerate(texts):
        if "." in text or "," in text:
            fitting = [mark for mark in ".," if _NUMBER[mark].fullmatch(text)]
            if len(fitting) == 1:
                return fitting[0]
            if fitting:
                doubtful.setdefault("." if "." in text else ",", index)
    if not doubtful:
        return "."
    custom = "," if delimiter == ";" else "."
    # Beside 105 and 980, a 1.271 may well be a thousand and more, though not where commas part the cells.
    grouped = delimiter != "," and any(len(text) == 3 and text.isdecimal() for text in texts)
    if list(doubtful) == [custom] and not grouped:
        return custom
    raise cells.error(
        min(doubtful.values()),
        "may have three decimals or grouped thousands; give the decimal mark with --decimal . or --decimal ,",
    )
