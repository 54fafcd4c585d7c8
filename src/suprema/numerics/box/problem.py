"""A Gaussian vector and a box: what the ways of finding the chance of leaving it have in common."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from ..arrays import Bools, Floats, Ints

EPSILON = float(np.finfo(np.float64).eps)
FARTHEST = 38.0  # standard deviations; ndtr underflows beyond them


class Estimate(NamedTuple):
    """A probability and an estimate from above of its absolute error.

    For a first exit at the last look, `staying` is the chance of having been inside at the earlier looks,
    given that the last coordinate is on its bound. It is the derivative of `value` in that look's own tail.
    """

    value: float
    error: float
    staying: float = math.nan


@dataclass(frozen=True, eq=False)
class Box:
    """Standard normal Z with this correlation, and the box Z < bounds, or |Z| < bounds if `sides` is 2."""

    correlation: Floats
    bounds: Floats
    sides: int

    @property
    def size(self) -> int:
        """The number of coordinates."""
        return self.bounds.size

    @property
    def tails(self) -> Floats:
        """The chance that each coordinate, taken alone, is outside."""
        tails: Floats = self.sides * ndtr(-self.bounds)
        return tails

    def select(self, coordinates: ArrayLike) -> Box:
        """The box of some of the coordinates, in the order given."""
        index = np.asarray(coordinates, dtype=np.intp)
        return Box(self.correlation[index[:, None], index], self.bounds[index], self.sides)

    def copies(self) -> Bools:
        """Which coordinates are the same: a correlation within rounding of 1, or of -1 on two sides."""
        return (np.abs(self.correlation) if self.sides == 2 else self.correlation) >= 1 - 2 * EPSILON

    def binding(self) -> Ints:
        """The coordinates that can be outside; of several copies, only the one with the least bound."""
        rank = np.argsort(np.argsort(self.bounds, kind="stable"))
        shadowed = (self.copies() & (rank < rank[:, None])).any(axis=1)
        return np.flatnonzero(~shadowed & (self.tails > 0))

    def sensitivity(self, change: float) -> float:
        """A bound on how far the chance of the box moves if no correlation moves by more than `change`.

        By Plackett's identity the derivative in one correlation is at most the sum of that pair's densities
        at the corners. Integrating over the angle, not the correlation, keeps the bound finite at ±1.
        """
        first, second = np.triu_indices(self.size, 1)
        rho, x, y = self.correlation[first, second], self.bounds[first], self.bounds[second]
        change = max(change, EPSILON)
        low, high = np.maximum(rho - change, -1.0), np.minimum(rho + change, 1.0)
        along, across = (x + y) ** 2 / 4, (x - y) ** 2 / 4
        corners = np.exp(-along / (1 + high) - across / (1 - low))
        if self.sides == 2:
            corners = 2 * (corners + np.exp(-across / (1 + high) - along / (1 - low)))
        return float(corners @ (np.arcsin(high) - np.arcsin(low))) / (2 * math.pi)

    def sensitivity_of(self, chance: float, change: float, least_eigenvalue: float) -> float:
        """The same for any event with this chance, in proportion to it. It suits a rare one.

        The log density at z moves by at most K·change·(K + z'R⁻¹z) / (2·least_eigenvalue), and on such an
        event z'R⁻¹z averages less than 2K − 4 log(chance).
        """
        spread = 1.5 * self.size - 2 * math.log(chance or 1)
        return chance * self.size * max(change, EPSILON) * spread / least_eigenvalue
