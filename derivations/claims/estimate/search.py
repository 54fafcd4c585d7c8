"""The search for a counterexample to an identity or an inequality, and what its failure supports."""

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from fractions import Fraction
from functools import partial
from itertools import islice, pairwise

from flint import arb

from ..arithmetic import samples
from ..arithmetic.budget import OutOfBudget, allowance
from ..arithmetic.normal import Lattice, symbols
from ..arithmetic.points import Points
from ..arithmetic.region import End, Point, Region, as_constant, at, length, numeral
from ..arithmetic.roots import zeros_of_parts
from ..arithmetic.walker import ZERO
from ..functions.numbers import NoValue, ball, fraction
from ..prove.case import Case
from ..prove.convergence import divergence
from ..prove.cover import Search
from ..prove.judgement import Judgement, undecided
from ..prove.ranges import BITS, Link, Reading, by_cover, decimal, tried
from ..series.path import Path
from ..series.scale import T
from ..syntax.tree import ZERO as ZERO_NODE
from ..syntax.tree import Node, call, infinite, substitute, text, walk
from .descent import descend
from .limits import regularity as regularity_at_limit
from .regularity import Analysis, Kind, Regularity
from .sampling import SUBJECT, Sampler
from .trends import Trend, resolved, steady_trend

#: Fewer points in a range support nothing, and nor do fewer bits.
_FEWEST_POINTS, _FEWEST_BITS = 6, 20
#: The bits to which a lone point is read, in turn, as far as the budget goes.
_RISING_BITS = (64, BITS, 512, 1536, 4096)
#: The budgets for one kind of point, for a lone point, and for showing that a part keeps its sign.
_BUDGET, _LONE_BUDGET, _ORACLE_BUDGET = 1.2e6, 4e6, 1.5e5
#: The bits of a reading that takes a sum or an integral.
_EXPENSIVE_BITS = 80
#: How far the runs towards an end go, in powers of 2.
_RUN = (2, 4, 7, 10, 14, 20, 30, 50, 100, 300, 1000)
#: A range that stays this far from 0, or is this many times narrower, can hide an exponentially small error.
_REMOTE = 8
#: A sum whose terms change by 1/N from one to the next can differ from its integral by exp(−π²N).
_BITS_FOR_SLOWNESS = 15


