"""Written by `suprema export` from the entries cutpoint.*. Do not edit."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]


def _floats(value: ArrayLike) -> Floats:
    """Integers become floats, which cannot wrap around."""
    array = np.asarray(value)
    return (array if array.dtype.char in "dgDG" else array.astype(np.float64))[()]


def step_scale(level: ArrayLike, step: ArrayLike) -> Floats:
    """A form of the entry cutpoint.step_scale.

    twice the fall of z over its standard deviation, from a level to a cut a step away in log-odds. Source:
    derived from Siegmund (1985), (3.12).
    """
    level = _floats(level)
    step = _floats(step)
    return 2 * level * np.sqrt(np.tanh(1 / 4 * step))


def new_crossings(mu: ArrayLike, nu_value: ArrayLike) -> Floats:
    """A form of the entry cutpoint.new_crossings.

    the share of the paths beyond a high level at a cut that were beyond it at no earlier one. Source:
    Siegmund (1985), (2.12), with μ from cutpoint.step_scale.
    """
    mu = _floats(mu)
    nu_value = _floats(nu_value)
    return 1 / 2 * mu ** 2 * nu_value
