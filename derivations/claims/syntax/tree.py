"""An expression as its author wrote it: the order is kept, and nothing is simplified."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

#: Heads whose arguments are a body, the symbol that is bound in it, and others outside its scope. Those are
#: two ends; but for "diff" the order and the point, and for "coefficient" the exponent. The body of "solve"
#: is the difference of the two sides.
BINDERS = ("sum", "product", "integral", "diff", "coefficient", "solve")
#: The Landau symbols, as heads whose one argument is the size.
LANDAU = ("O", "o", "Theta", "Omega")
OPERATORS = ("+", "-", "*", "/", "^", "neg")
#: The heads that are not calls of a name.
STRUCTURAL = (*OPERATORS, "number", "digits", "string", "symbol", "constant", "list", "law")

_SUM, _PRODUCT, _SIGNED, _POWER, _ATOM = range(5)
_LEVELS = {"+": _SUM, "-": _SUM, "*": _PRODUCT, "/": _PRODUCT, "neg": _SIGNED, "^": _POWER}


@dataclass(frozen=True)
class Node:
    """A head with its arguments.

    The heads are "number" (whose value is a fraction), "digits" (a decimal as printed), "symbol" and
    "constant" (a name), the `OPERATORS`, "list", the `BINDERS`, the `LANDAU` symbols, "law" (a `LawCall`) and
    the names of functions. The value of a call is None, or the record of a function that the user defined.
    """

    head: str
    args: tuple["Node", ...] = ()
    value: Any = None
    #: Where it stands in its statement's text, with its own brackets.
    span: tuple[int, int] = field(default=(0, 0), compare=False, repr=False)

    @cached_property
    def size(self) -> int:
        """The number of its nodes."""
        return 1 + sum(argument.size for argument in self.args)

    @cached_property
    def free(self) -> frozenset[str]:
        """The names of its free symbols."""
        if self.head == "symbol":
            return frozenset([self.value])
        if self.head in BINDERS:
            body, index, *others = self.args
            return (body.free - {index.value}).union(*(other.free for other in others))
        return frozenset().union(*(argument.free for argument in self.args))

    @cached_property
    def _hash(self) -> int:
        return hash((self.head, self.args, self.value))

    def __hash__(self) -> int:
        return self._hash

    def __reduce__(self) -> tuple[Any, ...]:
        """Without the hash, which differs between processes."""
        return Node, (self.head, self.args, self.value, self.span)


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


def call(head: str, *arguments: Node | Fraction | int) -> Node:
    return Node(head, tuple(x if isinstance(x, Node) else number(x) for x in arguments))


def symbol(name: str) -> Node:
    return Node("symbol", value=name)


ZERO, ONE = number(0), number(1)
INFINITY, PI, E = (Node("constant", value=name) for name in ("oo", "pi", "E"))
MINUS_INFINITY = Node("neg", (INFINITY,))


def rational(node: Node) -> Fraction | None:
    """The value of a numeral, perhaps with a sign or over another."""
    if node.head == "number":
        return Fraction(node.value)
    if node.head not in ("neg", "/"):
        return None
    top, bottom = rational(node.args[0]), Fraction(-1) if node.head == "neg" else rational(node.args[1])
    return top / bottom if top is not None and bottom else None


def integer(node: Node) -> int | None:
    value = rational(node)
    return int(value) if value is not None and value.denominator == 1 else None


def infinite(node: Node) -> int:
    """1 for oo, −1 for −oo, and otherwise 0."""
    return -infinite(node.args[0]) if node.head == "neg" else int(node == INFINITY)


def walk(node: Node) -> Iterator[Node]:
    """The node and all below it, parents first and from left to right."""
    waiting = [node]
    while waiting:
        yield (node := waiting.pop())
        waiting.extend(reversed(node.args))


def substitute(node: Node, values: Mapping[str, Node]) -> Node:
    """Replace free symbols. An index is renamed where it would capture a symbol of the values."""
    if node.free.isdisjoint(values):
        return node
    if node.head == "symbol":
        return values[node.value]
    if node.head not in BINDERS:
        return replace(node, args=tuple(substitute(argument, values) for argument in node.args))
    body, index, *others = node.args
    inner = {name: values[name] for name in body.free - {index.value} if name in values}
    taken = (body.free - {index.value}).union(*(value.free for value in inner.values()))
    name = index.value
    while name in taken:
        name += "_"
    body = substitute(body, {**inner, index.value: symbol(name)})
    return replace(node, args=(body, symbol(name), *(substitute(other, values) for other in others)))


def as_written(node: Node) -> Node:
    """With the calls of users' records as their authors wrote them."""
    if hasattr(node.value, "written"):
        return as_written(node.value.written(node.args))
    return replace(node, args=tuple(map(as_written, node.args)))


def text(node: Node) -> str:
    """The claims' syntax, which reads back as the same tree."""
    return _written(node)[0]


def _written(node: Node) -> tuple[str, int]:
    """The text, and how tightly it binds."""
    head, args = node.head, node.args
    if hasattr(node.value, "written"):
        return _written(as_written(node))
    if head == "number":
        if not (decimal := numeral(abs(node.value))):
            return _written(number(node.value))
        return ("-" + decimal, _SIGNED) if node.value < 0 else (decimal, _ATOM)
    if head in ("symbol", "constant"):
        return node.value, _ATOM
    if head == "digits":
        return node.value, _SIGNED if node.value[0] == "-" else _ATOM
    if head == "neg":
        return "-" + _operand(args[0], _POWER), _SIGNED
    if head == "^":
        return f"{_operand(args[0], _ATOM)}^{_operand(args[1], _ATOM)}", _POWER
    if head in _LEVELS:
        level = _LEVELS[head]
        left, binding = _written(args[0])
        sign = f" {head} " if level == _SUM else head
        return (left if binding >= level else f"({left})") + sign + _operand(args[1], level + 1), level
    if head == "solve":
        sides = args[0].args if args[0].head == "-" else (args[0], ZERO)
        return f"solve({' = '.join(map(text, sides))}, {', '.join(map(text, args[1:]))})", _ATOM
    if head == "diff" and args[3] == args[1]:
        args = args[:2] if args[2] == ONE else args[:3]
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


def numeral(value: Fraction) -> str | None:
    """The decimal that is exactly this number, if there is one."""
    if pow(10, value.denominator.bit_length(), value.denominator):
        return None
    places = value.denominator.bit_length()
    scaled = "".join(map(str, Decimal(value.numerator * 10**places // value.denominator).as_tuple().digits))
    digits = scaled.rstrip("0") or "0"
    exponent = len(scaled) - len(digits) - places if value else 0
    exact = Decimal(f"{digits}e{exponent}")
    if exact.adjusted() >= -6 and exponent < 12:
        return f"{exact:f}"
    if exponent < 0 and len(digits) == 1 and digits != "1":
        return f"{digits}.0e{exponent}"  # 2e-7 could be read as 2*E - 7
    return f"{exact:e}".replace("+", "")
