"""The arithmetic of series, and their elementary functions with Lagrange's remainder."""

import math
from contextlib import suppress
from functools import cache
from typing import Any

from flint import arb, fmpq

from ..arithmetic.budget import spend
from ..arithmetic.forms import Forms, Undetermined
from ..arithmetic.intervals import Interval, Intervals, hull, interval
from ..arithmetic.normal import ABS, COS, EXACT_PI, EXP, FLOOR, LOG, Exact, evaluated, symbols, terms, wave
from ..arithmetic.walker import ANY_SIGN, NEGATIVE, POSITIVE, ZERO, Arithmetic, Signs, Values
from ..functions.numbers import Imprecise, NotReal, NoValue, Pole, Unsupported, is_integer
from ..functions.record import Function
from ..functions.table import Comparison
from ..syntax.tree import Node
from .algebra import Algebra, Series, series
from .scale import LINEAR, UNIT, Monomial, Scale, T, exponential, logarithms

#: A power up to this is taken by multiplication, which needs no sign.
_MOST_MULTIPLIED = 8
_SHARE, EITHER_WAY = arb(0.5, 0.5), arb(0, 1)


class SeriesArithmetic(Arithmetic):
    """A value is a `Series`, or a normal form if it is constant or only oscillates.

    Args:
        scale: with the ranges of the parameters, and the values that t takes.
        count: the most terms that a series keeps.
        start: the t from which each remainder gets a bound. Without it, a result holds for all large t.
    """

    cost = 5

    def __init__(self, scale: Scale, count: int, start: fmpq | None) -> None:
        self.scale, self.count, self.start = scale, count, start
        self.forms: Forms = scale.forms
        self.lattice = self.forms.spans[T].lattice
        self.algebra, self.intervals = Algebra(scale, count, start), Intervals(self.forms.points)
        self.t = Series(((LINEAR, fmpq(1)),))
        self.placeholders = {"terms": fmpq(count), "theta": self.algebra.remainder(UNIT, _SHARE)}
        #: Were t held to one residue modulo each of these, a step function would be expanded further.
        self.periods: set[int] = set()
        #: The values of the symbols of whole claims. The series of each of their parts is kept.
        self.variables: Values = {}
        self._parts: dict[Node, Any] = {}

    def walk(self, node: Node, values: Values) -> Any:
        if values is not self.variables or not node.args:
            return super().walk(node, values)
        if node not in self._parts:
            spend(self.cost)
            self._parts[node] = super().walk(node, values)
        return self._parts[node]

    def form(self, x: Series) -> Exact:
        """The sum of its terms, as a normal form in t."""
        t = self.forms.symbols[T]
        return sum((c * m.at(self.forms, t, lambda exponent: exponent) for m, c in x.terms), fmpq(0))

    def of_form(self, value: Exact, t: Any, values: Values | None = None) -> Any:
        """A normal form, with this in place of t, and these in place of other symbols."""
        given = {T: t, **(values or {})}
        return evaluated(
            value,
            self,
            lambda atom: given.get(atom.name or "") if atom.symbols & given.keys() else atom.to(),
            {},
        )

    def substituted(self, x: Series, t: Any) -> Any:
        """A series of another arithmetic, with one that goes to infinity as its t."""
        total, order = x.at(self, t, self.forms.symbols.__getitem__)
        return self.add(total, self.algebra.enveloped(series(order), x.bound))

    def add(self, a: Any, b: Any) -> Any:
        if type(a) is not Series and type(b) is not Series:
            return a + b
        return collapsed(self.algebra.sum(series(a), series(b)))

    def multiply(self, a: Any, b: Any) -> Any:
        if type(a) is not Series and type(b) is not Series:
            return a * b
        return collapsed(self.algebra.product(series(a), series(b)))

    def signs(self, value: Any) -> Signs:
        """For all large t, or from the threshold on."""
        if type(value) is not Series:
            return self.forms.signs(value)
        leading = self.forms.signs(value.terms[0][1]) if value.terms else ANY_SIGN
        if len(value.terms) == 1 and value.order is None:
            return leading
        if leading == ZERO:
            return self.signs(collapsed(value._replace(terms=value.terms[1:])))
        if self.start is not None:
            found = self.intervals.signs(self.algebra.factor(value))
            return (
                found if len(found) == 1 else found & self.intervals.signs(self.algebra.tight_factor(value))
            )
        return leading if len(leading) == 1 else ANY_SIGN

    def sign(self, x: Series, problem: str) -> int:
        if len(signs := self.signs(x)) == 1:
            return min(signs)
        if x.terms and len(self.forms.signs(x.terms[0][1])) > 1:
            raise Undetermined(problem, x.terms[0][1])
        raise Imprecise(problem)

    def is_integer(self, value: Any) -> bool | None:
        if type(value) is not Series:
            return self.forms.is_integer(value)
        if (
            value.order is None
            and self.lattice
            and (found := self.forms.is_integer(self.form(value))) is not None
        ):
            return found if self.start is None or found else None
        large, centre, small = self.algebra.parts(value)
        if large.terms:
            return None
        is_near = self.start is not None and self.algebra.range(small).ball().abs_upper() < 1
        if is_near and self.forms.is_integer(centre):
            return False if self.signs(small) in (POSITIVE, NEGATIVE) else None
        if self.start is not None:
            return self.intervals.is_integer(self.algebra.range(value))
        at_centre = self.forms.is_integer(centre)
        return (
            False if at_centre is False or (at_centre and self.signs(small) in (POSITIVE, NEGATIVE)) else None
        )

    def satisfies(self, comparison: Comparison, values: Values) -> bool | None:
        if not comparison.relation.startswith("->"):
            return super().satisfies(comparison, values)
        try:
            x = series(self.walk(comparison.tree, values))
            direction = -1 if x.lead is None else self.scale.compare(x.lead)
            if comparison.relation == "-> 0":
                return direction < 0
            if direction <= 0 or self.signs(x) == NEGATIVE:
                return False
            return self.signs(x) == POSITIVE or None
        except NoValue:
            return None

    def power(self, base: Any, exponent: Any) -> Any:
        if type(base) is not Series and type(exponent) is not Series:
            return self.forms.power(base, exponent)
        if is_integer(exponent) and 0 <= exponent <= _MOST_MULTIPLIED:
            result = fmpq(1)
            for _ in range(int(exponent.p)):
                result = self.multiply(result, base)
            return result
        if type(exponent) is not Series and T not in symbols(exponent):
            return self._power(base, exponent)
        if self.signs(base) == NEGATIVE and self.is_integer(exponent):
            return self.multiply(
                self._wave(COS, self.multiply(EXACT_PI, exponent)), self.power(-base, exponent)
            )
        if base == 0 and self.signs(exponent) == POSITIVE:
            return base
        if self.signs(base) == NEGATIVE:
            raise Unsupported("a negative number has a power that may be no integer")
        return self.call(EXP, [self.multiply(exponent, self.call(LOG, [base]))])

    def _factored(self, x: Series, problem: str) -> tuple[Monomial, Exact, Series]:
        """m, c and ε with x = c·m·(1 + ε), where x keeps one sign."""
        if not self.sign(x, problem):
            raise Pole(problem)
        while self.forms.signs(x.terms[0][1]) == ZERO:
            x = x._replace(terms=x.terms[1:])
        m, c = x.terms[0]
        return (
            m,
            c,
            self.algebra.scaled(x._replace(terms=x.terms[1:]), UNIT / m, self.forms.power(c, fmpq(-1))),
        )

    def _power(self, x: Series, exponent: Exact) -> Any:
        problem = (
            "a denominator may be 0" if is_integer(exponent) else "the base of a power may not be positive"
        )
        if not x.terms:
            return self._of_remainder(x, exponent, problem)
        m, c, small = self._factored(x, problem)
        outside = self.forms.power(c, exponent)

        @cache
        def binomial(k: int) -> Exact:
            return binomial(k - 1) * (exponent - (k - 1)) * fmpq(1, k) if k else fmpq(1)

        def rest(k: int) -> Any:
            if self.start is None or binomial(k) == 0:
                return binomial(k) != 0
            factor = self.intervals.power(self._reach(fmpq(1), small), self.forms.enclosure(exponent - k))
            return interval(factor).ball() * self.algebra.ball(binomial(k))

        return collapsed(
            self.algebra.scaled(self.algebra.composed(binomial, rest, small), m**exponent, outside)
        )

    def _of_remainder(self, x: Series, exponent: Exact, problem: str) -> Series:
        assert x.order is not None
        if x.bound is not None:
            found = self.intervals.power(hull(x.bound), self.forms.enclosure(exponent))
            return self.algebra.remainder(x.order**exponent, interval(found).ball())
        if is_integer(exponent) and exponent > 0:
            return Series((), x.order**exponent)
        raise Imprecise(problem)

    def _reach(self, centre: Exact, small: Series) -> Interval:
        """From the centre to centre + small, for every t from the threshold on."""
        span = self.algebra.range(small)
        return interval(self.intervals.add(self.forms.enclosure(centre), hull(fmpq(0), span.low, span.high)))

    def _log(self, x: Series) -> Any:
        if self.sign(x, problem := "the argument of log may not be positive") < 0:
            raise NotReal(problem)
        if x.terms:
            m, c, small = self._factored(x, problem)

            def rest(k: int) -> Any:
                if self.start is None:
                    return True
                return (
                    interval(self.intervals.power(self._reach(fmpq(1), small), fmpq(-k))).ball()
                    * (-1) ** (k + 1)
                    / k
                )

            level = self.algebra.composed(
                lambda k: fmpq((-1) ** (k + 1), k) if k else self.forms.call(LOG, [c]), rest, small
            )
        else:
            assert x.order is not None
            m, level = x.order, self.algebra.remainder(UNIT, self.intervals.call(LOG, [hull(x.bound)]).ball())
        if self.start is not None:
            logarithms(self.start, len(m.powers) + 1)
        return collapsed(
            self.algebra.sum(self.algebra.collected(dict(m.logarithm), [], self.algebra.most), level)
        )

    def _exp(self, x: Series) -> Any:
        if x.order is not None and self.scale.compare(x.order) >= 0:
            return self._rough_exp(x)
        large, centre, small = self.algebra.parts(x)

        def rest(k: int) -> Any:
            if self.start is None:
                return True
            return interval(self.intervals.call(EXP, [self._reach(fmpq(0), small)])).ball() / math.factorial(
                k
            )

        near_one = self.algebra.composed(lambda k: fmpq(1, math.factorial(k)), rest, small)
        return collapsed(
            self.algebra.scaled(near_one, exponential(large.terms), self.forms.call(EXP, [centre]))
        )

    def _rough_exp(self, x: Series) -> Series:
        """Of an exponent whose remainder does not vanish: only its size is known."""
        large = Series(tuple(term for term in x.terms if self.scale.compare(term[0]) > 0))
        self.algebra.parts(large)
        if x.order is not UNIT:
            if not large.terms or self.signs(x) != NEGATIVE:
                raise Imprecise("more terms are needed")
            large = self.algebra.scaled(Series(large.terms[:1]), UNIT, fmpq(1, 2))
        top = None if self.start is None else self.algebra.range(self.algebra.sum(x, -large))
        bound = (
            None
            if top is None
            else arb(top.high).exp().union(arb(top.low).exp() if arb(top.low).is_finite() else 0)
        )
        if bound is not None and not bound.is_finite():
            raise Imprecise("more terms are needed")
        return self.algebra.remainder(exponential(large.terms), bound)

    def _wave(self, function: Function, angle: Any) -> Any:
        x = series(angle)
        if x.order is not None and self.scale.compare(x.order) >= 0:
            return self.algebra.remainder(UNIT, EITHER_WAY)
        large, centre, small = self.algebra.parts(x)
        phase = self.form(large) + centre
        first, other = wave(function, phase), wave(function, phase + EXACT_PI * fmpq(1, 2))

        def coefficient(k: int) -> Exact:
            return (other if k % 2 else first) * fmpq((-1) ** (k // 2), math.factorial(k))

        return collapsed(self.algebra.composed(coefficient, lambda k: EITHER_WAY / math.factorial(k), small))

    def _floor(self, x: Series) -> Any:
        large = Series(tuple(term for term in x.terms if self.scale.compare(term[0]) > 0))
        with suppress(NoValue):
            whole, rest = self.forms.integer_part(self.form(large))
            if rest != 0:
                self.periods.add(math.lcm(*(int(c.q) for c in terms(rest).values())))
            if T not in symbols(rest):
                level = series(self.add(collapsed(x._replace(terms=x.terms[len(large.terms) :])), rest))
                below = self.forms.call(FLOOR, [self.algebra.parts(level)[1]])
                for value in (below, below - 1):
                    over = self.subtract(level, value)
                    if (
                        self.signs(over) <= POSITIVE | ZERO
                        and self.signs(self.subtract(over, fmpq(1))) == NEGATIVE
                    ):
                        return self.of_form(whole + value, self.t)
        return self.subtract(x, self.placeholders["theta"])

    def _abs(self, x: Series) -> Any:
        """Where the sign keeps changing: |a + b| is within |b| of |a|."""
        head = Series(tuple((m, self.forms.call(ABS, [c])) for m, c in x.terms[:1]))
        return self.add(head, self.algebra.enveloped(x._replace(terms=x.terms[1:]), EITHER_WAY))


def collapsed(x: Series) -> Any:
    if not x.is_constant:
        return x
    return x.terms[0][1] if x.terms else fmpq(0)
