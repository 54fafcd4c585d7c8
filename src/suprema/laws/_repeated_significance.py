"""The largest z statistic that a repeated significance test sees."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .._generated import repeated_significance as kernels
from .._progress import tracked
from ..numerics.arrays import Floats, check_sides, integer, piecewise, real, require
from ..numerics.quadrature import panels
from ..numerics.tail_curve import TailCurve
from ..numerics.walk.recursion import first_exits
from ._log_odds import LogOddsTail
from ._overshoot import nu
from .law import Law
from .tail import Printed, Tail

_LONGEST, _LONGEST_EXACT, _STRONGEST_DRIFT = 10**12, 10**4, 100.0
_LOWEST_Z = -39.0  # below it one look's lower tail underflows
# A level this many times √m above the mean leaves two looks' crossings less than 1e-18 in common.
_INDEPENDENT = 18.0
# Looks whose own chance is exp(−55) of the likeliest one's change neither tail by 1e-19, all together.
_NEGLIGIBLE = 55.0
_NODES, _PANELS = 16, 10  # for (2.21), whose range of ln x is at most 14


@dataclass(frozen=True)
class _Looks:
    """The looks from m0 to m at a walk with this drift."""

    m: int
    m0: int
    drift: float
    sides: int

    def log_odds(self, levels: Floats) -> Floats:
        """ln(cdf/sf)."""
        return np.array([self._log_odds(level) for level in tracked(levels.tolist(), "Levels")])

    def _log_odds(self, b: float) -> float:
        n = np.arange(self.m0, self.m + 1.0)
        means = self.drift * np.sqrt(n)
        nearest = b - float(means.max())
        if nearest < _LOWEST_Z:
            return float(special.log_ndtr(nearest))
        if min(b, nearest) > _INDEPENDENT * math.sqrt(self.m):
            gaps = np.concatenate([means - b, -means - b][: self.sides])
            return -float(np.logaddexp.reduce(special.log_ndtr(gaps)))
        log_chances = special.log_ndtr(means - b)
        n = n[log_chances > log_chances.max() - _NEGLIGIBLE]
        upper = b * np.sqrt(n)
        exits = first_exits(n, -upper if self.sides == 2 else -math.inf, upper, drift=self.drift)
        return exits.log_staying - exits.log_total


@lru_cache(maxsize=256)
def _curve(looks: _Looks) -> TailCurve:
    return TailCurve(looks.log_odds, origin=0.0, unit=1.0)


def _guess(log_p: Floats, upper: bool, sides: int, m: Floats, m0: Floats, drift: Floats) -> Floats:
    """Roughly, the looks are worth a few independent ones for each unit of ln n, and fewer with a drift."""
    mean = np.maximum(drift * np.sqrt(m), drift * np.sqrt(m0))
    duration = np.log(m / m0) / (1 + mean**2)
    if upper:
        worth = np.minimum(m - m0 + 1, 1 + duration * (1 - log_p) / 2)
        return np.asarray(np.maximum(mean, 0) - special.ndtri_exp(log_p - np.log(sides * worth)))
    one_side = mean + special.ndtri_exp(log_p / (1 + duration / 2))
    narrow = np.exp(np.minimum(log_p + m * drift**2 / 2, 0) / (m - m0 + 1)) / np.sqrt(m0 / 2 + m / 2)
    return np.asarray(one_side if sides == 1 else np.maximum(one_side, narrow))


class _Exact(LogOddsTail):
    accuracy = 1e-10

    def __init__(self, sides: int) -> None:
        self._sides = sides

    def support(self, *parameters: Floats) -> tuple[float, float]:
        return 0.0 if self._sides == 2 else -math.inf, math.inf

    def curve(self, m: float, m0: float, drift: float) -> TailCurve:
        return _curve(_Looks(int(m), int(m0), drift, self._sides))

    def guess(self, log_p: Floats, upper: bool, m: Floats, m0: Floats, drift: Floats) -> Floats:
        return _guess(log_p, upper, self._sides, m, m0, drift)


class _Siegmund(Printed):
    """The last look's own chance, and (2.20) or (2.21) for the paths that cross earlier and end inside."""

    chunk = 512

    def __init__(self, sides: int) -> None:
        self._sides = sides

    def logsf(self, x: Floats, m: Floats, m0: Floats, drift: Floats) -> Floats:
        b = np.minimum(x, 1e200)
        last = kernels.one_look_log(b, m, drift)
        if self._sides == 2:
            last = np.logaddexp(last, kernels.one_look_log(b, m, -drift))
        early = piecewise(drift == 0, self._log_null, self._log_drifting, b, m, m0, drift)
        return np.asarray(np.logaddexp(last, np.where(m0 < m, early, -math.inf)))

    def _log_null(self, b: Floats, m: Floats, m0: Floats, drift: Floats) -> Floats:
        length = np.log(m / m0) / 2
        nodes, weights = panels(np.linspace(0, 1, _PANELS + 1), _NODES)
        points = (b / np.sqrt(m))[:, None] * np.exp(length[:, None] * nodes)  # dx/x is d(ln x)
        return kernels.level_log(b, length * (nu(points) * weights).sum(axis=1)) + math.log(self._sides / 2)

    @staticmethod
    def _log_drifting(b: Floats, m: Floats, m0: Floats, drift: Floats) -> Floats:
        return kernels.power_log(b, b, m, drift, nu(b / np.sqrt(m)))

    def guess(self, log_p: Floats, upper: bool, m: Floats, m0: Floats, drift: Floats) -> Floats:
        """Right of the formula's hump, so that it is inverted on its falling branch."""
        return _guess(log_p if upper else np.log(-np.expm1(log_p)), True, 2, m, m0, drift) + 0.5


