"""The run length of a Gaussian CUSUM: does W_n = max(0, W_{n-1} + Y_n) reach b within m steps?

The steps Y are normal with mean -mu and variance 1. Three methods share the work, chosen by b and by the
*ascent*, max(mu, b/m): the mean step along the likeliest path to b.

- A low threshold gives a small Markov chain, which is raised to the power m in positive arithmetic.
- Under a high one the two boundary layers do not feel each other, and the transform of the run length has a
  closed form. It is inverted along a contour, at a cost that depends on neither m nor b.
- On a steep ascent below the range of floats, the segments that reach b are all but disjoint events.
"""

import cmath
import math

import numpy as np
from scipy.special import log_ndtr, logsumexp, roots_legendre

from ..arrays import Floats
from . import cusum_transform

# The transform is used when the modes that it neglects have fallen by exp(-30) across the threshold, and
# never for a threshold so low that its contour would come near their singularities.
_NEGLECTED_DECAY = 30.0
_HIGH_THRESHOLD = 20.0

# Segments overlap with probability about 4 Phi(-ascent), which is 4e-9 here: 1e-11 of a logarithm below -660.
_STEEP_ASCENT = 6.0
_LOG_FAR_TAIL = -660.0  # sums of products start to lose terms to underflow below this

# Gauss-Legendre nodes at most 0.53 apart integrate a product of two unit normal densities to 1e-15.
_NODES_PER_UNIT = 3
_SPARE_NODES = 16


def log_tails(m: int, mu: float, b: float) -> tuple[float, float]:
    """ln P(Z >= b) and ln P(Z < b), for Z the largest sum of consecutive steps among the first m."""
    if b <= 0 or m == 1:  # the sum of a segment stays below b if each of its steps does
        return _all_steps_below(m, b + mu)
    ascent = max(mu, b / m)
    if ascent >= _STEEP_ASCENT and (union := _log_union_bound(m, mu, b)) < _LOG_FAR_TAIL:
        return union, -math.exp(union)
    if b > max(_HIGH_THRESHOLD, _NEGLECTED_DECAY / _decay_rate(ascent)):
        upper = cusum_transform.log_upper(m, mu, b)
        lower = cusum_transform.log_lower(m, mu, b) if upper > -math.log(2) else 0.0
    elif _log_union_bound(m, mu, b) < _LOG_FAR_TAIL:
        upper, lower = _log_upper_by_tilted_chain(m, mu, b, ascent), 0.0
    else:
        upper, lower = _log_tails_by_chain(m, mu, b)
    if upper <= -math.log(2):
        return upper, math.log1p(-math.exp(upper))
    return math.log1p(-math.exp(lower)), lower


def _decay_rate(ascent: float) -> float:
    """How much faster than the leading mode the next one dies away from a boundary, per unit of height."""
    return cmath.sqrt(ascent**2 + 4j * math.pi).real - ascent


def _all_steps_below(m: int, level: float) -> tuple[float, float]:
    lower, one_above = m * float(log_ndtr(level)), float(log_ndtr(-level))
    if one_above < _LOG_FAR_TAIL:
        return math.log(m) + one_above, lower
    return math.log(-math.expm1(lower)) if lower > -1 else math.log1p(-math.exp(lower)), lower


def _log_union_bound(m: int, mu: float, b: float) -> float:
    """ln of the expected number of segments that reach b, from the lengths near the likeliest."""
    ascent = max(mu, b / m)
    likeliest = max(b / ascent, 1.0)
    reach = 10 * (1 + math.sqrt(likeliest) / max(ascent, 1.0))  # ten standard deviations of the length
    length = np.arange(max(1, int(likeliest - reach)), min(m, int(likeliest + reach)) + 1, dtype=float)
    with np.errstate(over="ignore", divide="ignore"):
        terms = np.log(m + 1 - length) + log_ndtr(-(b + mu * length) / np.sqrt(length))
        return float(logsumexp(terms))


def _chain(mu: float, b: float, tilt: float, discount: float) -> tuple[Floats, Floats]:
    """One step among the states (0, then nodes in (0, b)), and the step out over b.

    A step from x to y is weighted by exp(tilt (y - x) - discount), and the step out counts as y = b.
    """
    nodes, weights = roots_legendre(int(_NODES_PER_UNIT * b) + _SPARE_NODES)
    state = np.concatenate([[0.0], (nodes + 1) * b / 2])
    rise = state - state[:, None]
    step = np.exp(tilt * rise - discount - (rise + mu) ** 2 / 2) / math.sqrt(2 * math.pi)
    step[:, 1:] *= weights * b / 2
    step[:, 0] = np.exp(log_ndtr(mu - state) - tilt * state - discount)
    out = np.exp(log_ndtr(state - b - mu) + tilt * (b - state) - discount)
    return step, out


def _log_tails_by_chain(m: int, mu: float, b: float) -> tuple[float, float]:
    """Both tails by repeated squaring. `step` and `here` are kept near 1, with their logarithms apart."""
    step, out = _chain(mu, b, 0.0, 0.0)
    here = np.eye(1, len(out))[0]
    upper = log_here = log_step = 0.0
    while m:
        if out[0] < 0.5:
            # Rounding in the row sums would double with each squaring. The chance of leaving is a sum of
            # positive terms, known to full relative accuracy, and it says what they must be.
            rows = out < 0.5
            step[rows] *= ((1 - out[rows]) * math.exp(-log_step) / step[rows].sum(axis=1))[:, None]
        if m % 2 or m <= len(out) // 4:  # a few steps of a vector cost less than one squaring
            upper += math.exp(log_here) * float(here @ out)
            here = here @ step
            log_here += log_step + math.log(here.sum())
            here /= here.sum()
            m -= 1
        else:
            out = out + math.exp(log_step) * (step @ out)
            step = step @ step
            size = float(step[0].sum())
            step /= size
            log_step = 2 * log_step + math.log(size)
            m //= 2
    return math.log(upper), log_here


def _log_upper_by_tilted_chain(m: int, mu: float, b: float, ascent: float) -> float:
    """The upper tail below the range of floats, under the tilt that makes the likeliest path typical."""
    tilt, discount = ascent + mu, (ascent**2 - mu**2) / 2
    step, out = _chain(mu, b, tilt, discount)
    # From 0 the chain starts afresh almost surely, so after the climb each further step adds the same amount.
    steps = min(m, int(4 * b / ascent) + 100)
    here = np.eye(1, len(out))[0]
    total = gain = 0.0
    for _ in range(steps):
        gain = float(here @ out)
        total = total * math.exp(-discount) + gain
        here = here @ step
    return math.log(total + (m - steps) * gain) + m * discount - tilt * b
