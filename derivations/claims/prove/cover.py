"""Branch and bound: showing that an expression is positive in a region, and finding its least value."""

import heapq
import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from flint import arb

from ..arithmetic.budget import OutOfBudget, spend
from ..arithmetic.factoring import vanishes
from ..arithmetic.points import Points
from ..arithmetic.recognition import short_form
from ..arithmetic.region import Point, Region, length, numeral
from ..arithmetic.taylor import Taylor
from ..functions.numbers import NoValue, ball, precision
from ..series.asymptotics import SeriesMethod
from ..syntax.statement import Range
from ..syntax.tree import INFINITY, ZERO, Node, call, infinite, substitute, symbol, walk
from .boxes import Encloser
from .chart import Box, Chart, log2, narrowness
from .enclosure import Enclosure

_BITS, _MOST_BITS = 96, 4096
#: The narrowest box, in bits: for one variable, for more, and where no enclosure is finite.
_NARROWEST, _NARROWEST_OF_MANY, _NARROWEST_UNBOUNDED = 200, 40, 64
#: A box is searched for an exact point whenever it has narrowed by so many more bits, up to so many times.
_SEARCH_BITS, _SEARCHES = 16, 7
#: A value at the centre with fewer bits than this has lost the rest to cancellation.
_CLEAR_BITS = 40
_PI = Node("constant", value="pi")


class Minimiser(NamedTuple):
    """A point of the region, or a limit of points; and a ball whose upper end is at least the value there."""

    value: arb
    point: Point
    is_limit: bool = False


