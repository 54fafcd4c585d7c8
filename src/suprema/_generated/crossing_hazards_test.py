"""Written by `suprema export` from the entries crossing_hazards_test.*. Do not edit."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]


def _floats(value: ArrayLike) -> Floats:
    """Integers become floats, which cannot wrap around."""
    array = np.asarray(value)
    return (array if array.dtype.char in "dgDG" else array.astype(np.float64))[()]


def smoothed(N: ArrayLike, A1: ArrayLike, A2: ArrayLike, A3: ArrayLike) -> Floats:
    """A form of the entry crossing_hazards_test.smoothed.

    the paper's curve through simulated critical values of B/√p, for N subjects in equal groups. Source:
    Stablein and Koutrouvelis (1985), Table 1.
    """
    N = _floats(N)
    A1 = _floats(A1)
    A2 = _floats(A2)
    A3 = _floats(A3)
    return A1 - A2 * np.exp(-A3 * np.sqrt(N))
