"""Recognising a number from its digits. A form counts only if it explains many more digits than it has."""

import math
from fractions import Fraction

from flint import arb

#: The most chance that a form fits a ball by accident.
_ACCIDENT = 1e-4


def fraction(ball: arb) -> Fraction:
    """The midpoint, exactly."""
    mantissa, exponent = map(int, ball.mid().man_exp())
    return mantissa * Fraction(2) ** exponent


def rational(ball: arb, small: int = 0) -> Fraction | None:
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


def _simplest(low: Fraction, high: Fraction) -> Fraction:
    """By the continued fraction that the two ends share."""
    wholes = []
    while math.ceil(low) > high:
        wholes.append(whole := math.floor(low))
        low, high = 1 / (high - whole), 1 / (low - whole)
    value = Fraction(math.ceil(low))
    for whole in reversed(wholes):
        value = whole + 1 / value
    return value
