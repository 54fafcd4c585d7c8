"""What is known of the values of an expression on a box."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from flint import arb

from ..arithmetic.intervals import Interval, hull
from ..functions.numbers import (
    Number,
)
from ..syntax.tree import Node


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
        """What either says."""
        agree = self.limit and other.limit and self.limit[0].overlaps(other.limit[0])
        span = hull(self.low, other.low).low, hull(self.high, other.high).high
        return Enclosure(
            *span,
            self.positive and other.positive,
            self.is_real and other.is_real,
            self.anchors | other.anchors,
            self.limit if agree else None,
            other.slopes or self.slopes,
        )


def real_enclosure(span: Interval, **more: Any) -> Enclosure:
    return Enclosure(span.low, span.high, bool(span.low > 0), True, **more)
