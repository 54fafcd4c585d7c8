"""An identity or an inequality, proved or refuted point by point, in normal form, or by branch and bound."""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import islice
from typing import NamedTuple

from flint import arb, fmpq

from ..arithmetic.budget import OutOfBudget, allowance
from ..arithmetic.factoring import vanishes
from ..arithmetic.forms import Forms
from ..arithmetic.points import Points
from ..arithmetic.region import End, Point, Region, as_constant, at, length, numeral
from ..arithmetic.samples import points as points_of
from ..arithmetic.samples import rounded
from ..arithmetic.walker import ANY_SIGN, NEGATIVE, POSITIVE, ZERO, Signs
from ..arithmetic.writing import tree_of
from ..functions.numbers import (
    Diverges,
    Imprecise,
    NotReal,
    NoValue,
    Number,
    Pole,
    ball,
    fraction,
    magnitude,
    precision,
)
from ..syntax.factors import summands
from ..syntax.tree import Node, call, substitute
from .cover import Search
from .judgement import Judgement, Method, undecided
from .values import METHODS

#: The most points of a region that are read one by one.
MOST_POINTS = 20_000
#: The two sides count as equal to the digits computed once they agree to so many bits of their smallest term.
BITS = 160
_FORM_BUDGET = 400_000
#: An estimated difference refutes only if it is this many times its error.
_SIGNIFICANT = 8
_ALLOWED = {"=": ZERO, "<": POSITIVE, ">": POSITIVE, "<=": POSITIVE | ZERO, ">=": POSITIVE | ZERO}


class Link(NamedTuple):
    left: Node
    relation: str
    right: Node

    @property
    def gap(self) -> Node:
        """For an inequality, the side that should be greater less the other."""
        return call("-", *((self.right, self.left) if self.relation[0] == "<" else (self.left, self.right)))

    @property
    def allowed(self) -> Signs:
        return _ALLOWED[self.relation]

    def given(self, point: Point) -> "Link":
        return Link(substitute(self.left, point), self.relation, substitute(self.right, point))


class Evaluation(NamedTuple):
    """The gap at one point."""

    point: Point
    signs: Signs
    gap: Number
    #: To how many bits of their smallest term the sides are seen to agree, if they do.
    bits: float
    estimated: frozenset[str]
    is_exact: bool = False


def read(link: Link, point: Point, points: Points, bits: int = BITS, exactly: bool = True) -> Evaluation:
    """Raises `NoValue`. Where the sides cannot be told apart they are tried in normal form, if `exactly`."""
    try:
        gap, estimated = points.value(link.gap, point, 4, arb.pos_inf(), most=8 * bits)
    except Imprecise:  # exact arithmetic can stand on the edge of a domain, as balls cannot
        with allowance(_FORM_BUDGET):
            sides = [tree_of(Forms(points, {}).evaluate(substitute(side, point), {})) for side in link[::2]]
        link = Link(sides[0], link.relation, sides[1])
        gap, estimated = points.value(link.gap, {}, 4, arb.pos_inf(), most=8 * bits)
    smallest = 0.0
    if len(points.signs(gap)) > 1 or (estimated and ball(gap).rel_accuracy_bits() < 4):
        terms = (
            points.value(term, point, 4, most=bits).number for side in link[::2] for term in summands(side)
        )
        smallest = min(
            (magnitude(term) for term in terms if len(points.signs(term)) == 1 and term != 0), default=0
        )
        depth = min(max(0, magnitude(ball(gap).rad()) + 64 - smallest), 20 * bits)
        gap, estimated = points.value(
            link.gap, point, 4, arb(2) ** int(smallest - bits), int(3 * bits + depth), int(bits + depth)
        )
    signs, is_exact = points.signs(gap), type(gap) is fmpq
    if estimated and not abs(ball(gap).mid()) > _SIGNIFICANT * ball(gap).rad():
        signs = ANY_SIGN
    if len(signs) > 1 and exactly and not estimated:
        with suppress(NoValue, OutOfBudget), allowance(_FORM_BUDGET):
            forms = Forms(points, {})
            form = forms.evaluate(substitute(link.gap, point), {})
            signs &= ZERO if vanishes(form) else forms.signs(form)
            is_exact = len(signs) == 1 and not points.estimated
            estimated = frozenset(points.estimated)
    # A radius far below what was asked for is the size of some part, which may itself be the difference.
    agreed = min(smallest - magnitude(ball(gap).rad()), 2 * bits)
    return Evaluation(point, signs, gap, agreed, estimated, is_exact)


def refutation(link: Link, reading: Evaluation, points: Points) -> Judgement | None:
    """If the reading fails. An estimate must fail again at another precision."""
    if reading.signs & link.allowed:
        return None
    if reading.estimated:
        again = points.value(link.gap, reading.point, 2 * BITS, most=2 * BITS).number
        if not ball(again).overlaps(ball(reading.gap)) or points.signs(again) & link.allowed:
            return None
    method: Method = "numerical" if reading.estimated else "exact" if reading.is_exact else "intervals"
    return Judgement("refuted", method, _difference(link, reading, points), reading.point)


