"""A first look at boundaries that are known only by their values: where they matter, and where they break.

Distances are standard scores z: the boundary over the process's standard deviation, counted outwards. A
stretch matters as exp(−z²/2) does, compared with its largest value.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats
from ..piecewise import chebyshev, error_estimate
from .boundary import onset

#: A boundary is ignored where exp(−z²/2) is below e^−DEPTH of its largest value.
DEPTH = 45.0
#: Scores are held within ± this, so that their squares are finite.
FARTHEST = 1e150
MOST_BREAKS = 1000
# What stands for time 0 and for the time at which a bridge is tied, as shares of the span; and for t = ∞.
_EARLIEST, _LATEST, _FOREVER = 1e-200, 1e-13, 1e100
# Irregular, so that a kink at a round time falls inside a piece, where it shows.
_EVEN_EDGES = (np.arange(48) + 1 / math.e) / 48
_ROUNDING = 2e-14
_MOST_PIECES = 16 * MOST_BREAKS
# A piece that has been quartered so often holds a break, or a bend that is as well treated as one.
_BREAK_DEPTH = 4


class Side(NamedTuple):
    """A boundary: +1 for an upper or −1 for a lower one, its values, and any times at which it breaks."""

    sign: int
    at: Callable[[Floats], Floats]
    corners: Sequence[float] = ()


@dataclass(frozen=True)
class Strip:
    """Boundaries over [t0, t1] for a standard Brownian motion that is tied to 0 at time `tie`, if finite."""

    sides: Sequence[Side]
    t0: float
    t1: float
    tie: float = math.inf

    def __post_init__(self) -> None:
        if self.t1 < self.t0:
            raise ValueError(f"t1 must be at least t0 = {self.t0:g}, not {self.t1:g}")
        if not (1e-150 <= self.t1 <= 1e50 or self.t1 == math.inf) or not (
            self.t0 == 0 or _EARLIEST <= self.t0 <= 1e50
        ):
            raise ValueError(f"the times {self.t0:g} and {self.t1:g} are too far from 1: change their unit")

    @cached_property
    def signs(self) -> Floats:
        """A column, with a row a side."""
        return np.array([[float(side.sign)] for side in self.sides])

    @property
    def span(self) -> tuple[float, float]:
        """The first and last times at which the process has a spread to measure by."""
        last = min(self.t1, self.tie * (1 - _LATEST), _FOREVER)
        return min(self.t0, last) or max(_EARLIEST * min(last, 1.0), 1e-250), last

    def share_left(self, t: Floats | float, later: Floats | float = 0.0) -> Floats | float:
        """1 − (t + later)/tie, without rounding the sum."""
        return 1.0 if self.tie == math.inf else (self.tie - t - later) / self.tie

    def spread(self, t: Floats | float) -> Floats:
        """The standard deviation of the process."""
        return np.asarray(np.sqrt(t * self.share_left(t)))

    def scores(self, t: Floats) -> Floats:
        """The boundaries' standard scores, with a first axis for the side."""
        flat = t.ravel()
        heights = self._heights(flat)
        if len(heights) == 2 and _crossed(heights, flat).any():
            when = onset(lambda t: _crossed(self._heights(t), t), flat)
            raise ValueError(f"the lower boundary is above the upper {when}")
        return np.clip(heights / self.spread(flat), -FARTHEST, FARTHEST).reshape(-1, *t.shape)

    def _heights(self, t: Floats) -> Floats:
        return np.array([side.sign * side.at(t) for side in self.sides])


def _crossed(heights: Floats, t: Floats) -> Bools:
    """By more than rounding, as the boundaries may meet."""
    return np.asarray(heights.sum(axis=0) < -1e-12 * np.minimum(np.abs(heights[0]) + np.sqrt(t), FARTHEST))


class Survey(NamedTuple):
    """Rising `times` that resolve the boundaries, their `scores`, and the times of kinks and jumps.

    `noise` is the relative error of the boundaries' values: rounding, unless they are rougher than that.
    `certain` marks the sides that every path has crossed in the end, though later than the last time.
    """

    times: Floats
    scores: Floats
    breaks: Floats
    noise: float
    certain: Bools

    @property
    def nearest(self) -> float:
        """The least score, or 0 if a boundary passes the mean or is sure to be crossed."""
        return 0.0 if self.certain.any() else max(float(self.scores.min()), 0.0)


def cutoff(nearest: float) -> float:
    """The score beyond which a boundary is ignored."""
    return math.sqrt(nearest**2 + 2 * DEPTH)


