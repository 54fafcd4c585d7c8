"""Where the table is: which delimiter or sheet, which row is the header, and which column is which."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from . import text, workbook
from .cells import MISSING, listed
from .columns import BOOKKEEPING_NAMES, EVENT, GROUP, TIME, Column, folded, key, matches
from .numbers import is_number
from .options import Options

# The header is looked for in this many rows that are not empty; in fewer if they are very wide.
TOP_ROWS, TOP_CELLS, FEWEST_TOP_ROWS = 100, 20_000, 5
# In order of preference: a comma or a space is the likeliest to be part of a cell.
DELIMITERS = ("\t", ";", "|", ",", " ")
# Starts like a number and has no word in it: a value, perhaps mistyped, but no heading.
_VALUE = re.compile(r"\W*\d(?!.*[^\W\d]{3})|[+-]?inf(inity)?$", re.IGNORECASE)
_SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]+[!?]")

# Each column that a command needs, with the heading or position that its option gave.
Request = Mapping[Column, str | None]
Rows = Callable[[], Iterator[list[str]]]


@dataclass(frozen=True)
class Layout:
    """One way to see the file as a table."""

    rows: Rows
    delimiter: str | None
    start: int  # the number of rows before the data
    headings: list[str]  # all empty if the table has no header
    above: dict[int, list[str]]  # the rows above the header, by their number
    sample: list[list[str]]  # the first rows of data
    recognised: int  # how many of the requested columns the header names

    @property
    def regular(self) -> float:
        """The share of the first rows that are as wide as the header."""
        width = len(self.headings)
        fitting = sum(_width(row) <= width and len(row) >= _width(self.headings) for row in self.sample)
        return fitting / max(len(self.sample), 1)

    def label(self, position: int) -> str:
        """A column as messages call it."""
        heading = self.headings[position]
        return f"column {listed([heading])}" if heading else f"column {position + 1}"


def find(content: bytes, request: Request, options: Options, notes: list[str]) -> Layout:
    """The table in a file."""
    if content.startswith(workbook.SIGNATURE):
        layout = _in_workbook(workbook.Workbook(content), request, options.sheet, notes)
    elif options.sheet is not None:
        raise ValueError("--sheet is for xlsx workbooks, and the file is not one")
    else:
        layout = _in_text(text.as_utf8(content, options.encoding, notes), request, options)
    if not layout.sample:
        raise ValueError("the file has no rows of data" if layout.headings else "the file is empty")
    return layout


def _in_text(content: bytes, request: Request, options: Options) -> Layout:
    known = options.delimiter or text.declared_delimiter(content)
    delimiters = [known] if known else DELIMITERS
    layouts = [_layout(partial(text.rows, content, each), each, request) for each in delimiters]

    def merit(layout: Layout) -> tuple[float, ...]:
        part_of_cells = layout.delimiter == " " or (layout.delimiter == options.decimal)
        plausible = not part_of_cells or (layout.regular == 1 and any(layout.headings))
        splits = len(layout.headings) > 1 and layout.regular > 0.5
        return plausible, layout.recognised, splits, layout.regular

    return max(layouts, key=merit)


def _in_workbook(book: workbook.Workbook, request: Request, sheet: str | None, notes: list[str]) -> Layout:
    names = book.visible or book.names
    if sheet is not None:
        names = [name for name in book.names if folded(name) == folded(sheet)]
    if not names:
        raise ValueError(f"no sheet {sheet!r}; the workbook has {listed(book.names)}")
    layouts = {name: _layout(partial(book.rows, name), None, request) for name in names}
    merits = {name: (bool(layout.sample), layout.recognised) for name, layout in layouts.items()}
    best = [name for name in names if merits[name] == max(merits.values())]
    if len(best) > 1 and layouts[best[0]].sample:
        raise ValueError(f"sheets {listed(best)} could each hold the data; choose one with --sheet")
    if len(names) > 1:
        notes.append(f"read sheet {best[0]!r}")
    return layouts[best[0]]


def _layout(rows: Rows, delimiter: str | None, request: Request) -> Layout:
    top = _top(rows)
    scores = {number: _recognised(row, request) for number, row in top.items()}
    header = _header(top, scores)
    sample = [row for number, row in top.items() if number > header]
    headings = top[header] if header else [""] * max(map(_width, sample), default=0)
    if header and _has_row_names(headings, sample):
        headings = ["", *headings]
    above = {number: row for number, row in top.items() if number < header}
    return Layout(rows, delimiter, header, headings, above, sample, scores.get(header, 0))


def _has_row_names(headings: list[str], sample: list[list[str]]) -> bool:
    """R's `write.table` numbers the rows in a first column, and leaves no place for it in the header."""
    numbered = (row[0] == str(i) and _width(row) == len(headings) + 1 for i, row in enumerate(sample, 1))
    return len(headings) > 1 and len(sample) > 1 and all(numbered)


