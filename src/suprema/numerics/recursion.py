"""The density recursion: where a Gaussian walk first leaves a corridor.

The walk is Brownian motion S from S(0) = 0, with unit variance and a drift, seen at increasing times
("looks"). It leaves at the first look with S >= upper or S <= lower. Bounds are on the scale of S (multiply a
z bound by the root of its time) and may be infinite.

For a whole path call `first_exits`, or `bridge_exits` if the end is given. To choose each bound in turn::

    walk = Walk(drift=0.0)
    for time in times:
        look = walk.look(time)
        log_p, slope = look.log_above(candidate)  # as often as a root finder likes
        walk = look.advance(-bound, bound)

Walks and looks are immutable, so one may be continued in several ways.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import log_ndtr

Floats = NDArray[np.float64]

LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)
REACH = 14.0  # standard deviations that hold all but 1e-44
FARTHEST = 400.0
PANEL_NODES = 32
PANEL_WIDTH = 11.0  # in standard deviations of the shorter step
MAX_NODES = 4_000_000
CHUNK = 512


@dataclass(frozen=True)
class Exits:
    """Logarithms of the chances of first leaving at each look, on each side, and of never leaving."""

    log_upper: Floats
    log_lower: Floats
    log_staying: float

    @property
    def upper(self) -> Floats:
        """The chance of first leaving at each look, through the upper bound."""
        return np.exp(self.log_upper)

    @property
    def lower(self) -> Floats:
        """The chance of first leaving at each look, through the lower bound."""
        return np.exp(self.log_lower)

    @property
    def staying(self) -> float:
        """The chance of never leaving, not found by subtraction."""
        return math.exp(self.log_staying)

    @property
    def log_total(self) -> float:
        """The logarithm of the chance of ever leaving."""
        if self.log_staying < -1:
            return math.log1p(-self.staying)
        return _log_sum(np.concatenate([self.log_upper, self.log_lower]))

    @property
    def total(self) -> float:
        """The chance of ever leaving."""
        return math.exp(self.log_total)


def first_exits(times: ArrayLike, lower: ArrayLike, upper: ArrayLike, *, drift: float = 0.0) -> Exits:
    """Where the walk first leaves (lower, upper). The bounds broadcast against `times`; they may meet."""
    times, lower, upper = _path(times, lower, upper)
    log_upper, log_lower = np.empty(times.size), np.empty(times.size)
    walk = Walk(drift)
    for k, (time, low, high) in enumerate(zip(times.tolist(), lower.tolist(), upper.tolist(), strict=True)):
        look = walk.look(time)
        log_upper[k], log_lower[k] = look.log_above(high)[0], look.log_below(low)[0]
        walk = look.advance(low, high)
    return Exits(log_upper, log_lower, walk.log_staying)


def bridge_exits(
    times: ArrayLike, lower: ArrayLike, upper: ArrayLike, *, duration: float, end: float = 0.0
) -> Exits:
    """The same given S(duration) = end, for times before `duration`. Pass the bridge's own times and bounds."""
    times, lower, upper = _path(times, lower, upper)
    if times.size and not times[-1] < duration:
        raise ValueError(f"the looks at a bridge must come before its end, {duration}")
    stretch = duration / (duration - times)
    return first_exits(times * stretch, lower * stretch, upper * stretch, drift=end / duration)


