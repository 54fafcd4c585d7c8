"""An expression on arrays: in doubles where they keep its digits, and otherwise in mpmath."""

import ast
import math
import random
from collections.abc import Callable, Mapping
from typing import Any

import mpmath as mp
import numpy as np
import sympy as sp
from numpy.typing import NDArray

from .algebra import with_nu
from .precise import Undecided, trusted_value
from .printers.cancellation import known_on, without_cancellation
from .printers.numpy_code import compiled, lambda_code

Floats = NDArray[np.float64]

#: A value in doubles is kept if its relative error is estimated to be below this.
TOLERANCE = 1e-12
#: To estimate it, the code runs again with every rounding error, and every underflow, so many times as large.
_MAGNIFIED, _TRIALS = 512, 2
_UNIT_ROUNDOFF, _SMALLEST = 2.0**-53, math.ulp(0.0)
#: An absolute error that only a subnormal value would feel.
_NEGLIGIBLE = 1e-312
_DIGITS = 15


class Doubles:
    """Its methods take an array for each symbol of the domain, all of one length. NaN is no real value."""

    def __init__(self, expression: sp.Expr, domain: Mapping[sp.Symbol, sp.Set]) -> None:
        self.expression = without_cancellation(with_nu(expression), known_on(domain))
        self._names = [symbol.name for symbol in domain]
        try:
            code = lambda_code(self.expression, domain)
        except NotImplementedError:
            self._trials = []
        else:
            noisy = (ast.unparse(_Noise(seed).visit(ast.parse(code))) for seed in range(_TRIALS))
            self._trials = [compiled(code), *map(compiled, noisy)]

    @property
    def is_slow(self) -> bool:
        """Whether every value takes mpmath, as a series or an integral does."""
        return not self._trials

    def values(self, *columns: Floats) -> Floats:
        return self._repaired(*self._rough(columns, _NEGLIGIBLE), columns, float)

    def logarithms(self, *columns: Floats) -> Floats:
        """Also where the value underflows."""
        values, is_good = self._rough(columns, 0.0)
        return self._repaired(np.log(values), is_good, columns, lambda x: mp.log(x) if x >= 0 else math.nan)

    def _rough(self, columns: tuple[Floats, ...], negligible: float) -> tuple[Floats, NDArray[np.bool_]]:
        """The values in doubles, and which of them to keep."""
        zeros = np.zeros(columns[0].size)
        if self.is_slow:
            return zeros, zeros != 0
        values, *others = (trial(*columns) + zeros for trial in self._trials)
        allowed = _MAGNIFIED * (TOLERANCE * np.abs(values) + negligible)
        is_good = np.all([np.abs(other - values) <= allowed for other in others], axis=0)
        return values.real.copy(), is_good & np.isreal(values)

    def _repaired(
        self, values: Floats, is_good: Any, columns: tuple[Floats, ...], outer: Callable[[Any], Any]
    ) -> Floats:
        for i in np.flatnonzero(~is_good):
            point = {name: float(column[i]) for name, column in zip(self._names, columns, strict=True)}
            try:
                value = trusted_value(self.expression, point, _DIGITS)
            except (ArithmeticError, ValueError, Undecided, mp.libmp.NoConvergence):
                value = mp.nan
            values[i] = outer(value.real) if abs(value.imag) <= mp.eps * abs(value.real) else math.nan
        return values


class _Noise(ast.NodeTransformer):
    """Moves each operation's result, and each rounded constant, by a fixed amount of its own."""

    def __init__(self, seed: int) -> None:
        self._generator = random.Random(seed)

    def visit(self, node: ast.AST) -> Any:
        if isinstance(node, ast.Subscript):  # the call may return a tuple
            self.generic_visit(node.value)
        else:
            self.generic_visit(node)
        is_constant = isinstance(node, ast.Constant) and isinstance(node.value, float)
        is_constant |= isinstance(node, ast.Attribute) and node.attr in ("pi", "e", "euler_gamma")
        if not (is_constant or isinstance(node, ast.BinOp | ast.Call | ast.Subscript)):
            return node
        assert isinstance(node, ast.expr)
        size = _MAGNIFIED * self._generator.choice((-1, 1)) * self._generator.uniform(0.5, 1)
        scaled = ast.BinOp(node, ast.Mult(), ast.Constant(1 + size * _UNIT_ROUNDOFF))
        return ast.BinOp(scaled, ast.Add(), ast.Constant(abs(size) * _SMALLEST))
