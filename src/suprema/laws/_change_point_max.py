"""The largest two-sample z over the splits of a normal series, which tests for a change in its mean.

The centred partial sums are a bridge, and by Doob's change of time the z at split k is that of a random walk
at the time k/(m − k). So the exact law is one run of the density recursion.

A very long series has its splits thinned to about 200 for each unit of ln(k/(m − k)), which leaves all of
those near the ends. Looking less often lets the walk overshoot further, and the bound is lowered to make up
for it: by (3.12) crossings come at a rate in proportion to ν(b·s), where s is the standard deviation of z's
step, and lowering the bound by δ multiplies that rate by exp(bδ).
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .._generated import change_point_max as kernels
from .._progress import tracked
from ..numerics.arrays import Floats, check_sides, integer, require
from ..numerics.quadrature import panels
from ..numerics.tail_curve import TailCurve
from ..numerics.walk.recursion import first_exits
from ..numerics.walk.reversal import is_resolved, reversible_log_odds
from ._log_odds import LogOddsTail
from ._overshoot import nu
from .law import Law
from .tail import Printed, Tail

_LONGEST, _LONGEST_EXACT, _EXACT_BY_DEFAULT = 10**12, 10**5, 10**4
_SPLITS_PER_UNIT = 200.0
_FEWEST_THINNED = 2000  # a narrow range of splits keeps this many
_FEWEST_TO_HALVE = 64
_LOWEST_Z = -39.0  # below it one split's lower tail underflows
# Steps of this many standard deviations, times b, leave two splits' crossings less than 1e-17 in common.
_INDEPENDENT = 18.0
_SMALLEST_RATE = 1e-6  # of b, where ln ν(b·s)/b has reached its limit
_NODES, _PANELS = 16, 20  # for (3.12), whose range of ln x is at most 28


@dataclass(frozen=True)
class _Splits:
    """The splits from m0 to m1 of a series of length m."""

    m: int
    m0: int
    m1: int
    sides: int
    thinned: bool

    def log_odds(self, levels: Floats) -> Floats:
        """ln(cdf/sf)."""
        return np.array([self._log_odds(level) for level in tracked(levels.tolist(), "Levels")])

    def _log_odds(self, b: float) -> float:
        count, log_one = self.m1 - self.m0 + 1, float(special.log_ndtr(-b))
        if b < _LOWEST_Z:
            return float(special.log_ndtr(b))
        if count == 1:
            log_cdf = np.log(special.erf(b / math.sqrt(2))) if self.sides == 2 else special.log_ndtr(b)
            return float(log_cdf) - log_one - math.log(self.sides)
        if b * 2 / math.sqrt(self.m) > _INDEPENDENT:
            return -log_one - math.log(self.sides * count)
        splits, bounds = self._looks(b)
        if self.sides == 2 and bounds.min() <= 0:
            return -math.inf
        return self._recursion(splits, bounds)

    def _looks(self, b: float) -> tuple[Floats, Floats]:
        """The splits to look at, and the bound on z at each."""
        m, every = self.m, (self.m1 - self.m0 + 1)
        if not self.thinned or every <= _FEWEST_THINNED:
            return np.arange(self.m0, self.m1 + 1.0), np.full(every, b)
        splits = self._thinned_splits()
        gaps = np.diff(splits)
        # An end split stands for half of one gap and of a single step; the others, for half of two gaps.
        gaps = (np.append(gaps[0], gaps) + np.append(gaps, gaps[-1])) / 2
        step, rate = np.sqrt(m / (splits * (m - splits))), max(b, _SMALLEST_RATE)
        return splits, b - kernels.thinned_drop(rate, nu(rate * step), nu(rate * step * np.sqrt(gaps)))

    def _thinned_splits(self) -> Floats:
        first, last = (math.log(k / (self.m - k)) for k in (self.m0, self.m1))
        count = max(math.ceil((last - first) * _SPLITS_PER_UNIT), _FEWEST_THINNED)
        splits: Floats = self.m * special.expit(np.linspace(first, last, count // 2 * 2 + 1))
        return np.unique(np.rint(splits))

    def _recursion(self, splits: Floats, bounds: Floats) -> float:
        odds = splits / (self.m - splits)
        if self.m0 + self.m1 == self.m and splits.size >= _FEWEST_TO_HALVE:
            early = odds < 1
            half = np.append(odds[early], 1.0), bounds[: early.sum() + 1]
            if is_resolved(*half):
                return reversible_log_odds(*half, self.sides, looks_at_middle=bool((odds == 1).any()))
        upper = bounds * np.sqrt(odds)
        exits = first_exits(odds, -upper if self.sides == 2 else -math.inf, upper)
        return exits.log_staying - exits.log_total


@lru_cache(maxsize=256)
def _curve(splits: _Splits) -> TailCurve:
    return TailCurve(splits.log_odds, origin=0.0, unit=1.0)


def _guess(log_p: Floats, upper: bool, sides: int, m: Floats, m0: Floats, m1: Floats) -> Floats:
    """Roughly, the splits are worth a few independent ones for each unit of ln(k/(m − k))."""
    duration = np.log(m1 * (m - m0) / (m0 * (m - m1)))
    if upper:
        worth = np.minimum(m1 - m0 + 1, 1 + duration * (1 - log_p) / 2)
        return np.asarray(-special.ndtri_exp(log_p - np.log(sides * worth)))
    if sides == 1:
        return np.asarray(special.ndtri_exp(log_p / (1 + duration / 2)))
    return np.asarray(math.sqrt(2) * special.erfinv(np.exp(log_p / (1 + np.minimum(m1 - m0, 2 * duration)))))


class _Recursion(LogOddsTail):
    accuracy = 1e-10

    def __init__(self, sides: int, exact_up_to: int) -> None:
        self._sides, self._exact_up_to = sides, exact_up_to

    def support(self, *parameters: Floats) -> tuple[float, float]:
        return 0.0 if self._sides == 2 else -math.inf, math.inf

    def curve(self, m: float, m0: float, m1: float) -> TailCurve:
        return _curve(_Splits(int(m), int(m0), int(m1), self._sides, m > self._exact_up_to))

    def guess(self, log_p: Floats, upper: bool, m: Floats, m0: Floats, m1: Floats) -> Floats:
        return _guess(log_p, upper, self._sides, m, m0, m1)


class _Siegmund(Printed):
    chunk = 256

    def __init__(self, sides: int) -> None:
        self._sides = sides

    def logsf(self, x: Floats, m: Floats, m0: Floats, m1: Floats) -> Floats:
        b = np.minimum(x, 1e200)
        low, high = kernels.siegmund_limit(b, m, m1), kernels.siegmund_limit(b, m, m0)
        length = np.log(high / low)
        nodes, weights = panels(np.linspace(0, 1, _PANELS + 1), _NODES)
        points = low[:, None] * np.exp(length[:, None] * nodes)  # dx/x is d(ln x)
        overshoot = nu(kernels.siegmund_drift(b[:, None], m[:, None], points))
        return kernels.siegmund_log(b, length * (overshoot * weights).sum(axis=1)) + math.log(self._sides / 2)

    def guess(self, log_p: Floats, upper: bool, m: Floats, m0: Floats, m1: Floats) -> Floats:
        """Right of the formula's hump near b = 1, so that it is inverted on its falling branch."""
        return _guess(log_p if upper else np.log(-np.expm1(log_p)), True, 2, m, m0, m1) + 0.5


