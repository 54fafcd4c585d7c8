"""Where the table is: which delimiter or sheet, and which row is the header."""

import re
from collections import deque
from dataclasses import dataclass, replace
from itertools import islice

from .cells import MISSING, SPREADSHEET_ERROR, listed
from .columns import BOOKKEEPING_NAMES, TIME, Request, folded, key, matches
from .delimited import Delimited
from .options import Options
from .source import MAX_ROWS, as_text
from .values.numbers import is_number
from .workbook import SIGNATURE, Sheet, Workbook

# The header is looked for in this many rows that are not empty; in fewer if they are very wide.
TOP_ROWS, TOP_CELLS, FEWEST_TOP_ROWS = 100, 20_000, 5
MOST_COMMENTS, MAX_COLUMNS = 10_000, 1_000_000
COMMENT_MARKS = ("#", "%")
# In order of preference: a comma or a space is the likeliest to be part of a cell.
DELIMITERS = ("\t", ";", "|", ",", " ")
# Starts like a number and has no word in it: a value, perhaps mistyped, but no heading.
_VALUE = re.compile(r"\W*\d(?!.*[^\W\d]{3})|[+-]?inf(inity)?$", re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    """One way to see the file as a table."""

    table: Delimited | Sheet
    start: int  # the number of rows before the data
    headings: list[str]  # all empty if the table has no header
    above: dict[int, list[str]]  # the rows above the header, by their number
    sample: list[list[str]]  # the first rows of data
    recognised: int  # how many of the requested columns the header names
    first: int  # the number of the first row of data
    comments: bool  # whether a row that starts with one of the marks is a comment, and no label such as #1
    remarks: list[str]  # the text above the data, in comments, in a row of units, and in a key beside them
    code_page: str | None = None  # if it had to be guessed

    @property
    def delimiter(self) -> str | None:
        """None in a workbook."""
        return self.table.delimiter

    @property
    def regular(self) -> float:
        """The share of the first rows that are as wide as the header."""
        width = len(self.headings)
        fitting = sum(_width(row) <= width and len(row) >= _width(self.headings) for row in self.sample)
        return fitting / max(len(self.sample), 1)

    def column(self, position: int) -> list[str]:
        """The cells that are not empty in one column of the first rows."""
        return [row[position] for row in self.sample if position < len(row) and row[position]]

    def label(self, position: int) -> str:
        """A column as messages call it."""
        heading = self.headings[position]
        return f"column {listed([heading])}" if heading else f"column {position + 1}"


def find(content: bytes, request: Request, options: Options, notes: list[str]) -> Layout:
    """The table in a file."""
    if content.startswith(SIGNATURE):
        layout = _in_workbook(Workbook(content), request, options, notes)
    elif options.sheet is not None:
        raise ValueError("--sheet is for xlsx workbooks, and the file is not one")
    else:
        layout = _in_text(content, request, options, notes)
    if options.header is None and not any(layout.headings):
        layout = _under_numbers(layout, notes)
    if not layout.sample:
        empty = f"nothing is left after --skip {options.skip}" if options.skip else "the file is empty"
        raise ValueError("the file has no rows of data" if layout.headings else empty)
    return layout


def _in_text(content: bytes, request: Request, options: Options, notes: list[str]) -> Layout:
    text, code_page = as_text(content, options.encoding)
    if code_page:
        notes.append(f"read the file as {code_page}, for want of an --encoding")
    content = text.rstrip("\n ").encode()
    if len(content) > MAX_ROWS and content.count(b"\n") > MAX_ROWS:
        raise ValueError(f"the file exceeds the limit of {MAX_ROWS:,} rows")
    if b" " in content and b" \n" in content:
        content = re.sub(rb"(?m)^ +$", b"", content)  # else such a line would pass for a quoted empty cell
    declared = re.match(r'"?sep=([ -~\t])"?\n', text, re.IGNORECASE)  # which Excel honours
    known = options.delimiter or (declared[1] if declared else None)
    if options.skip:  # the lines are emptied, so that the others keep their numbers
        content = b"\n" * options.skip + b"".join(content.split(b"\n", options.skip)[options.skip :])
    quoted = re.match(rb'\s*".*\n"', content) is not None
    layouts = [_layout(Delimited(content, each), request, options, quoted) for each in known or DELIMITERS]

    def merit(layout: Layout) -> tuple[float, ...]:
        plausible = True
        if layout.delimiter in (" ", options.decimal):  # which may be part of a cell
            plausible = layout.regular == 1 and (any(layout.headings) or _are_spaced_numbers(layout))
        splits = len(layout.headings) > 1 and layout.regular > 0.5
        return plausible, layout.recognised, splits, layout.regular

    best = max(layouts, key=merit)
    if not best.sample:  # perhaps because a stray quote swallowed them
        deque(best.table.rows(), maxlen=0)
    return replace(best, code_page=code_page)


def _are_spaced_numbers(layout: Layout) -> bool:
    """Whether spaces part the numbers of a table, and do not group the thousands of a single column."""
    joined = (is_number(" ".join(row)) for row in layout.sample)
    return (
        layout.delimiter == " " and all(any(map(is_number, row)) for row in layout.sample) and not any(joined)
    )


def _in_workbook(book: Workbook, request: Request, options: Options, notes: list[str]) -> Layout:
    every = list(book.sheets)
    names = [name for name in every if book.sheets[name].sheet_state == "visible"] or every
    if options.sheet is not None:
        names = [name for name in every if folded(name) == folded(options.sheet)]
    if not names:
        raise ValueError(f"no sheet {options.sheet!r}; the workbook has {listed(every)}")
    layouts = {name: _layout(Sheet(book, name), request, options) for name in names}
    merits = {name: (bool(layout.sample), layout.recognised) for name, layout in layouts.items()}
    best = [name for name in names if merits[name] == max(merits.values())]
    if len(best) > 1 and layouts[best[0]].sample:
        raise ValueError(f"sheets {listed(best)} could each hold the data; choose one with --sheet")
    if len(names) > 1:
        notes.append(f"read sheet {best[0]!r}")
    return layouts[best[0]]


def _layout(table: Delimited | Sheet, request: Request, options: Options, quoted: bool = False) -> Layout:
    every, delimiter = _top(table, options.skip), table.delimiter
    comments = _has_comments(every)
    top = dict(islice(((n, row) for n, row in every.items() if not (comments and is_comment(row))), TOP_ROWS))
    scores = {number: _recognised(row, request) for number, row in top.items()}
    header = _header(top, scores) if options.header is None else min(every, default=0) * options.header
    body = {number: row for number, row in top.items() if number > header}
    sample, first = list(body.values()), min(body, default=0)
    width = max(map(_width, sample), default=0)
    if not header and options.header is None:
        header = _commented_header({n: row for n, row in every.items() if n < first}, width, delimiter)
    headings = [""] * width
    if header:
        headings = top[header] if header in top else _uncommented(every[header], width, delimiter)
        if _has_row_names(headings, sample, delimiter, quoted):
            headings = ["", *headings]
    above = {number: row for number, row in top.items() if number < header}
    recognised = _recognised(headings, request)
    remarks = [
        remark(row, delimiter)
        for number, row in every.items()
        if number != header and (number not in body or not any(map(is_number, row)))
    ]
    remarks += dict.fromkeys(cell for row in sample for cell in row if "=" in cell)
    return Layout(table, header or first - 1, headings, above, sample, recognised, first, comments, remarks)


def remark(row: list[str], delimiter: str | None) -> str:
    """A row of text as one phrase."""
    return (" " if delimiter == " " else f"{delimiter or ','} ").join(filter(None, map(str.strip, row)))


def is_comment(row: list[str]) -> bool:
    """Whether a row starts with a comment's mark, and not with a spreadsheet's word for a faulty cell."""
    cell = row[0].strip() if row else ""
    if not cell.startswith(COMMENT_MARKS) or SPREADSHEET_ERROR.fullmatch(cell) or cell.lower() in MISSING:
        return False
    return not (re.fullmatch("#{4,}", cell) and any(map(is_value, row[1:])))  # a cell too narrow for its date


def _has_comments(top: dict[int, list[str]]) -> bool:
    """Marked rows are data if they look like the rest, in a table whose first column holds labels."""
    plain = {number: row for number, row in top.items() if not is_comment(row)}
    if not plain:
        return False
    if any(is_value(row[0]) and row[0][0].isdecimal() for row in plain.values()):
        return True
    start, width = min(plain), _width(plain[max(plain)])
    marked = (row for number, row in top.items() if number > start and number not in plain)
    return not any(len(row[0]) > 1 and len(row) >= width and any(map(is_value, row[1:])) for row in marked)


def _commented_header(comments: dict[int, list[str]], width: int, delimiter: str | None) -> int:
    """The number of the comment that names the columns: the last, or the last before a line of units."""
    worded = [number for number, row in comments.items() if re.search(r"[^\W\d]", "".join(row))][-2:]
    rows = {number: _uncommented(comments[number], width, delimiter) for number in reversed(worded)}
    fitting = (n for n, row in rows.items() if _width(row) == width and _is_wordy(row))
    return next((n for n in fitting if not rows[n][-1].startswith(("(", "["))), 0)


def _uncommented(row: list[str], width: int, delimiter: str | None) -> list[str]:
    row = [row[0].lstrip("".join(COMMENT_MARKS)).strip(), *row[1:]]
    while row and (_width(row) > width or delimiter == " ") and row[0][-1:] in ("", ":"):  # "# Columns: a b"
        row = row[1:]
    return row


def _has_row_names(headings: list[str], sample: list[list[str]], delimiter: str | None, quoted: bool) -> bool:
    """R's `write.table` names the rows in a first column, and leaves no place for it in the header."""
    names = [row[0] for row in sample]
    wider = all(len(row) == len(headings) + 1 for row in sample) and any(row[-1] for row in sample)
    if not (wider and len(set(names)) == len(names) > 1):
        return False
    if quoted or delimiter == "\t":
        return True
    # Otherwise a decimal comma, or a space in a label, may be what makes every row one cell too long.
    counted = any(set(names) == {str(i + first) for i in range(len(names))} for first in (0, 1))
    return counted and (len(headings) > 1 or (delimiter == " " and not is_number(" ".join(sample[0]))))


def _under_numbers(layout: Layout, notes: list[str]) -> Layout:
    """pandas heads columns that have no names 0, 1, 2 and so on, which look like a row of data."""
    top, *rest = layout.sample or [[]]
    labels = top[top[:1] == [""] :]
    if not (labels and rest) or labels != [str(i) for i in range(len(labels))]:
        return layout
    below = replace(layout, start=layout.first, first=layout.first + 1, headings=top, sample=rest)
    if not any(_is_unlike(label, below.column(i)) for i, label in enumerate(top)):
        raise ValueError(
            f"row {layout.first} ({listed(top)}) may be data or pandas' default heading; "
            "give --no-header or --header"
        )
    notes.append(f"row {layout.first} is pandas' default heading")
    return below


def _is_unlike(label: str, cells: list[str]) -> bool:
    """Whether an integer differs from the cells under it both in its form and in its size."""
    values = [float(cell.replace(",", ".")) for cell in cells if re.fullmatch(r"-?\d+([.,]\d+)?", cell)]
    if not label or not values:
        return bool(cells)
    low, high = min(values), max(values)
    far = len(values) > 3 and max(low - int(label), int(label) - high) > max((high - low) / 2, 1)
    return far and not any(cell.lstrip("-").isdecimal() for cell in cells)


def _top(table: Delimited | Sheet, skip: int) -> dict[int, list[str]]:
    """The first rows that are not empty, by their number. Excel's `sep=` line is no row of the table."""
    top, plain, cells = dict[int, list[str]](), 0, 0
    for number, row in islice(enumerate(table.first_rows(), 1), skip, None):
        if len(row) > MAX_COLUMNS:
            raise ValueError(f"row {number} exceeds the limit of {MAX_COLUMNS:,} columns")
        if not (width := _width(row)) or (number == 1 and row[0].lower() == "sep="):
            continue
        top[number] = [cell.strip() for cell in row]
        if not is_comment(row):
            plain, cells = plain + 1, cells + width
        if plain == TOP_ROWS or (cells > TOP_CELLS and plain >= FEWEST_TOP_ROWS) or len(top) > MOST_COMMENTS:
            break
    return top


def _recognised(row: list[str], request: Request) -> int:
    """How many requested columns the row names. A row of data can hold a name too, such as "treatment"."""
    by_name = {c: asked for c, asked in request.items() if numbered(asked, len(row)) is None}
    named = sum(bool(matches(column, asked, row)) for column, asked in by_name.items())
    return named if named == len(request) or named > 2 * sum(map(is_value, row)) else 0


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
    faulty = (folded(cell) in MISSING or SPREADSHEET_ERROR.fullmatch(cell) for cell in row)
    return not any(map(is_value, row)) and not all(faulty)


def _is_title(upper: list[str], lower: list[str], *, named: bool, adjacent: bool) -> bool:
    """Whether, of two rows that could be the header, the upper is a title. Else the lower is faulty data."""
    if _width(lower) != _width(upper):
        return _width(lower) > _width(upper)
    if named or re.search(r"\d", "".join(lower)):
        return named
    # In a single column, "Breakdowns of ten machines" over "hours" is no heading over a mistyped value.
    sentence = len(upper[0].split()) > len(lower[0].split()) + 1 or upper[0].startswith("#")
    return not adjacent or sentence or is_familiar(lower[0])


def is_familiar(heading: str) -> bool:
    """Whether a cell is a heading beyond doubt, and so no mistyped first value."""
    return key(heading) in (*TIME.usual, *BOOKKEEPING_NAMES)


def _is_caption(row: list[str], top: dict[int, list[str]]) -> bool:
    """Whether a row with a number in it is too narrow to be data, as `Exported,2024-03-01` may be."""
    return _width(row) < min(map(_width, list(top.values())[len(top) // 2 :]))


def numbered(asked: str | None, width: int) -> int | None:
    """The position of a column that is asked for by its number."""
    return int(asked) - 1 if asked and asked.isdecimal() and 1 <= int(asked) <= width else None


def is_value(cell: str) -> bool:
    """Whether a cell is a value, perhaps mistyped, and so no heading."""
    return bool(_VALUE.match(cell))


def _width(row: list[str]) -> int:
    """The number of cells up to the last that is not empty."""
    return next((i + 1 for i in reversed(range(len(row))) if row[i].strip()), 0)
