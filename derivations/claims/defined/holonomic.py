"""The expansion of a sequence of rationals, from a recurrence that its first terms are seen to satisfy.

The formal solution is exact, and only its constant factor is fitted.
"""

from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from flint import arb, fmpq

from ..arithmetic.budget import OutOfBudget, allowance
from ..arithmetic.normal import LOG, Exact, Lattice
from ..arithmetic.writing import tree_of
from ..estimate.expansion import MOST_TERMS, Expander, Piece
from ..estimate.sampling import SUBJECT, Sampler
from ..estimate.words import held_digits
from ..functions.defined import is_defined, unfolded
from ..functions.numbers import NoValue, Unsupported, ball, precision, rational
from ..prove.values import Enclosures
from ..series.scale import LINEAR, Monomial, exponential
from ..syntax.factors import product
from ..syntax.tree import Node, call, substitute, symbol, walk
from .formal import Formal, Solution
from .guessing import Recurrence, guessed

#: The numbers of terms that are tried in turn, and the last index at which they may begin.
_COUNTS, _LATEST_START = (40, 80, 160, 320), 10
#: The precision at which terms stay exact, and that of the constant.
_BITS = 1024
#: The indices at which the constant is fitted, in turn, until it has enough digits; with fewer it is none.
_INDICES, _ENOUGH_DIGITS, _FEWEST_DIGITS = (512, 2048, 8192), 50, 15
#: The powers of 1/n that are taken for the constant's sake, if fewer are asked for.
_FEWEST_POWERS = 30
_GUESS_BUDGET, _BUDGET = 3e6, 3e7
#: A recurrence must also give the term of this index.
_CHECKED = 300
#: At this index, all but ρ·n^κ moves a ratio of terms by less than the slack.
_FAR, _SLACK = 10**30, 1e-7


class Guess(NamedTuple):
    recurrence: Recurrence
    first: int
    terms: list[fmpq]

    def term(self, n: int) -> fmpq:
        self.recurrence.extend(self.terms, self.first, n)
        return self.terms[n - self.first]


def from_values(tree: Node, sampler: Sampler, expander: Expander, count: int) -> tuple[list[Piece], str]:
    """Up to so many terms, as far as can be from a recurrence; and what those rest on."""
    path, guess, exact, source = sampler.case.path, None, list[Piece](), ""
    expander.check_regularity()
    if path.lattice == Lattice() and path.side > 0:
        with suppress(NoValue, OutOfBudget), allowance(_BUDGET), precision(_BITS):
            guess = _guess(unfolded(substitute(tree, sampler.case.fixed)), sampler)
            exact = _FormalFit(guess, sampler).pieces(count, expander)
            which = "the first term comes" if len(exact) == 1 else f"the first {len(exact)} terms come"
            source = f"but for a fitted factor, {which} exactly from {guess.recurrence.words}"
    pieces = expander.pieces(min(count, MOST_TERMS), exact)
    if guess and _is_outgrown(pieces[0], guess.recurrence, sampler):
        raise Unsupported(f"a larger solution of {guess.recurrence.words}, may take over far out")
    expander.check_spikes(pieces)
    return pieces, source


def _is_outgrown(first: Piece, recurrence: Recurrence, sampler: Sampler) -> bool:
    """The least recurrence that the terms satisfy has no solution that they can be trusted to lack."""
    far = Fraction(_FAR)
    with precision(_BITS):
        before, after = (abs(sampler.value(first.factor, n, 64)) for n in (far, far + 1))
        largest = recurrence.largest_rate * ball(far) ** ball(recurrence.growth[0])
        return bool(after / before < largest * (1 - _SLACK))


def _guess(tree: Node, sampler: Sampler) -> Guess:
    points, name, first, terms = Enclosures(), sampler.case.path.name, 0, list[fmpq]()
    given = [node.value.last + 1 for node in walk(tree) if is_defined(node) and node.value.last]
    with allowance(_GUESS_BUDGET):
        for count in given[:1] or _COUNTS:  # a recurrence must fit every term of a list
            while len(terms) < count:
                value = None
                with suppress(NoValue):
                    value = points.evaluate(tree, {name: fmpq(first + len(terms))})
                if type(value) is fmpq:
                    terms.append(value)
                elif (index := first + len(terms)) < _LATEST_START:
                    first, terms = index + 1, []
                else:
                    break
            if recurrence := guessed(terms, first):
                break
            if len(terms) < count:
                break
    if not recurrence:
        raise Unsupported("no recurrence fits the terms")
    # A large constant may change the sequence after the terms that were seen.
    guess, beyond = Guess(recurrence, first, terms), max(int(2 * sampler.onset), _CHECKED)
    if not given and not sampler.value(SUBJECT, Fraction(beyond), 200).overlaps(ball(guess.term(beyond))):
        raise Unsupported("the recurrence does not last")
    return guess


