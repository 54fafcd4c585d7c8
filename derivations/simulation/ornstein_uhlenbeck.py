"""Paths of the stationary Ornstein–Uhlenbeck process and of the Brownian bridge, against a level.

Between two exact values, each path is a Brownian bridge on some clock, and the level a curve that is nearly
straight. The chance of crossing its chord is known, so a sampler returns the chance of a crossing given the
values. The chord errs by step²/8 of the level on the process's clock, so the bias falls like the step
squared.
"""

from collections.abc import Sequence

import numpy as np

from suprema.numerics.arrays import Floats


def process_crosses(
    rng: np.random.Generator, size: int, *, levels: Sequence[float], t: float, df: int | None, steps: int
) -> Floats:
    """For the process at rate 1 (df None) or the norm of df copies: a row a path and a column a level."""
    path = _stationary(rng.standard_normal((steps + 1, size, df or 1)), np.exp(-t / steps))
    return _crosses(_height(path, df), levels, np.full(steps, np.sinh(t / steps)))


def bridge_crosses(
    rng: np.random.Generator,
    size: int,
    *,
    levels: Sequence[float],
    t0: float,
    t1: float,
    df: int | None,
    steps: int,
) -> Floats:
    """The same for B(t)/√(t(1 − t)) on [t0, t1], with B made from Brownian motion on its own clock."""
    times = t0 + (t1 - t0) * (1 - np.cos(np.linspace(0, np.pi, steps + 1))) / 2
    gaps = np.diff(times, prepend=0, append=1)
    motion = np.cumsum(np.sqrt(gaps)[:, None, None] * rng.standard_normal((steps + 2, size, df or 1)), axis=0)
    spread = np.sqrt(times * (1 - times))
    standardized = (motion[:-1] - times[:, None, None] * motion[-1]) / spread[:, None, None]
    return _crosses(_height(standardized, df), levels, gaps[1:-1] / (2 * spread[:-1] * spread[1:]))


def process_crosses_rarely(
    rng: np.random.Generator, size: int, *, level: float, t: float, steps: int
) -> Floats:
    """The one-sided crossing, weighted by the likelihood ratio of a mean of `level` at a random step."""
    decay = np.exp(-t / steps)
    path = _stationary(rng.standard_normal((steps + 1, size)), decay)
    path += level * decay ** np.abs(np.arange(steps + 1)[:, None] - rng.integers(steps + 1, size=size))
    mixture = np.exp(level * path - level**2 / 2).mean(axis=0)
    return np.asarray(_crosses(path, [level], np.full(steps, np.sinh(t / steps))) / mixture[:, None])


def _stationary(noise: Floats, decay: float) -> Floats:
    """Turn independent normal rows, in place, into values whose neighbours have the correlation `decay`."""
    for k in range(1, len(noise)):
        noise[k] = decay * noise[k - 1] + np.sqrt(1 - decay**2) * noise[k]
    return noise


def _height(path: Floats, df: int | None) -> Floats:
    return path[..., 0] if df is None else np.sqrt(np.einsum("ijk,ijk->ij", path, path))


def _crosses(height: Floats, levels: Sequence[float], scales: Floats) -> Floats:
    """A step that ends a and b below the level crosses it with probability exp(−a·b/scale)."""
    columns = []
    for level in levels:
        gap = np.maximum(level - height, 0)
        columns.append(1 - np.prod(-np.expm1(-gap[:-1] * gap[1:] / scales[:, None]), axis=0))
    return np.column_stack(columns)
