"""A relation with Landau symbols anywhere in it, as an equivalent one of the form left = right + O(size).

Sums and products of such terms are multiplied out, and operations around them are undone on the other side.
"""

from dataclasses import replace
from fractions import Fraction
from functools import partial, reduce
from itertools import product
from typing import NamedTuple

from .factors import as_power, factors, negated
from .tree import INFINITY, LANDAU, ONE, ZERO, E, Node, call, infinite, rational, symbol, text, walk

#: Each further term may double the number of cross terms.
_MOST_TERMS = 8
_INVERSES = {"+": "-", "-": "+", "*": "/", "/": "*"}


class Linear(NamedTuple):
    """`plain`, plus Landau terms."""

    plain: Node
    terms: tuple[Node, ...] = ()


def landau_terms(node: Node) -> list[Node]:
    return [part for part in walk(node) if part.head in LANDAU]


def linear(node: Node) -> Linear | None:
    """B*(1 + O(C)) is B + O(B*C). None if the terms lie under more than sums, products and numerators."""
    if node.head not in ("+", "-", "neg", "*", "/"):
        if any(map(landau_terms, node.args)):
            return None
        return Linear(ZERO, (node,)) if node.head in LANDAU else Linear(node)
    parts = [part for part in map(linear, node.args) if part]
    if len(parts) < len(node.args) or (node.head == "/" and parts[1].terms):
        return None
    if not any(part.terms for part in parts):
        return Linear(node)
    if node.head == "neg":
        return _added(call("-", 0, 0), Linear(ZERO), parts[0])
    return _multiplied(node, *parts) if node.head in ("*", "/") else _added(node, *parts)


def _added(node: Node, one: Linear, other: Linear) -> Linear:
    terms = other.terms
    if node.head == "-":  # only Theta and Omega have a sign
        terms = tuple(x if x.head in ("O", "o") else call(x.head, negated(x.args[0])) for x in terms)
    plain = replace(node, args=(one.plain, other.plain))
    if other.plain == ZERO:
        plain = one.plain
    elif one.plain == ZERO:
        plain = other.plain if node.head == "+" else call("neg", other.plain)
    return Linear(plain, one.terms + terms)


def _multiplied(node: Node, one: Linear, other: Linear) -> Linear:
    def joined(a: Node, b: Node) -> Node:
        return a if b == ONE else b if a == ONE and node.head == "*" else replace(node, args=(a, b))

    is_zero = other.plain == ZERO and node.head == "*"
    terms = [call(a.head, joined(a.args[0], other.plain)) for a in one.terms if not is_zero]
    terms += [call(b.head, joined(one.plain, b.args[0])) for b in other.terms if one.plain != ZERO]
    for a, b in product(one.terms, other.terms):
        terms.append(call("o" if "o" in (a.head, b.head) else "O", joined(a.args[0], b.args[0])))
    plain = ZERO if is_zero or one.plain == ZERO else joined(one.plain, other.plain)
    return Linear(plain, tuple(terms) or (call("O", ZERO),))


