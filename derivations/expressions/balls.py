"""Evaluating expressions in balls: a midpoint and a radius that enclose the value whatever the rounding."""

import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

import sympy as sp
from flint import arb, ctx

from .functions import Phi, Special

#: The most terms in a finite sum. It allows a Kolmogorov critical value at the 1% level for n up to 10⁷.
MOST_TERMS = 5000

Values = Mapping[str, Any]


def enclose_series(expression: sp.Expr, terms: sp.Symbol, remainder: sp.Expr, values: Values) -> Any:
    """So many terms that the remainder bound is below the working precision, and that bound as a radius."""
    count = math.isqrt(ctx.prec) + 1
    (infinite,) = expression.atoms(sp.Sum)
    index, first, _ = infinite.limits[0]
    finite = expression.xreplace({infinite: sp.Sum(infinite.function, (index, first, first + count - 1))})
    return enclose(finite, values) + arb(0, 1) * enclose(remainder, {**values, terms.name: count})


def ball(value: Any) -> Any:
    return arb(value.numerator) / value.denominator if isinstance(value, Fraction | int) else value


def enclose(expression: sp.Expr, values: Values) -> Any:
    return ball(_value(expression, values))


def _value(node: sp.Expr, values: Values) -> Any:
    """A fraction while the arithmetic is rational, so that limits and exponents are exact; then a ball."""
    if node.is_Symbol:
        return values[node.name]
    if node.is_Rational:
        return Fraction(int(node.p), int(node.q))
    if node is sp.pi:
        return arb.pi()
    if isinstance(node, sp.Sum):
        ((index, first, last),) = node.limits
        indices = range(int(_value(first, values)), int(_value(last, values)) + 1)
        if len(indices) > MOST_TERMS:
            raise ValueError(f"certifying this takes {len(indices):,} terms; the limit is {MOST_TERMS:,}")
        return sum((enclose(node.function, {**values, index.name: k}) for k in indices), arb(0))
    if isinstance(node, Special) and not isinstance(node, Phi):
        return _value(node.definition(), values)
    parts = [_value(argument, values) for argument in node.args]
    if node.is_Add or node.is_Mul:
        rational = all(isinstance(part, Fraction | int) for part in parts)
        return (sum if node.is_Add else math.prod)(parts if rational else map(ball, parts))
    if node.is_Pow:
        base, power = parts
        if power == -1 and isinstance(base, Fraction | int):
            return 1 / Fraction(base)
        whole = isinstance(power, Fraction | int) and power.denominator == 1
        return ball(base) ** (int(power) if whole else ball(power))
    functions: dict[Any, Callable[..., Any]] = {
        sp.exp: lambda u: ball(u).exp(),
        Phi: lambda u: (-ball(u) / arb(2).sqrt()).erfc() / 2,
        sp.floor: math.floor,
        sp.ceiling: math.ceil,
        sp.binomial: lambda n, k: math.comb(int(n), int(k)),
    }
    return functions[node.func](*parts)
