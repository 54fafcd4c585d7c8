"""The sheets of an xlsx workbook as rows of text, so that they are read like any other table."""

import datetime
import io
import re
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any
from xml.etree import ElementTree

from .cells import UNCALCULATED
from .source import check_size

SIGNATURE = b"PK\x03\x04"
# openpyxl needs ten times the XML in memory. This is a full sheet, 1,048,576 rows, of six columns.
_MAX_BYTES = 300_000_000
# It would make every cell up to a stray one in a far corner, so a larger range is streamed.
_MOST_CELLS = 2_000_000
# Excel counts a 29 February 1900, so the days before it are numbered from a day later.
_PHANTOM_LEAP_DAY = datetime.datetime(1900, 3, 1)
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|(?:\[[^]]*]|[_*].|[eE][+-])')


class Workbook:
    """A workbook's sheets by name."""

    def __init__(self, content: bytes) -> None:
        with _reading():
            archive = zipfile.ZipFile(io.BytesIO(content))
        check_size(sum(member.file_size for member in archive.infolist()), len(content), _MAX_BYTES)
        self._content = content
        with _reading():
            self.sheets = {sheet.title: sheet for sheet in self.opened().worksheets}
            # openpyxl reports this request even where the file does not make it.
            parts = (archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml"))
            settings = (each for part in parts for each in ElementTree.fromstring(part).findall("{*}calcPr"))
            self.asks_to_calculate = any(each.get("fullCalcOnLoad") in ("1", "true") for each in settings)

    def opened(self, **mode: bool) -> Any:
        import openpyxl

        return openpyxl.load_workbook(io.BytesIO(self._content), keep_links=False, **mode)


class Sheet:
    """One sheet as it shows: for a formula, the result that was saved with it."""

    delimiter = None

    def __init__(self, book: Workbook, name: str) -> None:
        sheet = saved = book.sheets[name]
        self.hidden = [number for number, row in sheet.row_dimensions.items() if row.hidden or row.ht == 0]
        #: The position of each merged cell, with its first and last row.
        self.merges = [
            (m.min_col - 1, m.min_row, m.max_row) for m in sheet.merged_cells if m.max_row > m.min_row
        ]
        #: The formulas of each column, by row.
        self.formulas = defaultdict[int, dict[int, str]](dict)
        self._rows: list[list[str]] = []
        with _reading():
            large = sheet.max_row * sheet.max_column > _MOST_CELLS
            if large or any(cell.data_type == "f" for row in sheet.iter_rows() for cell in row):
                saved = book.opened(read_only=True, data_only=True)[name]
                saved.reset_dimensions()  # some programs declare a range smaller than the data
            for number, cells in enumerate(saved.iter_rows(), 1):
                self._rows.append(row := [_text(cell) for cell in cells])
                for i, cell in enumerate(cells):
                    if hasattr(cell, "row") and (written := sheet.cell(number, i + 1)).data_type == "f":
                        self.formulas[i][number] = str(written.value)
                        if not row[i] and (book.asks_to_calculate or cell.data_type != "str"):
                            row[i] = UNCALCULATED
        # Some libraries that write formulas store 0, and ask the spreadsheet to calculate them on opening.
        for i, numbers in self.formulas.items() if book.asks_to_calculate else ():
            if all(self._rows[number - 1][i] in ("0", UNCALCULATED) for number in numbers):
                for number in numbers:
                    self._rows[number - 1][i] = UNCALCULATED
        for i, first, last in self.merges:
            for row in filter(any, self._rows[first:last]):
                row += [""] * (i + 1 - len(row))
                row[i] = "".join(self._rows[first - 1][i : i + 1])

    def rows(self) -> Iterator[list[str]]:
        """The rows from the first. A merged cell is repeated in the rows that have something of their own."""
        return iter(self._rows)

    first_rows = rows

    def aggregates(self, position: int) -> list[int]:
        """The rows with a formula such as SUM(B2:B11), on other rows of the same column."""
        from openpyxl.utils import get_column_letter

        span = re.compile(r"[(,]\$?{0}\$?\d+:\$?{0}\$?\d+[,)]".format(get_column_letter(position + 1)))
        return [number for number, formula in self.formulas[position].items() if span.search(formula)]


@contextmanager
def _reading() -> Iterator[None]:
    """openpyxl warns about styles that do not matter here, and fails on a damaged file in many ways."""
    with warnings.catch_warnings(action="ignore"):
        try:
            yield
        except Exception as error:
            raise ValueError(f"the file is not a readable xlsx workbook ({error}); save it as CSV") from None


def _text(cell: Any) -> str:
    value = cell.value
    if cell.data_type == "n" and value is not None:
        text = repr(value)
        # As text, 1.234 might mean a thousand and more; 1.2340 cannot.
        return text + "0" * (text[-4:-3] == ".") + "+" * _shows_censoring(_section(cell.number_format, value))
    if isinstance(value, datetime.datetime) and value.year < 1920 and _shows_no_date(cell.number_format):
        # Formatted as h:mm, a duration of more than a day comes as a moment of the calendar's first years.
        value -= cell.parent.parent.epoch + datetime.timedelta(days=value < _PHANTOM_LEAP_DAY)
    mark = "+" if cell.data_type == "d" and _shows_censoring(cell.number_format) else ""
    return "" if value is None else f"{value}{mark}"


def _section(style: str, value: float) -> str:
    """The part of a number format such as `[>=60]0"+";0` that applies to a value."""
    first, *rest = style.split(";", 1)
    if rest and (found := re.search(r"\[([<>=]+)(-?\d+(?:\.\d+)?)]", first)):
        relation = "<" if value < float(found[2]) else ">" if value > float(found[2]) else "="
        return first if relation in found[1] else _section(rest[0], value)
    return first


@cache
def _shows_censoring(style: str) -> bool:
    """Whether a number format such as `0"+"` or `">"0` adds a mark. A plus in front is only a sign."""
    shown = _LITERAL.sub(lambda found: "".join(filter(None, found.groups())), style)
    return re.search(r"^\W*[>≥]|[0#?lsm].*([+*]|cens)", shown, re.IGNORECASE) is not None


def _shows_no_date(style: str) -> bool:
    style = re.sub(r'"[^"]*"|\[[^]]*]|\\.', "", style.lower())
    return ":" in style and not re.search("y|mmm|[m/-]d|d[/.-]m", style)
