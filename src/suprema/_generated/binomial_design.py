"""Written by `suprema export` from the entries binomial_design.*. Do not edit."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]


def _floats(value: ArrayLike) -> Floats:
    """Integers become floats, which cannot wrap around."""
    array = np.asarray(value)
    return (array if array.dtype.char in "dgDG" else array.astype(np.float64))[()]


def sample_size(p0: ArrayLike, p1: ArrayLike, u: ArrayLike, v: ArrayLike) -> Floats:
    """A form of the entry binomial_design.sample_size.

    the number of trials n* at which the corrected normal tails give the level and the power. Source: Desu and
    Raghavarao (2004), (1.32) and (1.34).
    """
    p0 = _floats(p0)
    p1 = _floats(p1)
    u = _floats(u)
    v = _floats(v)
    return (np.sqrt(p0) * u * np.sqrt(1 - p0) + np.sqrt(p1) * v * np.sqrt(1 - p1)) ** 2 / (-p0 + p1) ** 2


def levin_chen(A: ArrayLike, delta: ArrayLike) -> Floats:
    """A form of the entry binomial_design.levin_chen.

    the number of trials when half a count is lost to rounding c; A is n*·δ², and δ is p₁ − p₀. Source: Levin
    and Chen (1999), in Desu and Raghavarao (2004), (1.36). Region: A ≥ 0.
    """
    A = _floats(A)
    delta = _floats(delta)
    return 1 / 4 * (np.sqrt(A) + np.sqrt(A + 2 * delta)) ** 2 / delta ** 2
