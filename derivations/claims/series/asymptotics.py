"""The series of any tree. Each function is expanded by its record."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from typing import Any

from flint import fmpq

from ..arithmetic.budget import spend
from ..arithmetic.derivatives import derivatives
from ..arithmetic.forms import MOST_WRITTEN_OUT, Undetermined
from ..arithmetic.intervals import Interval, interval
from ..arithmetic.normal import ABS, COS, EXP, FLOOR, LOG, SIN, Exact, symbols
from ..arithmetic.taylor import Taylor
from ..arithmetic.walker import Values
from ..functions.defined import Defined
from ..functions.numbers import Imprecise, NotReal, Unsupported
from ..functions.record import Function, PowerSeries
from ..functions.table import FUNCTIONS, formula, resolved
from ..syntax.tree import Node
from ..syntax.tree import symbol as symbol_node
from .algebra import Series
from .elementary import EITHER_WAY, SeriesArithmetic, collapsed
from .scale import UNIT, Scale, T

#: A way to expand a sum or an integral, or `Unsupported`.
SeriesMethod = Callable[["Asymptotics", Node, Values], Any]


class Asymptotics(SeriesArithmetic):
    """The methods, for sums and integrals, are tried in turn."""

    def __init__(self, scale: Scale, count: int, start: fmpq | None, methods: Sequence[SeriesMethod]) -> None:
        super().__init__(scale, count, start)
        self.methods = methods
        self._calls: dict[Any, Any] = {}

    def walk(self, node: Node, values: Values) -> Any:
        """Where a function's expansion is an exponential, its logarithm needs only the exponent."""
        if node.head == "log" and len(node.args) == 1 and (node.args[0].head, 1) in FUNCTIONS:
            function, arguments = resolved(node.args[0])
            exponents = {
                when: x.args[0]
                for when, text in function.expansions.items()
                if (x := formula(text)).head == "exp"
            }
            parts = [self.walk(argument, values) for argument in arguments] if exponents else []
            if (
                any(type(part) is Series for part in parts)
                and self.has_its_integers(function, parts)
                and (exponent := self.chosen(exponents, function, parts))
            ):
                return self.apply(exponent, function, parts)
        return super().walk(node, values)

    def call(self, function: Function, parts: Sequence[Any]) -> Any:
        if not any(type(part) is Series for part in parts):
            return self.forms.call(function, parts)
        if function.lists:
            raise Unsupported(f"no expansion is known for {function.name}")
        key = (function, repr([part[:2] if type(part) is Series else part for part in parts]))
        if any(type(part) is Series and part.order for part in parts):
            return self._call(function, parts)  # equal remainders need not be one function
        if key not in self._calls:
            self._calls[key] = self._call(function, parts)
        return self._calls[key]

    def _call(self, function: Function, parts: Sequence[Any]) -> Any:
        spend(30)
        x = parts[-1]
        if function in (SIN, COS):
            return self._wave(function, x)
        if function in (EXP, LOG, FLOOR):
            return self._exp(x) if function is EXP else self._log(x) if function is LOG else self._floor(x)
        if not self.has_its_integers(function, parts):
            raise Unsupported(f"an argument of {function.call} may not be an integer")
        for formulas in (function.reductions, function.expansions):
            if text := self.chosen(formulas, function, parts):
                return self.apply(text, function, parts)
        if isinstance(function, Defined) and function.expansion and self.start is None:
            return function.expansion(self, parts)
        if function is ABS:
            return self._abs(x)
        if not any(type(part) is Series for part in parts[:-1]):
            if function.series:
                return self._power_series(function, function.series, parts[:-1], x)
            if text := self.chosen(function.summands, function, parts):
                tail = Node("tail", (formula(text), symbol_node(function.arguments[-1])))
                return self._by_methods(tail, self._named(function, parts))
            if function.derivative and self.scale.compare(x.lead) <= 0:
                try:
                    return self._taylor(function, parts[:-1], x)
                except Unsupported:
                    if not function.definition:
                        raise
        if function.definition:
            return self.apply(function.definition, function, parts)
        if self.start is not None and (function.expansions or function.reductions):
            raise Imprecise(f"the expansion of {function.name} does not hold from this threshold on")
        leading = [part.terms[0][1] for part in parts if type(part) is Series and part.terms]
        raise Undetermined(f"no expansion is known for {function.name} there", *leading)

    def _taylor(self, function: Function, parameters: Sequence[Exact], x: Series) -> Any:
        """At a point where the function is analytic, with Lagrange's remainder."""
        if x.order is UNIT and self.start is not None:
            ranges = [*map(self.forms.enclosure, parameters), self.algebra.range(x)]
            return self.algebra.remainder(UNIT, interval(self.intervals.call(function, ranges)).ball())
        _, centre, small = self.algebra.parts(x)
        at_centre = [*parameters, centre]
        if not self.forms.holds(function.analytic, function, at_centre):
            raise self.forms.doubt(
                function.analytic, function, at_centre, f"no expansion is known for {function.name} there"
            )
        derivative = derivatives(function, self.forms, at_centre)

        def rest(k: int) -> Any:
            if self.start is None:
                return True
            ranges = [*map(self.forms.enclosure, parameters), self._reach(centre, small)]
            if not self.intervals.holds(function.analytic, function, ranges):
                raise Imprecise(f"{function.name} may be singular beyond this threshold")
            if function.taylor and not any(type(part) is Interval for part in ranges[:-1]):
                values = {
                    name: interval(part).ball() if part is ranges[-1] else part
                    for name, part in zip(function.arguments, ranges, strict=True)
                }
                tree = Node(function.name, tuple(map(symbol_node, function.arguments)), function)
                return Taylor(self.forms.points).coefficients(
                    tree, values, {function.arguments[-1]: 1}, k + 1
                )[k]
            return interval(derivatives(function, self.intervals, ranges)(k)).ball() / math.factorial(k)

        return collapsed(
            self.algebra.composed(cache(lambda k: derivative(k) * fmpq(1, math.factorial(k))), rest, small)
        )

    def _power_series(
        self, function: Function, rule: PowerSeries, parameters: Sequence[Exact], u: Series
    ) -> Any:
        if u.lead is None or self.scale.compare(u.lead) >= 0:
            raise Imprecise("more terms are needed")

        @cache
        def coefficient(k: int) -> Exact:
            return self.forms.apply(rule.term, function, [*parameters, fmpq(0)], k=fmpq(k))

        def rest(n: int) -> Any:
            if not rule.bound and self.forms.holds(rule.when, function, [*parameters, fmpq(0)], n=fmpq(n)):
                return coefficient(n) != 0 and (
                    self.start is None or self.algebra.ball(coefficient(n)) * EITHER_WAY
                )
            if self.start is None:
                return True
            ranges = [*map(self.forms.enclosure, parameters), self.algebra.range(u)]
            if not (rule.bound and self.intervals.holds(rule.when, function, ranges, n=fmpq(n))):
                return None
            return interval(self.intervals.apply(rule.bound, function, ranges, n=fmpq(n))).ball() * EITHER_WAY

        return collapsed(self.algebra.composed(coefficient, rest, u))

    def bind(self, node: Node, values: Values) -> Any:
        if not any(type(values[name]) is Series or T in symbols(values[name]) for name in node.free):
            return self.forms.bind(node, values)
        with suppress(Unsupported):
            first, last = self.indices(node, values)
            if last - first < MOST_WRITTEN_OUT:
                return super().bind(node, values)
        return self._by_methods(node, values)

    def _by_methods(self, node: Node, values: Values) -> Any:
        """A method may rewrite its node on a smaller domain, so only samples can show that it is not real."""
        obstacle = Unsupported(f"no expansion is known for this {node.head}")
        for method in self.methods:
            try:
                return method(self, node, values)
            except Undetermined as doubt:
                obstacle = doubt if any(symbols(value) - {T} for value in doubt.values) else obstacle
            except (Unsupported, NotReal):
                continue
        raise obstacle
