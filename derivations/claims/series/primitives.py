"""Sums and integrals whose ends move, by Euler–Maclaurin summation and integration by parts.

Both are found by undetermined coefficients: take the term whose difference, or derivative, has the leading
term of the series, subtract, and repeat. What is left is compared with one such term. No remainder is
differentiated.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from flint import fmpq

from ..arithmetic.derivatives import derivative
from ..arithmetic.factoring import fourier, vanishes
from ..arithmetic.normal import COS, FLOOR, SIN, Exact, Lattice, symbols, wave
from ..arithmetic.signs import Span
from ..arithmetic.walker import POSITIVE, Values
from ..arithmetic.writing import tree_of
from ..functions.numbers import Imprecise, Unsupported, ball, fraction, rational
from ..syntax.factors import added, split, summands
from ..syntax.tree import INFINITY, ZERO, Node, call, infinite, substitute, symbol
from .algebra import Series, series
from .asymptotics import Asymptotics
from .scale import UNIT, Monomial, Scale, T, iterated_log

#: A constant of summation or integration is anchored at this t, where log log t is positive.
_ANCHOR = 16


def primitive(arithmetic: Asymptotics, x: Series, is_sum: bool) -> Series:
    """A series P with no constant term and P(t + 1) − P(t) = x, or P′ = x.

    If its order goes to 0 then so does its remainder. Otherwise the remainder is 0 at the threshold.
    """
    algebra = arithmetic.algebra

    def change(y: Series) -> Series:
        if is_sum:
            return algebra.sum(series(arithmetic.substituted(y, arithmetic.add(arithmetic.t, fmpq(1)))), -y)
        return _derivative(arithmetic, y)

    found: list[Series] = []
    while x.terms and len(found) < arithmetic.count:
        m, c = x.terms[0]
        pieces = [_solved(arithmetic, m, angle, row, change, is_sum) for angle, row in fourier(c, T).items()]
        x = algebra.sum(x, *(-image for _, image in pieces))
        if x.terms and arithmetic.scale.compare(x.terms[0][0], m) >= 0:
            raise Unsupported("no primitive was found")
        found += [piece for piece, _ in pieces]
    if x.lead is None:
        return algebra.sum(*found)
    comparison = _guess(arithmetic, x.lead, fmpq(0), is_sum)
    ratio = series(arithmetic.divide(algebra.enveloped(x, 1), change(Series(((comparison, fmpq(1)),)))))
    if ratio.lead is not UNIT:
        raise Unsupported("no primitive was found")
    bound = None if arithmetic.start is None else algebra.factor(ratio)
    if bound is not None and arithmetic.scale.compare(comparison) > 0:
        bound = bound.union(0)
    return algebra.sum(*found, algebra.remainder(comparison, bound))


def _derivative(arithmetic: Asymptotics, x: Series) -> Series:
    return series(arithmetic.of_form(derivative(arithmetic.form(x), T, arithmetic.forms), arithmetic.t))


def _guess(arithmetic: Asymptotics, m: Monomial, angle: Exact, is_sum: bool) -> Monomial:
    """The size of the primitive of m·cos(angle): m over the faster of its phase and its logarithm."""
    scale, slowed = arithmetic.scale, m
    for level in range(m.depth + 1):
        slowed *= iterated_log(level)
    rates = [_derivative(arithmetic, Series(tuple(scale.logarithm(slowed)[:1]))).lead]
    if angle != 0:
        rates.append(series(arithmetic.of_form(derivative(angle, T, arithmetic.forms), arithmetic.t)).lead)
    rate = scale.descending(rate for rate in rates if rate)[0]
    if not is_sum or scale.compare(rate) < 0:
        return m / rate
    if scale.compare(rate) == 0 or scale.compare(m) < 0:
        return m
    before = series(
        arithmetic.substituted(Series(((m, fmpq(1)),)), arithmetic.subtract(arithmetic.t, fmpq(1)))
    )
    return before.lead or m


def _solved(
    arithmetic: Asymptotics,
    m: Monomial,
    angle: Exact,
    row: Any,
    change: Callable[[Series], Series],
    is_sum: bool,
) -> tuple[Series, Series]:
    """The term whose change begins with m·(row[cos]·cos + row[sin]·sin) of this angle, and that change."""
    algebra, forms, guess = arithmetic.algebra, arithmetic.forms, _guess(arithmetic, m, angle, is_sum)
    waves = [factor for factor in (wave(COS, angle), wave(SIN, angle)) if factor != 0]
    if guess is UNIT and angle == 0:
        raise Unsupported("no primitive was found")
    images = [change(Series(((guess, factor),))) for factor in waves]
    leads = [
        fourier(dict(image.terms).get(m, fmpq(0)), T).get(angle, {COS: fmpq(0), SIN: fmpq(0)})
        for image in images
    ]
    if len(waves) == 1:
        weights = [forms.divide(row[COS], leads[0][COS])] if leads[0][COS] != 0 else []
    else:
        (a, b), (c, d) = ((lead[COS], lead[SIN]) for lead in leads)
        tops = (row[COS] * d - row[SIN] * c, row[SIN] * a - row[COS] * b)
        weights = [forms.divide(top, a * d - b * c) for top in tops] if a * d - b * c != 0 else []
    if not weights:
        raise Unsupported("no primitive was found")
    piece = series(sum((w * factor for w, factor in zip(weights, waves, strict=True)), fmpq(0)))
    scaled = (algebra.scaled(image, UNIT, w) for image, w in zip(images, weights, strict=True))
    return algebra.scaled(piece, guess, fmpq(1)), algebra.sum(*scaled)


class _End(NamedTuple):
    """Where an end goes: the index is point + side/s or, with no point, side·s, as s goes to infinity."""

    point: Exact | None
    side: int
    #: s as a series in t, or None for an end that is at infinity.
    s: Any


def by_primitive(outer: Asymptotics, node: Node, values: Values) -> Any:
    """The series of a sum, a product or an integral whose body does not move, or has factors that do not."""
    if node.head == "tail":  # of a record's summand
        body, index = node.args
        found, inner = _primitive_toward(
            outer, "sum", body, index.value, values, [_End(None, 1, values[index.value])]
        )
        if found.order and inner.scale.compare(found.order) >= 0:
            raise Imprecise("more terms are needed")
        return -outer.substituted(found, values[index.value])
    if node.head not in ("sum", "product", "integral"):
        raise Unsupported(node.head)
    body, index, low, high = node.args
    if node.head == "product":
        return outer.evaluate(call("exp", call("sum", call("log", body), index, low, high)), values)
    moving = {name for name in body.free - {index.value} if type(values[name]) is Series}
    if not moving:
        return _between_ends(outer, node, values)
    parts = [split(term, index.value) for term in summands(body)]
    if any(inner.free & moving for _, inner in parts):
        raise Unsupported("the body moves")
    return outer.evaluate(
        added(call("*", factor, call(node.head, inner, index, low, high)) for factor, inner in parts), values
    )


def _between_ends(outer: Asymptotics, node: Node, values: Values) -> Any:
    body, index, *trees = node.args
    ends = [_end(outer, node, tree, values, is_upper) for is_upper, tree in enumerate(trees)]
    low, high = ends
    if node.head == "sum" and (
        (low and low.side > 0 and (not high or high.side < 0)) or (high and high.side < 0)
    ):
        raise Unsupported("the sum may be empty")
    if low and high and low[:2] == high[:2]:
        if (
            node.head == "sum"
            and high.s is not None
            and outer.signs(outer.subtract(high.s, low.s)) != POSITIVE
        ):
            raise Unsupported("the sum may be empty")
        found, _ = _primitive_toward(outer, node.head, body, index.value, values, [low, high])
        return outer.subtract(_at(outer, found, high), _at(outer, found, low))
    if low and high:
        inside = [end.point + fmpq(end.side, _ANCHOR) for end in (low, high) if end.point is not None]
        middle = tree_of(inside[0]) if inside else ZERO
        after = call("+", middle, 1) if node.head == "sum" else middle
        halves = (call(node.head, body, index, *pair) for pair in ((trees[0], middle), (after, trees[1])))
        return outer.evaluate(call("+", *halves), values)
    if high:
        return _from_fixed(outer, node.head, body, index, trees[0], values, high)
    if not low:
        raise Unsupported("no end moves")
    if node.head == "integral":
        return -_from_fixed(outer, node.head, body, index, trees[1], values, low)
    mirrored = substitute(body, {index.value: call("neg", index)})
    return outer.evaluate(
        call("sum", mirrored, index, *(call("neg", tree) for tree in reversed(trees))), values
    )


def _end(outer: Asymptotics, node: Node, tree: Node, values: Values, is_upper: int) -> _End | None:
    """None if it is fixed. That of a sum is the first index of the sum, or the first after it."""
    if infinite(tree):
        return _End(None, infinite(tree), None)
    x = outer.evaluate(tree, values)
    if type(x) is not Series:
        if T in symbols(x):
            raise Unsupported("an end oscillates")
        return None
    if node.head == "sum":
        x = series(outer.add(outer.call(FLOOR, [x]), fmpq(1)) if is_upper else -outer.call(FLOOR, [-x]))
    if x.lead and outer.scale.compare(x.lead) > 0:
        side = outer.sign(x, "an end oscillates")
        return _End(None, side, x if side > 0 else -x)
    _, point, small = outer.algebra.parts(x)
    if node.head == "sum" or T in symbols(point):
        raise Unsupported("an end oscillates")
    side = outer.sign(small, "an end oscillates")
    return _End(point, side, outer.divide(fmpq(side), small))


def toward(body: Node, name: str, point: Exact | None, side: int) -> Node:
    """An integrand in s, where the index is point + side/s or, with no point, side·s."""
    s = symbol(name)
    if point is None:
        return body if side > 0 else call("neg", substitute(body, {name: call("neg", s)}))
    moved = substitute(body, {name: call("+", tree_of(point), call("/", side, s))})
    return call("*", moved, call("/", -side, call("^", s, 2)))


def _primitive_toward(
    outer: Asymptotics, head: str, body: Node, name: str, values: Values, ends: list[_End]
) -> tuple[Series, Asymptotics]:
    """The primitive in s, which holds at ends that go one way; and its arithmetic."""
    point, side, _ = ends[0]
    if head == "sum" and side < 0:
        raise Unsupported("a sum runs to -oo")
    start = outer.start
    if start is not None:
        lows = [outer.algebra.range(series(end.s)).low for end in ends if end.s is not None] or [start]
        if not all(low >= 1 for low in lows):
            raise Imprecise("an end is not yet far out")
        least = min(map(fraction, lows))
        start = fmpq(math.ceil(least)) if head == "sum" else fmpq(math.floor(_ANCHOR * least), _ANCHOR)
    inner = Asymptotics(
        Scale(outer.forms, Lattice() if head == "sum" else None), outer.count + 1, start, outer.methods
    )
    x = series(inner.evaluate(toward(body, name, point, side), {**values, name: inner.t}))
    found = primitive(inner, x, head == "sum")
    if any(end.s is None for end in ends) and found.lead and inner.scale.compare(found.lead) >= 0:
        raise Unsupported(f"the {head} is not shown to converge")
    return found, inner


def _at(outer: Asymptotics, found: Series, end: _End) -> Any:
    return fmpq(0) if end.s is None else outer.substituted(found, end.s)


def _from_fixed(
    outer: Asymptotics, head: str, body: Node, index: Node, fixed: Node, values: Values, end: _End
) -> Any:
    """From a fixed end to one that moves: the primitive there, plus a constant."""
    found, inner = _primitive_toward(outer, head, body, index.value, values, [end])
    value, forms, scale = _at(outer, found, end), outer.forms, inner.scale
    if (
        head == "sum"
        and inner.start is not None
        and -1 in forms.signs(inner.start - forms.evaluate(fixed, values))
    ):
        raise Imprecise("the sum begins beyond this threshold")
    infinity = INFINITY if end.side > 0 else call("neg", INFINITY)
    limit = infinity if end.point is None else tree_of(end.point)
    if found.lead is None or scale.compare(found.lead) < 0:
        is_empty = end.point is not None and forms.evaluate(fixed, values) == end.point
        return (
            value
            if is_empty
            else outer.add(value, forms.evaluate(call(head, body, index, fixed, limit), values))
        )
    converges = found.order is None or scale.compare(found.order) < 0
    anchor = _ANCHOR if converges or inner.start is None else fraction(inner.start)
    if head == "sum":
        anchor = math.ceil(anchor)
        if forms.signs(forms.evaluate(fixed, values) - anchor) == POSITIVE:
            anchor = math.ceil(fraction(ball(forms.enclosure(forms.evaluate(fixed, values))).upper()))
        place = call("-", anchor, 1)
    else:
        place = (
            call("*", end.side, anchor)
            if end.point is None
            else call("+", limit, call("/", end.side, anchor))
        )
    known = Series(tuple(term for term in found.terms if not converges or scale.compare(term[0]) >= 0))
    form = inner.form(known)
    constant = call(
        "-", call(head, body, index, fixed, place), substitute(tree_of(form), {T: call("+", anchor, 0)})
    )
    in_s = toward(body, index.value, end.point, end.side)
    beyond = forms.with_symbol(index.value, Span(rational(anchor), lattice=inner.lattice))
    if converges:
        here = tree_of(form)
        if head == "sum":
            change = call("-", substitute(here, {T: call("+", symbol(T), 1)}), here)
        else:
            change = tree_of(derivative(form, T, inner.forms))
        in_s = call("-", in_s, substitute(change, {T: index}))
    try:
        is_zero = vanishes(beyond.evaluate(in_s, {**values, index.value: beyond.symbols[index.value]}))
    except Unsupported:
        if not converges:  # nothing else shows that every term has a value
            raise
        is_zero = False
    if converges and not is_zero:
        constant = call("+", constant, call(head, in_s, index, anchor, INFINITY))
    return outer.add(value, forms.evaluate(constant, values))
