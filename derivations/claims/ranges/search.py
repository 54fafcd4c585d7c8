"""Trying a claim at point after point, and keeping what was seen."""

import itertools
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple, TypeVar

from flint import arb

from ...expressions.balls import enclose, precision
from ...expressions.balls.points import Unenclosable
from ...expressions.precise import Undecided
from ...expressions.tree import BINDERS, Node, free_symbols, substitute, text, walk
from ..values.effort import consult
from . import algebra, samples
from .landmarks import STEPS, landmarks
from .readings import Link, Reading, Slow, is_costly, read
from .region import End, Point, Region, at, is_modest, number_at, numeral, rounded

Item = TypeVar("Item")

#: The digits of a first reading. A numeral of many digits adds as many.
DIGITS = 30
#: Whole numbers are followed at least so far, and to the end of a range that is so short.
_LEAST_COUNT, _SHORT_RANGE = 24, 200
_PATIENCE_SECONDS = 8.0


class Refuted(Exception):
    def __init__(self, point: Point, reason: str) -> None:
        self.point, self.reason = point, reason


class Run(NamedTuple):
    """The readings as one variable comes to a target from one side."""

    base: Point
    name: str
    target: End
    side: int
    readings: list[Reading]
    ended_early: bool


def for_a_while(items: Iterable[Item], seconds: float, least: int = 0) -> Iterator[Item]:
    """The items until so much processor time has gone, the caller's included."""
    deadline = time.process_time() + seconds
    for count, item in enumerate(items):
        if count >= least and time.process_time() > deadline:
            return
        yield item


