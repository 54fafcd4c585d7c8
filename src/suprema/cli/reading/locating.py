"""Which column of the table is which."""

from collections.abc import Sequence

from .cells import UNCALCULATED, listed
from .columns import BOOKKEEPING_NAMES, EVENT, GROUP, TIME, Column, Request, folded, key, matches
from .layout import Layout, is_familiar, is_value, numbered
from .values import dates
from .values.numbers import is_number

_MOST_CALENDARS = 4


def locate(layout: Layout, request: Request, notes: list[str]) -> dict[Column, int]:
    """The position of each requested column that the table has. Events and optional ones may be absent."""
    found: dict[Column, int] = {}
    # What the user named comes first, so that no guess takes the same column.
    for column, asked in sorted(request.items(), key=lambda item: item[1] is None):
        if column.kind == "order" and not asked:
            continue
        position = _asked(layout, column, asked) if asked else _usual(layout, column, request, found)
        if position is None:
            continue
        for other in (other for other, taken in found.items() if taken == position):
            raise ValueError(f"--{other.name} and --{column.name} both name {layout.label(position)}")
        found[column] = position
        heading = layout.headings[position]
        obvious = len(layout.headings) == 1 and (layout.recognised or not heading or is_familiar(heading))
        if not (asked or obvious or folded(heading) == column.name):
            notes.append(f"{column.name} is {layout.label(position)}")
        elif asked and numbered(asked, len(layout.headings)) not in (None, position):
            notes.append(f"{column.name} is the column headed {asked}, which is number {position + 1}")
    numeric = [position for column, position in found.items() if column.kind in ("number", "time")]
    for number, row in layout.above.items():
        if numeric and len(row) >= len(layout.sample[0]) and all(_holds_value(row, i) for i in numeric):
            raise ValueError(
                f"row {number} looks like data but stands above the header, in row {layout.start}; "
                f"if it is not data, give --skip {layout.start - 1}"
            )
    return found


def _asked(layout: Layout, column: Column, asked: str) -> int:
    fitting = matches(column, asked, layout.headings)
    position = numbered(asked, len(layout.headings))
    if not fitting and position is not None:
        return position
    if not fitting:
        raise ValueError(f"--{column.name} {asked!r} is not a column; {_available(layout)}")
    return _only(layout, column, fitting)


def _usual(layout: Layout, column: Column, request: Request, found: dict[Column, int]) -> int | None:
    free = ["" if i in found.values() else heading for i, heading in enumerate(layout.headings)]
    if fitting := matches(column, None, free):
        return _only(layout, column, fitting)
    if column.kind == "event" or column.optional:
        return None
    if taken := matches(column, None, layout.headings):
        return taken[0]  # the clash is the fault to report
    if sum(other.kind != "event" and not other.optional for other in request) == 1:
        candidates = _possible_samples(layout)
        if len(candidates) == 1:
            return candidates[0]
    dated = column.kind == "time" and sum(dates.mostly(layout.column(i)) for i in used_columns(layout)) > 1
    raise ValueError(
        f"found no column for {column.name}; name it with --{column.name}"
        f"{', or its dates with --start and --end' * dated}: {_available(layout)}"
    )


def calendars(layout: Layout, column: Column, free: Sequence[int]) -> list[int]:
    """Which of the `free` columns may say when each row was observed, by their headings or their cells."""
    named = [i for i in free if key(layout.headings[i]) in (column.name, *column.usual)]
    unnamed = [i for i in free if i not in named and dates.look_like_a_calendar(layout.column(i))]
    return (named + unnamed)[:_MOST_CALENDARS]


def used_columns(layout: Layout) -> list[int]:
    """The positions of the columns that have a heading or a value."""
    rows = [layout.headings, *layout.sample]
    return [i for i in range(len(layout.headings)) if any(i < len(row) and row[i] for row in rows)]


def is_bookkeeping(layout: Layout, position: int) -> bool:
    """Whether a column only numbers the rows, as the unnamed first one of R and pandas does."""
    name = key(layout.headings[position])
    return name in BOOKKEEPING_NAMES or (not name and position == 0 and any(layout.headings))


def _possible_samples(layout: Layout) -> list[int]:
    """The columns that could be the observations of a test that takes one column."""
    used = used_columns(layout)
    if len(used) == 1:
        return used
    numeric = [i for i in used if any(is_number(cell) or cell == UNCALCULATED for cell in layout.column(i))]
    flags, labels, times = (matches(column, None, layout.headings) for column in (EVENT, GROUP, TIME))
    free = [i for i in numeric if i not in flags + labels and not is_bookkeeping(layout, i)]
    if len(free) > 1:
        free = [i for i in free if not dates.look_like_a_calendar(layout.column(i))] or free
    # A time is a sample if nothing else is, and if nothing censors it.
    return [i for i in free or times if not (flags and i in times)]


def _only(layout: Layout, column: Column, fitting: Sequence[int]) -> int:
    if len(fitting) > 1:
        which = " and ".join(f"{i + 1} ({listed([layout.headings[i]])})" for i in fitting[:5])
        raise ValueError(
            f"columns {which} could each be {column.name}; give the name or number of one to --{column.name}"
        )
    return fitting[0]


def _available(layout: Layout) -> str:
    if any(layout.headings):
        return f"the columns are {listed(layout.headings, limit=20)}"
    hint = " (for decimal commas, give --decimal ,)" if layout.delimiter == "," else ""
    return f"the file has no header, so its columns go by number, 1 to {len(layout.headings)}{hint}"


def _holds_value(row: list[str], position: int) -> bool:
    return position < len(row) and is_value(row[position])
