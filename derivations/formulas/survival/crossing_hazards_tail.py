"""`CrossingHazards` to any number of digits, and for the engine of claims."""

from collections.abc import Collection, Iterator
from typing import Any

import mpmath as mp
import sympy as sp

from ...checks import PreciseTail
from ...checks.tail import TailCase, X
from ...expressions.precise import value_at
from ..theta import alternating_sum, odd_sum
from .crossing_hazards import one_sided, one_sided_lower, two_sided, two_sided_dual, z
from .crossing_hazards_printed import two_sided_leading, two_sided_published


def precise_tail(x: Any, upper: bool, *, p: Any, sides: int, method: str) -> Any:
    """`CrossingHazards` at the working precision, from whichever series is fast there."""
    point = {"z": x / mp.sqrt(p)}
    if sides == 2 and method != "exact":
        entry, gives_upper = (two_sided_published if method == "published" else two_sided_leading), True
    elif point["z"] < 1.5:
        entry, gives_upper = (one_sided_lower if sides == 1 else two_sided_dual), False
    else:
        entry, gives_upper = (one_sided if sides == 1 else two_sided), True
    value = value_at(entry.expression, point)
    return value if upper == gives_upper else 1 - value


def cases(method: str, parameters: Collection[str]) -> Iterator[TailCase]:
    level, valid = X / sp.sqrt(sp.Symbol("p", positive=True)), "p > 0 and p <= 1"
    yield TailCase(f"{valid} and sides = 1", one_sided.expression.subs(z, level))
    if method == "leading":
        yield TailCase(f"{valid} and sides = 2", two_sided_leading.expression.subs(z, level))
    if method == "exact":
        yield TailCase(f"{valid} and sides = 2 and x^2 <= p", 1 - alternating_sum((sp.pi / level) ** 2 / 2))
        yield TailCase(f"{valid} and sides = 2", level * sp.sqrt(8 / sp.pi) * odd_sum(level**2 / 2))


TAIL = PreciseTail(precise_tail, cases)