def _path(times: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> tuple[Floats, Floats, Floats]:
    t, low, high = np.broadcast_arrays(*(np.atleast_1d(np.asarray(a, float)) for a in (times, lower, upper)))
    return t, low, high


@dataclass(frozen=True)
class Walk:
    """The paths that have stayed inside at every look so far. `Walk(drift)` is the start, at time 0."""

    drift: float = 0.0
    time: float = 0.0
    _lower: float = 0.0
    _upper: float = 0.0
    _arrival: Look | None = None

    def look(self, time: float) -> Look:
        """These paths at the next look."""
        if not self.time < time < math.inf:
            raise ValueError(f"the times of the looks must increase, but {time} follows {self.time}")
        if self._arrival is None:
            return Look(self.drift, 0.0, time, np.zeros(1), np.zeros(1))
        step = min(self.time - self._arrival.start, time - self.time)
        nodes, log_mass = self._masses(step)
        return Look(self.drift, self.time, time, nodes, log_mass)

    @property
    def log_staying(self) -> float:
        """The logarithm of the chance of having stayed inside so far."""
        if self._arrival is None:
            return 0.0
        return min(0.0, _log_sum(self._masses(self.time - self._arrival.start)[1]))

    def _masses(self, step: float) -> tuple[Floats, Floats]:
        assert self._arrival is not None
        mean, spread = self.drift * self.time, math.sqrt(self.time)
        low, high = self._lower, self._upper
        if low < min(mean, high) - FARTHEST * spread:
            low = min(mean, high) - REACH * spread
        if high > max(mean, low) + FARTHEST * spread:
            high = max(mean, low) + REACH * spread
        if not low < high or not self._arrival.nodes.size:
            return np.empty(0), np.empty(0)
        panels = math.ceil((high - low) / (PANEL_WIDTH * math.sqrt(step)))
        if panels * PANEL_NODES > MAX_NODES:
            raise ValueError("two looks are too close")
        points, weights = _rule()
        width = (high - low) / panels
        nodes = (low + width * (np.arange(panels)[:, None] + points)).ravel()
        return nodes, self._arrival.log_density(nodes) + np.tile(np.log(width * weights), panels)


@dataclass(frozen=True)
class Look:
    """The paths still running on arrival at a look, before its bounds apply."""

    drift: float
    start: float
    time: float
    nodes: Floats
    log_mass: Floats

    def log_above(self, bound: float) -> tuple[float, float]:
        """ln P(still running, S >= bound), and its derivative in `bound`. A chance of 0 gives (-inf, 0)."""
        return self._log_beyond(bound, 1.0)

    def log_below(self, bound: float) -> tuple[float, float]:
        """ln P(still running, S <= bound), and its derivative in `bound`. A chance of 0 gives (-inf, 0)."""
        return self._log_beyond(bound, -1.0)

    def advance(self, lower: float, upper: float) -> Walk:
        """The paths that are also inside (lower, upper) at this look."""
        if not lower <= upper:
            raise ValueError(f"the lower bound {lower} is not below the upper bound {upper}")
        return Walk(self.drift, self.time, lower, upper, self)

    def _log_beyond(self, bound: float, side: float) -> tuple[float, float]:
        if side * bound == math.inf or not self.nodes.size:
            return -math.inf, 0.0
        step = self.time - self.start
        z = (self.nodes + (self.drift * step - bound)) * (side / math.sqrt(step))
        log_p = _log_sum(self.log_mass + log_ndtr(z))
        log_density = _log_sum(self.log_mass - 0.5 * z * z) - 0.5 * math.log(step) - LOG_ROOT_TWO_PI
        return log_p, -side * math.exp(log_density - log_p)

    def log_density(self, points: Floats) -> Floats:
        """The logarithm of the density of the paths still running."""
        step = self.time - self.start
        centres = np.clip(points * (self.start / self.time), self.nodes[0], self.nodes[-1])
        reach = REACH * math.sqrt(step * self.start / self.time)
        first = np.searchsorted(self.nodes, centres - reach)
        band = int((np.searchsorted(self.nodes, centres + reach, side="right") - first).max())
        first = np.minimum(first, self.nodes.size - band)
        result = np.empty(points.size)
        for k in range(0, points.size, CHUNK):
            rows = slice(k, k + CHUNK)
            index = first[rows, None] + np.arange(band)
            gap = points[rows, None] - self.drift * step - self.nodes[index]
            exponent = self.log_mass[index] - gap * gap * (0.5 / step)
            top = exponent.max(axis=1)
            result[rows] = top + np.log(np.exp(exponent - top[:, None]).sum(axis=1))
        return result - (0.5 * math.log(step) + LOG_ROOT_TWO_PI)


@cache
def _rule() -> tuple[Floats, Floats]:
    points, weights = np.polynomial.legendre.leggauss(PANEL_NODES)
    return (points + 1) / 2, weights / 2


def _log_sum(logs: Floats) -> float:
    top = float(logs.max(initial=-math.inf))
    return top if top == -math.inf else top + math.log(np.exp(logs - top).sum())
