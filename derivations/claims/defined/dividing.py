"""The series of a divide-and-conquer recurrence, T(n) = Σ aᵢ·T(bᵢ·n + O(1)) + g(n), with aᵢ > 0 and bᵢ < 1.

Let Σ aᵢ·bᵢᵖ = 1. Terms n^q·(log n)^j with q ≥ p are taken out of g one by one. By induction, as in the
theorem of Akra and Bazzi, what is left of g then adds O(nᵖ) if it is smaller than that by a power, one more
logarithm if it has the same power, and its own order if it has a larger one.
"""

from collections.abc import Callable, Sequence
from typing import Any

from flint import fmpq

from ..arithmetic.normal import LOG, Exact, symbols
from ..arithmetic.walker import NEGATIVE, POSITIVE, ZERO
from ..functions.numbers import Unsupported
from ..prove.values import Enclosures
from ..series.algebra import Series, series
from ..series.asymptotics import Asymptotics
from ..series.scale import LINEAR, Monomial
from ..syntax.tree import integer
from .rules import SequenceRule
from .terms import has_terms, terms_of, weight_of

#: So many first terms must have values, so that the recursion is seen to end.
_FIRST_TERMS = 64
_UNKNOWN = "no expansion is known for this recurrence"


def divided(
    rules: Sequence[SequenceRule],
    outer: Sequence[str],
    term: Callable[..., Any],
    arithmetic: Asymptotics,
    parts: Sequence[Any],
) -> Any:
    general = [rule for rule in rules if rule.parameters]
    if outer or len(general) != 1 or len(parts) != 1 or general[0].arguments[0].head != "symbol":
        raise Unsupported(_UNKNOWN)
    size = series(parts[0])
    if (
        not size.terms
        or arithmetic.scale.compare(size.terms[0][0]) <= 0
        or arithmetic.signs(size) != POSITIVE
    ):
        raise Unsupported(_UNKNOWN)
    first = max(integer(rule.arguments[0]) or 0 for rule in rules)
    for n in range(first, first + _FIRST_TERMS):
        term(Enclosures(), fmpq(n))
    if arithmetic.lattice is None or arithmetic.lattice.period > 1:  # the induction needs every index
        raise Unsupported(_UNKNOWN)
    found = _Recurrence(arithmetic, general[0]).solution()
    return arithmetic.add(found, fmpq(0)) if size == arithmetic.t else arithmetic.substituted(found, size)


def exact_order(
    rules: Sequence[SequenceRule], outer: Sequence[str], term: Callable[..., Any], arithmetic: Asymptotics
) -> Monomial:
    """nᵖ, if the solution is O(nᵖ). A positive one with a positive toll is then Theta(nᵖ)."""
    found = series(divided(rules, outer, term, arithmetic, [arithmetic.t]))
    recurrence = _Recurrence(arithmetic, next(rule for rule in rules if rule.parameters))
    power = recurrence.critical_power()
    if arithmetic.forms.signs(recurrence.gain(power)) != ZERO or found.lead is not Monomial.of([power]):
        raise Unsupported(_UNKNOWN)
    return Monomial.of([power])


class _Recurrence:
    def __init__(self, arithmetic: Asymptotics, rule: SequenceRule) -> None:
        self._arithmetic, self._forms = arithmetic, arithmetic.forms
        values, rest = {rule.arguments[0].value: arithmetic.t}, rule.value
        #: Each call's weight, its index, and the share of n that the index is.
        self._calls: list[tuple[Exact, Series, Exact]] = []
        for node in terms_of(rule.value):
            if not (found := weight_of(node, rest)) or found[0].free or has_terms(found[0], *node.args):
                raise Unsupported(_UNKNOWN)
            weight, rest = self._forms.evaluate(found[0], {}), found[1]
            index = series(arithmetic.evaluate(node.args[0], values))
            if not index.terms or index.terms[0][0] is not LINEAR or symbols(share := index.terms[0][1]):
                raise Unsupported(_UNKNOWN)
            if any(self._forms.signs(x) != POSITIVE for x in (weight, share, 1 - share)):
                raise Unsupported(_UNKNOWN)
            if (off := index._replace(terms=index.terms[1:]).lead) and arithmetic.scale.compare(off) > 0:
                raise Unsupported(_UNKNOWN)
            self._calls.append((weight, index, share))
        self._toll = arithmetic.evaluate(rest, values)

    def gain(self, power: Exact) -> Exact:
        """Σ aᵢ·bᵢ^power − 1, which falls as the power rises."""
        return sum((a * self._forms.power(b, power) for a, _, b in self._calls), fmpq(-1))

    def critical_power(self) -> Exact:
        if len({str(share) for *_, share in self._calls}) == 1:
            logs = (self._forms.call(LOG, [x]) for x in (self.gain(fmpq(0)) + 1, self._calls[0][2]))
            return -self._forms.divide(*logs)
        for power in map(fmpq, range(4)):
            if self.gain(power) == 0:
                return power
        # Any larger power bounds the solutions of the homogeneous recurrence too.
        return next(
            (q for q in (fmpq(k, 64) for k in range(256)) if self._forms.signs(self.gain(q)) == NEGATIVE),
            None,
        )

    def solution(self) -> Series:
        arithmetic, forms, found = self._arithmetic, self._forms, Series()
        if (power := self.critical_power()) is None:
            raise Unsupported(_UNKNOWN)
        order = Monomial.of([power])
        for step in range(arithmetic.count + 1):
            rest = arithmetic.subtract(self._toll, found)
            for weight, index, _ in self._calls if found.terms else ():
                earlier = found.at(arithmetic, index, forms.symbols.__getitem__)[0]
                rest = arithmetic.add(rest, arithmetic.multiply(weight, earlier))
            if (m := series(rest).lead) is None:
                break
            q, j, *deeper = (*m.powers, fmpq(0), fmpq(0))
            gain = forms.signs(self.gain(q))
            if gain == POSITIVE and not m.growth:
                break
            if m.growth or any(deeper) or type(j) is not fmpq or j < 0 or gain not in (ZERO, NEGATIVE):
                raise Unsupported(_UNKNOWN)
            m = Monomial.of([q, j + 1]) if gain == ZERO else m
            if step == arithmetic.count or not series(rest).terms or symbols(c := series(rest).terms[0][1]):
                order = m if arithmetic.scale.compare(m, order) > 0 else order
                break
            logs = (a * forms.power(b, q) * forms.call(LOG, [b]) * (j + 1) for a, _, b in self._calls)
            loss = sum(logs, fmpq(0)) if gain == ZERO else self.gain(q)
            found = arithmetic.algebra.sum(found, Series(((m, -forms.divide(c, loss)),)))
            if found.order:
                raise Unsupported(_UNKNOWN)
        return arithmetic.algebra.sum(found, Series((), order))
