"""A bound abs(E) <= S from a threshold to a limit, proved by one series of E/S for all the parameters."""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction

from ..arithmetic.budget import OutOfBudget, allowance
from ..arithmetic.normal import Lattice
from ..arithmetic.points import Points
from ..arithmetic.region import Region, as_constant
from ..arithmetic.walker import POSITIVE
from ..functions.numbers import NoValue, rational
from ..series.approach import Approach
from ..series.path import Path
from ..syntax.tree import call, infinite
from .case import NEAR
from .judgement import Judgement
from .ranges import Link
from .values import METHODS

_BUDGET = 1.5e6


def by_tail(link: Link, region: Region, points: Points) -> Judgement | None:
    """Unlike a box, the range of a parameter may be open here."""
    if link.relation != "<=" or link.left.head != "abs":
        return None
    ratio = call("/", link.left.args[0], link.right)
    for path, start in _paths(region):
        others = Region({name: span for name, span in region.ranges.items() if name != path.name})
        with suppress(NoValue, OutOfBudget), allowance(_BUDGET):
            points.estimated = set()
            approach = Approach.shared(path, others.forms(points), METHODS)
            if (count := approach.count_for(ratio)) is None:
                continue
            arithmetic = approach.arithmetic(count, rational(start))
            size, values = (approach.expanded(tree, count, rational(start)) for tree in (link.right, ratio))
            span = arithmetic.algebra.range(values, is_tight=True)
            is_within = span.low >= -1 and span.high <= 1
            if is_within and arithmetic.signs(size) == POSITIVE and not points.estimated:
                return Judgement("proved", "series", "a series with its remainder covers the whole range")
    return None


def _paths(region: Region) -> Iterator[tuple[Path, Fraction]]:
    """Towards each open end, with the t of the other end, if that is large enough."""
    if any(span.low.free or span.high.free for span in region.ranges.values()):
        return
    for name, span in region.ranges.items():
        ends = ((span.low, span.low_closed, span.high, 1), (span.high, span.high_closed, span.low, -1))
        for end, is_closed, other, side in ends:
            if is_closed or infinite(other) or (span.integer and not infinite(end)):
                continue
            reach = as_constant(other if infinite(end) else call("-", other, end))
            if reach.head == "number" and reach.value:
                start = -side * reach.value if infinite(end) else side / reach.value
                if start >= NEAR:
                    lattice = Lattice() if span.integer else None
                    yield Path(name, as_constant(end), infinite(end) or side, lattice), start
