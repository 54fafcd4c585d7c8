"""The parts of a claim, and their canonical spelling."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from itertools import takewhile
from typing import NamedTuple

from .landau import Solver, landau_terms
from .tree import INFINITY, MINUS_INFINITY, ONE, PI, ZERO, Node, call, infinite, integer, number, text, walk
from .vocabulary import Signature

#: A definition: its left side and its right side.
Equation = tuple[Node, Node]
#: By custom a variable with such a name is an integer, or real.
INTEGER_NAME = re.compile(r"[i-nJ-N](_?[0-9]+)?")
REAL_NAME = re.compile(r"[t-zTXYZα-ω](_?[0-9]+)?")

#: What keeps integers integers.
_INTEGRAL = ("+", "-", "*", "^", "factorial", "prime", "gcd", "lcm", "phi")


class Remainder(NamedTuple):
    kind: str  #: "O", "o", "Theta" or "Omega"
    size: Node


class Limit(NamedTuple):
    variable: str
    point: Node
    #: 1 from above and −1 from below; 0 from both sides, and at ±oo.
    side: int = 0


class Range(NamedTuple):
    """An end may be ±oo, which is open, or depend on the variables before it."""

    low: Node
    high: Node
    low_closed: bool = True
    high_closed: bool = True
    integer: bool = False

    @property
    def fixed(self) -> bool:
        return self.low == self.high

    def written(self, name: str) -> str:
        low, high = text(self.low), text(self.high)
        if self.fixed:
            return f"{name} = {low}"
        if self.integer:
            return f"{name} in {low}..{high}"
        return f"{name} in {'(['[self.low_closed]}{low}, {high}{')]'[self.high_closed]}"


def interval(
    low: Node, high: Node, low_closed: bool = True, high_closed: bool = True, integer: bool = False
) -> Range:
    """A range that is open at an infinite end."""
    return Range(low, high, low_closed and not infinite(low), high_closed and not infinite(high), integer)


REALS = interval(MINUS_INFINITY, INFINITY)
INTEGERS = REALS._replace(integer=True)


def integers_towards(point: Node) -> Range:
    """The range of an integer that goes to ±oo, if none is stated."""
    low, high = (ONE, INFINITY) if point == INFINITY else (MINUS_INFINITY, number(-1))
    return interval(low, high, integer=True)


@dataclass(frozen=True)
class Statement:
    """A claim as written, or with no relation an expression. `links` gives the plain claims that it makes."""

    left: Node
    #: One of = ~ ≈ < <= > >=; or -> in a chain, or before ±oo.
    relation: str | None = None
    #: Without the remainder. It keeps the Landau terms that do not make one remainder as they stand.
    right: Node = ZERO
    remainder: Remainder | None = None
    limit: Limit | None = None
    #: Of all the variables but that of the limit.
    ranges: Mapping[str, Range] = field(default_factory=dict)
    #: The variables that are integers.
    integers: frozenset[str] = frozenset()
    #: The further links of `A < B < C`, each a relation and a side.
    chain: tuple[tuple[str, Node], ...] = ()
    #: Those that it uses. They may hold its variables, as in `where q = 1 - p`.
    definitions: tuple[Equation, ...] = ()
    #: The range that is stated for the limit's variable. Only the exact links of a chain depend on it.
    approach: Range | None = None
    #: The sequences and functions that it uses, and that are supplied from outside.
    supplied: tuple[Signature, ...] = field(default=(), compare=False)
    #: By name, the sympy symbols that it was given in.
    symbols: Mapping[str, object] = field(default_factory=dict, compare=False)

    def changed(self, change: Callable[[Node], Node]) -> "Statement":
        """With each of its `parts` changed."""

        def over(span: Range) -> Range:
            return span._replace(low=change(span.low), high=change(span.high))

        return replace(
            self,
            left=change(self.left),
            right=change(self.right),
            remainder=self.remainder and self.remainder._replace(size=change(self.remainder.size)),
            limit=self.limit and self.limit._replace(point=change(self.limit.point)),
            ranges={name: over(span) for name, span in self.ranges.items()},
            chain=tuple((relation, change(side)) for relation, side in self.chain),
            approach=self.approach and over(self.approach),
        )

    @property
    def sides(self) -> list[Node]:
        """Those of every link, and the size of the remainder."""
        remainder = [self.remainder.size] if self.remainder else []
        return [self.left, self.right, *(side for _, side in self.chain), *remainder]

    @property
    def parts(self) -> list[Node]:
        """The sides, the limit point and the ends of the ranges."""
        ends = [end for span in self.ranges.values() for end in (span.low, span.high)]
        return [*self.sides, *([self.limit.point] if self.limit else []), *ends]

    @property
    def all_ranges(self) -> dict[str, Range]:
        """With that of the variable of the limit, if it is stated or an integer."""
        if not self.limit or not (self.approach or self.limit.variable in self.integers):
            return dict(self.ranges)
        return {**self.ranges, self.limit.variable: self.approach or integers_towards(self.limit.point)}

    def solved(self) -> "Statement":
        """An equivalent claim whose only Landau term is its remainder. A chain is left to `links`."""
        if self.chain or not self.limit or not self.relation:
            return self
        left, right, term = self.left, self.right, call("o", 1)
        if infinite(right):
            left, right = call("atan", left), call("/", PI if right == INFINITY else call("neg", PI), 2)
        elif landau_terms(left) or landau_terms(right):
            left, right, term = Solver(*self.limit).solved(left, self.relation, right)
        elif self.relation != "->":
            return self
        remainder = Remainder(term.head, term.args[0])
        return replace(self, left=left, relation="=", right=right, remainder=remainder)

    def links(self) -> list["Statement"]:
        """One solved claim for each relation."""
        if not self.chain:
            return [self.solved()]
        found, links = [], [(self.relation, self.right), *self.chain]
        for at, (relation, right) in enumerate(links):
            left = links[at - 1][1] if at else self.left
            for _, side in takewhile(lambda link: link[0] == "->", links[at:]):
                right = side  # A -> B -> c says that both tend to c, which may be infinite
            link = replace(self, left=left, relation=relation, right=right, chain=())
            is_exact = relation not in ("~", "->") and not landau_terms(call("-", left, right))
            found.append(link._without_limit() if is_exact else link.solved())
        return found

    def _without_limit(self) -> "Statement":
        """An exact link among asymptotic ones holds over the range of the limit's variable."""
        if not self.limit:
            return self
        name, ranges = self.limit.variable, self.all_ranges
        if name not in self.left.free | self.right.free and not self.definitions:
            ranges.pop(name, None)
        elif name not in ranges:
            raise ValueError(f"the exact links of this chain need a range, such as 'for {name:.30} > 1'")
        return replace(self, limit=None, approach=None, ranges=ranges, integers=self.integers & {*ranges})

    @property
    def text(self) -> str:
        """The canonical spelling."""
        words = [text(self.left)]
        if self.relation:
            terms = [] if self.remainder and self.right == ZERO else [text(self.right)]
            if self.remainder:
                terms.append(f"{self.remainder.kind}({text(self.remainder.size)})")
            words += [self.relation, " + ".join(terms)]
        words += [f"{relation} {text(side)}" for relation, side in self.chain]
        if self.limit:
            variable, point, side = self.limit
            words.append(f"as {variable} -> {text(point)}{('', '+', '-')[side]}")
        if ranges := self.all_ranges:
            words.append("for " + ", ".join(span.written(name) for name, span in ranges.items()))
        if self.definitions:
            words.append("where " + ", ".join(" = ".join(map(text, sides)) for sides in self.definitions))
        line = " ".join(words)
        return re.sub(r"\bphi\(", "npdf(", line) if possible_totient(self) else line


