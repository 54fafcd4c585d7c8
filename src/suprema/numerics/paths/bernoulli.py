"""The count of successes in Bernoulli trials.

Given m successes in m + n trials, every order of them is equally likely, whatever the chance of a success.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, Ints
from ..empirical.stirling import log_poisson, log_stirling_factor


def log_binomial(successes: ArrayLike, trials: ArrayLike, p: float) -> Floats:
    """The logarithm of binomial probabilities, for one trial or more, with no cancellation at large sizes."""
    r, k = np.array(successes, dtype=np.float64, ndmin=1), np.array(trials, dtype=np.float64, ndmin=1)
    return log_poisson(r, k * p) + log_poisson(k - r, k * (1 - p)) + log_stirling_factor(k)


def binomial_rows(trials: Ints, p: float, reach: int) -> Floats:
    """For each number of trials the chances of 0 to `reach` − 1 successes, which must hold all the mass."""
    counts = np.arange(reach - 1)
    rows = np.ones((trials.size, reach))
    rows[:, 1:] = np.maximum(trials[:, None] - counts, 0) * (p / (1 - p) / (counts + 1))
    np.cumprod(rows, axis=1, out=rows)
    return np.asarray(rows / rows.sum(axis=1, keepdims=True))


def deviation(variance: float, log_chance: float) -> float:
    """How far a count may be from its mean but for this chance, by Bernstein's inequality."""
    third = -log_chance / 3
    return third + math.sqrt(third * (third + 6 * variance))
