"""Sample points of a region. They are the same on every run."""

import math
import random
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction

from ..functions.numbers import NoValue
from ..syntax.tree import Node, substitute
from .region import End, Point, Region, as_constant, length, numeral

#: Values for one variable, given its name, its ends and the variables before it.
Choose = Callable[[str, End, End, Point], Iterable[Node]]

#: In order of simplicity.
_SIMPLE = [
    Fraction(x) for x in ("1", "0", "2", "1/2", "-1", "3", "-2", "-1/2", "1/3", "5", "10", "1/10", "-10")
]
#: An unbounded range is sampled at distances of about this.
_USUAL = 6


def points(region: Region, choose: Choose, before: Point | None = None) -> Iterator[Point]:
    """Every combination of the chosen values that lies in the region."""
    before = before or {}
    if len(before) == len(region.ranges):
        yield from [before] if region.holds(before) else []
        return
    name = list(region.ranges)[len(before)]
    try:
        low, high = region.ends(name, before)
    except NoValue:
        return
    for value in choose(name, low, high, before) if low <= high else ():
        yield from points(region, choose, {**before, name: value})


def rounded(value: Fraction, within: Fraction) -> Fraction:
    """The decimal of fewest places that is about so near."""
    unit = Fraction(10) ** math.floor(math.log10(within.numerator) - math.log10(within.denominator))
    return round(value / unit) * unit


def at_share(low: End, high: End, share: Fraction) -> Fraction:
    """The range as the image of (0, 1). Near a finite end of a wide range, the unit is 1 or that end."""
    if length(low, high) <= 4 * _USUAL:
        return Fraction(low + (high - low) * share)
    if low < -_USUAL and high > _USUAL:
        side = 1 if 2 * share > 1 else -1
        return side * at_share(Fraction(0), high if side > 0 else -low, abs(2 * share - 1))
    if high <= _USUAL:
        return -at_share(-high, -low, 1 - share)
    odds = max(Fraction(_USUAL, 2), low / 2) * share / (1 - share)
    return Fraction(low + (odds if isinstance(high, float) else odds / (1 + odds / (high - low))))


def scattered(region: Region, count: int, seed: int = 0, digits: int = 3) -> Iterator[Point]:
    """Points of moderate size, with short decimals that are otherwise arbitrary."""
    draws = random.Random(seed)

    def choose(name: str, low: End, high: End, before: Point) -> list[Node]:
        x = at_share(
            low, high, Fraction(draws.randrange(50, 950), 1000) + Fraction(draws.getrandbits(40), 2**50)
        )
        if region.ranges[name].integer:
            return [numeral(round(x))]
        return [numeral(rounded(x, min(length(low, high), Fraction(1)) / 10**digits) if low < high else x)]

    for _ in range(count):
        yield from points(region, choose)


def closed_ends(region: Region, name: str, before: Point) -> list[Node]:
    span = region.ranges[name]
    if span.integer:
        return [numeral(end) for end in region.ends(name, before) if isinstance(end, Fraction)]
    ends = ((span.low, span.low_closed), (span.high, span.high_closed))
    return [as_constant(substitute(end, before)) for end, closed in ends if closed]


def simple(region: Region, most: int) -> Iterator[Point]:
    """The closed ends and the simplest numbers, at most so many values for each variable."""

    def choose(name: str, low: End, high: End, before: Point) -> list[Node]:
        inside = [x for x in _SIMPLE if low < x < high and not (region.ranges[name].integer and x % 1)]
        earlier = [x for x in before.values() if x.head == "number" and low < x.value < high]
        middle = [] if inside or length(low, high) == math.inf else [numeral((low + high) / 2)]
        values = [
            *map(numeral, inside[:2]),
            *closed_ends(region, name, before),
            *earlier,
            *middle,
            *map(numeral, inside),
        ]
        return list(dict.fromkeys(values))[:most]

    return points(region, choose)
