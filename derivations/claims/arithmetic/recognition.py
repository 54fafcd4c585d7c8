"""Recognising a number from its digits. A form counts only if it explains many more digits than it has.

These forms take one continued fraction each. `estimate.constants` adds those that take an integer relation.
"""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction

from flint import arb, fmpz

from ..functions.numbers import fraction
from ..syntax.factors import power, product
from ..syntax.tree import ONE, PI, E, Node, call, number, text

#: The digits that it takes to write a form, and the form.
Candidate = tuple[float, Node]

#: The most chance that a fraction fits a ball by accident.
_ACCIDENT = 1e-4
_HALF = Fraction(1, 2)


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
    """A guess from few digits, for a caller that goes on to prove it."""
    return None if ball.contains(0) else shortest(elementary(ball, halves=(0, 2)))[1]


def shortest(candidates: Iterable[Candidate]) -> tuple[float, Node | None]:
    return min(candidates, key=lambda found: found[0], default=(math.inf, None))


def length_of(*numbers: Fraction | int) -> float:
    """The digits that it takes to write them."""
    return sum(math.log10(abs(x.numerator) + 1) + math.log10(x.denominator) for x in numbers)


def elementary(value: arb, halves: Iterable[int]) -> Iterator[Candidate]:
    """Its `multiples`, and the exponential or logarithm of a fraction."""
    yield from multiples(value, halves)
    if exponent := simple_fraction(abs(value).log()):
        yield length_of(exponent) + 1, product(number(1 if value > 0 else -1), exponential(exponent))
    if (argument := simple_fraction(value.exp())) and argument != 1:  # a tiny value is lost beside the 1
        yield length_of(argument) + 1, call("log", argument)


def multiples(value: arb, halves: Iterable[int], constant: Node = ONE) -> Iterator[Candidate]:
    """A fraction, or its root, times π to so many halves and the constant, by which the value was divided."""
    extra = constant != ONE
    for count in halves:
        rest = value / arb.pi() ** (arb(count) / 2)
        if not count % 2 and (exact := simple_fraction(rest)):
            yield length_of(exact) + extra, product(number(exact), power(PI, count * _HALF), constant)
        elif square := simple_fraction(rest * rest):
            root = square_root(square, PI if count % 2 else ONE, power(PI, Fraction(count // 2)))
            yield length_of(square) + extra, product(number(1 if rest > 0 else -1), root, constant)


def exponential(exponent: Fraction) -> Node:
    return power(E, exponent) if exponent in (0, 1, -1) else call("exp", exponent)


def square_root(square: Fraction, inside: Node = ONE, beside: Node = ONE) -> Node:
    """√(square·inside)·beside, with the root above or below, whichever is shorter."""
    outside, free = Fraction(1, square.denominator), 1
    for prime, count in fmpz(square.numerator * square.denominator).factor_smooth(15):
        outside, free = outside * int(prime) ** (count // 2), free * int(prime) ** (count % 2)
    roots = [power(product(number(free), inside), sign * _HALF) for sign in (1, -1)]
    forms = [product(number(outside), roots[0]), product(number(outside * free), inside, roots[1])]
    return min((product(form, beside) for form in forms), key=lambda form: len(text(form)))


def _simplest(low: Fraction, high: Fraction) -> Fraction:
    """By the continued fraction that the two ends share."""
    (a, b), (c, d) = low.as_integer_ratio(), high.as_integer_ratio()
    p, q, last_p, last_q = 1, 0, 0, 1
    while (quotient := -(-a // b)) * d > c:
        quotient -= 1
        p, q, last_p, last_q = quotient * p + last_p, quotient * q + last_q, p, q
        a, b, c, d = d, c - quotient * d, b, a - quotient * b
    return Fraction(quotient * p + last_p, quotient * q + last_q)
