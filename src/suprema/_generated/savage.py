"""Written by `suprema export` from the entries savage.*. Do not edit."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

Floats = NDArray[np.float64]


def _floats(value: ArrayLike) -> Floats:
    """Integers become floats, which cannot wrap around."""
    array = np.asarray(value)
    return (array if array.dtype.char in "dgDG" else array.astype(np.float64))[()]


def variance(m: ArrayLike, n: ArrayLike) -> Floats:
    """A form of the entry savage.variance.

    the variance of the Savage statistic when the two groups have the same survival. Source: Stablein and
    Koutrouvelis (1985), section 2.
    """
    m = _floats(m)
    n = _floats(n)
    return m * n * (1 - (special.digamma(m + n + 1) + np.euler_gamma) / (m + n)) / (m + n - 1)


def koziol_petkau(z: ArrayLike) -> Floats:
    """A form of the entry savage.koziol_petkau.

    the limiting chance that some |S*ₖ|, k ≤ r, reaches z√p standard deviations of the Savage sum. Source:
    Koziol and Petkau's two-sided statistic, as given in Stablein and Koutrouvelis (1985), section 2. Region:
    z > 0.15, where the remainder is below 2e-19. Terms summed: 30.
    """
    z = _floats(z)
    return (
        -4 * special.ndtr(-59 * z)
        + 4 * special.ndtr(-57 * z)
        - 4 * special.ndtr(-55 * z)
        + 4 * special.ndtr(-53 * z)
        - 4 * special.ndtr(-51 * z)
        + 4 * special.ndtr(-49 * z)
        - 4 * special.ndtr(-47 * z)
        + 4 * special.ndtr(-45 * z)
        - 4 * special.ndtr(-43 * z)
        + 4 * special.ndtr(-41 * z)
        - 4 * special.ndtr(-39 * z)
        + 4 * special.ndtr(-37 * z)
        - 4 * special.ndtr(-35 * z)
        + 4 * special.ndtr(-33 * z)
        - 4 * special.ndtr(-31 * z)
        + 4 * special.ndtr(-29 * z)
        - 4 * special.ndtr(-27 * z)
        + 4 * special.ndtr(-25 * z)
        - 4 * special.ndtr(-23 * z)
        + 4 * special.ndtr(-21 * z)
        - 4 * special.ndtr(-19 * z)
        + 4 * special.ndtr(-17 * z)
        - 4 * special.ndtr(-15 * z)
        + 4 * special.ndtr(-13 * z)
        - 4 * special.ndtr(-11 * z)
        + 4 * special.ndtr(-9 * z)
        - 4 * special.ndtr(-7 * z)
        + 4 * special.ndtr(-5 * z)
        - 4 * special.ndtr(-3 * z)
        + 4 * special.ndtr(-z)
    )
