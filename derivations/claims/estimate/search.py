"""The search for a counterexample to an identity or an inequality."""

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import islice, pairwise

from ..arithmetic import samples
from ..arithmetic.budget import OutOfBudget, allowance
from ..arithmetic.points import Points
from ..arithmetic.region import End, Point, Region, as_constant, at, length, numeral
from ..arithmetic.roots import zeros_of_parts
from ..functions.numbers import NoValue, fraction
from ..prove.judgement import Judgement, undecided
from ..prove.ranges import BITS, Evaluation, Link, try_point
from ..prove.resolution import hidden_bits
from ..syntax.tree import ONE, PI, Node, call, infinite, substitute, walk

#: Agreement to fewer bits supports nothing.
FEWEST_BITS = 20
#: Nor do fewer points in a range.
FEWEST_POINTS = 6
#: The bits to which a lone point is read, in turn, as far as the budget goes.
_RISING_BITS = (64, BITS, 512, 1536, 4096)
#: The budgets for one kind of point, and for a lone point.
_BUDGET, _LONE_BUDGET = 1.2e6, 4e6
#: A brief sweep takes at most so many points of integers in turn.
_BRIEF_INTEGERS = 400
#: The bits of a reading that takes a sum or an integral.
_EXPENSIVE_BITS = 80
#: How far the runs towards an end go, in powers of 2.
_RUN = (2, 4, 7, 10, 14, 20, 30, 50, 100, 300, 1000)
#: The argument at which each wave has made a quarter of a turn.
_QUARTER_TURNS = {name: call("/", PI, 2) for name in ("sin", "cos", "tan", "cot")} | {
    name: call("/", 1, 2) for name in ("sinpi", "cospi")
}
#: The longest denominator of a convergent of the angle's continued fraction that is tried.
_CONVERGENT_BITS = 100


