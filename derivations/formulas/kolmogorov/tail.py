"""`Kolmogorov` to any number of digits."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any

import mpmath as mp

from ...checks import PreciseTail
from ...digits.enclosures import enclosed
from ...expressions.balls import ball
from ...expressions.precise import value_at
from ...references import kolmogorov as reference
from .one_sided import abel_complement, birnbaum_tingey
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


def enclosure(*, n: Fraction, sides: Fraction, method: str) -> Callable[[Fraction], Any] | None:
    return partial(_one_sided, n) if sides == 1 and method == "exact" else None


def _one_sided(n: Fraction, c: Fraction) -> Any:
    """Birnbaum and Tingey's sum has n(1 − c) terms, and Abel's complement nc."""
    if not 0 < c < 1:
        return ball(int(c <= 0))
    if c > Fraction(1, 2):
        return enclosed(birnbaum_tingey.expression, n=n, c=c)
    return 1 - enclosed(abel_complement.expression, n=n, c=c)


TAIL = PreciseTail(precise_tail, enclosure)
