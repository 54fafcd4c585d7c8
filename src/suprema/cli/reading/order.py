"""The order of a series, and its labels. A column that would only label the result never blocks it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...inference.inputs import calendar, warn
from ...numerics.arrays import Floats
from .cells import Cells, RowError
from .options import Options
from .values import dates, numbers

ORDERS = ("file", "reversed", "time")
_YEARS = (1500, 2200)


class _Axis(NamedTuple):
    """A column read as times. A doubtful one has a `problem`, no labels, and perhaps several readings."""

    cells: Cells
    named: bool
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
        moves = np.count_nonzero(np.diff(times[~np.isnan(times)]))
        return (
            bool(moves),
            bool(self.directions()),
            moves == times.size - 1,
            self.labels is not None,
            self.dated,
        )


def arrange(
    candidates: Mapping[int, tuple[Cells, bool]], options: Options, delimiter: str | None, notes: list[str]
) -> tuple[NDArray[np.intp] | slice, NDArray[Any] | None]:
    """The rows from the oldest, and their labels. Each candidate comes with whether it is named as a time."""
    axes = [_axis(cells, named, options, delimiter) for cells, named in candidates.values()]
    axis = max(axes, key=_Axis.merit, default=None)
    order = options.order or (_inferred(axis, notes) if axis else "file")
    rows: NDArray[np.intp] | slice = slice(None, None, -1 if order == "reversed" else 1)
    if order == "time":
        if axis is None or axis.problem:
            raise ValueError(f"--order time needs times: {axis.problem if axis else 'name them with --time'}")
        rows = np.argsort(axis.readings[0], kind="stable")
    if axis is None:
        return rows, None
    if axis.labels is None:
        notes.append(f"the result is not labelled, because of {axis.problem}")
    elif (np.diff(axis.readings[0][rows]) >= 0).all():
        if axis.cells.heading.lower() != "time":
            notes.append(f"time is {axis.cells.label}")
        return rows, axis.labels[rows]
    return rows, None


def _axis(cells: Cells, named: bool, options: Options, delimiter: str | None) -> _Axis:
    cells = replace(cells, texts=dates.first_years(cells.texts))
    if dates.mostly(cells.texts):
        try:
            labels = dates.parse(cells, options.date_order)
            return _Axis(cells, named, [calendar(labels, "time").values], labels, dated=True)
        except RowError as error:
            return _Axis(cells, named, dates.guesses(cells, options.date_order), None, str(error), dated=True)
    values = np.full(cells.rows.size, np.nan)
    try:
        found = numbers.scan(cells, options.decimal, delimiter)
        values = np.where(np.isfinite(found.values), found.values, np.nan)
        found.checked(cells, np.ones(values.size, dtype=bool))
    except RowError as error:
        return _Axis(cells, named, [values], None, str(error).replace("not a number", "no number or date"))
    return _Axis(cells, named, [values], values, dated=_YEARS[0] <= values.min() <= values.max() <= _YEARS[1])


def _inferred(axis: _Axis, notes: list[str]) -> str:
    directions, label = axis.directions(), axis.cells.label
    known = ~np.isnan(axis.readings[0])
    steps, rows = np.diff(axis.readings[0][known]), axis.cells.rows[known][1:]
    if directions == {1} or not steps.size:
        return "file"
    if directions == {-1} and steps.all():
        notes.append(f"{label} runs newest first, so the rows were reversed; --order file keeps them")
        return "reversed"
    if directions:
        raise ValueError(
            f"{label} seems to run newest first, but does not settle the order of all rows; give --order "
            "reversed, --order time (which keeps the file's order within one time) or --order file"
        )
    backwards = np.count_nonzero(steps < 0) > np.count_nonzero(steps > 0)
    problem = f"row {rows[(steps > 0 if backwards else steps < 0).argmax()]}, {label} is out of order"
    # Weeks and days of the month start again, but a calendar does not, nor does a series count down.
    if (axis.dated and axis.named) or backwards:
        raise ValueError(f"{problem}; give --order time to sort the rows, --order reversed, or --order file")
    warn(f"{problem}, so it does not label the result; the rows count in the file's order (see --order)")
    return "file"
