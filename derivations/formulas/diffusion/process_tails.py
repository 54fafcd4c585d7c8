"""`OrnsteinUhlenbeckMax` and `StandardizedBridgeMax` to any number of digits."""

from typing import Any

from ...checks import PreciseTail
from ...expressions.precise import value_at
from ...references import ornstein_uhlenbeck as reference
from .standardized_bridge import half_duration, siegmund_norm

# The reference's series lose c²/2 bits below the mean, where the lower tail is under 1e-2000 by this level.
LOWEST_PRECISE_LEVEL = -100


def process_tail(x: Any, upper: bool, t: Any, sides: int, df: int, method: str) -> Any:
    """A tail of the maximum over a time t at rate 1, at the working precision."""
    dimension = None if sides == 1 else df
    if method == "siegmund":
        tail = value_at(siegmund_norm.expression, {"b": x, "T": 2 * t, "d": df}) * sides / 2
        return tail if upper else 1 - tail
    if x < LOWEST_PRECISE_LEVEL:
        raise ValueError(f"any number of digits is for levels from {LOWEST_PRECISE_LEVEL} up")
    if method == "mandl":
        lower = reference.lower_tail_by_first_mode(x, t, dimension)
        return 1 - lower if upper else lower
    return (reference.upper_tail if upper else reference.lower_tail)(x, t, dimension)


def _of_the_process(x: Any, upper: bool, *, duration: Any, rate: Any, sides: int, method: str) -> Any:
    return process_tail(x, upper, rate * duration, sides, 1, method)


def _of_the_bridge(x: Any, upper: bool, *, t0: Any, t1: Any, sides: int, df: int, method: str) -> Any:
    return process_tail(x, upper, half_duration(t0, t1), sides, df, method)


PROCESS, BRIDGE = PreciseTail(_of_the_process), PreciseTail(_of_the_bridge)
