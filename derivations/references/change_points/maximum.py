"""A change in a normal mean: the tail of the largest statistic, and the error of the estimated place."""

import math
from functools import cache
from typing import Any

import mpmath as mp
import numpy as np

from ..random_walk.recursion import long_exits, three_stay


def error_tail(u: Any) -> Any:
    """P(ρ̂ − ρ > 4u²) at δ = 1, integrating over time first and then, numerically, over the maximum x.

    The maximum is x with density 1 − exp(−x) times the chance that x is first reached after time 4u².
    """

    def density(x: Any) -> Any:
        reached_later = mp.exp(-x) * mp.ncdf(x / (2 * u) - u) - mp.ncdf(-x / (2 * u) - u)
        return -mp.expm1(-x) * reached_later

    far = 2 * u * (u + mp.sqrt(5 * mp.mp.dps))  # past this, x is reached later if it is reached at all
    rest = mp.exp(-far) - mp.exp(-2 * far) / 2
    return mp.quad(density, mp.linspace(0, far, 4), method="gauss-legendre") + rest


def likelihood_set_size(x: Any) -> Any:
    """The expected size at δ = 1, by conditioning on the maximum y of one side (Williams's decomposition).

    Given y, the path rises to y with drift ½, and then falls as a three-dimensional Bessel process with
    drift.
    """

    def time_above(y: Any, depth: Any) -> Any:
        """The mean time that this side spends within `depth` of its maximum y."""
        falling = 2 * (depth + mp.expm1(-depth))
        if depth <= y:
            return 2 * falling
        return falling + 2 * (y - mp.exp(y - depth) + mp.exp(-depth))

    def given(y: Any) -> Any:
        # The other side's maximum, also exponential, raises the level by as much as it exceeds y.
        raised = mp.quad(
            lambda depth: mp.exp(depth - y - x) * time_above(y, depth),
            [0, min(x, y), x],
            method="gauss-legendre",
        )
        return mp.exp(-y) * (-mp.expm1(-y) * time_above(y, x) + raised)

    # For y > x the time no longer depends on y, so the outer integral is a + b exp(−y) against exp(−y).
    a = time_above(x, x)
    b = (given(x) * mp.exp(x) - a) * mp.exp(x)
    beyond = a * mp.exp(-x) + b * mp.exp(-2 * x) / 2
    return 2 * (mp.quad(given, [0, x], method="gauss-legendre") + beyond)


def studentized_tail(n: int, t: Any) -> Any:
    """P(the largest two-sample |t| reaches t) for n = 3 or 4, as the area of a union of caps.

    The centred series points uniformly on a circle or a sphere. On the sphere each circle of latitude about
    the first contrast is cut by the caps in arcs, and by Archimedes the height is uniform.
    """
    contrasts = [mp.matrix([(i < k) - mp.mpf(k) / n for i in range(n)]) for k in range(1, n)]
    frame, _ = mp.qr(mp.matrix([list(c) for c in contrasts]).T, mode="skinny")
    centres = [sign * frame.T * c / mp.norm(c) for c in contrasts for sign in (1, -1)]
    cosine = t / mp.sqrt(t**2 + n - 2)

    def covered(arcs: list[tuple[Any, Any]]) -> Any:
        """The share of a circle in a union of arcs, each given by its middle and half its length."""
        turns = ((middle + 2 * mp.pi * k, half) for middle, half in arcs for k in (-1, 0, 1))
        total, reached = mp.mpf(0), -mp.pi
        for start, end in sorted((middle - half, min(middle + half, mp.pi)) for middle, half in turns):
            total, reached = total + max(0, end - max(start, reached)), max(reached, end)
        return total / (2 * mp.pi)

    if n == 3:
        return covered([(mp.atan2(c[1], c[0]), mp.acos(cosine)) for c in centres])

    def at_height(h: Any) -> Any:
        ratios = (
            (c, (cosine - h * c[0]) / mp.sqrt((1 - h**2) * (c[1] ** 2 + c[2] ** 2))) for c in centres[2:]
        )
        return covered([(mp.atan2(c[2], c[1]), mp.acos(max(-1, min(1, ratio)))) for c, ratio in ratios])

    heights = (cosine * (k + 0.5) / 1000 for k in range(1000))  # the midpoint rule: five digits
    return 1 - cosine + cosine * mp.fsum(map(at_height, heights)) / 1000


def by_one_integral(b: Any, m: int, m0: int, m1: int) -> Any:
    """Three splits, with the correlations that the two-sample contrasts give."""
    contrasts = [mp.matrix([mp.mpf(i < k) - mp.mpf(k) / m for i in range(m)]) for k in range(m0, m1 + 1)]
    first, middle, last = (c / mp.norm(c) for c in contrasts)
    return 1 - three_stay([-b] * 3, [b] * 3, [mp.fdot(first, middle), mp.fdot(middle, last)])


def ratio_by_mixing(n: int, w: Any, end: Any, m1: int, m: int) -> Any:
    """The density of Sₙ = w on a bridge to `end` at m₁ from a normal start, over that from the start 0."""
    share = mp.mpf(n) / m1

    def bridge(start: Any) -> Any:
        return mp.npdf(w, start + (end - start) * share, mp.sqrt(n * (1 - share)))

    mean, spread = mp.mpf(end) * m / (m - m1), mp.sqrt(mp.mpf(m * m1) / (m - m1))
    pieces = mp.linspace(-3 * mp.sqrt(mp.mp.dps) * spread, 3 * mp.sqrt(mp.mp.dps) * spread, 9)
    mixed = mp.quad(
        lambda start: bridge(start) * mp.npdf(start, mean, spread), pieces, method="gauss-legendre"
    )
    return mixed / bridge(0)


@cache
def stepwise(b: Any, m: int, m0: int, m1: int, sides: int) -> Any:
    """On the tied walk itself, with no change of time."""
    k = np.arange(1, m)
    upper = np.where((k >= m0) & (k <= m1), float(b) * np.sqrt(k * (m - k) / m), math.inf)
    return long_exits(-upper if sides == 2 else -math.inf, upper, end=0.0)


def crosses_given_the_end(b: float, m: int, m0: int, m1: int, xi: float) -> float:
    """P(T < m₁ | Sₘ₁ = ξ), by the plain recursion on the walk tied to ξ."""
    k = np.arange(1, m1)
    upper = np.where(k >= m0, b * np.sqrt(k * (m - k) / m), math.inf)
    return float(long_exits(-upper, upper, end=xi).total)
