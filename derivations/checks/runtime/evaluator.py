"""A float evaluator against its formula."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import mpmath as mp

from ...expressions.precise import Point, value_at
from ..entry import Entry
from ..evidence import Observation, RunContext, chosen, excess, row_of, where
from ..kinds.numeric import NumericCheck, trusted_at
from ..options import require

_SMALLEST = 1e-300


def closed_form_tolerance(log_p: float) -> float:
    """1e-13·max(1, |ln p|/10): rounding the argument alone costs an error that grows with |ln p|."""
    return 1e-13 * max(1.0, abs(log_p) / 10)


@dataclass(frozen=True, eq=False)
class Export(NumericCheck):
    """A float evaluator agrees with the formula in mpmath, by relative error down to 1e-300.

    Args:
        evaluator: `evaluator(**point)` gives a float.
        points: the whole domain: both tails, and both sides of every switch. `deeper` adds more.
        tolerance: the relative error allowed; by default 1e-13·max(1, |ln p|/10).
        reference: an mpmath function of the point to use in place of the formula.
    """

    kind = "export"
    witness = False

    evaluator: Callable[..., Any]
    points: Sequence[Point]
    deeper: Sequence[Point] = field(default=(), kw_only=True)
    tolerance: float | None = field(default=None, kw_only=True)
    reference: Callable[..., Any] | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.tolerance is None or 0 < self.tolerance < 1, self._name, "tolerance", "between 0 and 1")

    def examine(self, entry: Entry, context: RunContext) -> Observation:
        rows = [
            row for point in chosen(self.points, self.deeper, context) for row in self._rows(entry, point)
        ]
        peak = max(row["error"] for row in rows)
        worst = max(rows, key=lambda row: row["error"] / row["tolerance"])
        if worst["error"] > worst["tolerance"]:
            summary = f"{worst['function']} is off by {worst['error']:.1e} at {where(worst['point'])}"
            return Observation(False, summary, {"error": peak}, rows)
        return Observation(True, f"peak error {peak:.1e} in {len(rows)} values", {"error": peak}, rows)

    def _rows(self, entry: Entry, point: Point) -> list[dict[str, Any]]:
        digits = self._digits()
        want = (
            trusted_at(self.reference, point, digits)
            if self.reference
            else self.formula(entry, digits)(point)
        )
        return [self._compared(point, "value", self.evaluator(**point), want)]

    def _digits(self) -> int:
        """Three digits past the tolerance. A reference in doubles can therefore serve only a loose one."""
        return 17 if self.tolerance is None else 3 - math.floor(math.log10(self.tolerance))

    def _compared(self, point: Point, function: str, got: float, want: Any) -> dict[str, Any]:
        # An error in log p is a relative error in p. Near p = 1 it is one in 1 − p, if scaled.
        size = min(1, abs(want)) if function == "logsf" else abs(want)
        log_p = float(want if function == "logsf" else mp.log(max(size, _SMALLEST)))
        error = (
            0
            if got == want
            else excess(mp.fsub(float(got), want, exact=True), "equal") / max(size, _SMALLEST)
        )
        tolerance = self.tolerance or closed_form_tolerance(log_p)
        if function == "logsf" and want < math.log(
            _SMALLEST
        ):  # where p underflows, judge the logarithm itself
            error, tolerance = error / -want, self.tolerance or 1e-14
        return row_of(point, function=function, log_p=log_p, error=float(error), tolerance=tolerance)


@dataclass(frozen=True, eq=False)
class LawExport(Export):
    """An export check of a law's `sf`, `cdf` and `logsf` together, where the formula is the upper tail.

    `evaluator(**point)` returns the law and the x at which to call it. `lower(**point)` is an mpmath lower
    tail, for where 1 minus the upper tail would need too many digits.
    """

    lower: Callable[..., Any] | None = field(default=None, kw_only=True)

    def _rows(self, entry: Entry, point: Point) -> list[dict[str, Any]]:
        expression, digits = self.of(entry.expression), self._digits()
        upper = self.reference or (lambda **point: value_at(expression, point))
        sf = trusted_at(upper, point, digits)
        if sf < 0.99:
            cdf = mp.fsub(1, sf, prec=100)
        else:
            cdf = trusted_at(self.lower or (lambda **point: 1 - upper(**point)), point, digits)
        with mp.workdps(30):
            wanted = {"sf": sf, "cdf": cdf, "logsf": mp.log(sf) if sf < 0.99 else mp.log1p(-cdf)}
        law, x = self.evaluator(**point)
        return [self._compared(point, name, getattr(law, name)(x), want) for name, want in wanted.items()]
