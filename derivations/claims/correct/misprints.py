"""The trees that lie a single edit away from a given one: to correct a claim, or to test a check."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from ..syntax.factors import product
from ..syntax.tree import BINDERS, ONE, PI, ZERO, Node, infinite, number

#: A part of a tree, and what gives the whole tree with another part in its place.
Place = tuple[Node, Callable[[Node], Node]]
#: What a part may be changed into, given whether it is the whole tree.
Edit = Callable[[Node, bool], Iterator[Node]]

_TWO = number(2)
_SIBLINGS = """
    sin/cos sinh/cosh tan/cot sin/sinh cos/cosh tan/tanh asin/acos atan/atanh asin/asinh erf/erfc Phi/phi
    gamma/factorial besselj/besseli besselj/bessely besseli/besselk ellipk/ellipe uppergamma/lowergamma
    floor/ceil min/max rf/ff chebyt/chebyu si/ci airyai/airybi fresnels/fresnelc
"""
_MISTAKEN = [pair for names in _SIBLINGS.split() for pair in (names.split("/"), names.split("/")[::-1])]


def places(tree: Node, put: Callable[[Node], Node] = lambda part: part) -> Iterator[Place]:
    """Every part that could be another expression, parents first."""
    if infinite(tree):
        return
    if tree.head != "list":
        yield tree, put
    for at, argument in enumerate(tree.args):
        if tree.head not in BINDERS or at != 1:

            def put_argument(part: Node, at: int = at) -> Node:
                return put(_tidied(replace(tree, args=(*tree.args[:at], part, *tree.args[at + 1 :]))))

            yield from places(argument, put_argument)


def _tidied(node: Node) -> Node:
    """Without a factor, divisor or exponent of 1, or a term 0."""
    if node.head in ("+", "-") and ZERO in node.args:
        return (
            node.args[0]
            if node.args[1] == ZERO
            else node.args[1]
            if node.head == "+"
            else _negated(node.args[1])
        )
    if node.head in ("*", "/", "^") and node.args[1] == ONE:
        return node.args[0]
    return node.args[1] if node.head == "*" and node.args[0] == ONE else node


def _negated(node: Node) -> Node:
    if node.head in ("*", "/"):
        return replace(node, args=(_negated(node.args[0]), node.args[1]))
    return node.args[0] if node.head == "neg" else Node("neg", (node,))


def _is_call(node: Node) -> bool:
    return node.head.isalnum() and node.head not in ("neg", "list", "law", *BINDERS) and bool(node.args)


def _signs(node: Node, whole: bool) -> Iterator[Node]:
    if node.head in ("+", "-"):
        yield Node("+" if node.head == "-" else "-", node.args)
        yield Node("-", node.args[::-1])
    if whole or node.head == "neg" or (node.head == "number" and node.value < 0):
        yield _negated(node)
    if node.head == "^":
        yield Node("^", (node.args[0], _negated(node.args[1])))
    for at, argument in enumerate(node.args if _is_call(node) else ()):
        if argument.head != "list":
            yield replace(node, args=(*node.args[:at], _negated(argument), *node.args[at + 1 :]))
    if node.head == "sum":
        body, index, *ends = node.args
        yield replace(node, args=(product(Node("^", (_negated(ONE), index)), body), index, *ends))


def _successors(node: Node, whole: bool) -> Iterator[Node]:
    if node.head == "number":
        yield Node("number", value=node.value + 1)


def _numbers(node: Node, whole: bool) -> Iterator[Node]:
    if node.head == "number" and node.value.denominator == 1:
        n: Fraction = node.value
        yield from (number(m) for m in (n - 1, 2 * n, n / 2, n + 2, n - 2) if m >= 0 and m % 1 == 0)


def _constants(node: Node, whole: bool) -> Iterator[Node]:
    if node.head == "constant":
        yield Node("*", (_TWO, node))


def _exponents(node: Node, whole: bool) -> Iterator[Node]:
    if node.head in ("^", "sqrt", "abs", "factorial"):
        yield node.args[0]
    if node.head == "^" and node.args[1].free:
        yield from (Node("^", (node.args[0], Node(sign, (node.args[1], ONE)))) for sign in "+-")
    if node.head in ("symbol", "constant") or _is_call(node):
        yield from (Node("^", (node, _TWO)), Node("sqrt", (node,)), Node("^", (node, number(3))))
    if whole or node.head in ("*", "/"):
        yield Node("sqrt", (node,))


def _factors(node: Node, whole: bool) -> Iterator[Node]:
    if node.head in ("*", "/"):
        yield Node("*" if node.head == "/" else "/", node.args)
        yield from node.args if node.head == "*" else (node.args[0], Node("/", node.args[::-1]))
    if whole or node.head in ("symbol", "constant", *BINDERS) or _is_call(node):
        yield from (Node("*", (_TWO, node)), Node("/", (node, _TWO)))
    if node.head == "symbol":
        yield from (Node(sign, (node, shift)) for shift in (ONE, number(Fraction(1, 2))) for sign in "+-")
    if whole:
        roots = [Node("sqrt", (square,)) for square in (_TWO, PI, Node("*", (_TWO, PI)))]
        symbols = [Node("symbol", value=name) for name in sorted(node.free)]
        for factor in (PI, *roots, *symbols):
            yield from (Node("*", (factor, node)), Node("/", (node, factor)))


def _terms(node: Node, whole: bool) -> Iterator[Node]:
    if node.head in ("+", "-"):
        yield from node.args


def _names(node: Node, whole: bool) -> Iterator[Node]:
    alike = (other for name, other in _MISTAKEN if name == node.head)
    yield from (replace(node, head=other) for other in alike if node.head != "ellipe" or len(node.args) == 1)


#: The likelier first.
EDITS = (_signs, _successors, _numbers, _constants, _exponents, _factors, _terms, _names)
#: One edit of each kind for each part. They are enough to show that a check depends on every part.
COARSE_EDITS = (_signs, _successors, _constants, _terms)


def variants(tree: Node, edits: Sequence[Edit] = EDITS) -> Iterator[Node]:
    """Each differs in one sign, number, exponent, factor, term or name."""
    seen, everywhere = {tree}, list(places(tree))
    for edit in edits:
        for part, put in everywhere:
            for other in edit(part, part is tree):
                if (variant := put(other)) not in seen:
                    seen.add(variant)
                    yield variant
