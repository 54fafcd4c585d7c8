"""A closed form for a number: a product of powers of the usual constants, or a short sum of them.

With enough forms, one always fits. So a form is believed only if the number has many more digits than it
takes to write the form and to say which of those tried it is.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache
from itertools import combinations
from typing import Any

from flint import arb, fmpz, fmpz_mat

from ..arithmetic.budget import spend, unmetered
from ..arithmetic.points import Points
from ..arithmetic.recognition import simple_fraction
from ..functions.numbers import ball, fraction, precision
from ..syntax.factors import added, power, product
from ..syntax.tree import ONE, Node, call, number, text

#: A constant with its value.
Known = tuple[Node, Any]

_MOST_BITS = 500
#: The digits that must be left over, for some thousands of forms are tried.
_SPARE = 8


_PI, _E, _EULER, _CATALAN, _GLAISHER = (
    Node("constant", value=name) for name in ("pi", "E", "euler", "catalan", "glaisher")
)
_LOG2, _HALF = call("log", 2), Fraction(1, 2)
_GAMMAS = [call("gamma", Fraction(1, n)) for n in (3, 4)]
#: What may be raised to a power, and what may be added. The commonest come first.
_BASES = [_PI, _E, *_GAMMAS, call("exp", _EULER), _GLAISHER, _LOG2, call("zeta", 3), call("log", 3)]
_ADDENDS = [
    *(
        _EULER,
        _LOG2,
        call("log", _PI),
        _PI,
        call("^", _PI, 2),
        call("log", 3),
        call("zeta", 3),
        call("/", 1, _PI),
    ),
    *(
        call("^", _EULER, 2),
        call("^", _LOG2, 2),
        call("*", _EULER, _LOG2),
        call("log", _GLAISHER),
        _CATALAN,
        _E,
    ),
    *(call("sqrt", 2), call("sqrt", 3), call("*", call("sqrt", 3), _PI), call("^", _PI, 4), call("zeta", 5)),
    *(call("log", 5), call("sqrt", _PI), call("^", _PI, -2), call("stieltjes", 1), call("stieltjes", 2)),
    *(call("zeta", _HALF), call("zeta", 3 * _HALF), call("zeta", -_HALF), call("zeta", 7), call("/", 1, _E)),
]
#: Sums of two and of three are made from so many of the first.
_IN_PAIRS, _IN_TRIPLES = 23, 12


def closed_form(value: arb, hints: Sequence[Known] = ()) -> Node | None:
    """`hints` are constants that the problem mentions."""
    if (exact := simple_fraction(value)) is not None and _spare(value, _length(exact)) > _SPARE / 2:
        return number(exact)
    if value.contains(0) or _spare(value, 0) < _SPARE or abs(abs(value).log()) > 1000:
        return None if exact is None else number(exact)
    hints = [(node, size) for node, size in hints if size.rel_accuracy_bits() > _MOST_BITS]
    with precision(2 * _MOST_BITS):
        value += arb(0, abs(value).upper() * arb(2) ** -_MOST_BITS)
        forms = [*_multiples(value, hints), *_powers(value, hints), *_sums(value, hints), *_surds(value)]
        forms += _scaled_sums(value)
        length, form = min(forms, key=lambda found: found[0], default=(math.inf, None))
    return form if _spare(value, length) > _SPARE else None if exact is None else number(exact)


def _spare(value: arb, length: float) -> float:
    return float(0.301 * value.rel_accuracy_bits() - length)


def _length(*numbers: Fraction | int) -> float:
    """The digits that it takes to write them."""
    return sum(math.log10(abs(x.numerator) + 1) + math.log10(x.denominator) for x in numbers)


@cache
def _known(node: Node) -> Known:
    with unmetered(), precision(2 * _MOST_BITS):
        return node, ball(Points().evaluate(node, {}))


def _root(square: Fraction, inside: Node = ONE, beside: Node = ONE) -> Node:
    """√(square·inside)·beside, with the root above or below, whichever is shorter."""
    whole, free = Fraction(1, square.denominator), 1
    for prime, count in fmpz(square.numerator * square.denominator).factor_smooth(15):
        whole, free = whole * int(prime) ** (count // 2), free * int(prime) ** (count % 2)
    roots = [power(product(number(free), inside), sign * _HALF) for sign in (1, -1)]
    forms = [product(number(whole), roots[0]), product(number(whole * free), inside, roots[1])]
    return min((product(form, beside) for form in forms), key=lambda form: len(text(form)))


def _multiples(value: arb, hints: Sequence[Known]) -> Iterator[tuple[float, Node]]:
    """A long fraction, or its root, times a power of π and one other constant."""
    for rank, (node, size) in enumerate([_known(ONE), *hints, *map(_known, _ADDENDS)]):
        for halves in range(-16, 17) if rank == 0 else range(-3, 4):
            rest = value / size / arb.pi() ** (arb(halves) / 2)
            square = simple_fraction(rest**2) if rest.rad() < 1e-9 * abs(rest) else None
            if square is not None and not halves % 2 and (exact := simple_fraction(rest)) is not None:
                yield _length(exact) + bool(rank), product(number(exact), power(_PI, halves * _HALF), node)
            elif square is not None:
                root = _root(square, _PI if halves % 2 else ONE, power(_PI, Fraction(halves // 2)))
                yield _length(square) + bool(rank), product(number(1 if rest > 0 else -1), root, node)


def _relation(values: Sequence[arb]) -> list[Fraction] | None:
    """The first as a rational combination of the others, if there is a short one."""
    error = max(value.rad() for value in values) + abs(values[0]).upper() * arb(2) ** -_MOST_BITS
    spend(50 * len(values) ** 2)
    unit, count = arb(2) ** -math.floor(float(error.log()) / math.log(2)), len(values)
    rows = [
        [int(i == j) for j in range(count)] + [(x * unit).mid().floor().unique_fmpz()]
        for i, x in enumerate(values)
    ]
    first, *others = map(int, fmpz_mat(rows).lll().tolist()[0][:-1])
    if not first or not sum(
        (c * x for c, x in zip(others, values[1:], strict=True)), first * values[0]
    ).contains(0):
        return None
    return [Fraction(-c, first) for c in others]


def _relation_length(weights: Sequence[Fraction]) -> float:
    """A search among so many numbers finds whole weights of this total length by chance."""
    common = math.lcm(*(weight.denominator for weight in weights))
    return _length(common, *(2 * weight * common for weight in weights))


def _powers(value: arb, hints: Sequence[Known]) -> Iterator[tuple[float, Node]]:
    primes = [_known(number(p)) for p in (2, 3, 5, 7)]
    others = [*map(_known, _BASES), *(hint for hint in hints if hint[1] > 0)]
    for bases in ([*primes[:count], *pair] for count in (2, 4) for pair in combinations(others, 2)):
        if weights := _relation([abs(value).log(), *(size.log() for _, size in bases)]):
            parts = [_raised(node, weight) for (node, _), weight in zip(bases, weights, strict=True)]
            yield 1 + _relation_length(weights), product(number(1 if value > 0 else -1), *parts)


def _raised(node: Node, exponent: Fraction) -> Node:
    if node.head == "number":
        return product(number(node.value ** (exponent // 1)), power(node, exponent % 1))
    if node == _E and exponent not in (0, 1, -1):
        return call("exp", exponent)
    return (
        call("exp", product(number(exponent), *node.args))
        if node.head == "exp" and exponent
        else power(node, exponent)
    )


def _sums(value: arb, hints: Sequence[Known]) -> Iterator[tuple[float, Node]]:
    usual = [*map(_known, _ADDENDS)]
    groups = [
        *combinations([*hints, *usual], 1),
        *combinations([*hints, *usual[:_IN_PAIRS]], 2),
        *combinations([*hints[:3], *usual[:_IN_TRIPLES]], 3),
        [_known(power(_PI, Fraction(k))) for k in range(1, 5)],
        *([*hints[:count], *usual[:most]] for count in (0, 3) for most in (6, 13)),
    ]
    for group in groups:
        terms = [*group, _known(ONE)]
        if weights := _relation([value, *(size for _, size in terms)]):
            length = len([weight for weight in weights if weight]) + _relation_length(weights)
            yield length, added(product(number(w), node) for (node, _), w in zip(terms, weights, strict=True))
            if _spare(value, length) > 3 * _SPARE:
                return


def _scaled_sums(value: arb) -> Iterator[tuple[float, Node]]:
    """A root times a short polynomial in π and 1/π, or in γ and log 2."""
    groups = [[power(_PI, Fraction(k)) for k in ks] for ks in ((1,), (1, -1), (1, -1, 3))] + [[_EULER, _LOG2]]
    roots = [call("sqrt", n) for n in (2, 3, 6, _PI, call("*", 2, _PI))]
    for (root, scale), group in ((_known(root), [*group, ONE]) for root in roots for group in groups):
        if weights := _relation([value / scale, *(_known(node)[1] for node in group)]):
            total = added(product(number(w), node) for node, w in zip(group, weights, strict=True))
            yield 2 + _relation_length(weights), product(root, total)


def _surds(value: arb) -> Iterator[tuple[float, Node]]:
    if (weights := _relation([value**2, value, arb(1)])) and (square := weights[0] ** 2 / 4 + weights[1]) > 0:
        root = product(number(1 if fraction(value) > weights[0] / 2 else -1), _root(square))
        yield _relation_length(weights), added([number(weights[0] / 2), root])
