"""`OrnsteinUhlenbeckMax` and `StandardizedBridgeMax` to any number of digits, and for claims."""

from collections.abc import Collection, Iterator
from typing import Any

import sympy as sp

from ...checks import PreciseTail
from ...checks.tail import TailCase, X
from ...claims.prove.translation import from_sympy
from ...claims.syntax.tree import text
from ...expressions.precise import value_at
from ...references.diffusion import ornstein_uhlenbeck as reference
from .standardized_bridge import T, duration, half_duration, siegmund_norm
from .transform import b, d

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


def _cases(method: str, valid: str, t: sp.Expr, df: sp.Expr) -> Iterator[TailCase]:
    """For the time t at rate 1."""
    time, one, two = text(from_sympy(t)), f"{valid} and sides = 1 and {df} = 1", f"{valid} and sides = 2"
    if method == "exact":
        yield TailCase(one, f"process_tail({time}, x)", None)
        yield TailCase(two, f"norm_tail({df}, {time}, x)", None)
    elif method == "mandl":
        yield TailCase(f"{one} and x > 0", f"1 - first_mode({time}, x)", None)
    else:
        tail = siegmund_norm.expression.subs({b: X, T: 2 * t, d: df})
        yield TailCase(one, tail / 2)
        yield TailCase(two, tail)


def _process_cases(method: str, parameters: Collection[str]) -> Iterator[TailCase]:
    return _cases(method, "duration >= 0 and rate > 0", sp.Symbol("rate") * sp.Symbol("duration"), sp.S.One)


def _bridge_cases(method: str, parameters: Collection[str]) -> Iterator[TailCase]:
    valid = "t0 > 0 and t1 >= t0 and t1 < 1 and df integer and df >= 1"
    return _cases(method, valid, duration.expression / 2, sp.Symbol("df", integer=True, positive=True))


PROCESS, BRIDGE = PreciseTail(_of_the_process, _process_cases), PreciseTail(_of_the_bridge, _bridge_cases)
