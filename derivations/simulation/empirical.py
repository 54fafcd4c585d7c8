"""The empirical distribution function of uniform samples."""

from typing import Any

import numpy as np


def order_statistics(rng: np.random.Generator, size: int, n: int) -> Any:
    """`size` sorted samples of n uniforms, one a row."""
    return np.sort(rng.random((size, n)), axis=1)


def largest_gaps(sample: Any) -> tuple[Any, Any]:
    """D⁺ and D⁻ of each sorted row."""
    n = sample.shape[1]
    ranks = np.arange(n)
    return ((ranks + 1) / n - sample).max(axis=1), (sample - ranks / n).max(axis=1)


def tilted_exceedance(rng: np.random.Generator, size: int, n: int, c: float) -> Any:
    """Unbiased weights for a small P(D⁺ₙ ≥ c).

    A path is drawn with a share t + c of its mass below t, for t one of several points, and weighted by the
    likelihood ratio of the uniform law to that mixture.
    """
    points = (1 - c) * np.linspace(0.1, 0.9, 17)
    t = rng.choice(points, size)[:, None]
    u = order_statistics(rng, size, n)
    sample = np.where(u < t + c, u * t / (t + c), 1 - (1 - u) * (1 - t) / (1 - t - c))
    below = (sample[:, :, None] < points).sum(axis=1)
    ratios = (1 + c / points) ** below * (1 - c / (1 - points)) ** (n - below)
    return (largest_gaps(sample)[0] >= c) / ratios.mean(axis=1)
