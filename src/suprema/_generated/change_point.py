"""Written by `suprema export` from the entries change_point.*. Do not edit."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

Floats = NDArray[np.float64]


def _floats(value: ArrayLike) -> Floats:
    """Integers become floats, which cannot wrap around."""
    array = np.asarray(value)
    return (array if array.dtype.char in "dgDG" else array.astype(np.float64))[()]


def error_log(u: ArrayLike) -> Floats:
    """A form of the entry change_point.error.

    P(ρ̂ − ρ > r) for the maximum likelihood estimate ρ̂, at u = δ√r/2; the law is symmetric. Source: Siegmund
    (1985), (3.13). Region: u < 2.5.
    """
    u = _floats(u)
    return (
        -1 / 2 * u ** 2
        + np.log(-2 * u + 1 / 2 * math.sqrt(2) * math.sqrt(math.pi) * (2 * u ** 2 + 5 / 2) * special.erfcx(1 /
            2 * math.sqrt(2) * u) - 3 / 4 * math.sqrt(2) * math.sqrt(math.pi) * special.erfcx(3 / 2 *
            math.sqrt(2) * u))
        - math.log(math.sqrt(2) * math.sqrt(math.pi))
    )


def error_far_log(u: ArrayLike, a: ArrayLike, b: ArrayLike) -> Floats:
    """A form of the entry change_point.error.

    P(ρ̂ − ρ > r) for the maximum likelihood estimate ρ̂, at u = δ√r/2; the law is symmetric. Source: Siegmund
    (1985), (3.13). Region: u ≥ 2.5, with a and b the continued fraction 2/(z + 3/(z + …)) at u and 3u.
    """
    u = _floats(u)
    a = _floats(a)
    b = _floats(b)
    p = 1 / (1 + (a + 1 / u) / u)
    q = 1 / (9 + (3 * b + 1 / u) / u)
    return (
        -1 / 2 * u ** 2
        - 3 * np.log(u)
        + np.log(2 * a * p * u - 1 / 2 * p + 1 / 2 * q)
        - math.log(math.sqrt(2) * math.sqrt(math.pi))
    )


def error_log_density(u: ArrayLike) -> Floats:
    """A form of the entry change_point.error.

    P(ρ̂ − ρ > r) for the maximum likelihood estimate ρ̂, at u = δ√r/2; the law is symmetric. Source: Siegmund
    (1985), (3.13). Region: u < 2.5.
    """
    u = _floats(u)
    return (
        -1 / 2 * u ** 2
        + np.log(-1 / 4 * math.sqrt(2) * math.sqrt(math.pi) * special.erfcx(1 / 2 * math.sqrt(2) * u) + 3 / 4
            * math.sqrt(2) * math.sqrt(math.pi) * special.erfcx(3 / 2 * math.sqrt(2) * u))
        - math.log(math.sqrt(2) * math.sqrt(math.pi))
    )


def error_far_log_density(u: ArrayLike, a: ArrayLike, b: ArrayLike) -> Floats:
    """A form of the entry change_point.error.

    P(ρ̂ − ρ > r) for the maximum likelihood estimate ρ̂, at u = δ√r/2; the law is symmetric. Source: Siegmund
    (1985), (3.13). Region: u ≥ 2.5.
    """
    u = _floats(u)
    a = _floats(a)
    b = _floats(b)
    p = 1 / (1 + (a + 1 / u) / u)
    q = 1 / (9 + (3 * b + 1 / u) / u)
    return (
        -1 / 2 * u ** 2
        - 3 * np.log(u)
        + np.log(1 / 2 * p - 1 / 2 * q)
        - math.log(math.sqrt(2) * math.sqrt(math.pi))
    )
