"""The laws of an entry whose expression is an upper tail."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from suprema.laws.formula import FormulaLaw, FormulaTail
from suprema.numerics.arrays import Floats, floats, require

from ..expressions.doubles import Doubles
from ..expressions.precise import Undecided, number, trusted, value_at

#: Beyond those that are asked for.
_GUARD_DIGITS = 5
_STEPS = (sp.floor, sp.ceiling, sp.frac, sp.Mod, sp.sign, sp.Heaviside, sp.Piecewise, sp.Sum, sp.Product)


@dataclass(frozen=True, eq=False)
class Family:
    """Given values of the other symbols, it makes a law. Unlike an entry, it always pickles."""

    name: str
    expression: sp.Expr
    variable: sp.Symbol
    domain: Mapping[sp.Symbol, sp.Set]
    is_exact: bool

    @cached_property
    def others(self) -> list[sp.Symbol]:
        return [symbol for symbol in self.domain if symbol != self.variable]

    @cached_property
    def needed(self) -> list[sp.Symbol]:
        """The others on which the law depends."""
        used = self.expression.free_symbols | self.domain[self.variable].free_symbols
        return [symbol for symbol in self.others if symbol in used]

    def __call__(self, /, **given: ArrayLike) -> FormulaLaw:
        names = [symbol.name for symbol in self.others]
        if not {symbol.name for symbol in self.needed} <= set(given) <= set(names):
            raise TypeError(f"the law of {self.name} takes {', '.join(names) or 'no arguments'}")
        values = {s: floats(s.name, given[s.name]) for s in self.others if s.name in given}
        for symbol, column in values.items():
            require(np.isfinite(column), column, f"{symbol} must be finite")
        for symbol in values:
            self._check(symbol, values)
        return FormulaLaw(self._tail, {s.name: values[s] for s in self.needed}, self.is_exact)

    def precise(self, function: str, digits: int, argument: Decimal, /, **given: Decimal) -> Decimal:
        """A function of the law to so many digits. Doubles say what to refuse, and where to start."""
        if function not in ("sf", "cdf", "logsf", "isf", "ppf"):
            raise ValueError(f"--digits is for sf, cdf, logsf, isf and ppf, and not for {function}")
        law = self(**{name: float(value) for name, value in given.items()})
        rough, (first, last) = getattr(law, function)(float(argument)), law.support()
        point = {name: Fraction(value) for name, value in given.items()}
        upper, is_quantile = function not in ("cdf", "ppf"), function in ("isf", "ppf")
        if not first < (rough if is_quantile else float(argument)) < last:
            if is_quantile and argument not in (0, 1):
                raise ValueError(f"{argument} is too near to 0 or 1 for floating point to find a start")
            return Decimal(repr(rough))

        def tail(x: Any) -> Any:
            return value_at(self._tail.sides[upper].expression, {**point, self.variable.name: x})

        def compute() -> Any:
            x = number(Fraction(argument))
            if is_quantile:
                return mp.findroot(
                    lambda b: tail(b) / x - 1, (rough, rough * (1 + 1e-12) or 1e-12), verify=False
                )
            return mp.log(tail(x)) if function == "logsf" else tail(x)

        try:
            value = trusted(compute, digits + _GUARD_DIGITS)
        except (Undecided, ArithmeticError) as reason:
            raise ValueError(f"these digits cannot be had: {reason}") from None
        return Decimal(mp.nstr(value, digits, strip_zeros=False, min_fixed=0, max_fixed=0))

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_tail"}

    @cached_property
    def _tail(self) -> "_Tail":
        return _Tail(self)

    def _check(self, symbol: sp.Symbol, values: Mapping[sp.Symbol, Floats]) -> None:
        """A range may depend on other symbols."""
        involved = [symbol, *(s for s in values if s in self.domain[symbol].free_symbols)]
        columns = np.broadcast_arrays(*(values[s] for s in involved))
        for row in np.unique(np.column_stack([column.ravel() for column in columns]), axis=0).tolist():
            allowed = self.domain[symbol].xreplace(dict(zip(involved, map(_exact, row), strict=True)))
            if not _holds(allowed, symbol, row[0]):
                whole = " and an integer" if symbol.is_integer and isinstance(allowed, sp.Interval) else ""
                raise ValueError(f"{symbol} must be in {allowed}{whole}, not {row[0]:g}")


class _Tail(FormulaTail):
    def __init__(self, family: Family) -> None:
        super().__init__(family.name, family.variable.name, (symbol.name for symbol in family.needed))
        domain = {symbol: family.domain[symbol] for symbol in (family.variable, *family.needed)}
        self._family = family
        self.sides = {True: Doubles(family.expression, domain), False: Doubles(1 - family.expression, domain)}
        self.costly = self.sides[True].is_slow
        self.may_jump = any(part.has(family.variable) for part in family.expression.atoms(*_STEPS))

    def __reduce__(self) -> tuple[Any, ...]:
        return _Tail, (self._family,)

    def formula(self, x: Floats, upper: bool, logged: bool, *parameters: Floats) -> Floats:
        side = self.sides[upper]
        return side.logarithms(x, *parameters) if logged else side.values(x, *parameters)

    def domain(self, *parameters: float) -> tuple[float, float]:
        family = self._family
        allowed = family.domain[family.variable]
        if allowed.free_symbols:
            allowed = allowed.xreplace(dict(zip(family.needed, map(_exact, parameters), strict=True)))
        if not isinstance(allowed, sp.Interval):
            raise ValueError(f"the range of {family.variable} is {allowed}")
        low = float(allowed.inf)
        return max(low, 0.0) if family.variable.is_nonnegative else low, float(allowed.sup)


def _exact(value: float) -> sp.Rational:
    """As it was typed, so that 0.1 is in a range that ends at 1/10."""
    return sp.Rational(repr(value))


@lru_cache(maxsize=4096)
def _holds(allowed: sp.Set, symbol: sp.Symbol, value: float) -> bool:
    exact = _exact(value)
    assumed = all(getattr(exact, f"is_{fact}") == holds for fact, holds in symbol.assumptions0.items())
    return assumed and any(allowed.contains(x) is not sp.false for x in (exact, sp.Rational(value)))
