"""The standardized score for a change in the hazard: its extremes in the data, and its law in small samples.

Everything runs on the exposure clock. At a time τ, x is the number of events expected from τ on (the rate
times the exposure that remains), and D the number observed. Under a constant hazard, and any independent
censoring, the events are a Poisson process in x. Between two observations D is constant and x is linear in τ.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._generated import hazard_change as kernels
from ...numerics.arrays import Bools, Floats, Ints, chunks
from .risk_sets import RiskSets

# The λτ on each side of which the paper's process turns at most once between two observations.
TURNING_SPLIT = math.log(3 + math.sqrt(5))
BISECTIONS = 60
# Events at a time: the temporaries then stay in the cache.
BLOCK = 2**14
# A Poisson count exceeds its mean m by more than 7·√m + 15 with a probability under 1e-11.
SPARE_DEVIATIONS, SPARE_EVENTS = 7, 15


class Path(NamedTuple):
    """The process at the start and at the end of each stretch on which it is monotone, in order of time.

    `z` is NaN where the information is not positive.
    """

    times: Floats
    expected: Floats
    observed: Floats
    z: Floats


@dataclass(frozen=True, eq=False)
class Score:
    """The score process of one sample.

    Attributes:
        rate: the constant hazard of the null hypothesis.
        total: the number of events from which it is estimated; infinite if it is known.
        expected: x at each of the table's times.
    """

    table: RiskSets
    information: str
    rate: float
    total: float
    expected: Floats

    @classmethod
    def of(cls, table: RiskSets, rate: float | None, information: str) -> "Score":
        """From a table whose last time is positive."""
        last = float(table.times[-1])
        # In units of the last time the exposure cannot overflow.
        exposure = np.cumsum((table.at_risk * (np.diff(table.times, prepend=0) / last))[::-1])[::-1]
        total = float(table.events.sum()) if rate is None else math.inf
        scaled_rate = total / float(exposure[0]) if rate is None else rate * last
        if not (1e-100 < scaled_rate < 1e100 and math.isfinite(scaled_rate / last)):
            raise ValueError(f"the rate {scaled_rate / last:g} is out of scale with times up to {last:g}")
        return cls(
            table, information, rate or scaled_rate / last, total, scaled_rate * np.append(exposure[1:], 0)
        )

    @property
    def known(self) -> bool:
        """Whether the rate was given."""
        return self.total == math.inf

    def expected_at(self, times: Floats) -> Floats:
        """x at any times up to the last."""
        rows = np.searchsorted(self.table.times, times)
        return self.expected[rows] + self.table.at_risk[rows] * (self.rate * (self.table.times[rows] - times))

    def time_at(self, share: float) -> float:
        """The time after which this share of the exposure lies."""
        whole = self.expected_at(np.zeros(1))
        times, expected = np.append(0, self.table.times), np.append(whole, self.expected)
        return float(np.interp(share, expected[::-1] / whole, times[::-1] / times[-1]) * times[-1])

    def clock(self, times: Floats) -> Floats:
        """The times on the clock of the limiting Brownian motion, which runs from 1 down to 0."""
        if self.information == "model":
            return np.exp(-self.rate * times)
        return self.expected_at(times) / self.expected_at(np.zeros(1))

    def path(self, times: Floats) -> Path:
        """The process from the first of these rising times to the last, through all of them."""
        first, last = np.searchsorted(self.table.times, times[[0, -1]])
        # An event at τ counts as after τ. If the first time is observed it comes twice, for both sides.
        observations = self.table.times[first:last]
        knots = np.insert(observations, np.searchsorted(observations, times), times)
        if self.information == "model":
            knots = self._with_turning_points(knots)
        expected, observed = self.expected_at(knots), self._observed_at(knots[1:])
        if self.information == "model":
            size = self.table.size
            variance = kernels.exposure_information(
                size * self.clock(knots), math.inf if self.known else size
            )
            start = kernels.score(expected[:-1], observed) / np.sqrt(variance[:-1])
            end = kernels.score(expected[1:], observed) / np.sqrt(variance[1:])
        else:
            start, end = _stretch_ends(expected[:-1], expected[1:], observed, self.total, self.information)
        z = np.column_stack([start, end]).ravel()
        return Path(np.repeat(knots, 2)[1:-1], np.repeat(expected, 2)[1:-1], np.repeat(observed, 2), z)

    def highest_part(self, window: tuple[float, float], alternative: str) -> Path:
        """The first part of the path that holds its peak. Parts are short enough to stay in the cache."""
        marks = self.table.times[BLOCK::BLOCK]
        ends = np.concatenate([window[:1], marks[(marks > window[0]) & (marks < window[1])], window[1:]])
        parts = (self.path(ends[k : k + 2]) for k in range(ends.size - 1))
        return max(parts, key=lambda part: float(directed(part.z, alternative).max()))

    def at_edges(self, edges: Floats) -> Path:
        """The process at these rising times alone, none of which has an event."""
        path = self.path(np.append(edges, edges[-1]))
        rows = np.searchsorted(path.times, edges)
        return Path(*(column[rows] for column in path))

    @cached_property
    def _to_come(self) -> Floats:
        return np.cumsum(self.table.events[::-1], dtype=np.float64)[::-1]

    def _observed_at(self, times: Floats) -> Floats:
        """D at any times up to the last."""
        return self._to_come[np.searchsorted(self.table.times, times)]

    def _with_turning_points(self, knots: Floats) -> Floats:
        """The paper's process is not monotone between observations: add the roots of its slope."""
        split = TURNING_SPLIT / self.rate
        if knots[0] < split < knots[-1]:
            knots = np.insert(knots, np.searchsorted(knots, split), split)
        rows = np.searchsorted(self.table.times, knots[1:])
        observed, at_risk = self._to_come[rows], self.table.at_risk[rows]

        def rising(times: Floats, which: slice | Ints = slice(None)) -> Bools:
            score = kernels.score(self.expected_at(times), observed[which])
            return kernels.turning(score, at_risk[which], 0 if self.known else self.clock(times)) > 0

        at_start = rising(knots[:-1])
        turns = np.flatnonzero(at_start != rising(knots[1:]))
        left, right = knots[turns], knots[turns + 1]
        for _ in range(BISECTIONS if turns.size else 0):
            middle = left + (right - left) / 2
            early = rising(middle, turns) == at_start[turns]
            left, right = np.where(early, middle, left), np.where(early, right, middle)
        return np.insert(knots, turns + 1, right)


