"""Who is at risk, and who fails, at each time: the table behind every survival procedure.

The table holds only counts, so whatever is computed from it is independent of the order of the
rows to the last bit. A subject is at risk at its own time; hence a subject censored at the time of
an event counts as having outlived it. Times that differ only by rounding are tied, at the
smallest of them.
"""

from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from ...numerics.arrays import Floats, blockwise
from .. import ties

Counts = NDArray[np.int64]
Flags = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class RiskSets:
    """One row for each distinct observed time, of an event or a censoring, in increasing order.

    Attributes:
        times: the distinct times.
        at_risk: subjects whose time is that time or later.
        events: events at that time; 0 where there are only censorings.
        at_risk_first: those of `at_risk` who are in the first group.
        events_first: those of `events` who are in the first group.
    """

    times: Floats
    at_risk: Counts
    events: Counts
    at_risk_first: Counts
    events_first: Counts

    @property
    def size(self) -> int:
        """The number of subjects."""
        return int(self.at_risk[0]) if self.times.size else 0

    @property
    def size_first(self) -> int:
        """The number of subjects in the first group."""
        return int(self.at_risk_first[0]) if self.times.size else 0

    @property
    def leaving(self) -> Counts:
        """Subjects whose follow-up ends at each time, by an event or by censoring."""
        return -np.diff(self.at_risk, append=0)

    def only(self, rows: slice | NDArray[np.intp]) -> "RiskSets":
        """Some of the rows."""
        return RiskSets(*(getattr(self, column.name)[rows] for column in fields(self)))

    def expected_first(self) -> Floats:
        """The first group's expected share of each row's events, if the hazards are equal."""
        return self.events * self.at_risk_first / self.at_risk

    def excess_first(self) -> Floats:
        """The first group's observed minus expected events in each row.

        The numerator is an exact integer, so swapping the groups changes only the sign.
        """
        return blockwise(_excess, self.at_risk, self.events, self.at_risk_first, self.events_first)

    def variance(self) -> Floats:
        """The hypergeometric variance of each row's `events_first`, given its margins."""
        return blockwise(_variance, self.at_risk, self.events, self.at_risk_first)

    def groups(self) -> tuple["RiskSets", "RiskSets"]:
        """The one-sample tables of the first group and of the second."""
        return (
            _one_sample(self.times, self.at_risk_first, self.events_first),
            _one_sample(self.times, self.at_risk - self.at_risk_first, self.events - self.events_first),
        )


def risk_sets(time: Floats, event: Flags, first: Flags | None = None) -> RiskSets:
    """Tabulate subjects in O(N log N) time and O(N) memory.

    The arguments are checked already: 1-d arrays of one length (0 is allowed), with no time
    negative or NaN. `first` marks the first group; without it everyone is in that group.
    """
    time = np.ascontiguousarray(time, dtype=np.float64)
    # Floats that are not negative order as their bits do. Shifting the sign bit out (which also
    # equates -0.0 and 0.0) makes room for the event flag, so a plain sort carries the flag along,
    # several times faster than an argsort of the times would.
    keys = (time.view(np.uint64) << np.uint64(1)) | np.asarray(event, dtype=np.bool_)
    if first is None:
        keys.sort()
    else:
        keys, first = _sort_two_groups(keys, first)

    is_event = blockwise(lambda keys: (keys & np.uint64(1)).astype(np.bool_), keys)
    ordered = np.right_shift(keys, np.uint64(1), out=keys).view(np.float64)
    starts = ties.starts(ordered)
    at_risk = ordered.size - starts.astype(np.int64, copy=False)
    events = _count_by_row(is_event, starts)
    if first is None:
        return RiskSets(ordered[starts], at_risk, events, at_risk, events)
    at_risk_first = np.cumsum(_count_by_row(first, starts)[::-1])[::-1]
    return RiskSets(ordered[starts], at_risk, events, at_risk_first, _count_by_row(first & is_event, starts))


def _excess(at_risk: Counts, events: Counts, at_risk_first: Counts, events_first: Counts) -> Floats:
    return (events_first * at_risk - events * at_risk_first) / at_risk


def _variance(at_risk: Counts, events: Counts, at_risk_first: Counts) -> Floats:
    size = at_risk.astype(np.float64)
    split = at_risk_first * (at_risk - at_risk_first) / (size * size)
    return split * (events * (size - events) / np.maximum(size - 1, 1))


def _sort_two_groups(keys: NDArray[np.uint64], first: Flags) -> tuple[NDArray[np.uint64], Flags]:
    """Sort the keys, and say which of the sorted keys belong to the first group."""
    ours, theirs = np.sort(np.compress(first, keys)), np.sort(np.compress(~first, keys))
    both = np.concatenate([ours, theirs])
    order = np.argsort(both, kind="stable")  # finds the two runs and merges them in linear time
    return both[order], order < ours.size


def _count_by_row(flags: Flags, starts: NDArray[np.intp]) -> Counts:
    """The number of flags set in each run of tied times."""
    if starts.size == flags.size:
        return flags.astype(np.int64)
    if starts.size < 0.9 * flags.size:
        return np.add.reduceat(flags, starts, dtype=np.int64)
    # Few ties, as ten million continuous times have: the j-th later member of a run, at i, is in row i − j.
    is_later = np.ones(flags.size, dtype=np.bool_)
    is_later[starts] = False
    counts, later = flags[~is_later].astype(np.int64), np.flatnonzero(is_later)
    np.add.at(counts, later - np.arange(1, later.size + 1), flags[later])
    return counts


def _one_sample(times: Floats, at_risk: Counts, events: Counts) -> RiskSets:
    """One group's table, without the rows in which none of its subjects leaves."""
    rows = np.flatnonzero(np.diff(at_risk, append=0))
    at_risk, events = at_risk[rows], events[rows]
    return RiskSets(times[rows], at_risk, events, at_risk, events)
