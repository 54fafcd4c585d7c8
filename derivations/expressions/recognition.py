"""Recognising a number from its digits. A form counts only if it explains many more digits than it has."""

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
    (a, b), (c, d) = low.as_integer_ratio(), high.as_integer_ratio()
    p, q, last_p, last_q = 1, 0, 0, 1
    while (whole := -(-a // b)) * d > c:
        whole -= 1
        p, q, last_p, last_q = whole * p + last_p, whole * q + last_q, p, q
        a, b, c, d = d, c - whole * d, b, a - whole * b
    return Fraction(whole * p + last_p, whole * q + last_q)
