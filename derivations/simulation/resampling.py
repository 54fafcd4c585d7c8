"""Many tests at once, each with a p-value from random draws."""

from collections.abc import Callable
from typing import Any

import numpy as np

from suprema.numerics.arrays import Bools, Floats

LEVEL, RESAMPLES = 0.05, 199
# Statistics that are equal on paper differ by rounding.
_TIE = 1e-9


def rejected(observed: Floats, resampled: Callable[[Any], Floats]) -> Bools:
    """Whether each p-value is `LEVEL` or less. `resampled(rows)` draws one more statistic for these tests.

    A test gets draws only for as long as it may yet reject, which takes a fifth of the work.
    """
    reached, allowed = np.zeros(observed.size), round(LEVEL * (RESAMPLES + 1)) - 1
    for _ in range(RESAMPLES):
        if (rows := np.flatnonzero(reached <= allowed)).size:
            reached[rows] += resampled(rows) >= observed[rows] - _TIE
    return reached <= allowed
