"""What the points tried leave open about an inequality: a dip between them, or a failure beyond them."""

import itertools
import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import mpmath as mp

from ....expressions.balls import ball, precision
from ....expressions.balls.points import fraction
from ....expressions.tree import (
    Node,
    infinite,
    symbol,
    text,
)
from .. import algebra, samples
from ..readings import bits, shown
from ..region import length, number_at, numeral, size
from ..search import Run, Search, for_a_while
from . import descents
from .arithmetic import ROUNDINGS, WAVES, diophantine, erratic


def of_inequality(search: Search) -> Iterator[str]:
    if all(reading.sign is None for reading in search.plain(150)) and search.plain(150):
        yield "the sides agree as far as they could be computed, so either may be the greater"
    if search.exhausted:
        return
    descents.visit_valleys(search)
    if len(search.region.ranges) > 1:
        descents.slide_widely(search)
    yield from descents.touches(search)
    yield from erratic(search, (*WAVES, *ROUNDINGS))
    yield from diophantine(search)
    short_runs = [run for run in search.runs if run.ended_early]
    for run in for_a_while(short_runs, 1.5, 2):
        yield from _falling(search, run)
    for run in search.runs:
        yield from _drifting(search, run)
    if len(search.region.ranges) == 1 and not short_runs:
        ((name, span),) = search.region.ranges.items()
        ends = zip(search.region.ends(name, {}), (span.low, span.high), (1, -1), strict=True)
        for end, tree, side in ends:
            slow = (infinite(tree) or end == 0) and text(search.link.gap).count("log(") > 1
            if slow and algebra.tends_below_zero(search.link.gap, name, end, side):
                yield f"sympy finds it false as {name} -> {text(tree)}, beyond every point that can be tried"


def _drifting(search: Search, run: Run) -> Iterator[str]:
    """A gap that still falls at the end of a run, more slowly than a power, may pass 0 further on."""
    gaps = [reading.gap for reading in run.readings]
    if len(gaps) < 4 or any(reading.sign != 1 for reading in run.readings[-3:]):
        return
    far = isinstance(run.target, float)
    distance = symbol(run.name) if far else Node("-", (symbol(run.name), numeral(run.target)))
    with precision(4000):
        first, middle, last = (abs(size(number_at(distance, r.point))) for r in run.readings[-3:])
    falls = all(a > b for a, b in itertools.pairwise(gaps[-5:]))
    if falls and 2 < first < middle < last < math.inf and _is_slow(gaps[-3:], middle - first, last - middle):
        yield f"the margin is still falling as {_goal(run)}, beyond the points tried"
    turns = sum(bool(a > b < c) for a, b, c in zip(gaps, gaps[1:], gaps[2:], strict=False))
    if far and run.ended_early and turns > 1 and run.name in search.region.reals:
        yield f"the margin swings as {_goal(run)}, and cannot be followed far"


def _is_slow(gaps: list[Any], earlier: float, later: float) -> bool:
    """Whether neither the gap nor its rate of fall shrinks as a power does, over steps of so many decades."""
    a, b, c = gaps
    rates = (b - c) / later / ((a - b) / earlier)
    return bool(10 ** -min(3, later / 10) < c / b < 1 - 1e-4 and rates > 10 ** -min(9, (earlier + later) / 8))


def _goal(run: Run) -> str:
    if isinstance(run.target, float):
        return f"{run.name} -> {'-' * (run.target < 0)}oo"
    return f"{run.name} -> {shown(ball(run.target), 6)}"


def _falling(search: Search, run: Run) -> Iterator[str]:
    """Where the values cannot be followed far, see whether they are heading below 0."""
    base, name, target, side, *_ = run
    low, high = search.region.ends(name, base)
    whole = search.region.ranges[name].whole
    if isinstance(target, float):
        values = [Fraction(-side * 2**k) for k in range(2, 40)]
    else:
        values = (
            []
            if whole
            else [target + side * Fraction(min(length(low, high), 1)) / 2**k for k in range(1, 40)]
        )
    points = filter(None, (samples.moved(search.region, base, name, numeral(value)) for value in values))
    readings = list(itertools.takewhile(bool, (search.visit(p, False) for p in for_a_while(points, 0.5, 5))))
    clear = [reading for reading in readings if reading and reading.sign == 1][-12:]
    if len(clear) < 4 or clear[-1] is not readings[-1]:
        return
    with precision(bits(search.digits)), mp.workdps(search.digits):
        for series in ([r.gap for r in clear], [descents.margin(r) for r in clear]):
            if _heads_below_zero([mp.mpf(value.mid()) for value in series]):
                yield f"the margin is heading below 0 as {_goal(run)}, beyond the points tried"


def _heads_below_zero(values: list[Any]) -> bool:
    """For values at geometric steps. Shanks's transformation removes one power after another."""
    earlier, later = values[-3] - values[-2], values[-2] - values[-1]
    if earlier <= 0 or later <= 0 or values[-1] < values[-2] / 1000:
        return False
    if later > 0.95 * earlier:
        return True
    limits = []
    for part in (values[:-1], values[1:]):
        table = mp.shanks(part[1 - len(part) % 2 :], randomized=True)
        limits.append(table[-1][-1])
    return bool(limits[1] < -values[-1] * 1e-12 and abs(limits[1] - limits[0]) < abs(limits[1]) / 10)


def is_rough(search: Search) -> bool:
    """Whether the gap turns so often that the samples cannot have followed it."""
    line = sorted(search.plain(150), key=lambda reading: next(iter(reading.point.values())).value)
    gaps = [fraction(reading.gap) for reading in line if abs(size(reading.gap)) < 1000]
    return sum(a > b < c for a, b, c in zip(gaps, gaps[1:], gaps[2:], strict=False)) > len(line) / 8
