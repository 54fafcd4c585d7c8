"""Written by `suprema export` from the entries kolmogorov_two_sided.*. Do not edit."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]


def _floats(value: ArrayLike) -> Floats:
    """Integers become floats, which cannot wrap around."""
    array = np.asarray(value)
    return (array if array.dtype.char in "dgDG" else array.astype(np.float64))[()]


def narrow_log(n: ArrayLike, excess: ArrayLike) -> Floats:
    """A form of the entry kolmogorov_two_sided.narrow.

    P(Dₙ < c) for 1/(2n) ≤ c ≤ 1/n. Source: the first piece of kolmogorov_two_sided.generating_function.
    Region: less ln(n!·exp(n)/nⁿ), with excess = 2nc − 1.
    """
    n = _floats(n)
    excess = _floats(excess)
    return n * (np.log(excess) - 1)


def corrected_width(x: ArrayLike) -> Floats:
    """A form of the entry kolmogorov_two_sided.corrected.

    P(Dₙ ≥ c) by the corrected diffusion approximation. Source: derived here, as kolmogorov.corrected is.
    """
    x = _floats(x)
    return x + 1 / 6
