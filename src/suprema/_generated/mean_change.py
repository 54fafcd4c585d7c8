"""Written by `suprema export` from the entries mean_change.*. Do not edit."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]


def _floats(value: ArrayLike) -> Floats:
    """Integers become floats, which cannot wrap around."""
    array = np.asarray(value)
    return (array if array.dtype.char in "dgDG" else array.astype(np.float64))[()]


def either_side(left: ArrayLike, right: ArrayLike) -> Floats:
    """A form of the entry mean_change.either_side.

    P(not A(ρ, c) | ξ), from the chances that the splits left and right of ρ reach b² = c² + ξ²/[ρ(1 − ρ/m)].
    Source: Siegmund (1985), (3.15)–(3.17).
    """
    left = _floats(left)
    right = _floats(right)
    return -left * right + left + right


def side_factor(m: ArrayLike, rho: ArrayLike, c: ArrayLike, xi: ArrayLike) -> Floats:
    """A form of the entry mean_change.conditional.

    P(not A(ρ, c) | ξ) for large m, with c², ρ and ξ in proportion to m. Source: Siegmund (1985), (3.18).
    """
    m = _floats(m)
    rho = _floats(rho)
    c = _floats(c)
    xi = _floats(xi)
    return np.sqrt(c ** 2 * rho * (1 - rho / m) / xi ** 2 + 1) * np.exp(-1 / 2 * c ** 2)


def side_drift(m: ArrayLike, rho: ArrayLike, c: ArrayLike, xi: ArrayLike) -> Floats:
    """A form of the entry mean_change.conditional.

    P(not A(ρ, c) | ξ) for large m, with c², ρ and ξ in proportion to m. Source: Siegmund (1985), (3.18).
    Region: the argument of ν for the left side; put m − ρ for the right.
    """
    m = _floats(m)
    rho = _floats(rho)
    c = _floats(c)
    xi = _floats(xi)
    return c ** 2 * (1 - rho / m) / xi + xi / (rho * (1 - rho / m))
