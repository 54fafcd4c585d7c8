"""Chernoff's bound for sums of independent trials: a p-value far beyond the reach of resampling."""

import math

import numpy as np
from scipy.special import expit, gammaln

from ..numerics.arrays import Floats

# Any tilt gives a bound, so the search may stop early: when a step gains less than this in the logarithm.
SMALL_GAIN, MOST_STEPS = 1e-3, 60


def log_weighted_tail(chances: Floats, trials: Floats, weights: Floats, excess: float) -> float:
    """A bound on ln P(Σ weight × (successes − their mean) ≥ excess), for binomial counts."""
    if excess <= 0:
        return 0.0
    target = excess + float(weights @ (trials * chances))
    return _tilted(np.log(chances / (1 - chances)), trials, weights[None], np.array([target]))[0]


def log_subset_tail(values: Floats, size: int, total: float) -> float:
    """A bound on ln P(a random `size` of the values add up to `total` or more).

    Each value is taken with the chance size/n, and the result is conditioned on taking exactly `size`.
    """
    n, mean = values.size, float(values.mean())
    if size == n or total <= size * mean:
        return 0.0
    scale, share = float(np.abs(values - mean).max()), size / n
    design = np.array([(values - mean) / scale, np.ones(n)])
    target = np.array([(total - size * mean) / scale, size])
    log_joint, variances = _tilted(np.full(n, math.log(size / (n - size))), np.ones(n), design, target)
    # By its characteristic function, a count of trials takes no value with a chance above √(π/8)/σ.
    log_joint -= math.log(max(1.0, 8 / math.pi * float(variances.sum()))) / 2
    log_choices = float(gammaln(n + 1) - gammaln(size + 1) - gammaln(n - size + 1))
    return log_joint - log_choices - size * math.log(share) - (n - size) * math.log1p(-share)


def _tilted(log_odds: Floats, trials: Floats, design: Floats, target: Floats) -> tuple[float, Floats]:
    """The least of K(θ) − θ·target by Newton's method, and each count's variance at that tilt.

    K is the cumulant generating function of `design @ successes`.
    """
    untilted = float(trials @ np.logaddexp(0, log_odds))

    def exponent(tilt: Floats) -> float:
        return float(trials @ np.logaddexp(0, log_odds + tilt @ design) - tilt @ target) - untilted

    tilt, least, gain = np.zeros(len(design)), 0.0, math.inf
    for _ in range(MOST_STEPS):
        chances = expit(log_odds + tilt @ design)
        variances = trials * chances * (1 - chances)
        if gain < SMALL_GAIN * max(1.0, -least / 100):
            break
        step = np.linalg.lstsq((design * variances) @ design.T, target - design @ (trials * chances))[0]
        while not (value := exponent(tilt + step)) <= least:
            step /= 2
        tilt, least, gain = tilt + step, value, least - value
    return least, variances
