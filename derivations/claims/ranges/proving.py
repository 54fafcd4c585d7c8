"""Showing that an expression is positive throughout a region, and that it has a value there."""

import heapq
import itertools
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from ...expressions.balls import Unenclosable, enclose, precision
from ...expressions.balls.definitions import formulas
from ...expressions.balls.points import fraction
from ...expressions.tree import BINDERS, ONE, ZERO, Node, free_symbols, infinite, substitute, symbol
from ..reading import Range
from ..values.effort import seconds_left
from . import algebra
from .region import Point, Region, constant, numeral, rounded
from .terrain import Box, Terrain, is_bounded, narrowness

_BITS, _MOST_BITS = 96, 8192
#: The narrowest box, in bits, for one variable and for more.
_DEEPEST = (200, 30)

#: Real for all real arguments.
_EVERYWHERE = """
    + - * neg list number symbol constant abs sign floor ceil frac min max exp expm1 sin cos sinc sinpi
    cospi atan sinh cosh tanh sech asinh hypot erf erfc erfi Phi phi si shi airyai airybi rgamma fib
    fresnels fresnelc
"""
#: Each has a value where its formula is positive, or for the second table not negative.
_IF_POSITIVE = formulas("""
    log(x) = x
    log(x, b) = min(x, b, abs(b - 1))
    log10(x) = x
    log1p(x) = 1 + x
    tan(x) = abs(cos(x))
    sec(x) = abs(cos(x))
    cot(x) = abs(sin(x))
    csc(x) = abs(sin(x))
    coth(x) = abs(x)
    csch(x) = abs(x)
    atanh(x) = 1 - x**2
    gamma(x) = x
    loggamma(x) = x
    digamma(x) = x
    factorial(x) = x + 1
    harmonic(x) = x + 1
    binomial(n, k) = n + 1
    beta(a, b) = min(a, b)
    zeta(s) = abs(s - 1)
    e1(x) = x
    ei(x) = abs(x)
    uppergamma(s, x) = x
    lowergamma(s, x) = min(s, x)
    besselj(v, x) = x
    bessely(v, x) = x
    besseli(v, x) = x
    besselk(v, x) = x
""")
_IF_NOT_NEGATIVE = formulas("""
    sqrt(x) = x
    asin(x) = 1 - x**2
    acos(x) = 1 - x**2
    acosh(x) = x - 1
    lambertw(x) = x + 1/E
""")


@dataclass
class Cover:
    """What came of cutting a region into boxes."""

    boxes: int = 0
    #: Whether balls reach the expression at all.
    possible: bool = True
    #: The boxes on which the sign was not shown.
    left: list[Box] = field(default_factory=list)
    #: The exact points that germs left out. Each must be read by itself.
    anchors: list[Point] = field(default_factory=list)
    #: Where the expression was seen below 0, simplest first.
    suspects: list[Point] = field(default_factory=list)
    #: Whether the time ran out.
    cut_short: bool = False
    #: Whether the leading term at infinity oscillates.
    swings: bool = False
    #: A place inside a range of one variable at which the narrowest box did not part the gap from 0.
    touch: float | None = None

    @property
    def complete(self) -> bool:
        return self.possible and not (self.left or self.suspects)


def cover(gap: Node, region: Region, strict: bool, seconds: float) -> Cover:
    """Split the region until the gap is positive, or not negative, on every box.

    A box waits its turn by how often both halves failed on the way to it. So a narrow dip is followed to the
    bottom at once, however much work there is elsewhere.
    """
    result, deadline = Cover(), time.process_time() + min(seconds, seconds_left())
    try:
        terrain = Terrain(gap, one_period(gap, region), lambda value: not value > 0)
        order = itertools.count()
        waiting: list[tuple[int, int, int, list[Box]]] = [(0, next(order), _BITS, [terrain.root])]
        while waiting and not result.suspects:
            result.cut_short = time.process_time() > deadline
            if result.cut_short:
                break
            forks, _, bits, boxes = heapq.heappop(waiting)
            failed = [found for box in boxes if (found := _settle(terrain, box, bits, strict, result))]
            for more_bits, halves in failed:
                heapq.heappush(waiting, (forks + len(failed) - 1, next(order), more_bits, halves))
        result.left += [box for *_, boxes in waiting for box in boxes]
        result.swings = terrain.swings
    except Unenclosable:
        result.possible = False
    return result


def one_period(gap: Node, region: Region) -> Region:
    if len(region.ranges) == len(region.reals) == 1:
        ((name, span),) = region.ranges.items()
        if (infinite(span.low) or infinite(span.high)) and (period := algebra.period(gap, name)):
            if infinite(span.high):
                low = ZERO if infinite(span.low) else span.low
                span = Range(low, Node("+", (low, period)), span.low_closed or low is ZERO)
            else:
                span = span._replace(low=Node("-", (span.high, period)), low_closed=True)
            return Region({name: span})
    return region