class RepeatedSignificance(Law):
    """The maximum of |Sₙ|/√n over m0 ≤ n ≤ m, for a random walk S with normal steps of variance 1.

    `sf(b)` is the level of the repeated significance test with bound b, or with a drift its power.
    `isf(alpha)` is Pocock's constant. The exact law is right to a relative 1e-10 in each tail, down to 1e-30.

    Args:
        m: the last look: up to 10⁴ for the exact law, and 10¹² for the approximation.
        m0: the first look.
        drift: the mean of a step, within ±100.
        sides: 2, or 1 to drop the absolute value.
        method: "exact", or "siegmund": the last look's chance plus Siegmund's (1985) (2.21), or (2.20) with a
            drift. At the 5% point it is 1.6% too low for m = 5, 2.6% too high for 50, and 7% too high for
            1000. (2.20) grows without bound as the drift falls to 0; with one side it needs a positive drift.

    >>> round(RepeatedSignificance(5).isf(0.05), 6)
    2.413176
    """

    methods = ("exact", "siegmund")

    def __init__(
        self, m: ArrayLike, m0: ArrayLike = 1, *, drift: ArrayLike = 0, sides: int = 2, method: str = "exact"
    ) -> None:
        self._sides = check_sides(sides)
        last, first = integer("m", m, 1, _LONGEST), integer("m0", m0, 1, _LONGEST)
        mean = real("drift", drift, -_STRONGEST_DRIFT, _STRONGEST_DRIFT, "[]")
        super().__init__(method, {"m": last, "m0": first, "drift": mean}, sides=self._sides)
        require(first <= last, first, "m0 must be at most m")
        self._parameters = (last, first, np.abs(mean) if self._sides == 2 else mean)

    def _tail(self, method: str) -> Tail:
        m, _, drift = self._parameters
        if method == "siegmund":
            require(drift >= 0, drift, "with one side, method 'siegmund' needs a drift of 0 or more")
            return _Siegmund(self._sides)
        require(m <= _LONGEST_EXACT, m, f"without method='siegmund', m must be at most {_LONGEST_EXACT:,}")
        return _Exact(self._sides)
