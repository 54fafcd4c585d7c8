"""The rows below the header, gathered into the columns that are needed."""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, count, islice
from operator import itemgetter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...inference.inputs import warn
from .cells import MOST_DISTINCT, UNCALCULATED, Cells, RowError, cleaned
from .layout import COMMENT_MARKS, Layout, is_comment, remark
from .values.numbers import is_number
from .values.summaries import MOST_ROWS, labelled

# Small enough that the rows are freed before the garbage collector's older generations see them.
CHUNK_ROWS = 512


class Body(NamedTuple):
    """The columns by position, the last rows in full, rows labelled as summaries, and the text at the end."""

    columns: dict[int, Cells]
    tail: list[list[str]]
    labelled: dict[int, str]
    remarks: list[str]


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

    def cells(self, label: str, heading: str, rows: NDArray[np.int32]) -> Cells:
        later = len(self._known) + np.arange(len(self._later), dtype=np.int32)
        texts = cleaned(chain(self._known, self._later))
        return Cells(label, heading, texts, np.concatenate([*self._codes, later]), rows)


def gather(layout: Layout, positions: Sequence[int], footer: int, notes: list[str]) -> Body:
    """The cells at `positions` of every row but the empty ones, the comments and the last `footer`."""
    columns = {position: _Gathered() for position in positions}
    numbers, tail = [np.empty(0, np.int32)], deque[list[str]](maxlen=2 * MOST_ROWS)
    comments, labels = dict[int, list[str]](), dict[int, str]()
    left_out = _footer(layout, footer, comments) if footer else {}
    rows = islice(layout.rows(), layout.start, min(left_out) - 1 if left_out else None)
    for first in count(layout.start + 1, CHUNK_ROWS):
        if not (chunk := list(islice(rows, CHUNK_ROWS))):
            break
        kept = np.arange(first, first + len(chunk), dtype=np.int32)
        plain = _is_plain(chunk, layout, positions[0])
        if not plain:
            filled = dict(_filled(enumerate(chunk, first), layout, comments))
            for number, row in filled.items():
                _check_width(row, number, layout)
            chunk, kept = list(filled.values()), np.array(list(filled), dtype=np.int32)
        for i, column in columns.items():
            column.extend(map(itemgetter(i), chunk) if plain else ("".join(row[i : i + 1]) for row in chunk))
        labels |= {int(kept[i]): chunk[i][0].strip() for i in labelled(list(map(itemgetter(0), chunk)))}
        numbers.append(kept)
        tail += chunk[-2 * MOST_ROWS :]
    row_numbers = np.concatenate(numbers)
    if not row_numbers.size:
        raise ValueError("the file has no rows of data")
    within = sorted(number for number in comments if number > row_numbers[0])
    if within:
        notes.append(f"skipped {_rows(len(within), 'comment')} among the data, first row {within[0]}")
    gaps = int(row_numbers[-1]) - layout.start - row_numbers.size - sum(n < row_numbers[-1] for n in comments)
    if len(layout.headings) == 1 and gaps:  # there an empty row cannot be told from a missing value
        notes.append(f"skipped {_rows(gaps, 'empty')} among the values")
    cells = {
        i: column.cells(layout.label(i), layout.headings[i], row_numbers) for i, column in columns.items()
    }
    ends = (*list(comments.values())[-MOST_ROWS:], *tail, *list(left_out.values())[:MOST_ROWS])
    remarks = [remark(row, layout.delimiter) for row in ends if not any(map(is_number, row))]
    return Body(cells, [cleaned(row) for row in tail], labels, remarks)


def check_workbook_cells(layout: Layout, columns: dict[int, Cells], notes: list[str]) -> None:
    """Refuse formulas with no result, and rows of which merged cells leave it open if they are one or two."""
    if layout.sheet is None:
        return
    for cells in columns.values():
        if UNCALCULATED in cells.texts:
            row = int(cells.rows[(cells.codes == cells.texts.index(UNCALCULATED)).argmax()])
            raise RowError(
                f"row {row}, {cells.label}: the formula was never calculated; open the workbook in a "
                "spreadsheet, recalculate it and save it",
                row,
            )
    rows = next(iter(columns.values())).rows
    if (hidden := np.intersect1d(layout.sheet.hidden, rows)).size:
        warn(f"the data include {_rows(hidden.size, 'hidden or filtered')}, first row {hidden[0]}")
    repeats = np.zeros(rows.size, dtype=int)
    for merge in (merge for merge in layout.sheet.merges if merge.position in columns):
        repeats[slice(*np.searchsorted(rows, [merge.first, merge.last], side="right"))] += 1
    if repeats.max() == len(columns):
        raise ValueError(
            f"row {rows[repeats.argmax()]} is merged with the row above in every column that is read, so it "
            "may or may not be another observation; unmerge the cells"
        )
    if repeats.any():
        notes.append(
            f"a merged cell counts for each of its rows, first in row {rows[(repeats > 0).argmax()]}"
        )


def _rows(number: int, kind: str) -> str:
    return f"{number} {kind} row{'s' * (number > 1)}"


def _is_plain(chunk: list[list[str]], layout: Layout, position: int) -> bool:
    """Whether all the rows are of the header's width, and none is empty or a comment."""
    if set(map(len, chunk)) != {len(layout.headings)} or not all(
        map(str.strip, map(itemgetter(position), chunk))
    ):
        return False
    starts = "".join(map(itemgetter(0), chunk))
    return not (layout.comments and any(mark in starts for mark in COMMENT_MARKS))


def _filled(
    rows: Iterable[tuple[int, list[str]]], layout: Layout, comments: dict[int, list[str]]
) -> Iterator[tuple[int, list[str]]]:
    for number, row in rows:
        if layout.comments and is_comment(row):
            comments[number] = row
        elif not _empty(row, layout):
            yield number, row


def _footer(layout: Layout, footer: int, comments: dict[int, list[str]]) -> dict[int, list[str]]:
    rows = _filled(islice(enumerate(layout.rows(), 1), layout.start, None), layout, comments)
    return dict(deque(rows, maxlen=footer))


def _empty(row: list[str], layout: Layout) -> bool:
    # A line of just "" is how a missing value is written in a text file of one column.
    quoted = row == [""] and len(layout.headings) == 1 and layout.delimiter is not None
    return not quoted and not "".join(row).strip()


def _check_width(row: list[str], number: int, layout: Layout) -> None:
    """A value beyond the header means that cells may have shifted, and so does a gap between spaces."""
    width = len(layout.headings)
    problem = f"row {number} has {len(row)} cells where the table has {width} columns"
    if layout.delimiter is not None and "".join(row[width:]).strip():
        raise ValueError(f"{problem}; a cell that holds {layout.delimiter!r} must be in quotes")
    if layout.delimiter == " " and len(row) < width:
        raise ValueError(f"{problem}; if it is a remark under the table, --footer leaves it out")
