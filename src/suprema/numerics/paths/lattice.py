"""Two samples as a lattice path, and the choice of method for the tails of its largest gap.

Pool samples of m ≤ n values and sort them. If i of the first k are from the smaller sample, the distribution
functions differ there by i/m − (k − i)/n, which is a multiple of 1/lcm(m, n). Levels are counted in that
unit. Under the null hypothesis every path of i against k is equally likely.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from ..._generated import smirnov as kernels
from ..arrays import Floats, Ints, chunks, log1mexp
from . import gates, strip
from .bernoulli import log_binomial

#: The largest smaller sample of the exact methods.
MAX_EXACT = 10**6
# On the scale z of the limit law. Above the first, a path reaches both lines with 1e-15 of its chance of
# reaching one. A line at the second is reached with a chance of 1e-17. The third is the median.
_ONE_LINE, _OUT_OF_REACH, _MEDIAN = 2.4, 4.7, 0.83
# The lower tail errs by up to 5e-17 for each value of the smaller sample, and by 1e-13 for few values. So 1
# less that tail is right to 5e-11 if it is above these.
_COMMON_PER_VALUE, _COMMON = 1e-6, 0.003
_WIDEST_QUICK = 320  # counts in a strip whose matrices cost less than the gates
_LOG_NEARLY_ALL = math.log(0.99)  # past this upper tail, the lower one is computed for itself
_MOST_COUNTED = 10**12  # paths; with fewer, rounding recovers the number of them in a tail
_DRAWN_TOGETHER = 2**16  # values of the smaller sample, to stay in cache
_IMAGES = 5  # terms of either series for equal sizes: on its side of the median the next is below 1e-20
_OVERSHOOT_TERMS = 4096  # they leave 1e-6 at a ratio of small integers, and 1e-3 close beside one


class Tails(NamedTuple):
    """P(D ≥ level) and P(D < level), with their logarithms."""

    sf: float
    cdf: float
    logsf: float
    logcdf: float

    @classmethod
    def of(cls, log_tail: float, upper: bool) -> "Tails":
        logs = log_tail, float(log1mexp(np.asarray(log_tail)))
        logsf, logcdf = logs if upper else logs[::-1]
        return cls(math.exp(logsf), math.exp(logcdf), logsf, logcdf)


@dataclass(frozen=True)
class Lattice:
    """The paths of samples of m ≤ n values, and the largest gap on one side or on both."""

    m: int
    n: int
    sides: int

    @cached_property
    def units(self) -> int:
        """The level of a gap of 1."""
        return math.lcm(self.m, self.n)

    @cached_property
    def scale(self) -> float:
        """The level at which the limit law's variable is 1."""
        return self.units * math.sqrt(1 / self.m + 1 / self.n)

    @property
    def lowest(self) -> int:
        """The least level that the largest gap takes: both steps must fit between the lines."""
        return (self.units // self.m + self.units // self.n) // 2 if self.sides == 2 else 0

    def attained_from(self, level: int) -> int:
        """The least level that the largest gap takes, from one that is between `lowest` and `units`."""
        rise, fall = self.units // self.m, self.units // self.n
        # Each count of the smaller sample gives the levels below count·rise in steps of `fall`.
        least = -(-level // rise)
        if least + fall <= self.m + 1:  # every remainder occurs
            return level
        return level + int(((np.arange(least, self.m + 1) * rise - level) % fall).min())

    @lru_cache(maxsize=2**16)  # noqa: B019  # a lattice is three integers
    @np.errstate(all="ignore")
    def tails(self, level: int) -> Tails:
        """Both tails, each to a small relative error."""
        if not self.lowest < level <= self.units:
            return Tails.of(0.0, level <= self.lowest)
        if self.m == self.n:
            return self._counted(self._equal_sizes(level))
        z, common = level / self.scale, max(_COMMON, self.m * _COMMON_PER_VALUE)
        is_narrow = self.sides == 2 and 2 * level < _WIDEST_QUICK * self._steps[0]
        if is_narrow and 2 * math.exp(-2 * z * z) > common:
            found = Tails.of(self._log_staying(level), False)
            if found.sf > common:
                return self._counted(found)
        if self.sides == 1 or z > _ONE_LINE or 2 * level > self.units:
            log_sf = gates.log_visit(self.m, self.n, *self._late(level), tilted=True) + math.log(self.sides)
        else:
            log_sf = gates.log_visit(self.m, self.n, *np.hstack([self._early(level), self._late(level)]))
        if log_sf > _LOG_NEARLY_ALL:
            return self._counted(Tails.of(self._log_staying(level), False))
        return self._counted(Tails.of(log_sf, True))

    @np.errstate(all="ignore")
    def tied_tail(self, level: int, ends: Ints, sign: int) -> float:
        """The upper tail if the gap is seen only after `ends` values, the last of them m + n.

        One side is that where the smaller sample's distribution function is above, or below if `sign` is −1.
        """
        if level <= 0:
            return 1.0
        seen, found = np.append(0, ends), []
        if self.sides == 2 or sign > 0:
            times, counts = self._early(level)
            found.append([seen[seen.searchsorted(times.clip(0), side="right") - 1], counts])
        if self.sides == 2 or sign < 0:
            times, counts = self._late(level)
            found.append([seen[seen.searchsorted(times.clip(0, seen[-1]))], counts])
        return self._counted(Tails.of(gates.log_visit(self.m, self.n, *np.hstack(found)), True)).sf

    @cached_property
    def shift(self) -> float:
        """What smirnov.corrected adds to a gap."""
        return float(kernels.shift(self.m, self.n, self.units, _overshoot(*self._steps)))

    def draws(self, generator: np.random.Generator, size: int) -> Floats:
        """The levels of random paths. The larger sample falls multinomially between the smaller's values."""
        rise, fall, result = self.units // self.m, self.units // self.n, np.empty(size)
        for part in chunks(size, 1 + _DRAWN_TOGETHER // self.m):
            spacings = generator.dirichlet(np.ones(self.m + 1), result[part].size)
            before = generator.multinomial(self.n, spacings)[:, :-1].cumsum(axis=1)
            gaps = np.arange(1, self.m + 1) * rise - before * fall
            result[part] = gaps.max(axis=1) if self.sides == 1 else np.maximum(gaps, rise - gaps).max(axis=1)
        return result

    @property
    def _steps(self) -> tuple[int, int]:
        """a and b, where the level is ai − bk if i of the first k values are from the smaller sample."""
        return self.units // self.m + self.units // self.n, self.units // self.n

    def _early(self, level: int, counts: Ints | None = None) -> tuple[Ints, Ints]:
        """The last time at which each count is on or above the upper line.

        A path that reaches the line has exactly that count then, for the last count that it has early.
        """
        counts = np.arange(1, self.m + 1) if counts is None else counts
        return (counts * self._steps[0] - level) // self._steps[1], counts

    def _late(self, level: int, counts: Ints | None = None) -> tuple[Ints, Ints]:
        """The first time at which each count is on or below the lower line."""
        counts = np.arange(self.m) if counts is None else counts
        return -(-(counts * self._steps[0] + level) // self._steps[1]), counts

    def _log_staying(self, level: int) -> float:
        size, p = self.m + self.n, self.m / (self.m + self.n)
        if self.sides == 1:
            lowest, mass, log_unit = self._window(level, max(level, int(_OUT_OF_REACH * self.scale)), size)
            chance = mass[self.m - lowest]
        else:  # the second half of a path, turned about, is a first half
            lowest, mass, log_unit = self._window(level, level, size // 2)
            first = np.convolve(mass, [1 - p, p]) if size % 2 else mass
            chance, log_unit = np.convolve(first, mass)[self.m - 2 * lowest], 2 * log_unit
        return min(float(np.log(chance) + log_unit - log_binomial(self.m, size, p)[0]), 0.0)

    def _window(self, above: int, below: int, end: int) -> tuple[int, Floats, float]:
        """The lowest count between two lines at the time `end`, and what `strip.staying` gives there.

        The counts run on past 0 and m, so that the window keeps its width.
        """
        size, beyond = self.m + self.n, below // self._steps[0] + 2
        counts = np.arange(-beyond, self.m * end // size + beyond + 1)
        gains, losses = self._early(above, counts)[0], self._late(below, counts)[0]
        lowest, highest = int(counts[losses > 0][0]), int(counts[gains > 0][0]) - 1
        gains, losses = (
            np.append(gains[(gains > 0) & (gains < end)], end),
            losses[(losses > 0) & (losses <= end)],
        )
        mass, log_unit = strip.staying(self.m / size, highest - lowest + 1, -lowest, gains, losses)
        return lowest + losses.size, mass, log_unit

    def _equal_sizes(self, level: int) -> Tails:
        """By Gnedenko and Korolyuk's images, or for a narrow strip by its modes."""
        if self.sides == 2 and level < _MEDIAN * self.scale:
            modes = kernels.mode_log(self.n, level, np.arange(min(level // 2, _IMAGES)))
            log_central = float(log_binomial(self.n, 2 * self.n, 0.5)[0])
            return Tails.of(float(np.logaddexp.reduce(modes)) - log_central, False)
        count = 1 if self.sides == 1 else min(self.n // level, _IMAGES)
        factors = kernels.factor_log(self.n, np.arange(1, count * level + 1))
        first, *ratios = factors.reshape(count, level).sum(axis=1).tolist()
        later = np.exp(np.cumsum(ratios)) @ (-1.0) ** np.arange(1, count)
        return Tails.of(first + math.log1p(later) + math.log(self.sides), True)

    def _counted(self, tails: Tails) -> Tails:
        """With few paths a tail is a short fraction, and 1/20 must not come out above 0.05."""
        if self.m > 40 or (paths := math.comb(self.m + self.n, self.m)) > _MOST_COUNTED:
            return tails
        crossing = round(tails.sf * paths)
        return tails._replace(sf=crossing / paths, cdf=(paths - crossing) / paths)


def _overshoot(size: int, m: int) -> float:
    """The series of smirnov.overshoot, whose tail falls as 1/√terms, by Richardson extrapolation."""
    r, p = np.arange(1, _OVERSHOOT_TERMS + 1), m / size
    terms = np.exp(log_binomial(r, (r * size - 1) // m, p)) - kernels.overshoot_density(p, r)
    return float(kernels.overshoot(p, 2 * terms.sum() - terms[: _OVERSHOOT_TERMS // 4].sum()))
