"""Between whole claims and sympy's relations. Importing this imports sympy."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

import sympy as sp

from ..functions.numbers import Unsupported
from ..syntax.statement import Statement
from ..syntax.tree import Node, call, text
from .translation import from_sympy, to_sympy

_SIGNS = {"==": "=", "<": "<", "<=": "<=", ">": ">", ">=": ">="}


def _written(value: Any) -> str:
    """A text stays as it is: sympy would run it."""
    if isinstance(value, str):
        return value
    if not isinstance(expression := sp.sympify(value, strict=True), sp.Expr):
        raise Unsupported(f"{value!s:.60} is no expression")
    for x in expression.atoms(sp.Symbol):
        if not re.fullmatch(r"[^\W\d]\w*", x.name):
            raise Unsupported(f"the symbol {x.name:.30} needs a name of letters and digits")
    return text(from_sympy(expression, has_own_functions=True))


def equation(name: str, value: Any) -> str:
    """The definition of a name by a `Lambda`, an `Eq` or an expression."""
    if isinstance(value, sp.Lambda):
        return f"{name}({', '.join(map(_written, value.variables))}) = {_written(value.expr)}"
    left, right = (_written(value.lhs), value.rhs) if isinstance(value, sp.Eq) else (name, value)
    return f"{left} = {_written(right)}"


def sentence(
    subject: Any, limit: Sequence[Any] | None, ranges: Mapping[Any, Any], defined: Collection[str]
) -> tuple[str, dict[str, Any]]:
    """The line that says the same, and the symbols by name. A symbol's assumptions are its default range."""
    if isinstance(subject, sp.logic.boolalg.BooleanAtom):
        raise Unsupported(f"sympy has already made this {subject}: build it with evaluate=False")
    if limit is not None and not (
        isinstance(limit, tuple | list) and limit[2:] in ((), [], ("+",), ("-",)) and limit[1:]
    ):
        raise Unsupported('limit must be a variable and a point, as in (x, oo) or (x, 0, "+")')
    given = [x for x in (*(limit or ())[:1], *ranges) if isinstance(x, sp.Symbol)]
    found = sorted({*given, *getattr(subject, "free_symbols", ())}, key=str)
    if len(symbols := {x.name: x for x in found}) < len(found):
        raise Unsupported("two symbols have one name, and different assumptions")
    orders = [] if isinstance(subject, str) else sorted(subject.atoms(sp.Order), key=str)
    for order in orders[:1] if limit is None else ():
        if len(order.variables) != 1:
            raise Unsupported("an O term must be in one variable")
        limit = order.variables[0], order.point[0]
    words, spans = (
        [_claim(subject, limit is not None and not orders)],
        {str(x): span for x, span in ranges.items()},
    )
    name = None
    if limit is not None:
        name, point, side = _written(limit[0]), _written(limit[1]), "".join(limit[2:])
        x = symbols.get(name, sp.Dummy())
        side = side or ("" if point != "0" else "+" if x.is_nonnegative else "-" if x.is_nonpositive else "")
        words.append(f"as {name} -> {point}{side}")
        if x.is_integer:
            spans.setdefault(name, (1, sp.oo) if point == "oo" else (-sp.oo, -1))
    spans |= {x.name: _assumed(x) for x in found if x.name not in (*spans, *defined, name)}
    if spans:
        words.append("for " + ", ".join(_range(x, span, symbols.get(x)) for x, span in spans.items()))
    return " ".join(words), symbols


def _claim(subject: Any, is_equivalence: bool) -> str:
    if not isinstance(subject, sp.Rel):
        return _written(subject)
    if subject.rel_op not in _SIGNS:
        raise Unsupported("a claim cannot say that two sides differ")
    sign = "~" if is_equivalence and subject.rel_op == "==" else _SIGNS[subject.rel_op]
    return f"{_written(subject.lhs)} {sign} {_written(subject.rhs)}"


def _assumed(x: Any) -> Any:
    low, high = 0 if x.is_nonnegative else -sp.oo, 0 if x.is_nonpositive else sp.oo
    if x.is_even or x.is_odd or x.is_prime or (x.is_nonzero and (low, high) == (-sp.oo, sp.oo)):
        raise Unsupported(f"the assumptions of {x} make no range: give one in ranges")
    return sp.Interval(low, high, bool(x.is_positive), bool(x.is_negative))


def _range(name: str, span: Any, x: Any) -> str:
    if isinstance(span, sp.Interval):
        low, high, opens = span.start, span.end, (bool(span.left_open), bool(span.right_open))
    elif isinstance(span, tuple | list) and len(span) == 2:
        (low, high), opens = span, (False, False)
    elif isinstance(span, tuple | list | sp.Set):
        raise Unsupported(f"the range of {name} must be two ends, an Interval or one value")
    else:
        return f"{name} = {_written(span)}"
    if x is not None and x.is_integer:
        low, high = (sp.floor(low) + 1 if opens[0] else low), (sp.ceiling(high) - 1 if opens[1] else high)
        return f"{name} in {_written(low)}..{_written(high)}"
    return f"{name} in {'[('[opens[0]]}{_written(low)}, {_written(high)}{'])'[opens[1]]}"


def symbols_of(statement: Statement) -> dict[str, Any]:
    """Those that the user gave, or else real ones and integers."""
    return {name: sp.Symbol(name, integer=True) for name in statement.integers} | dict(statement.symbols)


def relation(statement: Statement) -> Any:
    """A chain is an `And`. `~` and `≈` become `Eq`, and o, Theta and Omega undefined functions."""
    symbols, limit = symbols_of(statement), statement.limit

    def side(node: Node) -> Any:
        found = to_sympy(node, symbols)
        if limit is None:
            return found
        near = to_sympy(Node("symbol", value=limit.variable), symbols), to_sympy(limit.point, symbols)
        return found.replace(sp.Function("O"), lambda size: sp.Order(size, near))

    def links() -> Iterator[Any]:
        left, right = statement.left, statement.right
        right = call("+", right, call(*statement.remainder)) if statement.remainder else right
        for sign, other in [(str(statement.relation), right), *statement.chain]:
            yield sp.Rel(side(left), side(other), sign if sign[0] in "<>" else "==", evaluate=False)
            left = other

    return sp.And(*found, evaluate=False) if len(found := list(links())) > 1 else found[0]
