"""The parts of a claim, and their canonical spelling."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from ...expressions.tree import ZERO, Node, text


class Remainder(NamedTuple):
    kind: str  #: "O" or "o"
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
    whole: bool = False

    @property
    def fixed(self) -> bool:
        return self.low == self.high

    def written(self, name: str) -> str:
        low, high = text(self.low), text(self.high)
        if self.fixed:
            return f"{name} = {low}"
        if self.whole:
            return f"{name} in {low}..{high}"
        return f"{name} in {'(['[self.low_closed]}{low}, {high}{')]'[self.high_closed]}"


@dataclass(frozen=True)
class Statement:
    """A claim, or with no relation an expression."""

    left: Node
    relation: str | None = None
    #: Without the remainder.
    right: Node = ZERO
    remainder: Remainder | None = None
    limit: Limit | None = None
    ranges: Mapping[str, Range] = field(default_factory=dict)
    #: The variables that are whole numbers.
    whole: frozenset[str] = frozenset()
    #: The further links of `A < B < C`, each a relation and a side.
    chain: tuple[tuple[str, Node], ...] = ()

    @property
    def text(self) -> str:
        """The canonical spelling. The spans of a statement that was just read refer to it."""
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
        if self.ranges:
            words.append("for " + ", ".join(span.written(name) for name, span in self.ranges.items()))
        return " ".join(words)
