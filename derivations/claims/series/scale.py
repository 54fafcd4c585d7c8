"""The asymptotic scale: powers of t and its iterated logarithms, times exponentials of larger monomials."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import cache, cmp_to_key, lru_cache, partial
from itertools import zip_longest
from typing import Any, ClassVar
from weakref import WeakValueDictionary

from flint import arb, fmpq

from ..arithmetic.budget import spend
from ..arithmetic.factoring import simplified
from ..arithmetic.forms import Forms, Undetermined
from ..arithmetic.intervals import Interval, Intervals, interval
from ..arithmetic.normal import EXP, LOG, Exact, Lattice, terms
from ..arithmetic.signs import Span
from ..arithmetic.tight import tight_enclosure
from ..arithmetic.walker import ZERO, Arithmetic
from ..functions.numbers import Imprecise, Unsupported, ball

#: The name of t in normal forms and trees. No user can write it.
T = "#t"
#: Where t stands in a normal form it is beyond this, so that its first logarithms are positive.
_FAR = fmpq(10**10)
#: Exponents are compared as tuples of this length.
_LEVELS = 10

#: The rise of a term is followed over so many stretches, each longer than the last by this factor.
_MOST_STRETCHES, _STRETCH = 24, fmpq(5, 4)


class Monomial:
    """t^a·(log t)^b·(log log t)^c…·exp(Σ c·m). There is one object for each, so they compare by identity."""

    _known: ClassVar["WeakValueDictionary[str, Monomial]"] = WeakValueDictionary()
    key: str
    #: (a, b, c…), with no 0 at the end.
    powers: tuple[Exact, ...]
    #: The terms (m, c) of the exponent. Each m goes to infinity, and is no iterated logarithm.
    growth: tuple[tuple["Monomial", Exact], ...]
    #: Monomials of one family differ only by rational powers, and are ordered as their ranks are.
    family: str
    rank: tuple[fmpq, ...]

    @classmethod
    def of(cls, powers: Sequence[Exact] = (), growth: Iterable[tuple["Monomial", Exact]] = ()) -> "Monomial":
        powers = list(powers)
        while powers and powers[-1] == 0:
            powers.pop()
        exponent = tuple(sorted(((m, c) for m, c in growth if c != 0), key=lambda term: term[0].key))
        grows = "".join(f"exp({c}*{m.key})" for m, c in exponent)
        if (monomial := cls._known.get(key := f"{powers}{grows}")) is None:
            if len(powers) > _LEVELS:
                raise Unsupported(f"the limit is {_LEVELS - 1} logarithms, one within another")
            monomial = cls._known[key] = cls()
            monomial.key, monomial.powers, monomial.growth = key, tuple(powers), exponent
            padded = [*powers, *[fmpq(0)] * (_LEVELS - len(powers))]
            monomial.rank = tuple(terms(power).get((), fmpq(0)) for power in padded)
            rest = {k: a - b for k, (a, b) in enumerate(zip(padded, monomial.rank, strict=True)) if a != b}
            monomial.family = f"{rest}{grows}"
        return monomial

    def __mul__(self, other: "Monomial") -> "Monomial":
        return _product(self, other)

    def __truediv__(self, other: "Monomial") -> "Monomial":
        return _product(self, _inverse(other))

    def __pow__(self, exponent: Exact) -> "Monomial":
        return Monomial.of(
            [simplified(p * exponent) for p in self.powers], [(m, c * exponent) for m, c in self.growth]
        )

    def __repr__(self) -> str:
        return self.key

    @property
    def logarithm(self) -> list[tuple["Monomial", Exact]]:
        """The terms of its logarithm, in no order."""
        return [*self.growth, *((iterated_log(k + 1), p) for k, p in enumerate(self.powers) if p != 0)]

    @property
    def level(self) -> int | None:
        """The k for which it is the k-th iterated logarithm of t."""
        return len(self.powers) - 1 if self.powers and self is iterated_log(len(self.powers) - 1) else None

    @property
    def depth(self) -> int:
        """How many of t, log t, log log t… it uses."""
        return max([len(self.powers), *(m.depth for m, _ in self.growth)])

    def at(self, arithmetic: Arithmetic, t: Any, constant: Callable[[Exact], Any]) -> Any:
        """Its value in an arithmetic, given that of t and a way to convert the exponents."""
        value, base = fmpq(1), t
        for level, power in enumerate(self.powers):
            base = arithmetic.call(LOG, [base]) if level else base
            if power != 0:
                value = arithmetic.multiply(value, arithmetic.power(base, constant(power)))
        exponent = fmpq(0)
        for m, c in self.growth:
            exponent = arithmetic.add(
                exponent, arithmetic.multiply(constant(c), m.at(arithmetic, t, constant))
            )
        return arithmetic.multiply(value, arithmetic.call(EXP, [exponent])) if self.growth else value


@lru_cache(maxsize=2**16)
def _product(a: Monomial, b: Monomial) -> Monomial:
    growth = dict(a.growth)
    for m, c in b.growth:
        growth[m] = growth.get(m, 0) + c
    return Monomial.of([p + q for p, q in zip_longest(a.powers, b.powers, fillvalue=fmpq(0))], growth.items())


@lru_cache(maxsize=2**12)
def _inverse(a: Monomial) -> Monomial:
    return Monomial.of([-p for p in a.powers], [(m, -c) for m, c in a.growth])


@lru_cache(maxsize=64)
def iterated_log(level: int) -> Monomial:
    """t, log t, log log t… for the levels 0, 1, 2…."""
    return Monomial.of([*[fmpq(0)] * level, fmpq(1)])


def exponential(exponent: Iterable[tuple[Monomial, Exact]]) -> Monomial:
    """Of a sum of monomials that go to infinity."""
    levels, growth = dict[int, Exact](), []
    for m, c in exponent:
        if m.level:
            levels[m.level - 1] = simplified(c)
        else:
            growth.append((m, simplified(c)))
    return Monomial.of([levels.get(k, fmpq(0)) for k in range(max(levels, default=-1) + 1)], growth)


UNIT, LINEAR = Monomial.of(), iterated_log(0)


class Scale:
    """The order of the monomials, which may depend on the parameters' ranges. t stays on the lattice."""

    def __init__(self, parameters: Forms, lattice: Lattice | None) -> None:
        self.forms = parameters.with_symbol(T, Span(_FAR, lattice=lattice))
        self._directions: dict[Monomial, int] = {}
        self.tight_enclosure = cache(partial(tight_enclosure, forms=self.forms))
        self._suprema: dict[tuple[Monomial, str], arb] = {}

    def compare(self, a: Monomial, b: Monomial = UNIT) -> int:
        """1 if a outgrows b, −1 if b outgrows a, and 0 if they are equal; or `Undetermined`."""
        if a.family == b.family:
            return int(a.rank > b.rank) - int(a.rank < b.rank)
        if (ratio := a / b) not in self._directions:
            spend(20)
            leading = self.logarithm(ratio)[:1]
            if leading and len(signs := self.forms.signs(leading[0][1])) > 1:
                raise Undetermined("the order of two terms is not the same throughout", leading[0][1])
            self._directions[ratio] = min(signs) if leading else 0
        return self._directions[ratio]

    def descending(self, monomials: Iterable[Monomial]) -> list[Monomial]:
        monomials = list(monomials)
        if len({m.family for m in monomials}) == 1:
            return sorted(monomials, key=lambda m: m.rank, reverse=True)
        return sorted(monomials, key=cmp_to_key(self.compare), reverse=True)

    def logarithm(self, monomial: Monomial) -> list[tuple[Monomial, Exact]]:
        """The terms of its logarithm, from the largest that is not 0."""
        found = dict(monomial.logarithm)
        order = self.descending(found)
        while order and self.forms.signs(found[order[0]]) == ZERO:
            order.pop(0)
        if len(order) > 1 and not self.compare(order[0], order[1]):
            raise Unsupported("two exponents are equal, but are written differently")
        return [(m, found[m]) for m in order]

    def supremum(self, monomial: Monomial, start: fmpq) -> arb:
        """An upper bound over t ≥ start of a monomial that does not grow."""
        if (key := (monomial, str(start))) not in self._suprema:
            spend(20)
            found = self._of_falling(monomial, start) if monomial.growth else self._of_powers(monomial, start)
            if not found.is_finite():
                raise Imprecise("a term has no bound from this threshold on")
            self._suprema[key] = found.upper()
        return self._suprema[key]

    def _of_falling(self, monomial: Monomial, start: fmpq) -> arb:
        """An exponential may rise before it falls. That stretch is enclosed by intervals."""
        intervals, peak = Intervals(self.forms.points), arb(0)
        for _ in range(_MOST_STRETCHES):
            with suppress(Imprecise):
                return peak.max(self._of_exponential(monomial, start))
            spend(100)
            window = Interval(start, start := start * _STRETCH)
            peak = peak.max(ball(interval(monomial.at(intervals, window, self.forms.enclosure)).high))
        raise Imprecise("a term has no bound from this threshold on")

    def _top(self, value: Exact) -> arb:
        return ball(interval(self.forms.enclosure(value)).high)

    def _of_powers(self, monomial: Monomial, start: fmpq) -> arb:
        if monomial is UNIT:
            return arb(1)
        first = next(k for k, power in enumerate(monomial.powers) if power != 0)
        u, *logs = logarithms(start, len(monomial.powers))[first:]
        lead, *others = monomial.powers[first:]
        value = u ** interval(self.forms.enclosure(lead)).ball()
        slope, below, rising = self._top(lead), arb(1), arb(0)
        falling = arb(1)
        for log, power in zip(logs, others, strict=True):
            below *= log
            slope += self._top(power).max(0) / below
            rising += self._top(power).max(0)
            value *= log ** interval(self.forms.enclosure(power)).ball()
            falling *= log ** interval(self.forms.enclosure(power)).ball().min(0)
        if not others or slope <= 0:  # that is the most of d log(monomial)/d log u
            return value
        # A deeper logarithm is below log u, and u⁻ᵃ·(log u)ᵇ has its peak at log u = b/a.
        if not (self._top(lead) < 0 and logs[0] >= 1):
            raise Imprecise("a term has no bound from this threshold on")
        peak = logs[0].max(-rising / self._top(lead))
        return (self._top(lead) * peak).exp() * peak**rising * falling

    def _of_exponential(self, monomial: Monomial, start: fmpq) -> arb:
        """The logarithm is at most its largest term times a negative number, plus its negative terms."""
        if not (logarithm := self.logarithm(monomial)):
            return arb(1)
        (lead, first), *rest = logarithm
        slope, height = self._top(first), arb(0)
        for m, c in rest:
            if (top := self._top(c)) <= 0:
                height += top * self.infimum(m, start)
            else:
                slope += top * self.supremum(m / lead, start)
        if not slope <= 0:
            raise Imprecise("a term has no bound from this threshold on")
        return (height + slope * self.infimum(lead, start)).upper().max(-(arb(2) ** 64)).exp()

    def infimum(self, monomial: Monomial, start: fmpq) -> arb:
        """A lower bound over t ≥ start of a monomial that does not fall."""
        return (1 / self.supremum(UNIT / monomial, start)).lower()


def logarithms(start: fmpq, count: int) -> list[arb]:
    """The first so many of t, log t, log log t… at the start, where all must be positive."""
    found = [arb(start)]
    while len(found) < count:
        found.append(found[-1].log())
    if not found[-1] > 0:
        raise Imprecise("a logarithm is not positive from this threshold on")
    return found
