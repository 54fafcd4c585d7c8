"""An expression over a region, cut into boxes on which it can be enclosed."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from typing import Any, NamedTuple

import sympy as sp
from flint import arb

from ...expressions.balls import Indeterminate, Unenclosable, ball, enclose, intervals, jets, precision
from ...expressions.balls.evaluation import evaluate
from ...expressions.balls.germs import Germs, limit
from ...expressions.balls.points import fraction, rational
from ...expressions.translation import from_sympy, to_sympy
from ...expressions.tree import Node, free_symbols, infinite, substitute, symbol, walk
from .landmarks import STEPS, recognised
from .readings import Slow, at_most
from .region import End, Point, Region, constant, length, numeral

#: The closed range of each coordinate.
Box = Mapping[str, tuple[End, End]]

#: Germs are tried within 2⁻², 2⁻⁴, 2⁻⁸… of a point, with so many terms.
_TERMS = (4, 8, 12)
_MOST_RUNG = 10
_GERM_SECONDS = 2.0
#: A box is searched for an exact point whenever it has narrowed by so many more bits.
_SEARCH_BITS = 16
_CLEAR = Fraction(1, 2**40)


class Enclosure(NamedTuple):
    """Holds the values on a box, but for that at the anchor. An end may be infinite."""

    low: Any
    high: Any
    #: Whether every value is above 0, though `low` may be 0.
    positive: bool
    anchor: Point | None = None
    #: The limit at the anchor, if it is known.
    limit: Any = None
    #: For each coordinate, about how much the values rise across the box.
    slopes: Mapping[str, Any] = {}


class Terrain:
    """A range whose ends are irrational, or depend on other variables, is measured from its low end.

    So the coordinates always fill a box with rational corners. `is_delicate` says at which exact points a
    germ is worth its cost, given the value there.
    """

    def __init__(self, tree: Node, region: Region, is_delicate: Callable[[Any], bool]) -> None:
        self.region, self._is_delicate = region, is_delicate
        self._chart: dict[str, Node] = {}
        self.root: dict[str, tuple[End, End]] = {}
        for name in region.ranges:
            self._chart[name], self.root[name] = self._measured(name)
        self.tree = substitute(tree, self._chart)
        #: Whether it may jump, so that its value at an open end is no limit of values inside.
        self.has_steps = any(
            node.head in STEPS or (node.head == "^" and all(map(free_symbols, node.args)))
            for node in walk(tree)
        )
        self._anchors: dict[Node, dict[Node, Any]] = {}
        self._germs: dict[tuple[Node, Node | None, int, int], Enclosure | None] = {}
        self._searched: set[tuple[Node, int, int]] = set()
        #: Whether a germ at infinity was found to swing across 0.
        self.swings = False

    def _measured(self, name: str) -> tuple[Node, tuple[End, End]]:
        span, u = self.region.ranges[name], symbol(name)
        low, high = (substitute(end, self._chart) for end in (span.low, span.high))
        fixed = not (free_symbols(low) | free_symbols(high))
        if fixed and (span.whole or all(infinite(e) or constant(e).head == "number" for e in (low, high))):
            return u, Region({name: span._replace(low=low, high=high)}).ends(name, {})
        if span.whole:
            raise Unenclosable(f"the range of {name} varies")
        if infinite(high):
            return Node("+", (low, u)), (Fraction(0), math.inf)
        if infinite(low):
            return Node("+", (high, u)), (-math.inf, Fraction(0))
        return Node("+", (low, Node("*", (Node("-", (high, low)), u)))), (Fraction(0), Fraction(1))

    def point(self, coordinates: Point) -> Point:
        """The variables' values there."""
        point = {}
        for name, tree in self._chart.items():
            point[name] = constant(substitute(tree, coordinates))
            if point[name].head != "number":
                with suppress(ValueError):
                    point[name] = from_sympy(sp.expand(to_sympy(point[name])))
        return point

    def place(self, coordinates: Mapping[str, Any]) -> dict[str, Any]:
        """The same in balls."""
        return {name: enclose(tree, coordinates) for name, tree in self._chart.items()}

    def is_open(self, coordinates: Point) -> bool:
        """Whether the point lies on an open end, and so outside the region."""
        return any(
            coordinates[name] == Node("number", value=end) and not closed
            for name, span in self.region.ranges.items()
            for end, closed in zip(self.root[name], (span.low_closed, span.high_closed), strict=True)
        )

    def is_inside(self, box: Box) -> bool:
        """Whether the box keeps well clear of every end."""
        return all(
            max(self.root[name][0] + _CLEAR, -1 / _CLEAR)
            < low
            <= high
            < min(self.root[name][1] - _CLEAR, 1 / _CLEAR)
            for name, (low, high) in box.items()
        )

    def centre(self, box: Box) -> dict[str, Fraction]:
        return {name: self._cut(name, *ends) for name, ends in box.items()}

    def _cut(self, name: str, low: End, high: End) -> Fraction:
        """The middle, or the geometric mean of a range that spans many magnitudes."""
        if low < 0 < high:
            return Fraction(0)
        if low < 0:
            return -self._cut(name, -high, -low) - (self.region.ranges[name].whole and low < high)
        if isinstance(high, float):
            return Fraction(max(4, low * low))
        floor = low or min(high * high * 2**8, 1)
        if high > 16 * floor:
            cut = Fraction(2) ** ((_log2(floor) + _log2(high)) // 2)
        else:
            cut = Fraction(low + high) / 2
        return Fraction(math.floor(cut)) if self.region.ranges[name].whole else cut

    def split(self, box: Box, slopes: Mapping[str, Any] = {}) -> tuple[Box, Box]:
        """Across the coordinate that is widest for its range, with some weight on the slopes."""
        total = sum(abs(slope).upper() for slope in slopes.values())

        def need(name: str) -> float:
            low, high = box[name]
            if low == high or self.region.ranges[name].whole:
                return -math.inf if low == high else math.inf if length(low, high) < 64 or not slopes else 0
            share = float(abs(slopes[name]).upper() / total) if total > 0 else 1
            unit = min(length(*self.root[name]), max(1, min(abs(low), abs(high))) * 8)
            return (9 if math.inf in (-low, high) else _log2((high - low) / unit)) + math.log2(share + 1 / 16)

        name = max(box, key=need)
        (low, high), whole = box[name], self.region.ranges[name].whole
        cut = self._cut(name, low, high)
        return {**box, name: (low, cut)}, {**box, name: (cut + whole, high)}

    def enclosures(self, box: Box) -> Iterator[Enclosure]:
        """Ever more costly ones. Raises `Unenclosable` if no smaller box could help."""
        moving = [name for name, (low, high) in box.items() if low < high]
        if is_bounded(box):
            values = {name: rational(low) for name, (low, _) in box.items()}
            spans = {name: intervals.Interval(*map(rational, box[name])) for name in moving}
            try:
                found = intervals.interval(evaluate(self.tree, values | spans, intervals.apply))
                yield Enclosure(found.low, found.high, bool(found.low > 0))
            except Indeterminate:
                pass
            except Unenclosable:
                if not any(self.region.ranges[name].whole for name in moving) and narrowness(box) < 64:
                    raise
            radii = {name: (spans[name].high - spans[name].low) / 2 for name in moving}
            with suppress(Unenclosable):
                if moving:
                    middle = values | {name: values[name] + radii[name] for name in moving}
                    span, slopes = jets.expansion(self.tree, middle, radii)
                    steep = dict(zip(moving, slopes, strict=True))
                    yield Enclosure(span.lower(), span.upper(), bool(span > 0), slopes=steep)
        if len(moving) == 1:
            yield from self._by_germs(box, moving[0])

    def _by_germs(self, box: Box, name: str) -> Iterator[Enclosure]:
        others = {other: numeral(Fraction(low)) for other, (low, _) in box.items() if other != name}
        line, (low, high) = substitute(self.tree, others), box[name]
        for side, near, far in ((1, low, high), (-1, -high, -low)):
            if near >= (4 if far == math.inf else 16) and (found := self._germ(line, name, None, side, near)):
                yield found if far == math.inf else found._replace(limit=None)
        if self.region.ranges[name].whole or not is_bounded(box):
            return
        for anchor, place in self._anchors_near(line, name, Fraction(low), Fraction(high)).items():
            sides = [(1, rational(high) - place), (-1, place - rational(low))]
            reaches = [(side, fraction(ball(reach).upper())) for side, reach in sides if not reach <= 0]
            if any(reach > Fraction(1, 4) for _, reach in reaches):
                continue
            germs = [self._germ(line, name, anchor, side, 1 / reach) for side, reach in reaches]
            if len(known := [germ for germ in germs if germ]) == len(germs):
                one, other = known[0], known[-1]
                agree = one.limit is not None and other.limit is not None and one.limit.overlaps(other.limit)
                yield Enclosure(
                    min(ball(one.low).lower(), ball(other.low).lower()),
                    max(ball(one.high).upper(), ball(other.high).upper()),
                    one.positive and other.positive,
                    {**others, name: anchor},
                    one.limit if agree and low <= fraction(ball(place)) <= high else None,
                )

    def _anchors_near(self, line: Node, name: str, low: Fraction, high: Fraction) -> dict[Node, Any]:
        """The delicate points found so far: ends, 0, and closed forms inside boxes that would not resolve."""
        first, last = self.root[name]
        candidates = []
        if line not in self._anchors:
            self._anchors[line] = {}
            simple = dict.fromkeys((first, last, Fraction(0), Fraction(1)))
            candidates += [numeral(end) for end in simple if isinstance(end, Fraction)]
        level = -_log2(high - low) // _SEARCH_BITS
        cell = (line, level, math.floor(low * 2 ** (_SEARCH_BITS * max(level, 0) - 2)))
        if 0 < level < 8 and cell not in self._searched:
            self._searched.add(cell)
            candidates += filter(None, [recognised(arb(ball((low + high) / 2), ball(2 * (high - low))))])
        for anchor in candidates:
            with precision(2048):
                place = evaluate(anchor, {})
            inside = all(
                isinstance(end, float) or way * (place - rational(end)) >= 0
                for end, way in ((first, 1), (last, -1))
            )
            if inside and (
                (self.has_steps and place == 0) or self._is_delicate(enclose(line, {name: place}))
            ):
                self._anchors[line][anchor] = place
        return self._anchors[line]

    def _germ(self, line: Node, name: str, anchor: Node | None, side: int, start: End) -> Enclosure | None:
        """The enclosure from the last rung at or below the start."""
        rung = min(_log2(start).bit_length() - 1, _MOST_RUNG)
        if (key := (line, anchor, side, rung)) not in self._germs:
            self._germs[key] = None
            germs = Germs(arb(2) ** 2**rung, _TERMS[min(rung, len(_TERMS)) - 1])
            try:
                with at_most(_GERM_SECONDS), precision(256 + 2 ** (rung + 1)):
                    germ = germs.of(line, name, anchor and to_sympy(anchor), side)
                    span, factor = germs.range(germ), germs.factor(germ)
                    self._germs[key] = Enclosure(span.low, span.high, bool(factor > 0), limit=limit(germ))
                    if anchor is None and rung >= len(_TERMS):
                        self.swings = len(germ) == 1 and factor.contains(0) and factor.rad() > 1e-30
            except Indeterminate:
                pass
            except (Unenclosable, Slow):
                self._germs |= {(line, anchor, side, later): None for later in range(rung, _MOST_RUNG + 1)}
        return self._germs[key]


def is_bounded(box: Box) -> bool:
    return all(isinstance(end, Fraction) for ends in box.values() for end in ends)


def narrowness(box: Box) -> int:
    """In bits: how narrow the box is for its place, or how near it is to 0 or infinity."""
    bits = [0]
    for low, high in box.values():
        ends = [_log2(abs(end)) for end in (low, high) if end and isinstance(end, Fraction)]
        bits += [abs(end) // 4 for end in ends]
        if ends and isinstance(width := length(low, high), Fraction) and width:
            bits.append(max(ends) - _log2(width))
    return max(bits)


def _log2(value: End) -> int:
    """Rounded down."""
    top, bottom = value.as_integer_ratio()
    shift = top.bit_length() - bottom.bit_length()
    return int(shift - (top << max(-shift, 0) < bottom << max(shift, 0)))
