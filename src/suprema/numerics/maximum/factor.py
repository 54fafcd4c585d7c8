"""The maximum under one common factor: Z_k = λ_k V + s_k E_k, with λ_k² + s_k² = 1.

Given V the coordinates are independent, so each tail is one integral of positive terms
(correlated_max.factor). Unlike the fixed rule of `box.factor`, the adaptive one here follows a loading of any
nearness to 1.
"""

import math

import numpy as np
from scipy.special import log_ndtr, logsumexp, ndtr

from ..arrays import Floats, Ints, chunks, log1mexp
from .curve import from_upper, single
from .quadrature import log_integrals

_REACH = 8.6  # standard deviations, past which the density has fallen by 1e-16
_LEAST_SPREAD = 1e-150  # stands for 0 in the upper tail
_DISJOINT = 45.0  # y²(1 − ρ)/4 from which two coordinates pass y together with exp(−45) of the chance of one
_LOG_NEARLY_ALL = math.log(0.99)  # past this upper tail, the lower one is integrated for itself
_QUADRATURE = 1e-11
_NARROW = 0.03  # an interval's half-width times 1 + |centre|, below which four terms give its chance to 1e-16
_PEAKS, _TERMS = 12, 2**16  # the most loadings whose peaks are edges; terms at a time, to stay in cache


class Factor:
    """`counts` coordinates with each of these loadings and spreads."""

    tolerance, points = 1e-12, 25

    def __init__(self, loadings: Floats, spreads: Floats, counts: Floats, sides: int) -> None:
        self.loadings = np.abs(loadings) if sides == 2 else loadings
        self.spreads, self.counts, self.sides = np.maximum(spreads, _LEAST_SPREAD), counts, sides
        # A coordinate that is ± the factor itself is inside when the factor is within a limit.
        self._free = spreads > 0
        self._limited = [bool((sign * self.loadings[~self._free] > 0).any()) for sign in (-1, 1)]
        self.positive = sides == 2 or all(self._limited)
        peaks = np.unique(self.loadings)
        self._peaks = peaks[np.linspace(0, peaks.size - 1, min(peaks.size, _PEAKS)).round().astype(np.intp)]
        # 1 − |ρ| is at least half the sum of a pair's squared spreads.
        self._apart = float(np.sort(np.repeat(spreads**2, np.minimum(counts, 2).astype(np.intp)))[:2].mean())

    def log_hazard(self, y: Floats) -> tuple[Floats, Floats]:
        size = float(self.counts.sum())
        result = single(y, self.sides == 2) + math.log(size)
        if size > 1 and self.loadings.any():
            (near,) = ((y < 0) | (y * y * self._apart / 4 < _DISJOINT + math.log(size))).nonzero()
            log_sf = self._log_tail(y[near], True)
            result[near] = from_upper(log_sf)
            low = near[log_sf > _LOG_NEARLY_ALL]
            if low.size:
                result[low] = np.log(-self._log_tail(y[low], False))
        return result, np.full(y.size, self.tolerance)

    def _log_tail(self, y: Floats, upper: bool) -> Floats:
        def log_integrand(v: Floats, rows: Ints) -> Floats:
            result = np.empty_like(v)
            for part in chunks(len(v), 1 + _TERMS // (v.shape[1] * self.counts.size)):
                result[part] = self._log_given(v[part, :, None], y[rows[part], None, None], upper)
            return result - v * v / 2

        scale = self.sides / math.sqrt(2 * math.pi)  # on two sides the integrand is even
        return log_integrals(log_integrand, self._edges(y[:, None], upper), _QUADRATURE) + math.log(scale)

    def _edges(self, y: Floats, upper: bool) -> Floats:
        """The upper tail has a peak at each λy. The lower one is log-concave, and has only one."""
        if upper or self.sides == 2:
            peaks = np.maximum(y, 0) * self._peaks * upper
            steps = _REACH * np.array([0.4, 1])
            edges = np.hstack([peaks[:, :1] - steps, peaks, peaks[:, -1:] + steps])
        else:
            farthest = (np.maximum(-y, 0) + 2) * math.sqrt(self.counts.sum()) + _REACH
            edges = np.hstack([-farthest, farthest, np.tile(_REACH * np.linspace(-1, 1, 5), (len(y), 1))])
        if not upper:
            edges = edges.clip(-y if self._limited[0] else -np.inf, y if self._limited[1] else np.inf)
        return np.sort(edges.clip(0) if self.sides == 2 else edges, axis=1)

    def _log_given(self, v: Floats, y: Floats, upper: bool) -> Floats:
        """ln of a tail given the factor. The last axis runs over the loadings."""
        means = self.loadings * v
        high, low = (y - means) / self.spreads, (-y - means) / self.spreads
        if not upper:
            inside = _log_between(low, high, y / self.spreads) if self.sides == 2 else log_ndtr(high)
            return np.asarray(inside[..., self._free] @ self.counts[self._free])
        outside = ndtr(-high) + ndtr(low) if self.sides == 2 else ndtr(-high)
        result = np.log(-np.expm1(np.log1p(-np.minimum(outside, 1)) @ self.counts))
        if (tiny := result < -600).any():  # where the chances may have underflowed, and simply add up
            logs = np.logaddexp(log_ndtr(-high[tiny]), log_ndtr(low[tiny]) if self.sides == 2 else -np.inf)
            result[tiny] = logsumexp(logs, axis=-1, b=self.counts)
        return np.asarray(result)


def _log_between(low: Floats, high: Floats, half: Floats) -> Floats:
    """ln P(low < Z < high), for intervals of half-width `half` whose centre is not above 0."""
    upto = log_ndtr(high)
    square, width = (high - half) ** 2, half * half
    # The integral of Taylor's series about the centre, in Hermite polynomials.
    terms = ((square - 15) * square + 45) * square - 15, (square - 6) * square + 3, square - 1
    series = ((terms[0] * width / 5040 + terms[1] / 120) * width + terms[2] / 6) * width
    narrow = np.log(half * math.sqrt(2 / math.pi)) - square / 2 + np.log1p(series)
    return np.where(half * (1 + half - high) < _NARROW, narrow, upto + log1mexp(log_ndtr(low) - upto))
