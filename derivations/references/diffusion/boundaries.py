"""Brownian crossing probabilities by routes that solve no integral equation."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import mpmath as mp
import numpy as np
from scipy import special


class Images:
    """The region where φₜ(x) > Σ aᵢ·φₜ(x − θᵢ), for pairs (θ, a) with a > 0 (Daniels 1982, Lerche 1986).

    The difference solves the heat equation and is 0 on the region's edges, so it is the density of the paths
    that have not reached them.
    """

    def __init__(self, images: Sequence[tuple[float, float]]) -> None:
        self.images = images
        self.signs = sorted({int(np.sign(theta)) for theta, _ in images}, reverse=True)

    def edge(self, sign: int, t: Any) -> Any:
        """The upper or the lower edge. Newton's method on a convex function closes in from outside."""
        theta, a = np.array(self.images).T
        times = np.asarray(t, dtype=float)[..., None]
        offsets = theta**2 / 2 - times * np.log(a)
        x = sign * np.min(np.where(sign * theta > 0, offsets / abs(theta), np.inf), axis=-1, keepdims=True)
        for _ in range(12):
            exponents = theta * x - offsets
            top = exponents.max(axis=-1, keepdims=True)
            terms = np.exp((exponents - top) / times)
            total = terms.sum(axis=-1, keepdims=True)
            x = x - (top + times * np.log(total)) * total / (terms @ theta)[..., None]
        return x[..., 0]

    def crossing(self, t: float) -> Any:
        """The chance of reaching an edge by time t: 1 less the integral of that density."""
        high, low = (mp.mpf(float(self.edge(s, t))) if s in self.signs else s * mp.inf for s in (1, -1))
        root = mp.sqrt(t)

        def image(theta: float) -> Any:
            near, far = (high - theta, low - theta) if theta > 0 else (theta - low, theta - high)
            return mp.ncdf(near / root) - mp.ncdf(far / root)

        return mp.ncdf(-high / root) + mp.ncdf(low / root) + sum(a * image(theta) for theta, a in self.images)


def polyline_crossing(points: Sequence[tuple[float, float]], panels: int = 30) -> float:
    """One upper polyline, by a Gauss rule at each corner and the bridge's chance of reaching a line between.

    A first time above 0 is a late start. No stretch may be much shorter than a hundredth of the whole.
    """
    nodes, shares = special.roots_legendre(20)
    edges = np.linspace(0, 1, panels + 1)[:, None] ** 2
    widths = np.diff(edges, axis=0) / 2
    unit, weights = (edges[:-1] + widths * (1 + nodes)).ravel(), (widths * shares).ravel()
    depth = 10 * np.sqrt(points[-1][0]) - min(0, *(value for _, value in points))
    lowest = {time: min(v for t, v in points if t == time) for time, _ in points}
    stretches = [(p, q) for p, q in pairwise(points) if q[0] > p[0]]
    if points[0][0] > 0:
        stretches.insert(0, ((0, np.inf), points[0]))
    x, mass, crossed = np.zeros(1), np.ones(1), 0.0
    for (start, a), (stop, b) in stretches:
        root, top = np.sqrt(stop - start), lowest[stop]
        y, dy = top - (top + depth) * unit, (top + depth) * weights
        moves = np.exp(-(((y - x[:, None]) / root) ** 2) / 2) * dy / (root * np.sqrt(2 * np.pi))
        exponent = -2 * np.outer(a - x, b - y) / root**2
        crossed += mass @ (special.ndtr((x - top) / root) + (moves * np.exp(exponent)).sum(axis=1))
        x, mass = y, mass @ (moves * -np.expm1(exponent))
    return float(crossed)


def wedge_by_modes(a: Any, b: Any, t: Any) -> Any:
    """The chance that |W| reaches a + bt by time t, for b > 0, from the modes of a strip.

    With s = t/(1 + bt/a), W(t)/(1 + bt/a) is a bridge to 0 at time a/b, and the wedge is the strip ±a.
    """
    tie, s = a / b, t / (1 + b * t / a)

    def staying(x: Any) -> Any:
        strip = mp.jtheta(2, mp.pi * x / (2 * a), mp.exp(-(mp.pi**2) * s / (2 * a * a))) / (2 * a)
        return strip * mp.npdf(x, 0, mp.sqrt(tie - s)) / mp.npdf(0, 0, mp.sqrt(tie))

    return 1 - 2 * mp.quad(staying, [0, a], method="gauss-legendre")
