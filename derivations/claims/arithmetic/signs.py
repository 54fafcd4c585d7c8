"""The signs that a normal form may have while its symbols stay in their ranges."""

import math
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import reduce
from typing import Any, NamedTuple

from flint import arb, ctx, fmpq

from ..functions.numbers import Imprecise, NoValue, Unsupported, ball, fraction
from .factoring import by_powers, factored, fourier, vanishes
from .intervals import Interval, Intervals, hull, interval
from .normal import (
    ABS,
    COS,
    EXP,
    LOG,
    PARITY,
    SIN,
    Atom,
    Exact,
    Exponent,
    Lattice,
    Polynomial,
    Product,
    collected,
    evaluated,
    is_opaque,
    raised,
    symbols,
)
from .points import Points, refined
from .walker import ANY_SIGN, NEGATIVE, POSITIVE, ZERO, Arithmetic, Signs

#: A constant that so many bits do not part from 0 is tried as an identity.
_CONSTANT_BITS = 1024
#: A sum or an integral is too expensive for more.
_OPAQUE_BITS = 192
#: The most boxes that are tried for one sign.
_MOST_BOXES = 40
#: The highest power to which an identity between roots or logarithms is raised.
_MOST_POWER = 24


class Span(NamedTuple):
    """The range of a symbol. An end is None if it is infinite, and may depend on the symbols before it."""

    low: Exact | None = None
    high: Exact | None = None
    low_closed: bool = True
    high_closed: bool = True
    lattice: Lattice | None = None


def signs_of_product(factors: Iterable[Signs]) -> Signs:
    return reduce(lambda a, b: frozenset(x * y for x in a for y in b), factors, POSITIVE)


def signs_of_sum(summands: Iterable[Signs]) -> Signs:
    def of_two(a: Signs, b: Signs) -> Signs:
        return ANY_SIGN if -1 in signs_of_product([a, b]) else frozenset(x or y for x in a for y in b)

    return reduce(of_two, summands, ZERO)


def _signs_of_power(base: Signs, exponent: Exponent) -> Signs:
    if exponent < 0:
        base -= ZERO
    if exponent.denominator != 1:
        return base - NEGATIVE
    return base if exponent % 2 else frozenset(map(abs, base))


