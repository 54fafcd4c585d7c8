"""What a check works with and what it reports: the run's context, points, and findings."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from decimal import ROUND_UP
from decimal import Context as Decimals
from typing import Any, Literal

import mpmath as mp

from ..expressions.precise import Point, Undecided

Relation = Literal["equal", "at_most", "at_least"]


class FormulaUndefined(ArithmeticError):
    """The formula itself has no value at a point. That fails it, where any other exception is a bug."""


@dataclass(frozen=True)
class Observation:
    """What a check saw: whether formula and evidence agree, a line for people, and the numbers.

    `figures["brief"]`, if there is one, stands for the check in the entry's one line.
    """

    agrees: bool
    summary: str
    figures: dict[str, Any] = field(default_factory=dict)
    rows: Sequence[dict[str, Any]] = ()


@dataclass(frozen=True)
class RunContext:
    """The settings of one run, and the evidence that it has gathered, which mutants of a formula share.

    While `probing`, the formula is a perturbed one, and only whether it agrees is asked.
    """

    seed: int
    thorough: bool
    threshold: float
    probing: bool = False
    _evidence: dict[Any, Any] = field(default_factory=dict)

    def once(self, key: Any, gather: Callable[[], Any]) -> Any:
        """`gather()`, which must not depend on the formula."""
        if key not in self._evidence:
            self._evidence[key] = gather()
        return self._evidence[key]


def chosen(points: Sequence[Point], deeper: Sequence[Point], context: RunContext) -> list[Point]:
    """The points of this run. A check with none would pass whatever the formula."""
    if not points:
        raise Undecided("the check has no points")
    return [*points, *deeper] if context.thorough else list(points)


def excess(difference: Any, relation: Relation) -> Any:
    """How far formula minus evidence goes in a direction that the relation forbids; infinity for NaN."""
    if mp.isnan(difference):
        return mp.inf
    if relation == "equal" or mp.im(difference):
        return abs(difference)
    return max(0, mp.re(difference) if relation == "at_most" else -mp.re(difference))


def plain(point: Point) -> dict[str, Any]:
    """A point as JSON can hold it."""
    return {name: v if isinstance(v, int | float | str) else str(v) for name, v in point.items()}


def where(point: Point) -> str:
    """A point in words."""
    return ", ".join(
        f"{name} = {v:.6g}" if isinstance(v, float) else f"{name} = {v}" for name, v in point.items()
    )


def row_of(point: Point, **figures: Any) -> dict[str, Any]:
    return {"point": plain(point), **figures}


def counted(rows: Sequence[object], noun: str = "point") -> str:
    return f"{len(rows)} {noun}{'' if len(rows) == 1 else 's'}"


def percent(share: float) -> str:
    """Two digits, rounded up, so that a check is never said to be sharper than it is."""
    if not share < 100:
        return "over 10000%"
    rounded = Decimals(prec=2, rounding=ROUND_UP).create_decimal(f"{share:.10g}")
    return f"{100 * float(rounded):g}%" if share >= 1e-5 else f"{float(rounded):.1e}"


def tightness(bounds: Sequence[Any], values: Sequence[Any], name: str) -> tuple[list[float], str]:
    """The least and greatest ratio of a bound to what it bounds, and those in words."""
    ratios = sorted(float(mp.re(b / v)) for b, v in zip(bounds, values, strict=True) if v)
    if not ratios:
        return [], "bound holds"
    # Enough digits to tell a ratio from 1, and up to six.
    ends = [
        next((t for d in range(3, 7) if (t := f"{r:.{d}g}") != "1"), "1") for r in (ratios[0], ratios[-1])
    ]
    return [ratios[0], ratios[-1]], f"bound holds at {' to '.join(dict.fromkeys(ends))} times the {name}"
