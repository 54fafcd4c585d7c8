"""The least and greatest values of an expression, by branch and bound."""

import heapq
import itertools
import math
import time
from dataclasses import dataclass
from decimal import MAX_EMAX, MIN_EMIN, ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from flint import arb

from ...expressions.balls import Unenclosable, ball, enclose, precision
from ...expressions.precise import Undecided
from ...expressions.tree import Node, infinite, substitute
from ..reading import Range, read_expression
from . import algebra
from .proving import cover, one_period
from .readings import shown
from .region import Point, Region, number_at, numeral, size, varying
from .terrain import Box, Enclosure, Terrain, narrowness

#: The width of an enclosure, over the size of the value. It leaves room for rounding the ends to `_DIGITS`.
_WIDTH = 5e-7
_DIGITS = 10
#: An extreme that cannot be told from 0 is enclosed to this share of the largest value seen.
_NOUGHT = 1e-30
_BITS, _MOST_BITS = 96, 4096
_DEEPEST = 200


@dataclass(frozen=True)
class Bounds:
    """What `bound` found. On an open or infinite range the extremes are an infimum and a supremum.

    Attributes:
        expression: what was understood, in the canonical spelling.
        minimum: two numbers between which the least value lies.
        maximum: the same for the greatest value.
        minimum_at: each variable's value at a point, or a limit, where the value is within `minimum`.
        maximum_at: the same for `maximum`.
        converged: False if the time ran out first. The enclosures then still hold, but are wider.
    """

    expression: str
    minimum: tuple[Decimal, Decimal]
    maximum: tuple[Decimal, Decimal]
    minimum_at: dict[str, str]
    maximum_at: dict[str, str]
    converged: bool


class Extreme(NamedTuple):
    low: Any
    high: Any
    place: dict[str, str]
    converged: bool


def bound(expression: str, *, latex: bool = False, timeout: float = 60) -> Bounds:
    """Enclose the least and the greatest value of an expression, to a relative 1e-6, by ball arithmetic.

    Args:
        expression: with the ranges of its one or two variables, in the syntax of claims.
        latex: read the expression as LaTeX.
        timeout: in seconds of processor time.

    >>> found = bound("Phi(x) - 1/(1 + exp(-1.702*x)) for x in [-10, 10]")
    >>> print(f"{found.maximum[0]:.6}")
    0.00948632
    """
    if not timeout > 0:
        raise ValueError(f"timeout must be a positive number of seconds, not {timeout!r}")
    statement = read_expression(expression, latex)
    if statement.limit:
        raise ValueError("bound takes ranges, such as 'for x in [0, 1]', and no limit")
    region, fixed = varying(statement)
    tree = substitute(statement.left, fixed)
    if len((region := region.of(tree)).ranges) > 2:
        raise ValueError(f"bound takes one or two variables, not {len(region.ranges)}")
    ends = [end for span in region.ranges.values() for end in (span.low, span.high)]
    if len(region.ranges) == 2 and any(map(infinite, ends)):
        raise ValueError("with two variables, bound needs finite ranges")
    try:
        _check_order(region)
        start = time.process_time()
        lowest = least(tree, region, timeout / 2)
        highest = least(Node("neg", (tree,)), region, timeout - (time.process_time() - start))
    except (Unenclosable, Undecided) as reason:
        raise ValueError(f"no bound can be proved: {reason}") from None
    return Bounds(
        statement.text,
        (_decimal(lowest.low, ROUND_FLOOR), _decimal(lowest.high, ROUND_CEILING)),
        (_decimal(-highest.high, ROUND_FLOOR), _decimal(-highest.low, ROUND_CEILING)),
        lowest.place,
        highest.place,
        lowest.converged and highest.converged,
    )


