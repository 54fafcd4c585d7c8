"""Written by `suprema export` from the entries epidemic.*. Do not edit."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]


def _floats(value: ArrayLike) -> Floats:
    """Integers become floats, which cannot wrap around."""
    array = np.asarray(value)
    return (array if array.dtype.char in "dgDG" else array.astype(np.float64))[()]


def run_length_factor(s: ArrayLike, lam: ArrayLike, mu: ArrayLike, B: ArrayLike) -> Floats:
    """A form of the entry epidemic.run_length_transform.

    E exp(−sτ) at λ² = μ² + 2s, up to terms exponentially small in b; A and B are b plus two overshoots.
    Source: derived here, for Siegmund (1985), (3.22). Region: Re λ ≥ 0; the transform is this times exp(−μA −
    λB).
    """
    s = _floats(s)
    lam = _floats(lam)
    mu = _floats(mu)
    B = _floats(B)
    return 2 * lam / (2 * s / (lam + mu) + (lam + mu) * np.exp(-2 * B * lam))


def cusum_drift(delta: ArrayLike) -> Floats:
    """A form of the entry epidemic.cusum_large_deviation.

    P(Z₁ ≥ b) for large b, when b < mδ/2 and m·exp(−δb) is small. Source: Siegmund (1985), (3.26).
    """
    delta = _floats(delta)
    return delta


def cusum_log(m: ArrayLike, delta: ArrayLike, b: ArrayLike) -> Floats:
    """A form of the entry epidemic.cusum_large_deviation.

    P(Z₁ ≥ b) for large b, when b < mδ/2 and m·exp(−δb) is small. Source: Siegmund (1985), (3.26).
    """
    m = _floats(m)
    delta = _floats(delta)
    b = _floats(b)
    return -b * delta + np.log(delta * (-b + 1 / 2 * delta * m))
