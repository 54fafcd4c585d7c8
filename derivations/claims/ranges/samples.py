"""Where to try a claim: simple points, scattered ones, runs towards each end, and whole numbers in turn."""

import itertools
import math
import random
from collections.abc import Iterator
from fractions import Fraction

from ...expressions.tree import Node
from .region import End, Point, Region, length, numeral, rounded

_SIMPLE = [Fraction(value) for value in ("1", "0", "-1", "1/2", "2", "-1/2", "-2", "3")]
#: The exponents of ten at which a run stops on its way to an end.
_STOPS = [1, 2, 3, 4, 6, 8, 10, 13, 16, 20, 25, 30, 40, 50, 70, 100, 140, 200, 300]
#: Then, towards 0 or infinity, the exponents of the exponents.
_TOWERS = [3, 4, 6, 10, 20, 50, 100, 300, 1000]
_GOLDEN = (math.sqrt(5) - 1) / 2
_TEN = numeral(10)


def spread(low: End, high: End, share: float, reach: int = 8) -> Fraction:
    """A short decimal, so far through a range. An infinite range is taken to go on for about `reach`."""
    part = Fraction(0.02 + 0.96 * share)
    if isinstance(low, float) and isinstance(high, float):
        low, high = Fraction(-reach, 2), Fraction(reach, 2)
    elif isinstance(high, float):
        high = low + max(abs(low), reach) + max(-low, 0)
    elif isinstance(low, float):
        low = high - max(abs(high), reach) - max(high, 0)
    low, width = Fraction(low), Fraction(high - low)
    return rounded(low + width * part, width / 2000) if width else low


def in_turn(low: End, high: End) -> Iterator[int]:
    """The whole numbers of a range, from the one nearest to 0 outwards."""
    start = int(min(max(low, 0), high))
    for step in itertools.count():
        inside = [n for n in dict.fromkeys((start + step, start - step)) if low <= n <= high]
        if not inside:
            return
        yield from inside


def _completed(region: Region, given: Point, shares: Iterator[float], reach: int = 8) -> Point | None:
    """A point with these values of some variables, if there is one."""
    point: dict[str, Node] = {}
    for name, span in region.ranges.items():
        low, high = region.ends(name, point)
        if low > high:
            return None
        if name in given:
            point[name] = given[name]
        elif span.whole:
            first = list(itertools.islice(in_turn(low, high), reach))
            point[name] = numeral(first[int(next(shares) * len(first))])
        else:
            point[name] = numeral(spread(low, high, next(shares), reach))
    return point if region.holds(point) else None


def _shares(seed: int, count: int) -> Iterator[float]:
    """One variable steps by the golden ratio, which leaves no wide gap however soon it stops."""
    generator = random.Random(seed)
    return iter([(0.37 + seed * _GOLDEN) % 1, *(generator.random() for _ in range(count))])


def scattered(region: Region, count: int, reach: int = 8) -> Iterator[Point]:
    """Points with nothing special about them."""
    for seed in range(count if region.ranges else 1):
        if (point := _completed(region, {}, _shares(seed, len(region.ranges)), reach)) is not None:
            yield point


def simple(region: Region, count: int) -> Iterator[Point]:
    """Closed ends and small numbers, where exceptions live, in every combination that the count allows."""

    def extended(point: Point, names: list[str], most: int) -> Iterator[Point]:
        if not names:
            yield point
            return
        low, high = region.ends(names[0], point)
        small = [numeral(value) for value in _SIMPLE if low < value < high]
        values = [*small[:1], *region.closed_ends(names[0], point), *small[1:]]
        if isinstance(low, Fraction) and isinstance(high, Fraction):
            values.append(numeral(rounded((low + high) / 2, high - low) if high > low else low))
        for value in list(dict.fromkeys(values))[:most]:
            yield from extended({**point, names[0]: value}, names[1:], most)

    most = max(1, round(count ** (1 / max(1, len(region.ranges)))))
    return filter(region.holds, extended({}, list(region.ranges), most))


