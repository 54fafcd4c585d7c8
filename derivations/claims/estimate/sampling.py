"""Values along a path, at whatever precision their cancellation needs, for as far as the budget goes."""

import math
import random
from collections.abc import Iterable, Iterator
from contextlib import suppress
from fractions import Fraction
from functools import cached_property

from flint import arb, ctx

from ..arithmetic.budget import OutOfBudget, allowance
from ..arithmetic.normal import Lattice
from ..arithmetic.points import refined
from ..functions.defined import Defined, is_defined
from ..functions.numbers import NoValue, Number, ball, magnitude, precision, rational
from ..prove.case import NEAR, Case
from ..syntax.tree import BINDERS, Node, infinite, substitute, symbol, text, walk
from .constants import Known
from .fitting import Sample

#: The name under which a tree uses the subject's value.
SUBJECT = symbol("#subject")
_MOST_BITS = 8192
#: So many of the first sample points may lie outside the domain.
_MOST_MISSING = 4


class Sampler:
    """A case with no free parameter. It keeps the values of its subject, which may be expensive."""

    def __init__(self, case: Case, subject: Node) -> None:
        self.case, self.subject = case, case.prepared(subject)
        #: Values of further symbols, such as a coefficient that is known only as a ball.
        self.given: dict[str, arb] = {}
        #: What the values rest on, and why the last run of samples stopped.
        self.estimated: set[str] = set()
        self.obstacle: NoValue | None = None
        self._kept: dict[Fraction, tuple[int, Number]] = {}
        self._point = substitute(case.path.point, case.fixed)

    @cached_property
    def is_expensive(self) -> bool:
        return any(
            (part.head in (*BINDERS, "law") or is_defined(part)) and part.free for part in walk(self.subject)
        )

    def constant(self, tree: Node, bits: int = 64) -> arb:
        """The value of a tree without the variable, or NaN."""
        with suppress(NoValue):
            return ball(
                self.case.points.value(
                    substitute(tree, self.case.fixed), self.given, bits, most=2 * bits + 128
                ).number
            )
        return arb.nan()

    def constants(self, tree: Node) -> Iterator[Node]:
        """The largest parts that have no variable and no index."""
        if not tree.free and tree.head != "list":
            yield from [] if infinite(tree) else [tree]
        else:
            for argument in (*tree.args, *(tree.value.mentions if isinstance(tree.value, Defined) else ())):
                yield from self.constants(argument)

    @cached_property
    def onset(self) -> Fraction:
        """A t before which a constant of the subject could mask the limit."""
        sizes = (self.constant(part) for part in self.constants(self.subject))
        bits = max(
            (abs(float(abs(x).log())) for x in sizes if x.is_finite() and not x.contains(0)), default=0
        )
        return max(Fraction(NEAR + 1), 2 * Fraction(math.exp(min(bits, 700))))

    def hints(self, *trees: Node) -> list[Known]:
        """The irrational constants that the subject and these trees mention."""
        parts = [part for tree in (self.subject, *trees) for part in walk(substitute(tree, self.case.fixed))]
        named = [part for part in parts if part.head.isalnum() and part.head not in _NO_HINTS]
        named += [part.args[0] for part in parts if part.head == "^" and part.args[1].free]
        found = {part: self.constant(part, 600) for part in named if not part.free and not infinite(part)}
        return [(part, x) for part, x in found.items() if x.is_finite() and not x.is_exact() and x != 0][:5]

    def near(self, t: Fraction, seed: int) -> Fraction:
        """A point of the path near this t. A real one has arbitrary last bits, which no period divides."""
        if lattice := self.case.path.lattice:
            return math.ceil(t / lattice.period) * lattice.period + lattice.residue
        unit = 1 if t > 50 else Fraction(1, 16)
        return (t // unit + Fraction(random.Random(seed).getrandbits(12), 2**12)) * unit

    def window(self, start: Fraction, ratio: float, count: int) -> Iterator[Fraction]:
        """A geometric grid, for Richardson extrapolation."""
        if self.last is not None and start * ratio**count > self.last:
            yield from self._up_to(self.last, ratio ** (1 / 3), count)
            return
        t = start
        for k in range(count):
            yield (point := self.near(t, k))
            t = max(t * Fraction(ratio).limit_denominator(100), point + Fraction(1, 16))

    @cached_property
    def last(self) -> Fraction | None:
        """The last t that has a value, by bisection, if the subject has a list of terms that ends."""
        ends = [x.value.last for x in walk(self.subject) if is_defined(x) and not x.value.goes_on()]
        if not ends or not self.case.path.lattice or self.case.path.side < 0:
            return None
        low, high = int(self.onset), 4 * max(ends)
        while high - low > 1:
            try:
                self.value(SUBJECT, self.near(Fraction(middle := (low + high) // 2), 0), 1, most=64)
                low = middle
            except NoValue:
                high = middle
        return self.near(Fraction(low), 0) if low > self.onset else None

    def _up_to(self, last: Fraction, ratio: float, count: int) -> list[Fraction]:
        """A geometric grid that ends there. It is a fine one, as the last terms of a list tell the most."""
        assert self.case.path.lattice
        grid, period = [last], self.case.path.lattice.period
        while len(grid) < count and grid[-1] - period >= self.onset:
            grid.append(min(self.near(grid[-1] / Fraction(ratio), 0), grid[-1] - period))
        return grid[::-1]

    def far(self, count: int) -> Iterator[Fraction]:
        """A doubly exponential grid, on which a logarithm cannot be taken for a power."""
        for k in range(count):
            bits = int(1.25**k * 4.5 + magnitude(rational(self.onset)))
            yield self.near(Fraction(2**bits + random.Random(k).getrandbits(bits - 2)), k)

    def value(self, tree: Node, t: Fraction, bits: int, floor: Number = 0, most: int = _MOST_BITS) -> arb:
        """The value to so many bits, or within the floor, as far as that can be had; or `NoValue`."""
        points, path, prepared = (
            self.case.points,
            self.case.path._replace(point=self._point),
            self.case.prepared(tree),
        )

        def compute() -> Number:
            points.estimated = set()
            values = {**self.given, path.name: path.variable(points, rational(t), {})}
            if SUBJECT.value in prepared.free:
                if self._kept.get(t, (0,))[0] < ctx.prec:
                    self._kept[t] = ctx.prec, points.evaluate(self.subject, values)
                values[SUBJECT.value] = self._kept[t][1]
            found = points.evaluate(prepared, values)
            self.estimated |= points.estimated
            return found

        first = max([bits, *(kept for kept, _ in [*self._kept.values()][-1:])])
        found = refined(compute, bits, floor, most, min(first, most))
        with precision(_MOST_BITS):
            return ball(found)

    def samples(
        self, tree: Node, grid: Iterable[Fraction], bits: int, budget: float, floor: Number = 0
    ) -> list[Sample]:
        found: list[Sample] = []
        with suppress(OutOfBudget), allowance(budget):
            for count, t in enumerate(grid):
                try:
                    value = self.value(tree, t, bits, floor)
                except NoValue as reason:
                    self.obstacle = reason
                    if found or count == _MOST_MISSING:
                        break
                    continue
                with precision(_MOST_BITS):
                    found.append(Sample(ball(t), value))
        return found

    def on(self, lattice: Lattice) -> "Sampler":
        other = Sampler(self.case.on(lattice), self.subject)
        other.given, other._kept, other.estimated = self.given, self._kept, self.estimated
        return other

    def place(self, t: arb, digits: int = 3) -> str:
        """Such as "n = 120" or "x - 1 = 1e-8"."""
        path = self.case.path
        return f"{text(path.distance)} = {shown(1 / t if path.is_finite else t, digits)}"


_NO_HINTS = frozenset(["number", "symbol", "neg", "list", "law", "constant", "sqrt", *BINDERS])


def shown(x: arb, digits: int = 3) -> str:
    """A positive number of any size."""
    exponent = float(x.log() / arb.const_log10())
    if -4 < exponent < 7:
        return f"{float(x):.0f}" if exponent >= digits else f"{float(x):.{digits}g}"
    return f"{10 ** (exponent % 1):.{digits}g}e{math.floor(exponent)}"
