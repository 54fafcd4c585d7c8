"""What the checks of a formula's values have in common."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import mpmath as mp
import sympy as sp

from ...expressions.precise import Point, trusted, trusted_value, working
from ..entry import Check, Entry, itself
from ..evidence import FormulaUndefined, where


@dataclass(frozen=True, eq=False, kw_only=True)
class NumericCheck(Check):
    """A check of the formula's values.

    Args:
        of: what to evaluate, as a function of the formula: its complement, say.
        value: `value(entry, **point)` replaces that evaluation, for a quantity that takes more work.
    """

    of: Callable[[sp.Expr], sp.Expr] = itself
    value: Callable[..., Any] | None = None

    def formula(self, entry: Entry, digits: int) -> Callable[[Point], Any]:
        """The formula's side of the comparison."""
        value, expression = self.value, self.of(entry.expression) if self.value is None else None

        def at(point: Point) -> Any:
            try:
                if value is None:
                    return trusted_value(expression, point, digits)
                if digits <= 15:
                    return mp.mpmathify(float(value(entry, **point)))
                return trusted(lambda: value(entry, **working(point)), digits)
            except ArithmeticError as error:
                if value is not None and type(error) is not ArithmeticError:  # the hook's own division
                    raise
                cause = str(error) or "division by zero"
                raise FormulaUndefined(
                    f"the formula has no value at {where(point) or 'all'}: {cause}"
                ) from None

        return at


def trusted_at(function: Callable[..., Any], point: Point, digits: int) -> Any:
    """An mpmath function of a point, once two working precisions agree on it."""
    return trusted(lambda: function(**working(point)), digits)
