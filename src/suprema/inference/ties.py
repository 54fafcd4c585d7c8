"""Ties: values that are equal on paper though not as floats, and values that were rounded to a grid."""

import math

import numpy as np
from numpy.typing import NDArray

from ..numerics.arrays import Floats, blockwise

# One day as a difference of two decimal years errs by 2e-10 of itself. R's survival allows 1.5e-8.
ROUNDING = 1e-9
# What is left of 0.1 + 0.2 − 0.3, beside the size of the operands.
RESIDUE = 1e-13
# The closest of m continuous values lie about span/m² apart. Below this share of that, chance is no excuse.
CHANCE = 1e-3
# By the direction of rounding, the share of a cell that lies below the value that stands for it.
SHARES_BELOW = {"nearest": 0.5, "down": 0.0, "up": 1.0}
WORDING = {"nearest": "rounded to the nearest", "down": "rounded down", "up": "rounded up"}
# Rounding lifts a supremum by half a cell's count, and hides the peaks within cells. The lift can win
# once a value is tied with so many others on average, and shows once that number is this share of √n.
FEWEST_TIED, SMALLEST_LIFT = 0.5, 0.005


def margin(values: Floats | float, span: float = np.inf) -> Floats:
    """How far a value may be from each of `values` and still be tied with it.

    Integers stay apart however large they are, and so do values whose `span` is small beside their size.
    """
    return np.asarray(ROUNDING * np.minimum(np.abs(values), min(span, 0.5 / ROUNDING)))


def residue(sample: Floats) -> float:
    """How far a value may be from 0 and still be tied with it. Zero has no size, so the sample's counts."""
    typical = np.quantile(np.abs(sample), 0.75, method="lower")
    return RESIDUE * min(float(typical), 0.5 / ROUNDING) if np.isfinite(typical) else 0.0


def starts(ordered: Floats, span: float = np.inf) -> NDArray[np.intp]:
    """Where each run of tied values starts in a sorted array."""
    apart = np.ones(ordered.size, dtype=bool)
    apart[1:] = blockwise(lambda low, high: high > low + margin(low, span), ordered[:-1], ordered[1:])
    (close,) = np.nonzero(~apart[1:] & (ordered[1:] != ordered[:-1]))
    if close.size:  # a large continuous sample has such neighbours by chance, and keeps them apart
        unlikely = CHANCE * (float(ordered[-1]) - float(ordered[0])) / int(apart.sum()) ** 2
        gaps = ordered[close + 1] - ordered[close]
        apart[close + 1] = gaps > np.maximum(unlikely, RESIDUE * np.abs(ordered[close]))
    if 0 in ordered[np.searchsorted(ordered, 0) :][:1]:
        near = residue(ordered)
        apart[np.searchsorted(ordered, -near) + 1 : np.searchsorted(ordered, near, side="right")] = False
    return np.flatnonzero(apart)


def coarse(counts: NDArray[np.integer]) -> bool:
    """Whether values with these counts are tied so often that a test must allow for their rounding."""
    n = int(counts.sum())
    tied_with = int(counts @ counts) / n - 1
    return tied_with >= max(FEWEST_TIED, SMALLEST_LIFT * math.sqrt(n))
