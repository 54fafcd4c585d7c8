"""A formula against an independent route, to many digits."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import mpmath as mp

from ..expressions.precise import Point
from .entry import Entry
from .evidence import Context, Finding, Relation, chosen, counted, excess, row_of, where
from .numeric import NumericCheck, trusted_at


@dataclass(frozen=True, eq=False)
class Precision(NumericCheck):
    """The formula agrees to 30 digits or more with a route that shares no code with it.

    Args:
        reference: `reference(**point)` at mpmath's working precision, or an exact fraction. It gets whole
            numbers as they are and other numbers in mpmath. It counts when two precisions agree.
        points: where to compare, each a dict by symbol name. `deeper` adds more under `--thorough`.
        relation: "at_least" or "at_most" if the formula only bounds the reference.
    """

    kind = "precision"

    reference: Callable[..., Any]
    points: Sequence[Point]
    deeper: Sequence[Point] = field(default=(), kw_only=True)
    digits: int = field(default=30, kw_only=True)
    relation: Relation = field(default="equal", kw_only=True)

    def examine(self, entry: Entry, context: Context) -> Finding:
        formula, rows = self.formula(entry, self.digits + 2), []
        for i, point in enumerate(chosen(self.points, self.deeper, context)):
            want = context.once((self, i), partial(trusted_at, self.reference, point, self.digits + 2))
            got = formula(point)
            error = excess(mp.fsub(got, want, exact=True), self.relation) / (abs(want) or 1)
            rows.append(
                row_of(point, formula=mp.nstr(got, 12), reference=mp.nstr(want, 12), error=float(error))
            )
        worst = max(rows, key=lambda row: row["error"])
        if worst["error"] > 10.0**-self.digits:
            summary = f"{worst['formula']} against {worst['reference']} at {where(worst['point'])}"
            return Finding(False, summary, {"error": worst["error"]}, rows)
        agreed = min(self.digits + 2, int(-math.log10(worst["error"] or 1e-300)))
        held = f"{agreed} digits" if self.relation == "equal" else "bound holds"
        return Finding(True, f"{held} at {counted(rows)}", {"error": worst["error"], "digits": agreed}, rows)
