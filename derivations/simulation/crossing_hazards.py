"""The limits of the crossing-hazards statistics: A = sup (2W(t) − W(1)), and B with the absolute value."""

from typing import Any

import numpy as np

from .bridges import brownian_extremes
from .random_walk import Points


def exceeds(sides: int, points: Points, rng: np.random.Generator, size: int) -> Any:
    """Whether A, or with two sides B, reaches each point's z."""
    lowest, highest, end = brownian_extremes(rng, size, steps=1 if sides == 1 else 32)
    statistic = 2 * highest - end if sides == 1 else np.maximum(2 * highest - end, end - 2 * lowest)
    return statistic[:, None] >= [point["z"] for point in points]


def rare_exceedance(rng: np.random.Generator, size: int) -> Any:
    """P(A ≥ 6.4), near 1e-8, weighted by the likelihood ratio of a wider end and a higher maximum.

    Given the end w, the maximum M makes 4M(M − w) exponential with mean 2. It is drawn with mean 6.4².
    """
    end, excess = rng.normal(0, 4, size), rng.exponential(6.4**2, size)
    ratio = 4 * np.exp(end**2 / 32 - end**2 / 2) * (6.4**2 / 2) * np.exp(excess / 6.4**2 - excess / 2)
    highest = (end + np.sqrt(end**2 + excess)) / 2
    return ratio * (2 * highest - end >= 6.4)
