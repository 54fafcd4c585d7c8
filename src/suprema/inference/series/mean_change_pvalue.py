"""The p-value of the best split of a normal series, for either statistic and a known or unknown σ."""

import math

import numpy as np
from scipy.special import log_ndtr

from ... import laws
from ..._generated.change_point_max import thinned_drop
from ...numerics.arrays import Floats, log1mexp
from ...numerics.segments.split_sphere import Splits, deviations, log_t_tail, simulated_tail
from ...numerics.walk.recursion import bridge_exits
from ..pvalues import Significance
from .observations import LOG_RARE, log_at_least_one

# Past this length the error of scaling the known-variance law is no larger than the simulation's.
_LONGEST_SIMULATED = 100
# Pettitt's statistic looks at every split if there are no more than this, and otherwise at this many.
_MOST_LOOKS = 2000
# From this z times √n on, no two splits cross together.
_INDEPENDENT = 10.0
_FARTHEST = 1e100  # beyond it z² is about to overflow


def known_variance(splits: Splits, statistic: float) -> Significance:
    """For a statistic in units of the true standard deviation."""
    if not splits.standardized:
        return _pettitt(splits, statistic)
    law = laws.ChangePointMax(splits.n, splits.first, splits.n - splits.first)
    return Significance.of_log(law.logsf(statistic), law.method_used)


def unknown_variance(splits: Splits, t: float, location: int, seed: int) -> Significance:
    """For the best split's `location` and its two-sample |t|."""
    n = splits.n
    if t == math.inf:
        return Significance.of_log(-math.inf, "exact")
    if n <= _LONGEST_SIMULATED:
        levels = _levels(splits, splits.half, t, location)
        log_p, error = simulated_tail(splits, log_t_tail(levels, n - 2), seed)
        return Significance.of_log(log_p, "simulation", error)

    # Near a split that reaches t, the others move as they do near one that reaches z = t with a known
    # variance. So clumps of crossings are as large, and their rate is in proportion to one split's tail.
    middle = np.array([float(n // 2)])
    level = _levels(splits, middle, t, location)
    log_single, z = float(log_t_tail(level, n - 2)[0]), min(float(level[0]), _INDEPENDENT * math.sqrt(n))
    log_p = known_variance(splits, z if splits.standardized else z * float(deviations(middle, n)[0])).log_p
    if log_p < 0:
        log_rate = log_p if log_p < LOG_RARE else math.log(-log1mexp(np.asarray(log_p)))
        log_p = log_at_least_one(log_rate - math.log(2) - float(log_ndtr(-z)) + log_single)
    return Significance.of_log(
        min(max(log_p, log_single), log_single + math.log(splits.count)), "scaled recursion"
    )


def _levels(splits: Splits, others: Floats, t: float, location: int) -> Floats:
    """The |t| at which each of the other splits would give the same statistic; infinite if it cannot."""
    if splits.standardized:
        return np.full(others.size, t)
    n, t = splits.n, min(t, _FARTHEST)
    ratio = others * (n - others) / (location * (n - location))
    with np.errstate(divide="ignore"):
        return t / np.sqrt(np.maximum(ratio + (ratio - 1) * t**2 / (n - 2), 0))


def _pettitt(splits: Splits, height: float) -> Significance:
    """The chance that a bridge of n unit steps reaches ±height at some split.

    A long series is looked at less often. Crossings come at a rate in proportion to ν(θ√gap), where θ is
    4·height/n, and the bound is lowered to make up for that.
    """
    n = splits.n
    if height > _INDEPENDENT * n:  # only the middle matters
        z = height / math.sqrt(n // 2 * (n - n // 2) / n)
        return Significance.of_log(math.log(2 + n % 2 * 2) + float(log_ndtr(-z)), "exact")
    if splits.count <= _MOST_LOOKS:
        looks, method = splits.every, "exact"
    else:
        looks, method = np.linspace(splits.first, n - splits.first, _MOST_LOOKS), "thinned"
        tilt = 4 * max(height, 1.0) / n
        height -= float(thinned_drop(tilt, laws.nu(tilt), laws.nu(tilt * math.sqrt(looks[1] - looks[0]))))
    return Significance.of_log(
        bridge_exits(looks, -height, height, duration=n).log_total if height > 0 else 0.0, method
    )
