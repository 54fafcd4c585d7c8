"""Written by `suprema export` from the entries hazard_change.*. Do not edit."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]


def _floats(value: ArrayLike) -> Floats:
    """Integers become floats, which cannot wrap around."""
    array = np.asarray(value)
    return (array if array.dtype.char in "dgDG" else array.astype(np.float64))[()]


def score(x: ArrayLike, D: ArrayLike) -> Floats:
    """A form of the entry hazard_change.score.

    The score U for a fall in the hazard at τ, with D events from τ on where x are expected. Source: Matthews,
    Farewell and Pyke (1985), (3) and section 5.
    """
    x = _floats(x)
    D = _floats(D)
    return -D + x


def observed_information(x: ArrayLike, D: ArrayLike, d: ArrayLike) -> Floats:
    """A form of the entry hazard_change.observed_information.

    The observed information on the change when the rate is estimated from d events; it can be negative.
    Source: Matthews, Farewell and Pyke (1985), the display before (10).
    """
    x = _floats(x)
    D = _floats(D)
    d = _floats(d)
    return D - x ** 2 / d


def exposure_information(x: ArrayLike, d: ArrayLike) -> Floats:
    """A form of the entry hazard_change.exposure_information.

    The information with the events after τ replaced by the number expected from the exposure. Source: extends
    Matthews, Farewell and Pyke (1985), (10), to censored data.
    """
    x = _floats(x)
    d = _floats(d)
    return x * (1 - x / d)


def turning(U: ArrayLike, r: ArrayLike, t: ArrayLike) -> Floats:
    """A form of the entry hazard_change.turning.

    What has the sign of the slope of (10) in τ, with r at risk and t = exp(−λτ); of (3) if t = 0. Source:
    derived from Matthews, Farewell and Pyke (1985), (3) and (10).
    """
    U = _floats(U)
    r = _floats(r)
    t = _floats(t)
    return U * (1 - 2 * t) - 2 * r * (1 - t)
