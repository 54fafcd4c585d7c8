"""What a search that found no counterexample supports, and what could still hide from it."""

import math
import statistics
from contextlib import suppress
from fractions import Fraction
from functools import partial
from itertools import islice

from flint import arb

from ..arithmetic import samples
from ..arithmetic.budget import OutOfBudget, allowance
from ..arithmetic.normal import Lattice, symbols
from ..arithmetic.region import Region, at, length, numeral
from ..arithmetic.roots import is_rational
from ..arithmetic.walker import ZERO
from ..functions.numbers import NoValue, ball
from ..prove.case import Case
from ..prove.convergence import divergence
from ..prove.cover import Search
from ..prove.judgement import Judgement, undecided
from ..prove.ranges import BITS, Link, by_cover, decimal, tried
from ..prove.resolution import hidden_bits
from ..series.path import Path
from ..series.scale import T
from ..syntax.factors import factors
from ..syntax.tree import ZERO as ZERO_NODE
from ..syntax.tree import Node, call, infinite, substitute, text
from .descent import descend
from .limits import regularity as regularity_at_limit
from .regularity import Analysis, Kind, Regularity
from .sampling import SUBJECT, Sampler
from .search import BITS_FOR_SLOWNESS, FEWEST_BITS, Sweep, digits_of
from .trends import Trend, resolved, steady_trend

#: Fewer points in a range support nothing.
_FEWEST_POINTS = 6
#: The budgets for the sign towards an end, and for showing that a part keeps its sign.
_BUDGET, _ORACLE_BUDGET = 1.2e6, 1.5e5
#: A range that stays this far from 0, or is this many times narrower, can hide an exponentially small error.
_REMOTE = 8
#: No point is read to more bits than this.
_MOST_HIDDEN_BITS = 6000


class Support:
    def __init__(self, sweep: Sweep) -> None:
        self._sweep, self.link, self.region, self.points = sweep, sweep.link, sweep.region, sweep.points

    def _at_ends(self, cover: Search | None) -> Judgement | None:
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
                    lattice = Lattice() if span.integer else None
                    path = Path(name, substitute(end, fixed), infinite(end) or side, lattice)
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
                abs(value.value) < min(r.bits for r in self._sweep.readings) / BITS_FOR_SLOWNESS
                for r in self._sweep.readings[:1]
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

    def judgement(self, cover: Search | None) -> Judgement:
        """What the samples show, when none has failed."""
        link, region = self.link, self.region
        found = self._at_ends(cover)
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
        regular = self.regularity(region)
        if regular.kind >= Kind.AVERAGED:
            return undecided(f"{regular.obstacle or 'a sum has jumps'}, which samples could miss")
        if found := self._nearer_in() if link.relation == "=" else self._left_by(cover, regular):
            return found
        if link.relation == "=" and (
            corner := next((c for c in sorted(regular.corners, key=text) if not _has_known_zeros(c)), None)
        ):
            return undecided(
                f"it has corners where {text(corner):.60} is 0, and samples could miss a piece between them"
            )
        if found := self._below_the_digits() if link.relation == "=" else self._touching():
            return found
        ties = [reading for reading in self._sweep.readings if len(reading.signs) > 1]
        sharp = [
            reading
            for reading in self._sweep.readings
            if len(reading.signs) == 1 or reading.bits >= FEWEST_BITS
        ]
        if len(sharp) < _FEWEST_POINTS:
            return undecided("too few values could be computed, or to too few digits")
        what = "the sides agree exactly" if link.relation == "=" else "it holds"
        if ties and link.relation == "=":
            what = f"the sides agree to {digits_of(statistics.median_high(r.bits for r in ties))} digits"
        extents = " and ".join(map(self._extent, region.ranges))
        return Judgement(
            "supported", "numerical", f"{what} at {len(self._sweep.readings):,} points, with {extents}"
        )

    def _below_the_digits(self) -> Judgement | None:
        """One point is read to as many bits as the claim's constants could hide."""
        ties = [reading for reading in self._sweep.readings if len(reading.signs) > 1]
        if not ties or (bits := hidden_bits(self.link.gap, self.points)) <= ties[0].bits:
            return None
        with suppress(OutOfBudget), allowance(4 * _BUDGET):
            if bits < _MOST_HIDDEN_BITS:
                found = tried(self.link, ties[0].point, self.points, int(bits))
                if isinstance(found, Judgement) or found.bits >= bits or len(found.signs) == 1:
                    return found if isinstance(found, Judgement) else None
        return undecided(
            f"the sides agree to {digits_of(ties[0].bits)} digits, "
            "too few to rule out an exponentially small error"
        )

    def _touching(self) -> Judgement | None:
        """A square or an absolute value touches 0 where its argument changes its sign."""
        strict = (
            [] if 0 in self.link.allowed else [side for side in self.link[::2] if ZERO_NODE in self.link[::2]]
        )
        for part in (part for side in strict for part in factors(side).above if part.head in ("abs", "^")):
            with suppress(NoValue, OutOfBudget), allowance(4 * _BUDGET):
                values = (self.points.value(part.args[0], r.point, 2).number for r in self._sweep.readings)
                if len({bool(value > 0) for value in values}) > 1:
                    return undecided(
                        f"{text(part.args[0]):.60} changes its sign, so the sides may be equal somewhere"
                    )
        return None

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
            ball(self.points.value(reading.point[name], {}, 20).number).mid()
            for reading in self._sweep.readings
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
    return isinstance(coefficient, arb) and coefficient < 0 and coefficient.rel_accuracy_bits() > FEWEST_BITS


def _is_covered(cover: Search, name: str, side: int) -> bool:
    """Whether the cover has settled all that touches this end."""
    end = cover.chart.root[name][side < 0]
    return len(cover.chart.root) == 1 and not any(box[name][side < 0] == end for box, _ in cover.left)


def _has_known_zeros(corner: Node) -> bool:
    """Whether it is a polynomial, whose zeros are sampled, or a plain wave, whose pieces are all alike."""
    inner = corner.args[0] if corner.head in ("sin", "cos", "sinpi", "cospi") else corner
    return is_rational(inner)
