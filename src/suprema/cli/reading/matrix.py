"""A symmetric matrix from a file: whole or as a triangle, with or without names for rows and columns."""

from itertools import islice, pairwise

import numpy as np
from numpy.typing import NDArray

from .cells import MISSING, Cells, cleaned, counted, listed
from .delimited import Delimited
from .layout import DELIMITERS, find, is_comment
from .options import Options
from .source import load
from .values import numbers

_TOP_ROWS = 10  # that show the delimiter
_Rows = dict[int, list[str]]


def read_matrix(source: str, options: Options, most: int, notes: list[str]) -> NDArray[np.float64]:
    """The matrix, of up to `most` rows, with NaN for a missing value."""
    table, rows = find(load(source), {}, options, notes).table, _Rows()
    if isinstance(table, Delimited):  # the rows of a triangle are not regular, as those of a table are
        table = max((Delimited(table.content, each) for each in DELIMITERS), key=_merit)
    for number, row in enumerate(table.rows(), 1):
        if number > options.skip and any(cells := cleaned(row)) and not is_comment(row):
            rows[number] = cells[: max(i for i, cell in enumerate(cells) if cell) + 1]
        if len(rows) > 2 * most or len(row) > 2 * most:
            raise ValueError(f"the matrix exceeds the limit of {most:,} rows and columns")
    body = _without_names(rows)
    size, width = len(body), max(map(len, body.values()))
    if size != width:
        shape = f"{counted(size, 'row')} and {counted(width, 'column')}"
        raise ValueError(f"the matrix must be square, but rows {min(body)} to {max(body)} give it {shape}")
    texts = np.array([row + [""] * (size - len(row)) for row in body.values()], dtype=object)
    empty = texts == ""
    omitted = empty.all(axis=0) & empty.all(axis=1)
    if (gaps := empty & ~(omitted | omitted[:, None])).any() and not _is_triangle(empty):
        row, column = np.argwhere(gaps)[0]
        raise ValueError(f"row {list(body)[row]} has no value for column {column + 1} of the matrix")
    distinct: dict[str, int] = {}
    codes = [distinct.setdefault(text, len(distinct)) for text in np.where(empty, texts.T, texts).flat]
    entries = Cells("the matrix", "", list(distinct), np.array(codes, np.int32), np.repeat(list(body), size))
    found = numbers.scan(entries, options.decimal, table.delimiter)
    found.checked(entries, ~entries.among(MISSING))
    return found.values.reshape(size, size)


def _merit(table: Delimited) -> tuple[bool, int]:
    """The first rows that have only values after their first cell; or in a faulty file, the numbers."""
    numeric = (cleaned(row[1:]) for row in table.first_rows() if any(map(str.isdecimal, "".join(row))))
    rows = list(islice(numeric, _TOP_ROWS))
    widths = [sum(map(bool, row)) for row in rows if all(map(_is_entry, row))]
    if any(widths):  # a title such as "Table 1" has a single value
        return True, sum(width > 1 for width in widths)
    return False, sum(numbers.is_number(cell) for row in rows for cell in row)


def _without_names(rows: _Rows) -> _Rows:
    """The rows from the first to the last that hold values, less the headings and the rows' names."""
    numbers_of = [number for number, row in rows.items() if _holds_values(row)]
    if not numbers_of:
        raise ValueError("the file has no rows of numbers")
    above = [row for number, row in rows.items() if number < numbers_of[0]]
    body = {number: row for number, row in rows.items() if numbers_of[0] <= number <= numbers_of[-1]}
    first, *rest = body.values()
    headings = above[-1] if above else []
    # Numbers head the columns if they rise as labels do, and there is a row too many or the rows repeat them.
    labels = first[not _is_entry(first[0]) or not first[0] :]
    repeated = [row[0] for row in rest] == labels != first and (_counts_up(labels) or _is_grid(labels))
    if rest and (repeated or (_counts_up(labels) and len(labels) == len(rest) > 1)):
        headings, body = first, dict(list(body.items())[1:])
    while True:
        names, width = [row[0] if row else "" for row in body.values()], max(map(len, body.values()))
        numbered = width == len(body) + 1 and (_counts_up(names) or names == headings[-len(names) :])
        if width == 1 or not (numbered or not any(map(numbers.is_number, names))):
            break
        if all(name.lower() in MISSING for name in names) and width == len(body):  # an omitted coefficient
            break
        if all(names) and set(names) <= set(headings) and names[-1] != headings[-1]:
            raise ValueError(
                f"the matrix has a column {listed(headings[-1:])}, but ends with the row {listed(names[-1:])}"
            )
        body = {number: row[1:] for number, row in body.items()}
    for number, row in body.items():
        if wrong := [cell for cell in row if not _is_entry(cell)]:
            raise ValueError(f"row {number}: {listed(wrong[:1])} is not a number")
    return body


def _holds_values(row: list[str]) -> bool:
    """Whether a row is mostly values, unlike a title, a row of names or a footnote."""
    values = sum(bool(cell) and _is_entry(cell) for cell in row)
    return values > 0 and (2 * values > sum(map(bool, row)) or all(map(_is_entry, [c for c in row if c][1:])))


def _is_entry(cell: str) -> bool:
    return cell.lower() in MISSING or numbers.is_number(cell)


def _counts_up(cells: list[str]) -> bool:
    integers = all(cell.removeprefix("-").isdecimal() for cell in cells)
    return integers and all(int(a) < int(b) for a, b in pairwise(cells))


def _is_grid(cells: list[str]) -> bool:
    """Whether they rise in equal steps. The first row of a matrix whose corner is faulty does not."""
    try:
        steps = np.diff([float(cell.replace(",", ".")) for cell in cells])
    except ValueError:
        return False
    return steps.size > 1 and bool(steps[0] > 0 and np.allclose(steps, steps[0], rtol=1e-3, atol=0))


def _is_triangle(empty: NDArray[np.bool_]) -> bool:
    """Whether exactly the cells on one side of the diagonal are empty."""
    above = ~np.tri(len(empty), dtype=bool)
    return bool((empty == above).all() or (empty == above.T).all())
