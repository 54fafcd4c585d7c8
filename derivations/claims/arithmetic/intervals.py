"""Interval arithmetic. Unlike a ball, an interval keeps an exact end, and is tight when it is wide."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

from flint import arb, fmpq

from ..functions.defined import Defined
from ..functions.numbers import (
    Imprecise,
    NotReal,
    Number,
    Pole,
    Unsupported,
    ball,
    is_integer,
    is_number,
    settled,
)
from ..functions.piecewise import maximum, minimum
from ..functions.record import Function
from ..syntax.tree import Node
from .points import Points
from .walker import Arithmetic, Signs, Values, signs_between


@dataclass(frozen=True, slots=True)
class Interval:
    """Each end is a rational or an exact ball."""

    low: Number
    high: Number

    def ball(self) -> arb:
        return ball(self.low).union(ball(self.high))

    def __neg__(self) -> "Interval":
        return Interval(-self.high, -self.low)


def _between(low: Number, high: Number) -> Interval:
    return Interval(low if type(low) is fmpq else low.lower(), high if type(high) is fmpq else high.upper())


def hull(*numbers: Number) -> Interval:
    """The least interval that holds these numbers."""
    return _between(reduce(minimum, numbers), reduce(maximum, numbers))


def interval(value: Any) -> Interval:
    return value if type(value) is Interval else _between(value, value)


class Intervals(Arithmetic):
    """A value is a number or an interval."""

    cost = 2.5

    def __init__(self, points: Points) -> None:
        self.points = points

    def add(self, a: Any, b: Any) -> Any:
        if is_number(a) and is_number(b):
            return self.points.add(a, b)
        a, b = interval(a), interval(b)
        return _between(settled(a.low + b.low), settled(a.high + b.high))

    def multiply(self, a: Any, b: Any) -> Any:
        if is_number(a) and is_number(b):
            return self.points.multiply(a, b)
        a, b = interval(a), interval(b)
        if a.low >= 0 and b.low >= 0:
            return _between(settled(a.low * b.low), settled(a.high * b.high))
        return hull(*(settled(x * y) for x in (a.low, a.high) for y in (b.low, b.high)))

    def power(self, base: Any, exponent: Any) -> Any:
        if is_number(base) and is_number(exponent):
            return self.points.power(base, exponent)
        x, y = interval(base), interval(exponent)
        has_zero = not (x.low > 0 or x.high < 0)
        if is_integer(exponent):
            if exponent < 0 and has_zero:
                raise Imprecise("a denominator may be 0")
            middle = [fmpq(0)] if exponent > 0 and has_zero else []
            return hull(*(self.points.power(end, exponent) for end in (x.low, x.high)), *middle)
        if not (x.low > 0 or (x.low >= 0 and y.low >= 0)):
            raise Imprecise("the base of a power may not be positive")
        powers = [exponent] if is_number(exponent) else [y.low, y.high]
        return hull(*(self.points.power(end, p) for end in (x.low, x.high) for p in powers))

    def signs(self, value: Any) -> Signs:
        x = interval(value)
        return signs_between(x.low, x.high)

    def is_integer(self, value: Any) -> bool | None:
        if is_number(value):
            return self.points.is_integer(value)
        if value.low == value.high:
            return self.points.is_integer(settled(value.low))
        return False if value.low.ceil() > value.high else None

    def bind(self, node: Node, values: Values) -> Any:
        if all(is_number(values[name]) for name in node.free):
            return self.points.bind(node, values)
        return super().bind(node, values)

    def call(self, function: Function, parts: Sequence[Any]) -> Any:
        parts = [settled(x.low) if type(x) is Interval and x.low == x.high else x for x in parts]
        if all(map(is_number, parts)):
            return self.points.call(function, parts)
        if function.lists or not self.has_its_integers(function, parts):
            raise Unsupported(f"no enclosure is known for {function.name} over a range")
        if function.real is not None and not self.holds(function.real, function, parts):
            raise Imprecise(f"{function.name} may have no real value there")
        try:
            return self._enclosed(function, parts)
        except (NotReal, Pole) as reason:  # an end of an interval need not be a value that is taken
            raise Imprecise(str(reason)) from None

    def _enclosed(self, function: Function, parts: Sequence[Any]) -> Any:
        *parameters, x = parts
        is_plain = all(map(is_number, parameters))
        has_ends = function.value and (is_plain or function.name in ("min", "max"))
        if has_ends and self.holds(function.monotone, function, parts):
            ends = zip(*((p, p) if is_number(p) else (p.low, p.high) for p in parts), strict=True)
            return hull(*(self.points.call(function, [*map(settled, end)]) for end in ends))
        if (
            is_plain
            and function.span
            and (found := function.span(*parameters, x.low, x.high)) is not NotImplemented
        ):
            return hull(*map(settled, found))
        if text := self.chosen(function.reductions, function, parts):
            return self.apply(text, function, parts)
        if function.definition:
            return self.apply(function.definition, function, parts)
        if not function.value or (isinstance(function, Defined) and not function.reductions):
            raise Unsupported(f"no enclosure is known for {function.name} over a range")
        if not self.holds(function.analytic, function, parts):
            raise Imprecise(f"{function.name} may be singular there")
        balls = [part if is_number(part) else part.ball() for part in parts]
        return hull(self.points.call(function, balls))
