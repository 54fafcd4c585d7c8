"""All the records, by name; and their formulas and conditions, read when they are first used."""

import re
from functools import cache
from typing import NamedTuple

from ..syntax.parser import Parser
from ..syntax.tree import ZERO, Node, infinite
from ..syntax.vocabulary import Vocabulary
from . import bessel, confluent, elementary, elliptic, gamma, hypergeometric, integers, laws, piecewise, zeta
from .record import Formula, Function

#: A new file of records is listed here.
FAMILIES = (elementary, piecewise, gamma, zeta, confluent, bessel, hypergeometric, elliptic, integers, laws)
FUNCTIONS: dict[tuple[str, int], Function] = {
    (function.name, len(function.arguments)): function for family in FAMILIES for function in family.FUNCTIONS
}
#: What a claim may call.
VOCABULARY = Vocabulary([function for function in FUNCTIONS.values() if not function.hidden])
_WITH_HIDDEN = Vocabulary(FUNCTIONS.values())


def resolved(node: Node) -> tuple[Function, tuple[Node, ...]]:
    """The record of a call or a constant, and its arguments."""
    if isinstance(node.value, Function):  # a function that the user defined
        return node.value, node.args
    if node.head == "law":
        return laws.law_function(node)
    if node.head == "hyper":
        above, below, x = node.args
        return hypergeometric.generalized(len(above.args), len(below.args)), (*above.args, *below.args, x)
    return FUNCTIONS[node.value if node.head == "constant" else node.head, len(node.args)], node.args


def formula(text: Formula) -> Node:
    return text if isinstance(text, Node) else _parsed(text)


@cache
def _parsed(text: str) -> Node:
    return Parser(" ".join(text.split()), _WITH_HIDDEN).expression()


class Comparison(NamedTuple):
    """The tree is `> 0`, `>= 0`, `= 0`, `!= 0`, `integer` or `noninteger`; or it goes `-> 0` or `-> oo`."""

    tree: Node
    relation: str


@cache
def condition(text: str) -> tuple[tuple[Comparison, ...], ...]:
    """The alternatives, each with all that it asks."""
    alternatives = (filter(None, alternative.split(" and ")) for alternative in text.split(" or "))
    return tuple(tuple(map(_comparison, alternative)) for alternative in alternatives)


def _comparison(text: str) -> Comparison:
    left, relation, *right = filter(None, re.split(r" (->|[<>!]?=|[<>]|integer$|noninteger$) ?", text))
    if not right:
        return Comparison(formula(left), relation)
    one, other = formula(left), formula(right[0])
    if infinite(other):
        return Comparison(one if infinite(other) > 0 else Node("neg", (one,)), "-> oo")
    if relation[0] == "<":
        one, other, relation = other, one, relation.replace("<", ">")
    difference = one if other == ZERO else Node("neg", (other,)) if one == ZERO else Node("-", (one, other))
    return Comparison(difference, f"{relation} 0")
