"""An expression as its author wrote it: the order is kept, and nothing is simplified."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

CONSTANTS = ("pi", "E", "euler", "catalan", "glaisher", "oo")
#: Heads whose arguments are a body, the symbol that it runs over, and two ends.
BINDERS = ("sum", "product", "integral")

_SUM, _PRODUCT, _SIGNED, _POWER, _ATOM = range(5)
_LEVELS = {"+": _SUM, "-": _SUM, "*": _PRODUCT, "/": _PRODUCT, "neg": _SIGNED, "^": _POWER}


@dataclass(frozen=True)
class Node:
    """A head with its arguments.

    The heads are "number" (whose value is a fraction), "symbol" and "constant" (a name), the binary "+", "-",
    "*", "/" and "^", "neg", "list", the `BINDERS`, "law" (a `LawCall`) and the names of functions.
    """

    head: str
    args: tuple["Node", ...] = ()
    value: Any = None
    #: Where it stands in its statement's text, with its own brackets.
    span: tuple[int, int] = field(default=(0, 0), compare=False, repr=False)


class LawCall(NamedTuple):
    """`name(parameters, method=...).function(x)`. The node's arguments are x and then the parameters."""

    name: str
    function: str
    parameters: tuple[str, ...]
    method: str | None = None
    #: How many of the parameters are written without their names.
    positional: int = 0


def number(value: Fraction | int) -> Node:
    """A rational as it would be read: −2/3 is a quotient with a negated numerator."""
    top = Node("number", value=Fraction(abs(value.numerator)))
    top = Node("neg", (top,)) if value < 0 else top
    return top if value.denominator == 1 else Node("/", (top, number(value.denominator)))


def symbol(name: str) -> Node:
    return Node("symbol", value=name)


ZERO, ONE = number(0), number(1)
INFINITY = Node("constant", value="oo")


def infinite(node: Node) -> int:
    """1 for oo, −1 for −oo, and otherwise 0."""
    return -infinite(node.args[0]) if node.head == "neg" else int(node == INFINITY)


def walk(node: Node) -> Iterator[Node]:
    """The node and all below it, parents first and from left to right."""
    waiting = [node]
    while waiting:
        yield (node := waiting.pop())
        waiting.extend(reversed(node.args))


def free_symbols(node: Node) -> frozenset[str]:
    if node.head == "symbol":
        return frozenset([node.value])
    if node.head in BINDERS:
        body, index, low, high = node.args
        return (free_symbols(body) - {index.value}) | free_symbols(low) | free_symbols(high)
    return frozenset().union(*map(free_symbols, node.args))


def substitute(node: Node, values: Mapping[str, Node]) -> Node:
    """Replace free symbols. An index is renamed where it would capture a symbol of the values."""
    if node.head == "symbol":
        return values.get(node.value, node)
    if node.head not in BINDERS:
        return replace(node, args=tuple(substitute(argument, values) for argument in node.args))
    body, index, *ends = node.args
    inner = {name: values[name] for name in free_symbols(body) - {index.value} if name in values}
    taken = (free_symbols(body) - {index.value}).union(*map(free_symbols, inner.values()))
    name = index.value
    while name in taken:
        name += "_"
    body = substitute(body, {**inner, index.value: symbol(name)})
    return replace(node, args=(body, symbol(name), *(substitute(end, values) for end in ends)))


def text(node: Node) -> str:
    """The claims' syntax, which reads back as the same tree."""
    return _written(node)[0]


def _written(node: Node) -> tuple[str, int]:
    """The text, and how tightly it binds."""
    head, args = node.head, node.args
    if head == "number":
        if not (numeral := _numeral(abs(node.value))):
            return _written(number(node.value))
        return ("-" + numeral, _SIGNED) if node.value < 0 else (numeral, _ATOM)
    if head in ("symbol", "constant"):
        return node.value, _ATOM
    if head == "neg":
        return "-" + _operand(args[0], _POWER), _SIGNED
    if head == "^":
        return f"{_operand(args[0], _ATOM)}^{_operand(args[1], _ATOM)}", _POWER
    if head in _LEVELS:
        level = _LEVELS[head]
        left, binding = _written(args[0])
        sign = f" {head} " if level == _SUM else head
        return (left if binding >= level else f"({left})") + sign + _operand(args[1], level + 1), level
    parts = [text(argument) for argument in args]
    if head == "list":
        return f"[{', '.join(parts)}]", _ATOM
    if head == "law":
        law, (x, *values) = node.value, parts
        named = [f"{name}={value}" for name, value in zip(law.parameters, values, strict=True)]
        method = [f"method='{law.method}'"] if law.method else []
        settings = ", ".join(values[: law.positional] + named[law.positional :] + method)
        return f"{law.name}({settings}).{law.function}({x})", _ATOM
    return f"{head}({', '.join(parts)})", _ATOM


def _operand(node: Node, level: int) -> str:
    """The text after an operator, in brackets if it binds too loosely or would put two signs in a row."""
    written, binding = _written(node)
    return written if binding >= level and written[0] != "-" else f"({written})"


def _numeral(value: Fraction) -> str | None:
    """The decimal that is exactly this number, if there is one."""
    if pow(10, value.denominator.bit_length(), value.denominator):
        return None
    places = value.denominator.bit_length()
    whole = "".join(map(str, Decimal(value.numerator * 10**places // value.denominator).as_tuple().digits))
    digits = whole.rstrip("0") or "0"
    exponent = len(whole) - len(digits) - places if value else 0
    exact = Decimal(f"{digits}e{exponent}")
    return f"{exact:f}" if exact.adjusted() >= -6 and exponent < 12 else f"{exact:e}".replace("+", "")