def cells_between(
    tree: Node, floor: Fraction, ceiling: Fraction, name: str, cells: range, unit: Fraction
) -> set[int]:
    """Those k for which the tree is proved to stay between two values, from k units to k + 1."""
    low, high = cells.start * unit, cells.stop * unit
    terrain = Terrain(tree, Region({name: Range(numeral(low), numeral(high))}), lambda value: False)
    with precision(_BITS):
        for found in terrain.enclosures(terrain.root):
            if ball(found.low) >= ball(floor) and ball(found.high) <= ball(ceiling):
                return set(cells)
            if ball(found.high) < ball(floor) or ball(found.low) > ball(ceiling):
                return set()
    halves = (cells[: len(cells) // 2], cells[len(cells) // 2 :]) if len(cells) > 1 else ()
    return {k for half in halves for k in cells_between(tree, floor, ceiling, name, half, unit)}


def _check_order(region: Region) -> None:
    """A range that depends on another variable is measured from its low end, so it must never be reversed."""
    for at, (name, span) in enumerate(region.ranges.items()):
        outer, length = Region(dict(list(region.ranges.items())[:at])), Node("-", (span.high, span.low))
        if at and not algebra.is_positive(length, outer, False):
            found = cover(length, outer, False, 2.0)
            if not (found.complete and all(algebra.vanishes(length, point) for point in found.anchors)):
                raise ValueError(f"the range of {name} may be empty for some values of the other variable")


def least(tree: Node, region: Region, seconds: float) -> Extreme:
    """Always split the box with the lowest floor, until that floor is near the lowest value seen."""
    deadline = time.process_time() + seconds
    descent = _Descent(
        Terrain(tree, one_period(tree, region), lambda value: not value.is_finite() or value.contains(0))
    )
    descent.add(descent.terrain.root, arb("-inf"), _BITS)
    while descent.waiting and not descent.is_near(descent.waiting[0][0]) and time.process_time() < deadline:
        floor, _, box, bits, slopes = heapq.heappop(descent.waiting)
        if narrowness(box) > _DEEPEST or (not floor.is_finite() and narrowness(box) > 64):
            descent.stuck.append((floor, box))
            if not floor.is_finite():
                break
        else:
            for half in descent.terrain.split(box, slopes):
                descent.add(half, floor, bits)
    floors = [*descent.stuck, *((floor, box) for floor, _, box, *_ in descent.waiting[:1])]
    floor, box = min(floors, key=lambda pair: pair[0], default=(descent.best, descent.terrain.root))
    if not floor.is_finite() and not descent.best == floor:  # noqa: SIM201
        place = descent.terrain.place(descent.terrain.centre(box))
        where = ", ".join(f"{name} = {shown(x, 6)}" for name, x in place.items())
        raise Undecided(
            f"the expression is unbounded or not real near {where}, or balls cannot follow it there"
        )
    floor = min(floor, descent.best)
    is_nought = floor <= 0 <= descent.best and descent.best - floor <= _WIDTH * descent.scale
    return Extreme(floor, descent.best, descent.place, descent.is_near(floor) or is_nought)


class _Descent:
    def __init__(self, terrain: Terrain) -> None:
        self.terrain = terrain
        #: The least is no more than this, which is the value at that place.
        self.best, self.place = arb("inf"), dict[str, str]()
        self.scale = arb(0)
        self.waiting: list[tuple[Any, int, Box, int, Any]] = []
        self.stuck: list[tuple[Any, Box]] = []
        self._order = itertools.count(0, -1)

    def is_near(self, floor: Any) -> bool:
        if floor >= self.best:
            return True
        width = self.best - floor
        return bool(
            width <= _WIDTH * abs(self.best).min(abs(floor))
            or (floor <= 0 <= self.best and width <= (_NOUGHT * self.scale if self.scale > 0 else 1e-20))
        )

    def add(self, box: Box, floor: Any, bits: int) -> None:
        slopes: Any = {}
        moving = [name for name, (low, high) in box.items() if low < high]
        with precision(bits + 2 * narrowness(box)):
            value = self._try(centre := self.terrain.centre(box))
            for found in self.terrain.enclosures(box):
                floor, slopes = max(floor, self._floor(found)), found.slopes or slopes
                if found.limit is not None and (limit := found.limit.upper()) < self.best:
                    self.best, self.place = limit, self._limit_point(box, found.anchor)
                if floor >= self.best or (slopes and self.is_near(floor)):
                    break
            if floor < self.best:
                for corner in self._corners(box, centre):
                    self._try(corner)
        if value.is_finite() and value.rel_accuracy_bits() < 40 and not abs(value) < _NOUGHT * self.scale:
            bits = min(2 * bits, _MOST_BITS)
        if floor < self.best:
            if moving:
                heapq.heappush(self.waiting, (floor, next(self._order), box, bits, slopes))
            else:
                self.stuck.append((floor, box))

    def _floor(self, found: Enclosure) -> Any:
        """A germ leaves out its anchor, where a step function has a value of its own."""
        floor = ball(found.low).lower()
        if found.anchor and self.terrain.has_steps and not self.terrain.is_open(found.anchor):
            value = enclose(substitute(self.terrain.tree, found.anchor), {})
            return min(floor, value.lower()) if value.is_finite() else floor
        return floor

    def _corners(self, box: Box, centre: dict[str, Fraction]) -> list[dict[str, Fraction]]:
        """Where the box meets the edge of the region, for an extreme there is never at a centre."""
        choices = [
            [end for end in ends if isinstance(end, Fraction) and end in self.terrain.root[name]]
            or [centre[name]]
            for name, ends in box.items()
        ]
        corners = (dict(zip(box, corner, strict=True)) for corner in itertools.product(*choices))
        return [corner for corner in corners if corner != centre]

    def _try(self, coordinates: dict[str, Fraction]) -> Any:
        value = enclose(self.terrain.tree, coordinates)
        if value.is_finite():
            self.scale = max(self.scale, value.abs_lower())
            is_open = self.terrain.is_open({name: numeral(x) for name, x in coordinates.items()})
            if value.upper() < self.best and not (is_open and self.terrain.has_steps):
                self.best, self.place = value.upper(), self.named(coordinates)
        return value

    def named(self, coordinates: dict[str, Fraction]) -> dict[str, str]:
        digits = 10 + max((size(x.denominator) for x in coordinates.values()), default=0) // 2
        return {name: shown(x, int(min(digits, 40))) for name, x in self.terrain.place(coordinates).items()}

    def _limit_point(self, box: Box, anchor: Point | None) -> dict[str, str]:
        if anchor:
            return {name: shown(ball(number_at(x, {})), 10) for name, x in self.terrain.point(anchor).items()}
        place = self.named(self.terrain.centre(box))
        return place | {name: "oo" if low > 0 else "-oo" for name, (low, high) in box.items() if low < high}


def _decimal(value: Any, rounding: str) -> Decimal:
    """An exact ball, rounded in this direction."""
    if not value.is_finite():
        return Decimal(math.inf if value > 0 else -math.inf)
    if value == 0:
        return Decimal(0)
    outwards = (rounding == ROUND_CEILING) == (value > 0)
    if abs(size(value)) > 1e15:  # beyond the exponents of a decimal
        magnitude = ("1e999999999999999", "Infinity") if abs(value) > 1 else ("0", "1e-999999999999999")
        return Decimal("-" * (value < 0) + magnitude[outwards])
    exponent = math.floor(size(value)) - 2 * _DIGITS
    with precision(256):
        scaled = value * arb(10) ** -exponent if exponent < 0 else value / arb(10) ** exponent
        whole = scaled.upper().ceil() if rounding == ROUND_CEILING else scaled.lower().floor()
    context = Context(_DIGITS, rounding, MIN_EMIN, MAX_EMAX)
    rounded = context.normalize(context.create_decimal(f"{whole.unique_fmpz()}e{exponent}"))
    return Decimal(int(rounded)) if 0 <= rounded.adjusted() < _DIGITS and rounded % 1 == 0 else rounded
