"""Values along a path, at whatever precision their cancellation needs, for as far as time allows."""

import math
import time
from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import Any

from flint import arb

from ...expressions.balls import ball, precision
from ...expressions.constants import Known
from ...expressions.extrapolation import Sample
from ...expressions.precise import Undecided
from ...expressions.tree import BINDERS, Node, free_symbols, infinite, substitute, symbol, walk
from ..ranges.region import Point
from ..reading import Statement
from ..values import TooLong, at, effort
from ..values.borrowed import IN_DOUBLES
from ..values.effort import consult, seconds_left
from .paths import Path

MOST_BITS = 10_000
_X = "#"


class Probe:
    """A statement on one path, with its parameters fixed. It remembers the values that were dear."""

    def __init__(self, statement: Statement, path: Path, parameters: Point) -> None:
        self.statement, self.path, self.parameters = statement, path, parameters
        #: Values for further symbols, such as a coefficient that is known only as a ball.
        self.given: dict[str, arb] = {}
        #: The laws that had only doubles to give, and why the last run of samples stopped.
        self.doubles: set[str] = set()
        self.obstacle = ""
        self._kept: dict[tuple[Node, Any], tuple[int, arb]] = {}

    def on(self, path: Path) -> "Probe":
        other = Probe(self.statement, path, self.parameters)
        other.given = self.given
        return other

    @property
    def claim(self) -> Node:
        """The two sides and the remainder."""
        left, right, remainder = self.statement.left, self.statement.right, self.statement.remainder
        return Node("list", (left, right, *([remainder.size] if remainder else [])))

    @cached_property
    def parts(self) -> list[Node]:
        """Every node of the claim, with the parameters' values."""
        return [*walk(substitute(self.claim, self.parameters))]

    @cached_property
    def has_quadrature(self) -> bool:
        return any(self._varies(part) and _is_quadrature(part) for part in self.parts)

    @cached_property
    def is_dear(self) -> bool:
        return any(self._varies(part) and part.head in (*BINDERS, "law") for part in self.parts)

    @cached_property
    def _has_loops(self) -> bool:
        return any(self._varies(part) and part.head in BINDERS for part in self.parts)

    def _varies(self, node: Node) -> bool:
        return self.path.name in free_symbols(node)

    def constant(self, tree: Node, bits: int = 256) -> arb:
        """The value of a tree without the variable, or NaN."""
        try:
            return self._value(self._prepared(tree), Fraction(1), bits)
        except TooLong:
            raise
        except Undecided:
            return arb.nan()

    def constants(self, tree: Node) -> Iterator[Node]:
        """The largest parts that have no variable and no index."""
        if not free_symbols(tree) - set(self.parameters) and tree.head != "list":
            yield from [tree] * (not infinite(tree))
        else:
            for argument in tree.args:
                yield from self.constants(argument)

    def magnitude(self, tree: Node) -> float:
        """The greatest logarithm of a constant in the tree, or of its reciprocal."""
        sizes = [abs(self.constant(part, 64)) for part in self.constants(tree)]
        return max((abs(float(size.log())) for size in sizes if size > 0), default=0.0)

    @cached_property
    def onset(self) -> float:
        """The logarithm of an X before which a constant of the left side could mask the limit."""
        return self.magnitude(self.statement.left)

    @cached_property
    def negligible(self) -> arb:
        """A quotient below this counts as zero. It is far below what the claim's numbers can make."""
        numerals = [part.value for part in self.parts if part.head == "number"]
        length = max((x.numerator.bit_length() + x.denominator.bit_length() for x in numerals), default=0)
        extreme = 1.5 * max(self.onset, self.magnitude(self.statement.right))
        return arb(2) ** -int(200 + 2 * max(length, extreme))

    @cached_property
    def hints(self) -> list[Known]:
        """The irrational constants that the claim mentions."""
        named = [part for part in self.parts if part.head.isalnum() and part.head not in _NO_HINTS]
        named += [part.args[0] for part in self.parts if part.head == "^" and self._varies(part.args[1])]
        found = {
            part: self.constant(part, 900) for part in named if not free_symbols(part) and not infinite(part)
        }
        return [(part, x) for part, x in found.items() if x.is_finite() and not x.is_exact() and x != 0][:5]

    def value(self, tree: Node, x: Any, digits: int = 6) -> arb:
        """The value at one X, or NaN."""
        found = self.samples(tree, [x], digits, math.inf)
        return found[0].value if found else arb.nan()

    def samples(
        self,
        tree: Node,
        stops: Iterable[Any],
        digits: int,
        seconds: float,
        floor: Any = 0,
        is_steady: bool = False,
    ) -> list[Sample]:
        """Values to so many digits, or within `floor`. The first stops may lie outside the domain.

        Values that should be steady are given up when they keep changing sign.
        """
        prepared, wanted = self._prepared(tree), int(3.33 * digits)
        found: list[Sample] = []
        bits, costs, deadline = 0, [math.inf], time.process_time() + min(seconds, seconds_left())
        token = IN_DOUBLES.set(self.doubles)
        try:
            for count, x in enumerate(stops):
                start = time.process_time()
                try:
                    with effort(deadline - start):
                        value, bits = self._accurate(prepared, x, bits, wanted, floor)
                except Undecided as reason:
                    self.obstacle = str(reason)
                    if found or count > 3 or isinstance(reason, TooLong):
                        break
                    continue
                with precision(max(bits, MOST_BITS)):
                    found.append(Sample(ball(x), value))
                costs.append(time.process_time() - start)
                if is_steady and sum(a.value * b.value < 0 for a, b in pairwise(found)) > 2:
                    break
                # A call in C cannot be stopped, so foresee its cost. Sums and integrals stop by themselves.
                step = 1.0 if len(found) < 2 else float(min(found[-1].x / found[-2].x, arb(100)))
                growth = min((costs[-1] / costs[-2]) ** 1.3, step**3, 2 if self._has_loops else math.inf)
                if start + costs[-1] * (1 + growth) > deadline:
                    self.obstacle = "its values take too long to compute"
                    break
                costs[-1] = max(costs[-1], 0.001)
        finally:
            IN_DOUBLES.reset(token)
        return found

    def _accurate(self, prepared: "_Prepared", x: Any, bits: int, wanted: int, floor: Any) -> tuple[arb, int]:
        length = int(x).bit_length() if type(x) is Fraction else int(x.man_exp()[1]).bit_length()
        unit = 64 if self.has_quadrature else 256  # partial sums are kept for one precision
        first = bits = max(bits, unit * ((wanted + length + 32) // unit + 1))  # or a wave in X has no digit
        best = arb.nan()
        while True:
            consult()
            start = time.process_time()
            value = self._value(prepared, x, bits)
            if value.is_finite() and (value.rel_accuracy_bits() >= wanted or value.rad() <= floor):
                return value, bits
            is_stuck = best.is_finite() and not value.rad() < best.rad() / 1000
            best = value if value.is_finite() else best
            if is_stuck or bits >= MOST_BITS or (self.is_dear and bits >= 8 * first):
                break
            held = value.rel_accuracy_bits() if value.is_finite() else 0
            more = min(64 * ((bits + wanted - held) // 64 + 2) if held > 0 else 2 * bits, MOST_BITS)
            if (time.process_time() - start) * (more / bits) ** 2 > seconds_left():
                raise TooLong("its values take too long to compute")
            bits = more
        if best.rel_accuracy_bits() >= 8 or (is_stuck and best.rad() < 1e-6):
            return best, first if is_stuck else bits
        raise Undecided(
            "its values lose all their digits" if best.is_finite() else "it has no finite real value"
        )

    def _prepared(self, tree: Node) -> "_Prepared":
        dear: dict[Node, str] = {}

        def lifted(node: Node) -> Node:
            if node.head in (*BINDERS, "law") or (node.args and node == self.statement.left):
                return symbol(dear.setdefault(node, f"#{len(dear)}"))
            return replace(node, args=tuple(map(lifted, node.args)))

        def placed(node: Node) -> Node:
            node = substitute(node, {self.path.name: self.path.variable(symbol(_X))})
            return substitute(node, self.parameters)

        outer = placed(lifted(tree))
        return outer, [(name, placed(node), self._varies(node)) for node, name in dear.items()]

    def _value(self, prepared: "_Prepared", x: Any, bits: int) -> arb:
        outer, dear = prepared
        point = {**self.given, _X: x}
        for name, node, varies in dear:
            key = (node, (x if type(x) is Fraction else x.man_exp()) if varies else None)
            if self._kept.get(key, (0,))[0] < bits:
                self._kept[key] = bits, at(node, {_X: x}, bits)
            if not (kept := self._kept[key][1]).is_finite():
                return kept
            point[name] = kept
        return at(outer, point, bits)


#: A tree in X, and the dear parts that it names, each with whether it varies.
_Prepared = tuple[Node, list[tuple[str, Node, bool]]]
_NO_HINTS = frozenset(["number", "symbol", "neg", "list", "law", "constant", "sqrt", *BINDERS])


def _is_quadrature(node: Node) -> bool:
    return node.head == "integral" or (node.head in BINDERS and any(map(infinite, node.args[2:])))
