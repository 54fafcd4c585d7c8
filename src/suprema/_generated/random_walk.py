"""Written by `suprema export` from the entries random_walk.*. Do not edit."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]


def _floats(value: ArrayLike) -> Floats:
    """Integers become floats, which cannot wrap around."""
    array = np.asarray(value)
    return (array if array.dtype.char in "dgDG" else array.astype(np.float64))[()]


def large_deviation_drift(b: ArrayLike, m: ArrayLike, xi: ArrayLike) -> Floats:
    """A form of the entry random_walk.large_deviation.

    P(Sₙ ≥ b + ηn for some n < m | Sₘ = ξ), when b and ξ < b + ηm grow in proportion to m. Source: Siegmund
    (1985), (2.11). Region: η = 0, as after subtracting the line.
    """
    b = _floats(b)
    m = _floats(m)
    xi = _floats(xi)
    return (4 * b - 2 * xi) / m


def large_deviation_log(b: ArrayLike, m: ArrayLike, xi: ArrayLike, nu_value: ArrayLike) -> Floats:
    """A form of the entry random_walk.large_deviation.

    P(Sₙ ≥ b + ηn for some n < m | Sₘ = ξ), when b and ξ < b + ηm grow in proportion to m. Source: Siegmund
    (1985), (2.11). Region: η = 0.
    """
    b = _floats(b)
    m = _floats(m)
    xi = _floats(xi)
    nu_value = _floats(nu_value)
    return -2 * b * (b - xi) / m + np.log(nu_value)
