"""Written by `suprema export` from the entries kuiper.*. Do not edit."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]


def _floats(value: ArrayLike) -> Floats:
    """Integers become floats, which cannot wrap around."""
    array = np.asarray(value)
    return (array if array.dtype.char in "dgDG" else array.astype(np.float64))[()]


def cubic(n: ArrayLike, x: ArrayLike, j: ArrayLike) -> Floats:
    """A form of the entry kuiper.reflected.

    P(Vₙ ≥ c) for c ≥ ½; for a smaller c it is too low by about 4·exp(−6nc²) of itself. Source: Stephens
    (1965), with the cubic in c + j/n rewritten in nc. Region: the polynomial factor of term j, with x = nc.
    """
    n = _floats(n)
    x = _floats(x)
    j = _floats(j)
    return -j * (3 * x + 2) + 2 * j * (j + x) * (x + 1) / n + x ** 3


def amplitude(x: ArrayLike, theta: ArrayLike, eta: ArrayLike) -> Floats:
    """A form of the entry kuiper.amplitude.

    A in P(Vₙ < x/n) = n·n!·exp(n)/nⁿ · Σ A·exp(n·g(iθ)), a sum over the modes of a strip of width x. Source:
    derived here from kuiper.generating_function.
    """
    x = _floats(x)
    theta = _floats(theta)
    eta = _floats(eta)
    return theta ** 2 * (eta ** 2 + 1 / 4) / (-8 * eta / (theta * (4 * eta ** 2 + 1)) + x + 1)


def limit_log(z: ArrayLike) -> Floats:
    """A form of the entry kuiper.limit.

    P(Vₙ ≥ c) for large n: the chance that the range of a Brownian bridge reaches c√n. Source: Kuiper (1960).
    Region: z = c√n ≥ 1.25, where the fifth term is below 1e-31 of the sum. Terms summed: 4.
    """
    z = _floats(z)
    q = z ** 2
    return (
        -2 * q
        + np.log(4 * q + (16 * q - 1) * np.exp(-6 * q) + (36 * q - 1) * np.exp(-16 * q) + (64 * q - 1) *
            np.exp(-30 * q) - 1)
        + math.log(2)
    )


def dual_log(z: ArrayLike) -> Floats:
    """A form of the entry kuiper.dual.

    the chance that the range of a Brownian bridge is below z, as a series that is fast for small z. Source:
    Jacobi's transformation of Kuiper's (1960) limit. Region: z < 1.25, where the fifth term is below 1e-31 of
    the sum. Terms summed: 4.
    """
    z = _floats(z)
    q = 1 / 2 * math.pi ** 2 * z ** (-2)
    return (
        -q
        + np.log1p(4 * np.exp(-3 * q) + 9 * np.exp(-8 * q) + 16 * np.exp(-15 * q))
        - 3 * np.log(z)
        + math.log(math.sqrt(2) * math.pi ** (5 / 2))
    )


def corrected_width(x: ArrayLike) -> Floats:
    """A form of the entry kuiper.corrected.

    P(Vₙ ≥ c) by the corrected diffusion approximation. Source: derived here, as
    kolmogorov_two_sided.corrected is.
    """
    x = _floats(x)
    return x + 1 / 3