class _FormalFit:
    def __init__(self, guess: Guess, sampler: Sampler) -> None:
        self._guess, self._sampler, self._forms = guess, sampler, sampler.case.forms
        self._formal = Formal(guess.recurrence, self._forms)

    def _ball(self, value: Exact) -> arb:
        return ball(self._forms.enclosure(value))

    def _over_factor(self, solution: Solution, n: int) -> arb:
        """The term over the leading factor."""
        log = arb(n).log()
        exponent = sum(self._ball(q) * (log * j / solution.s).exp() for j, q in solution.exponent.items())
        exponent += ball(solution.kappa) * n * (log - 1) + self._ball(solution.power) * log
        return ball(self._guess.term(n)) / (exponent.exp() * self._ball(solution.rate) ** n)

    def _drift(self, solution: Solution) -> float:
        n = _INDICES[0]
        ratios = [
            self._over_factor(solution, n + step) / self._over_factor(solution, n) for step in (1, -n // 2)
        ]
        return (
            float(sum(abs(ratio.log()) for ratio in ratios))
            if all(ratio > 0 for ratio in ratios)
            else float("inf")
        )

    def pieces(self, count: int, expander: Expander) -> list[Piece]:
        if not (solutions := list(self._formal.solutions())):
            raise Unsupported("no formal solution was found")
        solution = min(solutions, key=self._drift)
        series = self._formal.coefficients(solution, max(count, _FEWEST_POWERS * min(solution.s, 2)))
        if 1 < sum(c != 0 for c in series) < count:
            series = self._formal.coefficients(solution, solution.s * 2 * count)
        value, n = self._constant(solution, series)
        rate = self._ball(solution.rate)
        sizes = [(abs(root), times) for root, times in self._formal.characteristic.complex_roots()]
        is_alone = sum(times for size, times in sizes if size.overlaps(abs(rate))) == 1
        hints = [
            (tree_of(x), self._ball(x))
            for x in [solution.rate * (1 if rate > 0 else -1)]
            if type(x) is not fmpq
        ]
        factor = product(expander.constant(value, hints), self._factor(solution, bool(rate > 0)))
        power, pieces = solution.power if type(solution.power) is fmpq else 0, []
        for k, c in [(k, c) for k, c in enumerate(series) if c != 0][:count]:
            # Another solution of the same size may come in where the terms are no longer seen.
            if not is_alone and not abs(self._ball(c) * value) > value.rad() * arb(n) ** (
                arb(k) / solution.s
            ):
                break
            monomial = self._sampler.case.path.written(Monomial.of([power - fmpq(k, solution.s)]))
            pieces.append(Piece(tree_of(c), factor, monomial, 0 if k else held_digits(value)))
        return pieces

    def _constant(self, solution: Solution, series: list[Exact]) -> tuple[arb, int]:
        """The sequence over the formal solution, with how far that moves as its error; and where."""
        balls = [*map(self._ball, series)]

        def at(n: int) -> arb:
            x = arb(n) ** (arb(-1) / solution.s)
            return self._over_factor(solution, n) / sum(c * x**k for k, c in enumerate(balls))

        for n in _INDICES:
            value = at(n)
            value += arb(0, max(4 * (at(other) - value).abs_upper() for other in (n - 1, n - 2, 3 * n // 4)))
            if not 0 < held_digits(value) < _ENOUGH_DIGITS:
                break
        if held_digits(value) < _FEWEST_DIGITS:
            raise Unsupported("the sequence follows no one formal solution")
        return value, n

    def _factor(self, solution: Solution, is_positive: bool) -> Node:
        path, kappa = self._sampler.case.path, rational(solution.kappa)
        growth = [
            (Monomial.of([fmpq(1), fmpq(1)]), kappa),
            (LINEAR, self._forms.call(LOG, [solution.rate * (1 if is_positive else -1)]) - kappa),
            *(
                (Monomial.of([fmpq(j, solution.s)]), q)
                for j, q in sorted(solution.exponent.items(), reverse=True)
            ),
        ]
        monomial = exponential([(m, c) for m, c in growth if c != 0])
        if type(solution.power) is not fmpq:
            monomial *= Monomial.of([solution.power])
        return product(*([] if is_positive else [call("^", -1, symbol(path.name))]), path.written(monomial))
