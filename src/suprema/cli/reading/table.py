"""From a file to the arrays that a test takes."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...inference.inputs import DataError
from . import body, follow_up, order, rows
from .cells import MISSING, Cells, RowError, listed
from .columns import ENTRY, TIME, Column, Request, key, matches
from .follow_up import END, START
from .layout import Layout, find, is_value
from .locating import calendars, is_bookkeeping, locate, used_columns
from .options import Options
from .source import load
from .values import dates, events, labels, missing, numbers, units
from .workbook import Sheet

_NUMERIC = ("number", "time", "event")
_MOST_SEARCHED = 200  # columns, for those that are not named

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
    except ValueError as error:
        advice = reading.advice(error.row) if isinstance(error, RowError) else ""
        if (page := reading.layout.code_page) and not str(error).isascii() and "--encoding" not in str(error):
            advice += f" (read as {page}; see --encoding)"
        raise ValueError(f"{error}{advice}") from None


class _Reading:
    """One pass over a file: find the columns, choose the rows, and give the cells their meaning."""

    def __init__(self, source: str, request: Request, options: Options) -> None:
        self.request, self.options, self.notes = request, options, list[str]()
        self.event = next((column for column in request if column.kind == "event"), None)
        self.coded = bool(options.event_value or options.censored_value)
        if self.event and options.no_censoring and (request[self.event] or self.coded):
            raise ValueError(f"--no-censoring contradicts --{self.event.name} and the codes of events")
        sought = {
            column: asked
            for column, asked in request.items()
            if asked or column.guessed or (column.name == "group" and options.groups)
        }
        self.sought = follow_up.requested(sought, options)
        self.layout = find(load(source), self.sought, options, self.notes)

    def table(self) -> Table:
        self._gather()
        options, notes, total = self.options, self.notes, self.rows.size
        if isinstance(sheet := self.layout.table, Sheet):
            read = {i: self.body.columns[i] for i in self.positions.values()}
            self._keep(rows.shown(sheet, read, self._wanted(), options.hidden_rows, notes))
        scans = {c: self._scanned(c, each) for c, each in self.cells.items() if c.kind in _NUMERIC}
        used = self._wanted() & (self._complete() if options.drop_missing else True)
        scanned = {self.positions[column]: (self.cells[column], scan) for column, scan in scans.items()}
        self._keep(data := rows.without_totals(self.layout, self.body, scanned, used, options, notes))
        wanted = self._wanted()
        kept = missing.complete(self.cells, wanted, options.drop_missing, notes)
        cells = {column: each.only(kept) for column, each in self.cells.items()}
        values, marked = self._dates(cells), None
        for column, each in cells.items():
            if column.kind in ("group", "labels"):
                two = column.kind == "group"
                values[column] = labels.groups(each, two, self.layout.code_page, options.one_sided)
            elif column.kind == "event":
                values[column] = self._flags(column, wanted, kept)
            elif column not in values:
                whole = self.cells[column]
                scan = scans[column].only(data) if column in scans else self._scanned(column, whole)
                scan = scan.checked(whole, kept)
                values[column] = self._checked(column, each, scan)
                marked = scan.marked if scan.marked.any() else marked
        named: dict[str, NDArray[Any] | None] = {column.name: values.get(column) for column in self.request}
        for name in {column.name for column in values if column.place}:
            named[name] = np.column_stack([each for column, each in values.items() if column.name == name])
        titles = {column.name: each.label for column, each in cells.items()}
        numbered = self.rows[kept]
        if self.event is not None:
            named[self.event.name] = self._events(values.get(self.event), marked, numbered)
            self._follow_up(named, titles, values, cells, self.event)
        if self.when is not None:
            axes = {i: self.body.columns[i].only(kept) for i in self.calendars}
            sequence, times = order.arrange(axes, self.layout, self.unread, options, notes)
            named = {name: None if each is None else each[sequence] for name, each in named.items()}
            named[self.when.name], numbered = times, numbered[sequence]
        return Table(named, titles, numbered, total, int(wanted.sum()) - numbered.size, notes)

    def _gather(self) -> None:
        layout, options, sought = self.layout, self.options, self.sought
        if not _seeks_events(layout, sought, options):
            sought = {column: asked for column, asked in sought.items() if column != self.event}
        self.positions = locate(layout, sought, self.notes)
        self.when = next((column for column in self.request if column.kind == "order"), None)
        self.calendars = [self.positions.pop(self.when)] if self.when in self.positions else []
        self.unread = [i for i in used_columns(layout)[:_MOST_SEARCHED] if i not in self.positions.values()]
        if self.when and not self.calendars:
            self.calendars = calendars(layout, self.when, self.unread)
        numeric = [i for column, i in self.positions.items() if column.kind in ("number", "time")]
        needed = [*self.positions.values(), *self.calendars]
        self.body = body.gather(layout, needed, [] if options.missing else numeric, options, self.notes)
        self.rows = self.body.columns[needed[0]].rows
        names = [column.name for column in self.request]
        missing.check_declared(options.missing + options.not_missing, names, layout.headings)
        self.cells = {c: self._respelt(c, self.body.columns[i]) for c, i in self.positions.items()}

    def _respelt(self, column: Column, cells: Cells) -> Cells:
        """The column as the user's options say to read it."""
        blanks = MISSING.intersection(map(str.lower, self.options.censored_value))
        if column.kind == "event" and blanks:
            cells = replace(cells, texts=["censored" if t.lower() in blanks else t for t in cells.texts])
        if self.options.period in (24, 1440) and re.fullmatch(r"\d\d?:\d\d", cells.texts[0]):  # hh:mm
            cells = replace(cells, texts=[text + ":00" * (text.count(":") == 1) for text in cells.texts])
        cells = missing.declared(cells, column.name, self.options.missing, self.notes)
        if column.kind in ("group", "labels"):
            return labels.merged(cells, self.options, self.layout.code_page, self.notes)
        return cells

    def _keep(self, kept: Flags) -> None:
        self.rows = self.rows[kept]
        self.cells = {column: each.only(kept) for column, each in self.cells.items()}
        self.body = self.body._replace(columns={i: each.only(kept) for i, each in self.body.columns.items()})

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
            if all(sum(map(is_value, cells)) < usual for cells in list(self.body.tail.values())[-after:]):
                return f"; if the data end above that row, give --footer {after}"
        return ""

    def _scanned(self, column: Column, cells: Cells) -> numbers.Numbers:
        decimal, delimiter = self.options.decimal, self.layout.delimiter
        if column.kind == "event":  # only in case a summary counts them
            return numbers.scan(cells, decimal or ("," if delimiter == ";" else "."), delimiter)
        if units.are_durations(cells):
            unit = units.of_durations(cells, self.options)
            self.notes.append(f"{cells.label} holds durations, which count in {unit}")
            return units.durations(cells, unit)
        if column.kind == "time" and not numbers.is_number(cells.texts[0]) and dates.mostly(cells.texts):
            raise ValueError(f"{cells.label} holds dates; for the time between two, give --start and --end")
        return numbers.scan(cells, decimal, delimiter)

    def _wanted(self) -> Flags:
        """The rows of the groups that were asked for, and those that may be: their label is missing."""
        if not self.options.groups:
            return np.ones(self.rows.size, dtype=bool)
        group = next((column for column in self.cells if column.name == "group"), None)
        if group is None:
            raise ValueError("--groups needs the column of groups; name it with --group")
        chosen = labels.chosen(self.cells[group], self.options.groups, two=group.kind == "group")
        return chosen | missing.gaps(self.cells[group], group)

    def _complete(self, but: Column | None = None) -> Flags:
        lacking: Flags = np.any([missing.gaps(each, c) for c, each in self.cells.items() if c != but], axis=0)
        return ~lacking

    def _flags(self, event: Column, wanted: Flags, kept: Flags) -> Flags:
        """One arm's codes alone could mislead: its 1s are no events if another arm has 2s."""
        cells, complete = self.cells[event], self._complete() if self.options.groups else kept
        remarks = self.layout.remarks + self.body.remarks
        codes = events.event_codes(cells.only(complete), kept[complete], self.options, remarks, self.notes)
        flags = np.array([labels.word(text) in codes for text in cells.texts])[cells.codes]
        if not self.options.missing_at_random and (dropped := wanted & ~kept).any():
            unknown = missing.gaps(cells, event)
            only_unknown = int((dropped & unknown & self._complete(but=event)).sum())
            missing.check_dropped(flags[kept], flags[dropped & ~unknown], only_unknown, cells.label)
        return flags[kept]

    def _dates(self, cells: dict[Column, Cells]) -> dict[Column, NDArray[Any]]:
        """The columns of dates. One may show the order of day and month for the others."""
        stated = self.options.date_order
        dated = {
            c: replace(each, texts=dates.unpacked(each.texts, stated))
            for c, each in cells.items()
            if c.kind == "calendar"
        }
        plain = {c: each for c, each in dated.items() if stated == "none" or not dates.are_dates(each)}
        for each in plain.values():
            dates.check_not_packed(each, stated)
        dated = {column: each for column, each in dated.items() if column not in plain}
        found = dict(zip(dated, dates.parse(list(dated.values()), stated), strict=True))
        for column, moments in found.items():
            genuine = missing.marks_of(cells[column], column.name, self.options.not_missing)
            follow_up.check_sentinels(cells[column], moments, genuine)
        return found

    def _checked(self, column: Column, cells: Cells, found: numbers.Numbers) -> NDArray[np.float64]:
        values, options = found.values, self.options
        censorable = self.event is not None and not options.no_censoring and column.is_duration
        if not censorable and found.marked.any():
            raise cells.error(
                cells.codes[found.marked.argmax()], "is marked as censored, but must be exact here"
            )
        if column.kind == "time" and values.min() < 0:
            first = int((values < 0).argmax())
            hint = "; if it marks a missing one, give it to --missing" * missing.is_sentinel(values[first])
            raise cells.error(cells.codes[first], f"is a negative time{hint}")
        if units.are_durations(cells):
            return values
        missing.check_sentinels(cells, values, missing.marks_of(cells, column.name, options.not_missing))
        return units.on_circle(cells, values, options.period, options.turn) if options.period else values

    def _events(self, flags: Flags | None, marked: Flags | None, numbered: NDArray[np.int32]) -> Flags | None:
        """By the flags, the marks on the times, or both. With neither, no other column may hold the flags."""
        if marked is not None and flags is not None and (flags & marked).any():
            raise ValueError(
                f"row {numbered[flags & marked][0]} is an event, but its time is marked as censored"
            )
        if marked is not None and flags is None:
            return ~marked
        if flags is not None or (self.event and self.event.optional and not self.options.end):
            return flags
        if not self.options.no_censoring:
            others = [i for i in self.unread if not is_bookkeeping(self.layout, i)]
            if others or self.coded:
                names = listed([self.layout.headings[i] or str(i + 1) for i in others], limit=20)
                raise ValueError(
                    f"found no column for event{f' among {names}' * bool(others)}; name it with --event, "
                    "or give --no-censoring if every time is an event"
                )
            self.notes.append("no column of events and no marks of censoring: every time counts as an event")
        return np.ones(numbered.size, dtype=bool)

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
            unit = (
                self.options.time_unit
                or units.of_heading(cells[column].heading)
                or ("days" if dated else None)
            )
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
