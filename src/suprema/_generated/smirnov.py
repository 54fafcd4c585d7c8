"""Written by `suprema export` from the entries smirnov.*. Do not edit."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]


def _floats(value: ArrayLike) -> Floats:
    """Integers become floats, which cannot wrap around."""
    array = np.asarray(value)
    return (array if array.dtype.char in "dgDG" else array.astype(np.float64))[()]


def factor_log(n: ArrayLike, i: ArrayLike) -> Floats:
    """A form of the entry smirnov.equal_one_sided.

    P(D⁺ ≥ h/n) for two samples of n values each, where h ≤ n. Source: Gnedenko and Korolyuk (1951). Region:
    the ratio of the tails at i and at i − 1.
    """
    n = _floats(n)
    i = _floats(i)
    return -np.log1p((2 * i - 1) / (-i + n + 1))


def mode_log(n: ArrayLike, h: ArrayLike, r: ArrayLike) -> Floats:
    """A form of the entry smirnov.equal_modes.

    P(D < h/n) for two samples of n values each, as a sum that is short for a small h. Source: the eigenvalues
    of a simple random walk between two absorbing lines. Region: one term of the sum.
    """
    n = _floats(n)
    h = _floats(h)
    r = _floats(r)
    return 2 * n * np.log1p(-2 * np.sin(1 / 4 * math.pi * (2 * r + 1) / h) ** 2) + np.log(2 / h)


def overshoot_density(p: ArrayLike, r: ArrayLike) -> Floats:
    """A form of the entry smirnov.overshoot.

    how far the mean maximum of a Bernoulli count, less its mean, is below that of Brownian motion. Source:
    derived here, from Spitzer's identity. Region: the limit of a term.
    """
    p = _floats(p)
    r = _floats(r)
    return 1 / 2 * math.sqrt(2) / math.sqrt(math.pi) * 1 / (np.sqrt(r) * np.sqrt(1 - p))


def overshoot(p: ArrayLike, series: ArrayLike) -> Floats:
    """A form of the entry smirnov.overshoot.

    how far the mean maximum of a Bernoulli count, less its mean, is below that of Brownian motion. Source:
    derived here, from Spitzer's identity.
    """
    p = _floats(p)
    series = _floats(series)
    return (
        (p - 1) * (series + 1 / 2 + 1 / 2 * math.sqrt(2) * -1.4603545088095868 / math.sqrt(math.pi) * 1 /
            np.sqrt(1 - p))
    )


def size(m: ArrayLike, n: ArrayLike) -> Floats:
    """A form of the entry smirnov.limit.

    P(D⁺ ≥ d) for large samples of m and n values. For D it is the first term of Kolmogorov's series. Source:
    Smirnov (1939).
    """
    m = _floats(m)
    n = _floats(n)
    return m * n / (m + n)


def shift(m: ArrayLike, n: ArrayLike, L: ArrayLike, mu: ArrayLike) -> Floats:
    """A form of the entry smirnov.corrected.

    P(D⁺ ≥ d) by the corrected diffusion approximation, where d is a multiple of 1/L, L is lcm(m, n) and μ is
    smirnov.overshoot at m/(m + n). Source: derived here; Hodges (1958) for n a multiple of m.
    """
    m = _floats(m)
    n = _floats(n)
    L = _floats(L)
    mu = _floats(mu)
    return mu * (m + n) / (m * n) - 1 / 2 / L
