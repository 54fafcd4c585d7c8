"""From a file to the arrays that a test takes."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...inference.inputs import DataError, warn
from . import body, follow_up, formats, order
from .cells import Cells, RowError, listed
from .columns import ENTRY, TIME, Column, Request, key, matches
from .follow_up import END, START
from .layout import Layout, find, is_value
from .locating import calendars, is_bookkeeping, locate, used_columns, warn_of_countdown
from .options import Options
from .values import dates, events, labels, missing, numbers, summaries, units

Flags = NDArray[np.bool_]


@dataclass(frozen=True)
class Table:
    """The requested columns by name, with what the user should be told of the reading.

    Of the `total` rows of data, those numbered `rows` are used, and `dropped` lacked a value.
    """

    values: dict[str, NDArray[Any] | None]
    labels: dict[str, str]
    rows: NDArray[np.int32]
    total: int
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
    reading = _Reading(source, request, options)
    try:
        return reading.table()
    except RowError as error:
        raise ValueError(f"{error}{reading.advice(error.row)}") from None


class _Reading:
    """One pass over a file: find the columns, choose the rows, and give the cells their meaning."""

    def __init__(self, source: str, request: Request, options: Options) -> None:
        self.request, self.options, self.notes = request, options, list[str]()
        self.event = next((column for column in request if column.kind == "event"), None)
        if self.event and options.no_censoring and (request[self.event] or options.event_value):
            raise ValueError(f"--no-censoring contradicts --{self.event.name} and --event-value")
        sought = {
            column: asked
            for column, asked in request.items()
            if asked or column.guessed or (column.name == "group" and options.groups)
        }
        sought = dict(follow_up.requested(sought, options))
        self.layout = layout = find(formats.load(source), sought, options, self.notes)
        if not _seeks_events(layout, sought, options):
            sought = {column: asked for column, asked in sought.items() if column != self.event}
        self.positions = locate(layout, sought, self.notes)
        self.when = next((column for column in request if column.kind == "order"), None)
        self.calendars: dict[int, bool] = {}
        if self.when in self.positions:
            self.calendars = {self.positions.pop(self.when): True}
        elif self.when:
            self.calendars = calendars(layout, self.when, list(self.positions.values()))
        needed = [*self.positions.values(), *self.calendars]
        self.body = body.gather(layout, needed, options.footer or 0, self.notes)
        self.rows = self.body.columns[needed[0]].rows

    def table(self) -> Table:
        options, notes, columns = self.options, self.notes, self.body.columns
        body.check_workbook_cells(self.layout, {i: columns[i] for i in self.positions.values()}, notes)
        missing.check_declared(options.missing, [c.name for c in self.request], self.layout.headings)
        whole = {
            c: missing.declared(columns[i], c.name, options.missing, notes) for c, i in self.positions.items()
        }
        scans = {
            c: self._scanned(c, each) for c, each in whole.items() if c.kind in ("number", "time", "event")
        }
        wanted = self._wanted(whole)
        self._check_summary(whole, scans, wanted)
        kept = missing.complete(whole, wanted, options.drop_missing, notes)
        if options.footer != 0:
            summaries.warn_of_labels(self.body.labelled, self.rows[kept])
        cells = {column: each.only(kept) for column, each in whole.items()}
        values = self._calendars(cells)
        marked = None
        for column, each in cells.items():
            if column.kind in ("group", "labels"):
                values[column] = labels.groups(each, two=column.kind == "group")
            elif column.kind == "event":
                values[column] = self._flags(whole, column, kept)
            elif column not in values:
                scan = scans.get(column) or numbers.scan(
                    whole[column], options.decimal, self.layout.delimiter
                )
                values[column], marks, _ = self._checked(column, each, scan.checked(whole[column], kept))
                marked = marks if marks.any() else marked
        named: dict[str, NDArray[Any] | None] = {column.name: values.get(column) for column in self.request}
        for name in {column.name for column in values if column.place}:
            named[name] = np.column_stack([each for column, each in values.items() if column.name == name])
        titles = {column.name: each.label for column, each in cells.items()}
        rows = self.rows[kept]
        if self.event is not None:
            flags = _with_marks(values.get(self.event), marked, rows)
            if flags is not None and flags.all() and rows.size < wanted.sum():
                warn(
                    "every row that is left has an event; if those that were dropped are the censored ones, "
                    "the result is biased: give them a time and a code"
                )
            named[self.event.name] = self._events(flags, rows.size)
            self._follow_up(named, titles, values, cells, self.event)
        if self.when is not None:
            axes = {i: (columns[i].only(kept), by_name) for i, by_name in self.calendars.items()}
            sequence, times = order.arrange(axes, options, self.layout.delimiter, notes)
            if times is None and not options.order and sequence == slice(None, None, 1):
                warn_of_countdown(self.layout, list(self.positions.values()))
            named = {name: None if each is None else each[sequence] for name, each in named.items()}
            named[self.when.name], rows = times, rows[sequence]
        return Table(named, titles, rows, self.rows.size, int(wanted.sum()) - rows.size, notes)

    def advice(self, row: int) -> str:
        """The option that helps if a faulty row is a heading or a remark."""
        if row == self.rows[0] and not any(self.layout.headings):
            return "; if that row is the header, give --header"
        first = self.layout.sample[0]
        if row == self.rows[0] and not any(numbers.is_number(cell) or dates.mostly([cell]) for cell in first):
            return f"; if that row is no data, delete it, or give --skip {row} and the columns by number"
        after = self.rows.size - int(np.searchsorted(self.rows, row))
        if after < min(len(self.body.tail), self.rows.size / 2):
            usual = sum(map(is_value, first))
            if all(sum(map(is_value, cells)) < usual for cells in self.body.tail[-after:]):
                return f"; if the data end above that row, give --footer {after}"
        return ""

    def _unit(self, cells: Cells) -> str | None:
        return self.options.time_unit or units.of_heading(cells.heading)

    def _scanned(self, column: Column, cells: Cells) -> numbers.Numbers:
        decimal, delimiter = self.options.decimal, self.layout.delimiter
        if column.kind == "event":  # only in case a summary counts them
            return numbers.scan(cells, decimal or ("," if delimiter == ";" else "."), delimiter)
        if units.are_durations(cells):
            unit = self._unit(cells) or "days"
            self.notes.append(f"{cells.label} holds durations, which count in {unit}")
            return units.durations(cells, unit)
        if column.kind == "time" and not numbers.is_number(cells.texts[0]) and dates.mostly(cells.texts):
            raise ValueError(f"{cells.label} holds dates; for the time between two, give --start and --end")
        return numbers.scan(cells, decimal, delimiter)

    def _wanted(self, cells: dict[Column, Cells]) -> Flags:
        """The rows of the groups that were asked for, and those that may be: their label is missing."""
        if not self.options.groups:
            return np.ones(self.rows.size, dtype=bool)
        group = next((column for column in cells if column.name == "group"), None)
        if group is None:
            raise ValueError("--groups needs the column of groups; name it with --group")
        chosen = labels.chosen(cells[group], self.options.groups, two=group.kind == "group")
        return chosen | missing.gaps(cells[group], group)

    def _check_summary(
        self, cells: dict[Column, Cells], scans: dict[Column, numbers.Numbers], used: Flags
    ) -> None:
        if self.options.footer is not None or not scans:
            return
        formulas = self.layout.sheet.aggregates if self.layout.sheet else {}
        aggregates = [row for column in scans for row in formulas.get(self.positions[column], ())]
        columns = [(cells[column], scan) for column, scan in scans.items()]
        found = summaries.find(columns, self.layout.sample, self.body.tail, aggregates)
        if found is None:
            return
        if self.options.drop_missing:
            used = used & _complete(cells)
        if not used[-found.length :].any():
            return
        first, last, sure = self.rows[-found.length], self.rows[-1], found.chance < summaries.CERTAIN
        verb = "may be" if not sure else "is" if first == last else "are"
        which = f"row {last}" if first == last else f"rows {first} to {last}"
        message = (
            f"{which} {verb} a summary of the rows above ({found.reason}); "
            f"give --footer {found.length} to leave that out, or --footer 0 if it is data"
        )
        if sure:
            raise ValueError(message)
        warn(message)

    def _flags(self, cells: dict[Column, Cells], event: Column, kept: Flags) -> Flags:
        """One arm's codes alone could mislead: its 1s are no events if another arm has 2s."""
        rows = _complete(cells) if self.options.groups else kept
        remarks = self.layout.remarks + self.body.remarks
        return events.events(
            cells[event].only(rows), kept[rows], self.options.event_value, remarks, self.notes
        )

    def _calendars(self, cells: dict[Column, Cells]) -> dict[Column, NDArray[Any]]:
        """The columns of dates. One may show the order of day and month for the others."""
        dated = {c: each for c, each in cells.items() if c.kind == "calendar" and dates.are_dates(each)}
        shared = self.options.date_order or (
            dates.shared_order(list(dated.values())) if len(dated) > 1 else None
        )
        return {column: dates.parse(each, shared) for column, each in dated.items()}

    def _checked(self, column: Column, cells: Cells, found: numbers.Numbers) -> numbers.Numbers:
        censorable = self.event is not None and not self.options.no_censoring and column.is_duration
        if not censorable and found.marked.any():
            raise cells.error(
                cells.codes[found.marked.argmax()], "is marked as censored, but must be exact here"
            )
        if column.kind == "time" and found.values.min() < 0:
            first = int((found.values < 0).argmax())
            hint = "; if it marks a missing one, give it to --missing" * missing.is_sentinel(
                found.values[first]
            )
            raise cells.error(cells.codes[first], f"is a negative time{hint}")
        missing.warn_of_sentinels(cells, found.values)
        summaries.warn_of_total_on_top(cells, found.values)
        return found

    def _events(self, flags: Flags | None, size: int) -> Flags | None:
        """With no events in sight, all times count as events only if no other column could hold the flags."""
        if flags is not None or (self.event and self.event.optional and not self.options.end):
            return flags
        if not self.options.no_censoring:
            layout, read = self.layout, self.positions.values()
            others = [i for i in used_columns(layout) if i not in read and not is_bookkeeping(layout, i)]
            if others or self.options.event_value:
                names = listed([layout.headings[i] or str(i + 1) for i in others], limit=20)
                raise ValueError(
                    f"found no column for event{f' among {names}' * bool(others)}; name it with --event, "
                    "or give --no-censoring if every time is an event"
                )
            self.notes.append("no column of events and no marks of censoring: every time counts as an event")
        return np.ones(size, dtype=bool)

    def _follow_up(
        self,
        named: dict[str, NDArray[Any] | None],
        titles: dict[str, str],
        values: dict[Column, NDArray[Any]],
        cells: dict[Column, Cells],
        event: Column,
    ) -> None:
        """Put the times that the options ask for in `named`."""
        column = next(each for each in self.request if each.is_duration)
        if END in values:
            start = START if START in values else ENTRY
            time, dated = follow_up.between(values[start], values[END], (cells[start], cells[END]))
            titles[column.name] = f"the time from {cells[start].label} to {cells[END].label}"
            unit = self.options.time_unit or ("days" if dated else None)
            if dated and unit:
                time = time / units.DAYS[unit]
                self.notes.append(f"{titles[column.name]} is in {unit}")
        else:
            time = values[column]
            dated = units.are_durations(cells[column])
            unit = self._unit(cells[column]) or ("days" if dated else None)
        if self.options.time_unit and not dated and ENTRY not in values:
            self.notes.append("--time-unit changes nothing here: the result is in the unit of the times")
        if self.options.max_time is not None:
            time, named[event.name] = follow_up.capped(
                time, named[event.name], self.options.max_time, self.notes
            )
        if ENTRY in values:
            time = follow_up.in_unit_of_entry(
                time, unit, titles[column.name], values[ENTRY], cells[ENTRY].heading, self.notes
            )
        named[column.name] = time


def _complete(cells: dict[Column, Cells]) -> Flags:
    lacking: Flags = np.logical_or.reduce([missing.gaps(each, column) for column, each in cells.items()])
    return ~lacking


def _seeks_events(layout: Layout, request: Request, options: Options) -> bool:
    """Optional events are sought only beside an outcome that is a time: `status` censors no weight."""
    if options.no_censoring:
        return False
    if END in request or any(c.kind == "event" and (asked or not c.optional) for c, asked in request.items()):
        return True
    outcomes = (
        i for c, asked in request.items() if c.is_duration for i in matches(c, asked, layout.headings)
    )
    timed = matches(TIME, None, [layout.headings[i] for i in outcomes])
    return bool(timed) or "event" in map(key, layout.headings)


def _with_marks(flags: Flags | None, marked: Flags | None, rows: NDArray[np.int32]) -> Flags | None:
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
