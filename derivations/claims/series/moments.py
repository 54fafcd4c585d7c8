"""Integrals in closed form: the moments of exp(−L·tᵐ) on a half line, and of a normal density."""

from flint import fmpq

from ..arithmetic.derivatives import derivative
from ..arithmetic.factoring import by_powers
from ..arithmetic.forms import Forms
from ..arithmetic.normal import EXP, LOG, Atom, Exact, Product, collected, ordered, symbols
from ..arithmetic.signs import Span
from ..arithmetic.walker import POSITIVE
from ..arithmetic.writing import tree_of
from ..functions.numbers import Unsupported, is_integer, rational
from ..functions.table import formula
from ..syntax.factors import added, product
from ..syntax.tree import INFINITY, MINUS_INFINITY, ZERO, Node, substitute, symbol

#: ∫₀ tᵖ·exp(−L·tᵐ) dt.
MOMENT = "gamma((p + 1)/m)*L^(-(p + 1)/m)/m"
#: ∫ tᵖ·exp(−L·t² + B·t) dt over the whole line, for an integer p.
_NORMAL_MOMENT = """exp(B^2/(4*L))*sqrt(pi/L)
    *sum(binomial(p, 2*k)*fac2(2*k - 1)*B^(p - 2*k)/(2*L)^(p - k), k, 0, floor(p/2))"""


def integrated(tree: Node, forms: Forms) -> Node:
    """Term by term, where each is shown to converge; or `NoValue`."""
    body, index, low, high = tree.args
    if high != INFINITY or low not in (ZERO, MINUS_INFINITY):
        raise Unsupported("the range is no line or half line")
    name = index.value + "#" * len(forms.spans)
    inner = forms.with_symbol(name, Span(fmpq(0), None, False) if low == ZERO else Span())
    form = inner.evaluate(substitute(body, {index.value: symbol(name)}), inner.symbols)
    return added(_of_term(term, c, name, inner, low == ZERO) for term, c in ordered(form))


def _of_term(term: Product, c: Exact, name: str, forms: Forms, is_half_line: bool) -> Node:
    t, p, exponent = forms.symbols[name], fmpq(0), fmpq(0)
    for atom, count in term:
        base, power = base_and_exponent(atom, name) or (None, None)
        if name not in atom.symbols:
            c *= atom.to(count)
        elif base == t:
            p += power * rational(count)
        elif atom.function is EXP:
            exponent += atom.arguments[0] * rational(count)
        else:
            raise Unsupported("a factor is no power and no exponential")
    if is_half_line:
        m = forms.divide(t * derivative(exponent, name, forms), exponent)
        text, values = MOMENT, {"p": p, "m": m, "L": forms.divide(-exponent, forms.power(t, m))}
        converges = all(
            name not in symbols(x) and forms.signs(x) == POSITIVE for x in (p + 1, m, values["L"])
        )
    else:
        _, linear, square, *higher = (*by_powers(exponent, name), fmpq(0), fmpq(0))
        text, values = _NORMAL_MOMENT, {"p": p, "B": linear, "L": -square}
        converges = is_integer(p) and p >= 0 and not any(higher) and forms.signs(-square) == POSITIVE
    if not converges:
        raise Unsupported("a term is not shown to converge")
    return product(tree_of(c), substitute(formula(text), {key: tree_of(x) for key, x in values.items()}))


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
