"""Written by `suprema export` from the entries overshoot.*. Do not edit."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

Floats = NDArray[np.float64]


def _floats(value: ArrayLike) -> Floats:
    """Integers become floats, which cannot wrap around."""
    array = np.asarray(value)
    return (array if array.dtype.char in "dgDG" else array.astype(np.float64))[()]


def nu(mu: ArrayLike) -> Floats:
    """A form of the entry overshoot.nu.

    ν(μ), the mean of exp(−μ·overshoot) of a distant level by a normal random walk with drift μ/2. Source:
    Siegmund (1985), (2.10) and (2.12). Region: μ ≥ 4, where the terms left out add up to less than 2e-17.
    Terms summed: 16.
    """
    mu = _floats(mu)
    return (
        2 * np.exp(-1 / 8 * special.ndtr(-2 * mu) - 2 / 9 * special.ndtr(-3 / 2 * mu) - 1 / 2 *
            special.ndtr(-mu) - 2 * special.ndtr(-1 / 2 * mu) - 1 / 5 * special.ndtr(-1 / 2 * math.sqrt(10) *
            mu) - 2 / 11 * special.ndtr(-1 / 2 * math.sqrt(11) * mu) - 2 / 13 * special.ndtr(-1 / 2 *
            math.sqrt(13) * mu) - 1 / 7 * special.ndtr(-1 / 2 * math.sqrt(14) * mu) - 2 / 15 * special.ndtr(-1
            / 2 * math.sqrt(15) * mu) - 1 / 4 * special.ndtr(-math.sqrt(2) * mu) - special.ndtr(-1 / 2 *
            math.sqrt(2) * mu) - 1 / 6 * special.ndtr(-math.sqrt(3) * mu) - 2 / 3 * special.ndtr(-1 / 2 *
            math.sqrt(3) * mu) - 2 / 5 * special.ndtr(-1 / 2 * math.sqrt(5) * mu) - 1 / 3 * special.ndtr(-1 /
            2 * math.sqrt(6) * mu) - 2 / 7 * special.ndtr(-1 / 2 * math.sqrt(7) * mu)) / mu ** 2
    )


def nu_log_series(mu: ArrayLike) -> Floats:
    """A form of the entry overshoot.nu_series.

    ln ν(μ), as a power series that is fast where (2.12) is slow. Source: derived from Siegmund (1985),
    (2.12). Region: μ < 4, where the remainder after 33 terms is below 4e-17.
    """
    mu = _floats(mu)
    q = mu ** 2
    return (
        mu * (-0.5825971579390107 + q * (0.0034556085273546294 + q * (-1.5886132122532644e-05 + q *
            (-1.5800609136217438e-07 + q * (2.002526391448722e-09 + q * (2.8515384089874857e-11 + q *
            (-4.3435282358972135e-13 + q * (-6.9116276126209575e-15 + q * (1.134072718103261e-16 + q *
            (1.9037759961265974e-18 + q * (-3.253082826141395e-20 + q * (-5.638459504155314e-22 + q *
            (9.88824212042478e-24 + q * (1.7512749467000727e-25 + q * (-3.1277867021644615e-27 + q *
            (-5.626922243101759e-29 + q * (1.018722340551339e-30 + q * (1.8546610291830298e-32 + q *
            (-3.393324418042041e-34 + q * (-6.236058566261959e-36 + q * (1.1506027372898944e-37 + q *
            (2.1306169048980838e-39 + q * (-3.9582859136586507e-41 + q * (-7.375757113452672e-43 + q *
            (1.378145691200629e-44 + q * (2.5815304183004795e-46 + q * (-4.846949844812221e-48 + q *
            (-9.119981513641085e-50 + q * (1.719438306043179e-51 + q * (3.247778840609512e-53 + q *
            (-6.1452496436936445e-55 + q * (-1.1646544914610502e-56 + q *
            2.210624702587368e-58))))))))))))))))))))))))))))))))
    )


def nu_exponential_log(mu: ArrayLike) -> Floats:
    """A form of the entry overshoot.nu_exponential.

    ν(μ) for small μ. Source: Siegmund (1985), (2.13).
    """
    mu = _floats(mu)
    return -0.5825971579390107 * mu