def _difference(link: Link, reading: Evaluation, points: Points) -> str:
    if reading.signs == ZERO:
        return f"the sides are equal{at(reading.point)}"
    with suppress(NoValue, OutOfBudget):
        left, right = (
            ball(points.value(side, reading.point, 40, most=4 * BITS).number) for side in link[::2]
        )
        agreed = (
            0.30103 * (magnitude(left) - magnitude(reading.gap))
            if ball(reading.gap).rel_accuracy_bits() > 2
            else 0
        )
        if agreed > 8:
            gap = decimal(abs(ball(reading.gap)), 2)
            return f"the sides agree to {agreed:.0f} digits{at(reading.point)}, and differ by {gap}"
        if not left.overlaps(right):
            digits = int(max(agreed + 3, 6))
            values = f"the left side is {decimal(left, digits)} and the right {decimal(right, digits)}"
            return values + at(reading.point)
    is_less = (reading.signs == NEGATIVE) == (link.relation[0] != "<")
    return f"the left side is {'less' if is_less else 'greater'} than the right{at(reading.point)}"


def decimal(value: arb, digits: int) -> str:
    if value.contains(0):
        return "0"
    mantissa, e, exponent = str(value.mid().str(digits, radius=False)).partition("e")
    return (mantissa.rstrip("0").rstrip(".") if "." in mantissa else mantissa) + e + exponent.lstrip("+")


def try_point(
    link: Link, point: Point, points: Points, bits: int = BITS, exactly: bool = True
) -> Evaluation | Judgement:
    """The reading, unless the claim fails or has no value there."""
    try:
        reading = read(link, point, points, bits, exactly)
    except NotReal as reason:
        return Judgement("refuted", "intervals", f"a side is not real{at(point)}: {reason}", point)
    except (Pole, Diverges) as reason:
        return Judgement("undecided", None, f"it has no value{at(point)}: {reason}", point)
    except NoValue as reason:
        return undecided(f"no real value was found{at(point)}: {reason}")
    return refutation(link, reading, points) or reading


def all_points(region: Region) -> list[Point] | None:
    """If they are few enough."""

    def every(name: str, low: End, high: End, before: Point) -> Iterator[Node]:
        if length(low, high) > MOST_POINTS:
            raise OverflowError
        return map(numeral, range(int(low), int(high) + 1))

    if region.reals:
        return None
    try:
        found = list(islice(points_of(region, every), MOST_POINTS + 1))
    except OverflowError:
        return None
    return found if len(found) <= MOST_POINTS else None


def by_form(link: Link, region: Region, points: Points) -> Judgement | None:
    with suppress(NoValue, OutOfBudget), allowance(_FORM_BUDGET):
        points.estimated = set()
        forms = region.forms(points)
        form = forms.evaluate(link.gap, forms.symbols)
        is_zero = vanishes(form)
        if (
            ZERO if is_zero else ANY_SIGN if link.relation == "=" else forms.signs(form)
        ) <= link.allowed and not points.estimated:
            reason = (
                "the sides have the same normal form"
                if is_zero
                else "the normal form of the difference has that sign"
            )
            return Judgement("proved", "exact", reason)
    return None


def by_cover(
    link: Link, region: Region, points: Points, budget: float
) -> tuple[Judgement | None, Search | None]:
    """The judgement, if there is one, and the search, for what it left."""
    try:
        search = Search(link.gap, region, points, METHODS, lambda value: not value > 0)
    except NoValue:
        return None, None
    points.estimated = set()
    with allowance(budget):
        search.run(
            lambda found: found.is_real and (found.positive or (0 in link.allowed and bool(found.low >= 0))),
            lambda: search.negative is not None,
            by_floor=False,
        )
    if search.negative is not None:
        return _simplest_refutation(link, region, search.negative, points), search
    if points.estimated or any(low < high for box, _ in search.left for low, high in box.values()):
        return None, search
    chart = search.chart
    faces = [
        {name: chart.face(name, x)}
        for name, x in sorted(search.anchors, key=repr)
        if not chart.is_open(name, x)
    ]
    faces += [chart.point({name: numeral(low) for name, (low, _) in box.items()}) for box, _ in search.left]
    for face in faces:
        found = _on_face(link, chart.region.given(face), face, points, budget)
        if found is None or found.verdict != "proved":
            return found, search
    pieces = f"{search.boxes:,} box{'es' if search.boxes > 1 else ''}"
    return Judgement("proved", "intervals", f"ball arithmetic covers the whole range, in {pieces}"), search


def _on_face(link: Link, rest: Region, face: Point, points: Points, budget: float) -> Judgement | None:
    """At a point that a series left out, or that balls did not settle."""
    if rest.ranges:
        found = (
            by_form(link.given(face), rest, points) or by_cover(link.given(face), rest, points, budget / 2)[0]
        )
        return found if found and found.verdict == "proved" else None
    reading = try_point(link, {name: as_constant(value) for name, value in face.items()}, points)
    if isinstance(reading, Judgement):
        return reading
    return (
        Judgement("proved", "exact", "") if reading.signs <= link.allowed and not reading.estimated else None
    )


def _simplest_refutation(link: Link, region: Region, point: Point, points: Points) -> Judgement | None:
    """At the point, or at one nearby with fewer digits."""
    was_estimated = bool(points.estimated)
    with suppress(OutOfBudget), allowance(10 * _FORM_BUDGET):
        with precision(400):
            place = {name: fraction(points.evaluate(value, {})) for name, value in point.items()}
        for digits in (1, 2, 3, 4, 6, 8, 11, 15, 20, 30, 50, 80):
            near = {
                name: numeral(x and rounded(x, abs(x) / Fraction(10) ** (digits - 1)))
                for name, x in place.items()
            }
            if (
                region.holds(near)
                and isinstance(found := try_point(link, near, points), Judgement)
                and found.verdict == "refuted"
            ):
                return found
        if region.holds(point) and isinstance(found := try_point(link, point, points), Judgement):
            return found
    if was_estimated or not region.holds(point):
        return None
    return Judgement(
        "refuted", "intervals", f"the enclosure of the difference has the wrong sign{at(point)}", point
    )
