"""Walking downhill from the points tried, to find a dip between them or a point where the sides touch."""

import itertools
import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np
from flint import arb
from scipy import optimize

from ....expressions.balls import Unenclosable, ball, precision
from ....expressions.tree import Node, free_symbols, walk
from .. import samples
from ..landmarks import recognised, telling_parts
from ..readings import Reading, is_costly
from ..region import End, Point, Region, at, length, number_at, numeral, rounded, size
from ..search import Search, for_a_while

#: Each descent looks so much closer than the one before.
_ZOOM = 10**6


def margin(reading: Reading) -> Any:
    """The gap as a share of the larger side, or of 1 where a side is 0."""
    plain = reading.left.contains(0) or reading.right.contains(0)
    return reading.gap / (1 if plain else abs(reading.left).max(abs(reading.right)).upper())


def visit_valleys(search: Search) -> None:
    """Where a part comes nearest to 0 without changing sign, there may be a narrow bump."""
    parts = (part for part in dict.fromkeys(telling_parts(search.link.gap)) if _may_have_a_valley(part))
    for part in for_a_while(parts, 0.3, 1):
        for start in samples.scattered(search.region, 1):
            if free_symbols(part) <= set(search.region.reals):
                search.visit(_slide(search.region, start, partial(_size_of, part), 0.15), False)


def _may_have_a_valley(part: Node) -> bool:
    curved = (node for node in walk(part) if node.head not in ("+", "-", "neg", "/", "symbol"))
    return (
        part.head in ("+", "-")
        and not is_costly(part)
        and any(
            all(map(free_symbols, node.args)) if node.head == "*" else free_symbols(node) for node in curved
        )
    )


def _size_of(part: Node, point: Point) -> float:
    with suppress(Unenclosable), precision(128):
        return size(number_at(part, point))
    return math.inf


def _slide(region: Region, start: Point, height: Callable[[Point], float], seconds: float) -> Point:
    """The lowest point seen by a simplex, on scales that stretch each range over the whole line."""
    lowest, clock = (math.inf, start), for_a_while(itertools.count(), seconds, 10)

    def ends(name: str, point: Point) -> tuple[End, End]:
        (low, high), more = region.ends(name, point), Fraction(region.ranges[name].whole, 2)
        return low - more, high + more

    def at_coordinates(coordinates: Any) -> float:
        nonlocal lowest
        if next(clock, None) is None:
            raise StopIteration
        point: dict[str, Node] = {}
        for (name, span), u in zip(region.ranges.items(), coordinates, strict=True):
            value = _unstretched(*ends(name, point), min(max(u, -40), 40))
            point[name] = numeral(round(value) if span.whole else value)
        found = height(point) if region.holds(point) else math.inf
        lowest = min(lowest, (found, point), key=lambda pair: pair[0])
        return min(max(found, -1e9), 1e9)

    with suppress(StopIteration, ArithmeticError, ValueError):  # the last two from a range without room
        first = np.array([_stretched(*ends(name, start), start[name].value) for name in region.ranges])
        options: Any = {"initial_simplex": np.vstack([first, first + np.eye(len(first))]), "xatol": 1e-10}
        optimize.minimize(at_coordinates, first, method="Nelder-Mead", options=options | {"maxiter": 2000})
    return lowest[1]


def _stretched(low: End, high: End, x: Fraction) -> float:
    below, above = (math.log(room) for room in (length(low, x), length(x, high)))
    if below == above == math.inf:
        return math.asinh(x)
    return (below if below < math.inf else 0) - (above if above < math.inf else 0)


def _unstretched(low: End, high: End, u: float) -> Fraction:
    if isinstance(low, float) and isinstance(high, float):
        return Fraction(f"{math.sinh(u):.12g}")
    end, way = (low, 1) if isinstance(high, float) or (u < 0 and not isinstance(low, float)) else (high, -1)
    step, width = Fraction(math.exp(way * u)), length(low, high)
    step *= 1 if width == math.inf else width / (1 + step)
    return rounded(end + way * step, step / 10**12)


def slide_widely(search: Search) -> None:
    """A claim in several variables may fail only along a curved valley, or where they grow together."""

    def height(relative: bool, point: Point) -> float:
        if not (reading := search.visit(point, False)) or reading.sign != 1:
            return math.inf
        return size(reading.gap) - (min(size(reading.left), size(reading.right)) if relative else 0)

    plain = _lowest_plain(search)
    ways = [(start, relative) for start in plain for relative in (True, False)]
    for start, relative in for_a_while(ways, 0.4, 2):
        if not (relative and (start.left.contains(0) or start.right.contains(0))):
            _slide(search.region, start.point, partial(height, relative), 0.3)


