"""The chance that each look of a trial may spend, for the tests that monitor its data."""

import math

import numpy as np

from ..numerics.arrays import Floats
from .boundaries import checked_alpha
from .correlated import LEAST_ALPHA, MAX_LOOKS, checked_alphas
from .spending import NAMES, Spending, spend

__all__ = ["MAX_LOOKS", "NAMES", "Spending", "checked_alphas", "spent_alphas"]


def spent_alphas(
    spending: Spending, parameter: float | None, fractions: Floats, alpha: float, sides: int, final: bool
) -> Floats:
    """By a spending function. An amount too small to solve for is given up: its bound would be beyond 35."""
    spent = spend(spending, parameter, fractions, checked_alpha(alpha), sides, final)
    return np.exp(np.where(spent.log_each < math.log(LEAST_ALPHA), -math.inf, spent.log_each))
