"""A box whose correlation comes from one common factor: Z_k = λ_k V + s_k E_k, with λ_k² + s_k² = 1.

Given V the coordinates are independent, so every probability is one integral of positive terms. At a distance
y from the real axis each term grows by at most exp(P y²/2), where P = 1 + Σ (λ_k / s_k)². So the trapezoidal
rule with step h has a relative error below 2 exp(−2π² / (P h²)), however small the integral.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from ..arrays import Floats
from .problem import EPSILON, FARTHEST, Box, Estimate

FACTOR_DISTANCE = 1e-14  # how far rounding may have moved a correlation from λ_j λ_k
LEAST_VARIANCE = 1e-3  # of s_k E_k. With less, that distance would matter and the steps be many.
STEP = 0.7  # h √P, for an error of 7e-18
ROUNDING = 1e-12  # relative; it allows for exponents near -700
NEGLIGIBLE = 80.0  # V² may exceed the least bound's square by so much before its density is out of reach


def loadings_of(correlation: Floats) -> Floats:
    """The λ whose products are the correlations, if there are any such; the caller must check."""
    size = len(correlation)
    products = correlation - np.eye(size)
    i, j = divmod(int(np.abs(products).argmax()), size)
    # Away from the columns i and j, row i is row j times λ_i / λ_j. If those are empty, any ratio will do.
    rest = np.where(np.arange(size) == i, 0.0, products[j])
    square = products[i, j] * (products[i] @ rest) / norm if (norm := rest @ rest) else abs(products[i, j])
    products[i, i] = square
    return products[i] / math.sqrt(square) if square > 0 else np.zeros(size)


@dataclass(frozen=True, eq=False)
class Factor:
    """The λ and s that give a correlation to within `distance`."""

    loadings: Floats
    spreads: Floats
    distance: float

    @classmethod
    def of(cls, correlation: Floats) -> Factor | None:
        """The factor of this correlation, or None if there is none that suits the rule."""
        loadings = loadings_of(correlation)
        variances = 1 - loadings * loadings
        distance = float(np.abs(loadings * loadings[:, None] + np.diag(variances) - correlation).max())
        suits = len(correlation) > 2 and distance <= FACTOR_DISTANCE and variances.min() >= LEAST_VARIANCE
        return cls(loadings, np.sqrt(variances), distance) if suits else None

    def exit_probability(self, box: Box) -> Estimate:
        """P(some coordinate is outside), summed by first exit so that a tail keeps its digits."""
        nodes, step = self._rule(math.sqrt(max(box.bounds.min(), 0) ** 2 + NEGLIGIBLE))
        means = self.loadings[:, None] * nodes
        bounds, spreads = box.bounds[:, None], self.spreads[:, None]
        outside = ndtr((means - bounds) / spreads)
        if box.sides == 2:
            outside += outside[:, ::-1]
        outside[1:] *= np.cumprod(1 - outside[:-1], axis=0)
        value = min(step * float(outside.sum(axis=0) @ _density(nodes)), 1.0)
        return Estimate(value, self._error(box, value))

    def first_exit(self, box: Box) -> Estimate:
        """P(the last coordinate is outside, and no other)."""
        nodes, step = self._rule(FARTHEST)
        means = self.loadings[:-1, None] * nodes
        bounds, spreads = box.bounds[:-1, None], self.spreads[:-1, None]
        if box.sides == 2:
            means = np.abs(means)
            inside = ndtr((bounds - means) / spreads) - ndtr((-bounds - means) / spreads)
        else:
            inside = ndtr((bounds - means) / spreads)
        weights = step * inside.prod(axis=0)
        bound, loading, spread = (float(each[-1]) for each in (box.bounds, self.loadings, self.spreads))
        value = box.sides * float((weights * _density(nodes)) @ ndtr((loading * nodes - bound) / spread))
        staying = float(weights @ _density((nodes - loading * bound) / spread)) / spread
        # Between bounds that are close together, the difference of two tails loses digits.
        narrow = float((EPSILON / np.maximum(bounds, EPSILON)).sum()) if box.sides == 2 else 0.0
        return Estimate(value, self._error(box, value) + 4 * narrow * value, staying)

    def _rule(self, reach: float) -> tuple[Floats, float]:
        step = STEP / math.sqrt(1 + float(np.square(self.loadings / self.spreads).sum()))
        count = math.ceil(reach / step)
        return step * np.arange(-count, count + 1, dtype=np.float64), step

    def _error(self, box: Box, value: float) -> float:
        return ROUNDING * value + box.sensitivity_of(value, self.distance, float(self.spreads.min()) ** 2)


def _density(x: Floats) -> Floats:
    return np.exp(-x * x / 2) / math.sqrt(2 * math.pi)
