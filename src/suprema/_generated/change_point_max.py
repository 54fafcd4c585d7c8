"""Written by `suprema export` from the entries change_point_max.*. Do not edit."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

Floats = NDArray[np.float64]


def _floats(value: ArrayLike) -> Floats:
    """Integers become floats, which cannot wrap around."""
    array = np.asarray(value)
    return (array if array.dtype.char in "dgDG" else array.astype(np.float64))[()]


def siegmund_limit(b: ArrayLike, m: ArrayLike, m0: ArrayLike) -> Floats:
    """A form of the entry change_point_max.siegmund.

    P(T ≤ m₁) for large b and m. Source: Siegmund (1985), (3.12).
    """
    b = _floats(b)
    m = _floats(m)
    m0 = _floats(m0)
    return b * np.sqrt(m - m0) / (np.sqrt(m) * np.sqrt(m0))


def siegmund_drift(b: ArrayLike, m: ArrayLike, x: ArrayLike) -> Floats:
    """A form of the entry change_point_max.siegmund.

    P(T ≤ m₁) for large b and m. Source: Siegmund (1985), (3.12).
    """
    b = _floats(b)
    m = _floats(m)
    x = _floats(x)
    return b ** 2 / (m * x) + x


def siegmund_log(b: ArrayLike, area: ArrayLike) -> Floats:
    """A form of the entry change_point_max.siegmund.

    P(T ≤ m₁) for large b and m. Source: Siegmund (1985), (3.12).
    """
    b = _floats(b)
    area = _floats(area)
    return (
        -1 / 2 * b ** 2
        + np.log(math.sqrt(2) / math.sqrt(math.pi) * area * b + special.erfcx(1 / 2 * math.sqrt(2) * b))
    )


def thinned_drop(b: ArrayLike, nu_value: ArrayLike, nu_thinned: ArrayLike) -> Floats:
    """A form of the entry change_point_max.thinned.

    The bound at every g-th split that is crossed as often as b at all of them, where z's step has spread s.
    Source: derived from Siegmund (1985), (3.12).
    """
    b = _floats(b)
    nu_value = _floats(nu_value)
    nu_thinned = _floats(nu_thinned)
    return np.log(nu_value / nu_thinned) / b
