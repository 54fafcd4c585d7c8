"""A formula against the numbers that its source prints."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from ..expressions.precise import Point, Undecided
from .entry import Entry, Erratum
from .evidence import Context, Finding, counted, excess, row_of, where
from .numeric import NumericCheck


@dataclass(frozen=True, eq=False)
class Published(NumericCheck):
    """The source's printed numbers are reproduced to their digits.

    Args:
        printed: pairs of a point and the number as printed, such as `({"c": 2}, ".13")`.
        within: the absolute difference allowed, if not half a unit of the last digit. Say why in the title.
        erratum: with `refutes=True`, what the printed number is: a slip in an "example", a "rounding" within
            the source's own accuracy, or the result of a wrong "formula".
    """

    kind = "published"

    printed: Sequence[tuple[Point, str]]
    within: float | None = field(default=None, kw_only=True)
    erratum: Erratum = field(default="example", kw_only=True)

    def examine(self, entry: Entry, context: Context) -> Finding:
        if not self.printed:
            raise Undecided("the check has no printed numbers")
        formula, rows = self.formula(entry, 15), []
        for point, text in self.printed:
            value = float(formula(point))
            allowed = self.within or 0.5 * 10.0 ** int(Decimal(text).as_tuple().exponent)
            miss = float(excess(value - float(text), "equal")) / allowed
            rows.append(row_of(point, printed=text, computed=value, miss=miss))
        worst = max(rows, key=lambda row: row["miss"])
        if worst["miss"] > 1 + 1e-9:  # a value on the half-way mark may round either way
            summary = f"{worst['computed']:.6g} against the printed {worst['printed']}"
            return Finding(
                False, summary + (f" at {where(worst['point'])}" if worst["point"] else ""), {}, rows
            )
        closeness = f" to {self.within:g}" if self.within else ""
        return Finding(True, f"{counted(rows, 'number')} reproduced{closeness}", {}, rows)
