"""The limit laws of Stablein and Koutrouvelis's crossing-hazards statistics."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .._generated import crossing_hazards as kernels
from ..numerics.arrays import Floats, check_sides, piecewise, real
from .law import LawWithDensity
from .tail import Printed, Tail

# Below this z the lower tail is under 0.2 (one side) and is summed directly; above it, it is 1 − sf.
_POWER_SERIES_BELOW = 1.0
# Each two-sided series serves where its own tail is the smaller: the median is 1.898.
_DUAL_SERIES_BELOW = 1.9
# The share of the mean of partial sums 20 to 60, with binomial weights, that includes each term.
_EULER_WEIGHTS = np.concatenate([np.ones(20), special.bdtrc(np.arange(40), 40, 0.5)])


def _level(x: Floats, p: Floats) -> Floats:
    """z = x/√p. Its square is infinite long before this cap, past which the kernels would give ∞ − ∞."""
    return np.minimum(x / np.sqrt(p), 1e200)


class _Standardized(Tail):
    """A law of z = x/√p, from the logarithm of the smaller tail on each side of a switch."""

    scalars = True
    switch: float

    def log_upper(self, z: Floats) -> Floats:
        raise NotImplementedError

    def log_lower(self, z: Floats) -> Floats:
        raise NotImplementedError

    def logsf(self, x: Floats, p: Floats) -> Floats:
        z = _level(x, p)
        return piecewise(z < self.switch, lambda z: np.log1p(-np.exp(self.log_lower(z))), self.log_upper, z)

    def logcdf(self, x: Floats, p: Floats) -> Floats:
        z = _level(x, p)
        return piecewise(z < self.switch, self.log_lower, lambda z: np.log1p(-np.exp(self.log_upper(z))), z)

    def guess(self, log_p: Floats, upper: bool, p: Floats) -> Floats:
        return _guess(log_p, upper, p)


class _OneSided(_Standardized):
    switch = _POWER_SERIES_BELOW
    log_upper = staticmethod(kernels.one_sided_log)
    log_lower = staticmethod(kernels.one_sided_lower_log)

    def sf(self, x: Floats, p: Floats) -> Floats:
        z = _level(x, p)
        # Near 0 the sum of the two terms can round to just above 1, or fail to be monotone.
        return piecewise(z < 0.01, lambda z: -np.expm1(self.log_lower(z)), kernels.one_sided, z)

    def pdf(self, x: Floats, p: Floats) -> Floats:
        return np.exp(kernels.one_sided_log_density(_level(x, p))) / np.sqrt(p)


class _TwoSided(_Standardized):
    switch = _DUAL_SERIES_BELOW
    log_upper = staticmethod(kernels.two_sided_log)
    log_lower = staticmethod(kernels.two_sided_dual_log)

    def pdf(self, x: Floats, p: Floats) -> Floats:
        # The density underflows long before these ends, past which its factors would give 0·∞.
        z = np.clip(_level(x, p), 1e-3, 1e3)
        return piecewise(
            z < self.switch, kernels.two_sided_dual_density, kernels.two_sided_density, z
        ) / np.sqrt(p)


class _Leading(Printed):
    def logsf(self, x: Floats, p: Floats) -> Floats:
        return kernels.two_sided_leading_log(_level(x, p))

    def guess(self, log_p: Floats, upper: bool, p: Floats) -> Floats:
        return _guess(log_p, upper, p)


class _Published(_Leading):
    def logsf(self, x: Floats, p: Floats) -> Floats:
        # Past z = 6 the rest of the series is below 1e-60 of its leading terms.
        return piecewise(_level(x, p) < 6, self._log_series, super().logsf, x, p)

    @staticmethod
    def _log_series(x: Floats, p: Floats) -> Floats:
        """The printed series needs 4/z terms, so average its partial sums: Euler's transformation."""
        z = _level(x, p)
        terms = kernels.two_sided_published_term(z[:, None], np.arange(1.0, _EULER_WEIGHTS.size + 1))
        return np.asarray(np.log(kernels.two_sided_published_head(z) + (terms * _EULER_WEIGHTS).sum(axis=1)))


def _guess(log_p: Floats, upper: bool, p: Floats) -> Floats:
    """Right of the printed formulas' hump near z = 0.8, so that they are inverted on their falling branch."""
    return np.sqrt(p) * (np.sqrt(2 - 2 * log_p) if upper else np.full_like(log_p, 1.5))


_TAILS = {
    (1, "exact"): _OneSided(),
    (1, "published"): _OneSided(),
    (2, "exact"): _TwoSided(),
    (2, "published"): _Published(),
    (2, "leading"): _Leading(),
}


class CrossingHazards(LawWithDensity):
    """The supremum of 2W(t) − W(p) on [0, p], or of its absolute value, for Brownian motion W.

    These are the limit laws of the statistics A (one side) and B (two sides) of Stablein and
    Koutrouvelis (1985). The square of the one-sided supremum is p times a χ² with 3 degrees of freedom.

    Args:
        p: the fraction of the sample that is uncensored, in (0, 1].
        sides: 1 or 2.
        method: "exact"; "published", the paper's (2) for one side, which is exact, and its series (3)–(4)
            for two, which is wrong: 3.8% too high at the 5% point, and above 1 for x/√p < 1.3; or "leading",
            its two-sided approximation (5), which gives the printed critical values and is as far off.

    >>> round(CrossingHazards().isf(0.05), 6)
    3.023027
    """

    methods = ("exact", "published", "leading")

    def __init__(self, p: ArrayLike = 1, *, sides: int = 2, method: str = "exact") -> None:
        self._sides = check_sides(sides)
        super().__init__(method, {"p": real("p", p, 0, 1, "(]")}, sides=self._sides)

    def _tail(self, method: str) -> Tail:
        if (self._sides, method) not in _TAILS:
            raise ValueError(f"method {method!r} is for sides=2; for one side the published formula is exact")
        return _TAILS[self._sides, method]
