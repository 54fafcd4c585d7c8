"""The maximum of the stationary Ornstein–Uhlenbeck process at rate 1, or of its norm, in mpmath.

`df` is the dimension of the norm, and None is the process itself (one side). Everything is at the working
precision of the caller.
"""

from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import count
from typing import Any

from flint import acb, arb, fmpq_poly
from mpmath import mp

from ...claims.functions.numbers import precision

Real = Any

GUARD_DIGITS = 6
# The power series of f has about this many terms, and loses as many bits, when it gives way to a fraction.
SERIES_REACH = 1000
MAX_BITS = 100_000


def density(c: Real, df: int | None) -> Real:
    """The stationary density at c."""
    if df is None:
        return mp.npdf(c)
    half = mp.mpf(df) / 2
    return c * (c * c / 2) ** (half - 1) * mp.exp(-c * c / 2) / mp.gamma(half)


def start(c: Real, df: int | None, *, upper: bool) -> Real:
    """The probability of starting above c, or below it."""
    if df is None:
        return mp.ncdf(-c if upper else c)
    limits = (c * c / 2, mp.inf) if upper else (0, c * c / 2)
    return mp.gammainc(mp.mpf(df) / 2, *limits, regularized=True)


def solution(s: Real, c: Real, df: int | None) -> Real:
    """f(c), where the generator takes f to s·f and f is regular at the lower end.

    For the process itself that is exp(c²/4)·D(−s, −c), here as the sum of its even and odd parts.
    """
    bits = mp.prec + 64
    while bits < MAX_BITS:
        with precision(bits):
            value = _enclosed_solution(acb(mp.mpmathify(s)), acb(mp.mpmathify(c)), df)
        if value.rel_accuracy_bits() > mp.prec:  # The radius shows what has cancelled.
            return mp.mpc(value.real, value.imag) if mp.im(s) else mp.mpf(value.real)
        if mp.isint(s) and abs(value) < arb(2) ** (-MAX_BITS // 10):  # a polynomial, at one of its zeros
            return mp.zero
        bits *= 2
    raise ValueError(f"Kummer's function takes over {MAX_BITS:,} bits here")


def _enclosed_solution(s: acb, c: acb, df: int | None) -> acb:
    z = c * c / 2
    if df is not None:
        return z.hypgeom_1f1(s / 2, df / 2)
    even = z.hypgeom_1f1(s / 2, 0.5) * ((s + 1) / 2).rgamma()
    odd = z.hypgeom_1f1((s + 1) / 2, 1.5) * (s / 2).rgamma() * c * arb(2).sqrt()
    return arb.pi().sqrt() * 2 ** (-s / 2) * (even + odd)


def slope(s: Real, c: Real, df: int | None) -> Real:
    """f′(c)/s."""
    return solution(s + 1, c, None) if df is None else mp.mpf(c) / df * solution(s + 2, c, df + 2)


def ratio(s: Real, c: Real, df: int | None) -> Real:
    """f′(c)/(s·f(c)); by a continued fraction where the power series would take seconds."""
    # The lower end of the range has an influence of exp(−reach)/min(1, |s|), or less.
    reach = 2 * mp.sqrt(c * c * s + ((c * c - (df or 1)) / 4) ** 2).real
    if reach < max(SERIES_REACH, 2 * mp.prec - mp.log(abs(s))):
        return slope(s, c, df) / solution(s, c, df)
    bits_a_term = mp.log(abs(mp.sqrt(s) * c) / (c * c + (df or 1) + mp.prec / 4), 2)
    if bits_a_term > 2.5:  # the fraction's depth grows as the fourth root of s
        return ratio_by_powers(s, c, df, int(mp.prec / bits_a_term) + 2)
    return ratio_by_fraction(s, c, df)


def ratio_by_powers(s: Real, c: Real, df: int | None, terms: int) -> Real:
    """The same for a very large s, from the asymptotic series f′/f = √s + Σ Pₖ(c²)/(c·(c√s)ᵏ)."""
    polynomials = [_riccati(k, df or 1).coeffs()[::-1] for k in range(terms)]
    values = [mp.polyval([mp.mpf(int(a.p)) / int(a.q) for a in p], c * c) for p in polynomials]
    return (mp.sqrt(s) + mp.polyval(values[::-1], 1 / (c * mp.sqrt(s))) / c) / s


@lru_cache(maxsize=4096)
def _riccati(k: int, df: int) -> Any:
    """Pₖ(y), by equating the powers of √s in r′ + r² + ((df − 1)/x − x)·r = s."""
    y, last = fmpq_poly([0, 1]), _riccati(k - 1, df) if k else fmpq_poly([1])
    square = sum(_riccati(i, df) * _riccati(k - 1 - i, df) for i in range(k))
    return -(2 * y * last.derivative() + (df - 1 - k - y) * last + square) / 2


def ratio_by_fraction(s: Real, c: Real, df: int | None) -> Real:
    """The same by a recurrence, whose depth doubles until nothing changes. It takes X for |X| if c > 0."""
    previous, depth, z = mp.inf, mp.prec // 2, c * c / 2
    while True:
        value = mp.zero
        with mp.extradps(GUARD_DIGITS):
            for n in reversed(range(depth)):
                if c < 0:
                    value = 1 / ((s + n + 1) * value - c)
                else:
                    value = (c + 2 * z * value) / ((df or 1) + 2 * n + s * c * value)
        if abs(value - previous) <= mp.eps * abs(value):
            return value
        previous, depth = value, 2 * depth


def upper_tail(c: Real, t: Real, df: int | None) -> Real:
    """P(max ≥ c), by inversion of the Laplace transform."""
    if df is not None and c <= 0:
        return mp.one
    with mp.extradps(GUARD_DIGITS):
        crossed = inverse_laplace(lambda s: ratio(s, c, df) / s, t) if t else 0
        return start(c, df, upper=True) + density(c, df) * crossed


def lower_tail(c: Real, t: Real, df: int | None) -> Real:
    """P(max < c), by the same inversion with the leading exponential taken out."""
    if df is not None and c <= 0:
        return mp.zero
    if not t:
        return start(c, df, upper=False)
    with mp.extradps(GUARD_DIGITS):
        shift, high = next(_brackets(c, df))
        with mp.extradps(int(mp.log10(1 + high * t))):
            while (high - shift) * t > 1:
                middle = (shift + high) / 2
                shift, high = (middle, high) if solution(-middle, c, df) > 0 else (shift, middle)
            below, weight = start(c, df, upper=False), density(c, df)

            def transform(s: Real) -> Real:
                return (below - weight * ratio(s, c, df)) / s

            return mp.exp(-shift * t) * inverse_laplace(lambda s: transform(s - shift), t)


def modes(c: Real, df: int | None) -> Iterator[tuple[Real, Real]]:
    """The rate and the weight of each term of the eigenfunction series of P(max < c), slowest first."""

    def boundary_value(rate: Real) -> Real:
        return solution(-rate, c, df)

    for bracket in _brackets(c, df):
        scale = max(abs(boundary_value(end)) for end in bracket)
        rate = mp.findroot(lambda x, scale=scale: boundary_value(x) / scale, bracket, solver="anderson")
        yield rate, -density(c, df) * slope(-rate, c, df) / (rate * mp.diff(boundary_value, rate))


def first_mode(c: Real, df: int | None) -> tuple[Real, Real]:
    """Mandl's n₀ and Z."""
    return _first_mode(mp.mpf(c), df, mp.prec)


@lru_cache(maxsize=64)
def _first_mode(c: Real, df: int | None, precision: int) -> tuple[Real, Real]:
    # At a high level n₀ is near exp(−c²/2), and the search for it has an absolute tolerance.
    with mp.workprec(precision + int(max(c, 0) ** 2)):
        return next(modes(c, df))


def lower_tail_by_first_mode(c: Real, t: Real, df: int | None) -> Real:
    """Z·exp(−n₀t)."""
    rate, weight = first_mode(c, df)
    return weight * mp.exp(-rate * t)


def lower_tail_by_modes(c: Real, t: Real, df: int | None) -> Real:
    """P(max < c) by the eigenfunction series, which is short unless t is small."""
    total = mp.zero
    for rate, weight in modes(c, df):
        total += weight * mp.exp(-rate * t)
        # The weights are positive and add up to less than 1.
        if mp.exp(-(rate + 1) * t) < mp.eps * total:
            break
    return total


def _brackets(c: Real, df: int | None) -> Iterator[tuple[Real, Real]]:
    """Intervals that hold one eigenvalue each, by steps shorter than any gap between two of them."""
    # No eigenvalue lies below the least value of the potential x²/4 − 1/2 on the half line.
    low = max(mp.zero, c * c / 4 - 1) if df is None and c < 0 else mp.zero
    for found in count():
        while True:
            gap = (
                mp.cbrt(low) / 2 if df is None and c < 0 else 0 if df is None else low / (df + 4 + 2 * found)
            )
            high = low + max(gap, mp.sqrt(0.5))
            if (-1) ** found * solution(-high, c, df) < 0:
                break
            low = high
        yield low, high
        low = high


def inverse_laplace(transform: Callable[[Real], Real], t: Real) -> Real:
    """The Bromwich integral on the parabola of Weideman and Trefethen (Math. Comp. 76, 2007).

    Each node gains 0.9 digits, and costs 0.12 in rounding. `mp.invertlaplace` needs over twice the nodes.
    """
    nodes = int(mp.dps / 0.9) + 1
    with mp.extradps(nodes // 8 + 1):
        scale, step, total = mp.pi * nodes / 12, mp.mpf(3) / nodes, mp.zero
        for k in range(nodes):
            root = mp.mpc(1, (k + 0.5) * step)
            total += (mp.exp(scale * root**2) * transform(scale * root**2 / t) * root).real
        return 2 * scale * step * total / (mp.pi * t)
