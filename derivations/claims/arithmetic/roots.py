"""Exact zeros of normal forms, at which a range is split or sampled."""

from collections.abc import Iterator
from contextlib import suppress

from flint import fmpq, fmpq_poly

from ..functions.numbers import NoValue, fraction
from ..syntax.tree import BINDERS, Node, walk
from .factoring import by_powers, factored
from .forms import Forms
from .normal import Exact, symbol, symbols
from .points import Points
from .region import numeral
from .writing import tree_of


def roots(value: Exact, name: str, forms: Forms) -> Iterator[Exact]:
    """The real zeros and poles of its factors that are linear, quadratic or binomial in the symbol."""
    for base, _ in factored(value)[1]:
        if name not in symbols(base):
            continue
        with suppress(NoValue):
            constant, *between, top = by_powers(base, name)
            if len(between) == 1 and between[0] != 0:
                centre = forms.divide(between[0], top * -2)
                offset = forms.power(centre * centre - forms.divide(constant, top), fmpq(1, 2))
                yield from (centre + offset, centre - offset)
            elif all(c == 0 for c in between):
                ratio, degree = forms.divide(-constant, top), len(between) + 1
                way = -1 if degree % 2 and -1 in forms.signs(ratio) and degree > 1 else 1
                yield (root := forms.power(ratio * way, fmpq(1, degree)) * way)
                yield from [] if degree % 2 else [-root]


def zeros_of_parts(tree: Node, name: str, points: Points) -> list[Node]:
    """The zeros and turning points of those parts of the tree that are polynomials in this symbol alone."""
    forms, found = Forms(points, {}), dict[Node, None]()
    unchecked = Forms(points, {}, checked=False)
    for part in dict.fromkeys(walk(tree)):
        if (
            part.head in ("+", "-")
            and part.free == {name}
            and not any(n.head in (*BINDERS, "law") for n in walk(part))
        ):
            with suppress(NoValue):
                form = unchecked.evaluate(part, {name: symbol(name)})
                found |= dict.fromkeys(tree_of(root) for root in roots(form, name, forms))
                coefficients = by_powers(form, name)
                if len(coefficients) > 2 and all(type(c) is fmpq for c in coefficients):
                    polynomial = fmpq_poly(coefficients)
                    places = (
                        z.real
                        for p in (polynomial, polynomial.derivative())
                        for z, _ in p.complex_roots()
                        if z.imag == 0
                    )
                    found |= dict.fromkeys(numeral(fraction(x).limit_denominator(10**30)) for x in places)
    return list(found)


def is_rational(tree: Node) -> bool:
    """Whether it has only the four operations and constant powers, so that its zeros are found."""
    return all(
        not node.free
        or node.head in ("symbol", "+", "-", "*", "/", "neg", "sqrt")
        or (node.head == "^" and not node.args[1].free)
        for node in walk(tree)
    )
