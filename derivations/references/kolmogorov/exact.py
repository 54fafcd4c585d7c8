"""Kolmogorov's statistics from their definitions, in exact rationals or at mpmath's working precision."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import count
from math import comb, factorial
from typing import Any

import mpmath as mp

# A Fraction or an mpmath number.
Number = Any

# Sums up to this long are added term by term.
SHORT_SUM = 1000


def fraction(value: Number) -> Fraction:
    """The exact value of a binary number."""
    mantissa, exponent = mp.mpf(value).man_exp
    return Fraction(int(mantissa)) * Fraction(2) ** int(exponent)


def integrate_order_statistics(n: int, c: Fraction) -> Fraction:
    """P(D⁺ₙ ≥ c), by integrating the density n! over i/n − c < u_i < u_{i+1}, one variable at a time."""
    volume = [Fraction(1)]  # The coefficients of a polynomial in the next order statistic.
    for i in range(1, n + 1):
        volume = [Fraction(0), *(a / (k + 1) for k, a in enumerate(volume))]
        edge = max(Fraction(i, n) - c, Fraction(0))
        volume[0] = -sum((a * edge**k for k, a in enumerate(volume)), Fraction(0))
    return 1 - factorial(n) * sum(volume, Fraction(0))


def steck_determinant(lower: Sequence[Number], upper: Sequence[Number]) -> Number:
    """P(lower[i] < U₍ᵢ₎ < upper[i] for all i): Steck's Hessenberg determinant, by its last column."""
    minors = [1]
    for k in range(1, len(lower) + 1):
        widths = ((i, min(upper[i], 1) - max(lower[k - 1], 0)) for i in range(k))
        minors.append(
            sum((-1) ** (k - i - 1) * comb(k, i) * w ** (k - i) * minors[i] for i, w in widths if w > 0)
        )
    return minors[-1]


def two_sided_rational(n: int, c: Fraction) -> Fraction:
    """P(Dₙ < c), exactly."""
    lower = [Fraction(i + 1, n) - c for i in range(n)]
    upper = [Fraction(i, n) + c for i in range(n)]
    return Fraction(steck_determinant(lower, upper)) if 2 * n * c > 1 else Fraction(0)


def one_sided_sf(n: int, c: Number) -> Number:
    """P(D⁺ₙ ≥ c) for any n."""
    n, c = int(n), mp.mpf(c)
    if not 0 < c < 1:
        return mp.mpf(c <= 0)
    if _abel_is_short(n, c):
        with mp.extradps(int(1.3 * n * c * c) + 5):  # The digits that 1 − cdf cancels.
            return 1 - _abel_sum(n, c)
    with mp.extradps(2 * len(str(n)) + 5):
        return _forward_sum(n, c) if n <= SHORT_SUM else _long_sum(n, c)


def one_sided_cdf(n: int, c: Number) -> Number:
    """P(D⁺ₙ < c) for any n."""
    n, c = int(n), mp.mpf(c)
    if c > 0 and (_abel_is_short(n, c) or n * c < 1):
        return _abel_sum(n, c)
    with mp.extradps(len(str(n))):
        return 1 - one_sided_sf(n, c)


def _abel_is_short(n: int, c: Number) -> bool:
    """Beyond this nc, the first term of (1.90) for a large n is lost in the sum, being about exp(−nc)."""
    return bool(c < 0.25 and n * c < 3 * (mp.mp.dps + 2 * len(str(n)) + 10))


def _term(n: int, c: Number, j: Number) -> Number:
    """The summand of (1.90), for real j; 0 past its last term."""
    share = c + mp.mpf(j) / n
    return c * mp.binomial(n, j) * (1 - share) ** (n - j) * share ** (j - 1) if share < 1 else mp.mpf(0)


def _forward_sum(n: int, c: Number) -> Number:
    """(1.90) as it stands, until its terms are spent."""
    total, binomial = mp.mpf(0), mp.mpf(1)
    for j in range(int(mp.ceil(n * (1 - c)))):
        share = c + mp.mpf(j) / n
        term = c * binomial * (1 - share) ** (n - j) * share ** (j - 1)
        total += term
        if term < mp.eps * total:
            break
        binomial = binomial * (n - j) / (j + 1)
    return total


def _abel_sum(n: int, c: Number) -> Number:
    """The terms that (1.90) leaves out of Abel's identity. They alternate and cancel 0.56·nc digits."""
    with mp.extradps(int(0.6 * n * c) + len(str(n)) + 5):
        gaps = ((k, c - mp.mpf(k) / n) for k in range(int(n * c) + 1))
        return c * mp.fsum(comb(n, k) * (-gap) ** k * (1 + gap) ** (n - k - 1) for k, gap in gaps)


