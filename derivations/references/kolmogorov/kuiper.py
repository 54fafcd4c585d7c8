"""Kuiper's statistic Vₙ = D⁺ₙ + D⁻ₙ, in exact rationals or at mpmath's working precision."""

from fractions import Fraction

import mpmath as mp

from .exact import Number, cancelled_digits, coefficient, scale_polynomial, steck_determinant


def rational_cdf(n: int, c: Fraction) -> Fraction:
    """P(Vₙ < c). Turn the circle so that Fₙ − F is least just before an observation at 0: one of n turns."""
    lower = [Fraction(i + 1, n) - c for i in range(1, n)]
    upper = [Fraction(i, n) for i in range(1, n)]
    return Fraction(n * steck_determinant(lower, upper)) if n * c > 1 else Fraction(0)


def series_cdf(n: int, c: Number) -> Number:
    """P(Vₙ < c) as n!/nⁿ⁻¹ times the coefficient of tⁿ⁻¹ in S_(x−1)(t)/S_x(t), x = nc."""
    if n * c <= 1 or c >= 1:
        return mp.mpf(n * c > 1)
    with mp.extradps(int(0.75 * n * c) + 2 * len(str(n)) + 10):
        x = n * mp.mpf(c)
        term = coefficient(scale_polynomial(x - 1), scale_polynomial(x), n - 1)
        return term * mp.factorial(n) / mp.mpf(n) ** (n - 1)


def series_sf(n: int, c: Number) -> Number:
    """P(Vₙ ≥ c), with the digits that the subtraction cancels."""
    with mp.extradps(cancelled_digits(n, c)):
        return 1 - series_cdf(n, c)