class Sweep:
    """The readings of one link. Each method gives a judgement if it settles the matter, either way."""

    def __init__(self, link: Link, region: Region, points: Points) -> None:
        self.link, self.region, self.points = link, region, points
        self.readings: list[Reading] = []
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
                found = tried(self.link, point, self.points, self._bits, self.link.relation in ("<", ">"))
                if isinstance(found, Reading):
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
            found: Reading | Judgement | None = None
            with suppress(OutOfBudget), allowance(_LONE_BUDGET if len(every) < 8 else _BUDGET):
                for bits in _RISING_BITS if len(every) < 8 else (self._bits,):
                    found = tried(self.link, point, self.points, bits)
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
            if reading.bits < max(_FEWEST_BITS, _BITS_FOR_SLOWNESS * self._slowness(reading.point)):
                return undecided(
                    f"the sides agree to {_digits(reading.bits)} digits{at(reading.point)}, "
                    "too few to rule out an exponentially small error"
                )
        agreement = (
            f"the sides agree to {_digits(min(r.bits for r in unshown))} digits"
            if unshown
            else "it holds in estimated values"
        )
        return Judgement("supported", "numerical", agreement + where)

    def _slowness(self, point: Point) -> float:
        """The most terms over which an infinite sum's first term would change by its own size."""
        found = [0.0]
        for node in walk(substitute(self.link.gap, point)):
            if node.head == "sum" and not node.free and any(map(infinite, node.args[2:])):
                body, index, low, _ = node.args
                first, second = (
                    substitute(body, {index.value: call("+", ZERO_NODE if infinite(low) else low, k)})
                    for k in (0, 1)
                )
                with suppress(NoValue):
                    found.append(
                        float(
                            abs(
                                ball(
                                    self.points.value(
                                        call("/", first, call("-", second, first)), {}, 8, most=512
                                    ).number
                                )
                            )
                        )
                    )
        return max(found)

    def sweep(self) -> Judgement | None:
        region = self.region
        return (
            self.visit(self._in_turn())
            or self.visit(samples.scattered(region, 24, 1), 3 * _BUDGET)
            or self.visit(islice(samples.simple(region, 12 if len(region.ranges) < 3 else 5), 300))
            or self.visit(self._at_zeros())
            or next(filter(None, (self.visit(run, _BUDGET / 2, False) for run in self._runs())), None)
            or self.visit(self._beside_ties(), is_needed=False)
        )

    def _in_turn(self) -> Iterator[Point]:
        """The integers from their lower ends, or from 0."""
        integers = [name for name in self.region.ranges if name not in self.region.reals]
        for most in (4, 12, 40, 200, 2000) if integers else ():

            def choose(name: str, low: End, high: End, before: Point, most: int = most) -> Iterable[Node]:
                if name not in integers:
                    return [
                        numeral(
                            samples.rounded(
                                samples.at_share(low, high, Fraction(5, 13)),
                                min(length(low, high), Fraction(1)) / 1000,
                            )
                            if low < high
                            else low
                        )
                    ]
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

    def at_ends(self, cover: Search | None) -> Judgement | None:
        """The sign of the gap towards each open end that the cover left, at a few values of the others."""
        doubt = None
        for others in islice(samples.scattered(self.region, 6, 4), min(len(self.region.ranges), 2)):
            for name, span in self.region.ranges.items():
                fixed = {other: value for other, value in others.items() if other != name}
                if any(name in other.low.free | other.high.free for other in self.region.ranges.values()):
                    continue
                for end, closed, side in ((span.low, span.low_closed, 1), (span.high, span.high_closed, -1)):
                    if closed or (span.integer and not infinite(end)):
                        continue
                    path = Path(name, end, infinite(end) or side, Lattice() if span.integer else None)
                    found = self._toward(
                        Case(path, Region({}), fixed, self.points),
                        cover is not None and _is_covered(cover, name, side),
                    )
                    if found and found.verdict == "refuted":
                        return found
                    doubt = doubt or found
        return doubt

    def _toward(self, case: Case, is_covered: bool) -> Judgement | None:
        path, link = case.path, self.link
        where = f"as {path.name} -> {text(path.point)}{at(case.fixed)}"
        if is_covered:
            return None
        with suppress(NoValue, OutOfBudget), allowance(_BUDGET):
            if (leading := case.leading(link.gap)) is None:
                return None
            signs, term = case.forms.signs(leading[1]), text(path.written(*leading))
            if not signs & link.allowed:
                return Judgement("refuted", "series", f"the sides differ by {term} {where}")
            if T in symbols(leading[1]) and not signs <= link.allowed - ZERO:
                return undecided(
                    f"the difference oscillates for ever {where}, and may change its sign further on"
                )
            return None
        if link.relation == "=":
            return None
        if regularity_at_limit(link.gap, case).kind > Kind.OSCILLATING:
            return undecided(f"samples cannot show the sign of the difference {where}")
        sampler = Sampler(
            case, call("/", link.gap, call("+", call("abs", link.left), call("abs", link.right)))
        )
        margins = sampler.samples(
            SUBJECT, sampler.window(sampler.onset, 1.25, 20), 64, 2 * _BUDGET, arb(2) ** -BITS
        )
        trend = steady_trend(margins) if len(margins) > _FEWEST_POINTS else None
        if trend and trend.is_fitted and _is_negative(trend) and _is_negative(steady_trend(margins[:-3])):
            return Judgement(
                "refuted", "numerical", f"the extrapolated difference has the wrong sign {where}"
            )
        if (
            trend
            and trend.limit is not None
            and not trend.limit < 0
            and all(margin.value > 0 for margin in resolved(margins))
        ):
            if trend.term is None or trend.term.coefficient is None:
                is_shown = (
                    trend.limit > 0
                    or (trend.term is not None and trend.term.powers[0] == -math.inf)
                    or len(resolved(margins)) < len(margins)
                )
            else:
                is_shown = trend.term.coefficient > 0
            if is_shown:
                return None
        return undecided(f"the margin is not shown to stay above 0 {where}")

    def regularity(self, region: Region, with_ends: bool = False) -> Regularity:
        """The ends can be left out where they are sampled."""
        inside = region if with_ends else _interior(region)
        return Analysis(inside.forms(self.points), frozenset(region.ranges), partial(self._shown, inside)).of(
            self.link.gap
        )

    def _shown(self, region: Region, tree: Node, relation: str) -> bool | None:
        """Whether a cover shows the relation to 0; None if there is no enclosure."""
        signs = {"> 0": (">",), ">= 0": (">=",), "!= 0": (">", "<")}.get(relation, ())
        for sign in signs if tree.free <= region.ranges.keys() else ():
            found, search = by_cover(
                Link(tree, sign, ZERO_NODE), region.of(tree), self.points, _ORACLE_BUDGET
            )
            if found and found.verdict == "proved":
                return True
            if search is None or search.encloser.obstacle:
                return None
        return False

    def nearer_in(self) -> Judgement | None:
        """An identity between analytic functions holds beyond its range too, where an error shows better."""
        wider = {}
        for name, span in self.region.ranges.items():
            if not (span.low.free or span.high.free):
                low, high = self.region.ends(name, {})
                if low > _REMOTE or 0 <= low < high < Fraction(1, _REMOTE):
                    wider[name] = span._replace(
                        low=numeral(min(low, 1)), high=span.high if high > 1 else numeral(1)
                    )
                elif high < -_REMOTE or -Fraction(1, _REMOTE) < low < high <= 0:
                    wider[name] = span._replace(
                        low=span.low if low < -1 else numeral(-1), high=numeral(max(high, -1))
                    )
        if not wider:
            return None
        region = Region({**self.region.ranges, **wider})
        found = Sweep(self.link, region, self.points).visit(samples.scattered(region, 4))
        if found is None:
            return None
        regular = self.regularity(region)
        if (
            regular.kind > Kind.OSCILLATING
            or regular.corners
            or found.reason.startswith("a side is not real")
        ):
            is_sharp = all(
                abs(value.value) < min(r.bits for r in self.readings) / _BITS_FOR_SLOWNESS
                for r in self.readings[:1]
                for value in r.point.values()
            )
            return (
                None
                if is_sharp or regular.corners
                else undecided("an exponentially small error could hide in this range")
            )
        if (
            found.method != "numerical"
            and not regular.rests_on_samples
            and all(name in region.reals for name in wider)
        ):
            return Judgement(
                "refuted",
                "intervals",
                f"both sides are analytic, so they would agree beyond the range too; but {found.reason}",
            )
        return undecided(
            f"an exponentially small error could hide in this range, for beyond it {found.reason}"
        )

    def support(self, cover: Search | None) -> Judgement:
        """What the samples show, when none has failed."""
        link, region = self.link, self.region
        found = self.at_ends(cover)
        if found and found.verdict == "refuted":
            return found
        if link.relation != "=" and (
            len(region.ranges) > 1 or cover is None or cover.encloser.obstacle or cover.is_cut_short
        ):
            point, doubt = descend(link, region, self.points)
            if point and (refuted := self.visit([point])):
                return refuted
            found = found or (undecided(doubt) if doubt else None)
        if found := self.missing or found:
            return found
        inside = _interior(region)
        if obstacle := divergence(
            link.gap, inside, self.points, lambda tree: bool(self._shown(inside, tree, "!= 0"))
        ):
            return undecided(obstacle)
        regular = self.regularity(region)
        if regular.kind >= Kind.AVERAGED:
            return undecided(f"{regular.obstacle or 'a sum has jumps'}, which samples could miss")
        if found := self.nearer_in() if link.relation == "=" else self._left_by(cover, regular):
            return found
        if link.relation == "=" and (
            corner := next((c for c in sorted(regular.corners, key=text) if not _has_known_zeros(c)), None)
        ):
            return undecided(
                f"it has corners where {text(corner):.60} is 0, and samples could miss a piece between them"
            )
        ties = [reading for reading in self.readings if len(reading.signs) > 1]
        sharp = [
            reading for reading in self.readings if len(reading.signs) == 1 or reading.bits >= _FEWEST_BITS
        ]
        if len(sharp) < _FEWEST_POINTS:
            return undecided("too few values could be computed, or to too few digits")
        if link.relation == "=":
            what = (
                f"the sides agree to {_digits(sorted(r.bits for r in ties)[len(ties) // 2])} digits"
                if ties
                else "the sides agree exactly"
            )
        else:
            what = "it holds"
        return Judgement(
            "supported",
            "numerical",
            f"{what} at {len(self.readings):,} points, with {' and '.join(map(self._extent, region.ranges))}",
        )

    def _left_by(self, cover: Search | None, regular: Regularity) -> Judgement | None:
        if cover is None or len(self.region.ranges) > 1 or cover.encloser.obstacle:
            return None
        if cover.is_cut_short and regular.kind > Kind.SMOOTH:
            return undecided("the difference oscillates too fast to be covered")
        ((name, (first, last)),) = cover.chart.root.items()
        inside = [
            low
            for box, _ in cover.left
            for low, high in box.values()
            if length(low, high) < 2**-40 and first + 2**-30 < low < last - 2**-30
        ]
        if inside and 0 not in self.link.allowed:
            place = ball(
                self.points.value(cover.chart.point({name: numeral(inside[0])})[name], {}, 40).number
            )
            return undecided(
                f"the sides seem to touch near {name} = {float(place):.9g}, and may be equal there"
            )
        return None

    def _extent(self, name: str) -> str:
        values = [
            ball(self.points.value(reading.point[name], {}, 20).number).mid() for reading in self.readings
        ]
        return f"{name} from {decimal(min(values), 3)} to {decimal(max(values), 3)}"


