"""A law's tails and quantiles to any number of digits."""

import inspect
import math
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal

import mpmath as mp
import sympy as sp

from suprema.laws.law import FUNCTIONS, Law, LawWithDensity

from ..checks.catalogue import precise_tail
from ..checks.entry import Entry
from ..claims.functions.numbers import PRECISION_LOCK
from ..expressions.precise import Undecided, number, trusted
from .certify import prover

MOST_DIGITS = 100
_GUARD_DIGITS = 8
_MOST_STEPS = 40


def evaluate(
    law: type[Law],
    function: Literal["sf", "cdf", "logsf", "pdf", "isf", "ppf"],
    x: Any,
    /,
    *,
    digits: int = 30,
    certify: bool = False,
    **parameters: Any,
) -> Decimal:
    """One value of a law, rounded to so many significant digits.

    Numbers may be strings, decimals, fractions, integers or floats. They are taken exactly, and a float
    counts as the decimal that it prints as. A value is trusted when two working precisions agree on it.

    Args:
        law: a class of `suprema.laws` whose method is a closed form, a series or a Laplace transform.
        function: the name of the law's method to call.
        x: its argument.
        digits: from 1 to 100.
        certify: prove each digit by ball arithmetic. This is for the exact tails and quantiles of
            `BrownianMax`, `ChangePointError`, `CrossingHazards`, `Kolmogorov`, `OrnsteinUhlenbeckMax` and
            `StandardizedBridgeMax`.
        parameters: the law's parameters, by name.

    >>> from suprema import laws
    >>> evaluate(laws.CrossingHazards, "isf", "0.05", digits=25)
    Decimal('3.023027...')
    """
    check_digits(digits)
    if function not in FUNCTIONS or (function == "pdf" and not issubclass(law, LawWithDensity)):
        raise ValueError(f"{law.__name__} has no function {function!r}")
    precise = PreciseLaw(law, parameters)
    prove = prover(law.__name__, function, precise.settings) if certify else None
    argument = exact("x", x)
    with PRECISION_LOCK, _giving_up(), mp.workdps(digits + _GUARD_DIGITS):
        value = _rounded(getattr(precise, function)(argument, digits + _GUARD_DIGITS), digits)
        if prove:
            prove(argument, value, digits)
    return value


def evaluate_entry(entry: Entry, digits: int, point: dict[str, Any]) -> Decimal:
    """An entry's formula at a point of its domain."""
    check_digits(digits)
    values = {name: exact(name, value) for name, value in point.items()}
    for symbol, domain in entry.domain.items():
        if symbol.name in values and domain.contains(sp.Rational(values[symbol.name])) == sp.false:
            raise ValueError(f"{symbol} must be in {domain}, not {point[symbol.name]}")
    with _giving_up():
        return _rounded(entry.at(digits + _GUARD_DIGITS, **values), digits)


def check_digits(digits: int) -> None:
    if not isinstance(digits, int) or not 1 <= digits <= MOST_DIGITS:
        raise ValueError(f"digits must be an integer from 1 to {MOST_DIGITS}, not {digits!r}")


def exact(name: str, value: Any) -> Fraction:
    """The number as it is written."""
    try:
        return Fraction(str(value))
    except (ValueError, ZeroDivisionError):
        raise ValueError(f"{name} must be one finite number, not {value!r:.40}") from None


