"""`solve`: a root is bracketed, narrowed by interval Newton steps, and shown to be the only one."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from typing import Any

from flint import arb, ctx, fmpq

from ..arithmetic.points import Points, identity
from ..arithmetic.region import Region, numeral
from ..arithmetic.taylor import Taylor
from ..estimate.regularity import Analysis, Kind, Regularity
from ..functions.defined import Defined, is_defined
from ..functions.numbers import (
    Imprecise,
    NoValue,
    Number,
    Unsupported,
    ball,
    fraction,
    magnitude,
    precision,
)
from ..functions.record import ALWAYS
from ..prove.ranges import Link, by_cover, by_form, decimal
from ..prove.values import Enclosures
from ..series.algebra import Series
from ..series.asymptotics import Asymptotics
from ..syntax.statement import Range
from ..syntax.tree import BINDERS, ZERO, Node, call, infinite, substitute, symbol, walk
from .inversion import X, root_series, slope_of
from .records import called, computed, constant, record, renaming, values_of
from .smoothness import irregular

#: A change of sign is looked for so far towards each end, in powers of 2.
_REACH = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 64, 128, 256, 512, 1024, 1536, 4096, 16384)
_MOST_STEPS = 200
#: Up to this precision, a root that is not found may lie too near an end to be told from it.
_MOST_SEARCH_BITS = 2048
#: The budget for each part of the interval that must be shown to hold no other root.
_COVER_BUDGET = 3e5
_QUANTILES = {"sf": "isf", "cdf": "ppf"}


class NotUnique(Unsupported):
    """The root is not shown to be the only one."""


def root_call(written: Node, body: Node, x: str, low: Node, high: Node, doubts: list[str]) -> Node:
    """The arguments of its record are its variables. `doubts` gets each failure to show a root unique."""
    own = renaming((body.free - {x}) | low.free | high.free)
    body = substitute(body, {**own, x: symbol(X)})
    low, high = substitute(low, own), substitute(high, own)
    equation = _by_quantile(body)

    def root(points: Points, *parts: Number) -> Number:
        values = values_of(parts)
        key = identity(frozenset(values), values)
        bits, known = points.facts.get(key, (0, None))
        if bits >= ctx.prec:
            return known
        given = {name: _as_tree(value) for name, value in values.items()}
        search = _RootSearch(
            _frozen(substitute(equation, given), points), *(substitute(end, given) for end in (low, high))
        )
        try:
            found = search.narrowed(known) if bits else search.only_root()
        except NotUnique as reason:
            doubts.append(str(reason))
            raise
        if equation is not body and not ball(points.evaluate(body, {**values, X: found})).contains(0):
            raise Unsupported("the law jumps over that probability")
        points.facts[key] = ctx.prec, found
        return found

    def regularity(analysis: Analysis, node: Node) -> Regularity:
        """By the implicit function theorem, a simple root is as regular as its equation."""
        u = symbol("#u")
        if infinite(low) or infinite(high):
            between = call("integral", equation, symbol(X), low, high)
        else:
            place = call("+", low, call("*", u, call("-", high, low)))
            between = call("integral", substitute(equation, {X: place}), u, 0, 1)
        found = analysis.of(node.value.at(between, node.args))
        if found.kind > Kind.OSCILLATING:
            return irregular(node, f"has an equation that is not regular ({found.obstacle or 'it steps'})")
        return found

    def expansion(arithmetic: Asymptotics, parts: Sequence[Any]) -> Series:
        return root_series(arithmetic, own_record, equation, (low, high), parts)

    own_record: Defined = record(
        "the root",
        len(own),
        spelling=substitute(written, own),
        mentions=(body, low, high),
        regularity=regularity,
        expansion=expansion,
        **computed("a root", root),
    )
    for bits in () if own else (ctx.prec, _MOST_SEARCH_BITS):
        with suppress(NoValue), precision(bits):
            if own_record.value and own_record.value() is not NotImplemented:
                own_record = replace(own_record, real=ALWAYS)
            break
    return called(own_record, map(symbol, own))


def _by_quantile(body: Node) -> Node:
    """A law has no enclosures, but is monotone: sf(u) = p says that u = isf(p)."""
    for law, level in (body.args, body.args[::-1]) if body.head == "-" else ():
        if law.head == "law" and law.value.function in _QUANTILES:
            u, *parameters = law.args
            if X not in call("list", level, *parameters).free:
                inverse = law.value._replace(function=_QUANTILES[law.value.function])
                return call("-", u, Node("law", (level, *parameters), inverse))
    return body


def _as_tree(value: Number) -> Node:
    return (
        numeral(fraction(value)) if type(value) is fmpq else constant(numeral(fraction(value)), lambda: value)
    )


def _frozen(tree: Node, points: Points) -> Node:
    """With each expensive constant computed once."""
    if tree.free or infinite(tree) or tree.head == "list":
        return replace(tree, args=tuple(_frozen(argument, points) for argument in tree.args))
    if any(part.head in (*BINDERS, "law") or is_defined(part) for part in walk(tree)):
        return _as_tree(points.evaluate(tree, {}))
    return tree


class _RootSearch:
    """For the zero of a tree in one variable, on an open interval with constant ends."""

    def __init__(self, tree: Node, low: Node, high: Node) -> None:
        self._tree, self._low, self._high, self._points = tree, low, high, Enclosures()

    def _at(self, x: Number) -> arb:
        return ball(self._points.evaluate(self._tree, {X: x}))

    def _slope(self, over: arb) -> arb | None:
        """If the tree is shown to be analytic and monotone over the ball."""
        with suppress(Imprecise):
            slope = Taylor(self._points).coefficients(self._tree, {X: over}, {X: 1}, 2)[1]
            return None if slope.contains(0) else slope
        return None

    def only_root(self) -> arb:
        left, right, is_rising = self._bracket()
        for _ in range(_MOST_STEPS):
            if self._slope(left.union(right)) is not None:
                break
            middle = _between(left, right)
            if (value := self._at(middle)).contains(0):
                step = ((right - left) / 8).mid()
                left, right = (middle - step).mid(), (middle + step).mid()
                if not self._at(left) * self._at(right) < 0:
                    raise Imprecise("a root is lost to rounding")
            elif (value > 0) == is_rising:
                right = middle
            else:
                left = middle
        else:
            raise NotUnique("the sides of an equation cross at no simple root")
        self._exclude_others(left, right, is_rising)
        return self.narrowed(left.union(right))

    def narrowed(self, root: arb) -> arb:
        """Each step keeps the root inside."""
        for _ in range(_MOST_STEPS):
            if (slope := self._slope(root)) is None:
                break
            middle = root.mid()
            last, root = root, root.intersection(middle - self._at(middle) / slope)
            if not root.rad() < 0.9 * last.rad():
                break
        return root

    def _places(self) -> Iterator[list[arb]]:
        """Ever more points, which reach ever nearer to the ends."""
        ends = [
            None if infinite(end) else ball(self._points.evaluate(end, {})) for end in (self._low, self._high)
        ]
        low, high = ends
        if (
            infinite(self._low) > 0
            or infinite(self._high) < 0
            or (low is not None and high is not None and not low < high)
        ):
            raise Unsupported("the interval of a root is empty")
        for bits in _REACH:
            small, large = arb(2) ** -bits * 0.71, arb(2) ** bits * 0.71
            if low is not None and high is not None:
                places = [low + (high - low) * small, high - (high - low) * small]
            elif low is not None:
                places = [low + small, low + large]
            else:
                places = [-large, large] if high is None else [high - large, high - small]
            yield [x.mid() for x in places if (low is None or low < x) and (high is None or x < high)]

    def _bracket(self) -> tuple[arb, arb, bool]:
        """Two points between which the sign changes, and whether it rises."""
        seen: list[tuple[arb, bool]] = []
        is_lost = False
        for places in self._places():
            is_lost |= len(places) < 2
            for x in places:
                with suppress(Imprecise):
                    if not (value := self._at(x)).contains(0):
                        seen.append((x, bool(value > 0)))
            for (left, before), (right, after) in pairwise(sorted(seen, key=lambda place: place[0])):
                if before != after:
                    return left, right, after
        if is_lost and ctx.prec < _MOST_SEARCH_BITS:
            raise Imprecise("no root was found between the ends")
        raise NotUnique("the sides of an equation are not seen to cross between the ends")

    def _exclude_others(self, left: arb, right: arb, is_rising: bool) -> None:
        """The tree is monotone between these two. It must be so throughout, or else keep its sign outside."""
        if self._is_shown(slope_of(self._tree), is_rising, self._low, self._high, by_boxes=False):
            return
        ends = [numeral(fraction(end)) for end in (left, right)]
        for is_positive, start, end in (
            (not is_rising, self._low, ends[0]),
            (is_rising, ends[1], self._high),
        ):
            if not self._is_shown(self._tree, is_positive, start, end):
                place = decimal(self.narrowed(left.union(right)), 6)
                raise NotUnique(f"the root {place} is not shown to be the only one")

    def _is_shown(self, tree: Node, is_positive: bool, low: Node, high: Node, by_boxes: bool = True) -> bool:
        link = Link(tree, ">" if is_positive else "<", ZERO)
        region = Region({X: Range(low, high, False, False)})
        found = by_form(link, region, self._points)
        if by_boxes and not found:
            found = by_cover(link, region, self._points, _COVER_BUDGET)[0]
        return found is not None and found.verdict == "proved"


def _between(left: arb, right: arb) -> arb:
    """The middle, or that of the exponents if those are far apart."""
    if left * right > 0 and abs(magnitude(left) - magnitude(right)) > 2:
        return ((left * right).sqrt() * left.sgn()).mid()
    return ((left + right) / 2).mid()
