"""The terms that an expansion writes, and the order that it claims for its error."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cmp_to_key
from typing import NamedTuple

from ...expressions.factors import added, factors, product, quotient, split, summands
from ...expressions.tree import ONE, ZERO, Node, free_symbols
from .hazards import is_larger, waves
from .probe import Probe


class Written(NamedTuple):
    """A term as it stands in its bracket."""

    term: Node
    #: What multiplies the bracket.
    outer: Node
    #: Gives the whole expansion with these terms in its place.
    put: Callable[[Sequence[Node]], Node]

    def shape(self, name: str) -> Node:
        """The term's share of the expansion, but for its own coefficient."""
        return product(self.outer, split(self.term, name)[1])


Put = Callable[[Node], Node]


def written(probe: Probe, tree: Node) -> list[Written]:
    """The terms, the largest first. Brackets are opened if they multiply, and depend on the variable."""
    return _by_size(probe, _opened(probe, tree, ONE, lambda node: node)) if tree != ZERO else []


def _opened(probe: Probe, tree: Node, outer: Node, put: Put) -> list[Written]:
    found, terms = [], _terms(probe, tree)
    for at, term in enumerate(terms):

        def put_terms(others: Sequence[Node], at: int = at) -> Node:
            return put(added([*terms[:at], *others, *terms[at + 1 :]]))

        def put_term(other: Node, at: int = at) -> Node:
            return put_terms([other], at)

        brackets = [*_brackets(probe, term, put_term)]
        for bracket, put_bracket in brackets:
            found += _opened(probe, bracket, product(outer, quotient(term, bracket)), put_bracket)
        found += [] if brackets else [Written(term, outer, put_terms)]
    return found


def _terms(probe: Probe, tree: Node) -> list[Node]:
    """The summands. Those that cancel one another are one term, as x − 1 is next to 1."""
    terms = summands(tree)
    while group := next(filter(None, (_cancelling(probe, terms, first) for first in terms)), None):
        at = terms.index(group[0])
        terms = [*terms[:at], added(group), *(term for term in terms[at:] if term not in group)]
    return terms


def _cancelling(probe: Probe, terms: Sequence[Node], first: Node) -> list[Node] | None:
    """The terms of this one's order, if their sum is of a smaller."""
    alike = [
        term for term in terms if not is_larger(probe, *(split(t, probe.path.name)[1] for t in (term, first)))
    ]
    total = added(alike)
    return (
        alike if len(alike) > 1 and is_larger(probe, total, first) < 0 and not waves(probe, total) else None
    )


def _brackets(probe: Probe, node: Node, put: Put) -> Iterator[tuple[Node, Put]]:
    if probe.path.name in free_symbols(node) and len(_terms(probe, node)) > 1:
        yield node, put
    for at in {"*": (0, 1), "/": (0,), "neg": (0,)}.get(node.head, ()):

        def put_argument(part: Node, at: int = at) -> Node:
            if part == ONE and node.head == "*":
                return put(node.args[1 - at])
            return put(replace(node, args=(*node.args[:at], part, *node.args[at + 1 :])))

        yield from _brackets(probe, node.args[at], put_argument)


def amplitude(probe: Probe, tree: Node) -> Node:
    """Without the constant factors, and those that only swing between −1 and 1."""

    def counts(factor: Node) -> bool:
        base = factor.args[0] if factor.head == "^" and not free_symbols(factor.args[1]) else factor
        swings = base.head in ("sin", "cos", "sinpi", "cospi") and waves(probe, base)
        return probe.path.name in free_symbols(factor) and not swings

    return factors(tree).only(counts).node


def _by_size(probe: Probe, terms: Sequence[Written]) -> list[Written]:
    """The largest first."""
    sizes = {id(term): amplitude(probe, term.shape(probe.path.name)) for term in terms}
    return sorted(terms, key=cmp_to_key(lambda a, b: is_larger(probe, sizes[id(b)], sizes[id(a)])))


def other_reading(probe: Probe, terms: Sequence[Written]) -> Node | None:
    """Another order that `~` could claim, for a product of series or a series in an exponent."""
    name, right = probe.path.name, probe.statement.right
    brackets = [bracket for bracket, _ in _brackets(probe, right, lambda node: node)]
    if len(brackets) > 1:
        rests = [quotient(right, bracket) for bracket in brackets]
        lasts = [
            _by_size(probe, _opened(probe, b, rest, lambda node: node))[-1]
            for b, rest in zip(brackets, rests, strict=True)
        ]
        return _by_size(probe, lasts)[0].shape(name)
    for factor in factors(right).above if len(terms) == 1 else ():
        if factor.head == "exp" or (factor.head == "^" and factor.args[0].value == "E"):
            last = written(probe, factor.args[-1])[-1].shape(name)
            if (
                len(summands(factor.args[-1])) > (len(factors(right).above) == 1)
                and is_larger(probe, last, ONE) < 0
            ):
                return product(right, last)
    return None
