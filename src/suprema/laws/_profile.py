"""A law at one set of parameters, as a whole: its density, its moments and its compiled polynomials.

All three come from one interpolant of the log odds, so a law needs nothing but its tails to have them.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..numerics.arrays import Floats
from ..numerics.axis import Axis
from ..numerics.piecewise import Piecewise
from ..numerics.polynomials import Polynomials
from ..numerics.quadrature import panels
from ..numerics.tail_curve import TOLERANCE, TailCurve
from ._tail import SMALLEST_TAIL, Tail

# An end of the support this many interquartile ranges from the median has no say in the shape of the law.
_DISTANT = 16
_SATURATED = 28.0  # log odds past which the larger tail is 1 to within 7e-13
_FEWEST_FLOATS = 1e4  # between the quartiles
_SHORTENING_TOLERANCE = 1e-12
_PANELS, _NODES = 16, 16  # on a piece, over which ln of a tail falls by 70 at most
_CHECKS, _COSTLY_CHECKS = 128, 8  # points on each piece


class Fitted(NamedTuple):
    """The log odds as a function of the axis's coordinate over a range of levels, and its inverse."""

    axis: Axis
    support: tuple[float, float]
    range: tuple[float, float]
    log_odds: Polynomials
    coordinate: Polynomials
    error: float

    @property
    def saturated(self) -> tuple[float, float]:
        """Levels from which `sf` downwards, and `cdf` upwards, is 1 to within `error`."""
        (low, high), (first, last), odds = self.support, self.range, self.coordinate.edges
        return (
            math.nextafter(first, low) if odds[0] < -_SATURATED else low,
            math.nextafter(last, high) if odds[-1] > _SATURATED else high,
        )


class Profile:
    """Floating-point warnings must be off in its methods."""

    def __init__(self, tail: Tail, parameters: tuple[float, ...]) -> None:
        self._tail, self._parameters = tail, parameters
        low, high = (float(np.min(end)) for end in tail.support(*self._columns(1)))
        self.support = low, high

    @cached_property
    def curve(self) -> TailCurve:
        first, median = self._quantiles([0.25, 0.5], upper=False)
        (third,) = self._quantiles([0.25], upper=True)
        if not third - first > _FEWEST_FLOATS * math.ulp(median) or math.isinf(third - first):
            raise ValueError(f"floating point cannot resolve this law: its quartiles are {first} and {third}")
        low, high = self.support
        vanishes = median - low < _DISTANT * (third - first) and not self._starts_with_atom()
        ends = (low, high) if vanishes else (-math.inf, math.inf)
        unit = 2 * float(np.ptp(Axis(median, 1.0, *ends).coordinate(np.array([first, third]))))
        kinks = np.append(self._tail.kinks(*self._parameters), self.support)
        tolerance = max(TOLERANCE, self._tail.tolerance / 4)
        return TailCurve(self._log_odds, median, unit, ends=ends, kinks=kinks, tolerance=tolerance)

    @cached_property
    def moments(self) -> tuple[float, float]:
        """The mean and the standard deviation, from the integrals of each tail outwards from the median."""
        axis, whole = self.curve.axis, self._whole
        edges = np.union1d(whole.edges, [0.0])
        u, weights = panels(
            np.append(np.linspace(edges[:-1], edges[1:], _PANELS, False).T, edges[-1]), _NODES
        )
        offset, stretch = axis.offsets(u)
        scale = float(axis.offsets(np.zeros(1))[1][0])  # so that no square overflows
        mass = weights * (stretch / scale) * np.sign(u) / (1 + np.exp(np.sign(u) * whole(u)))
        shift, square = float(mass.sum()), float(2 * mass @ (offset / scale))
        mean, deviation = axis.origin + scale * shift, scale * math.sqrt(square - shift**2)
        return (0.0 if abs(mean) < 1e-13 * deviation else mean), deviation

    @cached_property
    def fitted(self) -> Fitted:
        whole = self._whole
        forward = Polynomials.fit(whole, whole.edges, _SHORTENING_TOLERANCE)
        backward = Polynomials.fit(
            whole.inverse(), np.unique(whole(whole.edges)), _SHORTENING_TOLERANCE, inverse=True
        )
        neglected = [math.exp(-odds) for odds in np.abs(backward.edges[[0, -1]]) if odds > _SATURATED]
        error = max([self._measure(forward, backward), *neglected])
        return Fitted(self.curve.axis, self.support, self._range, forward, backward, error)

    def _measure(self, forward: Polynomials, backward: Polynomials) -> float:
        """The largest error in the log odds: of the interpolant against the law, plus that of shortening it.

        The first is taken at levels that were not fitted, crowded towards the ends of each piece.
        """
        axis, whole = self.curve.axis, self._whole
        count = _COSTLY_CHECKS if self._tail.costly else _CHECKS
        shares = np.sin(np.pi / 2 * (np.arange(count) + 1 / math.e) / count) ** 2
        x = axis.level(_spread(whole.edges, shares)).clip(*self._range)
        against_law = np.abs(whole(axis.coordinate(x)) - self._log_odds(x)).max()
        shares = np.linspace(0, 1, 16, endpoint=False)
        u, odds = _spread(forward.edges, shares), _spread(backward.edges, shares)
        shortening = np.abs(np.append(forward(u) - whole(u), whole(backward(odds)) - odds)).max()
        return float(against_law + shortening)

    @cached_property
    def _range(self) -> tuple[float, float]:
        ends = self._quantiles([self._tail.smallest_lower / 2], False) + self._quantiles(
            [SMALLEST_TAIL / 2], True
        )
        first, last = np.clip(ends, *self.curve.axis.reach()).tolist()
        if first <= self.support[0]:  # an atom, whose coordinate must not round into the range
            first = self.support[0] + 8 * math.ulp(abs(first) + abs(self.curve.axis.origin))
        return first, last

    @cached_property
    def _whole(self) -> Piecewise:
        return self.curve.between(*self._range)

    def _starts_with_atom(self) -> bool:
        """Whether the lower tail levels off at a mass that matters, as an approximation's may."""
        low = self.support[0]
        nearest, near = self._log_odds(low + max(math.ulp(low), 1e-300) * np.array([1.0, 16.0])).tolist()
        return bool(nearest > math.log(SMALLEST_TAIL / 2) and near - nearest < 1e-6)

    def _columns(self, size: int) -> list[Floats]:
        return [np.full(size, value) for value in self._parameters]

    def _log_odds(self, x: Floats) -> Floats:
        low, high = self.support
        result, inside = np.where(x <= low, -np.inf, np.inf), (x > low) & (x < high)
        if inside.any():
            result[inside] = self._tail.log_odds(x[inside], *self._columns(int(inside.sum())))
        return result

    def _quantiles(self, tails: list[float], upper: bool) -> list[float]:
        levels: list[float] = self._tail.quantile(np.log(tails), upper, *self._columns(len(tails))).tolist()
        return levels


def _spread(edges: Floats, shares: Floats) -> Floats:
    """The points at these shares of each piece."""
    return (edges[:-1, None] + np.diff(edges)[:, None] * shares).ravel()
