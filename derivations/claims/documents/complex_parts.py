"""A formula with the imaginary unit, as a real one: each side becomes a + i·b, for a real variable i."""

from dataclasses import replace
from fractions import Fraction

from ..defined.meaning import in_formulas
from ..functions.numbers import NoValue
from ..syntax.factors import added, negated
from ..syntax.statement import Statement
from ..syntax.tree import ONE, ZERO, Node, call, integer, number, symbol

UNIT = "i"
#: A higher power is taken in polar form. The tree doubles with each factor, so it has a limit too.
_MOST_FACTORS, _MOST_NODES = 4, 2000
#: Each is a quotient of two others; None stands for 1.
_QUOTIENTS = {"tan": ("sin", "cos"), "cot": ("cos", "sin"), "sec": (None, "cos"), "csc": (None, "sin")}
_QUOTIENTS |= {"tanh": ("sinh", "cosh"), "coth": ("cosh", "sinh")}
#: f(a + ib) = p(a)·q(b) ± i·r(a)·s(b)
_ADDITION = {
    "exp": ("exp", "cos", 1, "exp", "sin"),
    "sin": ("sin", "cosh", 1, "cos", "sinh"),
    "cos": ("cos", "cosh", -1, "sin", "sinh"),
    "sinh": ("sinh", "cos", 1, "cosh", "sin"),
    "cosh": ("cosh", "cos", 1, "sinh", "sin"),
}
Parts = tuple[Node, Node]


def in_real_terms(statement: Statement) -> Statement:
    """Raises ValueError unless it is an identity, or an inequality between real sides."""
    try:
        statement = replace(in_formulas(statement), definitions=())
    except NoValue as obstacle:
        raise ValueError(str(obstacle)) from None
    sides = [_parts(statement.left), _parts(statement.right)]
    if statement.limit or (statement.relation != "=" and any(b != ZERO for _, b in sides)):
        raise ValueError("with complex values, only an identity can be checked")
    left, right = (added([a, _times(symbol(UNIT), b)]) for a, b in sides)
    return replace(statement, left=left, right=right)


def _parts(node: Node) -> Parts:
    if UNIT not in node.free:
        return node, ZERO
    if node.head == "symbol":
        return ZERO, ONE
    if node.head in ("sum", "integral", "diff") and all(UNIT not in x.free for x in node.args[1:]):
        a, b = (x if x == ZERO else replace(node, args=(x, *node.args[1:])) for x in _parts(node.args[0]))
        return a, b
    a, b = _applied(node.head, *map(_parts, node.args))
    if a.size + b.size > _MOST_NODES:
        raise ValueError("its real and imaginary parts are too long")
    return a, b


def _applied(head: str, z: Parts, *others: Parts) -> Parts:
    a, b = z
    if head in ("+", "-"):
        c, d = others[0] if head == "+" else _applied("neg", others[0])
        return added([a, c]), added([b, d])
    if head == "neg":
        return _minus(a), _minus(b)
    if head == "*":
        c, d = others[0]
        return added([_times(a, c), _minus(_times(b, d))]), added([_times(a, d), _times(b, c)])
    if head == "/":
        c, d = others[0]
        (a, b), below = (z, c) if d == ZERO else (_applied("*", z, (c, _minus(d))), _norm(c, d))
        return (a if a == ZERO else call("/", a, below)), (b if b == ZERO else call("/", b, below))
    if head in ("^", "sqrt"):
        return _power(z, others[0] if others else (number(Fraction(1, 2)), ZERO))
    if not others and head in _ADDITION:
        p, q, sign, r, s = _ADDITION[head]
        imaginary = _times(_at(r, a), _at(s, b))
        return _times(_at(p, a), _at(q, b)), imaginary if sign > 0 else _minus(imaginary)
    if not others and head in _QUOTIENTS:
        top, bottom = _QUOTIENTS[head]
        return _applied("/", _applied(top, z) if top else (ONE, ZERO), _applied(bottom, z))
    if not others and head == "log":
        return call("/", call("log", _norm(a, b)), 2), call("atan2", b, a)
    if head == "abs":
        return call("sqrt", _norm(a, b)), ZERO
    raise ValueError(f"{head} is known only for real arguments")


def _power(z: Parts, w: Parts) -> Parts:
    """The principal value."""
    if z[1] == w[1] == ZERO:
        return call("^", z[0], w[0]), ZERO
    count = integer(w[0]) if w[1] == ZERO else None
    if count is None or abs(count) > _MOST_FACTORS:
        logarithm = _applied("log", z) if z[1] != ZERO else (_at("log", z[0]), ZERO)
        return _applied("exp", _applied("*", w, logarithm))
    found = ONE, ZERO
    for _ in range(abs(count)):
        found = _applied("*", found, z)
    return found if count >= 0 else _applied("/", (ONE, ZERO), found)


def _at(name: str, x: Node) -> Node:
    if x == ZERO and name != "log":
        return ZERO if name in ("sin", "sinh") else ONE
    return ONE if name == "log" and x.value == "E" else call(name, x)


def _times(a: Node, b: Node) -> Node:
    if ZERO in (a, b):
        return ZERO
    return b if a == ONE else a if b == ONE else call("*", a, b)


def _minus(a: Node) -> Node:
    return a if a == ZERO else negated(a)


def _norm(a: Node, b: Node) -> Node:
    return added(call("^", x, 2) for x in (a, b) if x != ZERO)
