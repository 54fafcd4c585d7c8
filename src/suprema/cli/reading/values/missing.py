"""Missing values: the usual marks, the user's own, and numbers that may be such marks."""

import re
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import compress

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaln, softmax

from ....numerics.arrays import Floats
from ..cells import MISSING, MISSING_LABELS, SPREADSHEET_ERROR, Cells, RowError, counted, listed
from ..columns import Column, folded, matches

Flags = NDArray[np.bool_]

# Nines and their like, and the ends of integers of 16 and 32 bits.
_NINES = [float("9" * digits + end) for digits in range(2, 10) for end in ("", ".9", ".99", ".999")]
_OTHERS = [int(first * digits + last) for digits in (2, 3, 4) for first, last in ("77", "88", "97", "98")]
_SIGNED = np.array([*_NINES, *_OTHERS, 2**15 - 1, 2**15, 2**16 - 1, 2**31 - 1, 2**31])
_SENTINELS = np.array([*_SIGNED, *-_SIGNED, -1, -9, -9.9, -9.99, -66, -77, -88, -96, -97, -98, -666])
# netCDF and climate models fill gaps with values from this size on.
_FILL = 1e20
# Such as -888.8, 9990 and -1000, which are doubted only if they are very far out.
_PATTERNED = re.compile(r"-?([1789])(\1|\.)*0*|255")
# A value is compared with so many of the nearest, and stands out if it beats them by this factor.
_NEIGHBOURS, _FACTOR = 10, 3
# Dropped rows are questioned if Fisher's exact test tells them from the rest, by their events, at this level.
_UNLIKELY = 0.002


def declared(cells: Cells, name: str, codes: Sequence[str], notes: list[str]) -> Cells:
    """The column with the user's marks emptied."""
    marks = marks_of(cells, name, codes)
    if not marks:
        return cells
    found = np.array([plain(text) in marks for text in cells.texts])
    if rows := int(found[cells.codes].sum()):
        spelled = list(dict.fromkeys(compress(cells.texts, found)))
        notes.append(f"{cells.label}: counted {listed(spelled)} ({rows}) as missing")
    return replace(cells, texts=["" if each else text for text, each in zip(cells.texts, found, strict=True)])


def marks_of(cells: Cells, name: str, codes: Sequence[str]) -> set[str]:
    """Those of the user's codes that apply to a column: `status=9` is for that column alone."""
    parts = (code.rpartition("=") for code in codes)
    return {plain(mark) for where, _, mark in parts if _names(where, [name], [cells.heading])}


def _names(where: str, names: Sequence[str], headings: Sequence[str]) -> bool:
    return not where or folded(where) in names or bool(matches(Column(where, "number", ""), where, headings))


def check_declared(codes: Sequence[str], names: Sequence[str], headings: Sequence[str]) -> None:
    """Refuse a mark for a column that is not there, which would mark nothing."""
    for where in (code.rpartition("=")[0] for code in codes):
        if not _names(where, names, headings):
            raise ValueError(
                f"--missing names {where!r}, which is not among the columns {listed(headings, 20)}"
            )


def plain(text: str) -> str:
    """A mark without differences of case or of a number's format: -99.0 and −99,00 are -99."""
    try:
        return repr(float(text.replace("−", "-").replace(",", ".")))
    except ValueError:
        return folded(text).removesuffix(" 00:00:00")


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


def check_dropped(events: Flags, lost: Flags, unknown: int, label: str) -> None:
    """Refuse to drop rows that lack a value because of how they ended: what is left would be biased.

    `events` are those of the rows that are left and `lost` those of the rest, but for `unknown` rows.
    """
    if unknown and (events.all() or not events.any()):
        found = f"every row that is left {'has an event' if events.all() else 'is censored'}"
        advice = f"give --censored-value '' if an empty cell in {label} means censored"
    elif (events.all() and not lost.all()) or _fisher(events, lost) < _UNLIKELY:
        found = (
            f"it drops {(~lost).sum()} censored in {lost.size}, leaving {(~events).sum()} in {events.size}"
        )
        advice = "fill in their values, such as the time when a censored subject was last seen"
    else:
        return
    raise ValueError(f"--drop-missing would bias the result: {found}; {advice}, or give --missing-at-random")


def _fisher(first: Flags, second: Flags) -> float:
    """The two-sided p-value of Fisher's exact test. SciPy's would add the import of `scipy.stats`."""
    total, sizes = int(first.sum() + second.sum()), np.array([[first.size], [second.size]])
    possible = np.arange(max(0, total - second.size), min(first.size, total) + 1)
    counts = np.array([possible, total - possible])
    chances = softmax(-(gammaln(counts + 1) + gammaln(sizes - counts + 1)).sum(axis=0))
    return float(chances[chances <= chances[possible == first.sum()] * (1 + 1e-9)].sum())


def is_sentinel(value: float) -> bool:
    """Whether a number is of the kind that stands for a missing one."""
    return bool(value in _SENTINELS or abs(value) >= _FILL or _PATTERNED.fullmatch(f"{value:.15g}"))


def check_sentinels(cells: Cells, values: Floats, genuine: set[str]) -> None:
    """Refuse a number such as -99.99 that does not belong with the rest of its column."""
    low, high = values.min(), values.max()
    possible = [*_SENTINELS[(low <= _SENTINELS) & (high >= _SENTINELS)], *filter(is_sentinel, (low, high))]
    suspects = [float(each) for each in possible if repr(float(each)) not in genuine and each in values]
    rest = values[~np.isin(values, suspects)] if suspects else values[:0]
    if rest.size < 3:
        return
    distinct, counts = np.unique(rest, return_counts=True)
    for value in suspects:
        rows = cells.rows[values == value]
        if _stands_out(value, rows.size, distinct, counts):
            code = repr(value).removesuffix(".0")
            raise ValueError(
                f"{cells.label} has {code} in {counted(rows.size, 'row')}, first row {rows[0]}, and "
                f"otherwise runs from {distinct[0]:g} to {distinct[-1]:g}; {choices(code)}"
            )


def _stands_out(value: float, times: int, distinct: Floats, counts: NDArray[np.intp]) -> bool:
    """Whether a value lies far from the `distinct` others, or is far commoner than they are."""
    low, high = float(distinct[0]), float(distinct[-1])
    nearest, gap = np.argsort(np.abs(distinct - value))[:_NEIGHBOURS], max(low - value, value - high)
    if abs(value) >= _FILL:
        return abs(value) > _FACTOR**6 * max(-low, high)
    if value not in _SENTINELS:
        return abs(value) > 99 and gap > _FACTOR**2 * (high - low)
    if value <= -99 and low >= 0:
        return True
    if times > _FACTOR * counts[nearest].max() and (distinct.size >= _NEIGHBOURS or abs(value) > 99):
        return True
    # Three digits are seldom a column's extreme twice by chance, unless its values are crowded.
    if gap > 0 and abs(value) >= 99 and times > 1 + _FACTOR * counts.sum() / (high - low + 1):
        return True
    # Even in a tail that thins out, the last gap is seldom much wider than the ten before it together.
    span = np.ptp(np.repeat(distinct[nearest], np.minimum(counts[nearest], _NEIGHBOURS))[:_NEIGHBOURS])
    room = min((high - low) / 2, _FACTOR * span)
    return bool(gap > room and (gap > 2 or (distinct % 1).any()))


def choices(code: str) -> str:
    """The options that say what a doubtful value is."""
    code = shlex.quote(code)
    return f"give --missing {code} --drop-missing if it marks a gap, or --not-missing {code} if it is real"
