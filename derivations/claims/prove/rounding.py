"""Directed rounding of a bound to decimal digits."""

import math
from decimal import MAX_EMAX, MIN_EMIN, ROUND_CEILING, Context, Decimal

from flint import arb

from ..functions.numbers import magnitude, precision

#: A decimal's exponent has at most so many digits.
_EXPONENT_DIGITS = 15


def to_decimal(value: arb, digits: int, rounding: str) -> Decimal:
    """An exact ball, rounded up or down."""
    if not value.is_finite():
        return Decimal(math.inf if value > 0 else -math.inf)
    if value == 0:
        return Decimal(0)
    size = magnitude(value) * math.log10(2)
    if abs(size) > 10**_EXPONENT_DIGITS:
        most = "9" * _EXPONENT_DIGITS
        inner, outer = (f"1e{most}", "Infinity") if size > 0 else ("0", f"1e-{most}")
        return Decimal(
            ("-" if value < 0 else "") + (outer if (rounding == ROUND_CEILING) == (value > 0) else inner)
        )
    exponent = math.floor(size) - 2 * digits
    with precision(256):
        scaled = value * arb(10) ** -exponent if exponent < 0 else value / arb(10) ** exponent
        integer = scaled.upper().ceil() if rounding == ROUND_CEILING else scaled.lower().floor()
    context = Context(digits, rounding, MIN_EMIN, MAX_EMAX)
    rounded = context.normalize(context.create_decimal(f"{integer.unique_fmpz()}e{exponent}"))
    return Decimal(int(rounded)) if 0 <= rounded.adjusted() < digits and rounded % 1 == 0 else rounded
