"""The sign of the difference of two sides towards the ends of their ranges, where no sample reaches."""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import islice

from flint import arb

from ..arithmetic import samples
from ..arithmetic.budget import OutOfBudget, allowance
from ..arithmetic.normal import Lattice, symbols
from ..arithmetic.region import End, Point, Region, at, numeral
from ..arithmetic.walker import ZERO
from ..functions.numbers import NoValue, fraction
from ..prove.case import Case
from ..prove.cover import Search
from ..prove.judgement import Judgement, undecided
from ..prove.ranges import BITS, Link
from ..series.path import Path
from ..series.scale import T
from ..syntax.tree import INFINITY, MINUS_INFINITY, Node, call, infinite, substitute, text
from .fitting import Sample
from .regime import Regime
from .regularity import Kind, at_limit
from .sampling import SUBJECT, Sampler
from .search import FEWEST_BITS, Sweep
from .trends import Trend, resolved, steady_trend

_BUDGET = 1.2e6
#: The grid of samples: its ratio, its length, and the fewest that show a trend.
_RATIO, _POINTS, _FEWEST_POINTS = 1.25, 20, 7
#: The other variables also take so many simple values, and come this near to their open ends.
_SIMPLE_POINTS, _NEAR_END = 6, Fraction(1, 2**30)


def at_ends(sweep: Sweep, cover: Search | None) -> Judgement | None:
    """A refutation or a doubt from any end that neither the cover nor the samples have reached."""
    doubt = None
    for name, span in sweep.region.ranges.items():
        for end, is_closed, side in ((span.low, span.low_closed, 1), (span.high, span.high_closed, -1)):
            if cover is not None and _is_covered(cover, name, side):
                continue
            if infinite(end) or not (is_closed or span.integer):
                found = _toward(sweep, name, end, side)
            elif sweep.link.relation != "=" and _is_out_of_reach(sweep, name, side):
                found = _toward(sweep, name, INFINITY if side < 0 else MINUS_INFINITY, side)
                found = found and undecided(f"no value could be had near {name} = {text(end)}")
            else:
                continue
            if found and found.verdict == "refuted":
                return found
            doubt = doubt or found
    return doubt


def _is_covered(cover: Search, name: str, side: int) -> bool:
    """Whether the cover has settled all that touches this end."""
    end = _end(cover.chart.root[name], side)
    return len(cover.chart.root) == 1 and not any(_end(box[name], side) == end for box, _ in cover.left)


def _end(ends: tuple[End, End], side: int) -> End:
    """The one that is approached from this side."""
    return ends[0] if side > 0 else ends[1]


def _is_out_of_reach(sweep: Sweep, name: str, side: int) -> bool:
    """Whether a fixed end is more than twice as far out as any point that was read."""
    if any(end.free for end in sweep.region.ranges[name][:2]):
        return False
    read = (abs(r.point[name].value) for r in sweep.readings if r.point[name].head == "number")
    return bool(-side * _end(sweep.region.ends(name, {}), side) > 2 * max([1, *read]))


def _toward(sweep: Sweep, name: str, end: Node, side: int) -> Judgement | None:
    """By series at each choice of the other variables, and by samples at the arbitrary ones."""
    doubt, lattice = None, Lattice() if sweep.region.ranges[name].integer else None
    for fixed, is_arbitrary in _others(sweep, name):
        path = Path(name, substitute(end, fixed), infinite(end) or side, lattice)
        case = Case(path, Region({}), fixed, sweep.points)
        where = f"as {name} -> {text(path.point)}{at(fixed)}"
        try:
            with allowance(_BUDGET if is_arbitrary else _BUDGET / 8):
                found = _by_series(sweep.link, case, where)
        except (NoValue, OutOfBudget):
            is_sampled = is_arbitrary and sweep.link.relation != "=" and doubt is None
            found = _by_samples(sweep.link, case, where) if is_sampled else None
        if found and found.verdict == "refuted":
            return found
        doubt = doubt or found
    return doubt


