"""The enclosures of an expression on a box: by intervals, by Taylor models and by series."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ..arithmetic.intervals import Interval, Intervals, interval
from ..arithmetic.points import Points
from ..arithmetic.region import length
from ..arithmetic.taylor import Taylor, taylor_model
from ..arithmetic.walker import Values
from ..functions.numbers import (
    NoValue,
    Unsupported,
    rational,
    settled,
)
from ..series.asymptotics import SeriesMethod
from ..syntax.tree import BINDERS, ONE, Node, call, symbol, walk
from .box_series import BoxSeries
from .chart import Box, Chart
from .enclosure import Enclosure, real_enclosure

_NUMERATOR = "#numerator"
#: The most corners of abs, min and max at which an expression is taken apart.
_MOST_CORNERS = 3


class Encloser:
    """An expression in the coordinates of a chart. The anchors are as for `BoxSeries`."""

    def __init__(
        self,
        tree: Node,
        chart: Chart,
        points: Points,
        methods: Sequence[SeriesMethod],
        anchors: Mapping[str, list[Node]],
        corners: int = _MOST_CORNERS,
    ) -> None:
        self.tree, self._series = tree, BoxSeries(tree, chart, points, methods, anchors)
        self._intervals, self._taylor = Intervals(points), Taylor(points)
        #: Why no enclosure can be had on a bounded box, if none can.
        self.obstacle: Unsupported | None = None
        self._has_model = False
        self._has_integral = any(node.head == "integral" and node.free for node in walk(tree))
        self._branches = [
            Encloser(part, chart, points, methods, anchors, corners - 1)
            for part in (_branches(tree) if corners else ())
        ]
        # A relative error cancels in its numerator, whose series is far shorter than that of the quotient.
        self._relative: tuple[BoxSeries, Node] | None = None
        if corners == _MOST_CORNERS and (found := _outermost(tree, _as_quotient)):
            numerator, denominator = _as_quotient(found)
            outer = _put(tree, found, call("/", symbol(_NUMERATOR), denominator))
            self._relative = BoxSeries(numerator, chart, points, methods, anchors), outer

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
                yield real_enclosure(interval(self._intervals.evaluate(self.tree, values)))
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
            yield from self._series.along(box, name)
        is_narrow = all(4 * length(low, high) <= max(abs(low), abs(high), 1) for low, high in box.values())
        if is_bounded and moving and (is_narrow or not self._has_integral):
            radii = {name: rational(box[name][1] - box[name][0]) / 2 for name in moving}
            with suppress(NoValue):
                centre = {name: rational(low) + radii.get(name, 0) for name, (low, _) in box.items()}
                span, slopes = taylor_model(self._taylor, self.tree, centre, radii)
                self.obstacle, self._has_model = None, True
                yield real_enclosure(interval(span), slopes=slopes)
        for name in moving if not self._has_integral else ():
            yield from self._series.along(box, name)
        for name in moving:
            yield from self._series.cut_early(box, name)

    def _by_numerator(
        self, box: Box, values: Values, numerator: BoxSeries, outer: Node
    ) -> Iterator[Enclosure]:
        for name in values:
            for found in numerator.along(box, name) if type(values[name]) is Interval else ():
                with suppress(NoValue):
                    span = Interval(*map(settled, found[:2]))
                    whole = self._intervals.evaluate(outer, {**values, _NUMERATOR: span})
                    yield real_enclosure(interval(whole), anchors=found.anchors)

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
        above, below = found.args if found.head == "max" else reversed(found.args)
        switch = call("-", *found.args)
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
