"""A column of cells, held as its distinct texts so that each is parsed once however many rows have it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np
from numpy.typing import NDArray

# "None" and "-" are fair names for a group, so they mean missing in other columns only.
MISSING_LABELS = frozenset({"", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "nat", "null", ".", "?"})
MISSING = MISSING_LABELS | {"none", "missing", "unknown", "-", "--", "–", "—"}
# Past this many different texts a column holds measurements, which seldom repeat.
MOST_DISTINCT = 50_000
_SHOWN_LENGTH = 40


@dataclass(frozen=True)
class Cells:
    """Row `rows[i]` of the file holds `texts[codes[i]]`.

    The texts are in order of first appearance. Beyond `MOST_DISTINCT` of them, each row has its own.
    """

    label: str
    texts: list[str]
    codes: NDArray[np.int32]
    rows: NDArray[np.int32]

    def error(self, index: int, problem: str) -> ValueError:
        """An error that names the first row with `texts[index]`, the column and the text."""
        row = self.rows[(self.codes == index).argmax()]
        return ValueError(f"row {row}, {self.label}: {listed([self.texts[index]])} {problem}")

    def among(self, words: frozenset[str]) -> NDArray[np.bool_]:
        """For each row, whether its text is one of `words`, in any letter case."""
        found = np.fromiter(map(words.__contains__, map(str.lower, self.texts)), bool, len(self.texts))
        return found[self.codes]

    def only(self, kept: NDArray[np.bool_]) -> Cells:
        """The column with only the rows that are `kept`."""
        codes = self.codes[kept]
        used = np.bincount(codes, minlength=len(self.texts)) > 0
        renumbered = np.cumsum(used, dtype=np.int32) - 1
        return Cells(self.label, list(compress(self.texts, used)), renumbered[codes], self.rows[kept])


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
