"""The set over which a claim is made, and exact points of it."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from flint import arb

from ...expressions.balls import Unenclosable, ball, precision
from ...expressions.balls.evaluation import evaluate
from ...expressions.balls.points import fraction
from ...expressions.precise import Undecided
from ...expressions.tree import Node, free_symbols, infinite, substitute, text
from ..reading import Range, Statement

#: A constant for each variable. Most are "number" nodes, of either sign.
Point = Mapping[str, Node]
#: A rational, or an infinite float.
End = Any

#: An irrational end is known to so many bits, which is as near as a sample comes to it.
END_BITS = 1200


def numeral(value: Fraction | int) -> Node:
    return Node("number", value=Fraction(value))


def written(point: Point) -> str:
    return ", ".join(f"{name} = {text(value)}" for name, value in point.items())


def at(point: Point) -> str:
    return f" at {written(point)}" if point else ""


def is_modest(point: Point) -> bool:
    return not any(len(text(value)) > 60 or "10^" in text(value) for value in point.values())


def number_at(tree: Node, point: Point) -> Any:
    """A rational or a ball at the working precision; or `Unenclosable`."""
    return evaluate(tree, {name: evaluate(value, {}) for name, value in point.items()})


def rounded(value: Fraction, within: Fraction) -> Fraction:
    """The decimal of fewest places that is about so near."""
    unit = Fraction(10) ** math.floor(math.log10(within.numerator) - math.log10(within.denominator))
    return round(value / unit) * unit


def length(low: End, high: End) -> End:
    """high − low. Python would first make a float of a rational, which may overflow."""
    return math.inf if isinstance(low, float) or isinstance(high, float) else high - low


def size(value: Any) -> float:
    """log₁₀ of the greatest magnitude in a ball, kept within the floats."""
    top = ball(value).abs_upper()
    return max(-1e300, min(1e300, float(top.log() / arb.const_log10()))) if top > 0 else -math.inf


@dataclass(frozen=True)
class Region:
    """The ranges of the variables that vary. An end may depend on the variables before it."""

    ranges: Mapping[str, Range]

    @property
    def reals(self) -> list[str]:
        return [name for name, span in self.ranges.items() if not span.whole]

    @property
    def wholes(self) -> list[str]:
        return [name for name, span in self.ranges.items() if span.whole]

    def of(self, *trees: Node) -> "Region":
        """Without the variables that neither these trees nor any range that depends on another mention."""
        needed = set().union(*map(free_symbols, trees))
        for name, span in self.ranges.items():
            if others := free_symbols(span.low) | free_symbols(span.high):
                needed |= {name, *others}
        return Region({name: span for name, span in self.ranges.items() if name in needed})

    def ends(self, name: str, point: Point) -> tuple[End, End]:
        """Given the variables before it. For whole numbers these are the first and the last."""
        span = self.ranges[name]
        return _end(span.low, point, "ceil" * span.whole), _end(span.high, point, "floor" * span.whole)

    def closed_ends(self, name: str, point: Point) -> Iterator[Node]:
        span = self.ranges[name]
        for end, closed in ((span.low, span.low_closed), (span.high, span.high_closed)):
            if closed:
                yield constant(substitute(end, point))

    def holds(self, point: Point) -> bool:
        """Whether the point is certainly inside."""
        for name, span in self.ranges.items():
            value = point[name]
            if span.whole and value.head == "number" and value.value % 1:
                return False
            for end, closed, side in ((span.low, span.low_closed, 1), (span.high, span.high_closed, -1)):
                if infinite(end) == -side or (closed and value == constant(substitute(end, point))):
                    continue
                try:
                    with precision(2 * END_BITS):
                        room = side * number_at(Node("-", (value, end)), point)
                except Unenclosable:
                    return False
                if not (room > 0 or (closed and room == 0)):
                    return False
        return True


def varying(statement: Statement) -> tuple[Region, Point]:
    """The region, and the values of the fixed variables."""
    fixed: dict[str, Node] = {}
    ranges = {}
    for name, span in statement.ranges.items():
        span = span._replace(low=substitute(span.low, fixed), high=substitute(span.high, fixed))
        if span.fixed and span.low_closed and span.high_closed:
            fixed[name] = span.low
        else:
            ranges[name] = span
    return Region(ranges), fixed


def constant(tree: Node) -> Node:
    """A tree without variables, as a number if it is a rational of modest length."""
    try:
        with precision(256):
            value = evaluate(tree, {})
    except Unenclosable:
        return tree
    return tree if type(value) is arb else numeral(fraction(value))


def _end(end: Node, point: Point, rounding: str) -> End:
    if infinite(end):
        return math.inf * infinite(end)
    try:
        with precision(END_BITS):
            value = number_at(Node(rounding, (end,)) if rounding else end, point)
    except Unenclosable:
        raise Undecided(f"the end {text(end)} of a range cannot be enclosed{at(point)}") from None
    if value != 0 and abs(size(value)) > 10_000:
        raise Undecided(f"the end {text(end)} of a range is beyond 1e±10000")
    return fraction(value)
