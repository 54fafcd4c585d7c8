"""Written by `suprema export` from the entries standardized_bridge.*. Do not edit."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]


def _floats(value: ArrayLike) -> Floats:
    """Integers become floats, which cannot wrap around."""
    array = np.asarray(value)
    return (array if array.dtype.char in "dgDG" else array.astype(np.float64))[()]


def duration(t0: ArrayLike, t1: ArrayLike) -> Floats:
    """A form of the entry standardized_bridge.duration.

    The duration for which the Ornstein–Uhlenbeck process at rate ½ is the standardized bridge on [t0, t1].
    Source: Siegmund (1985), (3.4); Matthews, Farewell and Pyke (1985), after (14). Region: t0 ≤ t1.
    """
    t0 = _floats(t0)
    t1 = _floats(t1)
    return np.log1p((-t0 + t1) / (t0 * (1 - t1)))


def siegmund_factor(b: ArrayLike, T: ArrayLike, d: ArrayLike) -> Floats:
    """A form of the entry standardized_bridge.siegmund_norm.

    The same for the norm of d bridges. Source: extends Siegmund (1985), (3.5).
    """
    b = _floats(b)
    T = _floats(T)
    d = _floats(d)
    return 1 / 2 * T * (b - d / b) + 2 / b
