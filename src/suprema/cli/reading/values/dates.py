"""Dates in their common spellings. The order of day and month is taken from the columns, never guessed."""

import datetime
import operator
import re
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np
from dateutil import parser
from numpy.typing import NDArray

from ..cells import Cells, listed
from .numbers import is_number

ORDERS = ("dmy", "mdy", "ymd")
YEARS = (1500, 2200)
_LONGEST = 80  # characters; searching a longer text for the time of day would take quadratic time
_TRIED = 20  # cells
_NEARLY_ALL = 0.8  # the rest are faults, to be named
# A time of day is held as a moment after this one, so that it may be 24:00.
_EPOCH, _DAY = datetime.datetime(1970, 1, 1), datetime.timedelta(days=1)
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
_NAME = "[a-zà-ü]{3,10}"
_CLOCK = re.compile(
    r"[\st,:]+(\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)?\s*(?:[ap]\.?m\.?)?\s*(?:z|utc|gmt)?(?:[+-][\d:]{2,5})?)$"
)
_COMPACT = re.compile(r"((?:19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)(?:[.,]0+)?")
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ?)?"
_NUMERIC = re.compile(_WEEKDAY + r"(\d{1,4})[\s,./年년-]+(\d\d?)[\s,./月월-]+(\d{1,4})[.日일]?")
# Months, quarters, half years and weeks: 2020-01, 2020Q1, 2020-W05, Jan 2020, 1Q2020, and Excel's Jan-20.
_YEAR, _PERIOD = r"(?P<year>[12]\d{3})", rf"(?P<kind>[qthswm]?)(?P<number>\d\d?|{_NAME})"
_PERIODS = (
    rf"{_YEAR}(?:[\s/:_年년-]+|\.?(?=[a-z])){_PERIOD}[月월]?",
    rf"{_PERIOD}(?:[\s/-]+|(?<=[a-z])[.,]?\s*){_YEAR}",
    rf"(?P<number>[1-4])\.? ?(?P<kind>[qt])(?:uartal)?\s*{_YEAR}",
    r"(?P<kind>q)(?P<number>[1-4])(?:[ '’-]+(?:fy)?)(?P<year>\d\d)",
    r"(?P<kind>)(?P<number>\d\d)\.(?P<year>(?:19|20)\d\d)",
    rf"(?P<kind>)(?P<number>{_NAME})\.?-(?P<year>\d\d)",
)
_SEASON = re.compile(r"(?:FY ?)?([12]\d{3})(?:[/–-](?:[12]\d)?(\d\d))?", re.IGNORECASE)
_MONTHS_IN = {"": 1, "m": 1, "q": 3, "t": 3, "h": 6, "s": 6}
# Numbers that are points in time: years, spreadsheets' days, 202403, 20240301, and Unix seconds or ms.
_CALENDARS = (YEARS, (20_000, 60_000), (190_001, 220_012), (1.9e7, 2.2e7), (1e8, 4e9), (1e11, 4e12))


class _Words(parser.parserinfo):  # type: ignore[misc]
    JUMP = [*parser.parserinfo.JUMP, "de"]  # noqa: RUF012
    MONTHS = [  # noqa: RUF012
        tuple({name[:end] for name in names.split() for end in range(3, len(name) + 1)} - {"jui"})
        for names in _MONTHS
    ]

    def convertyear(self, year: int, century_specified: bool = False) -> int:
        """Subjects have entered already: two digits mean the last such year that is not in the future."""
        latest = datetime.date.today().year + 1
        return year if century_specified or year > 99 else latest - (latest - year) % 100


_WORDS = _Words()


def mostly(texts: Sequence[str]) -> bool:
    """Whether most of some cells are dates."""
    return 2 * sum(bool(_readings(_split(text)[0])) for text in texts[:_TRIED]) > len(texts[:_TRIED])


def are_dates(cells: Cells) -> bool:
    """Whether a column that may hold numbers or dates holds dates. 20240301 is one if most are like it."""
    tried = cells.texts[:_TRIED]
    return not is_number(tried[0]) or 2 * sum(map(bool, map(_COMPACT.fullmatch, tried))) > len(tried)


def unpacked(texts: Sequence[str], order: str | None) -> Sequence[str]:
    """Numbers such as 190131, 31012019 or 201901 with dashes, if nearly all are dates in that order."""

    def dashed(text: str, pattern: str) -> str:
        digits = text.removesuffix(".0")
        found = re.fullmatch(pattern, digits.zfill(len(digits) + len(digits) % 2))  # a leading zero is lost
        return "-".join(found.groups()) if found and order in _readings("-".join(found.groups())) else text

    if order not in ORDERS:
        return texts
    patterns = [r"((?:19|20)\d\d)(\d\d)"] * (order == "ymd") + [r"(\d\d)(\d\d)(\d\d|(?:19|20)\d\d)"]
    readings = [[dashed(text, pattern) for text in texts] for pattern in patterns]
    best = max(readings, key=lambda each: _changed(texts, each))
    return best if _changed(texts, best) > _NEARLY_ALL * len(texts) else texts


