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

from flint import arb, fmpz_mat

from ..arithmetic.budget import spend, unmetered
from ..arithmetic.points import Points
from ..arithmetic.recognition import (
    Candidate,
    elementary,
    exponential,
    length_of,
    multiples,
    shortest,
    simple_fraction,
    square_root,
)
from ..functions.numbers import ball, fraction, precision
from ..syntax.factors import added, power, product
from ..syntax.tree import ONE, PI, E, Node, call, number

#: A constant with its value.
Known = tuple[Node, Any]

_MOST_BITS = 500
#: The digits that must be left over, for some thousands of forms are tried.
_SPARE = 8

#: The powers of π, in halves, that may multiply a fraction alone, and a fraction with another constant.
_HALVES, _FEW_HALVES = range(-16, 17), range(-3, 4)

_EULER, _CATALAN, _GLAISHER = (Node("constant", value=name) for name in ("euler", "catalan", "glaisher"))
_LOG2, _HALF = call("log", 2), Fraction(1, 2)
_GAMMAS = [call("gamma", Fraction(1, n)) for n in (3, 4)]
#: What may be raised to a power, and what may be added. The commonest come first.
_BASES = [PI, E, *_GAMMAS, call("exp", _EULER), _GLAISHER, _LOG2, call("zeta", 3), call("log", 3)]
_ADDENDS = [
    *(_EULER, _LOG2, call("log", PI), PI, call("^", PI, 2), call("log", 3), call("zeta", 3)),
    *(call("/", 1, PI), call("^", _EULER, 2), call("^", _LOG2, 2), call("*", _EULER, _LOG2)),
    *(call("log", _GLAISHER), _CATALAN, E),
    *(call("sqrt", 2), call("sqrt", 3), call("*", call("sqrt", 3), PI), call("^", PI, 4), call("zeta", 5)),
    *(call("log", 5), call("sqrt", PI), call("^", PI, -2), call("stieltjes", 1), call("stieltjes", 2)),
    *(call("zeta", _HALF), call("zeta", 3 * _HALF), call("zeta", -_HALF), call("zeta", 7), call("/", 1, E)),
]
#: Sums of two and of three are made from so many of the first.
_IN_PAIRS, _IN_TRIPLES = 23, 12


def closed_form(value: arb, hints: Sequence[Known] = ()) -> Node | None:
    """`hints` are constants that the problem mentions."""
    if (exact := simple_fraction(value)) is not None and _spare(value, length_of(exact)) > _SPARE / 2:
        return number(exact)
    if value.contains(0) or _spare(value, 0) < _SPARE or abs(abs(value).log()) > 1000:
        return None if exact is None else number(exact)
    hints = [(node, size) for node, size in hints if size.rel_accuracy_bits() > _MOST_BITS]
    with precision(2 * _MOST_BITS):
        value += arb(0, abs(value).upper() * arb(2) ** -_MOST_BITS)
        forms = [*elementary(value, _HALVES), *_multiples(value, hints), *_powers(value, hints)]
        length, form = shortest([*forms, *_sums(value, hints), *_surds(value), *_scaled_sums(value)])
    return form if _spare(value, length) > _SPARE else None if exact is None else number(exact)


def _spare(value: arb, length: float) -> float:
    return float(0.301 * value.rel_accuracy_bits() - length)


@cache
def _known(node: Node) -> Known:
    with unmetered(), precision(2 * _MOST_BITS):
        return node, ball(Points().evaluate(node, {}))


def _multiples(value: arb, hints: Sequence[Known]) -> Iterator[Candidate]:
    for node, size in [*hints, *map(_known, _ADDENDS)]:
        yield from multiples(value / size, _FEW_HALVES, node)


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
    """A search among so many numbers finds integer weights of this total length by chance."""
    common = math.lcm(*(weight.denominator for weight in weights))
    return length_of(common, *(2 * weight * common for weight in weights))


def _powers(value: arb, hints: Sequence[Known]) -> Iterator[Candidate]:
    primes = [_known(number(p)) for p in (2, 3, 5, 7)]
    others = [*map(_known, _BASES), *(hint for hint in hints if hint[1] > 0)]
    for bases in ([*primes[:count], *pair] for count in (2, 4) for pair in combinations(others, 2)):
        if weights := _relation([abs(value).log(), *(size.log() for _, size in bases)]):
            parts = [_raised(node, weight) for (node, _), weight in zip(bases, weights, strict=True)]
            yield 1 + _relation_length(weights), product(number(1 if value > 0 else -1), *parts)


def _raised(node: Node, exponent: Fraction) -> Node:
    if node.head == "number":
        return product(number(node.value ** (exponent // 1)), power(node, exponent % 1))
    if node == E:
        return exponential(exponent)
    return (
        call("exp", product(number(exponent), *node.args))
        if node.head == "exp" and exponent
        else power(node, exponent)
    )


def _sums(value: arb, hints: Sequence[Known]) -> Iterator[Candidate]:
    usual = [*map(_known, _ADDENDS)]
    groups = [
        *combinations([*hints, *usual], 1),
        *combinations([*hints, *usual[:_IN_PAIRS]], 2),
        *combinations([*hints[:3], *usual[:_IN_TRIPLES]], 3),
        [_known(power(PI, Fraction(k))) for k in range(1, 5)],
        *([*hints[:count], *usual[:most]] for count in (0, 3) for most in (6, 13)),
    ]
    for group in groups:
        terms = [*group, _known(ONE)]
        if weights := _relation([value, *(size for _, size in terms)]):
            length = len([weight for weight in weights if weight]) + _relation_length(weights)
            yield length, added(product(number(w), node) for (node, _), w in zip(terms, weights, strict=True))
            if _spare(value, length) > 3 * _SPARE:
                return


def _scaled_sums(value: arb) -> Iterator[Candidate]:
    """A root times a short polynomial in π and 1/π, or in γ and log 2."""
    groups = [[power(PI, Fraction(k)) for k in ks] for ks in ((1,), (1, -1), (1, -1, 3))] + [[_EULER, _LOG2]]
    roots = [call("sqrt", n) for n in (2, 3, 6, PI, call("*", 2, PI))]
    for (root, scale), group in ((_known(root), [*group, ONE]) for root in roots for group in groups):
        if weights := _relation([value / scale, *(_known(node)[1] for node in group)]):
            total = added(product(number(w), node) for node, w in zip(group, weights, strict=True))
            yield 2 + _relation_length(weights), product(root, total)


def _surds(value: arb) -> Iterator[Candidate]:
    if (weights := _relation([value**2, value, arb(1)])) and (square := weights[0] ** 2 / 4 + weights[1]) > 0:
        root = product(number(1 if fraction(value) > weights[0] / 2 else -1), square_root(square))
        yield _relation_length(weights), added([number(weights[0] / 2), root])
