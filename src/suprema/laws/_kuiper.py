"""The law of Kuiper's goodness-of-fit statistic."""

import math

import numpy as np
from numpy.typing import ArrayLike

from .._generated import kuiper as kernels
from ..numerics.arrays import Floats, integer, log1mexp, piecewise, require
from ..numerics.empirical import kuiper
from ..numerics.empirical.stirling import log_stirling_factor
from .law import Law
from .tail import Tail

MAX_N, MAX_EXACT = 10**12, 10**6
# Near the limit's median, where its two series trade places.
_MIDDLE = 1.25


def _limit_guess(log_p: Floats, upper: bool) -> Floats:
    """The z at which the first term of the limit's series is about p."""
    if upper:
        return np.asarray(np.sqrt((np.log(14 - 4 * log_p) - log_p) / 2))
    return np.asarray(math.pi / np.sqrt(2 * (0.8 + 1.5 * np.log(2.5 - log_p) - log_p)))


class _Exact(Tail):
    tolerance, accuracy = 1e-13, 1e-10
    logsf = staticmethod(kuiper.log_sf)
    logcdf = staticmethod(kuiper.log_cdf)

    def support(self, n: Floats) -> tuple[Floats, float]:
        return 1 / n, 1.0

    def kinks(self, n: float) -> Floats:
        """At c = k/n derivative k − 1 jumps. Past k = 13 rounding hides that, unless n is small."""
        kinks, seam = np.arange(2, n if n <= 24 else 14) / n, kuiper.seam(n)
        return np.append(kinks[np.abs(kinks - seam) > 0.1 / n], seam)

    def guess(self, log_p: Floats, upper: bool, n: Floats) -> Floats:
        limit = _limit_guess(log_p, upper) / np.sqrt(n) - 1 / (3 * n)
        if upper:  # The first term of the sum is n(1 − c)ⁿ⁻¹.
            first = -np.expm1((log_p - np.log(n)) / (n - 1))
            return np.minimum(np.clip(limit, first, np.sqrt(first)), np.nextafter(1, 0))
        excess = np.exp((log_p + n - np.log(n) - log_stirling_factor(n)) / (n - 1))  # nc − 1, if at most 1
        return np.where(excess <= 1, np.maximum((1 + excess) / n, np.nextafter(1 / n, 1)), limit)

    def quantile(self, log_p: Floats, upper: bool, n: Floats) -> Floats:
        search = super().quantile
        return piecewise(n > 1, lambda log_p, n: search(log_p, upper, n), lambda _, n: n, log_p, n)


class _WithOneObservation(_Exact):
    not_whole = "for n = 1 the statistic is always 1"


class _Limit(Tail):
    scalars = True

    def __init__(self, corrected: bool) -> None:
        self._corrected = corrected

    def logsf(self, c: Floats, n: Floats) -> Floats:
        z = self._level(c, n)
        return piecewise(z < _MIDDLE, lambda z: log1mexp(kernels.dual_log(z)), kernels.limit_log, z)

    def logcdf(self, c: Floats, n: Floats) -> Floats:
        z = self._level(c, n)
        return piecewise(z < _MIDDLE, kernels.dual_log, lambda z: log1mexp(kernels.limit_log(z)), z)

    def guess(self, log_p: Floats, upper: bool, n: Floats) -> Floats:
        return _limit_guess(log_p, upper) / np.sqrt(n)

    def support(self, n: Floats) -> tuple[Floats | float, float]:
        return -kernels.corrected_width(0) / n if self._corrected else 0.0, math.inf

    def _level(self, c: Floats, n: Floats) -> Floats:
        """Held where the tails are long since 0, and their factors do not yet give ∞ − ∞."""
        width = kernels.corrected_width(n * c) if self._corrected else n * c
        return np.clip(width / np.sqrt(n), 1e-150, 1e150)


class Kuiper(Law):
    """Kuiper's statistic Vₙ = sup (Fₙ − F) + sup (F − Fₙ) for a continuous F, not scaled by √n.

    It does not depend on where a circle is cut. The exact law is right to a relative 1e-10 in either tail.

    Args:
        n: the sample size, from 1 to 10⁶ for the exact law and to 10¹² for the others.
        method: "exact"; "limit", the law of the Brownian bridge's range at c√n, whose error is of order 1/√n
            (22% too high at the 5% point for n = 100); or "corrected", which allows for the overshoot and has
            an error of order 1/n (there, 1% too high).

    >>> round(Kuiper(50).sf(0.25), 8)
    0.03260891
    >>> Kuiper([10, 100, 1000]).isf(0.05).round(5)
    array([0.51392, 0.17122, 0.05491])
    """

    methods = ("exact", "limit", "corrected")

    def __init__(self, n: ArrayLike, *, method: str = "exact") -> None:
        self._sizes = integer("n", n, 1, MAX_N)
        super().__init__(method, {"n": self._sizes})

    def _tail(self, method: str) -> Tail:
        if method != "exact":
            return _Limit(corrected=method == "corrected")
        rule = f"n above {MAX_EXACT:,} needs method 'corrected': the exact law takes n up to that"
        require(self._sizes <= MAX_EXACT, self._sizes, rule)
        return _Exact() if np.all(self._sizes > 1) else _WithOneObservation()
