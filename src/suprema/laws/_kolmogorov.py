"""The laws of Kolmogorov's goodness-of-fit statistics."""

import math

import numpy as np
from numpy.typing import ArrayLike

from .._generated import crossing_hazards, kolmogorov, kolmogorov_two_sided
from ..numerics.arrays import Floats, check_sides, integer, log1mexp, piecewise
from ..numerics.empirical import birnbaum_tingey, kolmogorov_strip
from ..numerics.empirical.stirling import log_stirling_factor
from .law import Law
from .tail import Tail

MAX_N = 10**12
# The median of the two-sided limit, where its two series trade places.
_LIMIT_MEDIAN = 0.8276
# Below this np, the one-sided lower tail is c to within that share of itself.
_NEARLY_LINEAR = 1e-4


def _last_kink(n: float) -> float:
    """At c = k/n the k-th derivative jumps. Past k = 12 rounding hides it, but for a short sum near c = 1."""
    return n if n <= 24 else 12


class _OneSided(Tail):
    scalars = True
    tolerance, accuracy = 2e-15, 1e-13
    logsf = staticmethod(birnbaum_tingey.log_sf)
    logcdf = staticmethod(birnbaum_tingey.log_cdf)

    def support(self, n: Floats) -> tuple[float, float]:
        return 0.0, 1.0

    def kinks(self, n: float) -> Floats:
        return np.arange(1, _last_kink(n) + 1) / n

    def guess(self, log_p: Floats, upper: bool, n: Floats) -> Floats:
        if upper:
            return _upper_guess(log_p, n)
        # The lower tail starts as c, and then follows the corrected tail.
        return np.minimum(np.exp(log_p), _Corrected().quantile(log_p, False, n))

    def quantile(self, log_p: Floats, upper: bool, n: Floats) -> Floats:
        search = super().quantile
        linear = (n * np.exp(log_p) < _NEARLY_LINEAR) & (not upper)
        return piecewise(linear, _linear_root, lambda log_p, n: search(log_p, upper, n), log_p, n)


def _linear_root(log_p: Floats, n: Floats) -> Floats:
    """Each step gains four digits.

    A secant would start so near the root that its slope was rounding noise.
    """
    c = np.exp(log_p)
    for _ in range(3):
        c = c * np.exp(log_p - birnbaum_tingey.log_cdf(c, n))
    return c


class _TwoSided(Tail):
    tolerance, accuracy = 1e-13, 1e-10
    logsf = staticmethod(kolmogorov_strip.log_sf)
    logcdf = staticmethod(kolmogorov_strip.log_cdf)

    def support(self, n: Floats) -> tuple[Floats, float]:
        return 0.5 / n, 1.0

    def kinks(self, n: float) -> Floats:
        """Also the halves between those of one side, and the seam, which needs room for a slope."""
        kinks, seam = np.arange(2, 2 * _last_kink(n) + 1) / (2 * n), kolmogorov_strip.seam(n)
        return np.append(kinks[np.abs(kinks - seam) > 0.1 / n], seam)

    def guess(self, log_p: Floats, upper: bool, n: Floats) -> Floats:
        if upper:
            return _upper_guess(log_p - math.log(2), n)
        excess = np.exp(1 + (log_p - log_stirling_factor(n)) / n)  # 2nc − 1, if that is at most 1
        spread = _lower_limit_guess(log_p) / np.sqrt(n) - 1 / (6 * n)
        narrow = np.maximum((1 + excess) / (2 * n), np.nextafter(0.5 / n, 1))
        return np.where(excess <= 1, narrow, np.maximum(spread, 1 / n))


def _upper_guess(log_p: Floats, n: Floats) -> Floats:
    """The corrected root with one more large-deviation term, held near that of the first term (1 − c)ⁿ."""
    limit = -log_p / (2 * n)
    at_least = -np.expm1(log_p / n)
    moderate = np.sqrt(limit / (1 + 2 * limit / 9)) - 1 / (6 * n)
    return np.minimum(np.clip(moderate, at_least, np.sqrt(at_least)), np.nextafter(1, 0))


