"""An expansion from values alone: find the leading factor, fit the series, recognise, subtract, repeat."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cache, partial
from itertools import islice
from typing import NamedTuple

from flint import arb

from ..arithmetic.budget import OutOfBudget, TimedOut, spend
from ..arithmetic.normal import Lattice
from ..arithmetic.recognition import simple_fraction
from ..functions.numbers import NoValue, Unsupported, ball, precision, rational
from ..series.scale import Monomial
from ..syntax.factors import added, product
from ..syntax.tree import ONE, E, Node, call, number, substitute, symbol, walk
from .constants import Known, closed_form
from .fitting import fitted
from .ratios import CONSTANT, KAPPA, POWER, RATE, coefficients
from .regime import RESOLUTION
from .regularity import Kind, at_limit
from .sampling import SUBJECT, Sampler
from .spikes import has_sequence, missed_spike
from .trends import LeadingTerm, leading, resolved, swings
from .words import held_digits, numeral

MOST_TERMS = 40
#: The most digits of a decimal, and the precision of recognition.
_MOST_DIGITS, _BITS = 30, 1200
#: The most terms of an exponent, such as n·log n, n and √n.
_MOST_EXPONENTS = 7
_BUDGET = 4e6
#: A rougher rate of growth could be 1 in disguise, and a rougher exponent could be any fraction.
_FEWEST_RATE_BITS, _EXPONENT_ERROR = 16, 2e-3


class Piece(NamedTuple):
    """coefficient·factor·monomial. The factor is whatever is not a rational power of t or of a logarithm."""

    coefficient: Node
    factor: Node
    monomial: Node
    #: How many digits of the coefficient the values gave; 0 if it needed none.
    digits: int = 0

    @property
    def node(self) -> Node:
        return product(self.coefficient, self.factor, self.monomial)


class Expander:
    def __init__(self, sampler: Sampler) -> None:
        self._sampler, self._path, self._hints = sampler, sampler.case.path, sampler.hints()
        self._has_integral = any(part.head == "integral" for part in walk(sampler.subject))

    def check_regularity(self) -> None:
        if (found := at_limit(self._sampler.subject, self._sampler.case)).kind > Kind.OSCILLATING:
            raise Unsupported(found.obstacle or "the values oscillate")

    def check_spikes(self, pieces: Sequence[Piece]) -> None:
        """Of what the first few terms leave."""
        sampler, first = self._sampler, [piece.node for piece in pieces[:3]]
        if has_sequence(sampler):
            rest = call("/", call("-", SUBJECT, added(first)), first[-1])
            grid = sampler.window(sampler.onset, 1.1, 24)
            samples = sampler.samples(rest, grid, 8, _BUDGET, RESOLUTION / 16)
            for half in (samples[::2], samples[1::2]):  # one of them may have met a spike
                if spike := missed_spike(sampler, rest, half, RESOLUTION):
                    raise Unsupported(f"the values have a spike at {sampler.place(spike)}")

    def pieces(self, terms: int, known: Sequence[Piece] = ()) -> list[Piece]:
        """Those that are known, and the next. At least one; or `NoValue`."""
        pieces = list(known)
        with suppress(OutOfBudget, TimedOut), precision(_BITS):
            while len(pieces) < terms and self._extend(pieces, terms):
                pass
        if len(pieces) < terms and not known:
            with suppress(NoValue, OutOfBudget, TimedOut), precision(_BITS):
                pieces = max(pieces, self._by_ratios(terms), key=len)
        if not pieces:
            end = f" by {self._path.name} = {self._sampler.last}" if self._sampler.last else ""
            raise self._sampler.obstacle or Unsupported(f"the values oscillate or do not settle{end}")
        return pieces

    def is_exact(self, tree: Node) -> bool:
        return tree.free.isdisjoint(self._sampler.given)

    def in_decimals(self, tree: Node) -> Node:
        """Each with only the digits that it has."""
        given = self._sampler.given.items()
        return substitute(
            tree,
            {name: symbol(numeral(x, max(min(held_digits(x) - 1, _MOST_DIGITS), 1))) for name, x in given},
        )

    def constant(self, value: arb, hints: Sequence[Known] = ()) -> Node:
        """Its closed form, or a name for the ball."""
        if (form := closed_form(value, [*self._hints, *hints])) is not None:
            return form
        self._sampler.given[name := f"#c{len(self._sampler.given)}"] = abs(value)
        return product(number(1 if value > 0 else -1), symbol(name))

    def _extend(self, pieces: list[Piece], terms: int) -> bool:
        rest, count = call("-", SUBJECT, added(piece.node for piece in pieces)), len(pieces)
        if not (found := self._leading(rest, [piece.factor for piece in pieces[-1:]])):
            return False
        factor, term = found
        for value, powers in islice(
            self._series(call("/", rest, factor), term, terms - count), terms - count
        ):
            if held_digits(value) < 3:
                break
            form = self._coefficient(
                value, factor, next((piece for piece in pieces if piece.factor == factor), None)
            )
            if (
                len(pieces) > count + 3
                and not self.is_exact(form)
                and all(self.is_exact(p.node) for p in pieces)
            ):
                break  # with the exact terms taken away, the next fit gives it more digits
            pieces.append(Piece(form, factor, self._monomial(powers), min(held_digits(value), 300)))
        return len(pieces) > count

    def _monomial(self, powers: Sequence[Fraction]) -> Node:
        return self._path.written(Monomial.of([*map(rational, powers)]))

    def _first_term(self, tree: Node) -> LeadingTerm | None:
        """With its coefficient, from the first grid that gives many digits of it."""
        sampler, best, held = self._sampler, None, 0
        bits = 90 if self._has_integral else 200
        grids = [sampler.window(sampler.onset * 2, 1.15, 30)]
        grids += (
            [] if sampler.is_expensive else [sampler.window(40 * sampler.onset, 1.3, 30), sampler.far(26)]
        )
        for grid in grids:
            samples = sampler.samples(tree, grid, bits, _BUDGET)
            spend(5000 * len(samples))
            clear = resolved(samples)
            for term in (leading(clear), *([] if len(clear) < 18 else [leading(clear[len(clear) // 3 :])])):
                if term and term.coefficient is not None and term.coefficient.rel_accuracy_bits() > held:
                    best, held = term, term.coefficient.rel_accuracy_bits()
                if (
                    held > bits // 2
                    or swings(samples)
                    or (term and term.powers[0] in (float("inf"), float("-inf")))
                ):
                    return best
        return best

    def _sign(self, tree: Node) -> Node:
        """(−1)ⁿ if the values alternate."""
        start = self._sampler.near(8 * self._sampler.onset, 0)
        with suppress(NoValue):
            values = [self._sampler.value(tree, start + k, 8) for k in range(3)] if self._path.lattice else []
            if values and values[0] * values[1] < 0 and values[1] * values[2] < 0:
                return call("^", -1, symbol(self._path.name))
        return ONE

    def _coefficient(self, value: arb, factor: Node, first: Piece | None) -> Node:
        """As a multiple of the first with the same factor, if that is likelier to be recognised."""
        if first is None:
            bases = [part.args[0] for part in walk(factor) if part.head == "^" and not part.args[0].free]
            return self.constant(value, [(base, self._sampler.constant(base, _BITS)) for base in bases])
        ratio = value / self._sampler.constant(first.coefficient, _BITS)
        if first.factor != ONE:
            return product(self.constant(ratio), first.coefficient)
        if simple_fraction(value) is None and (exact := simple_fraction(ratio)) is not None:
            return product(number(exact), first.coefficient)
        return self.constant(value)

    def _leading(self, tree: Node, earlier: list[Node]) -> tuple[Node, LeadingTerm] | None:
        """A factor, found term by term from log |tree|, and the powers and logarithms that are left."""
        factor = self._sign(tree)
        for _ in range(_MOST_EXPONENTS):
            for tried in dict.fromkeys([*earlier, factor]):
                term = self._first_term(rest := call("/", tree, tried))
                if term and all(isinstance(power, Fraction) for power in term.powers):
                    return tried, term
            earlier = []
            term = self._first_term(call("log", call("abs", rest)))
            powers = [power for power in term.powers if isinstance(power, Fraction)] if term else []
            if not term or term.coefficient is None or term.growth <= 0 or len(powers) < len(term.powers):
                return None
            is_rough = term.coefficient.rel_accuracy_bits() < _FEWEST_RATE_BITS
            if is_rough and simple_fraction(term.coefficient) is None:
                return None
            factor = product(factor, self._exponential(term.coefficient, powers))
        return None

    def _by_ratios(self, terms: int) -> list[Piece]:
        """Of a list that ends, if it follows ±ρⁿ·(n/e)^(κn)·n^α times a series in 1/n."""
        sampler, n = self._sampler, symbol(self._path.name)
        if sampler.last is None or self._path.lattice != Lattice():
            return []
        last, known = int(sampler.last), dict[int, arb]()
        term = cache(lambda index: sampler.value(SUBJECT, Fraction(index), _BITS // 2))
        turn = 1 if term(last) * term(last - 1) > 0 else -1
        sign = turn**last * (1 if term(last) > 0 else -1)
        fit = partial(coefficients, cache(lambda k: (sign * turn**k * term(k)).log()), last, known)

        def exponent(at: int) -> Fraction:
            found = fit(at)[at]
            if not found.rad() < _EXPONENT_ERROR or (exact := simple_fraction(found, small=6)) is None:
                raise Unsupported("the terms do not show their exponents")
            known[at] = ball(exact)
            return exact

        kappa, power = exponent(KAPPA), exponent(POWER)
        if (growth := fit(RATE)[RATE].exp()).rel_accuracy_bits() < _FEWEST_RATE_BITS:
            return []
        if self.is_exact(rate := ONE if growth.contains(1) else self.constant(growth)):
            known[RATE] = sampler.constant(rate, _BITS).log()
        factor = product(
            call("^", -1, n) if turn < 0 else ONE,
            call("^", rate, n) if rate != ONE else ONE,
            call("^", call("/", n, E), product(number(kappa), n)) if kappa else ONE,
        )
        logs, series, pieces = fit(CONSTANT)[CONSTANT:], list[arb](), list[Piece]()
        for k in range(len(logs)):  # the exponential of the series
            total = sum(j * logs[j] * series[k - j] for j in range(1, k + 1))
            series.append(value := arb(total) / k if k else sign * logs[0].exp())
            if k and value.contains(0) and value.rad() < 1e-8 * abs(series[0]):
                continue
            if held_digits(value) < 3 or len(pieces) == terms:
                break
            form = self._coefficient(value, factor, pieces[0] if pieces else None)
            pieces.append(Piece(form, factor, self._monomial([power - k]), min(held_digits(value), 300)))
        return pieces

    def _exponential(self, coefficient: arb, powers: list[Fraction]) -> Node:
        """exp(coefficient·monomial), as n^(c·n) or ρⁿ where it is one."""
        while not powers[-1]:
            powers = powers[:-1]
        if len(powers) > 1 and powers[-1] == 1:
            base = self._monomial([Fraction(level == len(powers) - 2) for level in range(len(powers) - 1)])
            return call("^", base, product(self.constant(coefficient), self._monomial(powers[:-1])))
        is_irrational = powers == [1] and simple_fraction(coefficient) is None
        if is_irrational and (
            closed_form(coefficient.exp(), self._hints) or not closed_form(coefficient, self._hints)
        ):
            return call("^", self.constant(coefficient.exp()), self._monomial(powers))
        return call("exp", product(self.constant(coefficient), self._monomial(powers)))

    def _series(self, tree: Node, first: LeadingTerm, wanted: int) -> Iterator[tuple[arb, list[Fraction]]]:
        """The coefficients that one long fit resolves, with their powers. Failing that, the first term."""
        assert first.coefficient is not None
        sampler, series = self._sampler, None
        top, logs, *deeper = (*(power for power in first.powers if isinstance(power, Fraction)), Fraction(0))
        if logs in (0, 1, 2, 3) and not any(deeper):
            count, bits = (
                min(24 + 3 * wanted, 76),
                min((100 + 20 * wanted) * (1 if self._has_integral else 3), 930),
            )
            grid = sampler.window(
                4 * sampler.onset,
                1.4
                if any("doubles" in name for name in sampler.estimated)
                else 1.06
                if sampler.is_expensive
                else 1.25,
                count,
            )
            samples = sampler.samples(call("/", tree, self._monomial([top])), grid, bits, 2 * _BUDGET)
            spend(10_000 * len(samples))
            series = fitted(resolved(samples), logs=int(logs))
        if not series or not series.get((Fraction(0), int(logs)), arb.nan()).overlaps(first.coefficient):
            series = {}
        lead = min(
            first.coefficient, series.get((Fraction(0), int(logs)), first.coefficient), key=lambda x: x.rad()
        )
        yield lead, [top, logs, *deeper]
        size = abs(lead)
        for (power, count), value in series.items():
            if (power, count) >= (0, logs) or (value.contains(0) and value.rad() < 1e-8 * size):
                continue
            if held_digits(value) < 3:
                return
            yield value, [top + power, Fraction(count)]
            size = abs(value)
