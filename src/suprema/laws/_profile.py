"""A law at one set of parameters, as a whole: its density, its moments and its compiled polynomials.

All three come from one interpolant of the log odds, so a law needs nothing but its tails to have them.
"""

import math
from copy import copy
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..numerics.arrays import Floats, blockwise
from ..numerics.axis import Axis
from ..numerics.piecewise import TRAILING, Piecewise
from ..numerics.polynomials import Polynomials
from ..numerics.quadrature import panels
from ..numerics.tail_curve import TOLERANCE, TailCurve
from .tail import SMALLEST_TAIL, Tail

# The relative error that a compiled law may have, unless the law's own promise is far looser.
_COMPILED_ERROR = 1e-11
# An end of the support this many interquartile ranges from the median has no say in the shape of the law.
_DISTANT = 16
_SATURATED = 28.0  # log odds past which the larger tail is 1 to within 7e-13
_FEWEST_FLOATS = 1e4  # between the quartiles
_SHORTENING_TOLERANCE = 1e-12
_PANELS, _NODES = 16, 16  # on a piece, over which ln of a tail falls by 70 at most
# Where a costly law's fit begins and ends matters little: a tail within this share of its aim will do.
_ROUGHLY = 0.03
# A fit that stands in for a law keeps to this share of the law's promised error.
_SHARE_OF_ERROR = 0.1
# What the tails beyond a fit may leave out of a variance, and the error allowed in its log odds.
_LEFT_OUT, _MOMENT_TOLERANCE = 3e-11, 3e-10
# The tails at which a fit may stop, as powers of the smallest that is compiled.
_DEPTHS = (0.1, 0.2, 0.5, 0.7, 1.0)
_CHECKS, _COSTLY_CHECKS = 128, 8  # points on each piece


def allowed_error(tail: Tail) -> float:
    """The relative error that a fit of this tail may have."""
    return max(_COMPILED_ERROR, _SHARE_OF_ERROR * (tail.accuracy or 0))


