"""A formula against an independent route, to many digits."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import mpmath as mp
import sympy as sp

from ...expressions.precise import Point, Undecided, working
from ..entry import Entry, Grade, itself
from ..evidence import Observation, Relation, RunContext, chosen, counted, excess, row_of, tightness, where
from ..options import require
from .numeric import NumericCheck, trusted_at


@dataclass(frozen=True, eq=False)
class Precision(NumericCheck):
    """The formula agrees to 30 digits or more with a route that shares no code with it.

    Args:
        reference: `reference(**point)` at mpmath's working precision, or an exact fraction. It gets
            integers as they are and other numbers in mpmath. It counts when two precisions agree.
        points: where to compare, each a dict by symbol name. `deeper` adds more under `--thorough`.
        relation: "at_least" or "at_most" if the formula only bounds the reference.
    """

    kind = "precision"

    reference: Callable[..., Any]
    points: Sequence[Point]
    deeper: Sequence[Point] = field(default=(), kw_only=True)
    digits: int = field(default=30, kw_only=True)
    relation: Relation = field(default="equal", kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.digits > 0, self._name, "digits", "1 or more")

    def supports(self, figures: Mapping[str, Any]) -> Grade | None:
        return "computed" if self.digits >= 4 else "measured"

    def examine(self, entry: Entry, context: RunContext) -> Observation:
        formula, rows, pairs = self.formula(entry, self.digits + 2), [], []
        for i, point in enumerate(chosen(self.points, self.deeper, context)):
            want = context.once((self, i), partial(trusted_at, self.reference, point, self.digits + 2))
            got = formula(point)
            gap = excess(mp.fsub(got, want, exact=True), self.relation)
            error = gap / (abs(want) or abs(got) or 1) if mp.isfinite(want) else mp.inf if gap else 0
            row = row_of(point, formula=mp.nstr(got, 12), reference=mp.nstr(want, 12), error=float(error))
            if error > mp.mpf(10) ** -self.digits:
                if context.probing:
                    return Observation(False, "")
                row["fault"] = self._rounding(point, want, gap, error) or "formula"
            rows.append(row)
            pairs.append((got, want))
        if faults := [row for row in rows if "fault" in row]:
            worst = max(faults, key=lambda row: (row["fault"] == "formula", row["error"]))
            place = f" at {where(worst['point'])}" if worst["point"] else ""
            if worst["fault"] != "formula" and not entry.expression.has(sp.Float):
                raise Undecided(f"off by {worst['error']:.0e}{place}, but {worst['fault']}")
            summary = f"{worst['formula']} against {worst['reference']}{place}"
            if worst["error"] < 1e-9:  # the digits that are shown may then agree
                summary += f", off by {worst['error']:.0e}"
            return Observation(False, summary, {"error": worst["error"]}, rows)
        direct = self.value is None and self.of is itself and entry.expression != 0
        if direct and not any(got or want for got, want in pairs):
            raise Undecided("both sides are 0 at every point, as any multiple of the formula would be")
        error = max(row["error"] for row in rows)
        figures = {"error": error, "digits": min(self.digits + 2, int(-math.log10(error or 1e-300)))}
        if self.relation == "equal":
            return Observation(True, f"{figures['digits']} digits at {counted(rows)}", figures, rows)
        ratios, held = tightness([got for got, _ in pairs], [want for _, want in pairs], "reference")
        return Observation(
            True, f"{held}, at {counted(rows)}", figures | {"ratio": ratios, "brief": held}, rows
        )

    def _rounding(self, point: Point, want: Any, gap: Any, error: Any) -> str:
        """Why floating point, and not the formula, may be to blame for a difference."""
        if error < 1e-8 or gap < 1e-15:
            with mp.workdps(self.digits + 10):
                raw = self.reference(**working(point))
            if isinstance(raw, float) or (isinstance(want, mp.mpf) and 44 < want.bc <= 53):
                return "the reference has only double precision: write it with mpmath, or lower `digits`"
        if 1e-19 < error < 1e-15:
            return (
                "that is a double's rounding: look for a Python float such as 1/3 or 0.1, or a call of math"
            )
        return ""
