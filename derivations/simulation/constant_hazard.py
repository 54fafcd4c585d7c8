"""Whole studies under a constant hazard, a row a study, put through the test for a change in the hazard.

On the exposure clock, x counts the events that are expected from a time on, and runs backwards from the end.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline

from suprema import laws
from suprema.numerics.arrays import Bools, Floats

from .resampling import LEVEL, rejected

_TRIM = 0.1
_SPARE_EVENTS = 30  # beyond the number of subjects, for a Poisson count whose mean is below that number


@dataclass(frozen=True)
class Design:
    """n subjects at rate 1, censored at times uniform on `follow_up`, and the options of the test."""

    n: int
    follow_up: tuple[float, float] | None = None
    window: tuple[float, float] | None = None
    rate: float | None = None
    information: str = "exposure"
    alternative: str = "two-sided"

    def samples(self, rng: np.random.Generator, size: int) -> tuple[Floats, Bools]:
        """The times in order, and the events. A sample that ends inside the window is drawn again."""
        life = rng.standard_exponential((size, self.n))
        time = np.minimum(life, rng.uniform(*self.follow_up, life.shape)) if self.follow_up else life
        order = time.argsort(axis=1)
        time, event = np.take_along_axis(time, order, 1), np.take_along_axis(time == life, order, 1)
        if self.window and (short := time[:, -1] <= self.window[1]).any():
            time[short], event[short] = self.samples(rng, short.sum())
        return time, event

    def draw(self, rng: np.random.Generator, size: int) -> "Studies":
        return self.studies(*self.samples(rng, size))

    def studies(self, time: Floats, event: Bools) -> "Studies":
        """From samples in order of time."""
        total, count = time.sum(axis=1, keepdims=True), event.sum(axis=1, keepdims=True)
        rate = self.rate or count / total
        outlasting = np.cumsum(time[:, ::-1], axis=1)[:, ::-1] - time * np.arange(self.n, 0, -1)
        knots = _knots(np.where(event, outlasting, total) / total)
        if self.window:
            shares = np.column_stack([(time - end).clip(0).sum(axis=1) for end in self.window]) / total
        else:
            shares = np.tile([1 if self.rate else 1 - _TRIM, _TRIM], (len(time), 1))
        clock, ends = knots, shares
        if self.information == "model":
            clock, ends = _knots(np.exp(-rate * time * event)), np.exp(-rate * np.array([self.window]))
        return Studies(self, knots, shares, rate * total, count, event[:, -1], clock, ends)


def _knots(shares: Floats) -> Floats:
    return np.pad(np.sort(shares, axis=1), [(0, 0), (1, 1)], constant_values=[(0, 0), (0, 1)])


class Studies(NamedTuple):
    """Between knots k and k + 1 there are k events to come.

    Attributes:
        knots, window: the shares of the exposure after each event, and after the window's start and its end.
        whole: x at time 0.
        clock, clock_window: the knots and the window on the clock of the variance.
    """

    design: Design
    knots: Floats
    window: Floats
    whole: Floats
    events: Any
    ends_with_event: Bools
    clock: Floats
    clock_window: Floats

    @np.errstate(invalid="ignore", divide="ignore")
    def statistics(self) -> Floats:
        """From both ends of each stretch between events. Peaks of the model's process within one are lost."""
        design, start, end = self.design, self.window[:, :1], self.window[:, 1:]
        inside = (self.knots[:, 1:] > end) & (self.knots[:, :-1] < start)
        x, to_come = self.whole * self.knots.clip(end, start), np.arange(inside.shape[1])
        if design.information == "observed":
            variance = np.zeros_like(x) if design.rate else -(x**2) / self.events
            first, last = to_come + variance[:, 1:], to_come + variance[:, :-1]
        else:
            t = self.clock.clip(self.clock_window[:, 1:], self.clock_window[:, :1])
            variance = (design.n if design.information == "model" else self.whole) * t
            variance = variance if design.rate else variance * (1 - t)
            first, last = variance[:, 1:], variance[:, :-1]
        # Where the variance rises through 0, z comes down from infinity.
        highest = np.where(first > 0, (x[:, 1:] - to_come) / np.sqrt(first), np.inf)
        lowest = (x[:, :-1] - to_come) / np.sqrt(last)
        heights = {"less": highest, "greater": -lowest, "two-sided": np.maximum(highest, -lowest)}
        return np.asarray(np.where(inside & (last > 0), heights[design.alternative], -np.inf).max(axis=1))

    def rejected_by_the_limit_law(self) -> Bools:
        """The critical value is interpolated in the length of the window, on the process's own clock."""
        known, sides = self.design.rate, 2 if self.design.alternative == "two-sided" else 1
        odds = self.clock_window if known else self.clock_window / (1 - self.clock_window)
        roots = np.sqrt(np.log(odds[:, 0] / odds[:, 1]))
        nodes = np.linspace(0.99 * roots.min(), 1.01 * roots.max(), 6)
        critical = laws.OrnsteinUhlenbeckMax(nodes**2, sides=sides).isf(LEVEL)
        return np.asarray(self.statistics() >= CubicSpline(nodes, critical)(roots))

    def rejected_by_simulation(self, rng: np.random.Generator) -> Bools:
        return rejected(self.statistics(), lambda rows: self._resampled(rng, rows).statistics())

    def _resampled(self, rng: np.random.Generator, rows: Any) -> "Studies":
        """A Poisson process in x, with as many events unless the rate is known and some are censored."""
        design, events, whole, window = self.design, self.events[rows], self.whole[rows], self.window[rows]
        counted = not (design.rate and design.follow_up)
        width = self.events.max() + 2 if counted else design.n + _SPARE_EVENTS
        gaps = rng.standard_exponential((rows.size, width))
        gaps[:, 0] = 0
        gaps[:, 1] *= ~self.ends_with_event[rows]
        x = gaps.cumsum(axis=1)
        span = np.take_along_axis(x, events + 1, 1) if counted else whole
        knots = x / span
        return Studies(
            design, knots, window, span if design.rate else whole, events, x[:, 1] == 0, knots, window
        )