def _long_sum(n: int, c: Number) -> Number:
    """(1.90) as the integral of its smooth summand: the trapezoid rule in the logit of j, refined.

    The two differ by about the first term. Where that counts, the sum is short after all.
    """
    end = n * (1 - c)

    def integrand(u: Number) -> Number:
        j = end / (1 + mp.exp(-u))
        return _term(n, c, j) * j * (1 - j / end)

    # Golden-section search for the single peak, whose width is at least about 1/√n.
    low, high = -mp.log(end), mp.log(end)
    while high - low > 1 / mp.sqrt(n):
        left, right = high - (high - low) / mp.phi, low + (high - low) / mp.phi
        low, high = (low, right) if integrand(left) > integrand(right) else (left, high)
    tolerance = mp.eps * n * n * 1000  # Within the digits that the caller added.
    negligible = tolerance * integrand(low) / 100
    if _term(n, c, 0) > negligible:
        return _forward_sum(n, c)

    def ray(start: Number, stride: Number) -> Number:
        values = []
        for k in count():
            values.append(integrand(start + k * stride))
            if values[-1] < negligible:
                break
        return mp.fsum(values)

    stride = mp.mpf(1) / 2
    while integrand(low + stride) < integrand(low) / 10:
        stride /= 2
    total = stride * (ray(low, stride) + ray(low - stride, -stride))
    while True:
        midpoints = stride * (ray(low + stride / 2, stride) + ray(low - stride / 2, -stride))
        if abs(midpoints - total) < tolerance * total * 100:
            return (total + midpoints) / 2
        total, stride = (total + midpoints) / 2, stride / 2


def scale_polynomial(x: Number) -> list[Number]:
    """The coefficients of S_x(t) = Σ_{k ≤ x} (k − x)ᵏ tᵏ/k!, lowest first."""
    return [(k - x) ** k / factorial(k) for k in range(int(x) + 1)]


def _product(first: list[Number], second: list[Number], degrees: range) -> list[Number]:
    """These coefficients of the product of two polynomials."""
    return [
        mp.fdot((first[i], second[k - i]) for i in range(max(0, k + 1 - len(second)), min(k + 1, len(first))))
        for k in degrees
        if k < len(first) + len(second) - 1
    ]


def two_sided_series(n: int, c: Number) -> Number:
    """P(Dₙ < c) as n!/nⁿ times the coefficient of tⁿ in S_x(t)²/S_2x(t), x = nc."""
    with mp.extradps(int(1.5 * n * c) + 2 * len(str(n)) + 10):
        x = n * mp.mpf(c)
        half, divisor = scale_polynomial(x), scale_polynomial(2 * x)
        dividend = _product(half, half, range(len(divisor) + 1))
        return coefficient(dividend, divisor, n) * mp.factorial(n) / mp.mpf(n) ** n


def coefficient(dividend: list[Number], divisor: list[Number], power: int) -> Number:
    """One term of a quotient of polynomials. The divisor starts with 1, and is at most one term the shorter.

    Multiplying above and below by the divisor at −t makes the divisor even, which halves the power sought.
    """
    degree = len(divisor) + 1
    while power:
        mirrored = [-a if k % 2 else a for k, a in enumerate(divisor)]
        end = min(power + 1, 2 * degree)
        dividend = _product(dividend, mirrored, range(power % 2, end, 2))
        divisor = _product(divisor, mirrored, range(0, end, 2))
        power //= 2
    return dividend[0]


def two_sided_poles(n: int, c: Number) -> Number:
    """The same coefficient from the zeros of the polynomial S_2x nearest to 0, for n ≥ 1000 and nc ≥ 20."""
    depth = mp.mp.dps * mp.log(10)
    tolerance = mp.eps / n
    with mp.extradps(int(1.2 * n * c) + 20):
        x = n * mp.mpf(c)
        half, whole = scale_polynomial(x)[::-1], scale_polynomial(2 * x)[::-1]
        gap = (mp.pi / (x + mp.mpf(1) / 6)) ** 2 / 8  # Zero k lies near ln t = k²·gap − 1.
        total = 0
        for k in range(1, int(mp.sqrt(1 + depth / (n * gap))) + 2):
            zero = mp.exp(k * k * gap * (1 + k * k * gap / 9) - 1)
            while True:
                value, slope = mp.polyval(whole, zero, derivative=True)
                zero -= value / slope
                if abs(value / slope) < tolerance:
                    break
            total -= mp.polyval(half, zero) ** 2 / (slope * zero ** (n + 1))
        return total * mp.factorial(n) / mp.mpf(n) ** n


def two_sided_cdf(n: int, c: Number) -> Number:
    """P(Dₙ < c), by whichever of the two routes is shorter."""
    n, c = int(n), mp.mpf(c)
    if 2 * n * c <= 1 or c >= 1:
        return mp.mpf(c >= 1)
    few_poles = n >= 1000 and n * c >= 20 and n >= 8 * mp.mp.dps
    return two_sided_poles(n, c) if few_poles else two_sided_series(n, c)


def two_sided_sf(n: int, c: Number) -> Number:
    """P(Dₙ ≥ c), with the digits that the subtraction cancels."""
    with mp.extradps(cancelled_digits(n, c)):
        return 1 - two_sided_cdf(n, c)


def cancelled_digits(n: int, c: Number) -> int:
    """A little more than −log₁₀ P(Dₙ ≥ c)."""
    return int(-n * mp.log10(1 - c) if c > 0.5 else 1.1 * n * c * c) + 3 if c < 1 else 0
