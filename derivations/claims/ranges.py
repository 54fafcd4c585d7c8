"""The verdict on an identity or an inequality: a glance, then the proofs, and then the search."""

from contextlib import suppress
from dataclasses import replace

from .arithmetic.points import Points
from .arithmetic.region import Region, varying
from .arithmetic.samples import scattered, simple
from .estimate.regularity import Kind
from .estimate.search import Sweep
from .estimate.support import Support
from .functions.numbers import NoValue
from .prove.judgement import Judgement, undecided
from .prove.ranges import Link, all_points, by_cover, by_form
from .prove.tail import by_tail
from .series.closed_forms import in_closed_form
from .syntax.statement import Statement
from .syntax.tree import infinite, walk

#: The budget for covering a range of one variable, and one of several.
_COVER_BUDGET, _SHORT_COVER_BUDGET = 8e6, 1.2e6
#: So many points are read one by one before any other proof is tried.
_FEW_POINTS = 200


def link_of(statement: Statement) -> Link:
    assert statement.relation is not None
    return Link(statement.left, statement.relation, statement.right)


def decide(statement: Statement, points: Points) -> Judgement:
    """Of a statement with one relation."""
    region, fixed = varying(statement)
    inside = next(scattered(region, 40), None) or next(simple(region, 40), None)
    if inside is None:
        return undecided("no point was found in the ranges, which may be empty")
    link = link_of(statement).given(fixed)
    found = examine(link, region, points)
    if found.verdict == "refuted" and found.point.keys() == region.of(link.gap).ranges.keys():
        point = {**inside, **found.point, **fixed}
        return replace(found, point={name: point[name] for name in statement.ranges})
    return found


def prepared(link: Link, region: Region, points: Points) -> Link:
    """With its sums in closed form."""
    with suppress(NoValue):
        forms = region.forms(points)
        return Link(in_closed_form(link.left, forms), link.relation, in_closed_form(link.right, forms))
    return link


def proved(link: Link, region: Region, points: Points, budget: float) -> bool:
    """Whether a series or the cover alone proves an inequality."""
    link = prepared(link, region, points)
    found = by_tail(link, region, points) or by_cover(link, region, points, budget)[0]
    return found is not None and found.verdict == "proved"


def examine(link: Link, region: Region, points: Points) -> Judgement:
    region = region.of(link.gap)
    sweep = Sweep(closed := prepared(link, region, points), region, points)
    every = all_points(region)
    if every is not None and len(every) <= _FEW_POINTS:
        plain = Sweep(link, region, points) if not any(map(infinite, walk(link.gap))) else sweep
        found = plain.point_by_point(every)
        if found is None or found.verdict == "supported":
            found = by_form(closed, region, points) or found or sweep.point_by_point(every)
        if found:
            return found
    if found := sweep.glance() or by_form(closed, region, points) or by_tail(closed, region, points):
        return found
    cover = None
    if link.relation != "=" and region.ranges:
        found, cover = by_cover(closed, region, points, _cover_budget(region))
        if found:
            return found
    if not region.ranges:
        return undecided("its value takes too long to compute")
    if every is not None and len(every) > _FEW_POINTS and (found := sweep.point_by_point(every)):
        return found
    support = Support(sweep)
    return sweep.sweep(support.needs_few_points) or support.judgement(cover)


def _cover_budget(region: Region) -> float:
    """A cover of several variables seldom ends, and least often where one has no bound."""
    if len(region.ranges) == 1:
        return _COVER_BUDGET
    is_unbounded = any(infinite(end) for span in region.ranges.values() for end in span[:2])
    return _SHORT_COVER_BUDGET if is_unbounded else 4 * _SHORT_COVER_BUDGET


def is_for_sympy(statement: Statement, points: Points) -> bool:
    """Whether it is an identity in some variable, shown to be real, with no integral or infinite sum."""
    region, fixed = varying(statement)
    if statement.limit or statement.relation != "=" or statement.chain:
        return False
    link = link_of(statement).given(fixed)
    if not link.gap.free or any(
        node.head in ("integral", "law") or infinite(node) for node in walk(link.gap)
    ):
        return False
    regular = Support(Sweep(link, region.of(link.gap), points)).regularity(
        region.of(link.gap), with_ends=True
    )
    return regular.kind <= Kind.OSCILLATING and not regular.rests_on_samples
