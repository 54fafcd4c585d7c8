"""A column of cells, held as its distinct texts so that each is parsed once however many rows have it."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from string import ascii_lowercase
from typing import Any

import numpy as np
from numpy.typing import NDArray

# As R, pandas, databases, SAS and Stata (.a to .z), SPSS, spreadsheets in several languages and cancer
# registries write it. "None" and "-" are fair names for a group, so they mean missing in other columns only.
_MARKS = (
    "|na|n/a|n.a.|<na>|nan|nat|null|\\n|(null)|?|.|._|#null!|$sysmis|sysmis|#n/a|#nv|#n/d|#n/b|#н/д|(blank)|"
    "blank(s)|[not available]|[not applicable]|[not evaluated]|[unknown]|[discrepancy]|[pending]|[completed]|"
    "not available|not reported|not recorded"
)
_MARKS_OR_NAMES = "none|missing|unknown|unk|not known|not applicable|n.d.|k.a.|-|--|---|–|—|..|...|:|*|**|***"
MISSING_LABELS = frozenset(_MARKS.split("|")) | {f".{letter}" for letter in ascii_lowercase}
MISSING = MISSING_LABELS | frozenset(_MARKS_OR_NAMES.split("|"))
# What stands in a workbook's cell for a formula with no result.
UNCALCULATED = "#UNCALCULATED!"
SPREADSHEET_ERROR = re.compile(r"#[A-ZÀ-Я/0¡¿]+[!?]")
_SHOWN_LENGTH = 40


class RowError(ValueError):
    """A fault in one row, which may be no observation at all."""

    def __init__(self, message: str, row: int) -> None:
        super().__init__(message)
        self.row = row


class Numerals(Sequence[str]):
    """Finite numbers that were parsed with the file, spelt only when a message needs it."""

    def __init__(self, values: NDArray[np.float64]) -> None:
        self.values = values

    def __len__(self) -> int:
        return self.values.size

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return list(Numerals(self.values[index]))
        return repr(float(self.values[index])).removesuffix(".0")


@dataclass(frozen=True)
class Cells:
    """Row `rows[i]` of the file holds `texts[codes[i]]`. The texts are in order of first appearance."""

    label: str
    heading: str
    texts: Sequence[str]
    codes: NDArray[np.int32]
    rows: NDArray[np.int32]

    def error(self, index: int, problem: str) -> RowError:
        """An error that names the first row with `texts[index]`, the column and the text."""
        row = self.rows[(self.codes == index).argmax()]
        return RowError(f"row {row}, {self.label}: {listed([self.texts[index]])} {problem}", int(row))

    def among(self, words: frozenset[str]) -> NDArray[np.bool_]:
        """For each row, whether its text is one of `words`, in any letter case."""
        if isinstance(self.texts, Numerals):
            return np.zeros(self.rows.size, dtype=bool)
        found = np.fromiter(map(words.__contains__, map(str.lower, self.texts)), bool, len(self.texts))
        return found[self.codes]

    def only(self, kept: NDArray[np.bool_]) -> Cells:
        """The column with only the rows that are `kept`."""
        if kept.all():
            return self
        codes = self.codes[kept]
        used = np.bincount(codes, minlength=len(self.texts)) > 0
        renumbered = np.cumsum(used, dtype=np.int32) - 1
        old = self.texts
        texts = Numerals(old.values[used]) if isinstance(old, Numerals) else list(compress(old, used))
        return replace(self, texts=texts, codes=renumbered[codes], rows=self.rows[kept])


def cleaned(texts: Iterable[str]) -> list[str]:
    """Cells without the spaces around them, and without what a spreadsheet adds to keep them as text."""
    stripped = list(map(str.strip, texts))
    joined = "".join(stripped)
    if joined.isascii() and "'" not in joined and "=" not in joined:
        return stripped
    return [_unwrapped(text) for text in stripped]


def _unwrapped(text: str) -> str:
    for invisible in "\ufeff\u200b\u200e\u200f\u2060":
        text = text.replace(invisible, "")
    if text.startswith('="') and text.endswith('"'):
        text = text[2:-1]
    elif text.startswith("'"):
        text = text[1:].removesuffix("'")
    return text.strip()


def listed(texts: Sequence[str], limit: int = 5) -> str:
    """Users' texts for a message: quoted, on one line, and not too many or too long."""
    short = (
        text if len(text) <= _SHOWN_LENGTH else text[: _SHOWN_LENGTH - 3] + "..." for text in texts[:limit]
    )
    return ", ".join(map(repr, short)) + (", ..." if len(texts) > limit else "")


def counted(number: int, noun: str) -> str:
    """Such as "1 row" and "2 rows"."""
    return f"{number} {noun}" if number == 1 else f"{number} {noun}s"
