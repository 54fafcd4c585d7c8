"""Integrals in closed form: the moments of exp(−L·tᵐ) and of a normal density, between any ends."""

from contextlib import suppress
from typing import NamedTuple

from flint import fmpq

from ..arithmetic.derivatives import derivative
from ..arithmetic.factoring import by_powers
from ..arithmetic.forms import Forms
from ..arithmetic.normal import EXACT_PI, EXP, LOG, Atom, Exact, collected, ordered, raised, symbols
from ..arithmetic.signs import Span
from ..arithmetic.walker import POSITIVE
from ..arithmetic.writing import tree_of
from ..functions.numbers import NoValue, Unsupported, is_integer, rational
from ..syntax.factors import added, product
from ..syntax.tree import INFINITY, ZERO, Node, call, infinite, number, substitute, symbol

#: The highest power of t that is integrated against a normal density.
_MOST_DEGREE = 24


def integrated(tree: Node, forms: Forms, moving: str | None = None) -> Node:
    """Term by term, where each is shown to converge; or `NoValue`.

    An incomplete gamma function has no series in its order, so that may not hold the `moving` variable.
    """
    _, index, low, high = tree.args
    if infinite(low) > 0 or infinite(high) < 0:
        raise Unsupported("the ends are reversed")
    name = index.value + "#" * len(forms.spans)
    with suppress(NoValue):
        line = forms.with_symbol(name, Span())
        return added(_normal(term, low, high, name, line) for term in _terms(tree, name, line))
    half_line = forms.with_symbol(name, Span(fmpq(0), None, False))
    terms = _terms(tree, name, half_line)
    if (low, high) != (ZERO, INFINITY) and any(moving in symbols(term.p) for term in terms):
        raise Unsupported("the power moves")
    return added(_gamma(term, low, high, name, half_line) for term in terms)


class _Term(NamedTuple):
    """c·tᵖ·exp(exponent)."""

    c: Exact
    p: Exact
    exponent: Exact


def _terms(tree: Node, name: str, forms: Forms) -> list[_Term]:
    body, index, *_ = tree.args
    found = []
    for term, c in ordered(forms.evaluate(substitute(body, {index.value: symbol(name)}), forms.symbols)):
        p = exponent = fmpq(0)
        for atom, count in term:
            base, power = base_and_exponent(atom, name) or (None, None)
            if name not in atom.symbols:
                c *= atom.to(count)
            elif base == forms.symbols[name]:
                p += power * rational(count)
            elif atom.function is EXP:
                exponent += atom.arguments[0] * rational(count)
            else:
                raise Unsupported("a factor is no power and no exponential")
        found.append(_Term(c, p, exponent))
    return found


def _normal(term: _Term, low: Node, high: Node, name: str, forms: Forms) -> Node:
    """Of tᵖ·exp(−L·t² + B·t), by parts down to p = 0."""
    c, p, exponent = term
    _, linear, square, *higher = (*by_powers(exponent, name), fmpq(0), fmpq(0))
    if not (is_integer(p) and 0 <= p <= _MOST_DEGREE) or any(higher) or forms.signs(-square) != POSITIVE:
        raise Unsupported("a term is no moment of a normal density")
    t, variance = forms.symbols[name], forms.divide(fmpq(-1, 2), square)
    mean = linear * variance
    # The primitive for each p is a multiple of that for p = 0, plus a polynomial times the exponential.
    multiples, polynomials = [fmpq(0), fmpq(1)], [fmpq(0), fmpq(0)]
    for k in range(int(p.p)):
        multiples.append(mean * multiples[-1] + variance * k * multiples[-2])
        polynomials.append(mean * polynomials[-1] + variance * (k * polynomials[-2] - raised(t, k)))
    rate = forms.power(-square, fmpq(1, 2))
    mass = forms.divide(
        forms.power(EXACT_PI, fmpq(1, 2)) * forms.call(EXP, [linear * mean * fmpq(1, 2)]), rate * 2
    )

    def tail(end: Node, way: int) -> Node:
        """Twice the share of the mass that lies that way from the end."""
        if infinite(end):
            return ZERO if infinite(end) == way else number(2)
        return call("erfc", product(tree_of(rate * way), call("-", end, tree_of(mean))))

    between = (tail(high, -1), tail(low, -1)) if infinite(low) else (tail(low, 1), tail(high, 1))
    rest = tree_of(c * polynomials[-1] * forms.call(EXP, [exponent]))
    above, below = (ZERO if infinite(end) else substitute(rest, {name: end}) for end in (high, low))
    return added([call("*", tree_of(c * multiples[-1] * mass), call("-", *between)), call("-", above, below)])


def _gamma(term: _Term, low: Node, high: Node, name: str, forms: Forms) -> Node:
    """Of tᵖ·exp(−L·tᵐ), between ends that are positive or 0."""
    (c, p, exponent), t = term, forms.symbols[name]
    m = forms.divide(t * derivative(exponent, name, forms), exponent)
    rate = forms.divide(-exponent, forms.power(t, m))
    ends = (forms.evaluate(end, forms.symbols) for end in (low, high) if end not in (ZERO, INFINITY))
    positive = [m, rate, *ends, *([p + 1] if ZERO in (low, high) else [])]
    if any(name in symbols(x) or forms.signs(x) != POSITIVE for x in positive):
        raise Unsupported("a term is not shown to converge")
    s = forms.divide(p + 1, m)

    def part(function: str, end: Node) -> Node:
        return call(function, tree_of(s), call("*", tree_of(rate), call("^", end, tree_of(m))))

    if low == ZERO:
        between = call("gamma", tree_of(s)) if high == INFINITY else part("lowergamma", high)
    else:
        between = call("-", part("uppergamma", low), ZERO if high == INFINITY else part("uppergamma", high))
    return call("*", tree_of(forms.divide(c * forms.power(rate, -s), m)), between)


def base_and_exponent(atom: Atom, name: str) -> tuple[Exact, Exact] | None:
    """Its base, and an exponent that is free of the symbol."""
    if atom.name or atom.is_sum:
        return atom.arguments[0] if atom.is_sum else atom.to(), fmpq(1)
    if atom.function is EXP:
        ((term, _),) = ordered(atom.arguments[0])
        varying = [factor for factor in term if name in factor[0].symbols]
        if len(varying) == 1 and varying[0][0].function is LOG and varying[0][1] == 1:
            rest = tuple(factor for factor in term if factor not in varying)
            return varying[0][0].arguments[0], collected([(rest, fmpq(1))])
    return None