@np.errstate(invalid="ignore", divide="ignore")
def _stretch_ends(
    earlier: Floats, later: Floats, observed: Floats, total: float, information: str
) -> tuple[Floats, Floats]:
    """z at both ends of stretches with `observed` events to come, where x falls from earlier to later."""
    if information == "exposure":
        start, end = (
            kernels.score(x, observed) / np.sqrt(kernels.exposure_information(x, total))
            for x in (earlier, later)
        )
        return start, end
    first, last = (kernels.observed_information(x, observed, total) for x in (earlier, later))
    # The observed information rises along a stretch. Where it passes through 0, z comes down from infinity.
    start = np.where(first > 0, kernels.score(earlier, observed) / np.sqrt(first), np.inf)
    end = kernels.score(later, observed) / np.sqrt(last)
    return np.where(last > 0, start, np.nan), np.where(last > 0, end, np.nan)


def directed(z: Floats, alternative: str) -> Floats:
    """z with the sign that makes it large under the alternative, and −∞ where it is not defined."""
    signed = np.abs(z) if alternative == "two-sided" else z if alternative == "less" else -z
    return np.fmax(signed, -np.inf)


@dataclass(frozen=True)
class Null:
    """The statistic under a constant hazard, over a window that keeps its shares of the exposure.

    The events are a Poisson process in x. With the rate estimated they are conditioned on their number, and
    so are uniform. Without censoring this is the exact law for the default window.

    Attributes:
        whole, earlier, later: x at time 0 and at the two ends of the window.
        events: the number of events, or None if that is random and the exposure is fixed.
        ends_with_event: whether an event is at x = 0.
    """

    whole: float
    earlier: float
    later: float
    events: int | None
    ends_with_event: bool
    known: bool
    information: str
    alternative: str

    @classmethod
    def of(cls, score: Score, window: tuple[float, float], alternative: str) -> "Null":
        """For samples like this one."""
        table = score.table
        whole, earlier, later = score.expected_at(np.array([0, *window]))
        ending = bool(table.events[-1])
        # A sample in which no one is censored before the last event was run to a number of events.
        counted = not score.known or (ending and np.array_equal(table.leaving[:-1], table.events[:-1]))
        events = int(table.events.sum()) if counted else None
        return cls(whole, earlier, later, events, ending, score.known, score.information, alternative)

    @property
    def width(self) -> int:
        """The number of gaps between events in one draw."""
        if self.events is None:
            return int(self.earlier + SPARE_DEVIATIONS * math.sqrt(self.earlier)) + SPARE_EVENTS
        return self.events + 1

    def draw(self, rng: np.random.Generator, size: int) -> Floats:
        """So many statistics."""
        blocks = chunks(size, max(1, BLOCK // self.width))
        return np.concatenate([self._draw_block(rng, len(range(size)[block])) for block in blocks])

    def _draw_block(self, rng: np.random.Generator, size: int) -> Floats:
        # Back from the end of follow-up: between x[:, k] and x[:, k + 1] there are k events to come.
        x = np.zeros((size, self.width + 1))
        x[:, 1 + self.ends_with_event :] = rng.standard_exponential((size, self.width - self.ends_with_event))
        np.cumsum(x, axis=1, out=x)
        total = math.inf if self.known else self.width - 1
        if not self.known:
            x *= total / x[:, -1:]
        scale = x[:, -1:] / self.whole if self.known and self.events else 1.0
        earlier, later = self.earlier * scale, self.later * scale
        inside = (x[:, 1:] > later) & (x[:, :-1] <= earlier)
        np.clip(x, later, earlier, out=x)
        counts = np.arange(self.width, dtype=np.float64)
        start, end = _stretch_ends(x[:, 1:], x[:, :-1], counts, total, self.information)
        # z falls along a stretch, so its start is the highest point and its end the lowest.
        highest = np.fmax.reduce(start, axis=1, where=inside, initial=np.nan)
        lowest = np.fmin.reduce(end, axis=1, where=inside, initial=np.nan)
        return np.maximum(directed(highest, self.alternative), directed(lowest, self.alternative))


@dataclass(frozen=True, eq=False)
class GroupedNull:
    """The same for rounded times: the statistic at the cells' edges, where x is `expected`."""

    expected: Floats
    total: float
    ends_with_event: bool
    information: str
    alternative: str

    @property
    def width(self) -> int:
        """A binomial count takes as long as several elements."""
        return 4 * self.expected.size

    def draw(self, rng: np.random.Generator, size: int) -> Floats:
        """So many statistics."""
        x = self.expected[::-1]
        means = np.diff(x, prepend=0).clip(0)
        if self.total == math.inf:
            counts = rng.poisson(means, (size, x.size))
        else:
            counts = rng.multinomial(
                int(self.total) - self.ends_with_event, np.append(means / self.total, 0), size
            )[:, :-1]
        counts[:, 0] += self.ends_with_event
        z = _stretch_ends(x, x, counts.cumsum(axis=1, dtype=np.float64), self.total, self.information)[1]
        return np.asarray(directed(z, self.alternative).max(axis=1))
