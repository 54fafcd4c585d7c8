"""The order of a series, and its labels."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...inference.inputs import calendar
from ...numerics.arrays import Floats
from .cells import Cells, RowError, listed
from .columns import key
from .layout import Layout
from .options import Options
from .values import dates, numbers

ORDERS = ("file", "reversed", "time")
_CHOICES = "give --order time to sort the rows, --order reversed if they run newest first, or --order file"
# Counters that start again, from the coarsest, with the least and the greatest value after which they do.
# A month of working days may end on the 25th.
_CYCLES = {"quarter": (4, 4), "month": (12, 12), "week": (52, 53), "day": (25, 31)}
# So few steps all go down by chance in about one column in a hundred.
_FEW_STEPS = 4


class _Axis(NamedTuple):
    """A column read as times. A doubtful one has a `problem`, no labels, and perhaps several readings."""

    cells: Cells
    readings: list[Floats]
    labels: NDArray[Any] | None
    problem: str | None = None
    dated: bool = False

    def directions(self) -> set[int]:
        """Of the readings that keep to one direction, 1 for forwards and -1 for backwards."""
        steps = [np.diff(each[~np.isnan(each)]) for each in self.readings]
        return {1 if s.min() >= 0 else -1 for s in steps if s.size and (s.min() >= 0 or s.max() <= 0)}

    def merit(self) -> tuple[bool, ...]:
        times = self.readings[0]
        steps, directed = np.diff(times[~np.isnan(times)]), bool(self.directions())
        strict = directed and np.count_nonzero(steps) == times.size - 1
        return bool(steps.any()), strict, self.dated, directed, self.labels is not None

    def backward_steps(self) -> NDArray[np.bool_]:
        """For each row but the first, whether it is earlier than the row above. Month 1 follows month 12."""
        times = self.readings[0]
        steps = np.diff(times[np.maximum.accumulate(np.where(np.isnan(times), 0, np.arange(times.size)))])
        least, most = _CYCLES.get(key(self.cells.heading), (0, -math.inf))
        if (steps > 0).any() and np.nanmax(times) <= most:
            usual = np.median(steps[steps > 0])
            if usual == 1 or np.unique(times).size < times.size:  # else the rows may be interleaved
                return np.asarray(steps + least > usual) & (steps < 0)
        return steps < 0


def arrange(
    candidates: Mapping[int, Cells], layout: Layout, others: list[int], options: Options, notes: list[str]
) -> tuple[NDArray[np.intp] | slice, NDArray[Any] | None]:
    """The rows from the oldest, and their labels. The `others` are the columns that are not read."""
    axes = [_axis(cells, options, layout.delimiter) for cells in candidates.values()]
    axes.sort(key=lambda each: [*_CYCLES, key(each.cells.heading)].index(key(each.cells.heading)))
    axis = max(axes, key=_Axis.merit, default=None)
    finer = [each for each in axes if each is not axis and each.labels is not None]
    order = options.order
    if order is None and axis is not None and axis.merit()[0]:
        order = _inferred(axis, finer, notes)
    elif order is None:
        _check_counters(layout, others)
    rows: NDArray[np.intp] | slice = slice(None, None, -1 if order == "reversed" else 1)
    if order == "time":
        if axis is None or axis.problem:
            raise ValueError(f"--order time needs times: {axis.problem if axis else 'name them with --time'}")
        if not axis.dated:
            dates.check_not_packed(axis.cells, options.date_order)
        disordered = [each for each in finer if each.backward_steps().any()]  # a fiscal year's months are not
        rows = np.lexsort([each.readings[0] for each in reversed([axis, *(finer if disordered else [])])])
    if axis is not None and axis.labels is None:
        notes.append(f"the result is not labelled, because of {axis.problem}")
    if axis is None or axis.labels is None or (np.diff(axis.readings[0][rows]) < 0).any():
        return rows, None
    if axis.cells.heading.lower() != "time":
        notes.append(f"time is {axis.cells.label}")
    return rows, axis.labels[rows]


def _axis(cells: Cells, options: Options, delimiter: str | None) -> _Axis:
    cells = replace(cells, texts=dates.unpacked(dates.as_numbers(cells.texts), options.date_order))
    if dates.mostly(cells.texts):
        try:
            labels = dates.parse([cells], options.date_order)[0]
            return _Axis(cells, [calendar(labels, "time").values], labels, dated=True)
        except RowError as error:
            return _Axis(cells, dates.guesses(cells, options.date_order), None, str(error), dated=True)
    values = np.full(cells.rows.size, np.nan)
    try:
        found = numbers.scan(cells, options.decimal, delimiter)
        values = np.where(np.isfinite(found.values), found.values, np.nan)
        found.checked(cells, np.ones(values.size, dtype=bool))
    except RowError as error:
        values = _places(cells) if np.isnan(values).all() else values
        return _Axis(cells, [values], None, str(error).replace("not a number", "no number or date"))
    years = dates.YEARS[0] <= values.min() and values.max() <= dates.YEARS[1]
    return _Axis(cells, [values], values, dated=bool(years))


def _places(cells: Cells) -> Floats:
    """Where labels such as "wave 3", or times within one day, put their rows. NaN for any others."""
    places = np.full(len(cells.texts), np.nan)
    clocks = all(re.fullmatch(r"\d\d?(:\d\d){1,2}", each) for each in cells.texts)
    if clocks and len(cells.texts) == cells.rows.size:
        hours = np.array([np.polyval(dates.ordinals(each)[::-1], 1 / 60) for each in cells.texts])
        places = (hours - hours[0]) % 24 if hours.max() < 24 else hours
    elif stem := re.fullmatch(r"(\D+)\d{1,9}", cells.texts[0]):
        ends = (each.removeprefix(stem[1]) for each in cells.texts)
        places = np.array([float(end) if end.isdecimal() else np.nan for end in ends])
    return np.asarray(places[cells.codes])


def _inferred(axis: _Axis, finer: list[_Axis], notes: list[str]) -> str:
    """The order that the best column shows. Where it stands still, as a year does, the others must go on."""
    directions, label, times = axis.directions(), axis.cells.label, axis.readings[0]
    if directions == {-1} and np.diff(times[~np.isnan(times)]).all():
        notes.append(f"{label} runs newest first, so the rows were reversed")
        return "reversed"
    if -1 in directions:
        raise ValueError(f"{label} seems to run newest first, but does not order every row; {_CHOICES}")
    tied = np.ones(times.size - 1, dtype=bool)
    for each in (axis, *finer):
        if (faults := each.backward_steps() & tied).any() and not (each is axis and directions):
            row = each.cells.rows[faults.argmax() + 1]
            raise ValueError(f"row {row}, {each.cells.label} is out of order; {_CHOICES}")
        tied &= np.diff(each.readings[0]) == 0
    return "file"


def _check_counters(layout: Layout, positions: list[int]) -> None:
    """With no calendar to order a series, a column that counts down or out of turn may be one."""
    for i in positions:
        places = [dates.ordinals(cell) for cell in layout.column(i)]
        steps = [(above > below) - (above < below) for above, below in pairwise(places)]
        if len(steps) <= _FEW_STEPS:
            continue
        years = [place[0] for place in places if place and dates.YEARS[0] <= place[0] <= dates.YEARS[1]]
        by_year = len(years) == len(places) and years[0] > years[-1] and years == sorted(years, reverse=True)
        # In random order the sum of n steps has a standard deviation of √(n/3).
        if by_year or sum(steps) >= max(2 * math.sqrt(len(steps)), len(steps) / 2):
            raise ValueError(
                f"{layout.label(i)} counts down ({listed(layout.column(i), 2)}); give --order reversed if "
                "the rows run newest first, or else --order file"
            )
        counts = [int(cell) for cell in layout.column(i) if cell.isdecimal() and len(cell) < 10]
        if len(set(counts)) == len(places) == np.ptp(counts or [0]) + 1 and counts != sorted(counts):
            raise ValueError(
                f"{layout.label(i)} numbers the rows, but out of order; give --time {i + 1} --order time to "
                "sort them by it, or else --order file"
            )
