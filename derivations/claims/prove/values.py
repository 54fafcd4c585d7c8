"""Enclosures at a point, with integrals and infinite sums. Each has a value only once its tail is bounded."""

from contextlib import suppress
from typing import Any

from flint import ctx, fmpq

from ..arithmetic.points import Points, identity
from ..arithmetic.walker import Values
from ..functions.numbers import Imprecise, NotReal, NoValue, Number, Unsupported, ball, magnitude, settled
from ..series.asymptotics import SeriesMethod
from ..series.primitives import by_primitive
from ..syntax.tree import INFINITY, Node, call, infinite, substitute
from .laplace import by_laplace
from .leibniz import taylor_series
from .quadrature import Quadrature
from .steps import by_unit_intervals
from .tails import Tail, exactly

#: The ways to the series of a sum or an integral.
METHODS: tuple[SeriesMethod, ...] = (by_primitive, by_laplace)
#: A tail is first tried from this index, and then from indices that grow by a half.
_FIRST_TAIL = 16
#: A finite sum of more terms than this is the difference of two tails, if it can be.
_MANY_TERMS = 200_000
#: No budget reaches an index of more bits.
_MOST_INDEX_BITS = 26
#: The bits of the working precision that are given up to rounding.
_SLACK_BITS = 12


class Enclosures(Points):
    def __init__(self) -> None:
        super().__init__()
        self._known: dict[Any, tuple[int, Number]] = {}

    def taylor_series(self, integral: Node, values: Values) -> Any:
        return taylor_series(self, integral, values)

    def bind(self, node: Node, values: Values) -> Number:
        if node.head not in ("sum", "product", "integral"):
            return super().bind(node, values)
        if node.head != "integral" and not any(map(infinite, node.args[2:])):
            first, last = self.indices(node, values)
            if last - first > _MANY_TERMS and first > -_MANY_TERMS:
                with suppress(NoValue):  # such as a term that is not real beyond the last
                    return self._by_tails(node, values, last)
            return super().bind(node, values)
        if node.head == "integral" and (as_sum := by_unit_intervals(node, self, values)):
            return self.evaluate(as_sum, values)
        key = (node, identity(node.free, values))
        if self._known.get(key, (0,))[0] < ctx.prec:
            value = (
                Quadrature(self, node, values, METHODS).value()
                if node.head == "integral"
                else self._infinite(node, values)
            )
            if self.estimated:
                return value
            self._known[key] = ctx.prec, value
        return self._known[key][1]

    def _infinite(self, node: Node, values: Values) -> Number:
        body, index, low, high = node.args
        is_sum = node.head == "sum"
        if infinite(low) > 0 or infinite(high) < 0:
            return fmpq(not is_sum)
        if infinite(low):
            mirrored = substitute(body, {index.value: call("neg", index)})
            if not infinite(high):
                return self.bind(call(node.head, mirrored, index, call("neg", high), INFINITY), values)
            halves = (
                call(node.head, mirrored, index, 1, INFINITY),
                call(node.head, body, index, 0, INFINITY),
            )
            return self.evaluate(call("+" if is_sum else "*", *halves), values)
        try:
            return self._by_tails(node, values, None)
        except NotReal:
            if is_sum:
                raise
            raise Unsupported("the factors of an infinite product are not positive") from None

    def _by_tails(self, node: Node, values: Values, last: int | None) -> Number:
        """The first terms one by one, and the others by Euler–Maclaurin summation."""
        body, index, low, _ = node.args
        is_sum, (forms, exact) = node.head == "sum", exactly(self, node, values)
        tail = Tail(
            "sum", body if is_sum else call("log", body), index.value, forms, exact, METHODS, last is not None
        )
        end = max(_FIRST_TAIL, self.indices(call(node.head, body, index, low, 0), values)[0])
        while last is None or end < last:
            try:
                rest, error = tail.beyond(fmpq(end))
                if last is not None:
                    rest -= tail.beyond(fmpq(last + 1))[0]
            except Imprecise:
                if end.bit_length() > _MOST_INDEX_BITS:
                    raise Unsupported(f"the tail of the {node.head} is not bounded") from None
            else:
                head = super().bind(call(node.head, body, index, low, end - 1), values)
                size = max(magnitude(head), magnitude(rest.abs_lower()), -(ctx.prec**2)) if is_sum else 0
                if magnitude(error) <= size + _SLACK_BITS - ctx.prec or (
                    is_sum and error <= ball(head).rad()
                ):
                    return settled(head + rest if is_sum else head * rest.exp())
            end += end // 2
        raise Unsupported(f"the {node.head} has no short form")
