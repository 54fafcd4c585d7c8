"""A box whose correlation is that of a Markov sequence, handed to the density recursion.

Such a sequence is Brownian motion standardised at increasing times, up to the sign of each coordinate.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..walk.recursion import Exits, Look, Walk, first_exits
from .problem import FARTHEST, Box, Estimate

# The greatest distance from the product of the correlations in between: rounding over 20 looks, with room.
MARKOV_DISTANCE = 1e-13
# Outside these limits on the squared correlation of neighbours, the times overflow or the grid grows large.
LEAST_SQUARE, GREATEST_SQUARE = 1e-6, 1 - 1e-7
RECURSION_ERROR = 1e-10  # relative; what the recursion is held to


@dataclass(frozen=True, eq=False)
class Chain:
    """Z_k = signs[k] · S(times[k]) / √times[k], which has the correlation given to within `distance`."""

    times: Floats
    signs: Floats
    distance: float

    @classmethod
    @np.errstate(all="ignore")  # in a long sequence the times may overflow
    def of(cls, correlation: Floats) -> Chain | None:
        """The chain with this correlation, or None if there is none that suits the recursion."""
        neighbours = correlation.diagonal(1)
        if not all(LEAST_SQUARE < rho * rho < GREATEST_SQUARE for rho in neighbours.tolist()):
            return None
        with_first = np.cumprod(np.append(1.0, neighbours))
        distance = float(np.abs(np.triu(with_first / with_first[:, None] - correlation)).max())
        return cls(with_first**-2, np.sign(with_first), distance) if distance <= MARKOV_DISTANCE else None

    def exits(self, bounds: Floats, sides: int) -> Exits:
        """Where the sequence first passes its bounds."""
        return first_exits(self.times, *self._corridor(bounds, sides))

    def exit_probability(self, box: Box) -> Estimate:
        """P(some coordinate is outside)."""
        total = self.exits(box.bounds, box.sides).total
        return Estimate(total, RECURSION_ERROR * total + box.sensitivity(self.distance))

    def arrival(self, box: Box) -> Look:
        """The paths that reach the last look."""
        lower, upper = self._corridor(box.bounds, box.sides)
        # If the open side changes, a far bound is reached by paths that were far out at an earlier look.
        walk = Walk(reach=FARTHEST) if box.sides == 1 and self.signs.min() < 0 else Walk()
        for time, low, high in zip(self.times[:-1].tolist(), lower.tolist(), upper.tolist(), strict=False):
            walk = walk.look(time).advance(low, high)
        return walk.look(float(self.times[-1]))

    def first_exit(self, box: Box, arrival: Look) -> Estimate:
        """P(the last coordinate is outside, and no other), from the paths that reach it."""
        bound, spread = float(box.bounds[-1]), math.sqrt(self.times[-1])
        beyond = arrival.log_above if self.signs[-1] > 0 else arrival.log_below
        log_p, slope = beyond(float(self.signs[-1]) * bound * spread)
        value = box.sides * math.exp(log_p)
        staying = abs(slope) * spread * math.sqrt(2 * math.pi) * math.exp(log_p + bound * bound / 2)
        rho = float(np.abs(box.correlation.diagonal(1)).max())
        relative = box.sensitivity_of(value, self.distance, (1 - rho) / (1 + rho))
        return Estimate(
            value, RECURSION_ERROR * value + min(box.sensitivity(self.distance), relative), staying
        )

    def _corridor(self, bounds: Floats, sides: int) -> tuple[Floats, Floats]:
        limit = bounds * np.sqrt(self.times)
        if sides == 2:
            return -limit, limit
        return np.where(self.signs < 0, -limit, -math.inf), np.where(self.signs > 0, limit, math.inf)
