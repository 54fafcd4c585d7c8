"""One step gives a statement's definitions their meaning: each use becomes a call of a record."""

from collections.abc import Mapping
from dataclasses import replace

from ..functions.defined import Defined, is_defined, unfolded
from ..functions.integers import SUMS
from ..functions.numbers import Unsupported
from ..functions.table import VOCABULARY
from ..syntax.definitions import Definitions
from ..syntax.statement import Statement
from ..syntax.tree import BINDERS, ONE, Node, as_written, substitute, symbol, walk
from .coefficients import coefficient_call
from .decimals import within_digits
from .derivative import derivative_call
from .records import abbreviation, called
from .recurrences import System
from .roots import root_call
from .rules import SequenceRule, is_formula, solved
from .supplied import Supplied, SuppliedUse
from .terms import TERM, has_terms

#: The most nodes of a formula, once its definitions are put in.
MOST_NODES = 20_000
_TOO_LONG = f"its definitions make a formula of more than {MOST_NODES:,} operations"


class Meanings:
    """Of the names of one statement. It keeps their records, and so their values.

    Args:
        decimals: what some of the decimals with dots stand for. Any other may be any number with its digits.
    """

    def __init__(self, statement: Statement, decimals: Mapping[Node, Node] | None = None) -> None:
        self._definitions = Definitions(statement.definitions, VOCABULARY, statement.supplied)
        self._uses = {x.name: x.use() for x in statement.supplied if isinstance(x, Supplied)}
        self._systems: dict[str, System] = {}
        self._decimals, self._known = decimals or {}, dict[tuple[Node, frozenset[str]], Node]()
        #: Why a root that was needed is not known to be the only one.
        self.doubts: list[str] = []

    @property
    def uses(self) -> list[SuppliedUse]:
        return list(self._uses.values())

    def given(self, statement: Statement) -> Statement:
        """With records, and printed as before. It may have been given other records already."""
        return statement.changed(lambda part: self._tree(as_written(part), frozenset()))

    def _tree(self, node: Node, inside: frozenset[str]) -> Node:
        """`inside` has the sequences whose rules the tree is part of."""
        if (node, inside) not in self._known:
            self._known[node, inside] = found = self._meaning(node, inside)
            if found.size > MOST_NODES:
                raise Unsupported(_TOO_LONG)
        return self._known[node, inside]

    def _meaning(self, node: Node, inside: frozenset[str]) -> Node:
        if node.head == "digits":
            return self._decimals.get(node) or within_digits(node)
        if self._is_name(node):
            return self._of_name(node, inside)
        if node.head in BINDERS:
            node = self._without_capture(node)
        parts = [self._tree(argument, inside) for argument in node.args]
        if node.head in BINDERS[3:]:
            return self._of_binder(node, parts)
        if node.head == "sum" and (found := _summatory(node, parts)):
            return found
        if not self._definitions.is_call(node):
            return replace(node, args=tuple(parts))
        if node.head not in self._uses:
            raise Unsupported(f"{node.head} has no definition")
        return self._uses[node.head].call(parts)

    def _is_name(self, node: Node) -> bool:
        if node.head == "symbol":
            return node.value in self._definitions.by_name
        return node.head in self._definitions.by_name and self._definitions.is_call(node)

    def _without_capture(self, node: Node) -> Node:
        """With another bound variable, if its name is defined, or is one that a definition takes."""
        body, index, *others = node.args
        used = [replace(part, args=()) for part in walk(body) if self._is_name(part)]
        name, taken = index.value, self._definitions.variables(used) | self._definitions.names
        while name in taken or (name != index.value and name in body.free):
            name += "_"
        return replace(node, args=(substitute(body, {index.value: symbol(name)}), symbol(name), *others))

    def _of_binder(self, node: Node, parts: list[Node]) -> Node:
        body, index, *others = parts
        if has_terms(*parts):
            raise Unsupported(f"a recurrence cannot have its own terms in {node.head}")
        if node.head == "diff":
            return derivative_call(node, unfolded(body), index.value, others[0], others[1])
        if node.head == "coefficient":
            return coefficient_call(node, unfolded(body), index.value, others[0])
        low, high = map(unfolded, others)
        return root_call(node, unfolded(body), index.value, low, high, self.doubts)

    def _of_name(self, node: Node, inside: frozenset[str]) -> Node:
        name = node.value if node.head == "symbol" else node.head
        if is_formula(name, self._definitions):
            _, right, subject = self._definitions.by_name[name][0]
            values = {x.value: argument for x, argument in zip(subject.args, node.args, strict=True)}
            if (tree := substitute(right, values)).size > MOST_NODES:
                raise Unsupported(_TOO_LONG)
            meaning = unfolded(self._tree(tree, inside))
            return meaning if inside else abbreviation(node, meaning, node.free - self._definitions.names)
        parts = tuple(self._tree(argument, inside) for argument in node.args)
        return Node(TERM, parts, name) if name in inside else self._system(name).call(name, parts)

    def _system(self, name: str) -> System:
        if name not in self._systems:
            circle = self._definitions.circle(name)
            rules = [rule for member in circle for rule in solved(member, self._definitions.by_name[member])]
            system = System([self._rule(rule, frozenset(circle)) for rule in rules])
            self._systems |= dict.fromkeys(circle, system)
        return self._systems[name]

    def _rule(self, rule: SequenceRule, circle: frozenset[str]) -> SequenceRule:
        """Its parameters get names that no variable of the claim has."""
        own = {name: symbol(f"{name}'") for name in rule.parameters}
        arguments = tuple(substitute(argument, own) for argument in rule.arguments)
        return SequenceRule(rule.name, arguments, self._tree(substitute(rule.value, own), circle))


def _summatory(written: Node, parts: list[Node]) -> Node | None:
    """The sum from 1 of a function of number theory, if its expansion is known."""
    body, index, low, high = parts
    is_known = body.head in SUMS and body.args == (index,) and not is_defined(body)
    if not is_known or low != ONE or index.value == "x" or not high.free:
        return None
    tree = replace(written, args=(body, index, low, symbol("x")))
    expansions = {"x -> oo and x >= 1": SUMS[body.head]}
    return called(Defined("the sum(x)", spelling=tree, definition=tree, expansions=expansions), [high])


def in_formulas(statement: Statement) -> Statement:
    """With each name that only abbreviates a formula replaced by that formula."""
    return Meanings(statement).given(statement).changed(unfolded)
