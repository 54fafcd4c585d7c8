"""What a search that found no counterexample supports, and what could still hide from it."""

import statistics
from contextlib import suppress
from fractions import Fraction
from functools import cached_property, partial, reduce
from itertools import islice, product

from ..arithmetic import samples
from ..arithmetic.budget import OutOfBudget, allowance
from ..arithmetic.region import Region, length, numeral
from ..arithmetic.roots import is_rational
from ..arithmetic.walker import POSITIVE
from ..functions.numbers import NoValue, ball
from ..prove.convergence import divergence
from ..prove.cover import Search
from ..prove.judgement import Judgement, undecided
from ..prove.ranges import BITS, Evaluation, Link, by_cover, decimal, try_point
from ..prove.resolution import hidden_bits, marks
from ..syntax.factors import factors
from ..syntax.tree import ZERO as ZERO_NODE
from ..syntax.tree import Node, call, substitute, text
from .descent import descend
from .margins import at_ends
from .regularity import Analysis, Kind, Regularity
from .search import FEWEST_BITS, FEWEST_POINTS, Sweep, digits_of

#: The budgets for a sharper reading, and for showing that a part keeps its sign.
_BUDGET, _ORACLE_BUDGET = 5e6, 1.5e5
#: A range that stays this far from 0, or is this many times narrower, can hide an exponentially small error.
_REMOTE = 8
#: No point is read to more bits than this.
_MOST_HIDDEN_BITS = 6000
#: At most so many pieces between corners are sought, each first among so many of the readings.
_MOST_PIECES, _MOST_COMPARED = 16, 200
#: The plainest point is sought among so many of the first readings.
_PLAINEST_OF = 12


