"""The simulated law of the best segment of a bridge, as one continuous, falling function of the threshold.

The thresholds are cut into bands one standard deviation wide, and each band has a simulation tilted towards
it. Band 0, the body of the law, is not tilted. A band's own sample gives the shape of the tail across it, and
the next band's gives the value at its end, so that the pieces join.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr

from ..arrays import Floats, groups
from ..shards import run_shards
from .sampling import BridgeScan, Grid

# Tilting starts where at most this many clumps are expected, which is a tail between about 0.02 and 0.7.
_BODY_CLUMPS = 3.0
_AIM = 0.3  # how far into its band a simulation is tilted
_BINS = 512  # ln(tail) falls by under 0.1 across one, so interpolation adds nothing to the error
_SHARD_VALUES = 1 << 20
# Past this score the tail is below 1e-330. It is given as that of the likeliest segment: within 3% in its
# logarithm.
_LAST_SCORE = 40.0
_CACHED_BANDS = 256


class _Band(NamedTuple):
    edges: Floats
    log_tail: Floats
    relative_error: Floats


@dataclass(frozen=True)
class SimulatedScan:
    """The law of a scan's maximum, from `runs` runs in each band that is asked for."""

    scan: BridgeScan
    runs: int
    seed: int

    def logsf(self, x: Floats) -> Floats:
        """ln P(maximum ≥ x) for x inside the support, and that probability's relative standard error."""
        starts = [self.scan.threshold(self._score(level + 1)) for level in range(self._last_level + 1)]
        result = np.ones((x.size, 2))
        for (level,), index in groups(np.searchsorted(starts, x, side="right").astype(float)):
            if level > self._last_level:
                result[index, 0] = log_ndtr(-self.scan.scores(x[index]))
            else:
                edges, *columns = self._band(int(level))
                result[index] = np.column_stack([np.interp(x[index], edges, column) for column in columns])
        return result

    def isf(self, log_p: Floats) -> Floats:
        """The thresholds whose tails have these logarithms; the lowest, if its atom steps over them."""
        result, waiting = np.empty(log_p.size), np.arange(log_p.size)
        while waiting.size:  # a band at a time
            level = self._level_of(float(log_p[waiting].max()))
            band = self._band(level)
            inside = (log_p[waiting] >= band.log_tail[-1]) | (level == self._last_level)
            result[waiting[inside]] = np.interp(-log_p[waiting[inside]], -band.log_tail, band.edges)
            waiting = waiting[~inside]
        return result

    def _level_of(self, log_p: float) -> int:
        """The first band that ends at or below this tail, found with few simulations."""
        level = 0
        while level < self._last_level and self.scan.grid(self._score(level + 1)).log_expected > log_p + 1:
            level += 1
        while (
            level > 0
            and self._band(level).log_tail[0] < log_p
            and self._band(level - 1).log_tail[-1] <= log_p
        ):
            level -= 1
        while level < self._last_level and self._band(level).log_tail[-1] > log_p:
            level += 1
        return level

    @cached_property
    def _first_score(self) -> float:
        score = max(1.0, float(self.scan.scores(np.array([self.scan.lowest]))[0]))
        while score < _LAST_SCORE and self.scan.grid(score).log_expected > math.log(_BODY_CLUMPS):
            score += 0.5
        return score

    @property
    def _last_level(self) -> int:
        return max(0, math.ceil(_LAST_SCORE - self._first_score))

    def _score(self, level: int) -> float:
        """The score at which a band starts."""
        return self._first_score + level - 1

    def _edges(self, level: int) -> Floats:
        start = self.scan.threshold(self._score(level)) if level else self.scan.lowest
        return np.linspace(start, max(start, self.scan.threshold(self._score(level + 1))), _BINS + 1)

    def _band(self, level: int) -> _Band:
        return _joined_band(self, level)


@lru_cache(maxsize=_CACHED_BANDS)
def _joined_band(law: SimulatedScan, level: int) -> _Band:
    scale, (mass, squares) = _sampled_band(law, level)
    next_scale, following = _sampled_band(law, level + 1)
    shrink = math.exp(next_scale - scale)
    end, end_squares = following[0, 0] * shrink, following[1, 0] * shrink**2
    # Half a run, spread evenly, keeps the tail strictly falling where the body's sample is empty.
    inside = mass - mass[-1] + (level == 0) * np.linspace(0.5, 0, _BINS + 1) / law.runs
    share = inside / inside[0]
    tail = end + (mass[0] - end) * share
    own = squares - squares[-1] + share**2 * squares[-1] - (mass - (1 - share) * mass[-1]) ** 2
    variance = (np.maximum(own, 0) + (1 - share) ** 2 * (end_squares - end**2)) / law.runs
    error = np.sqrt(variance + (level == 0) / law.runs**2)
    return _Band(law._edges(level), np.minimum(np.log(tail) + scale, 0.0), error / tail)


@lru_cache(maxsize=_CACHED_BANDS)
def _sampled_band(law: SimulatedScan, level: int) -> tuple[float, Floats]:
    """The logarithm of a unit, and in that unit the mean weight and squared weight above each edge."""
    grid = law.scan.grid(law._score(level) + _AIM) if level else None
    scale = float(log_ndtr(-law._score(level))) if level else 0.0
    task = partial(_histogram, law.scan, grid, law._edges(level), scale)
    seed = np.random.SeedSequence([law.seed, level])
    sums = run_shards(task, law.runs, seed, shard_size=max(1, _SHARD_VALUES // law.scan.m))
    return scale, np.cumsum(sums[:, ::-1], axis=1)[:, ::-1] / law.runs


def _histogram(
    scan: BridgeScan,
    grid: Grid | None,
    edges: Floats,
    scale: float,
    generator: np.random.Generator,
    runs: int,
) -> Floats:
    maxima, log_weights = scan.sample(grid, generator, runs).T
    above = maxima > max(edges[0], scan.lowest)
    bins, weights = np.searchsorted(edges, maxima[above]) - 1, np.exp(log_weights[above] - scale)
    return np.array([np.bincount(bins, weights**power, edges.size) for power in (1, 2)])