def _others(sweep: Sweep, name: str) -> Iterator[tuple[Point, bool]]:
    """Values of the other variables, and whether they are arbitrary. One whose range moves is at its ends."""
    region, is_identity = sweep.region, sweep.link.relation == "="
    moving = [other for other, span in region.ranges.items() if name in span.low.free | span.high.free]
    arbitrary = list(islice(samples.scattered(region, 6, 4), min(len(region.ranges), 2)))
    if moving:
        for point in arbitrary[:1] if not is_identity else ():
            yield from ((fixed, True) for fixed in _at_moving_ends(region, point, name, moving[0]))
        return
    special = (
        []
        if is_identity
        else [*islice(samples.simple(region, 3), _SIMPLE_POINTS), *_near_ends(region, arbitrary)]
    )
    seen = []
    for point in (*arbitrary, *special):
        if (fixed := {other: x for other, x in point.items() if other != name}) not in seen:
            seen.append(fixed)
            yield fixed, point in arbitrary


def _at_moving_ends(region: Region, point: Point, name: str, other: str) -> Iterator[Point]:
    """The point without the named variable, and with the other at each closed end, if no more move."""
    fixed, span = {key: x for key, x in point.items() if key not in (name, other)}, region.ranges[other]
    ends = (end for key in fixed for end in region.ranges[key][:2])
    if any(end.free & {name, other} for end in ends):
        return
    for end, is_closed, rounding in (
        (span.low, span.low_closed, "ceil"),
        (span.high, span.high_closed, "floor"),
    ):
        if is_closed:
            yield {**fixed, other: substitute(call(rounding, end) if span.integer else end, fixed)}


def _near_ends(region: Region, points: list[Point]) -> Iterator[Point]:
    """The first of the points, with one variable at a time at or next to an end."""
    for point in points[:1]:
        for name in region.reals:
            ends = region.ends(name, point)
            near = (numeral(samples.at_share(*ends, share)) for share in (_NEAR_END, 1 - _NEAR_END))
            values = (*samples.closed_ends(region, name, point), *near)
            yield from filter(region.holds, ({**point, name: value} for value in values))


def _by_series(link: Link, case: Case, where: str) -> Judgement | None:
    if (leading := case.leading(link.gap)) is None:
        return None
    signs = case.forms.signs(leading[1])
    if not signs & link.allowed:
        return Judgement(
            "refuted", "series", f"the sides differ by {text(case.path.written(*leading))} {where}"
        )
    if T in symbols(leading[1]) and not signs <= link.allowed - ZERO:
        return undecided(f"the difference oscillates for ever {where}, and may change its sign further on")
    return None


def _by_samples(link: Link, case: Case, where: str) -> Judgement | None:
    """The margin is the difference over the sum of the sizes of the sides."""
    if at_limit(link.gap, case).kind > Kind.OSCILLATING:
        return undecided(f"samples cannot show the sign of the difference {where}")
    sampler = Sampler(case, call("/", link.gap, call("+", call("abs", link.left), call("abs", link.right))))
    grid = sampler.window(sampler.onset, _RATIO, _POINTS)
    margins = sampler.samples(SUBJECT, grid, 64, 2 * _BUDGET, arb(2) ** -BITS)
    trend = steady_trend(margins) if len(margins) >= _FEWEST_POINTS else None
    regime, sides = Regime(sampler), case.prepared(Node("list", link[::2]))
    if (
        trend
        and regime.holds(sides, fraction(margins[-1].x))
        and not regime.may_turn(call("/", *link[::2]), margins)
    ):
        if _is_negative(trend) and _is_negative(steady_trend(margins[:-3])):
            return Judgement(
                "refuted", "numerical", f"the extrapolated difference has the wrong sign {where}"
            )
        if _stays_positive(trend, margins):
            return None
    return undecided(f"the margin is not shown to stay above 0 {where}")


def _is_negative(trend: Trend | None) -> bool:
    """Whether its leading term is fitted, and is below 0 beyond doubt."""
    coefficient = trend and trend.term and trend.term.coefficient
    return isinstance(coefficient, arb) and coefficient < 0 and coefficient.rel_accuracy_bits() > FEWEST_BITS


def _stays_positive(trend: Trend, margins: list[Sample]) -> bool:
    clear = resolved(margins)
    if trend.limit is None or trend.limit < 0 or not all(margin.value > 0 for margin in clear):
        return False
    if trend.term and trend.term.coefficient is not None:
        return bool(trend.term.coefficient > 0)
    is_exponential = trend.term is not None and trend.term.powers[0] == -math.inf
    return bool(trend.limit > 0) or is_exponential or len(clear) < len(margins)
