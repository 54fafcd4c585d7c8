"""The records of sequences that are defined by recurrences, or case by case."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from flint import ctx, fmpq

from ..arithmetic.budget import OutOfBudget, allowance
from ..arithmetic.forms import Forms
from ..arithmetic.normal import Lattice
from ..arithmetic.points import Points, identity
from ..arithmetic.signs import Span
from ..arithmetic.walker import POSITIVE
from ..estimate.regularity import Analysis, Kind, Regularity
from ..functions.defined import Defined
from ..functions.numbers import NoValue, Number, Unsupported, rational
from ..functions.table import formula, resolved
from ..prove.values import Enclosures
from ..series.asymptotics import Asymptotics
from ..series.closed_forms import in_closed_form
from ..series.scale import Monomial
from ..syntax.definitions import as_index
from ..syntax.tree import (
    BINDERS,
    ONE,
    OPERATORS,
    ZERO,
    Node,
    call,
    integer,
    number,
    substitute,
    symbol,
    text,
    walk,
)
from ..syntax.tree import rational as rational_of
from .dividing import divided, exact_order
from .records import called, computed, counted, names, record, renaming, sharpened
from .rules import SequenceRule, distance, linear
from .smoothness import by_terms, irregular, is_late
from .terms import TERM, TermTable, has_terms, terms_of, weight_of, without_terms

#: A rational initial value of a linear recurrence may mask another solution only beyond so many bits.
_MASKING_BITS = 40
_CLOSED_FORM_BUDGET = 1e5
(_N,) = names(1)
_PREVIOUS = symbol("#previous")


class System:
    """Sequences that call each other. In the values of the rules those calls have the head `TERM`."""

    def __init__(self, rules: Sequence[SequenceRule]) -> None:
        self._rules = rules
        #: The variables that the rules take from the claim.
        self.outer = sorted(set[str]().union(*(rule.value.free - rule.parameters for rule in rules)))
        self._general = [rule for rule in rules if rule.parameters]
        self._is_recursive = any(has_terms(rule.value) for rule in rules)
        self._integers = {rule.name: self._stepped(rule) for rule in rules}
        self._is_linear = all(
            len(rule.arguments) == 1 or len(self._integers[rule.name]) == 1 for rule in rules
        )
        self._is_linear &= all(self._is_of_fixed_order(rule, rule.value) for rule in self._general)
        self._has_steps = any(map(_has_steps, self._general))
        self._records = {rule.name: self._record(rule.name, len(rule.arguments)) for rule in rules}

    def call(self, name: str, arguments: Sequence[Node]) -> Node:
        return called(self._records[name], [*arguments, *map(symbol, self.outer)])

    def _stepped(self, rule: SequenceRule) -> list[int]:
        """The places of the indices. The x of P(n, x) is the same in every call, and is none."""
        found = set[int]()
        for other in self._general:
            for node in terms_of(other.value):
                if rule.name in (node.value, other.name):
                    found.update(at for at, x in enumerate(node.args) if (x,) != other.arguments[at : at + 1])
            indices = enumerate(map(as_index, other.arguments if other.name == rule.name else ()))
            found.update(at for at, index in indices if index and index.slope > 1)
        if self._is_recursive and not found:
            return [0]
        return sorted(at for at in found if at < len(rule.arguments))

    def _is_of_fixed_order(self, rule: SequenceRule, node: Node) -> bool:
        """Whether the tree is linear in terms that lie a fixed distance back."""
        places = [at for at, argument in enumerate(node.args) if has_terms(argument)]
        if node.head == TERM:
            steps = [distance(a, b) for a, b in zip(rule.arguments, node.args, strict=False)]
            return not places and None not in steps
        is_linear = node.head in ("+", "-", "neg") or (node.head, places) in (
            ("*", [0]),
            ("*", [1]),
            ("/", [0]),
        )
        return not places or (
            is_linear and all(self._is_of_fixed_order(rule, node.args[at]) for at in places)
        )

    def _record(self, name: str, count: int) -> Defined:
        own = names(count)
        return record(
            name,
            count + len(self.outer),
            integers=" ".join(own[at] for at in self._integers[name]),
            spelling=call(name, *map(symbol, own)),
            jumps=True,
            expansion=partial(divided, self._rules, self.outer, partial(self._term, name, count))
            if self._has_steps
            else None,
            order=partial(self._order, name, count) if self._has_steps else None,
            mentions=tuple(self._mentions()),
            reductions=self._reductions(name, count),
            regularity=partial(self._regularity, count) if self._is_recursive else None,
            **computed(name, partial(self._term, name, count)),
        )

    def _order(self, name: str, count: int, arithmetic: Asymptotics) -> Monomial:
        """With no initial value below 0 and a positive toll, no part of the solution can cancel."""
        found = exact_order(self._rules, self.outer, partial(self._term, name, count), arithmetic)
        (rule,), starts = self._general, [rule for rule in self._rules if not rule.parameters]
        toll = substitute(without_terms(rule.value, lambda node: ZERO), renaming(rule.parameters))
        first = min(integer(start.arguments[0]) or 0 for start in starts)
        values = [rational_of(start.value) for start in starts]
        if not _is_positive(toll, first + 1) or not all(x is not None and x >= 0 for x in values):
            raise Unsupported("the terms are not shown to be positive")
        return found

    def _mentions(self) -> Iterator[Node]:
        for rule in self._rules:
            size = rational_of(rule.value)
            is_modest = size is not None and (not size or 2**-_MASKING_BITS < abs(size) < 2**_MASKING_BITS)
            yield from rule.arguments
            if rule.parameters:  # a coefficient of 1.001 takes a thousand steps to tell
                yield from map(number, _denominators(rule.value))
            if rule.parameters or not (self._is_linear and is_modest):
                yield without_terms(rule.value, lambda node: call("list", *node.args, _PREVIOUS))

    def _term(self, name: str, count: int, points: Points, *parts: Number) -> Number:
        if not self._has_steps:
            for at in self._integers[name]:
                counted(parts[at], name)
        outer = dict(zip(self.outer, parts[count:], strict=True))
        key = (self, identity(frozenset(outer), outer))

        def compute() -> Number:
            if (key, ctx.prec) not in points.facts:
                points.facts[key, ctx.prec] = TermTable(self._rules, self._integers, points, outer)
            return points.facts[key, ctx.prec].term(name, parts[:count])

        return sharpened(points, key, compute)

    def _reductions(self, name: str, count: int) -> Mapping[str, Node]:
        """Closed forms, with which series can prove: of a formula with exceptions, or of a first order."""
        starts = [rule for rule in self._rules if not rule.parameters]
        if count > 1 or len(self._general) != 1 or {rule.name for rule in self._rules} != {name}:
            return {}
        (rule,), n = self._general, symbol(_N)
        index = as_index(rule.arguments[0])
        if not index or index.slope != 1 or not index.name:
            return {}
        own = renaming(self.outer, 1)

        def at(tree: Node, place: Node) -> Node:
            shifted = call("-", place, index.offset) if index.offset else place
            return substitute(tree, {**own, str(index.name): shifted})

        if not has_terms(rule.value):
            return {" and ".join(f"{_N} != {text(x.arguments[0])}" for x in starts): at(rule.value, n)}
        start = max(starts, key=lambda x: rational_of(x.arguments[0]) or 0, default=None)
        steps = {distance(rule.arguments[0], node.args[0]) for node in terms_of(rule.value)}
        found = linear(without_terms(rule.value, lambda node: _PREVIOUS), _PREVIOUS.value)
        if not (start and found and steps == {1}) or has_terms(start.value):
            return {}
        if (first := integer(start.arguments[0])) is None:
            return {}
        (ratio, rest), j, k = found, symbol("j#"), symbol("k#")
        if (rest != ZERO or index.name in ratio.free) and not _is_positive(at(ratio, n), first + 1):
            return {}

        def growth(end: Node) -> Node:
            if index.name not in ratio.free:
                return ONE if ratio == ONE else call("^", at(ratio, j), call("-", end, first))
            return call("product", at(ratio, j), j, first + 1, end)

        total = substitute(start.value, own)
        if rest != ZERO:
            total = call("+", total, call("sum", call("/", at(rest, k), growth(k)), k, first + 1, n))
        return {f"{_N} >= {first}": _closed(call("*", growth(n), total), first)}

    def _regularity(self, count: int, analysis: Analysis, node: Node) -> Regularity:
        """The rules must be made of regular parts. That is enough for a linear one of fixed order."""
        function: Defined = node.value
        for reduction in function.reductions.values():
            assert isinstance(reduction, Node)
            if (found := analysis.of(function.at(reduction, node.args))).kind < Kind.IRREGULAR:
                return found
        if self._has_steps:
            return irregular(node, "has jumps")
        parts = [self._of_parts(rule, count, analysis, node) for rule in self._rules]
        worst = max(parts, key=lambda part: part.kind)
        if worst.kind > Kind.OSCILLATING or any(part.corners for part in parts):
            return irregular(node, f"is made of parts that are not regular ({worst.obstacle or 'they step'})")
        outer = dict(zip(self.outer, node.args[count:], strict=True))
        if any(is_late(tree, index) for rule in self._general for tree, index in _weights(rule, outer)):
            return irregular(node, "has coefficients that may change its course far out")
        if self._is_linear and worst.kind == Kind.SMOOTH:
            return worst.at_least(Kind.OSCILLATING)
        return by_terms(node)

    def _of_parts(self, rule: SequenceRule, count: int, analysis: Analysis, node: Node) -> Regularity:
        """Of what the rule holds besides the terms, at every index from its first to that of the call."""
        tree = substitute(_skeleton(rule.value), {name: symbol(f"{name}#") for name in rule.value.free})
        values = {f"{name}#": x for name, x in zip(self.outer, node.args[count:], strict=True)}
        for at, argument in enumerate(rule.arguments):
            if not (index := as_index(argument)) or not index.name:
                continue
            end = node.args[min(at, count - 1)]
            if at in self._integers[rule.name]:
                first = -((index.offset - self._first_step(rule, at)) // index.slope)
                tree = call("product", tree, symbol(f"{index.name}#"), first, symbol(f"#end{at}"))
                values[f"#end{at}"] = end
            else:
                values[f"{index.name}#"] = end
        return analysis.of(substitute(tree, values))

    def _first_step(self, rule: SequenceRule, at: int) -> int:
        given = (integer(other.arguments[at]) for other in self._rules if other.name == rule.name)
        return max((index + 1 for index in given if index is not None), default=0)


def _denominators(node: Node) -> Iterator[int]:
    if node.free or node.head == "list" or has_terms(node):
        for argument in node.args:
            yield from _denominators(argument)
        return
    value: Number = fmpq(1)
    with suppress(NoValue, OutOfBudget), allowance(_CLOSED_FORM_BUDGET):
        value = Points().evaluate(node, {})
    if type(value) is fmpq:
        yield int(value.q)


def _weights(rule: SequenceRule, outer: Mapping[str, Node]) -> Iterator[tuple[Node, str]]:
    """What each earlier term is multiplied by, if the rule is linear in it; and the index."""
    for term in terms_of(rule.value):
        if found := weight_of(term, rule.value):
            weight = without_terms(found[0], lambda node: ONE)
            if len(indices := rule.parameters & weight.free) == 1:
                yield substitute(weight, outer), min(indices)


def _skeleton(node: Node) -> Node:
    """A tree that is as regular as this one would be, were the terms and all that is done to them so."""
    if not has_terms(node):
        return node
    if node.head == TERM:
        return ONE
    parts = tuple(map(_skeleton, node.args))
    if node.head in BINDERS or (node.head == "/" and not has_terms(node.args[1])):
        return replace(node, args=parts)
    return call("list", *parts)


def _has_steps(rule: SequenceRule) -> bool:
    """Whether an index is not a sum of multiples of others, or a function with jumps is applied to a term."""
    if any((index := as_index(argument)) and index.slope > 1 for argument in rule.arguments):
        return True
    for node in filter(has_terms, walk(rule.value)):
        if node.head == TERM:
            if any(
                part.head not in ("symbol", "number", "+", "-", "neg") for x in node.args for part in walk(x)
            ):
                return True
        elif node.head in BINDERS:
            if has_terms(*node.args[2:]):
                return True
        elif node.head not in (*OPERATORS, "list") and _may_jump(node):
            return True
    return False


def _may_jump(node: Node) -> bool:
    function, _ = resolved(node)
    if function.analytic is None and function.definition:
        parts = walk(formula(function.definition))
        return any(
            part.args and part.head not in (*OPERATORS, "list") and (part.head in BINDERS or _may_jump(part))
            for part in parts
        )
    return function.jumps or function.analytic is None or function.name in ("abs", "min", "max")


def _from(first: int, tree: Node) -> Forms:
    """Exact arithmetic, with the index from this one on."""
    forms = Forms(Enclosures(), {name: Span() for name in sorted(tree.free)})
    return forms.with_symbol(_N, Span(rational(first), lattice=Lattice()))


def _is_positive(tree: Node, first: int) -> bool:
    with suppress(NoValue, OutOfBudget), allowance(_CLOSED_FORM_BUDGET):
        forms = _from(first, tree)
        return forms.signs(forms.evaluate(tree, forms.symbols)) == POSITIVE
    return False


def _closed(tree: Node, first: int) -> Node:
    """With those of its sums and products in closed form that have one."""
    with suppress(NoValue, OutOfBudget), allowance(_CLOSED_FORM_BUDGET):
        return in_closed_form(tree, _from(first, tree))
    return tree
