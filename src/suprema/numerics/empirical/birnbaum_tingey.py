"""Both tails of Kolmogorov's one-sided statistic, at a cost that does not grow with n.

Each function takes c in (0, 1) and n, as numpy scalars or as arrays of one dimension, and x is nc.

    region                           method
    lower tail, x < 4.5              the five terms of Abel's complementary sum
    n ≤ 256, or c close to 1         Birnbaum and Tingey's sum, of at most 256 terms that matter
    elsewhere                        that sum as a contour integral, by 15 nodes
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ..._generated import kolmogorov as sums
from ..._generated import kolmogorov_contour as contour
from ..arrays import Floats, chunks, log1mexp, piecewise
from .stirling import log_stirling_factor

LogTail = Callable[[Floats, Floats], Floats]

# Abel's sum alternates, and cancels about e^(1.28x)/(2.6x): a factor of 26 here.
_ABEL_BELOW = 4.5
_ABEL_TERMS = np.arange(5.0)
# Up to this n the sum costs no more than the integral; beyond it the integrand is nearly Gaussian.
_SUMMED_UP_TO = 256
# Where (1 − c)·ln n is below this, term j is at most about 3ʲ/j! of the first.
_EDGE = 0.75
# The integral over the main peak misses e^(−2.09x) of the sum, which is 5e-17 here.
_SMOOTH_FROM = 18.0
# The midpoint rule, in standard deviations of the peak. Aliasing and truncation are both near e^(−41).
_STEP = 0.6
_NODES = 1j * _STEP * (np.arange(15) + 0.5)
# Left of this the closed forms cancel, and the nodes are well inside the power series' radius 2π.
_SERIES_BELOW = 1.0
# The trapezoid rule in ln y, for an integrand that rises as y^4.5 or faster and falls as e^(−2πy).
_LOG_STEP = 0.2
_HEIGHTS = np.exp(np.arange(-6, 2.4, _LOG_STEP))
# Elements times terms in one block: the temporaries stay in cache.
_CELLS = 12_000


def log_sf(c: Floats, n: Floats) -> Floats:
    """ln P(D⁺ₙ ≥ c)."""
    return piecewise(_below_median(c, n), lambda c, n: log1mexp(_log_lower(c, n)), _log_upper, c, n)


def log_cdf(c: Floats, n: Floats) -> Floats:
    """ln P(D⁺ₙ < c)."""
    return piecewise(_below_median(c, n), _log_lower, lambda c, n: log1mexp(_log_upper(c, n)), c, n)


def in_blocks(function: LogTail, width: float, c: Floats, n: Floats) -> Floats:
    """Call a function whose temporaries have `width` cells an element on a few elements at a time."""
    rows = max(1, int(_CELLS // width))
    if c.size <= rows:
        return function(c, n)
    return np.concatenate([function(c[part], n[part]) for part in chunks(c.size, rows)])


def _below_median(c: Floats, n: Floats) -> Any:
    return sums.corrected_log(n, c) > -math.log(2)


def _log_upper(c: Floats, n: Floats) -> Floats:
    summed = (n <= _SUMMED_UP_TO) | ((1 - c) * np.log(n) < _EDGE)
    return piecewise(summed, _log_sum, partial(in_blocks, _log_upper_integral, 2 * _NODES.size), c, n)


def _log_lower(c: Floats, n: Floats) -> Floats:
    def beyond_abel(c: Floats, n: Floats) -> Floats:
        # For n ≤ 256 the lower tail is above 0.15 here, so the complement is accurate.
        integral = partial(in_blocks, _log_lower_integral, 2 * _NODES.size)
        return piecewise(n <= _SUMMED_UP_TO, lambda c, n: log1mexp(_log_sum(c, n)), integral, c, n)

    return piecewise(n * c < _ABEL_BELOW, _log_abel_sum, beyond_abel, c, n)


def _log_abel_sum(c: Floats, n: Floats) -> Floats:
    x, size = (n * c)[..., None], n[..., None]
    terms = sums.abel_term(size, x, np.minimum(_ABEL_TERMS, np.floor(x)))
    return np.asarray(np.log(c) + np.log((terms * (x >= _ABEL_TERMS)).sum(axis=-1)))


def _log_sum(c: Floats, n: Floats) -> Floats:
    """(1.90) in units of its first term (1 − c)ⁿ, so that nothing underflows."""
    sizes = np.unique(n)
    j = np.arange(1.0, min(sizes[-1], _SUMMED_UP_TO) + 1)

    def log_peaks(n: Floats) -> Floats:
        """The logarithm of the binomial probability of j at its own mean."""
        rest = np.maximum(n - j, 0)
        return log_stirling_factor(n) - log_stirling_factor(j) - log_stirling_factor(rest)

    # Usually there are few sizes, and many elements share each row.
    shared = log_peaks(sizes[:, None]) if sizes.size <= _SUMMED_UP_TO else None

    def block(c: Floats, n: Floats) -> Floats:
        x, first = (n * c)[..., None], n * np.log1p(-c)
        width = min(j.size, int((n - n * c).max()) + 1)
        peaks = log_peaks(n[..., None]) if shared is None else shared[np.searchsorted(sizes, n)]
        rest = n[..., None] - j[:width]
        present = rest > x
        log_scale = peaks[..., :width] - first[..., None]
        terms = sums.term(x, j[:width], np.where(present, rest, 2 * x), np.where(present, log_scale, -np.inf))
        # Summing in order makes a value independent of the zeros that pad its row.
        return np.asarray(first + np.log1p(terms.cumsum(axis=-1)[..., -1]))

    return in_blocks(block, j.size, c, n)


def _log_upper_integral(c: Floats, n: Floats) -> Floats:
    """Along the vertical line through the saddle point, where the integrand does not oscillate."""
    saddle = c * (4 - 2 * c * c) / (1 - c * c)  # Right as c → 0 and as c → 1, and within 4% between.
    for _ in range(3):
        curvature = contour.curvature(saddle)
        saddle = saddle - (contour.slope(saddle) - c) / curvature
    log_peak = piecewise(
        saddle < _SERIES_BELOW,
        partial(_log_through, contour.exponent_series, contour.weight_series),
        partial(_log_through, contour.exponent, contour.weight),
        c,
        n,
        saddle,
        1 / np.sqrt(n * curvature),
    )

    def corrected(c: Floats, n: Floats, log_peak: Floats) -> Floats:
        return np.log(np.exp(log_peak) + _sum_less_integral(c, n))

    return piecewise(n * c < _SMOOTH_FROM, corrected, lambda c, n, value: value, c, n, log_peak)


def _log_through(
    exponent: Callable[[Any], Any],
    weight: Callable[[Any], Any],
    c: Floats,
    n: Floats,
    saddle: Floats,
    width: Floats,
) -> Floats:
    d = saddle[..., None] + width[..., None] * _NODES
    power = n[..., None] * (exponent(d) - c[..., None] * d)
    top = power.real[..., 0]
    total = (np.exp(power - top[..., None]) * weight(d)).real.sum(axis=-1)
    return np.asarray(top + np.log(_rule_weight(n, width) * total))


def _log_lower_integral(c: Floats, n: Floats) -> Floats:
    """The integral at x = 0, which is 1, less that at x: on the imaginary axis, `expm1` subtracts them."""
    width = 2 / np.sqrt(n)
    d = width[..., None] * _NODES
    bell = np.exp(n[..., None] * contour.exponent_series(d).real)
    total = -(bell * (np.expm1(-(n * c)[..., None] * d) * contour.weight_series(d)).real).sum(axis=-1)
    missed = piecewise(n * c < _SMOOTH_FROM, _sum_less_integral, lambda c, n: 0 * c, c, n)
    return np.asarray(np.log(_rule_weight(n, width) * total - missed))


def _rule_weight(n: Floats, width: Floats) -> Floats:
    return np.exp(contour.stirling(n)) * width * (_STEP / math.pi)


def _sum_less_integral(c: Floats, n: Floats) -> Floats:
    """What the main peak misses: the Abel–Plana term at the end of the sum, where n − j = x.

    It is under 1e-5 of the tail, so Stirling's series is accurate enough although |n − j| may be only 4.5.
    """
    x, size = (n * c)[..., None], n[..., None]
    rest = x + 1j * _HEIGHTS
    log_peaks = contour.stirling(size) - contour.stirling(size - rest) - contour.stirling(rest)
    terms = sums.complex_term(x, size - rest, rest, log_peaks)
    poles = np.exp(2 * math.pi * _HEIGHTS) * np.exp(-2j * math.pi * (x % 1)) - 1
    missed: Floats = -2 * _LOG_STEP * (_HEIGHTS * (terms / poles).imag).sum(axis=-1)
    return missed
