"""A running error analysis of a program, over intervals of its variable.

Each operation gives its exact result times 1 + δ, plus η if it may underflow (Higham, "Accuracy and Stability
of Numerical Algorithms", (2.8)). No term of higher order is dropped.
"""

import heapq
import math
import struct
import sys
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from flint import arb, fmpq

from ..arithmetic.intervals import Interval, Intervals, hull, interval
from ..arithmetic.points import Points
from ..arithmetic.walker import Arithmetic, Signs
from ..functions.numbers import Imprecise, NoValue, Number, Overflow, ball, precision
from ..functions.record import Function
from .program import FloatProgram, exact_value

#: The bounds on δ and η for +, −, ×, / and √. A function of the library may err by twice as much: one ulp.
_ROUNDOFF, _UNDERFLOW = arb(2) ** -53, arb(2) ** -1075
_LIBRARY = 2
#: As a bound, anything that is not finite says nothing.
_UNKNOWN = arb.nan()
_BITS = 128
#: Branch and bound stops within this factor of the bound at a point, or after so many intervals.
_SLACK, _MOST_INTERVALS = 1.05, 4000


class Rounded(NamedTuple):
    """What exact arithmetic would give, and two bounds on the error of the double that stands for it."""

    exact: Interval
    absolute: arb
    relative: arb
    is_power_of_two: bool = False

    @property
    def most(self) -> arb:
        return _most(self.exact)

    @property
    def least(self) -> arb:
        low, high = self.exact.low, self.exact.high
        return ball(low if low > 0 else -high if high < 0 else 0).lower()


class RoundedArithmetic(Arithmetic):
    cost = 30

    def __init__(self, points: Points) -> None:
        self._intervals = Intervals(points)

    def add(self, a: Rounded, b: Rounded) -> Rounded:
        total = Rounded(interval(self._intervals.add(a.exact, b.exact)), a.absolute + b.absolute, _UNKNOWN)
        shares = (
            _best(x.relative * self._share(x, y), x.absolute / total.least) for x, y in ((a, b), (b, a))
        )
        return _rounded(total._replace(relative=sum(shares, arb(0))), underflow=0)

    def negate(self, a: Rounded) -> Rounded:
        return a._replace(exact=-a.exact)

    def multiply(self, a: Rounded, b: Rounded) -> Rounded:
        exact = (
            self._intervals.power(a.exact, fmpq(2)) if a is b else self._intervals.multiply(a.exact, b.exact)
        )
        absolute = a.absolute * b.most + b.absolute * a.most + a.absolute * b.absolute
        product = Rounded(interval(exact), absolute, a.relative + b.relative + a.relative * b.relative)
        return _rounded(product, 0 if a.is_power_of_two or b.is_power_of_two else 1)

    def divide(self, a: Rounded, b: Rounded) -> Rounded:
        exact, room = interval(self._intervals.divide(a.exact, b.exact)), _room(b)
        absolute = (a.absolute / b.least + _most(exact) * b.relative) / room
        return _rounded(Rounded(exact, absolute, (a.relative + b.relative) / room))

    def power(self, base: Rounded, exponent: Rounded) -> Rounded:
        if not base.exact.low > 0:
            raise Imprecise("the base of a power may not be positive")
        log_error = -_room(base).log()
        log_size = abs(base.least.log()).max(abs(base.most.log()))
        relative = (exponent.most * log_error + exponent.absolute * (log_size + log_error)).expm1()
        exact = interval(self._intervals.power(base.exact, exponent.exact))
        return _rounded(Rounded(exact, _UNKNOWN, relative), _LIBRARY, _LIBRARY)

    def call(self, function: Function, parts: Sequence[Rounded]) -> Rounded:
        (x,) = parts
        exact = interval(self._intervals.call(function, [x.exact]))
        if function.name == "sqrt":
            return _rounded(Rounded(exact, _UNKNOWN, x.relative / (1 + _room(x).sqrt())), underflow=0)
        if function.name == "exp":
            value = Rounded(exact, _UNKNOWN, x.absolute.expm1())
        elif function.name == "log":
            value = Rounded(exact, -_room(x).log(), _UNKNOWN)
        else:  # the slope of sin, cos and atan is at most 1
            value = Rounded(exact, x.absolute, _UNKNOWN)
        return _rounded(value, _LIBRARY, _LIBRARY)

    def signs(self, value: Rounded) -> Signs:
        return self._intervals.signs(value.exact)

    def _share(self, x: Rounded, y: Rounded) -> arb:
        """A bound on |x/(x + y)|, in which x appears once."""
        try:
            ratio = self._intervals.add(fmpq(1), self._intervals.divide(y.exact, x.exact))
            return _most(interval(self._intervals.divide(fmpq(1), ratio)))
        except NoValue:
            return _UNKNOWN


