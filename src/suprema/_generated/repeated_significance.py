"""Written by `suprema export` from the entries repeated_significance.*. Do not edit."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

Floats = NDArray[np.float64]


def _floats(value: ArrayLike) -> Floats:
    """Integers become floats, which cannot wrap around."""
    array = np.asarray(value)
    return (array if array.dtype.char in "dgDG" else array.astype(np.float64))[()]


def power_log(b: ArrayLike, c: ArrayLike, m: ArrayLike, mu: ArrayLike, nu_value: ArrayLike) -> Floats:
    """A form of the entry repeated_significance.power.

    P(T < m, |Sₘ| < c√m) with drift ±μ, for large m: what stopping early adds to the power. Source: Siegmund
    (1985), (2.20).
    """
    b = _floats(b)
    c = _floats(c)
    m = _floats(m)
    mu = _floats(mu)
    nu_value = _floats(nu_value)
    return (
        -np.sqrt(m) * mu * (b - c)
        - 1 / 2 * (b - np.sqrt(m) * mu) ** 2
        + np.log(1 / 2 * math.sqrt(2) / math.sqrt(math.pi) * b * nu_value / (c * np.sqrt(m) * mu))
    )


def one_look_log(c: ArrayLike, m: ArrayLike, mu: ArrayLike) -> Floats:
    """A form of the entry repeated_significance.power.

    P(T < m, |Sₘ| < c√m) with drift ±μ, for large m: what stopping early adds to the power. Source: Siegmund
    (1985), (2.20).
    """
    c = _floats(c)
    m = _floats(m)
    mu = _floats(mu)
    return special.log_ndtr(-c + np.sqrt(m) * mu)


def level_log(b: ArrayLike, area: ArrayLike) -> Floats:
    """A form of the entry repeated_significance.level.

    P(T < m, |Sₘ| < c√m) with no drift, for large m: what stopping early adds to the level. Source: Siegmund
    (1985), (2.21).
    """
    b = _floats(b)
    area = _floats(area)
    return -1 / 2 * b ** 2 + np.log(area) + np.log(math.sqrt(2) / math.sqrt(math.pi) * b)
