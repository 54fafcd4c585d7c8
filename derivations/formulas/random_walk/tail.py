"""`RandomWalkMax` to any number of digits, and for the engine of claims."""

from collections.abc import Collection, Iterator
from typing import Any

import mpmath as mp
import sympy as sp

from ...checks import PreciseTail
from ...checks.tail import TailCase, X
from ...expressions.precise import value_at
from ..diffusion import brownian
from ..diffusion.brownian import b, eta, xi
from .overshoot import rho
from .siegmund import large_deviation


def precise_tail(x: Any, upper: bool, *, m: int, slope: Any, drift: Any, end: Any, method: str) -> Any:
    """`RandomWalkMax` at the working precision, for the methods that are formulas."""
    if method == "exact":
        raise ValueError("the exact law is a recursion in doubles; more digits need one of the other methods")
    if method == "large_deviation":
        value = value_at(large_deviation.expression, {"b": x, "eta": slope, "xi": end, "m": m})
        return value if upper else 1 - value
    level = x + value_at(rho, {}) if method == "corrected" else x
    return brownian.precise_tail(level, upper, m=mp.mpf(m), slope=slope, drift=drift, end=end, method="exact")


def cases(method: str, parameters: Collection[str]) -> Iterator[TailCase]:
    is_tied = "end" in parameters
    ((when, diffusion, low),) = brownian.cases("exact", parameters, f"m integer and m >= {1 + is_tied}")
    if method == "diffusion":
        yield TailCase(when, diffusion, low)
    elif method == "corrected":
        yield TailCase(when, sp.sympify(diffusion).subs(X, X + rho), f"{low} - ({rho})")
    elif method == "large_deviation" and is_tied:
        slope, end = sp.symbols("slope end", real=True)
        yield TailCase(when, large_deviation.expression.subs({b: X, eta: slope, xi: end}), low)
    elif is_tied:
        yield TailCase(when, "tied_walk_tail(m, end - slope*m, x)", None)


TAIL = PreciseTail(precise_tail, cases)
