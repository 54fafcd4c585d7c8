"""Sums of powers by Horner's rule."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise

import sympy as sp

from ...claims.branch.program import MOST_NESTED
from ..functions import horner


def in_horners_form(
    steps: Mapping[sp.Symbol, sp.Expr], result: sp.Expr
) -> tuple[dict[sp.Symbol, sp.Expr], sp.Expr]:
    """The same steps and result, with more steps for the powers that their polynomials run in."""
    nesting = _Nesting()
    for name, value in steps.items():
        nesting.steps[name] = nesting.rewritten(value)
    return nesting.steps, nesting.rewritten(result)


class _Nesting:
    def __init__(self) -> None:
        self.steps: dict[sp.Symbol, sp.Expr] = {}
        self._names: dict[sp.Expr, sp.Symbol] = {}

    def rewritten(self, expression: sp.Expr) -> sp.Expr:
        if expression.is_Atom or expression.is_number or isinstance(expression, sp.Sum | sp.Integral):
            return expression
        if expression.is_Add and (found := _polynomial(expression)):
            base, way, terms, rest = found
            return self._nested(self._power(base, way), terms) + self.rewritten(rest)
        arguments = tuple(self.rewritten(a) if isinstance(a, sp.Expr) else a for a in expression.args)
        return expression if arguments == expression.args else expression.func(*arguments)

    def _nested(self, x: sp.Expr, terms: Mapping[int, sp.Expr]) -> sp.Expr:
        """Σ terms[k]·xᵏ. Where terms are missing, a step is by a higher power of x."""
        powers = sorted(terms, reverse=True)
        total = self.rewritten(terms[powers[0]])
        for count, (higher, lower) in enumerate(pairwise(powers), 1):
            if count % MOST_NESTED == 0:
                total = self._named(total, "higher_terms")
            step = self._power(x, sp.Integer(higher - lower))
            goes_on = isinstance(total, horner) and total.args[0] == step
            total = horner(step, self.rewritten(terms[lower]), *(total.args[1:] if goes_on else [total]))
        return self._power(x, sp.Integer(powers[-1])) * total

    def _power(self, base: sp.Expr, exponent: sp.Rational) -> sp.Expr:
        """An integer power is made of squares, since numpy and R are slow for any other."""
        base = self._named(self.rewritten(base), "base")
        if exponent == -1:
            return self._named(1 / base, f"inverse_{base.name}")
        if not exponent.is_Integer or 0 <= exponent <= 2:
            return self._named(base**exponent, f"{base.name}_{'squared' if exponent == 2 else 'power'}")
        if exponent < 0:
            return self._power(self._power(base, sp.S.NegativeOne), -exponent)
        squares = self._power(base, exponent // 2) ** 2
        return self._named(squares * base ** (exponent % 2), f"{base.name}_{exponent}")

    def _named(self, value: sp.Expr, name: str) -> sp.Symbol:
        if value.is_Symbol:
            return value
        if value not in self._names:
            self._names[value] = sp.Dummy(name)
            self.steps[self._names[value]] = value
        return self._names[value]


def _polynomial(total: sp.Add) -> tuple[sp.Expr, sp.Rational, dict[int, sp.Expr], sp.Expr] | None:
    """The longest polynomial in a sum: its variable as a power, its terms by degree, and the rest."""
    found: dict[tuple[sp.Expr, bool], dict[sp.Rational, dict[sp.Expr, sp.Expr]]] = defaultdict(
        lambda: defaultdict(dict)
    )
    for term in total.args:
        for factor in sp.Mul.make_args(term):
            base, exponent = factor.args if factor.is_Pow else (factor, sp.S.One)
            if exponent.is_Rational and not base.is_number:
                found[base, bool(exponent > 0)][exponent][term] = factor
    if not found:
        return None
    (base, rises), terms = max(
        found.items(), key=lambda item: (len(item[1]), sp.default_sort_key(item[0][0]), item[0][1])
    )
    if len(terms) < 2 or (len(terms) == 2 and max(map(abs, terms)) <= 2):  # nothing would be saved
        return None
    way = abs(sp.gcd(list(terms))) * (1 if rises else -1)
    coefficients = {
        int(exponent / way): sp.Add(*(_without(term, factor) for term, factor in some.items()))
        for exponent, some in terms.items()
    }
    used = {term for some in terms.values() for term in some}
    return base, way, coefficients, sp.Add(*(term for term in total.args if term not in used))


def _without(term: sp.Expr, factor: sp.Expr) -> sp.Expr:
    factors = list(sp.Mul.make_args(term))
    factors.remove(factor)
    return sp.Mul(*factors)
