"""Dates in their common spellings. The order of day and month is taken from the column, never guessed."""

import datetime
import math
import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....inference.inputs import warn
from ..cells import Cells, listed
from .numbers import is_number

ORDERS = ("dmy", "mdy", "ymd")
_LONGEST = 80  # characters; searching a longer text for the time of day would take quadratic time
_TRIED = 20  # cells
# In English, German, French, Spanish, Italian, Portuguese and Dutch. Any start of three letters will do.
_MONTHS = (
    "january januar jänner janvier enero gennaio janeiro januari",
    "february februar février fevrier febrero febbraio fevereiro februari",
    "march märz mrz mars marzo março maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre decembre diciembre dicembre dezembro",
)
_MONTH_OF = {
    name[:length]: number
    for number, names in enumerate(_MONTHS, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}
_NAME = "[a-zà-ü]{3,10}"
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s*")
_CLOCK = re.compile(
    r"[\st,:]+(?P<hour>\d{1,2}):(?P<minute>[0-5]\d)(:(?P<second>[0-5]\d(\.\d+)?))?\s*(?P<half>[ap]\.?m\.?)?"
    r"\s*(?P<utc>z|utc|gmt)?((?P<sign>[+-])(?P<hours>[01]\d):?(?P<minutes>\d\d)?)?$"
)
_YYYY, _MM, _DD = r"((?:19|20)\d\d)", r"(0[1-9]|1[0-2])", r"(0[1-9]|[12]\d|3[01])"
_COMPACT = re.compile(rf"{_YYYY}{_MM}{_DD}(?:[.,]0+)?")
# Dates that pass for numbers, and do not show their order. A leading zero may have been lost.
_PACKED = [
    re.compile(pattern)
    for day_and_month in (f"(?:{_DD}|[1-9]){_MM}", f"(?:{_MM}|[1-9]){_DD}")
    for pattern in (day_and_month + _YYYY, day_and_month + r"\d\d")
] + [re.compile(_YYYY + _MM), re.compile(rf"\d\d{_MM}{_DD}")]
_PART = rf"(\d{{1,4}}|{_NAME})(?:(?<=\d)(?:st|nd|rd|th))?"
_BETWEEN = r"(?:[\s,./年月년월-]+(?:(?:of|de)\s+)?|(?<=\d)(?=[a-z])|(?<=[a-z])(?=\d))"
_THREE_PARTS = re.compile(_BETWEEN.join([_PART] * 3) + r"[.日일]?")
# Months, quarters, half years and weeks: 2020-01, 2020Q1, 2020-W05, Jan 2020, 1Q2020, and Excel's Jan-20.
_YEAR, _PERIOD = r"(?P<year>[12]\d{3})", rf"(?P<kind>[qthswm]?)(?P<number>\d\d?|{_NAME})"
_PERIODS = [
    re.compile(pattern)
    for pattern in (
        rf"{_YEAR}(?:[\s/:_年년-]+|\.?(?=[a-z])){_PERIOD}[月월]?",
        rf"{_PERIOD}(?:[\s/-]+|(?<=[a-z])[.,]?\s*){_YEAR}",
        rf"(?P<number>[1-4])\.? ?(?P<kind>[qt])(?:uartal)?\s*{_YEAR}",
        r"(?P<kind>q)(?P<number>[1-4])(?:[ '’-]+(?:fy)?)(?P<year>\d\d)",
        r"(?P<kind>)(?P<number>\d\d)\.(?P<year>(?:19|20)\d\d)",
        rf"(?P<kind>)(?P<number>{_NAME})\.?-(?P<year>\d\d)",
    )
]
_SEASON = re.compile(r"(?:FY ?)?([12]\d{3})(?:[/–-](?:[12]\d)?(\d\d))?", re.IGNORECASE)
_MONTHS_IN = {"": 1, "m": 1, "q": 3, "t": 3, "h": 6, "s": 6}
# Numbers that are points in time: years, spreadsheets' days, 202403, 20240301, and Unix seconds or ms.
_CALENDARS = ((1500, 2200), (20_000, 60_000), (190_001, 220_012), (1.9e7, 2.2e7), (1e8, 4e9), (1e11, 4e12))


def are_dates(cells: Cells) -> bool:
    """Whether a column that may hold numbers or dates holds dates. 20240301 is one if most are like it."""
    tried = cells.texts[:_TRIED]
    if not is_number(tried[0]) or 2 * sum(map(bool, map(_COMPACT.fullmatch, tried))) > len(tried):
        return True
    whole = [text.removesuffix(".0") for text in tried]
    # A few numbers may fit by chance, and so do spreadsheets' days, which have five digits.
    if len(whole) > 4 and max(map(len, whole)) > 5 and any(all(map(p.fullmatch, whole)) for p in _PACKED):
        warn(
            f"{cells.label} counts as plain numbers ({listed(tried, 2)}); if they are dates, the result is "
            "wrong: write them like 2024-03-01"
        )
    return False


def mostly(texts: Sequence[str]) -> bool:
    """Whether most of some cells are dates."""
    return 2 * sum(bool(_readings(_split(text)[0])) for text in texts[:_TRIED]) > len(texts[:_TRIED])


def first_years(texts: list[str]) -> list[str]:
    """Seasons and fiscal years, such as 2006/07 and FY2006, as their first years. Others as they are."""
    years = []
    for text in texts:
        found = _SEASON.fullmatch(text)
        if found is None or (found[2] and int(found[2]) != (int(found[1]) + 1) % 100):
            return texts
        years.append(found[1])
    return years


def count_down(texts: Sequence[str]) -> bool:
    """Whether some cells run backwards, by the numbers and the months in them, though a cycle may restart."""
    places = []
    for text in texts:
        words = re.findall(rf"(?:^-)?\d+(?:\.\d+)?|{_NAME}", text[:_LONGEST].lower().replace("−", "-"))
        numbers = [
            float(_MONTH_OF.get(word, word)) for word in words if word in _MONTH_OF or word[-1].isdecimal()
        ]
        places.append(sorted(numbers, key=lambda number: number < _CALENDARS[0][0]))  # the year first
    steps = [(above > below) - (above < below) for above, below in pairwise(places)]
    if all(place and _CALENDARS[0][0] <= place[0] <= _CALENDARS[0][1] for place in places):
        years = [place[0] for place in places]
        if len(steps) > 3 and years[0] > years[-1] and years == sorted(years, reverse=True):
            return True
    # In random order this sum has a standard deviation of √(n/3).
    return len(steps) > 3 and sum(steps) >= max(2 * math.sqrt(len(steps)), len(steps) / 2)


def look_like_a_calendar(texts: list[str]) -> bool:
    """Whether the first cells of a column are dates, or numbers such as years that move in even steps."""
    if mostly(texts := first_years(texts)):
        return True
    values = np.array([float(t.replace(",", ".")) for t in texts if re.fullmatch(r"\d{4,13}([.,]\d+)?", t)])
    if values.size < 4 or not any(low <= values.min() and values.max() <= high for low, high in _CALENDARS):
        return False
    steps = np.diff(values) * np.sign(values[-1] - values[0])
    moves = steps[steps != 0]
    return bool(moves.size and moves.min() > 0 and np.mean(moves < 1.15 * moves.min()) > 0.5)


def parse(cells: Cells, order: str | None) -> NDArray[Any]:
    """Each row's date. Without `order`, all the orders that fit the whole column must agree."""
    column = _Column(cells)
    fitting = column.fitting(order)
    for index, reading in column.readings.items():
        if len({reading[each] for each in fitting}) > 1:
            choices = " or ".join(f"{each} ({reading[each]})" for each in fitting)
            raise cells.error(index, f"is an ambiguous date; give --date-order {choices}")
    moments = column.moments(fitting[0])
    unzoned = np.isnan(column.offsets)
    if unzoned.all():
        return moments[cells.codes]
    if unzoned.any():
        problem = f"has {'a' if unzoned[0] else 'no'} time zone, unlike the first date"
        raise cells.error(int((unzoned != unzoned[0]).argmax()), problem)
    zones = {
        each: datetime.timezone(datetime.timedelta(seconds=each)) for each in set(column.offsets.tolist())
    }
    local = moments + column.offsets.astype("timedelta64[s]")
    zoned = [
        at.replace(tzinfo=zones[by]) for at, by in zip(local.tolist(), column.offsets.tolist(), strict=True)
    ]
    return np.array(zoned, dtype=object)[cells.codes]


def shared_order(columns: Sequence[Cells]) -> str | None:
    """The order of day and month that the columns of one file show between them, if they do."""
    fitting = set(ORDERS).intersection(*(_Column(cells).fitting(None) for cells in columns))
    return fitting.pop() if len(fitting) == 1 else None


def guesses(cells: Cells, order: str | None) -> list[NDArray[np.float64]]:
    """Each row's day, or NaN, under each of the orders that fit the most of a doubtful column."""
    column = _Column(cells)
    days = [column.moments(each)[cells.codes] for each in ([order] if order else ORDERS)]
    fewest = min(np.isnat(each).sum() for each in days)
    return [
        (each - np.datetime64(0, "s")) / np.timedelta64(1, "D")
        for each in days
        if np.isnat(each).sum() == fewest
    ]


class _Column:
    """However many times of day a column has, its days are few, and each is worked out once."""

    def __init__(self, cells: Cells) -> None:
        self._cells, firsts = cells, dict[str, int]()
        self._first_alike = np.empty(len(cells.texts), np.int32)
        self._seconds, self.offsets = np.empty((2, len(cells.texts)))
        for index, text in enumerate(cells.texts):
            day, self._seconds[index], self.offsets[index] = _split(text)
            self._first_alike[index] = firsts.setdefault(day, index)
        self.readings = {index: _readings(day) for day, index in firsts.items()}

    def fitting(self, order: str | None) -> list[str]:
        """The orders under which every text is a date."""
        fitting = [order] if order else list(ORDERS)
        for index, reading in self.readings.items():
            if not reading:
                raise self._cells.error(index, "is not a date such as 2024-03-01")
            if reading.keys().isdisjoint(fitting):
                source = "of --date-order" if order else "of the rows above"
                raise self._cells.error(
                    index, f"is not a date in the order {source} ({' or '.join(fitting)})"
                )
            fitting = [each for each in fitting if each in reading]
        return fitting

    def moments(self, order: str) -> NDArray[np.datetime64]:
        """Each text's moment under one order, in UTC if it has a zone."""
        days = np.empty(len(self._cells.texts), "datetime64[us]")
        days[list(self.readings)] = [reading.get(order) for reading in self.readings.values()]
        seconds = self._seconds - np.nan_to_num(self.offsets)
        moments: NDArray[np.datetime64] = days[self._first_alike] + np.rint(1e6 * seconds).astype(
            "timedelta64[us]"
        )
        return moments


def _split(text: str) -> tuple[str, float, float]:
    """The day as it is written, the seconds from its start, and those by which its zone leads UTC, or NaN."""
    if len(text) > _LONGEST:
        return "", 0, math.nan
    found = _CLOCK.search(text := text.lower())
    if found is None or (hour := int(found["hour"])) > (12 if found["half"] else 24):
        return text, 0, math.nan
    if found["half"]:
        hour = hour % 12 + 12 * found["half"].startswith("p")
    offset = 0 if found["utc"] else math.nan
    if found["sign"]:
        offset = int(found["sign"] + "60") * (60 * int(found["hours"]) + int(found["minutes"] or 0))
    return (
        text[: found.start()],
        3600 * hour + 60 * int(found["minute"]) + float(found["second"] or 0),
        offset,
    )


def _period(text: str) -> datetime.date | None:
    """The first day of a month, quarter, half year or ISO week."""
    for found in filter(None, (pattern.fullmatch(text) for pattern in _PERIODS)):
        kind, number = found["kind"], found["number"]
        if not number.isdecimal():  # the first letter of "may" or "sep" is no kind
            kind, number = "", kind + number
        with suppress(ValueError):
            if kind == "w":
                return datetime.date.fromisocalendar(_year(found["year"]), int(number), 1)
            return datetime.date(_year(found["year"]), _MONTHS_IN[kind] * (_month(number) - 1) + 1, 1)
    return None


def _readings(day: str) -> dict[str, datetime.date]:
    """The date meant under each order that gives a valid one."""
    if (start := _period(day)) is not None:
        return dict.fromkeys(ORDERS, start)
    day = _WEEKDAY.sub("", day)
    found = _COMPACT.fullmatch(day) or _THREE_PARTS.fullmatch(day)
    if found is None:
        return {}
    parts, readings = found.groups(), {}
    for order in ORDERS:
        part = dict(zip(order, parts, strict=True))
        with suppress(ValueError):
            readings[order] = datetime.date(_year(part["y"]), _month(part["m"]), int(part["d"]))
    # A leading year of four digits or a month's name leaves no doubt; 01-Mar-24 is day first by custom.
    if readings and (len(parts[0]) == 4 or not "".join(parts).isdecimal()):
        return dict.fromkeys(ORDERS, next(iter(readings.values())))
    return readings


def _month(part: str) -> int:
    return _MONTH_OF.get(part) or int(part)


def _year(part: str) -> int:
    if len(part) == 4:
        return int(part)
    if len(part) != 2:
        raise ValueError(part)
    # Subjects have entered already: two digits mean the last such year that is not in the future.
    latest = datetime.date.today().year + 1
    return latest - (latest - int(part)) % 100