class Search:
    """Every method raises `Refuted` at the first point where the link fails."""

    def __init__(self, link: Link, region: Region) -> None:
        self.link, self.region = link, region
        numerals = (node.value for node in walk(link.gap) if node.head == "number")
        longest = max((max(abs(n.numerator), n.denominator).bit_length() for n in numerals), default=0)
        self.digits = DIGITS + (min(longest // 3, 1100) if longest > 40 else 0)
        self.readings: dict[tuple[Node, ...], Reading] = {}
        #: Why a point that matters has no reading, and where a strict inequality may be a tie.
        self.missing: list[str] = []
        self.ties: list[str] = []
        #: How many choices of the whole numbers were read in turn, and whether those are all.
        self.count, self.exhausted = 0, not region.ranges
        self.runs: list[Run] = []
        self._questions = 3

    def visit(
        self, point: Point, matters: bool = True, digits: int = 0, seconds: float = 0
    ) -> Reading | None:
        """The reading there. Where a point does not matter, it is no fault that it cannot be read."""
        key, digits = tuple(point.values()), digits or self.digits
        if key in self.readings and self.readings[key].asked >= digits:
            return self.readings[key]
        consult()
        try:
            reading = read(self.link, point, digits, seconds or (_PATIENCE_SECONDS if matters else 0.5))
        except Undecided as error:
            consult()
            if key not in self.readings:
                self._explain(point, error, matters)
            return None
        if reading.breaks(self.link):
            self._confirm(reading, matters)
            return None
        self.readings[key] = reading
        if reading.sign is None and self.link.relation != "=" and digits == self.digits:
            self._break_tie(reading, matters)
        return self.readings[key]

    def plain(self, count: int) -> list[Reading]:
        """The readings so far at so many scattered points."""
        known = (self.readings.get(tuple(point.values())) for point in samples.scattered(self.region, count))
        return [reading for reading in known if reading]

    def _confirm(self, reading: Reading, matters: bool) -> None:
        """An estimate must show the same difference again at a higher precision.

        Far out, a quadrature or a sum can miss its mass at every precision. There it refutes no identity.
        """
        if not reading.rigorous:
            try:
                again = read(self.link, reading.point, reading.asked + 15, _PATIENCE_SECONDS)
            except Undecided:
                again = None
            if not (again and again.breaks(self.link) and again.gap.overlaps(reading.gap)):
                doubt = f"the sides seem to differ{at(reading.point)}, but two precisions disagree"
                self.missing += [doubt] * (matters or not _is_far(reading.point))
                return
            if self.link.relation == "=" and not matters and _is_far(reading.point):
                self.ties.append(f"estimates of the sides differ, but only far out,{at(reading.point)}")
                return
        raise Refuted(reading.point, reading.described())

    def _break_tie(self, reading: Reading, matters: bool) -> None:
        point = reading.point
        for more in (300, 3000)[: 1 + matters] if reading.rigorous else (60,) * matters:
            finer = self.visit(point, False, self.digits + more, 1.0)
            if finer and finer.sign is not None:
                return
        if self.link.strict and (matters or (self._questions > 0 and is_modest(point))):
            self._questions -= not matters
            if algebra.vanishes(self.link.gap, point):
                raise Refuted(point, f"the sides are equal{at(point)}")
            if matters:
                digits = self.readings[tuple(point.values())].digits
                self.ties.append(f"the sides agree to {digits:.0f} digits{at(point)}, and may be equal there")

    def _explain(self, point: Point, error: Undecided, matters: bool) -> None:
        part = None if isinstance(error, Slow) or not is_modest(point) else _faulty_part(self.link.gap, point)
        if part is None:
            self.missing += [f"there is no value{at(point)}: {error}"] * matters
            return
        left, right = (algebra.complex_value(side, point) for side in (self.link.left, self.link.right))
        if left is not None and right is not None and not _may_mean_a_real_root(part):
            unreal = [side for side in (left, right) if abs(side.imag) > 1e-9 * abs(side)]
            if unreal and (self.link.relation != "=" or abs(left - right) > 1e-9 * abs(unreal[0])):
                raise Refuted(point, f"{text(part):.60} is not real{at(point)}")
        self.missing.insert(0, f"{text(part):.60} has no real value{at(point)}")

    def glance(self) -> None:
        """The points at which most false claims fail, and whose counterexamples are the plainest."""
        for point in for_a_while(samples.simple(self.region, 40), 0.6, 4):
            self.visit(point)
            if len(self.missing) > 3:
                break
        for point in samples.scattered(self.region, 3):
            self.visit(point)

    def sweep(self) -> None:
        if not self.region.ranges:
            return
        if self.region.wholes:
            self.count_up()
        if self.exhausted:
            return
        for point in for_a_while(samples.scattered(self.region, 150), 0.4, 8):
            self.visit(point)
        bases = list(samples.scattered(self.region, 2))
        for base in bases[: len(self.region.ranges)]:
            for name in self.region.ranges:
                self._visit_landmarks(base, name)
                for target, side in samples.targets(self.region, base, name):
                    self._run(base, name, target, side)
        for point in for_a_while(samples.wild(self.region, 60 * len(self.region.ranges) ** 2), 0.4):
            self.visit(point, False)

    def count_up(self) -> None:
        """Whole numbers one after another, for a pattern can hold long and then stop."""
        points = samples.counted(self.region)
        first = list(itertools.islice(points, _SHORT_RANGE + 1))
        least = len(first) if len(first) <= _SHORT_RANGE else _LEAST_COUNT
        finite = all(span.low_closed and span.high_closed for span in self.region.ranges.values())
        start = time.process_time()
        for point in itertools.chain(first, points):
            spent = time.process_time() - start
            if self.count >= least and spent > (2.0 if finite else 0.5):
                return
            if spent > 2 * _PATIENCE_SECONDS:
                self.missing.append(f"the whole numbers were followed only as far as{at(point)[3:]}")
                return
            if not self.visit(point, self.count < least):
                return
            self.count += 1
        self.exhausted = not self.region.reals

    def _visit_landmarks(self, base: Point, name: str) -> None:
        for exact, near in for_a_while(landmarks(self.link.gap, self.region, base, name), 0.6, 2):
            if self.region.ranges[name].whole:
                values = [numeral(near // 1 + step) for step in (0, 1)]
            else:
                steps = (Fraction(way, 10**k) for k in (3, 6, 9, 14, 25) for way in (1, -1))
                values = [exact or numeral(near), *(numeral(rounded(near + s, abs(s))) for s in steps)]
            for value in for_a_while(values, 0.1, 1):
                if point := samples.moved(self.region, base, name, value):
                    self.visit(point, value is exact and abs(near) < 1000 and near != 0)
                    if not exact and value == numeral(near) and name in self.region.reals:
                        self._straddle(point, name)

    def _straddle(self, point: Point, name: str) -> None:
        """A jump that has no closed form cannot be read. It is harmless if a ball around it holds."""
        gap = self.link.gap
        if is_costly(gap) or not any(n.head in STEPS and name in free_symbols(n) for n in walk(gap)):
            return
        with suppress(Unenclosable), precision(256):
            values = {other: number_at(value, {}) for other, value in point.items()}
            found = enclose(gap, {**values, name: values[name] * arb(1, 1e-33)})
            if not (found > -1e-20 and (self.link.relation != "=" or found < 1e-20)):
                self.ties.append(f"it cannot be read on the jump near {name} = {float(values[name]):.9g}")

    def _run(self, base: Point, name: str, target: End, side: int) -> None:
        points = list(samples.run(self.region, base, name, target, side))
        readings = []
        for point in for_a_while(points, 0.3 / len(self.region.ranges), 3):
            if not (reading := self.visit(point, False)):
                break
            readings.append(reading)
        self.runs.append(Run(base, name, target, side, readings, len(readings) < min(len(points), 14)))


def _is_far(point: Point) -> bool:
    return any(x.head != "number" or (x.value and not 1e-5 < abs(x.value) < 1e5) for x in point.values())


def _faulty_part(tree: Node, point: Point) -> Node | None:
    """The innermost part that has a pole there, or is not real."""
    if tree.head in BINDERS or not tree.args:
        return None
    for argument in tree.args:
        if part := _faulty_part(argument, point):
            return part
    try:
        with precision(256):
            if tree.head == "list" or enclose(substitute(tree, point), {}).is_finite():
                return None
    except Unenclosable:
        return None
    return tree if free_symbols(tree) <= set(point) and algebra.is_singular(tree, point) else None


def _may_mean_a_real_root(part: Node) -> bool:
    odd = (node.value % 2 for node in walk(part.args[-1]) if node.head == "number" and node.value > 1)
    return part.head in ("cbrt", "root") or (part.head == "^" and any(odd))
