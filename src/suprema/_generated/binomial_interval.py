"""Written by `suprema export` from the entries binomial_interval.*. Do not edit."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

Floats = NDArray[np.float64]


def _floats(value: ArrayLike) -> Floats:
    """Integers become floats, which cannot wrap around."""
    array = np.asarray(value)
    return (array if array.dtype.char in "dgDG" else array.astype(np.float64))[()]


def clopper_pearson_low(s: ArrayLike, n: ArrayLike, alpha: ArrayLike) -> Floats:
    """A form of the entry binomial_interval.clopper_pearson_low.

    the lower limit that exceeds p with probability at most α; it is 0 if s = 0. Source: Desu and Raghavarao
    (2004), (1.46) and (1.47). Region: s ≥ 1; the runtime checks the result against the tail.
    """
    s = _floats(s)
    n = _floats(n)
    alpha = _floats(alpha)
    return special.betaincinv(s, n - s + 1, alpha)


def clopper_pearson_high(s: ArrayLike, n: ArrayLike, alpha: ArrayLike) -> Floats:
    """A form of the entry binomial_interval.clopper_pearson_high.

    the upper limit that falls below p with probability at most α; it is 1 if s = n. Source: Desu and
    Raghavarao (2004), (1.45) and (1.47). Region: s < n; the runtime checks the result against the tail.
    """
    s = _floats(s)
    n = _floats(n)
    alpha = _floats(alpha)
    return special.betaincinv(s + 1, n - s, 1 - alpha)


def wald(t: ArrayLike, n: ArrayLike, z: ArrayLike) -> Floats:
    """A form of the entry binomial_interval.wald.

    the lower limit from the estimate t = s/n and its estimated variance. Source: Desu and Raghavarao (2004),
    (1.48).
    """
    t = _floats(t)
    n = _floats(n)
    z = _floats(z)
    return t - np.sqrt(t) * z * np.sqrt(1 - t) / np.sqrt(n)


def wald_unbiased(t: ArrayLike, n: ArrayLike, z: ArrayLike) -> Floats:
    """A form of the entry binomial_interval.wald_unbiased.

    the lower limit with the unbiased variance; also for a distribution function at a point. Source: Desu and
    Raghavarao (2004), (1.9), (1.67) and (1.73). Region: n ≥ 2.
    """
    t = _floats(t)
    n = _floats(n)
    z = _floats(z)
    return -np.sqrt(t) * z * np.sqrt((1 - t) / (n - 1)) + t


def ghosh_above(t: ArrayLike, n: ArrayLike, z: ArrayLike) -> Floats:
    """A form of the entry binomial_interval.ghosh.

    the lower limit that inverts the score test, known also by Wilson's name. Source: Ghosh (1979), in Desu
    and Raghavarao (2004), (1.49). Region: z ≤ 0.
    """
    t = _floats(t)
    n = _floats(n)
    z = _floats(z)
    return (
        (t + 1 / 2 * z ** 2 / n - z * np.sqrt(t * (1 - t) + 1 / 4 * z ** 2 / n) / np.sqrt(n)) / (1 + z ** 2 /
            n)
    )


def ghosh_below(t: ArrayLike, n: ArrayLike, z: ArrayLike) -> Floats:
    """A form of the entry binomial_interval.ghosh.

    the lower limit that inverts the score test, known also by Wilson's name. Source: Ghosh (1979), in Desu
    and Raghavarao (2004), (1.49). Region: z > 0.
    """
    t = _floats(t)
    n = _floats(n)
    z = _floats(z)
    return t ** 2 / (t + 1 / 2 * z ** 2 / n + z * np.sqrt(t * (1 - t) + 1 / 4 * z ** 2 / n) / np.sqrt(n))
