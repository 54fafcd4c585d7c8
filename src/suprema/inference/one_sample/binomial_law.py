"""The binomial law's tails, critical values and confidence limits, for the exact one-sample procedures."""

import math
from collections.abc import Callable
from decimal import Decimal
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ..._generated import binomial as tails
from ..._generated import binomial_interval as limits
from ...numerics.arrays import Floats
from .. import inputs

# SciPy's incomplete beta function is good to 1e-8 here, and to 1e-11 up to a million trials.
MAX_TRIALS = 10**12
# A tail that equals a level but for rounding, as 0.1² does 0.01, meets it.
TIE = 1 + 1e-13
LEAST_CONFIDENCE = 1e-6
INTERVALS = ("clopper-pearson", "ghosh", "wilson", "wald", "wald-unbiased")
# An exact limit from SciPy's inverse is kept if the tail crosses its level within this relative distance.
_LIMIT_TOLERANCE = 1e-12
# SciPy sums a tail of up to 40 terms from its smallest, and loses the whole if that one underflows.
_SHORT_TAIL, _LOG_UNDERFLOW = 48, -680.0


class Region(NamedTuple):
    """The counts that a test rejects: up to `low` and from `high`. None is a side with no such count."""

    low: int | None
    high: int | None

    def probability(self, n: int, p: float) -> float:
        """The chance of rejecting: the size under the null hypothesis, and otherwise the power."""
        below = 0.0 if self.low is None else at_most(self.low, n, p)
        return below + (0.0 if self.high is None else at_least(self.high, n, p))


def at_least(count: int, n: int, p: float) -> float:
    """P(S ≥ count)."""
    if not 0 < count <= n:
        return float(count <= 0)
    if n - count < _SHORT_TAIL and 0 < p < 1 and n * math.log(p) < _LOG_UNDERFLOW:
        return _short_tail(n - count, n, math.log1p(-p), math.log(p))
    return float(tails.upper_tail(count, n, p))


def at_most(count: int, n: int, p: float) -> float:
    """P(S ≤ count)."""
    if not 0 <= count < n:
        return float(count >= n)
    if count < _SHORT_TAIL and 0 < p < 1 and n * math.log1p(-p) < _LOG_UNDERFLOW:
        return _short_tail(count, n, math.log(p), math.log1p(-p))
    return float(tails.lower_tail(count, n, p))


def _short_tail(most: int, n: int, log_p: float, log_q: float) -> float:
    """P(S ≤ most), where P(S = 0) underflows. Then the terms rise, so they are summed down from the last."""
    ratios = np.arange(most, 0, -1) / np.arange(n - most + 1, n + 1) * math.exp(log_q - log_p)
    log_last = math.log(math.comb(n, most)) + most * log_p + (n - most) * log_q
    return math.exp(log_last + math.log1p(np.cumprod(ratios).sum()))


def complement(probability: float) -> float:
    """1 − probability as it was typed, so that 0.9999 leaves 1e-4 and not 9.9999999999989e-5."""
    return float(1 - Decimal(repr(probability)))


def checked_confidence(value: float) -> float:
    """A confidence level. Those that 1 − confidence would round away are refused."""
    confidence = inputs.probability(value, "confidence")
    if confidence < LEAST_CONFIDENCE:
        raise ValueError(f"confidence must be at least {LEAST_CONFIDENCE:g}; got {confidence:g}")
    return confidence


def first_true(holds: Callable[[int], bool], low: int, high: int, guess: float) -> int:
    """The least integer in [low, high] from which on `holds`; `high` if none. A good guess saves steps."""
    probe, stride = min(max(round(guess), low), high - 1), 1
    while low < high:
        if holds(probe):
            high, probe = probe, probe - stride
        else:
            low, probe = probe + 1, probe + stride
        stride *= 2
        if not low <= probe < high:
            probe, stride = (low + high) // 2, high - low
    return high


def critical_high(n: int, p: float, level: float) -> int:
    """The least count whose upper tail is within `level`; n + 1 if there is none."""
    guess = n * p + 1 - _score(level) * math.sqrt(n * p * (1 - p))
    return first_true(lambda count: at_least(count, n, p) <= level * TIE, 1, n + 1, guess)


