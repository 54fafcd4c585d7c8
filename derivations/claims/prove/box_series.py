"""The enclosures of an expression on a box that its series give, at an infinity or at an exact point."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cache
from typing import Any

from flint import arb, ctx, fmpq

from ..arithmetic.budget import OutOfBudget, allowance, spend
from ..arithmetic.forms import Forms
from ..arithmetic.intervals import Interval, Intervals, interval
from ..arithmetic.normal import Lattice, symbols
from ..arithmetic.points import Points
from ..arithmetic.region import End, length, numeral
from ..arithmetic.signs import Span
from ..arithmetic.walker import POSITIVE
from ..functions.numbers import (
    NoValue,
    ball,
    fraction,
    precision,
    rational,
)
from ..series.algebra import Series
from ..series.approach import Approach, counts
from ..series.asymptotics import Asymptotics, SeriesMethod
from ..series.path import Path
from ..series.scale import UNIT, T
from ..syntax.tree import INFINITY, Node, call, substitute
from .chart import Box, Chart, log2
from .enclosure import Enclosure, real_enclosure

_INFINITIES = {1: INFINITY, -1: call("neg", INFINITY)}
_SERIES_BUDGET, _SERIES_BITS = 1_500_000, 256
#: A series is tried on a box that does not reach its limit only from this t on.
_FAR = 8
#: A series takes more terms, up to so many times, while its remainder is a large part of the width.
_MOST_LENGTHENINGS = 3
#: A tail that starts below this also tries series of up to so many terms fewer.
_LOW, _MOST_SHORTENINGS = 16, 5


class BoxSeries:
    """`anchors` has, for each coordinate, the exact points near which a series is worth its cost."""

    def __init__(
        self,
        tree: Node,
        chart: Chart,
        points: Points,
        methods: Sequence[SeriesMethod],
        anchors: Mapping[str, list[Node]],
    ) -> None:
        self._tree, self._chart, self._points = tree, chart, points
        self._methods, self._anchors, self._intervals = methods, anchors, Intervals(points)
        self._counts: dict[Any, int | None] = {}
        self._expanded = cache(self._expansion)

    def along(self, box: Box, name: str) -> Iterator[Enclosure]:
        """By the series in this coordinate at each infinity and each anchor that the box is near."""
        low, high = box[name]
        for side, near, far in ((1, low, high), (-1, -high, -low)):
            if near >= (1 if far == math.inf else _FAR) and (
                found := self._toward(box, name, None, side, near, far)
            ):
                yield found
        if self._chart.region.ranges[name].integer or length(low, high) == math.inf:
            return
        for anchor in self._anchors.get(name, ()):
            spend(40)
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

    def cut_early(self, box: Box, name: str) -> Iterator[Enclosure]:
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
            (other, ends) for other, ends in box.items() if other != name and other in self._tree.free
        )

    def _on_window(self, arithmetic: Asymptotics, x: Series, window: Interval) -> tuple[Enclosure, arb]:
        """Its values, and the part of their radius that is due to the remainder."""
        forms, intervals = arithmetic.forms, self._intervals
        if x.lead is None:
            return real_enclosure(interval(fmpq(0))), arb(0)

        def parameter(name: str) -> Any:
            return forms.enclosure(forms.symbols[name])

        total, order = arithmetic.algebra.scaled(x, UNIT / x.lead, fmpq(1)).at(intervals, window, parameter)
        rest = intervals.multiply(order, interval(x.bound)) if x.order else fmpq(0)
        size, _ = Series(((x.lead, fmpq(1)),)).at(intervals, window, parameter)
        values, error = (
            interval(intervals.multiply(part, size)) for part in (intervals.add(total, rest), rest)
        )
        return real_enclosure(values), error.ball().rad()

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
        approach, tree = Approach.shared(path, forms, self._methods), substitute(self._tree, fixed)
        try:
            with allowance(_SERIES_BUDGET // (1 + 4 * max(more, 0))), precision(_SERIES_BITS):
                if (path, tree) not in self._counts:
                    self._counts[path, tree] = approach.count_for(tree)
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
