"""Gaussian box probabilities and Gehan's statistic, straight from their definitions."""

from collections.abc import Sequence
from typing import Any

import mpmath as mp
import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

# Nodes along each look of the tensor rule: the last needs most, since the next look may be nearly the same.
NODES, LAST_NODES = 40, 160

Subject = tuple[float, float, bool, bool]  # entry, time from entry, event, in the first group


def first_exit(covariance: ArrayLike, earlier: Sequence[float], bound: float) -> float:
    """P(|Z_k| < earlier[k] at each earlier look, |Z| ≥ bound at the next), for up to three earlier looks.

    A Gauss–Legendre tensor rule over the earlier looks, of their joint density times the next look's
    conditional tails.
    """
    count = len(earlier)
    if count == 0:
        return float(2 * special.ndtr(-bound))
    matrix = np.asarray(covariance, dtype=float)[: count + 1, : count + 1]
    matrix = matrix / np.sqrt(np.outer(matrix.diagonal(), matrix.diagonal()))
    rules = [special.roots_legendre(nodes) for nodes in [NODES] * (count - 1) + [LAST_NODES]]
    points = np.stack(np.meshgrid(*(x for x, _ in rules), indexing="ij"), axis=-1) * earlier
    weights = np.prod(np.meshgrid(*(w for _, w in rules), indexing="ij"), axis=0) * np.prod(earlier)
    precision = np.linalg.inv(matrix[:-1, :-1])
    density = np.exp(-((points @ precision) * points).sum(axis=-1) / 2)
    density *= np.sqrt(np.linalg.det(precision / (2 * np.pi)))
    slopes = precision @ matrix[:-1, -1]
    mean, deviation = points @ slopes, np.sqrt(1 - slopes @ matrix[:-1, -1])
    tails = special.ndtr((mean - bound) / deviation) + special.ndtr((-mean - bound) / deviation)
    return float((weights * density * tails).sum())


def next_bound(covariance: ArrayLike, earlier: Sequence[float], alpha: float) -> float:
    """The bound at which `first_exit` is alpha."""
    alone = -special.ndtri(alpha / 2)
    return float(optimize.newton(lambda d: first_exit(covariance, earlier, d) - alpha, alone, tol=1e-9))


def second_exit(a: Any, b: Any, rho: Any) -> Any:
    """P(|Z₁| < a, |Z₂| ≥ b), by Sheppard's integral over the angle between the two looks."""

    def corners(angle: Any) -> Any:
        squares, cross = (a**2 + b**2) / 2, a * b * mp.sin(angle)
        return mp.exp((cross - squares) / mp.cos(angle) ** 2) - mp.exp(
            -(cross + squares) / mp.cos(angle) ** 2
        )

    return 2 * mp.ncdf(-b) * (1 - 2 * mp.ncdf(-a)) - mp.quad(corners, [0, mp.asin(rho)]) / mp.pi


def _seen(subjects: Sequence[Subject], look: float) -> list[tuple[float, bool, bool]]:
    return [
        (min(time, look - entry), event and time <= look - entry, first)
        for entry, time, event, first in subjects
        if entry <= look
    ]


def _sizes(seen: Sequence[tuple[float, bool, bool]]) -> int:
    in_first = sum(first for _, _, first in seen)
    return len(seen) * in_first * (len(seen) - in_first)


def gehan_statistic(subjects: Sequence[Subject], look: float) -> Any:
    """W(look): over all pairs from the two groups, +1 if the first's member is known to fail first, or -1."""
    seen = _seen(subjects, look)
    score = sum(
        (event and time <= other_time) - (other_event and other_time <= time)
        for time, event, first in seen
        for other_time, other_event, other_first in seen
        if first and not other_first
    )
    return score / mp.sqrt(_sizes(seen))


def gehan_covariance(subjects: Sequence[Subject], s: float, t: float) -> Any:
    """The triple sum of Slud and Wei's corollary, for s ≤ t."""
    early, late = _seen(subjects, s), _seen(subjects, t)
    shorter = [min(x, y) for x, _, x_first in early for y, _, y_first in early if x_first and not y_first]
    triples = sum(time <= limit for time, event, _ in late if event for limit in shorter)
    return triples / mp.sqrt(_sizes(early) * _sizes(late))
