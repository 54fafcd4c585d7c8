"""The range of a normal form over its parameters, where plain intervals would overestimate it."""

import heapq
import itertools
from contextlib import suppress

from flint import arb

from ..functions.numbers import NoValue, ball, fraction, rational
from .forms import Forms
from .intervals import Interval, Intervals, interval
from .normal import Exact
from .taylor import Taylor, taylor_model
from .writing import tree_of

#: Each end is found to this share of the range, for one parameter and for more, with at most so many splits.
_SHARE, _ROUGH_SHARE, _MOST_BOXES = 0.003, 0.05, 100


def tight_enclosure(value: Exact, forms: Forms) -> arb:
    """By branch and bound on Taylor models; or `NoValue`."""
    rough = interval(forms.enclosure(value))
    try:
        box = {name: interval(forms.enclosure(forms.symbols[name])) for name in sorted(value.symbols)}
    except NoValue:
        return rough.ball()
    tree, intervals, taylor = tree_of(value), Intervals(forms.points), Taylor(forms.points)
    seen: list[arb] = []

    def enclosed(box: dict[str, Interval]) -> arb:
        found = rough.ball()
        centre = {name: rational(fraction(ball(x.low + x.high) / 2)) for name, x in box.items()}
        with suppress(NoValue):
            found = found.intersection(interval(intervals.evaluate(tree, box)).ball())
        with suppress(NoValue):
            seen.append(ball(forms.points.evaluate(tree, centre)).mid())
            radii = {
                name: ball(x.high - centre[name]).max(ball(centre[name] - x.low)) for name, x in box.items()
            }
            found = found.intersection(taylor_model(taylor, tree, centre, radii).range)
        return found

    share = _SHARE if len(box) == 1 else _ROUGH_SHARE
    order, ends, first = itertools.count(), [], enclosed(box)
    for way in (1, -1):
        waiting = [((way * first).lower(), next(order), box)]
        for _ in range(_MOST_BOXES):
            floor, _, part = waiting[0]
            if not seen or min(way * x for x in seen) - floor <= share * (max(seen) - min(seen)):
                break
            heapq.heappop(waiting)
            name = max(
                part,
                key=lambda name: float(
                    (part[name].high - part[name].low) / (1e-300 + ball(box[name].high - box[name].low))
                ),
            )
            middle = rational(fraction(ball(part[name].low + part[name].high) / 2))
            for half in (Interval(part[name].low, middle), Interval(middle, part[name].high)):
                heapq.heappush(
                    waiting,
                    ((way * enclosed({**part, name: half})).lower(), next(order), {**part, name: half}),
                )
        ends.append(way * waiting[0][0])
    return ends[0].union(ends[1])
