"""A normal form as a tree, written as a person would."""

import math
from fractions import Fraction

from flint import fmpq

from ..functions.numbers import fraction
from ..functions.table import FUNCTIONS, formula
from ..syntax.factors import added, power, product
from ..syntax.tree import Node, call, number, substitute, symbol, text
from .factoring import factored
from .normal import EXP, LOG, PARITY, Atom, Exact, Product, collected, ordered, raised, symbols, terms

_HALF = Fraction(1, 2)
_E = Node("constant", value="E")


def tree_of(value: Exact) -> Node:
    """Factored if it has symbols, and otherwise as a sum unless that has a common irrational factor."""
    if len(terms(value)) < 2:
        return _sum(value)
    content, factors = factored(value)
    if not symbols(value) and all(len(terms(base)) > 1 for base, _ in factors):
        return _sum(value)
    single = [
        (atom, p * exponent)
        for base, exponent in factors
        if len(terms(base)) == 1
        for atom, p in _atoms(base)
    ]
    roots = [power(number(fraction(base)), Fraction(p)) for base, p in factors if type(base) is fmpq]
    sums = [power(_sum(base), Fraction(exponent)) for base, exponent in factors if len(terms(base)) > 1]
    outside = [_term(tuple(single), content), *roots]
    forms = [product(*outside, *sums)]
    if len(above := [factor for factor in factors if len(terms(factor[0])) > 1 and factor[1] > 0]) > 1:
        below = [power(_sum(b), Fraction(p)) for b, p in factors if len(terms(b)) > 1 and p < 0]
        forms.append(product(*outside, _sum(math.prod(raised(*factor) for factor in above)), *below))
    return min(forms, key=lambda form: len(text(form)))


def _atoms(base: Exact) -> Product:
    return next(iter(terms(base)))


def _sum(value: Exact) -> Node:
    """The highest degree first, and a positive term before negative ones."""
    items = sorted(ordered(value), key=lambda item: -sum(exponent for _, exponent in item[0]))
    if len(items) == 2 and items[0][1] < 0 < items[1][1]:
        items.reverse()
    return added(_term(*item) for item in items)


def _term(term: Product, c: fmpq) -> Node:
    """Square roots stand under one sign, above or below the line, and exponentials have one exponent."""
    ratio, parts = fraction(c), []
    radicands: dict[bool, list[Node]] = {True: [], False: []}
    is_below = any(exponent % 1 == _HALF and exponent < 0 for _, exponent in term)
    exponent_of_e: Exact = fmpq(0)
    for atom, exponent in sorted(term, key=lambda factor: bool(factor[0].symbols)):
        if atom.function is EXP:
            exponent_of_e += atom.arguments[0] * fmpq(exponent.numerator, exponent.denominator)
        elif atom.is_prime and exponent == _HALF:
            prime = int(atom.arguments[0].p)
            below = ratio.denominator % prime == 0 and (
                is_below or (ratio.numerator in (1, -1) and len(term) == 1)
            )
            ratio *= prime if below else 1
            radicands[below].insert(0, number(prime))
        elif abs(exponent) == _HALF:
            radicands[exponent < 0].append(_atom(atom))
        else:
            parts.append(power(_atom(atom), Fraction(exponent)))
    roots = [
        power(product(*nodes), -_HALF if below else _HALF) for below, nodes in radicands.items() if nodes
    ]
    return product(number(ratio), *roots, *parts, *exponential_factors(exponent_of_e))


def exponential_factors(exponent: Exact) -> list[Node]:
    """The factors of its exponential. A multiple of a logarithm makes a power."""
    bases: dict[Exact, Exact] = {}
    plain: Exact = fmpq(0)
    for term, c in ordered(exponent):
        logs = [atom for atom, power in term if atom.function is LOG and power == 1]
        if logs and len(term) > 1:
            log = max(logs, key=lambda atom: bool(atom.symbols))
            rest = collected([(tuple(factor for factor in term if factor[0] is not log), c)])
            bases[log.arguments[0]] = bases.get(log.arguments[0], fmpq(0)) + rest
        else:
            plain += collected([(term, c)])
    numeric: dict[Exact, Fraction] = {}
    found = []
    for base, times in bases.items():
        (term, c), *others = ordered(times)
        if type(base) is fmpq and not others and c.q == 1 and abs(c) <= 64:  # 2^(2n)·3^n is 12^n
            unit = collected([(term, fmpq(1))])
            numeric[unit] = numeric.get(unit, Fraction(1)) * fraction(base) ** int(c.p)
        else:
            found.append(call("^", tree_of(base), _sum(times)))
    for unit, base in numeric.items():
        is_reciprocal = base.numerator == 1
        found.append(call("^", 1 / base if is_reciprocal else base, _sum(-unit if is_reciprocal else unit)))
    return [*found, *([] if not plain else [_E] if plain == 1 else [call("exp", _sum(plain))])]


def _atom(atom: Atom) -> Node:
    if atom.name or atom.tree:
        return atom.tree or symbol(str(atom.name))
    function, arguments = atom.function, tuple(map(_sum, atom.arguments))
    if function is None:
        return arguments[0]
    if function is PARITY:
        return Node("^", arguments)
    if function.public:
        return substitute(formula(function.public), dict(zip(function.arguments, arguments, strict=True)))
    is_listed = FUNCTIONS.get((function.name, len(arguments))) is function
    if is_listed and not arguments:
        return Node("constant", value=function.name)
    return Node(function.name, arguments, None if is_listed else function)
