"""Dates in their common spellings. The order of day and month is taken from the column, never guessed."""

import datetime
import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .cells import Cells

ORDERS = ("dmy", "mdy", "ymd")
_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s*")
_CLOCK = re.compile(
    r"[\st,:]+(?P<hour>\d{1,2}):(?P<minute>[0-5]\d)(:(?P<second>[0-5]\d(\.\d+)?))?\s*(?P<half>[ap]\.?m\.?)?"
    r"\s*(z|utc|gmt)?((?P<sign>[+-])(?P<hours>\d\d):?(?P<minutes>\d\d)?)?$"
)
_COMPACT = re.compile(r"((?:19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)")
_PART = r"(\d{1,4}|[a-z]{3,9})(?:(?<=\d)(?:st|nd|rd|th))?"
_BETWEEN = r"(?:[\s,./-]+(?:of\s+)?|(?<=\d)(?=[a-z])|(?<=[a-z])(?=\d))"
_THREE_PARTS = re.compile(_BETWEEN.join([_PART] * 3) + r"\.?")


class _Written(NamedTuple):
    """A date's three parts as written, and the time of day in UTC."""

    parts: tuple[str, ...]
    clock: datetime.timedelta


def are_dates(cells: Cells) -> bool:
    """Whether a column that may hold numbers or dates holds dates. 20240301 is one if all are like it."""
    if _COMPACT.fullmatch(cells.texts[0]):
        return all(len(text) == 8 for text in cells.texts)
    first = cells.texts[0]
    return bool(_readings(_split(first))) or first.count("/") > 1 or first[1:].count("-") > 1


def parse(cells: Cells, order: str | None) -> NDArray[np.datetime64]:
    """Each row's date. Without `order`, all the orders that fit the whole column must agree."""
    readings = [_readings(_split(text)) for text in cells.texts]
    fitting = [order] if order else list(ORDERS)
    for index, reading in enumerate(readings):
        if not reading:
            raise cells.error(index, "is not a date")
        if reading.keys().isdisjoint(fitting):
            source = "of --date-order" if order else "of the rows above"
            raise cells.error(index, f"is not a date in the order {source} ({' or '.join(fitting)})")
        fitting = [each for each in fitting if each in reading]
    for index, reading in enumerate(readings):
        if len({reading[each] for each in fitting}) > 1:
            choices = " or ".join(f"{each} ({reading[each]:%Y-%m-%d})" for each in fitting)
            raise cells.error(index, f"is an ambiguous date; give --date-order {choices}")
    return np.array([reading[fitting[0]] for reading in readings], dtype="datetime64[us]")[cells.codes]


def _split(text: str) -> _Written | None:
    text = _WEEKDAY.sub("", text.lower())
    clock = datetime.timedelta()
    if found := _CLOCK.search(text):
        if int(found["hour"]) > (12 if found["half"] else 24):
            return None
        text, clock = text[: found.start()], _time_of_day(found)
    parts = _COMPACT.fullmatch(text) or _THREE_PARTS.fullmatch(text)
    return _Written(parts.groups(), clock) if parts else None


def _time_of_day(found: re.Match[str]) -> datetime.timedelta:
    hour = int(found["hour"])
    if found["half"]:
        hour = hour % 12 + 12 * found["half"].startswith("p")
    local = datetime.timedelta(hours=hour, minutes=int(found["minute"]), seconds=float(found["second"] or 0))
    offset = datetime.timedelta(hours=int(found["hours"] or 0), minutes=int(found["minutes"] or 0))
    return local + offset if found["sign"] == "-" else local - offset


def _readings(written: _Written | None) -> dict[str, datetime.datetime]:
    """The moment meant under each order that gives a valid one."""
    if written is None:
        return {}
    readings = {}
    for order in ORDERS:
        part = dict(zip(order, written.parts, strict=True))
        try:
            day = datetime.datetime(_year(part["y"]), _month(part["m"]), int(part["d"]))
            readings[order] = day + written.clock
        except (ValueError, OverflowError):
            continue
    # A leading year of four digits or a month's name leaves no doubt; 01-Mar-24 is day first by custom.
    if readings and (len(written.parts[0]) == 4 or not "".join(written.parts).isdecimal()):
        return dict.fromkeys(ORDERS, next(iter(readings.values())))
    return readings


def _month(part: str) -> int:
    if part.isdecimal():
        return int(part)
    return [name.startswith(part) for name in _MONTHS].index(True) + 1


def _year(part: str) -> int:
    if len(part) == 4:
        return int(part)
    if len(part) != 2:
        raise ValueError(part)
    # Subjects have entered already: two digits mean the last such year that is not in the future.
    latest = datetime.date.today().year + 1
    return latest - (latest - int(part)) % 100
