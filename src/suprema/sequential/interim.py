"""What a trial shows while it runs: conditional power, and Jennison and Turnbull's repeated inference."""

import math
from dataclasses import dataclass

import numpy as np

from ..numerics.arrays import Floats
from ..numerics.walk.recursion import first_exits
from .crossing import exits_of, log_rejecting
from .protocol import Protocol
from .solve import constant_for, lower_boundary


@dataclass(frozen=True)
class Interim:
    """A trial at one look. The effect is the drift, or for a `SurvivalTrial` the hazard ratio.

    The repeated intervals and p-values take no account of a futility bound, so they hold at all the looks
    together, whatever was decided at each.

    Attributes:
        look: counted from 1.
        z: the statistic there.
        bound: the z that rejects there.
        futility_bound: the z that gives up there, or None.
        decision: "reject", "continue", "futility" at the lower bound, or at the last look "accept".
        estimate: the observed effect, with no adjustment.
        low: the lower end of the repeated confidence interval.
        high: its upper end.
        confidence: the least chance that the intervals of all looks cover: 1 − alpha, or 1 − 2·alpha with
            one side.
        repeated_pvalue: the least level at which the same kind of design would reject at this look. That is
            the same spending function, or else the same bounds times a constant.
        conditional_power: the chance of going on to reject, at the planned or the given effect, if later
            futility bounds are obeyed. None with no such effect, at the last look, or in a plan with no end.
        conditional_power_observed: the same at `estimate`.
    """

    look: int
    z: float
    bound: float
    futility_bound: float | None
    decision: str
    estimate: float
    low: float
    high: float
    confidence: float
    repeated_pvalue: float
    conditional_power: float | None
    conditional_power_observed: float | None


@dataclass(frozen=True, eq=False)
class Shape:
    """Stands in for the `Protocol` of fixed bounds: at another level they are multiplied by a constant."""

    profile: Floats
    alpha: float
    sides: int
    complete = True

    def rescaled(self, information: Floats) -> Floats:
        """The bounds that have the level with no futility bound."""
        last = self.profile[np.isfinite(self.profile)][-1]
        return self._times(constant_for(information, lambda c: self._times(c / last), self.alpha, 1) / last)[
            0
        ]

    def level_rejecting(self, information: Floats, look: int, z: float) -> float:
        if self.profile[look - 1] == math.inf:
            return 1.0
        exits = exits_of(information, *self._times(z / self.profile[look - 1]), 0.0)
        return math.exp(log_rejecting(exits, self.sides)[0])

    def _times(self, factor: float) -> tuple[Floats, Floats]:
        bounds = np.multiply(self.profile, factor, out=self.profile.copy(), where=np.isfinite(self.profile))
        return bounds, lower_boundary(bounds, self.sides)


def interim(
    information: Floats,
    upper: Floats,
    lower: Floats,
    binding: bool,
    family: Protocol | Shape,
    look: int,
    z: float,
    drift: float | None,
) -> Interim:
    """For checked arguments."""
    k, sides, spread = look - 1, family.sides, math.sqrt(information[look - 1])
    extremity, last = abs(z) if sides == 2 else z, look == information.size
    if extremity >= upper[k]:
        decision = "reject"
    else:
        decision = "accept" if last and family.complete else "futility" if z <= lower[k] else "continue"

    lowered = sides == 1 and binding and bool(np.isfinite(lower[:-1]).any())
    if isinstance(family, Protocol):
        bound = (family.bounds(information[:look]) if lowered else upper)[k]
        pvalue = family.level_rejecting(information[:look], extremity)
    else:
        if upper.min() <= 0 or family.alpha == 0:
            raise ValueError("repeated inference needs bounds that are positive, and not all infinite")
        bound = (family.rescaled(information) if lowered else upper)[k]
        pvalue = family.level_rejecting(information, look, extremity)

    def power(drift: float | None) -> float | None:
        if drift is None or last or not family.complete:
            return None
        if decision == "reject" or (decision == "futility" and binding):
            return float(decision == "reject")
        roots = np.sqrt(information[look:])
        low, high = (side[look:] * roots - z * spread for side in (lower, upper))
        rest = first_exits(information[look:] - information[k], low, high, drift=drift)
        return math.exp(log_rejecting(rest, sides)[0])

    return Interim(
        look=look,
        z=z,
        bound=float(upper[k]),
        futility_bound=float(lower[k]) if sides == 1 and lower[k] > -math.inf else None,
        decision=decision,
        estimate=z / spread,
        low=float(z - bound) / spread,
        high=float(z + bound) / spread,
        confidence=max(0.0, 1 - 2 * family.alpha / sides),
        repeated_pvalue=pvalue,
        conditional_power=power(drift),
        conditional_power_observed=power(z / spread),
    )
