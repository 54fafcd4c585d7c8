"""Between our trees and sympy's expressions."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import reduce
from typing import Any

import sympy as sp
from sympy.functions.special.hyper import TupleArg

from .functions import Phi, Special, phi
from .tree import BINDERS, Node, symbol, text

_CONSTANTS = {"pi": sp.pi, "E": sp.E, "euler": sp.EulerGamma, "catalan": sp.Catalan, "oo": sp.oo}
_BINDERS = {"sum": sp.Sum, "product": sp.Product, "integral": sp.Integral}
_SAME_NAME = """
    exp log sin cos tan cot sec csc sinh cosh tanh coth sech csch asin acos atan acot asec acsc asinh acosh
    atanh acoth sinc sign floor gamma loggamma factorial erf erfc erfi erfinv li fresnels fresnelc airyai
    airybi zeta harmonic
"""
_PAIRS = """
    atan2 binomial rf ff beta polygamma uppergamma lowergamma expint besselj bessely besseli besselk polylog
    legendre
"""
_WORKED_OUT = """
    gamma rgamma loggamma factorial binomial rf ff beta digamma polygamma harmonic zeta uppergamma lowergamma
    expint polylog legendre chebyt chebyu hermite
"""

#: By head and number of arguments: the sympy functions that mean just what mpmath's do.
_TWINS: dict[tuple[str, int], Any] = {
    **{(name, 1): getattr(sp, name) for name in _SAME_NAME.split()},
    **{(name, 2): getattr(sp, name) for name in _PAIRS.split()},
    **{(name, 1): getattr(sp, name.capitalize()) for name in ("abs", "ei", "si", "ci", "shi", "chi")},
    ("^", 2): sp.Pow,
    ("ceil", 1): sp.ceiling,
    ("Phi", 1): Phi,
    ("phi", 1): phi,
    ("zeta", 2): sp.zeta,
    ("lambertw", 1): sp.LambertW,
    ("ellipk", 1): sp.elliptic_k,
    ("ellipe", 1): sp.elliptic_e,
    ("chebyt", 2): sp.chebyshevt,
    ("chebyu", 2): sp.chebyshevu,
    ("hermite", 2): sp.hermite,
}
_REWRITTEN: dict[tuple[str, int], Callable[..., Any]] = {
    ("+", 2): lambda a, b: a + b,
    ("-", 2): lambda a, b: a - b,
    ("*", 2): lambda a, b: a * b,
    ("/", 2): lambda a, b: a / b,
    ("neg", 1): lambda a: -a,
    ("sqrt", 1): sp.sqrt,
    ("log", 2): lambda x, base: sp.log(x) / sp.log(base),
    ("log10", 1): lambda x: sp.log(x) / sp.log(10),
    ("log1p", 1): lambda x: sp.log(1 + x),
    ("expm1", 1): lambda x: sp.exp(x) - 1,
    ("sinpi", 1): lambda x: sp.sin(sp.pi * x),
    ("cospi", 1): lambda x: sp.cos(sp.pi * x),
    ("rgamma", 1): lambda x: 1 / sp.gamma(x),
    ("digamma", 1): lambda x: sp.polygamma(0, x),
    ("e1", 1): lambda x: sp.expint(1, x),
    ("hyper", 3): sp.hyper,
    ("hyp0f1", 2): lambda b, z: sp.hyper([], [b], z),
    ("hyp1f1", 3): lambda a, b, z: sp.hyper([a], [b], z),
    ("hyp2f1", 4): lambda a, b, c, z: sp.hyper([a, b], [c], z),
}
_VARIADIC = {"min": sp.Min, "max": sp.Max, "list": sp.Tuple}
_HEADS = {function: head for (head, _), function in _TWINS.items()} | {sp.Min: "min", sp.Max: "max"}
_HEADS |= {sp.hyper: "hyper", TupleArg: "list", sp.bernoulli: "bernoulli"}


def to_sympy(node: Node, symbols: Mapping[str, sp.Symbol] | None = None) -> Any:
    """The same in sympy, in these symbols or else in real ones. What sympy lacks is an undefined function."""
    head, symbols = node.head, symbols or {}
    if head == "number":
        return sp.Rational(node.value)
    if head == "symbol":
        return symbols.get(node.value, sp.Symbol(node.value, real=True))
    if head == "constant":
        return _CONSTANTS.get(node.value, sp.Symbol(node.value, positive=True))
    if head in BINDERS:
        body, index, low, high = node.args
        running = sp.Symbol(index.value, **{"real" if head == "integral" else "integer": True})
        limits = (running, to_sympy(low, symbols), to_sympy(high, symbols))
        return _BINDERS[head](to_sympy(body, {**symbols, index.value: running}), limits)
    parts = [to_sympy(argument, symbols) for argument in node.args]
    if head == "law":
        return sp.Function(text(Node(head, tuple(symbol("_") for _ in parts), node.value)))(*parts)
    if _is_vast(head, parts):
        return sp.Function(f"{head}_")(*parts)
    key = (head, len(parts))
    return (_VARIADIC.get(head) or _TWINS.get(key) or _REWRITTEN.get(key) or sp.Function(f"{head}_"))(*parts)


def _is_vast(head: str, parts: list[Any]) -> bool:
    """Whether sympy would work out a number of millions of digits, which nothing could interrupt."""
    if head == "^":
        base, exponent = parts
        term = exponent.as_coeff_Add()[0]
        return (
            term.is_Rational and abs(term.p) > 10**4 and base not in (sp.E, -1, 0, 1) and not base.is_Symbol
        )
    return head in _WORKED_OUT.split() and any(part.is_Rational and abs(part) > 2000 for part in parts)


def from_sympy(expression: sp.Expr) -> Node:
    """The tree of an entry's formula; a ValueError if it has a function that the claims lack."""
    if expression.is_Symbol:
        return symbol(expression.name)
    if expression.is_Rational:
        return Node("number", value=Fraction(int(expression.p), int(expression.q)))
    if expression == -sp.oo:
        return Node("neg", (from_sympy(sp.oo),))
    for name, constant in _CONSTANTS.items():
        if expression == constant:
            return Node("constant", value=name)
    for head, binder in _BINDERS.items():
        if isinstance(expression, binder):
            node = from_sympy(expression.function)
            for limits in expression.limits:
                node = Node(head, (node, *map(from_sympy, limits)))
            return node
    if isinstance(expression, sp.UnevaluatedExpr):
        return from_sympy(expression.args[0])
    if expression.func in _HEADS:
        return Node(_HEADS[expression.func], tuple(map(from_sympy, expression.args)))
    if expression.is_Add or expression.is_Mul:
        head = "+" if expression.is_Add else "*"
        return reduce(lambda left, right: Node(head, (left, right)), map(from_sympy, expression.args))
    if isinstance(expression, Special) and (definition := expression.definition()) is not None:
        return from_sympy(definition)
    raise ValueError(f"{expression.func} has no counterpart in the syntax of claims")
