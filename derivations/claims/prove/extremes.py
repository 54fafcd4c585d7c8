"""The least value of an expression over a region, by branch and bound."""

from contextlib import suppress
from typing import NamedTuple

from flint import arb

from ..arithmetic.budget import TimedOut
from ..arithmetic.points import Points
from ..arithmetic.region import Region, as_constant, numeral
from ..functions.numbers import NoValue, Unsupported, ball
from ..series.closed_forms import in_closed_form
from ..syntax.tree import Node, substitute
from .cover import Minimiser, Search
from .enclosure import Enclosure
from .ranges import decimal
from .values import METHODS

#: An extreme that cannot be told from 0 is enclosed to this share of the largest value seen, or absolutely.
_NOUGHT = 1e-30


class Extreme(NamedTuple):
    """The least value lies between `floor` and the upper end of `best.value`."""

    floor: arb
    best: Minimiser
    converged: bool


def least(tree: Node, region: Region, points: Points, width: float, winds_up: bool = False) -> Extreme:
    """To this relative width, as far as the budget goes; or `NoValue`.

    If it `winds_up`, then the time limit too only ends the search.
    """
    tree = in_closed_form(tree, region.forms(points))
    search = Search(tree, region, points, METHODS, lambda value: not value.is_finite() or value.contains(0))

    def is_near(floor: arb) -> bool:
        best = search.best.value.upper()
        return bool(
            floor >= best
            or best - floor <= width * abs(best).min(abs(floor))
            or (floor <= 0 <= best and best - floor <= _NOUGHT * (search.scale if search.scale > 0 else 1))
        )

    def is_enough(found: Enclosure) -> bool:
        return found.is_real and is_near(ball(found.low).lower())

    try:
        search.run(is_enough, lambda: any(not found.is_real for _, found in search.left), by_floor=True)
    except TimedOut:
        if not winds_up:
            raise
        search.is_cut_short = True
    _check_left(search)
    floor, best = search.floor, search.best
    for name, value in sorted(search.anchors, key=repr) if not search.is_cut_short else ():
        if not search.chart.is_open(name, value):  # a step function has a value of its own there
            face = {name: as_constant(search.chart.face(name, value))}
            with suppress(NoValue):
                other = least(substitute(tree, face), search.chart.region.given(face), points, width)
                floor = min(floor, other.floor)
                if other.best.value.upper() < best.value.upper():
                    best = other.best._replace(point={**other.best.point, **face})
    search.best = best
    is_nought = floor <= 0 <= best.value.upper() and best.value.upper() - floor <= width * search.scale
    return Extreme(floor, best, is_near(floor) or bool(is_nought))


def _check_left(search: Search) -> None:
    for box, found in search.left if not search.is_cut_short else ():
        if not (found.is_real and (ball(found.low).is_finite() or found.low >= search.best.value)):
            if search.encloser.obstacle:
                raise search.encloser.obstacle
            place = search.chart.point({name: numeral(x) for name, x in search.chart.centre(box).items()})
            where = ", ".join(
                f"{name} = {decimal(ball(search.points.evaluate(x, {})), 6)}" for name, x in place.items()
            )
            raise Unsupported(
                f"there is no finite enclosure near {where}, where it may be unbounded or not real"
            )
