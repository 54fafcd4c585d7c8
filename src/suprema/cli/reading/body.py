"""The rows below the header, gathered into the columns that are needed."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import chain, count, islice
from operator import itemgetter

import numpy as np
from numpy.typing import NDArray

from .cells import MOST_DISTINCT, Cells, cleaned, listed
from .layout import Layout

# Small enough that the rows are freed before the garbage collector's older generations see them.
CHUNK_ROWS = 512
_SUMMARY = re.compile(r"(grand )?totals?|sum|mean|average|median", re.IGNORECASE)


class _Gathered:
    """A column as it grows. Repeated texts are shared until there are so many that the search is a waste."""

    def __init__(self) -> None:
        self._known = defaultdict[str, int](count().__next__)
        self._later: list[str] = []
        self._codes: list[NDArray[np.int32]] = []

    def extend(self, texts: Iterable[str]) -> None:
        if len(self._known) > MOST_DISTINCT:
            self._later += texts
        else:
            self._codes.append(np.fromiter(map(self._known.__getitem__, texts), np.int32))

    def cells(self, label: str, rows: NDArray[np.int32]) -> Cells:
        later = len(self._known) + np.arange(len(self._later), dtype=np.int32)
        texts = cleaned(chain(self._known, self._later))
        return Cells(label, texts, np.concatenate([*self._codes, later]), rows)


def gather(layout: Layout, positions: Sequence[int], notes: list[str]) -> list[Cells]:
    """The cells at `positions` of every row that is not empty."""
    width = len(layout.headings)
    columns = {position: _Gathered() for position in positions}
    numbers, last = [], list[str]()
    rows = islice(layout.rows(), layout.start, None)
    for first in count(layout.start + 1, CHUNK_ROWS):
        if not (chunk := list(islice(rows, CHUNK_ROWS))):
            break
        kept = np.arange(first, first + len(chunk), dtype=np.int32)
        if set(map(len, chunk)) != {width} or not all(map(str.strip, map(itemgetter(positions[0]), chunk))):
            squared = {
                n: _squared(row, n, layout) for n, row in enumerate(chunk, first) if not _empty(row, layout)
            }
            chunk, kept = list(squared.values()), np.array(list(squared), dtype=np.int32)
        for position, column in columns.items():
            column.extend(map(itemgetter(position), chunk))
        numbers.append(kept)
        last = chunk[-1] if chunk else last
    row_numbers = np.concatenate(numbers)
    _check_not_summary(last, int(row_numbers[-1]), layout)
    if width == 1 and (gaps := int(row_numbers[-1]) - layout.start - row_numbers.size):
        # In a single column an empty row cannot be told from a missing value.
        notes.append(f"skipped {gaps} empty row{'s' * (gaps > 1)} among the values")
    return [column.cells(layout.label(position), row_numbers) for position, column in columns.items()]


def _empty(row: list[str], layout: Layout) -> bool:
    # A line of just "" is how a missing value is written in a text file of one column.
    quoted = row == [""] and len(layout.headings) == 1 and layout.delimiter is not None
    return not quoted and not "".join(row).strip()


def _squared(row: list[str], number: int, layout: Layout) -> list[str]:
    """The row at the header's width. A value beyond the header means that cells may have shifted."""
    width = len(layout.headings)
    if layout.delimiter is not None and "".join(row[width:]).strip():
        raise ValueError(
            f"row {number} has {len(row)} cells where the table has {width} columns; "
            f"a cell that holds {layout.delimiter!r} must be in quotes"
        )
    if layout.delimiter == " " and len(row) < width:
        raise ValueError(f"row {number} has {len(row)} cells where the table has {width} columns")
    return row[:width] + [""] * (width - len(row))


def _check_not_summary(row: list[str], number: int, layout: Layout) -> None:
    """A total under the table would pass for an observation."""
    for position, cell in enumerate(row):
        if _SUMMARY.fullmatch(cell.strip(" :")):
            alike = sum(other[position : position + 1] == [cell.strip()] for other in layout.sample[:-1])
            if not alike and not any(map(str.strip, row[:position])):
                raise ValueError(
                    f"row {number} is a summary ({listed([cell])}), not an observation; delete it"
                )
