"""Checks of what describes a sequential trial, each with a message that names the cause."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ..numerics.arrays import Floats, floats, integer, number, real, single

MOST_LOOKS = 10_000
# Any closer, and rounding the information leaves few digits of what is spent between two looks.
CLOSEST_LOOKS = 1e-10
# The squares and products of numbers within these limits neither overflow nor vanish.
SMALLEST, LARGEST = 1e-50, 1e50
# On the z scale, for a statistic and for its mean. Trials stay below 100.
FARTHEST_Z = 1e4
# At this fraction an O'Brien–Fleming bound is already in the thousands.
_EARLIEST_LOOK = 1e-6


def count(name: str, value: ArrayLike, low: int, high: int) -> int:
    """One integer in a range."""
    return int(single(name, integer(name, value, low, high)))


def probability(name: str, value: ArrayLike) -> float:
    return number(name, value, 0, 1)


def checked_power(power: float, alpha: float) -> float:
    power = probability("power", power)
    if power <= alpha:
        raise ValueError(f"power must be above the level of the test, {alpha:g}, not {power:g}")
    return power


def checked_drift(drift: float, information: Floats) -> float:
    limit = FARTHEST_Z / math.sqrt(information[-1])
    return number("drift", drift, -limit, limit, "[]")


def checked_information(information: ArrayLike) -> Floats:
    """The information at each look, which is positive and increases."""
    values = np.atleast_1d(floats("information", information))
    if values.ndim != 1 or not values.size:
        raise ValueError(f"information must have one number for each look, not shape {values.shape}")
    if values.size > MOST_LOOKS:
        raise ValueError(f"there are {values.size:,} looks; the limit is {MOST_LOOKS:,}")
    values = real("information", values, SMALLEST, LARGEST, "[]")
    if (stalled := values[1:] - values[:-1] < CLOSEST_LOOKS * values[1:]).any():
        k = int(stalled.argmax())
        rule = (
            "increase" if values[k + 1] <= values[k] else f"increase by a relative {CLOSEST_LOOKS:g} or more"
        )
        raise ValueError(
            f"information must {rule}, but look {k + 2} has {values[k + 1]:.15g} after {values[k]:.15g}"
        )
    return values


def equal_looks(name: str, looks: ArrayLike) -> Floats:
    """The fractions of the information at so many equally spaced looks."""
    total = count(name, looks, 1, MOST_LOOKS)
    return np.arange(1, total + 1) / total


def checked_fractions(information: ArrayLike) -> Floats:
    """The information at each look as a fraction of the plan."""
    fractions = checked_information(information)
    if fractions[0] < _EARLIEST_LOOK or (fractions.size > 1 and fractions[0] >= 1):
        raise ValueError(
            f"information must be fractions of the planned total, the first in [{_EARLIEST_LOOK:g}, 1), "
            f"not {fractions[0]:g}"
        )
    return fractions


def checked_boundaries(upper: ArrayLike, lower: ArrayLike | None, looks: int) -> tuple[Floats, Floats]:
    """An upper and a lower bound for each look. They may meet, but not cross."""
    hint = "; a look with no bound takes an infinite one"
    high = per_look("upper", upper, looks, hint)
    low = per_look("lower", -math.inf if lower is None else lower, looks, hint)
    if (crossed := low > high).any():
        k = int(crossed.argmax())
        raise ValueError(
            f"the boundaries cross at look {k + 1}: lower {low[k]:.10g} is above upper {high[k]:.10g}"
        )
    return high, low


def checked_path(z: ArrayLike, looks: int) -> Floats:
    """The statistic at each of the first looks, or NaN where it is not known."""
    path = np.atleast_1d(floats("z", z))
    real("z", path[~np.isnan(path)], -FARTHEST_Z, FARTHEST_Z, "[]")
    if path.ndim > 1 or path.size > looks:
        raise ValueError(f"the path has {path.size} values of z, but there are {looks} looks")
    return path


def per_look(name: str, values: ArrayLike, looks: int, if_missing: str = "") -> Floats:
    """A number for each look, from that many or from one."""
    array = floats(name, values)
    if array.shape not in ((), (looks,)):
        got = array.size if array.ndim == 1 else f"shape {array.shape}"
        raise ValueError(f"{name} must have one value for each of the {looks} looks, not {got}")
    if np.isnan(array).any():
        raise ValueError(f"{name} has a missing value (NaN){if_missing}")
    return np.full(looks, array)
