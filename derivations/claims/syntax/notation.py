"""Notations such as J_v(x), from the records' templates, for the reader and the printer alike."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from .markup import latex_tokens
from .tree import Node, integer, text
from .vocabulary import Signature, Vocabulary

_TEMPLATE = re.compile(
    r"(?P<letter>\\operatorname\{\w+\}|[A-Za-z]|\\[A-Za-z]+)(?P<primes>'*)(?:_(?P<lower>[0-9]|\{[^{}]*\}))?"
    r"(?:\^\{(?P<upper>[^{}]*)\})?(?:\((?P<list>[^()]*)\))?"
)


class Shape(NamedTuple):
    """How many items there are in the subscript, the superscript and the brackets."""

    lower: int
    upper: int
    arguments: int
    #: Whether the superscript has brackets of its own, as the order of a derivative has.
    is_bracketed: bool


class Notation(NamedTuple):
    signature: Signature
    letter: str
    shape: Shape
    #: For each item "#1", "#2"…, or the text that it must have.
    slots: tuple[str, ...]


@lru_cache(maxsize=4)
def notations(vocabulary: Vocabulary) -> dict[str, list[Notation]]:
    """By their letters. Other templates, such as \\binom{#1}{#2}, are LaTeX's own grammar."""
    found: dict[str, list[Notation]] = {}
    for signature in vocabulary.typeset.values():
        if not signature.arguments or not (match := _TEMPLATE.fullmatch(signature.latex or "")):
            continue
        order = f"({len(match['primes'])})" if match["primes"] else match["upper"] or ""
        groups = [re.findall(r"[^{}(), ]+", part or "") for part in (match["lower"], order, match["list"])]
        shape = Shape(len(groups[0]), len(groups[1]), len(groups[2]), order.startswith("("))
        letter = latex_tokens(match["letter"], vocabulary)[0].text
        if len(letter) == 1 or letter not in (*vocabulary.functions, *vocabulary.aliases):
            slots = tuple(slot for group in groups for slot in group)
            found.setdefault(letter, []).append(Notation(signature, letter, shape, slots))
    return found


def readings(candidates: Sequence[Notation], shape: Shape, items: Sequence[Node]) -> list[Node]:
    """The calls that a letter with these items could be. E_1(x) counts before E_n(x)."""
    fitting = [
        notation
        for notation in candidates
        if notation.shape == shape
        and all(
            slot[0] == "#" or slot == text(item) for slot, item in zip(notation.slots, items, strict=True)
        )
    ]
    fewest = min((len(notation.signature.arguments) for notation in fitting), default=0)
    calls = [
        Node(notation.signature.name, tuple(items[notation.slots.index(f"#{k + 1}")] for k in range(fewest)))
        for notation in fitting
        if len(notation.signature.arguments) == fewest
    ]
    # Of the numbers written B_n, only Bernoulli's are taken at the even indices alone.
    return [call for call in calls if call.head == "bernoulli" and _is_even(call.args[0])] or calls


def _is_even(node: Node) -> bool:
    if node.head in ("+", "-"):
        return bool(node.free) and all(integer(x) == 2 or _is_even(x) for x in node.args)
    return node.head == "*" and integer(node.args[0]) == 2
