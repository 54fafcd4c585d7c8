"""The law of a normal maximum as polynomials on pieces, fitted when they are first needed.

What is fitted is ln N(y), where P(M < y) is that of a single normal variable to the power N: the effective
number of independent comparisons, which varies slowly. The first pieces are fixed and each is halved on its
own evidence, so no value depends on what was asked before.
"""

import math
import threading
from functools import cache
from typing import Protocol

import numpy as np
from numpy.polynomial.chebyshev import chebvander
from scipy import special

from ..arrays import Floats, log1mexp
from ..piecewise import Piecewise

_LOG_TINY = -37.0  # below it a probability and its cumulative hazard are the same float
_PROPORTIONAL_BEYOND = 35.0  # the size of a logarithm past which its rounding outgrows the tolerance
_DEEPEST, _MOST_HALVED = 30, 16  # halvings of a piece; and pieces at once, past which they follow noise
_OUTWARDS = 2.0 ** np.r_[1:8, 8:33:4]  # past the last, a change in N is lost in the rounding of ln(tail)
#: The ends of the first pieces: in y, and in ln y for a maximum that is positive.
_EDGES = np.r_[-_OUTWARDS[::-1], 0.0, _OUTWARDS]
_LOG_EDGES = np.r_[-750.0, -(2.0 ** np.arange(8, 0, -1)), -0.75, 0.0, np.log(_OUTWARDS)]


class Maximum(Protocol):
    """A method for the largest of some standard normal variables, or of their absolute values."""

    #: Whether the maximum is never negative.
    positive: bool
    #: The absolute error that `log_hazard` aims at, and the Chebyshev points on a piece that suit it.
    tolerance: float
    points: int

    def log_hazard(self, y: Floats) -> tuple[Floats, Floats]:
        """ln(−ln P(M < y)) at each level, and an estimate from above of its absolute error."""


def from_upper(log_sf: Floats) -> Floats:
    """ln(−ln cdf) from the logarithm of the upper tail."""
    return np.where(log_sf < _LOG_TINY, log_sf, np.log(-log1mexp(log_sf)))


def to_upper(log_hazard: Floats) -> Floats:
    return np.where(log_hazard < _LOG_TINY, log_hazard, np.log(-np.expm1(-np.exp(log_hazard))))


def single(y: Floats, positive: bool) -> Floats:
    """ln(−ln cdf) of one standard normal variable, or of its absolute value."""
    if positive:
        log_cdf, log_sf = np.log(special.erf(y / math.sqrt(2))), special.log_ndtr(-y) + math.log(2)
    else:
        log_cdf, log_sf = special.log_ndtr(y), special.log_ndtr(-y)
    return np.where(y < 1, np.log(-log_cdf), from_upper(log_sf))


class Curve:
    """The interpolant of a `Maximum`. Floating-point warnings must be off."""

    def __init__(self, maximum: Maximum) -> None:
        self.maximum, self.positive = maximum, maximum.positive
        self._first = _LOG_EDGES if self.positive else _EDGES
        self._fitted: dict[int, list[tuple[float, float, Floats, Floats]]] = {}
        self._span, self._lock = (1, 0), threading.Lock()

    @property
    def kinks(self) -> Floats:
        """The levels between the first pieces, where the slope jumps by about the tolerance."""
        return np.asarray(np.exp(self._first) if self.positive else self._first)

    def log_hazard(self, y: Floats) -> Floats:
        """ln(−ln P(M < y)), for an array of any shape."""
        u, y, (pieces, _, _) = self._covering(y)
        return single(y, self.positive) + pieces(u.ravel()).reshape(u.shape)

    def log_odds(self, y: Floats) -> Floats:
        """ln(cdf/sf)."""
        log_hazard = self.log_hazard(y)
        return -np.exp(log_hazard) - to_upper(log_hazard)

    def error(self, y: Floats) -> Floats:
        """An estimate from above of the absolute error of `log_hazard`."""
        u, _, (_, nodes, errors) = self._covering(y)
        return np.interp(u, nodes, errors)

    def _covering(self, y: Floats) -> tuple[Floats, Floats, tuple[Piecewise, Floats, Floats]]:
        """The coordinates, held within reach; the levels; and an interpolant over them with its errors."""
        y = np.maximum(y, 5e-324) if self.positive else y
        u = (np.log(y) if self.positive else y).clip(self._first[0], self._first[-1])
        first, last = self._first[1:-1].searchsorted([u.min(), u.max()], side="right").tolist()
        with self._lock:
            if not self._span[0] <= first <= last <= self._span[1]:
                self._fit([k for k in range(first, last + 1) if k not in self._fitted])
                left, right, series, errors = map(
                    np.array,
                    zip(*(row for k in range(first, last + 1) for row in self._fitted[k]), strict=True),
                )
                nodes = left[:, None] + (right - left)[:, None] * _chebyshev(self.maximum.points)[0]
                self._joined = (
                    Piecewise(np.append(left, right[-1]), series, series),
                    nodes.ravel(),
                    errors.ravel(),
                )
                self._span = first, last
            return u, y, self._joined

    def _fit(self, wanted: list[int]) -> None:
        shares, transform = _chebyshev(self.maximum.points)
        owners = np.array(wanted, dtype=np.intp)
        left, right, found = self._first[owners], self._first[owners + 1], []
        for depth in range(_DEEPEST + 1):
            if not owners.size:
                break
            u = left[:, None] * (1 - shares) + right[:, None] * shares
            levels, inverse = np.unique(np.exp(u).clip(5e-324) if self.positive else u, return_inverse=True)
            values, errors = (each[inverse] for each in self.maximum.log_hazard(levels))
            series = (values - single(levels, self.positive)[inverse]) @ transform
            missed = np.abs(series[:, -2:]).max(axis=1)
            allowed = self.maximum.tolerance * (1 + np.abs(values).max(axis=1) / _PROPORTIONAL_BEYOND)
            rough = (missed > np.maximum(allowed, np.median(errors, axis=1))) & (depth < _DEEPEST)
            rough &= np.bincount(owners)[owners] < _MOST_HALVED
            found += [
                (owners[k], left[k], right[k], series[k], errors[k] + missed[k])
                for k in np.flatnonzero(~rough)
            ]
            owners, middle = np.tile(owners[rough], 2), (left[rough] + right[rough]) / 2
            left, right = np.append(left[rough], middle), np.append(middle, right[rough])
        for owner, *row in sorted(found, key=lambda row: row[1]):
            self._fitted.setdefault(int(owner), []).append(tuple(row))


@cache
def _chebyshev(points: int) -> tuple[Floats, Floats]:
    """Chebyshev points on [0, 1], ends included, and the matrix from rows of values to coefficients."""
    x = -np.cos(np.linspace(0, np.pi, points))
    return (1 + x) / 2, np.linalg.inv(chebvander(x, points - 1)).T.astype(np.float64)
