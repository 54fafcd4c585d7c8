"""The record of something that a user defined or supplied."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ..syntax.tree import Node, substitute
from .record import Function


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Defined(Function):
    """Its arguments include every variable that it takes from the claim, whether or not a call shows it."""

    #: A call as the author would write it.
    spelling: Node
    #: The trees whose constants could mask a limit, as those of the claim itself could.
    mentions: tuple[Node, ...] = ()
    #: Gives the `Regularity` of a call from an `Analysis` and that call, where conditions cannot state it.
    regularity: Callable[..., Any] | None = None
    #: Gives its series from an `Asymptotics` and the arguments, with no bound on the remainder.
    expansion: Callable[..., Any] | None = None
    #: Gives from an `Asymptotics` the monomial that it is Theta of, where no series has a first term.
    order: Callable[..., Any] | None = None
    #: Of a list of terms, its last index; and whether it has values beyond that.
    last: int | None = None
    goes_on: Callable[[], bool] = lambda: True

    def at(self, tree: Node, arguments: Sequence[Node]) -> Node:
        """A tree in the names of its arguments, with these in their place."""
        return substitute(tree, dict(zip(self.arguments, arguments, strict=True)))

    def written(self, arguments: Sequence[Node]) -> Node:
        return self.at(self.spelling, arguments)


def is_defined(node: Node) -> bool:
    return isinstance(node.value, Defined)


def unfolded(node: Node) -> Node:
    """With each name that only abbreviates a formula replaced by that formula."""
    parts = tuple(map(unfolded, node.args))
    if is_defined(node) and isinstance(node.value.definition, Node) and not node.value.expansions:
        meaning: Node = node.value.at(node.value.definition, parts)
        return meaning
    return node if all(a is b for a, b in zip(parts, node.args, strict=True)) else replace(node, args=parts)
