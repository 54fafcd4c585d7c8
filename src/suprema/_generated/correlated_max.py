"""Written by `suprema export` from the entries correlated_max.*. Do not edit."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]


def _floats(value: ArrayLike) -> Floats:
    """Integers become floats, which cannot wrap around."""
    array = np.asarray(value)
    return (array if array.dtype.char in "dgDG" else array.astype(np.float64))[()]


def loading(ratio: ArrayLike) -> Floats:
    """A form of the entry correlated_max.loading.

    the correlation between a group's z statistic against the control and minus the control's mean, where the
    group is `ratio` times as large as the control. Source: Dunnett (1955).
    """
    ratio = _floats(ratio)
    return np.sqrt(ratio) / np.sqrt(ratio + 1)


def spread(ratio: ArrayLike) -> Floats:
    """A form of the entry correlated_max.loading.

    the correlation between a group's z statistic against the control and minus the control's mean, where the
    group is `ratio` times as large as the control. Source: Dunnett (1955).
    """
    ratio = _floats(ratio)
    return 1 / np.sqrt(ratio + 1)
