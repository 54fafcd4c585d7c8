"""The terms of sequences that call each other, each computed once, and with no recursion in Python."""

import operator
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import repeat
from typing import Any, NamedTuple

from flint import arb, ctx, fmpq

from ..arithmetic.budget import spend
from ..arithmetic.points import Points, identity
from ..arithmetic.walker import Arithmetic, Signs, Values
from ..functions.numbers import (
    Imprecise,
    Number,
    Unsupported,
    fraction,
    is_integer,
    quotient,
    rational,
    settled,
)
from ..functions.record import Function
from ..syntax.definitions import as_index
from ..syntax.tree import Node, symbol, walk
from ..syntax.tree import rational as rational_of
from .records import MOST_INDEX
from .rules import SequenceRule, linear

#: The head of a call among the rules of one system. Its value is the name.
TERM = "#term"
#: A name and its arguments. An integer stands as an int, and a ball by its `identity`.
Key = tuple[Any, ...]

#: What a term costs besides its rule, and what a node of a long sum costs for each index.
_TERM_COST, _ELEMENT_COST = 12, 0.25


def has_terms(*trees: Node) -> bool:
    return any(part.head == TERM for tree in trees for part in walk(tree))


def terms_of(tree: Node) -> list[Node]:
    """The distinct ones, in order."""
    return list(dict.fromkeys(part for part in walk(tree) if part.head == TERM))


def without_terms(node: Node, other: Callable[[Node], Node]) -> Node:
    node = replace(node, args=tuple(without_terms(argument, other) for argument in node.args))
    return other(node) if node.head == TERM else node


def weight_of(term: Node, tree: Node) -> tuple[Node, Node] | None:
    """What multiplies it, and the rest, if the tree is linear in it."""
    return linear(without_terms(tree, lambda node: symbol(TERM) if node == term else node), TERM)


class _Missing(Exception):
    def __init__(self, wanted: Sequence[tuple[Key, Sequence[Number]]]) -> None:
        self.wanted = wanted


class _Pattern(NamedTuple):
    """The arguments slope·name + offset."""

    name: str | None
    slope: int
    offset: Number


def _pattern(argument: Node) -> _Pattern:
    index = as_index(argument)
    return _Pattern(*index) if index else _Pattern(None, 0, rational(rational_of(argument)))


def _key(name: str, parts: Sequence[Number]) -> Key:
    return name, *(int(x.p) if is_integer(x) else identity(frozenset("x"), {"x": x}) for x in parts)


