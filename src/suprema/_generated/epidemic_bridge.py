"""Written by `suprema export` from the entries epidemic_bridge.*. Do not edit."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]


def _floats(value: ArrayLike) -> Floats:
    """Integers become floats, which cannot wrap around."""
    array = np.asarray(value)
    return (array if array.dtype.char in "dgDG" else array.astype(np.float64))[()]


def levin_kline_drift(zeta: ArrayLike, xi0: ArrayLike) -> Floats:
    """A form of the entry epidemic_bridge.levin_kline.

    P(Z₂ ≥ mζ) for δ = 2ξ₀ and large m. Source: Siegmund (1985), Theorem 3.28.
    """
    zeta = _floats(zeta)
    xi0 = _floats(xi0)
    return 2 * xi0 + 4 * zeta


def levin_kline_log(m: ArrayLike, zeta: ArrayLike, xi0: ArrayLike) -> Floats:
    """A form of the entry epidemic_bridge.levin_kline.

    P(Z₂ ≥ mζ) for δ = 2ξ₀ and large m. Source: Siegmund (1985), Theorem 3.28.
    """
    m = _floats(m)
    zeta = _floats(zeta)
    xi0 = _floats(xi0)
    return -2 * m * zeta * (xi0 + zeta) + np.log(2 * m * (xi0 + zeta) * (xi0 + 2 * zeta))


def likelihood_low_drift(xi0: ArrayLike) -> Floats:
    """A form of the entry epidemic_bridge.likelihood_ratio_low.

    P(Z₃ ≥ mζ) for δ = 2ξ₀ and large m, when ξ₀ > 4ζ. Source: Siegmund (1985), Theorem 3.29.
    """
    xi0 = _floats(xi0)
    return 2 * xi0


def likelihood_low_log(m: ArrayLike, zeta: ArrayLike, xi0: ArrayLike) -> Floats:
    """A form of the entry epidemic_bridge.likelihood_ratio_low.

    P(Z₃ ≥ mζ) for δ = 2ξ₀ and large m, when ξ₀ > 4ζ. Source: Siegmund (1985), Theorem 3.29.
    """
    m = _floats(m)
    zeta = _floats(zeta)
    xi0 = _floats(xi0)
    return -2 * m * xi0 * zeta + np.log(m * xi0 ** 2 / np.sqrt(1 / 4 - zeta / xi0))


def likelihood_high_drift(zeta: ArrayLike, xi0: ArrayLike) -> Floats:
    """A form of the entry epidemic_bridge.likelihood_ratio_high.

    P(Z₃ ≥ mζ) for δ = 2ξ₀ and large m, when ξ₀ < 4ζ. Source: Siegmund (1985), Theorem 3.29.
    """
    zeta = _floats(zeta)
    xi0 = _floats(xi0)
    return xi0 + 4 * zeta


def likelihood_high_log(m: ArrayLike, zeta: ArrayLike, xi0: ArrayLike) -> Floats:
    """A form of the entry epidemic_bridge.likelihood_ratio_high.

    P(Z₃ ≥ mζ) for δ = 2ξ₀ and large m, when ξ₀ < 4ζ. Source: Siegmund (1985), Theorem 3.29.
    """
    m = _floats(m)
    zeta = _floats(zeta)
    xi0 = _floats(xi0)
    return (
        -2 * m * (1 / 4 * xi0 + zeta) ** 2
        + np.log(4 * m * (1 / 4 * xi0 + zeta) ** (5 / 2) / np.sqrt(-1 / 4 * xi0 + zeta))
    )
