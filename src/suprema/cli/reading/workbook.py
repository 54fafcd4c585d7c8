"""The sheets of an xlsx workbook as rows of text, so that they are read like any other table."""

import datetime
import io
import re
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from .cells import UNCALCULATED
from .formats import check_size, check_workbook
from .options import MAX_ROWS

SIGNATURE = b"PK\x03\x04"
# openpyxl's streaming reader shows neither merged cells nor that a value is a formula's: the XML does.
_MERGE = re.compile(rb"""mergeCell\s+ref=["']([A-Z]+)(\d+):[A-Z]+(\d+)""")
_FORMULA = re.compile(
    rb"<(?:\w+:)?c\b([^<>]*)>\s*<(?:\w+:)?f\b[^<>]*(?:/>|>[^<]*</[\w:]+>)\s*(?:<(?:\w+:)?v\b[^<>/]*>([^<]*))?"
)
_AGGREGATE = re.compile(
    rb'<c r="([A-Z]+)(\d+)"[^<>]*><f[^<>]*>[^<>]{0,40}?[(,]\$?\1\$?(\d+):\$?\1\$?(\d+)[,)]'
)
_HIDDEN = re.compile(rb"""<(?:\w+:)?row\b(?=[^<>]*\bhidden=["'](?:1|true))[^<>]*\br=["'](\d+)""")
_PLACE = re.compile(rb"""\br=["']([A-Z]+)(\d+)""")
# Excel counts a 29 February 1900, so the days before it are numbered from a day later.
_PHANTOM_LEAP_DAY = datetime.datetime(1900, 3, 1)
_RECALCULATE = re.compile(rb"""fullCalcOnLoad=["'](1|true)""")


class Merge(NamedTuple):
    """The cell at `position` of row `first` reaches down to row `last`."""

    position: int
    first: int
    last: int


class Sheet:
    """One sheet's values: for a formula, the result that was saved with it."""

    def __init__(self, sheet: Any, recalculated: bool) -> None:
        self._sheet = sheet
        sheet.reset_dimensions()  # some programs declare a range smaller than the data
        with _reading(), sheet._get_source() as stream:
            xml = stream.read()
            merges = (Merge(_position(at), int(first), int(last)) for at, first, last in _MERGE.findall(xml))
            self.merges = [merge for merge in merges if merge.last > merge.first]
            self._uncalculated = _uncalculated(xml, recalculated)
            self.aggregates = _aggregates(xml)
            self.hidden = list(map(int, _HIDDEN.findall(xml))) if b"hidden=" in xml else []

    def rows(self) -> Iterator[list[str]]:
        """The rows from the first. A merged cell is repeated in the rows that have something of their own."""
        starting = defaultdict(list)
        for merge in self.merges:
            starting[merge.first].append(merge)
        reaching: dict[int, tuple[int, str]] = {}
        cells = self._sheet.iter_rows()
        for number in range(1, MAX_ROWS):
            with _reading():
                if (found := next(cells, None)) is None:
                    return
                row = [_text(cell) for cell in found]
            fills = dict.fromkeys(self._uncalculated.get(number, ()), UNCALCULATED)
            reaching = {position: held for position, held in reaching.items() if held[0] >= number}
            if fills or any(row):
                fills |= {position: text for position, (_, text) in reaching.items()}
            row += [""] * (max(fills, default=-1) + 1 - len(row))
            for position, text in fills.items():
                row[position] = text
            reaching |= {
                m.position: (m.last, row[m.position])
                for m in starting.get(number, ())
                if m.position < len(row)
            }
            yield row
        raise ValueError(f"the sheet exceeds the limit of {MAX_ROWS:,} rows")


class Workbook:
    """A workbook's sheets by name."""

    def __init__(self, content: bytes) -> None:
        import openpyxl

        with _reading():
            archive = zipfile.ZipFile(io.BytesIO(content))
        check_workbook(archive.namelist())
        check_size(sum(member.file_size for member in archive.infolist()), len(content))
        with _reading():
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            parts = (name for name in archive.namelist() if name.endswith("workbook.xml"))
            self._recalculated = any(_RECALCULATE.search(archive.read(name)) for name in parts)
        self._sheets: dict[str, Any] = {sheet.title: sheet for sheet in book.worksheets}
        self.names = list(self._sheets)
        self.visible = [name for name, sheet in self._sheets.items() if sheet.sheet_state == "visible"]

    def sheet(self, name: str) -> Sheet:
        """One of `names`."""
        return Sheet(self._sheets[name], self._recalculated)


def _uncalculated(xml: bytes, recalculated: bool) -> dict[int, list[int]]:
    """The positions, by row, of the formulas that have no result.

    Libraries that write formulas do not calculate them. They store nothing, or else 0 and a request that
    the spreadsheet calculate everything on opening. A 0 among other results in its column is a result.
    """
    blank, zero, calculated = [], [], set()
    for attributes, value in _FORMULA.findall(xml) if re.search(rb"[<:]f[\s>/]", xml) else ():
        if (place := _PLACE.search(attributes)) is None:
            if not value or (recalculated and value == b"0"):
                raise ValueError("it has formulas that were never calculated")
            continue
        cell = int(place[2]), _position(place[1])
        if value == b"0" and recalculated:
            zero.append(cell)
        elif value:
            calculated.add(cell[1])
        elif recalculated or b"str" not in attributes:  # else the result is an empty text
            blank.append(cell)
    found = defaultdict(list)
    for number, position in blank + [cell for cell in zero if cell[1] not in calculated]:
        found[number].append(position)
    return found


def _aggregates(xml: bytes) -> dict[int, list[int]]:
    """The rows, by position, with a formula such as SUM(B2:B11) on the column above, from its top."""
    found = defaultdict(list)
    for letters, number, first, last in _AGGREGATE.findall(xml):
        if int(first) < int(last) / 2 and int(last) < int(number):
            found[_position(letters)].append(int(number))
    return found


def _position(letters: bytes) -> int:
    from openpyxl.utils import column_index_from_string

    return column_index_from_string(letters.decode()) - 1


@contextmanager
def _reading() -> Iterator[None]:
    """openpyxl warns about styles that do not matter here, and fails on a damaged file in many ways."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            yield
        except Exception as error:
            raise ValueError(f"the file is not a readable xlsx workbook ({error}); save it as CSV") from None


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, float):
        text = repr(value)
        # As text, 1.234 might mean a thousand and more; 1.2340 cannot.
        return text + "0" if text[-4:-3] == "." else text
    if isinstance(value, datetime.datetime) and value.year < 1920 and _shows_no_date(cell.number_format):
        # Formatted as h:mm, a duration of more than a day comes as a moment of the calendar's first years.
        value -= cell.parent.parent.epoch + datetime.timedelta(days=value < _PHANTOM_LEAP_DAY)
    return "" if value is None else str(value)


def _shows_no_date(style: str) -> bool:
    style = re.sub(r'"[^"]*"|\[[^]]*]|\\.', "", style.lower())
    return ":" in style and not re.search("y|mmm|[m/-]d|d[/.-]m", style)