def survey(strip: Strip) -> Survey:
    """Sample the boundaries until polynomials fit them wherever they matter."""
    first, last = strip.span
    corners = np.array([t for side in strip.sides for t in side.corners if first < t <= last])
    edges = [np.array([first, last]), corners, first + (last - first) * _EVEN_EDGES]
    edges.append(np.exp(np.arange(math.log(first) + 1 / math.e, math.log(last), 2.0)))
    if strip.tie < math.inf:
        edges.append(strip.tie * (1 - np.exp(-np.arange(math.e, -math.log(_LATEST), 2.0))))
    grid = np.unique(np.clip(np.concatenate(edges), first, last))
    neither = np.zeros(len(strip.sides), dtype=bool)
    if grid.size == 1:
        return Survey(grid, strip.scores(grid), corners, _ROUNDING, neither)
    noise = _ROUNDING
    while (found := _refine(strip, grid, noise)) is None:
        noise *= 30
    times, scores, suspects = found
    breaks = np.union1d(corners, _pinpoint(strip, suspects, cutoff(max(scores.min(), 0))))
    if breaks.size > MOST_BREAKS:
        raise ValueError(f"the boundaries have {breaks.size:,} kinks and jumps; the limit is {MOST_BREAKS:,}")
    times, index = np.unique(times, return_index=True)
    seen = Survey(times, scores[:, index], breaks[breaks > first], noise, neither)
    certain = unseen(strip, seen)[:, 1] == math.inf
    if certain.any() and strip.tie < math.inf:
        certain &= strip._heights(np.array([strip.tie]))[:, 0] <= 0
    return seen._replace(certain=certain)


def unseen(strip: Strip, seen: Survey, shift: float = 0.0) -> Floats:
    """What may cross before the survey's first time and after its last, times e^shift: a row a side."""
    missed, times = np.zeros((len(strip.sides), 2)), seen.times
    for row, scores in zip(missed, seen.scores, strict=True):
        if strip.t0 == 0:
            row[0] = _beyond(times, scores, shift)
        if strip.t1 > times[-1]:
            clock = times if strip.tie == math.inf else strip.tie - times
            row[1] = _beyond(clock[::-1], scores[::-1], shift)
    return missed


def _beyond(clock: Floats, scores: Floats, shift: float) -> float:
    """Ten times what crosses beyond the first of these samples, if the score keeps rising on a log clock.

    Infinite if the score does not rise, when the law of the iterated logarithm makes a crossing certain.
    """
    distance = np.abs(np.log(clock / clock[0]))
    k = min(int(np.searchsorted(distance, 4.0)), clock.size - 1)
    z, rise = scores[0], (scores[0] - scores[k]) / distance[k]
    if z >= FARTHEST:
        return 0.0
    if z <= 0 or not rise > 1e-9 * z:
        return math.inf
    return float(10 * np.exp(shift - z * z / 2) * (1 + 1 / rise))


def _refine(strip: Strip, edges: Floats, noise: float) -> tuple[Floats, Floats, Floats] | None:
    """Quarter the pieces that do not fit: all samples, and the intervals in which a break lies.

    None if too many do not fit, as when the values are noisier than was allowed.
    """
    points = chebyshev()[0]
    left, right = edges[:-1, None], edges[1:, None]
    times, scores, suspects = [], [], [np.empty((0, 2))]
    nearest, depth = math.inf, 0
    while left.size:
        if left.size > _MOST_PIECES:
            return None
        t = np.minimum(left + (right - left) * points, right)
        z = strip.scores(t)
        times.append(t.ravel())
        scores.append(z.reshape(len(z), -1))
        nearest = min(nearest, max(z.min(), 0.0))
        z = np.clip(z, -cutoff(nearest), cutoff(nearest))
        least = np.maximum(z.min(axis=2), 0)
        misfit = error_estimate(z.reshape(-1, points.size)).reshape(least.shape)
        jitter = 8 * np.ptp(z, axis=2) * (np.spacing(right) / (right - left)).T  # the times are rounded too
        weight = np.exp((nearest - least) * (nearest + least) / 2)
        bad = ((misfit - jitter) * weight > noise * (1 + np.abs(z).max(axis=2))).any(axis=0)
        if depth >= _BREAK_DEPTH:
            settled = ~bad.reshape(-1, 4).any(axis=1)
            suspects.append(np.hstack([left[::4], right[3::4]])[settled])
        cuts = left[bad] + (right - left)[bad] * np.arange(5) / 4
        cuts[:, -1:] = right[bad]
        left, right, depth = cuts[:, :-1].reshape(-1, 1), cuts[:, 1:].reshape(-1, 1), depth + 1
    return np.concatenate(times), np.hstack(scores), np.vstack(suspects)


def _pinpoint(strip: Strip, intervals: Floats, reach: float) -> Floats:
    """The first time after the break in each interval, by closing in on the largest second difference."""
    if not intervals.size:
        return np.empty(0)
    rows, steps = np.arange(len(intervals)), np.linspace(-1, 1, 33)
    centre, radius = intervals.mean(axis=1), 0.6 * np.ptp(intervals, axis=1)
    while True:
        radius = np.maximum(radius, 16 * np.spacing(centre / 2))
        t = np.clip(centre[:, None] + radius[:, None] * steps, *strip.span)
        z = np.clip(strip.scores(t), -reach, reach)
        if np.all(radius <= 16 * np.spacing(centre)):
            # The last large step: at a jump a function may take a value in between, as sign does.
            back = np.abs(np.diff(z)).sum(axis=0)[:, ::-1]
            return np.asarray(t[rows, -1 - (back >= 1e-6 * back.max(axis=1, keepdims=True)).argmax(axis=1)])
        centre, radius = t[rows, np.abs(np.diff(z, 2)).sum(axis=0).argmax(axis=1) + 1], radius / 8
