"""The epidemic statistics (3.19)–(3.21) from their definitions, and their Brownian counterpart."""

import numpy as np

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
