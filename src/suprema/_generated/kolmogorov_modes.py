"""Written by `suprema export` from the entries kolmogorov_modes.*. Do not edit."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]


def _floats(value: ArrayLike) -> Floats:
    """Integers become floats, which cannot wrap around."""
    array = np.asarray(value)
    return (array if array.dtype.char in "dgDG" else array.astype(np.float64))[()]


def phase(x: ArrayLike, theta: ArrayLike, eta: ArrayLike) -> Floats:
    """A form of the entry kolmogorov_modes.phase.

    the phase that is kπ at the frequency θ of mode k of P(Dₙ < x/n), where η = 1/θ − ½cot(θ/2). Source:
    derived here from kolmogorov_two_sided.generating_function.
    """
    x = _floats(x)
    theta = _floats(theta)
    eta = _floats(eta)
    return theta * x + np.arctan(2 * eta)


def amplitude(x: ArrayLike, theta: ArrayLike, eta: ArrayLike, s: ArrayLike) -> Floats:
    """A form of the entry kolmogorov_modes.amplitude.

    A in P(Dₙ < x/n) = n!·exp(n)/nⁿ · Σ A·exp(n·g(iθ)), a sum over the modes k, with s = (−1)ᵏ. Source:
    derived here from kolmogorov_two_sided.generating_function.
    """
    x = _floats(x)
    theta = _floats(theta)
    eta = _floats(eta)
    s = _floats(s)
    return (-s * np.sqrt(4 * eta ** 2 + 1) + 1) / (-8 * eta / (theta * (4 * eta ** 2 + 1)) + 2 * x + 1)