class Support:
    def __init__(self, sweep: Sweep) -> None:
        self._sweep, self.link, self.region, self.points = sweep, sweep.link, sweep.region, sweep.points
        #: Readings of an identity beyond its range.
        self._beyond: list[Evaluation] = []

    @cached_property
    def _regularity(self) -> Regularity:
        return self.regularity(self.region)

    @property
    def needs_few_points(self) -> bool:
        """An identity between analytic functions fails almost everywhere, if it fails at all."""
        if self._sweep.missing and self._sweep.missing.point:  # there is nothing left to support
            return True
        return (
            self.link.relation == "="
            and self._regularity.kind <= Kind.OSCILLATING
            and not self._regularity.corners
        )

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

    def _nearer_in(self) -> Judgement | None:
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
        sweep = Sweep(self.link, region, self.points)
        found, self._beyond = sweep.visit(samples.scattered(region, 4)), sweep.readings
        if found is None or found.reason.startswith("a side is not real"):
            return None
        regular = self.regularity(region)
        if regular.kind > Kind.OSCILLATING or regular.corners:
            self._beyond = []
            return None
        if found.method != "numerical" and not regular.rests_on_samples and wider.keys() <= {*region.reals}:
            reason = f"both sides are analytic, so they would agree beyond the range too; but {found.reason}"
            return Judgement("refuted", "intervals", reason)
        return undecided(
            f"an exponentially small error could hide in this range, for beyond it {found.reason}"
        )

    def judgement(self, cover: Search | None) -> Judgement:
        """What the samples show, when none has failed."""
        link, region = self.link, self.region
        if link.relation == "=" and self._sweep.missing:
            return self._sweep.missing
        found = at_ends(self._sweep, cover)
        if found and found.verdict == "refuted":
            return found
        if link.relation != "=" and (
            len(region.ranges) > 1 or cover is None or cover.encloser.obstacle or cover.is_cut_short
        ):
            point, doubt = descend(link, region, self.points)
            if point and (refuted := self._sweep.visit([point])):
                return refuted
            found = found or (undecided(doubt) if doubt else None)
        if found := self._sweep.missing or found:
            return found
        inside = _interior(region)
        if obstacle := divergence(
            link.gap, inside, self.points, lambda tree: bool(self._shown(inside, tree, "!= 0"))
        ):
            return undecided(obstacle)
        regular = self._regularity
        if regular.kind >= Kind.AVERAGED:
            return undecided(f"{regular.obstacle or 'a sum has jumps'}, which samples could miss")
        if link.relation == "=":
            found = self._nearer_in() or self._in_each_piece(regular.corners)
        else:
            found = self._left_by(cover, regular) or self._touching()
        if found := found or self._past_the_marks() or self._below_the_digits():
            return found
        ties = [reading for reading in self._sweep.readings if len(reading.signs) > 1]
        sharp = [
            reading
            for reading in self._sweep.readings
            if len(reading.signs) == 1 or reading.bits >= FEWEST_BITS
        ]
        if len(sharp) < FEWEST_POINTS:
            return undecided("too few values could be computed, or to too few digits")
        what = "the sides agree exactly" if link.relation == "=" else "it holds"
        if ties and link.relation == "=":
            what = f"the sides agree to {digits_of(statistics.median_high(r.bits for r in ties))} digits"
        extents = " and ".join(map(self._extent, region.ranges))
        return Judgement(
            "supported", "numerical", f"{what} at {len(self._sweep.readings):,} points, with {extents}"
        )

    def _past_the_marks(self) -> Judgement | None:
        """A claim may change where an integer passes the end of a sum, or a constant in a function."""
        mark, readings = max(marks(self.link.gap), default=0), self._sweep.readings
        for name in self.region.ranges if readings else ():
            if name in self.region.reals or any(abs(r.point[name].value) > 2 * mark for r in readings):
                continue
            beyond = (
                {**r.point, name: numeral(side * (2 * mark + 1))} for r in readings[:2] for side in (1, -1)
            )
            if point := next(filter(self.region.holds, beyond), None):
                if refuted := self._sweep.visit([point], _BUDGET):
                    return refuted
                if readings[-1].point != point:
                    return undecided(f"no value could be had beyond {name} = {mark}, where it may change")
        return None

    def _in_each_piece(self, corners: frozenset[Node]) -> Judgement | None:
        """An identity with corners is read on both sides of each, and in each piece that a cover finds."""
        switches = sorted(corners, key=text)
        sides = [(switch, call("neg", switch)) for switch in switches]
        for switch, pair in zip(switches, sides, strict=True):
            doubt = (
                f"it has corners where {text(switch):.60} is 0, and samples could miss a piece between them"
            )
            if not _has_known_zeros(switch):
                return undecided(doubt)
            for found in map(self._where_positive, pair):
                if not (found and found.holds):
                    return found or undecided(doubt)
        for signed in islice(product(*sides), _MOST_PIECES) if len(switches) > 1 else ():
            found = self._where_positive(reduce(partial(call, "min"), signed))
            if found and not found.holds:
                return found
        return None

    def _where_positive(self, tree: Node) -> Judgement | None:
        """The claim at some point where the tree is above 0. None if it is not known whether one is."""
        read = Judgement("supported", "numerical", "")
        for reading in self._sweep.readings[:_MOST_COMPARED]:
            with suppress(NoValue):
                if self.points.value(tree, reading.point, 2, most=128).number > 0:
                    return read
        found, _ = by_cover(Link(tree, "<=", ZERO_NODE), self.region, self.points, _ORACLE_BUDGET)
        if found and found.verdict == "refuted" and found.point:
            return self._sweep.visit([found.point]) or self._sweep.missing or read
        return found if found and found.holds else None

    def _below_the_digits(self) -> Judgement | None:
        """If the sides seem equal throughout, the plainest point is read to all the bits that could hide."""
        readings = self._sweep.readings
        ties = [reading for reading in readings[:_PLAINEST_OF] if len(reading.signs) > 1]
        if not ties or (self.link.relation != "=" and any(r.signs == POSITIVE for r in readings)):
            return None
        ties += [reading for reading in self._beyond if len(reading.signs) > 1]
        hidden = [hidden_bits(substitute(self.link.gap, tie.point), self.points) for tie in ties]
        if any(bits <= tie.bits for bits, tie in zip(hidden, ties, strict=True)):
            return None
        bits = min(hidden)
        tie = ties[hidden.index(bits)]
        with suppress(OutOfBudget), allowance(_BUDGET):
            found = try_point(
                self.link, tie.point, self.points, int(bits) if bits < _MOST_HIDDEN_BITS else BITS
            )
            if isinstance(found, Judgement) and self.region.holds(tie.point):
                return found
            if isinstance(found, Evaluation) and (found.bits >= bits or len(found.signs) == 1):
                return None
        return undecided(
            f"the sides agree to {digits_of(tie.bits)} digits, "
            "too few to rule out an exponentially small error"
        )

    def _touching(self) -> Judgement | None:
        """A square or an absolute value touches 0 where its argument changes its sign."""
        strict = (
            [] if 0 in self.link.allowed else [side for side in self.link[::2] if ZERO_NODE in self.link[::2]]
        )
        for part in (part for side in strict for part in factors(side).above if part.head in ("abs", "^")):
            with suppress(NoValue, OutOfBudget), allowance(_BUDGET):
                values = (self.points.value(part.args[0], r.point, 2).number for r in self._sweep.readings)
                if len({bool(value > 0) for value in values}) > 1:
                    return undecided(
                        f"{text(part.args[0]):.60} changes its sign, so the sides may be equal somewhere"
                    )
        return None

    def _left_by(self, cover: Search | None, regular: Regularity) -> Judgement | None:
        if cover is None or cover.encloser.obstacle:
            is_steep = hidden_bits(self.link.gap, self.points) > _MOST_HIDDEN_BITS
            return (
                undecided("its large constants may make a narrow peak, which samples could miss")
                if is_steep
                else None
            )
        if len(self.region.ranges) > 1:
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
            ball(self.points.value(reading.point[name], {}, 20).number).mid()
            for reading in self._sweep.readings
        ]
        return f"{name} from {decimal(min(values), 3)} to {decimal(max(values), 3)}"


def _interior(region: Region) -> Region:
    opened = {
        name: region.ranges[name]._replace(low_closed=False, high_closed=False) for name in region.reals
    }
    return Region({**region.ranges, **opened})


def _has_known_zeros(corner: Node) -> bool:
    """Whether it is a polynomial, whose zeros are sampled, or a plain wave, whose pieces are all alike."""
    inner = corner.args[0] if corner.head in ("sin", "cos", "sinpi", "cospi") else corner
    return is_rational(inner)
