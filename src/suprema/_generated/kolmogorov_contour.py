"""Written by `suprema export` from the entries kolmogorov_contour.*. Do not edit."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]


def _floats(value: ArrayLike) -> Floats:
    """Integers become floats, which cannot wrap around."""
    array = np.asarray(value)
    return (array if array.dtype.char in "dgDG" else array.astype(np.float64))[()]


def exponent(d: ArrayLike) -> Floats:
    """A form of the entry kolmogorov_contour.integrand.

    the function whose integral over d up a line Re d > 0, divided by 2πi, is P(D⁺ₙ ≥ x/n). Source: derived
    here from Birnbaum and Tingey (1951). Region: g(d), Re d ≥ 1.
    """
    d = _floats(d)
    a = d / np.expm1(d)
    return a - np.log(a) - 1


def weight(d: ArrayLike) -> Floats:
    """A form of the entry kolmogorov_contour.integrand.

    the function whose integral over d up a line Re d > 0, divided by 2πi, is P(D⁺ₙ ≥ x/n). Source: derived
    here from Birnbaum and Tingey (1951). Region: h(d), Re d ≥ 1.
    """
    d = _floats(d)
    return -1 / np.expm1(d) + 1 / d


def slope(d: ArrayLike) -> Floats:
    """A form of the entry kolmogorov_contour.integrand.

    the function whose integral over d up a line Re d > 0, divided by 2πi, is P(D⁺ₙ ≥ x/n). Source: derived
    here from Birnbaum and Tingey (1951). Region: g′(d).
    """
    d = _floats(d)
    a = d / np.expm1(d)
    h = (1 - a) / d
    return d * h * (1 - h)


def curvature(d: ArrayLike) -> Floats:
    """A form of the entry kolmogorov_contour.integrand.

    the function whose integral over d up a line Re d > 0, divided by 2πi, is P(D⁺ₙ ≥ x/n). Source: derived
    here from Birnbaum and Tingey (1951). Region: g″(d).
    """
    d = _floats(d)
    a = d / np.expm1(d)
    h = (1 - a) / d
    return h * (1 - h) + (1 - 2 * h) * (a * (a + d) - 1) / d


def weight_series(d: ArrayLike) -> Floats:
    """A form of the entry kolmogorov_contour.weight_series.

    h(d) = 1/d − 1/(exp(d) − 1) near 0, where that cancels. Source: the generating function of the Bernoulli
    numbers. Region: Re d < 1; 12 terms.
    """
    d = _floats(d)
    q = d ** 2
    return (
        d * (-1 / 12 + q * (1 / 720 + q * (-1 / 30240 + q * (1 / 1209600 + q * (-1 / 47900160 + q * (691 /
            1307674368000 + q * (-1 / 74724249600 + q * (3.3896802963225827e-13 + q * (-8.586062056277845e-15
            + q * (2.174868698558062e-16 + q * (-5.5090028283602295e-18 + q *
            1.3954464685812522e-19)))))))))))
        + 1 / 2
    )


def skew_series(theta: ArrayLike) -> Floats:
    """A form of the entry kolmogorov_contour.weight_series.

    h(d) = 1/d − 1/(exp(d) − 1) near 0, where that cancels. Source: the generating function of the Bernoulli
    numbers. Region: η(θ), where h(iθ) = ½ − iη; 12 terms.
    """
    theta = _floats(theta)
    q = theta ** 2
    return (
        theta * (1 / 12 + q * (1 / 720 + q * (1 / 30240 + q * (1 / 1209600 + q * (1 / 47900160 + q * (691 /
            1307674368000 + q * (1 / 74724249600 + q * (3.3896802963225827e-13 + q * (8.586062056277845e-15 +
            q * (2.174868698558062e-16 + q * (5.5090028283602295e-18 + q * 1.3954464685812522e-19)))))))))))
    )


def exponent_series(d: ArrayLike) -> Floats:
    """A form of the entry kolmogorov_contour.exponent_series.

    g(d) = a − 1 − ln a with a = d/(exp(d) − 1) near 0, where that cancels. Source: the generating function of
    the Bernoulli numbers. Region: Re d < 1; 12 terms.
    """
    d = _floats(d)
    q = d ** 2
    return (
        0
        + q * (1 / 8 + q * (-1 / 576 + q * (1 / 25920 + q * (-1 / 1075200 + q * (1 / 43545600 + q * (-691 /
            1207084032000 + q * (1 / 69742632960 + q * (-3.6015353148427443e-13 + q * (9.063065503848837e-15 +
            q * (-2.283612133485965e-16 + q * (5.759412047831149e-18 + q * -1.4535900714388044e-19)))))))))))
    )


def decay_series(theta: ArrayLike) -> Floats:
    """A form of the entry kolmogorov_contour.exponent_series.

    g(d) = a − 1 − ln a with a = d/(exp(d) − 1) near 0, where that cancels. Source: the generating function of
    the Bernoulli numbers. Region: g(iθ); 12 terms.
    """
    theta = _floats(theta)
    q = theta ** 2
    return (
        0
        + q * (-1 / 8 + q * (-1 / 576 + q * (-1 / 25920 + q * (-1 / 1075200 + q * (-1 / 43545600 + q * (-691 /
            1207084032000 + q * (-1 / 69742632960 + q * (-3.6015353148427443e-13 + q * (-9.063065503848837e-15
            + q * (-2.283612133485965e-16 + q * (-5.759412047831149e-18 + q *
            -1.4535900714388044e-19)))))))))))
    )


def stirling(m: ArrayLike) -> Floats:
    """A form of the entry kolmogorov_contour.stirling.

    ln(m!·exp(m)/mᵐ), by six terms of Stirling's series. Source: Stirling's series. Region: |m| ≥ 16 for full
    precision.
    """
    m = _floats(m)
    q = m ** (-2)
    return (
        1 / 2 * np.log(2 * math.pi * m)
        + (q * (q * (q * (q * (1 / 1188 - 691 / 360360 * q) - 1 / 1680) + 1 / 1260) - 1 / 360) + 1 / 12) / m
    )
