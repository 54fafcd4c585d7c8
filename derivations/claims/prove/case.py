"""One case of a claim with a limit: a path, with some parameters fixed and the others in their ranges."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property

from flint import fmpq

from ..arithmetic.factoring import fourier
from ..arithmetic.forms import Forms, Undetermined
from ..arithmetic.normal import EXACT_PI, Exact, Lattice, symbols
from ..arithmetic.points import Points
from ..arithmetic.region import Point, Region, as_constant, at, length, numeral, varying
from ..arithmetic.roots import roots
from ..arithmetic.signs import Span
from ..arithmetic.walker import ZERO
from ..arithmetic.writing import tree_of
from ..functions.defined import unfolded
from ..functions.numbers import Imprecise, NoValue, Unsupported, ball, fraction
from ..series.algebra import Series, Term
from ..series.approach import Approach, counts
from ..series.closed_forms import in_closed_form
from ..series.path import Path
from ..series.scale import Scale, T
from ..syntax.statement import Range, Statement
from ..syntax.tree import Node, infinite, substitute
from .values import METHODS

#: How many counts of terms are tried for a leading term, which cancellation may hide.
_TRIES = 5
#: Closed forms of sums must hold from this t on, so that samples can use them too.
NEAR = 8
#: The most integers of a parameter, and the longest period of the variable, that are taken one by one.
_MOST_INTEGERS, _MOST_PERIOD = 64, 60


@dataclass(frozen=True, eq=False)
class Case:
    path: Path
    region: Region
    #: The values that the claim gives, and those that make this case.
    fixed: Point
    points: Points
    chosen: Point = field(default_factory=dict)

    @cached_property
    def approach(self) -> Approach:
        return Approach.shared(
            self.path._replace(point=as_constant(self.path.point)), self.region.forms(self.points), METHODS
        )

    @property
    def scale(self) -> Scale:
        return self.approach.scale

    @property
    def forms(self) -> Forms:
        return self.scale.forms

    @cached_property
    def _known(self) -> dict[Node, Node]:
        return {}

    def near_limit(self, start: int) -> Forms:
        """Exact arithmetic with the variable as a symbol, for t beyond the start."""
        path, forms = self.path, self.region.forms(self.points)
        if path.is_finite:
            point = forms.evaluate(path.point, forms.symbols)
            ends = [point, point + fmpq(path.side, start)]
        else:
            ends = [fmpq(path.side * start), None]
        lattice = path.lattice and path.lattice._replace(residue=path.side * path.lattice.residue)
        low, high = ends if path.side > 0 else reversed(ends)
        return forms.with_symbol(path.name, Span(low, high, False, False, lattice))

    def prepared(self, tree: Node) -> Node:
        """With the fixed values and the definitions put in, and with sums in closed form."""
        if tree not in self._known:
            self._known[tree] = in_closed_form(
                unfolded(substitute(tree, self.fixed)), self._near_limit, self.path.name
            )
        return self._known[tree]

    @cached_property
    def _near_limit(self) -> Forms:
        return self.near_limit(NEAR)

    def expanded(self, tree: Node, count: int, start: fmpq | None = None) -> Series:
        return self.approach.expanded(self.prepared(tree), count, start)

    def leading(self, tree: Node) -> Term | None:
        """Its first term, whose coefficient may oscillate but is otherwise never 0. None if the tree is 0."""
        for count in counts(1, _TRIES):
            with suppress(Imprecise):
                x = self.expanded(tree, count)
                for m, c in x.terms:
                    if (signs := self.forms.signs(c)) != ZERO:
                        if 0 in signs and T not in symbols(c):
                            raise Undetermined("a leading coefficient may be 0", c)
                        return m, c
                if x.order is None:
                    return None
        raise Unsupported("no leading term was found")

    def given(self, name: str, value: Node) -> "Case":
        point = {name: value}
        fixed = {other: substitute(tree, point) for other, tree in self.fixed.items()}
        return replace(
            self,
            path=self.path._replace(point=substitute(self.path.point, point)),
            region=self.region.given(point),
            fixed={**fixed, **point},
            chosen={**self.chosen, **point},
        )

    def on(self, lattice: Lattice) -> "Case":
        return replace(self, path=self.path._replace(lattice=lattice))

    @property
    def where(self) -> str:
        """What sets it apart from the other cases, to follow a reason."""
        path, words = self.path, ""
        if path.lattice and path.lattice != Lattice():
            period, residue = path.lattice
            words = f" for {path.name} = {path.side * residue % period} mod {period}"
        return words + at(self.chosen)

    def by_integers(self) -> list["Case"]:
        """A case for each value of the first parameter that takes only a few."""
        for name, span in self.region.ranges.items():
            if span.integer and not (span.low.free or span.high.free):
                low, high = self.region.ends(name, {})
                if length(low, high) < _MOST_INTEGERS:
                    return [self.given(name, numeral(k)) for k in range(int(low), int(high) + 1)]
        return []

    def by_signs(self, doubts: Sequence[Exact]) -> list["Case"]:
        """The cases on either side of a zero of one of these values, and at it."""
        for name, span in self.region.ranges.items():
            for value in doubts:
                for root in roots(value, name, self.forms) if symbols(value) == {name} else ():
                    if cases := self._split(name, span, root):
                        return cases
        return []

    def _split(self, name: str, span: Range, root: Exact) -> list["Case"]:
        known, node = self.forms.spans[name], as_constant(tree_of(root))
        below, above = (
            frozenset([1]) if end is None else self.forms.signs((root - end) * way)
            for end, way in ((known.low, 1), (known.high, -1))
        )
        if len(below) > 1 or len(above) > 1 or -1 in below | above:
            return []
        if (0 in below and not span.low_closed) or (0 in above and not span.high_closed):
            return []
        lower, upper = span._replace(high=node, high_closed=False), span._replace(low=node, low_closed=False)
        if span.integer:
            place = fraction(ball(self.forms.enclosure(root)))
            lower = span._replace(high=numeral(math.ceil(place) - 1), high_closed=True)
            upper = span._replace(low=numeral(math.floor(place) + 1), low_closed=True)
        spans = [part for part, signs in ((lower, below), (upper, above)) if 1 in signs]
        cases = [replace(self, region=Region({**self.region.ranges, name: part})) for part in spans]
        is_taken = not span.integer or self.forms.is_integer(root)
        return [self.given(name, node), *cases] if is_taken else cases

    def period(self, doubts: Sequence[Exact]) -> int | None:
        """A period of t on whose residues these values, and the step functions met so far, are constant."""
        period = math.lcm(
            *self.approach.periods, *(p for value in doubts for p in _periods(value, self.forms))
        )
        known = self.path.lattice.period if self.path.lattice else 0
        if (
            not (self.approach.periods or period > 1)
            or self.path.is_finite
            or math.lcm(period, known or 1) > _MOST_PERIOD
        ):
            return None
        return math.lcm(period, known or 1) if not known or known % period else None

    def by_residues(self, period: int) -> list["Case"]:
        lattice = self.path.lattice
        assert lattice is not None
        steps = range(period // lattice.period)
        return [self.on(Lattice(period, lattice.residue + k * lattice.period)) for k in steps]


def _periods(value: Exact, forms: Forms) -> Iterator[int]:
    """Those of its waves whose frequency is a rational multiple of π."""
    for atom in getattr(value, "atoms", ()):
        with suppress(NoValue):
            for angle in fourier(atom.to(), T):
                if angle != 0 and type(turns := forms.divide(angle, EXACT_PI * forms.symbols[T] * 2)) is fmpq:
                    yield int(turns.q)
        for argument in atom.arguments:
            yield from _periods(argument, forms)


def cases(statement: Statement, points: Points) -> list[Case]:
    """One for each side from which the limit is approached."""
    limit = statement.limit
    assert limit is not None
    region, fixed = varying(statement)
    lattice = Lattice() if limit.variable in statement.integers else None
    if lattice and not infinite(limit.point):
        raise Unsupported(f"the integer {limit.variable} cannot approach a finite limit")
    sides = [side] if (side := infinite(limit.point) or limit.side) else [1, -1]
    used = region.of(*statement.sides, limit.point)
    return [
        Case(Path(limit.variable, substitute(limit.point, fixed), side, lattice), used, fixed, points)
        for side in sides
    ]
