"""Written by `suprema export` from the entries kolmogorov.*. Do not edit."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

Floats = NDArray[np.float64]


def _floats(value: ArrayLike) -> Floats:
    """Integers become floats, which cannot wrap around."""
    array = np.asarray(value)
    return (array if array.dtype.char in "dgDG" else array.astype(np.float64))[()]


def term(x: ArrayLike, j: ArrayLike, m: ArrayLike, log_scale: ArrayLike) -> Floats:
    """A form of the entry kolmogorov.birnbaum_tingey.

    P(D⁺ₙ ≥ c). Source: Birnbaum and Tingey (1951), as (1.90) of Desu and Raghavarao (2004). Region: term j >
    0, with x = nc and m = n − j > x.
    """
    x = _floats(x)
    j = _floats(j)
    m = _floats(m)
    log_scale = _floats(log_scale)
    return x * np.exp(j * np.log1p(x / j) + log_scale + m * np.log1p(-x / m)) / (j + x)


def complex_term(x: ArrayLike, j: ArrayLike, m: ArrayLike, log_scale: ArrayLike) -> Floats:
    """A form of the entry kolmogorov.birnbaum_tingey.

    P(D⁺ₙ ≥ c). Source: Birnbaum and Tingey (1951), as (1.90) of Desu and Raghavarao (2004). Region: the same
    for complex j and m.
    """
    x = _floats(x)
    j = _floats(j)
    m = _floats(m)
    log_scale = _floats(log_scale)
    return x * np.exp(j * special.log1p(x / j) + log_scale + m * special.log1p(-x / m)) / (j + x)


def abel_term(n: ArrayLike, x: ArrayLike, k: ArrayLike) -> Floats:
    """A form of the entry kolmogorov.abel_complement.

    P(D⁺ₙ < c), as a sum that is short when nc is small. Source: the complement of Desu and Raghavarao (2004),
    (1.90). Region: term k over c, with x = nc < 4.5.
    """
    n = _floats(n)
    x = _floats(x)
    k = _floats(k)
    return ((k - x) / n) ** k * special.binom(n, k) * np.exp((-k + n - 1) * np.log1p((-k + x) / n))


def limit_log(n: ArrayLike, c: ArrayLike) -> Floats:
    """A form of the entry kolmogorov.limit.

    P(D⁺ₙ ≥ c) for large n: the chance that a Brownian bridge reaches c√n. Source: Siegmund (1985), section
    3.1 and (2.5).
    """
    n = _floats(n)
    c = _floats(c)
    x = c * n
    return -2 * c * x


def limit_root(n: ArrayLike, depth: ArrayLike) -> Floats:
    """A form of the entry kolmogorov.limit.

    P(D⁺ₙ ≥ c) for large n: the chance that a Brownian bridge reaches c√n. Source: Siegmund (1985), section
    3.1 and (2.5).
    """
    n = _floats(n)
    depth = _floats(depth)
    return 1 / 2 * math.sqrt(2) * np.sqrt(depth) / np.sqrt(n)


def corrected_log(n: ArrayLike, c: ArrayLike) -> Floats:
    """A form of the entry kolmogorov.corrected.

    P(D⁺ₙ ≥ c) by the corrected diffusion approximation. Source: derived from Siegmund (1985), section 3.1 and
    (2.17); the paper does not write it out.
    """
    n = _floats(n)
    c = _floats(c)
    return -2 * c * (c * n + 1 / 3)


def corrected_root(n: ArrayLike, depth: ArrayLike) -> Floats:
    """A form of the entry kolmogorov.corrected.

    P(D⁺ₙ ≥ c) by the corrected diffusion approximation. Source: derived from Siegmund (1985), section 3.1 and
    (2.17); the paper does not write it out.
    """
    n = _floats(n)
    depth = _floats(depth)
    return 3 * depth / (np.sqrt(18 * depth * n + 1) + 1)
