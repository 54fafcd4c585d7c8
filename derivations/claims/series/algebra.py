"""Series with remainders, and their sums, products and compositions with power series."""

from collections.abc import Callable, Iterable
from itertools import pairwise
from typing import Any, NamedTuple

from flint import arb, fmpq

from ..arithmetic.budget import spend
from ..arithmetic.factoring import has_denominator, simplified
from ..arithmetic.forms import Forms
from ..arithmetic.intervals import Interval, hull, interval
from ..arithmetic.normal import Exact, Polynomial, evaluated, symbols
from ..arithmetic.walker import Arithmetic
from ..functions.numbers import Imprecise, Unsupported, ball
from . import polynomials
from .scale import UNIT, Monomial, Scale, T

Term = tuple[Monomial, Exact]
#: A power series is cut, at the latest, after so many times the terms that are wanted. Half of them may be 0.
_MOST_POWERS = 2
#: A remainder's theorem may need so many more terms than are wanted.
_MOST_EXTRA_POWERS = 40


class Series(NamedTuple):
    """Σ c·m over its terms, from the largest down, plus a remainder that is O(order).

    With no order it is exact. A coefficient may hold parameters, and bounded functions of t such as cos t.
    """

    terms: tuple[Term, ...] = ()
    order: Monomial | None = None
    #: Where there is a threshold: from there on, the remainder over the order stays in this ball.
    bound: arb | None = None

    def __neg__(self) -> "Series":
        return Series(
            tuple((m, -c) for m, c in self.terms), self.order, None if self.bound is None else -self.bound
        )

    @property
    def lead(self) -> Monomial | None:
        """The largest monomial, which may be that of the remainder. The series 0 has none."""
        return self.terms[0][0] if self.terms else self.order

    @property
    def is_constant(self) -> bool:
        return self.order is None and all(m is UNIT for m, _ in self.terms)

    def at(self, arithmetic: Arithmetic, t: Any, given: Callable[[str], Any]) -> tuple[Any, Any]:
        """The sum of its terms and its order, in an arithmetic. `given` has the values of the parameters."""
        known: dict[Any, Any] = {}

        def constant(value: Exact) -> Any:
            return evaluated(
                value, arithmetic, lambda atom: t if atom.name == T else atom.name and given(atom.name), known
            )

        total = fmpq(0)
        for m, c in self.terms:
            total = arithmetic.add(total, arithmetic.multiply(constant(c), m.at(arithmetic, t, constant)))
        return total, fmpq(0) if self.order is None else self.order.at(arithmetic, t, constant)


def series(value: Any) -> Series:
    """A constant as a series."""
    return value if type(value) is Series else Series(((UNIT, value),) if value != 0 else ())


