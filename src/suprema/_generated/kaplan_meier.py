"""Written by `suprema export` from the entries kaplan_meier.*. Do not edit."""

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


def linear_limit(S: ArrayLike, h: ArrayLike) -> Floats:
    """A form of the entry kaplan_meier.linear_limit.

    the limit on the linear scale for an estimate S whose logarithm has the signed margin h. Source: the delta
    method.
    """
    S = _floats(S)
    h = _floats(h)
    return S * (h + 1)


def log_limit(S: ArrayLike, h: ArrayLike) -> Floats:
    """A form of the entry kaplan_meier.log_limit.

    the limit on the log scale for an estimate S whose logarithm has the signed margin h. Source: the delta
    method.
    """
    S = _floats(S)
    h = _floats(h)
    return S * np.exp(h)


def log_log_limit(S: ArrayLike, h: ArrayLike) -> Floats:
    """A form of the entry kaplan_meier.log_log_limit.

    the limit on the log-log scale for an estimate S whose logarithm has the signed margin h. Source: the
    delta method.
    """
    S = _floats(S)
    h = _floats(h)
    return S ** np.exp(h / np.log(S))
