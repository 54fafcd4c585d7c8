"""Written by `suprema export` from derivations/formulas/kaplan_meier.py. Do not edit."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]


def _floats(value: ArrayLike) -> Floats:
    """Integers become floats, which cannot wrap around."""
    array = np.asarray(value)
    return (array if array.dtype.char in "dgDG" else array.astype(np.float64))[()]


def greenwood(n: ArrayLike, d: ArrayLike) -> Floats:
    """A form of the entry kaplan_meier.greenwood.

    what a time of d < n events adds to Greenwood's variance of the logarithm of the estimate. Source:
    Greenwood's formula; without censoring, Desu and Raghavarao (2004), (1.72).
    """
    n = _floats(n)
    d = _floats(d)
    return d / (n * (-d + n))
