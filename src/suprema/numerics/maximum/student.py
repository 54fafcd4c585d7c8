"""The maximum divided by an independent estimate S of the standard deviation, with df degrees of freedom.

Each tail at x is the mean of the normal maximum's at xS, an integral over u = ln S (correlated_max.student).
"""

import math
from collections.abc import Callable

import numpy as np
from scipy.special import gammaln, stdtrit

from ..._generated import kolmogorov_contour
from ..arrays import Floats, Ints, chunks, log1mexp
from .curve import Curve, to_upper
from .quadrature import log_integrals

_LOG_NEARLY_ALL = math.log(0.9)  # past this upper tail, the lower one is integrated for itself
_QUADRATURE = 1e-11
_LEAST_LEVEL = 1e-17  # within it of 0, the upper tail of the normal maximum is constant
_STIRLING_FROM = 16.0
_SERIES_BELOW, _SERIES = 0.02, [2 ** (k + 1) / math.factorial(k + 2) for k in range(7, -1, -1)]
_NEGLIGIBLE = 32.0  # the fall in the integrand's logarithm at the ends of its range
# Shares of the range on each side of the peak, which make panels that seldom need halving.
_BELOW, _ABOVE = np.array([0.5, 0.25, 0.1]), np.array([0, 0.4, 1])
_LOG_LINEAR = -5.0  # below this lower tail, that of one absolute value is about its level
_AT_ONCE = 64  # levels


class Student:
    """Floating-point warnings must be off in its methods."""

    def __init__(self, curve: Curve, size: float, df: float) -> None:
        self.curve, self.size, self.df = curve, size, df

    def log_odds(self, x: Floats) -> Floats:
        """ln(cdf/sf)."""
        if self.df == math.inf:
            return self.curve.log_odds(x)
        upper = self._log_mean(lambda y: to_upper(self.curve.log_hazard(y)), x, True)
        lower, low = log1mexp(upper), upper > _LOG_NEARLY_ALL
        if low.any():
            lower[low] = self._log_mean(lambda y: -np.exp(self.curve.log_hazard(y)), x[low], False)
            upper[low] = log1mexp(lower[low])
        return lower - upper

    def guess(self, log_p: Floats, upper: bool) -> Floats:
        """Near the |x| at which a tail is p: Šidák's bound, for a few statistics fewer."""
        log_each = (log1mexp(log_p) if upper else log_p) / self.size**0.85
        if self.curve.positive:
            level = -stdtrit(self.df, -np.expm1(log_each) / 2)
            return np.asarray(np.where(log_each < _LOG_LINEAR, np.exp(log_each), level))
        smaller = np.minimum(np.exp(log_each), -np.expm1(log_each))
        return np.asarray(-stdtrit(self.df, smaller))

    def error(self, x: Floats) -> Floats:
        """An estimate from above of the absolute error in either tail."""

        def log_error(y: Floats) -> Floats:
            log_hazard, error = self.curve.log_hazard(y), self.curve.error(y)
            hazards = np.exp(log_hazard - error)  # the least that it may be, where the lower tail is largest
            return np.asarray(np.log(np.expm1(error)) + log_hazard - hazards)

        if self.df == math.inf:
            return np.exp(log_error(x))
        upper, result = self.log_odds(x) > 0, np.empty(x.size)
        for side in (True, False):
            result[upper == side] = self._log_mean(log_error, x[upper == side], side, tolerance=1e-2)
        return np.exp(result)

    def _log_mean(
        self, log_tail: Callable[[Floats], Floats], x: Floats, upper: bool, tolerance: float = _QUADRATURE
    ) -> Floats:
        result = np.empty(x.size)
        for part in chunks(x.size, _AT_ONCE):
            signs, log_x = np.where(x[part, None] < 0, -1.0, 1.0), np.log(np.abs(x[part, None]))

            def log_integrand(u: Floats, rows: Ints, signs: Floats = signs, log_x: Floats = log_x) -> Floats:
                y = signs[rows] * np.maximum(np.exp(log_x[rows] + u), _LEAST_LEVEL * upper)
                return log_tail(y) + self._log_density(u)

            result[part] = log_integrals(log_integrand, self._edges(signs, log_x, upper), tolerance)
        return np.minimum(result, 0)

    def _edges(self, signs: Floats, log_x: Floats, upper: bool) -> Floats:
        """The first panels, around where the integrand's peak may be.

        The upper tail is within a factor `size` of Student's, whose integrand is the density of u, shifted.
        A lower tail that rises with |y| does so no faster than |y|^size. One that falls has no such bound.
        """
        depth = math.log(self.size) + _NEGLIGIBLE
        ratio = depth / self.df
        below, above = -ratio - min(0.5, math.sqrt(ratio)), math.log1p(2 * (ratio + ratio**0.5)) / 2
        falls = (signs > 0) == upper
        shifted = -np.logaddexp(0, 2 * log_x - math.log(self.df)) / 2
        if upper:
            least, greatest = np.where(falls, shifted, 0), np.where(falls, shifted, 0)
        else:
            least = np.where(falls, shifted - math.log(1e9), 0)
            greatest = np.where(falls, shifted, math.log1p(self.size / self.df) / 2)
        inner = np.append(max(below, -4) * _BELOW, above * _ABOVE)
        edges = np.hstack([least + below, greatest + inner])
        if self.curve.maximum.tolerance > _QUADRATURE:
            kinks = (
                np.log(np.abs(self.curve.kinks[(self.curve.kinks > 0.1) & (self.curve.kinks < 40)])) - log_x
            )
            edges = np.hstack([edges, kinks.clip(edges[:, :1], edges[:, -1:])])
        return np.sort(edges, axis=1)

    def _log_density(self, u: Floats) -> Floats:
        half = self.df / 2
        if half < _STIRLING_FROM:
            scale = math.log(2) + half * (math.log(half) - 1) - float(gammaln(half))
        else:
            scale = math.log(self.df) - float(kolmogorov_contour.stirling(half))
        excess = np.expm1(2 * u) / 2 - u
        if half >= 1 / _SERIES_BELOW:  # the difference cancels, and df would magnify that
            excess = np.where(np.abs(u) < _SERIES_BELOW, u * u * np.polyval(_SERIES, u), excess)
        return np.asarray(scale - self.df * excess)
