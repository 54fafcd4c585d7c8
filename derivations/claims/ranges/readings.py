"""The two sides of a claim at one point."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from functools import lru_cache
from typing import Any, NamedTuple

from flint import arb

from ...checks.limits import TimedOut, time_limit
from ...expressions.balls import Indeterminate, Unenclosable, ball, precision
from ...expressions.precise import Undecided
from ...expressions.translation import from_sympy, to_sympy
from ...expressions.tree import BINDERS, Node, free_symbols, substitute, text, walk
from ..values import value
from .region import Point, at, is_modest, number_at, size

#: A value that is no enclosure differs from another only by so many times their estimated errors.
_SAFETY = 1000


class Slow(Undecided):
    """One step ran out of its share of the time."""


class Link(NamedTuple):
    """One relation between two sides."""

    left: Node
    relation: str
    right: Node

    @property
    def gap(self) -> Node:
        """What the link says is positive, not negative, or 0."""
        return Node("-", (self.right, self.left) if self.relation[0] == "<" else (self.left, self.right))

    def side(self, right: bool) -> Node:
        return self.right if right else self.left

    @property
    def strict(self) -> bool:
        return self.relation in ("<", ">")


class Reading(NamedTuple):
    point: Point
    left: Any
    right: Any
    gap: Any
    #: Whether the balls are enclosures, and no estimates.
    rigorous: bool
    asked: int

    @property
    def sign(self) -> int | None:
        """That of the gap. None is a tie: the sides agree as far as they are known."""
        return 1 if self.gap > 0 else -1 if self.gap < 0 else 0 if self.rigorous and self.gap == 0 else None

    @property
    def digits(self) -> float:
        """How many digits of the sides are known. For two zeros, how many decimal places."""
        if self.gap.is_exact():
            return math.inf if self.rigorous else self.asked
        scale = (
            0 if self.left.contains(0) and self.right.contains(0) else max(map(size, (self.left, self.right)))
        )
        return min(scale - size(self.gap.rad()), math.inf if self.rigorous else self.asked)

    def breaks(self, link: Link) -> bool:
        return self.sign == -1 or self.sign == (1 if link.relation == "=" else 0 if link.strict else -1)

    def described(self) -> str:
        if self.sign == 0:
            return f"the sides are equal{at(self.point)}"
        with precision(64):
            shared = max(size(self.left), size(self.right)) - size(self.gap)
        if shared > 8:
            difference = f"differ by {shown(abs(self.gap), 3)}"
            return f"the sides agree to {shared:.0f} digits{at(self.point)}, but {difference}"
        left, right = (shown(side, max(6, int(shared) + 4)) for side in (self.left, self.right))
        return f"the left side is {left} and the right side {right}{at(self.point)}"


def shown(number: Any, digits: int) -> str:
    if number.contains(0):
        return "0"
    if abs(size(number)) > 1e9:
        return (
            f"about {'-' * (number < 0)}10^({size(number):.3g})"
            if abs(size(number)) < 1e300
            else "off the scale"
        )
    mantissa, mark, exponent = str(number.str(digits, radius=False)).partition("e")
    return (mantissa.rstrip("0").rstrip(".") if "." in mantissa else mantissa) + mark + exponent.lstrip("+")


def bits(digits: float) -> int:
    return int(digits * math.log2(10)) + 32


@contextmanager
def at_most(seconds: float) -> Iterator[None]:
    """Raise `Slow` after so much processor time. The end of the whole claim's time passes through."""
    start = time.process_time()
    try:
        with time_limit(seconds, time.process_time):
            yield
    except TimedOut:
        if time.process_time() - start < seconds:
            raise
        raise Slow("a value takes too long") from None


def read(link: Link, point: Point, digits: int, seconds: float = 2.0) -> Reading:
    """Precise enough to part the sides, or else to so many digits; or `Undecided`."""
    with at_most(seconds) if is_costly(link.gap) else nullcontext():
        reading = _enclosed(link, point, digits)
    if not (reading and (reading.sign is not None or reading.digits > 3)) and (exact := _exact(link, point)):
        reading = _enclosed(exact, point, digits) or reading
    if reading:
        return reading
    with at_most(seconds):
        left, right = (_estimate(side, tuple(point.items()), digits) for side in (link.left, link.right))
    with precision(bits(digits) + 64):
        gap = right - left if link.relation[0] == "<" else left - right
        slack = _SAFETY * gap.rad() + (abs(left) + abs(right)).upper() * arb(10) ** -(digits + 5)
        return Reading(point, left, right, gap + arb(0, slack), False, digits)


@lru_cache(maxsize=256)
def is_costly(tree: Node) -> bool:
    return any(node.head in (*BINDERS, "law") for node in walk(tree))


def _exact(link: Link, point: Point) -> Link | None:
    """The sides there as sympy evaluates them. No ball shows that √2² is on a jump or a branch point."""
    if not is_costly(link.gap) and is_modest(point):
        with suppress(Exception), at_most(0.5):
            left, right = (from_sympy(to_sympy(substitute(link.side(side), point))) for side in (False, True))
            return None if free_symbols(Node("-", (left, right))) else Link(left, link.relation, right)
    return None


def _enclosed(link: Link, point: Point, digits: int) -> Reading | None:
    length = max((_length(value) for value in point.values()), default=0)
    reading = None
    for factor in (1, 3, 10):
        with precision(factor * bits(digits) + factor * length):
            try:
                left, right = number_at(link.left, point), number_at(link.right, point)
            except Indeterminate:
                continue
            except Unenclosable:
                break
            gap = ball(right - left if link.relation[0] == "<" else left - right)
            reading = Reading(point, ball(left), ball(right), gap, True, digits)
            if gap.rel_accuracy_bits() > 50 or reading.digits >= digits:
                break
    return reading


def _length(value: Node) -> int:
    """The bits that it takes to tell a coordinate from its neighbours."""
    numbers = (node.value for node in walk(value) if node.head == "number")
    bits = max((max(abs(n.numerator), n.denominator).bit_length() for n in numbers), default=0)
    return bits if value.head == "number" else 4000 if any(node.head == "^" for node in walk(value)) else bits


@lru_cache(maxsize=512)
def _estimate(side: Node, point: tuple[tuple[str, Node], ...], digits: int) -> Any:
    rational = {name: node.value for name, node in point if node.head == "number"}
    found = value(
        substitute(side, {name: node for name, node in point if name not in rational}), rational, digits
    )
    if not found.is_finite():
        raise Undecided(f"{text(side):.60} has no finite value")
    return found
