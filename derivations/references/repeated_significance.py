"""The exact values of the events that Siegmund's Part 2 approximates.

For a random walk they come from the density recursion, run backwards: Sₙ/n is the drift plus Brownian
motion at the time 1/n. A condition on the end then comes first, and a small chance needs no subtraction.

The caller chooses the `recursion(times, lower, upper)`, as the plain one is slow in the farthest tails.
"""

import math
from collections.abc import Callable
from typing import Any

import mpmath as mp
import numpy as np

from .ornstein_uhlenbeck import inverse_laplace, slope, solution


def crosses_given_the_end(recursion: Callable[..., Any], b: Any, m: int, m0: int, xi: Any) -> float:
    """P(|Sₙ| ≥ b√n for some m0 ≤ n < m | Sₘ = ξ)."""
    n = np.arange(m - 1.0, m0 - 1, -1)
    edge, mean = float(b) / np.sqrt(n), float(xi) / m
    return float(recursion((m - n) / (n * m), -edge - mean, edge - mean).total)


def crosses_and_ends(
    corridor: tuple[Any, Any],
    end: tuple[float, float],
    m: int,
    m0: int,
    mu: float,
    recursion: Callable[..., Any],
) -> float:
    """P(Z leaves the corridor at some m0 ≤ n < m, and ends within `end`). Its edges may vary with n."""
    n = np.arange(m0, m + 1.0)
    lower, upper = (
        (np.append(np.broadcast_to(side, m - m0), last) / np.sqrt(n) - mu)[::-1]
        for side, last in zip(corridor, end, strict=True)
    )
    exits = recursion(1 / n[::-1], lower, upper)
    return math.fsum(exits.upper[1:] + exits.lower[1:])


def crosses_early_only(
    recursion: Callable[..., Any], b: float, c: float, m: int, m0: int, mu: float = 0.0
) -> float:
    """P(T < m, |Sₘ| < c√m)."""
    return crosses_and_ends((-b, b), (-c, c), m, m0, mu, recursion)


def diffusion_crosses_early_only(b: Any, c: Any, m: Any, m0: Any) -> Any:
    """The same for Brownian motion: an Ornstein–Uhlenbeck process, run backwards from a start within ±c."""
    with mp.workdps(20):
        b, c = mp.mpf(b), mp.mpf(c)
        crossed = inverse_laplace(
            lambda s: slope(s, c, 1) / (s * solution(s, b, 1)), mp.log(mp.mpf(m) / m0) / 2
        )
        return 2 * mp.npdf(c) * crossed
