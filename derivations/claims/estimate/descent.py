"""Nelder–Mead descents on the margin of an inequality, from the samples where it is narrowest."""

import math
import random
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any

from ..arithmetic.budget import OutOfBudget, allowance, spend
from ..arithmetic.points import Points
from ..arithmetic.region import Point, Region, at, numeral
from ..arithmetic.samples import at_share, rounded
from ..functions.numbers import NoValue, Unsupported, ball
from ..prove.ranges import Link
from ..syntax.tree import walk

#: So many starts are drawn, and the descents set out from the best few.
_DRAWS, _DESCENTS, _STEPS = 120, 6, 150
#: A descent starts again, up to so many times, while it lowers the margin by this much.
_RESTARTS, _GAIN = 8, 0.05
#: For all the descents, and for one point, lest a sum that is too long end them all.
_BUDGET, _POINT_BUDGET = 5e6, 2e5
#: Each variable is a logistic function of a coordinate, which stays within this.
_REACH = 36.0
#: The sides touch if a step of this length multiplies the margin by the exponential of this.
_STEP, _TOUCH = 0.01, 14.0


class _Failure(Exception):
    """The inequality fails at this point, with integers taken as real."""


def descend(link: Link, region: Region, points: Points) -> tuple[Point | None, str | None]:
    """A point at which the inequality may fail; or a doubt, if it fails between integers or only touches."""
    from scipy.optimize import minimize

    def place(z: Sequence[float], is_rounded: bool) -> Point:
        point: dict[str, Fraction] = {}
        for (name, span), u in zip(region.ranges.items(), z, strict=True):
            low, high = region.ends(name, {other: numeral(x) for other, x in point.items()})
            if low > high:
                raise Unsupported(f"the range of {name} is empty there")
            odds = Fraction(math.exp(max(-_REACH, min(_REACH, u))))
            x = at_share(low, high, odds / (1 + odds)) if low < high else low
            room = min(x - low if low > -math.inf else 1, high - x if high < math.inf else 1, 1)
            if span.integer and is_rounded:
                point[name] = Fraction(round(x))
            else:
                point[name] = rounded(x, Fraction(room, 10**15)) if room else x
        return {name: numeral(x) for name, x in point.items()}

    def margin(z: Sequence[float]) -> float:
        """The logarithm of the gap, over the smaller side unless that is 0."""
        spend(20)
        with suppress(NoValue, OutOfBudget), allowance(_POINT_BUDGET):
            point = place(z, not is_relaxed)
            gap = ball(points.value(link.gap, point, 12, most=512).number)
            if gap < 0:
                raise _Failure(z)
            sides = [abs(ball(points.value(side, point, 12, most=512).number)) for side in link[::2]]
            if gap > 0:
                return float((gap / min(sides) if all(side > 0 for side in sides) else gap).log())
        return math.inf

    def lowest(start: Any) -> Any:
        """It starts again for as long as it gains, as it does along a narrow valley."""
        options: Any = {"maxfev": _STEPS * len(start), "xatol": 1e-14, "fatol": 1e-6}
        level = math.inf
        for _ in range(_RESTARTS):
            best = minimize(lambda z: min(margin(z), 1e300), start, method="Nelder-Mead", options=options)  # type: ignore[call-overload]
            if best.fun > level - _GAIN:
                break
            start, level = best.x, best.fun
        return best

    # With several integers the claim could rest on their arithmetic, unless it also holds between them.
    is_relaxed = len(region.ranges) - len(region.reals) > 1 and not any(
        node.head in ("sum", "product", "law") for node in walk(link.gap)
    )
    draws = random.Random(0)
    starts = [[draws.gauss(0, 1 + k % 4 * 2) for _ in region.ranges] for k in range(_DRAWS)]
    doubt = None
    try:
        with allowance(_BUDGET):
            ranked = sorted((value, z) for z in starts if (value := margin(z)) < math.inf)
            for _, start in ranked[: _DESCENTS // 2] + [(0.0, z) for z in starts[: 2 * _DESCENTS : 4]]:
                best = lowest(start)
                beside = [
                    margin([u + _STEP * (i == j) for j, u in enumerate(best.x)]) for i in range(len(start))
                ]
                if 0 not in link.allowed and any(best.fun + _TOUCH < value < math.inf for value in beside):
                    doubt = f"the sides seem to touch{at(place(best.x, False))}, and may be equal there"
    except _Failure as failure:
        return (
            place(failure.args[0], True),
            "it fails between the integers, so no search settles it"
            if is_relaxed
            else "it may fail near an end",
        )
    except OutOfBudget:
        pass
    return None, doubt
