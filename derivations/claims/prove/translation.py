"""Between our trees and sympy's expressions, by the records. Importing this imports sympy."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from ..functions.defined import is_defined
from ..functions.numbers import Unsupported
from ..functions.table import FUNCTIONS, formula, resolved
from ..syntax.factors import Factors, added
from ..syntax.tree import (
    BINDERS,
    INFINITY,
    STRUCTURAL,
    Node,
    as_written,
    call,
    infinite,
    number,
    substitute,
    symbol,
)

_BINDERS = {"sum": sp.Sum, "product": sp.Product, "integral": sp.Integral}
OPERATORS = {
    "+": lambda a, b: a + b,
    "-": lambda a, b: a - b,
    "*": lambda a, b: a * b,
    "/": lambda a, b: a / b,
    "^": lambda a, b: a**b,
    "neg": lambda a: -a,
    "list": sp.Tuple,
}
_NAMES = {(getattr(sp, f.sympy), count): name for (name, count), f in FUNCTIONS.items() if f.sympy}


def to_sympy(node: Node, symbols: Mapping[str, Any] | None = None) -> Any:
    """The same in sympy, in these symbols or else in real ones. What sympy lacks is an undefined function.

    Sympy simplifies as it builds, and not always rightly.
    """
    head, symbols = node.head, symbols or {}
    if head == "number":
        return sp.Rational(node.value)
    if is_defined(node):
        return to_sympy(as_written(node), symbols)
    if head == "digits" or (head == "symbol" and node.value[0].isdigit()):
        return sp.Float(node.value.removesuffix("..."))
    if head == "symbol":
        return symbols.get(node.value, sp.Symbol(node.value, real=True))
    if infinite(node):
        return sp.oo * infinite(node)
    if head in _BINDERS:
        body, index, low, high = node.args
        running = sp.Symbol(index.value, **{"real" if head == "integral" else "integer": True})
        limits = (running, to_sympy(low, symbols), to_sympy(high, symbols))
        return _BINDERS[head](to_sympy(body, {**symbols, index.value: running}), limits)
    if head in BINDERS:
        running = symbols.get(node.args[1].value, sp.Symbol(node.args[1].value, real=True))
        body, _, *others = (to_sympy(argument, symbols) for argument in node.args)
        if head != "diff":
            return sp.Function(head)(sp.Lambda(running, body), *others)
        found = sp.Derivative(body, (running, others[0]))
        return found if others[1] == running else sp.Subs(found, running, others[1])
    if head not in (*STRUCTURAL, "hyper") and (head, len(node.args)) not in FUNCTIONS and node.value is None:
        return sp.Function(head)(*(to_sympy(argument, symbols) for argument in node.args))
    if head in OPERATORS or head == "hyper":
        return OPERATORS.get(head, sp.hyper)(*(to_sympy(argument, symbols) for argument in node.args))
    function, arguments = resolved(node)
    if not function.sympy and function.definition:
        written = substitute(
            formula(function.definition), dict(zip(function.arguments, arguments, strict=True))
        )
        return to_sympy(written, symbols)
    parts = [to_sympy(argument, symbols) for argument in arguments]
    if head.startswith("hyp") and head[3:4].isdigit():
        return sp.hyper(parts[: int(head[3])], parts[int(head[3]) : -1], parts[-1])
    if not parts:
        return getattr(sp, function.sympy) if function.sympy else sp.Symbol(function.name, positive=True)
    return (getattr(sp, function.sympy) if function.sympy else sp.Function(function.name))(*parts)


def from_sympy(expression: Any, has_own_functions: bool = False) -> Node:
    """The tree of an expression; or `Unsupported` if it has a function that the claims lack.

    If it `has_own_functions`, an undefined function is a call of its name.
    """
    for undefined in () if has_own_functions else sorted(expression.atoms(AppliedUndef), key=str):
        raise Unsupported(f"{undefined.func} has no counterpart in the syntax of claims")
    return _tree(expression)


def _tree(expression: Any) -> Node:
    if expression.is_Symbol:
        return symbol(expression.name)
    if expression.is_Rational or expression.is_Float:
        return number(Fraction(str(expression)))
    if expression in (sp.oo, -sp.oo):
        return INFINITY if expression > 0 else call("neg", INFINITY)
    if (expression, 0) in _NAMES:
        return Node("constant", value=_NAMES[expression, 0])
    for head, binder in _BINDERS.items():
        if isinstance(expression, binder) and all(len(limits) == 3 for limits in expression.limits):
            node = _tree(expression.function)
            for limits in expression.limits:
                if head != "integral" and (limits[2] - limits[1] + 1).is_negative:
                    raise Unsupported(f"sympy inverts a {head} whose ends are reversed: exchange them")
                node = Node(head, (node, *map(_tree, limits)))
            return node
    if isinstance(expression, sp.Derivative):
        node = _tree(expression.expr)
        for x, order in expression.variable_count:
            node = call("diff", node, _tree(x), _tree(order), _tree(x))
        return node
    if isinstance(expression, sp.Subs):
        points = zip(expression.variables, expression.point, strict=True)
        return substitute(_tree(expression.expr), {x.name: _tree(point) for x, point in points})
    if isinstance(expression, sp.Order):
        return call("O", _tree(expression.expr))
    if isinstance(expression, sp.UnevaluatedExpr):
        return _tree(expression.args[0])
    if expression.is_Add:
        return added(map(_tree, expression.as_ordered_terms()))
    if expression.is_Mul:
        return _product(expression)
    if expression.is_Pow:
        if expression.exp.is_Rational and expression.exp < 0:
            return call(
                "/", 1, _tree(sp.Pow(expression.base, -expression.exp, evaluate=expression.exp == -1))
            )
        return (
            call("sqrt", _tree(expression.base))
            if expression.exp == sp.S.Half
            else call("^", *map(_tree, expression.args))
        )
    if isinstance(expression, sp.hyper):
        lists = (Node("list", tuple(map(_tree, part))) for part in (expression.ap, expression.bq))
        return call("hyper", *lists, _tree(expression.argument))
    count, name = len(expression.args), type(expression).__name__
    if isinstance(expression, sp.bernoulli) and count == 1 and not expression.args[0].is_even:
        index = _tree(expression.args[0])  # sympy's B₁ is +1/2
        return call("*", call("^", -1, index), call("bernoulli", index))
    if isinstance(expression, sp.Min | sp.Max):
        return call(name.lower(), *map(_tree, expression.args))
    if (expression.func, count) in _NAMES:
        return call(_NAMES[expression.func, count], *map(_tree, expression.args))
    if (name, count) in FUNCTIONS or isinstance(expression, AppliedUndef):
        return call(name, *map(_tree, expression.args))
    if (definition := getattr(expression, "definition", lambda: None)()) is not None:
        return _tree(definition)
    raise Unsupported(f"{expression.func} has no counterpart in the syntax of claims")


def _product(expression: Any) -> Node:
    """With its negative powers below the line."""
    coefficient, factors = expression.as_coeff_mul()
    above, below = list[Node](), list[Node]()
    for factor in sp.Mul(*factors, evaluate=False).as_ordered_factors() if len(factors) > 1 else factors:
        node = _tree(factor)
        is_below = node.head == "/" and node.args[0] == number(1)
        (below if is_below else above).append(node.args[1] if is_below else node)
    return Factors(Fraction(str(coefficient)), tuple(above), tuple(below)).node
