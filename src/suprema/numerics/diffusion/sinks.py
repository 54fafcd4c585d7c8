"""The paths that have not crossed, as the free process less a copy from each point where paths were lost."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr, ndtr

from ..arrays import Floats, chunks
from .strip import Strip

_ROOT_TWO_PI = math.sqrt(2 * math.pi)
# Keeps the kernel finite at the very time of a sink.
_INSTANT = 1e-290
_BLOCK = 2**16  # values of the kernel at a time, which then stay in cache


def heat(x: Floats, variance: Floats, shift: float = 0.0) -> Floats:
    """The normal density, times e^shift."""
    values = x * x
    values *= -0.5 / variance
    if shift:
        values += shift
    # Below e^−500 nothing counts, and the exponential is slow.
    np.exp(np.maximum(values, -500, out=values), out=values)
    values *= 1 / (_ROOT_TWO_PI * np.sqrt(variance))
    return values


def cloud(time: float, earlier: Floats | float, place: Floats, mass: Floats) -> Floats:
    """Sinks, a column each. Their times are `time` − `earlier`, kept apart so that short lags are exact."""
    sinks = np.empty((4, *place.shape))
    sinks[0], sinks[1], sinks[2], sinks[3] = time, earlier, place, mass
    return sinks.reshape(4, -1)


class _Recent(NamedTuple):
    fine: Floats
    coarse: Floats
    until: float


class Sinks:
    """Masses are in units of e^−shift, so that a far tail does not underflow."""

    def __init__(self, strip: Strip, shift: float) -> None:
        self._strip, self._shift = strip, shift
        self._recent: list[_Recent] = []
        self._old = self._all = np.empty((4, 0))

    def add(self, now: float, fine: Floats, coarse: Floats, blurred: float) -> None:
        """Two rules for one loss of paths. The coarse one serves once the time `blurred` has passed."""
        self._old = np.hstack([self._old, *(item.coarse for item in self._recent if item.until <= now)])
        self._recent = [item for item in self._recent if item.until > now]
        self._recent.append(_Recent(fine, coarse, now + blurred))
        self._all = np.hstack([self._old, *(item.fine for item in self._recent)])

    def density(self, time: float, x: Floats, later: float = 0.0) -> Floats:
        """The density of the paths that have not crossed."""
        _, mean, variance = self._moves(time, later)
        free = heat(x, self._strip.spread(time, later) ** 2, self._shift)
        parts = chunks(x.size, 1 + _BLOCK // (1 + mean.size))
        lost = [heat(x[part, None] - mean, variance) @ self._all[3] for part in parts]
        return np.asarray(free - np.concatenate(lost))

    def flux(self, start: float, offsets: Floats, x: Floats, slopes: Floats) -> Floats:
        """What the past gives to the upward flux through boundaries at x, a row a side."""
        t = start + offsets
        free = (x / t - slopes) * heat(x, t * self._strip.share_left(start, offsets), self._shift)
        lag, mean, variance = self._moves(start, offsets[:, None])
        x, slopes = x[..., None], slopes[..., None]
        return np.asarray(
            free - (((x - self._all[2]) / lag - slopes) * heat(x - mean, variance)) @ self._all[3]
        )

    def imbalance(self, time: float, x: Floats, later: float) -> Floats:
        """Fortet's identity, which the solver does not use: every path beyond a boundary has crossed."""
        _, mean, variance = self._moves(time, later)
        signs, x = self._strip.signs[: x.size], x[:, None]
        free = np.exp(self._shift + log_ndtr(-signs * x / self._strip.spread(time, later)))[:, 0]
        return np.asarray(np.abs(free - ndtr(signs * (mean - x) / np.sqrt(variance)) @ self._all[3]))

    def _moves(self, start: float, offsets: Floats | float) -> tuple[Floats, Floats, Floats]:
        """The time since each sink, and the mean and variance of a path from it."""
        time, earlier, place, _ = self._all
        lag = np.maximum(start - time + earlier + offsets, _INSTANT)
        pull = self._strip.share_left(start, offsets) / self._strip.share_left(time, -earlier)
        return lag, place * pull, lag * pull


class Retreats:
    """The points from which a boundary drew back quickly, and which no path can be far beyond."""

    def __init__(self, strip: Strip) -> None:
        self._strip = strip
        # For each side, columns of a time, a lead on that time, and a place.
        self._points = [np.empty((3, 0)) for _ in strip.sides]

    def __bool__(self) -> bool:
        return any(points.size for points in self._points)

    def add(self, side: int, time: float, lead: float, place: float) -> None:
        self._points[side] = np.column_stack([self._points[side], [time, lead, place]])

    def clearance(self, start: float, offsets: Floats, x: Floats) -> Floats:
        """The scores of boundaries at x for the paths that are left, or −∞ where no point tells."""
        result = np.full(x.shape, -np.inf)
        for side, points in enumerate(self._points):
            if points.size:
                sign, (mean, spread) = self._strip.sides[side].sign, self._moves(side, start, offsets)
                onwards = sign * (x[side, :, None] - mean) / spread
                # The likeliest path goes by way of the point, if a straight one would pass outside it.
                time, _, place = points
                is_bent = sign * (x[side, :, None] * (time / (start + offsets[:, None])) - place) > 0
                there = np.maximum(sign * place / self._strip.spread(time), 0) * is_bent
                result[side] = np.where(onwards > 0, np.hypot(there, onwards), -np.inf).max(axis=1)
        return result

    def forget(self, time: float, later: float, edge: Floats) -> None:
        """Drop the points from which paths have caught up with the boundaries."""
        for side, points in enumerate(self._points):
            if points.size:
                mean, spread = self._moves(side, time, np.array(later))
                self._points[side] = points[:, self._strip.sides[side].sign * (edge[side] - mean) > spread]

    def frontier(self, side: int, time: float, place: float, reach: float) -> float:
        """How far out paths can be, if they are within a boundary at this place."""
        sign, (mean, spread) = self._strip.sides[side].sign, self._moves(side, time, np.zeros(()))
        return float(sign * (sign * mean + reach * spread).min(initial=sign * place))

    def _moves(self, side: int, start: float, offsets: Floats) -> tuple[Floats, Floats]:
        time, lead, place = self._points[side]
        lag = np.maximum(start - time - lead + offsets[..., None], _INSTANT)
        pull = self._strip.share_left(start, offsets[..., None]) / self._strip.share_left(time, lead)
        return place * pull, np.sqrt(lag * pull)
