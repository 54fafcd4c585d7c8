"""What the checks of a formula's values have in common."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import mpmath as mp
import sympy as sp

from ..expressions.precise import Point, trusted, value_at, working
from .entry import Check, Entry, itself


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
        if (value := self.value) is None:
            expression = self.of(entry.expression)
            return lambda point: trusted(lambda: value_at(expression, point), digits)
        if digits <= 15:
            return lambda point: mp.mpmathify(float(value(entry, **point)))
        return lambda point: trusted(lambda: value(entry, **working(point)), digits)


def trusted_at(function: Callable[..., Any], point: Point, digits: int) -> Any:
    """An mpmath function of a point, once two working precisions agree on it."""
    return trusted(lambda: function(**working(point)), digits)
