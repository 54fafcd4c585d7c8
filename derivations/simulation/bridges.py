"""Brownian paths whose extremes between grid points are drawn exactly."""

import numpy as np

from suprema.numerics.arrays import Floats


def bridge_maximum(rng: np.random.Generator, start: Floats, end: Floats, duration: float | Floats) -> Floats:
    """The maximum of Brownian motion between two known values, by inversion of its law."""
    spread = (end - start) ** 2 + 2 * duration * rng.standard_exponential(np.broadcast(start, end).shape)
    return np.asarray((start + end + np.sqrt(spread)) / 2)


def brownian_extremes(rng: np.random.Generator, size: int, steps: int) -> tuple[Floats, Floats, Floats]:
    """The minimum, maximum and end of standard Brownian motion on [0, 1].

    Each extreme has its exact law. Within a step the two are drawn independently, which matters only for a
    path that touches both edges of a strip in one step: a chance below exp(−steps·width²/2) a step.
    """
    path = np.zeros((size, steps + 1))
    np.cumsum(rng.normal(0, steps**-0.5, (size, steps)), axis=1, out=path[:, 1:])
    highest = bridge_maximum(rng, path[:, :-1], path[:, 1:], 1 / steps).max(axis=1)
    lowest = -bridge_maximum(rng, -path[:, :-1], -path[:, 1:], 1 / steps).max(axis=1)
    return lowest, highest, path[:, -1]


def leaves_polyline(
    rng: np.random.Generator, size: int, times: Floats, heights: Floats, tied: bool
) -> Floats:
    """Whether |W| reaches a polyline, which may start late; `tied` makes W a bridge to 0 at time 1.

    The two sides are drawn independently within a step, as in `brownian_extremes`.
    """
    steps = np.diff(times, prepend=0, append=max(times[-1], 1))
    path = np.cumsum(rng.standard_normal((size, steps.size)) * np.sqrt(steps), axis=1)
    path = path[:, :-1] - tied * times * path[:, -1:]
    gaps = np.array([path - heights, -path - heights])
    return np.asarray((bridge_maximum(rng, gaps[..., :-1], gaps[..., 1:], steps[1:-1]) >= 0).any(axis=(0, 2)))