def _top(rows: Rows) -> dict[int, list[str]]:
    """The first rows that are not empty, by their number. Excel's `sep=` line is no row of the table."""
    top, cells = {}, 0
    for number, row in enumerate(rows(), 1):
        if width := _width(row):
            if number == 1 and row[0].lower() == "sep=":
                continue
            top[number], cells = [cell.strip() for cell in row], cells + width
            if len(top) == TOP_ROWS or (cells > TOP_CELLS and len(top) >= FEWEST_TOP_ROWS):
                break
    return top


def _recognised(row: list[str], request: Request) -> int:
    """How many requested columns the row names. A row of data can hold a name too, such as "treatment"."""
    by_name = {c: asked for c, asked in request.items() if _position(asked, len(row)) is None}
    named = sum(bool(matches(column, asked, row)) for column, asked in by_name.items())
    return named if named == len(request) or named > 2 * sum(map(_is_value, row)) else 0


def _header(top: dict[int, list[str]], scores: dict[int, int]) -> int:
    """The number of the header's row, or 0 if there is none."""
    best = max(scores.values(), default=0)
    header = 0
    for number, row in top.items():
        if scores[number] == best and (best or _is_wordy(row)):
            if not header or _is_title(top[header], row, named=best > 0, adjacent=number == header + 1):
                header = number
        elif header or not (best or _is_caption(row, top)):
            break
    return header


def _is_wordy(row: list[str]) -> bool:
    faulty = (folded(cell) in MISSING or _SPREADSHEET_ERROR.fullmatch(cell) for cell in row)
    return not any(map(_is_value, row)) and not all(faulty)


def _is_title(upper: list[str], lower: list[str], *, named: bool, adjacent: bool) -> bool:
    """Whether, of two rows that could be the header, the upper is a title. Else the lower is faulty data."""
    if _width(lower) != _width(upper):
        return _width(lower) > _width(upper)
    if named or re.search(r"\d", "".join(lower)):
        return named
    # In a single column, "Breakdowns of ten machines" over "hours" is no heading over a mistyped value.
    sentence = len(upper[0].split()) > len(lower[0].split()) + 1 or upper[0].startswith("#")
    return not adjacent or sentence or _is_familiar(lower[0])


def _is_familiar(heading: str) -> bool:
    """Whether a cell is a heading beyond doubt, and so no mistyped first value."""
    return key(heading) in (*TIME.usual, *BOOKKEEPING_NAMES)


def _is_caption(row: list[str], top: dict[int, list[str]]) -> bool:
    """Whether a row with a number in it is too narrow to be data, as `Exported,2024-03-01` may be."""
    return _width(row) < min(map(_width, list(top.values())[len(top) // 2 :]))


def locate(layout: Layout, request: Request, notes: list[str]) -> dict[Column, int]:
    """The position of each requested column that the table has. Only events may be absent."""
    found: dict[Column, int] = {}
    # What the user named comes first, so that no guess takes the same column.
    for column, asked in sorted(request.items(), key=lambda item: item[1] is None):
        position = _asked(layout, column, asked) if asked else _usual(layout, column, request, found)
        if position is None:
            continue
        for other in (other for other, taken in found.items() if taken == position):
            raise ValueError(f"--{other.name} and --{column.name} both name {layout.label(position)}")
        found[column] = position
        heading = layout.headings[position]
        obvious = len(layout.headings) == 1 and (layout.recognised or not heading or _is_familiar(heading))
        if not (asked or obvious or folded(heading) == column.name):
            notes.append(f"{column.name} is {layout.label(position)}")
    numeric = [position for column, position in found.items() if column.kind in ("number", "time")]
    for number, row in layout.above.items():
        if numeric and len(row) >= len(layout.sample[0]) and all(_holds_value(row, i) for i in numeric):
            raise ValueError(
                f"row {number} looks like data but stands above the header, in row {layout.start}"
            )
    return found


def _asked(layout: Layout, column: Column, asked: str) -> int:
    fitting = matches(column, asked, layout.headings)
    position = _position(asked, len(layout.headings))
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
    if sum(other.kind != "event" for other in request) == 1:
        candidates = _possible_samples(layout)
        if len(candidates) == 1:
            return candidates[0]
    raise ValueError(f"found no column for {column.name}; name it with --{column.name}: {_available(layout)}")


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
    numeric = [i for i in used if any(i < len(row) and is_number(row[i]) for row in layout.sample)]
    flags, labels, times = (matches(column, None, layout.headings) for column in (EVENT, GROUP, TIME))
    free = [i for i in numeric if i not in flags + labels and not is_bookkeeping(layout, i)]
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


def _position(asked: str | None, width: int) -> int | None:
    return int(asked) - 1 if asked and asked.isdecimal() and 1 <= int(asked) <= width else None


def _is_value(cell: str) -> bool:
    return bool(_VALUE.match(cell))


def _holds_value(row: list[str], position: int) -> bool:
    return position < len(row) and _is_value(row[position])


def _width(row: list[str]) -> int:
    """The number of cells up to the last that is not empty."""
    return next((i + 1 for i in reversed(range(len(row))) if row[i].strip()), 0)
