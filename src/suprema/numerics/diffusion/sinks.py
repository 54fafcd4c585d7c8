"""The paths that have not crossed, as the free process less a copy from each point where paths were lost."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr, ndtr

from ..arrays import Floats
from .survey import Strip

_ROOT_TWO_PI = math.sqrt(2 * math.pi)
# Keeps the kernel finite at the very time of a sink.
_INSTANT = 1e-290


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

    def density(self, time: float, x: Floats) -> Floats:
        """The density of the paths that have not crossed."""
        _, mean, variance = self._moves(time, 0.0)
        free = heat(x, self._strip.spread(time) ** 2, self._shift)
        return np.asarray(free - heat(x[:, None] - mean, variance) @ self._all[3])

    def flux(self, start: float, offsets: Floats, x: Floats, slopes: Floats) -> Floats:
        """What the past gives to the upward flux through boundaries at x, a row a side."""
        t = start + offsets
        free = (x / t - slopes) * heat(x, t * self._strip.share_left(start, offsets), self._shift)
        lag, mean, variance = self._moves(start, offsets[:, None])
        x, slopes = x[..., None], slopes[..., None]
        return np.asarray(
            free - (((x - self._all[2]) / lag - slopes) * heat(x - mean, variance)) @ self._all[3]
        )

    def imbalance(self, time: float, x: Floats) -> float:
        """Fortet's identity, which the solver does not use: every path beyond a boundary has crossed."""
        _, mean, variance = self._moves(time, 0.0)
        signs, x = self._strip.signs[: x.size], x[:, None]
        free = np.exp(self._shift + log_ndtr(-signs * x / self._strip.spread(time)))[:, 0]
        return float(np.abs(free - ndtr(signs * (mean - x) / np.sqrt(variance)) @ self._all[3]).sum())

    def _moves(self, start: float, offsets: Floats | float) -> tuple[Floats, Floats, Floats]:
        """The time since each sink, and the mean and variance of a path from it."""
        time, earlier, place, _ = self._all
        lag = np.maximum(start - time + earlier + offsets, _INSTANT)
        pull = self._strip.share_left(start, offsets) / self._strip.share_left(time, -earlier)
        return lag, place * pull, lag * pull
