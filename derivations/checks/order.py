"""The rate at which an approximation's error shrinks."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Literal

import numpy as np

from ..expressions.precise import Point, Undecided
from .entry import Entry
from .evidence import Context, Finding, row_of
from .numeric import NumericCheck


@dataclass(frozen=True, eq=False)
class Order(NumericCheck):
    """An approximation's error shrinks at the claimed rate as a parameter grows.

    Args:
        exact: `exact(**point)`, to several more digits than the approximation has.
        points: three or more. Each also gives the growing parameter, named `along`.
        exponent: the claimed power of that parameter.
        rate: "O" if the fitted exponent is within 0.15 of the claim; "o" if it is lower by more than that.
        relative: fit the relative error, not the absolute.
    """

    kind = "order"
    _SLACK = 0.15

    exact: Callable[..., Any]
    points: Sequence[Point]
    along: str = field(kw_only=True)
    exponent: float = field(kw_only=True)
    rate: Literal["O", "o"] = field(default="O", kw_only=True)
    relative: bool = field(default=False, kw_only=True)

    def examine(self, entry: Entry, context: Context) -> Finding:
        if len(self.points) < 3:
            raise Undecided("fitting an order takes three points or more")
        formula, rows = self.formula(entry, 15), []
        for i, point in enumerate(self.points):
            exact = context.once((self, i), partial(self.exact, **point))
            error = abs(formula(point) - exact) / (abs(exact) if self.relative else 1)
            rows.append(row_of(point, size=float(point[self.along]), error=float(error)))
        if not all(0 < row["error"] < math.inf for row in rows):
            return Finding(False, "an error is zero or not finite, so it has no order", {}, rows)
        sizes, errors = (np.log([row[name] for row in rows]) for name in ("size", "error"))
        fitted, intercept = map(float, np.polyfit(sizes, errors, 1))
        gap = fitted - self.exponent
        return Finding(
            abs(gap) <= self._SLACK if self.rate == "O" else gap < -self._SLACK,
            f"error ∝ {self.along}^{fitted:.2f}, claimed {self.rate}({self.along}^{self.exponent:g})",
            {"exponent": fitted, "intercept": intercept, "claimed": self.exponent, "along": self.along},
            rows,
        )
