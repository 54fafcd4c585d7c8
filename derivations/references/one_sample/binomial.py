"""The binomial law from its definition: sums of terms, and searches that try every case."""

import itertools
import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import mpmath as mp

# Beyond this variance a tail has too many terms that matter, and is integrated.
_MOST_VARIANCE_SUMMED = 10_000


def exact_mass(n: int, p: Fraction, first: int, last: int) -> Fraction:
    """P(first ≤ S ≤ last) as a fraction."""
    a, b = p.numerator, p.denominator - p.numerator
    return Fraction(sum(math.comb(n, s) * a**s * b ** (n - s) for s in range(first, last + 1)), (a + b) ** n)


def term(s: int, n: int, p: Any) -> Any:
    """P(S = s)."""
    return mp.binomial(n, s) * mp.mpf(p) ** s * mp.exp((n - s) * mp.log1p(-mp.mpf(p)))


def at_least(c: int, n: int, p: Any) -> Any:
    """P(S ≥ c), for 0 < c ≤ n."""
    return _outward(c, n, p, 1) if c > n * p else 1 - _outward(c - 1, n, p, -1)


def at_most(c: int, n: int, p: Any) -> Any:
    """P(S ≤ c), for 0 ≤ c < n."""
    return _outward(c, n, p, -1) if c < n * p else 1 - _outward(c + 1, n, p, 1)


def _outward(s: int, n: int, p: Any, step: int) -> Any:
    """The tail that starts at s and leads away from the mean."""
    p = mp.mpf(p)
    if n * p * (1 - p) > _MOST_VARIANCE_SUMMED:
        return _waiting(s, n, p) if step > 0 else _waiting(n - s, n, 1 - p)
    total = last = term(s, n, p)
    while last > mp.eps * total:
        last *= (n - s) * p / ((s + 1) * (1 - p)) if step > 0 else s * (1 - p) / ((n - s + 1) * p)
        total, s = total + last, s + step
    return total


def _waiting(s: int, n: int, p: Any) -> Any:
    """P(S ≥ s) is the chance that the s-th of n uniforms is below p: integrate its density down from p."""
    scale = 1 / (abs((s - 1) / p - (n - s) / (1 - p)) + mp.sqrt(n / (p * (1 - p))))

    def relative_density(t: Any) -> Any:
        return mp.exp((s - 1) * mp.log1p(-t * scale / p) + (n - s) * mp.log1p(t * scale / (1 - p)))

    pieces = [0, 4, 16, 40, min(100, p / scale)]
    return term(s, n, p) * s / p * scale * mp.quad(relative_density, pieces, method="gauss-legendre")


def root(function: Callable[[Any], Any], low: Any, high: Any) -> Any:
    """The sign change in [low, high]: bisection to come close, and the secant method to finish."""
    low, high = mp.mpf(low), mp.mpf(high)
    rising = function(high) > 0
    while high - low > abs(high) / 1e4:
        middle = (low + high) / 2
        low, high = (low, middle) if (function(middle) > 0) == rising else (middle, high)
    return mp.findroot(function, (low, high), verify=False, tol=mp.eps * abs(high))


def smallest_design(p0: Fraction, p1: Fraction, alpha: Fraction, power: Fraction) -> tuple[int, int]:
    """The first (n, c), trying each n in turn, whose region S ≥ c has the level and the power."""
    for n in itertools.count(1):
        c, size = n + 1, Fraction(0)
        while (size := size + exact_mass(n, p0, c - 1, c - 1)) <= alpha:
            c -= 1
        if exact_mass(n, p1, c, n) >= power:
            return n, c
    raise AssertionError("unreachable")
