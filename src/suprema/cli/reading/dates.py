"""Dates in their common spellings. The order of day and month is taken from the column, never guessed."""

import datetime
import re
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from .cells import Cells
from .numbers import is_number

ORDERS = ("dmy", "mdy", "ymd")
_LONGEST = 80  # characters; searching a longer text for the time of day would take quadratic time
_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s*")
_CLOCK = re.compile(
    r"[\st,:]+(?P<hour>\d{1,2}):(?P<minute>[0-5]\d)(:(?P<second>[0-5]\d(\.\d+)?))?\s*(?P<half>[ap]\.?m\.?)?"
    r"\s*(z|utc|gmt)?((?P<sign>[+-])(?P<hours>\d\d):?(?P<minutes>\d\d)?)?$"
)
_COMPACT = re.compile(r"((?:19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)")
_PART = r"(\d{1,4}|[a-z]{3,9})(?:(?<=\d)(?:st|nd|rd|th))?"
_BETWEEN = r"(?:[\s,./年月년월-]+(?:of\s+)?|(?<=\d)(?=[a-z])|(?<=[a-z])(?=\d))"
_THREE_PARTS = re.compile(_BETWEEN.join([_PART] * 3) + r"[.日일]?")


def are_dates(cells: Cells) -> bool:
    """Whether a column that may hold numbers or dates holds dates. 20240301 is one if all are like it."""
    if _COMPACT.fullmatch(cells.texts[0]):
        return all(len(text) == 8 for text in cells.texts)
    return not is_number(cells.texts[0])


def parse(cells: Cells, order: str | None) -> NDArray[np.datetime64]:
    """Each row's date. Without `order`, all the orders that fit the whole column must agree."""
    # However many times of day there are, the days are few, and each is worked out once.
    firsts: dict[str, int] = {}
    first_alike, seconds = np.empty(len(cells.texts), np.int32), np.empty(len(cells.texts))
    for index, text in enumerate(cells.texts):
        day, seconds[index] = _split(text)
        first_alike[index] = firsts.setdefault(day, index)
    days = np.empty(len(cells.texts), "datetime64[us]")
    days[list(firsts.values())] = _days(cells, firsts, order)
    moments: NDArray[np.datetime64] = days[first_alike] + np.rint(1e6 * seconds).astype("timedelta64[us]")
    return moments[cells.codes]


def _days(cells: Cells, firsts: dict[str, int], order: str | None) -> list[datetime.date]:
    """The date of each written day; `firsts` has the index of the first text that holds it."""
    fitting, readings = [order] if order else list(ORDERS), {}
    for day, index in firsts.items():
        readings[index] = reading = _readings(day)
        if not reading:
            raise cells.error(index, "is not a date such as 2024-03-01")
        if reading.keys().isdisjoint(fitting):
            source = "of --date-order" if order else "of the rows above"
            raise cells.error(index, f"is not a date in the order {source} ({' or '.join(fitting)})")
        fitting = [each for each in fitting if each in reading]
    for index, reading in readings.items():
        if len({reading[each] for each in fitting}) > 1:
            choices = " or ".join(f"{each} ({reading[each]})" for each in fitting)
            raise cells.error(index, f"is an ambiguous date; give --date-order {choices}")
    return [reading[fitting[0]] for reading in readings.values()]


def _split(text: str) -> tuple[str, float]:
    """The day as it is written, and the seconds from its start in UTC."""
    if len(text) > _LONGEST:
        return "", 0
    found = _CLOCK.search(text := text.lower())
    if found is None or (hour := int(found["hour"])) > (12 if found["half"] else 24):
        return text, 0
    if found["half"]:
        hour = hour % 12 + 12 * found["half"].startswith("p")
    minutes = 60 * hour + int(found["minute"])
    if found["sign"]:
        minutes -= int(found["sign"] + "1") * (60 * int(found["hours"]) + int(found["minutes"] or 0))
    return text[: found.start()], 60 * minutes + float(found["second"] or 0)


def _readings(day: str) -> dict[str, datetime.date]:
    """The date meant under each order that gives a valid one."""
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
