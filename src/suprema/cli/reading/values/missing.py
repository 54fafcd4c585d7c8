"""Missing values: the usual marks, the user's own, and numbers that may be such marks."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ....inference.inputs import warn
from ..cells import MISSING, MISSING_LABELS, SPREADSHEET_ERROR, Cells, RowError, listed
from ..columns import Column, folded, matches

Flags = NDArray[np.bool_]

# Nines and their like, the ends of 16-bit integers, and the fill values of netCDF and climate models.
_SENTINEL = re.compile(
    r"-1|-9+(\.9+)?|99+(\.9+)?|-?(7{3,}|8{3,}|9{2,}[78])|-(66+|77|88|98)|-?3276[78]|65535|-?1e\+[23]\d|9\.969\d*e\+36"
)
_MOST_SENTINELS = 3  # at each end of a column's range


def declared(cells: Cells, name: str, codes: Sequence[str], notes: list[str]) -> Cells:
    """The column with the user's marks emptied. `status=9` marks 9 in that column alone."""
    marks = set()
    for code in codes:
        where, _, mark = code.rpartition("=")
        if not where or folded(where) == name or matches(Column(name, "number", ""), where, [cells.heading]):
            marks.add(_plain(mark))
    if not marks:
        return cells
    found = np.array([_plain(text) in marks for text in cells.texts])
    if rows := int(found[cells.codes].sum()):
        spelled = list(dict.fromkeys(text for text, each in zip(cells.texts, found, strict=True) if each))
        notes.append(f"{cells.label}: counted {listed(spelled)} ({rows}) as missing")
    return replace(cells, texts=["" if each else text for text, each in zip(cells.texts, found, strict=True)])


def check_declared(codes: Sequence[str], names: Sequence[str], headings: Sequence[str]) -> None:
    """Refuse a mark for a column that is not there, which would mark nothing."""
    for where in filter(None, (code.rpartition("=")[0] for code in codes)):
        if folded(where) not in names and not matches(Column(where, "number", ""), where, headings):
            raise ValueError(
                f"--missing names {where!r}, which is not among the columns {listed(headings, 20)}"
            )


def _plain(text: str) -> str:
    """A mark without differences of case or of a number's format: -99.0 and −99,00 are -99."""
    try:
        return repr(float(text.replace("−", "-").replace(",", ".")))
    except ValueError:
        return folded(text)


def gaps(cells: Cells, column: Column) -> Flags:
    """For each row, whether it has a mark for a missing value."""
    if column.kind not in ("event", "group", "labels"):
        return cells.among(MISSING)
    # A formula's error is no number, which is refused anyway. It must not become a code or a group.
    errors = {text.lower() for text in cells.texts if SPREADSHEET_ERROR.fullmatch(text)}
    return cells.among((MISSING if column.kind == "event" else MISSING_LABELS) | errors)


def complete(cells: Mapping[Column, Cells], wanted: Flags, drop: bool, notes: list[str]) -> Flags:
    """The `wanted` rows without those that lack a value, which must have been allowed by `drop`."""
    lacking = {column: wanted & gaps(each, column) for column, each in cells.items()}
    incomplete: Flags = np.logical_or.reduce(list(lacking.values()))
    count, total, first = int(incomplete.sum()), int(wanted.sum()), int(incomplete.argmax())
    if count == 0:
        return wanted
    column = next(cells[c] for c in cells if lacking[c][first])
    row = int(column.rows[first])
    if count == total:
        raise ValueError(f"every row lacks a value, from row {row}, {column.label}")
    if not drop:
        written = column.texts[column.codes[first]]
        shown = f" ({written!r})" if written else ""
        raise RowError(
            f"row {row}, {column.label}: the value is missing{shown}; "
            f"--drop-missing drops such rows ({count} of {total})",
            row,
        )
    notes.append(f"dropped {count} of {total} rows that lack a value, first row {row}")
    return wanted & ~incomplete


def is_sentinel(value: float) -> bool:
    """Whether a number is of the kind that stands for a missing one."""
    return _SENTINEL.fullmatch(f"{value:.9g}") is not None


def warn_of_sentinels(cells: Cells, values: NDArray[np.float64]) -> None:
    """Warn of a number such as -99.99 that stands apart from the rest of its column."""
    suspects, rest = [], values
    for end in (np.min, np.max):
        for _ in range(_MOST_SENTINELS):
            if rest.size and is_sentinel(value := float(end(rest))):
                suspects.append(value)
                rest = rest[rest != value]
    if rest.size < 3:
        return
    low, high = float(rest.min()), float(rest.max())
    for value in suspects:
        rows, gap = cells.rows[values == value], max(low - value, value - high)
        # Three digits are seldom a column's extreme twice by chance, or its only negative value.
        odd = abs(value) >= 99 and (rows.size > 1 + rest.size / (high - low + 1) * 4 or value < 0 <= low)
        if odd or gap > max((high - low) / 2, 2):
            warn(
                f"{cells.label} has {value:.9g} in {rows.size} row{'s' * (rows.size > 1)}, "
                f"first row {rows[0]}, and otherwise runs from {low:g} to {high:g}; if that marks a missing "
                f"value, give --missing {value:.9g} --drop-missing"
            )
