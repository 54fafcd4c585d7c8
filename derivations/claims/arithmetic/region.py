"""The set over which a claim is made, and exact points of it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

from flint import fmpq

from ..functions.numbers import NoValue, Unsupported, fraction, magnitude, precision
from ..syntax.statement import Range, Statement
from ..syntax.tree import Node, call, infinite, substitute, text
from .forms import Forms
from .normal import Lattice
from .points import Points
from .signs import Span
from .walker import POSITIVE, ZERO

#: A constant for each variable. Most are "number" nodes, of either sign.
Point = Mapping[str, Node]
#: A fraction, or an infinite float.
End: TypeAlias = Any

#: An irrational end is known to so many bits, which is as near as a sample comes to it.
END_BITS = 1200
#: No end has more bits than this before the point, or zeros after it.
_MOST_END_BITS = 33_300


def numeral(value: Fraction | int) -> Node:
    return Node("number", value=Fraction(value))


def at(point: Point) -> str:
    """Such as " at x = 2", or nothing."""
    return " at " + ", ".join(f"{name} = {text(value)}" for name, value in point.items()) if point else ""


def length(low: End, high: End) -> End:
    """high − low. Python would first make a float of a fraction, which may overflow."""
    return math.inf if isinstance(low, float) or isinstance(high, float) else high - low


@dataclass(frozen=True)
class Region:
    """The ranges of the variables that vary. An end may depend on the variables before it."""

    ranges: Mapping[str, Range]

    @property
    def reals(self) -> list[str]:
        return [name for name, span in self.ranges.items() if not span.integer]

    def of(self, *trees: Node) -> "Region":
        """Without the variables that neither these trees nor any range that depends on another mention."""
        needed = set[str]().union(*(tree.free for tree in trees))
        for name, span in self.ranges.items():
            if others := span.low.free | span.high.free:
                needed |= {name, *others}
        return Region({name: span for name, span in self.ranges.items() if name in needed})

    def given(self, point: Point) -> "Region":
        """The ranges of the other variables."""
        return Region(
            {
                name: span._replace(low=substitute(span.low, point), high=substitute(span.high, point))
                for name, span in self.ranges.items()
                if name not in point
            }
        )

    def forms(self, points: Points) -> Forms:
        """Exact arithmetic in these variables."""
        forms = Forms(points, {})
        for name, span in self.ranges.items():
            low, high = (None if infinite(end) else forms.evaluate(end, forms.symbols) for end in span[:2])
            lattice = Lattice() if span.integer else None
            if lattice and low is not None and type(low) is fmpq:
                low = fmpq(low.ceil())
            forms = forms.with_symbol(name, Span(low, high, span.low_closed, span.high_closed, lattice))
        return forms

    def ends(self, name: str, point: Point) -> tuple[End, End]:
        """Given the variables before it. For integers these are the first and the last."""
        low, high = (substitute(end, point) for end in self.ranges[name][:2])
        if self.ranges[name].integer:
            low, high = (
                low if infinite(low) else call("ceil", low),
                high if infinite(high) else call("floor", high),
            )
        return _end(low), _end(high)

    def holds(self, point: Point) -> bool:
        """Whether the point is certainly inside."""
        for name, span in self.ranges.items():
            value = point[name]
            if span.integer and (value.head != "number" or value.value % 1):
                return False
            for end, closed, side in ((span.low, span.low_closed, 1), (span.high, span.high_closed, -1)):
                if infinite(end) != -side and not _is_positive(
                    call("*", side, call("-", value, substitute(end, point))), closed
                ):
                    return False
        return True


def _is_positive(constant: Node, or_zero: bool) -> bool:
    points = Points()
    try:
        with precision(2 * END_BITS):
            signs = points.signs(points.evaluate(constant, {}))
            if len(signs) > 1:
                forms = Forms(points, {})
                signs = forms.signs(forms.evaluate(constant, {}))
    except NoValue:
        return False
    return signs == POSITIVE or (or_zero and signs == ZERO)


def varying(statement: Statement) -> tuple[Region, Point]:
    """The region, and the values of the fixed variables."""
    fixed: dict[str, Node] = {}
    for name, span in statement.ranges.items():
        if span.fixed and span.low_closed and span.high_closed and span.low.free <= fixed.keys():
            fixed[name] = substitute(span.low, fixed)
    return Region(statement.ranges).given(fixed), fixed


def as_constant(tree: Node) -> Node:
    """As a number, if it is a rational of modest length."""
    if tree.free:
        return tree
    try:
        with precision(256):
            value = Points().evaluate(tree, {})
    except NoValue:
        return tree
    return numeral(fraction(value)) if type(value) is fmpq else tree


def _end(end: Node) -> End:
    if infinite(end):
        return math.inf * infinite(end)
    with precision(END_BITS):
        value = Points().evaluate(end, {})
    if value != 0 and abs(magnitude(value)) > _MOST_END_BITS:
        raise Unsupported(f"the end {text(end)} of a range is beyond 1e±10000")
    return fraction(value)
