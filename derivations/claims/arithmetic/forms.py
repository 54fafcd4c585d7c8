"""Exact arithmetic, in normal forms. It shows as it goes that every part has a real value."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any

from flint import fmpq

from ..functions.numbers import Imprecise, NotReal, NoValue, Pole, Unsupported, fraction, is_integer, rational
from ..functions.record import Function
from ..functions.table import condition
from ..syntax.tree import Node, substitute
from .budget import spend
from .factoring import Factorisation, factored, simplified, vanishes
from .intervals import interval
from .normal import (
    ABS,
    COS,
    EXACT_PI,
    EXP,
    FLOOR,
    LOG,
    PARITY,
    SIN,
    Exact,
    Exponent,
    call_atom,
    collected,
    lone_atom,
    opaque,
    ordered,
    primes,
    raised,
    symbol,
    symbols,
    terms,
    wave,
)
from .points import Points, refined
from .signs import SignTests, Span
from .walker import NEGATIVE, POSITIVE, ZERO, Arithmetic, Signs, Values
from .writing import tree_of

#: The most terms of a sum that are written out, and the most steps that are taken by a recurrence.
MOST_WRITTEN_OUT, _MOST_STEPS = 200, 40
#: A sum to a higher power than this is not multiplied out, if it is positive.
_MOST_DEGREE = 64


class Undetermined(Unsupported):
    """What to do depends on the sign of one of these values, which varies or is not known."""

    def __init__(self, problem: str, *values: Exact) -> None:
        super().__init__(problem)
        self.values = values


class Forms(Arithmetic):
    """A value is a normal form, in symbols that stay within `spans`.

    Unless it is `checked`, a result holds only where the expression has a value.
    """

    cost = 4

    def __init__(self, points: Points, spans: Mapping[str, Span], checked: bool = True) -> None:
        self.points, self.spans, self._checked = points, spans, checked
        #: Each symbol, as a normal form.
        self.symbols = {name: symbol(name, span.lattice) for name, span in spans.items()}
        self._tests = SignTests(self, points, spans)
        self.enclosure = self._tests.enclosure
        self._calls: dict[tuple[Any, ...], Exact] = {}

    def with_symbol(self, name: str, span: Span) -> "Forms":
        others = {other: known for other, known in self.spans.items() if other != name}
        return Forms(self.points, {**others, name: span}, self._checked)

    def signs(self, value: Exact) -> Signs:
        return self._tests.signs(value)

    def relates(self, value: Exact, relation: str) -> bool | None:
        if relation == "= 0" and symbols(value):  # signs could only tell "never" from "not always"
            return vanishes(value) or None
        return super().relates(value, relation)

    def require(self, value: Exact, allowed: Signs, problem: str) -> None:
        if not self._checked or (signs := self.signs(value)) <= allowed:
            return
        if signs == ZERO:
            raise Pole(problem)
        raise NotReal(problem) if signs == NEGATIVE else Undetermined(problem, value)

    def add(self, a: Exact, b: Exact) -> Exact:
        return a + b

    def multiply(self, a: Exact, b: Exact) -> Exact:
        return a * b

    def divide(self, a: Exact, b: Exact) -> Exact:
        return simplified(a * self.power(b, fmpq(-1)))

    def power(self, base: Exact, exponent: Exact) -> Exact:
        if type(exponent) is fmpq:
            return self._rational_power(base, fraction(exponent))
        if base == 0:
            self.require(exponent, POSITIVE, "the power of 0 may not be positive")
            return base
        if self.is_integer(exponent) and self.signs(base) == NEGATIVE:
            return wave(COS, EXACT_PI * exponent) * self.power(-base, exponent)
        if self._checked and self.signs(base) != POSITIVE:
            raise Undetermined("the base of a power may not be positive", base)
        return self._exp(exponent * self._log(base))

    def _rational_power(self, base: Exact, exponent: Fraction) -> Exact:
        if exponent < 0:
            self.require(base, POSITIVE | NEGATIVE, "a denominator may be 0")
        if exponent.denominator == 1:
            if type(base) is fmpq or 0 <= exponent <= _MOST_DEGREE:
                return raised(base, exponent)
            content, factors = factored(base)
            if any(len(terms(b)) > 1 and abs(p * exponent) > _MOST_DEGREE for b, p in factors):
                raise Unsupported("a sum has too high a power")
            return _product(raised(content, exponent), factors, exponent)
        if exponent.denominator % 2 and self.signs(base) == NEGATIVE:
            raise Unsupported("an odd root of a negative number has two readings: write cbrt or root")
        self.require(base, POSITIVE | ZERO, "the base of a root may be negative")
        return fmpq(0) if base == 0 else _product(fmpq(1), self._positive_factors(base), exponent)

    def _positive_factors(self, value: Exact) -> Factorisation:
        """Those that are shown to be positive, and the rest as one."""
        content, factors = factored(value)
        found: Factorisation = [(abs(content), 1)]
        rest: Exact = fmpq(1 if content > 0 else -1)
        for base, exponent in factors:
            if self.signs(base) == POSITIVE:
                found.append((base, exponent))
            elif self.signs(base) == NEGATIVE:
                found.append((-base, exponent))
                rest = -rest if exponent % 2 else rest
            else:
                rest *= raised(base, exponent)
        return [*found, (rest, 1)]

    def _exp(self, x: Exact) -> Exact:
        result: Exact = fmpq(1)
        for term, c in terms(x).items():
            if len(term) == 1 and term[0][0].function is LOG and term[0][1] == 1 and abs(c) <= _MOST_DEGREE:
                result *= raised(term[0][0].arguments[0], fraction(c))
            else:
                result *= call_atom(EXP, collected([(term, fmpq(1))])).to(fraction(c))
        return result

    def _log(self, x: Exact) -> Exact:
        total: Exact = fmpq(0)
        for base, exponent in self._positive_factors(x):
            if type(base) is fmpq:
                logs = sum((call_atom(LOG, fmpq(p)).to() * count for p, count in primes(base)), fmpq(0))
            elif (atom := lone_atom(base)) and atom.function is EXP:
                logs = atom.arguments[0]
            else:
                logs = call_atom(LOG, base).to()
            total += logs * rational(exponent)
        return total

    def is_integer(self, value: Exact) -> bool | None:
        rest = self.integer_part(value)[1]
        if type(rest) is fmpq:
            return is_integer(rest)
        if (below := self._floor(rest)) is not None and self.signs(rest - below) == POSITIVE:
            return False
        return None

    def integer_part(self, value: Exact) -> tuple[Exact, Exact]:
        """The terms that are integers because their symbols are, and the rest."""
        whole: Exact = fmpq(0)
        for term, c in terms(value).items():
            part = collected([(term, c)])
            lattice = term[0][0].lattice if len(term) == 1 and term[0][1] == 1 else None
            if term and is_integer(c) and all(a.is_integer and type(p) is int and p > 0 for a, p in term):
                whole += part
            elif lattice and is_integer(c * lattice.period):
                whole += part - c * rational(lattice.residue)
        return whole, value - whole

    def _floor(self, value: Exact) -> fmpq | None:
        """If it is the same throughout."""
        try:
            span = interval(self.enclosure(value))
        except NoValue:
            return None
        below = fmpq(math.floor(fraction(span.low + span.high) / 2))
        is_shown = self.signs(value - below) <= POSITIVE | ZERO and self.signs(value - below - 1) == NEGATIVE
        return below if is_shown else None

    def call(self, function: Function, parts: Sequence[Exact]) -> Exact:
        if function.lists:
            raise Unsupported(f"no exact form is known for {function.name}")
        key = (function, *map(str, parts))
        if key not in self._calls:
            spend(30)
            self._calls[key] = self._call(function, parts)
        return self._calls[key]

    def _call(self, function: Function, parts: Sequence[Exact]) -> Exact:
        if function is EXP:
            return self._exp(parts[0])
        if function is LOG:
            self.require(parts[0], POSITIVE, "the argument of log may not be positive")
            return self._log(parts[0])
        if function in (SIN, COS):
            return wave(function, parts[0])
        if function is ABS and parts[0] != 0:  # a factor (−1)ⁿ of the first term changes nothing
            first, _ = ordered(parts[0])[0]
            parts = [math.prod((atom.to() for atom, _ in first if atom.function is PARITY), start=parts[0])]
        if function is FLOOR:
            whole, rest = self.integer_part(parts[0])
            below = self._floor(rest)
            return whole + (call_atom(FLOOR, rest).to() if below is None else below)
        if function.value and parts and all(type(part) is fmpq for part in parts):
            with suppress(Unsupported, Imprecise):
                if type(value := self.points.call(function, parts)) is fmpq:
                    return value
        if self._checked and not self.has_its_integers(function, parts):
            raise Undetermined(f"an argument of {function.call} may not be an integer")
        if text := self.chosen(function.reductions, function, parts):
            return self.apply(text, function, parts)
        if function.definition:
            try:
                return self.apply(function.definition, function, parts)
            except Unsupported:
                if function.real is None and function.analytic is None:
                    raise
        self._check_domain(function, parts)
        if function.recurrence and (step := self._step(parts[-1])) is not None:
            return self.apply(function.recurrence[step], function, parts)
        return call_atom(function, *parts).to()

    def _step(self, x: Exact) -> int | None:
        """The formula of a recurrence that brings the argument nearer to its normal place, past no pole."""
        constant = terms(x).get((), fmpq(0))
        if not abs(constant) <= _MOST_STEPS:
            return None
        if constant >= 1 and self.signs(x - 1) == POSITIVE:
            return 0
        if constant < 0 and (self.signs(x) == POSITIVE or (type(x) is fmpq and not is_integer(x))):
            return 1
        return None

    def _check_domain(self, function: Function, parts: Sequence[Exact]) -> None:
        text = function.analytic if function.real is None else function.real
        if self._checked and not self.holds(text, function, parts):
            raise self.doubt(
                text, function, parts, f"{function.name} is not shown to have a real value there"
            )

    def doubt(
        self, text: str | None, function: Function, parts: Sequence[Exact], problem: str
    ) -> Undetermined:
        """With the values on which this condition of a record hangs."""
        values, unknown = self._named(function, parts), []
        for comparison in (c for alternative in condition(text or "") for c in alternative):
            with suppress(NoValue):
                if self.relates(value := self.walk(comparison.tree, values), comparison.relation) is None:
                    unknown.append(value)
        return Undetermined(problem, *unknown)

    def bind(self, node: Node, values: Values) -> Exact:
        with suppress(Unsupported):
            first, last = self.indices(node, values)
            if last - first < MOST_WRITTEN_OUT:
                return super().bind(node, values)
        if any(symbols(values[name]) for name in node.free):
            raise Unsupported(f"no exact form is known for this {node.head}")
        constant = substitute(node, {name: tree_of(values[name]) for name in node.free})
        value = refined(lambda: self.points.evaluate(constant, {}), 1, most=256)  # so it converges
        return value if type(value) is fmpq else opaque(constant)


def _product(first: Exact, factors: Factorisation, exponent: Exponent) -> Exact:
    return math.prod((raised(base, power * exponent) for base, power in factors if base != 1), start=first)
