"""The terms that an expansion writes, and the order that it claims for its error."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache, cmp_to_key
from typing import NamedTuple

from ..arithmetic.region import as_constant
from ..functions.numbers import Unsupported
from ..syntax.factors import added, factors, product, quotient, split, summands
from ..syntax.tree import BINDERS, ONE, ZERO, Node, call, infinite, number, substitute

#: The sign of the growth of the first tree against the second. A tree that is 0 is the smaller.
Compare = Callable[[Node, Node], int]
Put = Callable[[Node], Node]

#: A finite sum of more terms than this counts as one term.
_MOST_WRITTEN_OUT = 100
#: So many of the terms that a formal series leaves out are looked at, for the largest of them.
_OMITTED = 6


class Written(NamedTuple):
    """A term as it stands in its bracket."""

    term: Node
    #: What multiplies the bracket.
    outer: Node
    #: The term times that, without the constant factors.
    shape: Node
    #: Gives the whole expansion with these terms in its place.
    put: Callable[[Sequence[Node]], Node]


class TermReader:
    """Takes expansions in one variable apart."""

    def __init__(self, name: str, compare: Compare) -> None:
        self._name, self._compare = name, cache(compare)
        self._shape = cache(lambda *nodes: split(product(*nodes), name)[1])

    def written(self, tree: Node) -> list[Written]:
        """The terms, the largest first. Brackets are opened if they multiply, and depend on the variable."""
        return self._by_size(self._opened(tree, ONE, lambda node: node)) if tree != ZERO else []

    def _by_size(self, terms: list[Written]) -> list[Written]:
        def compare(a: Written, b: Written) -> int:
            return self._compare(b.shape, a.shape)

        return sorted(terms, key=cmp_to_key(compare))

    def _opened(self, tree: Node, outer: Node, put: Put) -> list[Written]:
        found, terms = [], self._terms(tree)
        for at, term in enumerate(terms):

            def put_terms(others: Sequence[Node], at: int = at) -> Node:
                return put(added([*terms[:at], *others, *terms[at + 1 :]]))

            brackets = [*self._brackets(term, lambda other: put_terms([other]))]
            for bracket, put_bracket in brackets:
                found += self._opened(bracket, product(outer, quotient(term, bracket)), put_bracket)
            if not brackets:
                found.append(Written(term, outer, self._shape(outer, term), put_terms))
        return found

    def _terms(self, tree: Node) -> list[Node]:
        """The summands. Those that cancel one another are one term, as x − 1 is next to 1."""
        terms = summands(tree)
        for first in terms if len(terms) > 1 else ():
            alike = [term for term in terms if not self._compare(self._shape(term), self._shape(first))]
            if (
                len(alike) > 1
                and self._name in added(alike).free
                and self._compare(added(alike), self._shape(first)) < 0
            ):
                at = terms.index(alike[0])
                rest = [term for term in terms[at:] if term not in alike]
                return [*terms[:at], added(alike), *(self._terms(added(rest)) if rest else [])]
        return terms

    def _brackets(self, node: Node, put: Put) -> Iterator[tuple[Node, Put]]:
        if self._name in node.free and len(self._terms(node)) > 1:
            yield node, put
        for at in _MULTIPLIED.get(node.head, ()):

            def put_argument(part: Node, at: int = at) -> Node:
                if part == ONE and node.head == "*":
                    return put(node.args[1 - at])
                return put(replace(node, args=(*node.args[:at], part, *node.args[at + 1 :])))

            yield from self._brackets(node.args[at], put_argument)

    def larger_than(self, omitted: Sequence[Node], terms: Sequence[Written]) -> list[Written]:
        """Only those terms can be checked that are larger than all that are left out."""
        shapes = [term.shape for tree in omitted if tree != ZERO for term in self.written(tree)[:1]]
        return [term for term in terms if all(self._compare(term.shape, shape) > 0 for shape in shapes)]

    def other_order(self, right: Node, terms: Sequence[Written]) -> Node | None:
        """Another order that `~` could claim, for a product of series or for a series in an exponent."""
        brackets = [bracket for bracket, _ in self._brackets(right, lambda node: node)]
        if len(brackets) > 1:
            lasts = [
                self._by_size(self._opened(b, quotient(right, b), lambda node: node))[-1] for b in brackets
            ]
            return self._by_size(lasts)[0].shape
        above = factors(right).above if len(terms) == 1 else ()
        for factor in above:
            if factor.head == "exp" or (factor.head == "^" and factor.args[0].value == "E"):
                last = self.written(factor.args[-1])[-1].shape
                if (len(above) > 1 or len(summands(factor.args[-1])) > 1) and self._compare(last, ONE) < 0:
                    return product(right, last)
        return None

    def written_out(self, tree: Node, count: int) -> tuple[Node, list[Node]]:
        """With each sum over fixed ends as its terms, so many of an infinite one; and the next few.

        An infinite sum whose terms do not get smaller is no formal series, and stands for its value.
        """
        if self._name not in tree.free:
            return tree, []
        if tree.head != "sum":
            places = (0, 1) if tree.head in ("+", "-") else _MULTIPLIED.get(tree.head, ())
            parts = [
                self.written_out(x, count) if at in places else (x, []) for at, x in enumerate(tree.args)
            ]
            whole = replace(tree, args=tuple(part for part, _ in parts))
            return whole, [
                term
                if tree.head in ("+", "-")
                else replace(whole, args=(*whole.args[:at], term, *whole.args[at + 1 :]))
                for at, (_, omitted) in enumerate(parts)
                for term in omitted
            ]
        body, index, low, high = tree.args
        if self._name in low.free | high.free:
            return tree, []
        if low.free or high.free:
            raise Unsupported("the number of terms depends on a parameter")
        first = numeral_of(call("ceil", low)) if not infinite(low) else 0
        last = first + count + _OMITTED - 1 if infinite(high) else numeral_of(call("floor", high))
        terms = [
            product(_folded(substitute(body, {index.value: number(k)})))
            for k in range(first, min(last + 1, first + _MOST_WRITTEN_OUT))
        ]
        if not (infinite(low) or infinite(high)) and last - first < _MOST_WRITTEN_OUT:
            return added(terms), []
        shapes = [self._shape(term) for term in terms[-_OMITTED:] if term != ZERO] or [ONE]
        if infinite(high) and not infinite(low) and self._compare(shapes[-1], shapes[0]) < 0:
            return added(terms[:count]), terms[count:]
        if len(self.written(terms[-1])) > 1 or self._compare(shapes[-1], shapes[0]):
            raise Unsupported(
                "it is not clear which terms of the sum are claimed: write them out, or write an O term"
            )
        return tree, []


#: The arguments of each operator that a bracket around them would multiply.
_MULTIPLIED = {"*": (0, 1), "/": (0,), "neg": (0,)}


def _folded(tree: Node) -> Node:
    """With its rational parts as numbers."""
    if not tree.free and (value := as_constant(tree)).head == "number":
        return number(value.value)
    return tree if tree.head in BINDERS else replace(tree, args=tuple(map(_folded, tree.args)))


def numeral_of(constant: Node) -> int:
    if (found := as_constant(constant)).head != "number":
        raise Unsupported("an end of a sum is too near an integer")
    return int(found.value)