class PreciseLaw:
    """A law with exact parameters. Its functions take a fraction and the digits wanted."""

    def __init__(self, law: type[Law], parameters: dict[str, Any]) -> None:
        bound = inspect.signature(law).bind(**parameters)
        bound.apply_defaults()
        self.settings = {
            name: value if value is None or name == "method" else exact(name, value)
            for name, value in bound.arguments.items()
        }
        self.in_doubles = law(**{name: _as_float(value) for name, value in self.settings.items()})
        self.formulas = precise_tail(law.__name__)
        self._tail = self.formulas.value
        self._whole = {name for name, kind in self._tail.__annotations__.items() if kind in (int, "int")}
        self._low, self._high = map(_plain_end, self.in_doubles._support())
        if (lowest := self.formulas.lowest(**self.settings)) is not None:
            self._low = lowest

    def sf(self, x: Fraction, digits: int) -> Any:
        return self._probability(x, True, digits)

    def cdf(self, x: Fraction, digits: int) -> Any:
        return self._probability(x, False, digits)

    def logsf(self, x: Fraction, digits: int) -> Any:
        tail = self.sf(x, digits)
        return mp.log(tail) if tail < 0.5 else mp.log1p(-self.cdf(x, digits))

    def pdf(self, x: Fraction, digits: int) -> Any:
        if not self._low < x < self._high:
            return mp.mpf(0)
        upper = self.in_doubles.sf(_as_float(x)) < 0.5

        def slope() -> Any:
            step = mp.eps * (abs(number(x)) or 1)
            return mp.diff(lambda t: self._at(t, upper), number(x), h=step) * (-1 if upper else 1)

        return trusted(slope, digits)

    def isf(self, p: Fraction, digits: int) -> Any:
        return self._quantile(p, True, digits)

    def ppf(self, p: Fraction, digits: int) -> Any:
        return self._quantile(p, False, digits)

    def _at(self, x: Any, upper: bool) -> Any:
        """One tail at the working precision."""
        arguments = {
            name: (int if name in self._whole else number)(value) if isinstance(value, Fraction) else value
            for name, value in self.settings.items()
        }
        return self._tail(x, upper, **arguments)

    def _probability(self, x: Fraction, upper: bool, digits: int) -> Any:
        if not self._low < x < self._high:
            return mp.mpf((x <= self._low) == upper)
        return trusted(lambda: self._at(number(x), upper), digits)

    def _quantile(self, p: Fraction, upper: bool, digits: int) -> Any:
        """The secant method from the float's answer, on the scales of `numerics.roots`.

        The first steps need few digits, so the working precision rises as the gap closes.
        """
        if not 0 <= p <= 1:
            raise ValueError(f"a probability must be in [0, 1], not {_as_float(p):g}")
        if p in (0, 1):
            return number(self._high if (p == 0) == upper else self._low)
        if p > Fraction(1, 2):
            p, upper = 1 - p, not upper
        start = (self.in_doubles.isf if upper else self.in_doubles.ppf)(max(float(p), 1e-300))
        if (end := self._high if upper else self._low) and abs(start - end) < 1e-9 * abs(end):
            beside = end + abs(end) * Fraction(-1 if upper else 1, 10**digits)
            if self._probability(beside, upper, 10) >= number(p):  # the quantile is the end, to these digits
                return number(end)

        def gap(u: Any, places: int) -> Any:
            tail = trusted(lambda: self._at(self._from_line(u), upper), places)
            if not 0 < tail < 1:
                raise Undecided(f"this method's tail does not reach the probability {float(p):g}")
            return mp.log(mp.log(tail) / mp.log(number(p)))

        with mp.workdps(2 * digits + 30):
            u = self._to_line(start)
            last_u = u + 1e-12 * (abs(u) or 1)
            last_gap, places = gap(last_u, 30), 30
            for _ in range(_MOST_STEPS):
                if not (this_gap := gap(u, places)):
                    if places > digits:
                        return self._from_line(u)
                    places = digits + 5
                    continue
                u, last_u, last_gap = u - this_gap * (u - last_u) / (this_gap - last_gap), u, this_gap
                # A step is as long as the last point's error, and the next error is that to the power 1.6.
                x = self._from_line(u)
                right = float(-mp.log10(abs(x - self._from_line(last_u)) / abs(x) + mp.eps))
                if min(places - 4, 1.4 * right) > digits and abs(this_gap) < 1e-9:
                    return x
                places = min(digits + 15, max(places, int(4.5 * min(right, digits))))
        raise Undecided("the search for the quantile did not converge")

    def _to_line(self, x: float) -> Any:
        """Send the finite ends of the support to infinity. A float may have rounded to an end."""
        if self._low == -math.inf:
            return mp.mpf(x)
        above = mp.log(max(x - number(self._low), math.ulp(x)))
        return above if self._high == math.inf else above - mp.log(max(number(self._high) - x, math.ulp(x)))

    def _from_line(self, u: Any) -> Any:
        if self._low == -math.inf:
            return +u
        share = mp.exp(u) if self._high == math.inf else number(self._high - self._low) * mp.sigmoid(u)
        return number(self._low) + share


def _as_float(value: Any) -> Any:
    if not isinstance(value, Fraction):
        return value
    if value.denominator == 1 and abs(value) < 2**53:
        return int(value)
    return float(value) if abs(value) < 1e308 else math.inf if value > 0 else -math.inf


def _plain_end(end: float) -> Any:
    """An end of the support, such as 1/(2n), as the fraction of which the float is the rounding."""
    if math.isinf(end):
        return end
    plain = Fraction(end).limit_denominator(10**13)
    return plain if float(plain) == end else Fraction(end)


def _rounded(value: Any, digits: int) -> Decimal:
    if mp.im(value):
        raise ValueError("the formula is not real there")
    value = mp.re(value)
    if value and mp.isfinite(value) and abs(mp.mag(value)) > 10**17:
        raise ValueError("the value's exponent is too long to print; ask for logsf")
    return Decimal(mp.nstr(value, digits, strip_zeros=False, min_fixed=0, max_fixed=0) if value else 0)


@contextmanager
def _giving_up() -> Iterator[None]:
    try:
        yield
    except (Undecided, ArithmeticError, mp.libmp.NoConvergence) as reason:
        raise ValueError(f"these digits cannot be had: {reason or 'the formula is singular there'}") from None
