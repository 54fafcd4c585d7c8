"""Balls and terms in words, with only the digits that they have."""

import math
from fractions import Fraction

from flint import arb

from ..arithmetic.recognition import simple_fraction
from .trends import LeadingTerm, Trend

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def held_digits(ball: arb) -> int:
    """How many significant digits are right, but for a unit in the last."""
    return max(0, min(int((ball.rel_accuracy_bits() - 1) * 0.30103), 10_000))


def numeral(ball: arb, most: int = 6) -> str:
    """The digits that are right; or if there are fewer than two, the midpoint and the error."""
    if (digits := min(held_digits(ball), most)) < 2 and not ball.is_exact():
        return f"{_plain(ball.mid(), 2)} ± {_plain(ball.rad(), 1)}" if ball.is_finite() else "no number"
    return _plain(ball.mid(), digits or most)


def amount(ball: arb) -> str:
    """A fraction if it is recognised as one."""
    exact = simple_fraction(ball)
    return numeral(ball) if exact is None or exact.denominator > 10**12 else str(exact)


def _plain(value: arb, digits: int) -> str:
    written: str = value.str(digits, radius=False, more=True)
    mantissa, e, exponent = written.partition("e")
    if e and 0 <= int(exponent) < 6:
        return f"{float(written):.0f}"
    return (mantissa.rstrip("0").rstrip(".") if "." in mantissa else mantissa) + e + exponent.lstrip("+")


def monomial(term: LeadingTerm, variable: str, inverse: bool = False) -> str:
    """Such as x⁻⁹ or h·ln(1/h), for people. With `inverse`, the term is in 1/variable."""
    factors, base = [], variable
    for level, power in enumerate(term.powers):
        if power != 0:
            factors.append(base + _raised(-power if inverse and not level else power))
        base = f"ln(1/{base})" if inverse and not level else f"ln({base})"
    return "·".join(factors) or "constant"


def _raised(power: Fraction | arb | float) -> str:
    if not isinstance(power, Fraction):
        return f"^{float(power):.3g}"
    return "" if power == 1 else str(power).translate(_RAISED) if power.denominator == 1 else f"^({power})"


def described(trend: Trend, distance: str, is_finite: bool) -> str:
    """Such as "grows like n²" or "tends to 0.5"."""
    if trend.kind == "grows":
        assert trend.term is not None
        if trend.term.powers[0] == math.inf:
            return "grows exponentially"
        base = distance if distance.isalnum() else f"({distance})"
        return f"grows like {monomial(trend.term, base, is_finite)}"
    assert trend.limit is not None
    if trend.kind == "oscillates":
        return f"keeps oscillating up to about {numeral(trend.limit, 2)}"
    if trend.limit.contains(0):
        return f"tends to 0 within {numeral(max(trend.limit.rad(), arb(1e-99)), 1)}"
    return f"tends to {numeral(trend.limit, 8)}"
