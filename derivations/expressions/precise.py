"""Evaluating expressions in mpmath, and deciding when to trust the value.

The engine of claims also sums, integrates and raises the precision, in flint's balls. This file shares none
of that, since each side is a reference for the other: `--certify` proves in balls the digits that come from
here, and a `Claim` check and a `Precision` check count as two routes to one formula. So `series` and
`integral` are naive, and `trusted`, whose values have no radius, is the one loop over mpmath's precision.
"""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any

import mpmath as mp
import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.integrals.transforms import IntegralTransform
from sympy.printing.pycode import MpmathPrinter

from .functions import Phi, Phi_inverse, Special, phi

#: Values of symbols by name. Floats count as their binary value; strings and fractions are exact.
Point = Mapping[str, Any]

_MOST_TERMS = 100_000
_FAR_TERMS = (2**1000, 2**2000)
_MOST_SPLITS = 5
_MOST_GROWTH_BITS = 200_000
# Enough to lose 1e-300 to cancellation twice over.
_MOST_EXTRA_DIGITS, _GUARD_DIGITS = 700, 320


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


def trusted(compute: Callable[[], Any], digits: int) -> Any:
    """`compute()` at rising precision, until two precisions agree to `digits`.

    A zero, an infinity, a NaN or a division by zero may be total cancellation, so it counts only at the
    highest precision.
    """
    extra, previous = 5, None
    while True:
        with mp.workdps(digits + extra):
            last = extra >= _MOST_EXTRA_DIGITS
            try:
                value = number(compute())
            except ZeroDivisionError:
                if last:
                    raise
                value = mp.nan
            if previous is not None:
                if value and mp.isfinite(value):
                    if abs(value - previous) <= abs(value) * mp.mpf(10) ** -digits:
                        return value
                elif value == previous and last:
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
    if mp.isfinite(first) and mp.isfinite(last):
        return mp.fprod(factor(mp.mpf(k)) for k in range(int(first), int(last) + 1))
    value = mp.exp(series(lambda k: mp.log(factor(k)), first, last))
    return value.real if abs(value.imag) < 1024 * mp.eps * abs(value) else value


def _by_sympy(function: type[sp.Function]) -> Callable[..., Any]:
    """Sympy's own `evalf` of a function: slow, but it cannot mean something else."""

    def exact(value: Any) -> Any:
        if isinstance(value, tuple):
            return tuple(map(exact, value))
        return sp.Integer(int(value)) if mp.isint(value) else sp.sympify(value)

    def evaluate(*arguments: Any) -> Any:
        value = function(*map(exact, arguments)).evalf(mp.mp.dps + 3)
        if value.func is function:  # the nodes of `sympy.codegen` have a value only once expanded
            value = sp.expand_func(value).evalf(mp.mp.dps + 3)
        if value in (sp.zoo, sp.nan):
            raise ZeroDivisionError(f"{function.__name__} has a pole")
        if not all(part.is_Number for part in value.as_real_imag()) or value.has(sp.Function):
            raise Undecided(f"{function.__name__} cannot be evaluated")
        return value._to_mpmath(mp.mp.prec)

    return evaluate


_SAME_NAME = """exp log sin cos tan cot sec csc sinh cosh tanh coth sech csch asin acos atan atan2 asinh acosh
atanh floor sign re im gamma loggamma factorial binomial erf erfc erfi erfinv besselj bessely besseli besselk
airyai airybi expint hyper zeta"""
#: The functions that mpmath computes directly, with sympy's meaning. Its own printer guesses by name.
MPMATH: dict[type, Callable[..., Any]] = {
    **{getattr(sp, name): getattr(mp, name) for name in _SAME_NAME.split()},
    sp.Abs: abs,
    sp.Max: max,
    sp.Min: min,
    sp.ceiling: mp.ceil,
    sp.rf: mp.rf,
    sp.ff: mp.ff,
    sp.Ei: mp.ei,
    sp.erf2: lambda x, y: mp.erf(y) - mp.erf(x),
    sp.erfcinv: lambda p: -Phi_inverse.value(p / 2) / mp.sqrt(2),
    sp.LambertW: mp.lambertw,
    sp.Mod: lambda x, y: x % y,
    sp.beta: lambda a, b=None: mp.beta(a, a if b is None else b),
    sp.polygamma: lambda m, x: mp.psi(m, x) if mp.isint(m) and m >= 0 else _by_sympy(sp.polygamma)(m, x),
    sp.harmonic: lambda n, s=1: mp.harmonic(n) if s == 1 else mp.zeta(s) - mp.zeta(s, n + 1),
    sp.lowergamma: lambda a, x: mp.gammainc(a, 0, x),
    sp.uppergamma: lambda a, x: mp.gammainc(a, x),
    sp.betainc: mp.betainc,
    sp.betainc_regularized: lambda *arguments: mp.betainc(*arguments, regularized=True),
}
_BINDERS = {sp.Sum: series, sp.Product: _product, sp.Integral: integral}


