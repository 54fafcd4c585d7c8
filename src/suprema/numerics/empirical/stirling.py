"""The part of a factorial that is left when its huge factor (k/e)ᵏ is taken out."""

import math

import numpy as np

from ..._generated import kolmogorov_contour as kernels
from ..arrays import Floats

# From here on, the first term that Stirling's series leaves out is below 2e-18.
_SERIES_FROM = 16
_SMALL = np.array([math.log(math.factorial(k) / k**k * math.exp(k)) for k in range(_SERIES_FROM)])


def log_stirling_factor(k: Floats) -> Floats:
    """ln(k!·eᵏ/kᵏ), about ½·ln(2πk), to a few ulps for integers k ≥ 0."""
    if k.min() >= _SERIES_FROM:
        return kernels.stirling(k)
    small = _SMALL[np.minimum(k, _SERIES_FROM - 1).astype(np.intp)]
    return np.where(k < _SERIES_FROM, small, kernels.stirling(np.maximum(k, _SERIES_FROM)))


def log_poisson(k: Floats, mean: Floats) -> Floats:
    """The logarithm of a Poisson probability, with no cancellation between the terms of size k·ln k."""
    share = np.maximum(k, 1)
    log_ratio = np.where(2 * mean > k + 1, np.log1p((mean - share) / share), np.log(mean / share))
    return np.asarray(k * log_ratio - (mean - k) - log_stirling_factor(k))
