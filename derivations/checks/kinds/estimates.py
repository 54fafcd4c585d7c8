"""Running a sampler in seeded shards, and judging its mean."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from scipy import special

from suprema.numerics.arrays import Floats
from suprema.numerics.shards import run_shards

from ...expressions.precise import Undecided

Sampler: TypeAlias = Callable[[np.random.Generator, int], Any]


@dataclass(frozen=True)
class SimulatedMean:
    """The mean of so many paths, with its standard error. `binary` if every value was 0 or 1."""

    mean: float
    error: float
    paths: int
    binary: bool

    def z(self, expected: float) -> float:
        """The normal score of the mean.

        For indicators it is from the binomial tail, so rare events are fair.
        """
        if not self.binary:
            if not self.error > 0:
                raise Undecided("the simulated values do not vary, or are not finite")
            return (self.mean - expected) / self.error
        hits = round(self.mean * self.paths)
        if not 0 <= expected <= 1:
            return math.copysign(math.inf, self.mean - expected)
        if max(hits, expected * self.paths) < 1:
            raise Undecided("the event is too rare for this many paths")
        if self.mean > expected:
            return max(0.0, -float(special.ndtri(special.bdtrc(hits - 1, self.paths, expected))))
        return min(0.0, float(special.ndtri(special.bdtr(hits, self.paths, expected))))

    def accepts(self, threshold: float) -> tuple[float, float]:
        """The least and the greatest expectation whose score is within the threshold."""
        if not self.binary:
            return self.mean - threshold * self.error, self.mean + threshold * self.error
        hits, tail = round(self.mean * self.paths), special.ndtr(-threshold)
        misses = self.paths - hits
        return (
            float(special.betaincinv(hits, misses + 1, tail)) if hits else 0.0,
            float(special.betainccinv(hits + 1, misses, tail)) if misses else 1.0,
        )


def simulate(
    sampler: Sampler, columns: int, paths: int, shard: int, seed: np.random.SeedSequence
) -> list[SimulatedMean]:
    """An estimate for each column that the sampler returns."""
    sums, squares, others = run_shards(partial(_moments, sampler, columns), paths, seed, shard_size=shard)
    means = sums / paths
    errors = np.sqrt(np.maximum(squares / paths - means**2, 0) / (paths - 1))
    return [
        SimulatedMean(float(m), float(e), paths, not o) for m, e, o in zip(means, errors, others, strict=True)
    ]


def exceedances(
    statistic: Sampler, levels: Sequence[float], paths: int, shard: int, seed: np.random.SeedSequence
) -> list[SimulatedMean]:
    """For each level, an estimate of the chance that the sampled statistic reaches it."""
    return simulate(partial(_reaches, statistic, levels), len(levels), paths, shard, seed)


def _reaches(statistic: Sampler, levels: Sequence[float], rng: np.random.Generator, size: int) -> Any:
    values = np.asarray(statistic(rng, size))
    if values.shape != (size,) or values.dtype.kind not in "iuf" or np.isnan(values).any():
        raise Undecided(
            f"the sampler must return `size` values of the statistic with no NaN, not {values.dtype} of "
            f"shape {values.shape}"
        )
    return values[:, None] >= np.array(levels)


def _moments(sampler: Sampler, columns: int, rng: np.random.Generator, size: int) -> Floats:
    values = np.asarray(sampler(rng, size), dtype=np.float64)
    if values.shape != (size, columns) and (columns, values.shape) != (1, (size,)):
        raise Undecided(f"the sampler returned shape {values.shape}, not (size, {columns}): a column a point")
    values = values.reshape(size, columns)
    return np.stack(
        [values.sum(axis=0), (values**2).sum(axis=0), ((values != 0) & (values != 1)).sum(axis=0)]
    )