def _changed(texts: Sequence[str], others: Sequence[str]) -> int:
    return sum(map(operator.ne, texts, others))


def check_not_packed(cells: Cells, order: str | None) -> None:
    """Refuse numbers that all spell dates. A few do by chance, as do a spreadsheet's days in one month."""
    texts = cells.texts[:_TRIED]
    fitting = [each for each in ORDERS if order != "none" and unpacked(texts, each) is not texts]
    values = [float(text) for text in texts if text.removesuffix(".0").isdecimal()]
    if fitting and max(values) < 1e5:  # as 50301 for 1 March 2005, but over more than one month
        fitting = ["ymd"] if "ymd" in fitting and np.ptp(values) > 200 else []
    if fitting and len(texts) > 3:
        raise ValueError(
            f"{cells.label} may hold dates ({listed(texts, 2)}); give --date-order "
            f"{' or '.join(fitting)} if it does, or --date-order none for plain numbers"
        )


def as_numbers(texts: Sequence[str]) -> Sequence[str]:
    """Months' names as 1 to 12, and seasons such as 2006/07 or FY2006 as first years. Others as they are."""
    if all(_WORDS.month(text.rstrip(".")) for text in texts):
        return [str(_WORDS.month(text.rstrip("."))) for text in texts]
    years = []
    for found in map(_SEASON.fullmatch, texts):
        if found is None or (found[2] and int(found[2]) != (int(found[1]) + 1) % 100):
            return texts
        years.append(found[1])
    return years


def ordinals(text: str) -> list[float]:
    """The numbers and months in any label, the year first."""
    words = re.findall(rf"(?:^-)?\d+(?:\.\d+)?|{_NAME}", text[:_LONGEST].lower().replace("−", "-"))
    found = [
        float(_WORDS.month(word) or word) for word in words if _WORDS.month(word) or word[-1].isdecimal()
    ]
    return sorted(found, key=lambda number: number < YEARS[0])


def look_like_a_calendar(cells: Sequence[str]) -> bool:
    """Whether the first cells of a column are dates, or numbers such as years that move in even steps."""
    if mostly(texts := as_numbers(cells)):
        return True
    values = np.array([float(t.replace(",", ".")) for t in texts if re.fullmatch(r"\d{4,13}([.,]\d+)?", t)])
    if values.size < 4 or not any(low <= values.min() and values.max() <= high for low, high in _CALENDARS):
        return False
    steps = np.diff(values) * np.sign(values[-1] - values[0])
    moves = steps[steps != 0]
    return bool(moves.size and moves.min() > 0 and np.mean(moves < 1.15 * moves.min()) > 0.5)


def parse(columns: Sequence[Cells], order: str | None) -> list[NDArray[Any]]:
    """Each row's date, in each column. Without `order`, all the orders that fit the columns must agree."""
    with suppress(ValueError):  # ISO 8601, which leaves no doubt
        every = [list(map(datetime.datetime.fromisoformat, cells.texts)) for cells in columns]
        if not any(is_number(cells.texts[0]) for cells in columns):
            return list(map(_by_row, columns, every))
    splits = [list(map(_split, cells.texts)) for cells in columns]
    fitting = [_fitting(cells, split, order) for cells, split in zip(columns, splits, strict=True)]
    shared, found = [each for each in ORDERS if all(each in orders for orders in fitting)], []
    for cells, split, own in zip(columns, splits, fitting, strict=True):
        orders = shared or own
        for index, reading in enumerate(_readings(day) for day, _ in split) if len(orders) > 1 else ():
            if reading[orders[0]] != reading[orders[1]] or reading[orders[0]] != reading[orders[-1]]:
                choices = " or ".join(f"{each} ({reading[each]})" for each in orders)
                raise cells.error(index, f"is an ambiguous date; give --date-order {choices}")
        found.append(_by_row(cells, [at + (_readings(day)[orders[0]] - _EPOCH.date()) for day, at in split]))
    return found


def guesses(cells: Cells, order: str | None) -> list[NDArray[np.float64]]:
    """Each row's day, or NaN, under each of the orders that fit the most of a doubtful column."""
    split, columns = list(map(_split, cells.texts)), []
    clocks = np.array([(at - _EPOCH.replace(tzinfo=at.tzinfo and datetime.UTC)) / _DAY for _, at in split])
    for each in [order] if order in ORDERS else ORDERS:
        days = [_readings(day)[each].toordinal() if each in _readings(day) else np.nan for day, _ in split]
        columns.append((clocks + days)[cells.codes])
    return [each for each in columns if np.isnan(each).sum() == min(np.isnan(c).sum() for c in columns)]


