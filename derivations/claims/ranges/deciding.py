"""The verdict on an identity or an inequality."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from ...expressions.balls import ball, precision
from ...expressions.precise import Undecided
from ...expressions.tree import BINDERS, Node, substitute, text, walk
from ..reading import Statement
from ..values.effort import TooLong, consult, effort, seconds_left
from ..verdict import Decision, Verdict
from . import algebra, doubts, samples
from .proving import Cover, cover, is_defined
from .readings import Link, read, shown
from .region import Point, Region, number_at, varying
from .repairs import repairs
from .search import Refuted, Search, for_a_while

_STRENGTH: tuple[Verdict, ...] = ("refuted", "undecided", "supported", "proved")
#: The processor time for covering a bounded range of one variable, and any other region.
_COVER_SECONDS = (4.0, 0.8)
_REPAIR_SECONDS = 4.0


class Finding(NamedTuple):
    verdict: Verdict
    reason: str
    counterexample: Point | None = None


def decide(statement: Statement, explain: bool = True) -> Decision:
    """The verdict on a claim without a limit. A chain is as strong as its weakest link.

    Without `explain`, there is no repair.
    """
    region, fixed = varying(statement)
    findings = []
    for link in _links(statement):
        findings.append(_examine(link, region, fixed))
        if findings[-1].verdict == "refuted":
            break
    verdict, reason, point = weakest = min(findings, key=lambda finding: _STRENGTH.index(finding.verdict))
    if statement.chain:
        reasons = dict.fromkeys(finding.reason for finding in findings)
        reason = (
            "; ".join(reasons) if verdict == "proved" else f"in link {findings.index(weakest) + 1}, {reason}"
        )
    if point is None:
        return Decision(statement.text, verdict, reason)
    point = {**next(samples.scattered(region, 40), point), **point, **fixed}
    values = {name: text(point[name]) for name in statement.ranges}
    corrected = None
    with suppress(TooLong), effort(seconds_left() - 1):
        corrected = _mended(statement, len(findings) - 1, point) if explain else None
    return Decision(statement.text, verdict, reason, values, corrected)


def _links(statement: Statement) -> list[Link]:
    assert statement.relation is not None
    links = [Link(statement.left, statement.relation, statement.right)]
    for relation, side in statement.chain:
        links.append(Link(links[-1].right, relation, side))
    return links


def _mended(statement: Statement, place: int, point: Point) -> str | None:
    """The first repair of the failed link with which the whole claim holds."""
    (region, fixed), links = varying(statement), _links(statement)
    for repair in for_a_while(
        repairs(links[place], region, fixed, point, _REPAIR_SECONDS), 2 * _REPAIR_SECONDS
    ):
        sides = [statement.left, *(link.right for link in links)]
        relations = [link.relation for link in links]
        sides[place], relations[place], sides[place + 1] = repair
        first, *others = zip(relations, sides[1:], strict=True)
        mended = replace(statement, left=sides[0], relation=first[0], right=first[1], chain=tuple(others))
        if all(_examine(link, region, fixed).verdict in ("proved", "supported") for link in _links(mended)):
            return mended.text
    return None


def _examine(link: Link, region: Region, fixed: Point) -> Finding:
    link = Link(substitute(link.left, fixed), link.relation, substitute(link.right, fixed))
    try:
        if next(samples.scattered(region, 40), None) is None and not any(samples.simple(region, 40)):
            return Finding("undecided", "no point was found in the ranges, which may be empty")
        search = Search(link, region.of(link.gap))
        search.glance()
        return _identity(search) if link.relation == "=" else _inequality(search)
    except Refuted as refutation:
        return Finding("refuted", refutation.reason, refutation.point)
    except Undecided as reason:
        return Finding("undecided", str(reason))


def _identity(search: Search) -> Finding:
    search.sweep()
    if proof := _point_by_point(search):
        return proof
    if search.missing:
        return Finding("undecided", search.missing[0])
    gap = search.link.gap
    forms = [] if any(node.head == "law" for node in walk(gap)) else algebra.forms(gap, search.region)
    doubt = next(doubts.of_identity(search, forms), None)
    if forms[-1:] == [0] and not search.missing and is_defined(gap, search.region):
        return Finding(
            "proved", f"sympy reduces the difference to 0, and the sides agree {_evidence(search)}"
        )
    return _supported(search, doubt, f"the sides agree {_evidence(search)}")


def _inequality(search: Search) -> Finding:
    if proof := _point_by_point(search):
        return proof
    original, region = search.link, search.region
    search = _in_closed_form(search)
    link, is_line = search.link, len(region.ranges) == 1
    how = "" if link is original else "sympy gives a closed form, and "
    is_sound = link is original or is_defined(original.gap, region)
    covered = Cover(possible=False)
    is_plain = not is_line and _is_plain(search)
    if region.ranges and not is_plain:
        bounded = not any(isinstance(end, float) for end in region.ends(next(iter(region.ranges)), {}))
        covered = cover(
            link.gap, region, link.strict, _COVER_SECONDS[not (is_line and bounded and region.reals)]
        )
        for point in covered.suspects:
            search.visit(point, False, search.digits + 100)
        exact = [_holds_exactly(search, point) for point in covered.anchors]
        if covered.complete and all(exact) and is_sound:
            pieces = f"{covered.boxes:,} piece{'s' * (covered.boxes > 1)}"
            return Finding("proved", f"{how}ball arithmetic covers the whole range, in {pieces}")
    search.sweep()
    if is_sound and (proof := _point_by_point(search)):
        return proof
    if search.missing:
        return Finding("undecided", search.missing[0])
    if is_sound and (is_plain or (is_line and _is_plain(search))):
        return Finding("proved", f"sympy shows the sign of the difference, and it holds {_evidence(search)}")
    doubt = next(doubts.of_inequality(search), None) or _doubt_of_cover(search, covered)
    return _supported(search, doubt, f"it holds {_evidence(search)}")


def _is_plain(search: Search) -> bool:
    gap, region = search.link.gap, search.region
    return algebra.is_positive(gap, region, search.link.strict) and is_defined(gap, region)


def _holds_exactly(search: Search, point: Point) -> bool:
    reading = search.visit(point) if search.region.holds(point) else None
    if reading is None or not reading.rigorous:
        return False
    return reading.sign is not None or (not search.link.strict and algebra.vanishes(search.link.gap, point))


def _in_closed_form(search: Search) -> Search:
    """The same search with its finite sums done, if that gives the same values. It then reaches any size."""
    link = search.link
    if not search.region.wholes or not any(node.head in ("sum", "product") for node in walk(link.gap)):
        return search

    def done(side: Node) -> Node | None:
        return (
            algebra.closed_form(side, search.region) if any(n.head in BINDERS for n in walk(side)) else side
        )

    if not ((left := done(link.left)) and (right := done(link.right)) and len(search.readings) > 3):
        return search
    closed = Search(Link(left, link.relation, right), search.region)
    for reading in search.readings.values():
        try:
            again = read(closed.link, reading.point, search.digits)
        except Undecided:
            return search
        if not (again.rigorous and again.gap.overlaps(reading.gap)):
            return search
    closed.glance()
    return closed


def _doubt_of_cover(search: Search, covered: Cover) -> str | None:
    if covered.suspects:
        return "ball arithmetic finds it false at a point that could not be read again"
    if covered.swings:
        return "the difference oscillates for ever, and may dip below 0 beyond the points tried"
    if covered.possible and len(search.region.ranges) == 1 and search.region.reals:
        if covered.cut_short and doubts.is_rough(search):
            return "the difference oscillates too fast to be covered in time"
        if search.link.strict and covered.touch is not None:
            return f"the sides touch near {covered.touch:.9g} as far as can be seen, and may be equal there"
    return None


def _point_by_point(search: Search) -> Finding | None:
    """A proof by exact or ball arithmetic at each of finitely many points."""
    if not search.exhausted or search.missing:
        return None
    for reading in list(search.readings.values()):
        if reading.rigorous and reading.sign is None:  # a long rational stays exact at a higher precision
            reading = search.visit(reading.point, False, search.digits + 300) or reading
        if not reading.rigorous or reading.sign is None:
            return None
    kind = "exact" if search.link.relation == "=" else "ball"
    where = f" at each of the {len(search.readings):,} points" if search.region.ranges else ""
    return Finding("proved", f"{kind} arithmetic shows it{where}")


def _supported(search: Search, doubt: str | None, evidence: str) -> Finding:
    consult()  # a search that was cut short supports nothing
    if doubt := next(iter([*search.missing, *search.ties]), doubt):
        return Finding("undecided", doubt)
    if search.link.relation == "=" and max(reading.digits for reading in search.readings.values()) < 6:
        return Finding("undecided", "the sides are known to too few digits")
    return Finding("supported", evidence)


def _evidence(search: Search) -> str:
    """To how many digits, and at which points."""
    readings, is_identity = list(search.readings.values()), search.link.relation == "="
    with precision(4000):
        known = sorted(min(reading.digits, reading.asked) for reading in readings)
        extents = [
            _extent(name, [reading.point[name] for reading in readings]) for name in search.region.ranges
        ]
    usual, best = known[len(known) // 2], known[-1]
    digits = f"to {usual:.0f} digits" + f" ({best:.0f} at best)" * (is_identity and best > 2 * usual)
    if all(reading.sign == 0 for reading in readings):
        digits = "exactly"
    elif not is_identity:
        digits = f"in values computed {digits}"
    if not extents:
        return digits
    in_turn = f", the first {search.count:,} in turn" if search.count and not search.region.reals else ""
    points = f"all {len(readings):,} points" if search.exhausted else f"{len(readings):,} points{in_turn}"
    return f"{digits} at {points}, with {' and '.join(extents)}"


def _extent(name: str, values: list[Node]) -> str:
    numbers = {value: ball(number_at(value, {})).mid() for value in values}
    ends = (pick(numbers, key=numbers.__getitem__) for pick in (min, max))
    low, high = (shown(numbers[end], 6) if end.head == "number" else text(end) for end in ends)
    return f"{name} from {low} to {high}"
