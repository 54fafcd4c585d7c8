"""Both tails of Kolmogorov's two-sided statistic, at a cost that hardly grows with n.

Each function takes c in (1/(2n), 1) and n, as arrays of one dimension, and x is nc.

    region                           method
    c ≥ ½, or nc² ≥ 4.3              twice the one-sided tail
    x ≤ 1                            n!(2c − 1/n)ⁿ
    x < 14                           a power of Durbin's matrix, of order at most 27
    elsewhere                        the twelve slowest modes of that matrix, in closed form
"""

import math
from functools import partial
from typing import Any

import numpy as np
from scipy import special

from ..._generated import kolmogorov_contour as contour
from ..._generated import kolmogorov_modes as modes
from ..._generated import kolmogorov_two_sided as kernels
from ..arrays import Floats, log1mexp, piecewise
from ..error_free import two_product
from . import birnbaum_tingey
from .birnbaum_tingey import in_blocks
from .stirling import log_stirling_factor

# Paths that cross both edges are about exp(−6nc²) of the tail, which is 6e-12 here. Short of this point the
# tail is above 1e-4, so 1 − cdf keeps eleven digits.
_ONE_EDGE_FROM = 4.3
# The closed form of the modes leaves out terms of order e^(−2.09x), which is 2e-13 here.
_MODES_FROM = 14.0
# Mode k has the factor exp(−π²k²/(8nc²)), which is below 1e-20 for k = 13.
_MODES = np.arange(1.0, 13)
_PARITIES = (-1.0) ** _MODES
# A block of matrices may be several times the size of other blocks: a product does much work on each cell.
_MATRIX_BLOCKS = 8


def log_sf(c: Floats, n: Floats) -> Floats:
    """ln P(Dₙ ≥ c)."""
    return piecewise(_one_edge(c, n), _log_doubled, lambda c, n: log1mexp(_log_inside(c, n)), c, n)


def log_cdf(c: Floats, n: Floats) -> Floats:
    """ln P(Dₙ < c)."""
    return piecewise(_one_edge(c, n), lambda c, n: log1mexp(_log_doubled(c, n)), _log_inside, c, n)


def seam(n: float) -> float:
    """The level from which the one-sided tail is doubled."""
    return min(0.5, math.sqrt(_ONE_EDGE_FROM / n))


def _one_edge(c: Floats, n: Floats) -> Any:
    """Whether to double the one-sided tail. For n = 1 it is the lower tail that is small just above c = ½."""
    return ((c >= 0.5) | (n * c * c >= _ONE_EDGE_FROM)) & ((n > 1) | (c > 0.75))


def _log_doubled(c: Floats, n: Floats) -> Floats:
    return math.log(2) + birnbaum_tingey.log_sf(c, n)


def _log_inside(c: Floats, n: Floats) -> Floats:
    def narrow(c: Floats, n: Floats) -> Floats:
        return piecewise(n * c <= 1, _log_one_path, _log_matrix_powers, c, n)

    return piecewise(n * c < _MODES_FROM, narrow, partial(in_blocks, _log_modes, _MODES.size), c, n)


# The next three find the chance that a Poisson process of rate n stays in the strip and ends at n, and divide
# it by that of ending at n. Two do so before they take the logarithm, whose rounding 1 − cdf would magnify.


def _log_one_path(c: Floats, n: Floats) -> Floats:
    """Each observation has an interval of its own. 2nc − 1 may cancel, so the product is taken exactly."""
    product, rounding = two_product(2 * n, c)
    return kernels.narrow_log(n, (product - 1) + rounding) + log_stirling_factor(n)


def _log_matrix_powers(c: Floats, n: Floats) -> Floats:
    result, reach = np.empty(c.shape), np.ceil(n * c)
    for k in map(int, np.unique(reach)):
        alike = reach == k
        width = (2 * k - 1) ** 2 / _MATRIX_BLOCKS
        result[alike] = in_blocks(partial(_log_matrix_power, k), width, c[alike], n[alike])
    return result


def _log_matrix_power(k: int, c: Floats, n: Floats) -> Floats:
    return log_power_entry(_durbin_matrices(k, k - n * c), k - 1, n, np.exp(log_stirling_factor(n)))


def log_power_entry(power: Floats, centre: int, n: Floats, factor: Floats) -> Floats:
    """ln(factor × a diagonal entry of the n-th power), by squaring. Powers of two keep it in range."""
    row = np.zeros_like(power[:, :1])
    row[:, 0, centre] = 1
    power_scale, row_scale, bits = np.zeros_like(n), np.zeros_like(n), n.astype(np.int64)
    while True:
        odd = bits % 2 == 1
        row = np.where(odd[:, None, None], row @ power, row)
        row_scale += odd * power_scale
        bits //= 2
        if not bits.any():
            fraction, exponent = np.frexp(row[:, 0, centre] * factor)
            return np.asarray(np.log(fraction) + (exponent + row_scale) * math.log(2))
        power = power @ power
        shift = np.frexp(power[:, centre, centre])[1]
        power *= np.ldexp(1.0, -shift)[:, None, None]
        power_scale = 2 * power_scale + shift


def free_moves(order: int) -> Floats:
    """The chance that a unit Poisson process less its mean steps from a column's level to a row's."""
    levels = np.arange(order)
    arrivals = levels[:, None] - levels + 1
    return np.asarray((arrivals >= 0) / (math.e * special.gamma(np.maximum(arrivals, 0) + 1)))


def _durbin_matrices(k: int, h: Floats) -> Floats:
    """The chances of moving between the strip's 2k − 1 levels in a time 1/n, without touching an edge.

    The edges lie h short of integers, which thins the first column and the last row.
    """
    order = 2 * k - 1
    levels, poisson = np.arange(order), free_moves(order)
    matrices: Floats = np.tile(poisson, (h.size, 1, 1))
    lost = h[:, None] ** (levels + 1) * poisson[:, 0]
    matrices[:, :, 0] -= lost
    matrices[:, -1, :] -= lost[:, ::-1]
    matrices[:, -1, 0] += np.maximum(2 * h - 1, 0) ** order * poisson[-1, 0]
    return matrices


def frequencies(x: Floats) -> Floats:
    """Those of the slowest modes of a strip of half-width x, a column, in a row each."""
    slope = kernels.corrected_width(x)  # Of the phase, nearly: each step gains three digits or more.
    theta = math.pi * _MODES / slope
    for _ in range(3):
        theta = theta - (modes.phase(x, theta, contour.skew_series(theta)) - math.pi * _MODES) / slope
    return np.asarray(theta)


def _log_modes(c: Floats, n: Floats) -> Floats:
    x = (n * c)[:, None]
    theta = frequencies(x)
    decay = n[:, None] * contour.decay_series(theta)
    amplitudes = modes.amplitude(x, theta, contour.skew_series(theta), _PARITIES)
    total = (amplitudes * np.exp(decay - decay[:, :1])).sum(axis=1)
    return np.asarray(decay[:, 0] + np.log(total * np.exp(log_stirling_factor(n))))