def is_as_accurate(tail: Tail) -> bool:
    """Whether a fit keeps the tail's promise."""
    return tail.accuracy is not None and tail.accuracy > _COMPILED_ERROR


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
        self._ends: dict[tuple[float, bool], float] = {}
        self._fits: dict[tuple[float, float], Fitted] = {}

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
        if (known := self._tail.moments(*self._parameters)) is not None:
            return known
        ends = self._end_for_moments(upper=False), self._end_for_moments(upper=True)
        axis, whole = self.curve.axis, self.curve.between(*ends, *self._looser(_MOMENT_TOLERANCE))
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
        """As far as the law is compiled, with the error measured against the law."""
        ends = self._end(1.0, upper=False), self._end(1.0, upper=True)
        whole = self.curve.between(*ends)
        fit = self._shortened(whole, ends)
        odds = np.abs(fit.coordinate.edges[[0, -1]])
        return fit._replace(error=max([self._measure(whole, fit), *np.exp(-odds[odds > _SATURATED])]))

    def stand_in(self, lower: float = 0.0, upper: float = 0.0) -> Fitted | None:
        """A fit that can take the law's place, down to these tails if possible; or None."""
        allowed = allowed_error(self._tail)
        try:
            fit = self._reaching(lower, upper, allowed) if self._tail.costly else self.fitted
        except ValueError:  # The law itself may still have the values that are asked for.
            return None
        return fit if fit.error <= allowed else None

    def many_log_odds(self, x: Floats) -> Floats:
        """From the compiled law, and past its range from the curve."""
        fit, (low, high) = self.fitted, self.support
        odds = blockwise(lambda x: fit.log_odds(fit.axis.coordinate(x)), x)
        if (outside := np.isnan(odds)).any():
            odds[x <= low], odds[x >= high] = -np.inf, np.inf
            outside &= (x > low) & (x < high)
            odds[outside] = self.curve(x[outside])
        return odds

    def quantiles(self, p: Floats, upper: bool, sampling: bool) -> Floats:
        """Of the upper or the lower tail, from a fit. NaN where the law must give them itself."""
        odds = np.log((1 - p) / p if upper else p / (1 - p))
        finite = odds[np.isfinite(odds)]
        fit = self.stand_in(*(1 / (1 + np.exp([-finite.min(initial=0), finite.max(initial=0)]))))
        if fit is None:
            return np.full_like(p, np.nan)

        def level(odds: Floats) -> Floats:
            x = fit.axis.level(fit.coordinate(odds))
            if sampling or is_as_accurate(self._tail):
                return x
            # The fit's error is smooth, so one step of defect correction leaves only rounding.
            return fit.axis.level(fit.coordinate(2 * odds - self._log_odds(x)))

        return blockwise(level, odds)

    def _reaching(self, lower: float, upper: float, tolerance: float) -> Fitted:
        """No further than is needed, since the far tails of a costly law cost most."""
        first, last = (
            self._end(next((d for d in _DEPTHS if self._smallest(side) ** d <= tail), 1.0), side)
            for side, tail in ((False, lower), (True, upper))
        )
        if (first, last) not in self._fits:
            whole = self.curve.between(first, last, *self._looser(tolerance))
            self._fits[first, last] = self._shortened(whole, (first, last))
        return self._fits[first, last]

    def _looser(self, tolerance: float) -> tuple[float, ...]:
        return (tolerance,) if self._tail.costly else ()

    def _shortened(self, whole: Piecewise, ends: tuple[float, float]) -> Fitted:
        """With the last coefficients for its error."""
        forward = Polynomials.fit(whole, whole.edges, _SHORTENING_TOLERANCE)
        backward = Polynomials.fit(
            whole.inverse(), np.unique(whole(whole.edges)), _SHORTENING_TOLERANCE, inverse=True
        )
        error = float(np.abs(whole.coefficients[:, -TRAILING:]).max())
        return Fitted(self.curve.axis, self.support, ends, forward, backward, error)

    def _measure(self, whole: Piecewise, fit: Fitted) -> float:
        """The largest error in the log odds: of the interpolant against the law, plus that of shortening it.

        The first is taken at levels that were not fitted, crowded towards the ends of each piece.
        """
        axis, forward, backward = fit.axis, fit.log_odds, fit.coordinate
        count = _COSTLY_CHECKS if self._tail.costly else _CHECKS
        shares = np.sin(np.pi / 2 * (np.arange(count) + 1 / math.e) / count) ** 2
        x = axis.level(_spread(whole.edges, shares)).clip(*fit.range)
        against_law = np.abs(whole(axis.coordinate(x)) - self._log_odds(x)).max()
        shares = np.linspace(0, 1, 16, endpoint=False)
        u, odds = _spread(forward.edges, shares), _spread(backward.edges, shares)
        shortening = np.abs(np.append(forward(u) - whole(u), whole(backward(odds)) - odds)).max()
        return float(against_law + shortening)

    def _smallest(self, upper: bool) -> float:
        return SMALLEST_TAIL if upper else self._tail.smallest_lower

    def _end(self, depth: float, upper: bool) -> float:
        """The level a little past this power of the smallest tail, or as near to it as can be fitted."""
        if (depth, upper) not in self._ends:
            (level,) = self._quantiles([self._smallest(upper) ** depth / 2], upper)
            level = float(np.clip(level, *self.curve.axis.reach()))
            if level <= self.support[0]:  # an atom, whose coordinate must not round into the range
                level = self.support[0] + 8 * math.ulp(abs(level) + abs(self.curve.axis.origin))
            self._ends[depth, upper] = level
        return self._ends[depth, upper]

    def _end_for_moments(self, upper: bool) -> float:
        """The nearest end beyond which the tail adds nothing to the variance."""
        median, (_, (scale,)) = self.curve.axis.origin, self.curve.axis.offsets(np.zeros(1))
        for depth in _DEPTHS[2:]:
            level = self._end(depth, upper)
            tail = 1 / (1 + np.exp(abs(self._log_odds(np.array([level]))[0])))
            distance, room = abs(level - median) / scale, abs(level - self.support[upper]) / scale
            if tail * min(distance, room) * (1 + distance) <= _LEFT_OUT:
                return level
        raise ValueError(
            f"the moments cannot be found: floating point cannot follow the tail past {level:.17g}"
        )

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
        tail = copy(self._tail)
        if tail.costly:
            tail.tolerance = _ROUGHLY
        levels: list[float] = tail.quantile(np.log(tails), upper, *self._columns(len(tails))).tolist()
        return levels


def _spread(edges: Floats, shares: Floats) -> Floats:
    """The points at these shares of each piece."""
    return (edges[:-1, None] + np.diff(edges)[:, None] * shares).ravel()
