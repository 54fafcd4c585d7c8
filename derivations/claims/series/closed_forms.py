"""Sums and products in closed form, where the term is made of powers and logarithms of linear factors.

By partial fractions such a sum is a combination of Hurwitz zeta functions and their derivatives.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from flint import fmpq

from ..arithmetic.factoring import by_powers, vanishes
from ..arithmetic.forms import Forms
from ..arithmetic.normal import (
    FLOOR,
    LOG,
    PARITY,
    Exact,
    Lattice,
    Product,
    ordered,
    raised,
)
from ..arithmetic.signs import Span
from ..arithmetic.walker import NEGATIVE, POSITIVE, ZERO
from ..arithmetic.writing import tree_of
from ..functions.numbers import NoValue, Unsupported, is_integer, rational
from ..syntax.factors import added, product
from ..syntax.tree import BINDERS, Node, call, infinite, substitute, walk
from .moments import base_and_exponent, integrated

#: A polynomial factor of a higher degree makes too many partial fractions.
_MOST_DEGREE = 24


class _Piece(NamedTuple):
    """c·Π y^p·(log y)^j, perhaps times (−1)ᵏ. Each y is ±(k + h), positive if it can be, keyed by (h, ±1)."""

    c: Exact
    powers: dict[tuple[Exact, int], Exact]
    log: tuple[tuple[Exact, int], int] | None = None
    alternates: bool = False


def in_closed_form(tree: Node, forms: Forms, moving: str | None = None) -> Node:
    """The same function, while the symbols stay in their ranges. One may be `moving` to a limit."""
    if not any(node.head in BINDERS for node in walk(tree)):
        return tree
    if tree.head not in BINDERS:
        return replace(tree, args=tuple(in_closed_form(argument, forms, moving) for argument in tree.args))
    if tree.head == "integral":
        with suppress(NoValue):
            return integrated(tree, forms, moving)
    if tree.head not in ("sum", "product") or infinite(tree.args[2]):
        return tree
    body, index, *ends = tree.args
    name = index.value + "#" * len(forms.spans)
    try:
        first = -forms.call(FLOOR, [-forms.evaluate(ends[0], forms.symbols)])
        last = None if infinite(ends[1]) > 0 else forms.call(FLOOR, [forms.evaluate(ends[1], forms.symbols)])
        if last is not None and not forms.signs(last + 1 - first) <= POSITIVE | ZERO:
            return tree
        inner = forms.with_symbol(name, Span(first, last, lattice=Lattice()))
        body = in_closed_form(substitute(body, {index.value: Node("symbol", value=name)}), inner, moving)
        tree = replace(tree, args=(substitute(body, {name: index}), index, *ends))
        term = inner.evaluate(body if tree.head == "sum" else call("log", body), inner.symbols)
        pieces = [
            p
            for item in ordered(term)
            for piece in _pieces(*item, name, inner)
            for p in _partial_fractions(piece, inner)
        ]
        total = _total(pieces, first, last, forms)
    except NoValue:
        return tree
    return total if tree.head == "sum" else call("exp", total)


def _pieces(term: Product, c: Exact, name: str, forms: Forms) -> Iterator[_Piece]:
    powers: dict[tuple[Exact, int], Exact] = {}
    logs: list[tuple[tuple[Exact, int], Exact, int]] = []
    alternates = False

    def linear(base: Exact) -> tuple[tuple[Exact, int], Exact]:
        """The y of which the base is a multiple, and the multiple."""
        constant, slope, *higher = (*by_powers(base, name), fmpq(0))
        if any(c != 0 for c in higher):
            raise Unsupported("a factor is not linear")
        shift = forms.divide(constant, slope)
        way = -1 if forms.signs(forms.symbols[name] + shift) == NEGATIVE else 1
        return (shift, way), slope * way

    for atom, exponent in term:
        if name not in atom.symbols:
            c *= atom.to(exponent)
        elif atom.function is PARITY and atom.arguments[1] == forms.symbols[name]:
            alternates = True
        elif atom.function is LOG and type(exponent) is int and exponent > 0:
            y, multiple = linear(atom.arguments[0])
            logs.append((y, forms.call(LOG, [multiple]), exponent))
        elif not (found := base_and_exponent(atom, name)):
            raise Unsupported("a factor is no power")
        else:
            base, power = found
            y, multiple = linear(base)
            powers[y] = powers.get(y, fmpq(0)) + power * rational(exponent)
            c *= forms.power(multiple, power * rational(exponent))
    if len(logs) > 1:
        raise Unsupported("a term has two logarithms")
    if not logs:
        yield _Piece(c, powers, None, alternates)
    for y, constant, count in logs:
        for j in range(count + 1):
            share = raised(constant, count - j) * forms.evaluate(call("binomial", count, j), {})
            yield _Piece(c * share, powers, (y, j) if j else None, alternates)


def _partial_fractions(piece: _Piece, forms: Forms) -> Iterator[_Piece]:
    """Pieces with one y each."""
    powers = {y: p for y, p in piece.powers.items() if p != 0}
    used = list(dict.fromkeys([*([piece.log[0]] if piece.log else []), *powers]))
    if piece.c == 0:
        return
    if len(used) < 2:
        yield piece._replace(powers=powers or {used[0] if used else (fmpq(0), 1): fmpq(0)})
        return
    if sum(abs(p) for p in powers.values() if is_integer(p)) > _MOST_DEGREE:
        raise Unsupported("the degree is too high")

    def moved(c: Exact, steps: dict[tuple[Exact, int], int]) -> Iterator[_Piece]:
        changed = {**powers, **{y: powers.get(y, fmpq(0)) + step for y, step in steps.items()}}
        return _partial_fractions(piece._replace(c=piece.c * c, powers=changed), forms)

    integers = [
        y for y in reversed(used) if is_integer(powers.get(y)) and not (piece.log and y == piece.log[0])
    ]
    if rising := [y for y in integers if powers[y] > 0]:
        one, other = rising[0], next(y for y in used if y != rising[0])
        yield from moved(fmpq(one[1] * other[1]), {one: -1, other: 1})
        yield from moved((one[0] - other[0]) * one[1], {one: -1})
    elif len(integers) > 1:
        one, other = integers[:2]
        yield from moved(forms.divide(fmpq(one[1]), one[0] - other[0]), {one: 1})
        yield from moved(forms.divide(fmpq(other[1]), other[0] - one[0]), {other: 1})
    else:
        raise Unsupported("there are no partial fractions")


def _total(pieces: list[_Piece], first: Exact, last: Exact | None, forms: Forms) -> Node:
    parts, harmonic = [], fmpq(0)
    for c, powers, log, alternates in pieces:
        (((shift, way), power),) = powers.items()
        j = log[1] if log else 0
        is_polynomial = is_integer(power) and power >= 0 and not j
        if last is None:
            if way < 0:
                raise Unsupported("the sum is not shown to converge")
            if power == -1 and not j and not alternates:
                harmonic += c
            elif forms.signs(power + (0 if alternates else 1)) != NEGATIVE:
                raise Unsupported("the sum is not shown to converge")
        # The sum from each of these indices on, in the direction in which y grows.
        starts = (
            [(1, first), (-1, None if last is None else last + 1)]
            if way > 0
            else [(1, last), (-1, first - 1)]
        )
        for sign, k in starts:
            if k is not None:
                if not is_polynomial and forms.signs((k + shift) * way) != POSITIVE:
                    raise Unsupported("a factor may change its sign")
                tail = _tail(tree_of(-power), j, tree_of((k + shift) * way), is_polynomial, alternates)
                parts.append(
                    product(tree_of(c * sign * (forms.power(fmpq(-1), k) if alternates else 1)), tail)
                )
    if not vanishes(harmonic):
        raise Unsupported("the sum is not shown to converge")
    return added(parts)


def _tail(s: Node, j: int, y: Node, is_polynomial: bool, alternates: bool) -> Node:
    """Σ (log y)ʲ/yˢ over y, y + 1, y + 2…, regularised."""
    if not alternates:
        return call("zeta_polynomial", s, y) if is_polynomial else call("power_sum", s, j, y)
    if j:
        raise Unsupported("an alternating term has a logarithm")
    halves = (_tail(s, 0, call("/", x, 2), is_polynomial, False) for x in (y, call("+", y, 1)))
    return call("/", call("-", *halves), call("^", 2, s))
