"""How every test finds its p-value under `method="auto"`.

A test offers a law in closed form, says whether that is accurate for these data at this p-value, and offers a
way to resample its statistic. `find` takes the first of these that applies:

1. the law, if it is accurate;
2. enumeration, if the arrangements are few;
3. an upper bound, if that is already below what resampling could resolve;
4. random resamples, until enough of them have reached the observed statistic (Besag and Clifford's rule).
"""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .._progress import tracked
from ..numerics.arrays import Floats
from ..numerics.shards import run_shards
from . import inputs

# A law counts as accurate if it gives ln p to this share of itself: 5% to 0.5 points, and 0.1% to 0.02.
LOG_TOLERANCE = 0.03
# Arrangements that are enumerated unasked (two groups of ten have 184,756), and on request.
ENUMERATED_UNASKED, MAX_ENUMERATED = 200_000, 50_000_000
# Resampling stops once this many resamples have reached the observed statistic: a standard error of 5%.
ENOUGH_REACHING = 400
# Work is counted in elements of resamples. This much takes about a tenth of a second, and the second amount
# some seconds. A test draws up to `USUAL_RESAMPLES`, more while that is quick, and fewer if it is slow.
QUICK_WORK, SLOW_WORK = 5 * 10**6, 10**8
FEWEST_RESAMPLES, USUAL_RESAMPLES, MOST_RESAMPLES = 199, 9999, 99_999
# The limits of what a user may ask for. This work takes some half an hour on one core.
MAX_RESAMPLES, MAX_WORK = 10**9, 10**11
# The work in a shard of a fixed number of resamples, and between two checks of the rule for stopping.
SHARD_WORK, BATCH_WORK = 2**22, 2**18
# Statistics that are equal on paper differ by rounding when their terms are added in another order.
TIE_MARGIN = 1e-9
# The boundary of a plot is the critical value at this level.
PLOTTED_LEVEL = 0.05

Sampler = Callable[[np.random.Generator, int], Floats]


