"""Written by `suprema export` from the entries crossing_hazards.*. Do not edit."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

Floats = NDArray[np.float64]


def _floats(value: ArrayLike) -> Floats:
    """Integers become floats, which cannot wrap around."""
    array = np.asarray(value)
    return (array if array.dtype.char in "dgDG" else array.astype(np.float64))[()]


def one_sided(z: ArrayLike) -> Floats:
    """A form of the entry crossing_hazards.one_sided.

    P(A ≥ z√p) in the limit, which is P(χ²₃ > z²). Source: Stablein and Koutrouvelis (1985), (2). Region: z ≥
    0.01.
    """
    z = _floats(z)
    return (
        2 * z * (1 / 2 * math.sqrt(2) / math.sqrt(math.pi) * np.exp(-1 / 2 * z ** 2))
        + 2 * special.ndtr(-z)
    )


def one_sided_log(z: ArrayLike) -> Floats:
    """A form of the entry crossing_hazards.one_sided.

    P(A ≥ z√p) in the limit, which is P(χ²₃ > z²). Source: Stablein and Koutrouvelis (1985), (2). Region: z ≥
    1.
    """
    z = _floats(z)
    return (
        -1 / 2 * z ** 2
        + np.log(math.sqrt(2) / math.sqrt(math.pi) * z + special.erfcx(1 / 2 * math.sqrt(2) * z))
    )


def one_sided_log_density(z: ArrayLike) -> Floats:
    """A form of the entry crossing_hazards.one_sided.

    P(A ≥ z√p) in the limit, which is P(χ²₃ > z²). Source: Stablein and Koutrouvelis (1985), (2).
    """
    z = _floats(z)
    return -1 / 2 * z ** 2 + 2 * np.log(z) + math.log(math.sqrt(2) / math.sqrt(math.pi))


def one_sided_lower_log(z: ArrayLike) -> Floats:
    """A form of the entry crossing_hazards.one_sided_lower.

    P(A < z√p) in the limit, as a series of positive terms. Source: the complement of Stablein and
    Koutrouvelis (1985), (2). Region: z < 1, where the first term left out is below 2e-17 of the sum. Terms
    summed: 14.
    """
    z = _floats(z)
    q = z ** 2
    return (
        -1 / 2 * q
        + 3 * np.log(z)
        + np.log(math.sqrt(2) / math.sqrt(math.pi) * (q * (1 / 15 + q * (1 / 105 + q * (1 / 945 + q * (1 /
            10395 + q * (1 / 135135 + q * (1 / 2027025 + q * (1 / 34459425 + q * (1 / 654729075 + q * (1 /
            13749310575 + q * (1 / 316234143225 + q * (1 / 7905853580625 + q * (1 / 213458046676875 + q * (1 /
            6190283353629375))))))))))))) + 1 / 3))
    )


def two_sided_log(z: ArrayLike) -> Floats:
    """A form of the entry crossing_hazards.two_sided.

    P(B ≥ z√p) in the limit. Source: corrects Stablein and Koutrouvelis (1985), (3)–(4). Region: z ≥ 1.9,
    where the remainder is below 2e-19 of the sum. Terms summed: 1.
    """
    z = _floats(z)
    return -1 / 2 * z ** 2 + np.log1p(np.exp(-4 * z ** 2)) + np.log(2 * math.sqrt(2) / math.sqrt(math.pi) * z)


def two_sided_density(z: ArrayLike) -> Floats:
    """A form of the entry crossing_hazards.two_sided.

    P(B ≥ z√p) in the limit. Source: corrects Stablein and Koutrouvelis (1985), (3)–(4). Region: z ≥ 1.9.
    Terms summed: 3.
    """
    z = _floats(z)
    return (
        -4 * z * (-1 / 2 * math.sqrt(2) / math.sqrt(math.pi) * z * np.exp(-1 / 2 * z ** 2) - 9 / 2 *
            math.sqrt(2) / math.sqrt(math.pi) * z * np.exp(-9 / 2 * z ** 2) - 25 / 2 * math.sqrt(2) /
            math.sqrt(math.pi) * z * np.exp(-25 / 2 * z ** 2))
        - 4 * (1 / 2 * math.sqrt(2) / math.sqrt(math.pi) * np.exp(-1 / 2 * z ** 2))
        - 4 * (1 / 2 * math.sqrt(2) / math.sqrt(math.pi) * np.exp(-9 / 2 * z ** 2))
        - 4 * (1 / 2 * math.sqrt(2) / math.sqrt(math.pi) * np.exp(-25 / 2 * z ** 2))
    )


def two_sided_dual_log(z: ArrayLike) -> Floats:
    """A form of the entry crossing_hazards.two_sided_dual.

    P(B < z√p) in the limit, which is Kolmogorov's limiting tail at π/(2z). Source: corrects Stablein and
    Koutrouvelis (1985), (3)–(4). Region: z < 1.9, where the remainder is below 2e-21 of the sum. Terms
    summed: 4.
    """
    z = _floats(z)
    q = 1 / 2 * math.pi ** 2 * z ** (-2)
    return -q + np.log1p(-np.exp(-3 * q) + np.exp(-8 * q) - np.exp(-15 * q) + np.exp(-24 * q)) + math.log(2)


def two_sided_dual_density(z: ArrayLike) -> Floats:
    """A form of the entry crossing_hazards.two_sided_dual.

    P(B < z√p) in the limit, which is Kolmogorov's limiting tail at π/(2z). Source: corrects Stablein and
    Koutrouvelis (1985), (3)–(4). Region: z < 1.9. Terms summed: 5.
    """
    z = _floats(z)
    return (
        -8 * math.pi ** 2 * np.exp(-2 * math.pi ** 2 * z ** (-2)) / z ** 3
        - 32 * math.pi ** 2 * np.exp(-8 * math.pi ** 2 * z ** (-2)) / z ** 3
        + 2 * math.pi ** 2 * np.exp(-1 / 2 * math.pi ** 2 * z ** (-2)) / z ** 3
        + 18 * math.pi ** 2 * np.exp(-9 / 2 * math.pi ** 2 * z ** (-2)) / z ** 3
        + 50 * math.pi ** 2 * np.exp(-25 / 2 * math.pi ** 2 * z ** (-2)) / z ** 3
    )


def two_sided_published_head(z: ArrayLike) -> Floats:
    """A form of the entry crossing_hazards.two_sided_published.

    P(B ≥ z√p) in the limit, as printed. Source: Stablein and Koutrouvelis (1985), (3)–(4).
    """
    z = _floats(z)
    return (
        4 * z * (1 / 2 * math.sqrt(2) / math.sqrt(math.pi) * np.exp(-1 / 2 * z ** 2))
        + 1 / 2 * special.ndtr(-3 * z)
        + 3 / 2 * special.ndtr(-z)
    )


def two_sided_published_term(z: ArrayLike, k: ArrayLike) -> Floats:
    """A form of the entry crossing_hazards.two_sided_published.

    P(B ≥ z√p) in the limit, as printed. Source: Stablein and Koutrouvelis (1985), (3)–(4).
    """
    z = _floats(z)
    k = _floats(k)
    return (
        -2 * (-1) ** (k + 1) * z * (1 / 2 * math.sqrt(2) / math.sqrt(math.pi) * np.exp(-1 / 2 * z ** 2 * (2 *
            k + 1) ** 2))
    )


def two_sided_leading_log(z: ArrayLike) -> Floats:
    """A form of the entry crossing_hazards.two_sided_leading.

    P(B ≥ z√p) for large z, from the printed series; the source of the printed critical values. Source:
    Stablein and Koutrouvelis (1985), (5).
    """
    z = _floats(z)
    return (
        -1 / 2 * z ** 2
        + np.log(2 * math.sqrt(2) / math.sqrt(math.pi) * z + 3 / 4 * special.erfcx(1 / 2 * math.sqrt(2) * z))
    )
