"""Survival times that were rounded, read as the cells in which the events fell.

An event is credited with the exposure that a constant hazard leads one to expect of it within its cell, and a
change is sought only at the cells' edges. The cells need not be equal, as those between visits are not.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...numerics.arrays import Floats
from .. import inputs, ties
from .risk_sets import Counts, RiskSets

# Gaps this close to one another are steps of one grid, as months of 28 and of 31 days are.
SAME_STEP = 0.15
# Cells that expect so many events are seldom empty: more likely they are no cells, but part of a longer one.
FULL_CELL = 4
# So many events at one time are no chance among times that are exact.
HEAP = 4
# A longer stretch without events is cut into no more cells than this.
MOST_EMPTY_CELLS = 20
# Each pass at the rate gains at least a digit, unless nearly all the events are in the first cell.
PASSES = 8


class Reading(NamedTuple):
    """One way in which the times may have been rounded: a table of the likely times, and the cells' edges."""

    rounding: str
    table: RiskSets
    edges: Floats


def readings(table: RiskSets, rounding: str | None, rate: float | None) -> Iterator[Reading]:
    """Those that the data allow, with the rounding if it is known."""
    rows = np.flatnonzero(table.events)
    times, events = table.times[rows], table.events[rows]
    if rounding == "up" and times[0] == 0:
        raise inputs.DataError("time", "has an event at 0, so it was not rounded up")
    if times[-1] == 0:
        raise inputs.DataError("time", "is 0 at every event, so the events show no change")
    if rounding is None:
        _refuse_heaps(times, events)
    expected = table.at_risk[rows] * (rate or events.sum() / (table.times @ table.leaving))
    gaps, step = _gaps(times, events, expected) if times.size > 1 else (times[:0], float(times[0]))
    first, last = (gaps[0], gaps[-1]) if gaps.size else (step, step)
    for name in [rounding] if rounding else _possible(float(times[0]), float(first)):
        share = ties.SHARES_BELOW[name]
        # Rounded up, a first cell that is full starts at 0 however late it ends.
        lead = times[0] if name == "up" and events[0] >= FULL_CELL else first
        starts = np.maximum(times - share * np.append(lead, gaps), 0)
        ends = times + (1 - share) * np.append(gaps, last)
        edges = _edges(starts, ends, float(table.times[-1]), step)
        for censored in _censorings(table, step, share):
            likely = _likely(starts, ends, events, censored, table.leaving - table.events, rate)
            yield Reading(name, likely, edges)


def _possible(first_time: float, first_gap: float) -> list[str]:
    if first_time == 0:
        return ["down", "nearest"]
    return ["up", "nearest"] if first_time < (1 - SAME_STEP) * first_gap else ["up"]


def _refuse_heaps(times: Floats, events: Counts) -> None:
    """A heap has untied events on both sides of it, which are far closer than any two tied times are."""
    gaps, tied = np.diff(times), np.diff(times[events > 1])
    crowded = np.maximum(gaps[:-1], gaps[1:]) < (tied.min() / 2 if tied.size else np.inf)
    lone = np.maximum(events[:-2], events[2:]) == 1
    heaps = np.flatnonzero((events[1:-1] >= HEAP) & crowded & lone) + 1
    # A few ties among many times on a fine grid look like that by chance.
    if heaps.size and events[heaps].sum() >= 3 * HEAP:
        at = heaps[0]
        raise inputs.DataError(
            "time",
            f"has {events[at]} events at {times[at]:g} and few at the times beside it, as if only some were "
            "rounded: round them all alike, or if they are exact give the method 'simulation'",
        )


def _gaps(times: Floats, events: Counts, expected: Floats) -> tuple[Floats, float]:
    """How much of each gap between two times belongs to their cells, and the usual gap.

    `expected` is the rate of events among those at risk at each time.
    """
    gaps, weights = np.diff(times), events[1:]
    least = gaps < 1.5 * gaps.min()
    step = float(gaps[least].mean())
    whole = np.rint(gaps / step)
    if (
        np.any(np.abs(gaps / step - whole) > SAME_STEP * whole)
        or weights[least].sum() < SAME_STEP * weights.sum()
    ):
        return gaps, float(np.quantile(gaps, 0.5, weights=weights, method="inverted_cdf"))
    # The grid is even, and a longer gap holds empty cells.
    empty = (gaps > 1.5 * step) & (expected[1:] * (gaps - step) < FULL_CELL)
    return np.where(empty, step, gaps), step


def _edges(starts: Floats, ends: Floats, last: float, step: float) -> Floats:
    """Those of the empty cells too: a change might have shown there, and the p-value must allow for that."""
    left, right = np.append(0, ends), np.append(starts, max(last, ends[-1]))
    cells = np.rint((right - left) / step).clip(0, MOST_EMPTY_CELLS).astype(np.intp)
    stretch = np.repeat(np.arange(cells.size), cells)
    shares = (np.arange(stretch.size) - (cells.cumsum() - cells)[stretch]) / cells[stretch]
    between = left[stretch] + shares * (right - left)[stretch]
    return np.unique(np.concatenate([starts, ends, between]))


def _censorings(table: RiskSets, step: float, share: float) -> list[Floats]:
    """Where a censored time may really be: as written, at the end of its cell, or anywhere in that.

    The last time may be the end of the study, which is exact even if the others are not.
    """
    written = table.times
    if np.array_equal(table.leaving, table.events):
        return [written]
    ends = [written, written + (1 - share) * step] if share < 1 else [written]
    middles = np.maximum(written[:-1] + (0.5 - share) * step, 0)
    return ends + [np.append(middles, end[-1]) for end in ends]


def _likely(
    starts: Floats, ends: Floats, events: Counts, censored: Floats, leaving: Counts, rate: float | None
) -> RiskSets:
    """The table with each event at its mean time within its cell, at the known or the likeliest rate."""
    widths, times = ends - starts, (starts + ends) / 2
    for _ in range(PASSES):
        hazard = widths * (rate or events.sum() / (times @ events + censored @ leaving))
        hazard = hazard.clip(1e-4, 700)  # below, the mean is the middle to five digits; above, exp overflows
        times = starts + widths * (1 / hazard - 1 / np.expm1(hazard))
    distinct, rows = np.unique(np.append(times, censored[leaving > 0]), return_inverse=True)
    ending = np.bincount(rows, np.append(events, leaving[leaving > 0])).astype(np.int64)
    failing = np.bincount(rows[: events.size], events, distinct.size).astype(np.int64)
    at_risk = np.cumsum(ending[::-1])[::-1]
    return RiskSets(distinct, at_risk, failing, at_risk, failing)
