"""Recognising a number from its digits. A form counts only if it explains many more digits than it has."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from flint import arb

from ..functions.numbers import fraction
from ..syntax.factors import product
from ..syntax.tree import Node, call, number

#: The most chance that a form fits a ball by accident.
_ACCIDENT = 1e-4


def simple_fraction(ball: arb, small: int = 0) -> Fraction | None:
    """The simplest fraction in the ball, unless chance could explain it. Denominators to `small` pass."""
    if ball.contains(0):
        return Fraction(0) if small else None
    if not ball.is_finite() or abs(abs(ball).log()) > 10_000:
        return None
    middle, radius = fraction(ball), fraction(max(ball.rad(), abs(ball).upper() * arb(2) ** -4000))
    simplest = _simplest(middle - radius, middle + radius)
    if simplest.denominator <= small and radius < 0.1:
        return simplest
    return simplest if 2 * radius * simplest.denominator**2 < _ACCIDENT else None


def short_form(ball: arb) -> Node | None:
    """A short fraction in the ball, or its multiple of π, root, exponential or logarithm."""
    if ball.contains(0):
        return None
    sign, size = number(1 if ball > 0 else -1), abs(ball)
    ways: tuple[tuple[arb, Callable[[Any], Node]], ...] = (
        (ball, lambda q: Node("number", value=q)),
        (ball / arb.pi(), lambda q: product(number(q), Node("constant", value="pi"))),
        (size * size, lambda q: product(sign, call("sqrt", q))),
        (size.log(), lambda q: product(sign, call("exp", q))),
        (ball.exp(), lambda q: call("log", q)),
    )
    found = [(q.denominator, place) for place, (x, _) in enumerate(ways) if (q := simple_fraction(x))]
    if not found:
        return None
    x, written = ways[min(found)[1]]
    return written(simple_fraction(x))


def _simplest(low: Fraction, high: Fraction) -> Fraction:
    """By the continued fraction that the two ends share."""
    (a, b), (c, d) = low.as_integer_ratio(), high.as_integer_ratio()
    p, q, last_p, last_q = 1, 0, 0, 1
    while (whole := -(-a // b)) * d > c:
        whole -= 1
        p, q, last_p, last_q = whole * p + last_p, whole * q + last_q, p, q
        a, b, c, d = d, c - whole * d, b, a - whole * b
    return Fraction(whole * p + last_p, whole * q + last_q)