def possible_totient(statement: Statement) -> Node | None:
    """A call of phi that could be taken for Euler's totient, in a claim with no sign of the normal law."""
    nodes = list(walk(call("list", *statement.sides)))
    if not (calls := [node for node in nodes if node.head == "phi"]):
        return None
    if any(
        node.head in ("Phi", "erf", "erfc") or (node.head == "sqrt" and PI in walk(node)) for node in nodes
    ):
        return None
    ranges = statement.all_ranges
    for node in nodes:
        if node.head in ("sum", "product", "integral"):
            ranges[node.args[1].value] = Range(node.args[2], node.args[3], integer=node.head != "integral")
    integrated = {node.args[1].value for node in nodes if node.head == "integral"}

    def is_integer(node: Node) -> bool:
        if node.head == "symbol":
            span = ranges.get(node.value, REALS)
            by_name = (
                INTEGER_NAME.fullmatch(node.value) or node.value in "pqd"
            ) and node.value not in integrated
            is_count = bool(by_name) and (span.fixed or span.high == INFINITY)
            return span.integer or is_count or (span.fixed and is_integer(span.low))
        if node.head in _INTEGRAL or (node.head == "/" and node.args[1].free):
            return all(map(is_integer, node.args))
        return node.head == "number" and integer(node) is not None

    def is_natural(node: Node) -> bool:
        lowest = ranges[node.value].low if node.head == "symbol" and node.value in ranges else node
        is_closed = lowest is node or ranges[node.value].low_closed
        return is_integer(node) and not infinite(lowest) and not (lowest == ZERO and is_closed)

    return calls[0] if all(len(node.args) == 1 and is_natural(node.args[0]) for node in calls) else None
