"""Written by `suprema export` from the entries correlated.*. Do not edit."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]


def _floats(value: ArrayLike) -> Floats:
    """Integers become floats, which cannot wrap around."""
    array = np.asarray(value)
    return (array if array.dtype.char in "dgDG" else array.astype(np.float64))[()]


def markov_exit(pair: ArrayLike, tail: ArrayLike, spent: ArrayLike) -> Floats:
    """A form of the entry correlated.markov.

    the chance of first crossing at a look, from `pair`, that of crossing there and not at the look before;
    `tail`, that of being beyond the bound at that one; and `spent`, that of an earlier crossing. Source: Slud
    and Wei (1982), section 4.
    """
    pair = _floats(pair)
    tail = _floats(tail)
    spent = _floats(spent)
    return pair * (1 - spent) / (1 - tail)
