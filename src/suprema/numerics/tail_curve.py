"""A law's log odds as polynomials on pieces: for many points, for its density, and for its whole range.

The log odds ln(cdf/sf) is one smooth function whose absolute error is the relative error of either tail. The
axis is cut at the law's kinks, and into fixed pieces that double in length away from an origin. A piece is
halved until 25 points resolve it, or until its quarters are as rough as the whole, which is then the law's
own noise. Pieces are fitted when first needed and kept, but a result never depends on what was kept.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from .._progress import tracked
from .arrays import Floats, Ints, blockwise
from .axis import Axis
from .piecewise import POINTS, TRAILING, Piecewise, chebyshev

MANY = 2 * POINTS
TOLERANCE = 5e-13
PROPORTIONAL_BEYOND = 35.0  # log odds past which the tolerance grows with them, as their rounding does
UNDERFLOW = -750.0  # log odds below which the lower tail is 0 as a float
_LOUDEST_NOISE = 1e6  # in tolerances
_SMOOTH_GAIN = 16  # halving a piece divides the error of a smooth function by more than this
_DEEPEST, _DEEPEST_IN_UNDERFLOW = 40, 4  # halvings
_INSET = 1e-9  # keeps the outer points off a seam between two of the law's regimes
_MOST_PIECES = 1000
_POWERS = np.ldexp(1.0, np.arange(1020))
_DOUBLINGS = np.concatenate([-_POWERS[::-1], [0.0], _POWERS])


class _Piece(NamedTuple):
    left: float
    right: float
    depth: int

    def halves(self) -> tuple["_Piece", "_Piece"]:
        middle = self.left + (self.right - self.left) / 2
        return _Piece(self.left, middle, self.depth + 1), _Piece(middle, self.right, self.depth + 1)


class _Fit(NamedTuple):
    """An interpolant, with the size of its last coefficients: as it is, and in tolerances."""

    curve: Piecewise
    error: float
    roughness: float

    @property
    def underflows(self) -> bool:
        return bool(self.curve.values.max() < UNDERFLOW)

    @property
    def is_infinite(self) -> bool:
        return bool(self.curve.values.max() == -np.inf or self.curve.values.min() == np.inf)


class TailCurve:
    """`log_odds`, a vectorised function of the level, on the `Axis` with this origin, unit and ends."""

    def __init__(
        self,
        log_odds: Callable[[Floats], Floats],
        origin: float,
        unit: float,
        *,
        ends: tuple[float, float] = (-math.inf, math.inf),
        kinks: Sequence[float] | Floats = (),
        tolerance: float = TOLERANCE,
    ) -> None:
        self.log_odds, self.axis = log_odds, Axis(origin, unit, *ends)
        self._edges, self._kinks = _first_edges(self.axis, np.array(kinks, dtype=np.float64))
        self._tolerance, self._fit = tolerance, cache(self._interpolate)

    def __call__(self, x: Floats) -> Floats:
        """The log odds, which may be −∞ under `UNDERFLOW`.

        A piece that holds few of the points is evaluated at those points. So the cost is never much above
        that of the direct way, and is bounded however many points there are.
        """
        points, inverse = np.unique(x, return_inverse=True)
        if points.size <= MANY:
            return self.log_odds(points)[inverse]
        u, result = self.axis.coordinate(points), np.full_like(points, np.nan)
        for fit, part in self._covering(u, MANY):
            if fit.underflows or fit.is_infinite:
                result[part] = fit.curve.values.max() * np.inf
            elif fit.roughness <= _LOUDEST_NOISE:
                result[part] = blockwise(fit.curve, u[part])
        direct = np.isnan(result) | (u < self._edges[0]) | (u > self._edges[-1])
        if direct.any():
            result[direct] = self.log_odds(points[direct])
        return result[inverse]

    def log_density(self, x: Floats) -> tuple[Floats, Floats]:
        """ln of the density, which is cdf·sf times the slope of the log odds, and its estimated error."""
        points, inverse = np.unique(x, return_inverse=True)
        exact = self.axis.coordinate(points)
        u = exact.clip(self._edges[0], self._edges[-1])
        odds, slope, error = np.full_like(u, -np.inf), np.ones_like(u), np.zeros_like(u)
        for fit, part in self._covering(u, 0):
            if math.isfinite(fit.error) and (fit.roughness <= _LOUDEST_NOISE or not fit.underflows):
                smooth, degree = _without_noise(fit)
                odds[part], slope[part] = fit.curve(u[part]), smooth.derivative()(u[part])
                error[part] = fit.error * degree**2 / np.ptp(fit.curve.edges) / np.abs(slope[part])
        if (beyond := u != exact).any():  # so near an end that the slope is constant
            odds[beyond] = self.log_odds(points[beyond])
        log_tails = -np.logaddexp(0.0, odds) - np.logaddexp(0.0, -odds)
        result = log_tails + np.log(np.maximum(slope, 0.0)) + self.axis.log_stretch(points)
        return result[inverse], (error / np.maximum(1, np.abs(odds) / PROPORTIONAL_BEYOND))[inverse]

    def between(self, first: float, last: float, tolerance: float = 0.0) -> Piecewise:
        """The log odds as a function of the axis's coordinate, over this range of levels.

        With a looser tolerance than the curve's own, it starts from fewer pieces.
        """
        low, high = self.axis.coordinate(np.array([first, last]))
        cuts = self._kinks if tolerance else self._edges
        edges = [low, *cuts[(cuts > low) & (cuts < high)], high]
        curves: list[Piecewise] = []
        for ends in tracked(pairwise(edges), "Fitting", len(edges) - 1):
            pending = [_Piece(*ends, 0)]
            while pending:
                piece = pending.pop()
                if len(curves) > _MOST_PIECES or self._fit(piece).is_infinite:
                    level = self.axis.level(np.array([piece.left]))[0]
                    raise ValueError(f"the tails of this law are too rough to interpolate near {level:g}")
                if self._fit(piece).error <= tolerance or self._is_final(piece):
                    curves.append(self._fit(piece).curve)
                else:
                    pending += piece.halves()[::-1]
        return Piecewise.joined(curves)

    def _covering(self, u: Floats, few: int) -> Iterator[tuple[_Fit, slice]]:
        """The final pieces that hold more than a few of these sorted points, each with its points."""
        cuts: Ints = np.concatenate([[0], np.searchsorted(u, self._edges[1:-1]), [u.size]])
        pending = [
            (_Piece(self._edges[k], self._edges[k + 1], 0), cuts[k], cuts[k + 1])
            for k in np.flatnonzero(np.diff(cuts))
        ]
        while pending:
            piece, start, stop = pending.pop()
            if stop - start <= few:
                continue
            if self._is_final(piece):
                yield self._fit(piece), slice(start, stop)
            else:
                lower, upper = piece.halves()
                cut = start + np.searchsorted(u[start:stop], upper.left)
                pending += [(lower, start, cut), (upper, cut, stop)]

    def _is_final(self, piece: _Piece) -> bool:
        fit = self._fit(piece)
        deepest = _DEEPEST_IN_UNDERFLOW if fit.underflows else _DEEPEST
        if fit.roughness <= 1 or piece.depth >= deepest or fit.is_infinite:
            return True
        # Noise is everywhere. A kink, a seam or a steep end spoils only some of the parts.
        parts = [*piece.halves(), *(quarter for half in piece.halves() for quarter in half.halves())]
        return fit.roughness <= _LOUDEST_NOISE and all(
            self._fit(part).error > fit.error / _SMOOTH_GAIN for part in parts
        )

    @np.errstate(all="ignore")
    def _interpolate(self, piece: _Piece) -> _Fit:
        """The levels are rounded to floats, which a steep tail would feel: so fit where they really are."""
        left, width = piece.left, piece.right - piece.left
        levels = self.axis.level(left + width * chebyshev()[0].clip(_INSET, 1 - _INSET))
        levels, inverse = np.unique(levels, return_inverse=True)
        values, coefficients = self.log_odds(levels), np.zeros(POINTS)
        error, count = math.inf, levels.size
        if np.isfinite(values).all():
            basis = chebvander(2 * (self.axis.coordinate(levels) - left) / width - 1, count - 1)
            coefficients[:count] = np.linalg.solve(basis, values - values[count // 2])
            coefficients[0] += values[count // 2]
            error = float(np.abs(coefficients[-TRAILING:]).max())  # 0 once the floats have run out
        curve = Piecewise(np.array(piece[:2]), values[None, inverse], coefficients[None])
        allowed = self._tolerance * max(1.0, np.abs(values).min() / PROPORTIONAL_BEYOND)
        return _Fit(curve, error, error / allowed if error < math.inf else error)


def _first_edges(axis: Axis, kinks: Floats) -> tuple[Floats, Floats]:
    """The kinks with the doublings, and alone. No doubling cuts off a sliver, whose slope would be noisy."""
    first, last = axis.reach()
    fixed = np.unique(axis.coordinate(np.append(kinks[(kinks > first) & (kinks < last)], [first, last])))
    doublings = _DOUBLINGS[(fixed[0] < _DOUBLINGS) & (fixed[-1] > _DOUBLINGS)]
    after = np.searchsorted(fixed, doublings)
    room = np.minimum(fixed[after] - doublings, doublings - fixed[after - 1])
    return np.union1d(fixed, doublings[room > np.maximum(np.abs(doublings), 1) / 4]), fixed


def _without_noise(fit: _Fit) -> tuple[Piecewise, int]:
    """The interpolant cut where its coefficients sink into their noise, which a derivative would magnify."""
    coefficients = fit.curve.coefficients.copy()
    sizes = np.abs(coefficients[0])
    quiet = np.maximum(sizes[2:-1], sizes[3:]) <= 3 * fit.error
    degree = int(quiet.argmax()) + 2 if quiet.any() else POINTS - 1
    coefficients[0, degree + 1 :] = 0
    return Piecewise(fit.curve.edges, fit.curve.values, coefficients), degree