def _by_row(cells: Cells, moments: list[datetime.datetime]) -> NDArray[Any]:
    """Each row's moment, from each text's. Those with a zone stay as they are."""
    zoned = [each.tzinfo is not None for each in moments]
    if any(zoned) and not all(zoned):
        problem = f"has {'no' if zoned[0] else 'a'} time zone, unlike the first date"
        raise cells.error(zoned.index(not zoned[0]), problem)
    if zoned[0]:
        return np.array(moments, dtype=object)[cells.codes]
    tick = datetime.timedelta(microseconds=1)  # numpy's own conversion is slower
    return np.array([(each - _EPOCH) // tick for each in moments]).astype("datetime64[us]")[cells.codes]


def _fitting(cells: Cells, split: list[tuple[str, datetime.datetime]], order: str | None) -> list[str]:
    """The orders under which every text is a date."""
    fitting = [order] if order in ORDERS else list(ORDERS)
    days = [day for day, _ in split]
    for day in dict.fromkeys(days):
        if not (reading := _readings(day)):
            raise cells.error(days.index(day), "is not a date such as 2024-03-01")
        if reading.keys().isdisjoint(fitting):
            source = "of --date-order" if order in ORDERS else "of the rows above"
            raise cells.error(
                days.index(day), f"is not a date in the order {source} ({' or '.join(fitting)})"
            )
        fitting = [each for each in fitting if each in reading]
    return fitting


def _split(text: str) -> tuple[str, datetime.datetime]:
    """The day as it is written, and the time of day. However many moments a column has, its days are few."""
    text = text.lower() if len(text) <= _LONGEST else ""
    if found := _CLOCK.search(text):
        with suppress(ValueError):
            return text[: found.start()], _clock(found[1])
    return text, _EPOCH


@lru_cache(maxsize=2**17)  # the seconds of a day
def _clock(text: str) -> datetime.datetime:
    if text.startswith("24:"):
        return _clock(f"00{text[2:]}") + _DAY
    with suppress(ValueError):
        return datetime.datetime.combine(_EPOCH, datetime.time.fromisoformat(text.upper()))
    # dateutil takes GMT+2 for a zone behind Greenwich, as POSIX does, and the M of P.M. for a zone.
    plain = re.sub(r"(?<=[APM])\.|(GMT|UTC)(?=[+-])", "", text.upper())
    moment: datetime.datetime = parser.parse(plain, default=_EPOCH, tzinfos=lambda _, offset: offset)
    return moment


@lru_cache(maxsize=2**16)  # the days of 180 years
def _readings(day: str) -> dict[str, datetime.date]:
    """The date meant under each order that gives a valid one."""
    readings = {}
    if found := _COMPACT.fullmatch(day) or _NUMERIC.fullmatch(day):
        for order in ORDERS:
            part = dict(zip(order, found.groups(), strict=True))
            with suppress(ValueError):
                readings[order] = datetime.date(_year(part["y"]), int(part["m"]), int(part["d"]))
        return (
            dict.fromkeys(ORDERS, readings["ymd"]) if len(found[1]) == 4 and "ymd" in readings else readings
        )
    with suppress(ValueError, OverflowError):
        if found := next(filter(None, (re.fullmatch(pattern, day) for pattern in _PERIODS)), None):
            return dict.fromkeys(ORDERS, _start(_year(found["year"]), found["kind"], found["number"]))
        # dateutil would fill in what is missing. A month's name leaves no doubt: 01-Mar-24 is day first.
        if (
            len(re.findall(r"\d+", day)) == 2
            and ":" not in day
            and any(map(_WORDS.month, re.findall(_NAME, day)))
        ):
            return dict.fromkeys(
                ORDERS, parser.parse(" ".join(re.findall(r"\d+|[^\W\d]+", day)), _WORDS, dayfirst=True).date()
            )
    return {}


def _start(year: int, kind: str, number: str) -> datetime.date:
    """The first day of a month, quarter, half year or ISO week."""
    if not number.isdecimal():  # the first letter of "may" or "sep" is no kind
        return datetime.date(year, _WORDS.month(kind + number) or 0, 1)
    if kind == "w":
        return datetime.date.fromisocalendar(year, int(number), 1)
    return datetime.date(year, _MONTHS_IN[kind] * (int(number) - 1) + 1, 1)


def _year(digits: str) -> int:
    if len(digits) not in (2, 4):
        raise ValueError(digits)
    return _WORDS.convertyear(int(digits), len(digits) == 4)