class Solver(NamedTuple):
    """The limit under which relations are solved."""

    variable: str
    point: Node
    side: int

    def solved(self, left: Node, relation: str, right: Node) -> tuple[Node, Node, Node]:
        """The two sides and the one Landau term; or a ValueError."""
        written = landau_terms(left) + landau_terms(right)
        is_signed = any(term.head in ("Theta", "Omega") for term in written)
        if len(written) > (1 if is_signed else _MOST_TERMS):
            raise ValueError(f"a claim can hold up to {_MOST_TERMS} O and o terms, or one Theta or Omega")
        if not landau_terms(right) or (is_signed and relation != "="):
            raise ValueError("O, o, Theta and Omega stand on the right of =, and O and o also of < and >")
        if is_signed and not self._is_positive(written[0].args[0]):
            right = _with_absolute_size(right)
        while (found := linear(right)) is None:
            if landau_terms(left) or relation != "=":
                raise _unsolvable(right)
            left, right = self._undone(left, right)
        plain, term = found.plain, self._merged(found.terms)
        if landau_terms(left):
            return self._from_left(left, relation, plain, term)
        difference = left if plain == ZERO else call("-", left, plain)
        if is_signed:
            return call("max", call("/", difference, term.args[0]), 0), ZERO, call(term.head, 1)
        if relation != "=":
            return call("max", difference if relation[0] == "<" else call("-", plain, left), 0), ZERO, term
        return left, plain, term

    def _from_left(self, left: Node, relation: str, plain: Node, term: Node) -> tuple[Node, Node, Node]:
        """As in Knuth, A + O(a) = B + O(b) says that every such left side is such a right side."""
        if relation != "=" or not (found := linear(left)):
            raise _unsolvable(left)
        others = [other for other in found.terms if not self._absorbs(term, other)]
        if not others:
            return found.plain, plain, term
        if term.head == "o" and any(other.head == "o" for other in others):
            raise _unsolvable(left)
        sizes = [other.args[0] for other in others]
        return _absolute_sum([call("-", found.plain, plain), *sizes]), ZERO, term

    def _undone(self, left: Node, right: Node) -> tuple[Node, Node]:
        """The equation without the outermost operation of its right side."""
        head, args = right.head, right.args
        places = [at for at, argument in enumerate(args) if landau_terms(argument)]
        if head == "/" and places == [0, 1] and linear(args[0]) and (below := linear(args[1])):
            scaled = [call("*", left, term) for term in below.terms]
            return call("*", left, below.plain), reduce(partial(call, "+"), [args[0], *scaled])
        if len(places) > 1:
            raise _unsolvable(right)
        inner, other, is_first = args[places[0]], args[-1 - places[0]], places == [0]
        if head in ("-", "/") and not is_first:
            return call(head, other, left), inner
        if head in _INVERSES:
            return call(_INVERSES[head], left, other), inner
        if head == "neg":
            return call("neg", left), inner
        if head == "log" and len(args) == 1:
            return call("exp", left), inner
        if head == "exp" or (head == "^" and not is_first):
            # A side of the point on which the logarithm is not real would be passed over.
            logarithm = call("log", left if self.side or infinite(self.point) else call("max", left, 0))
            is_natural = head == "exp" or other == E
            return logarithm, inner if is_natural else call("*", inner, call("log", other))
        if head in ("^", "sqrt"):
            return self._root(left, inner, other if head == "^" else call("/", 1, 2))
        raise _unsolvable(right)

    def _root(self, left: Node, base: Node, exponent: Node) -> tuple[Node, Node]:
        value, found = rational(exponent), linear(base)
        if not (self.side or infinite(self.point) or (value and value % 2 == 1)):
            left = call("exp", call("log", call("max", left, 0)))  # as for the logarithm above
        if value and value % 1:  # the inner root keeps a negative left side from passing
            return call("^", call("sqrt", left), 2 / value), base
        if value and value % 2:
            return call("*", call("sign", left), call("^", call("abs", left), 1 / value)), base
        if value == 0 or not found or not (value or self._is_positive(found.plain)):
            raise _unsolvable(call("^", base, exponent))
        plain = found.plain if self._is_positive(found.plain) else call("abs", found.plain)
        return call("^", left, call("/", 1, exponent)), reduce(partial(call, "+"), [plain, *found.terms])

    def _merged(self, terms: tuple[Node, ...]) -> Node:
        kept: list[Node] = []
        for term in terms:
            if not any(self._absorbs(other, term) for other in kept):
                kept = [*(other for other in kept if not self._absorbs(term, other)), term]
        if len({term.head for term in kept}) > 1:
            raise ValueError(f"it is not clear which is larger of {' and '.join(map(text, kept)):.99}")
        sizes = [term.args[0] for term in kept]
        return kept[0] if len(kept) == 1 else call(kept[0].head, _absolute_sum(sizes))

    def _absorbs(self, term: Node, other: Node) -> bool:
        """Whether the other term is within this one, their ratio being a power of x times one of log x."""
        x = symbol(self.variable)
        ratio = factors(call("/", other.args[0], term.args[0]))
        growth = {x: Fraction(0), call("log", x): Fraction(0)}
        for sign, nodes in ((1, ratio.above), (-1, ratio.below)):
            for base, exponent in map(as_power, nodes):
                if base in growth and (self.point == ZERO or infinite(self.point)):
                    growth[base] += -sign * exponent if base == x and self.point == ZERO else sign * exponent
                elif base.free or not self._is_positive(base):
                    return False
        order = growth[x] or growth[call("log", x)]
        return order < 0 or (order == 0 and (term.head, other.head) != ("o", "O"))

    def _is_positive(self, node: Node) -> bool:
        """Whether its form shows that it is, near the limit."""
        if node.head == "symbol":
            return node.value == self.variable and (self.point, self.side) in ((INFINITY, 0), (ZERO, 1))
        if node.head in ("+", "*", "/", "sqrt", "^"):
            return all(map(self._is_positive, node.args[: 1 if node.head == "^" else 2]))
        if node == call("log", symbol(self.variable)):
            return self.point == INFINITY
        return node.head in ("exp", "constant") or (node.head == "number" and node.value > 0)


def _with_absolute_size(node: Node) -> Node:
    if node.head in LANDAU:
        return call(node.head, call("abs", node.args[0]))
    return replace(node, args=tuple(map(_with_absolute_size, node.args)))


def _absolute_sum(nodes: list[Node]) -> Node:
    return reduce(partial(call, "+"), (call("abs", node) for node in nodes))


def _unsolvable(node: Node) -> ValueError:
    return ValueError(f"{text(node):.60} cannot be solved for its O term: write the claim as A = B + O(C)")
