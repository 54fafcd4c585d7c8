"""Printing sympy expressions as numpy code."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import scipy.special
import sympy as sp
from sympy.printing.numpy import SciPyPrinter
from sympy.printing.precedence import PRECEDENCE

from .functions import Special
from .precise import mpmath_function, trusted


class KernelPrinter(SciPyPrinter):
    """Straight-line code over `math`, `np` and `special`. It raises NotImplementedError for anything else."""

    def __init__(self) -> None:
        super().__init__({"strict": True})

    def _module_format(self, name: str, register: bool = True) -> str:
        if name in ("numpy.pi", "scipy.constants.pi", "numpy.e"):
            return "math." + name.rpartition(".")[2]
        if not name.startswith(("numpy.", "scipy.special.")):
            raise NotImplementedError(f"a kernel cannot call {name}")
        return name.replace("numpy.", "np.").removeprefix("scipy.")

    def _print(self, expression: Any, **settings: Any) -> str:
        if isinstance(expression, sp.Sum | sp.Product | sp.Integral | sp.Piecewise):
            raise NotImplementedError(f"a kernel is straight-line code, with no {type(expression).__name__}")
        if isinstance(expression, sp.Float | sp.Function) and expression.is_number:
            if expression.func in (sp.log, sp.exp) and expression.args[0].is_positive:
                return f"math.{expression.func.__name__}({self._print(expression.args[0])})"
            return f"({float(expression.evalf(30))!r})"
        if not isinstance(expression, Special):
            return str(super()._print(expression, **settings))
        if code := expression.code(*(f"({self._print(a)})" for a in expression.args)):
            return f"({code})"
        if (definition := expression.definition()) is None:
            raise NotImplementedError(f"{type(expression).__name__} has no numpy code")
        return f"({self._print(definition)})"

    def _print_Pow(self, expression: sp.Pow, rational: bool = False) -> str:
        code = str(self._hprint_Pow(expression, sqrt="numpy.sqrt"))
        # Python's own arithmetic is ten times as fast as numpy's on a constant.
        return code.replace("np.sqrt", "math.sqrt") if expression.is_number else code

    def _print_Mul(self, expression: sp.Mul) -> str:
        """Constant factors go first, so that they cost one pass over the array and not one each."""
        constants = [factor for factor in expression.args if factor.is_number]
        if len(constants) in (0, len(expression.args)) or all(factor.is_Rational for factor in constants):
            return str(super()._print_Mul(expression))
        rest = sp.Mul(*(factor for factor in expression.args if not factor.is_number))
        code = self.parenthesize(rest, PRECEDENCE["Mul"], strict=True)
        return f"{self._print(sp.Mul(*constants))}*{code}"

    def _print_UnevaluatedExpr(self, expression: sp.UnevaluatedExpr) -> str:
        return f"({self._print(expression.args[0])})"

    def _print_Max(self, expression: sp.Max, function: str = "np.maximum") -> str:
        code, *others = map(self._print, expression.args)
        for other in others:
            code = f"{function}({code}, {other})"
        return code

    def _print_Min(self, expression: sp.Min) -> str:
        return self._print_Max(expression, "np.minimum")


def numpy_function(expression: sp.Expr, symbols: Sequence[sp.Symbol]) -> Callable[..., Any]:
    """The expression as a broadcasting float function."""
    names = {"np": np, "math": math, "special": scipy.special}
    try:
        function = sp.lambdify(symbols, expression, [names], printer=KernelPrinter())
    except NotImplementedError:
        precise = mpmath_function(expression, symbols)
        function = np.vectorize(lambda *values: float(trusted(lambda: precise(*values), 17)), otypes=[float])
    return lambda *values: np.asarray(function(*(np.asarray(v, dtype=np.float64) for v in values)))[()]
