"""`Kolmogorov` to any number of digits, and for the engine of claims."""

from collections.abc import Collection, Iterator
from typing import Any

import mpmath as mp

from ...checks import PreciseTail
from ...checks.tail import TailCase, X
from ...expressions.precise import value_at
from ...references.kolmogorov import exact as reference
from ..theta import alternating_sum
from .one_sided import c, n, x
from .one_sided_limit import ENTRY
from .two_sided import WIDTH, exact_tail, jacobi, limit


def precise_tail(x: Any, upper: bool, *, n: int, sides: int, method: str) -> Any:
    """`Kolmogorov` at the working precision."""
    if sides == 2:
        return precise_two_sided(x, upper, n, method)
    if method == "exact":
        return (reference.one_sided_sf if upper else reference.one_sided_cdf)(n, x)
    exponent = value_at(ENTRY[method].expression.exp, {"n": n, "c": x})
    return mp.exp(exponent) if upper else -mp.expm1(exponent)


def precise_two_sided(c: Any, upper: bool, n: int, method: str) -> Any:
    """The two-sided law at the working precision."""
    if method == "exact":
        return exact_tail(n, c, upper)
    level = value_at(WIDTH, {"x": n * c}) / n if method == "corrected" else c
    gives_upper = n * level**2 > 1
    value = value_at(limit.expression, {"n": n, "c": level}) if gives_upper else jacobi(n, level)
    return value if upper == gives_upper else 1 - value


def cases(method: str, parameters: Collection[str]) -> Iterator[TailCase]:
    one, two = (f"n integer and n >= 1 and sides = {sides}" for sides in (1, 2))
    if method == "exact":
        yield TailCase(one, "one_sided_tail(n, x)", None)
        yield TailCase(two, "two_sided_tail(n, x)", None)
        return
    yield TailCase(one, ENTRY[method].expression.subs(c, X))
    width = WIDTH.subs(x, n * X) if method == "corrected" else n * X
    yield TailCase(two, alternating_sum(2 * width**2 / n))


TAIL = PreciseTail(precise_tail, cases)
