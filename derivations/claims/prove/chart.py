"""Box subdivision: coordinates for a region, and the places at which a box is cut."""

import math
from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction

from flint import arb

from ..arithmetic.forms import Forms
from ..arithmetic.points import Points
from ..arithmetic.region import End, Point, Region, as_constant, length
from ..arithmetic.writing import tree_of
from ..functions.numbers import NoValue, Unsupported
from ..syntax.tree import Node, call, infinite, substitute, symbol

#: The closed range of each coordinate.
Box = Mapping[str, tuple[End, End]]


class Chart:
    """Coordinates that fill a box with rational corners. Any other range is measured from one of its ends."""

    def __init__(self, region: Region) -> None:
        self.region = region
        self.variables: dict[str, Node] = {}
        self.root: dict[str, tuple[End, End]] = {}
        for name, span in region.ranges.items():
            low, high = (
                as_constant(substitute(end, self.variables))
                if not end.free
                else substitute(end, self.variables)
                for end in span[:2]
            )
            u = symbol(name)
            if not (low.free or high.free) and (
                span.integer or all(infinite(e) or e.head == "number" for e in (low, high))
            ):
                self.variables[name], self.root[name] = u, region.ends(name, {})
            elif span.integer:
                raise Unsupported(f"the range of the integer {name} depends on another variable")
            elif infinite(low):
                self.variables[name], self.root[name] = call("+", high, u), (-math.inf, Fraction(0))
            elif infinite(high):
                self.variables[name], self.root[name] = call("+", low, u), (Fraction(0), math.inf)
            else:
                self.variables[name] = call("+", low, call("*", call("-", high, low), u))
                self.root[name] = Fraction(0), Fraction(1)

    def point(self, coordinates: Point) -> dict[str, Node]:
        """The variables there."""
        return {name: _tidy(substitute(tree, coordinates)) for name, tree in self.variables.items()}

    def face(self, name: str, value: Node) -> Node:
        """The variable where its coordinate has this value, in the variables before it."""
        low, high, *_ = self.region.ranges[name]
        if self.variables[name] == symbol(name):
            return value
        if infinite(low) or infinite(high):
            return _tidy(call("+", high if infinite(low) else low, value))
        return _tidy(call("+", low, call("*", call("-", high, low), value)))

    def is_open(self, name: str, value: Node) -> bool:
        """Whether the coordinate is at an open end, and so outside the region."""
        span = self.region.ranges[name]
        ends = zip(self.root[name], (span.low_closed, span.high_closed), strict=True)
        return value.head == "number" and any(value.value == end and not closed for end, closed in ends)

    def centre(self, box: Box) -> dict[str, Fraction]:
        return {name: self._cut(name, *ends) for name, ends in box.items()}

    def _cut(self, name: str, low: End, high: End) -> Fraction:
        if not self.region.ranges[name].integer:
            return cut(low, high)
        return Fraction(max(low, min(math.floor(cut(low, high)), high - 1)))

    def halves(self, box: Box, slopes: Mapping[str, arb]) -> tuple[Box, Box]:
        """Across the coordinate that is widest for its range, with some weight on the slopes."""
        total = sum(abs(slope).upper() for slope in slopes.values())

        def need(name: str) -> float:
            low, high = box[name]
            if low == high:
                return -math.inf
            if self.region.ranges[name].integer and length(low, high) < 64:
                return math.inf
            if length(low, high) == math.inf:
                return 1 - narrowness({name: box[name]})
            share = float(abs(slopes[name]).upper() / total) if total > 0 and name in slopes else 1
            unit = min(length(*self.root[name]), max(1, min(abs(low), abs(high))) * 8)
            return log2((high - low) / unit) + math.log2(share + 1 / 16)

        name = max(box, key=need)
        (low, high), middle = box[name], self._cut(name, *box[name])
        return {**box, name: (low, middle)}, {**box, name: (middle + self.region.ranges[name].integer, high)}


def _tidy(tree: Node) -> Node:
    """A constant as a number, or else in normal form."""
    if (tree := as_constant(tree)).head != "number" and not tree.free:
        with suppress(NoValue):
            return tree_of(Forms(Points(), {}).evaluate(tree, {}))
    return tree


def cut(low: End, high: End) -> Fraction:
    """The middle, or the geometric mean of a range that spans many magnitudes."""
    if low < 0 < high:
        return Fraction(0)
    if low < 0:
        return -cut(-high, -low)
    if isinstance(high, float):
        return Fraction(2) ** max(2, 2 * log2(low) if low > 64 else log2(low) + 2) if low else Fraction(4)
    floor = low or min(high * high * 2**8, 1)
    return Fraction(2) ** ((log2(floor) + log2(high)) // 2) if high > 16 * floor else Fraction(low + high) / 2


def narrowness(box: Box) -> int:
    """In bits: how narrow the box is for its place, or how near it is to 0 or infinity."""
    bits = [0]
    for low, high in box.values():
        ends = [log2(abs(end)) for end in (low, high) if end and isinstance(end, Fraction)]
        bits += [abs(end) // 4 for end in ends]
        if ends and isinstance(width := length(low, high), Fraction) and width:
            bits.append(max(ends) - log2(width))
    return max(bits)


def log2(value: End) -> int:
    """Rounded down."""
    top, bottom = value.as_integer_ratio()
    shift = top.bit_length() - bottom.bit_length()
    return int(shift - (top << max(-shift, 0) < bottom << max(shift, 0)))
