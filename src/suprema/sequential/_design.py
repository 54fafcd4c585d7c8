"""A sequential test with its boundaries settled: its power, its size, and the analysis when it stops."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from ..numerics.arrays import Floats
from ._crossing import Crossing, crossing_probability, exits_of, log_rejecting
from ._inputs import LARGEST, SMALLEST, checked_drift, number, probability
from ._solve import probit, rising_root
from ._stopping import Inference, after_stopping


@dataclass(frozen=True, eq=False)
class Design:
    """The boundaries of a sequential test. At each look Z has mean drift·√information.

    Where the information is a fraction of the plan, the drift is thus the mean of Z at the planned end.

    Attributes:
        information: at each look.
        bounds: the test rejects at the first look with Z ≥ bound, or with |Z| ≥ bound if `sides` is 2.
        lower: the lower boundary: −bounds with two sides; with one, −∞ or where the trial stops for futility.
        sides: 1 or 2.
        alpha_per_look: the null chance of rejecting at each look, over both sides.
        alpha_spent: the same up to and including each look.
    """

    information: Floats
    bounds: Floats
    lower: Floats
    sides: int
    alpha_per_look: Floats
    alpha_spent: Floats

    @property
    def looks(self) -> int:
        """The number of looks."""
        return self.information.size

    @property
    def alpha(self) -> float:
        """The level of the test: all that its looks spend."""
        return float(self.alpha_spent[-1])

    @property
    def nominal_p(self) -> Floats:
        """The ordinary p-value, with the design's number of sides, at or below which each look rejects."""
        return np.asarray(self.sides * ndtr(-self.bounds))

    def crossing(self, drift: float = 0) -> Crossing:
        """The stopping distribution and the expected information at this drift."""
        return crossing_probability(self.information, self.bounds, self.lower, drift=drift)

    def power(self, drift: float) -> float:
        """The chance of rejecting at this drift; with two sides, in either direction."""
        return math.exp(self._log_rejecting(checked_drift(drift, self.information))[0])

    def drift_for(self, power: float) -> float:
        """The positive drift at which the test has this power."""
        power = probability("power", power)
        if self.alpha == 0:
            raise ValueError("these looks spend no alpha, so the test has no power")
        if power <= self.alpha:
            raise ValueError(f"power must be above the level of the test, {self.alpha:g}, not {power:g}")
        target, scale = float(ndtri(power)), 1 / math.sqrt(self.information[-1])
        one_look = (target - float(ndtri(self.alpha / self.sides))) * scale
        return rising_root(
            lambda drift: probit(*self._log_rejecting(max(drift, 0))) - target, one_look, scale
        )

    def size_for(self, effect: float, power: float) -> float:
        """How much Fisher information each unit of `information` must hold to detect an effect.

        For fractions of a plan this is the planned total. For a repeated significance test it is the size of
        a group of unit-variance observations. It is not rounded.
        """
        effect = number("effect", effect, -LARGEST, LARGEST, "[]")
        if abs(effect) < SMALLEST or (effect < 0 and self.sides == 1):
            raise ValueError(f"effect must be positive, or with two sides nonzero, not {effect:g}")
        return (self.drift_for(power) / effect) ** 2

    def after_stopping(self, z: float, *, look: int | None = None, confidence: float = 0.95) -> Inference:
        """The p-value, interval and estimate of the drift after a stop: see `sequential.after_stopping`."""
        return after_stopping(
            self.information, self.bounds, self.lower, z=z, look=look, sides=self.sides, confidence=confidence
        )

    def _log_rejecting(self, drift: float) -> tuple[float, float]:
        return log_rejecting(exits_of(self.information, self.bounds, self.lower, drift), self.sides)


def lower_boundary(bounds: Floats, sides: int) -> Floats:
    """Of a test that does not stop for futility."""
    return -bounds if sides == 2 else np.full(bounds.size, -math.inf)


def design_with(information: Floats, bounds: Floats, lower: Floats, sides: int) -> Design:
    """The design with these checked boundaries, and what they spend."""
    exits = exits_of(information, bounds, lower, 0.0)
    each = exits.upper + exits.lower if sides == 2 else exits.upper
    return Design(information, bounds, lower, sides, each, np.minimum(each.cumsum(), 1.0))
