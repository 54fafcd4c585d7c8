"""The tail of a weighted log-rank sum, given the risk sets: how far it is from normal, and a bound on it."""

import math

import numpy as np
from scipy.special import logit

from ...numerics.arrays import Floats, chunks
from .. import pvalues
from ..chernoff import log_weighted_tail
from .risk_sets import RiskSets

# Rows at a time: the temporaries then stay in the cache.
BLOCK = 2**14
# For the bound, rows are pooled in so many classes of their share's log-odds by as many of their weight.
CLASSES, WIDEST_LOG_ODDS = 64, 12


def shape(table: RiskSets, power: float) -> tuple[float, float]:
    """The skewness of the sum with weights (number at risk)^power, and its `count` for `normal_error`."""
    rows = np.flatnonzero(table.events > 0)
    stride = 1 + rows.size // BLOCK  # evenly spaced rows stand for the others of a long table
    part = table.only(rows[::stride])
    weights = part.at_risk.astype(np.float64) ** power
    variance, tilt = stride * weights**2 * part.variance(), 1 - 2 * part.at_risk_first / part.at_risk
    second, third, fourth = (float(np.sum(variance * factor)) for factor in (1, weights * tilt, weights**2))
    return (third / second**1.5, second**2 / fourth) if second else (0.0, 0.0)


def normal_error(table: RiskSets, power: float, level: float, sides: int) -> float:
    """The error in ln p of the normal law at `level`."""
    return pvalues.normal_error(level, *shape(table, power), sides)


def log_bound(table: RiskSets, weights: Floats, excess: float, tails: int) -> float:
    """ln of `tails` times Chernoff's bound that the sum is as far out as `excess`, on the side of its sign.

    Each event falls in the first group by that group's share of the risk set, however the two are censored.
    """
    sums, largest = np.zeros((3, CLASSES**2)), float(np.abs(weights).max())
    for rows in chunks(table.times.size, BLOCK):
        part = table.only(rows)
        shares, signed = part.at_risk_first / part.at_risk, math.copysign(1, excess) * weights[rows]
        events = part.events * ((shares > 0) & (shares < 1))
        place = 0.5 + logit(shares).clip(-WIDEST_LOG_ODDS, WIDEST_LOG_ODDS) / (2 * WIDEST_LOG_ODDS)
        classes = (np.array([place, (1 + signed / largest) / 2]) * (CLASSES - 1)).astype(np.intp)
        for total, terms in zip(sums, (events, events * shares, events * signed), strict=True):
            total += np.bincount(CLASSES * classes[0] + classes[1], terms, CLASSES**2)
    trials, shares, signed = sums[:, sums[0] > 0]
    return math.log(tails) + log_weighted_tail(shares / trials, trials, signed / trials, abs(excess))