class Algebra:
    """Series of about `count` terms. With a `start`, each remainder has a bound for all t from there on."""

    def __init__(self, scale: Scale, count: int, start: fmpq | None) -> None:
        self.scale, self.count, self.start = scale, count, start
        self.forms: Forms = scale.forms
        #: A sum is cheap and may go on to cancel, so it keeps more terms than a product does.
        self.most = 2 * count + 8
        self._balls: dict[Polynomial, arb] = {}

    def ball(self, value: Exact) -> arb:
        """All that a coefficient may be."""
        if type(value) is fmpq:
            return arb(value)
        if value not in self._balls:
            found = self.forms.enclosure(value)
            self._balls[value] = found.ball() if type(found) is Interval else ball(found)
        return self._balls[value]

    def remainder(self, order: Monomial, bound: Any) -> Series:
        return Series((), order, None if self.start is None else ball(bound))

    def collected(self, terms: dict[Monomial, Exact], rests: list[tuple[Monomial, Any]], most: int) -> Series:
        """The largest terms, at most so many, with the others and the rests in one remainder."""
        spend(2 + len(terms) + len(rests))
        order = self._largest([m for m, _ in rests])
        kept: list[Term] = []
        monomials = self._merged(terms)
        for place, m in enumerate(monomials):
            if (c := terms[m]) == 0 or (has_denominator(c) and (c := simplified(c)) == 0):
                continue
            if len(kept) == most or (order is not None and self.scale.compare(m, order) <= 0):
                order = self._largest([m, *([] if order is None else [order])])
                if self.start is not None:
                    rests = [*rests, *((m, self.ball(terms[m])) for m in monomials[place:])]
                break
            kept.append((m, c))
        if order is None or self.start is None:
            return Series(tuple(kept), order)
        return Series(tuple(kept), order, self._over(order, rests))

    def _largest(self, monomials: list[Monomial]) -> Monomial | None:
        best = None
        for m in monomials:
            if best is None or self.scale.compare(m, best) > 0:
                best = m
        return best

    def _merged(self, terms: dict[Monomial, Exact]) -> list[Monomial]:
        """The monomials in order. Of two that are equal but written apart, one takes both coefficients."""
        monomials = self.scale.descending(m for m, c in terms.items() if c != 0)
        for one, other in pairwise(monomials):
            if one.family != other.family and not self.scale.compare(one, other):
                terms[one], terms[other] = fmpq(0), terms[one] + terms[other]
        return monomials

    def _over(self, order: Monomial, rests: Iterable[tuple[Monomial, arb]]) -> arb:
        """Encloses the sum of these balls times monomials, over an order that is no smaller than any."""
        assert self.start is not None
        total = arb(0)
        for m, factor in rests:
            total += (
                factor if m is order else factor * arb(0).union(self.scale.supremum(m / order, self.start))
            )
        if not total.is_finite():
            raise Imprecise("a remainder has no bound from this threshold on")
        return total

    def factor(self, x: Series) -> arb:
        """Encloses the series over its leading monomial, from the threshold on."""
        if x.lead is None:
            return arb(0)
        return self._over(x.lead, [*((m, self.ball(c)) for m, c in x.terms), *_rest(x)])

    def tight_factor(self, x: Series) -> arb:
        """The same, with more care for the parameters in its first coefficient."""
        if not x.terms or not symbols(x.terms[0][1]) - {T}:
            return self.factor(x)
        (m, c), *others = x.terms
        return self.scale.tight_enclosure(c) + self._over(
            m, [*((n, self.ball(d)) for n, d in others), *_rest(x)]
        )

    def range(self, x: Series, is_tight: bool = False) -> Interval:
        """All its values from the threshold on. An end may be infinite."""
        assert self.start is not None
        if x.lead is None or self.scale.compare(x.lead) <= 0:
            constant, small = (
                (x.terms[0][1], x._replace(terms=x.terms[1:])) if x.terms and x.lead is UNIT else (fmpq(0), x)
            )
            centre, rest = interval(self.forms.enclosure(constant)), hull(self.factor(small))
            if is_tight and symbols(constant) - {T}:
                centre = hull(self.scale.tight_enclosure(constant))
            if small.lead not in (None, UNIT):
                size = self.scale.supremum(small.lead, self.start)
                rest = hull(fmpq(0), *(end * size for end in (rest.low, rest.high) if end != 0))
            return hull(
                centre.low + rest.low if rest.low != 0 else centre.low,
                centre.high + rest.high if rest.high != 0 else centre.high,
            )
        factor, least = self.factor(x), self.scale.infimum(x.lead, self.start)
        return Interval(
            (factor.lower() * least).lower() if factor >= 0 else arb("-inf"),
            (factor.upper() * least).upper() if factor <= 0 else arb("inf"),
        )

    def enveloped(self, x: Series, bound: Any) -> Series:
        """The series times a function that stays in this ball, as a remainder."""
        if x.lead is None:
            return x
        return self.remainder(x.lead, None if self.start is None else self.factor(x) * bound)

    def sum(self, *summands: Series) -> Series:
        terms: dict[Monomial, Exact] = {}
        for x in summands:
            for m, c in x.terms:
                terms[m] = terms[m] + c if m in terms else c
        return self.collected(terms, [rest for x in summands for rest in _rest(x)], self.most)

    def scaled(self, x: Series, monomial: Monomial, c: Exact) -> Series:
        if c == 0:
            return Series()
        spend(len(x.terms))
        terms = tuple((m * monomial, simplified(d * c)) for m, d in x.terms)
        bound = None if x.bound is None else x.bound * self.ball(c)
        return Series(tuple(term for term in terms if term[1] != 0), x.order and x.order * monomial, bound)

    def product(self, a: Series, b: Series, floor: Monomial | None = None) -> Series:
        """No term is worked out from the floor down."""
        if a.lead is None or b.lead is None:
            return Series()
        for one, other in ((a, b), (b, a)):
            if len(one.terms) == 1 and one.order is None and floor is None:
                return self.scaled(other, *one.terms[0])
        if self.start is None and (found := polynomials.product(a, b, self.count)):
            return self.collected(*found, self.count)
        rests = []
        if a.order:
            rests += _rest(self.enveloped(b, a.bound), a.order)
        if b.order and a.terms:
            rests += _rest(self.enveloped(Series(a.terms), b.bound), b.order)
        cut = self._largest([m for m, _ in rests] + ([floor] if floor else []))
        terms: dict[Monomial, Exact] = {}
        spend(len(a.terms) * len(b.terms))
        for m, c in a.terms:
            for place, (n, d) in enumerate(b.terms):
                if cut is not None and self.scale.compare(both := m * n, cut) <= 0:
                    rests += _rest(self.enveloped(Series(b.terms[place:]), self.start and self.ball(c)), m)
                    break
                both = m * n
                terms[both] = terms[both] + c * d if both in terms else c * d
        return self.collected(terms, rests, self.count if rests else self.most)

    def composed(
        self, coefficient: Callable[[int], Exact], rest: Callable[[int], Any], small: Series
    ) -> Series:
        """Σ coefficient(k)·smallᵏ, for a series that goes to 0.

        After n terms the rest over smallⁿ is within `rest(n)`, which is None if n is too few to say. Without
        a threshold, it matters only whether that is exactly 0.
        """
        if self.start is None and (found := polynomials.composed(coefficient, small, self.count)):
            return self.collected(*found, self.count + 1)
        total, power = series(coefficient(0)), small
        for k in range(1, _MOST_POWERS * self.count + _MOST_EXTRA_POWERS):
            if power.lead is None:
                return total
            floor = total.terms[self.count][0] if len(total.terms) > self.count else total.order
            is_below = not power.terms or (floor is not None and self.scale.compare(power.lead, floor) <= 0)
            if (is_below or k > _MOST_POWERS * self.count) and (bound := rest(k)) is not None:
                return total if bound == 0 else self.sum(total, self.enveloped(power, bound))
            total = self.sum(total, self.scaled(power, UNIT, coefficient(k)))
            power = self.product(power, small, floor)
        raise Imprecise("the bound on a remainder does not hold from this threshold on")

    def parts(self, x: Series) -> tuple[Series, Exact, Series]:
        """What goes to infinity, what is constant or oscillates, and what goes to 0."""
        if x.order is not None and self.scale.compare(x.order) >= 0:
            raise Imprecise("more terms are needed")
        directions = [self.scale.compare(m) for m, _ in x.terms]
        large, level, small = (
            tuple(t for t, d in zip(x.terms, directions, strict=True) if d == way) for way in (1, 0, -1)
        )
        if any(T in symbols(c) for _, c in large):
            raise Unsupported("an argument oscillates with growing amplitude")
        return Series(large), level[0][1] if level else fmpq(0), x._replace(terms=small)


def _rest(x: Series, times: Monomial = UNIT) -> list[tuple[Monomial, Any]]:
    return [] if x.order is None else [(x.order * times, x.bound)]
