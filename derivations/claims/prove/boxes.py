"""The enclosures of an expression on a box: by intervals, by Taylor models and by series."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

from flint import arb, ctx, fmpq

from ..arithmetic.budget import OutOfBudget, allowance
from ..arithmetic.forms import Forms, Undetermined
from ..arithmetic.intervals import Interval, Intervals, interval
from ..arithmetic.normal import Lattice, symbols
from ..arithmetic.points import Points
from ..arithmetic.region import End, length, numeral
from ..arithmetic.signs import Span
from ..arithmetic.taylor import Taylor, taylor_model
from ..arithmetic.walker import POSITIVE, Values
from ..functions.numbers import (
    Imprecise,
    NoValue,
    Number,
    Unsupported,
    ball,
    fraction,
    precision,
    rational,
    settled,
)
from ..series.algebra import Series
from ..series.approach import Approach, counts
from ..series.asymptotics import Asymptotics, SeriesMethod
from ..series.path import Path
from ..series.scale import UNIT, T
from ..syntax.tree import BINDERS, INFINITY, ONE, Node, call, substitute, symbol, walk
from .chart import Box, Chart, log2

#: So many counts of terms are tried for a series, until it has this many that do not cancel.
_TRIES, _ENOUGH_TERMS = 6, 2
#: Where every term cancels, no more than these are worth their cost.
_MOST_IN_VAIN = 11
_INFINITIES = {1: INFINITY, -1: call("neg", INFINITY)}
_SERIES_BUDGET, _SERIES_BITS = 1_500_000, 256
#: A series is tried on a box that does not reach its limit only from this t on.
_FAR = 8
#: A series takes more terms, up to so many times, while its remainder is a large part of the width.
_MOST_LENGTHENINGS = 3
#: A tail that starts below this also tries series of up to so many terms fewer.
_LOW, _MOST_SHORTENINGS = 16, 5
_NUMERATOR = "#numerator"
#: The most corners of abs, min and max at which an expression is taken apart.
_MOST_CORNERS = 3


class Enclosure(NamedTuple):
    """Holds the values on a box, but for those at the anchors. An end may be infinite."""

    low: Number = arb("-inf")
    high: Number = arb("inf")
    #: Whether every value is above 0, though `low` may be 0.
    positive: bool = False
    #: Whether every part of the expression has been shown to be real.
    is_real: bool = False
    #: Faces of the box, each as a coordinate and its value there.
    anchors: frozenset[tuple[str, Node]] = frozenset()
    #: A limit of values in the box, if one is known; and the coordinate and point at which it is taken.
    limit: tuple[arb, str, Node] | None = None
    #: For each coordinate, about how much the values rise across the box.
    slopes: Mapping[str, arb] = {}

    def within(self, other: "Enclosure") -> "Enclosure":
        """What both say."""
        return Enclosure(
            other.low if other.low > self.low else self.low,
            other.high if other.high < self.high else self.high,
            self.positive or other.positive,
            self.is_real or other.is_real,
            self.anchors | other.anchors,
            other.limit or self.limit,
            other.slopes or self.slopes,
        )

    def union(self, other: "Enclosure") -> "Enclosure":
        agree = self.limit and other.limit and self.limit[0].overlaps(other.limit[0])
        return Enclosure(
            self.low
            if self.low <= other.low
            else other.low
            if other.low <= self.low
            else ball(self.low).min(ball(other.low)).lower(),
            self.high
            if self.high >= other.high
            else other.high
            if other.high >= self.high
            else ball(self.high).max(ball(other.high)).upper(),
            self.positive and other.positive,
            self.is_real and other.is_real,
            self.anchors | other.anchors,
            self.limit if agree else None,
            other.slopes or self.slopes,
        )


def _enclosure(span: Interval, **more: Any) -> Enclosure:
    return Enclosure(span.low, span.high, bool(span.low > 0), True, **more)


class Encloser:
    """An expression in the coordinates of a chart.

    `anchors` has, for each coordinate, the exact points near which a series is worth its cost.
    """

    def __init__(
        self,
        tree: Node,
        chart: Chart,
        points: Points,
        methods: Sequence[SeriesMethod],
        anchors: Mapping[str, list[Node]],
        corners: int = _MOST_CORNERS,
    ) -> None:
        self.tree, self._chart, self._points, self._methods, self._anchors = (
            tree,
            chart,
            points,
            methods,
            anchors,
        )
        self._intervals, self._taylor = Intervals(points), Taylor(points)
        self._counts: dict[Any, int | None] = {}
        self._expanded = cache(self._expansion)
        #: Why no enclosure can be had on a bounded box, if none can.
        self.obstacle: Unsupported | None = None
        self._has_model, self._has_integral = (
            False,
            any(node.head == "integral" and node.free for node in walk(tree)),
        )
        self._branches = [
            Encloser(part, chart, points, methods, anchors, corners - 1)
            for part in (_branches(tree) if corners else ())
        ]
        # A relative error cancels in its numerator, whose series is far shorter than that of the quotient.
        self._relative: tuple[Encloser, Node] | None = None
        if corners == _MOST_CORNERS and (found := _outermost(tree, _as_quotient)):
            numerator, denominator = _as_quotient(found)
            outer = _put(tree, found, call("/", symbol(_NUMERATOR), denominator))
            self._relative = Encloser(numerator, chart, points, methods, anchors, 0), outer

    def enclose(self, box: Box, is_enough: Callable[[Enclosure], bool]) -> Enclosure:
        """By ever more costly means, until the result is enough."""
        best = Enclosure()
        for found in self._enclosures(box, is_enough):
            if is_enough(best := best.within(found)):
                break
        return best

    def _enclosures(self, box: Box, is_enough: Callable[[Enclosure], bool]) -> Iterator[Enclosure]:
        moving = [name for name, (low, high) in box.items() if low < high]
        is_bounded = all(length(*ends) < math.inf for ends in box.values())
        if is_bounded:
            values = {
                name: Interval(*map(rational, ends)) if name in moving else rational(ends[0])
                for name, ends in box.items()
            }
            try:
                yield _enclosure(interval(self._intervals.evaluate(self.tree, values)))
            except Unsupported as obstacle:
                self.obstacle = None if self._has_model else obstacle
            except NoValue:
                pass
            if self._relative:
                yield from self._by_numerator(box, values, *self._relative)
        if self._branches:
            yield from self._by_branches(box, is_enough)
            self.obstacle = self.obstacle and self._branches[1].obstacle
            return
        for name in moving if self._has_integral else ():  # its Taylor model is the more expensive
            yield from self._by_series(box, name)
        is_narrow = all(4 * length(low, high) <= max(abs(low), abs(high), 1) for low, high in box.values())
        if is_bounded and moving and (is_narrow or not self._has_integral):
            radii = {name: rational(box[name][1] - box[name][0]) / 2 for name in moving}
            with suppress(NoValue):
                centre = {name: rational(low) + radii.get(name, 0) for name, (low, _) in box.items()}
                span, slopes = taylor_model(self._taylor, self.tree, centre, radii)
                self.obstacle, self._has_model = None, True
                yield _enclosure(interval(span), slopes=slopes)
        for name in moving if not self._has_integral else ():
            yield from self._by_series(box, name)
        for name in moving:
            yield from self._by_short_series(box, name)

    def _by_numerator(
        self, box: Box, values: Values, numerator: "Encloser", outer: Node
    ) -> Iterator[Enclosure]:
        for name in values:
            for found in numerator._by_series(box, name) if type(values[name]) is Interval else ():
                with suppress(NoValue):
                    span = Interval(*map(settled, found[:2]))
                    whole = self._intervals.evaluate(outer, {**values, _NUMERATOR: span})
                    yield _enclosure(interval(whole), anchors=found.anchors)

    def _by_branches(self, box: Box, is_enough: Callable[[Enclosure], bool]) -> Iterator[Enclosure]:
        """At each point the value is that of one branch, and the sign of the switch says which."""
        switch, *branches = self._branches
        above, below = (branch.enclose(box, is_enough) for branch in branches)
        if above.is_real and below.is_real:
            yield above.union(below)
        sign = switch.enclose(box, lambda found: found.low >= 0 or found.high <= 0)
        if sign.is_real and (sign.low >= 0 or sign.high <= 0):
            chosen = above if sign.low >= 0 else below
            yield chosen._replace(anchors=chosen.anchors | sign.anchors)

    def _by_series(self, box: Box, name: str) -> Iterator[Enclosure]:
        low, high = box[name]
        for side, near, far in ((1, low, high), (-1, -high, -low)):
            if near >= (1 if far == math.inf else _FAR) and (
                found := self._toward(box, name, None, side, near, far)
            ):
                yield found
        if self._chart.region.ranges[name].integer or length(low, high) == math.inf:
            return
        for anchor in self._anchors.get(name, ()):
            place = self._points.evaluate(anchor, {})
            sides = []
            for side, near, far in ((1, low, high), (-1, high, low)):
                reach, gap = (side * (rational(end) - place) for end in (far, near))
                if not reach <= 0:
                    last = 1 / fraction(ball(gap).lower()) if gap > 0 else math.inf
                    sides.append((side, 1 / fraction(reach if type(reach) is fmpq else reach.upper()), last))
            if all(first >= (1 if last == math.inf else _FAR) for _, first, last in sides):
                parts = [self._toward(box, name, anchor, *side) for side in sides]
                if parts and parts[0] and parts[-1]:
                    reaches = any(last == math.inf for *_, last in sides)
                    yield (
                        parts[0]
                        .union(parts[-1])
                        ._replace(anchors=frozenset([(name, anchor)] if reaches else []))
                    )

    def _toward(
        self, box: Box, name: str, anchor: Node | None, side: int, first: End, last: End
    ) -> Enclosure | None:
        """For t from the first to the last. The coordinate is anchor + side/t or, with no anchor, side·t."""
        others = self._others(box, name)
        if any(length(*ends) == math.inf for _, ends in others):
            return None
        if last < math.inf or first.denominator > 1000:  # many boxes can then share a series
            power = log2(first)
            start = Fraction(2) ** (power if power < 8 else 2 ** (power.bit_length() - 1))
        else:
            start = first
        found, last_rest = None, arb.pos_inf()
        # A tail is better split than lengthened, unless it has no Taylor model to take over.
        tries = 1 if last == math.inf and not others else 1 + _MOST_LENGTHENINGS
        with suppress(NoValue), precision(max(ctx.prec, _SERIES_BITS)):
            for more in range(tries):
                if (known := self._expanded(name, anchor, side, others, start, more)) is None:
                    break
                if last == math.inf:
                    span, rest = _to_limit(*known, name, anchor or _INFINITIES[side]), _remainder(*known)
                else:
                    span, rest = self._on_window(*known, Interval(rational(first), rational(last)))
                found = found.within(span) if found else span
                if not (2 * rest < last_rest and 8 * rest > ball(span.high) - ball(span.low)):
                    break
                last_rest = rest
        return found

    def _by_short_series(self, box: Box, name: str) -> Iterator[Enclosure]:
        """From a low threshold a divergent series is sharpest when it is cut early."""
        (low, high), others = box[name], self._others(box, name)
        if high == math.inf and 1 <= low < _LOW and all(length(*ends) < math.inf for _, ends in others):
            for fewer in range(1, 1 + _MOST_SHORTENINGS):
                found = None
                with suppress(NoValue), precision(max(ctx.prec, _SERIES_BITS)):
                    known = self._expanded(name, None, 1, others, low, -fewer)
                    found = known and _to_limit(*known, name, INFINITY)
                if found:
                    yield found

    def _others(self, box: Box, name: str) -> tuple[tuple[str, tuple[End, End]], ...]:
        return tuple(
            (other, ends) for other, ends in box.items() if other != name and other in self.tree.free
        )

    def _on_window(self, arithmetic: Asymptotics, x: Series, window: Interval) -> tuple[Enclosure, arb]:
        """Its values, and the part of their radius that is due to the remainder."""
        forms, intervals = arithmetic.forms, self._intervals
        if x.lead is None:
            return _enclosure(interval(fmpq(0))), arb(0)

        def parameter(name: str) -> Any:
            return forms.enclosure(forms.symbols[name])

        total, order = arithmetic.algebra.scaled(x, UNIT / x.lead, fmpq(1)).at(intervals, window, parameter)
        rest = intervals.multiply(order, interval(x.bound)) if x.order else fmpq(0)
        size, _ = Series(((x.lead, fmpq(1)),)).at(intervals, window, parameter)
        values, error = (
            interval(intervals.multiply(part, size)) for part in (intervals.add(total, rest), rest)
        )
        return _enclosure(values), error.ball().rad()

    def _expansion(
        self, name: str, anchor: Node | None, side: int, others: Any, start: Fraction, more: int
    ) -> tuple[Asymptotics, Series] | None:
        """With the count of terms that is so many steps above the first that will do, or terms below it."""
        ranges, forms = self._chart.region.ranges, Forms(self._points, {})
        fixed = {other: numeral(low) for other, (low, high) in others if low == high}
        for other, ends in others:
            if other not in fixed:
                lattice = Lattice() if ranges[other].integer else None
                forms = forms.with_symbol(other, Span(rational(ends[0]), rational(ends[1]), lattice=lattice))
        path = Path(name, anchor or _INFINITIES[side], side, Lattice() if ranges[name].integer else None)
        approach, tree = Approach.shared(path, forms, self._methods), substitute(self.tree, fixed)
        try:
            with allowance(_SERIES_BUDGET // (1 + 4 * max(more, 0))), precision(_SERIES_BITS):
                if (path, tree) not in self._counts:
                    self._counts[path, tree] = count_for(approach, tree)
                if (least := self._counts[path, tree]) is not None:
                    count = [*counts(least, 1 + more)][-1] if more >= 0 else max(least + more, 1)
                    return approach.arithmetic(count, rational(start)), approach.expanded(
                        tree, count, rational(start)
                    )
        except OutOfBudget:
            self._counts.setdefault((path, tree), None)
        except NoValue:
            pass
        return None


def count_for(approach: Approach, tree: Node) -> int | None:
    """How many terms a series needs. `Undetermined` passes, as narrower parameters may settle it."""
    best, last = None, None
    for count in counts(4, _TRIES):
        try:
            x = approach.expanded(tree, count)
        except Imprecise:
            continue
        except Undetermined as doubt:
            if any(symbols(value) - {T} for value in doubt.values):
                raise
            break
        except NoValue:
            break
        if x.order is None or len(x.terms) >= _ENOUGH_TERMS:
            return count
        if last == x.order:
            break
        best, last = count if x.terms or best is None or count <= _MOST_IN_VAIN else best, x.order
    return best


def _to_limit(arithmetic: Asymptotics, x: Series, name: str, point: Node) -> Enclosure:
    limit, span = _limit(arithmetic, x), arithmetic.algebra.range(x, is_tight=True)
    is_positive = x.lead is not None and arithmetic.signs(x) == POSITIVE
    return Enclosure(
        span.low, span.high, is_positive, True, limit=None if limit is None else (limit, name, point)
    )


def _remainder(arithmetic: Asymptotics, x: Series) -> arb:
    """The radius of the remainder from the threshold on."""
    span = arithmetic.algebra.range(x._replace(terms=()))
    return (ball(span.high) - ball(span.low)) / 2


def _limit(arithmetic: Asymptotics, x: Series) -> arb | None:
    """It may be infinite. With parameters, it holds the limit for each of their values."""
    direction = -1 if x.lead is None else arithmetic.scale.compare(x.lead)
    if direction < 0:
        return arb(0)
    if not x.terms or T in symbols(x.terms[0][1]):
        return None
    leading = arithmetic.algebra.ball(x.terms[0][1])
    if direction == 0:
        return leading
    return arb("inf") if leading > 0 else arb("-inf") if leading < 0 else None


def _branches(tree: Node) -> list[Node]:
    """For its outermost corner: the switch, and the tree where that is positive and where it is negative."""
    found = _outermost(
        tree, lambda node: node.head in ("abs", "min", "max") and node.free and len(node.args) < 3
    )
    if found is None:
        return []
    if found.head == "abs":
        switch, above, below = found.args[0], found.args[0], call("neg", found.args[0])
    else:
        switch, (above, below) = call("-", *found.args), found.args[:: 1 if found.head == "max" else -1]
    return [switch, _put(tree, found, above), _put(tree, found, below)]


def _as_quotient(node: Node) -> tuple[Node, ...]:
    """A/B − 1 as A − B and B, and 1 − A/B likewise. Anything else is nothing."""
    if node.head == "-" and ONE in node.args:
        quotient = node.args[node.args[0] == ONE]
        if quotient.head == "/" and all(part.free for part in quotient.args):
            parts = quotient.args[::-1] if node.args[0] == ONE else quotient.args
            return call("-", *parts), quotient.args[1]
    return ()


def _outermost(tree: Node, is_wanted: Callable[[Node], Any]) -> Node | None:
    if is_wanted(tree):
        return tree
    found = (_outermost(argument, is_wanted) for argument in tree.args)
    return None if tree.head in BINDERS else next(filter(None, found), None)


def _put(tree: Node, old: Node, new: Node) -> Node:
    if tree == old or tree.head in BINDERS:
        return new if tree == old else tree
    return replace(tree, args=tuple(_put(argument, old, new) for argument in tree.args))