class SignTests:
    """Each test gives signs that include the true ones, and the answer is what all have in common."""

    def __init__(self, forms: Arithmetic, points: Points, spans: Mapping[str, Span]) -> None:
        self._forms, self._points, self._spans = forms, points, spans
        self._intervals = Intervals(points)
        self._signs: dict[Polynomial, Signs] = {}
        self._atoms: dict[int, dict[Atom, Any]] = {}

    def signs(self, value: Exact) -> Signs:
        if type(value) is fmpq:
            return POSITIVE if value > 0 else NEGATIVE if value < 0 else ZERO
        if value not in self._signs:
            self._signs[value] = found = ANY_SIGN  # a test may come back to this value
            tests: tuple[Callable[[Polynomial], Signs], ...] = (self._of_constant, self._by_terms)
            if value.symbols:
                tests = (self._by_terms, self._by_ends, self._by_factors, self._by_logarithms, self._by_boxes)
            for test in tests:
                with suppress(NoValue):
                    found &= test(value)
                if len(found) <= 1:
                    break
            self._signs[value] = found or ANY_SIGN  # no sign is left only where there is no value
        return self._signs[value]

    def enclosure(self, value: Exact) -> Any:
        """A number or an interval that holds all its values; or `NoValue`."""
        if type(value) is fmpq:
            return value
        known = self._atoms.setdefault(ctx.prec, {})
        unbounded = [name for name in sorted(value.symbols) if not self._is_bounded(name)]
        if len(unbounded) == 1 and len(value.terms) > 1:
            with suppress(Unsupported):
                return self._by_amplitudes(value, unbounded[0])
        return evaluated(value, self._intervals, self._given({}), known)

    def _by_amplitudes(self, value: Exact, name: str) -> Any:
        total = fmpq(0)
        for angle, row in fourier(value, name).items():
            if angle:
                square = interval(self.enclosure(row[COS] * row[COS] + row[SIN] * row[SIN]))
                total = self._intervals.add(total, hull(arb(0, ball(square.high).sqrt())))
            else:
                total = self._intervals.add(total, self.enclosure(row[COS]))
        return total

    def _is_bounded(self, name: str) -> bool:
        low, high, *_ = self._spans.get(name, Span())
        return (
            low is not None and high is not None and all(map(self._is_bounded, symbols(low) | symbols(high)))
        )

    def _range(self, name: str) -> Interval:
        if not self._is_bounded(name):
            raise Imprecise(f"{name} has no bound")
        low, high, *_ = self._spans[name]
        return Interval(interval(self.enclosure(low)).low, interval(self.enclosure(high)).high)

    def _given(self, box: Mapping[str, Interval]) -> Callable[[Atom], Any]:
        def given(atom: Atom) -> Any:
            if atom.name:
                return box.get(atom.name) or self._range(atom.name)
            if atom.function is PARITY or (
                atom.function in (SIN, COS) and not all(map(self._is_bounded, atom.symbols))
            ):
                return Interval(fmpq(-1), fmpq(1))
            return None

        return given

    def _of_constant(self, value: Polynomial) -> Signs:
        most = _OPAQUE_BITS if is_opaque(value) else _CONSTANT_BITS
        found = self._points.signs(refined(lambda: self.enclosure(value), 1, most=most))
        return ZERO if len(found) > 1 and self._is_identity(value) else found

    def _is_identity(self, value: Polynomial) -> bool:
        """Whether a constant is 0, with a sum of logarithms taken as a product, or with roots raised."""
        if vanishes(value):
            return True
        items = list(value.terms.items())
        if all(len(term) == 1 and term[0][0].function is LOG and term[0][1] == 1 for term, _ in items):
            counts = [fraction(c / items[0][1]) for _, c in items]
            scale = math.lcm(*(count.denominator for count in counts))
            powers = [
                (term[0][0].arguments[0], scale * count)
                for (term, _), count in zip(items, counts, strict=True)
            ]
            if all(abs(count) <= _MOST_POWER for _, count in powers):
                return vanishes(math.prod(raised(*power) for power in powers) - fmpq(1))
        for root in sorted((atom for atom in value.atoms if atom.is_sum), key=lambda atom: atom.key)[:1]:
            rooted = collected((term, c) for term, c in items if root in dict(term))
            degree = math.lcm(
                *(exponent.denominator for term, _ in items for atom, exponent in term if atom.is_sum)
            )
            if (
                1 < degree <= _MOST_POWER
                and signs_of_product(map(self.signs, (rooted, value - rooted))) == NEGATIVE
            ):
                return vanishes(raised(rooted, degree) - raised(rooted - value, degree))
        return False

    def _by_terms(self, value: Polynomial) -> Signs:
        return signs_of_sum(self._of_term(term, c) for term, c in value.terms.items())

    def _of_term(self, term: Product, c: fmpq) -> Signs:
        return signs_of_product(
            [self.signs(c), *(_signs_of_power(self._of_atom(a), power) for a, power in term)]
        )

    def _of_atom(self, atom: Atom) -> Signs:
        function, arguments = atom.function, atom.arguments
        if function is EXP:
            return POSITIVE
        if function is PARITY:
            return POSITIVE | NEGATIVE
        if function is LOG:
            return self.signs(arguments[0] - fmpq(1))
        if function is ABS:
            return frozenset(map(abs, self.signs(arguments[0])))
        if function and self._forms.holds(function.positive, function, arguments):
            return POSITIVE
        if atom.is_sum or atom.is_prime:
            return self.signs(arguments[0])
        return self.signs(atom.to())

    def _by_ends(self, value: Polynomial) -> Signs:
        """By the signs of its coefficients, as a polynomial in the distance from an end of a range."""
        found = ANY_SIGN
        for name in reversed([name for name in self._spans if name in value.symbols]):
            low, high, low_closed, high_closed, _ = self._spans[name]
            try:
                coefficients = by_powers(value, name)
            except Unsupported:
                continue
            # The symbol is a quotient of two polynomials in u, each given from its constant up.
            if low is not None and high is not None:
                found &= self._along(coefficients, (low, high), 1, low_closed, high_closed)
            if low is not None and len(found) > 1:
                found &= self._along(coefficients, (low, fmpq(1)), 0, low_closed, False)
            if high is not None and len(found) > 1:
                found &= self._along(coefficients, (high, fmpq(-1)), 0, high_closed, False)
            break
        return found

    def _along(
        self,
        coefficients: list[Exact],
        top: tuple[Exact, Exact],
        slope: int,
        at_zero: bool,
        at_infinity: bool,
    ) -> Signs:
        """With the symbol as (top[0] + top[1]·u)/(1 + slope·u), for u > 0 and at the ends that are named."""

        def times(row: list[Exact], constant: Exact, linear: Exact) -> list[Exact]:
            return [a * constant + b * linear for a, b in zip([*row, fmpq(0)], [fmpq(0), *row], strict=True)]

        row, below = [coefficients[-1]], [fmpq(1)]
        for c in reversed(coefficients[:-1]):
            below = times(below, fmpq(1), fmpq(slope))
            row = [a + b * c for a, b in zip(times(row, *top), below, strict=True)]
        signs = [self.signs(c) for c in row]
        return signs_of_sum(signs).union(signs[0] if at_zero else (), signs[-1] if at_infinity else ())

    def _by_factors(self, value: Polynomial) -> Signs:
        if len(value.terms) == 1:
            return ANY_SIGN
        content, factors = factored(value)
        return signs_of_product(
            [self.signs(content), *(_signs_of_power(self.signs(b), p) for b, p in factors)]
        )

    def _by_logarithms(self, value: Polynomial) -> Signs:
        """log a − log b has the sign of a − b, which is used both ways."""
        varying = [(term, c) for term, c in value.terms.items() if any(atom.symbols for atom, _ in term)]
        (term, c), *others = varying
        if not others and len(term) == 1 and term[0][0].function is LOG and term[0][1] == 1:
            threshold = self._forms.call(EXP, [(collected(varying) - value) * (1 / c)])
            return self.signs((term[0][0].arguments[0] - threshold) * c)
        above, below = (
            [item for item in value.terms.items() if self._of_term(*item) == s] for s in (POSITIVE, NEGATIVE)
        )
        if (len(above), len(below), len(value.terms)) != (1, 1, 2):
            return ANY_SIGN
        return self.signs(
            self._forms.call(LOG, [collected(above)]) - self._forms.call(LOG, [-collected(below)])
        )

    def _by_boxes(self, value: Polynomial) -> Signs:
        names = [name for name in sorted(value.symbols) if self._is_bounded(name)]
        found, waiting = frozenset[int](), [{name: self._range(name) for name in names}]
        if not names:
            return self._intervals.signs(self.enclosure(value))
        for _ in range(_MOST_BOXES):
            box = waiting.pop(0)
            try:
                signs = self._intervals.signs(evaluated(value, self._intervals, self._given(box), {}))
            except Imprecise:
                signs = ANY_SIGN
            if signs == ANY_SIGN:
                name = max(names, key=lambda name: float(box[name].high - box[name].low))
                middle = fmpq(*fraction(ball(box[name].low + box[name].high) / 2).as_integer_ratio())
                waiting += [
                    {**box, name: Interval(*ends)}
                    for ends in ((box[name].low, middle), (middle, box[name].high))
                ]
            elif (found := found | signs) >= POSITIVE | NEGATIVE:
                break
            if not waiting:
                return found
        return ANY_SIGN
