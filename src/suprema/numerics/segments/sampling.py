"""Importance sampling for the best segment of a Gaussian bridge.

Each run picks one segment from a grid, and tilts the bridge so that this segment reaches the threshold on
average. Its weight is the reciprocal of the likelihood ratio of the whole mixture, so a run is weighted
rightly whichever segment turns out best.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr, logsumexp

from ..arrays import Floats, Ints, chunks
from .best import best_gains, penalties

# Lengths this much less likely than the likeliest, in the logarithm, are not tilted towards.
_LOG_NEGLIGIBLE = 9.0
_BATCH_VALUES = 1 << 17  # walks are drawn in batches that stay in cache
_BATCH_AT_LEAST = 16


class Grid(NamedTuple):
    """Segments by length: the spacing of their starts, their number, and the chance that one is picked."""

    length: Ints
    spacing: Ints
    number: Ints
    score: Floats
    log_chance: Floats
    log_expected: float  # of the number of these segments that reach the threshold


@dataclass(frozen=True)
class BridgeScan:
    """The gain of the best segment (see `segments`) of a bridge of m standard normal steps."""

    m: int
    slope: float
    bent: bool

    @property
    def lowest(self) -> float:
        """The least gain: some step of a bridge is not negative, and the whole bridge gains nothing."""
        return 0.0 if self.bent else -self.slope

    @cached_property
    def _moments(self) -> tuple[Floats, Floats]:
        """The penalty and the standard deviation of a segment of each length from 1 to m - 1."""
        k = np.arange(1.0, self.m)
        return penalties(self.m, self.slope, self.bent)[1:-1], np.sqrt(k * (1 - k / self.m))

    def scores(self, thresholds: Floats) -> Floats:
        """How many standard deviations the likeliest segment lies below each threshold."""
        penalty, spread = self._moments
        result = np.empty(thresholds.size)
        with np.errstate(over="ignore"):
            for part in chunks(thresholds.size, max(1, _BATCH_VALUES // self.m)):
                result[part] = ((thresholds[part, None] + penalty) / spread).min(axis=1)
        return result

    def threshold(self, score: float) -> float:
        """The inverse of `scores`."""
        penalty, spread = self._moments
        return float((score * spread - penalty).max())

    def grid(self, score: float) -> Grid:
        """Segments so close that a shift to the nearest costs a tilted walk about one unit of likelihood."""
        penalty, spread = self._moments
        scores = (self.threshold(score) + penalty) / spread
        spacings = np.clip(2 * (spread / scores) ** 2, 1, max(1, self.m // 4)).astype(np.intp)
        candidates = np.flatnonzero(scores**2 < score**2 + 2 * (_LOG_NEGLIGIBLE + math.log(self.m)))
        kept: list[int] = []
        for candidate in candidates.tolist():
            if not kept or candidate >= kept[-1] + spacings[kept[-1]]:
                kept.append(candidate)
        index = np.array(kept)
        number = (self.m - index - 1) // spacings[index] + 1
        log_mass = log_ndtr(-scores[index]) + np.log(number)
        likely = log_mass > log_mass.max() - _LOG_NEGLIGIBLE
        index, number, total = index[likely], number[likely], float(logsumexp(log_mass[likely]))
        return Grid(
            index + 1, spacings[index], number, scores[index], log_ndtr(-scores[index]) - total, total
        )

    def sample(self, grid: Grid | None, generator: np.random.Generator, runs: int) -> Floats:
        """One row (statistic, logarithm of its weight) a run. Without a grid the bridges are not tilted."""
        batch = max(_BATCH_AT_LEAST, _BATCH_VALUES // self.m)
        sizes = [min(batch, runs - done) for done in range(0, runs, batch)]
        return np.concatenate([self._batch(grid, generator, size) for size in sizes])

    def _batch(self, grid: Grid | None, generator: np.random.Generator, runs: int) -> Floats:
        steps = generator.standard_normal((self.m, runs))
        if grid is not None:
            pick = generator.choice(grid.length.size, runs, p=np.exp(grid.log_chance) * grid.number)
            start = grid.spacing[pick] * generator.integers(grid.number[pick])
            offset = np.arange(self.m)[:, None] - start
            steps += ((offset >= 0) & (offset < grid.length[pick])) * self._tilts(grid)[pick]
        walks = np.zeros((self.m + 1, runs))
        np.cumsum((steps - steps.mean(axis=0))[:-1], axis=0, out=walks[1:-1])
        log_weight = np.zeros(runs) if grid is None else -self._log_ratio(grid, walks)
        return np.column_stack([best_gains(walks, self.slope, self.bent), log_weight])

    def _tilts(self, grid: Grid) -> Floats:
        return grid.score / self._moments[1][grid.length - 1]

    def _log_ratio(self, grid: Grid, walks: Floats) -> Floats:
        """The logarithm of the mixture's density over the bridge's."""
        total = np.full(walks.shape[1], -np.inf)
        constants = grid.log_chance - grid.score**2 / 2
        for k, spacing, tilt, constant in zip(
            grid.length, grid.spacing, self._tilts(grid), constants, strict=True
        ):
            rises = walks[k::spacing] - walks[:-k:spacing]
            top = rises.max(axis=0)
            rises -= top
            rises *= tilt
            total = np.logaddexp(total, np.log(np.exp(rises, out=rises).sum(axis=0)) + tilt * top + constant)
        return total
