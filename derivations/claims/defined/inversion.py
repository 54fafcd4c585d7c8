"""The series of a root, by Newton's method in series.

Values suggest the first term, and Newton's method the others. The proof is that the equation is monotone, and
changes its sign between the sum of the terms and that sum plus twice the next term.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any

from flint import fmpq

from ..arithmetic.budget import OutOfBudget, allowance, spend
from ..arithmetic.normal import symbols
from ..arithmetic.points import refined
from ..arithmetic.recognition import short_form
from ..arithmetic.signs import Span
from ..arithmetic.walker import NEGATIVE, POSITIVE, Values
from ..estimate.fitting import Sample
from ..estimate.trends import leading
from ..functions.numbers import Imprecise, NoValue, Unsupported, ball, rational
from ..functions.record import Function
from ..prove.values import Enclosures
from ..series.algebra import Series, Term, series
from ..series.asymptotics import Asymptotics
from ..series.scale import Monomial
from ..syntax.tree import ONE, Node, call, infinite, symbol
from .derivative import derivative_call
from .records import values_of

#: The unknown of an equation.
X = "x_"
#: The values that suggest a first term: how many, to how many bits, and within what budget.
_POINTS, _BITS, _BUDGET = 24, 100, 1.5e6


def slope_of(tree: Node) -> Node:
    x = symbol(X)
    return derivative_call(call("diff", tree, x, 1, x), tree, X, ONE, x)


def root_series(
    arithmetic: Asymptotics, root: Function, equation: Node, ends: Sequence[Node], parts: Sequence[Any]
) -> Series:
    values, facts = values_of(parts), arithmetic.forms.points.facts
    if any(series(part).order for part in parts) or not _is_monotone(arithmetic, equation, ends, values):
        raise Unsupported("the root is not shown to be the only one at every point near the limit")
    if (key := (root, repr(parts))) not in facts:
        facts[key] = _first_term(arithmetic, root, parts)
    for tree in _forms_of(equation) if facts[key] else ():
        with suppress(NoValue):
            found = _by_newton(arithmetic, tree, values, facts[key])
            gaps = (
                arithmetic.multiply(fmpq(side), arithmetic.subtract(found, arithmetic.evaluate(end, values)))
                for end, side in zip(ends, (1, -1), strict=True)
                if not infinite(end)
            )
            if all(arithmetic.signs(gap) == POSITIVE for gap in gaps):
                return found
    raise Unsupported("no expansion is known for this root")


def _forms_of(equation: Node) -> Iterator[Node]:
    """Between the logarithms of its sides, which tames an exponential; and as it stands."""
    if equation.head == "-":
        yield call("-", *(call("log", side) for side in equation.args))
    yield equation


def _is_monotone(arithmetic: Asymptotics, equation: Node, ends: Sequence[Node], values: Values) -> bool:
    exact = {name: arithmetic.form(series(value)) for name, value in values.items()}
    with suppress(NoValue):
        low, high = (None if infinite(end) else arithmetic.forms.evaluate(end, exact) for end in ends)
        forms = arithmetic.forms.with_symbol(X, Span(low, high, False, False))
        slope = forms.evaluate(slope_of(equation), {**exact, X: forms.symbols[X]})
        return forms.signs(slope) in (POSITIVE, NEGATIVE)
    return False


def _first_term(arithmetic: Asymptotics, root: Function, parts: Sequence[Any]) -> Series | None:
    """From values on a doubly exponential grid."""
    if any(symbols(c) for part in parts for _, c in series(part).terms):
        return None
    points, samples = Enclosures(), list[Sample]()
    with suppress(NoValue, OutOfBudget), allowance(_BUDGET):
        for k in range(_POINTS):
            t = fmpq(2) ** int(8 * 1.25**k)

            def compute(t: fmpq = t) -> Any:
                return points.call(root, [series(part).at(points, t, lambda name: None)[0] for part in parts])

            samples.append(Sample(ball(t), ball(refined(compute, _BITS, most=4096))))
    spend(5000 * len(samples))
    if not (term := leading(samples)) or not all(isinstance(power, Fraction) for power in term.powers):
        return None
    if term.coefficient is None or not (form := short_form(term.coefficient)):
        return None
    return Series(((Monomial.of([*map(rational, term.powers)]), arithmetic.forms.evaluate(form, {})),))


def _by_newton(arithmetic: Asymptotics, tree: Node, values: Values, x: Series) -> Series:
    """Each step doubles the terms that are right, until the arithmetic holds no more."""
    slope, compare = slope_of(tree), arithmetic.scale.compare

    def at(tree: Node, terms: Sequence[Term]) -> Any:
        return arithmetic.evaluate(tree, {**values, X: arithmetic.add(Series(tuple(terms)), fmpq(0))})

    size, right = x.lead, 1
    for _ in range(3 + math.ceil(math.log2(arithmetic.count))):
        if (step := series(arithmetic.divide(at(tree, x.terms), at(slope, x.terms)))).lead is None:
            return x
        assert size is not None
        if compare(step.lead, size) >= 0:
            break
        x, size = Series(series(arithmetic.subtract(x, step)).terms), step.lead
        right = sum(compare(m, size) >= 0 for m, _ in x.terms)
        if not step.terms:
            break
    for count in range(right - 1, 0, -1):
        head, (m, c) = x.terms[:count], x.terms[count]
        with suppress(Imprecise):
            signs = {arithmetic.signs(at(tree, terms)) for terms in (head, (*head, (m, 2 * c)))}
            if signs == {POSITIVE, NEGATIVE}:
                return Series(head, m)
    raise Unsupported("Newton's method does not converge")
