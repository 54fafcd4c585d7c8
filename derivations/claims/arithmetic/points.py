"""Values at a point, as rationals and balls; and the one loop that raises the precision."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from flint import arb, ctx, fmpq

from ..functions.numbers import (
    Imprecise,
    NotReal,
    Number,
    Overflow,
    Pole,
    Unsupported,
    ball,
    is_integer,
    magnitude,
    precision,
    quotient,
    rational,
    real_power,
    settled,
)
from ..functions.record import Function
from ..functions.table import condition
from ..syntax.tree import Node
from .budget import spend
from .walker import Arithmetic, Signs, Values, signs_between

_MOST_BITS = 20_000
#: A result that is not finite counts as an overflow if an argument has more bits than this before the point.
_VAST_BITS = 64
#: Bits beyond those wanted, for the rounding of a tree of usual size.
_GUARD_BITS = 24


class Value(NamedTuple):
    number: Number
    #: What was estimated on the way to it. If nothing was, its radius is proved.
    estimated: frozenset[str] = frozenset()


class Points(Arithmetic):
    """Ball arithmetic. A finite ball also shows that every part of the expression has a real value."""

    cost = 0.7

    def __init__(self) -> None:
        #: What has been estimated since this was last emptied.
        self.estimated: set[str] = set()
        #: What a method has worked out, and may need again for the same claim.
        self.facts: dict[Any, Any] = {}
        # Partial sums and products, by all that they depend on and then by their last index.
        self._partial: dict[Any, dict[int, Number]] = {}

    def add(self, a: Number, b: Number) -> Number:
        return settled(a + b)

    def subtract(self, a: Number, b: Number) -> Number:
        return settled(a - b)

    def multiply(self, a: Number, b: Number) -> Number:
        return settled(a * b)

    def divide(self, a: Number, b: Number) -> Number:
        return settled(quotient(a, b))

    def power(self, base: Number, exponent: Number) -> Number:
        spend(_weight())
        return _checked(real_power(base, exponent), [exponent])

    def signs(self, value: Number) -> Signs:
        return signs_between(value, value)

    def is_integer(self, value: Number) -> bool | None:
        return is_integer(value) if type(value) is fmpq else None if value.contains_integer() else False

    def call(self, function: Function, parts: Sequence[Any]) -> Number:
        self._check_domain(function, parts)
        if function.value:
            spend(_weight() * (function.cost(*parts) if callable(function.cost) else function.cost))
            if _is_exact_by_reduction(function, parts) and (
                text := self.chosen(function.reductions, function, parts)
            ):
                return self.apply(text, function, parts)
            if (value := function.value(*parts)) is not NotImplemented:
                return _checked(value, parts)
        if text := self.chosen(function.reductions, function, parts) or function.definition:
            try:
                return self.apply(text, function, parts)
            except Unsupported:
                if not function.estimate:
                    raise
        return self.estimate(function, parts)

    def estimate(self, function: Function, parts: Sequence[Any]) -> Number:
        raise Unsupported(f"no enclosure is known for {function.name} there")

    def taylor_series(self, integral: Node, values: Values) -> Any:
        raise Unsupported("no enclosure is known for an integral")

    def bind(self, node: Node, values: Values) -> Number:
        """Term by term, from the longest partial result that is known."""
        first, last = self.indices(node, values)
        body, index = node.args[:2]
        key = (node.head, body, index, first, ctx.prec, identity(body.free - {index.value}, values))
        known = self._partial.setdefault(key, {first - 1: fmpq(node.head == "product")})
        done = max((k for k in known if k <= last), default=first - 1)
        spend(min(last - done, 1e300) / 2 if last > done else 0)  # a sum that is far too long is not begun
        combine, total, inner = self.add if node.head == "sum" else self.multiply, known[done], dict(values)
        for k in range(done + 1, last + 1):
            inner[index.value] = fmpq(k)
            total = combine(total, self.evaluate(body, inner))
        if not self.estimated:
            known[max(last, done)] = total
        return total

    def _check_domain(self, function: Function, parts: Sequence[Any]) -> None:
        for place in function.places(function.integers) if function.integers else ():
            if not (found := self.is_integer(parts[place])):
                problem = f"the {function.arguments[place]} of {function.call} must be an integer"
                raise Imprecise(problem) if found is None else Unsupported(problem)
        if function.real and not (inside := self.holds(function.real, function, parts)):
            if inside is None:
                raise Imprecise(f"an argument of {function.name} is too near the edge of its domain")
            if function.integers:  # its author may have had a convention in mind
                raise Unsupported(f"{function.call} is defined only where {function.real}")
            if self._is_on_edge(function, parts):
                raise Pole(f"{function.name} is singular there")
            raise NotReal(f"{function.name} is not real there")

    def _is_on_edge(self, function: Function, parts: Sequence[Any]) -> bool:
        values = self._named(function, parts)
        comparisons = (comparison for alternative in condition(function.real) for comparison in alternative)
        return any(
            comparison.relation == "noninteger" or self.walk(comparison.tree, values) == 0
            for comparison in comparisons
        )

    def value(
        self, tree: Node, point: Values, bits: int, floor: Any = 0, most: int = _MOST_BITS, first: int = 0
    ) -> Value:
        """The value to so many bits or within the floor, or as near to that as `most` working bits come."""
        exact = {name: rational(x) for name, x in point.items() if name in tree.free}

        def compute() -> Number:
            self.estimated = set()
            inner = {name: self.walk(x, {}) if type(x) is Node else x for name, x in exact.items()}
            return self.evaluate(tree, inner)

        return Value(refined(compute, bits, floor, most, first), frozenset(self.estimated))


def refined(
    compute: Callable[[], Number], bits: int, floor: Any = 0, most: int = _MOST_BITS, first: int = 0
) -> Number:
    """At a rising precision, until it has so many bits, is within the floor, or gains no more."""
    working, best = 64 * math.ceil(max(bits + _GUARD_BITS, first) / 64), None
    while True:
        try:
            with precision(working):
                value = compute()
        except Imprecise:
            if working >= most:
                if best is None:
                    raise
                return best
            held = 0
        else:
            if type(value) is fmpq or (held := value.rel_accuracy_bits()) >= bits or value.rad() <= floor:
                return value
            # An estimate has an error of its own, which more bits do not shrink.
            if working >= most or (
                best is not None and value.rad() < arb(1) and best.rad() < 16 * value.rad()
            ):
                return value
            best = value
        working = min(working + 64 * ((bits - held) // 64 + 1) if held > 0 else 2 * working, most)


def identity(names: frozenset[str], values: Values) -> tuple[Any, ...]:
    """A key for the values of these symbols."""

    def key(x: Number) -> Any:
        return (x.p, x.q) if type(x) is fmpq else (x.mid().man_exp(), x.rad().man_exp())

    return tuple(key(values[name]) for name in sorted(names))


def _is_exact_by_reduction(function: Function, parts: Sequence[Any]) -> bool:
    """Whether a reduction may give a rational where flint gives a ball, as for a series that ends."""
    return len(parts) > 1 and is_integer(parts[0]) and parts[0] <= 0 and bool(function.reductions)


def _weight() -> float:
    """How the cost of a function grows with the precision."""
    return float(max(1, (ctx.prec / 200) ** 1.6))


def _checked(value: Any, parts: Sequence[Any]) -> Number:
    if type(value) is arb and not (value.is_finite() and value.rel_accuracy_bits() > 0):
        sizes = [magnitude(part) for part in parts if type(part) is not tuple]
        if max(sizes, default=0) > _VAST_BITS and not abs(ball(value)) < 2**_VAST_BITS:
            raise Overflow("a number is too large to be held")
    return settled(value)
