"""Gaussian box probabilities and Gehan's statistic, straight from their definitions."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import mpmath as mp
import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

# Nodes along each look of the tensor rule: the last needs most, since the next look may be nearly the same.
NODES, LAST_NODES = 40, 160
OPEN_SIDE = 8.0  # how far a side with no bound is followed
_rule = cache(special.roots_legendre)

Subject = tuple[float, float, bool, bool]  # entry, time from entry, event, in the first group


def first_exit(covariance: ArrayLike, earlier: Sequence[float], bound: float, sides: int = 2) -> float:
    """P(|Z_k| < earlier[k] at each earlier look, |Z| ≥ bound at the next), for up to three earlier looks.

    A Gauss–Legendre tensor rule over the earlier looks, of their joint density times the next look's
    conditional tails. With one side there are no absolute values.
    """
    count = len(earlier)
    if count == 0:
        return float(sides * special.ndtr(-bound))
    matrix = np.asarray(covariance, dtype=float)[: count + 1, : count + 1]
    matrix = matrix / np.sqrt(np.outer(matrix.diagonal(), matrix.diagonal()))
    rules = [_rule(nodes) for nodes in [NODES] * (count - 1) + [LAST_NODES]]
    half = np.asarray(earlier) if sides == 2 else np.add(earlier, OPEN_SIDE) / 2
    points = np.stack(np.meshgrid(*(x for x, _ in rules), indexing="ij"), axis=-1) * half + (earlier - half)
    weights = np.prod(np.meshgrid(*(w for _, w in rules), indexing="ij"), axis=0) * np.prod(half)
    precision = np.linalg.inv(matrix[:-1, :-1])
    density = np.exp(-((points @ precision) * points).sum(axis=-1) / 2)
    density *= np.sqrt(np.linalg.det(precision / (2 * np.pi)))
    slopes = precision @ matrix[:-1, -1]
    mean, deviation = points @ slopes, np.sqrt(1 - slopes @ matrix[:-1, -1])
    tails = special.ndtr((mean - bound) / deviation) + (sides - 1) * special.ndtr((-mean - bound) / deviation)
    return float((weights * density * tails).sum())


def next_bound(covariance: ArrayLike, earlier: Sequence[float], alpha: float) -> float:
    """The bound at which `first_exit` is alpha."""
    alone = -special.ndtri(alpha / 2)
    return float(optimize.newton(lambda d: first_exit(covariance, earlier, d) - alpha, alone, tol=1e-9))


def exits(covariance: Any, bounds: Sequence[float], sides: int, method: str) -> list[float]:
    """The chance of first crossing at each look. "markov" conditions on the look before alone."""
    chances: list[float] = []
    for k, bound in enumerate(bounds):
        if method == "exact" or k == 0:
            chances.append(first_exit(covariance, bounds[:k], bound, sides))
        else:
            pair = first_exit(covariance[k - 1 :, k - 1 :], bounds[k - 1 : k], bound, sides)
            chances.append((1 - sum(chances)) * pair / (1 - sides * special.ndtr(-bounds[k - 1])))
    return chances


def bounds_spending(covariance: Any, alphas: Sequence[float], sides: int, method: str) -> list[float]:
    """The bounds whose `exits` are these."""

    def excess(bound: float, earlier: list[float]) -> float:
        return exits(covariance, [*earlier, bound], sides, method)[-1] - alphas[len(earlier)]

    bounds: list[float] = []
    for _ in alphas:
        bounds.append(optimize.brentq(excess, 1, 5, (bounds,), xtol=1e-13))
    return bounds


def equicorrelated_exit(b: Any, rho: Any, K: int) -> float:
    """P(some |Z_k| ≥ b) in doubles, by the trapezoidal rule over the common factor."""
    b, shared, own = float(b), np.sqrt(float(rho)), np.sqrt(1 - float(rho))
    step = own / 16
    factor = step * np.arange(np.ceil((b + 9) / step))
    outside = special.ndtr((shared * factor - b) / own) + special.ndtr((-shared * factor - b) / own)
    values = -special.expm1(special.xlog1py(K, -np.minimum(outside, 1))) * np.exp(-(factor**2) / 2)
    return float((2 * values.sum() - values[0]) * step / np.sqrt(2 * np.pi))


def quadrant_slope(x: Any, y: Any, rho: Any) -> Any:
    """The derivative of P(Z₁ < x, Z₂ < y) in ρ, from Pearson's tetrachoric series."""
    u, v, terms = x / mp.sqrt(2), y / mp.sqrt(2), range(int(mp.mp.dps / -mp.log10(abs(rho))) + 2)
    series = (mp.hermite(k, u) * mp.hermite(k, v) * (rho / 2) ** k / mp.factorial(k) for k in terms)
    return mp.npdf(x) * mp.npdf(y) * mp.fsum(series)


def by_the_solid_angle(rho_12: Any, rho_13: Any, rho_23: Any) -> Any:
    """The chance that one of three looks is positive, from Euler's formula for a cone's solid angle."""
    precision = mp.matrix([[1, rho_12, rho_13], [rho_12, 1, rho_23], [rho_13, rho_23, 1]]) ** -1
    scale = mp.diag([1 / mp.sqrt(precision[k, k]) for k in range(3)])
    edges = scale * precision * scale  # the cosines between the cone's edges
    return 1 - mp.atan2(mp.sqrt(mp.det(edges)), 1 + edges[0, 1] + edges[0, 2] + edges[1, 2]) / (2 * mp.pi)


def second_exit(a: Any, b: Any, rho: Any) -> Any:
    """P(|Z₁| < a, |Z₂| ≥ b), by Sheppard's integral over the angle between the two looks."""

    def corners(angle: Any) -> Any:
        squares, cross = (a**2 + b**2) / 2, a * b * mp.sin(angle)
        return mp.exp((cross - squares) / mp.cos(angle) ** 2) - mp.exp(
            -(cross + squares) / mp.cos(angle) ** 2
        )

    return 2 * mp.ncdf(-b) * (1 - 2 * mp.ncdf(-a)) - mp.quad(corners, [0, mp.asin(rho)]) / mp.pi


def seen_at(subjects: Sequence[Subject], look: float) -> list[tuple[float, bool, bool]]:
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
    seen = seen_at(subjects, look)
    score = sum(
        (event and time <= other_time) - (other_event and other_time <= time)
        for time, event, first in seen
        for other_time, other_event, other_first in seen
        if first and not other_first
    )
    return score / mp.sqrt(_sizes(seen))


def gehan_covariance(subjects: Sequence[Subject], s: float, t: float) -> Any:
    """The triple sum of Slud and Wei's corollary, for s ≤ t."""
    early, late = seen_at(subjects, s), seen_at(subjects, t)
    shorter = [min(x, y) for x, _, x_first in early for y, _, y_first in early if x_first and not y_first]
    triples = sum(time <= limit for time, event, _ in late if event for limit in shorter)
    return triples / mp.sqrt(_sizes(early) * _sizes(late))