def counted(region: Region) -> Iterator[Point]:
    """Every choice of the whole numbers, in growing shells. Real variables are scattered meanwhile."""
    seeds = itertools.count()

    def shell(point: Point, names: list[str], old: int, new: int, is_new: bool) -> Iterator[Point]:
        if not names:
            yield from [point] * is_new
            return
        low, high = region.ends(names[0], point)
        if not region.ranges[names[0]].whole:
            value = spread(low, max(low, high), next(_shares(next(seeds), 0)))
            yield from shell({**point, names[0]: numeral(value)}, names[1:], old, new, is_new)
            return
        for rank, n in enumerate(itertools.islice(in_turn(low, high), new + 1) if low <= high else ()):
            if rank == new:
                unfinished.append(n)
            elif is_new or rank >= old or names[1:]:
                yield from shell({**point, names[0]: numeral(n)}, names[1:], old, new, is_new or rank >= old)

    old, new, unfinished = 0, 4, [0]
    while unfinished:
        unfinished.clear()
        points = shell({}, list(region.ranges), old, new, False)
        yield from filter(region.holds, points) if region.reals else points
        old, new = new, 2 * new


def wild(region: Region, count: int) -> Iterator[Point]:
    """Each variable anywhere: next to an end, far out, or next to the variable before it."""
    generator = random.Random(0)
    for _ in range(count):
        point: dict[str, Node] = {}
        for name, span in region.ranges.items():
            low, high = region.ends(name, point)
            step = Fraction(generator.randint(10, 99), 10) * Fraction(10) ** generator.choice(
                [-1, -2, -3, -5, -9]
            )
            near = [end + way * step for end, way in ((low, 1), (high, -1)) if isinstance(end, Fraction)]
            near += [value.value + way * step for value in point.values() for way in (-1, 0, 1)]
            near += [rounded(way / step ** generator.choice([1, 1, 1, 4]), step) for way in (-1, 1)] + [
                step,
                -step,
            ]
            choices = [value for value in near if low < value < high]
            anywhere = spread(low, max(low, high), generator.random(), 40)
            value = generator.choice(choices) if choices and generator.random() < 0.6 else anywhere
            point[name] = numeral(round(value) if span.whole else value)
        if region.holds(point):
            yield point


def moved(region: Region, base: Point, name: str, value: Node) -> Point | None:
    """The point with one variable changed, and the others too if their ranges require it."""
    point = {**base, name: value}
    if region.holds(point):
        return point
    if value.head != "number" or len(point) == 1:
        return None
    return _completed(region, {name: value}, _shares(0, len(point)))


def targets(region: Region, base: Point, name: str) -> Iterator[tuple[End, int]]:
    """Each end, and 0 if it is inside, with the side from which a run comes to it."""
    low, high = region.ends(name, base)
    if low < high:
        yield from ((high, -1), (low, 1))
    if low < 0 < high and not region.ranges[name].whole:
        yield from ((Fraction(0), 1), (Fraction(0), -1))


def run(region: Region, base: Point, name: str, target: End, side: int) -> Iterator[Point]:
    """Points that come ever faster to the target."""
    low, high = region.ends(name, base)
    whole = region.ranges[name].whole
    values: list[Fraction] = []
    if abs(target) > 100 and (whole or target * side < 0):
        start = Fraction(min(max(low, 0), high))
        stops = [16, 25, 40, 63, 100, 201, 500] if whole else [Fraction(k, 10) for k in (137, 291, 613)]
        far = [*stops, *(10**k + at % 2 * whole for at, k in enumerate(_STOPS[1 + whole :]))]
        values += [(start if whole else rounded(start, Fraction(1))) - side * step for step in far]
    if isinstance(target, Fraction):
        unit = Fraction(min(length(low, high), 1))
        steps = [Fraction(0)] if whole else [unit / 10**k for k in _STOPS]
        values += [rounded(target + side * step, step / 10) if step else target for step in steps]
    nodes = [numeral(value) for value in values if low <= value <= high]
    if isinstance(target, float) or (target == 0 and not whole):
        for k in _TOWERS:
            exponent = Node("^", (_TEN, numeral(k)))
            tower = Node("^", (_TEN, Node("neg", (exponent,)) if target == 0 else exponent))
            nodes.append(tower if (side > 0) == (target == 0) else Node("neg", (tower,)))
    return (point for node in nodes if (point := moved(region, base, name, node)))
