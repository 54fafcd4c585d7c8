"""The epidemic statistics (3.19)–(3.21) from their definitions, and their Brownian counterpart."""

import numpy as np
from scipy import special

from suprema.numerics.arrays import Floats

from .bridges import bridge_maximum


def epidemic_statistics(rng: np.random.Generator, size: int, m: int, delta: float, statistic: int) -> Floats:
    """Z₁, Z₂ or Z₃ under the null hypothesis, over every pair i < j."""
    steps = rng.standard_normal((m, size))
    sums = np.vstack([np.zeros(size), np.cumsum(steps - (statistic > 1) * steps.mean(axis=0), axis=0)])
    gains = (
        (sums[k:] - sums[:-k]).max(axis=0) - delta / 2 * k * (1 - (statistic == 3) * k / m)
        for k in range(1, m + 1)
    )
    return np.asarray(np.max(list(gains), axis=0))


def rare_cusum(rng: np.random.Generator, size: int, m: int, delta: float, b: float) -> Floats:
    """Weights whose mean is P(Z₁ ≥ b). The drift turns from −δ/2 to δ/2 at a uniform time.

    The likelihood ratio of that mixture, at the first passage, is the Shiryaev–Roberts statistic.
    """
    change = rng.integers(m, size=size)
    level, ratio, weight = np.zeros(size), np.zeros(size), np.zeros(size)
    for n in range(m):
        step = rng.standard_normal(size) + np.where(n >= change, delta, 0.0) - delta / 2
        level, ratio = np.maximum(level + step, 0), (ratio + 1) * np.exp(delta * step)
        weight = np.where((weight == 0) & (level >= b), m / (ratio + m - n - 1), weight)
    return weight


def best_of_clump(rng: np.random.Generator, size: int, m: int, xi0: float, b: float) -> Floats:
    """Weights whose mean is P(Z₃ ≥ b) over the expected number of segments that reach b.

    One segment is drawn by its chance of reaching b, and is made to. The weight is 1 over the number that do.
    """
    lengths = np.arange(1, m)
    variances = lengths * (1 - lengths / m)
    heights = b + xi0 * variances
    tails = special.ndtr(-heights / np.sqrt(variances))
    expected = tails * (m - lengths + 1)
    length = rng.choice(lengths, size, p=expected / expected.sum())
    variance, place = variances[length - 1], np.arange(m)[:, None] - rng.integers(m - length + 1)
    rise = -np.sqrt(variance) * special.ndtri(tails[length - 1] * (1 - rng.random(size)))
    steps, contrast = rng.standard_normal((m, size)), ((place >= 0) & (place < length)) - length / m
    steps += contrast * (rise - (contrast * steps).sum(axis=0)) / variance - steps.mean(axis=0)
    sums = np.vstack([np.zeros(size), steps.cumsum(axis=0)])
    reached = ((sums[k:] - sums[:-k] >= heights[k - 1]).sum(axis=0) for k in lengths)
    return np.asarray(1 / sum(reached))


def climbing_cycles(rng: np.random.Generator, size: int, m: int, delta: float, b: float) -> Floats:
    """How many of the CUSUM's excursions from 0 have reached b by step m."""
    level, count, reached = np.zeros(size), np.zeros(size), np.zeros(size, bool)
    for _ in range(m):
        level = np.maximum(level + rng.normal(-delta / 2, 1, size), 0)
        count += (level >= b) & ~reached
        reached = (reached | (level >= b)) & (level > 0)
    return count


def largest_rise(rng: np.random.Generator, size: int, end: float, steps: int = 32) -> Floats:
    """The largest W(t) − W(s), s ≤ t ≤ 1, given W(1) = end, from the exact extremes of each step.

    A rise by b within one step is missed, which has probability about exp(−steps·b²/2) a step.
    """
    rises = rng.normal(0, steps**-0.5, (size, steps))
    rises += end / steps - rises.mean(axis=1, keepdims=True)
    path = np.cumsum(rises, axis=1)
    highest = bridge_maximum(rng, path - rises, path, 1 / steps)
    lowest = -bridge_maximum(rng, rises - path, -path, 1 / steps)
    return np.asarray((highest[:, 1:] - np.minimum.accumulate(lowest, axis=1)[:, :-1]).max(axis=1))
