"""Written by `suprema export` from the entries anderson_darling.*. Do not edit."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]


def _floats(value: ArrayLike) -> Floats:
    """Integers become floats, which cannot wrap around."""
    array = np.asarray(value)
    return (array if array.dtype.char in "dgDG" else array.astype(np.float64))[()]


def standardized_gap(q: ArrayLike, t: ArrayLike) -> Floats:
    """A form of the entry anderson_darling.standardized_gap.

    the gap between Fₙ = q and F = t in standard deviations, over √n. Source: Siegmund (1985), (3.1).
    """
    q = _floats(q)
    t = _floats(t)
    return (q - t) / (np.sqrt(t) * np.sqrt(1 - t))


def band_edge(q: ArrayLike, beta: ArrayLike) -> Floats:
    """A form of the entry anderson_darling.band_edge.

    the largest F at which Fₙ = q is β√n standard deviations too high. Source: solves Siegmund (1985), (3.1).
    """
    q = _floats(q)
    beta = _floats(beta)
    return 2 * q ** 2 / (beta ** 2 + beta * np.sqrt(beta ** 2 + 4 * q * (1 - q)) + 2 * q)
