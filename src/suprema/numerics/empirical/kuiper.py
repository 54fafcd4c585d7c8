"""Both tails of Kuiper's statistic.

Each function takes c in (1/n, 1) and n, as arrays of one dimension, and x is nc.

    region                           method
    c ≥ ½, or nc² ≥ 4.6              the sum for one reflection
    x < 28                           a power of the matrix of steps in a strip, of order at most 27
    elsewhere                        the slowest modes of that matrix, in closed form
"""

import math
from functools import partial
from typing import Any

import numpy as np

from ..._generated import kolmogorov_contour as contour
from ..._generated import kuiper as kernels
from ..arrays import Floats, groups, log1mexp, piecewise
from ..error_free import two_product
from .birnbaum_tingey import in_blocks
from .kolmogorov_strip import free_moves, frequencies, log_power_entry
from .stirling import log_poisson, log_stirling_factor

# The second reflection is about 4·exp(−6nc²) of the tail, which is 4e-12 here. Short of this point the tail
# is above 1e-3, so 1 − cdf keeps eleven digits.
_ONE_REFLECTION_FROM = 4.6
# The closed form of the modes leaves out terms of order e^(−1.04x), which is 2e-13 here.
_MODES_FROM = 28.0
_MODES = 12
# From here on, while c < ¼, the sum's terms sample a smooth bell that is under e^(−x/2) of its peak at the
# ends.
_BELL_FROM = 200.0


def seam(n: float) -> float:
    """The c from which one reflection gives the tail. For n = 2 the lower tail is small just above ½."""
    return 0.75 if n == 2 else min(0.5, math.sqrt(_ONE_REFLECTION_FROM / n))


def log_sf(c: Floats, n: Floats) -> Floats:
    """ln P(Vₙ ≥ c)."""
    return piecewise(_reflects(c, n), _log_reflected, lambda c, n: log1mexp(_log_inside(c, n)), c, n)


def log_cdf(c: Floats, n: Floats) -> Floats:
    """ln P(Vₙ < c)."""
    return piecewise(_reflects(c, n), lambda c, n: log1mexp(_log_reflected(c, n)), _log_inside, c, n)


def _reflects(c: Floats, n: Floats) -> Any:
    return ((c >= 0.5) | (n * c * c >= _ONE_REFLECTION_FROM)) & ((n > 2) | (c > 0.75))


def _stride(c: Floats, n: Floats) -> Floats:
    """A sixteenth of the bell's standard deviation, at which the trapezoid rule is exact to rounding."""
    return np.where((n * c >= _BELL_FROM) & (c < 0.25), np.maximum(np.sqrt(n) // (64 * c), 1), 1)


def _log_reflected(c: Floats, n: Floats) -> Floats:
    result = np.empty_like(c)
    for (width,), index in groups(2 ** np.ceil(np.log2(n * (1 - c) // _stride(c, n) + 2))):
        result[index] = in_blocks(partial(_log_sum, width), width, c[index], n[index])
    return result


def _log_sum(width: float, c: Floats, n: Floats) -> Floats:
    """Each term is a binomial probability times a rational function. `width` terms reach the last."""
    c, n = c[:, None], n[:, None]
    (x, rounding), stride = two_product(n, c), _stride(c, n)
    j = np.minimum(stride * np.arange(width), n)
    rest = n - j - x - rounding
    log_terms = log_poisson(j, x + j) + log_poisson(n - j, rest) - 3 * np.log1p(j / x) - np.log(rest)
    log_terms = np.where(rest > 0, log_terms, -np.inf)
    top = log_terms.max(axis=1, keepdims=True)
    total = (kernels.cubic(n, x, j) * np.exp(log_terms - top)).sum(axis=1, keepdims=True)
    return np.asarray(top + log_stirling_factor(n) + np.log(total * stride * n * n / x**3))[:, 0]


def _log_inside(c: Floats, n: Floats) -> Floats:
    return piecewise(n * c < _MODES_FROM, _log_matrix_powers, partial(in_blocks, _log_modes, _MODES), c, n)


def _log_matrix_powers(c: Floats, n: Floats) -> Floats:
    result = np.empty_like(c)
    for (order,), index in groups(np.maximum(np.ceil(n * c) - 1, 1)):
        result[index] = in_blocks(partial(_log_matrix_power, int(order)), order**2 / 8, c[index], n[index])
    return result


def _log_matrix_power(order: int, c: Floats, n: Floats) -> Floats:
    """From level 1 back to level 1 in n − 1 steps, and then one with no arrival.

    A step to the top level has crossed x if all its arrivals came before the share 1 − `room` of its time.
    """
    product, rounding = two_product(n, c)
    room = np.minimum(product - order + rounding, 1)[:, None]
    matrices = np.tile(free_moves(order), (c.size, 1, 1))
    matrices[:, -1, :] *= -np.expm1(np.arange(order, 0, -1) * np.log1p(-room))
    return log_power_entry(matrices, 0, n - 1, n * np.exp(log_stirling_factor(n) - 1))


def _log_modes(c: Floats, n: Floats) -> Floats:
    x = (n * c)[:, None]
    theta = frequencies(x / 2)
    decay = n[:, None] * contour.decay_series(theta)
    total = (kernels.amplitude(x, theta, contour.skew_series(theta)) * np.exp(decay - decay[:, :1])).sum(
        axis=1
    )
    return np.asarray(decay[:, 0] + np.log(total * n * np.exp(log_stirling_factor(n))))
