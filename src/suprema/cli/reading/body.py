"""The rows below the header, gathered into the columns that are needed."""

from array import array
from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from itertools import count, islice
from typing import NamedTuple

import numpy as np

from .cells import Cells, Numerals, cleaned, counted
from .delimited import FEW, SHORT, Delimited
from .layout import COMMENT_MARKS, Layout, is_comment, remark
from .options import Options
from .values import numbers
from .values.totals import TAIL_ROWS, are_mentioned

# A smaller file takes the csv module a few milliseconds, and its messages can quote numbers as written.
LARGE_BYTES = 200_000
_LABELLING = 3  # columns


class Body(NamedTuple):
    """The columns by position, the last rows in full by their number, and the text at the end."""

    columns: dict[int, Cells]
    tail: dict[int, list[str]]
    remarks: list[str]


def gather(
    layout: Layout, positions: Sequence[int], numeric: Sequence[int], options: Options, notes: list[str]
) -> Body:
    """The cells at `positions` of every row but the empty ones, the comments and the footer.

    Of the columns that are `numeric`, only the values are needed. The first few may label a total.
    """
    text, labelled = layout.table, sorted({*positions, *range(min(len(layout.headings), _LABELLING))})
    if isinstance(text, Delimited) and len(text.content) > LARGE_BYTES and not options.footer:
        floats = [i for i in labelled if i in numeric or i not in positions]
        floats = [i for i in floats if numbers.are_plain(layout.column(i), options.decimal, text.delimiter)]
        if {*labelled} - {*positions, *floats} and not are_mentioned(text.content.decode()):
            labelled = sorted({*positions, *floats})
        few = [i for i in labelled if i not in floats and _are_few(layout.column(i))]
        body = _at_once(layout, text, labelled, floats, few)
        if (
            body is None and (floats or few) and b"\n\n" not in text.content
        ):  # later cells are unlike the first
            body = _at_once(layout, text, labelled, [], [])
        if body is not None:
            return body
    return _row_by_row(layout, labelled, options.footer or 0, notes)


def _are_few(first: list[str]) -> bool:
    return 2 * len(set(first)) <= FEW and all(len(each) < SHORT and each.isascii() for each in first)


def _at_once(
    layout: Layout, text: Delimited, positions: Sequence[int], floats: list[int], few: list[int]
) -> Body | None:
    """The body, unless it has a row that is empty, a comment or of another width."""
    marked = layout.comments and any(mark.encode() in text.content for mark in COMMENT_MARKS)
    found = text.columns(
        layout.start, len(layout.headings), floats, {*positions, *[0] * marked} - {*floats}, few
    )
    if found is None:
        return None
    rows = np.arange(found[positions[0]][1].size, dtype=np.int32) + (layout.start + 1)
    columns = {}
    for i, (texts, values) in found.items():
        held, codes = (Numerals(values), rows - rows[0]) if texts is None else (cleaned(texts), values)
        columns[i] = Cells(layout.label(i), layout.headings[i], held, codes, rows)
    if not floats and all("" in each.texts for each in columns.values()):
        return None
    if marked and 0 not in floats and any(each.startswith(COMMENT_MARKS) for each in columns[0].texts):
        return None
    tail = text.last_rows(min(TAIL_ROWS, rows.size))
    return Body(columns, dict(enumerate(map(cleaned, tail), int(rows[-len(tail)]))), _remarks(tail, layout))


def _row_by_row(layout: Layout, positions: Sequence[int], footer: int, notes: list[str]) -> Body:
    comments: dict[int, list[str]] = {}
    left_out = deque(_filled(layout, comments), maxlen=footer) if footer else ()
    columns = [(i, defaultdict[str, int](count().__next__), array("i")) for i in positions]
    kept, tail, width = array("i"), deque[tuple[int, list[str]]](maxlen=TAIL_ROWS), len(layout.headings)
    for number, row in _filled(layout, comments):
        if left_out and number == left_out[0][0]:
            break
        if len(row) != width:
            row = _fitted(row, number, layout)
        for i, known, codes in columns:
            codes.append(known[row[i]])
        kept.append(number)
        tail.append((number, row))
    if not kept:
        raise ValueError("the file has no rows of data")
    if within := [number for number in comments if number > kept[0]]:
        notes.append(f"skipped {counted(len(within), 'comment row')} among the data, first row {within[0]}")
    gaps = kept[-1] - layout.start - len(kept) - sum(number < kept[-1] for number in comments)
    if width == 1 and gaps:
        notes.append(f"skipped {counted(gaps, 'empty row')} among the values")
    rows = np.array(kept, np.int32)
    cells = {
        i: Cells(layout.label(i), layout.headings[i], cleaned(known), np.array(codes, np.int32), rows)
        for i, known, codes in columns
    }
    ends = [*list(comments.values())[-TAIL_ROWS:], *(row for _, row in (*tail, *islice(left_out, TAIL_ROWS)))]
    return Body(cells, {number: cleaned(row) for number, row in tail}, _remarks(ends, layout))


def _remarks(rows: list[list[str]], layout: Layout) -> list[str]:
    return [remark(row, layout.delimiter) for row in rows if not any(map(numbers.is_number, row))]


def _filled(layout: Layout, comments: dict[int, list[str]]) -> Iterator[tuple[int, list[str]]]:
    # A line of just "" is how a missing value is written in a text file of one column.
    gap = [""] if len(layout.headings) == 1 and layout.delimiter is not None else None
    for number, row in islice(enumerate(layout.table.rows(), 1), layout.start, None):
        if row and row[0][:1].isalnum():
            yield number, row
        elif layout.comments and is_comment(row):
            comments[number] = row
        elif row == gap or "".join(row).strip():
            yield number, row


def _fitted(row: list[str], number: int, layout: Layout) -> list[str]:
    """A value beyond the header means that cells may have shifted, and so does a gap between spaces."""
    width = len(layout.headings)
    problem = f"row {number} has {len(row)} cells where the table has {width} columns"
    if layout.delimiter is not None and "".join(row[width:]).strip():
        raise ValueError(f"{problem}; a cell that holds {layout.delimiter!r} must be in quotes")
    if layout.delimiter == " " and len(row) < width:
        raise ValueError(f"{problem}; if it is a remark under the table, --footer leaves it out")
    return row + [""] * (width - len(row))