class Sweep:
    """The readings of one link. Each method gives a judgement if it settles the matter, either way."""

    def __init__(self, link: Link, region: Region, points: Points) -> None:
        self.link, self.region, self.points = link, region, points
        self.readings: list[Evaluation] = []
        #: The first point that had no value.
        self.missing: Judgement | None = None
        self._seen: set[tuple[Node, ...]] = set()
        self._bits = (
            _EXPENSIVE_BITS
            if any(node.head in ("integral", "law") or infinite(node) for node in walk(link.gap))
            else BITS
        )

    def visit(
        self, chosen: Iterable[Point], budget: float = _BUDGET, is_needed: bool = True
    ) -> Judgement | None:
        """A point that is not needed is so extreme that it may have no value for want of precision."""
        with suppress(OutOfBudget), allowance(budget):
            for point in chosen:
                if (key := tuple(point.values())) in self._seen:
                    continue
                self._seen.add(key)
                found = try_point(self.link, point, self.points, self._bits, self.link.relation in ("<", ">"))
                if isinstance(found, Evaluation):
                    self.readings.append(found)
                elif found.verdict == "refuted":
                    return found
                elif is_needed or found.point:
                    self.missing = self.missing or found
        return None

    def glance(self) -> Judgement | None:
        return self.visit(samples.scattered(self.region, 2), _BUDGET / 4) or self.visit(
            islice(samples.simple(self.region, 3), 27), _BUDGET / 4
        )

    def point_by_point(self, every: list[Point]) -> Judgement | None:
        """None if the budget does not reach every point."""
        readings = []
        for point in every:
            found: Evaluation | Judgement | None = None
            with suppress(OutOfBudget), allowance(_LONE_BUDGET if len(every) < 8 else _BUDGET):
                for bits in _RISING_BITS if len(every) < 8 else (self._bits,):
                    found = try_point(self.link, point, self.points, bits)
                    if (
                        isinstance(found, Judgement)
                        or found.signs <= self.link.allowed
                        or found.bits < bits / 2
                    ):
                        break
            if found is None:
                return None
            if isinstance(found, Judgement) and found.verdict == "refuted":
                return found
            if isinstance(found, Judgement):
                self.missing = self.missing or found
            else:
                readings.append(found)
        where = f" at each of the {len(every):,} points" if self.region.ranges else ""
        unshown = [reading for reading in readings if not reading.signs <= self.link.allowed]
        if self.missing or not (unshown or any(reading.estimated for reading in readings)):
            is_exact = all(reading.is_exact for reading in readings)
            return self.missing or Judgement(
                "proved",
                "exact" if is_exact else "intervals",
                f"{'exact' if is_exact else 'ball'} arithmetic shows it{where}",
            )
        for reading in unshown:
            if 0 not in self.link.allowed:
                return undecided(f"the sides cannot be told apart{at(reading.point)}")
            hidden = hidden_bits(substitute(self.link.gap, reading.point), self.points)
            if reading.bits < max(FEWEST_BITS, hidden):
                return undecided(
                    f"the sides agree to {digits_of(reading.bits)} digits{at(reading.point)}, "
                    "too few to rule out an exponentially small error"
                )
        agreement = (
            f"the sides agree to {digits_of(min(r.bits for r in unshown))} digits"
            if unshown
            else "it holds in estimated values"
        )
        return Judgement("supported", "numerical", agreement + where)

    def sweep(self, is_brief: bool = False) -> Judgement | None:
        """A brief one is followed by a full one if it has read too few points."""
        region, budget = self.region, _BUDGET / 6 if is_brief else _BUDGET
        found = (
            self.visit(
                islice(self._in_turn(), _BRIEF_INTEGERS if is_brief else None),
                2 * budget if is_brief else budget,
            )
            or self.visit(samples.scattered(region, 6 if is_brief else 24, 1), 3 * _BUDGET)
            or self.visit(islice(samples.simple(region, 12 if len(region.ranges) < 3 else 5), 300), budget)
            or self.visit(self._at_zeros())
            or next(filter(None, (self.visit(run, budget / 2, False) for run in self._runs())), None)
            or self.visit(self._at_convergents(), budget, False)
            or self.visit(self._beside_ties(), is_needed=False)
        )
        if found is None and is_brief and len(self.readings) < FEWEST_POINTS and not self.missing:
            return self.sweep()
        return found

    def _at_convergents(self) -> Iterator[Point]:
        """The integers that bring the angle of a wave ever nearer to a zero or a peak."""
        if len(self.region.ranges) > 1 or self.region.reals or self.link.relation == "=":
            return
        (name,) = self.region.ranges
        for wave in walk(self.link.gap):
            if wave.head in _QUARTER_TURNS and wave.free == {name}:
                with suppress(NoValue):
                    step = call("/", substitute(wave.args[0], {name: ONE}), _QUARTER_TURNS[wave.head])
                    turns = fraction(self.points.value(step, {}, 4 * _CONVERGENT_BITS).number)
                    counts = (turns.limit_denominator(2**k).denominator for k in range(_CONVERGENT_BITS))
                    yield from filter(self.region.holds, ({name: numeral(n)} for n in counts))

    def _in_turn(self) -> Iterator[Point]:
        """The integers from their lower ends, or from 0."""
        integers = [name for name in self.region.ranges if name not in self.region.reals]
        for most in (4, 12, 40, 200, 2000) if integers else ():

            def choose(name: str, low: End, high: End, before: Point, most: int = most) -> Iterable[Node]:
                if name not in integers:
                    x, unit = (
                        samples.at_share(low, high, Fraction(5, 13)),
                        min(length(low, high), Fraction(1)),
                    )
                    return [numeral(samples.rounded(x, unit / 1000) if low < high else low)]
                first = int(low if low > -math.inf else min(high, most // 2) - most)
                return map(numeral, range(first, int(min(first + most, high)) + 1))

            yield from samples.points(self.region, choose)

    def _at_zeros(self) -> Iterator[Point]:
        """Where the parts vanish or turn, and halfway between."""
        for others in samples.scattered(self.region, min(len(self.region.ranges), 2), 3):
            for name, span in self.region.ranges.items():
                line = substitute(
                    self.link.gap, {other: value for other, value in others.items() if other != name}
                )
                zeros = [as_constant(zero) for zero in zeros_of_parts(line, name, self.points)]
                places = sorted(fraction(self.points.value(zero, {}, 100).number) for zero in zeros)
                between = [(a + b) / 2 for a, b in pairwise(places)] + [
                    x + step / Fraction(1024) for x in places for step in (-1, 1)
                ]
                values = (
                    [numeral(round(x) + k) for x in places for k in (-1, 0, 1)]
                    if span.integer
                    else [*zeros, *map(numeral, between)]
                )
                yield from filter(self.region.holds, ({**others, name: value} for value in values))

    def _runs(self) -> Iterator[Iterator[Point]]:
        """Towards each end of each range, at geometric distances."""
        for others in samples.scattered(self.region, 1, 2):
            for name, span in self.region.ranges.items():
                ends = self.region.ends(name, others)
                unit = min(length(*ends), Fraction(1))
                for end, inwards in zip(ends, (1, -1), strict=True):
                    if isinstance(end, float):
                        values = [-inwards * (abs(others[name].value) + 1) * (2**k + k % 7) for k in _RUN]
                    elif length(*ends) > 64 or not span.integer:
                        distances = [unit / 2**k for k in _RUN[:9]] + [Fraction(2**k + k % 7) for k in _RUN]
                        values = [end + inwards * x for x in distances]
                    else:
                        values = []
                    points = ({**others, name: numeral(round(x) if span.integer else x)} for x in values)
                    yield filter(self.region.holds, points)

    def _beside_ties(self) -> Iterator[Point]:
        ties = [r.point for r in self.readings if 0 in r.signs] if self.link.relation != "=" else []
        for point in ties[:30]:
            for name in self.region.reals:
                for step in (Fraction(way, 10**k) for k in (2, 6) for way in (1, -1)):
                    if self.region.holds(
                        moved := {**point, name: as_constant(call("+", point[name], numeral(step)))}
                    ):
                        yield moved


def digits_of(bits: float) -> int:
    return int(0.30103 * min(bits, 10**5))