def _lower_limit_guess(log_p: Floats) -> Floats:
    """The z at which the first mode of the two-sided limit is about p."""
    return np.asarray(math.pi / np.sqrt(8 * (np.log(4 * np.sqrt((1 - log_p) / math.pi)) - log_p)))


class _Limit(Tail):
    scalars = True

    def logsf(self, c: Floats, n: Floats) -> Floats:
        return kolmogorov.limit_log(n, c)

    def quantile(self, log_p: Floats, upper: bool, n: Floats) -> Floats:
        return kolmogorov.limit_root(n, -(log_p if upper else log1mexp(log_p)))


class _Corrected(Tail):
    scalars = True

    def logsf(self, c: Floats, n: Floats) -> Floats:
        return kolmogorov.corrected_log(n, c)

    def quantile(self, log_p: Floats, upper: bool, n: Floats) -> Floats:
        return kolmogorov.corrected_root(n, -(log_p if upper else log1mexp(log_p)))


class _TwoSidedLimit(Tail):
    """Kolmogorov's limit at z is the two-sided crossing-hazards law at π/(2z), with the tails exchanged."""

    scalars = True

    def __init__(self, corrected: bool) -> None:
        self._corrected = corrected

    def logsf(self, c: Floats, n: Floats) -> Floats:
        z = self._level(c, n)
        return piecewise(z < _LIMIT_MEDIAN, lambda z: log1mexp(self._log_lower(z)), self._log_upper, z)

    def logcdf(self, c: Floats, n: Floats) -> Floats:
        z = self._level(c, n)
        return piecewise(z < _LIMIT_MEDIAN, self._log_lower, lambda z: log1mexp(self._log_upper(z)), z)

    def guess(self, log_p: Floats, upper: bool, n: Floats) -> Floats:
        return (np.sqrt((math.log(2) - log_p) / 2) if upper else _lower_limit_guess(log_p)) / np.sqrt(n)

    def _level(self, c: Floats, n: Floats) -> Floats:
        return (kolmogorov_two_sided.corrected_width(n * c) if self._corrected else n * c) / np.sqrt(n)

    @staticmethod
    def _log_upper(z: Floats) -> Floats:
        return crossing_hazards.two_sided_dual_log(math.pi / (2 * z))

    @staticmethod
    def _log_lower(z: Floats) -> Floats:
        # The lower tail is 0 long before its factors would give ∞ − ∞.
        return crossing_hazards.two_sided_log(math.pi / (2 * np.maximum(z, 1e-100)))


_TAILS = {
    (1, "exact"): _OneSided(),
    (1, "limit"): _Limit(),
    (1, "corrected"): _Corrected(),
    (2, "exact"): _TwoSided(),
    (2, "limit"): _TwoSidedLimit(corrected=False),
    (2, "corrected"): _TwoSidedLimit(corrected=True),
}


class Kolmogorov(Law):
    """Kolmogorov's statistic Dₙ = sup |Fₙ − F| or D⁺ₙ = sup (Fₙ − F) for a continuous F, not scaled by √n.

    The one-sided law is Birnbaum and Tingey's (1951), to a relative 1e-13·max(1, |ln p|/10) in either tail.
    The two-sided law is right to a relative 1e-10 in either tail. Neither costs more for a large n.

    Args:
        n: the sample size, from 1 to 10¹².
        sides: 1 for D⁺ₙ, whose law is also that of D⁻ₙ, or 2 for Dₙ.
        method: "exact"; "limit", the law of the Brownian bridge's supremum at c√n, whose error is of order
            1/√n (9% or 10% too high at the 5% point for n = 100); or "corrected", which allows for the
            overshoot and has an error of order 1/n (there, 0.3% too high for one side and 0.6% for two).

    >>> round(Kolmogorov(50, sides=1).sf(0.2), 8)
    0.01571943
    >>> Kolmogorov([10, 100, 1000]).isf(0.05).round(5)
    array([0.40925, 0.13403, 0.04278])
    """

    methods = ("exact", "limit", "corrected")

    def __init__(self, n: ArrayLike, *, sides: int = 2, method: str = "exact") -> None:
        self._sides = check_sides(sides)
        super().__init__(method, {"n": integer("n", n, 1, MAX_N)}, sides=self._sides)

    def _tail(self, method: str) -> Tail:
        return _TAILS[self._sides, method]
