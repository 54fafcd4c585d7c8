"""Checks of what describes a sequential trial, each with a message that names the cause."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ..numerics.arrays import Floats, floats, integer, real

MOST_LOOKS = 10_000
# Any closer, and rounding the information leaves few digits of what is spent between two looks.
CLOSEST_LOOKS = 1e-10
# The squares and products of numbers within these limits neither overflow nor vanish.
SMALLEST, LARGEST = 1e-50, 1e50
# On the z scale, for a statistic and for its mean. Trials stay below 100.
FARTHEST_Z = 1e4


def number(name: str, value: ArrayLike, low: float, high: float, ends: str = "()") -> float:
    """One real number in a range."""
    return _single(name, real(name, value, low, high, ends))


def count(name: str, value: ArrayLike, low: int, high: int) -> int:
    """One whole number in a range."""
    return int(_single(name, integer(name, value, low, high)))


def probability(name: str, value: ArrayLike) -> float:
    return number(name, value, 0, 1)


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


def per_look(name: str, values: ArrayLike, looks: int, if_missing: str = "") -> Floats:
    """A number for each look, from that many or from one."""
    array = floats(name, values)
    if array.shape not in ((), (looks,)):
        got = array.size if array.ndim == 1 else f"shape {array.shape}"
        raise ValueError(f"{name} must have one value for each of the {looks} looks, not {got}")
    if np.isnan(array).any():
        raise ValueError(f"{name} has a missing value (NaN){if_missing}")
    return np.full(looks, array)


def _single(name: str, array: Floats) -> float:
    if array.ndim:
        raise ValueError(f"{name} must be a single number, not an array")
    return float(array)
