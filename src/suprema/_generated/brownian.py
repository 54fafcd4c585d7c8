"""Written by `suprema export` from the entries brownian.*. Do not edit."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

Floats = NDArray[np.float64]


def _floats(value: ArrayLike) -> Floats:
    """Integers become floats, which cannot wrap around."""
    array = np.asarray(value)
    return (array if array.dtype.char in "dgDG" else array.astype(np.float64))[()]


def bridge_log(b: ArrayLike, m: ArrayLike, g: ArrayLike) -> Floats:
    """A form of the entry brownian.bridge.

    P(W(t) ≥ b + ηt for some t < m | W(m) = ξ), for ξ < b + ηm. Source: Siegmund (1985), (2.5).
    """
    b = _floats(b)
    m = _floats(m)
    g = _floats(g)
    return -2 * b * g / m


def bridge_density(b: ArrayLike, m: ArrayLike, g: ArrayLike) -> Floats:
    """A form of the entry brownian.bridge.

    P(W(t) ≥ b + ηt for some t < m | W(m) = ξ), for ξ < b + ηm. Source: Siegmund (1985), (2.5).
    """
    b = _floats(b)
    m = _floats(m)
    g = _floats(g)
    return (2 * b + 2 * g) * np.exp(-2 * b * g / m) / m


def bridge_rise(e: ArrayLike, m: ArrayLike, height: ArrayLike) -> Floats:
    """A form of the entry brownian.bridge_quantile.

    The level that a bridge from 0 to `end` in time m reaches with probability exp(−e). Source: the inverse of
    Siegmund (1985), (2.5). Region: the rise above the higher end, where height = |end|.
    """
    e = _floats(e)
    m = _floats(m)
    height = _floats(height)
    return e * m / (height + np.sqrt(2 * e * m + height ** 2))


def maximum(z: ArrayLike, d: ArrayLike, g: ArrayLike) -> Floats:
    """A form of the entry brownian.maximum.

    P(W(t) ≥ b + ηt for some t ≤ m) with drift μ, where z = b/√m and d = (μ − η)√m. Source: Siegmund (1985),
    (2.5), integrated over the end as after (2.2). Region: z + d ≥ 0.
    """
    z = _floats(z)
    d = _floats(d)
    g = _floats(g)
    return special.ndtr(-g) + 1 / 2 * special.erfcx(1 / 2 * math.sqrt(2) * (d + z)) * np.exp(-1 / 2 * g ** 2)


def maximum_falling(z: ArrayLike, d: ArrayLike, g: ArrayLike) -> Floats:
    """A form of the entry brownian.maximum.

    P(W(t) ≥ b + ηt for some t ≤ m) with drift μ, where z = b/√m and d = (μ − η)√m. Source: Siegmund (1985),
    (2.5), integrated over the end as after (2.2). Region: z + d < 0.
    """
    z = _floats(z)
    d = _floats(d)
    g = _floats(g)
    return special.ndtr(-g) + special.ndtr(-d - z) * np.exp(2 * d * z)


def maximum_log(z: ArrayLike, d: ArrayLike, g: ArrayLike) -> Floats:
    """A form of the entry brownian.maximum.

    P(W(t) ≥ b + ηt for some t ≤ m) with drift μ, where z = b/√m and d = (μ − η)√m. Source: Siegmund (1985),
    (2.5), integrated over the end as after (2.2). Region: z ≥ |d|.
    """
    z = _floats(z)
    d = _floats(d)
    g = _floats(g)
    return (
        -1 / 2 * g ** 2
        + np.log(1 / 2 * special.erfcx(1 / 2 * math.sqrt(2) * g) + 1 / 2 * special.erfcx(1 / 2 * math.sqrt(2)
            * (d + z)))
    )


def maximum_falling_log(z: ArrayLike, d: ArrayLike, g: ArrayLike) -> Floats:
    """A form of the entry brownian.maximum.

    P(W(t) ≥ b + ηt for some t ≤ m) with drift μ, where z = b/√m and d = (μ − η)√m. Source: Siegmund (1985),
    (2.5), integrated over the end as after (2.2). Region: z + d < 0.
    """
    z = _floats(z)
    d = _floats(d)
    g = _floats(g)
    return (
        2 * d * z
        + np.log(special.ndtr(-d - z) + 1 / 2 * special.erfcx(1 / 2 * math.sqrt(2) * g) * np.exp(-1 / 2 * (d +
            z) ** 2))
    )


def maximum_lower_log(z: ArrayLike, d: ArrayLike, g: ArrayLike) -> Floats:
    """A form of the entry brownian.maximum.

    P(W(t) ≥ b + ηt for some t ≤ m) with drift μ, where z = b/√m and d = (μ − η)√m. Source: Siegmund (1985),
    (2.5), integrated over the end as after (2.2). Region: z < d.
    """
    z = _floats(z)
    d = _floats(d)
    g = _floats(g)
    return (
        -1 / 2 * g ** 2
        + np.log(1 / 2 * special.erfcx(-1 / 2 * math.sqrt(2) * g) - 1 / 2 * special.erfcx(1 / 2 * math.sqrt(2)
            * (d + z)))
    )


def maximum_density(z: ArrayLike, d: ArrayLike, g: ArrayLike) -> Floats:
    """A form of the entry brownian.maximum.

    P(W(t) ≥ b + ηt for some t ≤ m) with drift μ, where z = b/√m and d = (μ − η)√m. Source: Siegmund (1985),
    (2.5), integrated over the end as after (2.2). Region: z + d ≥ 0.
    """
    z = _floats(z)
    d = _floats(d)
    g = _floats(g)
    return (
        (-d * special.erfcx(1 / 2 * math.sqrt(2) * (d + z)) + math.sqrt(2) / math.sqrt(math.pi)) * np.exp(-1 /
            2 * g ** 2)
    )


def maximum_falling_density(z: ArrayLike, d: ArrayLike, g: ArrayLike) -> Floats:
    """A form of the entry brownian.maximum.

    P(W(t) ≥ b + ηt for some t ≤ m) with drift μ, where z = b/√m and d = (μ − η)√m. Source: Siegmund (1985),
    (2.5), integrated over the end as after (2.2). Region: z + d < 0.
    """
    z = _floats(z)
    d = _floats(d)
    g = _floats(g)
    return (
        -2 * d * special.ndtr(-d - z) * np.exp(2 * d * z)
        + 2 * (1 / 2 * math.sqrt(2) / math.sqrt(math.pi) * np.exp(-1 / 2 * g ** 2))
    )
