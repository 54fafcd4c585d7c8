"""Units: of time, in a heading and in durations such as `2 days, 3:00:00`; and of a turn of a circle."""

import math
import re

import numpy as np

from ....numerics.arrays import Floats
from ..cells import Cells, listed
from ..columns import LONGEST_HEADING, folded
from ..options import Options
from .numbers import CENSORING_MARKS, Numbers

# The length of each unit in days. A month is a twelfth of a Julian year.
DAYS = {
    "seconds": 1 / 86400,
    "minutes": 1 / 1440,
    "hours": 1 / 24,
    "days": 1.0,
    "weeks": 7.0,
    "months": 365.25 / 12,
    "years": 365.25,
}
_SPELLINGS = {
    "seconds": "sec secs s sekunden secondes segundos",
    "minutes": "minute min mins minuten minutos minuti",
    "hours": "hour hr hrs h stunden heures horas ore uren",
    "days": "day d tage tagen jours días dias giorni dagen",
    "weeks": "week wk wks w wochen semaines semanas settimane weken",
    "months": "month mo mos mon mth mths monate monaten mois meses mesi maanden",
    "years": "year yr yrs y jahre jahren ans années años anos anni jaren",
}
_UNITS = {name: unit for unit, names in _SPELLINGS.items() for name in (unit, *names.split())}
_UNITS_AFTER_A_NUMBER = _UNITS | {"second": "seconds"}  # in a heading it may be the second event
_DURATION = re.compile(
    r"(?:(?P<amount>-?\d+(?:\.\d+)?) ?(?P<unit>[^\W\d]+),? ?)?"
    r"(?:\+?(?P<hours>\d+):(?P<minutes>[0-5]\d):(?P<seconds>[0-5]\d(?:\.\d+)?))? ?[+*]?"
)
_TRIED = 20  # cells
_ROUNDED = 0.003  # as 2π is to 6.3
_DAY_LONG: dict[float | None, str] = {24: "hours", 1440: "minutes", 86400: "seconds"}
_TURNS = {1: "fractions of a turn", math.tau: "radians", 24: "hours", 360: "degrees", 1440: "minutes"}


def is_unit(word: str) -> bool:
    """Whether a word in lower case names a unit of time."""
    return word in _UNITS_AFTER_A_NUMBER


def of_heading(heading: str) -> str | None:
    """The one unit that a heading names, as `OS_MONTHS`, `followUpDays` and `5-year survival (weeks)` do."""
    text = folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:LONGEST_HEADING]))
    if re.search(r"thousand|hundred|(?<![^\W_])[x×*] ?10", text):  # a multiple of the unit
        return None
    text = re.sub(rf"(?<=\w)(?=({'|'.join(DAYS)})\b)", " ", text)
    text = re.sub(r"\d[\W_]*[^\W\d_]+|\b(per|day|month|year|week) \d", " ", text)  # "5-year", "since day 0"
    for part in (*re.findall(r"[(\[](.*?)[)\]]", text), text):
        found = re.findall(r"[^\W\d_]+", part)
        # A single letter is a unit only after a name, and "min" may be a least value.
        units = {_UNITS[each] for each in found if each in _UNITS and (len(each) > 3 or each == "day")}
        if not units and found and found[-1] in _UNITS and (part is not text or len(found) > 1):
            units = {_UNITS[found[-1]]}
        if len(units) == 1:
            return units.pop()
    return None


def are_durations(cells: Cells) -> bool:
    """Whether most of a column's first cells are durations."""
    tried = [text for text in cells.texts[:_TRIED] if any(map(str.isdecimal, text))]
    return 2 * sum(not math.isnan(_days(text)) for text in tried) > len(tried)


def of_durations(cells: Cells, options: Options) -> str:
    """The unit in which durations count. On a circle of 24, 1440 or 86400, a turn is a day."""
    unit = of_heading(cells.heading)
    if options.time_unit or any(re.search("[a-z]", text.lower()) for text in cells.texts[:_TRIED]):
        return options.time_unit or unit or "days"
    unit = _DAY_LONG.get(options.period, unit or ("days" if options.period == 1 else None))
    if unit is None and options.compared_with:
        raise ValueError(
            f"{cells.label} holds times such as {listed(cells.texts[:1])}; say in what unit "
            f"{options.compared_with} counts them: --time-unit hours, minutes, seconds or days"
        )
    return unit or "days"


def on_circle(cells: Cells, values: Floats, period: float, turn: float | None) -> Floats:
    """The observations in the unit of `period`. Unless `turn` gives theirs, they must seem to be in it."""
    if turn is not None:
        return values * (period / turn)
    if period == 24 and 100 < values.max() <= 2400 and np.isin(values % 100, range(60)).all():
        raise cells.error(
            cells.codes[values.argmax()], "may be hhmm; write it as hh:mm:ss, or give --turn 24"
        )
    other = _likely_turn(cells.heading, values, period)
    if not math.isclose(other, period, rel_tol=_ROUNDED):
        raise ValueError(
            f"{cells.label} runs from {values.min():g} to {values.max():g}, but the period is {period:g}; "
            f"give --turn {other:.15g} if it holds {_TURNS[other]}, or else --turn {period:.15g}"
        )
    return values


def _likely_turn(heading: str, values: Floats, period: float) -> float:
    words, size = set(re.findall(r"[a-z]+|°", heading.lower())), np.abs(values).max()
    if words & {"rad", "radian", "radians"}:
        return math.tau
    if words & {"deg", "degree", "degrees", "°"}:
        return 360 if period < 180 else period  # an axis comes round after 180°
    if values.size < 3 or (period == 24 and of_heading(heading) == "hours"):
        return period
    whole = not (values % 1).any()
    # Values may wrap round, but seldom to a hundred radians, or to just under another turn in no order.
    if math.isclose(period, math.tau, rel_tol=_ROUNDED) and 3 * math.tau < size <= 360:
        return 360
    for turn in (360, 1440):
        if 3 * period < 0.8 * turn < size <= turn and (np.diff(values) < 0).any():
            return turn
    smaller = (24,) if whole else (1, math.tau, 24)
    return next((turn for turn in smaller if size <= turn * (1 + _ROUNDED) <= period / 3), period)


def durations(cells: Cells, unit: str) -> Numbers:
    """Each row's duration in `unit`, or NaN."""
    values = np.array([_days(text) for text in cells.texts]) / DAYS[unit]
    marked = np.array([text.endswith(CENSORING_MARKS) for text in cells.texts])
    return Numbers(values[cells.codes], marked[cells.codes])


def _days(text: str) -> float:
    found = _DURATION.fullmatch(text[:LONGEST_HEADING].lower())
    if found is None or not (found["unit"] in _UNITS_AFTER_A_NUMBER if found["unit"] else found["hours"]):
        return math.nan
    days = float(found["amount"]) * DAYS[_UNITS_AFTER_A_NUMBER[found["unit"]]] if found["unit"] else 0.0
    return days + sum(float(found[part] or 0) * DAYS[part] for part in ("hours", "minutes", "seconds"))
