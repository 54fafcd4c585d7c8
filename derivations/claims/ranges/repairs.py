"""Candidates for what a refuted link was meant to say. The caller still has to decide each."""

from collections.abc import Callable, Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from fractions import Fraction
from functools import partial
from itertools import chain, zip_longest
from typing import Any

import sympy as sp
from flint import arb

from ...expressions.balls import Unenclosable, ball, precision
from ...expressions.balls.points import fraction
from ...expressions.precise import Undecided
from ...expressions.recognition import rational
from ...expressions.translation import to_sympy
from ...expressions.tree import ZERO, Node, free_symbols, number, substitute
from ..misprints import places, variants
from ..values.effort import consult
from . import samples
from .bounding import least
from .landmarks import recognised
from .readings import Link, Reading, is_costly, read
from .region import Point, Region, constant, numeral
from .search import for_a_while

_DIGITS = 30
_REVERSED = {"<": ">", ">": "<", "<=": ">=", ">=": "<="}


def repairs(
    link: Link, region: Region, fixed: Point, counterexample: Point, seconds: float
) -> Iterator[Link]:
    """Those that hold at the counterexample and at a few other points, the likeliest first."""
    points = [*({**point, **fixed} for point in samples.scattered(region, 3)), counterexample]
    if link.relation == "=":
        sides = sorted((True, False), key=lambda right: is_costly(link.side(right)))
        slips = [_with_side(link, right, variants(link.side(right))) for right in sides]
        fits = [_with_side(link, right, _fitted(link, right, points[0])) for right in sides]
        costly = is_costly(link.side(sides[1]))
        candidates: Any = (
            chain(slips[0], fits[0], slips[1], fits[1]) if costly else chain(_mixed(*slips), *fits)
        )
    else:
        candidates = _inequalities(link, region, fixed)
        points.reverse()
    for candidate in for_a_while(candidates, seconds):
        consult()
        readings = (_read(candidate, point) for point in points)
        if not _is_idle(candidate) and all(reading and not reading.breaks(candidate) for reading in readings):
            yield candidate


def _is_idle(link: Link) -> bool:
    """Whether it has come to say nothing."""
    return link.left == link.right or (_is_zero(link.left) and _is_zero(link.right))


def _is_zero(side: Node) -> bool:
    return not is_costly(side) and to_sympy(side) is sp.S.Zero


def _mixed(*sources: Iterator[Link]) -> Iterator[Link]:
    return filter(None, chain.from_iterable(zip_longest(*sources)))


def _with_side(link: Link, right: bool, sides: Iterator[Node]) -> Iterator[Link]:
    return (link._replace(right=side) if right else link._replace(left=side) for side in sides)


def _read(link: Link, point: Point) -> Reading | None:
    try:
        return read(link, point, _DIGITS, 0.5)
    except Undecided:
        return None


def _fitted(link: Link, right: bool, point: Point) -> Iterator[Node]:
    """The side with one numeral solved for, or with a missing factor or term, if that is recognised."""
    side = link.side(right)

    def gap(tree: Node) -> Any:
        reading = _read(next(_with_side(link, right, iter([tree]))), point)
        return reading.gap if reading else arb.nan()

    if not (reading := _read(link, point)):
        return

    def gap_with(put: Callable[[Node], Node], x: Fraction) -> Any:
        return gap(put(numeral(x)))

    for part, put in places(side):
        if part.head == "number" and (found := _solved(partial(gap_with, put), part.value)):
            yield put(number(found))
    own, other = (reading.right, reading.left) if right else (reading.left, reading.right)
    with precision(128):
        factor, term = (
            recognised(x + arb(0, abs(x) * 1e-25)) if x.is_finite() else None
            for x in (other / own, other - own)
        )
    if factor:
        yield Node("*", (number(factor.value) if factor.head == "number" else factor, side))
    if term and term.head == "number":
        yield Node("+" if term.value > 0 else "-", (side, number(abs(term.value))))


def _solved(gap: Callable[[Fraction], Any], start: Fraction) -> Fraction | None:
    """A simple rational root, by the secant method."""
    last, x = start, start * Fraction(9, 8) + Fraction(1, 64)
    last_gap = gap(last)
    for _ in range(12):
        this_gap = gap(x)
        with precision(160):
            step = this_gap * ball(x - last) / (this_gap - last_gap)
            if not abs(step) < 1e4 * ball(abs(start) + 1):
                return None
            last, last_gap, x = x, this_gap, fraction(ball(x) - step)
            if abs(step) < 1e-14 * ball(abs(x)) or step.contains(0):
                found = rational(arb(ball(x), abs(step).upper() + ball(abs(x)) * 1e-24))
                return found if found and found.denominator <= 1000 else None
    return None


def _inequalities(link: Link, region: Region, fixed: Point) -> Iterator[Link]:
    """Equality allowed, the sharp constant, the other direction, or one sign changed.

    Any other change would do if it only made the claim weak enough, and so would say nothing of the misprint.
    """
    reverse = _REVERSED[link.relation]
    if link.strict:
        yield link._replace(relation=link.relation + "=")
    yield link._replace(relation=reverse)
    if link.strict:
        yield link._replace(relation=reverse + "=")
    for right in (True, False):
        bound, other = (link.right, link.left) if right else (link.left, link.right)
        if not free_symbols(bound) and bound != ZERO and (old := constant(bound)).head == "number":
            is_upper = right == (link.relation[0] == "<")
            yield from _with_side(link, right, _sharp(substitute(other, fixed), region, old.value, is_upper))
    for right in (True, False):
        side = link.side(right)
        flips = (
            put(Node("+" if p.head == "-" else "-", p.args))
            for p, put in places(side)
            if p.head in ("+", "-")
        )
        yield from (flip for flip in _with_side(link, right, flips) if _is_close(flip, region, fixed))


def _is_close(link: Link, region: Region, fixed: Point) -> bool:
    """Whether the sides come within a tenth of each other, as those of a bound worth stating do."""
    points = [*samples.simple(region, 10), *samples.scattered(region, 10, 40)]
    readings = (_read(link, {**point, **fixed}) for point in points)
    return any(r and not abs(r.gap) > (abs(r.left) + abs(r.right)) / 20 for r in readings)


def _sharp(tree: Node, region: Region, old: Fraction, is_upper: bool) -> Iterator[Node]:
    """The extreme, rounded outwards to about as many digits as the bound that failed."""
    if 0 < len(region.ranges) <= 2:
        try:
            low, high, *_ = least(Node("neg", (tree,)) if is_upper else tree, region, 2.0)
        except (Unenclosable, Undecided, ValueError):
            return
        if 1e-300 < abs(ball(low)) < 1e300 and high - low < abs(low) / 100:
            extreme = -fraction(low) if is_upper else fraction(low)
            digits = len(Context(prec=7).divide(old.numerator, old.denominator).normalize().as_tuple().digits)
            context = Context(prec=max(digits, 3), rounding=ROUND_CEILING if is_upper else ROUND_FLOOR)
            found = Fraction(context.divide(extreme.numerator, extreme.denominator))
            yield numeral(found) if found >= 0 else Node("neg", (numeral(-found),))