def _settle(
    terrain: Terrain, box: Box, bits: int, strict: bool, result: Cover
) -> tuple[int, list[Box]] | None:
    """Record what becomes of the box, or give its halves and the precision that they need."""
    result.boxes += 1
    depth, slopes = narrowness(box), dict[str, Any]()
    with precision(bits + 2 * depth):
        for found in terrain.enclosures(box):
            slopes = dict(found.slopes) or slopes
            if found.positive or (not strict and found.low >= 0):
                if found.anchor and not terrain.is_open(found.anchor):
                    point = terrain.point(found.anchor)
                    result.anchors += [point] * (point not in result.anchors)
                return None
        centre = terrain.centre(box)
        value = enclose(terrain.tree, centre)
        if value < 0 and (suspects := list(filter(terrain.region.holds, _decimals(terrain, centre)))):
            result.suspects += suspects
            return None
    moving = sum(low < high for low, high in box.values())
    if not moving:
        result.anchors.append(terrain.point({name: numeral(value) for name, value in centre.items()}))
    elif (
        depth > _DEEPEST[moving > 1]
        or (not value.is_finite() and depth > 64)
        or (moving > 1 and _is_far(box))
    ):
        result.left.append(box)
        if len(box) == 1 and abs(value) < 1e-50 and terrain.is_inside(box):
            result.touch = float(*terrain.place(centre).values())
    else:
        more = (
            bits
            if value.rel_accuracy_bits() > 40
            else min(2 * bits, _MOST_BITS if moving == 1 else 4 * _BITS)
        )
        return more, list(terrain.split(box, slopes))
    return None


def _is_far(box: Box) -> bool:
    """Only germs reach infinity, and they have one variable."""
    return not is_bounded(box) and narrowness(box) >= 2


def _decimals(terrain: Terrain, centre: dict[str, Fraction]) -> Iterator[Point]:
    """The point to ever more digits."""
    place = {name: fraction(value) for name, value in terrain.place(centre).items()}
    for digits in (1, 2, 3, 4, 6, 8, 11, 15, 20, 30, 50, 80):
        yield {name: numeral(x and rounded(x, abs(x) / 10 ** (digits - 1))) for name, x in place.items()}
    yield terrain.point({name: numeral(value) for name, value in centre.items()})


def is_defined(tree: Node, region: Region) -> bool:
    """Whether every part is shown to be real throughout. Sympy cancels x/x without asking."""
    head, args = tree.head, tree.args
    if head in BINDERS:
        body, index, low, high = args
        name = index.value + "_" * len(region.ranges)
        closed = [head != "integral" and not infinite(end) for end in (low, high)]
        inner = Region({**region.ranges, name: Range(low, high, closed[0], closed[1], head != "integral")})
        # Sympy takes a sum whose ends are reversed for a negative one, where we take it for empty.
        room = Node("-", (high if head == "integral" else Node("+", (high, ONE)), low))
        ordered = infinite(high) > 0 or infinite(low) < 0 or _shown(room, region, False)
        ordered &= all(
            algebra.is_whole(end, region)
            for end, is_index in zip((low, high), closed, strict=True)
            if is_index
        )
        parts = is_defined(low, region) and is_defined(high, region)
        return ordered and parts and is_defined(substitute(body, {index.value: symbol(name)}), inner)
    if not all(is_defined(argument, region) for argument in args):
        return False
    if head in _EVERYWHERE.split():
        return True
    if not free_symbols(tree):
        try:
            with precision(256):
                return bool(enclose(tree, {}).is_finite())
        except Unenclosable:
            return False
    if head == "/":
        return _is_nonzero(args[1], region)
    if head == "^":
        if algebra.is_whole(args[1], region):
            return _shown(args[1], region, False) or _is_nonzero(args[0], region)
        return _shown(args[0], region, not _shown(args[1], region, True))
    for table in (_IF_POSITIVE, _IF_NOT_NEGATIVE):
        if (head, len(args)) in table:
            names, formula = table[head, len(args)]
            condition = substitute(formula, dict(zip(names, args, strict=True)))
            conditions = condition.args if formula.head == "min" else [condition]
            return all(_shown(part, region, table is _IF_POSITIVE) for part in conditions)
    return False


def _is_nonzero(tree: Node, region: Region) -> bool:
    if tree.head in ("*", "/", "neg"):
        return all(_is_nonzero(argument, region) for argument in tree.args)
    return _shown(Node("abs", (tree,)), region, True)


def _shown(tree: Node, region: Region, strict: bool) -> bool:
    if not free_symbols(tree) and (value := constant(tree)).head == "number":
        return bool(value.value > 0 or (value.value == 0 and not strict))
    if algebra.is_positive(tree, region, strict):
        return True
    found = cover(tree, region.of(tree), strict, 0.2)
    return found.complete and not any(strict or not algebra.vanishes(tree, point) for point in found.anchors)
