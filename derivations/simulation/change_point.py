"""A change in a normal mean: the statistics of a series' splits, and the Brownian log likelihood at δ = 1."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from suprema.numerics.arrays import Floats

from .bridges import bridge_maximum
from .random_walk import Points

STEP = 2.0
# The likelihood is within 4 of its maximum after time 160 with probability below 1e-8.
_STEPS = 80


def likelihood_sides(rng: np.random.Generator, size: int, first: float | Floats) -> tuple[Floats, Floats]:
    """The values at the end of each step and the exact maximum within it, by side, path and step.

    The first step lasts `first` and the others `STEP`.
    """
    durations = np.full((2, size, _STEPS), STEP)
    durations[..., 0] = first
    rises = np.sqrt(durations) * rng.standard_normal(durations.shape) - durations / 2
    values = np.cumsum(rises, axis=2)
    return values, bridge_maximum(rng, values - rises, values, durations)


def set_sizes(rng: np.random.Generator, size: int, depths: list[float]) -> Floats:
    """The time spent within each depth of the maximum. A grid with a random phase makes it unbiased."""
    values, maxima = likelihood_sides(rng, size, rng.uniform(0, STEP, (2, size)))
    below = maxima.max(axis=(0, 2))[:, None] - values
    return np.column_stack([STEP * (below < depth).sum(axis=(0, 2)) for depth in depths])


def split_statistics(series: Floats, first: int = 1) -> dict[str, Floats]:
    """By row and split, from `first` on: |z|, the two-sample |t|, and Pettitt's studentized height."""
    n = series.shape[1]
    k = np.arange(first, n - first + 1)
    sums = np.cumsum(series, axis=1)
    difference = sums[:, k - 1] / k - (sums[:, -1:] - sums[:, k - 1]) / (n - k)
    z, variance = np.abs(difference) / np.sqrt(1 / k + 1 / (n - k)), series.var(axis=1, ddof=1, keepdims=True)
    return {
        "z": z,
        "t": z / np.sqrt(((n - 1) * variance - z**2) / (n - 2)),
        "pettitt": np.abs(difference) * k * (n - k) / n / np.sqrt(variance),
    }


def given_the_split(rng: np.random.Generator, size: int, m: int, rho: int, xi: float) -> Floats:
    """Standard normal series, given that S(rho) − rho·S(m)/m = xi."""
    series, contrast = rng.standard_normal((size, m)), (np.arange(m) < rho) - rho / m
    return np.asarray(series + np.outer(xi - series @ contrast, contrast) / (contrast @ contrast))


def splits_exceed(points: Points, rng: np.random.Generator, size: int) -> Any:
    """Whether |z| reaches b between m₀ and m₁, on series of the length m that the points share."""
    (m,) = {point["m"] for point in points}
    z = split_statistics(rng.standard_normal((size, m)))["z"]
    return np.column_stack([z[:, p["m0"] - 1 : p["m1"]].max(axis=1) >= p["b"] for p in points])


def run_backwards(points: Points, ratio: Callable[..., Any], rng: np.random.Generator, size: int) -> Any:
    """z at m₁ is uniform within ±b, and the path runs back from it freely until it crosses, as in (A.2)."""
    columns = []
    for point in points:
        level, length, k = point["b"], point["m"], np.arange(point["m1"], point["m0"] - 1, -1)
        odds, spreads = k / (length - k), np.sqrt(k * (length - k) / length)
        start = rng.uniform(-level, level, size)
        steps = rng.standard_normal((size, k.size - 1)) * np.sqrt(-np.diff(odds))
        z = np.column_stack([start * math.sqrt(odds[0]), steps]).cumsum(axis=1) / np.sqrt(odds)
        over = np.abs(z) >= level
        last = over.argmax(axis=1)
        value = z[np.arange(size), last] * spreads[last]
        weight = np.exp(-(start**2) / 2) / ratio(k[last], value, start * spreads[0], k[0], length)
        columns.append(
            math.erfc(level / 2**0.5) + over.any(axis=1) * weight * 2 * level / (2 * math.pi) ** 0.5
        )
    return np.column_stack(columns)