@dataclass
class Search:
    """The least value of a tree over a region lies between `floor` and `best.value`.

    That leaves out the `anchors`, each a coordinate with its value, which are where series were taken.
    """

    tree: Node
    region: Region
    points: Points
    methods: Sequence[SeriesMethod]
    #: Whether a series is worth its cost at a point with this value, which may be NaN.
    is_delicate: Callable[[arb], bool]
    best: Minimiser = field(default_factory=lambda: Minimiser(arb("inf"), {}))
    #: The first point at which the value was below 0.
    negative: Point | None = None
    #: The largest size that a value was seen to have.
    scale: arb = field(default_factory=arb)
    boxes: int = 0
    anchors: set[tuple[str, Node]] = field(default_factory=set)
    #: The boxes that were too narrow to split, or that the budget did not reach, with their enclosures.
    left: list[tuple[Box, Enclosure]] = field(default_factory=list)
    is_cut_short: bool = False

    def __post_init__(self) -> None:
        self.chart = Chart(_one_period(self.tree, self.region, self.points))
        self._tree = substitute(self.tree, self.chart.variables)
        self._delicate: dict[str, list[Node]] = {name: [] for name in self.chart.root}
        self._is_expensive = any(node.head == "integral" or infinite(node) for node in walk(self.tree))
        self._settled = arb("inf")
        self._searched: set[tuple[int, int]] = set()
        self.encloser = Encloser(self._tree, self.chart, self.points, self.methods, self._delicate)
        centre = {name: numeral(x) for name, x in self.chart.centre(self.chart.root).items()}
        for name, ends in self.chart.root.items():
            for x in dict.fromkeys([*ends, Fraction(0), Fraction(1)]):
                if isinstance(x, Fraction) and ends[0] <= x <= ends[1]:
                    self._consider(name, numeral(x), centre)

    @property
    def floor(self) -> arb:
        return min(
            [self._settled, self.best.value.upper(), *(ball(found.low).lower() for _, found in self.left)]
        )

    def run(
        self, is_enough: Callable[[Enclosure], bool], is_over: Callable[[], bool], by_floor: bool
    ) -> None:
        """Split until every enclosure is enough, or the search is over, or the budget is spent.

        Unless the lowest floor goes first, a box waits its turn by how often both halves failed on the way to
        it. So a narrow dip is followed to the bottom at once, however much work there is elsewhere.
        """
        order = itertools.count(0, -1) if by_floor else itertools.count()
        waiting: list[Any] = [(arb(0), next(order), self.chart.root, Enclosure(), _BITS, True)]
        try:
            while waiting and not is_over():
                rank, _, box, found, bits, is_root = waiting[0]
                if not is_root and is_enough(found):
                    self._settle(heapq.heappop(waiting)[3])
                    continue
                halves = [box] if is_root else self.chart.halves(box, found.slopes)
                failed = [item for half in halves if (item := self._examined(half, found, bits, is_enough))]
                heapq.heappop(waiting)
                for half, enclosure, more_bits in failed:
                    place = ball(enclosure.low).lower() if by_floor else rank + len(failed) - 1
                    heapq.heappush(waiting, (place, next(order), half, enclosure, more_bits, False))
        except OutOfBudget:
            self.is_cut_short = True
        finally:
            self.left += [(box, found) for _, _, box, found, *_ in waiting]

    def _settle(self, found: Enclosure) -> None:
        self.anchors |= found.anchors
        self._settled = min(self._settled, ball(found.low).lower())

    def _examined(
        self, box: Box, parent: Enclosure, bits: int, is_enough: Callable[[Enclosure], bool]
    ) -> tuple[Box, Enclosure, int] | None:
        """The box with its enclosure and the precision that its halves need, unless it needs no splitting."""
        spend(150)
        self.boxes += 1
        depth, moving = narrowness(box), sum(low < high for low, high in box.values())
        with precision(bits + 2 * depth):
            self._look_for_anchor(box)
            found = self.encloser.enclose(box, is_enough)
            if parent.is_real and not is_enough(found):
                found = parent._replace(limit=None).within(found)
            if found.limit and found.limit[0].upper() < self.best.value.upper():
                value, name, point = found.limit
                coordinates = {other: numeral(x) for other, x in self.chart.centre(box).items()}
                where = self.chart.point(coordinates | ({} if infinite(point) else {name: point}))
                self.best = Minimiser(value, where | ({name: point} if infinite(point) else {}), True)
            if found.is_real and found.high < 0 and not found.anchors and self.negative is None:
                self.negative = self.chart.point(
                    {name: numeral(x) for name, x in self.chart.centre(box).items()}
                )
            if is_enough(found):
                self._settle(found)
                return None
            value, *_ = [self._tried(coordinates) for coordinates in self._trials(box)]
        if not moving and value.is_finite() and bits < _MOST_BITS and not value.is_exact():
            return self._examined(box, parent, 4 * bits, is_enough)
        narrowest = (
            _NARROWEST_UNBOUNDED if not found.is_real else _NARROWEST if moving == 1 else _NARROWEST_OF_MANY
        )
        is_hopeless = self.encloser.obstacle and not found.is_real and self._is_plain(box)
        if not moving or depth > narrowest or is_hopeless:
            self.left.append((box, found))
            return None
        if value.is_finite() and value.rel_accuracy_bits() < _CLEAR_BITS:
            bits = min(2 * bits, _MOST_BITS if moving == 1 else 4 * _BITS)
        return box, found, bits

    def _is_plain(self, box: Box) -> bool:
        """Whether it is bounded, and so narrow that splitting it brings no integer or series into play."""
        integers = any(self.region.ranges[name].integer and low < high for name, (low, high) in box.items())
        return (
            not integers and all(length(*ends) < math.inf for ends in box.values()) and narrowness(box) >= 6
        )

    def _trials(self, box: Box) -> Iterator[dict[str, Fraction]]:
        """The centre, and where the box meets the edge of the region, which no centre reaches."""
        yield (centre := self.chart.centre(box))
        choices = [
            [end for end in dict.fromkeys(ends) if isinstance(end, Fraction) and end in self.chart.root[name]]
            or [centre[name]]
            for name, ends in box.items()
        ]
        for corner in itertools.product(*choices):
            coordinates = dict(zip(box, corner, strict=True))
            if coordinates != centre and not any(
                self.chart.is_open(n, numeral(x)) for n, x in coordinates.items()
            ):
                yield coordinates

    def value(self, coordinates: Point) -> arb:
        """NaN where there is none."""
        try:
            return ball(
                self.points.evaluate(self._tree, {n: self.points.walk(x, {}) for n, x in coordinates.items()})
            )
        except NoValue:
            return arb.nan()

    def _tried(self, place: dict[str, Fraction]) -> arb:
        coordinates = {name: numeral(x) for name, x in place.items()}
        if (value := self.value(coordinates)).is_finite():
            self.scale = max(self.scale, value.abs_lower())
            if value.upper() < self.best.value.upper():
                self.best = Minimiser(value, self.chart.point(coordinates))
            if value < 0 and self.negative is None:
                self.negative = self.chart.point(coordinates)
        return value

    def _consider(self, name: str, anchor: Node, others: Point) -> None:
        if not self.region.ranges[name].integer and anchor not in self._delicate[name]:
            with precision(256):
                if (
                    self._is_expensive
                    or self.is_delicate(self.value({**others, name: anchor}))
                    or not self._is_analytic(name, anchor, others)
                ):
                    self._delicate[name].append(anchor)

    def _is_analytic(self, name: str, anchor: Node, others: Point) -> bool:
        place = {n: self.points.walk(x, {}) for n, x in {**others, name: anchor}.items()}
        try:
            Taylor(self.points).coefficients(self._tree, place, {name: 1}, 2)
        except NoValue:
            return False
        return True

    def _look_for_anchor(self, box: Box) -> None:
        """A box of one variable that will not resolve may hold a point with a short closed form."""
        if len(box) != 1 or (width := length(*next(iter(box.values())))) in (0, math.inf):
            return
        ((name, (low, high)),) = box.items()
        level = -log2(width) // _SEARCH_BITS
        if (
            0 < level <= _SEARCHES
            and (cell := (level, math.floor(low * 2 ** (_SEARCH_BITS * level - 2)))) not in self._searched
        ):
            self._searched.add(cell)
            if anchor := short_form(arb(ball((low + high) / 2), ball(2 * width))):
                first, last = self.chart.root[name]
                place = float(self.points.evaluate(anchor, {}))
                if first < place < last:
                    self._consider(name, anchor, {})


def _one_period(tree: Node, region: Region, points: Points) -> Region:
    """The same values on a bounded range, if the tree is periodic in its one real variable."""
    if (
        len(region.ranges) != 1
        or not region.reals
        or not any(node.head.startswith(("sin", "cos")) for node in walk(tree))
    ):
        return region
    ((name, span),) = region.ranges.items()
    if infinite(span.low) or infinite(span.high):
        with suppress(NoValue):
            forms = Region({name: Range(call("neg", INFINITY), INFINITY, False, False)}).forms(points)
            form = forms.evaluate(tree, forms.symbols)
            for period in (call("*", 2, _PI), numeral(2), call("*", 24, _PI)):
                if vanishes(
                    forms.evaluate(substitute(tree, {name: call("+", symbol(name), period)}), forms.symbols)
                    - form
                ):
                    if not infinite(span.high):
                        return Region(
                            {name: Range(call("-", span.high, period), span.high, True, span.high_closed)}
                        )
                    low = ZERO if infinite(span.low) else span.low
                    return Region({name: Range(low, call("+", low, period), span.low_closed or low is ZERO)})
    return region
