"""The exact values of the events that Siegmund's Part 2 approximates.

For a random walk they come from the density recursion, run backwards: Sₙ/n is the drift plus Brownian
motion at the time 1/n. A condition on the end then comes first, and a small chance needs no subtraction.
That is slow for a far boundary, where a forward recursion on panels that hang from the boundary serves.
"""

import math
from collections.abc import Callable
from typing import Any

import mpmath as mp
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..diffusion.ornstein_uhlenbeck import inverse_laplace, slope, solution
from ..random_walk.recursion import doubles, exits


def crosses_given_the_end(b: Any, m: int, m0: int, xi: Any) -> float:
    """P(|Sₙ| ≥ b√n for some m0 ≤ n < m | Sₘ = ξ)."""
    n = np.arange(m - 1.0, m0 - 1, -1)
    edge, mean = float(b) / np.sqrt(n), float(xi) / m
    return float(exits((m - n) / (n * m), -edge - mean, edge - mean).total)


def crosses_and_ends(
    corridor: tuple[Any, Any], end: tuple[float, float], m: int, m0: int, mu: float
) -> float:
    """P(Z leaves the corridor at some m0 ≤ n < m, and ends within `end`). Its edges may vary with n."""
    n = np.arange(m0, m + 1.0)
    lower, upper = (
        (np.append(np.broadcast_to(side, m - m0), last) / np.sqrt(n) - mu)[::-1]
        for side, last in zip(corridor, end, strict=True)
    )
    first = exits(1 / n[::-1], lower, upper)
    return math.fsum(first.upper[1:] + first.lower[1:])


def far_crossing_given_the_end(b: float, m: int, m0: int, xi: float) -> float:
    """`crosses_given_the_end`, for a corridor so wide that no path meets both of its edges."""

    def ends_there(n: int, x: Any) -> Any:
        ratios = (np.exp(xi**2 / (2 * m) - (end - x) ** 2 / (2 * (m - n))) for end in (xi, -xi))
        return sum(ratios) * math.sqrt(m / (m - n))

    return _at_the_crossing(ends_there, b, m, m0)


def far_crossing_only(b: float, c: float, m: int, m0: int, mu: float = 0.0) -> float:
    """P(T < m, |Sₘ| < c√m) in such a corridor. The drift enters by its likelihood ratio."""

    def ends_inside(n: int, x: Any) -> Any:
        total = 0
        for drift in mu, -mu:
            high, low = ((end * math.sqrt(m) - x - drift * (m - n)) / math.sqrt(m - n) for end in (c, -c))
            total += np.exp(drift * (x - n * drift / 2)) * (doubles().cdf(high) - doubles().cdf(low))
        return total

    return _at_the_crossing(ends_inside, b, m, m0)


def _at_the_crossing(weight: Callable[[int, Any], Any], b: float, m: int, m0: int) -> float:
    """The mean of weight(n, Sₙ) where a driftless walk first reaches b√n, over m0 ≤ n < m."""
    if b > 35:
        raise ValueError("the density at the boundary would underflow")
    on, width, band = doubles(), 4.0, 5
    below, above = (math.ceil(span / width) for span in ((b + 9) * math.sqrt(m), 9 * math.sqrt(m0)))
    offsets, weights = on.panels(0.0, width, 1)
    heights = width * np.arange(-below, above)[:, None] + offsets
    gaps = offsets - (width * np.arange(-band, band + 1)[:, None] + offsets).reshape(-1, 1)
    density, terms = on.pdf(b + heights / math.sqrt(m0)) / math.sqrt(m0), []
    for n in range(m0, m):
        mass = density * weights
        terms.append(np.vdot(mass[below:], weight(n, b * math.sqrt(n) + heights[below:])))
        kept = np.pad(mass[:below], ((band, above + band), (0, 0))).ravel()
        step = on.pdf(gaps + b * (math.sqrt(n + 1) - math.sqrt(n)))
        density = sliding_window_view(kept, len(gaps))[:: offsets.size].copy() @ step
    return math.fsum(terms)


def diffusion_crosses_early_only(b: Any, c: Any, m: Any, m0: Any) -> Any:
    """The same for Brownian motion: an Ornstein–Uhlenbeck process, run backwards from a start within ±c."""
    with mp.extradps(5):
        b, c = mp.mpf(b), mp.mpf(c)
        crossed = inverse_laplace(
            lambda s: slope(s, c, 1) / (s * solution(s, b, 1)), mp.log(mp.mpf(m) / m0) / 2
        )
        return 2 * mp.npdf(c) * crossed
