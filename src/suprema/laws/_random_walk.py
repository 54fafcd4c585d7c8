"""The maximum of a normal random walk less a straight line.

Only the centre matters, the mean or given value of Sₘ − slope·m. The exact law comes from doubling the number
of steps (`numerics.walk.doubling`). Where the likeliest crossing path is very steep, it can meet the
boundary only in a short run of looks, and the plain recursion over those is quicker.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .._generated import random_walk as kernels
from ..numerics.arrays import Floats, groups, integer, real, require
from ..numerics.tail_curve import TailCurve
from ..numerics.walk import doubling
from ..numerics.walk.recursion import bridge_exits, first_exits
from ._brownian import BrownianMax
from ._log_odds import LogOddsTail
from ._overshoot import RHO, nu
from .law import Law
from .tail import Printed, Tail

_LONGEST, _LONGEST_EXACT = 10**12, 10**5
_STEEPEST, _FARTHEST_END = 1e4, 1e9
# Outside this range of the nearest look's z, that look alone gives all that a float can show: the lower tail
# underflows, or the others change the logarithm of the upper tail by less than 1e-10 of itself.
_LOWEST_Z, _HIGHEST_Z = -39.0, 5e5
_WINDOW = 10.0  # standard deviations around the likeliest crossing


@dataclass(frozen=True)
class _Walk:
    """A walk of m steps against a level. It ends at `centre` if `tied`, and has that mean end if not."""

    m: int
    centre: float
    tied: bool

    def log_odds(self, levels: Floats) -> Floats:
        """ln(cdf/sf)."""
        z = self._nearest_z(levels)
        result: Floats = special.log_ndtr(z) - special.log_ndtr(-z)
        if self.m == 1 + self.tied:  # one look
            return result
        (wanted,) = np.nonzero((z > _LOWEST_Z) & (z < _HIGHEST_Z))
        distances = self._distances(levels[wanted])
        for _, index in groups(doubling.gear(self.m, distances)):
            x, distance = levels[wanted[index]], float(distances[index].max())
            if distance >= doubling.FASTEST * math.sqrt(self.m):
                result[wanted[index]] = [self._near_the_crossing(level) for level in x.tolist()]
            elif self.tied:
                result[wanted[index]] = doubling.bridge_log_odds(self.m, x, x - self.centre, distance)
            else:
                result[wanted[index]] = doubling.walk_log_odds(self.m, x, self.centre / self.m, distance)
        return result

    def _nearest_z(self, levels: Floats) -> Floats:
        """The level's smallest z score over the looks: it is at an end, or next to the continuous minimum."""
        m, x, last = self.m, levels[:, None], self.m - self.tied
        span = 2 * x - self.centre if self.tied else -self.centre
        best = np.nan_to_num(m * (x / span))
        n = np.hstack([np.ones_like(x), np.floor(best), np.ceil(best), np.full_like(x, last)]).clip(1, last)
        z: Floats = ((x - self.centre * (n / m)) / np.sqrt(n * (m - n * self.tied) / m)).min(axis=1)
        return z

    def _distances(self, levels: Floats) -> Floats:
        """How far the likeliest crossing path travels, to the level and back to its end."""
        if self.tied:
            return np.abs(levels) + np.abs(levels - self.centre)
        return np.maximum(np.abs(levels), -self.centre)

    def _near_the_crossing(self, level: float) -> float:
        """The log odds from the looks at which a steep path can be near the level."""
        m, rise = self.m, max(level, 0.0)
        fall = max(0.0, level - self.centre if self.tied else -self.centre - rise)
        first, last = 1, m - self.tied
        if speed := (rise + fall) / m:
            when = rise / speed
            variance = when * (1 - when / m) if self.tied else when * (self.centre < 0)
            reach = (_WINDOW / speed) ** 2 + _WINDOW * math.sqrt(max(variance, 0.0)) / speed + 2
            first, last = max(first, math.floor(when - reach)), min(last, math.ceil(when + reach))
        looks = np.arange(first, last + 1.0)
        if self.tied:
            exits = bridge_exits(looks, -math.inf, level, duration=m, end=self.centre)
        else:
            exits = first_exits(looks, -math.inf, level, drift=self.centre / m)
        return exits.log_staying - exits.log_total


@lru_cache(maxsize=256)
def _curve(m: int, centre: float, tied: bool) -> TailCurve:
    return TailCurve(_Walk(m, centre, tied).log_odds, origin=max(centre, 0.0), unit=4.0)