class TermTable(Arithmetic):
    """At one precision. A value is a number, or within a sum a list of them, one for each index.

    Args:
        integers: for each name, the places of the arguments that its rules step through.
        outer: the values of the variables that the rules take from the claim.
    """

    def __init__(
        self,
        rules: Sequence[SequenceRule],
        integers: Mapping[str, Sequence[int]],
        points: Points,
        outer: Values,
    ) -> None:
        self._points, self._outer, self._integers = points, outer, integers
        self._rules = [(rule, [*map(_pattern, rule.arguments)]) for rule in rules]
        self._known: dict[Key, Number] = {}
        nodes = [node for rule in rules for node in walk(rule.value)]
        self._recursive = {node for node in nodes if has_terms(node)}
        self._has_history = any(node.head in ("sum", "product") for node in self._recursive)
        self._partial: dict[Any, tuple[int, Number]] = {}
        #: By name and place, the least argument that has an initial value.
        self._floors: dict[tuple[str, int], Number] = {}
        for rule, patterns in self._rules:
            for at in integers[rule.name]:
                if not patterns[at].name:
                    offset = patterns[at].offset
                    if offset <= self._floors.get((rule.name, at), offset):
                        self._floors[rule.name, at] = offset

    def term(self, name: str, parts: Sequence[Number]) -> Number:
        first = _key(name, parts)
        waiting, begun = [(first, parts)], set[Key]()
        while waiting:
            key, arguments = waiting[-1]
            if key not in self._known:
                begun.add(key)
                try:
                    self._known[key] = self._by_rule(key[0], arguments)
                except _Missing as missing:
                    for other, place in missing.wanted:
                        if other in begun and other not in self._known:
                            raise Unsupported(f"{_shown(other[0], place)} needs an initial value") from None
                    waiting += missing.wanted
                    if len(begun) > MOST_INDEX + 1:
                        raise Unsupported(f"{name} needs more than {MOST_INDEX:,} terms") from None
                    continue
            waiting.pop()
        return self._known[first]

    def _by_rule(self, name: str, parts: Sequence[Number]) -> Number:
        spend(_TERM_COST)
        for at in self._integers[name]:
            if not is_integer(parts[at]):
                raise Unsupported(f"{_shown(name, parts)} is needed, whose index is no integer")
        is_before = any(parts[at] < self._floors.get((name, at), parts[at]) for at in self._integers[name])
        for rule, patterns in self._rules:
            if rule.name == name and (values := _matched(patterns, parts)) is not None:
                if is_before and rule.value in self._recursive:
                    break
                return self._shortened(self.evaluate(rule.value, {**self._outer, **values}))
        raise Unsupported(f"{_shown(name, parts)} is needed, and has no initial value")

    def _shortened(self, value: Number) -> Number:
        """A long fraction makes a sum over the whole history slow."""
        if type(value) is not fmpq:
            return value
        spend(value.height_bits() / (1000 if value.q == 1 else 50))
        return arb(value) if self._has_history and value.q.bit_length() > 2 * ctx.prec else value

    def walk(self, node: Node, values: Values) -> Any:
        if node.head == TERM:
            return self._looked_up(node.value, [self.walk(argument, values) for argument in node.args])
        return super().walk(node, values)

    def _looked_up(self, name: str, parts: Sequence[Any]) -> Any:
        is_many = list in map(type, parts)
        places = [*zip(*map(_spread, parts), strict=False)] if is_many else [parts]
        if len(parts) == 1 and all(map(is_integer, indices := parts[0] if is_many else parts)):
            keys: list[Key] = [(name, int(x.p)) for x in indices]
        else:
            keys = [_key(name, place) for place in places]
        try:
            found = [self._known[key] for key in keys]
        except KeyError:
            wanted = [(key, place) for key, place in zip(keys, places, strict=True) if key not in self._known]
            raise _Missing(wanted[::-1] if wanted[0][1][0] < wanted[-1][1][0] else wanted) from None
        return found if is_many else found[0]

    def _each(self, operation: Callable[..., Number], *parts: Any) -> Any:
        if list in map(type, parts):
            return list(map(operation, *map(_spread, parts)))
        return settled(operation(*parts))

    def add(self, a: Any, b: Any) -> Any:
        return self._each(operator.add, a, b)

    def subtract(self, a: Any, b: Any) -> Any:
        return self._each(operator.sub, a, b)

    def multiply(self, a: Any, b: Any) -> Any:
        return self._each(operator.mul, a, b)

    def divide(self, a: Any, b: Any) -> Any:
        return self._each(quotient, a, b)

    def negate(self, a: Any) -> Any:
        return self._each(operator.neg, a)

    def power(self, base: Any, exponent: Any) -> Any:
        return self._each(lambda a, b: self._points.power(settled(a), settled(b)), base, exponent)

    def call(self, function: Function, parts: Sequence[Any]) -> Any:
        if function.lists:
            return self._points.call(function, parts)
        return self._each(lambda *place: self._points.call(function, [*map(settled, place)]), *parts)

    def signs(self, value: Any) -> Signs:
        return self._points.signs(value)

    def bind(self, node: Node, values: Values) -> Any:
        if many := [name for name in sorted(node.free) if type(values[name]) is list]:
            return [
                self.bind(node, {**values, **dict(zip(many, place, strict=True))})
                for place in zip(*(values[name] for name in many), strict=True)
            ]
        if node not in self._recursive:
            return self._points.bind(node, values)
        first, last = self.indices(node, values)
        body, index = node.args[:2]
        key = (node, first, identity(body.free - {index.value}, values))
        combine, total = (operator.add, fmpq(0)) if node.head == "sum" else (operator.mul, fmpq(1))
        if key in self._partial and self._partial[key][0] <= last:
            first, total = self._partial[key][0] + 1, self._partial[key][1]
        if first <= last:
            spend(min(last - first + 1, 1e300) * (body.size * _ELEMENT_COST + ctx.prec / 500))
            found = self.walk(body, {**values, index.value: [*map(fmpq, range(first, last + 1))]})
            for term in found if type(found) is list else [found] * (last - first + 1):
                total = combine(total, term) if node.head == "sum" else settled(combine(total, term))
            self._partial[key] = last, (total := settled(total))
        return total


def _spread(value: Any) -> Any:
    return value if type(value) is list else repeat(value)


def _matched(patterns: Sequence[_Pattern], parts: Sequence[Number]) -> dict[str, Number] | None:
    """The values of a rule's parameters, if it covers these arguments."""
    values: dict[str, Number] = {}
    for (name, slope, offset), part in zip(patterns, parts, strict=True):
        if name and name not in values:
            values[name] = value = (part - offset) / slope
            if slope > 1 and not is_integer(value):
                return None
        elif (gap := part - offset - (slope * values[name] if name else 0)) != 0:
            return None
        elif not gap == 0:  # noqa: SIM201, as a ball may be neither
            raise Imprecise("an argument is too near one that has a value of its own")
    return values


def _shown(name: str, parts: Sequence[Number]) -> str:
    return (
        f"{name}({', '.join(str(fraction(x)) if type(x) is fmpq else x.str(6, radius=False) for x in parts)})"
    )
