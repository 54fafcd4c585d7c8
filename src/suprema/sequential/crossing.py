"""Where a sequential trial with given boundaries stops."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..numerics.arrays import Floats
from ..numerics.walk.recursion import Exits, first_exits
from .inputs import checked_boundaries, checked_drift, checked_information


@dataclass(frozen=True, eq=False)
class Crossing:
    """The chances of first crossing each boundary at each look.

    Attributes:
        upper: for each look, the chance of stopping there on or above the upper boundary.
        lower: the same on or below the lower boundary.
        total: the chance of crossing either boundary at some look.
        stopping: the chance that the trial ends at each look. The last includes the trials that never cross.
        expected_information: the mean information at the end of the trial.
    """

    upper: Floats
    lower: Floats
    total: float
    stopping: Floats
    expected_information: float


def crossing_probability(
    information: ArrayLike, upper: ArrayLike, lower: ArrayLike | None = None, *, drift: float = 0
) -> Crossing:
    """The chances that a z statistic with independent increments first leaves its boundaries at each look.

    Each chance is computed directly, to a relative 1e-10 down to 1e-30.

    Args:
        information: at each of up to 10,000 looks, increasing, in any unit.
        upper: the upper boundary on the z scale: a bound for each look, or one for all. ∞ is no bound.
        lower: the lower boundary; None for none. It may meet the upper one.
        drift: the effect. At each look Z has mean drift·√information.

    Returns:
        `upper`, `lower` and `stopping` for each look; `total`; and `expected_information`.

    >>> round(crossing_probability([1, 2, 3, 4, 5], 1.96, -1.96).total, 6)
    0.141679
    """
    times = checked_information(information)
    exits = exits_of(times, *checked_boundaries(upper, lower, times.size), checked_drift(drift, times))
    with np.errstate(under="ignore"):
        above, below = np.minimum(exits.upper, 1.0), np.minimum(exits.lower, 1.0)
        stopping = above + below
        stopping[-1] += exits.staying
        return Crossing(above, below, exits.total, np.minimum(stopping, 1.0), float(stopping @ times))


def exits_of(information: Floats, upper: Floats, lower: Floats, drift: float) -> Exits:
    """The recursion's answer for checked bounds on the z scale."""
    with np.errstate(over="ignore"):
        spread = np.sqrt(information)
        low, high = lower * spread, upper * spread
    return first_exits(information, low, high, drift=drift)


def log_rejecting(exits: Exits, sides: int) -> tuple[float, float]:
    """The logarithms of the chances of rejecting and of not. With one side, the lower boundary accepts."""
    above, below = (float(np.logaddexp.reduce(side)) for side in (exits.log_upper, exits.log_lower))
    if sides == 2:
        return exits.log_total, exits.log_staying
    return min(above, 0.0), min(float(np.logaddexp(below, exits.log_staying)), 0.0)
