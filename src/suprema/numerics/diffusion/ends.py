"""What crosses where no march can go: next to time 0, next to the time at which a bridge is tied, and at ∞.

Each of these ends is infinitely far on the clock u = |ln t|, on which paths cross a score z at the rate
zφ(z)/2. By the law of the iterated logarithm a crossing is certain if z² grows more slowly than 2·ln u. If it
grows as k·ln u with k > 2, the rate has a finite integral. Enclosures prove one or the other. A function that
is known only by its values is followed as far as floats go, and must show its trend there.
"""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats
from .boundary import SharplyEnclosed
from .strip import EARLIEST, FARTHEST, Side, Strip, cutoff

# The times to try in place of 0 and of ∞. The nearest that will do leaves the least room for rounding.
_EARLY, _LATE = (1e-10, 1e-30, 1e-100, EARLIEST), (1e10, 1e30, 1e100, 1e150, 1e300)
# Where a crossing is certain, the time by which to learn at which side.
_LONG_ENOUGH = 1e100
# The share of a bridge's time that the march leaves out: some 500 floats.
_LAST_SHARE = 1e-13
# A trend is read from the least score in each of three windows, each this share of the clock and so many
# samples long.
_WINDOW, _SAMPLES = 0.05, 64
_ROUNDING = 1e-12
# A boundary that is a line to within this many standard deviations is crossed as one.
_STRAIGHT = 1e-9


class End(NamedTuple):
    """Past `time`, where the clock is at `clock`, z² is at least `score`² + `rise`·ln(u/clock).

    With no rise nothing is known, unless a crossing is `certain`.
    """

    time: float
    clock: float = 1.0
    score: float = 0.0
    rise: float = 0.0
    certain: bool = False
    #: If the boundary is a line from `time` to a bridge's end: its height there, which is positive.
    closing: float | None = None

    def beyond(self, shift: float = 0.0) -> float:
        """A bound of what crosses past `time` and is not accounted for, times e^shift."""
        if self.score >= FARTHEST or self.closing is not None:
            return 0.0
        if not self.rise > 2:
            return math.inf
        rate = (1 + self.score) * np.exp(shift - self.score**2 / 2)
        return float(rate * (1 + self.clock / (self.rise / 2 - 1)))

    def scaled(self, factor: float) -> "End":
        """For a boundary that is so many times as far out."""
        closing = None if self.closing is None else factor * self.closing
        score = FARTHEST if self.score >= FARTHEST else min(factor * self.score, FARTHEST)
        return self._replace(score=score, rise=factor * factor * self.rise, closing=closing)


class Ends(NamedTuple):
    """Both ends, with an entry a side."""

    early: tuple[End, ...]
    late: tuple[End, ...]

    @property
    def span(self) -> tuple[float, float]:
        """The first and last times of the march."""
        last = max(end.time for end in self.late)
        return min(last, *(end.time for end in self.early)), last

    @property
    def certain(self) -> Bools:
        """The sides that every path has crossed in the end, though later than the last time."""
        return np.array([end.certain for end in self.late])

    def scaled(self, factor: float) -> "Ends":
        return Ends(*(tuple(end.scaled(factor) for end in part) for part in self))


def ends(strip: Strip) -> Ends:
    """Judge each side at each end."""
    inside = np.array([min(max(strip.t0, 1.0), (strip.t0 + strip.t1) / 2)])
    enough = cutoff(float((strip.heights(inside) / strip.spread(inside)).min().clip(0, FARTHEST)))
    return Ends(
        tuple(_early(strip, side, enough) for side in strip.sides),
        tuple(_late(strip, side, enough) for side in strip.sides),
    )


def _early(strip: Strip, side: Side, enough: float) -> End:
    if strip.t0 > 0:
        return End(strip.t0, score=FARTHEST)
    for share in _EARLY[-1:] if side.curve.is_sampled else _EARLY:
        end = _judged(strip, side, 0.0, max(share * min(strip.t1, 1.0), 1e-250))
        if end.score >= enough and end.rise > 2:
            break
    return end


def _late(strip: Strip, side: Side, enough: float) -> End:
    if strip.t1 < strip.tie * (1 - _LAST_SHARE):
        return End(strip.t1, score=FARTHEST)
    if strip.tie < math.inf:
        return _tied(strip, side)
    times = [time for time in _LATE if time > 1e6 * strip.t0]
    if side.curve.is_sampled:
        times = [max(time for time in times if time <= _LONG_ENOUGH or _holds_out(side, time))]
    for time in times:
        end = _judged(strip, side, math.inf, time)
        if end.certain:
            return end._replace(time=_LONG_ENOUGH)
        if end.score >= enough and end.rise > 2:
            break
    return end


