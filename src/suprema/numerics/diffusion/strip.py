"""The region between a process's boundaries.

Distances are standard scores z: the boundary over the process's standard deviation, counted outwards. A
stretch matters as exp(−z²/2) does, compared with its largest value.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Bools, Floats
from ..error_free import two_product
from .boundary import Curve, onset

#: A boundary is ignored where exp(−z²/2) is below e^−DEPTH of its largest value.
DEPTH = 45.0
#: Scores are held within ± this, so that their squares are finite.
FARTHEST = 1e150
#: The range of a finite t1, within which no square of a height overflows.
SHORTEST, LONGEST = 1e-150, 1e50
#: What stands for time 0.
EARLIEST = 1e-200


class Side(NamedTuple):
    """A boundary: +1 for an upper or −1 for a lower one, at `factor` times a curve."""

    sign: int
    curve: Curve
    factor: float = 1.0

    @property
    def name(self) -> str:
        return "the upper boundary" if self.sign > 0 else "the lower boundary"


@dataclass(frozen=True)
class Strip:
    """Boundaries over [t0, t1] for a Brownian motion with a `drift`, or tied to `end` at time `tie`."""

    sides: Sequence[Side]
    t0: float
    t1: float
    tie: float = math.inf
    drift: float = 0.0
    end: float = 0.0

    @cached_property
    def signs(self) -> Floats:
        """A column, with a row a side."""
        return np.array([[float(side.sign)] for side in self.sides])

    def share_left(self, t: Floats | float, later: Floats | float = 0.0) -> Floats | float:
        """1 − (t + later)/tie, without rounding the sum."""
        return 1.0 if self.tie == math.inf else (self.tie - t - later) / self.tie

    def spread(self, t: Floats | float, later: Floats | float = 0.0) -> Floats:
        """The standard deviation of the process."""
        return np.asarray(np.sqrt((t + later) * self.share_left(t, later)))

    def scores(self, t: Floats) -> Floats:
        """The boundaries' standard scores, with a first axis for the side."""
        flat = t.ravel()
        heights = self.heights(flat)
        if len(heights) == 2 and _crossed(heights, flat).any():
            when = onset(lambda t: _crossed(self.heights(t), t), flat)
            raise ValueError(f"the lower boundary is above the upper {when}")
        return np.clip(heights / self.spread(flat), -FARTHEST, FARTHEST).reshape(-1, *t.shape)

    def rounding(self, t: Floats) -> Floats:
        """The rounding error of a height, where a boundary is as large as the mean."""
        return np.spacing(np.abs(self.drift * t + self.end * t / self.tie))

    def heights(self, t: Floats) -> Floats:
        """How far each boundary lies outside the mean, a row a side."""
        return np.array([self.height(side, side.curve.at(t), t) for side in self.sides])

    def height(self, side: Side, values: Floats, t: Floats) -> Floats:
        """The same for given values of a side's curve. Where a boundary meets the mean, no digit is lost."""
        if side.factor != 1:
            values = side.factor * values if side.factor else np.zeros_like(values)
        if self.end:
            late = values - self.end + self.end * self.share_left(t)
            values = np.where(t > self.tie / 2, late, values - self.end * (t / self.tie))
        elif self.drift:
            mean, lost = two_product(np.array(self.drift), t)
            values = np.where(np.isinf(values), values, values - mean - np.nan_to_num(lost))
        return side.sign * values


def _crossed(heights: Floats, t: Floats) -> Bools:
    """By more than rounding, as the boundaries may meet."""
    return np.asarray(heights.sum(axis=0) < -1e-12 * np.minimum(np.abs(heights[0]) + np.sqrt(t), 1e300))


def check_times(t0: float, t1: float) -> None:
    if t1 < t0:
        raise ValueError(f"t1 must be at least t0 = {t0:g}, not {t1:g}")
    if not (SHORTEST <= t1 <= LONGEST or t1 == math.inf) or not (t0 == 0 or EARLIEST <= t0 <= LONGEST):
        raise ValueError(f"the times {t0:g} and {t1:g} are too far from 1: change their unit")


def cutoff(nearest: float) -> float:
    """The score beyond which a boundary is ignored, given the least score that counts in full."""
    return math.sqrt(nearest**2 + 2 * DEPTH)


def weight(scores: Floats, nearest: float) -> Floats:
    """How much a boundary matters at these scores, from 0 to 1."""
    scores = np.maximum(scores, nearest)
    return np.exp((nearest - scores) * (nearest + scores) / 2)
