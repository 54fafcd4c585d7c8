"""What a true expansion is good for: where it is within 1%, and its error for a chart."""

import math
from collections.abc import Sequence
from fractions import Fraction

from ..functions.numbers import NoValue, ball
from ..syntax.tree import Node, call
from .sampling import SUBJECT, Sampler, shown

_SHARE = 0.01
#: The logarithms of the least t that is tried, and of the greatest.
_LEAST, _MOST = math.log(1e-3), 700
#: The scan moves in steps of this in log t, or of a twentieth of it if that is more.
_STEP = 0.35
_CHART_POINTS, _CHART_RATIO, _CHART_BUDGET = 24, 1.15, 2e6


def within_one_percent(samplers: Sequence[Sampler], right: Node) -> str | None:
    """The distance from which every sampler's relative error stays within 1%, as far as a scan shows."""
    relative, path = call("/", call("-", SUBJECT, right), SUBJECT), samplers[0].case.path

    def point(log: float) -> Fraction:
        """Of three digits, as it will be printed."""
        exponent = (-log if path.is_finite else log) / math.log(10)
        value = round(10 ** (exponent % 1 + 2)) * Fraction(10) ** (math.floor(exponent) - 2)
        return 1 / value if path.is_finite else Fraction(round(value)) if path.lattice else value

    def is_close(log: float) -> bool:
        try:
            return all(
                abs(sampler.value(relative, point(log), 10, 1e-7, 256)) < _SHARE for sampler in samplers
            )
        except NoValue:
            return False

    floor, good = 0.0 if path.lattice else _LEAST, math.log(max(sampler.onset for sampler in samplers))
    while not (is_close(good) and is_close(good + 1)):
        if (good := 1.5 * good) > _MOST:
            return None
    while is_close(bad := max(good - max(_STEP, good / 20), floor)):
        if (good := bad) == floor:
            break
    while (middle := (good + bad) / 2) > bad + 1e-4 and point(good) != point(bad):
        if point(middle) == point(good) or (point(middle) != point(bad) and is_close(middle)):
            good = middle
        else:
            bad = middle
    return shown(ball(1 / point(good) if path.is_finite else point(good)))


def error_and_order(
    sampler: Sampler, right: Node, size: Node, first: Node
) -> list[tuple[float, float, float]]:
    """The decimal logarithms of the distance, and of the error and its claimed size over the first term."""
    grid = list(sampler.window(sampler.onset, _CHART_RATIO, _CHART_POINTS))
    errors, orders = (
        sampler.samples(call("/", tree, first), grid, 10, _CHART_BUDGET)
        for tree in (call("-", SUBJECT, right), size)
    )
    way = -1 if sampler.case.path.is_finite else 1
    rows = [
        (way * e.x.log(), abs(e.value).log(), abs(o.value).log())
        for e, o in zip(errors, orders, strict=False)
        if e.x == o.x
    ]
    return [
        (float(a) / math.log(10), float(b) / math.log(10), float(c) / math.log(10))
        for a, b, c in rows
        if (a + b + c).is_finite()
    ]
