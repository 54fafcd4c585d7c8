"""The misprints of a sympy formula, by the engine's generator of single edits.

The formula goes into a tree of its own shape, in which whatever no edit looks into is an opaque node. So
every expression comes back as it was, though it has a function that claims lack.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import sympy as sp

from ..claims.correct.misprints import COARSE_EDITS, variants
from ..claims.prove.translation import OPERATORS
from ..claims.syntax.tree import Node

#: The heads of a function, whose arguments an edit may negate, and of anything else.
_CALL, _OPAQUE = "call", "#opaque"
_ZERO = Node(_OPAQUE, value=sp.S.Zero)


@dataclass(frozen=True)
class Mutant:
    """A formula with one alteration."""

    change: str
    expression: sp.Expr


def mutants(expression: sp.Expr) -> Iterator[Mutant]:
    """Every distinct formula that differs by one sign, constant, exponent or dropped term."""
    translation, seen = _Translation(), {expression}
    tree = translation.tree(expression)
    for variant in variants(tree, COARSE_EDITS):
        with suppress(ValueError, TypeError, ArithmeticError):  # it is no formula at all
            altered = translation.expression(variant)
            # An argument may be a bound variable, as in a transform, which a sign would set free.
            if altered not in seen and altered.free_symbols <= expression.free_symbols:
                seen.add(altered)
                yield Mutant(translation.change(tree, variant), altered)


class _Translation:
    """A part that no edit has touched is not built again, since sympy might then simplify it."""

    def __init__(self) -> None:
        self._parts: dict[Node, sp.Basic] = {_ZERO: sp.S.Zero}

    def tree(self, part: sp.Basic) -> Node:
        arguments = tuple(map(self.tree, part.args))
        if isinstance(part, sp.Number) and part.is_finite:
            node = Node("number", value=part)
        elif isinstance(part, sp.NumberSymbol):
            node = Node("constant", value=part)
        elif isinstance(part, sp.Add):
            # Sympy's terms have no order. Each stands beside a 0, so that an edit takes one at a time.
            node = Node(_OPAQUE, tuple(Node("+", (term, _ZERO)) for term in arguments), sp.Add)
        elif not isinstance(part, sp.Expr):  # the limits of a sum, or a case with its condition
            node = Node("list", arguments, part.func if arguments else part)
        elif isinstance(part, sp.Pow):
            node = Node("^", arguments)
        else:
            head = _CALL if isinstance(part, sp.Function) else _OPAQUE
            node = Node(head, arguments, part.func if arguments else part)
        self._parts[node] = part
        return node

    def expression(self, node: Node) -> sp.Expr:
        if node in self._parts:
            return self._parts[node]
        if node.head == "number":
            return sp.sympify(node.value)
        return (node.value or OPERATORS[node.head])(*map(self.expression, node.args))

    def change(self, old: Node, new: Node) -> str:
        """In words, by the least part that holds the edit and is no lone number or symbol."""
        while (old.head, old.value, len(old.args)) == (new.head, new.value, len(new.args)):
            pairs = [(a, b) for a, b in zip(old.args, new.args, strict=True) if a != b]
            if len(pairs) != 1 or not pairs[0][0].args:
                break
            ((old, new),) = pairs
        before, after = map(self.expression, (old, new))
        return f"drop the term {before}" if new == _ZERO else f"{before} → {after}"
