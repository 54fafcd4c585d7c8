"""A formula against the numbers that its source prints."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal, InvalidOperation

from ...expressions.precise import Point, Undecided
from ..entry import Entry, Erratum
from ..evidence import Observation, RunContext, counted, excess, percent, row_of, where
from ..options import require
from .numeric import NumericCheck

# A value on the half-way mark may round either way.
_HALF_WAY = 1 + 1e-9


@dataclass(frozen=True, eq=False)
class Published(NumericCheck):
    """The source's printed numbers are reproduced to their digits.

    Args:
        printed: pairs of a point and the number as printed, such as `({"c": 2}, ".13")`.
        within: the absolute difference allowed, if not half a unit of the last digit. Say why in the title.
        erratum: with `refutes=True`, what the printed number is: a mistake in an "example", a "rounding"
            within the source's own accuracy, or the result of a wrong "formula".
    """

    kind = "published"

    printed: Sequence[tuple[Point, str]]
    within: float | None = field(default=None, kw_only=True)
    erratum: Erratum = field(default="example", kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.within is None or self.within >= 0, self._name, "within", "positive")
        for point, text in self.printed:
            named = isinstance(point, Mapping) and all(isinstance(name, str) for name in point)
            require(named, self._name, "printed", 'pairs such as ({"c": 2}, ".13")')
            try:
                good = Decimal(str(text)).is_finite() and bool(self.within or not isinstance(text, float))
            except InvalidOperation:
                good = False
            require(good, self._name, "printed", f"numerals in quotes, which keep their digits, not {text!r}")

    def examine(self, entry: Entry, context: RunContext) -> Observation:
        if not self.printed:
            raise Undecided("the check has no printed numbers")
        formula, rows, shares = self.formula(entry, 15), [], []
        for point, text in self.printed:
            value = float(formula(point))
            allowed = self.within or 0.5 * 10.0 ** int(Decimal(str(text)).as_tuple().exponent)
            miss = float(excess(value - float(text), "equal")) / allowed
            rows.append(row_of(point, printed=str(text), computed=value, miss=miss))
            shares += [float(allowed * (1 + miss) / abs(value))] if value else []
            if context.probing and miss > _HALF_WAY:
                break
        worst = max(rows, key=lambda row: row["miss"])
        if worst["miss"] > _HALF_WAY:
            summary = f"{worst['computed']:.6g} against the printed {worst['printed']}"
            summary += f" at {where(worst['point'])}" if worst["point"] else ""
            return Observation(False, summary, {"erratum": self.erratum} if self.refutes else {}, rows)
        summary = f"{counted(rows, 'number')} reproduced" + (f" to {self.within:g}" if self.within else "")
        if not shares:
            return Observation(True, summary, {}, rows)
        return Observation(
            True, f"{summary}; would catch {percent(min(shares))}", {"catches": min(shares)}, rows
        )