class RunningError:
    def __init__(self, program: FloatProgram, points: Points) -> None:
        self._program, self._arithmetic = program, RoundedArithmetic(points)
        with precision(_BITS):
            self._constants = {
                name: _literal(exact_value(program.exact[name], points), double)
                for name, double in program.constants.items()
            }

    def relative_error(self, x: Interval) -> float:
        """A bound that is infinite if anything may overflow, or the result may underflow."""
        try:
            with precision(_BITS):
                results = [self._run(x, sign) for sign in ((1, -1) if self._program.sign else (1,))]
                if all(y.relative.is_finite() and y.least >= arb(sys.float_info.min) for y in results):
                    return max(math.nextafter(float(y.relative.upper()), math.inf) for y in results)
        except NoValue:
            pass
        return math.inf

    def _run(self, x: Interval, sign: int) -> Rounded:
        """For the doubles in this interval at which (−1)ⁿ has this sign."""
        program, evaluate = self._program, self._arithmetic.evaluate
        values = {**self._constants, program.variable: Rounded(x, arb(0), arb(0))}
        for name, tree in program.steps:
            values[name] = _literal(fmpq(sign), sign) if name == program.sign else evaluate(tree, values)
        result: Rounded = evaluate(program.result, values)
        return result


def greatest(bound: Callable[[float, float], float], low: float, high: float) -> float:
    """A bound between two positive doubles, from those that `bound` gives for intervals."""
    seen, waiting = max(bound(low, low), bound(high, high)), [(-bound(low, high), low, high)]
    while -waiting[0][0] > _SLACK * seen and len(waiting) < _MOST_INTERVALS:
        _, low, high = waiting[0]
        if (middle := between(low, high)) in (low, high):
            break
        seen = max(seen, bound(middle, middle))
        heapq.heapreplace(waiting, (-bound(low, middle), low, middle))
        heapq.heappush(waiting, (-bound(middle, high), middle, high))
    return max(-waiting[0][0], seen)


def between(one: float, other: float, share: float = 0.5) -> float:
    """The positive double that has this share of those between the two on the side of the first."""
    first, last = struct.unpack("2q", struct.pack("2d", one, other))
    return float(struct.unpack("d", struct.pack("q", first + int((last - first) * share)))[0])


def _literal(exact: Number, double: float) -> Rounded:
    error = abs(ball(exact) - arb(double)).upper()
    value = Rounded(hull(exact), error, _UNKNOWN, error == 0 and abs(math.frexp(double)[0]) == 0.5)
    return value._replace(relative=error / value.least)


def _rounded(value: Rounded, roundoffs: int = 1, underflow: int = 1) -> Rounded:
    """With the error of the operation itself."""
    most, least = value.most, value.least
    absolute = _best(value.absolute, value.relative * most)
    relative = _best(value.relative, absolute / least)
    if not (most + absolute) * (1 + roundoffs * _ROUNDOFF) <= arb(sys.float_info.max):
        raise Overflow("a double may overflow")
    delta = roundoffs * _ROUNDOFF
    absolute, moved = absolute + delta * (most + absolute), relative + delta * (1 + relative)
    if underflow and not least * (1 - relative) > arb(sys.float_info.min):
        absolute, moved = absolute + underflow * _UNDERFLOW, moved + underflow * _UNDERFLOW / least
    return Rounded(value.exact, absolute.upper(), _best(moved))


def _best(*bounds: arb) -> arb:
    return min((bound.upper() for bound in bounds if bound.is_finite()), default=_UNKNOWN)


def _most(x: Any) -> arb:
    return ball(x.low).abs_upper().max(ball(x.high).abs_upper())


def _room(x: Rounded) -> arb:
    """A lower bound on the double over the exact value."""
    if not x.relative < 1:
        raise Imprecise("rounding may change a sign")
    return (1 - x.relative).lower()
