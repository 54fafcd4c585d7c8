"""The equations of a sequence, each solved for its highest term."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from ..functions.table import VOCABULARY
from ..syntax.definitions import Definition, Definitions, Index, as_index
from ..syntax.statement import Statement
from ..syntax.tree import BINDERS, ONE, ZERO, Node, call, number, rational, substitute, symbol, text, walk

_UNKNOWN = symbol("#unknown")
_INVERSES = {"log": "exp", "exp": "log", "neg": "neg", "sinh": "asinh", "asinh": "sinh"}


class SequenceRule(NamedTuple):
    """name(arguments) = value. An argument is a constant, or has the form of an `Index`."""

    name: str
    arguments: tuple[Node, ...]
    value: Node

    @property
    def parameters(self) -> frozenset[str]:
        return call("list", *self.arguments).free

    def lags(self, names: Collection[str]) -> Iterator[int | None]:
        """How far back each call of these lies, in the first argument; None if that is not fixed."""
        for node in walk(self.value):
            if node.head in names and node.args:
                yield distance(self.arguments[0], node.args[0])


def distance(later: Node, earlier: Node) -> int | None:
    found = as_index(call("-", later, earlier))
    return found.offset if found and not found.name else None


def is_formula(name: str, definitions: Definitions) -> bool:
    """Whether one equation gives the name, as f(x, y) = … or c = … does."""
    (left, _, subject), *others = definitions.by_name[name]
    is_plain = len({x.value for x in left.args if x.head == "symbol"}) == len(left.args)
    return not others and left == subject and is_plain and not definitions.is_recursive(name)


def check_equations(statement: Statement) -> None:
    """Raises a ValueError if a recurrence cannot be solved for its highest term, or lacks initial values."""
    definitions = Definitions(statement.definitions, VOCABULARY, statement.supplied)
    for name, equations in definitions.by_name.items():
        if not is_formula(name, definitions):
            solved(name, equations)


def solved(name: str, equations: Sequence[Definition]) -> list[SequenceRule]:
    """Initial values first, and then the rules from the narrowest; or a ValueError."""
    rules = sorted((_rule(name, equation) for equation in equations), key=_breadth)
    general = [rule for rule in rules if rule.parameters]
    lags = [lag for rule in general for lag in rule.lags([name])]
    if len(general) == 1 and len(general[0].arguments) == 1 and lags and all(lags):
        steps = [lag for lag in lags if lag]
        needed, given = max(steps) // math.gcd(*steps), len(rules) - 1
        if given < needed:
            raise ValueError(f"the recurrence of {name:.30} needs {needed} initial values, and has {given}")
    return rules


def _breadth(rule: SequenceRule) -> tuple[int, int]:
    indices = [as_index(argument) or Index(None, 0, 0) for argument in rule.arguments]
    return len(rule.parameters), -sum(index.slope for index in indices)


def _rule(name: str, equation: Definition) -> SequenceRule:
    left, right, top = equation
    problem = f"in the definition of {name:.30}, "
    for argument in top.args:
        index = as_index(argument)
        if not (index and index.slope >= 0) and rational(argument) is None:
            raise ValueError(f"{problem}{text(argument):.40} must be a rational, or a form such as 2*n + 1")
    if equation.parameters:
        left, right = (_with_ends_apart(side, top) for side in (left, right))
        for node in _calls(call("-", left, right), name):
            if (steps := _steps(node, top)) is not None and steps > (0,) * len(steps):
                top = node
    left, right = (_with_unknown(side, top) for side in (left, right))
    if (value := _isolated(left, right)) is None:
        raise ValueError(f"{problem}the equation cannot be solved for {text(top):.40}: write it as that = …")
    return SequenceRule(name, top.args, value)


def _calls(node: Node, name: str) -> Iterator[Node]:
    """Those that hold no bound variable."""
    return (part for part in walk(node) if part.head == name and part.args and part.free <= node.free)


def _steps(one: Node, other: Node) -> tuple[int, ...] | None:
    """From the other call to this one, if that is fixed."""
    steps = [0 if a == b else distance(a, b) for a, b in zip(one.args, other.args, strict=True)]
    return None if None in steps else tuple(step or 0 for step in steps)


def _is_same(node: Node, top: Node) -> bool:
    return (
        node.head == top.head
        and len(node.args) == len(top.args)
        and _steps(node, top) == (0,) * len(top.args)
    )


def _with_unknown(node: Node, top: Node) -> Node:
    if _is_same(node, top):
        return _UNKNOWN
    if node.head in BINDERS and node.args[1].value in top.free:
        return node
    return replace(node, args=tuple(_with_unknown(argument, top) for argument in node.args))


def _with_ends_apart(node: Node, top: Node) -> Node:
    """With the first or the last term of a sum on its own, if it is there that the sum reaches the top."""
    if node.head != "sum":
        return replace(node, args=tuple(_with_ends_apart(argument, top) for argument in node.args))
    body, index, low, high = node.args
    apart = []
    for is_last in (True, False):
        term = substitute(body, {index.value: high if is_last else low})
        if any(_is_same(part, top) for part in walk(term)):
            count = call("max", 0, call("min", 1, call("+", call("-", high, low), 1)))  # 0 if it is empty
            apart.append(call("*", count, term))
            low, high = (low, call("-", high, 1)) if is_last else (call("+", low, 1), high)
    node = call("sum", body, index, low, high)
    for term in apart:
        node = call("+", node, term)
    return node


def _isolated(left: Node, right: Node) -> Node | None:
    """The unknown, if the equation is linear in it, or becomes so once outer operations are undone."""
    if _UNKNOWN.value not in left.free:
        left, right = right, left
    is_alone = _UNKNOWN.value not in right.free
    if left == _UNKNOWN and is_alone:
        return right
    if found := linear(call("-", left, right), _UNKNOWN.value):
        slope, rest = found
        return call("/", call("neg", rest), slope)
    head, args = left.head, left.args
    places = [at for at, argument in enumerate(args) if _UNKNOWN.value in argument.free]
    if not is_alone or len(places) != 1:
        return None
    inner, other = args[places[0]], args[-1 - places[0]]
    if head in _INVERSES and len(args) == 1:
        return _isolated(inner, call(_INVERSES[head], right))
    if head in ("-", "/") and places == [1]:
        return _isolated(inner, call(head, other, right))
    opposite = {"+": "-", "-": "+", "*": "/", "/": "*"}.get(head)
    return _isolated(inner, call(opposite, right, other)) if opposite else None


def linear(node: Node, name: str) -> tuple[Node, Node] | None:
    """The slope and the rest, if the tree is linear in this symbol."""
    if name not in node.free:
        return ZERO, node
    if node.head == "symbol":
        return ONE, ZERO
    if node.head not in ("+", "-", "neg", "*", "/"):
        return None
    head, args = ("-", (ZERO, node.args[0])) if node.head == "neg" else (node.head, node.args)
    if head == "*" and name in args[1].free:
        args = args[::-1]
    one, other = (linear(argument, name) for argument in args)
    if not one or not other or (head in ("*", "/") and name in args[1].free):
        return None
    if head in ("+", "-"):
        return _joined(head, one[0], other[0]), _joined(head, one[1], other[1])
    return _joined(head, one[0], args[1]), _joined(head, one[1], args[1])


def _joined(head: str, a: Node, b: Node) -> Node:
    if head in ("+", "-"):
        return a if b == ZERO else (b if head == "+" else call("neg", b)) if a == ZERO else call(head, a, b)
    return ZERO if a == ZERO else b if a == number(1) and head == "*" else call(head, a, b)
