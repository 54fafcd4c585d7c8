"""A change of variable that makes a law's log odds smooth up to the ends of its support."""

import math
from dataclasses import dataclass

import numpy as np

from .arrays import Floats

_LOG_LARGEST = 700.0
_MARGIN = 2.0**-41  # relatively nearer to an end than this, the floats are too sparse to fit


@dataclass(frozen=True)
class Axis:
    """The coordinate u of a level x: 0 at `origin`, and in steps of `unit` of one of three scales.

    The scale is x itself; ln(x − low), if `low` is finite; or ln((x − low)/(high − x)), if both ends are.
    A tail that vanishes as a power of the distance to an end is then a straight line in u.
    """

    origin: float
    unit: float
    low: float = -math.inf
    high: float = math.inf

    @property
    def is_linear(self) -> bool:
        return self.low == -math.inf

    @property
    def ratio(self) -> float:
        """What the logarithm is taken of, at the origin."""
        return (self.origin - self.low) / (self.high - self.origin if self.high < math.inf else 1)

    def coordinate(self, x: Floats) -> Floats:
        if self.is_linear:
            return (x - self.origin) / self.unit
        u = (x - self.low) / (self.ratio if self.high == math.inf else self.ratio * (self.high - x))
        np.log(u, out=u)
        u *= 1 / self.unit
        return u

    def level(self, u: Floats) -> Floats:
        if self.is_linear:
            return self.origin + self.unit * u
        ratio = self.ratio * np.exp(self.unit * u)
        if self.high == math.inf:
            return self.low + ratio
        # Measured from the nearer end, a level is right to its last bit.
        share = (self.high - self.low) / (1 + ratio)
        return np.where(ratio < 1, self.low + ratio * share, self.high - share)

    def offsets(self, u: Floats) -> tuple[Floats, Floats]:
        """x − origin, without the rounding of x, and dx/du."""
        if self.is_linear:
            return self.unit * u, np.full_like(u, self.unit)
        start, growth = self.origin - self.low, np.exp(self.unit * u)
        damping = 1 / (1 + self.ratio * growth) if self.high < math.inf else 1.0
        stretch = self.unit * start * growth * damping**2 * (1 + self.ratio if self.high < math.inf else 1)
        return start * np.expm1(self.unit * u) * damping, stretch

    def log_stretch(self, x: Floats) -> Floats:
        """ln(du/dx)."""
        if self.is_linear:
            return np.full_like(x, -math.log(self.unit))
        far_end = np.log((self.high - self.low) / (self.high - x)) if self.high < math.inf else 0.0
        return np.asarray(far_end - np.log(x - self.low) - math.log(self.unit))

    def reach(self) -> Floats:
        """The least and the greatest level that can be fitted."""
        largest = math.exp(_LOG_LARGEST)
        if self.is_linear:
            return np.asarray(self.origin + np.array([-largest, largest]) * min(self.unit, 1))
        first = self.low + max(_MARGIN * abs(self.low), max(self.ratio, 1) / largest)
        last = self.high - _MARGIN * abs(self.high) if self.high < math.inf else min(self.ratio, 1) * largest
        return np.array([first, last])
