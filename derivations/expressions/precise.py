"""Evaluating expressions in mpmath, and deciding when to trust the value."""

import threading
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any

import mpmath as mp
import sympy as sp
from sympy.printing.pycode import MpmathPrinter

from .functions import Special

#: Values of symbols by name. Floats count as their binary value; strings and fractions are exact.
Point = Mapping[str, Any]

_MOST_TERMS = 100_000
_FAR_TERMS = (2**1000, 2**2000)
_MOST_SPLITS = 5
_MOST_GROWTH_BITS = 200_000
# Enough to lose 1e-300 to cancellation twice over.
_MOST_EXTRA_DIGITS = 700

#: The working precision belongs to the whole process, and a Dask worker runs several threads.
PRECISION_LOCK = threading.RLock()


class Undecided(Exception):
    """The evidence could not be had: this is neither a pass nor a failure."""


def number(value: Any) -> Any:
    """A value as an mpmath number at the working precision."""
    if isinstance(value, Fraction | sp.Rational):
        return mp.mpf(int(value.numerator)) / int(value.denominator)
    if isinstance(value, sp.Expr):
        return value._to_mpmath(mp.mp.prec)
    return mp.mpmathify(value.item() if hasattr(value, "item") else value)


def working(point: Point) -> dict[str, Any]:
    """A point as a reference takes it: floats, fractions and numerals in mpmath, the rest as it is."""

    def convert(value: Any) -> Any:
        numeral = isinstance(value, str) and value.lstrip("+-.")[:1].isdigit()
        return number(value) if numeral or isinstance(value, float | Fraction | sp.Expr) else value

    return {name: convert(value) for name, value in point.items()}


def trusted(compute: Callable[[], Any], digits: int, *, may_vanish: bool = False) -> Any:
    """`compute()` at rising precision, until two precisions agree to `digits`.

    A zero, an infinity or a NaN may be total cancellation, so it counts only at the highest precision.
    """
    extra, previous = 5, None
    while True:
        with mp.workdps(digits + extra):
            value = number(compute())
            last = extra >= _MOST_EXTRA_DIGITS
            if previous is not None:
                if value and mp.isfinite(value):
                    if abs(value - previous) <= abs(value) * mp.mpf(10) ** -digits:
                        return value
                elif value == previous and (last or may_vanish):
                    return value
        if last and mp.isnan(value):
            raise ArithmeticError("the value is not a number at any working precision")
        if last:
            raise Undecided(f"no two working precisions up to {digits + extra} digits agree")
        extra, previous = 2 * extra + 5, value


def series(term: Callable[[Any], Any], first: Any, last: Any) -> Any:
    """A finite sum, or an infinite one whose terms end up falling at least geometrically."""
    if mp.isfinite(last) and mp.isfinite(first):
        return mp.fsum(term(mp.mpf(k)) for k in range(int(first), int(last) + 1))
    if not mp.isfinite(first):
        middle = min(last, 0)
        return series(lambda k: term(-k), -middle, mp.inf) + series(term, middle + 1, last)
    total = scale = previous = mp.mpf(0)
    negligible, signs = 0, set()
    for k in range(int(first), int(first) + _MOST_TERMS):
        value = term(mp.mpf(k))
        total += value
        scale = scale or abs(value)
        signs.add(mp.re(value) < 0)
        if not mp.isfinite(total) or abs(value) > mp.ldexp(scale, _MOST_GROWTH_BITS):
            raise ArithmeticError("the series diverges")
        small = abs(value) <= mp.eps * abs(total) / 1024 and abs(value) <= (previous or abs(value))
        negligible, previous = negligible + 1 if small else 0, abs(value)
        if negligible >= (3 if total else 50):
            return total
    # The terms of a convergent series vanish, and faster than 1/k if they keep one sign.
    far, farther = (abs(term(k)) * (k if len(signs) == 1 else 1) for k in map(mp.mpf, _FAR_TERMS))
    if farther > far / 2:
        raise ArithmeticError("the series diverges")
    raise Undecided(f"the series has not converged after {_MOST_TERMS:,} terms")


def integral(function: Callable[[Any], Any], low: Any, high: Any, splits: int = _MOST_SPLITS) -> Any:
    """mpmath's quadrature, split where it has not converged.

    Left alone it gives up silently, on the same nodes at two precisions, which then agree on a wrong value.
    The point of the split moves with the precision, so that this cannot happen.
    """
    value, error = mp.quad(function, [low, high], error=True)
    if not splits or not mp.isfinite(value) or error <= 1024 * mp.eps * max(1, abs(value)):
        return value
    low, high, share = mp.mpmathify(low), mp.mpmathify(high), mp.mpf(1) / 2 + mp.mpf(1) / mp.mp.prec
    if mp.isfinite(low) and mp.isfinite(high):
        middle = low + share * (high - low)
    else:
        start, way = (low, high) if mp.isfinite(low) else (high if mp.isfinite(high) else 0, low)
        middle = start + mp.sign(way) * share * (8 + 2 * abs(start))
    return integral(function, low, middle, splits - 1) + integral(function, middle, high, splits - 1)


def _product(factor: Callable[[Any], Any], first: Any, last: Any) -> Any:
    return mp.fprod(factor(mp.mpf(k)) for k in range(int(first), int(last) + 1))


class _Printer(MpmathPrinter):
    def _print(self, expression: Any, **settings: Any) -> str:
        if isinstance(expression, Special):
            return f"special_{type(expression).__name__}({', '.join(map(self._print, expression.args))})"
        return str(super()._print(expression, **settings))

    def _print_Sum(self, expression: sp.Sum, helper: str = "_series") -> str:
        code = self._print(expression.function)
        for index, first, last in expression.limits:
            code = f"{helper}(lambda {self._print(index)}: {code}, {self._print(first)}, {self._print(last)})"
        return code

    def _print_Product(self, expression: sp.Product) -> str:
        return self._print_Sum(expression, "_product")

    def _print_Integral(self, expression: sp.Integral) -> str:
        return self._print_Sum(expression, "_integral")

    def _print_UnevaluatedExpr(self, expression: sp.UnevaluatedExpr) -> str:
        return f"({self._print(expression.args[0])})"


def mpmath_function(expression: sp.Expr, symbols: Sequence[sp.Symbol]) -> Callable[..., Any]:
    """The expression as a function of these symbols, evaluated at the working precision."""
    function = _lambdified(expression, tuple(symbols))
    return lambda *values: function(*map(number, values))


@lru_cache(maxsize=4096)
def _lambdified(expression: sp.Expr, symbols: tuple[sp.Symbol, ...]) -> Any:
    names = {f"special_{type(f).__name__}": type(f).value for f in expression.atoms(Special)}
    names |= {"_series": series, "_product": _product, "_integral": integral, "mpmath": mp}
    printer = _Printer({"fully_qualified_modules": True, "inline": True, "allow_unknown_functions": True})
    twins = len({symbol.name for symbol in symbols}) < len(symbols)
    return sp.lambdify(symbols, expression, [names, "mpmath"], printer, dummify=twins, docstring_limit=0)


def value_at(expression: sp.Expr, point: Point) -> Any:
    """The expression at the working precision. The point may name more than its symbols."""
    expression = sp.sympify(expression)
    symbols = sorted(expression.free_symbols, key=str)
    if missing := [symbol.name for symbol in symbols if symbol.name not in point]:
        raise ValueError(
            f"no value is given for {', '.join(missing)}; the point has {', '.join(point) or 'none'}"
        )
    return mpmath_function(expression, symbols)(*(point[symbol.name] for symbol in symbols))
