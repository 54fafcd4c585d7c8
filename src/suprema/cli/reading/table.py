"""From a file to the arrays that a test takes."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...inference.inputs import DataError
from . import body, dates, labels, numbers, text
from .cells import MISSING, MISSING_LABELS, Cells, listed
from .columns import TIME, Column, key, matches
from .layout import Layout, Request, find, is_bookkeeping, locate, used_columns
from .options import Options


@dataclass(frozen=True)
class Table:
    """The requested columns by name, with what the user should be told of the reading."""

    values: dict[str, NDArray[Any] | None]
    labels: dict[str, str]
    rows: NDArray[np.int32]
    dropped: int
    notes: list[str]

    def reworded(self, error: DataError) -> ValueError:
        """A test's complaint about an argument, in terms of the file's rows and columns."""
        if error.argument not in self.labels:
            return error
        row = "" if error.position is None else f"row {self.rows[error.position]}, "
        return ValueError(f"{row}{self.labels[error.argument]} {error.problem}")


def read(source: str, request: Request, options: Options) -> Table:
    """Read the requested columns of a file, or of standard input for "-"."""
    notes: list[str] = []
    layout = find(text.load(source), request, options, notes)
    event = next((column for column in request if column.kind == "event"), None)
    if event and options.no_censoring and (request[event] or options.event_value):
        raise ValueError(f"--no-censoring contradicts --{event.name} and --event-value")
    sought = {
        c: asked
        for c, asked in request.items()
        if (asked or c.guessed) and (c != event or _seeks_events(layout, request, options))
    }
    positions = locate(layout, sought, notes)
    cells = dict(zip(positions, body.gather(layout, list(positions.values()), notes), strict=True))
    cells, dropped = _complete(cells, options.drop_missing, notes)

    values: dict[str, NDArray[Any] | None] = dict.fromkeys(column.name for column in request)
    marked = None
    for column, each in cells.items():
        if column.kind in ("group", "labels"):
            values[column.name] = labels.groups(each, two=column.kind == "group")
        elif column.kind == "event":
            values[column.name] = labels.events(
                each, key(layout.headings[positions[column]]), options.event_value
            )
        elif column.kind == "calendar" and dates.are_dates(each):
            values[column.name] = dates.parse(each, options.date_order)
        else:
            censorable = event is not None and not options.no_censoring and _is_duration(column)
            values[column.name], marks = _numbers(each, column, censorable, options.decimal, layout.delimiter)
            marked = marks if marks.any() else marked

    rows = next(iter(cells.values())).rows
    if event is not None:
        flags = _with_marks(values[event.name], marked, rows)
        if flags is None and not event.optional:
            _check_uncensored(layout, positions, options, notes)
            flags = np.ones(rows.size, dtype=bool)
        values[event.name] = flags
    return Table(values, {column.name: each.label for column, each in cells.items()}, rows, dropped, notes)


def _is_duration(column: Column) -> bool:
    return column.kind == "time" or "time" in column.usual


def _seeks_events(layout: Layout, request: Request, options: Options) -> bool:
    """Optional events are sought only beside an outcome that is a time: `status` censors no weight."""
    if options.no_censoring:
        return False
    if any(c.kind == "event" and (asked or not c.optional) for c, asked in request.items()):
        return True
    outcomes = (
        i for c, asked in request.items() if _is_duration(c) for i in matches(c, asked, layout.headings)
    )
    return bool(matches(TIME, None, [layout.headings[i] for i in outcomes])) or "event" in map(
        key, layout.headings
    )


def _complete(cells: dict[Column, Cells], drop: bool, notes: list[str]) -> tuple[dict[Column, Cells], int]:
    """The columns without the rows that lack a value, if that was asked for, and the number of such rows."""
    gaps = {
        c: each.among(MISSING_LABELS if c.kind in ("group", "labels") else MISSING)
        for c, each in cells.items()
    }
    incomplete = np.logical_or.reduce(list(gaps.values()))
    count, first = int(incomplete.sum()), int(incomplete.argmax())
    if count == 0:
        return cells, 0
    column = next(cells[c] for c in cells if gaps[c][first])
    if count == incomplete.size:
        raise ValueError(f"every row lacks a value, from row {column.rows[first]}, {column.label}")
    if not drop:
        written = column.texts[column.codes[first]]
        shown = f" ({written!r})" if written else ""
        raise ValueError(
            f"row {column.rows[first]}, {column.label}: the value is missing{shown}; "
            f"--drop-missing drops such rows ({count} of {incomplete.size})"
        )
    notes.append(
        f"dropped {count} of {incomplete.size} rows that lack a value, first row {column.rows[first]}"
    )
    return {c: each.only(~incomplete) for c, each in cells.items()}, count


def _numbers(
    cells: Cells, column: Column, censorable: bool, decimal: str | None, delimiter: str | None
) -> numbers.Numbers:
    parsed = numbers.parse(cells, decimal, delimiter)
    if not censorable and parsed.marked.any():
        raise cells.error(
            cells.codes[parsed.marked.argmax()], "is marked as censored, but must be exact here"
        )
    if column.kind == "time" and parsed.values.min() < 0:
        raise cells.error(cells.codes[(parsed.values < 0).argmax()], "is a negative time")
    return parsed


def _with_marks(
    flags: NDArray[np.bool_] | None, marked: NDArray[np.bool_] | None, rows: NDArray[np.int32]
) -> NDArray[np.bool_] | None:
    """The events according to the column of flags, the marks on the times, or both."""
    if marked is None:
        return flags
    if flags is None:
        return ~marked
    if (flags & marked).any():
        raise ValueError(
            f"row {rows[(flags & marked).argmax()]} is an event, but its time is marked as censored"
        )
    return flags


def _check_uncensored(
    layout: Layout, positions: dict[Column, int], options: Options, notes: list[str]
) -> None:
    """With no events in sight, all times count as events only if no other column could hold the flags."""
    if options.no_censoring:
        return
    others = [
        i for i in used_columns(layout) if i not in positions.values() and not is_bookkeeping(layout, i)
    ]
    if others or options.event_value:
        names = listed([layout.headings[i] or str(i + 1) for i in others], limit=20)
        raise ValueError(
            f"found no column for event{f' among {names}' * bool(others)}; name it with --event, "
            "or give --no-censoring if every time is an event"
        )
    notes.append("no column of events and no marks of censoring: every time counts as an event")
