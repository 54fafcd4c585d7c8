"""Sums and products together with their rounding errors, for differences that cancel."""

from .arrays import Floats

_SPLITTER = 2.0**27 + 1  # cuts a double into two halves whose products are exact


def two_sum(a: Floats, b: Floats) -> tuple[Floats, Floats]:
    """a + b as rounded, and what the rounding lost (Knuth)."""
    total = a + b
    b_part = total - a
    return total, (a - (total - b_part)) + (b - b_part)


def two_product(a: Floats, b: Floats) -> tuple[Floats, Floats]:
    """a·b as rounded, and what the rounding lost (Dekker). The factors must be below 1e300."""
    (a_high, a_low), (b_high, b_low), product = _halves(a), _halves(b), a * b
    return product, ((a_high * b_high - product) + a_high * b_low + a_low * b_high) + a_low * b_low


def _halves(a: Floats) -> tuple[Floats, Floats]:
    scaled = _SPLITTER * a
    high = scaled - (scaled - a)
    return high, a - high
