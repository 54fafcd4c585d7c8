"""Written by `suprema export` from the entries ornstein_uhlenbeck_transform.*. Do not edit."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

Floats = NDArray[np.float64]


def _floats(value: ArrayLike) -> Floats:
    """Integers become floats, which cannot wrap around."""
    array = np.asarray(value)
    return (array if array.dtype.char in "dgDG" else array.astype(np.float64))[()]


def log_density(c: ArrayLike) -> Floats:
    """A form of the entry ornstein_uhlenbeck_transform.density.

    The stationary density of the Ornstein–Uhlenbeck process with unit variance. Source: Matthews, Farewell
    and Pyke (1985), section 2.
    """
    c = _floats(c)
    return -1 / 2 * c ** 2 - 1 / 2 * math.log(2 * math.pi)


def log_norm_density(b: ArrayLike, d: ArrayLike) -> Floats:
    """A form of the entry ornstein_uhlenbeck_transform.norm_density.

    The stationary density of the norm of d independent copies: the χ density. Source: the χ distribution.
    """
    b = _floats(b)
    d = _floats(d)
    return -1 / 2 * b ** 2 - math.log(2) * (1 / 2 * d - 1) + (d - 1) * np.log(b) - special.gammaln(1 / 2 * d)


def expansion(v: ArrayLike, alpha: ArrayLike, beta: ArrayLike, gamma: ArrayLike) -> Floats:
    """A form of the entry ornstein_uhlenbeck_transform.expansion.

    R over its leading term (g + p)/(2s), for p = √(g² + 4s), v = g/p, α = g′/p², γ = 1/(b·p) and β = (d −
    1)·γ³. Source: derived from the Riccati equation of R. Region: Re(b·p) > 1000, |α| < 1/2000.
    """
    v = _floats(v)
    alpha = _floats(alpha)
    beta = _floats(beta)
    gamma = _floats(gamma)
    return (
        alpha * (alpha * (alpha * (alpha * (alpha * (v * (v * (v * (1405 / 8 - 1695 * v) + 7355 / 8) - 449 /
            8) - 399 / 8) + v * (v * (145 / 8 - 1105 / 8 * v) + 389 / 8) - 21 / 8) + v * (5 / 2 - 15 * v) + 5
            / 2) - 5 / 2 * v + 1 / 2) - 1)
        + beta * (alpha * (alpha * (alpha * (v * (v * (296 - 3390 * v) + 1126) - 40) + gamma * (v * (99 - 1350
            * v) + 189) + v * (23 - 221 * v) + 34) + gamma * (gamma * (24 - 480 * v) - 84 * v + 6) - 18 * v +
            2) + beta * (alpha * (v * (74 - 1224 * v) + 178) + gamma * (12 - 408 * v) - 38 * v + 2) + gamma *
            (gamma * (-120 * gamma - 24) - 6) - 2)
        + 1
    )
