"""Corrections of an identity or an inequality."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from decimal import ROUND_CEILING, ROUND_FLOOR
from fractions import Fraction
from itertools import islice
from typing import Any

from flint import arb

from ..arithmetic.budget import OutOfBudget, allowance
from ..arithmetic.points import Points
from ..arithmetic.region import Point, Region, numeral
from ..arithmetic.samples import scattered
from ..estimate.constants import closed_form
from ..functions.numbers import NoValue, ball, precision
from ..prove.extremes import least
from ..prove.ranges import Link
from ..prove.rounding import to_decimal
from ..syntax.factors import product
from ..syntax.tree import BINDERS, ZERO, Node, call, symbol, text, walk
from .misprints import places, variants

_SCREEN_BUDGET, _EXTREME_BUDGET = 2e6, 1.5e6
#: An identity is screened to so many bits, and a numeral that is solved for has so many fewer.
_BITS, _LOST_BITS = 110, 10
#: The steps of the secant method for one numeral.
_STEPS = 12
_WEAKER = {"<": "<=", ">": ">="}
_REVERSED = {"<": ">", ">": "<", "<=": ">=", ">=": "<="}


def candidates(link: Link, region: Region, fixed: Point, failure: Point, points: Points) -> Iterator[Link]:
    """The likeliest first. `failure` is where the link fails, if that is known."""
    known = [failure] if failure.keys() >= region.ranges.keys() else []
    screen = [
        {**point, **fixed} for point in (*known, *islice(scattered(region, 8, 5), 2 if region.ranges else 1))
    ]
    if link.relation == "=":
        for other in (1, 0):
            with suppress(OutOfBudget, NoValue):
                yield from _of_identity(link, other, screen, points)
        return
    if link.relation in _WEAKER and all(
        _holds(link._replace(relation=_WEAKER[link.relation]), point, points) for point in screen
    ):
        yield link._replace(relation=_WEAKER[link.relation])
    reverse = link._replace(relation=_REVERSED[link.relation])
    if region.ranges and all(_holds(reverse, point, points) for point in screen):
        yield reverse
    with suppress(OutOfBudget, NoValue):
        yield from _with_sharp_constant(link.given(fixed), region, points)
    if not region.ranges:
        yield reverse


def _holds(link: Link, point: Point, points: Points) -> bool:
    with suppress(NoValue):
        return bool(points.signs(points.value(link.gap, point, 2, most=256).number) & link.allowed)
    return False


def _of_identity(link: Link, place: int, screen: Sequence[Point], points: Points) -> Iterator[Link]:
    """With the right side changed, or the left. An edit that only removes what differs is no correction."""
    side, other = (link.right, link.left) if place else (link.left, link.right)
    found: list[Any] = []
    with suppress(OutOfBudget), allowance(_SCREEN_BUDGET):
        targets = [ball(points.value(other, point, _BITS, most=256).number) for point in screen]

        def fits(tree: Node) -> bool:
            with suppress(NoValue):
                values = (ball(points.value(tree, point, _BITS, most=256).number) for point in screen)
                return all(value.overlaps(target) for value, target in zip(values, targets, strict=True))
            return False

        if fits(side):  # the screen cannot see the fault
            return
        found += islice(filter(fits, variants(side)), 1)
        found += islice(filter(fits, _refitted(side, screen[-1], targets[-1], points)), 0 if found else 1)
    for tree in found:
        if tree != other and ZERO not in (tree, other):
            yield Link(other, "=", tree) if place else Link(tree, "=", other)


def _refitted(side: Node, point: Point, target: arb, points: Points) -> Iterator[Node]:
    """With one numeral solved for and recognised, or with a constant factor."""
    if any(node.head in BINDERS for node in walk(side)):
        return

    def miss(tree: Node, x: arb) -> arb:
        return ball(points.value(tree, {**point, "#": x}, _BITS, most=256).number) - target

    bits = _BITS if target.is_exact() else target.rel_accuracy_bits() - _LOST_BITS
    for part, put in places(side):
        if part.head == "number":
            with suppress(NoValue), precision(256):
                tree, last = put(symbol("#")), ball(part.value)
                x, last_miss = (last * 1.01 + 0.01).mid(), miss(tree, last)
                for _ in range(_STEPS):
                    if (this := miss(tree, x)).contains(0) or (this - last_miss).contains(0):
                        break
                    x, last, last_miss = (x - this * (x - last) / (this - last_miss)).mid(), x, this
                if this.contains(0) and (form := closed_form(x * arb(1, arb(2) ** -bits))):
                    yield put(form)
    with suppress(NoValue), precision(256):
        if form := closed_form(target / (miss(side, arb(0)) + target)):
            yield product(form, side)


def _with_sharp_constant(link: Link, region: Region, points: Points) -> Iterator[Link]:
    """A side that is a numeral becomes the extreme of the other, rounded outwards to as many digits."""
    for place, (constant, other) in enumerate(((link.right, link.left), (link.left, link.right))):
        digits = text(constant).lstrip("-0.").replace(".", "")
        if digits.isdigit() and region.ranges:
            is_upper = (link.relation[0] == "<") == (place == 0)
            count = max(len(digits), 4)
            with allowance(_EXTREME_BUDGET):
                tree = call("neg", other) if is_upper else other
                floor = least(tree, region.of(other), points, 10.0 ** -(count + 1)).floor
            if floor.is_finite():
                extreme, rounding = (-floor, ROUND_CEILING) if is_upper else (floor, ROUND_FLOOR)
                sharp = numeral(Fraction(to_decimal(extreme, count, rounding)))
                yield link._replace(right=sharp) if place == 0 else link._replace(left=sharp)
