"""Written by `suprema export` from the entries binomial.*. Do not edit."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

Floats = NDArray[np.float64]


def _floats(value: ArrayLike) -> Floats:
    """Integers become floats, which cannot wrap around."""
    array = np.asarray(value)
    return (array if array.dtype.char in "dgDG" else array.astype(np.float64))[()]


def upper_tail(c: ArrayLike, n: ArrayLike, p: ArrayLike) -> Floats:
    """A form of the entry binomial.upper_tail.

    P(S ≥ c): the p-value of c successes, and as a function of p the power of the region S ≥ c. Source: Desu
    and Raghavarao (2004), (1.5), (1.23) and section 1.2.4. Region: 1 ≤ c ≤ n.
    """
    c = _floats(c)
    n = _floats(n)
    p = _floats(p)
    return special.betainc(c, -c + n + 1, p)


def lower_tail(s: ArrayLike, n: ArrayLike, p: ArrayLike) -> Floats:
    """A form of the entry binomial.lower_tail.

    P(S ≤ s): the p-value of s successes, and as a function of p the power of the region S ≤ s. Source: Desu
    and Raghavarao (2004), (1.5), (1.25) and (1.29). Region: 0 ≤ s < n.
    """
    s = _floats(s)
    n = _floats(n)
    p = _floats(p)
    return special.betaincc(s + 1, n - s, p)


def upper_tail_normal(c: ArrayLike, n: ArrayLike, p: ArrayLike) -> Floats:
    """A form of the entry binomial.upper_tail_normal.

    P(S ≥ c), by the normal law with a continuity correction. Source: Desu and Raghavarao (2004), (1.24) and
    (1.28).
    """
    c = _floats(c)
    n = _floats(n)
    p = _floats(p)
    return special.ndtr((-c + n * p + 1 / 2) / (np.sqrt(n) * np.sqrt(p) * np.sqrt(1 - p)))


def lower_tail_normal(s: ArrayLike, n: ArrayLike, p: ArrayLike) -> Floats:
    """A form of the entry binomial.lower_tail_normal.

    P(S ≤ s), by the normal law with a continuity correction. Source: Desu and Raghavarao (2004), (1.26) and
    (1.30).
    """
    s = _floats(s)
    n = _floats(n)
    p = _floats(p)
    return special.ndtr((-n * p + s + 1 / 2) / (np.sqrt(n) * np.sqrt(p) * np.sqrt(1 - p)))


def critical_high_normal(n: ArrayLike, p: ArrayLike, z: ArrayLike) -> Floats:
    """A form of the entry binomial.critical_high_normal.

    the real c with P(S ≥ c) = Φ(−z); the test rejects from the next integer. Source: Desu and Raghavarao
    (2004), (1.21), (1.41) and (1.55).
    """
    n = _floats(n)
    p = _floats(p)
    z = _floats(z)
    return np.sqrt(n) * np.sqrt(p) * z * np.sqrt(1 - p) + n * p + 1 / 2


def critical_low_normal(n: ArrayLike, p: ArrayLike, z: ArrayLike) -> Floats:
    """A form of the entry binomial.critical_low_normal.

    the real s with P(S ≤ s) = Φ(−z); the test rejects up to its integer part. Source: Desu and Raghavarao
    (2004), (1.22) and (1.62).
    """
    n = _floats(n)
    p = _floats(p)
    z = _floats(z)
    return -np.sqrt(n) * np.sqrt(p) * z * np.sqrt(1 - p) + n * p - 1 / 2