class Draws(NamedTuple):
    """The number of resamples that the user asked for, or None for as many as are needed; and their seed."""

    resamples: int | None
    seed: int

    @classmethod
    def checked(cls, resamples: object, rng: inputs.Rng) -> Draws:
        """From a test's arguments."""
        if resamples is None:
            return cls(None, inputs.seed(rng))
        return cls(inputs.count(resamples, "resamples", low=1, high=MAX_RESAMPLES), inputs.seed(rng))

    def most(self, width: int) -> int:
        """How many resamples of `width` elements each may be drawn."""
        if self.resamples is None:
            usual = max(FEWEST_RESAMPLES, min(USUAL_RESAMPLES, SLOW_WORK // width))
            return max(usual, min(MOST_RESAMPLES, QUICK_WORK // width))
        if self.resamples * width > MAX_WORK:
            most = MAX_WORK // width
            raise ValueError(f"these data allow at most {most:,} resamples; got {self.resamples:,}")
        return self.resamples


class Significance(NamedTuple):
    """A p-value, its logarithm, the method that gave it, and what it was resampled from if it was."""

    pvalue: float
    log_p: float
    method: str
    standard_error: float | None = None
    resampling: Resampling | None = None

    @classmethod
    def of(cls, pvalue: float, method: str) -> Significance:
        """From the p-value of a law."""
        return cls(float(pvalue), math.log(max(pvalue, sys.float_info.min)), method)

    @classmethod
    def of_log(cls, log_p: float, method: str, relative_error: float | None = None) -> Significance:
        """From its logarithm. A p-value too small for a float is given as the smallest one, never as 0."""
        pvalue = max(math.exp(log_p), sys.float_info.min)
        return cls(pvalue, log_p, method, None if relative_error is None else pvalue * relative_error)

    def fields(self) -> dict[str, Any]:
        """As a result holds it."""
        return {"pvalue": self.pvalue, "method": self.method, "standard_error": self.standard_error}

    def within(self, error: float) -> bool:
        """Whether an error of this size in ln p leaves the p-value accurate."""
        return error <= LOG_TOLERANCE * max(1.0, -self.log_p)


@dataclass(frozen=True, eq=False)
class Resampling:
    """The law of a statistic under the null hypothesis, as far as it can be drawn from or listed.

    Attributes:
        observed: the statistic of the data, on about the scale of a z. Large values are significant.
        draw: the statistics of so many random resamples.
        width: the number of elements that one of them takes.
        log_bound: the logarithm of a p-value that is valid however small, though conservative.
        arrangements: how many equally likely ones there are; infinite if they are too many to list.
        listed: the statistics of all of those, in batches.
        names: of the method, when it draws and when it enumerates.
    """

    observed: float
    draw: Sampler
    width: int
    log_bound: Callable[[], float]
    arrangements: float = math.inf
    listed: Callable[[], Iterable[Floats]] = tuple
    names: tuple[str, str] = ("permutation", "exact")

    def critical_value(self) -> float:
        """The statistic's value at `PLOTTED_LEVEL`, to the accuracy of a plot."""
        rng = np.random.default_rng(inputs.DEFAULT_SEED)
        drawn = [self.draw(rng, size) for size in self._batches(Draws(None, 0).most(self.width))]
        return float(np.quantile(np.concatenate(drawn), 1 - PLOTTED_LEVEL, method="higher"))

    def enumerated(self) -> Significance:
        """The share of all arrangements whose statistic reaches the observed one."""
        if self.arrangements > MAX_ENUMERATED:
            raise ValueError(
                f"method 'exact' enumerates at most {MAX_ENUMERATED:,} assignments of the labels, and "
                "these groups have more; use 'permutation'"
            )
        reaching = sum(int(np.count_nonzero(reaches(batch, self.observed))) for batch in self.listed())
        return Significance.of(reaching / self.arrangements, self.names[1])

    def sampled(self, draws: Draws) -> Significance:
        """From random resamples. The data count as one of them, so the p-value is valid."""
        most = draws.most(self.width)
        if draws.resamples is None:
            reaching, drawn = self._until_resolved(most, draws.seed)
        else:
            task, size = partial(_reaching, self.draw, self.observed), max(1, SHARD_WORK // self.width)
            count = run_shards(task, most, draws.seed, shard_size=size, label="Resampling")
            reaching, drawn = int(count) + 1, most + 1
        pvalue = reaching / drawn
        error = math.sqrt(pvalue * (1 - pvalue) / (drawn - 1))
        return Significance(pvalue, math.log(pvalue), self.names[0], error)

    def _until_resolved(self, most: int, seed: int) -> tuple[int, int]:
        """The numerator and the denominator of the p-value."""
        # Where the resamples are few, a p-value that is clearly large stops them sooner.
        enough = max(20, min(ENOUGH_REACHING, (most + 1) * ENOUGH_REACHING // (USUAL_RESAMPLES + 1)))
        rng, reaching, drawn = np.random.default_rng(seed), 0, 0
        for size in tracked(self._batches(most), "Resampling"):
            found = np.flatnonzero(reaches(self.draw(rng, size), self.observed))
            if reaching + found.size >= enough:
                return enough, drawn + int(found[enough - reaching - 1]) + 1
            reaching, drawn = reaching + found.size, drawn + size
        return reaching + 1, most + 1

    def _batches(self, count: int) -> list[int]:
        size = max(1, min(2 * ENOUGH_REACHING, BATCH_WORK // self.width))
        return [min(size, count - start) for start in range(0, count, size)]


def find(
    method: str,
    accurate: bool,
    law: Callable[[], Significance],
    resampling: Callable[[], Resampling],
    draws: Draws,
) -> Significance:
    """The p-value by `method`: "auto", one that resamples, or any other name, which stands for the law."""
    if method not in ("auto", "exact", "permutation", "simulation") or (method == "auto" and accurate):
        return law()
    null = resampling()
    if method == "exact" or null.arrangements <= ENUMERATED_UNASKED:
        return null.enumerated()._replace(resampling=null)
    if method == "auto" and draws.resamples is None:
        log_bound = null.log_bound()
        if log_bound < -math.log(draws.most(null.width) + 1):
            return Significance.of_log(log_bound, "bound")._replace(resampling=null)
    return null.sampled(draws)._replace(resampling=null)


def normal_error(level: float, skewness: float, count: float, sides: int) -> float:
    """About how far the normal law is off in ln p, for a sum that is `level` standard deviations out.

    The terms are the first two of Edgeworth's series, with one more for an estimated variance. `count` is the
    mean of a Poisson count with the sum's kurtosis. On two sides the skewness cancels to first order.
    """
    z = min(abs(level), 1e50)
    skew = abs(skewness) * (1 + z**3) / 6
    if sides == 2:
        skew = float(np.logaddexp(skew, -skew)) - math.log(2)
    return skew + (1 + z**2 + z**4 / 6) / (4 * count) if count > 0 else math.inf


def arrangements(blocks: Iterable[Iterable[int]]) -> float:
    """The number of distinct orders within blocks that have so many of each kind; infinite if very large."""
    product = 1
    for sizes in blocks:
        placed = 0
        for size in sizes:
            placed += size
            # C(n, 32) is already beyond every limit, and the full number could have a million digits.
            product *= math.comb(placed, min(size, placed - size, 32))
            if product > MAX_ENUMERATED:
                return math.inf
    return product


def reaches(statistics: Floats, observed: float) -> inputs.Flags:
    """Which statistics are at least the observed one, but for rounding."""
    margin = TIE_MARGIN * max(1, abs(observed)) if math.isfinite(observed) else 0
    return statistics >= observed - margin


def _reaching(draw: Sampler, observed: float, rng: np.random.Generator, size: int) -> int:
    return int(np.count_nonzero(reaches(draw(rng, size), observed)))