class _NumberedPrinter(MpmathPrinter):
    """Code in which every symbol and function is a numbered name, so that no user's name can clash."""

    def __init__(self) -> None:
        super().__init__({"fully_qualified_modules": True, "strict": True})
        self.names: dict[Any, str] = {}

    def name(self, thing: Any) -> str:
        return self.names.setdefault(thing, f"_{len(self.names)}")

    def _print(self, expression: Any, **settings: Any) -> str:
        kind = type(expression)
        if isinstance(expression, sp.Symbol):
            return self.name(expression)
        if isinstance(expression, sp.UnevaluatedExpr):
            return f"({self._print(expression.args[0])})"
        if isinstance(expression, sp.Tuple):
            return f"({''.join(f'{self._print(item)}, ' for item in expression)})"
        if kind in _BINDERS:
            code = self._print(expression.function)
            for index, *ends in expression.limits:
                if len(ends) != 2:
                    raise Undecided(f"an {kind.__name__} without limits cannot be evaluated")
                limits = ", ".join(map(self._print, ends))
                code = f"{self.name(_BINDERS[kind])}(lambda {self.name(index)}: {code}, {limits})"
            return code
        if isinstance(expression, IntegralTransform) and hasattr(kind, "_imp_"):
            function, variable, at = map(self._print, expression.args[:3])
            return f"{self.name(_implementation(kind))}(lambda {variable}: {function}, {at})"
        if isinstance(expression, sp.Derivative | sp.Subs | sp.Limit):
            if (done := expression.doit(deep=False)).has(kind):
                raise Undecided(f"the {kind.__name__} of {expression.args[0]} cannot be evaluated")
            return f"({self._print(done)})"
        if isinstance(expression, sp.Function | sp.Max | sp.Min) and kind is not sp.Piecewise:
            return f"{self.name(_implementation(kind))}({', '.join(map(self._print, expression.args))})"
        if isinstance(expression, sp.NumberSymbol) and expression not in (sp.pi, sp.E, sp.EulerGamma):
            return f"{self.name(number)}({self.name(expression)})"
        try:
            return str(super()._print(expression, **settings))
        except NotImplementedError:
            raise Undecided(f"{kind.__name__} cannot be evaluated") from None


def _implementation(function: Any) -> Any:
    if issubclass(function, Special):
        return function.value
    if issubclass(function, AppliedUndef) and not hasattr(function, "_imp_"):
        raise Undecided(f"the function {function.__name__} has no definition, so it cannot be evaluated")
    return getattr(function, "_imp_", None) or MPMATH.get(function) or _by_sympy(function)


def mpmath_function(expression: sp.Expr, symbols: Sequence[sp.Symbol]) -> Callable[..., Any]:
    """The expression as a function of these symbols, evaluated at the working precision."""
    function = _compiled(expression, tuple(symbols))
    return lambda *values: function(*map(number, values))


@lru_cache(maxsize=4096)
def _compiled(expression: sp.Expr, symbols: tuple[sp.Symbol, ...]) -> Any:
    printer = _NumberedPrinter()
    code = f"lambda {', '.join(map(printer.name, symbols))}: {printer._print(expression)}"
    return eval(code, {"mpmath": mp} | {name: thing for thing, name in printer.names.items()})


def trusted_value(expression: sp.Expr, point: Point, digits: int) -> Any:
    """The expression to so many digits.

    Two precisions can agree because both lose a term whole, as in 1/x + exp(x²)·(1 − erf x) at 20. So an
    expression that is cheap at any precision starts with digits to spare.
    """
    spare = _GUARD_DIGITS if _is_cheap(sp.sympify(expression)) else 0

    def compute() -> Any:
        with mp.extradps(spare):
            value = value_at(expression, point)
        return +value

    return trusted(compute, digits)


@lru_cache(maxsize=256)
def _is_cheap(expression: sp.Expr) -> bool:
    return not expression.has(*_BINDERS) and all(
        type(f) in (sp.erf, sp.erfc, Phi, phi) or ".elementary." in str(type(f).__module__)
        for f in expression.atoms(sp.Function)
    )


def value_at(expression: sp.Expr, point: Point) -> Any:
    """The expression at the working precision. The point may name more than its symbols."""
    expression = sp.sympify(expression)
    symbols = sorted(expression.free_symbols, key=str)
    if missing := [symbol.name for symbol in symbols if symbol.name not in point]:
        raise ValueError(
            f"no value is given for {', '.join(missing)}; the point has {', '.join(point) or 'none'}"
        )
    return mpmath_function(expression, symbols)(*(point[symbol.name] for symbol in symbols))
