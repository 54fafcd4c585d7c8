"""`Kolmogorov` to any number of digits."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any

import mpmath as mp
from flint import arb, arb_poly, ctx

from ...checks import PreciseTail
from ...claims.functions.numbers import ball, precision
from ...digits.enclosures import enclosed
from ...expressions.precise import value_at
from ...references import kolmogorov as reference
from .one_sided import abel_complement, birnbaum_tingey
from .one_sided_limit import ENTRY
from .two_sided import WIDTH, exact_tail, jacobi, limit

#: The polynomials of the two-sided law have the degree 2nc, and lose two bits for each.
_MOST_DEGREE = 1000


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
    return partial(_one_sided if sides == 1 else _two_sided, n) if method == "exact" else None


def _one_sided(n: Fraction, c: Fraction) -> Any:
    """Birnbaum and Tingey's sum has n(1 − c) terms, and Abel's complement nc."""
    if not 0 < c < 1:
        return ball(int(c <= 0))
    if c > Fraction(1, 2):
        return enclosed(birnbaum_tingey.expression, n=n, c=c)
    with precision(ctx.prec + int(n * c * (2 + 3 * c))):  # the bits that its terms, and then the 1, cancel
        return 1 - enclosed(abel_complement.expression, n=n, c=c)


def _two_sided(n: Fraction, c: Fraction) -> Any:
    """Raising the sample lowers D⁺ and raises D⁻. So by Harris's inequality both pass c with at most p²."""
    if 2 * n * c <= 1:
        return ball(1)
    if c >= Fraction(1, 2):
        return 2 * _one_sided(n, c)
    if 6 * n * c * c > ctx.prec:  # as p < exp(−2nc²), that leaves about half of the bits
        p = _one_sided(n, c)
        return (2 * p).union(2 * p - p * p)
    if 2 * n * c > _MOST_DEGREE:
        raise ValueError(f"the two-sided law can be certified up to nc = {_MOST_DEGREE // 2:,}")
    with precision(ctx.prec + int(4 * n * c)):
        half = _scale(n * c)
        return 1 - _coefficient(half * half, _scale(2 * n * c), int(n)) * ball(n + 1).gamma() / ball(
            n
        ) ** int(n)


def _scale(x: Fraction) -> Any:
    """The polynomial S_x of `two_sided.generating_function`."""
    return arb_poly([ball(k - x) ** k / arb.fac_ui(k) if k else 1 for k in range(int(x) + 1)])


def _coefficient(above: Any, below: Any, power: int) -> Any:
    """That of a power of t in a quotient. A factor below(−t) makes the divisor even, and halves the power."""
    while power:
        mirrored = arb_poly([-a if k % 2 else a for k, a in enumerate(below.coeffs())])
        above = arb_poly((above * mirrored).coeffs()[power % 2 : power + 1 : 2])
        below = arb_poly((below * mirrored).coeffs()[: power + 1 : 2])
        power //= 2
    return above[0] / below[0]


TAIL = PreciseTail(precise_tail, enclosure)