def _lowest_plain(search: Search) -> list[Reading]:
    return sorted((r for r in search.plain(150) if r.sign == 1), key=lambda r: size(margin(r)))[:4]


def touches(search: Search) -> Iterator[str]:
    """Descend from the narrowest margins. That finds a dip between the samples, or a point of contact."""
    if not search.region.reals:
        return
    readings = [r for r in search.readings.values() if r.sign == 1 and _is_within_floats(r.point)]
    if len(search.region.ranges) == 1:
        line = sorted(readings, key=lambda reading: next(iter(reading.point.values())).value)
        triples = zip(line, line[1:], line[2:], strict=False)
        dips = [b for a, b, c in triples if margin(b) < margin(a).min(margin(c))]
        far = [r for r in line if 10 < abs(next(iter(r.point.values())).value) < 10**7]
        starts = [*sorted(dips, key=lambda reading: size(margin(reading)))[:6], *far[::-2]]
    else:
        starts = _lowest_plain(search)
    for start in for_a_while(starts, 0.6, 1):
        if (bottom := _descend(search, start)) is not None:
            for point in _exact_neighbours(search, bottom.point):
                search.visit(point, False)
            if search.link.strict:
                rough = {
                    name: numeral(x.value and rounded(x.value, abs(x.value) / 10**7))
                    for name, x in bottom.point.items()
                }
                yield f"the sides touch{at(rough)} as far as can be seen, and may be equal there"


def _is_within_floats(point: Point) -> bool:
    return all(x.head == "number" and (not x.value or 1e-30 < abs(x.value) < 1e30) for x in point.values())


def _descend(search: Search, start: Reading) -> Reading | None:
    """The reading at a point of contact, if the descent ends at one that is no end of a range."""
    names, region = search.region.reals, search.region
    radii = {}
    for name in names:
        x, (low, high) = start.point[name].value, region.ends(name, start.point)
        radii[name] = Fraction(min(length(low, high) / 4, max(abs(x) / 2, 1) if abs(x) < 10 else 4))
    best = start
    for zoom in for_a_while(range(2 + search.digits // 12), 0.5, 1):
        before = best
        best = _lowest(search, best, {name: radius / _ZOOM**zoom for name, radius in radii.items()})
        if best.sign != 1 or not best.gap < before.gap * 1e-4:
            break
    room = [
        abs(best.point[name].value - end) / radii[name]
        for name in names
        for end in region.ends(name, best.point)
        if isinstance(end, Fraction)
    ]
    aside = (
        samples.moved(region, best.point, name, numeral(best.point[name].value + way * radii[name] / 100))
        for name in names
        for way in (1, -1)
    )
    if min(room, default=1) < 1e-5 or not (best.sign != 1 or best.gap < start.gap * 1e-9):
        return None
    risen = [r.sign == 1 and not r.gap < best.gap * 1e4 for p in aside if p and (r := search.visit(p, False))]
    return best if sum(risen) >= 2 else None


def _lowest(search: Search, start: Reading, radii: dict[str, Fraction]) -> Reading:
    best, scale = start, margin(start)
    clock = for_a_while(itertools.count(), 0.3, 12)

    def height(steps: Any) -> float:
        nonlocal best
        point = dict(start.point)
        for (name, radius), step in zip(radii.items(), np.atleast_1d(steps), strict=True):
            point[name] = numeral(rounded(point[name].value + radius * Fraction(step), radius / 10**10))
        if next(clock, None) is None or best.sign != 1:
            raise StopIteration
        if not (search.region.holds(point) and (reading := search.visit(point, False))):
            return 1e9
        found = margin(reading)
        best = reading if reading.sign != 1 or found < margin(best) else best
        return min(float(found / scale), 1e9)

    try:
        if len(radii) == 1:
            optimize.minimize_scalar(height, bounds=(-1, 1), options={"xatol": 1e-8, "maxiter": 40})
        else:
            simplex = np.vstack([np.zeros(len(radii)), np.eye(len(radii)) / 2])
            options: Any = {"initial_simplex": simplex, "xatol": 1e-7, "maxfev": 150 * len(radii)}
            optimize.minimize(height, simplex[0], method="Nelder-Mead", options=options)
    except StopIteration:
        pass
    return best


def _exact_neighbours(search: Search, point: Point) -> Iterator[Point]:
    for digits in (7, 13, 20):
        with precision(128):
            balls = {name: arb(ball(x.value), 10.0**-digits) for name, x in point.items()}
            exact = {name: numeral(0) if x.contains(0) else recognised(x) for name, x in balls.items()}
        found = {name: exact[name] or point[name] for name in point}
        if any(exact.values()) and search.region.holds(found):
            yield found