def critical_low(n: int, p: float, level: float) -> int:
    """The greatest count whose lower tail is within `level`; −1 if there is none."""
    guess = n * p + _score(level) * math.sqrt(n * p * (1 - p))
    return first_true(lambda count: at_most(count, n, p) > level * TIE, 0, n, guess) - 1


def _score(level: float) -> float:
    return max(float(special.ndtri(level)), -40.0)  # finite also for a level of 0


def side_level(alpha: float, alternative: str) -> float:
    """The part of the level that goes to each side in use."""
    return alpha / 2 if alternative == "two-sided" else alpha


def region(n: int, p: float, alpha: float, alternative: str, method: str = "exact") -> Region:
    """The rejection region of the equal-tailed test, exact or from the corrected normal law."""
    level = side_level(alpha, alternative)
    if method == "exact":
        low, high = critical_low(n, p, level), critical_high(n, p, level)
    else:
        low = min(math.floor(tails.critical_low_normal(n, p, -_score(level))), n)
        high = max(math.floor(tails.critical_high_normal(n, p, -_score(level))) + 1, 0)
    return Region(
        low if low >= 0 and alternative != "greater" else None,
        high if high <= n and alternative != "less" else None,
    )


def pvalue(less: float, greater: float, alternative: str) -> float:
    """The p-value from the two one-sided ones; for two sides it is twice the smaller."""
    return {"less": less, "greater": greater, "two-sided": min(1.0, 2 * min(less, greater))}[alternative]


def confidence_limits(
    counts: ArrayLike, n: int, confidence: float, alternative: str, interval: str
) -> tuple[Floats, Floats]:
    """The lower and upper limits of p for each count. Those of a normal interval are cut at 0 and 1."""
    s = np.atleast_1d(np.asarray(counts, dtype=np.float64))
    level = side_level(complement(confidence), alternative)
    low, high = np.zeros(s.shape), np.ones(s.shape)
    if interval == "wald-unbiased" and n < 2:
        raise ValueError("the wald-unbiased interval needs at least two observations")
    if alternative != "less":
        z = -_score(level)
        low[s > 0] = (
            _exact_low(s[s > 0], n, level) if interval == INTERVALS[0] else _normal(s[s > 0], n, z, interval)
        )
    if alternative != "greater":
        z = _score(level)
        high[s < n] = (
            _exact_high(s[s < n], n, level) if interval == INTERVALS[0] else _normal(s[s < n], n, z, interval)
        )
    return low, high


def _normal(s: Floats, n: int, z: float, interval: str) -> Floats:
    ghosh = limits.ghosh_below if z > 0 else limits.ghosh_above
    limit = {"wald": limits.wald, "wald-unbiased": limits.wald_unbiased}.get(interval, ghosh)
    return np.asarray(np.clip(limit(s / n, n, z), 0, 1))


def _exact_low(s: Floats, n: int, level: float) -> Floats:
    return _crossing(
        lambda s, p: tails.upper_tail(s, n, p) >= level, s, limits.clopper_pearson_low(s, n, level)
    )


def _exact_high(s: Floats, n: int, level: float) -> Floats:
    return _crossing(
        lambda s, p: tails.lower_tail(s, n, p) <= level, s, limits.clopper_pearson_high(s, n, level)
    )


def _crossing(beyond: Callable[[Floats, Floats], np.ndarray], s: Floats, guess: Floats) -> Floats:
    """For each count, the p from which on `beyond` holds.

    The guess is SciPy's inverse, which can be far off: in 1.17 by a factor of 2 for 1000 successes in 1e9.
    Where it fails, bisect. Positive floats are ordered as their bits are, so that takes 62 steps.
    """
    before, after = guess * (1 - _LIMIT_TOLERANCE), np.minimum(guess * (1 + _LIMIT_TOLERANCE), 1)
    wrong = beyond(s, before) | ~beyond(s, after)
    if wrong.any():
        low, high = (np.full(wrong.sum(), end).view(np.int64) for end in (0.0, 1.0))
        while (high - low > 1).any():
            middle = (low + high) // 2
            passed = beyond(s[wrong], middle.view(np.float64))
            low, high = np.where(passed, low, middle), np.where(passed, middle, high)
        guess[wrong] = high.view(np.float64)
    return guess