def _interior(region: Region) -> Region:
    opened = {
        name: region.ranges[name]._replace(low_closed=False, high_closed=False) for name in region.reals
    }
    return Region({**region.ranges, **opened})


def _is_negative(trend: Trend | None) -> bool:
    """Whether its leading term is fitted, and is below 0 beyond doubt."""
    coefficient = trend and trend.term and trend.term.coefficient
    return isinstance(coefficient, arb) and coefficient < 0 and coefficient.rel_accuracy_bits() > _FEWEST_BITS


def _is_covered(cover: Search, name: str, side: int) -> bool:
    """Whether the cover has settled all that touches this end."""
    end = cover.chart.root[name][side < 0]
    return len(cover.chart.root) == 1 and not any(box[name][side < 0] == end for box, _ in cover.left)


def _has_known_zeros(corner: Node) -> bool:
    """Whether it is a polynomial, whose zeros are sampled, or a plain wave, whose pieces are all alike."""
    inner = corner.args[0] if corner.head in ("sin", "cos", "sinpi", "cospi") else corner
    return all(
        not node.free
        or node.head in ("symbol", "+", "-", "*", "/", "neg")
        or (node.head == "^" and not node.args[1].free)
        for node in walk(inner)
    )


def _digits(bits: float) -> int:
    return int(0.30103 * min(bits, 10**5))