def _holds_out(side: Side, time: float) -> bool:
    """Whether a function can be evaluated so late without an overflow, which could leave any value."""
    try:
        with np.errstate(over="raise", invalid="raise"):
            side.curve.at(np.array([time]))
    except (ArithmeticError, ValueError):
        return False
    return True


def _tied(strip: Strip, side: Side) -> End:
    last = strip.tie * (1 - _LAST_SHARE)
    t = np.linspace(last, strip.tie, 1025)
    try:
        heights = strip.height(side, side.curve.at(t), t)
    except ValueError:  # NaN at the very end, as 0·ln 0 is
        return _judged(strip, side, strip.tie, last)
    z = np.clip(heights / strip.spread(last), -FARTHEST, FARTHEST)
    chord = z[0] + (z[-1] - z[0]) * (t - last) / (strip.tie - last)
    if z[-1] >= 0 and np.abs(z - chord).max() > _STRAIGHT * (1 + abs(z[0])):
        end = _judged(strip, side, strip.tie, last)
        return End(last) if end.certain and z[-1] > 0 else end
    return End(last, certain=True) if z[-1] <= 0 else End(last, closing=float(heights[-1]))


def _judged(strip: Strip, side: Side, end: float, time: float) -> End:
    """From `time` on, towards the time `end`."""
    clock = abs(math.log(time if end in (0, math.inf) else 1 - time / end))
    if not isinstance(side.curve.bounds, SharplyEnclosed):
        return _by_samples(strip, side, end, End(time, clock))
    return _by_enclosures(strip, side, end, End(time, clock))


def _by_samples(strip: Strip, side: Side, end: float, unknown: End) -> End:
    clocks = unknown.clock * np.exp(np.linspace(-3 * _WINDOW, 0, 3 * _SAMPLES))
    t = np.exp(clocks if end == math.inf else -clocks)
    t = t if end in (0, math.inf) else end * (1 - t)
    scores = strip.height(side, side.curve.at(t), t) / strip.spread(t)
    first, second, third = scores.reshape(3, -1).min(axis=1)
    if third == math.inf:
        return unknown._replace(score=FARTHEST, rise=math.inf)
    # A score that falls as c/√t may rise again past the last float, as that of 1e200 + t/1e200 does.
    has_no_drift_outwards = side.curve.straight and side.sign * strip.drift >= 0
    is_falling = third <= second <= first and (end < math.inf or has_no_drift_outwards)
    if is_falling or scores.max() <= _ROUNDING or np.ptp(scores) <= _ROUNDING * abs(third):
        return unknown._replace(certain=True)
    earlier, later = np.diff(np.square([first / third, second / third, 1]))
    if 0 < first < second < third and later >= earlier * (1 - math.sqrt(_ROUNDING)):
        # The least score of a window is at its start, nearly a window before the end.
        score = min(third * math.sqrt(1 + 0.9 * later), scores[-1], FARTHEST)
        return unknown._replace(score=float(score), rise=float(third * third * later / _WINDOW))
    return unknown


def _by_enclosures(strip: Strip, side: Side, end: float, unknown: End) -> End:
    bounds, time, clock = side.curve.bounds, unknown.time, unknown.clock
    assert isinstance(bounds, SharplyEnclosed)
    t = np.array(sorted([time, end]))
    heights = strip.height(side, np.array(bounds.enclose(*t.tolist()))[:, None], np.minimum(t, 1e308))
    if end < math.inf and (score := min(float(heights.min() / strip.spread(time)), FARTHEST)) > 1:
        return unknown._replace(score=score, rise=score * score * clock)
    if end == math.inf and heights.max() < math.inf and side.sign * strip.drift >= 0:
        return unknown._replace(certain=True)

    def ratios(start: float) -> Floats:
        line = (0.0, strip.drift) if end == math.inf else (strip.end if end else 0.0, 0.0)
        return np.multiply(side.sign * side.factor, bounds.growth(end, start, *line), dtype=np.float64)

    least = min(float(ratios(clock).min()), FARTHEST)
    if not least > math.sqrt(2) and ratios(math.inf).max() < math.sqrt(2):
        return unknown._replace(certain=True)
    if least > 0:
        return unknown._replace(score=min(least * math.sqrt(math.log(clock)), FARTHEST), rise=least * least)
    return unknown
