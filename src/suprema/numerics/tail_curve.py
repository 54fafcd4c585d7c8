"""Both tails of a law that is costly at each point, on many points.

The log odds ln(cdf/sf) is one smooth function whose absolute error is the relative error of either tail. The
line is cut into fixed pieces that double in length away from an origin. A piece that holds few of the points
asked for is evaluated at those points. One that holds many is interpolated, or halved if that is not accurate
enough. So the cost is never much above that of the direct way, and is bounded however many points there are.
Interpolants are kept for later calls, but a result never depends on what was kept.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from .arrays import Floats, groups
from .piecewise import POINTS, Piecewise, chebyshev, error_estimate

MANY = 2 * POINTS
TOLERANCE = 1e-11
PROPORTIONAL_BEYOND = 35.0  # log odds past which the tolerance grows with them, as their rounding does
UNDERFLOW = -750.0  # log odds below which the lower tail is 0 as a float


class TailCurve:
    """`log_odds`, a vectorised function, made cheap on many points. The central pieces are `unit` long."""

    def __init__(self, log_odds: Callable[[Floats], Floats], origin: float, unit: float) -> None:
        self._log_odds, self._origin, self._unit = log_odds, origin, unit
        self._interpolant = cache(self._fit)

    def __call__(self, x: Floats) -> Floats:
        points, inverse = np.unique(x, return_inverse=True)
        if points.size <= MANY:
            return self._log_odds(points)[inverse]
        offset = (points - self._origin) / self._unit
        outer = np.ldexp(np.where(offset < 0, -1.0, 1.0), np.frexp(offset)[1].clip(0, 1000))
        result = np.empty_like(points)
        for (far,), index in groups(outer):
            left, right = sorted(self._origin + self._unit * end for end in (far / 2 * (abs(far) > 1), far))
            result[index] = self._on(left, right, points[index])
        return result[inverse]

    def _on(self, left: float, right: float, points: Floats) -> Floats:
        middle = left + (right - left) / 2
        if points.size <= MANY or points[-1] > right + (right - left) or not left < middle < right:
            return self._log_odds(points) if points.size else points
        if interpolant := self._interpolant(left, right):
            return interpolant(points)
        below, above = np.split(points, [np.searchsorted(points, middle)])
        return np.concatenate([self._on(left, middle, below), self._on(middle, right, above)])

    def _fit(self, left: float, right: float) -> Callable[[Floats], Floats] | None:
        fractions, transform = chebyshev()
        nodes = left + (right - left) * fractions
        values = self._log_odds(nodes)[None, :]
        if values.max() < UNDERFLOW or values.min() == np.inf:
            return lambda points: np.interp(points, nodes, values[0])
        allowed = TOLERANCE * max(1.0, np.abs(values).min() / PROPORTIONAL_BEYOND)
        if np.isfinite(values).all() and error_estimate(values)[0] <= allowed:
            return Piecewise(np.array([left, right]), values, values @ transform)
        return None
