"""The best split of a normal series whose variance is unknown.

The centred series has a uniform direction, and a split's t statistic is √(n − 2) times the cotangent of that
direction's angle to the split's contrast. Hold the residuals about split k's two means fixed in direction,
and let its t grow: from some value Tₖ on, k is the best split. As t is independent of the residuals'
direction,

    P(the best split reaches its level) = Σₖ E min(P(|t| ≥ levelₖ), P(|t| ≥ Tₖ | Tₖ)).

So one simulation of the Tₖ gives the whole tail as a continuous, falling function of the level. They are
bounded, so that far out the sum is Bonferroni's, which is then exact.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special

from ..arrays import Floats, piecewise
from ..shards import run_shards

_DRAWS = 4_000_000  # normal values in one simulation
_MOST_RUNS = 100_000
# From here the k-th term of the series for the t tail is below (2k − 1)!!/900ᵏ, and before it nothing
# underflows.
_FAR_T, _TERMS = 30.0, 9


def log_t_tail(t: Floats, df: int) -> Floats:
    """ln P(|T| ≥ t) for Student's T and t ≥ 0, also where the probability underflows."""

    def far(t: Floats) -> Floats:
        total = np.ones_like(t)
        for k in range(_TERMS, 0, -1):  # ₂F₁(½, 1; df/2 + 1; −df/t²)
            total = 1 - (2 * k - 1) / (df + 2 * k) * (df / t / t) * total
        log_ratio = np.log(t / math.sqrt(df))
        log_constant = math.log(special.poch(df / 2, 0.5) * 2 / df / math.sqrt(math.pi))
        return np.asarray(
            np.log(total) + log_constant - log_ratio - (df - 1) / 2 * np.logaddexp(0, 2 * log_ratio)
        )

    return piecewise(t < _FAR_T, lambda t: np.log(2 * special.stdtr(df, -t)), far, t)


def deviations(splits: Floats, n: int) -> Floats:
    """The standard deviation of Sₖ − kSₙ/n at each split k."""
    return np.sqrt(splits * (n - splits) / n)


@dataclass(frozen=True)
class Splits:
    """Splits `first` to n − `first`, ranked by |Sₖ − kSₙ/n|, over its deviation if `standardized`."""

    n: int
    first: int
    standardized: bool

    @property
    def count(self) -> int:
        """How many there are."""
        return self.n - 2 * self.first + 1

    @property
    def every(self) -> Floats:
        """Each split, as the size of its first segment."""
        return np.arange(self.first, self.n - self.first + 1.0)

    @property
    def half(self) -> Floats:
        """Those up to the middle. The others are their mirror images."""
        return np.arange(self.first, self.n // 2 + 1.0)


def simulated_tail(splits: Splits, log_single: Floats, seed: int) -> tuple[float, float]:
    """ln P(the best split reaches its level), and the relative standard error of that probability.

    `log_single` is ln P(|t| ≥ level) for each of `splits.half`.
    """
    takeovers, top = _takeover_tails(splits, seed), float(log_single.max())
    mirrored = np.where(2 * splits.half == splits.n, 1.0, 2.0)
    terms = mirrored * np.exp(np.minimum(takeovers, log_single) - top)
    whole = mirrored * np.exp(takeovers)
    # At level 0 the sum must be 1. Its error there is taken out in proportion to p², which spares the tail.
    tail, total = float(terms.mean(axis=0).sum()), float(whole.mean(axis=0).sum())
    share = tail * math.exp(top) / total
    influence = terms - share * tail * whole
    error = math.sqrt(influence.var(axis=0).sum() / len(terms)) / tail
    return min(0.0, top + math.log(tail) + math.log1p(share * (1 / total - 1))), error


@lru_cache(maxsize=32)
def _takeover_tails(splits: Splits, seed: int) -> Floats:
    """ln P(|t| ≥ Tₖ), a row a run and a column for each of `splits.half`."""
    runs = min(_MOST_RUNS, _DRAWS // splits.n) // splits.half.size

    def sample(generator: np.random.Generator, size: int) -> Floats:
        return np.column_stack([_takeovers(splits, int(k), generator, size) for k in splits.half])

    return log_t_tail(run_shards(sample, runs, seed, shard_size=runs), splits.n - 2)


def _takeovers(splits: Splits, k: int, generator: np.random.Generator, runs: int) -> Floats:
    """Tₖ for each run. The bridge is its height at k times a tent, plus the residuals' partial sums."""
    n, others = splits.n, splits.every[splits.every != k]
    residuals = generator.standard_normal((n, runs))
    for segment in residuals[:k], residuals[k:]:
        segment -= segment.mean(axis=0)
    sums = np.cumsum(residuals, axis=0)[others.astype(np.intp) - 1]
    own = math.sqrt(k * (n - k) / n)
    tent = np.minimum(others / k, (n - others) / (n - k))[:, None]
    room = deviations(others, n)[:, None] / own if splits.standardized else 1.0
    height = np.maximum(sums / (room - tent), sums / -(room + tent)).max(axis=0, initial=0.0)
    return np.asarray(height / own * np.sqrt((n - 2) / np.einsum("ij,ij->j", residuals, residuals)))
