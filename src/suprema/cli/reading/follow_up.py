"""Times to an event: from a start and an end, cut off at a limit, and in the unit of the calendar."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...inference import ties
from ...inference.inputs import calendar
from ...numerics.arrays import Floats
from .cells import Cells, listed
from .columns import ENTRY, Column, Request
from .options import Options
from .values import missing, units

START = Column("start", "calendar", "the dates or times at which follow-up starts")
END = Column("end", "calendar", "the dates or times of the event or of censoring")
# No subject is followed for so many days: such an end or start is a date like 9999-12-31, which marks a gap.
_LONGEST_DAYS = 120 * 365
# So does a year's end, like 1900-01-01, if it lies beyond the others by this and their range.
_APART_DAYS = 5 * 365


def requested(request: Request, options: Options) -> Request:
    """The request with the start and the end in place of the time, if they are given. Entry is a start."""
    if options.start is None and options.end is None:
        return request
    time = next(column for column in request if column.is_duration)
    if request[time]:
        raise ValueError(f"give either --{time.name}, or --start and --end")
    if options.end is None or (options.start is None and ENTRY not in request):
        raise ValueError("--start and --end go together")
    rest = {column: asked for column, asked in request.items() if column != time} | {END: options.end}
    if ENTRY in request and (options.start is None or request[ENTRY] in (None, options.start)):
        return rest | {ENTRY: request[ENTRY] or options.start}
    return rest | {START: options.start}


def between(start: NDArray[Any], end: NDArray[Any], cells: tuple[Cells, Cells]) -> tuple[Floats, bool]:
    """The time from each start to its end, and whether they are dates, so that it is in days."""
    first, last = calendar(start, "start"), calendar(end, "end")
    both = f"{cells[0].label} and {cells[1].label}"
    if first.dated != last.dated:
        raise ValueError(f"{both} must both hold dates, or both numbers")
    if first.zoned != last.zoned:
        raise ValueError(f"only one of {both} has a time zone")
    # Dates are subtracted as whole microseconds, so that equal durations are equal floats.
    time = (end - start).astype("m8[us]") / np.timedelta64(1, "D") if first.dated else end - start

    if time.min() < 0:
        row = int((time < 0).argmax())
        since, until = (listed([each.texts[each.codes[row]]]) for each in cells)
        raise ValueError(f"row {cells[1].rows[row]} runs from {since} to {until}, which is earlier")
    return time, first.dated


def check_sentinels(cells: Cells, moments: NDArray[Any], genuine: set[str]) -> None:
    """Refuse a first or last date that stands for one that is not known."""
    days = calendar(moments, cells.label).values
    for place in (days.argmax(), days.argmin()):
        rest, text = days[days != days[place]], cells.texts[cells.codes[place]]
        if not rest.size or missing.plain(text) in genuine:
            continue
        gap, day = np.abs(rest - days[place]).min(), str(moments[place])[5:10]
        far = gap > max(_APART_DAYS, np.ptp(rest))
        if (far and day in ("01-01", "12-30", "12-31", "09-09")) or (
            gap > _LONGEST_DAYS and np.ptp(rest) < gap
        ):
            raise ValueError(
                f"row {cells.rows[place]}, {cells.label}: {listed([text])} is {gap / 365.25:.0f} years "
                f"from any other date; {missing.choices(text)}"
            )


def capped(
    time: Floats, event: NDArray[np.bool_] | None, limit: float, notes: list[str]
) -> tuple[Floats, NDArray[np.bool_]]:
    """The times and events with follow-up ended at `limit`. An event at the limit itself counts."""
    if not 0 < limit < np.inf:
        raise ValueError(f"--max-time must be a number above 0; got {limit:g}")
    if event is None:
        raise ValueError("--max-time is for times to an event; name the events with --event")
    later = time > limit + ties.margin(limit)
    notes.append(f"censored {later.sum()} times at {limit:g}, of which {(later & event).sum()} were events")
    return np.minimum(time, limit), event & ~later


def in_unit_of_entry(
    time: Floats, unit: str | None, label: str, entry: NDArray[Any], heading: str, notes: list[str]
) -> Floats:
    """The times in the unit in which entry is counted, which for dates is days."""
    dated = entry.dtype.kind != "f"
    wanted = "days" if dated else units.of_heading(heading)
    if unit is None and dated:
        raise ValueError(
            f"entry holds dates, and {label} does not say in what unit its times are; give --time-unit "
            "days, weeks, months or years"
        )
    if unit is None or wanted is None or unit == wanted:
        return time
    factor = units.DAYS[unit] / units.DAYS[wanted]
    notes.append(f"{label} is in {unit}, of {factor:g} {wanted} each; the result is in {wanted}")
    return time * factor
