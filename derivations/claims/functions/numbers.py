"""Numbers: a rational while it is exact and short, and then a ball. Also the ways to have no value."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any, TypeAlias

from flint import arb, ctx, fmpq, fmpz

#: An `fmpq` or an `arb`. flint has no type information.
Number: TypeAlias = Any

#: A rational becomes a ball when it is this many times longer than the working precision.
EXACT_LENGTH = 16
#: flint's and mpmath's working precisions belong to the whole process, which may run several threads.
PRECISION_LOCK = threading.RLock()


class NoValue(Exception):
    """The expression has no value here, or none was found. The message says why."""


class NotReal(NoValue):
    """An argument is certainly outside the real domain of its function."""


class Pole(NoValue):
    """An argument is exactly at a singular point, as in 1/0 or 0/0."""


class Imprecise(NoValue):
    """The enclosure is not finite, but more bits, a narrower box or more terms may give one."""


class Overflow(Imprecise):
    """A number is too large for its exponent to be held at this precision."""


class Diverges(NoValue):
    """A sum, a product or an integral is shown not to converge."""


class Unsupported(NoValue):
    """This arithmetic has no rule for the expression."""


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """Set flint's working precision."""
    with PRECISION_LOCK:
        saved, ctx.prec = ctx.prec, bits
        try:
            yield
        finally:
            ctx.prec = saved


def rational(value: Any) -> Number:
    """Python's and flint's integers and fractions as an `fmpq`. A ball stays as it is."""
    if isinstance(value, Fraction):
        return fmpq(value.numerator, value.denominator)
    return fmpq(value) if isinstance(value, int | fmpz) else value


def ball(value: Any) -> arb:
    return value if type(value) is arb else arb(rational(value))


def fraction(value: Number) -> Fraction:
    """A rational, or the midpoint of a ball."""
    value = value.mid().fmpq() if type(value) is arb else value
    return Fraction(int(value.numerator), int(value.denominator))


def is_number(value: Any) -> bool:
    kind = type(value)
    return kind is fmpq or kind is arb or (kind is tuple and all(map(is_number, value)))


def is_integer(value: Any) -> bool:
    return type(value) is fmpq and value.q == 1


def is_short(n: Number) -> bool:
    """Whether n is a count whose factorial stays exact."""
    return is_integer(n) and n >= 0 and n.p * n.p.bit_length() <= EXACT_LENGTH * ctx.prec


def magnitude(value: Number) -> float:
    """The binary logarithm of the largest absolute value, to within 1, and kept within the floats."""
    top = ball(value).abs_upper()
    if top.is_zero() or not top.is_finite():
        return float("-inf" if top.is_zero() else "inf")
    mantissa, exponent = top.man_exp()
    return float(max(-(10**300), min(10**300, int(mantissa.bit_length() + exponent))))


def settled(value: Any) -> Number:
    """A result in its plain form. A NaN stops here, since flint would let 0·NaN or NaN⁰ pass."""
    if type(value) is not arb:
        value = value if type(value) is fmpq else rational(value)
        return value if value.height_bits() <= EXACT_LENGTH * ctx.prec else arb(value)
    if not value.is_finite():
        raise Imprecise("no finite enclosure was found")
    if value.is_exact() and abs(value.man_exp()[1]) <= ctx.prec:
        return value.fmpq()
    return value


def quotient(a: Number, b: Number) -> Number:
    if b == 0:
        raise Pole("a denominator is 0")
    return a / b


def real_power(base: Number, exponent: Number) -> Number:
    """A negative base takes only an integer exponent, and 0⁰ is 1."""
    if base == 0 and exponent < 0:
        raise Pole("a denominator is 0")
    if base < 0 and not is_integer(exponent):
        if type(exponent) is fmpq and exponent.q % 2:
            raise Unsupported("an odd root of a negative number has two readings: write cbrt or root")
        if type(exponent) is fmpq or not exponent.contains_integer():
            raise NotReal("a negative number has a power that is no integer")
    if type(base) is fmpq and type(exponent) is fmpq and (exact := _exact_power(base, exponent)) is not None:
        return exact
    base = ball(base)
    if is_integer(exponent):
        if exponent > 0 and base.contains(0):  # flint would take the logarithm
            return arb(0, base.abs_upper() ** arb(exponent))
        return base ** arb(exponent.p)
    return base.sqrt() if exponent == fmpq(1, 2) else base ** ball(exponent)


def _exact_power(base: fmpq, exponent: fmpq) -> fmpq | None:
    if base in (1, -1):
        return base ** int(exponent.p % 2)
    if base.height_bits() * abs(exponent.p) > EXACT_LENGTH * ctx.prec:
        return None
    if exponent.q == 1:
        return base ** int(exponent.p)
    if exponent.q > base.height_bits():  # only 0 and 1 have a rational root of so high a degree
        return None
    root = fmpq(base.p.root(int(exponent.q)), base.q.root(int(exponent.q)))
    return root ** int(exponent.p) if root ** int(exponent.q) == base else None