class _Diffusion(Tail):
    """Brownian motion against the level raised by `shift`."""

    def __init__(self, tied: bool, shift: float) -> None:
        self._tied, self._shift = tied, shift

    def _law(self, m: Floats, centre: Floats) -> BrownianMax:
        """The law of the excess over the start of the support. A rising bridge is taken backwards."""
        return BrownianMax(m, end=-np.abs(centre)) if self._tied else BrownianMax(m, drift=centre / m)

    def _start(self, centre: Floats) -> Floats:
        return np.maximum(centre * self._tied, 0.0) - self._shift

    def support(self, m: Floats, centre: Floats) -> tuple[Floats, float]:
        return self._start(centre), math.inf

    def moments(self, m: float, centre: float) -> tuple[float, float]:
        law = self._law(np.array(m), np.array(centre))
        return float(self._start(np.array(centre))) + law.mean(), law.std()

    def logsf(self, x: Floats, m: Floats, centre: Floats) -> Floats:
        return np.asarray(self._law(m, centre).logsf(x - self._start(centre)))

    def logcdf(self, x: Floats, m: Floats, centre: Floats) -> Floats:
        return np.asarray(self._law(m, centre).logcdf(x - self._start(centre)))

    def pdf(self, x: Floats, m: Floats, centre: Floats) -> Floats:
        return np.asarray(self._law(m, centre).pdf(x - self._start(centre)))

    def quantile(self, log_p: Floats, upper: bool, m: Floats, centre: Floats) -> Floats:
        law = self._law(m, centre)
        return np.asarray((law.isf if upper else law.ppf)(np.exp(log_p)) + self._start(centre))


class _Exact(LogOddsTail):
    accuracy = 1e-10

    def __init__(self, tied: bool) -> None:
        self._tied = tied

    def support(self, m: Floats, centre: Floats) -> tuple[float, float]:
        return -math.inf, math.inf

    def curve(self, m: float, centre: float) -> TailCurve:
        return _curve(int(m), centre, self._tied)

    def guess(self, log_p: Floats, upper: bool, m: Floats, centre: Floats) -> Floats:
        corrected = _Diffusion(self._tied, RHO).quantile(log_p, upper, m, centre)
        first_step = centre / m + special.ndtri_exp(log_p) * (-1 if upper else 1)
        return np.maximum(corrected, first_step) if upper else np.where(corrected > 0, corrected, first_step)


class _LargeDeviation(Printed):
    def support(self, m: Floats, centre: Floats) -> tuple[Floats, float]:
        return np.maximum(centre, 0.0), math.inf

    def logsf(self, x: Floats, m: Floats, centre: Floats) -> Floats:
        overshoot = nu(kernels.large_deviation_drift(x, m, centre))
        return kernels.large_deviation_log(x, m, centre, overshoot)

    def guess(self, log_p: Floats, upper: bool, m: Floats, centre: Floats) -> Floats:
        return _Diffusion(True, RHO).quantile(log_p, upper, m, centre)


class RandomWalkMax(Law):
    """The maximum of Sₙ − slope·n over 1 ≤ n ≤ m, for a random walk S with normal steps of variance 1.

    `sf(b)` is the chance that the walk reaches the line b + slope·n. Given Sₘ = end, the maximum is over n <
    m. The exact law is right to a relative 1e-10 in each tail, down to 1e-30 and, for `logsf`, far below.

    Args:
        m: the number of steps: up to 10⁵ for the exact law and 10¹² for the others; at least 2 given the end.
        slope: the slope of the line. It and `drift` lie within ±10⁴.
        drift: the mean of a step. It has no effect once the end is given.
        end: if stated, the law is conditional on Sₘ = end, which lies within ±10⁹.
        method: "exact", or an approximation of Siegmund (1985). For a bridge at its 5% point, at m = 10, 100
            and 10⁴, "diffusion", which is Brownian motion (2.5), is too high by 129%, 32% and 2.9%;
            "corrected", which raises the line by `RHO` (2.17), is too low by 0.7%, 0.02% and 2e-7; and
            "large_deviation" (2.11), which needs `end`, is too high by 7.6%, 0.7% and 7e-5.

    >>> round(RandomWalkMax(10, end=0).sf(3.292), 6)
    0.049965
    """

    methods = ("exact", "diffusion", "corrected", "large_deviation")

    def __init__(
        self,
        m: ArrayLike,
        *,
        slope: ArrayLike = 0,
        drift: ArrayLike = 0,
        end: ArrayLike | None = None,
        method: str = "exact",
    ) -> None:
        self._tied = end is not None
        given = {"m": integer("m", m, 1 + self._tied, _LONGEST)}
        given |= {k: real(k, v, -_STEEPEST, _STEEPEST, "[]") for k, v in (("slope", slope), ("drift", drift))}
        if end is not None:
            given["end"] = real("end", end, -_FARTHEST_END, _FARTHEST_END, "[]")
        super().__init__(method, given, **({} if self._tied else {"end": None}))
        steps, line = given["m"], given["slope"]
        self._parameters = (
            steps,
            given["end"] - line * steps if self._tied else (given["drift"] - line) * steps,
        )

    def _tail(self, method: str) -> Tail:
        if method == "exact":
            m = self._parameters[0]
            require(
                m <= _LONGEST_EXACT, m, f"without method='corrected', m must be at most {_LONGEST_EXACT:,}"
            )
            return _Exact(self._tied)
        if method != "large_deviation":
            return _Diffusion(self._tied, RHO if method == "corrected" else 0.0)
        if not self._tied:
            raise ValueError(
                "method 'large_deviation' needs `end`; without it use exact, diffusion or corrected"
            )
        return _LargeDeviation()
