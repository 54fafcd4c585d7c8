"""Two samples from one continuous law."""

from typing import Any

import numpy as np


def largest_gaps(rng: np.random.Generator, size: int, m: int, n: int) -> tuple[Any, Any]:
    """mn times the largest gap between the two distribution functions, upwards and downwards."""
    gaps = np.where(rng.random((size, m + n)).argsort(axis=1) < m, n, -m).cumsum(axis=1)
    return gaps.max(axis=1), -gaps.min(axis=1)
