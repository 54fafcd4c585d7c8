"""Where a sequential trial stops, by the recursion of Armitage, McPherson and Rowe at its plainest.

The density itself is carried on a grid that is fine everywhere. That is slow, and nothing here avoids
underflow, but all terms are positive, so small chances keep their digits. It shares no code with the runtime.
"""

import math
from functools import cache
from typing import Any, NamedTuple

import mpmath as mp
import numpy as np
from scipy.special import ndtr, roots_legendre

_NODES, _WEIGHTS = roots_legendre(20)
_PANEL = 4.0  # in standard deviations of the shorter of the steps before and after a look
_OPEN_SIDE = 14.0  # a side with no bound is followed for this many standard deviations
_ROWS = 256


class Stops(NamedTuple):
    """The chances of first crossing each boundary at each look, and of never crossing."""

    upper: Any
    lower: Any
    never: float

    @property
    def total(self) -> float:
        return math.fsum(self.upper + self.lower)


def stops(information: Any, upper: Any, lower: Any = -math.inf, drift: float = 0.0) -> Stops:
    """For bounds on the z scale, where Z has mean drift·√information."""
    times = np.asarray(information, dtype=float)
    highs, lows = (np.asarray(side, dtype=float) * np.sqrt(times) - drift * times for side in (upper, lower))
    spreads = np.sqrt(np.diff(times, prepend=0.0))
    points, masses, crossings = np.zeros(1), np.ones(1), []
    for k, (low, high, spread) in enumerate(zip(lows, highs, spreads, strict=True)):
        crossings.append([masses @ ndtr(gap / spread) for gap in (points - high, low - points)])
        reach = _OPEN_SIDE * math.sqrt(times[k])
        ends = (
            low if low > -math.inf else min(high, 0) - reach,
            high if high < math.inf else max(low, 0) + reach,
        )
        grid, weights = _rule(*ends, _PANEL * spreads[k : k + 2].min())
        rows = np.array_split(grid, math.ceil(grid.size / _ROWS))
        density = np.concatenate(
            [np.exp(-(((row[:, None] - points) / spread) ** 2) / 2) @ masses for row in rows]
        )
        points, masses = grid, weights * density / (spread * math.sqrt(2 * math.pi))
    above, below = np.transpose(crossings)
    return Stops(above, below, math.fsum(masses))


@cache
def repeated_stops(b: Any, m: int, m0: int, mu: Any, sides: int) -> Stops:
    """For the repeated significance test."""
    return stops(np.arange(m0, m + 1), float(b), -float(b) if sides == 2 else -math.inf, float(mu))


def second_look_decides(b: Any, n: int, theta: Any) -> Any:
    """P(|Z| ≥ b after n or n + 1 observations with mean θ), in mpmath."""
    return 1 - _both_inside((-b, b), (-b, b), n, theta)


def ends_above(a: Any, b: Any, n: int, z: Any, theta: Any) -> Any:
    """P(Z ≥ b after n observations, or a < Z < b and then Z ≥ z after n + 1), in mpmath."""
    far_below = (a * mp.sqrt(n) + theta - 14) / mp.sqrt(n + 1)  # from above a, a chance below 1e-44
    return 1 - mp.ncdf(a, theta * mp.sqrt(n)) - _both_inside((a, b), (far_below, z), n, theta)


def _both_inside(first: tuple[Any, Any], second: tuple[Any, Any], n: int, theta: Any) -> Any:
    """Given the second Z, the first is normal whatever the drift."""
    shrink, spread = mp.sqrt(mp.mpf(n) / (n + 1)), 1 / mp.sqrt(n + 1)

    def density(y: Any) -> Any:
        low, high = (mp.ncdf(end, shrink * y, spread) for end in first)
        return mp.npdf(y, theta * mp.sqrt(n + 1)) * (high - low)

    return mp.quad(density, mp.linspace(*second, 4), method="gauss-legendre")


def _rule(low: float, high: float, widest: float) -> tuple[Any, Any]:
    panels = max(1, math.ceil((high - low) / widest))
    half = (high - low) / panels / 2
    centres = low + half * np.arange(1, 2 * panels, 2)
    return (centres[:, None] + half * _NODES).ravel(), np.tile(half * _WEIGHTS, panels)