class ChangePointMax(Law):
    """The maximum of |Sₖ − kSₘ/m| / √(k(1 − k/m)) over m0 ≤ k ≤ m1, for m independent standard normal values.

    This is Siegmund's (1985) statistic (3.7) for a change in the mean when the variance is known.

    Args:
        m: the length of the series, from 2 to 10¹².
        m0: the first split.
        m1: the last split, by default m − 1.
        sides: 2, or 1 to drop the absolute value.
        method: "auto" is "exact" up to m = 10⁴ and "thinned" beyond; `method_used` says which. "exact" is
            right to a relative 1e-10 in each tail, and takes m up to 10⁵. "thinned" is the same recursion on
            fewer splits, with a corrected bound: past m = 10⁴ it is within 0.03% at the 5% point, and 0.1% up
            to b = 10. "siegmund" is his (3.12), halved for one side: at the 5% point it is too high by 5% for
            m = 10, 8% for 100 and 11% for 10⁴.

    >>> round(ChangePointMax(10).sf(2.65), 5)
    0.04995
    """

    methods = ("auto", "exact", "thinned", "siegmund")

    def __init__(
        self,
        m: ArrayLike,
        m0: ArrayLike = 1,
        m1: ArrayLike | None = None,
        *,
        sides: int = 2,
        method: str = "auto",
    ) -> None:
        self._sides = check_sides(sides)
        length, first = integer("m", m, 2, _LONGEST), integer("m0", m0, 1, _LONGEST)
        last = np.asarray(length - 1) if m1 is None else integer("m1", m1, 1, _LONGEST)
        super().__init__(method, {"m": length, "m0": first, "m1": last}, sides=self._sides)
        require(last < length, last, "m1 must be less than m")
        require(first <= last, first, "m0 must be at most m1, which is m − 1 by default")

    @property
    def method_used(self) -> Any:
        """The name of the method that gives this law's values, or an array of names if m is an array."""
        if self._method != "auto":
            return self._method
        names = np.where(self._parameters[0] <= _EXACT_BY_DEFAULT, "exact", "thinned")
        return names if names.ndim else str(names)

    def _tail(self, method: str) -> Tail:
        if method == "siegmund":
            return _Siegmund(self._sides)
        if method == "exact":
            m = self._parameters[0]
            require(m <= _LONGEST_EXACT, m, f"for method 'exact', m must be at most {_LONGEST_EXACT:,}")
        return _Recursion(self._sides, {"auto": _EXACT_BY_DEFAULT, "exact": _LONGEST, "thinned": 0}[method])
