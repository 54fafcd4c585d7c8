"""Sums and products taken apart, and written again as a person would."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

from .tree import ONE, ZERO, Node, number


class Factors(NamedTuple):
    """ratio·above/below."""

    ratio: Fraction = Fraction(1)
    above: tuple[Node, ...] = ()
    below: tuple[Node, ...] = ()

    def times(self, other: "Factors") -> "Factors":
        """Powers of one base are merged."""
        ratio, exponents = self.ratio * other.ratio, dict[Node, Fraction]()
        for sign, nodes in ((1, (*self.above, *other.above)), (-1, (*self.below, *other.below))):
            for base, exponent in map(as_power, nodes):
                exponents[base] = exponents.get(base, 0) + sign * exponent
        for base, exponent in exponents.items():
            if base.head == "number" and base.value and exponent.denominator == 1 and abs(exponent) < 2:
                ratio, exponents[base] = ratio * base.value**exponent, Fraction(0)
        above = tuple(power(base, exponent) for base, exponent in exponents.items() if exponent > 0)
        return Factors(
            ratio, above, tuple(power(b, -exponent) for b, exponent in exponents.items() if exponent < 0)
        )

    def only(self, wanted: Callable[[Node], bool]) -> "Factors":
        """Without the ratio and the other factors."""
        return Factors(Fraction(1), tuple(filter(wanted, self.above)), tuple(filter(wanted, self.below)))

    @property
    def node(self) -> Node:
        top, bottom = abs(self.ratio.numerator), self.ratio.denominator
        above = self.above if top == 1 and self.above else (number(top), *self.above)
        below = self.below if bottom == 1 else (number(bottom), *self.below)
        written = _joined(above) if not below else Node("/", (_joined(above), _joined(below)))
        return ZERO if not top else negated(written) if self.ratio < 0 else written


def as_power(node: Node) -> tuple[Node, Fraction]:
    if node.head == "sqrt":
        return node.args[0], Fraction(1, 2)
    if node.head == "^" and (exponent := factors(node.args[1])) == Factors(exponent.ratio):
        return node.args[0], exponent.ratio
    return node, Fraction(1)


def _joined(nodes: Iterable[Node]) -> Node:
    return reduce(lambda a, b: Node("*", (a, b)), nodes)


def factors(node: Node) -> Factors:
    if node.head == "number":
        return Factors(node.value)
    if node.head == "neg":
        return Factors(Fraction(-1)).times(factors(node.args[0]))
    if node.head in ("*", "/"):
        first, (ratio, above, below) = map(factors, node.args)
        if node.head == "*":
            return first.times(Factors(ratio, above, below))
        if ratio:
            return first.times(Factors(1 / ratio, below, above))
    return Factors(above=(node,))


def product(*nodes: Node) -> Node:
    return reduce(Factors.times, map(factors, nodes), Factors()).node


def quotient(top: Node, bottom: Node) -> Node:
    return factors(Node("/", (top, bottom))).node


def split(node: Node, name: str) -> tuple[Node, Node]:
    """The coefficient, and the factors that depend on the symbol."""
    parts = factors(node)
    coefficient = parts.only(lambda factor: name not in factor.free)._replace(ratio=parts.ratio)
    return coefficient.node, parts.only(lambda factor: name in factor.free).node


def power(base: Node, exponent: Fraction) -> Node:
    if exponent < 0:
        return Node("/", (ONE, power(base, -exponent)))
    if exponent == Fraction(1, 2):
        return Node("sqrt", (base,))
    return (
        ONE if not exponent or base == ONE else base if exponent == 1 else Node("^", (base, number(exponent)))
    )


def is_negative(node: Node) -> bool:
    return is_negative(node.args[0]) if node.head in ("*", "/") else node.head == "neg"


def negated(node: Node) -> Node:
    """With the sign on the first factor."""
    if node.head in ("*", "/"):
        return replace(node, args=(negated(node.args[0]), node.args[1]))
    return node.args[0] if node.head == "neg" else Node("neg", (node,))


def summands(node: Node) -> list[Node]:
    """The terms, each with its sign. A sum in brackets is one term."""
    if node.head not in ("+", "-"):
        return [node]
    first, last = node.args
    return [*summands(first), last if node.head == "+" else negated(last)]


def added(terms: Iterable[Node]) -> Node:
    total = ZERO
    for term in filter(lambda node: node != ZERO, terms):
        if total == ZERO:
            total = term
        else:
            total = Node("-", (total, negated(term))) if is_negative(term) else Node("+", (total, term))
    return total
